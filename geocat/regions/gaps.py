"""The gaps that open between regions when their shapes change."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from geocat.regions.antimeridian import polygons_of
from geocat.regions.layer import BORDER_MARGIN
from geocat.regions.rings import SPECK, thinned

SLIVER_DEG = 0.05
# An open strip is a gap, and not just a new outer border, if this much of its edge is a second
# region's.
_SECOND_SHARE = 0.15


class Gap(NamedTuple):
    shape: shapely.Polygon
    sides: list[tuple[float, int]]  # each share of its edge, and the position of that region


def opened_gaps(before: Sequence[shapely.Geometry], after: Sequence[shapely.Geometry]) -> list[Gap]:
    """Each place between the regions `after` that is left to none, and was no gap `before`."""
    regions = np.array(after, object)
    old, new = shapely.union_all(before), shapely.union_all(regions)
    enclosed = _pockets(new)
    found = polygons_of(enclosed - _pockets(old)) | polygons_of(old - new)
    gaps = shapely.get_parts(polygons_of(found))
    gaps = gaps[shapely.area(gaps) > SPECK]
    gap_of, _ = shapely.STRtree(gaps).query(regions, "dwithin", BORDER_MARGIN)[::-1]
    between_two = gaps[np.bincount(gap_of, minlength=len(gaps)) > 1]
    edges = shapely.buffer(regions, BORDER_MARGIN, join_style="mitre") if len(between_two) else []
    opened = []
    for gap in between_two:
        shares = shapely.length(shapely.intersection(gap.exterior, edges)) / gap.exterior.length
        sides = [(share, position) for position, share in enumerate(shares) if share > 1e-4]
        if len(sides) > 1 and (
            np.sort(shares)[-2] >= _SECOND_SHARE or (gap & enclosed).area > gap.area / 2
        ):
            opened.append(Gap(gap, sides))
    return opened


def _pockets(covered: shapely.Geometry) -> shapely.Geometry:
    """The holes in a shape, and the narrow cracks that lead into it."""
    coarse = thinned(covered, SLIVER_DEG / 5)  # a buffer of a jagged line takes minutes
    closed = coarse.buffer(SLIVER_DEG, join_style="mitre").buffer(-SLIVER_DEG, join_style="mitre")
    pockets = polygons_of(_filled(closed) - coarse)
    if coarse is covered:
        return pockets
    return polygons_of((pockets | _filled(covered)) - covered)


def _filled(shape: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(polygons_of(shape))
    return shapely.union_all([shapely.Polygon(part.exterior) for part in parts])
