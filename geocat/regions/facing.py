"""Which neighbour each part of the land between an old border and a new one faces."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
import shapely.affinity
from numpy.typing import NDArray
from shapely import Geometry, LineString, Polygon

from geocat.regions.antimeridian import in_window, narrowest_span, polygons_of, split
from geocat.regions.layer import BORDER_MARGIN
from geocat.regions.snapping import ROUNDING, snapped

NOBODY = -1
_NEW_BORDER = -2
# An edge is the end of a strip if it is at most this much longer than the strip is wide there.
_END_OF_STRIP = 1.25
Points = NDArray[np.float64]
Owners = NDArray[np.int64]


def facing_parts(
    land: Geometry, new_border: Geometry, neighbours: Sequence[Geometry]
) -> Iterator[tuple[int, Geometry]]:
    """The land in parts, each with the position of the neighbour that it faces, or NOBODY.

    Where two neighbours meet, it is cut at right angles to the old border, or along the
    bisector of a corner. A neighbour that touches only the end of a strip gets none of it.

    >>> strip, moved = shapely.box(0, 0, 1, 9), LineString([(1, 0), (1, 9)])
    >>> west, north = shapely.box(-5, 3, 0, 9), shapely.box(-5, 9, 5, 12)
    >>> sorted((owner, part.bounds) for owner, part in facing_parts(strip, moved, [west, north]))
    [(-1, (0.0, 0.0, 1.0, 3.0)), (0, (0.0, 3.0, 1.0, 9.0))]
    """
    if land.is_empty:
        return
    west, _ = narrowest_span(shapely.get_coordinates(shapely.segmentize(land, 10))[:, 0])
    is_cut = land.bounds[0] == -180 or land.bounds[2] == 180
    # Land on both sides of 180° is one piece.
    whole = in_window(land, west - 1) if is_cut else polygons_of(land)
    around = [new_border, *neighbours]
    if is_cut:
        around = [_with_copies(shape) for shape in around]
    for piece in whole.geoms:
        for owner, part in _divided(piece, around[0], around[1:]):
            yield owner, polygons_of(snapped(split(part), land)) if is_cut else part


def border_away_from(land: Geometry, shape: Geometry) -> Geometry:
    """The edges of `land` that do not run along a shape."""
    rings = shapely.get_rings(shapely.get_parts(snapped(land, shape)))
    edges = np.concatenate([_edges(shapely.get_coordinates(ring)) for ring in rings])
    shapely.prepare(shape)
    is_along = shapely.dwithin(shape, shapely.centroid(edges), BORDER_MARGIN)
    return shapely.multilinestrings(edges[~is_along])


def _with_copies(shape: Geometry) -> Geometry:
    """The shape, and the same a turn round the world to either side."""
    copies = [shapely.affinity.translate(shape, turn) for turn in (-360, 0, 360)]
    return shapely.GeometryCollection(copies)


def _divided(
    piece: Polygon, new_border: Geometry, neighbours: Sequence[Geometry]
) -> list[tuple[int, Polygon]]:
    for shape in (new_border, *neighbours):
        piece = _largest(snapped(piece, shape))
    piece = shapely.orient_polygons(shapely.remove_repeated_points(piece))
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(piece)]
    owners = [_owners(ring, new_border, neighbours) for ring in rings]
    edges = np.concatenate([_edges(ring) for ring in rings])
    moved = shapely.multilinestrings(edges[np.concatenate(owners) == _NEW_BORDER])
    cuts = []
    for ring, along in zip(rings, owners, strict=True):
        _pass_over_ends(ring[:-1], along, moved)
        before = np.roll(along, 1)
        meetings = (along != before) & (along != _NEW_BORDER) & (before != _NEW_BORDER)
        cuts += [_cut(piece, ring[:-1], int(corner)) for corner in np.flatnonzero(meetings)]
    every = np.concatenate(owners)
    borders = {
        int(owner): shapely.multilinestrings(edges[every == owner])
        for owner in np.unique(every[every != _NEW_BORDER])
    }
    return _claimed(_cells(piece, [cut for cut in cuts if cut]), borders)


def _largest(shape: Geometry) -> Polygon:
    return max(polygons_of(shape).geoms, key=lambda part: part.area)


def _edges(ring: Points) -> NDArray[np.object_]:
    return shapely.linestrings(np.stack([ring[:-1], ring[1:]], axis=1))


def _owners(ring: Points, new_border: Geometry, neighbours: Sequence[Geometry]) -> Owners:
    """Who is across each edge."""
    middles = shapely.points((ring[:-1] + ring[1:]) / 2)
    owners = np.full(len(middles), NOBODY)
    for owner, shape in [*enumerate(neighbours), (_NEW_BORDER, new_border)]:
        shapely.prepare(shape)
        owners[shapely.dwithin(shape, middles, BORDER_MARGIN)] = owner
    return owners


def _pass_over_ends(corners: Points, owners: Owners, moved: Geometry) -> None:
    """Count as new border each straight edge that only leads from it to the old one."""
    is_old, count = owners != _NEW_BORDER, len(owners)
    ahead = np.roll(corners, -1, axis=0) - corners
    heading = np.arctan2(ahead[:, 1], ahead[:, 0])
    turns = (heading - np.roll(heading, 1) + np.pi) % (2 * np.pi) - np.pi
    for start in np.flatnonzero(is_old & ~np.roll(is_old, 1)):
        run = (start + np.arange(np.roll(is_old, -start).argmin())) % count
        bends = np.flatnonzero(np.abs(turns[run[1:]]) > 1e-6) + 1
        if not len(bends):
            continue
        ends = []
        for edges, corner in ((run[: bends[0]], run[bends[0]]), (run[bends[-1] :], run[bends[-1]])):
            length = np.hypot(*ahead[edges].T).sum()
            width = moved.distance(shapely.Point(corners[corner]))
            if turns[corner] > np.pi / 4 and length <= _END_OF_STRIP * width:
                ends.append((bool((owners[edges] != NOBODY).any()), length, list(edges)))
        # Of only two edges one must stay: a neighbour's, or else the longer.
        for *_, end in sorted(ends)[: len(bends)]:
            owners[end] = _NEW_BORDER


def _cut(piece: Polygon, corners: Points, corner: int) -> LineString | None:
    """From a corner straight across the piece, which lies to the left of its rings."""
    here = corners[corner]
    steps = np.array([here - corners[corner - 1], corners[(corner + 1) % len(corners)] - here])
    x, y = (steps / np.hypot(*steps.T)[:, None]).sum(axis=0)
    if not (size := max(abs(x), abs(y))):
        return None
    ray = LineString([here, here + 400 * np.array([-y, x]) / size])
    hits = shapely.get_coordinates(ray & piece.boundary)
    distances = np.hypot(*(hits - here).T)
    if not (is_across := distances > BORDER_MARGIN).any():
        return None
    end = shapely.Point(hits[is_across][distances[is_across].argmin()])
    return LineString([here, shapely.snap(end, piece, ROUNDING).coords[0]])


def _cells(piece: Polygon, cuts: list[LineString]) -> list[Polygon]:
    if not cuts:
        return [piece]
    border = snapped(piece, shapely.MultiLineString(cuts)).boundary
    cells = shapely.polygonize([shapely.union_all([border, *cuts])]).geoms
    return [cell for cell in cells if piece.contains(cell.representative_point())]


def _claimed(cells: list[Polygon], borders: dict[int, Geometry]) -> list[tuple[int, Polygon]]:
    """A cell goes with its longest old border; one that has none, with the cells beside it."""
    claimed: list[tuple[int, Polygon]] = []
    sides = list(borders.items())
    while cells:
        found = [(longest_side(cell, sides), cell) for cell in cells]
        if all(owner is None for owner, _ in found):
            break
        claimed += [(owner, cell) for owner, cell in found if owner is not None]
        cells, sides = [cell for owner, cell in found if owner is None], list(claimed)
    return claimed + [(NOBODY, cell) for cell in cells]


def longest_side(shape: Geometry, sides: Sequence[tuple[int, Geometry]]) -> int | None:
    """The owner of the side that runs along most of a shape's border; None if none does."""
    rings = shapely.get_rings(shapely.get_parts(shape))
    edges = np.concatenate([_edges(shapely.get_coordinates(ring)) for ring in rings])
    middles, lengths = shapely.centroid(edges), shapely.length(edges)
    along: dict[int, float] = {}
    for owner, side in sides:
        shapely.prepare(side)
        length = lengths[shapely.dwithin(side, middles, BORDER_MARGIN)].sum()
        if length > 10 * BORDER_MARGIN:
            along[owner] = along.get(owner, 0) + length
    return max(along, key=along.__getitem__, default=None)
