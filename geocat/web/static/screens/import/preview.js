// The chosen file: how it was read and what storing it would do, or what storing it did.

import { button, fill, h, note } from "../../shell/dom.js";
import { createMap, drawEpicentres, fitPlaces, legend } from "../../shell/map.js";
import { count, tr, trn } from "../../shell/words.js";
import { changesPreview } from "./changes.js";
import { columnsTable, columnTools, rememberedNote, unusedColumns } from "./columns.js";
import { coveredText } from "./coverage.js";
import { badRows, changesNote, eventTable, figures, remarks, warnings } from "./findings.js";
import {
  dismiss,
  isHopeless,
  isReady,
  queue,
  select,
  storeItems,
  titleOf,
  tryAgain,
} from "./queue.js";
import {
  askedOptions,
  earlierImportNote,
  inheritedNote,
  modeList,
  otherOptions,
  rivalsNote,
} from "./settings.js";

/** @typedef {import("./queue.js").Item} Item */

/** @param {AbortSignal} signal */
export function previewCard(signal) {
  const [top, body] = [h("div", { class: "top" }), h("div", { class: "stack" })];
  const [facts, map] = [h("div", { class: "stack facts" }), pointsMap(signal)];
  const contents = h("div", { class: "contents" }, facts, map.element);
  const element = h("section", { class: "card stack preview" }, top, body, contents);
  /** @type {Item | undefined} */
  let drawn;

  /** While an item is read again, only the top changes, and the controls stay under the hand.
   * @param {Item} [changed] */
  function draw(changed) {
    const item = queue.selected;
    element.hidden = !item;
    if (!item || (changed && changed !== item)) return;
    fill(top, header(item), item.progress);
    element.ariaBusy = item.busy ? "true" : null;
    if (changed) return;
    const scrolled = (item === drawn && body.querySelector(".cells")?.scrollLeft) || 0;
    fill(body, item.stored ? outcome(item) : reading(item));
    body.querySelector(".cells")?.scrollTo(scrolled, 0);
    body.inert = Boolean(item.isStoring);
    if (item !== drawn) element.closest("main")?.scrollTo(0, 0);
    drawn = item;
    const { summary, notes, first_events, covered } = item.tried ?? {};
    contents.hidden = !summary || Boolean(item.stored);
    if (contents.hidden) return;
    fill(
      facts,
      figures(summary, coveredText(covered)),
      remarks([...summary.gaps, ...notes]),
      eventTable(first_events),
    );
    map.show(item.tried);
  }
  return { element, draw };
}

/** @param {Item} item */
function header(item) {
  const { stored, tried, isStoring } = item;
  const title = h("h2", { class: "grow", tabindex: -1 }, titleOf(item));
  const leave = { class: "quiet", disabled: isStoring, "data-key": "dismiss" };
  if (stored)
    return h(
      "div",
      { class: "row" },
      title,
      button(tr("Close"), () => dismiss(item), leave),
    );
  const store = { class: "primary", disabled: !isReady(item), "data-key": "store" };
  return h(
    "div",
    { class: "row" },
    title,
    button(tr("Discard the file"), () => dismiss(item), leave),
    tried?.summary && modeList(item),
    button(tr("Store in the catalogue"), () => storeItems([item]), store),
  );
}

/** @param {Item} item */
function reading(item) {
  const { failure, tried } = item;
  const again = button(tr("Try again"), () => tryAgain(item));
  const failed = failure && h("div", { class: "row" }, note("error", failure), again);
  if (!tried) return [failed];
  const isTable = tried.columns.length > 0;
  // The heading above names the file.
  const cause = tried.refusal?.replace(`${tried.name}: `, "").replace(`${tried.name}, `, "");
  const advice = tr(
    "Check that it is the right file: open it in Excel or Notepad, and save it anew.",
  );
  const renewed = tr(
    "The catalogue has changed since the preview, so the file is not stored yet. Look at the new preview, and store it again.",
  );
  return [
    failed,
    item.isRenewed && note("warning", renewed),
    cause && note(isHopeless(item) ? "error" : "warning", cause),
    isHopeless(item) && h("p", {}, advice),
    earlierImportNote(item),
    rivalsNote(item),
    inheritedNote(item),
    rememberedNote(item),
    warnings(tried.warnings),
    askedOptions(item),
    changesNote(tried.changes),
    changesPreview(item),
    isTable && [columnTools(item), columnsTable(item), unusedColumns(item)],
    !isTable && tried.format && h("p", { class: "muted" }, tr("Format: {format}", tried)),
    otherOptions(item),
    badRows(item, tried),
  ];
}

/** @param {Item} item */
function outcome(item) {
  const { stored } = item;
  const told = stored.repeated
    ? tr("The catalogue already has all of this, so nothing changed.")
    : trn("{n} event is in the catalogue.", "{n} events are in the catalogue.", stored.events);
  const history = h("a", { href: "#/history" }, tr("It can be undone on the History screen."));
  const change = stored.change && [" ", tr("This is change {change}.", stored), " ", history];
  return [
    note("good", h("span", {}, told, change)),
    changesNote(stored.changes),
    warnings([...stored.duplicates, ...stored.warnings]),
    nextSteps(),
    remarks([...stored.gaps, ...stored.notes]),
    badRows(item, stored),
  ];
}

function nextSteps() {
  const waiting = queue.items.find((item) => !item.stored && !isHopeless(item));
  /** @param {HTMLElement} control @param {string} why */
  const step = (control, why) => h("div", {}, control, h("p", { class: "muted" }, why));
  /** @param {string} href @param {string} label @param {boolean} isFirst */
  const link = (href, label, isFirst) =>
    h("a", { href, class: isFirst ? "button primary" : "button" }, label);
  const steps = [
    waiting &&
      step(
        button(tr("Next file"), () => select(waiting), { class: "primary" }),
        titleOf(waiting),
      ),
    step(
      link("#/review", tr("Review the catalogue"), !waiting),
      tr("Merge the agencies' solutions of each earthquake, and look at the doubtful values."),
    ),
    step(
      link("#/explore", tr("See the events on the map"), false),
      tr("Filter them, see why each has its M, and download a table."),
    ),
  ];
  return [h("h3", {}, tr("What next")), h("div", { class: "next" }, steps)];
}

/** @param {AbortSignal} signal */
function pointsMap(signal) {
  const [canvas, caption] = [h("div", { class: "map" }), h("small")];
  const element = h("div", { class: "points" }, canvas, legend(), caption);
  /** @type {L.Map | undefined} */
  let map;
  /** @type {{ remove: () => void } | undefined} */
  let layer;
  /** @type {unknown} */
  let shown;
  // On so small a map, the regions' names would hide the points.
  const markScale = () => element.classList.toggle("far", Number(map?.getZoom()) < 3);
  /** @param {{ points: any[], summary: any }} tried */
  function show({ points, summary }) {
    element.hidden = !points.length;
    if (element.hidden || points === shown) return;
    shown = points;
    map ??= createMap(canvas, signal, { scrollWheelZoom: false }).on("zoomend", markScale);
    map.invalidateSize();
    fitPlaces(map, points, 5);
    markScale();
    layer?.remove();
    layer = drawEpicentres(map, points);
    const share = { shown: count(points.length), all: count(summary.events) };
    fill(caption, points.length < summary.events && tr("On the map: {shown} of {all}", share));
  }
  return { element, show };
}
