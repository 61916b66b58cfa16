// The yearbook: choosing how to build a year, what it still needs, and the finished books.

import { get, post } from "../shell/api.js";
import { causeOf, isAbort, notify } from "../shell/dialogs.js";
import { emptyState, field, fill, h, note, select } from "../shell/dom.js";
import { loadDraft, saveDraft } from "../shell/drafts.js";
import { followJob } from "../shell/jobs.js";
import { rememberQuery } from "../shell/route.js";
import { language, number, tr } from "../shell/words.js";
import { titleOf } from "./rules/sets.js";
import { basePeriods } from "./yearbook/base.js";
import { editionList } from "./yearbook/editions.js";
import { thresholds } from "./yearbook/thresholds.js";
import { unreviewed } from "./yearbook/unreviewed.js";

/** @typedef {import("../shell/jobs.js").Job} Job */

/** @param {HTMLElement} main @param {import("../shell/route.js").Route} route */
export async function show(main, { query, signal }) {
  // Asked first, so that a job is seen either at work or among the editions.
  const jobs = await get("jobs", {}, signal);
  const asked = ["yearbook", "yearbook/editions", "rules"];
  const [choices, editions, sets] = await Promise.all(asked.map((path) => get(path, {}, signal)));
  /** @type {number[]} */
  const years = choices.years.toReversed();
  if (!years.length) {
    const advice = h(
      "p",
      {},
      tr("A yearbook is made from the catalogue. Import the networks' files first."),
    );
    const link = h("a", { class: "button primary", href: "#/import" }, tr("Go to the import"));
    return fill(main, emptyState(tr("There are no events yet"), advice, link));
  }

  const draft = loadDraft("yearbook") ?? {};
  const first = years.find((one) => `${one}` === (query.get("year") ?? draft.year)) ?? years[0];
  const year = select(
    years.map((one) => [`${one}`, number(one)]),
    { value: first, onchange: showYear },
  );
  const lang = select(
    [
      ["ru", "Русский"],
      ["en", "English"],
    ],
    { value: draft.lang ?? language },
  );
  const paper = select(
    [
      ["A4", "A4"],
      ["170x240", tr("170 × 240 mm")],
    ],
    { value: draft.paper ?? "A4" },
  );
  const title = h("input", {
    maxlength: 200,
    value: draft.title,
    placeholder: tr("The usual one"),
  });
  const rules = select([], { onchange: showChapters });
  const rulesField = field(tr("Rule set"), rules);
  const strict = h("input", { type: "checkbox", checked: draft.strict, onchange: showChapters });
  const greyscale = h("input", { type: "checkbox", checked: draft.greyscale });
  const limits = thresholds(draft.thresholds ?? {});
  const base = basePeriods(draft.base ?? {});
  const build = h("button", { class: "primary" }, tr("Build the yearbook"));
  const [progress, review, shelf] = [
    h("div"),
    h("div", { class: "stack" }),
    h("div", { class: "stack" }),
  ];
  /** @type {Map<HTMLElement, AbortController>} */
  const loading = new Map();
  let hasChapters = Promise.resolve(false);

  /** Fill a part of the page; a later call takes the place of an earlier one. True if it did.
   * @param {HTMLElement} place @param {string} path @param {Record<string, unknown>} values
   * @param {(answer: any) => import("../shell/dom.js").Children} draw */
  async function load(place, path, values, draw) {
    loading.get(place)?.abort();
    const own = new AbortController();
    loading.set(place, own);
    fill(place, h("progress", { "aria-label": tr("Working…") }));
    try {
      fill(place, draw(await get(path, values, AbortSignal.any([own.signal, signal]))));
      return true;
    } catch (error) {
      if (!isAbort(error)) fill(place, note("error", causeOf(error)));
      return false;
    }
  }

  function showChapters() {
    const values = { rules: rules.value, strict: strict.checked };
    const draw = (/** @type {any} */ chapters) => {
      base.draw(chapters);
      return limits.draw(chapters);
    };
    return (hasChapters = load(limits.place, `yearbook/years/${year.value}`, values, draw));
  }

  function showYear() {
    rememberQuery({ year: year.value });
    const own = sets.find((/** @type {any} */ set) => set.id === choices.own_rules[year.value]);
    fill(
      rules,
      h("option", { value: "" }, tr("{title} — in use", { title: titleOf(sets[0]) })),
      own && h("option", { value: own.id }, tr("{title} — that year's own", { title: own.title })),
    );
    showChapters();
    load(review, `yearbook/years/${year.value}/unreviewed`, {}, (found) =>
      unreviewed(found, year.value),
    );
  }

  const settings = () => ({
    ...{ lang: lang.value, paper: paper.value, title: title.value.trim() || null },
    ...{ strict: strict.checked, greyscale: greyscale.checked },
  });

  /** @param {Promise<Job>} started */
  async function follow(started) {
    build.ariaBusy = "true";
    fill(progress);
    try {
      const following = followJob(tr("Building the yearbook"), started, progress);
      progress.scrollIntoView({ block: "nearest" });
      const { result } = await following;
      notify(tr("The yearbook for {year} is ready.", { year: number(result.year) }));
      fill(shelf, editionList(await get("yearbook/editions"), sets));
      const first = /** @type {HTMLElement | null} */ (shelf.querySelector(".primary"));
      if (document.activeElement === build) first?.focus();
    } catch (error) {
      const stopped = note("info", tr("The building was stopped."));
      fill(progress, isAbort(error) ? stopped : note("error", causeOf(error)));
    }
    build.ariaBusy = null;
  }

  /** @param {SubmitEvent} event */
  async function onsubmit(event) {
    event.preventDefault();
    // The regions' own thresholds are known only once the year's regions are.
    const isReady = (await hasChapters) || (await showChapters());
    if (!isReady || build.ariaBusy || !form.reportValidity()) return;
    const order = { ...settings(), rules: rules.value || null, threshold: limits.values() };
    follow(post(`yearbook/years/${year.value}`, { ...order, base: base.values() }));
  }

  const oninput = () =>
    saveDraft("yearbook", {
      ...settings(),
      year: year.value,
      thresholds: limits.typed,
      base: base.typed,
    });
  const form = h(
    "form",
    { class: "card stack", onsubmit, oninput },
    h(
      "div",
      { class: "row" },
      field(tr("Year"), year),
      field(tr("Language of the yearbook"), lang),
      field(tr("Size of the book"), paper),
      rulesField,
    ),
    limits.element,
    base.element,
    h(
      "details",
      { open: Boolean(draft.title || draft.strict || draft.greyscale) },
      h("summary", {}, tr("More settings")),
      h(
        "div",
        { class: "stack" },
        field(tr("Title"), title),
        h("label", {}, strict, " ", tr("Leave an event with no M rather than use a fallback rule")),
        h("label", {}, greyscale, " ", tr("Print the maps in shades of grey")),
      ),
    ),
    h(
      "div",
      { class: "row" },
      build,
      h(
        "small",
        { class: "grow" },
        tr("It may take a few minutes. You can use the other screens meanwhile."),
      ),
    ),
  );
  /** @param {string} heading @param {HTMLElement[]} parts */
  const card = (heading, ...parts) =>
    h("section", { class: "card stack" }, h("h2", {}, heading), parts);
  const side = h(
    "div",
    { class: "stack" },
    card(tr("Still to review"), review),
    card(tr("Finished yearbooks"), progress, shelf),
  );
  fill(shelf, editionList(editions, sets));
  fill(
    main,
    h(
      "div",
      { class: "page" },
      h("h1", {}, tr("Yearbook")),
      h("div", { class: "columns" }, form, side),
    ),
  );
  showYear();
  const running = jobs.find(
    (/** @type {any} */ job) =>
      job.kind === "yearbook" && ["waiting", "running"].includes(job.status),
  );
  if (running) follow(Promise.resolve(running));
}
