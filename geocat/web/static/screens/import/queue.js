// The files on their way into the catalogue. Each sheet of a workbook is an item of its own.
// They outlive a visit to another screen, and their settings a reload.

import { ApiError, get, post, remove } from "../../shell/api.js";
import { causeOf, isAbort } from "../../shell/dialogs.js";
import { h } from "../../shell/dom.js";
import { loadDraft, saveDraft } from "../../shell/drafts.js";
import { followJob } from "../../shell/jobs.js";
import { session } from "../../shell/session.js";
import { tr } from "../../shell/words.js";
import { confirmLosses } from "./changes.js";
import { OPTIONS } from "./options.js";

/** @typedef {{ replace?: number, version?: string, update?: boolean, as_new?: boolean,
 *   like?: number }} Mode
 * `options` are those that the person has touched; the server offers the others.
 * @typedef {{ name: string, upload?: string, file?: File, sheet?: string, mode: Mode,
 *   options: Record<string, string>, columns?: Record<string, string>, remember: boolean,
 *   reason?: string }} Choices
 * `tried` and `stored` are the API's answers, and `job` is the one that gave the last of them.
 * `seen` is the catalogue's last change when it was tried, and `names` are those of the regions.
 * @typedef {Choices & { key: number, turn: number, progress: HTMLElement, busy?: string,
 *   failure?: string, tried?: any, stored?: any, job?: string, isStoring?: boolean,
 *   asked: Set<string>, seen?: number, isRenewed?: boolean,
 *   names?: Record<string, string> }} Item */

// Arrow keys change a list at every step, and typing a field at every letter.
const PAUSE_MS = 300;
export const TYPING_PAUSE_MS = 900;

export const queue = {
  /** @type {Item[]} */
  items: [],
  /** @type {Item | undefined} */
  selected: undefined,
  /** @type {any[]} */
  sources: [],
  /** @type {{ regions: import("./coverage.js").Region[],
   *   sources: Record<number, import("./coverage.js").Covered> }} */
  coverage: { regions: [], sources: {} },
  /** @type {{ title: string, meanings: { meaning: string, description: string }[] }[]} */
  meanings: [],
  /** Given an item, only its state has changed. @type {(changed?: Item) => void} */
  redraw: () => {},
};
let keys = 0;
/** Whose files these are: another may sign in without a reload. @type {string | null} */
let owner = null;
/** The upload that last replaced each import. @type {Map<number, string | undefined>} */
const replacedBy = new Map();
let line = Promise.resolve();

/** @param {AbortSignal} signal @param {(changed?: Item) => void} draw */
export async function open(signal, draw) {
  const lists = ["sources", "coverage", "imports/meanings"].map((path) => get(path, {}, signal));
  [queue.sources, queue.coverage, queue.meanings] = await Promise.all(lists);
  queue.redraw = (changed) => {
    keepDraft();
    if (!signal.aborted) draw(changed);
  };
  queue.items = queue.items.filter((item) => !item.stored);
  if (!keys || owner !== session.name) queue.items = (loadDraft("import") ?? []).map(newItem);
  owner = session.name;
  queue.selected = queue.items[0];
  for (const item of queue.items) if (!item.busy) tryLater(item);
}

function keepDraft() {
  const waiting = queue.items.filter((item) => item.upload && !item.stored);
  const choices = waiting.map(
    ({ name, upload, sheet, mode, options, columns, remember, reason }) => {
      return { name, upload, sheet, mode, options, columns, remember, reason };
    },
  );
  saveDraft("import", choices.length ? choices : null);
}

/** @param {Choices} choices @returns {Item} */
function newItem(choices) {
  return { ...choices, key: ++keys, turn: 0, progress: h("div"), asked: new Set() };
}

/** @param {File[]} files @param {Mode} [mode] */
export function addFiles(files, mode = {}) {
  const added = files.map((file) =>
    newItem({ name: file.name, file, mode, options: {}, remember: true }),
  );
  queue.items.push(...added);
  added.forEach(tryLater);
  if (added.length) select(added[0]);
}

/** @param {Item | undefined} item */
export function select(item) {
  queue.selected = item;
  queue.redraw();
}

/** @param {Item} item */
export function dismiss(item) {
  const position = queue.items.indexOf(item);
  queue.items.splice(position, 1);
  item.turn++;
  select(queue.items[position] ?? queue.items.at(-1));
  release(item);
}

/** The server drops a forgotten upload by itself, so a failure does not matter. @param {Item} item */
function release({ upload }) {
  const isNeeded = queue.items.some((other) => other.upload === upload && !other.stored);
  if (upload && !isNeeded) remove(`imports/uploads/${upload}`).catch(() => {});
}

/** Whether what the preview shows can be stored. @param {Item} item */
export function isReady(item) {
  const { busy, failure, stored, tried, mode } = item;
  if (busy || failure || stored || !tried || tried.refusal) return false;
  if (mode.replace) return !rivalsOf(item).length;
  return Boolean(mode.update || (!tried.same_as && (!tried.copy_of || mode.as_new)));
}

/** The other files or sheets that wait to replace the same import. @param {Item} item */
export function rivalsOf(item) {
  const { replace } = item.mode;
  const waiting = queue.items.filter((one) => one !== item && !one.stored && !isHopeless(one));
  return replace ? waiting.filter(({ mode }) => mode.replace === replace) : [];
}

/** Not if another sheet of its file has just done so. @param {Item} item @param {number} id */
export function mayReplace({ upload }, id) {
  return !upload || replacedBy.get(id) !== upload;
}

/** The others become files to add, and are still read as that import was. @param {Item} item */
export function makeSoleReplacement(item) {
  for (const rival of rivalsOf(item)) change(rival, { mode: { like: item.mode.replace } });
  queue.redraw();
}

/** Whether no answer of the person's could make a catalogue of it. @param {Item} item */
export function isHopeless({ tried }) {
  return Boolean(tried && !tried.columns.length && !tried.asks.length && !tried.summary);
}

/** Its name, with room for a line to break before a sheet's. @param {Item} item */
export function titleOf({ name }) {
  return name.replace(/(\S)\[/, "$1 [");
}

/** Change how an item is read, and try it again. @param {Item} item
 * @param {Partial<Choices>} [choices] */
export function change(item, choices = {}, pause = PAUSE_MS) {
  if (item.isStoring || item.stored) return;
  Object.assign(item, choices, { busy: tr("Reading…"), isRenewed: false });
  const turn = ++item.turn;
  setTimeout(() => turn === item.turn && tryLater(item), pause);
  queue.redraw(item);
}

/** One at a time, so that many files do not fill the server's jobs. @param {Item} item */
function tryLater(item) {
  const turn = ++item.turn;
  item.busy = tr("Reading…");
  line = line.then(async () => {
    if (turn !== item.turn) return;
    const job = await dryRun(item).catch((error) => error);
    if (turn !== item.turn) return;
    item.busy = undefined;
    item.failure = job instanceof Error ? failureOf(job) : undefined;
    const changed = item.failure ? [item] : takeParts(item, job);
    if (changed.length === 1 && item !== queue.selected) queue.redraw(item);
    else queue.redraw();
  });
}

/** @returns {Promise<number>} */
async function lastChange() {
  return (await get("history", { limit: 1 }))[0]?.change ?? 0;
}

/** @param {Item} item */
async function dryRun(item) {
  const seen = await lastChange();
  const job = await run(item, "imports/dry-run", choicesOf(item));
  /** @type {{ field: string }[]} */
  const rows = job.result.flatMap((/** @type {any} */ one) => one.preview?.differences ?? []);
  if (rows.some(({ field }) => field === "region" || field === "zone")) {
    const { regions, zones } = await get("overview");
    item.names = Object.fromEntries([...regions, ...zones].map(({ code, name }) => [code, name]));
  }
  item.seen = seen;
  return job;
}

/** Try it again, after someone's change. True if the preview is another now. @param {Item} item */
async function renewed(item) {
  const shown = () => {
    const { refusal, summary, first_events, points, changes, preview } = item.tried;
    const { counts, differences } = preview ?? {};
    return JSON.stringify([refusal, summary, first_events, points, changes, counts, differences]);
  };
  const before = shown();
  takeParts(item, await dryRun(item));
  return (item.isRenewed = shown() !== before);
}

/** A job can be stopped after it has stored the events. @param {number} before the last change */
async function whyStopped(before) {
  return (await lastChange().catch(() => null)) === before
    ? tr("Stopped. Nothing was stored.")
    : tr("Stopped, but the file may be stored already. Look at the History screen.");
}

/** @param {Item} item */
function choicesOf({ options, columns }) {
  const typed = Object.entries(options).map(([name, value]) => [name, value.trim() || undefined]);
  const inherit = ["columns", ...Object.keys(OPTIONS)].filter((name) => !(name in options));
  return { ...Object.fromEntries(typed), columns, inherit };
}

/** @param {unknown} error */
function failureOf(error) {
  return isAbort(error) ? tr("Stopped. Nothing was stored.") : causeOf(error);
}

/** A file of several sheets becomes several items. @param {Item} item
 * @param {import("../../shell/jobs.js").Job} job */
function takeParts(item, job) {
  /** @type {any[]} */
  let parts = job.result;
  const isSplit = parts.length > 1;
  if (isSplit && item.mode.replace) {
    const replaced = queue.sources.find(({ id }) => id === item.mode.replace);
    /** @param {string} name */
    const title = (name) => name.split(/[[/]/).at(-1);
    const namesakes = parts.filter(({ name }) => title(name) === title(replaced?.name ?? ""));
    if (namesakes.length === 1) parts = namesakes;
  }
  const items = parts.map((tried, n) => {
    const own = n ? newItem({ ...item, options: { ...item.options } }) : item;
    const sheet = isSplit ? tried.name : item.sheet;
    return Object.assign(own, { tried, job: job.id, name: sheet ?? tried.name, sheet });
  });
  queue.items.splice(queue.items.indexOf(item), 1, ...items);
  return items;
}

/** Follow a job on an item's file. That is sent first, or again if the server has lost it.
 * @param {Item} item @param {string} path @param {object} more
 * @returns {Promise<import("../../shell/jobs.js").Job>} */
async function run(item, path, more) {
  const wasSent = Boolean(item.upload);
  item.upload ??= await sendFile(item);
  const { upload, sheet, mode } = item;
  try {
    const started = post(path, { upload, sheet, ...mode, ...more });
    return await followJob(item.name, started, item.progress);
  } catch (error) {
    if (!(error instanceof ApiError && error.status === 404 && wasSent && item.file)) throw error;
    item.upload = undefined;
    return run(item, path, more);
  }
}

/** @param {Item} item @returns {Promise<string>} */
async function sendFile({ file, progress }) {
  const form = new FormData();
  form.set("file", /** @type {File} */ (file));
  await file
    ?.slice(0, 1)
    .arrayBuffer()
    .catch(() => {
      const advice = tr(
        "This is a folder, or a file that has changed since. Choose the file anew.",
      );
      throw new Error(advice);
    });
  const sending = tr("Sending the file…");
  const bar = h("progress", { "aria-label": sending });
  const shown = h("div", { class: "stack job" }, bar, h("p", { class: "muted" }, sending));
  progress.append(shown);
  return (await post("imports/uploads", form).finally(() => shown.remove())).id;
}

/** @param {Item[]} items */
export async function storeItems(items) {
  for (const item of items) Object.assign(item, { busy: tr("Storing…"), isStoring: true });
  const idle = { busy: undefined, isStoring: false };
  /** @type {Item[]} */
  const failed = [];
  /** @type {number | undefined} Taken once, since the files' own changes are expected. */
  let atStart;
  for (const item of items) {
    select(item);
    let before = 0;
    try {
      before = await lastChange();
      atStart ??= before;
      item.isRenewed = false;
      const isOutdated = item.seen !== atStart && (await renewed(item));
      const { options, preview } = item.tried;
      if (isOutdated || (preview && !(await confirmLosses(titleOf(item), preview.losses)))) {
        if (isOutdated) failed.push(item);
        Object.assign(item, idle);
        continue;
      }
      // It is read as in the preview, whatever has been remembered since.
      const asSeen = { columns: {}, ...options, confirmed: preview?.losses.token };
      const reason = preview ? item.reason?.trim() : undefined;
      const job = await run(item, "imports", { ...asSeen, reason, remember: item.remember });
      if (item.mode.replace) replacedBy.set(item.mode.replace, item.upload);
      item.stored = { ...job.result.sources[0], duplicates: job.result.duplicates };
      item.job = job.id;
      release(item);
    } catch (error) {
      item.failure = isAbort(error) ? await whyStopped(before) : causeOf(error);
      failed.push(item);
      if (isAbort(error)) break;
    }
    Object.assign(item, idle);
  }
  for (const item of items) if (item.isStoring) Object.assign(item, idle);
  select(failed[0] ?? queue.selected);
  await refresh(failed);
}

async function readSources() {
  [queue.sources, queue.coverage] = await Promise.all([get("sources"), get("coverage")]);
}

/** The catalogue has changed, and so may what each waiting file would do to it.
 * @param {Item[]} [except] */
export async function refresh(except = []) {
  await readSources();
  for (const item of queue.items) {
    if (!item.stored && !item.busy && !except.includes(item)) tryLater(item);
  }
  queue.redraw();
}

/** After a failure. A source to replace is taken as it now is, and shown before it is stored.
 * @param {Item} item */
export async function tryAgain(item) {
  await readSources();
  const source = queue.sources.find(({ id }) => id === item.mode.replace);
  const mode = source && mayReplace(item, source.id) ? replacing(source) : {};
  change(item, item.mode.replace ? { mode } : {});
}

/** @param {{ id: number, version: string }} source @returns {Mode} */
export function replacing({ id, version }) {
  return { replace: id, version };
}
