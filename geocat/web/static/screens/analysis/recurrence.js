// The tab of completeness through time, and of the recurrence graph that may rest on it.

import { get } from "../../shell/api.js";
import { notify } from "../../shell/dialogs.js";
import { button, fill, h, note } from "../../shell/dom.js";
import { table } from "../../shell/table.js";
import { count, number, parseNumber, sentence, tr } from "../../shell/words.js";
import { group, typed } from "../explore/controls.js";
import { TABLES } from "../explore/saving.js";
import { figure, follow, noteList, numberField, savingButtons } from "./parts.js";

export const title = tr("Completeness and recurrence");
export const names = ["complete", "one_mc", "fixed_b"];
const FORMATS = TABLES.filter(([format]) => /^(xlsx|csv|json)/.test(format));
const AUTO = "auto";
const marked = (/** @type {string} */ text) => text;
// As the table has them. Listing them here brings their Russian to the page.
const REMARKS = [
  marked("too few events: b needs 50 at or above Mc, not all equal"),
  marked("b is rough: fewer than 200 events"),
  marked("the Gutenberg–Richter law does not fit"),
  marked("the rate is not steady: completeness may change with time"),
  marked("γ and A10 are given by region"),
  marked("no A10: the selection is not a whole region or zone"),
  marked("b is bent: M comes from a curved conversion"),
  marked("many years are not covered: if they were quiet, the rate is too high"),
  marked("no γ or A10: M is not on the MLH scale, and too few classes are reported"),
  marked("no γ or A10: the steps are in M, which is not on the MLH scale"),
  marked("no rate: no source covers this place in the selected time"),
  marked("no rate: the regions have no covered time in common"),
  marked("only the time that is covered in all the regions is counted"),
  marked("some events lie where no source covers, so the rate may be too low"),
  marked("no rate: only the first events are selected"),
  marked("b is fixed"),
  marked("too few events to find Mc: give it"),
  marked("no events at or above Mc"),
  marked("no steps of completeness were given for this region"),
];

/** @type {import("../explore/controls.js").Typing} */
const STEPS = {
  read(text) {
    const parts = text.split(/;|,\s*(?=[-−]?\d+\s*=)/).filter((part) => part.trim());
    const pairs = parts.map((part) => part.split("=").map(parseNumber));
    const isStep = (/** @type {(number | null)[]} */ [year, m, more]) =>
      Number.isInteger(year) && Number.isFinite(m) && more === undefined;
    return pairs.every(isStep) ? pairs.map((one) => one.join("=")).join() || null : undefined;
  },
  write(value) {
    const pairs = value.split(",").map((part) => part.split("=").map(Number));
    const steps = pairs.filter((one) => one.length === 2);
    return steps.map(([year, m]) => `${number(year)} = ${number(m, 1)}`).join("; ");
  },
  advice: tr("Type each step as a year and an M, such as 1990 = 3; 1975 = 4."),
};

/** Steps hold only for the selection that gave them. @param {import("./parts.js").State} state */
export function dropStepsWithSelection(state) {
  const selection = () => JSON.stringify(Object.entries(state.filters()).sort());
  let last = selection();
  state.onChange(() => {
    const [before, given] = [last, state.get("complete")];
    last = selection();
    if (last === before || !given || given === AUTO) return;
    state.set({ complete: null });
    const steps = STEPS.write(given);
    notify(
      tr("The selection has changed, so its steps are no longer used: {steps}", { steps }),
      "info",
    );
  });
}

/** @param {HTMLElement} body @param {import("./parts.js").Context} context */
export function show(body, context) {
  const { state, overview, signal } = context;
  const [steps, fits] = [h("div", { class: "stack" }), h("div", { class: "stack" })];
  /** @param {any} row */
  const regionName = ({ region }) =>
    overview.regions.find((/** @type {any} */ one) => one.code === region)?.name ??
    tr("All events");
  const fitQuery = () => ({
    ...state.filters(),
    complete: state.get("complete"),
    mc: state.get("complete") ? "" : state.get("one_mc"),
    b: state.get("fixed_b"),
  });
  const second = card(tr("Recurrence"), fitControls(state), fits);
  fill(body, card(tr("Completeness through time"), steps), second);
  body.tabIndex = 0;

  /** @param {string} complete */
  const use = (complete) => {
    if (steps.ariaBusy) return; // those on show are of the selection before
    state.set({ complete });
    second.scrollIntoView();
  };
  /** A table with its figure, and the ways to save them.
   * @param {string} path @param {() => Record<string, unknown>} queryOf @param {string} alt
   * @param {(rows: any[]) => HTMLElement[]} tableOf
   * @returns {Parameters<follow>[3]} */
  const loader = (path, queryOf, alt, tableOf) => async (query, asking) => {
    const [{ rows, notes }, picture] = await Promise.all([
      get(path, query, asking),
      figure(`${path}/figure`, query, alt, asking),
    ]);
    const remarks = noteList(notes, overview);
    if (!rows.length)
      return [note("info", tr("Too few events are selected. Widen the filters.")), remarks];
    const beside = h(
      "div",
      { class: "stack" },
      tableOf(rows),
      savingButtons(path, queryOf, signal, FORMATS),
      remarks,
    );
    return h("div", { class: "beside" }, beside, picture);
  };
  const filters = () => state.filters();
  const inTime = tr("Magnitude against time, with the steps of completeness");
  const stepsOf = (/** @type {any[]} */ rows) => stepTable(rows, regionName, use);
  follow(context, steps, filters, loader("stats/completeness", filters, inTime, stepsOf));
  const fitsOf = (/** @type {any[]} */ rows) => [fitTable(rows, regionName)];
  const graph = tr("Recurrence graph");
  follow(context, fits, fitQuery, loader("stats/recurrence", fitQuery, graph, fitsOf));
}

/** @param {string} heading @param {HTMLElement[]} children */
function card(heading, ...children) {
  return h("section", { class: "card stack" }, h("h2", {}, heading), children);
}

/** @param {import("./parts.js").State} state */
function fitControls(state) {
  const label = tr("Steps of completeness: year = M");
  const box = { complete: { "aria-label": label, placeholder: "1990 = 3; 1975 = 4" } };
  const steps = group(label, typed(state, STEPS, box));
  steps.className = "wide";
  const mc = numberField(state, "one_mc", tr("Or one Mc for all years"), {
    least: -5,
    most: 12,
    usual: tr("automatic"),
  });
  const slope = numberField(state, "fixed_b", tr("Fixed slope b"), {
    least: 0.1,
    most: 5,
    usual: tr("fitted"),
  });
  const drop = button(tr("Do without steps"), () => state.set({ complete: null }));
  const about = h("p", { class: "muted" });
  state.watch(["complete"], () => {
    const given = state.get("complete");
    [mc.hidden, drop.hidden] = [Boolean(given), !given];
    const texts = [
      given
        ? tr("Weichert's fit: each magnitude counts only in the years when it was complete.")
        : tr("All the selected years are taken as equally complete."),
      given === AUTO && tr("Each region has its own steps, as found above."),
    ];
    fill(about, texts.filter(Boolean).join(" "));
  });
  return h(
    "div",
    { class: "stack" },
    h("div", { class: "settings" }, steps, mc, slope, drop),
    about,
  );
}

/** A line for each region. @param {any[]} rows @param {(row: any) => string} regionName
 * @param {(complete: string) => void} use */
function stepTable(rows, regionName, use) {
  const regions = [...new Set(rows.map(({ region }) => region))].map((region) => ({
    region,
    steps: rows.filter((row) => row.region === region),
  }));
  /** @param {any} step */
  const line = ({ year, last_year, mc, events }) =>
    h(
      "div",
      {},
      `${number(year)}–${number(last_year)}: `,
      h("b", {}, `M ≥ ${number(mc, 1)} `),
      h("small", {}, tr("events: {n}", { n: count(events) })),
    );
  const columns = [
    { title: tr("Region"), cell: regionName },
    { title: tr("Complete from"), cell: (/** @type {any} */ { steps }) => steps.map(line) },
  ];
  const text = regions.length > 1 ? AUTO : rows.map(({ year, mc }) => `${year}=${mc}`).join();
  const offer = button(tr("Use these steps"), () => use(text), { class: "primary" });
  return [table(tr("Completeness through time"), columns, regions), h("div", {}, offer)];
}

/** @param {any[]} rows @param {(row: any) => string} regionName */
function fitTable(rows, regionName) {
  const rough = (/** @type {number | null} */ n) => (n == null ? "" : number(+n.toPrecision(3)));
  /** @param {string} name @param {(value: number) => string} written */
  const withError = (name, written) => (/** @type {any} */ row) =>
    [row[name], row[`${name}_error`]]
      .filter((one) => one != null)
      .map(written)
      .join(" ± ");
  /** @param {any} row */
  const named = (row) => {
    /** @type {string[]} */
    const remarks = row.remark?.split("; ") ?? [];
    const said = remarks.map((text) => sentence(REMARKS.includes(text) ? tr(text) : text));
    return [regionName(row), said.map((text) => h("small", { class: "remark" }, text))].flat();
  };
  /** @type {[string, (row: any) => string][]} */
  const values = [
    ["Mc", ({ mc }) => number(mc, 1)],
    [tr("Events above Mc"), ({ n }) => (n == null ? "" : count(n))],
    ["b", withError("b", (b) => number(b, 3))],
    ["a", ({ a }) => number(a, 2)],
    [tr("Events a year"), withError("rate", rough)],
    [tr("Years covered"), ({ years }) => (years == null ? "" : number(+years.toFixed(1)))],
    ["γ", ({ gamma }) => number(gamma, 2)],
    ["A10", ({ a10 }) => rough(a10)],
  ];
  const filled = values.filter(([, cell]) => rows.some(cell));
  const columns = filled.map(([title, cell]) => ({ title, cell, numeric: true }));
  return table(tr("Recurrence"), [{ title: tr("Region"), cell: named }, ...columns], rows);
}
