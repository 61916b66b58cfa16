"""KML for Google Earth, with a folder for each class of M."""

import html
from pathlib import Path

import pandas as pd
import shapely
from lxml import etree

from geocat.formats.plain_tables import records
from geocat.formats.writers.export import Export, shapes_of, without_shapes
from geocat.formats.writers.markup import add
from geocat.model.symbols import symbols

_ICON = "https://maps.google.com/mapfiles/kml/shapes/shaded_dot.png"  # built into Google Earth


def write_kml(export: Export, path: Path) -> None:
    table = export.table()
    shapes = shapes_of(table)
    is_point = shapely.get_type_id(shapes) == shapely.GeometryType.POINT
    export.lose("rows left out, as they have no point", (~is_point).sum())
    export.rows -= int((~is_point).sum())
    m = pd.to_numeric(table.get("m", pd.Series(index=table.index, dtype=float)), errors="coerce")
    root = etree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document")
    add(document, "name", path.stem)
    classes = symbols(export.classes, m)
    for number, symbol in enumerate(classes):
        style = add(document, "Style", id=f"class{number}")
        icon = add(style, "IconStyle")
        add(
            icon, "color", f"ff{bytes.fromhex(symbol.colour[1:])[::-1].hex()}"
        )  # alpha, blue, green, red
        add(icon, "scale", round(symbol.radius / 6, 2))
        add(icon, "Icon/href", _ICON)
        add(style, "LabelStyle/scale", 0)
    index = export.classes.index(m)
    for number, symbol in reversed(list(enumerate(classes))):
        rows = is_point & (index == number)
        if rows.any():
            folder = add(document, "Folder")
            add(folder, "name", symbol.label)
            for row, point in zip(records(without_shapes(table[rows])), shapes[rows], strict=True):
                _add_placemark(folder, row, point, number)
    with path.open("wb") as file:
        etree.ElementTree(root).write(
            file, encoding="utf-8", xml_declaration=True, pretty_print=True
        )


def _add_placemark(
    folder: etree._Element, row: dict[str, object], point: shapely.Point, style: int
) -> None:
    filled = {name: value for name, value in row.items() if value is not None}
    placemark = add(folder, "Placemark")
    add(placemark, "name", f"M {filled['m']}" if isinstance(filled.get("m"), float) else "no M")
    # A description is shown as HTML, so its text is escaped for that as well as for XML.
    lines = (html.escape(f"{name}: {value}") for name, value in filled.items())
    add(placemark, "description", "<br>".join(lines))
    if "time" in filled:
        add(placemark, "TimeStamp/when", filled["time"])
    add(placemark, "styleUrl", f"#class{style}")
    data = add(placemark, "ExtendedData")
    for name, value in filled.items():
        add(add(data, "Data", name="event_name" if name == "name" else name), "value", value)
    add(placemark, "Point/coordinates", f"{point.x},{point.y}")
