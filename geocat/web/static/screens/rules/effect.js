// What another rule set would do to the catalogue, and putting it in use.

import { download, get, post } from "../../shell/api.js";
import { button, h, note } from "../../shell/dom.js";
import { followJob } from "../../shell/jobs.js";
import { table } from "../../shell/table.js";
import { count, language, number, term, time, tr, trn } from "../../shell/words.js";
import { NO_REGION } from "./sets.js";

/** `previewedAt` tells the state of the catalogue that `element` shows.
 * @param {string} old @param {string} next @param {string[]} headings of the old and the new M
 * @param {HTMLElement} place for the progress */
export async function effectOf(old, next, headings, place) {
  const started = post("rules/compare", { old, new: next, lang: language });
  const job = await followJob(tr("Comparing the sets"), started, place);
  return { element: report(job, headings), previewedAt: Number(job.result.previewed_at) };
}

/** An answer can be lost after the set was stored, so a failure is checked before it is told.
 * @param {import("./sets.js").Summary} set
 * @param {{ version: string, reason: string, previewed_at?: number }} terms */
export async function putInUse(set, terms) {
  try {
    await followJob(tr("Computing M again"), post("rules/use", { rules: set.id, ...terms }));
  } catch (error) {
    const inUse = await get("rules").then(
      (sets) => sets[0].version,
      () => null,
    );
    if (inUse !== set.version || inUse === terms.version) throw error;
  }
}

/** @param {import("../../shell/jobs.js").Job} job
 * @param {string[]} headings of the old and the new M */
function report({ id, files, result }, headings) {
  const { changed, counts, names, events } = result;
  if (!changed) return note("good", tr("The two sets give every event the same region and M."));
  const figures = [
    [counts.m, tr("get another M")],
    [counts.m_class, tr("change their class")],
    [counts.region, tr("change their region")],
    [result.lost_m, tr("lose their M")],
    [result.gained_m, tr("gain an M")],
  ];
  /** @param {string | null} code */
  const place = (code) => names[code ?? ""] ?? term(NO_REGION);
  /** @param {number | null} m */
  const shown = (m) => (m == null ? term("no M") : number(m, 1));
  /** @param {any} event */
  const shift = ({ old_m, new_m }) =>
    old_m == null || new_m == null ? "" : (new_m > old_m ? "+" : "") + number(new_m - old_m, 1);
  /** @type {import("../../shell/table.js").Column<any>[]} */
  const columns = [
    {
      title: tr("Time, UTC"),
      cell: (one) =>
        h(
          "a",
          { href: `#/event/${one.event_id}`, target: "_blank" },
          time(one.time, one.time_precision),
        ),
    },
    { title: tr("Latitude"), numeric: true, cell: (one) => number(one.latitude, 2) },
    { title: tr("Longitude"), numeric: true, cell: (one) => number(one.longitude, 2) },
    {
      title: tr("Region"),
      cell: (one) => [...new Set([one.old_region, one.new_region].map(place))].join(" → "),
    },
    { title: headings[0], numeric: true, cell: (one) => shown(one.old_m) },
    { title: headings[1], numeric: true, cell: (one) => h("b", {}, shown(one.new_m)) },
    { title: tr("Difference"), numeric: true, cell: shift },
  ];
  const file = files.includes("changes.xlsx") ? "changes.xlsx" : "changes.csv";
  const title = trn("{n} event would change", "{n} events would change", changed);
  const cut = tr("The {n} largest changes are listed.", { n: count(events.length) });
  return h(
    "section",
    { class: "card stack" },
    h(
      "div",
      { class: "row" },
      h("h2", { class: "grow" }, title),
      button(tr("Download the whole list"), () => download(`jobs/${id}/files/${file}`)),
    ),
    h(
      "div",
      { class: "figures" },
      figures.map(([n, label]) => h("div", {}, h("b", {}, count(n)), label)),
    ),
    events.length < changed && h("small", {}, cut),
    table(title, columns, events),
  );
}
