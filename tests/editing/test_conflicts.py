"""Two people edit one version of a layer."""

import itertools
import random

import pytest
import shapely
from shapely import box

from geocat.editing.conflicts import OpenConflict, TwoEdits
from geocat.editing.editor import StalePreview, StaleVersion
from geocat.editing.overlay import layer_faults
from geocat.editing.proposal import EditOptions, propose
from geocat.editing.rows import by_code
from geocat.regions.antimeridian import in_window
from geocat.regions.layer import builtin_layer

from helpers import table

BASE = builtin_layer("gsras")


def grown(code, land, layer=BASE, **attributes):
    """A row that gives land to an outline, which may be new."""
    own = by_code(layer).get(code, {}).get("geometry", shapely.Polygon())
    return {"code": code, "geometry": in_window(own, 0) | land, **attributes}


def edited(*rows, remove=(), layer=BASE):
    proposal = propose(layer, rows, EditOptions(add=True, take_overlap=True, remove=remove))
    proposal.refuse_if_faulty()
    return proposal.after


def renamed(code, **names):
    return grown(code, shapely.Polygon(), **names)


def assert_same(layer, expected):
    found, wanted = by_code(layer), by_code(expected)
    assert found.keys() == wanted.keys()
    for code, outline in found.items():
        assert (outline["geometry"] ^ wanted[code]["geometry"]).area < 1e-9, code
        assert len(outline["geometry"].geoms) == len(wanted[code]["geometry"].geoms), code
        ignored = {"geometry": None, "rank": None}
        assert outline | ignored == wanted[code] | ignored


TO_50, TO_51 = (grown("kuril_okhotsk", box(153, 49, 159, north)) for north in (50, 51))
KYRGYZ = grown("kyrgyz", box(69, 39, 79, 43), name_ru="Киргизия")
CONFLICTS = {
    "51 against 50": ("border", [TO_51], [TO_50]),
    "50 against 48": ("border", [TO_50], [grown("kamchatka", box(153, 48, 159, 49))]),
    "official corners": ("border", [TO_51 | {"approximate": "no"}], [TO_50]),
    "across 180": (
        "border",
        [grown("arctic", box(176, 73, 180, 74))],
        [grown("north_east_chukotka", box(178, 74, 186, 75))],
    ),
    "removed and moved": ("removed", "sakhalin", [grown("sakhalin", box(139, 46, 140, 50))]),
    "removed and renamed": ("removed", "sakhalin", [renamed("sakhalin", name_ru="Остров")]),
    "one code": ("name", [KYRGYZ], [KYRGYZ | {"geometry": box(70, 40, 78, 42)}]),
    "one name": ("name", [KYRGYZ], [grown("other", box(60, 30, 65, 35), name_ru="КИРГИЗИЯ")]),
    "both renamed": (
        "attribute",
        [renamed("sakhalin", name_ru="А")],
        [renamed("sakhalin", name_ru="Б")],
    ),
    "a zone and its region": (
        "border",
        [grown("south", box(153, 49, 159, 52), parent="kamchatka")],
        [TO_50],
    ),
}


@pytest.mark.parametrize("case", CONFLICTS)
@pytest.mark.parametrize("order", [1, -1])
def test_a_conflict_goes_wholly_one_way_and_the_rest_is_kept(case, order):
    kind, *sides = CONFLICTS[case]
    own, other = (
        edited(remove=[side]) if isinstance(side, str) else edited(*side) for side in sides[::order]
    )

    def with_my_other_work(layer):
        return edited(grown("yakutia", box(130, 55, 135, 56), layer), layer=layer)

    def with_their_other_work(layer):
        return edited(grown("crimea", box(30, 42, 33, 43), layer, name_en="C"), layer=layer)

    edits = TwoEdits(BASE, with_my_other_work(own), with_their_other_work(other))
    [conflict] = edits.conflicts
    assert conflict.kind == kind
    with pytest.raises(OpenConflict):
        edits.settled()
    for choice, winner in {"mine": own, "theirs": other}.items():
        expected = with_their_other_work(with_my_other_work(winner))
        assert_same(edits.settled({conflict.key: choice}), expected)


def test_the_same_edit_twice_and_different_properties_are_no_conflict():
    same = edited(TO_50, KYRGYZ, renamed("baikal", name_ru="Б"), remove=["kuzbass"])
    edits = TwoEdits(BASE, same, same)
    assert (edits.conflicts, edits.edit()["file"], edits.edit()["remove"]) == ([], [], [])
    own, other = edited(renamed("kuril_okhotsk", name_ru="К")), edited(TO_50 | {"name_en": "K"})
    both = edited(TO_50 | {"name_en": "K", "name_ru": "К"})
    assert_same(TwoEdits(BASE, own, other).settled(), both)


def test_two_cuts_that_meet_in_a_point_do_not_part_a_region():
    west = grown("amur_primorye", shapely.Polygon([(140, 50), (143, 51), (140, 52)]))
    east = grown("kuril_okhotsk", shapely.Polygon([(146, 50), (143, 51), (146, 52)]))
    assert len(TwoEdits(BASE, edited(west), edited(east)).conflicts) == 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_any_choices_between_slanted_edits_leave_a_sound_layer(seed):
    chance = random.Random(seed)

    def drawn():
        layer = BASE
        for _ in range(3):
            code = chance.choice(["kamchatka", "north_east_chukotka", "sakhalin", "yakutia"])
            corners = shapely.get_coordinates(in_window(by_code(layer)[code]["geometry"], 0))
            x, y = chance.choice(corners.tolist())
            around = [(x + chance.uniform(-2, 2), y + chance.uniform(-2, 2)) for _ in range(4)]
            land = shapely.MultiPoint([(x, y), *around]).convex_hull
            layer = edited(grown(code, land, layer), layer=layer)
        return layer

    edits = TwoEdits(BASE, drawn(), drawn())
    keys = [conflict.key for conflict in edits.conflicts]
    for sides in itertools.product(["mine", "theirs"], repeat=len(keys)):
        settled = edits.settled(dict(zip(keys, sides, strict=True)))
        assert layer_faults(settled) == [] and settled.outlines.is_valid.all()
        for conflict, side in zip(edits.conflicts, sides, strict=True):
            land = conflict.mine.area | conflict.theirs.area
            for code, outline in by_code(getattr(edits, side)).items():
                assert (
                    (outline["geometry"] ^ by_code(settled)[code]["geometry"]) & land
                ).area < 1e-8


def test_the_editor_shows_what_each_side_does_to_m_and_stores_the_choice(catalog, write):
    def event(latitude, name):
        row = {"Ks": 12.7, "Kc": 11.0, "latitude": latitude, "time": f"20{name}-01-01T00:00:00"}
        catalog.import_files(write(table(row, longitude=156.4, agency="KAGSR"), f"{name}.csv"))

    def changes(events):
        return events[["latitude", "old_m", "new_m"]].to_numpy().tolist()

    editor = catalog.editor
    event(49.6, 20)
    event(50.6, 21)
    editor.apply([TO_51], "theirs", take_overlap=True)
    edits = editor.carry_over([TO_50], based_on=1, take_overlap=True)
    [conflict] = edits.conflicts
    previews = editor.preview_conflict(edits, conflict)
    assert changes(previews["mine"][1]) == [[49.6, 5.4, 4.9]]
    assert changes(previews["theirs"][1]) == [[49.6, 5.4, 4.9], [50.6, 5.4, 4.9]]

    edit, seen = edits.edit({conflict.key: "mine"}), editor.last_change()
    assert changes(editor.preview(**edit)[1]) == [[50.6, 4.9, 5.4]]
    event(50.7, 22)
    with pytest.raises(StalePreview):
        editor.apply(reason="mine", previewed=seen, **edit)
    with pytest.raises(StalePreview):
        editor.revert(1, previewed=seen)
    _, version = editor.apply(reason="mine", previewed=editor.last_change(), **edit)
    assert (version.version, version.events) == (3, 2)
    assert_same(editor.layer()[0], edited(TO_50))
    with pytest.raises(StaleVersion):
        editor.apply(reason="again", **edit)
