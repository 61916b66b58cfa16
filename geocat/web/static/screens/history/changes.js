// The table of changes.

import { button, h } from "../../shell/dom.js";
import { canEdit } from "../../shell/session.js";
import { table } from "../../shell/table.js";
import { localTime, tr } from "../../shell/words.js";
import { capital } from "../event/facts.js";
import { description, linkTo } from "./parts.js";
import { undo } from "./undo.js";

/** @typedef {import("./parts.js").Change} Change */

/** @param {Change[]} changes @param {number | null} sought @param {() => unknown} renew */
export function changeTable(changes, sought, renew) {
  /** @param {Change} one */
  const action = (one) => {
    if (one.undone_by) {
      return linkTo(one.undone_by, tr("Undone by no. {change}", { change: one.undone_by }));
    }
    if (!canEdit() || one.kind === "purge") return null;
    const label = one.kind === "undo" ? tr("Take back the undo…") : tr("Undo…");
    const marks = { class: "quiet", "aria-label": `${label} ${one.change}` };
    return button(label, () => undo(one, renew), marks);
  };
  /** @type {import("../../shell/table.js").Column<Change>[]} */
  const columns = [
    {
      title: tr("No."),
      cell: ({ change }) => (change === sought ? h("mark", {}, change) : change),
      numeric: true,
    },
    {
      title: tr("When and who"),
      cell: ({ time, author }) => [
        h("time", {}, localTime(time)),
        h("p", { class: "muted" }, author),
      ],
    },
    { title: tr("Action"), cell: ({ kind_name }) => capital(kind_name) },
    { title: tr("What changed, and why"), cell: description },
    { title: h("span", { class: "unseen" }, tr("Actions")), cell: action, numeric: true },
  ];
  return table(tr("Changes to the catalogue"), columns, changes);
}
