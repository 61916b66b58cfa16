// Every rule set that was ever in use, newest first.

import { get } from "../../shell/api.js";
import { h } from "../../shell/dom.js";
import { table } from "../../shell/table.js";
import { localTime, tr } from "../../shell/words.js";
import { IN_USE } from "./sets.js";

/** @param {AbortSignal} signal */
export async function earlierSets(signal) {
  const sets = await get("rules/history", {}, signal);
  /** @type {import("../../shell/table.js").Column<any>[]} */
  const columns = [
    { title: tr("Rule set"), cell: (one) => h("a", { href: `#/rules?set=${one.id}` }, one.title) },
    { title: tr("In use from"), cell: (one) => one.since && localTime(one.since) },
    { title: tr("In use until"), cell: (one) => one.until && localTime(one.until) },
    { title: tr("Brought in by"), cell: (one) => one.author },
    { title: tr("Reason"), cell: (one) => one.reason },
    {
      title: h("span", { class: "unseen" }, tr("Restore…")),
      cell: ({ id }) =>
        id === IN_USE
          ? h("span", { class: "badge" }, tr("in use now"))
          : h("a", { href: `#/rules?tab=compare&new=${id}` }, tr("Restore…")),
    },
  ];
  const how = tr(
    "Every set that was ever in use is kept. To restore one, compare it with the present set, and switch to it.",
  );
  return h(
    "section",
    { class: "card stack earlier" },
    h("p", { class: "muted" }, how),
    table(tr("Earlier sets"), columns, sets.reverse()),
  );
}
