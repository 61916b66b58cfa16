// Following long work on the server, with its progress and a way to cancel it.

import { ApiError, get, remove } from "./api.js";
import { modal } from "./dialogs.js";
import { button, h } from "./dom.js";
import { sentence, tr } from "./words.js";
import { outcomeUnknown } from "./writes.js";

/** @typedef {{ id: string, kind: string, status: string, step: string | null, share: number | null, result: any,
 *   files: string[], error: string | null, error_status: number | null }} Job */

const SECOND_PRESS_MS = 600;
const STORES_NOTHING = /dry run|preview|compar|diff|yearbook/;

/** Show a job's progress in `place`, or else in a dialog, and give the job once it is done.
 * A failed job throws an ApiError, and a cancelled one an AbortError, which is never shown.
 * @param {string} title @param {Promise<Job>} started the answer that starts it
 * @param {HTMLElement} [place] */
export async function followJob(title, started, place) {
  const step = h("p", { class: "muted" }, tr("Starting…"));
  const bar = h("progress", { "aria-label": title });
  const cancel = async () => remove(`jobs/${(await started).id}`);
  // It may appear under the pointer, or take the focus, as the person presses a second time.
  const stop = button(tr("Stop"), cancel, { disabled: true });
  setTimeout(() => (stop.disabled = false), SECOND_PRESS_MS);
  const panel = h("div", { class: "stack job" }, bar, step, h("div", {}, stop));
  const shown = place ? place.appendChild(panel) : modal(title, panel);
  shown.addEventListener("cancel", (event) => event.preventDefault());
  try {
    let job = await started;
    const mayStore = !STORES_NOTHING.test(job.kind);
    for (let pause = 50; ["waiting", "running"].includes(job.status); pause *= 1.3) {
      if (job.share == null) bar.removeAttribute("value");
      else bar.value = job.share;
      step.textContent = job.step ? `${sentence(job.step)}…` : tr("Working…");
      await new Promise((wake) => setTimeout(wake, Math.min(pause, 700)));
      job = await get(`jobs/${job.id}`).catch((error) => {
        if (!(error instanceof ApiError)) throw error;
        const mayPass = error.isLost || error.status >= 500;
        if (!mayPass) throw mayStore ? outcomeUnknown(error.message) : error;
        return { ...job, share: null, step: tr("The connection is lost. Trying again") };
      });
    }
    if (job.status === "cancelled") throw new DOMException("cancelled", "AbortError");
    if (job.status !== "failed") return job;
    const [cause, status] = [job.error ?? "", job.error_status ?? 500];
    throw mayStore && status >= 500 ? outcomeUnknown(cause) : new ApiError(cause, status);
  } finally {
    shown.remove();
  }
}
