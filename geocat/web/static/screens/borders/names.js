// Outlines, places and refusals in plain words.

import { onEarth } from "../../shell/map.js";
import { language, number, sentence, tr } from "../../shell/words.js";

/** @import { Outline, Point } from "./geometry.js" */

export const REFUSALS = {
  crossing: tr("Not there: borders would cross or touch themselves."),
  overlap: tr("Not there: outlines would overlap, or a zone would leave its region."),
  collapse: tr("Not there: nothing would be left of an outline."),
  beyond: tr("Not there: a border cannot be moved past the edge of the map."),
  pole: tr("Not there: a corner cannot be moved to the pole."),
};

/** @param {Outline} outline */
export function nameOf({ code, name_en, name_ru }) {
  return (language === "ru" ? (name_ru ?? name_en) : (name_en ?? name_ru)) ?? code;
}

/** The name for a code; no code means no region. @param {Outline[]} outlines
 * @param {string | null} code */
export function nameIn(outlines, code) {
  const outline = outlines.find((one) => one.code === code);
  return outline ? nameOf(outline) : (code ?? tr("no region"));
}

/** A message of the server, with names in place of codes. @param {Outline[]} outlines
 * @param {string} text */
export function withNames(outlines, text) {
  return text.replace(/[\p{L}\d_-]{3,}/gu, (word) =>
    outlines.some(({ code }) => code === word)
      ? tr("“{name}”", { name: nameIn(outlines, word) })
      : word,
  );
}

/** @param {Outline[]} outlines @param {{ kind: string, code: string, cause: string }} fault */
export function faultText(outlines, { kind, code, cause }) {
  const name = nameIn(outlines, code);
  if (kind === "doubled name") return sentence(withNames(outlines, cause));
  if (kind !== "nothing left") return `${name}: ${withNames(outlines, cause)}`;
  return tr("Nothing would be left of “{name}”. If that is meant, remove it first.", { name });
}

/** @param {number} degrees */
export function degreesText(degrees) {
  return number(Number(degrees.toFixed(6)));
}

/** A longitude as catalogues write it, where 180° is east. @param {number} x */
export function longitudeOf(x) {
  return x === 180 ? x : onEarth(x);
}

/** @param {Point} point */
export function placeText([x, y]) {
  const east = longitudeOf(x);
  const [across, along] = [y, east].map((value) => ({ degrees: degreesText(Math.abs(value)) }));
  return [
    y < 0 ? tr("{degrees}°S", across) : tr("{degrees}°N", across),
    east < 0 ? tr("{degrees}°W", along) : tr("{degrees}°E", along),
  ].join(" ");
}
