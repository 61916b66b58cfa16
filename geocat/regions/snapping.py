"""Overlays of shapes that share slanted borders.

A corner on a slanted edge lies a rounding error off it. A plain overlay then leaves cracks and
spikes of no width, so each shape first gets the corners that the other has on its edges.
"""

import shapely
from shapely import Geometry, MultiPolygon

from geocat.regions.antimeridian import polygons_of
from geocat.regions.rings import SPECK

ROUNDING = 1e-10  # degrees; more than a turn round the world and back moves a corner


def plus(shape: Geometry, other: Geometry) -> MultiPolygon:
    return _without_specks(shapely.union(*_matched(shape, other)))


def minus(shape: Geometry, other: Geometry) -> MultiPolygon:
    return _without_specks(shapely.difference(*_matched(shape, other)))


def common(shape: Geometry, other: Geometry) -> MultiPolygon:
    return _without_specks(shapely.intersection(*_matched(shape, other)))


def snapped(shape: Geometry, to: Geometry) -> Geometry:
    """The shape with those corners of `to` that lie on its border."""
    corners, border = shapely.get_parts(shapely.extract_unique_points(to)), shape.boundary
    shapely.prepare(border)
    near = corners[shapely.dwithin(border, corners, ROUNDING)]
    # Snapping is quadratic, and a detailed border has most of its corners in both shapes.
    own = set(map(tuple, shapely.get_coordinates(shape)))
    missing = [corner for corner in map(tuple, shapely.get_coordinates(near)) if corner not in own]
    if not missing:
        return shape
    moved = shapely.snap(shape, shapely.MultiPoint(missing), ROUNDING)
    return moved if moved.is_valid else shapely.make_valid(moved, method="structure")


def _matched(shape: Geometry, other: Geometry) -> tuple[Geometry, Geometry]:
    if shape.is_empty or other.is_empty:
        return shape, other
    other = polygons_of(snapped(other, shape))
    return polygons_of(snapped(shape, other)), other


def _without_specks(shape: Geometry) -> MultiPolygon:
    parts = [
        shapely.Polygon(
            part.exterior, [hole for hole in part.interiors if shapely.Polygon(hole).area > SPECK]
        )
        for part in polygons_of(shape).geoms
        if part.area > SPECK
    ]
    return shapely.orient_polygons(MultiPolygon(parts))
