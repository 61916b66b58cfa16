// Run in the page by test_border_topology.py: seeded edits of a layer, as a person might make them.
async ({ layer, seed, rounds, innerOnly }) => {
  const module = (name) => import(`./static/screens/borders/${name}.js`);
  const { editOf, outlinesOf } = await module("edits");
  const { atPole, edgesOf, isBorder, ringsOf } = await module("geometry");
  const { moved, pulled } = await module("actions");
  const { addCorner, deleteCorner, neighbours, ownersOf, shared } = await module("topology");
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const pick = (items) => items[Math.floor(random() * items.length)];

  const stored = outlinesOf(layer);
  let outlines = shared(stored);
  const isOuter = (edge) => {
    const owners = ownersOf(outlines, edge);
    return owners.filter(({ parent }) => !parent).length === 1;
  };
  const isInner = (end) =>
    !atPole(end) && !neighbours(outlines, end).some((next) => atPole(next) || isOuter([end, next]));
  const [edits, drags, tally] = [[], [], {}];
  for (let round = 1; round <= rounds; round++) {
    const edges = outlines.flatMap(ringsOf).flatMap(edgesOf).filter(isBorder);
    let edge = pick(edges);
    while (atPole(edge[0]) || (innerOnly && !edge.every(isInner))) edge = pick(edges);
    const [reach, step] = [pick([1, 3, 15]), pick([1, 1, 0.5, 0.1, 0])];
    const by = [0, 1].map(() => (2 * random() - 1) * reach);
    const pull = (piece, from = outlines) => moved(from, piece, pulled(piece, by, step));
    const middle = [0, 1].map((axis) => (edge[0][axis] + edge[1][axis]) / 2);
    const [name, act] = pick(
      Object.entries({
        corner: () => pull([edge[0]]),
        edge: () => pull(edge),
        add: () => pull([middle], addCorner(outlines, edge, middle).outlines),
        delete: () => deleteCorner(outlines, edge[0]),
      }),
    );
    const outcome = act();
    tally[outcome.refused ?? name] = (tally[outcome.refused ?? name] ?? 0) + 1;
    if (["corner", "edge"].includes(name) && outcome.outlines !== outlines && round % 5 === 0) {
      const piece = name === "edge" ? edge : [edge[0]];
      drags.push({
        piece,
        to: pulled(piece, by, step),
        around: piece.map((end) => neighbours(outlines, end)),
        changed: outlines.flatMap((old, i) =>
          old === outcome.outlines[i] ? [] : [[old.parts, outcome.outlines[i].parts]],
        ),
      });
    }
    outlines = outcome.outlines;
    if (round % 100 === 0) edits.push({ version: layer.version, ...editOf(stored, outlines) });
  }
  return { edits, drags, tally };
};
