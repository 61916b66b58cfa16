// Corners as people type them, or paste them from Excel or the yearbook.

import { WEST } from "./geometry.js";

/** @import { Point } from "./geometry.js" */
const NUMBER = String.raw`\d+(?:[.,]\d+)?`;
const MINUTES = String.raw`(?:\s*(${NUMBER})\s*['′](?:\s*(${NUMBER})\s*(?:["″]|''))?)?`;
const SIDE = String.raw`[NSEWЕ]|[сю]\.?\s*ш\.?|[вз]\.?\s*д\.?`;
const DEGREES = String.raw`([+-]?)(${NUMBER})(?:\s*[°º]${MINUTES})?(?:\s*(${SIDE}))?`;
const [LATITUDE, LONGITUDE] = [/^[NSсю]/i, /^[EWЕвз]/i];

/** NaN if the text is not a value of that axis.
 * @param {string} typed @param {"latitude" | "longitude"} axis */
export function parseDegrees(typed, axis) {
  const found = plain(typed).match(new RegExp(`^${DEGREES}$`, "i"));
  if (!found) return NaN;
  const [, sign, degrees, minutes = "0", seconds = "0", side] = found;
  const [d, m, s] = [degrees, minutes, seconds].map((text) => Number(text.replace(",", ".")));
  const fitsSide = !side || (!sign && (axis === "latitude" ? LATITUDE : LONGITUDE).test(side));
  const size = d + m / 60 + s / 3600;
  if (!fitsSide || m >= 60 || s >= 60 || size > (axis === "latitude" ? 90 : 360)) return NaN;
  const value = sign === "-" || /^[SWюз]/i.test(side ?? "") ? -size : size;
  const onMap = axis === "latitude" ? value : value - 360 * Math.floor((value - WEST) / 360);
  return Number(onMap.toFixed(9));
}

/** A corner to a line, latitude first unless a heading says otherwise; or many to a line, as in
 * "45N-140E 56N-140E". `bad` is the first line that is neither.
 * @param {string} text @returns {{ corners: Point[], bad?: { line: number, text: string } }} */
export function parseCorners(text) {
  /** @type {Point[]} */
  const corners = [];
  let longitudeFirst = false;
  for (const [i, line] of text.split(/\r?\n/).map(plain).entries()) {
    if (!/\d/.test(line) && (!line || !corners.length)) {
      longitudeFirst ||= /(lon|долг|λ|\bx\b).*(lat|шир|φ|\by\b)/i.test(line);
      continue;
    }
    const found =
      cornersIn(line, corners.length + 1, longitudeFirst) ?? pairsIn(line, longitudeFirst);
    if (!found) return { corners, bad: { line: i + 1, text: line } };
    corners.push(...found);
  }
  if (corners.length > 1 && String(corners[0]) === String(corners.at(-1))) corners.pop();
  return { corners };
}

/** @param {string} line @param {number} position of its first corner, from 1
 * @param {boolean} longitudeFirst @returns {Point[] | null} */
function cornersIn(line, position, longitudeFirst) {
  // A dash right after a value joins it to the next, and is no minus.
  const spaced = line.replace(/(?<=[^\s;,(])-|\s-\s/g, " ");
  const values = new RegExp(DEGREES, "gi");
  if (/[^\s;,.()]/.test(spaced.replace(values, ""))) return null;
  const cells = [...(spaced.match(values) ?? [])];
  if (cells.length === 3 && cells[0] === String(position)) cells.shift(); // the row's number
  // Bare numbers in several columns could be anything, such as degrees and minutes.
  const isClear = cells.length === 2 || cells.every((cell) => /[^\d.,+-]/.test(cell));
  if (!cells.length || cells.length % 2 || !isClear) return null;
  /** @type {Point[]} */
  const corners = [];
  for (let i = 0; i < cells.length; i += 2) {
    const [first, second] = cells.slice(i, i + 2);
    const [y, x] = longitudeFirst || /[EWЕвз]/i.test(first) ? [second, first] : [first, second];
    corners.push([parseDegrees(x, "longitude"), parseDegrees(y, "latitude")]);
  }
  return corners.flat().some(Number.isNaN) ? null : corners;
}

/** Bare numbers in pairs, as in "44 80; 44 99; 50 99".
 * @param {string} line @param {boolean} longitudeFirst @returns {Point[] | null} */
function pairsIn(line, longitudeFirst) {
  const pairs = line.split(";").filter((pair) => pair.trim());
  const found = pairs.map((pair) => cornersIn(pair, NaN, longitudeFirst) ?? []);
  return found.length && found.every(({ length }) => length === 1) ? found.flat() : null;
}

/** @param {string} text */
function plain(text) {
  return text.replace(/[−–—]/g, "-").trim();
}
