// Two rule sets side by side on the catalogue, and switching to one of them.

import { ApiError } from "../../shell/api.js";
import { ask, causeOf, isAbort, notify } from "../../shell/dialogs.js";
import { button, field, fill, h, note, select } from "../../shell/dom.js";
import { rememberQuery, reopen } from "../../shell/route.js";
import { tr } from "../../shell/words.js";
import { effectOf, putInUse } from "./effect.js";
import { IN_USE, optionsOf, titleOf, upload } from "./sets.js";

/** @typedef {import("./sets.js").Summary} Summary */

/** @param {Summary[]} sets @param {URLSearchParams} query @param {AbortSignal} signal */
export function comparing(sets, query, signal) {
  const [inUse] = sets;
  /** @param {string | null} wanted */
  const named = (wanted) => sets.find(({ id }) => id === wanted);
  const sibling = sets.find(
    ({ name, layer }) => name !== inUse.name && layer === inUse.layer && name.startsWith(layer),
  );
  const old = select(optionsOf(sets), {
    value: (named(query.get("old")) ?? inUse).id,
    onchange: reset,
  });
  const next = select(optionsOf(sets), {
    value: (named(query.get("new")) ?? sibling ?? sets[1]).id,
    onchange: reset,
  });
  const picker = h("input", {
    type: "file",
    accept: ".toml",
    multiple: true,
    hidden: true,
    onchange: send,
  });
  const result = h("div", { class: "stack" });
  const chosen = () => /** @type {Summary} */ (named(next.value));
  /** @type {number | undefined} */
  let previewedAt;
  const use = button(tr("Switch to the second set…"), () =>
    switchTo(chosen(), inUse, previewedAt, signal),
  );
  const warnings = h("div", { class: "stack" });

  function reset() {
    rememberQuery({
      tab: "compare",
      old: old.value === IN_USE ? null : old.value,
      new: next.value,
    });
    use.hidden = next.value === IN_USE;
    previewedAt = undefined;
    fill(
      warnings,
      chosen().warnings?.map((text) => note("warning", text)),
    );
    warnings.hidden = !warnings.children.length;
    const hint = tr(
      "Compare the sets to see which events would change. Nothing is stored until you switch.",
    );
    fill(result, h("p", { class: "muted" }, hint));
  }

  async function send() {
    const files = [...(picker.files ?? [])];
    picker.value = ""; // so that the same file, once mended, can be chosen again
    if (!files.length) return;
    try {
      const set = await upload(files);
      rememberQuery({ tab: "compare", new: set.id });
      if (!set.warnings?.length)
        notify(tr("The file has no faults. Now compare it with the set in use."));
      if (!signal.aborted) reopen();
    } catch (error) {
      const advice = h(
        "b",
        {},
        tr("The rule file was not accepted. Mend it, and upload it again."),
      );
      fill(result, note("error", advice, "\n", causeOf(error)));
    }
  }

  async function compare() {
    fill(result);
    old.disabled = next.disabled = true;
    try {
      const headings = [tr("M by the first"), tr("M by the second")];
      const effect = await effectOf(old.value, next.value, headings, result);
      previewedAt = effect.previewedAt;
      fill(result, effect.element);
    } catch (error) {
      if (isAbort(error)) reset();
      else fill(result, note("error", causeOf(error)));
    }
    old.disabled = next.disabled = false;
  }

  reset();
  const read = () => (location.hash = `#/rules?set=${next.value}`);
  const how = tr(
    "To give a region its formulas, use “Change a region's rules”. For other changes, download a rule file under “Formulas”, edit it, and upload it here with any files that it refers to. The first rule that applies wins, so put a region's section above the general and fallback ones, not at the end.",
  );
  return [
    h(
      "section",
      { class: "card stack" },
      h(
        "div",
        { class: "row" },
        field(tr("First set"), old),
        field(tr("Second set"), next),
        button(tr("Compare"), compare, { class: "primary" }),
        use,
      ),
      h(
        "div",
        { class: "row" },
        button(tr("Upload a rule file…"), () => picker.click()),
        picker,
        button(tr("Read the second set's formulas"), read, { class: "quiet" }),
      ),
      h("small", {}, how),
    ),
    warnings,
    result,
  ];
}

/** @param {Summary} set @param {Summary} inUse @param {number | undefined} previewedAt
 * @param {AbortSignal} signal */
async function switchTo(set, inUse, previewedAt, signal) {
  const reason = h("input", { maxlength: 500 });
  const otherLayer = tr("This set has other regions, so maps and the yearbook will show those.");
  const isSure = await ask({
    title: tr("Switch to “{title}”?", { title: titleOf(set) }),
    body: [
      h(
        "p",
        {},
        tr(
          "M will be computed again for every event, for all who use this catalogue. Imported values and corrections stay as they are.",
        ),
      ),
      set.layer !== inUse.layer && note("info", otherLayer),
      h("p", {}, tr("The set now in use stays under “Earlier sets”, and can be restored.")),
      field(tr("Reason"), reason, tr("It is kept on record, with your name.")),
    ],
    confirm: tr("Switch"),
    submit: () => true,
  });
  if (!isSure) return;
  try {
    const { version } = inUse;
    await putInUse(set, { version, reason: reason.value.trim(), previewed_at: previewedAt });
  } catch (error) {
    if (error instanceof ApiError && error.status === 409) reopen();
    throw error;
  }
  notify(tr("“{title}” is now in use.", { title: titleOf(set) }));
  if (!signal.aborted) location.hash = "#/rules";
}
