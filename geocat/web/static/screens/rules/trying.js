// A calculator: the M that one value would give in the chosen region.

import { get } from "../../shell/api.js";
import { causeOf, isAbort } from "../../shell/dialogs.js";
import { field, fill, h, note, select } from "../../shell/dom.js";
import { formula } from "../../shell/formula.js";
import { number, parseNumber, term, tr } from "../../shell/words.js";
import { conditionsOf } from "./list.js";
import { NO_REGION } from "./sets.js";

/** @typedef {import("./sets.js").Region} Region */
/** @typedef {ReturnType<typeof import("./list.js").ruleList>} Listed */
const PAUSE_MS = 250;
const MOST_PASSED_OVER = 4;

/** @param {import("./sets.js").Details} details @param {AbortSignal} leaving */
export function trying(details, leaving) {
  /** @type {Region} */
  let region;
  /** @type {Listed} */
  let listed;
  let asking = new AbortController();
  let timer = 0;
  const typed = () => h("input", { inputmode: "decimal", autocomplete: "off" });
  const [value, depth, year] = [typed(), typed(), typed()];
  year.value = String(new Date().getFullYear());
  const scale = select(details.scales.map((code) => [code, scaleName(code)]));
  const [zone, agency] = [select([]), select([])];
  const kind = select(["earthquake", "explosion"].map((code) => [code, term(code)]));
  const optional = {
    zone: field(tr("Zone"), zone),
    agency: field(tr("Agency"), agency),
    kind: field(tr("Kind of event"), kind),
  };
  const answer = h("div", { class: "stack", "aria-live": "polite" });
  const form = h(
    "form",
    {
      oninput: () => {
        forget();
        timer = setTimeout(ask, PAUSE_MS);
      },
      onsubmit: (/** @type {Event} */ event) => event.preventDefault(),
    },
    field(tr("Scale"), scale),
    field(tr("Value"), value),
    field(tr("Depth, km"), depth),
    details.is_dated && field(tr("Year"), year),
    Object.values(optional),
  );

  /** An answer never stands beside numbers that it was not made from. */
  function forget() {
    clearTimeout(timer);
    asking.abort();
    listed.mark(null);
    fill(answer);
  }

  async function ask() {
    const numbers = [value, depth, year].map((input) => {
      const parsed = parseNumber(input.value);
      input.ariaInvalid = String(Number.isNaN(parsed));
      return parsed;
    });
    if (numbers.some(Number.isNaN)) {
      return fill(answer, note("warning", tr("Type a number, such as 11.5 or 2.5e16.")));
    }
    if (numbers[0] == null) {
      return fill(
        answer,
        h("p", { class: "muted" }, tr("Type a value to see its M. Nothing is stored.")),
      );
    }
    const sample = {
      ...{ scale: scale.value, value: numbers[0], depth_km: numbers[1], year: numbers[2] },
      ...{ zone: zone.value, agency: agency.value, event_type: kind.value },
      region: region.code === NO_REGION ? null : region.code,
    };
    asking = new AbortController();
    try {
      const signal = AbortSignal.any([asking.signal, leaving]);
      const tried = await get(`rules/${details.id}/try`, sample, signal);
      listed.mark(tried.rule);
      fill(answer, outcome(tried, listed, region, details.symbol));
    } catch (error) {
      if (!isAbort(error)) fill(answer, note("error", causeOf(error)));
    }
  }

  /** Offer only what can matter in the region. @param {Region} chosen @param {Listed} shown */
  function moveTo(chosen, shown) {
    [region, listed] = [chosen, shown];
    const named = listed.rules.flatMap((rule) => [...rule.agencies, ...rule.via_agencies]);
    const agencies = [...new Set(named)].sort();
    offer(zone, tr("none"), Object.entries(region.zones));
    offer(
      agency,
      tr("another"),
      agencies.map((code) => [code, code]),
    );
    optional.zone.hidden = zone.length < 2;
    optional.agency.hidden = agency.length < 2;
    optional.kind.hidden = !listed.rules.some((rule) => rule.event_types.length || rule.via);
    if (optional.kind.hidden) kind.selectedIndex = 0;
    const usual = [region.energy_class, ...listed.rules.map((rule) => rule.scale)];
    if (!value.value)
      scale.value = usual.find((code) => code && details.scales.includes(code)) ?? scale.value;
    forget();
    ask();
  }

  const title = h("h2", {}, tr("Try a value"));
  return { element: h("section", { class: "card stack trying" }, title, form, answer), moveTo };
}

/** @param {string} code */
export function scaleName(code) {
  /** @type {Record<string, string>} */
  const names = {
    M: tr("M as given"),
    M0: tr("M₀, N·m"),
    M0_Nm: tr("M₀, N·m"),
    M0_dyncm: tr("M₀, dyn·cm"),
    Kpi: "Kп",
  };
  return names[code] ?? code;
}

/** @param {HTMLSelectElement} control @param {string} neither @param {string[][]} options */
function offer(control, neither, options) {
  const was = control.value;
  const each = [["", neither], ...options];
  fill(
    control,
    each.map(([value, label]) => h("option", { value, selected: value === was }, label)),
  );
}

/** @param {any} tried @param {Listed} listed @param {Region} region
 * @param {import("./sets.js").Line} symbol */
function outcome(tried, { rules }, region, symbol) {
  const passedOver = rules.filter((rule) => tried.passed_over.includes(rule.number));
  const n = rules.findIndex((rule) => rule.number === tried.rule) + 1;
  const skipped = passedOver
    .slice(0, tried.m == null ? undefined : MOST_PASSED_OVER)
    .map((rule) =>
      h(
        "li",
        { value: rules.indexOf(rule) + 1 },
        formula(rule.formula),
        h("div", {}, conditionsOf(rule, region)),
      ),
    );
  const none = tr("No rule applies, so such an event would have no M. Some formulas need a depth.");
  return [
    tried.m == null
      ? note("warning", none)
      : h(
          "div",
          { class: "result" },
          h(
            "output",
            {},
            formula([...symbol, { text: ` = ${number(tried.m, 1)}`, style: "plain" }]),
          ),
          tried.working.map((/** @type {any} */ line) => h("p", {}, formula(line))),
          h("small", {}, tr("Rule no. {n}; {basis}", { n, basis: term(tried.m_basis) })),
        ),
    skipped.length > 0 &&
      h("div", { class: "skipped" }, h("h3", {}, tr("Did not apply")), h("ol", {}, skipped)),
  ];
}
