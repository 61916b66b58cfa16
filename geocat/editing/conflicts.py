"""Two people's edits of one version of a layer: what is carried over, and what needs a choice."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import Any, Literal

import numpy as np
import shapely
from shapely.affinity import translate

from geocat.common.errors import GeocatError, listed, unknown
from geocat.common.messages import marked, tr
from geocat.editing.proposal import Outline
from geocat.editing.rows import by_code, layer_of, shape_of, solid
from geocat.model.lettering import skeleton
from geocat.regions import Layer
from geocat.regions.layer import ATTRIBUTES
from geocat.regions.measures import area_km2
from geocat.regions.rings import SPECK

Choice = Literal["mine", "theirs"]
Outlines = dict[str, Outline]
KINDS = ("removed", "name", "border", "attribute")  # a conflict has the first that fits
_NAMES = ("name_en", "name_ru")
_NEAR = 1e-7  # degrees, about a centimetre
_SHORTEST_BORDER = 1e-4  # two lands that share less meet only at a corner


class OpenConflict(GeocatError):
    """An edit and a later version conflict, and nobody has chosen between them."""

    status = 409


@dataclass
class Change:
    """What one person did in one place."""

    land: dict[str, shapely.Geometry] = field(default_factory=dict)  # each outline gains or loses
    added: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    attributes: dict[tuple[str, str], Any] = field(default_factory=dict)  # by code and attribute

    @classmethod
    def of(cls, parts: Sequence["Change"]) -> "Change":
        codes = sorted({code for part in parts for code in part.land})
        return cls(
            {
                code: shapely.union_all([part.land[code] for part in parts if code in part.land])
                for code in codes
            },
            sorted({code for part in parts for code in part.added}),
            sorted({code for part in parts for code in part.removed}),
            {name: value for part in parts for name, value in part.attributes.items()},
        )

    @property
    def area(self) -> shapely.Geometry:
        return shapely.union_all(list(self.land.values()))

    @property
    def codes(self) -> set[str]:
        return {*self.land, *(code for code, _ in self.attributes)}

    @property
    def names(self) -> set[tuple[str, str]]:
        """Each name that it gives, with the outline's code."""
        given = self.attributes.items()
        return {(skeleton(value), code) for (code, name), value in given if name in _NAMES}


@dataclass
class Conflict:
    kind: str  # one of KINDS
    mine: Change
    theirs: Change

    @property
    def codes(self) -> list[str]:
        return sorted(self.mine.codes | self.theirs.codes)

    @property
    def key(self) -> str:
        """What a choice is made by. It is another once either side of the conflict changes."""
        facts = [
            (
                [(code, land.normalize().wkb) for code, land in side.land.items()],
                side.removed,
                sorted(side.attributes.items()),
            )
            for side in (self.mine, self.theirs)
        ]
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


class TwoEdits:
    """My edit of `base`, and `theirs`, which has become the layer's `version` meanwhile.

    Changes that do not touch are carried over, and so are those that both made alike. Each of
    the `conflicts` is settled wholly one way or the other, so no border arises that neither drew.
    """

    def __init__(self, base: Layer, mine: Layer, theirs: Layer, version: int | None = None) -> None:
        self.base, self.mine, self.theirs, self.version = base, mine, theirs, version
        self._base, self._mine, self._theirs = map(by_code, (base, mine, theirs))
        own, other = _changes(self._base, self._mine), _changes(self._base, self._theirs)
        alike = [pair for pair in product(own, other) if _are_alike(*pair)]
        own = [one for one in own if not any(one is same for same, _ in alike)]
        other = [one for one in other if not any(one is same for _, same in alike)]
        kinds = {
            (i, len(own) + j): kind
            for (i, one), (j, rival) in product(enumerate(own), enumerate(other))
            if (kind := self._conflict_kind(one, rival))
        }
        self.conflicts: list[Conflict] = []
        self._unopposed: list[Change] = []
        for group in _groups(len(own) + len(other), kinds):
            ours = [own[i] for i in group if i < len(own)]
            rivals = [other[i - len(own)] for i in group if i >= len(own)]
            if ours and rivals:
                kind = min((kinds[pair] for pair in kinds if pair[0] in group), key=KINDS.index)
                self.conflicts.append(Conflict(kind, Change.of(ours), Change.of(rivals)))
            else:
                self._unopposed += ours

    def open_conflicts(self, choices: Mapping[str, Choice]) -> list[Conflict]:
        for choice in choices.values():
            if choice not in ("mine", "theirs"):
                raise GeocatError(unknown(marked("choice"), choice, ["mine", "theirs"]))
        return [conflict for conflict in self.conflicts if conflict.key not in choices]

    def settled(self, choices: Mapping[str, Choice] | None = None) -> Layer:
        """The layer with both edits. `choices` has "mine" or "theirs" for each conflict's `key`."""
        choices = choices or {}
        if unsettled := self.open_conflicts(choices):
            codes = listed(sorted({code for conflict in unsettled for code in conflict.codes}))
            raise OpenConflict(
                tr("both edits change {codes}; choose which of them stands", codes=codes)
            )
        won = [conflict for conflict in self.conflicts if choices[conflict.key] == "mine"]
        lost = [conflict.mine for conflict in self.conflicts if choices[conflict.key] == "theirs"]
        kept = [*self._unopposed, *(conflict.mine for conflict in won)]
        return self._layer(kept, [conflict.theirs for conflict in won], lost)

    def edit(self, choices: Mapping[str, Choice] | None = None) -> dict[str, Any]:
        """The keywords for the editor's `preview`, `diff` and `apply` that give `settled`."""
        after = by_code(self.settled(choices))
        rows = [
            {name: str(outline[name]) for name in ATTRIBUTES if outline[name] is not None}
            | {"geometry": outline["geometry"]}
            for code, outline in after.items()
            if outline != self._theirs.get(code)
        ]
        gone = [code for code in self._theirs if code not in after]
        where = {"layer": self.theirs.name, "based_on": self.version}
        return {"file": rows, "remove": gone, "add": True} | where

    def alternatives(self, conflict: Conflict) -> tuple[Layer, Layer]:
        """Their layer with neither side of a conflict, and with my side of it."""
        return (
            self._layer([], [conflict.theirs]),
            self._layer([conflict.mine], [conflict.theirs]),
        )

    def gains_km2(self, change: Change) -> dict[str, int]:
        """How much land each outline gains by one side of a conflict; a loss is negative."""
        return {
            code: round(
                area_km2(solid(land - shape_of(self._base, code)))
                - area_km2(solid(land & shape_of(self._base, code)))
            )
            for code, land in change.land.items()
        }

    def _conflict_kind(self, mine: Change, theirs: Change) -> str | None:
        for remover, other, outlines in ((mine, theirs, self._theirs), (theirs, mine, self._mine)):
            edited = other.codes - set(other.removed)
            parents = {outlines[code]["parent"] for code in edited}
            if set(remover.removed) & (edited | parents):
                return "removed"
        pairs = product(mine.names, theirs.names)
        if any(one[0] == other[0] and one[1] != other[1] for one, other in pairs):
            return "name"
        if set(mine.added) & set(theirs.added):
            return "name"
        if mine.land and theirs.land and self._lands_meet(mine, theirs):
            return "border"
        return "attribute" if mine.attributes.keys() & theirs.attributes.keys() else None

    def _lands_meet(self, mine: Change, theirs: Change) -> bool:
        shared = _surroundings(mine.area) & theirs.area
        if shared.is_empty:
            return False
        if shapely.length(shapely.get_parts(shared)).max() > _SHORTEST_BORDER:
            return True
        # They share only a corner, which is harmless unless together they cut an outline there.
        for code in mine.land.keys() & theirs.land.keys():
            whole, own, other = shape_of(self._base, code), mine.land[code], theirs.land[code]
            rests = whole - own, whole - other, whole - own - other
            *apart, together = (len(solid(rest).geoms) for rest in rests)
            if together > max(apart):
                return True
        return False

    def _layer(
        self, made: Sequence[Change], undone: Sequence[Change], given_up: Sequence[Change] = ()
    ) -> Layer:
        """Their layer, with some of their changes undone and some of mine made."""
        back, own = Change.of(undone), Change.of(made)
        result = {code: dict(outline) for code, outline in (self._base | self._theirs).items()}
        for code, outline in result.items():
            outline["geometry"] = shape_of(self._theirs, code)
        for code, name in back.attributes:
            if code in self._base:
                result[code][name] = self._base[code][name]
        for code in own.added:
            result.setdefault(code, self._mine[code] | {"geometry": shapely.MultiPolygon()})
        for (code, name), value in own.attributes.items():
            result[code][name] = value
        for change, source in ((back, self._base), (own, self._mine)):
            for code, land in change.land.items():
                outline = result[code]
                outline["geometry"] = _patched(outline["geometry"], shape_of(source, code), land)
        # An outline is not official by the word of one whose corners it does not get.
        for code in {*back.land, *Change.of(given_up).land} & self._base.keys():
            confirmed = [
                not side[code]["approximate"]
                for side in (self._mine, self._theirs)
                if code in side and (side[code]["geometry"] ^ result[code]["geometry"]).area < SPECK
            ]
            if self._base[code]["approximate"] and not any(confirmed):
                result[code]["approximate"] = True
        kept = {code: one for code, one in result.items() if not one["geometry"].is_empty}
        return layer_of(self.theirs.name, kept)


def _changes(before: Outlines, after: Outlines) -> list[Change]:
    """Land that changes hands in one stretch is one change, and so is each edited attribute."""
    pieces, retyped = [], []
    for code in before | after:
        old, new = before.get(code), after.get(code)
        land = solid(shape_of(before, code) ^ shape_of(after, code))
        if new is None:
            pieces.append(Change({code: land}, removed=[code]))
            continue
        attributes = {
            (code, name): new[name]
            for name in ATTRIBUTES
            if new[name] is not None and (new[name] != old[name] if old else name != "rank")
        }
        if old is None:
            pieces.append(Change({code: land}, added=[code], attributes=attributes))
        else:
            pieces += [Change({code: part}) for part in land.geoms]
            retyped += [Change(attributes={name: value}) for name, value in attributes.items()]
    areas = [piece.area for piece in pieces]
    around = [_surroundings(area) for area in areas]
    pairs = combinations(range(len(pieces)), 2)
    touching = [(i, j) for i, j in pairs if around[i].intersects(areas[j])]
    return [
        Change.of([pieces[i] for i in group]) for group in _groups(len(pieces), touching)
    ] + retyped


def _groups(count: int, links: Iterable[tuple[int, int]]) -> list[list[int]]:
    from scipy.cluster.hierarchy import DisjointSet  # too slow to load for every command

    sets = DisjointSet(range(count))
    for one, other in links:
        sets.merge(one, other)
    return sorted(sorted(group) for group in sets.subsets())


def _are_alike(one: Change, other: Change) -> bool:
    return (
        (one.added, one.removed, one.attributes) == (other.added, other.removed, other.attributes)
        and one.land.keys() == other.land.keys()
        and all((land ^ other.land[code]).area < SPECK for code, land in one.land.items())
    )


def _surroundings(land: shapely.Geometry) -> shapely.Geometry:
    """A little more than the land, on both sides of 180°."""
    wider = land.buffer(_NEAR, quad_segs=1)
    return shapely.union_all([translate(wider, east) for east in (-360, 0, 360)])


def _patched(
    shape: shapely.Geometry, source: shapely.Geometry, land: shapely.Geometry
) -> shapely.MultiPolygon:
    """`shape`, made like `source` on some land. Around that land the two are alike already."""
    patch = _surroundings(land)
    if solid((shape ^ source) - patch).is_empty:
        return source
    joined = solid(solid(shape - patch) | solid(source & patch))
    # The patch's own edge leaves corners that nobody drew.
    drawn = set(map(tuple, shapely.get_coordinates([shape, source])))
    parts = []
    for part in joined.geoms:
        rings = [
            np.array([point for point in ring.coords[:-1] if point in drawn])
            for ring in shapely.get_rings(part)
        ]
        if len(rings[0]) > 2:
            parts.append(shapely.Polygon(rings[0], [hole for hole in rings[1:] if len(hole) > 2]))
    tidy = shapely.MultiPolygon(parts)
    return tidy if tidy.is_valid and (tidy ^ joined).area < _NEAR else joined
