// The form that adds an event, at #/event/new. The server reads what is typed.

import { ApiError, post } from "../../shell/api.js";
import { causeOf, isAbort, notify } from "../../shell/dialogs.js";
import { button, emptyState, field, fill, h, note, select } from "../../shell/dom.js";
import { canEdit } from "../../shell/session.js";
import { sentence, term, time, tr } from "../../shell/words.js";
import { KINDS } from "./edits.js";
import { capital, decimals, faultIn, labelOf, sizeText } from "./facts.js";
import { feltFields } from "./felt.js";
import { slipQuestion } from "./question.js";

const PAUSE_MS = 400;
const SCALES = ["Kp", "Ks", "Kc", "ML", "Mw", "MS", "mb", "MPSP", "MPVA", "MLH", "M0"];

/** Open the form. */
export function addEvent() {
  location.hash = "#/event/new";
}

/** @param {HTMLElement} main @param {AbortSignal} signal */
export function showAdding(main, signal) {
  if (!canEdit()) {
    const advice = tr("Sign in as an editor, or ask whoever runs the server for that right.");
    return fill(main, emptyState(tr("This screen is for editors"), h("p", {}, advice)));
  }
  const { fields, typed, controlOf } = valueFields();
  const question = slipQuestion();
  const [problem, outcome] = [h("div"), h("div", { class: "stack preview", role: "status" })];
  const reason = h("input", { required: true, maxlength: 500, pattern: ".*\\S.*" });
  const accept = h("button", { class: "primary" }, tr("Add the event"));
  /** @param {unknown} error @param {Map<string, string>} values */
  const worded = (error, values) => faultIn(error, values)?.text ?? causeOf(error);

  let latest = new AbortController();
  /** The values that the preview is of, and the region and M that it shows. */
  let shown = { typed: "", derived: "" };
  /** @param {{ values: object }} body @param {any} draft */
  const show = (body, draft) => {
    const { region, zone, m } = draft.values;
    shown = { typed: JSON.stringify(body.values), derived: JSON.stringify([region, zone, m]) };
    fill(outcome, previewOf(draft));
  };
  /** Rules or borders may have changed since. @param {object} values */
  const requireAsShown = async (values) => {
    const before = shown;
    if (before.typed !== JSON.stringify(values)) return;
    show({ values }, await post("events/preview", { values }));
    if (shown.derived === before.derived) return;
    throw new Error(
      tr("The rules or borders have changed. Check the region and M, and add the event again."),
    );
  };
  const preview = async () => {
    latest.abort();
    latest = new AbortController();
    const leaving = AbortSignal.any([latest.signal, signal]);
    const waiting = h("p", { class: "muted" }, tr("Type the time, the place and a magnitude."));
    let values = new Map();
    try {
      values = typed();
      if (!values.has("time")) return fill(outcome, waiting);
      outcome.ariaBusy = "true";
      await new Promise((wake) => setTimeout(wake, PAUSE_MS));
      const body = { values: Object.fromEntries(values) };
      show(body, await post("events/preview", body, leaving));
    } catch (error) {
      if (isAbort(error)) return;
      fill(outcome, h("p", { class: "muted" }, sentence(worded(error, values))));
    }
    outcome.ariaBusy = null;
  };

  /** @param {SubmitEvent} event */
  const onsubmit = async (event) => {
    event.preventDefault();
    if (accept.ariaBusy) return;
    accept.ariaBusy = "true";
    fill(problem);
    let values = new Map();
    try {
      values = typed();
      const body = { values: Object.fromEntries(values), reason: reason.value.trim() };
      await requireAsShown(body.values);
      const added = await question.unlessQuestioned((ask) => post("events", { ...body, ask }));
      notify(tr("Event no. {id} is added.", { id: added.event_id }));
      // Going back must not lead to a form that invites adding it again.
      if (!signal.aborted) location.replace(`#/event/${added.event_id}`);
      return;
    } catch (error) {
      if (isAbort(error))
        preview(); // it lists the doubts, and a double may have come since
      else fill(problem, note("error", worded(error, values)));
      if (error instanceof ApiError) controlOf(faultIn(error, values)?.column)?.focus();
    }
    accept.ariaBusy = null;
  };
  const oninput = () => {
    question.forget();
    fill(problem);
    preview();
  };

  const storing = h(
    "section",
    { class: "card stack" },
    h("h2", {}, tr("What will be stored")),
    outcome,
    field(tr("Reason"), reason, tr("It is kept on record, with your name.")),
    question.element,
    problem,
    h("div", { class: "actions" }, accept),
  );
  const form = h(
    "form",
    { class: "columns adding", onsubmit, autocomplete: "off" },
    h("section", { class: "card stack", oninput }, fields),
    storing,
  );
  const back = history.length > 1 && button(tr("← Back"), () => history.back(), { class: "quiet" });
  const title = h("div", { class: "title" }, back, h("h1", {}, tr("Add an event")));
  fill(main, h("div", { class: "page" }, title, form));
  controlOf("time")?.focus();
  preview();
}

function valueFields() {
  const felt = feltFields();
  /** @type {Map<string, HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement>} */
  const inputs = new Map(Object.entries(felt.inputs));
  /** @param {string} name @param {string} [hint] */
  const plain = (name, hint) => {
    const input = h("input", { name, maxlength: 200, required: name === "time" });
    inputs.set(name, input);
    return field(labelOf(name), input, hint);
  };
  const kind = select(KINDS.map((one) => [one, capital(term(one))]));
  inputs.set("event_type", kind);
  const sizes = [1, 2, 3].map(() => ({
    scale: h("input", { maxlength: 20, list: "scales" }),
    value: h("input", { maxlength: 50 }),
  }));
  const example = tr("For example, {time}", { time: time("2016-03-12T07:14:35.4") });
  const fields = [
    h(
      "div",
      { class: "values" },
      plain("time", example),
      field(labelOf("event_type"), kind),
      plain("agency"),
      ["latitude", "longitude", "depth_km"].map((name) => plain(name)),
      sizes.map(({ scale, value }, n) =>
        h(
          "div",
          { class: "pair" },
          field(tr("Scale {n}", { n: n + 1 }), scale),
          field(tr("Value {n}", { n: n + 1 }), value),
        ),
      ),
    ),
    h(
      "datalist",
      { id: "scales" },
      SCALES.map((value) => h("option", { value })),
    ),
    plain("name"),
    h("h2", {}, tr("Felt report")),
    ...felt.fields,
  ];
  /** The values that are not empty, by column or scale. */
  const typed = () => {
    const values = new Map([...inputs].map(([name, { value }]) => [name, value.trim()]));
    for (const { scale, value } of sizes) {
      const [name, text] = [scale.value.trim(), value.value.trim()];
      if (!name !== !text)
        throw new Error(tr("A new magnitude needs both its scale and its value."));
      if (name && values.has(name))
        throw new Error(tr("{column} is given twice", { column: name }));
      if (name) values.set(name, text);
    }
    return new Map([...values].filter(([, text]) => text));
  };
  /** @param {string} [column] */
  const controlOf = (column = "") =>
    inputs.get(column) ?? sizes.find(({ scale }) => column && scale.value.trim() === column)?.value;
  return { fields, typed, controlOf };
}

/** @param {{ values: Record<string, any>, region: { name: string } | null, slips: string[],
 *   zone: { name: string } | null, no_m: string | null, doubles: Record<string, string> }} draft */
function previewOf({ values, region, zone, no_m, slips, doubles }) {
  const place = [region?.name ?? tr("In no region"), zone?.name].filter(Boolean).join(" · ");
  /** @param {[string, string]} double */
  const linked = ([id, text]) =>
    note(
      "warning",
      `${decimals(text)}. `,
      h("a", { href: `#/event/${id}`, target: "_blank" }, tr("Open the event")),
    );
  return [
    h("p", {}, `${time(values.time, values.time_precision)} UTC`),
    h("p", {}, h("b", {}, place)),
    h("p", {}, h("b", {}, capital(sizeText(values.m))), no_m && `: ${no_m}`),
    ...slips.map((text) => note("warning", `${decimals(text)}.`)),
    ...Object.entries(doubles).map(linked),
  ];
}
