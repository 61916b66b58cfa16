// Asking the server what the draft would change. One request is on its way at a time, and the
// next is for wherever the border is by then, so a drag never waits.

import { post } from "../../shell/api.js";
import { canEdit } from "../../shell/session.js";

/** @import { Work } from "./work.js" */
const RETRY_MS = 3000;

export class Preview {
  /** @type {any} the last answer; null while there is nothing to change */
  answer = null;
  /** @type {Error | null} */
  error = null;
  isBusy = false;
  /** Resolves when `answer` or `error` is that of the present draft. */
  settled = Promise.resolve();
  #asked = "";

  /** @param {Work} work @param {AbortSignal} signal */
  constructor(work, signal) {
    this.work = work;
    this.signal = signal;
    work.watch(
      () => [work.outlines, work.viewed, work.version, work.conflicts, !work.trial],
      () => this.ask(),
      signal,
    );
  }

  ask() {
    if (!this.isBusy && !this.signal.aborted) this.settled = this.#follow();
  }

  /** Ask again, as events or rules may have changed since the answer. */
  renew() {
    this.#asked = "";
    this.ask();
    return this.settled;
  }

  /** @returns {[path: string, body: unknown] | null} */
  #question() {
    const { layer, version, viewed } = this.work;
    if (!canEdit() || this.work.conflicts) return null;
    if (viewed) return ["regions/revert/diff", { layer, version, to: viewed.version }];
    return this.work.isChanged ? ["regions/diff", this.work.edit()] : null;
  }

  async #follow() {
    this.isBusy = true;
    await null; // let the change that woke this be drawn first
    for (;;) {
      const question = this.#question();
      const text = JSON.stringify(question);
      if (text === this.#asked || this.signal.aborted) break;
      this.#asked = text;
      this.work.set({});
      try {
        this.answer = question && (await post(...question, this.signal));
        this.error = null;
      } catch (error) {
        if (!(await this.#recovered(/** @type {any} */ (error)))) break;
      }
    }
    this.isBusy = false;
    this.work.set({});
  }

  /** @param {Error & { status?: number }} error */
  async #recovered(error) {
    const { version } = this.work;
    this.#asked = "";
    this.answer = null;
    if (error.status === 409) await this.work.catchUp().catch((next) => (error = next));
    if (this.work.version !== version || this.work.conflicts) return true;
    // A stale draft is carried over as soon as the drag ends.
    this.error = error.status === 409 ? null : error;
    if (error.status === 0 || error.status === 409) setTimeout(() => this.ask(), RETRY_MS);
    return false;
  }
}
