"""The Borders screen's pure modules, run in Chromium and judged by the server."""

from collections import Counter
from itertools import product
from pathlib import Path

import pytest
import shapely

from geocat.editing.drafts import joined
from geocat.web.api.borders.bodies import Edit

RANDOM_EDITS = (Path(__file__).parent / "random_edits.js").read_text(encoding="utf-8")
SEEDS = range(1, 3)
PARSED = """async (texts) => {
    const { parseCorners } = await import('./static/screens/borders/typed.js');
    return texts.map(parseCorners).map(({ corners, bad }) => bad ? bad.line : corners);
}"""
TYPED = {
    "Широта\tДолгота\r\n49,5\t153,25\r\n\r\n66\t−168\r\n": [[153.25, 49.5], [192, 66]],
    "№;Долгота;Широта\n1;153;49.5\n2;154;50": [[153, 49.5], [154, 50]],
    "45N-140E 56N-140E 56N-170W 45N-140E": [[140, 45], [140, 56], [190, 56]],
    "49°30′ с.ш., 170°15′ з.д.\n10 ю.ш. 20 в.д.": [[189.75, 49.5], [20, -10]],
    "44 80; 44,5 99; 50 -170;": [[80, 44], [99, 44.5], [190, 50]],
    "49.5, 153\n153 49": 2,
    "49 30 153 15": 1,  # degrees and minutes, or two corners?
    "49 153\n7 49 154": 2,
    "49 153\nи так далее": 2,
}


def land(layer, code=None):
    outlines = layer.regions if code is None else layer.zones[layer.zones["parent"] == code]
    return shapely.union_all(outlines.geometry.to_numpy())


def check_drag(piece, to, around, changed):
    """The piece is where it was put, and land changes hands only where its edges swept."""
    swept = [shapely.MultiPoint(piece + to).convex_hull]
    for old, new, others in zip(piece, to, around, strict=True):
        for x, y in others:
            # An edge to the pole stays a meridian.
            far = [(old[0], y), (new[0], y)] if abs(y) == 90 else [(x, y)]
            swept.append(shapely.MultiPoint([old, new, *far]).convex_hull)
    reach = shapely.union_all(shapely.buffer(swept, 1e-6))
    pairs = [
        [shapely.MultiPolygon([(part[0], part[1:]) for part in parts]) for parts in pair]
        for pair in changed
    ]
    assert all(((old ^ new) - reach).area < 1e-8 for old, new in pairs), (piece, to)
    ends = [shapely.Point(end) for end in to if abs(end[1]) < 90]
    return all(any(new.boundary.dwithin(end, 1e-7) for _, new in pairs) for end in ends)


@pytest.mark.parametrize("seeds", [[1], pytest.param(range(2, 5), marks=pytest.mark.slow)])
def test_random_drags_of_both_layers_move_only_the_land_they_sweep(server, catalog, visit, seeds):
    page, tally = visit(server, "borders"), Counter()
    for name, seed in product(catalog.layers(), seeds):
        layer = server.client.get("/api/regions", params={"layer": name}).json()
        given = {"layer": layer, "seed": seed + 100, "rounds": 300, "innerOnly": False}
        run = page.evaluate(RANDOM_EDITS, given)
        for drag in run["drags"]:
            assert check_drag(**drag), drag["piece"]
            tally[name] += 1
            tally["beyond 180°"] += any(x > 180 for x, _ in drag["to"])
        for edit in (Edit(layer=name, **one) for one in run["edits"]):
            faults = catalog.editor.check(edit.rows(), **edit.options()).faults
            assert [one for one in faults if one.blocks] == []
    assert min(tally["gsras"], tally["central_asia"]) > 10


def test_random_edits_leave_no_gap_or_overlap_and_typed_corners_are_read(server, catalog, visit):
    page = visit(server, "borders")
    layer, tally = server.client.get("/api/regions").json(), Counter()
    for seed in SEEDS:
        for inner_only in (False, True):
            given = {"layer": layer, "seed": seed, "rounds": 300, "innerOnly": inner_only}
            run = page.evaluate(RANDOM_EDITS, given)
            tally.update(run["tally"])
            for edit in (Edit(**one) for one in run["edits"]):
                checked = catalog.editor.check(edit.rows(), **edit.options())
                before, after = checked.before, checked.after
                # An outer border that is pulled in leaves land to no one, which is only warned of.
                assert [one for one in checked.faults if one.blocks or inner_only] == [], seed
                assert checked.notes == []  # no zone had to be trimmed
                stored = after.outlines.set_index("code").geometry
                for row in edit.rows():
                    assert (joined(stored[row["code"]], -25) ^ row["geometry"]).area < 1e-8
                assert (stored["altai_sayan"] ^ land(after, "altai_sayan")).area < 1e-8
                assert not inner_only or (land(before) ^ land(after)).area < 1e-8
    assert min(tally[one] for one in ("corner", "edge", "add", "delete", "crossing")) > 50

    assert page.evaluate(PARSED, list(TYPED)) == list(TYPED.values())
