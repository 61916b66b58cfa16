// One solution, or two side by side, with the values in doubt marked.

import { h } from "../../shell/dom.js";
import { number, tr } from "../../shell/words.js";
import { valuesOf } from "../event/correction.js";
import { agencyOf, badges, labelOf, pin, sizeText, valueText } from "../event/facts.js";

/** @param {import("./kinds.js").Side[]} sides @param {string[]} suspects
 * @param {HTMLElement[][]} buttons for each side */
export function comparison(sides, suspects, buttons) {
  const isPair = sides.length > 1 && sides[0].event !== sides[1].event;
  const values = sides.map(({ solution }) => {
    const own = valuesOf(solution).set("event_type", solution.event_type);
    for (const text of /** @type {const} */ (["intensity", "felt"])) {
      if (suspects.includes(text) && solution[text]) own.set(text, solution[text]);
    }
    return own;
  });
  const columns = new Set(values.flatMap((one) => [...one.keys()]));
  columns.delete("event_type");
  if (sides.some(({ solution }) => (solution.event_type ?? "earthquake") !== "earthquake")) {
    columns.add("event_type");
  }
  /** @param {string} label @param {import("../../shell/dom.js").Children[]} cells */
  const row = (label, cells) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, label),
      cells.map((cell) => h("td", {}, cell)),
    );
  /** @param {string} column */
  const valueRow = (column) =>
    row(
      labelOf(column),
      values.map((one) => {
        const text = valueText(column, one.get(column));
        return text && suspects.includes(column) ? h("mark", {}, text) : text || "—";
      }),
    );
  const headings = sides.map(({ solution }, n) =>
    h(
      "th",
      { scope: "col" },
      h(
        "div",
        { class: "row" },
        pin(n),
        agencyOf(solution),
        badges(solution, sides.length > 1 && !isPair),
      ),
    ),
  );
  return h(
    "table",
    { class: "comparison" },
    h("thead", {}, h("tr", {}, h("th", { scope: "col" }, tr("Agency")), headings)),
    h(
      "tbody",
      {},
      [...columns].map(valueRow),
      isPair &&
        row(
          tr("Unified M"),
          sides.map(({ event }) => number(event.values.m, 1) || sizeText(null)),
        ),
      isPair &&
        row(
          tr("Event"),
          sides.map(({ event: { event_id } }) =>
            h("a", { href: `#/event/${event_id}` }, tr("Event no. {id}", { id: event_id })),
          ),
        ),
      buttons.flat().length > 0 &&
        h(
          "tr",
          { class: "buttons" },
          h("td"),
          buttons.map((some) => h("td", {}, h("div", { class: "row" }, some))),
        ),
    ),
  );
}
