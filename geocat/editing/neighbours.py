"""Neighbours and zones that follow redrawn outlines. Both functions change `new` in place."""

from collections.abc import Iterable

import pandas as pd
import shapely

from geocat.common.messages import tr
from geocat.editing.rows import Outline
from geocat.regions.facing import NOBODY, border_away_from, facing_parts, longest_side
from geocat.regions.gaps import opened_gaps
from geocat.regions.rings import SPECK
from geocat.regions.snapping import common, minus, plus, snapped

Outlines = dict[str, Outline]


def parent_of(outline: Outline) -> str | None:
    return None if pd.isna(outline["parent"]) else str(outline["parent"])


def fit_regions(old: Outlines, new: Outlines, redrawn: set[str]) -> list[str]:
    """Land that a region gives up goes to the regions that it faces. Returns notes."""
    return _hand_over(old, new, redrawn, None)


def fit_zones(old: Outlines, new: Outlines, redrawn: set[str]) -> list[str]:
    """The same for zones, which also spread over the land that their region gains."""
    notes = []
    for code, region in new.items():
        zones = _members(new, code)
        if not zones:
            continue
        for zone in zones:
            if zone["code"] in redrawn and minus(zone["geometry"], region["geometry"]).area:
                inside = common(zone["geometry"], region["geometry"])
                if not inside.is_empty:  # or else it is refused, as outside its region
                    zone["geometry"] = inside
                    text = tr(
                        "the zone {zone} is trimmed to its region {region}",
                        zone=zone["code"],
                        region=code,
                    )
                    notes.append(text)
        if code in old and region["geometry"] is not old[code]["geometry"]:
            notes += _spread(old[code]["geometry"], region, zones, redrawn)
        notes += _hand_over(old, new, redrawn, code)
    return notes


def _spread(
    was: shapely.Geometry, region: Outline, zones: list[Outline], redrawn: set[str]
) -> list[str]:
    gained = _free(minus(region["geometry"], was), zones)
    if gained.is_empty:
        return []
    takers = [zone for zone in zones if zone["code"] not in redrawn]
    taken, _ = _share(gained, border_away_from(gained, was), takers)
    return [
        tr("the zone {zone} follows its region {region}", zone=zone, region=region["code"])
        for zone in taken
    ]


def _hand_over(old: Outlines, new: Outlines, redrawn: set[str], parent: str | None) -> list[str]:
    members, notes = _members(new, parent), []
    takers = [one for one in members if one["code"] not in redrawn]
    for giver in members:
        code = giver["code"]
        if code not in redrawn or code not in old or parent_of(old[code]) != parent:
            continue
        land = _free(old[code]["geometry"], members)
        if parent:
            land = common(land, new[parent]["geometry"])
        taken, rest = _share(land, giver["geometry"], takers)
        if rest and parent is None:
            before = [one["geometry"] for one in _members(old, None)]
            gaps = opened_gaps(before, [one["geometry"] for one in members])
            taken += _close([gap.shape for gap in gaps], rest, takers, taken)
        notes += [
            tr("{other} gets what {code} gives up", other=other, code=code)
            for other in dict.fromkeys(taken)
        ]
    return notes


def _share(
    land: shapely.Geometry, new_border: shapely.Geometry, takers: list[Outline]
) -> tuple[list[str], list[shapely.Geometry]]:
    """Add to each outline the part that faces it. Returns who got some, and what faces no one."""
    parts = list(facing_parts(land, new_border, [one["geometry"] for one in takers]))
    taken = []
    for position, taker in enumerate(takers):
        if own := [part for owner, part in parts if owner == position]:
            taker["geometry"] = plus(taker["geometry"], shapely.union_all(own))
            taken.append(taker["code"])
    return taken, [part for owner, part in parts if owner == NOBODY]


def _close(
    gaps: list[shapely.Geometry],
    rest: list[shapely.Geometry],
    takers: list[Outline],
    followed: list[str],
) -> list[str]:
    """Land that faces no one, but would be a gap between regions, goes to the one beside it."""
    taken = []
    for part in rest:
        if any((part & gap).area > SPECK for gap in gaps):
            sides = [
                (n, one["geometry"]) for n, one in enumerate(takers) if one["code"] in followed
            ]
            for _, shape in sides:
                part = snapped(part, shape)
            if (position := longest_side(part, sides)) is not None:
                takers[position]["geometry"] = plus(takers[position]["geometry"], part)
                taken.append(takers[position]["code"])
    return taken


def _members(outlines: Outlines, parent: str | None) -> list[Outline]:
    return [one for one in outlines.values() if parent_of(one) == parent]


def _free(land: shapely.Geometry, outlines: Iterable[Outline]) -> shapely.Geometry:
    for one in outlines:
        if land.intersects(one["geometry"]):
            land = minus(land, one["geometry"])
    return land
