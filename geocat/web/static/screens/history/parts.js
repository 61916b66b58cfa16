// What the list of changes and the dialogs share.

import { h } from "../../shell/dom.js";
import { sentence } from "../../shell/words.js";

/** @typedef {{ change: number, time: string, author: string | null, kind: string,
 *   kind_name: string, reason: string | null, summary: string,
 *   undone_by: number | null }} Change */

/** @param {Change} change */
export function description({ summary, reason, undone_by }) {
  return [h(undone_by ? "s" : "p", {}, sentence(summary)), h("p", { class: "muted" }, reason)];
}

/** @param {number} change @param {string} text @param {Record<string, any>} [attributes] */
export function linkTo(change, text, attributes = {}) {
  return h("a", { href: `#/history?change=${change}`, ...attributes }, text);
}
