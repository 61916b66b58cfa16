// A table's first rows, with a list of meanings above each column.

import { remove } from "../../shell/api.js";
import { button, h, note } from "../../shell/dom.js";
import { localTime, tr } from "../../shell/words.js";
import { change, queue } from "./queue.js";

/** @typedef {import("./queue.js").Item} Item */
const REPEATABLE = ["other", "remark", "magnitude", "magnitude_type", "agency"];

/** @param {Item} item @param {[number: number, meaning: string][]} meanings */
function name(item, meanings) {
  // A meaning moves from the column that was given it before.
  const moved = meanings.map(([, meaning]) => meaning).filter((one) => !REPEATABLE.includes(one));
  const before = Object.entries(item.columns ?? item.tried.named);
  const kept = before.filter(([, meaning]) => !moved.includes(meaning));
  change(item, { columns: Object.fromEntries([...kept, ...meanings]) });
}

/** @param {Item} item */
export function columnsTable(item) {
  /** @type {{ columns: any[], rows: any[] }} */
  const { columns, rows } = item.tried;
  /** @param {any} row */
  const line = ({ line, cells, is_bad }) =>
    h(
      "tr",
      { class: is_bad && "bad" },
      h("td", { class: "numeric muted" }, is_bad ? `⚠ ${line}` : line),
      columns.map(({ meaning }, n) =>
        h("td", { class: meaning === "other" && "muted", title: cells[n] }, cells[n]),
      ),
    );
  const first = h("th", { scope: "col", class: "numeric" }, tr("Line"));
  const headings = columns.map((column) => heading(item, column));
  return h(
    "div",
    { class: "table cells", role: "region", "aria-label": tr("First rows"), tabindex: 0 },
    h("table", {}, h("thead", {}, h("tr", {}, first, headings)), h("tbody", {}, rows.map(line))),
  );
}

/** @param {Item} item @param {any} column */
function heading(item, column) {
  const { number, meaning, description, proposed, why } = column;
  /** @param {{ meaning: string, description: string }} one */
  const option = (one) => h("option", { value: one.meaning }, one.description);
  const isListed = queue.meanings.some(({ meanings }) =>
    meanings.some((one) => one.meaning === meaning),
  );
  const list = h(
    "select",
    {
      "aria-label": tr("Meaning of the column “{heading}”", { heading: column.heading }),
      "data-key": `column ${number}`,
      value: meaning,
      onchange: () => name(item, [[number, list.value]]),
    },
    !isListed && option(column),
    queue.meanings.map(({ title, meanings }) =>
      h("optgroup", { label: title }, meanings.map(option)),
    ),
  );
  const reason = isListed && description.includes("×") ? `${description}; ${why}` : why;
  const hint = proposed
    ? button(
        tr("Is it {meaning}?", { meaning: proposed.description }),
        () => name(item, [[number, proposed.meaning]]),
        { class: "suggestion", title: tr("Accept this suggestion") },
      )
    : h("small", { title: reason }, reason);
  const title = h("div", { class: "heading", title: column.heading }, column.heading);
  return h(
    "th",
    { scope: "col", class: meaning === "other" ? "unused" : "used" },
    title,
    list,
    hint,
  );
}

/** What stands above the table: the suggestions, and whether the meanings are remembered.
 * @param {Item} item */
export function columnTools(item) {
  const { columns, named, can_remember } = item.tried;
  /** @type {[number, string][]} */
  const proposed = columns.flatMap((/** @type {any} */ { number, proposed }) =>
    proposed ? [[number, proposed.meaning]] : [],
  );
  const keep = h("input", {
    type: "checkbox",
    checked: item.remember,
    "data-key": "remember",
    onchange: () => (item.remember = keep.checked),
  });
  const isOwn = item.columns && Object.keys(named).length > 0;
  const isOffered = item.tried.options.timezone || item.tried.options.agency;
  const undo = () => change(item, { columns: undefined });
  return h(
    "div",
    { class: "row" },
    h("h3", { class: "grow" }, tr("First rows, and what each column means")),
    (isOwn || Boolean(isOffered)) &&
      can_remember &&
      h("label", {}, keep, " ", tr("Remember for files with these headings")),
    isOwn && button(tr("Reset the meanings"), undo, { class: "quiet" }),
    proposed.length > 0 &&
      button(tr("Accept all suggestions"), () => name(item, proposed), { class: "primary" }),
  );
}

/** A wide table hides its last columns, so those that give nothing are named. @param {Item} item */
export function unusedColumns(item) {
  /** @type {any[]} */
  const columns = item.tried.columns;
  const unused = columns.filter(({ meaning }) => meaning === "other").map((one) => one.heading);
  const told = tr("Columns that are only text: {items}", { items: unused.join("; ") });
  const isWorthTelling = unused.length > 0 && !item.tried.refusal;
  return isWorthTelling && h("small", { class: "unused-list", title: told }, told);
}

/** @param {Item} item */
export function rememberedNote(item) {
  const { remembered, inherited } = item.tried;
  const hasMeanings = Object.keys(remembered?.meanings ?? {}).length > 0;
  if (!hasMeanings || item.columns || inherited.includes("columns")) return null;
  const text = tr("The columns got the meanings remembered for these headings ({who}, {when}).", {
    who: remembered.author,
    when: localTime(remembered.saved_at),
  });
  const forget = () => remove(`imports/layouts/${remembered.id}`).finally(() => change(item));
  const parts = [h("span", { class: "grow" }, text), button(tr("Forget them"), forget)];
  return note("info", h("div", { class: "row" }, parts));
}
