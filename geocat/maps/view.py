"""The part of the Earth that a map shows."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from geocat.maps.geography import Bounds
from geocat.regions import Layer
from geocat.regions.antimeridian import in_window, narrowest_span

_SMALLEST_SPAN = 2.0  # degrees


@dataclass(frozen=True)
class View:
    """A box in degrees. Across 180°, `east` is above 180, so that the map is in one piece."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, longitude: ArrayLike, latitude: ArrayLike) -> "View":
        west, east = narrowest_span(longitude)
        if east - west > 300:
            west, east = -180, 180
        south, north = float(np.min(latitude)), float(np.max(latitude))  # type: ignore[arg-type]
        wider = max(0, _SMALLEST_SPAN - (east - west)) / 2
        taller = max(0, _SMALLEST_SPAN - (north - south)) / 2
        return cls(west - wider, max(south - taller, -90), east + wider, min(north + taller, 90))

    @property
    def bounds(self) -> Bounds:
        return self.west, self.south, self.east, self.north

    @property
    def middle(self) -> float:
        return (self.west + self.east) / 2

    @property
    def span(self) -> float:
        """The longer side, in degrees of latitude."""
        squeeze = np.cos(np.radians((self.south + self.north) / 2))
        return float(max((self.east - self.west) * squeeze, self.north - self.south))

    def unwrapped(self, longitude: ArrayLike) -> NDArray[np.float64]:
        """Longitudes within 180° of the view's middle."""
        degrees = np.asarray(longitude, float)
        return degrees - 360 * np.round((degrees - self.middle) / 360)

    def placed(self, shape: shapely.Geometry) -> shapely.MultiPolygon:
        return in_window(shape, round(self.middle) - 180)


def outline_points(layer: Layer, codes: list[str] | None = None) -> NDArray[np.float64]:
    """Longitudes and latitudes along the borders of some regions, or of all."""
    outlines = layer.outlines[layer.outlines["code"].isin(codes)] if codes else layer.regions
    return shapely.get_coordinates(shapely.segmentize(outlines.geometry.array, 1)).T


def label_point(shape: shapely.Geometry, view: View) -> tuple[float, float]:
    """The roomiest spot in a shape, within the view if much of the view is in the shape."""
    box = shapely.box(*view.bounds)
    seen = shape & box
    room = seen if seen.area > min(shape.area, box.area) / 5 else shape
    squeeze = np.array([np.cos(np.radians(min(abs(room.centroid.y), 80))), 1])
    circle = shapely.maximum_inscribed_circle(shapely.transform(room, lambda xy: xy * squeeze))
    longitude, latitude = shapely.get_coordinates(circle)[0] / squeeze
    return float(longitude), float(latitude)
