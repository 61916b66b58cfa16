// History: every change to the catalogue, newest first, and the way to undo one.

import { get } from "../shell/api.js";
import { button, field, fill, h, note } from "../shell/dom.js";
import { causeOf, isAbort } from "../shell/dialogs.js";
import { rememberQuery } from "../shell/route.js";
import { canEdit, session } from "../shell/session.js";
import { tr } from "../shell/words.js";
import { backupCard } from "./history/backups.js";
import { changeTable } from "./history/changes.js";
import { setAsideCard } from "./history/set_aside.js";

/** @typedef {import("./history/changes.js").Change} Change */
const PAGE = 50;

/** @param {HTMLElement} main @param {import("../shell/route.js").Route} route */
export async function show(main, { query, signal }) {
  /** @type {Change[]} */
  let changes = [];
  let sought = Number(query.get("change")) || null; // the list starts at it
  let loading = new AbortController();
  const list = h("div", { class: "stack" });
  const side = h("div", { class: "stack" });
  /** @param {string} name @param {string} pattern */
  const numberField = (name, pattern) =>
    h("input", { value: query.get(name), pattern, inputmode: "numeric", size: 10 });
  const year = numberField("year", " *-?[0-9]{1,4} *");
  const event = numberField("event", " *[0-9]{1,18} *");
  const chosen = () => ({ year: year.value.trim(), event: event.value.trim() });
  let filters = chosen();

  /** @param {Change[]} kept the pages that are shown already */
  const load = async (kept) => {
    loading.abort();
    loading = new AbortController();
    const before = kept.at(-1)?.change ?? (sought && sought + 1);
    const either = AbortSignal.any([signal, loading.signal]);
    const page = await get("history", { ...filters, before, limit: PAGE + 1 }, either);
    changes = [...kept, ...page.slice(0, PAGE)];
    const isFiltered = filters.year || filters.event;
    const none = isFiltered
      ? tr("No change has touched these events.")
      : tr("Nothing has been changed yet.");
    const earlier = button(tr("Show earlier ones"), () => load(changes));
    const all = h("a", { href: "#/history", onclick: showAll }, tr("Show the whole history"));
    const start = sought && tr("The list starts at change {change}.", { change: sought });
    fill(
      list,
      Boolean(sought || isFiltered) && h("p", {}, start, " ", all),
      changes.length ? changeTable(changes, sought, renew) : h("p", { class: "muted" }, none),
      page.length > PAGE && h("div", {}, earlier),
    );
  };
  // A mistyped event must leave the filters on screen, and no rows of another.
  const loadFirstPage = () =>
    load([]).catch((error) => isAbort(error) || fill(list, note("error", causeOf(error))));
  const loadSide = async () => {
    const [backups, aside] = await Promise.all([
      session.role !== "public" && get("history/backups", {}, signal),
      get("history/set-aside", {}, signal),
    ]);
    fill(side, backups && backupCard(backups), setAsideCard(aside, renew));
  };
  const renew = async () => {
    if (signal.aborted) return;
    sought = null;
    rememberQuery(filters);
    await Promise.all([loadFirstPage(), loadSide()]);
  };
  /** @param {Event} submitted */
  const onsubmit = (submitted) => {
    submitted.preventDefault();
    filters = chosen();
    return renew();
  };
  /** @param {Event} click */
  const showAll = (click) => {
    year.value = event.value = "";
    return onsubmit(click);
  };

  const form = h(
    "form",
    { class: "row", onsubmit },
    field(tr("Year of the events"), year),
    field(tr("Event no."), event),
    h("button", {}, tr("Show the changes")),
  );
  const add = canEdit() && h("a", { class: "button", href: "#/event/new" }, tr("Add an event"));
  await Promise.all([loadFirstPage(), loadSide()]);
  fill(
    main,
    h(
      "div",
      { class: "page" },
      h("div", { class: "row" }, h("h1", { class: "grow" }, tr("History")), add),
      h("div", { class: "columns" }, h("section", { class: "card stack" }, form, list), side),
    ),
  );
}
