"""Writing a layer to a file."""

import json
from pathlib import Path

import pandas as pd
import shapely

from geocat.errors import GeocatError
from geocat.files import replacing
from geocat.regions.layer import APPROXIMATE_NOTE, Layer


def write_layer(layer: Layer, path: Path) -> None:
    if path.suffix.lower() not in (".geojson", ".json"):
        raise GeocatError(f"{path}: the name must end in .geojson")
    with replacing(path) as draft:
        draft.write_text(geojson_text(layer), encoding="utf-8")


def geojson_text(layer: Layer) -> str:
    """RFC 7946, a feature to a line."""
    features = []
    for outline in layer.outlines.to_dict("records"):
        geometry = shapely.orient_polygons(outline.pop("geometry")).__geo_interface__
        properties = {name: None if pd.isna(value) else value for name, value in outline.items()}
        feature = {"type": "Feature", "properties": properties, "geometry": geometry}
        features.append(json.dumps(feature, ensure_ascii=False))
    head = {"type": "FeatureCollection", "name": layer.name}
    if layer.approximate:
        head["description"] = APPROXIMATE_NOTE
    members = json.dumps(head, ensure_ascii=False)[1:-1]
    return f'{{{members}, "features": [\n' + ",\n".join(features) + "\n]}\n"
