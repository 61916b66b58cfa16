// Borders: move one on the map, and see what that does to M before anything is stored.

import { button, fill, h } from "../shell/dom.js";
import { createMap } from "../shell/map.js";
import { rememberQuery } from "../shell/route.js";
import { canEdit } from "../shell/session.js";
import { tr } from "../shell/words.js";
import { conflictsPanel, paintConflicts } from "./borders/conflicts.js";
import { eventsPanel, summaryPanel } from "./borders/effects.js";
import { historyPanel, movedCorners } from "./borders/history.js";
import { followKeys, followUndoKeys } from "./borders/keys.js";
import { paintEvents, paintLights } from "./borders/lights.js";
import { outlinePanel } from "./borders/outline.js";
import { finishSketch } from "./borders/overlays.js";
import { fitPoints, paintWork } from "./borders/painting.js";
import { followPointer } from "./borders/pointer.js";
import { Preview } from "./borders/preview.js";
import { newsPanel, statusLine, toolbar } from "./borders/toolbar.js";
import { Work } from "./borders/work.js";

/** @import { Point } from "./borders/geometry.js" */
const LOOK_FOR_NEWS_MS = 20_000;

/** @param {HTMLElement} main @param {import("../shell/route.js").Route} route */
export async function show(main, { query, signal }) {
  const work = await Work.open(signal);
  const preview = new Preview(work, signal);
  const stage = h("div", { class: "stage" });
  /** @type {L.Map} */
  let map;
  const focusMap = () => map.getContainer().focus();
  /** @param {Point[]} points */
  const showOnMap = (points) => fitPoints(map, points);
  const side = h(
    "aside",
    {},
    newsPanel(work, signal),
    conflictsPanel(work, showOnMap, signal),
    summaryPanel(preview, signal),
    tabs(work, signal, [
      ["events", tr("Events"), canEdit() ? eventsPanel(preview, signal) : null],
      ["outline", tr("Corners"), outlinePanel(work, showOnMap, signal)],
      ["history", tr("History"), historyPanel(work, showOnMap, signal)],
    ]),
  );
  const status = statusLine(work, focusMap, signal);
  fill(main, toolbar(preview, focusMap, signal), stage, side);

  let [isPolar, replaced] = [query.has("polar"), new AbortController()];
  const turn = button(tr("From the pole"), () => draw(!isPolar), { class: "projection" });
  const hints = h("div", { class: "hints" });
  stage.append(status, turn, hints);
  /** @param {boolean} polar @param {string | null} [view] latitude, longitude and zoom */
  const draw = (polar, view) => {
    replaced.abort();
    [isPolar, replaced] = [polar, new AbortController()];
    turn.ariaPressed = String(polar);
    const own = AbortSignal.any([signal, replaced.signal]);
    const container = h("div", { class: "map", "aria-label": tr("Map of the borders") });
    stage.querySelector(".map")?.remove();
    stage.prepend(container);
    map = createMap(container, own, { polar, outlines: false, doubleClickZoom: false });
    const [lat, lng, zoom] = (view ?? "").split(",").map(Number);
    const moved = movedCorners(work.base, work.outlines);
    if (Number.isFinite(lat + lng + zoom)) map.setView([lat, lng], zoom, { animate: false });
    else if (polar) map.setView([72, 105], 3.5, { animate: false });
    else showOnMap(moved.length ? moved : work.outlines.flatMap(({ parts }) => parts.flat(2)));
    equip(map, preview, hints, own);
    map.on("moveend", () => {
      const { lat, lng } = map.getCenter();
      const view = [lat.toFixed(4), lng.toFixed(4), map.getZoom()].join();
      rememberQuery({ view, polar: polar ? 1 : null });
    });
  };
  draw(isPolar, query.get("view"));
  followUndoKeys(work, signal);

  // If the server cannot be reached, the next look will do.
  const look = () =>
    document.hidden || document.querySelector("dialog") || work.catchUp().catch(() => {});
  const looking = setInterval(look, LOOK_FOR_NEWS_MS);
  signal.addEventListener("abort", () => clearInterval(looking));
  addEventListener("focus", look, { signal });
  if (work.steps.length > 1 || work.sketch) look();
}

/** @param {L.Map} map @param {Preview} preview @param {HTMLElement} hints
 * @param {AbortSignal} signal */
function equip(map, preview, hints, signal) {
  const { work } = preview;
  const crowded = h("p", { hidden: true }, tr("Zoom in to see the corners and move them."));
  const empty = h(
    "p",
    { hidden: true },
    tr("The catalogue has no events yet, so no border changes any M."),
    " ",
    canEdit() && h("a", { href: "#/import" }, tr("Import a catalogue")),
  );
  fill(hints, crowded, empty);
  paintEvents(map, signal, (events) => (empty.hidden = events > 0));
  paintWork(map, work, signal, (isCrowded) => (crowded.hidden = !isCrowded));
  paintConflicts(map, work, signal);
  paintLights(map, preview, signal);
  followPointer(map, work, signal, () => finishSketch(work));
  followKeys(map, work, signal, () => finishSketch(work));
  const mark = () => map.getContainer().classList.toggle("drawing", Boolean(work.sketch));
  work.watch(() => [work.sketch], mark, signal);
}

/** @param {Work} work @param {AbortSignal} signal
 * @param {[name: string, title: string, panel: HTMLElement | null][]} all */
function tabs(work, signal, all) {
  const pages = all.flatMap(([name, title, panel]) =>
    panel ? [{ name, panel, opener: button(title, () => work.set({ tab: name })) }] : [],
  );
  const bar = h(
    "div",
    { class: "tabs" },
    pages.map(({ opener }) => opener),
  );
  const draw = () => {
    for (const { name, panel, opener } of pages) {
      opener.ariaPressed = String(name === work.tab);
      panel.hidden = name !== work.tab || Boolean(work.conflicts);
    }
    bar.hidden = Boolean(work.conflicts);
  };
  work.watch(() => [work.tab, work.conflicts], draw, signal);
  return [bar, ...pages.map(({ panel }) => panel)];
}
