// Review: merging, and going through the findings, worst first, from the keyboard.

import { ApiError, get } from "../shell/api.js";
import { button, emptyState, fill, h, note } from "../shell/dom.js";
import { rememberQuery } from "../shell/route.js";
import { canEdit } from "../shell/session.js";
import { count, tr, trn } from "../shell/words.js";
import { outcome } from "./event/edits.js";
import { reviewFilters } from "./review/filters.js";
import { findingPanel } from "./review/finding.js";
import { showJournal } from "./review/journal.js";
import { keyed, listenForKeys } from "./review/keys.js";
import { findingList } from "./review/list.js";
import { merge } from "./review/merge.js";

/** @typedef {import("./review/actions.js").Done} Done */
const MOST_LISTED = 1000;

/** @param {HTMLElement} main @param {import("../shell/route.js").Route} route */
export async function show(main, { query, signal }) {
  const overview = await get("overview", {}, signal);
  /** @type {import("./review/kinds.js").Finding[]} */
  let findings = [];
  let [position, total] = [0, 0];
  let [listing, opening] = [Promise.resolve(), Promise.resolve()];
  let loading = new AbortController();

  /** @param {{ run: () => Promise<Done | undefined> }} action */
  const perform = async ({ run }) => {
    const done = await run();
    if (!done) return;
    tell(done);
    await Promise.all([load(true), done.before && tellOutcome(done, done.before)]);
  };
  /** @param {Done} done @param {Record<string, any>} before */
  const tellOutcome = async (done, before) => {
    const { values } = await get(`events/${before.event_id}`, {}, signal);
    tell({ ...done, text: `${done.text}. ${outcome(before, values)}` });
  };
  /** @param {Done} done */
  const tell = ({ text, undo }) => {
    const run = async () => ((await undo?.()) ? { text: tr("That is undone") } : undefined);
    const back = undo && keyed("Z", tr("Undo…"), () => perform({ run }));
    fill(status, note("good", h("span", { class: "grow" }, text), back));
  };

  /** @param {number} wanted */
  const choose = (wanted) => {
    if (!findings.length) return;
    position = Math.max(0, Math.min(wanted, findings.length - 1));
    list.mark(position);
    counter.textContent = tr("{n} of {total}", { n: count(position + 1), total: count(total) });
    rememberQuery({ ...filters.chosen(), at: findings[position].key });
    opening = open(findings[position]);
  };

  /** Stay at the same finding, or at the one that took its place.
   * @param {boolean} takesFocus @param {string | null} [key] */
  const load = (takesFocus, key = findings[position]?.key) =>
    (listing = fetchList(takesFocus, key));
  /** @param {boolean} takesFocus @param {string | null} key */
  const fetchList = async (takesFocus, key) => {
    loading.abort();
    loading = new AbortController();
    const leaving = AbortSignal.any([loading.signal, signal]);
    const chosen = filters.chosen();
    rememberQuery(chosen);
    findings = [];
    work.inert = true;
    fill(
      instead,
      work.hidden && h("div", { class: "empty" }, h("progress", { "aria-label": tr("Working…") })),
    );
    const state = canEdit() && get("merge", {}, leaving).then(showMergeState);
    try {
      const [found] = await Promise.all([
        get("review", { ...chosen, limit: MOST_LISTED }, leaving),
        state,
      ]);
      ({ findings, total } = found);
      filters.showCounts(found);
      const due = found.needs_merge && !chosen.dismissed;
      fill(instead, due ? mergeIsDue(total) : !total && nothingFound(overview.events, chosen));
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const again = button(tr("Try again"), () => load(true, key));
      fill(instead, h("div", { class: "empty" }, note("warning", error.message), again));
    }
    work.inert = false;
    work.hidden = !findings.length;
    list.draw(findings);
    const same = findings.findIndex((one) => one.key === key);
    choose(same < 0 ? position : same);
    if (takesFocus) list.element.focus();
  };

  /** @param {{ waiting_imports: number }} state */
  const showMergeState = ({ waiting_imports: n }) => {
    merging.hidden = !overview.events;
    waiting.textContent = n
      ? trn("{n} import is not merged yet", "{n} imports are not merged yet", n)
      : "";
  };

  /** @param {number} others the number of findings */
  const mergeIsDue = (others) => {
    const text = tr("Some of these earthquakes seem to be in the catalogue twice.");
    const way = canEdit()
      ? tr("Merge them first: only then do disagreements between their solutions show.")
      : tr("An editor can merge them.");
    if (others) return note("warning", `${text} ${way}`);
    const start = button(tr("Merge now…"), () => perform({ run: merge }), { class: "primary" });
    return emptyState(tr("A merge is due"), h("p", {}, `${text} ${way}`), canEdit() && start);
  };

  const filters = reviewFilters(overview, query, () => {
    position = 0;
    return load(false, null);
  });
  const list = findingList(choose);
  const [counter, waiting] = [h("b", { class: "grow" }), h("span", { class: "waiting-imports" })];
  const [status, instead] = [
    h("div", { class: "status", role: "status" }),
    h("div", { class: "instead" }),
  ];
  const merging = keyed("M", tr("Merge…"), () => perform({ run: merge }));
  const journal = button(tr("Journal"), () => showJournal(() => load(false)));
  const arrows = [h("kbd", {}, "↑"), h("kbd", {}, "↓"), tr("to move")];
  const hints = [counter, ...arrows, ...(canEdit() ? [h("kbd", {}, "Enter"), tr("to act")] : [])];
  const panel = h("section", { class: "card stack finding", "aria-label": tr("The open finding") });
  const listed = h(
    "div",
    { class: "card findings" },
    h("div", { class: "row hints" }, hints),
    list.element,
  );
  const work = h("div", { class: "work", hidden: true }, listed, panel);
  const tools = h("div", { class: "actions" }, canEdit() && [waiting, merging], journal);
  const top = h(
    "div",
    { class: "row top" },
    h("h1", { class: "unseen" }, tr("Review")),
    filters.controls,
    tools,
  );
  fill(main, h("div", { class: "page" }, top, status, instead, work));
  const open = findingPanel(panel, perform, signal);
  listenForKeys(main, signal, {
    move: (by) => choose(position + by),
    ready: () => listing.then(() => opening),
  });
  await load(true, query.get("at"));
}

/** @param {number} events in the catalogue @param {Record<string, unknown>} chosen the filters */
function nothingFound(events, chosen) {
  /** @param {string} href @param {string} label */
  const next = (href, label) => canEdit() && h("a", { class: "button primary", href }, label);
  if (!events) {
    const advice = tr("Once files are imported, geocat lists here what looks wrong in them.");
    return emptyState(
      tr("The catalogue is empty"),
      h("p", {}, advice),
      next("#/import", tr("Import files")),
    );
  }
  if (chosen.dismissed) return emptyState(tr("No finding has been dismissed here"));
  if (chosen.kind || chosen.region) return emptyState(tr("No findings match these filters"));
  return emptyState(
    tr("Nothing needs review"),
    h("p", {}, tr("geocat finds no slips, doubles or disagreements that are still open.")),
    next("#/yearbook", tr("Go on to the yearbook")),
  );
}
