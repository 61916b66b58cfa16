// The rule sets that can be chosen: the one in use, the built-in ones, earlier ones and uploads.

import { ApiError, get, post } from "../../shell/api.js";
import { notify } from "../../shell/dialogs.js";
import { tr } from "../../shell/words.js";

/** @typedef {import("../../shell/formula.js").Line} Line */
/** @typedef {{ id: string, name: string, title: string, version: string, is_builtin: boolean,
 *   is_upgraded: boolean, layer: string, scale: string, cite: string,
 *   warnings?: string[] }} Summary */
/** @typedef {{ number: number, section: string, scale: string, formula: Line, conditions: Line[],
 *   regions: string[], zones: string[], agencies: string[], event_types: string[],
 *   via: string | null, via_agencies: string[],
 *   sigma: number | null, basis: string, cite: string, note: string,
 *   events_by_region: Record<string, number> }} Rule */
/** @typedef {{ code: string, name: string, zones: Record<string, string>,
 *   energy_class: string | null, events: number, no_m: number }} Region */
/** @typedef {Summary & { home: string[], scales: string[], is_dated: boolean,
 *   symbol: Line, regions: Region[], rules: Rule[] }} Details */

export const IN_USE = "db";
export const NO_REGION = "no region";
/** @type {Summary[]} */
const uploads = [];

/** The set in use comes first. `wanted` is the id of one that a link names.
 * @param {AbortSignal} signal @param {string | null} [wanted] @returns {Promise<Summary[]>} */
export async function knownSets(signal, wanted) {
  /** @type {Summary[]} */
  const sets = await get("rules", {}, signal);
  sets.push(...uploads.filter(({ id, version }) => id === wanted || version !== sets[0].version));
  if (wanted && !sets.some(({ id }) => id === wanted)) {
    try {
      sets.push(await get(`rules/${encodeURIComponent(wanted)}/check`, {}, signal));
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      notify(error.message, "warning");
    }
  }
  return sets;
}

/** @param {File[]} files @returns {Promise<Summary>} */
export async function upload(files) {
  const form = new FormData();
  for (const file of files) form.append("files", file);
  const set = await post("rules/uploads", form);
  const earlier = uploads.findIndex(({ name }) => name === set.name);
  uploads.splice(earlier < 0 ? uploads.length : earlier, 1, set);
  return set;
}

/** An edited copy often keeps its original's title. @param {Summary} set */
export function titleOf({ title, is_builtin, is_upgraded }) {
  if (is_upgraded) return tr("{title} (an earlier copy)", { title });
  return is_builtin ? title : tr("{title} (your own)", { title });
}

/** @param {Summary[]} sets @returns {[string, string][]} */
export function optionsOf(sets) {
  return sets.map((set) => {
    const title = titleOf(set);
    const [, n] = set.id.match(/^before-(\d+)$/) ?? [];
    if (n) return [set.id, tr("{title} — until change {n}", { title, n })];
    return [set.id, set.id === IN_USE ? tr("{title} — in use", { title }) : title];
  });
}
