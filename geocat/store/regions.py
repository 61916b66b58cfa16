"""Layers of regions in the database."""

import geopandas as gpd
import pandas as pd
import shapely
from sqlalchemy import Connection, LargeBinary, func, insert, select

from geocat.errors import GeocatError, unknown
from geocat.regions.layer import ATTRIBUTES, Layer
from geocat.store.tables import region


def layer_names(connection: Connection) -> list[str]:
    return sorted(connection.scalars(select(region.c.layer).distinct()))


def stored_layer(connection: Connection, name: str) -> Layer:
    shape = func.ST_AsBinary(region.c.geom, type_=LargeBinary)
    query = select(*(region.c[column] for column in ATTRIBUTES), shape)
    rows = connection.execute(query.where(region.c.layer == name)).all()
    if not rows:
        raise GeocatError(unknown("layer", name, layer_names(connection)))
    frame = pd.DataFrame([row[:-1] for row in rows], columns=list(ATTRIBUTES))
    shapes = shapely.from_wkb([row[-1] for row in rows])
    return Layer.of(name, gpd.GeoDataFrame(frame, geometry=shapes, crs=4326))


def insert_layer(connection: Connection, layer: Layer) -> None:
    for outline in layer.outlines.to_dict("records"):
        shape = func.ST_GeomFromWKB(outline.pop("geometry").wkb, 4326)
        values = {name: None if pd.isna(value) else value for name, value in outline.items()}
        connection.execute(insert(region).values(layer=layer.name, geom=shape, **values))
