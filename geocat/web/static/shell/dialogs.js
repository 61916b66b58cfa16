// Questions and notices above the screen.

import { button, field, fill, h, note } from "./dom.js";
import { sentence, tr } from "./words.js";

/** @typedef {import("./dom.js").Children} Children */
const NOTICE_MS = 8000;

// A dialog belongs to its screen, and must not edit what is no longer shown. Signing in stays.
addEventListener("hashchange", () => {
  for (const dialog of document.querySelectorAll("dialog")) {
    if (dialog.hasAttribute("data-required")) continue;
    dialog.close();
    dialog.remove();
  }
});

/** A modal form. If `submit` fails, the dialog stays, with the cause and all that was typed.
 * Gives what `submit` gave, or undefined if the person gave up or left the screen.
 * @template Result
 * @param {{ title: string, body?: Children, confirm: string, danger?: boolean,
 *   required?: boolean, submit: () => Result | Promise<Result>, others?: Children,
 *   signal?: AbortSignal }} options `others` are more buttons; `signal` withdraws the question
 * @returns {Promise<Result | undefined>} */
export function ask({ title, body, confirm, danger, required, submit, others, signal }) {
  return new Promise((resolve) => {
    const problem = h("div");
    const accept = h("button", { class: danger ? "danger" : "primary" }, confirm);
    const cancel = !required && button(tr("Cancel"), () => accept.ariaBusy || dialog.close());
    /** @param {string} cause */
    const tell = (cause) =>
      dialog.isConnected ? fill(problem, note("error", cause)) : notify(cause, "error");
    /** @param {SubmitEvent} event */
    const onsubmit = async (event) => {
      event.preventDefault();
      if (accept.ariaBusy) return;
      accept.ariaBusy = "true";
      fill(problem);
      try {
        resolve(await submit());
        dialog.remove();
      } catch (error) {
        if (!isAbort(error)) tell(causeOf(error));
        if (!dialog.isConnected) resolve(undefined);
      }
      accept.ariaBusy = null;
    };
    const actions = h("div", { class: "actions" }, accept, others, cancel);
    const dialog = modal(title, h("form", { onsubmit }, body, problem, actions));
    dialog.addEventListener("cancel", (event) => {
      if (required || accept.ariaBusy) event.preventDefault();
    });
    signal?.addEventListener("abort", () => {
      dialog.remove();
      resolve(undefined);
    });
    dialog.toggleAttribute("data-required", Boolean(required));
    dialog.addEventListener("close", () => {
      if (required) return dialog.showModal();
      dialog.remove();
      if (!accept.ariaBusy) resolve(undefined); // or else what was sent still gets its answer
    });
  });
}

/** Like `ask`, with the reason that the journal keeps.
 * @template Result
 * @param {{ title: string, body?: Children, confirm: string, danger?: boolean, reason?: string,
 *   submit: (reason: string) => Result | Promise<Result> }} options */
export function askReason({ body, reason, submit, ...options }) {
  const typed = h("input", { required: true, maxlength: 500, pattern: ".*\\S.*", value: reason });
  const why = field(tr("Reason"), typed, tr("It is kept on record, with your name."));
  const whole = h("div", { class: "stack" }, body, why);
  return ask({ ...options, body: whole, submit: () => submit(typed.value.trim()) });
}

/** An open modal dialog. Removing it gives the focus back. @param {string} title
 * @param {Children[]} children */
export function modal(title, ...children) {
  const dialog = h("dialog", { "aria-label": title }, h("h2", {}, title), ...children);
  const opener = /** @type {HTMLElement | null} */ (document.activeElement);
  dialog.remove = () => {
    if (!dialog.isConnected) return;
    Element.prototype.remove.call(dialog);
    opener?.focus();
  };
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** A notice in the corner. Errors and warnings stay until they are closed.
 * @param {Children} text @param {"info" | "good" | "warning" | "error"} [kind] */
export function notify(text, kind = "good") {
  const close = button("×", () => notice.remove(), { class: "quiet", "aria-label": tr("Close") });
  const notice = note(kind, h("div", {}, typeof text === "string" ? sentence(text) : text), close);
  const notices = /** @type {HTMLElement} */ (document.getElementById("notices"));
  const others = [...notices.children].filter((one) => one.textContent !== notice.textContent);
  fill(notices, others.slice(-2), notice);
  if (kind === "good" || kind === "info") setTimeout(() => notice.remove(), NOTICE_MS);
}

/** Whether work ended because the person cancelled it or left the screen. @param {unknown} error */
export function isAbort(error) {
  return error instanceof DOMException && error.name === "AbortError";
}

/** @param {unknown} error */
export function causeOf(error) {
  const isBug = error instanceof TypeError || !(error instanceof Error);
  return isBug ? tr("Something went wrong on this page. Reload it, and try again.") : error.message;
}
