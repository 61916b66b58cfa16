// The chosen outline: its names, and its corners as a table to type in.

import { ask } from "../../shell/dialogs.js";
import { button, field, fill, h, select } from "../../shell/dom.js";
import { table } from "../../shell/table.js";
import { tr } from "../../shell/words.js";
import { add, drop, move } from "./actions.js";
import { geometryOf } from "./edits.js";
import { atPole, isBorder, ringsOf, same } from "./geometry.js";
import { degreesText, longitudeOf, nameIn, nameOf } from "./names.js";
import { attributeFields, layOver, pasteCorners } from "./overlays.js";
import { parseDegrees } from "./typed.js";

/** @import { Edge, Outline, Point } from "./geometry.js" */
/** @import { Work } from "./work.js" */
/** @typedef {{ n: number, edge: Edge }} Row a corner, and the edge that starts at it */
const MOST_ROWS = 200;

/** @param {Work} work @param {(points: Point[]) => void} showOnMap @param {AbortSignal} signal */
export function outlinePanel(work, showOnMap, signal) {
  const panel = h("div", { class: "stack outline" });
  const shown = () => work.viewed?.outlines ?? work.steps[work.at];
  /** @param {Event} event */
  const onchange = ({ target }) => {
    work.set({ chosen: /** @type {HTMLSelectElement} */ (target).value || null, piece: null });
    const outline = shown().find(({ code }) => code === work.chosen);
    if (outline) showOnMap(outline.parts.flat(2));
  };
  const draw = () => {
    if (signal.aborted || work.tab !== "outline") return;
    const outline = shown().find(({ code }) => code === work.chosen);
    const list = select([["", tr("Choose, or click on the map")], ...choices(shown())], {
      value: outline?.code ?? "",
      onchange,
      "data-key": "list",
    });
    keepingFocus(panel, () =>
      fill(panel, field(tr("Region or zone"), list), outline && details(work, outline)),
    );
  };
  // After Tab, a field's change comes before the focus has reached the next one.
  work.watch(
    () => [shown(), work.chosen, work.tab],
    () => setTimeout(draw),
    signal,
  );
  return panel;
}

/** Each region, followed by its zones. @param {Outline[]} outlines @returns {[string, string][]} */
function choices(outlines) {
  return outlines
    .filter(({ parent }) => !parent)
    .flatMap((region) => [region, ...outlines.filter(({ parent }) => parent === region.code)])
    .map((one) => [one.code, (one.parent ? "\u2003" : "") + nameOf(one)]);
}

/** @param {HTMLElement} panel @param {() => void} redraw */
function keepingFocus(panel, redraw) {
  const key = panel.querySelector(":focus")?.getAttribute("data-key");
  const top = panel.querySelector(".table")?.scrollTop ?? 0;
  redraw();
  panel.querySelector(".table")?.scrollTo({ top });
  if (!key) return;
  const again = panel.querySelector(`[data-key="${key}"]`) ?? panel.querySelector(".table, select");
  if (again instanceof HTMLElement) again.focus();
  if (again instanceof HTMLInputElement) again.select();
}

/** @param {Work} work @param {Outline} outline */
function details(work, outline) {
  const { parent, energy_class: scale, approximate } = outline;
  const facts = [
    parent && tr("A zone of “{name}”.", { name: nameIn(work.known, parent) }),
    scale && tr("A plain K means {scale} here.", { scale }),
    approximate && tr("The outline is approximate, not official."),
  ];
  /** @param {string} label @param {() => unknown} action @param {string} key */
  const action = (label, action, key) => button(label, action, { "data-key": key });
  const rest = work.outlines.filter((one) => ![one.code, one.parent].includes(outline.code));
  return [
    h("p", { class: "muted" }, facts.filter(Boolean).join(" ")),
    work.isEditable &&
      h(
        "div",
        { class: "row" },
        action(tr("Paste corners…"), () => pasteCorners(work, outline), "paste"),
        action(tr("Properties…"), () => rename(work, outline), "rename"),
        rest.length > 0 && action(tr("Remove"), () => work.commit({ outlines: rest }), "remove"),
      ),
    ...cornerTable(work, outline),
  ];
}

/** @param {Work} work @param {Outline} outline */
function rename(work, outline) {
  const { fields, values } = attributeFields(work, outline, !outline.parent);
  const official = h("input", { type: "checkbox", checked: !outline.approximate });
  return ask({
    title: nameOf(outline),
    body: [
      ...fields,
      h("label", {}, official, " ", tr("These are the official corners")),
      h("p", { class: "muted" }, tr("Rule files call it “{code}”.", outline)),
    ],
    confirm: tr("Put into the draft"),
    submit: () => {
      const geometry = geometryOf(outline.parts);
      const typed = { code: outline.code, ...values(), approximate: !official.checked, geometry };
      return layOver(work, { outlines: [typed] }, [], { tab: "outline" });
    },
  });
}

/** @param {Work} work @param {Outline} outline */
function cornerTable(work, outline) {
  /** @type {Row[]} */
  const every = ringsOf(outline)
    .flatMap((ring) => ring.map((a, i) => /** @type {Edge} */ ([a, ring[(i + 1) % ring.length]])))
    .map((edge, i) => ({ n: i + 1, edge }));
  const chosen = every.findIndex(({ edge }) => work.piece && same(edge[0], work.piece[0]));
  const first = Math.max(0, Math.min(chosen - MOST_ROWS / 2, every.length - MOST_ROWS));
  const rows = every.slice(first, first + MOST_ROWS);
  /** @param {string} sign @param {string} label @param {string} key @param {() => void} action */
  const small = (sign, label, key, action) =>
    button(sign, action, { class: "quiet", title: label, "aria-label": label, "data-key": key });
  /** @type {import("../../shell/table.js").Column<Row>[]} */
  const columns = [
    { title: tr("Corner"), cell: ({ n }) => n },
    { title: tr("Latitude"), cell: (row) => degreesCell(work, row, 1) },
    { title: tr("Longitude"), cell: (row) => degreesCell(work, row, 0) },
  ];
  if (work.isEditable) {
    columns.push({
      title: h("span", { class: "unseen" }, tr("Actions")),
      cell: ({ n, edge }) => [
        isBorder(edge) &&
          small("+", tr("Add a corner after corner {n}", { n }), `add${n}`, () => add(work, edge)),
        !atPole(edge[0]) &&
          small("×", tr("Delete corner {n}", { n }), `drop${n}`, () => drop(work, edge[0])),
      ],
    });
  }
  const part = tr(
    "{shown} of {all} corners are listed. Click one on the map to see those near it.",
    {
      shown: rows.length,
      all: every.length,
    },
  );
  return [
    table(tr("Corners"), columns, rows),
    rows.length < every.length && h("p", { class: "muted" }, part),
  ];
}

/** @param {Work} work @param {Row} row @param {0 | 1} axis */
function degreesCell(work, { n, edge: [corner] }, axis) {
  const text = degreesText(axis ? corner[1] : longitudeOf(corner[0]));
  if (!work.isEditable || atPole(corner)) return text;
  const input = h("input", {
    "aria-label": axis ? tr("Latitude of corner {n}", { n }) : tr("Longitude of corner {n}", { n }),
    "data-key": `${axis}-${n}`,
    onfocus: () => work.set({ piece: [corner] }),
  });
  input.defaultValue = text;
  input.addEventListener("change", () => {
    const degrees = parseDegrees(input.value, axis ? "latitude" : "longitude");
    /** @type {Point} */
    const to = axis ? [corner[0], degrees] : [degrees, corner[1]];
    const isNumber = !Number.isNaN(degrees);
    input.setCustomValidity(isNumber ? "" : tr("Type degrees, such as 49.5 or 49°30′."));
    input.ariaInvalid = String(!input.reportValidity() || !move(work, [corner], [to]));
  });
  input.addEventListener("paste", (event) => {
    const pasted = event.clipboardData?.getData("text").trim() ?? "";
    const outline = work.outlines.find(({ code }) => code === work.chosen);
    if (!outline || !/[\n\t]/.test(pasted)) return;
    event.preventDefault();
    if (pasted.includes("\n")) return void pasteCorners(work, outline, pasted);
    const [y, x] = pasted.split("\t");
    /** @type {Point} */
    const to = [parseDegrees(x, "longitude"), parseDegrees(y, "latitude")];
    if (to.some(Number.isNaN)) pasteCorners(work, outline, pasted);
    else move(work, [corner], [to]);
  });
  return input;
}
