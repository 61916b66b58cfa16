// The rules that give M: reading a region's, trying a value, changing them, and switching the set.

import { ApiError, download, get } from "../shell/api.js";
import { notify } from "../shell/dialogs.js";
import { button, field, fill, h, note, select } from "../shell/dom.js";
import { rememberQuery } from "../shell/route.js";
import { canEdit } from "../shell/session.js";
import { count, tr } from "../shell/words.js";
import { comparing } from "./rules/comparing.js";
import { earlierSets } from "./rules/earlier.js";
import { fitting } from "./rules/fitting.js";
import { regionForm } from "./rules/form.js";
import { ruleList } from "./rules/list.js";
import { IN_USE, NO_REGION, knownSets, optionsOf } from "./rules/sets.js";
import { trying } from "./rules/trying.js";

/** @typedef {import("./rules/sets.js").Details} Details */

/** @param {HTMLElement} main @param {import("../shell/route.js").Route} route */
export async function show(main, { query, signal }) {
  /** @type {Record<string, () => Promise<any>>} */
  const bodies = {
    async formulas() {
      const wanted = detailsOf(query.get("set") ?? IN_USE, signal);
      const [sets, details] = await Promise.all([knownSets(signal), wanted]);
      if (!sets.some(({ id }) => id === details.id)) sets.push(details);
      return reading(sets, details, query, signal);
    },
    form: () => regionForm(query.get("region"), signal),
    fit: () => fitting(signal),
    compare: async () => comparing(await knownSets(signal, query.get("new")), query, signal),
    earlier: () => earlierSets(signal),
  };
  const open = Object.keys(bodies).find((id) => canEdit() && id === query.get("tab")) ?? "formulas";
  /** @param {string} title @param {string} id */
  const tab = (title, id) =>
    h("a", { href: `#/rules?tab=${id}`, "aria-current": id === open && "page" }, title);
  const tabs = h(
    "nav",
    { class: "tabs", "aria-label": tr("Rules") },
    tab(tr("Formulas"), "formulas"),
    tab(tr("Change a region's rules"), "form"),
    tab(tr("Fit a rule"), "fit"),
    tab(tr("Compare and switch"), "compare"),
    tab(tr("Earlier sets"), "earlier"),
  );
  const heading = h(
    "div",
    { class: "row" },
    h("h1", {}, tr("How M is computed")),
    canEdit() && tabs,
  );
  fill(main, h("div", { class: "page" }, heading, await bodies[open]()));
}

/** An upload's link outlives the server that kept it.
 * @param {string} id @param {AbortSignal} signal @returns {Promise<Details>} */
async function detailsOf(id, signal) {
  try {
    return await get(`rules/${encodeURIComponent(id)}`, {}, signal);
  } catch (error) {
    if (id === IN_USE || !(error instanceof ApiError && error.status === 404)) throw error;
    notify(error.message, "warning");
    return detailsOf(IN_USE, signal);
  }
}

/** @param {import("./rules/sets.js").Summary[]} sets @param {Details} details
 * @param {URLSearchParams} query @param {AbortSignal} signal */
function reading(sets, details, query, signal) {
  const { id, regions } = details;
  const busiest = regions.slice(0, -1).sort((a, b) => b.events - a.events)[0] ?? regions[0];
  let region = regions.find(({ code }) => code === query.get("region")) ?? busiest;
  const list = h("section", { class: "card stack list" });
  const sample = trying(details, signal);
  const choices = regions.map((one) => {
    const label = [h("span", {}, one.name), h("span", { class: "muted" }, count(one.events))];
    return button(label, () => choose(one));
  });

  /** @param {typeof region} chosen */
  function choose(chosen) {
    region = chosen;
    choices.forEach((one, n) => (one.ariaPressed = String(regions[n] === region)));
    rememberQuery({ set: id === IN_USE ? null : id, region: region.code });
    const shown = ruleList(details, region);
    const [title, ...rest] = shown.parts;
    const href = `#/rules?${new URLSearchParams({ tab: "form", region: region.code })}`;
    const isEditable = canEdit() && id === IN_USE && region.code !== NO_REGION;
    const edit = isEditable && h("a", { href, class: "button" }, tr("Change these rules"));
    fill(list, h("div", { class: "row" }, h("div", { class: "grow" }, title), edit), rest);
    sample.moveTo(region, shown);
  }

  const set = select(optionsOf(sets), {
    value: id,
    onchange: () =>
      (location.hash = `#/rules?${new URLSearchParams({ set: set.value, region: region.code })}`),
  });
  const save = button(tr("Download the rule file"), () => download(`rules/${id}/file`));
  const source = details.cite && tr("Source: {source}", { source: details.cite });
  const compare = h(
    "a",
    { href: `#/rules?tab=compare&new=${id}` },
    tr("Compare it with the set in use"),
  );
  const notInUse = tr("This set is not in use. The counts show what it would do.");
  choose(region);
  return [
    h(
      "section",
      { class: "card row" },
      field(tr("Rule set"), set),
      save,
      h("p", { class: "muted grow source" }, source),
    ),
    id !== IN_USE && note("info", notInUse, " ", canEdit() && compare),
    h(
      "div",
      { class: "columns" },
      h(
        "nav",
        { class: "card regions", "aria-label": tr("Regions") },
        h("div", { class: "muted" }, h("span", {}, tr("Region")), h("span", {}, tr("Events"))),
        choices,
      ),
      list,
      sample.element,
    ),
  ];
}
