// Giving a region its rules: type and order them, see the effect, and store them.

import { ApiError, download, get, post } from "../../shell/api.js";
import { askReason, causeOf, isAbort, notify } from "../../shell/dialogs.js";
import { button, field, fill, h, note, select } from "../../shell/dom.js";
import { loadDraft, saveDraft } from "../../shell/drafts.js";
import { rememberQuery, reopen } from "../../shell/route.js";
import { tr } from "../../shell/words.js";
import { effectOf, putInUse } from "./effect.js";
import { entryControls, forSending } from "./entry.js";

/** @typedef {import("./entry.js").Entry} Entry */
/** `started` are the stored rules that it began from, and `sent` the version last sent to be stored.
 * @typedef {{ entries: Entry[], started: Entry[], sent?: string }} Draft */

/** Rules as text that does not depend on the page's language. @param {Entry[]} entries */
const key = (entries) =>
  JSON.stringify(entries)
    .replace(/(\d),(\d)/g, "$1.$2")
    .replaceAll("год", "year");

/** @param {string | null} code @param {AbortSignal} signal */
export async function regionForm(code, signal) {
  const { in_use: inUse, home, scales, regions } = await get("rules/form", {}, signal);
  /** @type {{ code: string, name: string, energy_class: string | null,
   *   zones: Record<string, string>, rules: Entry[] }[]} */
  const places = regions;
  /** @param {string} place */
  const draftName = (place) => `rules.${inUse.layer}.${place}`;
  const region =
    places.find((one) => one.code === code) ??
    places.find((one) => loadDraft(draftName(one.code))) ??
    places[0];
  const name = draftName(region.code);
  rememberQuery({ tab: "form", region: region.code });
  if (loadDraft(name)?.sent === inUse.version) {
    saveDraft(name, null);
    notify(tr("The rules are stored."));
  }
  /** @type {Draft} */
  const draft = loadDraft(name) ?? {
    entries: structuredClone(region.rules),
    started: region.rules,
  };
  const { entries } = draft;
  const list = h("ol", { class: "entries" });
  const result = h("div", { class: "stack" });
  const discard = button(
    tr("Discard my changes"),
    () => {
      saveDraft(name, null);
      reopen();
    },
    { class: "quiet", hidden: !loadDraft(name) },
  );
  let edits = 0;

  /** An effect never stands beside rules that it was not found for. */
  function changed() {
    edits++;
    delete draft.sent;
    discard.hidden = false;
    fill(result);
    if (!saveDraft(name, draft))
      notify(tr("The browser has no room to keep this draft."), "warning");
  }

  const setting = { scales, gives: inUse.scale, zones: region.zones, changed, signal };
  const controls = entries.map((entry) => entryControls(entry, setting));

  /** @param {number} from @param {number | null} to null removes it */
  function move(from, to) {
    for (const some of /** @type {unknown[][]} */ ([entries, controls])) {
      const moved = some.splice(from, 1);
      if (to != null) some.splice(to, 0, ...moved);
    }
    changed();
    draw(to);
  }

  /** @param {number | null} [focused] */
  function draw(focused) {
    const rows = controls.map(({ fields, below }, n) => {
      /** @param {string} sign @param {string} title @param {number | null} to */
      const mover = (sign, title, to) =>
        button(sign, () => move(n, to), {
          ...{ class: "quiet", title, "aria-label": title },
          disabled: to === -1 || to === entries.length,
        });
      const moves = h(
        "div",
        { class: "moves" },
        mover("↑", tr("Try this rule earlier"), n - 1),
        mover("↓", tr("Try this rule later"), n + 1),
        mover("×", tr("Remove this rule"), null),
      );
      return h("li", { class: "card entry" }, h("b", {}, n + 1), fields, moves, below);
    });
    const none = tr("This region has no rules of its own, so only the general ones apply.");
    fill(list, rows.length ? rows : h("li", {}, note("info", none)));
    if (focused != null) rows[focused].querySelector("textarea")?.focus();
  }

  function add() {
    entries.push({ scale: region.energy_class ?? "Kp", formula: "" });
    controls.push(entryControls(entries[entries.length - 1], setting));
    changed();
    draw(entries.length - 1);
  }

  /** @param {Entry[]} stored */
  function overtaken(stored) {
    const text = tr(
      "Someone has changed this region's rules since you began. Yours would replace these:",
    );
    const lines = stored.map((one, n) => `\n${n + 1}. ${one.formula}  ${one.limits}`);
    return key(stored) !== key(draft.started) && note("warning", text, lines.join("") || " —");
  }

  /** @param {HTMLElement} [why] it is shown again */
  async function preview(why) {
    const asked = ++edits;
    const progress = h("div");
    fill(result, progress);
    try {
      const filled = { region: region.code, rules: entries.map(forSending) };
      const { proposed, based_on, replaces } = await post("rules/form/preview", filled, signal);
      const headings = [tr("M now"), tr("M by the new rules")];
      const { element, previewedAt } = await effectOf("db", proposed.id, headings, progress);
      if (asked !== edits) return;
      const actions = h(
        "div",
        { class: "row" },
        button(tr("Store the rules…"), () => store(proposed, based_on, previewedAt), {
          class: "primary",
        }),
        button(tr("Download the rule file"), () => download(`rules/${proposed.id}/file`)),
      );
      const warnings = proposed.warnings.map((/** @type {string} */ text) => note("warning", text));
      if (proposed.version === based_on)
        fill(result, note("info", tr("These rules are in use already.")));
      else fill(result, why, overtaken(replaces), warnings, actions, element);
    } catch (error) {
      if (asked === edits) fill(result, !isAbort(error) && note("error", causeOf(error)));
    }
    result.scrollIntoView({ block: "nearest" });
  }

  /** @param {import("./sets.js").Summary} set @param {string} version @param {number} previewedAt */
  async function store(set, version, previewedAt) {
    const outcome = await askReason({
      title: tr("Store the rules for “{region}”?", { region: region.name }),
      body: h("p", {}, tr("The set now in use stays under “Earlier sets”, and can be restored.")),
      confirm: tr("Store the rules"),
      async submit(reason) {
        saveDraft(name, { ...draft, sent: set.version });
        try {
          await putInUse(set, { version, reason, previewed_at: previewedAt });
        } catch (error) {
          if (!(error instanceof ApiError && error.status === 409)) throw error;
          return "stale";
        }
        saveDraft(name, null);
        return "stored";
      },
    });
    if (outcome === "stored") notify(tr("The rules are stored."));
    if (!outcome || signal.aborted) return;
    const again = tr(
      "Events, borders or rules have changed since you looked. This is the effect now; check it, and store again.",
    );
    if (outcome === "stale") await preview(note("warning", again));
    else location.hash = `#/rules?${new URLSearchParams({ region: region.code })}`;
  }

  const chooser = select(
    places.map((one) => [one.code, one.name]),
    {
      value: region.code,
      onchange: () =>
        (location.hash = `#/rules?${new URLSearchParams({ tab: "form", region: chooser.value })}`),
    },
  );
  const how = tr(
    "Type a formula as 0.47·K − 1.15, and its limits as 8 ≤ K < 14; h ≤ 70. The first rule that applies gives M. If none does, the set's general and fallback rules follow.",
  );
  const ofHome = tr(
    "The values of these agencies, and of any that a rule names, are tried before all others: {agencies}.",
    { agencies: home.join(", ") },
  );
  const upgraded = tr(
    "This set is in use, but was stored by an earlier geocat. Storing also brings in today's choice among an event's solutions and magnitudes; the effect shows that too.",
  );
  draw();
  fill(result, overtaken(region.rules));
  return [
    h(
      "section",
      { class: "card stack" },
      h(
        "div",
        { class: "row" },
        field(tr("Region"), chooser),
        h("p", { class: "muted grow source" }, how),
      ),
      home.length > 0 && h("small", {}, ofHome),
      inUse.is_upgraded && note("info", upgraded),
    ),
    list,
    h(
      "div",
      { class: "row" },
      button(tr("Add a rule"), add),
      button(tr("Show the effect"), () => preview()),
      discard,
    ),
    result,
  ];
}
