// The line above every tab, which names each filter that the tab's results rest on.

import { get } from "../../shell/api.js";
import { isAbort } from "../../shell/dialogs.js";
import { button, h } from "../../shell/dom.js";
import { tr, trn } from "../../shell/words.js";
import { cleared, PLACES } from "../explore/state.js";
import { follow } from "./parts.js";

/** @param {import("./parts.js").Context} context */
export function selectionLine(context) {
  const { state } = context;
  const words = h("div", { class: "grow", role: "status" });
  const remove = button(tr("Remove the place"), () => state.set(cleared(PLACES)));
  state.watch(PLACES, () => (remove.hidden = !PLACES.some((name) => state.get(name))));
  const filters = () => state.filters();
  follow(context, words, filters, async (query, asking) => {
    // The tab says why a selection is refused.
    const found = await get("selection", query, asking).catch((error) => {
      if (isAbort(error) || !(error.status >= 400 && error.status < 500)) throw error;
    });
    if (!found) return null;
    const rules = query.rules && tr("Rules: {name}", { name: query.rules });
    const parts = [...found.filters, rules].filter(Boolean).join("; ");
    const total = h("b", {}, trn("{n} event selected", "{n} events selected", found.count));
    return [total, parts && ` · ${parts}`];
  });
  return h("div", { class: "selected" }, words, remove);
}
