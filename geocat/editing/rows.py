"""A layer as rows by code, which are easier to edit than a frame."""

from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from geocat.regions import Layer
from geocat.regions.antimeridian import polygons_of
from geocat.regions.layer import ATTRIBUTES
from geocat.regions.rings import SPECK

Outline = dict[str, Any]
_NOTHING = shapely.MultiPolygon()


def by_code(layer: Layer) -> dict[str, Outline]:
    def cell(value: Any) -> Any:
        return None if pd.isna(value) else value

    rows = layer.outlines.to_dict("records")
    return {row["code"]: {name: cell(value) for name, value in row.items()} for row in rows}


def layer_of(name: str, outlines: dict[str, Outline]) -> Layer:
    rows = list(outlines.values())
    return Layer.of(name, gpd.GeoDataFrame(rows, columns=[*ATTRIBUTES, "geometry"], crs=4326))


def shape_of(outlines: dict[str, Outline], code: str) -> shapely.MultiPolygon:
    return outlines[code]["geometry"] if code in outlines else _NOTHING


def solid(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """Without the specks that an overlay leaves along slanted edges."""
    parts = [part for part in polygons_of(shape).geoms if part.area > SPECK]
    return shapely.orient_polygons(shapely.MultiPolygon(parts))
