// What a replacement or an update would change, field by field, and what it would leave behind.

import { download } from "../../shell/api.js";
import { ask } from "../../shell/dialogs.js";
import { button, field, fill, h, note } from "../../shell/dom.js";
import { table } from "../../shell/table.js";
import { count, tr, trn } from "../../shell/words.js";
import { fieldName, fieldValue } from "../event/differences.js";
import { remarks } from "./findings.js";

/** @typedef {import("./queue.js").Item} Item
 * @typedef {{ token: string, decisions: string[], events: number, is_most: boolean }} Losses
 * @typedef {{ event_id: number, field: string, old: string | null, new: string | null }} Row */

const NAMES = new Map([
  ["added", tr("Added events")],
  ["removed", tr("Removed events")],
]);

/** @param {string} kind */
function nameOf(kind) {
  return NAMES.get(kind) ?? fieldName(kind);
}

/** @param {Row} row */
function kindOf({ field, old }) {
  return field !== "event" ? field : old ? "removed" : "added";
}

/** @param {Item} item */
export function changesPreview(item) {
  const { preview } = item.tried;
  if (!preview) return null;
  const due = tr("Some events will then be in the catalogue twice, so a merge will be due.");
  return h(
    "div",
    { class: "stack changes" },
    mostNote(preview.losses),
    decisionsNote(preview.losses),
    preview.merge_due && note("warning", due),
    differences(item),
    reasonField(item.reason, (typed) => (item.reason = typed)),
  );
}

/** A button for each field that changes, which shows its rows alone. @param {Item} item */
function differences({ job, tried: { preview }, names = {} }) {
  /** @type {{ counts: Record<string, number>, differences: Row[] }} */
  const { counts, differences: rows } = preview;
  const title = tr("What will change");
  if (!rows.length) return h("p", {}, tr("No event's values will change."));
  /** @param {Row} row */
  const event = ({ event_id, field, old }) =>
    field === "event" && !old ? event_id : h("a", { href: `#/event/${event_id}` }, event_id);
  /** @type {import("../../shell/table.js").Column<Row>[]} */
  const columns = [
    { title: tr("Event no."), cell: event, numeric: true },
    { title: tr("What changes"), cell: (row) => nameOf(kindOf(row)) },
    { title: tr("Now"), cell: (row) => fieldValue(row.field, row.old, names) },
    { title: tr("Will be"), cell: (row) => fieldValue(row.field, row.new, names) },
  ];
  const list = h("div");
  /** @param {string} [chosen] */
  function draw(chosen) {
    const some = rows.filter((row) => !chosen || kindOf(row) === chosen);
    const all = chosen ? counts[chosen] : Object.values(counts).reduce((sum, n) => sum + n);
    const share = { shown: count(some.length), all: count(all) };
    const cut = some.length < all && h("small", {}, tr("Rows shown: {shown} of {all}", share));
    fill(list, table(title, columns, some), cut);
    for (const [kind, one] of buttons) one.ariaPressed = `${kind === chosen}`;
  }
  /** @type {Map<string, HTMLElement>} */
  const buttons = new Map();
  for (const [kind, n] of Object.entries(counts)) {
    const one = button(`${nameOf(kind)}: ${count(n)}`, () => {
      draw(one.ariaPressed === "true" ? undefined : kind);
    });
    buttons.set(kind, one);
  }
  draw();
  const save = () => download(`jobs/${job}/files/${encodeURIComponent(preview.differences_file)}`);
  return [
    h(
      "div",
      { class: "row" },
      h("h3", {}, title),
      h("div", { class: "row grow fields" }, [...buttons.values()]),
      button(tr("Download the list"), save, { class: "quiet" }),
    ),
    list,
  ];
}

/** @param {string | undefined} value @param {(typed: string) => void} keep */
export function reasonField(value, keep) {
  const oninput = () => keep(typed.value);
  const typed = h("input", { value, maxlength: 500, "data-key": "reason", oninput });
  return field(tr("Reason, for the history (optional)"), typed);
}

/** @param {Losses} losses */
function mostNote({ is_most, events }) {
  const text = trn(
    "This file lacks most of the import's events: {n} event. Is it the right file?",
    "This file lacks most of the import's events: {n} events. Is it the right file?",
    events,
  );
  return is_most && note("warning", text);
}

/** @param {Losses} losses */
export function decisionsNote({ decisions }) {
  const title = trn(
    "{n} decision of the editors will no longer apply",
    "{n} decisions of the editors will no longer apply",
    decisions.length,
  );
  const list = h("div", { class: "decisions" }, h("h3", {}, title), remarks(decisions));
  return decisions.length > 0 && note("warning", list);
}

/** Whether to go on. It asks only if decisions, or most events, would be lost. @param {string} name
 * @param {Losses} losses */
export async function confirmLosses(name, losses) {
  if (!losses.is_most && !losses.decisions.length) return true;
  const undo = h("p", {}, tr("This can be undone on the History screen."));
  return ask({
    title: tr("Store {name} all the same?", { name }),
    body: h("div", { class: "stack" }, mostNote(losses), decisionsNote(losses), undo),
    confirm: tr("Store all the same"),
    danger: true,
    submit: () => true,
  });
}
