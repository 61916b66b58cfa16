// What the person is doing: the draft with its steps, and what is chosen. Every part of the screen
// draws itself from this. The draft is kept in the browser until it is applied or discarded.

import { get, post } from "../../shell/api.js";
import { notify } from "../../shell/dialogs.js";
import { loadDraft, saveDraft } from "../../shell/drafts.js";
import { canEdit } from "../../shell/session.js";
import { tr } from "../../shell/words.js";
import { differences, editOf, outlinesOf } from "./edits.js";
import { ownersOf, shared } from "./topology.js";

/** @import { Outline, Point } from "./geometry.js" */
/** @import { Outcome } from "./topology.js" */
/** @typedef {Record<string, "mine" | "theirs">} Choices by the keys of conflicts */
/** @typedef {{ own?: number | null, choices?: Choices }} Asked `own` is a version that is no news */
const [STEPS_KEPT, CORNERS_KEPT] = [50, 50_000];

export class Work {
  /** @type {Outline[]} the version that the draft started from, exactly as it is stored */
  stored = [];
  /** @type {Outline[][]} the first is `stored`, with its borders shared */
  steps = [];
  at = 0;
  version = 0;
  /** @type {Outline[] | null} in the middle of a drag */
  trial = null;
  /** @type {Outcome | null} */
  refusal = null;
  /** @type {Point[] | null} a corner, or the two ends of an edge */
  piece = null;
  /** @type {string | null} the code of an outline */
  chosen = null;
  /** @type {{ kind: "region" | "zone", corners: Point[] } | null} a new outline being drawn */
  sketch = null;
  /** @type {{ version: number, outlines: Outline[] } | null} shown in place of the draft */
  viewed = null;
  /** @type {{ versions: any[], kept: boolean } | null} what others did */
  news = null;
  /** Where the draft and the later `versions` conflict. Until that is settled, nothing is edited.
   * @type {{ version: number, list: any[], versions: any[], latest: Outline[] } | null} */
  conflicts = null;
  /** @type {Choices} */
  choices = {};
  tab = canEdit() ? "events" : "outline";
  snap = 0.5;
  reason = "";
  /** @type {Set<() => void>} */
  #watchers = new Set();
  /** @type {Promise<void> | null} */
  #catchingUp = null;

  /** @param {any} layer as the server gives it */
  constructor(layer) {
    /** @type {string} */
    this.layer = layer.layer;
    /** @type {string[]} */
    this.energyClasses = layer.energy_classes;
    this.#start(layer);
  }

  /** The layer in use, with the draft that this person left. @param {AbortSignal} signal */
  static async open(signal) {
    const latest = await get("regions", {}, signal);
    const saved = canEdit() && loadDraft(`borders.${latest.layer}`);
    if (!saved || saved.version > latest.version) return new Work(latest);
    const { version, snap, reason, sketch, at, choices = {} } = saved;
    const isLatest = version === latest.version;
    const work = new Work(isLatest ? latest : await get("regions", { version }, signal));
    for (const step of saved.steps) {
      work.steps.push(step.map((/** @type {any} */ one) => work.base[one] ?? one));
    }
    return Object.assign(work, { snap, reason, sketch, at, choices });
  }

  get base() {
    return this.steps[0];
  }

  get outlines() {
    return this.trial ?? this.steps[this.at];
  }

  get isChanged() {
    const { changed, removed } = differences(this.base, this.outlines);
    return changed.length + removed.length > 0;
  }

  get isEditable() {
    return canEdit() && !this.viewed && !this.conflicts;
  }

  /** Outlines to look names up in, those that were removed too. */
  get known() {
    return [...this.outlines, ...this.base, ...(this.viewed?.outlines ?? [])];
  }

  /** The draft as the server takes it. */
  edit() {
    return { layer: this.layer, version: this.version, ...editOf(this.stored, this.outlines) };
  }

  /** Call `draw` now, and whenever `isEditable` or one of the values that `read` gives is another.
   * @param {() => unknown[]} read @param {() => void} draw @param {AbortSignal} signal */
  watch(read, draw, signal) {
    /** @type {unknown[] | null} */
    let seen = null;
    const watcher = () => {
      const [old, values] = [seen, [...read(), this.isEditable]];
      seen = values;
      if (!old || values.some((value, i) => value !== old[i])) draw();
    };
    this.#watchers.add(watcher);
    signal.addEventListener("abort", () => this.#watchers.delete(watcher));
    watcher();
  }

  /** @param {Partial<Work>} values */
  set(values) {
    // Conflicts are those of one step, and are sought anew for another.
    Object.assign(this, "at" in values && { conflicts: null }, values);
    if (this.piece && !ownersOf(this.outlines, this.piece).length) this.piece = null;
    if (["at", "sketch", "reason", "choices"].some((name) => name in values)) this.#save();
    for (const watcher of this.#watchers) watcher();
  }

  /** Make a change the next step, or show why it is refused. Returns whether it was made.
   * @param {Outcome} outcome @param {Partial<Work>} [also] */
  commit(outcome, also = {}) {
    if (outcome.refused) {
      this.set({ trial: null, refusal: outcome });
      return false;
    }
    const steps = [...this.steps.slice(0, this.at + 1), outcome.outlines];
    this.set({ steps, at: this.at + 1, trial: null, refusal: null, ...also });
    return true;
  }

  /** Undo with -1, and redo with 1. @param {number} by */
  travel(by) {
    if (this.steps[this.at + by] && !this.trial) this.set({ at: this.at + by, refusal: null });
  }

  /** Start afresh from the stored layer, once the draft has become part of it.
   * @param {number | null} own the version that it became */
  async restart(own) {
    this.set({ steps: [this.base], at: 0, reason: "", news: null, viewed: null });
    await this.#catchingUp?.catch(() => {});
    await this.catchUp({ own });
  }

  /** Carry the draft over, with each conflict settled as was chosen. */
  async settle() {
    await this.#catchingUp?.catch(() => {});
    await this.catchUp({ choices: this.choices });
  }

  /** If the layer has a later version, carry the draft over to it, and tell what happened. If the
   * two conflict, the draft stays as it is, with its `conflicts`.
   * @param {Asked} [asked] */
  catchUp(asked = {}) {
    this.#catchingUp ??= this.#catchUp(asked).finally(() => (this.#catchingUp = null));
    return this.#catchingUp;
  }

  /** @param {Asked} asked @returns {Promise<void>} */
  async #catchUp(asked) {
    const { layer, outlines, isChanged } = this;
    const { own, choices } = asked;
    const history = await get("regions/history", { layer });
    const versions = history.filter((/** @type {any} */ one) => one.version > this.version);
    if (!versions.length || this.trial) return;
    if (!choices && this.conflicts?.version === versions.at(-1).version) return;
    const carried = isChanged
      ? await post("regions/draft/carry-over?limit=10", { ...this.edit(), choices })
      : null;
    const latest = await get("regions", { layer, version: carried?.version });
    if (this.outlines !== outlines) return this.#catchUp(asked); // the person went on meanwhile
    if (carried?.conflicts.length) {
      const { version, conflicts: list } = carried;
      const conflicts = { version, list, versions, latest: outlinesOf(latest) };
      return this.set({ conflicts, news: null, viewed: null, piece: null, refusal: null });
    }
    const isSaved = this.steps.length > 1 || this.sketch;
    const seen = (choices && this.conflicts?.version) || 0;
    this.#start(latest);
    const merged = carried ? shared(outlinesOf(carried)) : this.base;
    const { changed, removed } = differences(this.base, merged);
    const kept = changed.length + removed.length > 0;
    if (kept) this.steps.push(merged);
    else if (isChanged && !choices) {
      notify(
        tr("All that your draft had is stored: the borders are now at version {version}.", latest),
      );
    }
    const told = versions.filter(
      (/** @type {any} */ { version }) => version !== own && version > seen,
    );
    this.set({
      news: told.length ? { versions: told, kept } : null,
      refusal: null,
      ...(isSaved && { at: kept ? 1 : 0, choices: {}, reason: kept ? this.reason : "" }),
    });
  }

  /** @param {any} layer */
  #start(layer) {
    this.stored = outlinesOf(layer);
    Object.assign(this, { version: layer.version, steps: [shared(this.stored)], at: 0 });
  }

  /** An outline that a step leaves as it was is saved as its position in `base`. */
  #save() {
    const { version, snap, reason, sketch, choices, base } = this;
    const isLasting = this.isChanged || Boolean(sketch); // a discarded draft must hide no other
    /** @param {number} from @param {number} to */
    const saved = (from, to) => {
      const steps = this.steps
        .slice(from, to)
        .map((step) => step.map((one) => (base.includes(one) ? base.indexOf(one) : one)));
      const at = this.at && this.at - from + 1;
      const draft =
        steps.length || sketch ? { version, snap, reason, sketch, choices, steps, at } : null;
      return saveDraft(`borders.${this.layer}`, draft, isLasting);
    };
    const own = this.steps[this.at].filter((one) => !base.includes(one));
    const corners = own.flatMap(({ parts }) => parts.flat(2)).length;
    const most = Math.min(STEPS_KEPT, Math.floor(CORNERS_KEPT / corners));
    if (saved(Math.max(1, this.at - most), this.at + most + 1)) return;
    if (saved(Math.max(1, this.at), this.at + 1)) return;
    notify(tr("The browser has no room for this draft. Apply it before you leave."), "warning");
  }
}
