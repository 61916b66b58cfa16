// Merging: a preview first, and then just what it showed.

import { get, post } from "../../shell/api.js";
import { ask } from "../../shell/dialogs.js";
import { button, field, fill, h, note } from "../../shell/dom.js";
import { followJob } from "../../shell/jobs.js";
import { table } from "../../shell/table.js";
import { count, number, parseNumber, time, tr } from "../../shell/words.js";

const WINDOWS = {
  seconds: tr("In time, s"),
  km: tr("In place, km"),
  magnitude: tr("In magnitude"),
  early_seconds: tr("Before 1964, s"),
  early_km: tr("Before 1964, km"),
  historical_seconds: tr("Before 1900, s"),
  historical_km: tr("Before 1900, km"),
};

/** @returns {Promise<import("./actions.js").Done | undefined>} */
export async function merge() {
  const stored = (await get("merge")).windows;
  const inputs = Object.entries(WINDOWS).map(([name, label]) => {
    const input = h("input", { value: number(stored[name]), inputmode: "decimal" });
    return { name, label, input };
  });
  const typed = () => {
    const pairs = inputs.map(({ name, label, input }) => {
      const value = parseNumber(input.value) ?? NaN;
      if (value > 0 && value <= 86400) return [name, value];
      throw new Error(tr("{label}: type a number above 0, and at most 86400.", { label }));
    });
    return Object.fromEntries(pairs);
  };
  const [shown, progress] = [h("div", { class: "stack" }), h("div")];
  const title = tr("Merge the solutions of each earthquake");
  let previewed = { windows: {}, version: "" };
  /** @param {HTMLElement} [place] */
  const preview = async (place) => {
    const windows = typed();
    const { result } = await followJob(title, post("merge", { dry_run: true, windows }), place);
    previewed = { windows, version: result.version };
    fill(shown, outcome(result));
  };
  let mayBeMerged = false; // a try was stopped, or its answer lost
  const submit = async () => {
    if (JSON.stringify(typed()) === JSON.stringify(previewed.windows)) {
      try {
        const { result } = await followJob(title, post("merge", previewed), progress);
        return { text: tr("Merged. Events: {before} → {after}", counts(result)) };
      } catch (error) {
        if (/** @type {any} */ (error).status !== 409) {
          mayBeMerged = true;
          throw error;
        }
      }
    }
    await preview(progress);
    if (mayBeMerged) {
      throw new Error(
        tr(
          "Your earlier try may have merged the events. The new preview shows what is left to do.",
        ),
      );
    }
    throw new Error(
      tr(
        "The limits or the catalogue have changed, so nothing was merged. Look at the new preview, and confirm again.",
      ),
    );
  };
  const again = () => preview(progress).catch((error) => fill(shown, note("error", error.message)));

  await preview();
  const limits = h(
    "details",
    {},
    h("summary", {}, tr("How far apart solutions of one earthquake can be")),
    h(
      "div",
      { class: "values" },
      inputs.map(({ label, input }) => field(label, input)),
    ),
    button(tr("Renew the preview"), again),
  );
  const body = h("div", { class: "stack merging" }, shown, limits, progress);
  const done = ask({ title, body, confirm: tr("Merge"), submit });
  /** @type {HTMLElement} */ (document.querySelector("dialog .primary")).focus();
  return done;
}

/** @param {any} result */
function counts(result) {
  return { before: count(result.events_before), after: count(result.events_after) };
}

/** @param {any} result of a dry run */
function outcome(result) {
  if (!result.moved) {
    return [
      note(
        "good",
        tr(
          "No solution would change its event. Merging will only mark the imports as checked, and apply the order of agencies.",
        ),
      ),
    ];
  }
  /** @param {number} id */
  const link = (id) => h("a", { href: `#/event/${id}`, target: "_blank" }, id);
  /** @type {import("../../shell/table.js").Column<any>[]} */
  const columns = [
    { title: tr("Time, UTC"), cell: (row) => time(row.time) },
    { title: tr("Agency"), cell: (row) => row.agency },
    { title: tr("Latitude"), cell: (row) => number(row.latitude, 2), numeric: true },
    { title: tr("Longitude"), cell: (row) => number(row.longitude, 2), numeric: true },
    { title: tr("From event"), cell: (row) => link(row.old_event_id), numeric: true },
    { title: tr("To event"), cell: (row) => link(row.event_id), numeric: true },
  ];
  const part = { shown: count(result.moves.length), total: count(result.moved) };
  return [
    h("p", { class: "worked" }, tr("Events: {before} → {after}", counts(result))),
    h("p", {}, tr("Nothing is stored yet. Every solution is kept, and editors' decisions hold.")),
    table(tr("Solutions that change event"), columns, result.moves),
    result.moved > result.moves.length && h("small", {}, tr("The first {shown} of {total}", part)),
  ];
}
