// What was found in a file: its events in figures, the remarks on it, and its bad rows.

import { download } from "../../shell/api.js";
import { button, h, note } from "../../shell/dom.js";
import { table } from "../../shell/table.js";
import { count, number, sentence, term, time, tr, trn } from "../../shell/words.js";
import { KINDS } from "../event/edits.js";
import { withKinds } from "../event/facts.js";

/** @typedef {import("./queue.js").Item} Item */
const MOST_NAMED = 4;

/** @param {Record<string, number>} counts @param {(name: string) => string} named */
function shares(counts, named) {
  const every = Object.entries(counts).map(([name, n]) => `${named(name)}:\u00a0${count(n)}`);
  const items = every.slice(0, MOST_NAMED).join("; ");
  const n = every.length - MOST_NAMED;
  return n > 0 ? tr("{items} and {n} more", { items, n }) : items;
}

/** @param {string} first @param {string} last */
function span(first, last) {
  return first === last ? first : `${first} – ${last}`;
}

/** @param {any} summary @param {string} covers */
export function figures(summary, covers) {
  const { events, with_m, least_m, greatest_m, first_time, last_time } = summary;
  const range = span(number(least_m, 1), number(greatest_m, 1));
  const sized = tr("{range} (events with M: {n})", { range, n: count(with_m) });
  const facts = [
    [tr("Events"), events ? shares(summary.kinds, term) : "0"],
    [tr("Period"), span(time(first_time, "day"), time(last_time, "day"))],
    [tr("Unified magnitude M"), with_m ? sized : ""],
    [tr("Regions"), shares(summary.regions, String)],
    [tr("Will cover"), covers],
  ];
  const pairs = facts.filter(([, value]) => value);
  return h(
    "dl",
    {},
    pairs.map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]),
  );
}

/** @param {string[]} texts */
export function remarks(texts) {
  const items = texts.map((text) => h("li", {}, sentence(withKinds(text, KINDS))));
  return items.length > 0 && h("ul", { class: "remarks" }, items);
}

/** @param {string[]} texts */
export function warnings(texts) {
  if (!texts.length) return false;
  return note("warning", texts.length > 1 ? remarks(texts) : withKinds(texts[0], KINDS));
}

/** What a replacement or an update does to the stored events.
 * @param {Record<string, number>} changes */
export function changesNote(changes) {
  const words = {
    kept: tr("Take the place of earlier ones"),
    revised: tr("Revised"),
    unchanged: tr("Unchanged"),
    added: tr("New events"),
    dropped: tr("Leave the catalogue, as this file lacks them"),
  };
  const told = Object.entries(words).filter(([name]) => name in changes);
  const text = told.map(([name, label]) => `${label}: ${count(changes[name])}.`).join(" ");
  return told.length > 0 && note(changes.dropped ? "warning" : "info", text);
}

/** @param {any[]} events */
export function eventTable(events) {
  /** @type {import("../../shell/table.js").Column<any>[]} */
  const columns = [
    { title: tr("Time, UTC"), cell: (one) => time(one.time, one.time_precision) },
    { title: tr("Latitude"), cell: (one) => number(one.latitude), numeric: true },
    { title: tr("Longitude"), cell: (one) => number(one.longitude), numeric: true },
    { title: tr("Depth, km"), cell: (one) => number(one.depth_km), numeric: true },
    { title: "M", cell: (one) => number(one.m, 1), numeric: true },
    { title: tr("Agency"), cell: (one) => one.agency },
  ];
  const title = tr("First events, as they will be stored");
  return [h("h3", {}, title), table(title, columns, events)];
}

/** @param {Item} item @param {any} report of a dry run or an import */
export function badRows(item, { rejected, bad_rows, bad_rows_file }) {
  if (!rejected) return null;
  /** @type {import("../../shell/table.js").Column<any>[]} */
  const columns = [
    { title: tr("Line"), cell: (row) => row.line, numeric: true },
    { title: tr("Column"), cell: (row) => row.column },
    { title: tr("Cause"), cell: (row) => row.cause },
    { title: tr("The row in the file"), cell: (row) => h("code", {}, row.text) },
  ];
  const save = () => download(`jobs/${item.job}/files/${encodeURIComponent(bad_rows_file)}`);
  const title = trn("{n} bad row is left out", "{n} bad rows are left out", rejected);
  const advice = tr("Mend the file and choose it again, or download the bad rows to mend apart.");
  const text = h("div", { class: "grow" }, h("h3", {}, title), h("p", {}, advice));
  return h(
    "div",
    { class: "bad-rows" },
    note("warning", h("div", { class: "row" }, text, button(tr("Download the bad rows"), save))),
    table(title, columns, bad_rows),
  );
}
