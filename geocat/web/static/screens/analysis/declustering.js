// The Declustering tab: the stored result, and for an editor the way to make a new one.

import { get, post, queryText } from "../../shell/api.js";
import { METHODS } from "../../shell/clusters.js";
import { causeOf, isAbort } from "../../shell/dialogs.js";
import { button, emptyState, fill, h, note } from "../../shell/dom.js";
import { followJob } from "../../shell/jobs.js";
import { reopen } from "../../shell/route.js";
import { canEdit } from "../../shell/session.js";
import { table } from "../../shell/table.js";
import { count, localTime, number, tr } from "../../shell/words.js";
import { oneOf } from "../explore/controls.js";
import { figure, follow, noteList, numberField, savingButtons } from "./parts.js";

export const title = tr("Declustering");
const NEIGHBOUR = "nearest-neighbour";
/** @type {Record<string, { label: string, least: number, most: number, usual: string | number }>} */
const SETTINGS = {
  foreshocks: { label: tr("Foreshock window, as a share"), least: 0, most: 1, usual: 1 },
  dimension: { label: tr("Fractal dimension"), least: 0.1, most: 3, usual: 1.6 },
  b_value: { label: tr("Slope b"), least: 0, most: 3, usual: 1 },
  threshold: { label: tr("Threshold of lg η"), least: -20, most: 20, usual: tr("automatic") },
};
const ROLES = {
  single: tr("Single events"),
  mainshock: tr("Mainshocks"),
  foreshock: tr("Foreshocks"),
  aftershock: tr("Aftershocks"),
};
const LISTS = ["region", "zone", "agency", "type"];
const NOT_TAKEN = ["rules", "strict", "limit", "sort", "mainshocks"];
export const names = ["decluster_by", ...Object.keys(SETTINGS)];

/** @param {HTMLElement} body @param {import("./parts.js").Context} context */
export function show(body, context) {
  const result = h("section", { class: "card stack" });
  fill(body, canEdit() && form(context), result);
  body.tabIndex = 0;
  follow(
    context,
    result,
    () => ({}),
    (_, asking) => stored(context, asking),
  );
}

/** @param {import("./parts.js").Context} context */
function form(context) {
  const { state, signal } = context;
  const [usual, ...others] = Object.entries(METHODS);
  const methods = oneOf(state, "decluster_by", tr("Method"), [["", usual[1]], ...others]);
  const isUsed = (/** @type {string} */ name) =>
    (name === "foreshocks") !== (state.get("decluster_by") === NEIGHBOUR);
  const fields = Object.entries(SETTINGS).map(([name, { label, ...limits }]) => {
    const element = numberField(state, name, label, limits);
    state.watch(["decluster_by"], () => (element.hidden = !isUsed(name)));
    return element;
  });
  const filters = () => Object.entries(state.filters()).filter(([one]) => !NOT_TAKEN.includes(one));
  const [scope, progress] = [h("p", { class: "muted" }), h("div")];
  const describe = () => {
    const texts = [
      !filters().length && tr("All earthquakes will take part."),
      NOT_TAKEN.some((name) => name !== "mainshocks" && state.filters()[name]) &&
        tr("Another rule set and a number of rows do not apply here."),
      tr("The result is kept for everyone, in place of the last one."),
    ];
    fill(scope, texts.filter(Boolean).join(" "));
  };
  state.onChange(describe);
  describe();
  const part = h("div");
  const warning = tr(
    "Only the events that pass the filters will take part, and no other will count as a mainshock.",
  );
  follow(
    context,
    part,
    () => Object.fromEntries(filters()),
    async (query, asking) => {
      if (!filters().length) return null;
      const found = await get("selection", query, asking);
      return note("warning", warning, h("div", {}, h("b", {}, found.filters.join("; "))));
    },
  );
  const run = async () => {
    const given = Object.keys(SETTINGS).filter((name) => isUsed(name) && state.get(name));
    const order = {
      method: state.get("decluster_by") || usual[0],
      ...Object.fromEntries(given.map((name) => [name, Number(state.get(name))])),
      filters: Object.fromEntries(
        filters().map(([name, text]) => [name, LISTS.includes(name) ? state.list(name) : text]),
      ),
    };
    fill(progress);
    // The filters tell of the stored result too, so the whole screen is drawn anew.
    const onDone = () => signal.aborted || reopen();
    await followJob(title, post("clusters", order), progress).then(onDone, (error) => {
      if (!isAbort(error)) fill(progress, note("error", causeOf(error)));
    });
  };
  const start = button(tr("Find the clusters"), run, { class: "primary" });
  const settings = h("div", { class: "settings" }, methods, fields, start);
  return h("section", { class: "card stack" }, settings, part, scope, progress);
}

/** @param {import("./parts.js").Context} context @param {AbortSignal} asking */
async function stored({ overview, signal }, asking) {
  const found = await get("clusters", {}, asking);
  if (found.state === "none") {
    const about = tr(
      "Declustering tells mainshocks from their foreshocks and aftershocks. After it, any table, map or statistic can keep to the mainshocks.",
    );
    const advice = !canEdit() && h("p", {}, tr("An editor has to run it first."));
    return emptyState(tr("The catalogue has not been declustered"), h("p", {}, about), advice);
  }
  const heading = h("div", {}, h("h2", {}, METHODS[found.settings.method]), making(found));
  if (found.state === "stale") {
    const stale = tr(
      "The catalogue has changed since this was made, so it is no longer used. An editor has to find the clusters again.",
    );
    return [heading, note("warning", stale)];
  }
  const alt = tr("The number of events through time, before and after declustering");
  const picture = await figure("clusters/figure", {}, alt, asking);
  const mainshocks = { class: "button", href: "#/explore?mainshocks=1" };
  const facts = h(
    "div",
    { class: "stack" },
    roleTable(found.roles),
    h("div", {}, h("a", mainshocks, tr("See and download the mainshocks"))),
    savingButtons("clusters", () => ({}), signal, []),
    noteList(found.notes, overview),
  );
  return [heading, h("div", { class: "beside" }, facts, picture)];
}

/** Who made it, when, and how. @param {any} found */
function making({ settings, threshold, author, made_at, filters }) {
  const values = Object.entries({ ...settings, threshold }).filter(
    ([name, value]) => name in SETTINGS && value != null,
  );
  const parts = [
    `${author}, ${localTime(made_at)}`,
    ...values.map(([name, value]) => `${SETTINGS[name].label}: ${number(+value.toFixed(2))}`),
  ];
  const texts = Object.entries(filters).map(([name, value]) => [name, [value].flat().join()]);
  const href = `#/explore${queryText(Object.fromEntries(texts))}`;
  const scope = texts.length > 0 && [" · ", h("a", { href }, tr("only a part of the catalogue"))];
  return h("small", {}, parts.join(" · "), scope);
}

/** @param {Record<string, number>} roles */
function roleTable(roles) {
  const total = Object.values(roles).reduce((sum, n) => sum + n, 0);
  const rows = Object.entries(ROLES).map(([role, name]) => ({ name, n: roles[role] ?? 0 }));
  rows.push({ name: tr("Left without foreshocks and aftershocks"), n: rows[0].n + rows[1].n });
  /** @type {import("../../shell/table.js").Column<{ name: string, n: number }>[]} */
  const columns = [
    { title: tr("Role"), cell: ({ name }) => name },
    { title: tr("Number of events"), cell: ({ n }) => count(n), numeric: true },
    { title: "%", cell: ({ n }) => number((100 * n) / total, 0), numeric: true },
  ];
  return table(title, columns, rows);
}
