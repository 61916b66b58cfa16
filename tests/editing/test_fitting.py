"""Typed outlines: neighbours and zones follow, names stay apart, and tables read back."""

import random
from collections import Counter

import pandas as pd
import pytest
import shapely
from shapely import Polygon, box

from geocat.common.errors import GeocatError
from geocat.editing.drafts import joined
from geocat.editing.fitting import as_zone, laid_over, pasted_outline
from geocat.editing.gaps import new_gaps
from geocat.editing.proposal import EditOptions
from geocat.editing.rows import by_code, layer_of
from geocat.regions import builtin_layer
from geocat.regions.antimeridian import polygons_of, shifted, split

GSRAS = builtin_layer("gsras")
NOISE = 1e-8  # square degrees
BAIKAL = "code;corners\nbaikal;48N-100E 60N-100E 60N-120E 56N-120E 56N-122E 48N-122E"


def shapes(layer):
    return {row.code: joined(row.geometry, -25) for row in layer.outlines.itertuples()}


def paste(layer, code, shape, **attributes):
    row = {"code": code, "geometry": shape, **attributes}
    return laid_over(layer, [row], EditOptions(add=True, take_overlap=True, fit=True))


def union(shapes):
    # On a grid, as a plain union of slanted borders has cracks of no width.
    return shapely.union_all(list(shapes), grid_size=1e-11)


def holes(shape):
    return union(Polygon(ring) for part in polygons_of(shape).geoms for ring in part.interiors)


def moved_east(layer, degrees):
    rows = by_code(layer)
    for row in rows.values():
        row["geometry"] = split(shifted(joined(row["geometry"], -25), degrees))
    return layer_of(layer.name, rows)


@pytest.mark.slow
def test_any_inner_side_pulled_in_leaves_no_gap():
    before, tries = shapes(GSRAS), 0
    regions = {code: before[code] for code in GSRAS.region_codes}
    for code, shape in regions.items():
        others = union(one for other, one in regions.items() if other != code)
        corners = shapely.get_coordinates(shape.simplify(0))[:-1]
        for ends in ([n - 1, n] for n in range(len(corners))):
            side = shapely.LineString(corners[ends])
            if not (inner := (side & others).length):
                continue
            x, y = (corners[ends[1]] - corners[ends[0]]) / side.length
            pulled = corners.copy()
            pulled[ends] += [-y / 2, x / 2]
            typed = shapely.make_valid(Polygon(pulled), method="structure", keep_collapsed=False)
            proposal = paste(GSRAS, code, typed)
            assert proposal.faults + new_gaps(GSRAS, proposal.after) == [], (code, side)
            lost = shape - union(joined(one, -25) for one in proposal.after.regions.geometry)
            assert lost.area <= (side.length - inner) / 2 + NOISE, (code, side)
            tries += 1
    assert tries == 108


@pytest.mark.parametrize(
    ("code", "given_up", "gains"),
    [
        # The Platform touches only the end of the strip.
        ("baikal", box(99, 48, 100, 60), {"altai_sayan": None, "tuva": None}),
        # South of 48°N the strip faces no one.
        ("altai_sayan", box(98, 44, 99, 60), {"baikal": box(98, 48, 99, 60)}),
        # A notch that is deeper than it is wide.
        (
            "baikal",
            box(107, 55, 110, 60),
            {"east_european_platform": box(107, 55, 108, 60), "yakutia": box(108, 55, 110, 60)},
        ),
        ("north_east_chukotka", box(170, 73, 192, 74), {"arctic": None}),
        ("tuva", box(89.5, 44, 90, 60), {"altai": box(89.5, 44, 90, 60) - box(0, 52.5, 99, 57),
                                         "kuzbass": box(89.5, 52.5, 90, 57)}),
    ],
)  # fmt: skip
def test_each_neighbour_takes_the_part_that_faces_it(code, given_up, gains):
    before = shapes(GSRAS)
    after = shapes(paste(GSRAS, code, before[code] - given_up).after)
    gained = {other: land for other in after if (land := after[other] - before[other]).area}
    assert set(gained) == set(gains)
    assert all(gained[other].equals(land or given_up) for other, land in gains.items())


def random_outline(chance, shape):
    """The shape with a few corners or a side moved, or with a box added or taken away."""
    corners = shapely.get_coordinates(max(shape.geoms, key=lambda one: one.area).exterior)[:-1]
    reach, digits = chance.choice([0.5, 1, 3]), chance.choice([0, 1, 4])

    def step():
        return [round(chance.uniform(-reach, reach), digits) for _ in "xy"]

    n = chance.randrange(len(corners))
    kind = chance.choice(["corners", "side", "box"])
    if kind == "box":
        x, y = (corners[n] + (corners[n - 1] - corners[n]) * chance.random()).round(digits)
        patch = box(x - reach, y - reach, x + reach, y + reach)
        return chance.choice([shape.union, shape.difference])(patch)
    if kind == "side":
        corners[[n - 1, n]] += step()
    else:
        for n in chance.sample(range(len(corners)), 3):
            corners[n] += step()
    return Polygon(corners)


def check_paste(before, code, typed, tally):
    """The layer after the paste; None if it is refused for a good reason."""
    proposal = paste(before, code, typed)
    old, rows = shapes(before), by_code(before)
    parent = rows[code]["parent"]
    if proposal.faults:
        for fault in proposal.faults:
            assert fault.kind in ("nothing left", "zone outside its region"), fault
            left = old[fault.code] - typed if rows[fault.code]["parent"] == parent else None
            if fault.kind == "zone outside its region":
                assert (typed & old[parent]).area < NOISE
            elif left is None:  # a zone, which its region's neighbour covers or its region leaves
                own = rows[fault.code]["parent"] == code
                assert (old[fault.code] & typed if own else old[fault.code] - typed).area < NOISE
            else:
                assert left.area < NOISE
        return None
    new = shapes(proposal.after)
    typed = polygons_of(typed & old[parent]) if parent else typed
    assert (new[code] ^ typed).area < NOISE

    gained, given_up = typed - old[code], old[code] - typed
    for other in set(old) - {code}:
        assert (new[other] ^ old[other]).difference(gained).difference(given_up).area < NOISE
        if rows[other]["parent"] == parent:
            assert (new[other] - old[other] - given_up).area < NOISE
            assert (old[other] - new[other] - gained).area < NOISE

    siblings = [other for other in rows if rows[other]["parent"] == parent]
    was, now = (union(layer[other] for other in siblings) for layer in (old, new))
    rim = was.boundary.buffer(1e-6)
    for piece in polygons_of(given_up).geoms:
        if piece.area > NOISE and (piece.boundary & rim).length < 1e-4:
            assert (piece - now).area < NOISE  # all its old border was an inner one
            tally["inner pieces"] += 1
    if parent is None:
        # Only an outline that is typed round open land can enclose some.
        unavoidable = holes(union([was, typed])) | holes(typed)
        for hole in polygons_of(holes(now)).geoms:
            assert (hole & given_up).area < NOISE or hole.buffer(1e-6).intersects(unavoidable)
        tally["warned of a gap"] += bool(new_gaps(before, proposal.after))
        for region in siblings:
            zones = [zone for zone in rows if rows[zone]["parent"] == region]
            if zones and (old[region] - union(old[zone] for zone in zones)).area < NOISE:
                for bare in polygons_of(new[region] - union(new[zone] for zone in zones)).geoms:
                    along = (bare.boundary & old[region].buffer(1e-8)).length
                    assert bare.area < NOISE or along < 1e-4
    tally["across 180°"] += (gained | given_up).intersects(box(180, -90, 180.001, 90))
    return proposal.after


def paste_at_random(seeds):
    asia, tally = builtin_layer("central_asia"), Counter()
    layers = [GSRAS, asia, moved_east(GSRAS, 85), moved_east(asia, 105)]
    for seed in seeds:
        chance, layer = random.Random(seed), layers[seed % 4]
        for _ in range(10):
            code = chance.choice(layer.region_codes + layer.zone_codes)
            typed = random_outline(chance, shapes(layer)[code])
            if not typed.is_valid or typed.area < 0.01 or typed.bounds[3] > 90:
                continue
            # The pole is one point, so its corners' longitudes are not kept as typed.
            if typed.bounds[3] > 86:
                typed = polygons_of(typed & box(-25, 0, 335, 85))
            try:
                after = check_paste(layer, code, shapely.segmentize(typed, 170), tally)
            except AssertionError as error:
                error.add_note(f"seed {seed}, {code}: {typed}")
                raise
            tally["pasted" if after else "refused"] += 1
            layer = after or layer
    return tally


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(40, 80), marks=pytest.mark.slow)])
def test_random_pastes_do_what_was_typed_and_nothing_else(seeds):
    tally = paste_at_random(seeds)
    assert tally["pasted"] > 6 * len(seeds)
    assert min(tally["inner pieces"], tally["across 180°"]) > 5


def test_fit_on_the_command_line(cli, catalog, write):
    def region_at(longitude):
        place = catalog.layer().locate(pd.Series([longitude]), pd.Series([55.0]))
        return place[["region", "zone"]].fillna("").to_numpy().tolist()[0]

    assert "leaves a gap" in cli("regions", "apply", write(BAIKAL), "-m", "x").err
    assert region_at(99.5) == ["", ""]
    catalog.editor.revert(1)
    told = cli("regions", "apply", write(BAIKAL), "--fit", "-m", "x").err
    assert "altai_sayan gets what baikal gives up" in told
    assert region_at(99.5) == ["altai_sayan", "tuva"]
    assert "already so" in cli("regions", "apply", write(BAIKAL), "--fit", "-m", "x").err


def test_a_russian_table_reads_back_and_only_its_edited_outline_becomes_official(
    cli, catalog, tmp_path
):
    for path in (tmp_path / "углы.xlsx", tmp_path / "углы.csv"):
        cli("regions", "export", "-o", path, "--lang", "ru")
        assert catalog.editor.apply(path, "x", official=True)[1] is None
    text = path.read_text("utf-8-sig")
    assert text.startswith("Слой;Код;Зона региона;Порядок;Название по-английски;")
    assert "42,2N-39E" in text
    assert "." not in text
    path.write_text(text.replace("43N-30E", "42,5N-30E").replace(";Тува;", ";Тыва;"), "cp1251")
    cli("regions", "apply", path, "--official", "-m", "x")
    outlines = catalog.regions().set_index("code")
    assert outlines.index[~outlines["approximate"]].tolist() == ["crimea"]
    assert outlines.geometry["crimea"].bounds[1] == 42.5
    assert outlines["name_ru"]["tuva"] == "Тыва"
    assert catalog.editor.apply(path, "again", official=True)[1] is None


def test_names_are_not_shared():
    def faults(layer, code, **attributes):
        shape = shapes(layer).get(code, box(37, 44, 38, 45))
        return [one.kind for one in paste(layer, code, shape, **attributes).faults]

    assert faults(GSRAS, "new", name_ru="САХАЛИН") == ["doubled name"]
    assert faults(GSRAS, "baikal", name_ru="sakhalin") == ["doubled name"]
    assert faults(GSRAS, "tuva", name_en="ALTAI") == ["doubled name"]
    assert faults(GSRAS, "nw_caucasus", name_ru="Тува") == []
    twice = paste(GSRAS, "nw_caucasus", shapes(GSRAS)["nw_caucasus"], name_ru="Тува").after
    assert faults(twice, "тува") == ["doubled code"]

    rows = by_code(GSRAS)
    rows["baikal"]["name_ru"] = "Сахалин"
    stored = layer_of("gsras", rows)
    assert faults(stored, "baikal", name_ru="Сахалин", name_en="Baikal") == []
    assert faults(stored, "baikal", name_en="Sakhalin") == ["doubled name"]
    assert faults(stored, "arctic", name_ru="Сахалин") == ["doubled name"] * 2


def test_a_new_zone_belongs_to_the_region_that_it_lies_in():
    # The middle of its box is in Sakhalin.
    hook = box(139, 44.2, 147, 44.8) | box(146.2, 44.2, 147, 54)
    assert as_zone(GSRAS, {"code": "a", "geometry": hook})["parent"] == "kuril_okhotsk"
    beyond = box(185, 65, 187, 66)
    assert as_zone(GSRAS, {"code": "a", "geometry": beyond})["parent"] == "north_east_chukotka"
    with pytest.raises(GeocatError, match="lies in none"):
        as_zone(GSRAS, {"code": "a", "geometry": box(0, 0, 1, 1)})


def test_a_pasted_table_is_read_as_an_uploaded_one():
    def read(text):
        row, _ = pasted_outline(GSRAS, text, "sakhalin")
        return row and row["geometry"].bounds

    rows = [(45, 140), (56, 140), ("56,5", 146)]
    named = "".join(f"Сахалин\t{y}\t{x}\n" for y, x in rows)
    noted = "".join(f"{y};{x};у мыса {x}{y}\n" for y, x in rows)
    assert read(f"Регион\tШирота\tДолгота\n{named}") == (140, 45, 146, 56.5)
    assert read(f"Широта;Долгота, °W;Примечание\n{noted}") == (-146, 45, -140, 56.5)
    assert read(f"{BAIKAL}\nsakhalin;45N-140E 56N-140E 56N-146E") == (140, 45, 146, 56)
    assert read("45N-140E 56N-140E 56N-146E") is None
    with pytest.raises(GeocatError, match="and has: baikal"):
        read(BAIKAL)
