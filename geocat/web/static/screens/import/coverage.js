// What the imports cover: the chart of regions by years, and the form that states an import's own.

import { get, post } from "../../shell/api.js";
import { ask, notify } from "../../shell/dialogs.js";
import { field, h } from "../../shell/dom.js";
import { followJob } from "../../shell/jobs.js";
import { number, tr } from "../../shell/words.js";
import { reasonField } from "./changes.js";
import { queue, refresh } from "./queue.js";

/** @typedef {{ code: string, name: string, years: string, whole_years: number[],
 *   part_years: number[], duration_years: number }} Region
 * @typedef {{ regions: Record<string, string>, years: string, listed_years: number[],
 *   regions_stated: boolean, years_stated: boolean, rank: number | null }} Covered */

// The years before these share one column.
const MOST_YEARS = 70;
const MOST_LABELS = 16;

export function coverageChart() {
  const regions = queue.coverage.regions.filter((one) => one.years || one.code !== "outside");
  const listed = [...new Set(regions.flatMap((one) => [...one.whole_years, ...one.part_years]))];
  if (!listed.length) return [];
  const last = Math.max(...listed);
  const first = Math.max(Math.min(...listed), last - MOST_YEARS + 1);
  const years = Array.from({ length: last - first + 1 }, (_, n) => first + n);
  const step = [1, 2].find((one) => years.length <= one * MOST_LABELS) ?? 5;
  const hasEarlier = listed.some((year) => year < first);
  const states = { whole: tr("Covered"), part: tr("Partly covered"), none: tr("Not covered") };

  /** @param {keyof typeof states} state @param {string} title */
  const cell = (state, title) =>
    h("td", { class: state, title }, h("span", { class: "unseen" }, states[state]));
  /** @param {Region} region */
  const row = ({ name, years: text, whole_years, part_years, duration_years }) => {
    /** @param {number} year */
    const stateIn = (year) =>
      whole_years.includes(year) ? "whole" : part_years.includes(year) ? "part" : "none";
    const isEarlier = [...whole_years, ...part_years].some((year) => year < first);
    return h(
      "tr",
      {},
      h("th", { scope: "row", title: text }, name),
      hasEarlier && cell(isEarlier ? "part" : "none", `${name}: ${text || states.none}`),
      years.map((year) => cell(stateIn(year), `${name}, ${year}: ${states[stateIn(year)]}`)),
      h("td", { class: "total" }, number(duration_years, Number.isInteger(duration_years) ? 0 : 1)),
    );
  };
  /** @param {number} year */
  const heading = (year) => {
    const isShown = year % step === 0;
    return h("th", { scope: "col" }, h("span", { class: isShown ? "year" : "unseen" }, year));
  };
  const head = h(
    "tr",
    {},
    h("th", { scope: "col", class: "name" }, h("span", { class: "unseen" }, tr("Region"))),
    hasEarlier && h("th", { scope: "col", class: "earlier" }, tr("Earlier years")),
    years.map(heading),
    h("th", { scope: "col", class: "total" }, tr("Years in all")),
  );
  const title = tr("What the catalogue covers");
  const meaning = tr(
    "Levels, rates and completeness count covered time only. A year that is not covered is missing, not quiet.",
  );
  const key = Object.entries(states).map(([state, name]) =>
    h("span", {}, h("i", { class: state }), name),
  );
  const body = h("tbody", {}, regions.map(row));
  return [
    h("h2", {}, title),
    h("p", { class: "muted" }, meaning),
    h("table", { "aria-label": title }, h("thead", {}, head), body),
    h("div", { class: "row key" }, key),
  ];
}

/** @param {Covered} covered */
function basisOf({ regions_stated, years_stated }) {
  if (regions_stated === years_stated) return years_stated ? tr("stated") : tr("guessed");
  return years_stated ? tr("years stated, regions guessed") : tr("regions stated, years guessed");
}

/** @param {Covered | null | undefined} covered */
export function coveredText(covered) {
  if (!covered) return "";
  const names = Object.values(covered.regions).join("; ");
  if (!names || !covered.years) return tr("Nothing");
  return `${covered.years}: ${names} (${basisOf(covered)})`;
}

/** For the list of imports, where many names would not fit. @param {Covered | undefined} covered */
export function coveredCell(covered) {
  const names = Object.values(covered?.regions ?? {});
  if (!covered?.years || !names.length) return tr("Nothing");
  const some = tr("{items} and {n} more", { items: names[0], n: names.length - 1 });
  const rank = covered.rank ? `; ${tr("rank {rank}", covered)}` : "";
  const where = names.length > 2 ? some : names.join("; ");
  return h(
    "div",
    { title: coveredText(covered) },
    `${covered.years}: ${where}`,
    h("small", { class: "read-with" }, basisOf(covered), rank),
  );
}

/** Fields that are in use only while their box is ticked. @param {string} label
 * @param {boolean} checked @param {HTMLElement} controls */
function stating(label, checked, controls) {
  const box = h("input", { type: "checkbox", checked });
  const legend = h("legend", {}, h("label", {}, box, " ", label));
  const element = h("fieldset", { disabled: !checked }, legend, controls);
  box.addEventListener("change", () => (element.disabled = !box.checked));
  return { box, element };
}

/** As the server reads them. @param {number[]} years */
function ranges(years) {
  const ends = years.filter((year, n) => years[n + 1] !== year + 1);
  const starts = years.filter((year, n) => years[n - 1] !== year - 1);
  return starts.map((year, n) => (year === ends[n] ? year : `${year}–${ends[n]}`)).join(", ");
}

/** @param {{ id: number, name: string }} source */
export async function describe(source) {
  queue.coverage = await get("coverage");
  const covered = queue.coverage.sources[source.id];
  if (!covered) return refresh();
  const { regions: all } = queue.coverage;
  const boxes = all.map(({ code }) =>
    h("input", { type: "checkbox", value: code, checked: Object.hasOwn(covered.regions, code) }),
  );
  const choices = all.map(({ name }, n) => h("label", {}, boxes[n], " ", name));
  const typed = h("input", { value: ranges(covered.listed_years), required: true });
  const rank = h("input", { type: "number", min: 1, max: 1000, value: covered.rank ?? "" });
  const regions = stating(
    tr("State the regions, in place of the guess"),
    covered.regions_stated,
    h("div", { class: "regions" }, choices),
  );
  const years = stating(
    tr("State the years, in place of the guess"),
    covered.years_stated,
    field(tr("Whole years"), typed, tr("For example: 2003–2012, 2016")),
  );
  const values = () => ({
    regions: regions.box.checked
      ? boxes.filter((box) => box.checked).map((box) => box.value)
      : "guess",
    years: years.box.checked ? typed.value : "guess",
    rank: Number(rank.value),
  });
  /** @type {Record<string, unknown>} */
  const before = values();
  const [title, progress] = [tr("What import {id} covers: {name}", source), h("div")];
  let reason = "";
  const submit = () => {
    // Only what was touched is sent, so that another editor's statement stays.
    const touched = Object.entries(values()).filter(
      ([name, now]) => `${now}` !== `${before[name]}`,
    );
    const body = { ...Object.fromEntries(touched), reason: reason.trim() };
    return followJob(title, post(`sources/${source.id}/description`, body), progress);
  };
  const rankHint = tr("Of one agency's solutions, rank 1 wins over 2, and any rank over none.");
  const body = h(
    "div",
    { class: "stack import-description" },
    regions.element,
    years.element,
    field(tr("Rank of the import (optional)"), rank, rankHint),
    reasonField(reason, (text) => (reason = text)),
    progress,
  );
  const job = await ask({ title, body, confirm: tr("Save"), submit });
  if (!job) return;
  const history = h("a", { href: "#/history" }, tr("It can be undone on the History screen."));
  if (job.result.change) notify([tr("This is change {change}.", job.result), " ", history]);
  await refresh();
}
