// The earlier imports, each of which can be replaced, updated or removed.

import { ApiError, post, remove } from "../../shell/api.js";
import { ask, causeOf, isAbort, notify } from "../../shell/dialogs.js";
import { button, fill, h, note } from "../../shell/dom.js";
import { followJob } from "../../shell/jobs.js";
import { table } from "../../shell/table.js";
import { count, localTime, tr, trn } from "../../shell/words.js";
import { decisionsNote, reasonField } from "./changes.js";
import { coveredCell, describe } from "./coverage.js";
import { optionTexts } from "./options.js";
import { addFiles, queue, refresh, replacing } from "./queue.js";

export function sourceList() {
  const title = tr("Earlier imports");
  if (!queue.sources.length) {
    const first = tr("The catalogue is empty. Start by dropping the networks' files above.");
    return [h("h2", {}, title), h("p", { class: "muted" }, first)];
  }
  /** @param {any} source */
  const named = ({ name, is_update, options }) => [
    name,
    is_update && [" ", h("span", { class: "badge" }, tr("an update"))],
    h("small", { class: "read-with" }, optionTexts(options ?? {}).join("; ")),
  ];
  /** @type {import("../../shell/table.js").Column<any>[]} */
  const columns = [
    { title: tr("No."), cell: (source) => source.id, numeric: true },
    { title: tr("File"), cell: (source) => named(source).flat() },
    { title: tr("Events"), cell: (source) => count(source.events), numeric: true },
    {
      title: tr("Bad rows"),
      cell: ({ rejected }) => (rejected ? count(rejected) : ""),
      numeric: true,
    },
    { title: tr("Covers"), cell: (one) => coveredCell(queue.coverage.sources[one.id]) },
    { title: tr("Imported"), cell: (one) => `${localTime(one.imported_at)}, ${one.imported_by}` },
    { title: h("span", { class: "unseen" }, tr("Actions")), cell: actions, numeric: true },
  ];
  const difference = tr(
    "Replace swaps a whole import for its corrected file. Update takes a later download, and revises the events with the same agency and id.",
  );
  return [
    h("h2", {}, title),
    h("p", { class: "muted" }, difference),
    table(title, columns, [...queue.sources].reverse()),
  ];
}

/** @param {any} source */
function actions(source) {
  /** @type {[string, () => unknown][]} */
  const offered = [
    [tr("Coverage…"), () => describe(source)],
    [tr("Replace…"), () => chooseFile(replacing(source))],
    [tr("Update…"), () => chooseFile({ update: true, like: source.id })],
    [tr("Remove…"), () => confirmRemoval(source)],
  ];
  return offered.map(([label, action], n) => {
    const marks = { "aria-label": `${label} ${source.name}`, "data-key": `${source.id} ${n}` };
    return button(label, action, { class: "quiet", ...marks });
  });
}

/** @param {import("./queue.js").Mode} mode */
function chooseFile(mode) {
  const chooser = h("input", { type: "file" });
  chooser.addEventListener("change", () => {
    addFiles([...(chooser.files ?? [])], mode);
    /** @type {HTMLElement | null} */ (document.querySelector(".preview h2"))?.focus();
  });
  chooser.click();
}

/** @param {any} source */
async function confirmRemoval(source) {
  const [progress, found] = [h("div"), h("div")];
  const title = tr("Remove import {id}: {name}?", source);
  const effect = trn(
    "All that it says of {n} event leaves the catalogue.",
    "All that it says of {n} events leaves the catalogue.",
    source.events,
  );
  const rest = tr(
    "Other files' solutions stay. The import is set aside, not erased: this can be undone on the History screen.",
  );
  /** @type {import("./changes.js").Losses | undefined} */
  let seen;
  let reason = "";
  const look = async () => {
    const job = await followJob(title, post(`sources/${source.id}/removal-dry-run`, {}), progress);
    fill(found, decisionsNote((seen = job.result)));
    return job.result;
  };
  let looking = look();
  looking.catch((error) => isAbort(error) || fill(found, note("error", causeOf(error))));
  const submit = async () => {
    const wasSeen = Boolean(seen);
    const { token, decisions } = await looking.catch(() => (looking = look()));
    // Pressed before the decisions were shown, it waits for another press.
    if (decisions.length && !wasSeen) throw new DOMException("unseen", "AbortError");
    const query = { version: source.version, confirmed: token, reason: reason.trim() };
    return followJob(title, remove(`sources/${source.id}`, query), progress).catch(
      async (error) => {
        if (error instanceof ApiError && error.status === 409) {
          await refresh();
          await (looking = look()).catch(() => {});
        }
        throw error;
      },
    );
  };
  const why = reasonField(reason, (typed) => (reason = typed));
  const body = [h("p", {}, effect, " ", rest), why, found, progress];
  const job = await ask({ title, body, confirm: tr("Remove"), danger: true, submit });
  if (!job) return;
  const history = h("a", { href: "#/history" }, tr("It can be undone on the History screen."));
  notify([tr("Import {id} is removed.", source), " ", history]);
  if (job.result.warnings.length) notify(job.result.warnings.join("\n"), "warning");
  queue.items = queue.items.filter((item) => item.stored?.source !== source.id);
  if (queue.selected && !queue.items.includes(queue.selected)) queue.selected = queue.items[0];
  await refresh();
}
