"""The yearbook beside the first release's, and a real year beside a small one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from releases import CHECKOUT, code_of, command_of

from geocat.regions import builtin_layer

from measuring import Cost, faster, in_turn, slower

RELEASE = "11b5827"
# The earthquakes with M of 4.1 and above in each region in 2016.
_COUNTS = {
    **{"north_caucasus": 5, "altai_sayan": 4, "baikal": 17, "amur_primorye": 6},
    **{"kuril_okhotsk": 354, "sakhalin": 22, "north_east_chukotka": 3, "kamchatka": 86},
}


def seeded_year(path: Path, rows: int) -> Path:
    chance, outlines = np.random.default_rng(1), builtin_layer("gsras").regions.set_index("code")
    places = []
    for code, count in _COUNTS.items():
        middle = shapely.get_coordinates(outlines.geometry[code].representative_point())
        places.append(chance.normal(middle, 0.4, (round(count * rows / 497), 2)))
    longitude, latitude = chance.permutation(np.vstack(places)).round(2).T
    seconds = np.sort(chance.uniform(0, 365 * 86400, len(latitude))).round(1)
    columns = {
        "time": pd.to_datetime(seconds, unit="s", origin="2016-01-01").round("ms"),
        "latitude": latitude,
        "longitude": longitude,
        "depth_km": chance.exponential(40, len(seconds)).round(),
        "depth_error_km": chance.integers(1, 20, len(seconds)),
        "agency": "GSRAS",
        "MS": (4.1 + chance.exponential(0.43, len(seconds))).clip(max=8.5).round(1),
    }
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


@contextmanager
def _builder(code: Path, folder: Path, rows: int) -> Iterator[partial[Cost]]:
    """A function that times the yearbook of the geocat in `code`, on a database of its own."""
    folder.mkdir()
    geocat = command_of(code)
    db = ("--db", os.fspath(folder / "db"))
    try:
        geocat("import", seeded_year(folder / "year.csv", rows), *db)
        yield partial(geocat, "yearbook", 2016, "-o", folder / "book", "--lang", "ru", *db)
    finally:
        geocat("db", "stop", *db)


def yearbook(folder: Path) -> None:
    with (
        _builder(CHECKOUT, folder / "ours", 497) as ours,
        _builder(code_of(RELEASE, folder), folder / "theirs", 497) as theirs,
    ):
        small, released = in_turn(ours, theirs)
    faster("yearbook, 497 events", small, released, f"beside {RELEASE}, which makes no book")
    with _builder(CHECKOUT, folder / "large", 30_000) as large:
        slower("yearbook, 30,000 events", large(), small, "60 times the events")
