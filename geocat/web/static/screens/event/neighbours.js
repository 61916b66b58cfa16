// Choosing the event to join with: one close in time, or any by its number.

import { get } from "../../shell/api.js";
import { ask } from "../../shell/dialogs.js";
import { field, h } from "../../shell/dom.js";
import { table } from "../../shell/table.js";
import { number, time, tr } from "../../shell/words.js";
import { join } from "./edits.js";

/** @param {import("./facts.js").Quake} event
 * @param {AbortSignal} signal a slow answer must not open a dialog over another screen */
export async function joinWithAnother(event, signal) {
  /** @type {any[]} */
  const near = await get(`events/${event.event_id}/neighbours`, { limit: 7 }, signal);
  const chosen = h("input", { required: true, inputmode: "numeric", pattern: "\\s*\\d{1,15}\\s*" });
  chosen.value = near[0]?.event_id ?? "";
  /** @param {any} row */
  const choice = (row) => {
    const onchange = () => (chosen.value = row.event_id);
    const radio = h("input", { type: "radio", name: "other", checked: row === near[0], onchange });
    return h("label", {}, radio, ` ${time(row.time, row.time_precision)}`);
  };
  const listed = table(
    tr("Events within an hour of this one"),
    [
      { title: tr("Time, UTC"), cell: choice },
      { title: tr("Gap, s"), cell: (row) => number(row.seconds, 0), numeric: true },
      { title: tr("Gap, km"), cell: (row) => number(row.km, 0), numeric: true },
      { title: "M", cell: (row) => number(row.m, 1), numeric: true },
      { title: tr("Agency"), cell: (row) => row.agency },
    ],
    near,
  );
  listed.tabIndex = -1;
  chosen.oninput = () => listed.querySelectorAll("input").forEach((one) => (one.checked = false));
  const other = await ask({
    title: tr("Which event is the same as this one?"),
    body: [
      near.length ? listed : h("p", {}, tr("There is no other event within an hour of this one.")),
      field(tr("Number of the other event"), chosen, tr("It is at the top of that event's page.")),
    ],
    confirm: tr("Next"),
    submit: async () => {
      const found = await get(`events/${chosen.value.trim()}`, {}, signal);
      if (found.event_id === event.event_id) throw new Error(tr("That is this very event."));
      return found;
    },
  });
  return other && join(event, other);
}
