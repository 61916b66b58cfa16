// A Leaflet map with the base map, outlines and symbols of the folium maps.

import { get } from "./api.js";
import { isAbort } from "./dialogs.js";
import { h } from "./dom.js";
import { count, term, tr } from "./words.js";

const POLAR_MERIDIAN = 100;
const LEAST_ZOOM_FOR_NAMES = 2.5; // below it, a name is wider than its region
const WEST = -25; // the world is cut in the Atlantic, so that 180° is in one piece
/** @type {Map<string, Promise<any>>} */
const grounds = new Map();

/** The classes of M, weakest first and "no M" last.
 * @type {{ label: string, colour: string, radius: number, start: number | null }[]} */
export const classes = await get("drawing/classes");

/** The position among `classes` of an M as it is shown. @param {number | null | undefined} m */
export function classOf(m) {
  if (m == null) return classes.length - 1;
  return classes.filter(({ start }) => start !== null && m >= start).length;
}

/** A longitude as the map has it, from −25 to 335. @param {number} longitude */
export function onMap(longitude) {
  return longitude - 360 * Math.floor((longitude - WEST) / 360);
}

/** A longitude as the catalogue has it, from −180 to 180. @param {number} longitude */
export function onEarth(longitude) {
  return longitude - 360 * Math.round(longitude / 360);
}

/** A map in `container`, which must be on the page and have a size. It shows northern Eurasia, and
 * is removed when `signal` aborts. To change `polar`, make another.
 * @param {HTMLElement} container @param {AbortSignal} signal
 * @param {{ polar?: boolean, outlines?: boolean } & L.MapOptions} [options] */
export function createMap(container, signal, { polar = false, outlines = true, ...options } = {}) {
  const map = L.map(container, {
    crs: geocat.crs(polar ? POLAR_MERIDIAN : null),
    zoomControl: false,
    // Leaflet fails if a map is removed in the middle of a zoom's animation.
    zoomAnimation: false,
    zoomSnap: 0.25,
    minZoom: 1,
    maxZoom: 13,
    ...options,
  });
  container.role = "application";
  container.ariaLabel ??= tr("Map");
  map.attributionControl.setPrefix("Leaflet").addAttribution(term("Coasts: GSHHG"));
  L.control.zoom({ zoomInTitle: tr("Zoom in"), zoomOutTitle: tr("Zoom out") }).addTo(map);
  if (polar) map.setView([72, POLAR_MERIDIAN], 2);
  else map.fitBounds(L.latLngBounds([38, 20], [76, 192]));
  const resizing = new ResizeObserver(() => map.invalidateSize());
  resizing.observe(container);
  signal.addEventListener("abort", () => {
    resizing.disconnect();
    map.remove();
  });
  const judgeRoom = () => container.classList.toggle("far", map.getZoom() < LEAST_ZOOM_FOR_NAMES);
  map.on("zoom", judgeRoom);
  judgeRoom();
  keepGround(map, polar, signal);
  if (outlines) {
    get("drawing/outlines", {}, signal).then(({ outlines, ...style }) => {
      if (!signal.aborted) geocat.drawOutlines(map, outlines, style);
    });
  }
  return map;
}

/** Draw the coasts, and draw them again in more detail as the person zooms in.
 * @param {L.Map} map @param {boolean} polar @param {AbortSignal} signal */
function keepGround(map, polar, signal) {
  let wanted = "";
  /** @type {L.Layer[]} */
  const drawn = [];
  /** @param {L.LayerEvent} event */
  const collect = ({ layer }) => drawn.push(layer);
  const draw = async () => {
    if (signal.aborted) return;
    const path = `drawing/ground${groundQuery(map, polar)}`;
    if (path === wanted) return;
    wanted = path;
    if (!grounds.has(path)) grounds.set(path, get(path));
    const base = await grounds.get(path)?.catch((error) => {
      grounds.delete(path);
      wanted = "";
      if (!isAbort(error)) throw error;
    });
    if (path !== wanted || signal.aborted) return;
    for (const layer of drawn.splice(0).reverse()) layer.remove();
    map.getPane("ground")?.remove();
    map.on("layeradd", collect);
    geocat.drawBase(map, base);
    if (map.getPane("cells")) drawShoresAbove(map, base);
    map.off("layeradd", collect);
  };
  // A screen sets its own view right after making the map, and only that view needs coasts.
  map.on("moveend", () => queueMicrotask(draw));
  queueMicrotask(draw);
}

/** A grid's cells would hide the coasts. @param {L.Map} map @param {any} base */
function drawShoresAbove(map, { shores, units }) {
  map.getPane("shores")?.remove();
  const style = { ...geocat.pane(map, "shores", 395), color: "#33495a", weight: 0.8 };
  L.polyline(geocat.decodePaths(shores, units), style).addTo(map);
}

/** Windows lie on a grid, so that small pans need no new one. @param {L.Map} map
 * @param {boolean} polar */
function groundQuery(map, polar) {
  const bounds = map.getBounds();
  const width = bounds.getEast() - bounds.getWest();
  if (polar || map.getZoom() < 5.5 || width > 45) return `?polar=${polar}`;
  const { lat, lng } = bounds.getCenter();
  const reach = width > 12 ? 36 : 10;
  /** @param {number} degrees */
  const snapped = (degrees) => (Math.round((degrees * 2) / reach) * reach) / 2;
  return Math.abs(lng - 155) > 200 ? "" : `?reach=${reach}&x=${snapped(lng)}&y=${snapped(lat)}`;
}

/** Events on one canvas, the strongest on top. `at` gives those under a click, strongest first.
 * @template {{ latitude: number | null, longitude: number | null, m?: number | null }} Row
 * @param {L.Map} map @param {Row[]} events */
export function drawEpicentres(map, events) {
  const shown = events.filter(({ latitude }) => latitude != null);
  shown.sort((a, b) => (a.m ?? -99) - (b.m ?? -99));
  const columns = {
    x: shown.map(({ longitude }) => onMap(Number(longitude))),
    y: shown.map(({ latitude }) => latitude),
    class: shown.map(({ m }) => classOf(m)),
  };
  const layer = new geocat.Epicentres(map, columns, classes).addTo(map);
  return {
    remove: () => void layer.remove(),
    /** @param {L.Point} layerPoint @returns {Row[]} */
    at: (layerPoint) => layer.at(layerPoint).map((/** @type {number} */ i) => shown[i]),
  };
}

/** Show these places whole. @param {L.Map} map
 * @param {{ latitude: number | null, longitude: number | null }[]} places */
export function fitPlaces(map, places, maxZoom = 7) {
  const known = places.filter(({ latitude }) => latitude != null);
  const points = known.map((one) => L.latLng(Number(one.latitude), onMap(Number(one.longitude))));
  if (points.length)
    map.fitBounds(L.latLngBounds(points), { maxZoom, padding: [30, 30], animate: false });
}

/** A class's symbol, for a legend or a table. @param {number} index */
export function classSymbol(index, symbols = classes) {
  return h("span", { class: "symbol" }, geocat.symbol(symbols[index]).canvas);
}

/** The classes, strongest first. @param {number[]} [counts] of the events in each */
export function legend(counts, symbols = classes) {
  const noM = classes.length - 1;
  const order = [...[...Array(noM).keys()].reverse(), ...(counts?.[noM] ? [noM] : [])];
  /** @param {number} i */
  const row = (i) =>
    h(
      "li",
      {},
      classSymbol(i, symbols),
      classes[i].label,
      counts && h("span", { class: "muted" }, count(counts[i])),
    );
  return h("div", { class: "legend" }, h("b", {}, "M"), h("ul", {}, order.map(row)));
}
