// Fitting a relation between two scales to the stored earthquakes, and making a rule of it.

import { address, download, get, post } from "../../shell/api.js";
import { causeOf, isAbort } from "../../shell/dialogs.js";
import { button, field, fill, h, note, select } from "../../shell/dom.js";
import { followJob } from "../../shell/jobs.js";
import { table } from "../../shell/table.js";
import { language, number, parseNumber, sentence, tr } from "../../shell/words.js";

/** @returns {Record<string, string>} */
const methods = () => ({
  orthogonal: tr("Orthogonal line"),
  ols: tr("Least squares line"),
  offset: tr("Line of slope 1"),
  exponential: tr("Exponential curve"),
  "two-segment": tr("Two segments"),
});

/** @param {AbortSignal} signal */
export async function fitting(signal) {
  /** @type {{ scales: string[], regions: { code: string, name: string }[] }} */
  const { scales, regions } = await get("rules/form", {}, signal);
  /** @param {string} value */
  const scale = (value) =>
    select(
      scales.map((one) => [one, one]),
      { value },
    );
  const [x, y] = [scale("ML"), scale("Mw")];
  const method = select(Object.entries(methods()));
  const region = select([["", tr("All regions")]]);
  region.append(...regions.map(({ code, name }) => new Option(name, code)));
  const depths = [0, 1].map(() => h("input", { inputmode: "decimal", size: 8 }));
  const weights = h("input", { type: "checkbox" });
  const result = h("div", { class: "stack" });
  let edits = 0;

  /** A fit never stands beside settings that it was not made with. */
  function changed() {
    edits++;
    fill(result);
  }

  async function fit() {
    const [min_depth, max_depth] = depths.map(({ value }) => parseNumber(value));
    if ([min_depth, max_depth].some(Number.isNaN))
      return fill(result, note("error", tr("A depth must be a number.")));
    const wanted = {
      ...{ x: x.value, y: y.value, method: method.value, weights: weights.checked },
      ...{ region: region.value || null, min_depth, max_depth, lang: language },
    };
    const asked = ++edits;
    const progress = h("div");
    fill(result, progress);
    try {
      const job = await followJob(tr("Fitting"), post("rules/fit/preview", wanted), progress);
      if (asked === edits) fill(result, report(job, wanted.method));
    } catch (error) {
      if (asked === edits) fill(result, !isAbort(error) && note("error", causeOf(error)));
    }
  }

  const how = tr(
    "The fit uses the stored earthquakes that have reported values on both scales. Nothing is stored until you switch to the new set.",
  );
  const controls = h(
    "div",
    { class: "row", oninput: changed },
    field(tr("From the scale"), x),
    field(tr("To the scale"), y),
    field(tr("Method"), method),
    field(tr("Region"), region),
    field(tr("Depth from, km"), depths[0]),
    field(tr("Depth to, km"), depths[1]),
    h("label", {}, weights, " ", tr("Weight by σ")),
    button(tr("Fit"), fit, { class: "primary" }),
  );
  return [h("section", { class: "card stack" }, controls, h("small", {}, how)), result];
}

/** @param {Record<string, any>} fit */
function coefficients(fit) {
  const names = {
    slope: tr("slope"),
    intercept: tr("intercept"),
    corner: tr("corner at"),
    upper_slope: tr("slope above it"),
    upper_intercept: tr("intercept above it"),
    ...{ a: "a", b: "b", c: "c" },
  };
  return Object.entries(names)
    .filter(([key]) => fit[key] != null)
    .map(([key, name]) => {
      const error = fit[`${key}_error`];
      const value = h("span", {}, number(fit[key], 3), error > 0 && ` ± ${number(error, 3)}`);
      return h("div", {}, name, " ", value);
    });
}

/** @param {import("../../shell/jobs.js").Job} job @param {string} method */
function report({ id, result }, method) {
  const { fits, notes, warnings, rules, refusal } = result;
  /** @type {import("../../shell/table.js").Column<any>[]} */
  const columns = [
    {
      title: tr("Method"),
      cell: (one) => h(one.method === method ? "b" : "div", {}, methods()[one.method]),
    },
    { title: tr("Coefficients"), cell: (one) => h("div", {}, coefficients(one)) },
    { title: "σ", numeric: true, cell: (one) => number(one.sigma, 3) },
  ];
  const href = `#/rules?tab=compare&new=${rules}`;
  const actions = h(
    "div",
    { class: "row" },
    rules && h("a", { href, class: "button" }, tr("See what the rule would change")),
    rules && button(tr("Download the rule file"), () => download(`rules/${rules}/file`)),
    button(tr("Download the figure"), () => download(`jobs/${id}/files/fit.pdf`)),
  );
  const figure = h("img", {
    src: address(`jobs/${id}/files/fit.png`),
    alt: tr("The pairs, the fits and their residuals"),
  });
  return [
    warnings.map((/** @type {string} */ text) => note("warning", sentence(text))),
    refusal && note("info", sentence(refusal)),
    h(
      "section",
      { class: "card stack" },
      actions,
      h("div", { class: "fitted" }, figure, table(tr("Coefficients"), columns, fits)),
      notes.map((/** @type {string} */ text) => h("small", {}, sentence(text))),
    ),
  ];
}
