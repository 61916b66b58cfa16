// What the draft would do to the catalogue: the counts, the faults, and the list of events.

import { causeOf } from "../../shell/dialogs.js";
import { button, fill, h, note } from "../../shell/dom.js";
import { classOf, classSymbol, classes } from "../../shell/map.js";
import { table } from "../../shell/table.js";
import { count, time, tr, trn } from "../../shell/words.js";
import { LIGHTS, changeText } from "./lights.js";
import { faultText, nameIn } from "./names.js";

/** @import { Preview } from "./preview.js" */
/** @import { Work } from "./work.js" */
const MOST_FLOWS = 3;
const ROWS_WHILE_DRAGGING = 20;

/** The counts and faults of an answer. @param {Work} work @param {any} answer */
export function effects(work, { counts, faults, flows }) {
  /** @param {number} n @param {string} label @param {number} [light] */
  const figure = (n, label, light) =>
    h(
      "div",
      {},
      h("b", {}, count(n)),
      h("span", {}, light !== undefined && geocat.symbol(LIGHTS[light]).canvas, label),
    );
  /** @param {any} flow */
  const flowText = ({ old_region, new_region, events }) => {
    const names = [old_region, new_region].map((code) => nameIn(work.known, code));
    return h("li", {}, `${names.join(" → ")}: `, h("b", {}, count(events)));
  };
  const orphans = counts?.left_without_region;
  return [
    counts && [
      h("h2", {}, trn("{n} event would change", "{n} events would change", counts.events)),
      h(
        "div",
        { class: "figures" },
        figure(counts.region, tr("another region"), 0),
        counts.zone > 0 && figure(counts.zone, tr("another zone"), 0),
        figure(counts.m, tr("another M"), 1),
        figure(counts.m_class, tr("another class")),
      ),
      flows.length > 0 && h("ul", { class: "flows" }, flows.slice(0, MOST_FLOWS).map(flowText)),
    ],
    orphans > 0 &&
      note(
        "warning",
        trn("{n} event would be in no region.", "{n} events would be in no region.", orphans),
      ),
    faults.map((/** @type {any} */ fault) =>
      note(fault.blocks ? "error" : "warning", faultText(work.known, fault)),
    ),
  ].flat();
}

/** @param {Preview} preview @param {AbortSignal} signal */
export function summaryPanel(preview, signal) {
  const { work } = preview;
  const panel = h("section", { class: "summary", "aria-label": tr("What would change") });
  const draw = () => {
    const { answer, error, isBusy } = preview;
    panel.hidden = Boolean(work.conflicts) || (!answer && !error && !(isBusy && work.isChanged));
    panel.ariaBusy = String(isBusy);
    const again = button(tr("Try again"), () => preview.ask(), { class: "quiet" });
    if (error) fill(panel, note("error", causeOf(error), again));
    else if (answer) fill(panel, effects(work, answer));
    else fill(panel, h("p", { class: "muted" }, tr("Counting the events that would change…")));
  };
  panel.ariaLive = "polite";
  panel.tabIndex = 0;
  work.watch(() => [preview.answer, preview.error, preview.isBusy], draw, signal);
  return panel;
}

/** @param {Preview} preview @param {AbortSignal} signal */
export function eventsPanel(preview, signal) {
  const { work } = preview;
  const panel = h("div", { class: "changed" });
  /** @param {any} row @param {"region" | "zone"} level */
  const passage = (row, level) => {
    const [old, now] = [row[`old_${level}`], row[`new_${level}`]].map((code) =>
      code || level === "region" ? nameIn(work.known, code) : tr("no zone"),
    );
    return h("small", { title: `${old} → ${now}` }, `→ ${now}`);
  };
  /** @type {import("../../shell/table.js").Column<any>[]} */
  const columns = [
    {
      title: tr("Event"),
      cell: (row) => [
        h("a", { href: `#/event/${row.event_id}` }, time(row.time, row.time_precision)),
        passage(row, row.old_region === row.new_region ? "zone" : "region"),
      ],
    },
    {
      title: "M",
      cell: ({ old_m, new_m }) => h(old_m === new_m ? "span" : "b", {}, changeText(old_m, new_m)),
    },
    {
      title: tr("Class"),
      cell: ({ old_m, new_m }) =>
        [...new Set([old_m, new_m].map(classOf))].map((i, n) =>
          h("div", {}, n > 0 && "→", classSymbol(i), classes[i].label),
        ),
    },
  ];
  const draw = () => {
    const { answer } = preview;
    if (!answer) return fill(panel, !work.isChanged && guide());
    const rows = work.trial ? answer.events.slice(0, ROWS_WHILE_DRAGGING) : answer.events;
    const isCut = rows.length < answer.counts?.events;
    const cut = tr("The first {n} are listed: those whose M changes, then the strongest.", {
      n: rows.length,
    });
    fill(
      panel,
      rows.length > 0 && table(tr("Events that would change"), columns, rows),
      isCut && h("p", { class: "muted" }, cut),
    );
  };
  work.watch(() => [preview.answer, !work.trial, work.isChanged], draw, signal);
  return panel;
}

function guide() {
  /** @param {string[]} keys @param {string} text */
  const key = (keys, text) => [
    h("dt", {}, ...keys.map((name) => h("kbd", {}, name))),
    h("dd", {}, text),
  ];
  return h(
    "div",
    { class: "stack guide" },
    h("h2", {}, tr("Move a border, and see what it does to M")),
    h(
      "p",
      {},
      tr(
        "Each region has its own formulas for M. Events that a moved border gives to another region light up on the map, and are listed here with their old and new M.",
      ),
    ),
    h(
      "ul",
      {},
      h("li", {}, tr("Drag a corner or an edge. The neighbour's border moves with it.")),
      h("li", {}, tr("Double-click an edge to add a corner, or a corner to delete it.")),
      h("li", {}, tr("Click a region to type or paste its corners.")),
      h("li", {}, tr("Nothing is stored until you press “Apply”.")),
    ),
    h("h3", {}, tr("Keys on the map")),
    h(
      "dl",
      {},
      key(["PgUp", "PgDn"], tr("choose a corner or an edge")),
      key(["←", "↑", "↓", "→"], tr("move it by one step")),
      key(["Insert", "Delete"], tr("add or delete a corner")),
      key(["Ctrl+Z", "Ctrl+Y"], tr("undo or redo")),
    ),
  );
}
