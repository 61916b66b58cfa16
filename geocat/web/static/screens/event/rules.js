// The page shows an event under the rules in use, as its edits are stored under those.

import { get } from "../../shell/api.js";
import { causeOf, isAbort } from "../../shell/dialogs.js";
import { fill, h, note } from "../../shell/dom.js";
import { tr } from "../../shell/words.js";
import { sizeText } from "./facts.js";
import { workings } from "./why.js";

/** What the rules that were chosen in Explore give, if any were.
 * @param {import("./facts.js").Quake} event @param {URLSearchParams} query
 * @param {AbortSignal} signal */
export function otherRulesNote({ event_id, explanation }, query, signal) {
  const rules = query.get("rules");
  const strict = !["", "0", "false"].includes(query.get("strict") ?? "");
  if (!strict && (!rules || rules === "db")) return null;
  const other = h("div");
  get(`events/${event_id}`, { rules, strict }, signal).then(
    (found) => {
      const values = { rules: found.explanation.rules, size: sizeText(found.values.m) };
      const text = strict
        ? tr("By {rules} without the fallback rules: {size}.", values)
        : tr("By {rules}: {size}.", values);
      fill(other, h("b", {}, text), found.values.m !== null && workings(found));
    },
    (error) => isAbort(error) || fill(other, causeOf(error)),
  );
  const text = tr(
    "This page follows the rules in use ({rules}), not those chosen in Explore.",
    explanation,
  );
  return note("info", text, other);
}
