// What the review still finds in a year. It never stops a yearbook from being built.

import { h, note } from "../../shell/dom.js";
import { count, tr, trn } from "../../shell/words.js";
import { KINDS } from "../review/kinds.js";

/** @param {{ findings: Record<string, number>, needs_merge: boolean }} found @param {string} year */
export function unreviewed({ findings, needs_merge }, year) {
  const kinds = Object.entries(findings);
  const total = kinds.reduce((sum, [, n]) => sum + n, 0);
  if (!total && !needs_merge)
    return note("good", tr("Nothing in this year is waiting for review."));
  const twice = tr(
    "Some of this year's earthquakes seem to be in the catalogue twice. Merge them first, or the yearbook will count them twice.",
  );
  const open = trn(
    "{n} finding is still open. You can build the yearbook anyway.",
    "{n} findings are still open. You can build the yearbook anyway.",
    total,
  );
  const lines = kinds.flatMap(([kind, n]) => [
    h("b", {}, count(n)),
    h("span", {}, KINDS[kind]?.title ?? kind),
  ]);
  return [
    needs_merge && note("warning", twice),
    total > 0 && [h("p", {}, open), h("div", { class: "findings" }, lines)],
    h(
      "div",
      { class: "row" },
      h("a", { class: "button", href: `#/review?year=${year}` }, tr("Go to the review")),
    ),
  ];
}
