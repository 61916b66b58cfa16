// One rule of the form, with how geocat reads it.

import { get } from "../../shell/api.js";
import { causeOf, isAbort } from "../../shell/dialogs.js";
import { field, fill, h, select } from "../../shell/dom.js";
import { formula } from "../../shell/formula.js";
import { number, parseNumber, sentence, term, tr } from "../../shell/words.js";
import { scaleName } from "./trying.js";

/** `sigma` is text while it is typed.
 * @typedef {{ scale: string, formula: string, limits?: string, sigma?: number | string | null,
 *   source?: string, zones?: string[], agencies?: string[], event_types?: string[],
 *   fallback?: boolean, note?: string, via?: string, section?: string }} Entry */
/** @typedef {{ scales: string[], gives: string, zones: Record<string, string>,
 *   changed: () => void, signal: AbortSignal }} Setting */
const PAUSE_MS = 250;

/** As the server takes it. @param {Entry} entry @param {number} position */
export function forSending(entry, position) {
  const sigma = typeof entry.sigma === "string" ? parseNumber(entry.sigma) : entry.sigma;
  if (Number.isNaN(sigma)) {
    throw new Error(tr("Rule {n}: σ must be a number, such as 0.2.", { n: position + 1 }));
  }
  return { ...entry, sigma };
}

/** The controls write into `entry`. @param {Entry} entry @param {Setting} setting */
export function entryControls(entry, { scales, gives, zones, changed, signal }) {
  const reading = h("div", { class: "reading", "aria-live": "polite" });
  let asking = new AbortController();
  let timer = 0;

  async function read() {
    if (!entry.formula.trim()) return;
    asking = new AbortController();
    const typed = { scale: entry.scale, formula: entry.formula, limits: entry.limits, gives };
    try {
      const stop = AbortSignal.any([asking.signal, signal]);
      const { lines, problem } = await get("rules/form/reading", typed, stop);
      if (problem) throw new Error(problem);
      fill(
        reading,
        lines.map((/** @type {any} */ line, n = 0) => [n ? "; " : "", formula(line)]),
      );
    } catch (error) {
      if (!isAbort(error)) fill(reading, h("span", { class: "problem" }, sentence(causeOf(error))));
    }
  }

  /** @template {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control
   * @param {keyof Entry} key @param {Control} control
   * @param {(control: Control) => unknown} [valueOf] */
  function bound(key, control, valueOf = ({ value }) => value) {
    control.addEventListener("input", () => {
      Object.assign(entry, { [key]: valueOf(control) });
      changed();
      if (!["scale", "formula", "limits"].includes(key)) return;
      clearTimeout(timer);
      asking.abort();
      fill(reading);
      timer = setTimeout(read, PAUSE_MS);
    });
    return control;
  }

  /** It grows with its text. @param {"formula" | "limits" | "source" | "note"} key
   * @param {string} [placeholder] */
  const text = (key, placeholder) =>
    bound(key, h("textarea", { rows: 1, spellcheck: "false", placeholder, value: entry[key] }));

  /** A rule from a file may name several at once. @param {"zones" | "event_types"} key
   * @param {string} any @param {string[]} codes @param {(code: string) => string} nameOf */
  function oneOf(key, any, codes, nameOf) {
    const value = (entry[key] ?? []).join();
    const options = [...new Set(["", ...codes, value])].map(
      (joined) =>
        /** @type {[string, string]} */ ([
          joined,
          joined ? joined.split(",").map(nameOf).join(", ") : any,
        ]),
    );
    return bound(key, select(options, { value }), (one) => one.value.split(",").filter(Boolean));
  }

  const scale = select(
    scales.map((code) => [code, scaleName(code)]),
    { value: entry.scale },
  );
  const sigma = h("input", {
    inputmode: "decimal",
    value: typeof entry.sigma === "string" ? entry.sigma : number(entry.sigma),
  });
  const agencies = h("input", { value: entry.agencies?.join(", "), placeholder: tr("any agency") });
  const fallback = h("input", { type: "checkbox", checked: entry.fallback });
  const isNarrowed = [entry.zones, entry.agencies, entry.event_types, entry.note].some(
    (some) => some?.length,
  );
  const more = h(
    "details",
    { open: isNarrowed || entry.fallback || Boolean(entry.via) },
    h("summary", {}, tr("Zone, agency, kind of event")),
    h(
      "div",
      { class: "row" },
      Object.keys(zones).length > 0 &&
        field(
          tr("Zone"),
          oneOf("zones", tr("the whole region"), Object.keys(zones), (code) => zones[code]),
        ),
      field(
        tr("Agency"),
        bound("agencies", agencies, ({ value }) => value.split(/[\s,;]+/).filter(Boolean)),
      ),
      field(
        tr("Kind of event"),
        oneOf("event_types", tr("any kind"), ["earthquake", "explosion"], term),
      ),
      h("div", { class: "grow" }, field(tr("Remark"), text("note"))),
      h(
        "label",
        {},
        bound("fallback", fallback, ({ checked }) => checked),
        " ",
        tr("A fallback rule"),
      ),
    ),
    entry.via &&
      h("small", {}, tr("Its input is the result of the set “{title}”", { title: entry.via })),
  );
  read();
  return {
    fields: [
      field(tr("Scale"), bound("scale", scale)),
      field(tr("Formula"), text("formula")),
      field(tr("Limits"), text("limits")),
      field("σ", bound("sigma", sigma)),
      field(tr("Source of the formula"), text("source")),
    ],
    below: [reading, more],
  };
}
