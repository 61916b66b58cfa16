"""ZMAP: longitude, latitude, decimal year, month, day, magnitude, depth, hour, minute, second.

Three more columns may give the horizontal, depth and magnitude errors.
"""

import math
import re
from functools import partial

import numpy as np

from geocat.formats.bulletins.collector import SCALE, BadField, Collector, Event, number
from geocat.model import times

NAME = "ZMAP"
FIELDS = (
    *("longitude", "latitude", "year", "month", "day", "magnitude", "depth_km", "hour", "minute"),
    *("second", "horizontal_error_km", "depth_error_km", "sigma"),
)
# The format has no room for a remark, so geocat marks an M that it derived by how it writes it.
DERIVED_FORMAT = "{:+.3f}e0"
_DERIVED = re.compile(r"[-+]\d+\.\d{3}e0")
_DERIVED_SCALE = "M_geocat"


def detect(text: str) -> bool:
    rows = [
        line.split()
        for line in text[:3000].split("\n")[:10]
        if line.strip() and line[0] not in "%#"
    ]
    has_header = any(
        re.search("[a-zA-Z]{3}.*[a-zA-Z]{3}", " ".join(row).replace("NaN", "")) for row in rows
    )
    return bool(rows) and not has_header and sum(map(_looks_like_an_event, rows)) >= len(rows) / 2


def _looks_like_an_event(row: list[str]) -> bool:
    try:
        x, y, year, month, day, *_ = map(float, row)
    except ValueError:
        return False
    fits = abs(x) <= 360 and abs(y) <= 90 and 100 <= year < 3000 and not (month > 12 or day > 31)
    return fits and 9 <= len(row) <= len(FIELDS)


def read(text: str, collector: Collector) -> None:
    rows = [
        (n, line)
        for n, line in enumerate(text.split("\n"), 1)
        if line.strip() and line[0] not in "%#"
    ]
    width = int(np.median([len(line.split()) for _, line in rows]) + 0.5)
    for line_number, line in rows:
        collector.add(line_number, partial(str, line), _read_event, line, width)
    if any(one[SCALE] == _DERIVED_SCALE for one in collector.magnitudes):
        collector.source.notes.append(
            f"geocat derived these magnitudes, so they are kept as {_DERIVED_SCALE} and give no M"
        )


def _read_event(event: Event, line: str, width: int) -> None:
    cells = line.split()
    if len(cells) != width:
        raise BadField(event.line, "", f"{len(cells)} numbers where other lines have {width}")
    row = dict.fromkeys(FIELDS, math.nan)
    row |= {name: number(cell, event.line, name) for name, cell in zip(FIELDS, cells, strict=False)}
    places = ("longitude", "latitude", "depth_km", "horizontal_error_km", "depth_error_km")
    event.add_origin(
        event.line, _clock(row), {"source_row": line} | {name: row[name] for name in places}
    )
    scale = _DERIVED_SCALE if _DERIVED.fullmatch(cells[5]) else ""
    event.add_magnitude(event.line, 0, scale, row["magnitude"], sigma=row["sigma"])


def _clock(row: dict[str, float]) -> tuple[float, ...]:
    year, fraction = divmod(row["year"], 1)
    if fraction and math.isnan(row["month"]) and abs(year) < 10_000:
        parts = times.decompose(times.from_decimal_years(np.array([row["year"]])))
        return tuple(float(values[0]) for values in parts.values())
    # A decimal year with few digits can round 31 December up into the next year.
    if row["month"] == 12 and 0 < fraction < 0.01:
        year -= 1
    return (year, *(row[name] for name in times.PRECISIONS[1:]))
