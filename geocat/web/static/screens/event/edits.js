// The dialogs that change an event. Each gives its decision, or undefined if the person gave up.

import { get, post } from "../../shell/api.js";
import { askReason } from "../../shell/dialogs.js";
import { field, h, select } from "../../shell/dom.js";
import { session } from "../../shell/session.js";
import { term, time, tr } from "../../shell/words.js";
import { agencyOf, capital, sizeText, standing } from "./facts.js";
import { changedMeanwhile } from "./history.js";
import { slipQuestion } from "./question.js";

/** @typedef {import("./facts.js").Quake} Quake */
/** @typedef {import("./facts.js").Solution} Solution */
/** @typedef {Promise<import("./facts.js").Decision | undefined>} Decided */

export const KINDS = [
  ...["earthquake", "explosion", "quarry blast", "industrial explosion", "mining explosion"],
  ...["chemical explosion", "nuclear explosion", "rock burst", "induced or triggered event"],
  ...["collapse", "landslide", "volcanic eruption", "ice quake", "other event", "not existing"],
];

/** Store an edit of the first event. If someone else was quicker, the events are read again in
 * place, so that the person can confirm what is typed once they know of it.
 * @param {Quake[]} events @param {string} action
 * @param {Record<string, unknown>} edit */
export async function store(events, action, edit) {
  const [{ event_id, version }] = events;
  try {
    return await post(`events/${event_id}/${action}`, { version, ...edit });
  } catch (error) {
    if (/** @type {any} */ (error).status !== 409) throw error;
    const known = events.flatMap(({ history }) => history.map(({ id }) => id));
    for (const event of events) Object.assign(event, await get(`events/${event.event_id}`));
    const history = events.flatMap((event) => event.history);
    const fresh = history.filter(({ id }) => !known.includes(id));
    const own = fresh.find(
      ({ author, reason }) => author === session.name && reason === edit.reason,
    );
    throw changedMeanwhile(own ?? fresh[0], Boolean(own));
  }
}

/** A solution's id now: someone's correction, or its undo, gives it another.
 * @param {Quake} event @param {Solution} solution */
export function presentId(event, { id, report_id, agency }) {
  const kin = standing(event).filter((one) => one.report_id === report_id && one.agency === agency);
  return kin.length === 1 ? kin[0].id : id;
}

/** @param {Quake} event @param {Solution} solution @returns {Decided} */
export function prefer(event, solution) {
  const effect = tr("The event will take its time, place and depth. The region and M may change.");
  return askReason({
    title: tr("Prefer the solution of {agency}", { agency: agencyOf(solution) }),
    body: h("p", {}, effect),
    confirm: tr("Make preferred"),
    submit: (reason) => store([event], "prefer", { reason, origin: presentId(event, solution) }),
  });
}

/** Solutions that one file gave as one event stay together. @param {Quake} event */
export function canSplit(event) {
  return new Set(standing(event).map((one) => one.report_id)).size > 1;
}

/** @param {Quake} event @param {Solution} solution @returns {Decided} */
export function split(event, solution) {
  const leaving = standing(event).filter((one) => one.report_id === solution.report_id);
  const agency = leaving.map(agencyOf).join(", ");
  return askReason({
    title: tr("Take out the solution of {agency}", { agency }),
    body: h("p", {}, tr("It will become an event of its own, and no merge will bring it back.")),
    confirm: tr("Take out"),
    submit: (reason) => store([event], "split", { reason, origins: [presentId(event, solution)] }),
  });
}

/** @param {Quake} event @param {string} [suggested] @returns {Decided} */
export function setKind(event, suggested = event.values.event_type) {
  const kinds = [...new Set([...KINDS, suggested])];
  const kind = select(
    kinds.map((one) => [one, capital(term(one))]),
    { value: suggested },
  );
  const hint = tr("Only earthquakes go into maps and statistics. The others stay stored.");
  return askReason({
    title: tr("Kind of event"),
    body: field(tr("This event is"), kind, hint),
    confirm: tr("Save"),
    submit: (reason) => store([event], "set-type", { reason, event_type: kind.value }),
  });
}

/** @param {Quake} event @param {Quake} other @returns {Decided} */
export function join(event, other) {
  const both = [event, other].map(({ values, solutions }) =>
    h(
      "li",
      {},
      `${time(values.time, values.time_precision)}, ${sizeText(values.m)}, ${agencyOf(solutions[0])}`,
    ),
  );
  const question = slipQuestion();
  return askReason({
    title: tr("Join into one event"),
    body: [
      h("ul", {}, both),
      h("p", {}, tr("Both solutions are kept, in one event.")),
      question.element,
    ],
    confirm: tr("Join"),
    submit: (reason) => {
      const others = [{ event_id: other.event_id, version: other.version }];
      return question.unlessQuestioned((ask) =>
        store([event, other], "join", { reason, others, ask }),
      );
    },
  });
}

/** What an edit did to M.
 * @param {Record<string, any>} before @param {Record<string, any>} after both as `values` */
export function outcome(before, after) {
  const size = sizeText(after.m);
  return before.m === after.m
    ? tr("The event still has {size}.", { size })
    : tr("The event now has {size}; it had {old}.", { size, old: sizeText(before.m) });
}
