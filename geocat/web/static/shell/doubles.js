// What several screens say when their events are in the catalogue twice, for want of a merge.

import { get } from "./api.js";
import { fill, h, note } from "./dom.js";
import { canEdit } from "./session.js";
import { tr, trn } from "./words.js";

const PAUSE_MS = 300;

/** A warning if the selection holds unmerged doubles, or else null. It never fails: the screen's
 * own requests tell of bad filters and of a lost connection.
 * @param {Record<string, unknown>} query the filters, or `{ event_id }` @param {AbortSignal} signal */
export async function doublesNote(query, signal) {
  const found = await get("doubles", query, signal).catch(() => null);
  if (!found?.count) return null;
  const what = query.event_id == null ? howMany(found) : sameAs(found.others);
  const way = canEdit()
    ? h("a", { href: "#/review" }, tr("Merge them in Review"))
    : tr("An editor can merge them.");
  const shown = note("warning", h("span", {}, what, " ", way));
  shown.classList.add("doubles");
  return shown;
}

/** A function that keeps the warning in `place` true of the latest selection that it was given.
 * @param {HTMLElement} place @param {AbortSignal} leaving */
export function doublesIn(place, leaving) {
  let [asked, running] = ["", new AbortController()];
  /** @param {Record<string, unknown>} filters */
  return (filters) => {
    if (JSON.stringify(filters) === asked) return;
    asked = JSON.stringify(filters);
    running.abort();
    running = new AbortController();
    const signal = AbortSignal.any([leaving, running.signal]);
    place.ariaBusy = "true";
    // The pause leaves the server to the pictures while the filters are being changed.
    setTimeout(async () => {
      const shown = await doublesNote(filters, signal);
      if (signal.aborted) return;
      place.ariaBusy = null;
      fill(place, shown);
    }, PAUSE_MS);
  };
}

/** @param {{ count: number, exact: boolean }} found */
function howMany({ count, exact }) {
  return exact
    ? trn(
        "{n} selected earthquake seems to be in the catalogue twice.",
        "{n} selected earthquakes seem to be in the catalogue twice.",
        count,
      )
    : trn(
        "About {n} selected earthquake seems to be in the catalogue twice.",
        "About {n} selected earthquakes seem to be in the catalogue twice.",
        count,
      );
}

/** @param {number[]} others */
function sameAs(others) {
  const links = others.flatMap((id) => [", ", h("a", { href: `#/event/${id}` }, id)]).slice(1);
  const text = tr("This earthquake seems to be in the catalogue more than once. See also:");
  return [text, " ", ...links, "."];
}
