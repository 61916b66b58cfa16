// The base period of the level of seismicity, for all regions and for each.

import { field, fill, h } from "../../shell/dom.js";
import { table } from "../../shell/table.js";
import { sentence, tr } from "../../shell/words.js";

/** @typedef {{ region: string | null, name: string, covered: string }} Chapter */
const DEFAULT = "default";

/** The first and last year, or null. @param {string} text */
function period(text) {
  const found = /^\s*(\d{1,4})\s*[-–—]\s*(\d{1,4})\s*$/.exec(text);
  return found && +found[1] <= +found[2] ? [+found[1], +found[2]] : null;
}

/** @param {Record<string, string>} typed by region, or as "default"; it follows the typing */
export function basePeriods(typed) {
  /** @type {string[]} */
  let regions = [];
  const place = h("div");

  /** @param {string} key @param {string} [label] */
  function control(key, label) {
    const input = h("input", { size: 10, value: typed[key], "aria-label": label });
    const check = () => {
      const isBad = Boolean(input.value.trim()) && !period(input.value);
      input.ariaInvalid = String(isBad);
      input.setCustomValidity(
        isBad ? tr("Type two years, such as 1962-2016, or leave it empty.") : "",
      );
    };
    input.addEventListener("input", () => {
      typed[key] = input.value;
      check();
    });
    // The browser cannot point at a fault that is folded away.
    input.addEventListener("invalid", () => (element.open = true));
    check();
    return input;
  }

  /** @param {Chapter[]} chapters */
  function draw(chapters) {
    const rows = chapters.filter(({ region }) => region != null);
    regions = rows.map(({ region }) => region ?? "");
    /** @type {import("../../shell/table.js").Column<Chapter>[]} */
    const columns = [
      { title: tr("Region"), cell: ({ name }) => sentence(name) },
      { title: tr("Covered years"), cell: ({ covered }) => covered || "—" },
      {
        title: tr("Its own period"),
        cell: ({ region, name }) =>
          control(region ?? "", tr("Base period: {region}", { region: name })),
      },
    ];
    fill(place, table(tr("Base periods by region"), columns, rows));
  }

  /** Those of the regions that are shown; null if there are none. */
  function values() {
    const pairs = [DEFAULT, ...regions].map((key) => [key, period(typed[key] ?? "")]);
    const given = pairs.filter(([, years]) => years);
    return given.length ? Object.fromEntries(given) : null;
  }

  const about = tr(
    "Type a period such as 1962-2016. Only its covered years count. Without one, all the covered years up to the yearbook's are taken.",
  );
  const element = h(
    "details",
    { class: "base", open: Object.values(typed).some(Boolean) },
    h("summary", {}, tr("Base period of the level of seismicity")),
    h(
      "div",
      { class: "stack" },
      h("small", {}, about),
      h("div", { class: "row" }, field(tr("For all regions"), control(DEFAULT))),
      place,
    ),
  );
  return { element, typed, draw, values };
}
