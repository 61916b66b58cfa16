// Finished yearbooks: reading one, and downloading it whole or a file at a time.

import { address, download } from "../../shell/api.js";
import { button, h, note } from "../../shell/dom.js";
import { localTime, number, tr } from "../../shell/words.js";

/** @typedef {{ id: string, year: number, lang: string, made: string, made_by: string,
 *   rules: string, settings: any, notes: string[], files: string[], zip_bytes: number }} Edition */

/** @param {Edition[]} editions newest first @param {{ name: string, title: string }[]} sets */
export function editionList(editions, sets) {
  if (!editions.length) {
    return h(
      "p",
      { class: "muted none-yet" },
      tr("None yet. Choose a year, and press “Build the yearbook”."),
    );
  }
  const kept = tr(
    "The server keeps the last ten, until it is restarted. Download those that you need.",
  );
  return [...editions.map((edition, n) => entry(edition, sets, n === 0)), h("small", {}, kept)];
}

/** @param {Edition} edition @param {{ name: string, title: string }[]} sets @param {boolean} isNewest */
function entry(edition, sets, isNewest) {
  const { id, year, lang, made, made_by, files } = edition;
  const path = `yearbook/editions/${id}`;
  /** @param {Record<string, string>} titles @param {string | false} kind */
  const offered = (titles, kind) =>
    Object.entries(titles)
      .filter(([name]) => files.includes(name))
      .map(([name, title]) =>
        button(title, () => download(`${path}/files/${name}`), { class: kind }),
      );
  const books = offered(
    { "book.pdf": tr("The book as PDF"), "book.docx": tr("The book for Word") },
    isNewest && "primary",
  );
  const parts = offered(
    {
      "catalogue.xlsx": tr("Full catalogue (Excel)"),
      "printed.xlsx": tr("Printed list (Excel)"),
      "explosions.xlsx": tr("Explosions (Excel)"),
      "summary.xlsx": tr("Summary (Excel)"),
      "map.pdf": tr("Map (PDF)"),
    },
    "quiet",
  );
  const read = h(
    "a",
    {
      class: isNewest && !books.length ? "button primary" : "button",
      href: address(`${path}/files/index.html`),
      target: "_blank",
    },
    tr("Read"),
  );
  const size = number(Math.max(edition.zip_bytes / 1e6, 0.1), 1);
  const whole = button(tr("Download everything (ZIP, {size} MB)", { size }), () =>
    download(`${path}/zip`),
  );
  const heading =
    lang === "ru"
      ? tr("{year}, in Russian", { year: number(year) })
      : tr("{year}, in English", { year: number(year) });
  const rules = sets.find(({ name }) => name === edition.rules)?.title ?? edition.rules;
  // The other notes are for the command line; this screen says the same before the building.
  const counts = edition.notes.find((text) => text.startsWith(`${year}: `))?.replace(/^.*?: /, "");
  const hasDoubles = edition.notes.some((text) => text.includes("`geocat merge`"));
  return h(
    "article",
    { class: "edition" },
    h(
      "div",
      { class: "row" },
      h("h3", { class: "grow" }, heading),
      h("small", {}, `${localTime(made)} · ${made_by}`),
    ),
    h("p", {}, counts),
    hasDoubles && note("warning", tr("It was built while the year had unmerged doubles.")),
    h("small", {}, tr("Rules: {title}", { title: rules })),
    h("div", { class: "row" }, books, read, whole),
    h(
      "details",
      { open: isNewest },
      h("summary", {}, tr("Single files")),
      parts,
      h("p", {}, h("small", {}, tr("Each region's files are on its page of the yearbook."))),
    ),
  );
}
