"""Distances and areas on the WGS 84 ellipsoid."""

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import Geod

_EARTH = Geod(ellps="WGS84")


def area_km2(shape: shapely.Geometry) -> float:
    """Edges follow parallels and meridians, not great circles, so they are densified first.

    >>> round(area_km2(shapely.box(0, 0, 1, 1)))
    12308
    """
    dense = shapely.orient_polygons(shapely.segmentize(shape, 0.02))
    return abs(_EARTH.geometry_area_perimeter(dense)[0]) / 1e6


def distance_km(x1: ArrayLike, y1: ArrayLike, x2: ArrayLike, y2: ArrayLike) -> NDArray[np.float64]:
    a, b, c, d = np.broadcast_arrays(*(np.asarray(values, float) for values in (x1, y1, x2, y2)))
    return np.asarray(_EARTH.inv(a, b, c, d)[2]) / 1000
