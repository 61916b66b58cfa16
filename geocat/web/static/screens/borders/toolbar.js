// The buttons above the map, and the line over it that says what is going on.

import { download } from "../../shell/api.js";
import { ask } from "../../shell/dialogs.js";
import { button, field, fill, h, note, select } from "../../shell/dom.js";
import { canEdit } from "../../shell/session.js";
import { language, number, tr } from "../../shell/words.js";
import { add, drop } from "./actions.js";
import { reasonText } from "./history.js";
import { REFUSALS, placeText } from "./names.js";
import { finishSketch, upload } from "./overlays.js";
import { apply, revert } from "./storing.js";

/** @import { Edge } from "./geometry.js" */
/** @import { Preview } from "./preview.js" */
/** @import { Work } from "./work.js" */
const STEPS = [1, 0.5, 0.25, 0.1, 0.05, 0.01, 0];

/** @param {Preview} preview @param {() => void} focusMap @param {AbortSignal} signal */
export function toolbar(preview, focusMap, signal) {
  const { work } = preview;
  const bar = h("div", { class: "toolbar" }, h("h1", {}, tr("Borders")));
  const save = button(tr("Download…"), () => saveLayer(work));
  if (!canEdit()) {
    bar.append(save);
    return bar;
  }
  /** @param {"region" | "zone"} kind */
  const draw = (kind) => {
    work.set({ sketch: { kind, corners: work.sketch?.corners ?? [] }, piece: null, refusal: null });
    focusMap();
  };
  /** @param {string} sign @param {string} label @param {number} by */
  const travel = (sign, label, by) =>
    button(sign, () => work.travel(by), { title: label, "aria-label": label, class: "sign" });
  const snap = select(
    STEPS.map((step) => [String(step), step ? `${number(step)}°` : tr("no step")]),
    { value: String(work.snap), onchange: () => work.set({ snap: Number(snap.value) }) },
  );
  const [undo, redo] = [travel("↶", tr("Undo the step"), -1), travel("↷", tr("Redo the step"), 1)];
  const makers = [
    button(tr("New region"), () => draw("region")),
    button(tr("New zone"), () => draw("zone")),
    button(tr("Upload corners…"), () => upload(work)),
  ];
  const state = h("span", { class: "muted grow state" });
  // Discarding is a step like any other, so it can be undone and needs no question.
  const discard = button(tr("Discard"), () => work.commit({ outlines: work.base }));
  const store = button(tr("Apply…"), () => apply(preview), { class: "primary" });
  const step = h("label", {}, tr("Step"), " ", snap);
  bar.append(undo, redo, step, ...makers, save, state, discard, store);
  const update = () => {
    const { isEditable, isChanged, version } = work;
    undo.disabled = !isEditable || work.at === 0;
    redo.disabled = !isEditable || work.at === work.steps.length - 1;
    for (const maker of makers) maker.disabled = !isEditable;
    discard.disabled = store.disabled = !isEditable || !isChanged;
    state.textContent = isChanged
      ? tr("Draft, not yet applied")
      : tr("Version {version}", { version });
  };
  work.watch(() => [work.outlines, work.steps, work.at, work.viewed], update, signal);
  return bar;
}

/** @param {Work} work */
function saveLayer(work) {
  const format = select([
    ["xlsx", tr("A table of corners for Excel")],
    ["csv", tr("A table of corners, CSV")],
    ["gpkg", "GeoPackage"],
    ["geojson", "GeoJSON"],
  ]);
  const hint = work.isChanged ? tr("The file has the stored borders, without your draft.") : "";
  const query = { layer: work.layer, version: work.viewed?.version, lang: language };
  return ask({
    title: tr("Download the borders"),
    body: field(tr("Format"), format, hint),
    confirm: tr("Download"),
    submit: () => download("regions/export", { ...query, format: format.value }),
  });
}

/** @param {Work} work @param {() => void} focusMap @param {AbortSignal} signal */
export function statusLine(work, focusMap, signal) {
  const line = h("div", { class: "status", role: "status" });
  /** @param {string} label @param {() => unknown} action */
  const offer = (label, action) => button(label, async () => (await action(), focusMap()));
  const parts = () => {
    const { viewed, sketch, refusal, piece } = work;
    if (viewed) {
      return [
        tr("This is version {version}. The borders in force are dashed.", viewed),
        canEdit() && offer(tr("Go back…"), () => revert(work, viewed.version)),
        offer(tr("Close"), () => work.set({ viewed: null })),
      ];
    }
    if (sketch) {
      return [
        tr("Click each corner on the map, then the first one again."),
        offer(sketch.corners.length ? tr("Done") : tr("Type the corners…"), () =>
          finishSketch(work),
        ),
        offer(tr("Cancel"), () => work.set({ sketch: null })),
      ];
    }
    if (refusal?.refused) return [REFUSALS[refusal.refused]];
    if (!piece) return [];
    const action =
      piece.length === 1
        ? offer(tr("Delete the corner"), () => drop(work, piece[0]))
        : offer(tr("Add a corner"), () => add(work, /** @type {Edge} */ (piece)));
    return [h("b", {}, piece.map(placeText).join(" — ")), !work.trial && action];
  };
  const draw = () => {
    line.classList.toggle("refused", Boolean(work.refusal));
    fill(line, parts());
  };
  work.watch(() => [work.viewed, work.sketch, work.refusal, work.piece, !work.trial], draw, signal);
  return line;
}

/** What someone else has done to the layer meanwhile. @param {Work} work @param {AbortSignal} signal */
export function newsPanel(work, signal) {
  const panel = h("div", { class: "news", role: "status" });
  const draw = () => {
    if (!work.news) return fill(panel);
    const { versions, kept } = work.news;
    const lines = [
      tr("The borders were changed meanwhile:"),
      ...versions.slice(-3).map(({ author, reason }) => `${author}: ${reasonText(reason)}`),
      kept && tr("Your work is kept, and now lies on top of those changes."),
    ];
    const close = button(tr("Close"), () => work.set({ news: null }), { class: "quiet" });
    fill(panel, note(kept ? "warning" : "info", lines.filter(Boolean).join("\n"), " ", close));
  };
  work.watch(() => [work.news], draw, signal);
  return panel;
}
