// Undoing a change: first what it would do, then the reason.

import { ApiError, post } from "../../shell/api.js";
import { askReason, modal, notify } from "../../shell/dialogs.js";
import { button, h, note } from "../../shell/dom.js";
import { followJob } from "../../shell/jobs.js";
import { reopen } from "../../shell/route.js";
import { table } from "../../shell/table.js";
import { localTime, sentence, tr, trn } from "../../shell/words.js";
import { fieldName, fieldValue } from "../event/differences.js";
import { description, linkTo } from "./parts.js";

/** @typedef {import("./parts.js").Change} Change */
/** @typedef {{ event_id: number, field: string, old: string | null, new: string | null }} Difference */
/** @typedef {{ version: number, in_the_way: Change | null, summary: string, warnings: string[],
 *   events: number, differences: Difference[], has_more: boolean,
 *   region_names: Record<string, string> }} Preview */

/** @param {Change} change @param {() => unknown} renew shows the history as it is now */
export async function undo(change, renew) {
  const address = location.hash;
  try {
    /** @type {string | undefined} */
    let remark;
    do {
      const started = post(`history/${change.change}/undo/preview`);
      const { result } = await followJob(tr("Finding what the undo would change"), started);
      if (location.hash !== address) return;
      if (result.in_the_way) return showObstacle(change, result);
      const outcome = await confirmUndo(change, result, remark);
      if (!outcome) return;
      remark = outcome.conflict;
    } while (remark);
  } catch (error) {
    if (!isConflict(error)) throw error;
    notify(error.message, "warning");
  }
  await renew();
}

/** @param {unknown} error @returns {error is ApiError} */
function isConflict(error) {
  return error instanceof ApiError && error.status === 409;
}

/** @param {Change} change @param {Preview} preview @param {string} [remark] why it is asked again
 * @returns {Promise<{ conflict?: string } | undefined>} */
function confirmUndo(change, { version, warnings, ...effect }, remark) {
  const isUndo = change.kind === "undo";
  const title = isUndo
    ? tr("Take back undo {change}?", change)
    : tr("Undo change {change}?", change);
  const progress = h("div");
  const body = h(
    "div",
    { class: "stack undoing" },
    remark && note("warning", remark),
    isUndo && note("info", tr("This change is itself an undo. What it undid will be done again.")),
    quoted(change),
    h("h3", {}, tr("What will happen")),
    h("p", {}, tr("The history will say: “{summary}”", effect)),
    differenceTable(effect),
    warnings.length > 0 && note("warning", warnings.map(sentence).join("\n")),
    progress,
  );
  /** @param {string} reason */
  const submit = async (reason) => {
    try {
      const started = post(`history/${change.change}/undo`, { reason, version });
      const { result } = await followJob(title, started, progress);
      notify(tr("Change {change} is undone.", change));
      if (result.warnings.length) notify(result.warnings.join("\n"), "warning");
      return {};
    } catch (error) {
      if (!isConflict(error)) throw error;
      return { conflict: error.message };
    }
  };
  const confirm = isUndo ? tr("Take back the undo") : tr("Undo the change");
  return askReason({ title, body, confirm, submit });
}

/** @param {Pick<Preview, "events" | "differences" | "has_more" | "region_names">} effect */
function differenceTable({ events, differences, has_more, region_names }) {
  if (!differences.length) return h("p", { class: "muted" }, tr("No event's values will differ."));
  /** @param {Difference} row @param {string | null} text */
  const value = ({ field }, text) => fieldValue(field, text, region_names);
  /** @param {Difference} row */
  const name = ({ field, old }) => {
    if (field === "event") return old ? tr("The event goes") : tr("The event comes back");
    return fieldName(field);
  };
  /** @type {import("../../shell/table.js").Column<Difference>[]} */
  const columns = [
    { title: tr("Event no."), cell: (row) => row.event_id, numeric: true },
    { title: tr("What differs"), cell: name },
    { title: tr("Now"), cell: (row) => value(row, row.old) },
    { title: tr("After the undo"), cell: (row) => value(row, row.new) },
  ];
  const touched = trn("It touches {n} event.", "It touches {n} events.", events);
  const cut = has_more && tr("These are the first {n} differences.", { n: differences.length });
  return [table(tr("What will happen"), columns, differences), h("small", {}, touched, " ", cut)];
}

/** @param {Change} change @param {Preview} preview */
function showObstacle(change, { summary, in_the_way }) {
  const later = /** @type {Change} */ (in_the_way);
  const go = linkTo(later.change, tr("Go to change {change}", later), {
    class: "button primary",
    onclick: () => {
      dialog.remove();
      if (go.hash === location.hash) reopen();
    },
  });
  const close = button(tr("Close"), () => dialog.remove());
  const actions = h("div", { class: "actions" }, go, close);
  const dialog = modal(
    tr("Change {change} cannot be undone now", change),
    h("div", { class: "stack" }, note("warning", summary), quoted(later), actions),
  );
  dialog.addEventListener("close", () => dialog.remove());
}

/** @param {Change} change */
function quoted(change) {
  const made = `${tr("No.")} ${change.change} · ${localTime(change.time)} · ${change.author}`;
  return h("div", { class: "quoted-change" }, h("small", {}, made), description(change));
}
