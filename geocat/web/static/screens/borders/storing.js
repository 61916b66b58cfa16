// Applying the draft, and going back to an earlier version. Both ask for a reason, and store only
// what the dialog shows.

import { get, post } from "../../shell/api.js";
import { askReason, isAbort, notify } from "../../shell/dialogs.js";
import { fill, h } from "../../shell/dom.js";
import { followJob } from "../../shell/jobs.js";
import { session } from "../../shell/session.js";
import { tr, trn } from "../../shell/words.js";
import { differences } from "./edits.js";
import { effects } from "./effects.js";
import { nameOf } from "./names.js";

/** @import { Preview } from "./preview.js" */
/** @import { Work } from "./work.js" */

/** @param {Preview} preview */
export async function apply(preview) {
  const { work } = preview;
  const look = async () => {
    await preview.renew();
    if (preview.error) throw preview.error;
    return preview.answer;
  };
  const answer = await look();
  if (!answer) return;
  if (!answer.counts) {
    return notify(tr("The draft has a fault, shown in red. Mend it, or undo the step."), "error");
  }
  const edit = work.edit();
  const { changed, removed } = differences(work.base, work.outlines);
  const names = [...changed, ...removed].map(nameOf).join("; ");
  const result = await store(work, {
    title: tr("Apply the new borders"),
    remark: tr("Changed: {names}.", { names }),
    confirm: tr("Apply"),
    reason: work.reason,
    answer,
    look,
    recorded: (reason) => reason,
    start: (reason, previewed) => {
      work.set({ reason });
      return post("regions/apply", { ...edit, reason, previewed });
    },
  });
  if (result) await work.restart(result.version);
}

/** @param {Work} work @param {number} to */
export async function revert(work, to) {
  await work.catchUp();
  if (work.conflicts) return;
  const back = { layer: work.layer, version: work.version, to };
  const look = () => post("regions/revert/diff?limit=0", back);
  const result = await store(work, {
    title: tr("Go back to version {version}", { version: to }),
    remark: tr("This makes a new version, so it can be undone too."),
    confirm: tr("Go back"),
    answer: await look(),
    look,
    recorded: (reason) => `back to version ${to}: ${reason}`,
    start: (reason, previewed) => post("regions/revert", { ...back, reason, previewed }),
  });
  if (!result) return;
  work.set({ viewed: null });
  await work.catchUp({ own: result.version });
}

/** Gives the job's result if it was stored. `answer` is the preview, which `look` renews, and
 * `recorded` gives a reason as the history has it.
 * @param {Work} work
 * @param {{ title: string, remark: string, confirm: string, reason?: string, answer: any,
 *   look: () => Promise<any>, recorded: (reason: string) => string,
 *   start: (reason: string, previewed: number) => Promise<any> }} options */
async function store(work, { remark, answer, look, recorded, start, ...options }) {
  const { layer, version } = work;
  const [shown, place] = [h("div", { class: "stack" }, effects(work, answer)), h("div")];
  /** The reasons of the tries whose outcome never came. @type {Set<string>} */
  const unanswered = new Set();

  /** After a failure, only the stored versions tell what happened.
   * @param {any} error @param {string} reason */
  const recover = async (error, reason) => {
    if (error.status === 0 || isAbort(error)) unanswered.add(recorded(reason));
    else if (error.status !== 409) throw error;
    const history = await get("regions/history", { layer }).catch(() => {
      throw new Error(
        tr(
          "The server does not answer, so it is not known whether the borders were stored. Try again: they cannot be stored twice.",
        ),
      );
    });
    const next = history.find((/** @type {any} */ one) => one.version === version + 1);
    if (next?.author === session.name && unanswered.has(next.reason)) return next;
    if (next) {
      const hadDraft = work.isChanged;
      await work.catchUp();
      // If the draft is gone, it was stored from another tab or an earlier dialog, as is told.
      if (!hadDraft || work.isChanged) {
        notify(
          tr("Nothing was stored, as the borders have just changed. Look again, and repeat."),
          "warning",
        );
      }
      return null;
    }
    if (error.status === 409) {
      const renewed = await look();
      if (!renewed || work.version !== version) return null;
      fill(shown, effects(work, (answer = renewed)));
      throw new Error(
        tr(
          "The catalogue has changed since the preview, so nothing was stored. Above is what would change now. Look, and confirm again.",
        ),
      );
    }
    if (isAbort(error)) throw error;
    throw new Error(
      tr(
        "The server did not confirm it, and the borders are not stored so far. Try again: they cannot be stored twice.",
      ),
    );
  };
  /** @param {string} reason */
  const submit = (reason) =>
    followJob(options.title, start(reason, answer.last_change), place).then(
      (job) => job.result,
      (error) => recover(error, reason),
    );
  const body = h("div", { class: "stack borders-effects" }, h("p", {}, remark), shown, place);
  const result = await askReason({ ...options, body, submit });
  if (result?.version) {
    const told = trn(
      "The borders are now at version {version}. {n} event changed.",
      "The borders are now at version {version}. {n} events changed.",
      result.events,
      result,
    );
    notify(told);
  } else if (result) notify(tr("The borders were already so, and nothing changed."), "info");
  return result;
}
