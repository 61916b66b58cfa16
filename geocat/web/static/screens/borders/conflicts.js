// Where the draft and a version that was stored meanwhile conflict: both sides, on the map and in
// words, for the person to choose between.

import { button, fill, h, note } from "../../shell/dom.js";
import { count, time, tr, trn } from "../../shell/words.js";
import { reasonText } from "./history.js";
import { changeText } from "./lights.js";
import { faultText, nameIn } from "./names.js";
import { curved, placed } from "./painting.js";

/** @import { Outline, Point } from "./geometry.js" */
/** @import { Work } from "./work.js" */
/** @typedef {"mine" | "theirs"} Side */
/** @type {Side[]} */
const SIDES = ["theirs", "mine"];
const COLOURS = { theirs: "#5e3c99", mine: "#b35806" };
const LABELS = { theirs: tr("Stored"), mine: tr("Yours") };
const MOST_EVENTS = 3;
/** @type {Record<string, string>} */
const TITLES = {
  removed: tr("One of you removed what the other edited"),
  name: tr("You both used the same name"),
  border: tr("You both changed the same border or land"),
  attribute: tr("You both changed the same property"),
};
/** @type {Record<string, string>} */
const ATTRIBUTES = {
  name_ru: tr("Name in Russian"),
  name_en: tr("Name in English"),
  energy_class: tr("What a plain K means here"),
  parent: tr("Region"),
};

/** @param {any} conflict @returns {Point[]} */
const cornersOf = (conflict) => SIDES.flatMap((side) => conflict[side].land.coordinates.flat(2));

/** @param {Work} work @param {(points: Point[]) => void} showOnMap @param {AbortSignal} signal */
export function conflictsPanel(work, showOnMap, signal) {
  const panel = h("section", { class: "conflicts", "aria-label": tr("Conflicting changes") });
  const settle = button(tr("Continue with these choices"), () => work.settle(), {
    class: "primary",
  });
  const enable = () => {
    settle.disabled = !work.conflicts?.list.every(({ key }) => key in work.choices);
  };
  /** @param {any} conflict @param {Side} side @param {Outline[]} known */
  const option = (conflict, side, known) => {
    const { key } = conflict;
    const radio = h("input", {
      type: "radio",
      name: key,
      checked: work.choices[key] === side,
      onchange: () => work.set({ choices: { ...work.choices, [key]: side } }),
    });
    const title = side === "mine" ? tr("Take my change") : tr("Keep the stored change");
    const card = h(
      "div",
      { class: `side ${side}` },
      h("label", {}, radio, h("b", {}, title)),
      h(
        "ul",
        {},
        deeds(conflict[side], known).map((text) => h("li", {}, text)),
      ),
      effect(conflict[side].effect, known),
    );
    card.style.borderLeftColor = COLOURS[side];
    return card;
  };
  const draw = () => {
    panel.hidden = !work.conflicts;
    if (!work.conflicts) return fill(panel);
    const { list, versions, latest } = work.conflicts;
    const known = { mine: [...work.known, ...latest], theirs: [...latest, ...work.known] };
    const lines = [
      tr("The borders were changed meanwhile:"),
      ...versions.slice(-3).map(({ author, reason }) => `${author}: ${reasonText(reason)}`),
      tr("Choose which change stands in each conflict. The rest of your work is kept."),
    ];
    const cards = list.map((conflict) =>
      h(
        "fieldset",
        {},
        h("legend", {}, TITLES[conflict.kind]),
        SIDES.map((side) => option(conflict, side, known[side])),
        button(tr("Show on the map"), () => showOnMap(cornersOf(conflict)), { class: "quiet" }),
      ),
    );
    fill(
      panel,
      h(
        "div",
        { class: "list" },
        h("div", { role: "status" }, note("warning", lines.join("\n"))),
        cards,
      ),
      h("div", { class: "actions" }, settle),
    );
    showOnMap(list.flatMap(cornersOf));
  };
  work.watch(() => [work.conflicts], draw, signal);
  work.watch(() => [work.conflicts, work.choices], enable, signal);
  return panel;
}

/** What one side did, a line for each outline or property.
 * @param {any} side @param {Outline[]} known @returns {string[]} */
function deeds({ added, removed, attributes, gains_km2 }, known) {
  const land = Object.entries(gains_km2).map(([code, gain]) => {
    const values = { name: nameIn(known, code), area: count(Math.abs(gain)) };
    if (added.includes(code)) return tr("{name}: new, {area} km²", values);
    if (removed.includes(code)) return tr("{name}: removed", values);
    return gain < 0 ? tr("{name}: −{area} km²", values) : tr("{name}: +{area} km²", values);
  });
  /** @param {{ code: string, name: string, value: any }} attribute */
  const retyped = ({ code, name, value }) => {
    if (name === "approximate") {
      const values = { name: nameIn(known, code) };
      return value ? tr("{name}: approximate", values) : tr("{name}: official", values);
    }
    return `${ATTRIBUTES[name] ?? name}: ${name === "parent" ? nameIn(known, value) : value}`;
  };
  const worthTelling = attributes.filter(
    (/** @type {any} */ { code, name }) => !added.includes(code) || name === "energy_class",
  );
  return [...land, ...worthTelling.map(retyped)];
}

/** What one side does to M. @param {any} preview @param {Outline[]} known */
function effect({ counts, faults, events }, known) {
  /** @param {any} row */
  const line = (row) =>
    h(
      "li",
      {},
      h("a", { href: `#/event/${row.event_id}` }, time(row.time, row.time_precision)),
      " ",
      h("b", {}, `M ${changeText(row.old_m, row.new_m)}`),
    );
  const strongest = events.slice(0, Math.min(MOST_EVENTS, counts?.m ?? 0));
  return [
    counts &&
      h(
        "p",
        {},
        counts.events
          ? trn(
              "Changes {n} event; with another M: {m}",
              "Changes {n} events; with another M: {m}",
              counts.events,
              { m: count(counts.m) },
            )
          : tr("Changes no event"),
      ),
    strongest.length > 0 && h("ul", {}, strongest.map(line)),
    ...faults.map((/** @type {any} */ fault) => note("error", faultText(known, fault))),
  ];
}

/** Both sides of each conflict; the one that is not chosen grows pale.
 * @param {L.Map} map @param {Work} work @param {AbortSignal} signal */
export function paintConflicts(map, work, signal) {
  const pane = geocat.pane(map, "conflicts", 440);
  const labels = map.createPane("sides");
  const group = L.layerGroup().addTo(map);
  const draw = () => {
    group.clearLayers();
    fill(labels);
    for (const conflict of work.conflicts?.list ?? []) {
      const { key, mine, theirs } = conflict;
      const isSameLand = String(mine.land.coordinates) === String(theirs.land.coordinates);
      for (const side of SIDES) {
        const { land, borders } = conflict[side];
        const [color, opacity] = [COLOURS[side], (work.choices[key] ?? side) === side ? 1 : 0.3];
        /** @type {Point[][]} */
        const rings = land.coordinates.flat();
        /** @type {Point[][]} */
        const lines = borders.coordinates.length ? borders.coordinates : rings;
        const [area, paths] = [rings, lines].map((all) => all.map((one) => curved(map, one)));
        // Mine is dashed, so that both show where they run together.
        const stroke = side === "mine" ? { weight: 4, dashArray: "9 9" } : { weight: 5 };
        const shade = { stroke: false, fillColor: color, fillOpacity: 0.16 * opacity };
        group.addLayer(L.polygon(area, { ...pane, ...shade }));
        group.addLayer(L.polyline(paths, { ...pane, ...stroke, color, opacity }));
        if (isSameLand || !lines.length) continue;
        const label = h("span", { class: "side-name" }, LABELS[side]);
        label.style.background = color;
        labels.append(placed(map, label, onLongestEdge(lines, side === "mine" ? 0.7 : 0.3)));
      }
    }
  };
  map.on("zoomend viewreset", draw);
  work.watch(() => [work.conflicts, work.choices], draw, signal);
}

/** @param {Point[][]} lines @param {number} share of the way from its western end @returns {Point} */
function onLongestEdge(lines, share) {
  /** @param {Point[]} edge */
  const length = ([a, b]) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  const edges = lines.flatMap((line) => line.slice(1).map((end, i) => [line[i], end]));
  const longest = edges.reduce((one, other) => (length(other) > length(one) ? other : one));
  const [a, b] = longest.toSorted((one, other) => one[0] - other[0] || one[1] - other[1]);
  return [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];
}
