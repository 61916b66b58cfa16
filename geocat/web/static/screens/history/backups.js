// Whether the server makes backups, and when it made the last.

import { h, note } from "../../shell/dom.js";
import { localTime, tr } from "../../shell/words.js";

/** @param {{ is_on: boolean, keep: number, kept: number, last_at: string | null,
 *   failed_at: string | null, failure: string | null }} state */
export function backupCard({ is_on, keep, kept, last_at, failed_at, failure }) {
  const card = (/** @type {import("../../shell/dom.js").Children[]} */ ...parts) =>
    h("section", { class: "card stack backups" }, h("h2", {}, tr("Backups")), ...parts);
  if (!is_on) {
    return card(
      note("warning", tr("This server makes no backups.")),
      h("p", {}, tr("To turn them on, whoever runs the server starts it like this:")),
      h("code", {}, `geocat serve --backups ${tr("FOLDER")}`),
    );
  }
  const failed =
    failed_at &&
    tr("The backup of {when} failed: {cause}. The server will try again; tell whoever runs it.", {
      when: localTime(failed_at),
      cause: failure,
    });
  const last = last_at
    ? tr("Last backup: {when}", { when: localTime(last_at) })
    : tr("No backup has been made yet.");
  const rule = tr("One for each day with changes. Kept: {kept}, of at most {keep}.", {
    kept,
    keep,
  });
  return card(failed && note("error", failed), h("p", {}, last), h("p", { class: "muted" }, rule));
}
