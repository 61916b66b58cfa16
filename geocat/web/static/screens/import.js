// Import: drop files, see how each was understood, and store it; and the earlier imports.

import { button, fill, h } from "../shell/dom.js";
import { tr, trn } from "../shell/words.js";
import { coverageChart } from "./import/coverage.js";
import { previewCard } from "./import/preview.js";
import {
  addFiles,
  isHopeless,
  isReady,
  open,
  queue,
  select,
  storeItems,
  titleOf,
} from "./import/queue.js";
import { sourceList } from "./import/sources.js";

/** @typedef {import("./import/queue.js").Item} Item */

/** @param {HTMLElement} main @param {import("../shell/route.js").Route} route */
export async function show(main, { signal }) {
  const all = h("div", { class: "stack" });
  const files = h("ul", { class: "files", "aria-label": tr("Files") });
  const sources = h("section", { class: "card stack" });
  const chart = h("section", { class: "card stack coverage" });
  const preview = previewCard(signal);
  const work = h("div", { class: "work" }, h("div", { class: "stack" }, dropZone(), all, files));
  work.append(preview.element);
  const title = h("h1", { class: "unseen" }, tr("Import"));
  await open(signal, (changed) => {
    work.classList.toggle("idle", !queue.items.length);
    keepingFocus(main, () => {
      fill(all, storeAllButton());
      fill(files, queue.items.map(entry));
      preview.draw(changed);
      if (changed) return;
      fill(sources, sourceList());
      fill(chart, coverageChart());
      chart.hidden = !chart.childElementCount;
    });
  });
  fill(main, h("div", { class: "page" }, title, work, sources, chart));
  takeDrops(main, signal);
  queue.redraw();
}

function dropZone() {
  const chooser = h("input", { type: "file", multiple: true, hidden: true });
  chooser.addEventListener("change", () => {
    addFiles([...(chooser.files ?? [])]);
    chooser.value = "";
  });
  const formats = tr(
    "Excel workbooks, CSV and text tables, QuakeML, ISF, Nordic, GIS layers, or a ZIP archive of them.",
  );
  return h(
    "div",
    { class: "drop" },
    h("h2", {}, tr("Drop catalogue files here")),
    button(tr("Choose files…"), () => chooser.click(), { class: "choose" }),
    chooser,
    h("p", { class: "muted" }, formats),
    h(
      "p",
      { class: "muted" },
      tr("You will see how each file was read before anything is stored."),
    ),
  );
}

/** A file dropped anywhere is taken, or the browser would leave the page to open it.
 * @param {HTMLElement} main @param {AbortSignal} signal */
function takeDrops(main, signal) {
  /** @param {DragEvent} event */
  const follow = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    main.classList.toggle("dragging", event.type === "dragover");
    if (event.type === "drop") addFiles([...event.dataTransfer.files]);
  };
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"]))
    addEventListener(type, follow, { signal });
}

function storeAllButton() {
  const ready = queue.items.filter(isReady);
  const label = tr("Store all that are ready ({n})", { n: ready.length });
  const marks = { class: "primary", "data-key": "all" };
  return ready.length > 1 && button(label, () => storeItems(ready), marks);
}

/** @param {Item} item */
function entry(item) {
  const [kind, status] = statusOf(item);
  const label = [h("b", {}, titleOf(item)), h("span", { class: `status ${kind}` }, status)];
  const marks = { "aria-pressed": `${item === queue.selected}`, "data-key": `file ${item.key}` };
  return h(
    "li",
    {},
    button(label, () => select(item), marks),
  );
}

/** @param {Item} item @returns {[kind: string, text: string]} */
function statusOf(item) {
  const { busy, stored, tried } = item;
  if (busy) return ["busy", busy];
  if (stored?.repeated) return ["stored", tr("Already in the catalogue")];
  if (stored?.rejected || stored?.warnings.length || stored?.duplicates.length)
    return ["stored warning", tr("Stored, with remarks")];
  if (stored) return ["stored", trn("Stored: {n} event", "Stored: {n} events", stored.events)];
  if (isReady(item)) {
    const kind = tried.rejected || tried.warnings.length ? "warning" : "good";
    return [kind, trn("{n} event is ready", "{n} events are ready", tried.summary.events)];
  }
  if (item.failure || !tried) return ["error", tr("Did not finish")];
  if (tried.same_as && !item.mode.replace && !item.mode.update)
    return ["stored", tr("Already in the catalogue")];
  return isHopeless(item) ? ["error", tr("Cannot be read")] : ["warning", tr("Needs your answer")];
}

/** Controls are drawn anew, so the one in use is found again by its `data-key`.
 * @param {HTMLElement} main @param {() => void} draw */
function keepingFocus(main, draw) {
  const before = /** @type {HTMLElement | null} */ (document.activeElement);
  const wasHere = main.contains(before);
  draw();
  if (!wasHere || before?.isConnected) return;
  const again = main.querySelector(`[data-key="${before?.dataset.key}"]`);
  const next = again ?? main.querySelector(queue.selected ? ".preview h2" : ".choose");
  /** @type {HTMLElement | null} */ (next)?.focus({ preventScroll: true });
  if (
    again instanceof HTMLInputElement &&
    before instanceof HTMLInputElement &&
    again.type === "text"
  )
    again.setSelectionRange(before.selectionStart, before.selectionEnd);
}
