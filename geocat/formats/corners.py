"""Outlines as a table of corners, the way a yearbook prints them.

Either a row for each outline, with all its corners in one cell ('43N-30E 46N-30E …'), or a row
for each corner. In one cell, '/' starts a hole and '|' another part.
"""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from geocat.common.errors import GeocatError
from geocat.common.messages import tr
from geocat.formats.gis import Features
from geocat.formats.plain_tables import unguarded
from geocat.formats.table.headings import meaning_of
from geocat.formats.table.numbers import FIXED, coordinate
from geocat.formats.table.small import filled_rows
from geocat.model.lettering import DASHES, skeleton
from geocat.regions.antimeridian import CORNER_DECIMALS, in_window, narrowest_span

_CORNER_HEADINGS = set(
    map(skeleton, ("corners", "coordinates", "координаты", "координаты углов", "углы"))
)
_DEGREES = r"\d+(?:[.,]\d+)?(?:\s*°(?:\s*\d+(?:[.,]\d+)?\s*['′])?)?"
_CORNER = re.compile(
    rf"[\s;,(]*(?P<latitude>-?{_DEGREES}(?:\s*(?:[NS]|[сю]\.?\s*ш\.?))?)"
    r"(?:\s*[,;]\s*|\s+-\s+|-\s*|\s+|(?<=[NS]))"
    rf"(?P<longitude>-?{_DEGREES}(?:\s*(?:[EWЕ]|[вз]\.?\s*д\.?))?)[\s;,.)]*",
    re.IGNORECASE,
)
_NAMING = re.compile(
    r"(?i)code|name|region|zone|parent|layer|part|код|назв|наимен|регион|район|зон|слой|част"
)
_LETTER = r"[^\W\d]"
Corner = tuple[float, float]


def is_header(row: Sequence[str]) -> bool:
    roles = {meaning_of(cell).role for cell in row}
    has_corners = bool(_CORNER_HEADINGS & set(map(skeleton, row)))
    return len(row) > 1 and (has_corners or {"latitude", "longitude"} <= roles)


def _body(name: str, rows: Sequence[tuple[int, Sequence[str]]]) -> pd.DataFrame:
    """The cells by line and heading, without repeats of the header."""
    headings, written = list(rows[0][1]), dict(rows)
    body = {line: row for line, row in filled_rows(name, rows) if list(written[line]) != headings}
    cells = [list(map(unguarded, row)) for row in body.values()]
    return pd.DataFrame(cells, list(body), list(map(unguarded, headings)), dtype=object)


def read_corners(
    name: str, rows: Sequence[tuple[int, Sequence[str]]], code: str | None = None
) -> Features:
    """`rows` are numbered by their line, and start with the header.

    A table with no column that names its outline is that of `code`.
    """
    table = _body(name, rows)
    remarks = [
        line
        for line, *row in table.itertuples(name=None)
        if sum(map(bool, row)) == 1 and not re.search(r"\d\D+\d", "".join(row))
    ]
    table = table.drop(remarks).loc[:, ~table.columns.duplicated()]
    if code and not any(_is_naming(h) and table[h].str.contains(_LETTER).any() for h in table):
        table["code"] = code
    listed = [heading for heading in table if skeleton(heading) in _CORNER_HEADINGS]
    if listed:
        shapes = [
            _shape(cell, tr("{name}, line {line}", name=name, line=line))
            for line, cell in table.pop(listed[0]).items()
        ]
    else:
        table, shapes = _by_rows(table, name)
    notes = [tr("skipped the text on line {line}", line=line) for line in remarks]
    return Features(name, "corners", table.reset_index(drop=True), np.array(shapes, object), notes)


def read_points(name: str, rows: Sequence[tuple[int, Sequence[str]]]) -> Features:
    """Like `read_corners`, but a row with a latitude and a longitude is a point of its own."""
    headings = rows[0][1]
    if not {"latitude", "longitude"} <= {meaning_of(heading).role for heading in headings}:
        return read_corners(name, rows)
    table = _body(name, rows)
    table = table.loc[:, ~table.columns.duplicated()]
    points = [shapely.Point(corner) for corner in _corners_in_columns(table, name)]
    return Features(name, "points", table.reset_index(drop=True), np.array(points, object))


def _axes(table: pd.DataFrame) -> list[str]:
    return [
        next(h for h in table if meaning_of(h).role == axis) for axis in ("latitude", "longitude")
    ]


def _corners_in_columns(table: pd.DataFrame, name: str) -> list[Corner]:
    axes = _axes(table)
    # Under a heading such as "°W" a number counts westwards, unless some are negative already.
    signs = [
        1 if table[axis].str.match(f"[-{DASHES}]").any() else meaning_of(axis).factor or 1
        for axis in axes
    ]
    return [
        _corner(y, x, tr("{name}, line {line}", name=name, line=line), signs)
        for line, y, x in table[axes].itertuples()
    ]


def _corner(latitude: str, longitude: str, place: str, signs: Sequence[float] = (1, 1)) -> Corner:
    y, x = coordinate(latitude, "latitude"), coordinate(longitude, "longitude")
    fault = tr(
        "{place}: {latitude!r}, {longitude!r} is not a latitude and a longitude",
        place=place,
        latitude=latitude,
        longitude=longitude,
    )
    if y is None or x is None:
        raise GeocatError(fault)
    if abs(y[0]) > 90 or abs(x[0]) > 360:
        raise GeocatError(tr("{fault}; are the axes swapped?", fault=fault))
    north, east = (
        degrees if mark == FIXED else degrees * sign
        for (degrees, _, mark), sign in zip((y, x), signs, strict=True)
    )
    return east, north


def _ring(corners: list[Corner], place: str) -> list[Corner]:
    if len(set(corners)) < 3:
        raise GeocatError(tr("{place}: an outline needs at least three corners", place=place))
    return corners


def _listed_corners(text: str, place: str) -> list[Corner]:
    corners, position = [], 0
    text = re.sub(f"[{DASHES}]", "-", text).strip()
    while position < len(text):
        found = _CORNER.match(text, position)
        if found is None:
            raise GeocatError(
                tr(
                    "{place}: {text!r} is not a corner like 43N-30E",
                    place=place,
                    text=text[position : position + 30],
                )
            )
        corners.append(_corner(found["latitude"], found["longitude"], place))
        position = found.end()
    return _ring(corners, place)


def _shape(cell: str, place: str) -> shapely.MultiPolygon:
    parts = [[_listed_corners(ring, place) for ring in part.split("/")] for part in cell.split("|")]
    return shapely.MultiPolygon([shapely.Polygon(rings[0], rings[1:]) for rings in parts])


def _is_naming(heading: str) -> bool:
    return bool(_NAMING.search(heading)) and meaning_of(heading).role != "remark"


def _by_rows(table: pd.DataFrame, name: str) -> tuple[pd.DataFrame, list[shapely.Geometry]]:
    """The columns of text name the outline; an empty cell means 'as above'."""
    others = table.drop(columns=_axes(table))
    texts = [h for h, cells in others.items() if cells.str.contains(_LETTER).any()]
    # A table's own columns, such as a note, may change from corner to corner.
    names = [heading for heading in texts if _is_naming(heading)] or texts[:1]
    if not names:
        raise GeocatError(
            tr(
                "{name}: there is no column with each corner's region; add one named code",
                name=name,
            )
        )
    written = others[names].replace("", None).ffill().fillna("")
    key = written.map(lambda cell: unicodedata.normalize("NFKC", cell).casefold())
    runs = (key != key.shift()).any(axis="columns").cumsum()
    corners = pd.Series(_corners_in_columns(table, name), table.index)
    shapes = []
    for _, run in corners.groupby(runs):
        place = (
            tr("{name}, line {line}", name=name, line=run.index[0])
            + f", {', '.join(written.loc[run.index[0]])!r}"
        )
        shapes.append(shapely.Polygon(_ring(run.tolist(), place)))
    return others[~runs.duplicated()], shapes


def corners_text(shape: shapely.Geometry) -> str:
    """
    >>> corners_text(shapely.MultiPolygon([shapely.box(170, 60, 180, 61.5)]))
    '60N-180E 61.5N-180E 61.5N-170E 60N-170E'
    """
    west, _ = narrowest_span(shapely.get_coordinates(shapely.segmentize(shape, 10))[:, 0])
    whole = shapely.simplify(in_window(shape, west), 0)
    # An edge of over 180° would be read as going the other way round.
    parts = shapely.get_parts(shapely.segmentize(whole, 179))
    return " | ".join(" / ".join(map(_ring_text, shapely.get_rings(part))) for part in parts)


def _ring_text(ring: shapely.LinearRing) -> str:
    def degrees(value: float, letters: str) -> str:
        digits = np.format_float_positional(abs(value), CORNER_DECIMALS, trim="-")
        return digits + letters[int(value < 0)]

    corners = shapely.get_coordinates(ring)[:-1]
    return " ".join(
        f"{degrees(y, 'NS')}-{degrees(x - 360 if x > 180 else x, 'EW')}" for x, y in corners
    )
