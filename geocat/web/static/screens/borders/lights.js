// The events on the map. Those that the draft would change light up, and the rest grow pale.

import { get } from "../../shell/api.js";
import { fill, h } from "../../shell/dom.js";
import { drawEpicentres, onEarth, onMap } from "../../shell/map.js";
import { number } from "../../shell/words.js";
import { placed } from "./painting.js";

/** @import { Preview } from "./preview.js" */
/** @typedef {[x: number, y: number, old: number | null, now: number | null]} Lit */
export const LIGHTS = [
  { colour: "#56b4e9", radius: 4.5 }, // M stays
  { colour: "#d4148c", radius: 7 },
];
const MOST_LABELS = 12;

/** @param {number | null} old @param {number | null} now */
export function changeText(old, now) {
  const [from, to] = [old, now].map((m) => number(m, 1) || "—");
  return from === to ? from : `${from} → ${to}`;
}

/** @param {L.Map} map @param {AbortSignal} signal @param {(events: number) => void} onCount */
export function paintEvents(map, signal, onCount) {
  let [asking, drawn] = [new AbortController(), { remove() {} }];
  const draw = async () => {
    asking.abort();
    asking = new AbortController();
    const either = AbortSignal.any([signal, asking.signal]);
    // The backdrop is no reason to interrupt an edit, and the preview tells of a lost connection.
    const view = await get("view", { frame: frameOf(map), cells: 1 }, either).catch(() => null);
    if (!view || either.aborted) return;
    const { longitude, latitude, m } = view.points;
    drawn.remove();
    drawn = drawEpicentres(
      map,
      m.map((/** @type {number} */ value, /** @type {number} */ i) => ({
        longitude: longitude[i],
        latitude: latitude[i],
        m: value,
      })),
    );
    onCount(view.count);
  };
  map.on("moveend", draw);
  draw();
}

/** @param {L.Map} map */
function frameOf(map) {
  if (/** @type {any} */ (map.options.crs).polar) return "-180,30,180,90";
  const bounds = map.getBounds().pad(0.2);
  const [west, east] = [bounds.getWest(), bounds.getEast()];
  const [from, to] = east - west < 359 ? [west, east].map(onEarth) : [-180, 180];
  const [south, north] = [Math.max(bounds.getSouth(), -90), Math.min(bounds.getNorth(), 90)];
  return [from, south, to, north].map((degrees) => degrees.toFixed(4)).join();
}

/** @param {L.Map} map @param {Preview} preview @param {AbortSignal} signal */
export function paintLights(map, preview, signal) {
  const { work } = preview;
  geocat.pane(map, "lights", 460);
  const labels = map.createPane("changes");
  /** @type {L.Layer | undefined} */
  let layer;
  /** @returns {Lit[]} those whose M changes first, strongest first */
  const lit = () =>
    work.conflicts?.list.flatMap((conflict) =>
      [work.choices[conflict.key] ?? ["mine", "theirs"]]
        .flat()
        .flatMap((side) => conflict[side].effect.points),
    ) ??
    preview.answer?.points ??
    [];
  const label = () => {
    /** @type {L.Point[]} */
    const taken = [];
    const isFree = (/** @type {Lit} */ [x, y]) => {
      const at = map.latLngToLayerPoint([y, onMap(x)]);
      const isNear = (/** @type {L.Point} */ other) =>
        Math.abs(other.x - at.x) < 76 && Math.abs(other.y - at.y) < 24;
      return taken.length < MOST_LABELS && !taken.some(isNear) && taken.push(at);
    };
    const chosen = lit().filter((one) => one[2] !== one[3] && isFree(one));
    fill(
      labels,
      chosen.map(([x, y, old, now]) =>
        placed(map, h("span", { class: "change" }, changeText(old, now)), [onMap(x), y]),
      ),
    );
  };
  const draw = () => {
    const points = lit().toReversed();
    const columns = {
      x: points.map(([x]) => onMap(x)),
      y: points.map(([, y]) => y),
      class: points.map(([, , old, now]) => Number(old !== now)),
    };
    layer?.remove();
    const lights = new geocat.Epicentres(map, columns, LIGHTS);
    L.Util.setOptions(lights, { pane: "lights" });
    layer = lights.addTo(map);
    map.getContainer().classList.toggle("lit", points.length > 0);
    label();
  };
  map.on("zoomend viewreset", label);
  work.watch(() => [preview.answer, work.conflicts, work.choices], draw, signal);
}
