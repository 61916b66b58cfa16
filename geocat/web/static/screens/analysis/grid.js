// The Grid tab: one value by node or cell, on the map.

import { get } from "../../shell/api.js";
import { fill, h, note } from "../../shell/dom.js";
import { count, number, sentence, tr, trn } from "../../shell/words.js";
import { oneOf } from "../explore/controls.js";
import { eventMap } from "../explore/map.js";
import { TABLES } from "../explore/saving.js";
import { cellLayer } from "./cells.js";
import { follow, noteList, numberField, savingButtons } from "./parts.js";

export const title = tr("Grid");
const NUMBERS = ["step", "nearest", "max_radius_km", "circle_km", "mc", "min_events"];
export const names = ["value", "sample", "method", ...NUMBERS];
const [USUAL_CIRCLE_KM, USUAL_MAX_RADIUS_KM] = [100, 200];
/** @type {[string, string][]} */
const VALUES = [
  ["", tr("Number of events")],
  ["density", tr("Events in 1000 km²")],
  ["energy_j", tr("Released energy")],
  ["energy_km2", tr("Energy in 1 km²")],
  ["max_m", tr("Greatest M")],
  ["mc", tr("Completeness Mc")],
  ["b", tr("Slope b")],
  ["b_error", tr("Error of b")],
  ["a10", tr("Activity A10")],
];
const FITTED = ["mc", "b", "b_error", "a10"];
/** @type {import("../explore/saving.js").Formats} */
const FORMATS = [["tif", "GeoTIFF", tr("a raster of this value, for QGIS and ArcGIS")], ...TABLES];

/** @param {HTMLElement} body @param {import("./parts.js").Context} context */
export async function show(body, context) {
  const { state, overview, signal } = context;
  const frame = h("div", { class: "map" });
  const result = h("div", {
    class: "result stack",
    tabindex: 0,
    role: "region",
    "aria-label": title,
  });
  const { elements, queryOf } = controls(state);
  fill(body, h("div", { class: "settings" }, elements), frame, result);
  const map = eventMap(frame, state, signal, () => {});
  const draw = cellLayer(map.leaflet);
  await map.open();
  follow(context, result, queryOf, async (query, asking) => {
    const grid = await get("stats/grid", query, asking).catch((error) => {
      if (!asking.aborted) draw(null);
      throw error;
    });
    if (asking.aborted) return;
    draw(grid);
    const [y, x] = [grid.parallels, grid.meridians].map(([a, b]) => number(+(b - a).toFixed(6)));
    const size =
      grid.by === "cell"
        ? trn("{n} cell", "{n} cells", grid.reason.length)
        : trn("{n} node", "{n} nodes", grid.reason.length);
    return [
      h("div", {}, h("h2", {}, grid.scale.title), h("small", {}, `${size} · ${y}° × ${x}°`)),
      grid.scale.colours.length
        ? key(grid.scale)
        : note(
            "warning",
            tr("No node has this value. Take more events for each, or wider filters."),
          ),
      grid.reasons.length > 0 && reasons(grid.reasons),
      savingButtons("stats/grid", queryOf, signal, FORMATS),
      noteList(grid.notes, overview),
    ];
  });
}

/** Only the controls that bear on the chosen value are shown, and asked.
 * @param {import("./parts.js").State} state */
function controls(state) {
  const isFitted = () => FITTED.includes(state.get("value"));
  const sample = () => state.get("sample") || (isFitted() ? "nearest" : "cell");
  const [counts, km] = [
    { least: 2, most: 10 ** 6, isWhole: true },
    { least: 0.1, most: 5000 },
  ];
  /** @param {string} name @param {string} label @param {Parameters<numberField>[3]} limits
   * @param {() => boolean} isUsed */
  const own = (name, label, limits, isUsed) => ({
    name,
    isUsed,
    element: numberField(state, name, label, limits),
  });
  const [byNearest, inCircle] = ["nearest", "circle"].map((one) => () => sample() === one);
  const energies = oneOf(state, "method", tr("Energy from"), [
    ["", tr("energy classes")],
    ["magnitude", tr("magnitudes")],
  ]);
  const fields = [
    own("step", tr("Step, °"), { least: 0.001, most: 90, usual: tr("automatic") }, () => true),
    own("nearest", tr("How many"), { ...counts, usual: 150 }, byNearest),
    own(
      "max_radius_km",
      tr("No further than, km"),
      { ...km, usual: USUAL_MAX_RADIUS_KM },
      byNearest,
    ),
    own("circle_km", tr("Radius, km"), { ...km, usual: USUAL_CIRCLE_KM }, inCircle),
    own("mc", "Mc", { least: -5, most: 12, usual: tr("automatic") }, isFitted),
    own("min_events", tr("Fewest above Mc"), { ...counts, usual: 50 }, isFitted),
    { name: "method", isUsed: () => state.get("value").startsWith("energy"), element: energies },
  ];
  const samples = oneOf(state, "sample", tr("Events to take"), [
    ["", ""],
    ["cell", tr("those in the cell")],
    ["nearest", tr("the nearest to the node")],
    ["circle", tr("those in a circle")],
  ]);
  const choice = /** @type {HTMLSelectElement} */ (samples.querySelector("select"));
  state.watch(["value", "sample"], () => {
    for (const { element, isUsed } of fields) element.hidden = !isUsed();
    choice.options[0].hidden = true; // until one is chosen, the choice follows the value
    choice.value = sample();
  });
  const queryOf = () => ({
    ...state.filters(),
    value: state.get("value") || "events",
    by: sample() === "cell" ? "cell" : "node",
    ...Object.fromEntries(
      fields.map(({ name, isUsed }) => [name, isUsed() ? state.get(name) : ""]),
    ),
    ...(byNearest() && { max_radius_km: state.get("max_radius_km") || USUAL_MAX_RADIUS_KM }),
    ...(inCircle() && { circle_km: state.get("circle_km") || USUAL_CIRCLE_KM }),
  });
  const value = oneOf(state, "value", tr("Quantity"), VALUES);
  return { elements: [value, samples, ...fields.map(({ element }) => element)], queryOf };
}

/** @param {string | null} colour */
function swatch(colour) {
  const element = h("i", { class: "swatch" });
  element.style.background = colour ?? "";
  return element;
}

/** Greatest first, with each bound on the line between two colours.
 * @param {{ colours: string[], labels: string[] }} scale */
function key({ colours, labels }) {
  const steps = labels.map((label, i) => h("li", {}, swatch(colours[i]), h("span", {}, label)));
  return h("ol", { class: "steps", "aria-label": tr("Colour scale") }, steps.reverse());
}

/** @param {{ text: string, nodes: number, colour: string | null }[]} found */
function reasons(found) {
  const lines = found.map(({ text, nodes, colour }) =>
    h("li", {}, swatch(colour), h("span", { class: "grow" }, sentence(text)), count(nodes)),
  );
  return h("div", {}, h("h3", {}, tr("Where there is no value")), h("ul", { class: "why" }, lines));
}
