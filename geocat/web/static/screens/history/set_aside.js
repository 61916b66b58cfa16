// The imports that were replaced or removed, and deleting one for good.

import { post } from "../../shell/api.js";
import { askReason, notify } from "../../shell/dialogs.js";
import { button, h, note } from "../../shell/dom.js";
import { followJob } from "../../shell/jobs.js";
import { canEdit } from "../../shell/session.js";
import { localTime, tr, trn } from "../../shell/words.js";
import { linkTo } from "./parts.js";

/** @typedef {{ id: number, name: string, events: number, change: number,
 *   set_aside_at: string }} Version */

/** @param {Version[]} versions @param {() => unknown} renew */
export function setAsideCard(versions, renew) {
  const newestFirst = versions.toSorted((a, b) => b.change - a.change);
  const entries = [...new Set(newestFirst.map(({ id }) => id))].map((id) => {
    const own = newestFirst.filter((one) => one.id === id);
    const label = tr("Purge…");
    const marks = { class: "quiet", "aria-label": `${label} ${id}` };
    const heading = h(
      "div",
      { class: "row" },
      h("h3", { class: "grow" }, tr("Import {id}", { id })),
      canEdit() && button(label, () => purge(id, own, renew), marks),
    );
    const lines = own.map((one) => [
      ...versionLines(one),
      h("small", {}, linkTo(one.change, tr("Set aside by change {change}", one))),
    ]);
    return h("li", { class: "entry" }, h("div", { class: "grow" }, heading, lines));
  });
  const about = entries.length
    ? tr("To bring one back, undo the change that set it aside.")
    : tr("None. An import that is replaced or removed is kept here, and can be brought back.");
  return h(
    "section",
    { class: "card stack" },
    h("h2", {}, tr("Imports set aside")),
    h("p", { class: "muted" }, about),
    entries.length > 0 && h("ul", { class: "entries" }, entries),
  );
}

/** @param {Version} version */
function versionLines({ name, events, set_aside_at }) {
  const size = trn("{n} event", "{n} events", events);
  return [h("p", {}, name), h("p", { class: "muted" }, `${size} · ${localTime(set_aside_at)}`)];
}

/** @param {number} id @param {Version[]} versions @param {() => unknown} renew */
async function purge(id, versions, renew) {
  const title = tr("Purge what was set aside of import {id}?", { id });
  const progress = h("div");
  const warning = tr(
    "This cannot be undone. These versions are deleted for good, and the changes that set them aside can no longer be undone. The events now in the catalogue stay as they are.",
  );
  const changes = versions.map(({ change }) => change);
  /** @param {string} reason */
  const submit = (reason) =>
    followJob(title, post(`history/set-aside/${id}/purge`, { reason, changes }), progress).catch(
      async (error) => {
        if (error.status === 409) await renew();
        throw error;
      },
    );
  const listed = versions.map((one) => h("div", { class: "quoted-change" }, versionLines(one)));
  const body = [...listed, note("warning", warning), progress];
  if (!(await askReason({ title, body, confirm: tr("Delete for good"), danger: true, submit })))
    return;
  notify(tr("What was set aside of import {id} is deleted.", { id }));
  await renew();
}
