// The server's question about an edit that looks like a slip, and the tick that confirms it.

import { fill, h, note } from "../../shell/dom.js";
import { sentence, tr } from "../../shell/words.js";
import { decimals } from "./facts.js";

const QUESTIONED = 428;

/** `element` goes into the form. `forget` is for when the values change. */
export function slipQuestion() {
  const element = h("div", { class: "stack", role: "status", hidden: true });
  const tick = h("input", { type: "checkbox" });
  return {
    element,
    forget() {
      tick.checked = false;
      element.hidden = true;
    },
    /** If the edit is questioned, it throws an AbortError, so the form stays with no error.
     * @template Result @param {(ask: boolean) => Promise<Result>} send */
    async unlessQuestioned(send) {
      try {
        return await send(!tick.checked);
      } catch (error) {
        if (/** @type {any} */ (error).status !== QUESTIONED) throw error;
        const doubts = /** @type {Error} */ (error).message.split("\n");
        const text = doubts.map((one) => `${sentence(decimals(one))}.`).join("\n");
        fill(
          element,
          note(
            "warning",
            h("b", {}, tr("Is this right? Nothing is stored yet.")),
            h("div", { class: "doubts" }, text),
          ),
          h("label", { class: "row" }, tick, tr("I have checked: it is right")),
        );
        element.hidden = false;
        tick.focus();
        throw new DOMException("questioned", "AbortError");
      }
    },
  };
}
