"""The few facts about a file's events from which its coverage is guessed, under any borders."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, select, update

from geocat.model.bulletin import Bulletin
from geocat.model.coverage import Spans, guessed_spans, years_of
from geocat.model.times import Floats, as_instants
from geocat.store.bulk import copy_out
from geocat.store.tables import origin, origin_aside, source, source_aside

MOST_PLACES = 4000
_FINEST_CELL = 1 / 16  # degrees
_COLUMNS = ("time", "longitude", "latitude", "agency")


@dataclass(frozen=True, eq=False)
class Extent:
    """`places` has rows of longitude, latitude and a count of events.

    Of a long list, one epicentre stands for all those in its cell, which is `cell` degrees wide.
    """

    events: int
    first: int  # microseconds since 1970
    last: int
    years: list[int]
    agencies: list[str]
    cell: float
    places: Floats

    @classmethod
    def of(cls, origins: pd.DataFrame) -> "Extent":
        """From one origin of each event. There must be some."""
        times = as_instants(origins["time"])
        days = pd.unique(times.view(np.int64) // 86_400_000_000).astype("datetime64[D]")
        x, y = origins["longitude"].to_numpy(float), origins["latitude"].to_numpy(float)
        return cls(
            len(times),
            int(times.view(np.int64).min()),
            int(times.view(np.int64).max()),
            np.unique(years_of(days)).tolist(),
            sorted(origins["agency"].dropna().unique()),
            *_thinned(np.column_stack([x, y, np.ones(len(x))])[~np.isnan(x + y)], 0),
        )

    @classmethod
    def joined(cls, parts: Sequence["Extent"]) -> "Extent":
        places = np.concatenate([one.places for one in parts])
        return cls(
            sum(one.events for one in parts),
            min(one.first for one in parts),
            max(one.last for one in parts),
            sorted({year for one in parts for year in one.years}),
            sorted({agency for one in parts for agency in one.agencies}),
            *_thinned(places, max(one.cell for one in parts)),
        )

    @classmethod
    def stored(cls, facts: dict[str, Any], places: bytes) -> "Extent":
        return cls(**facts, places=np.frombuffer(places, "<f8").reshape(-1, 3))

    def columns(self) -> dict[str, Any]:
        """As the table `source` keeps it."""
        facts = {name: value for name, value in vars(self).items() if name != "places"}
        return {"extent": facts, "places": self.places.astype("<f8").tobytes()}

    def spans(self) -> Spans:
        first, last = np.array([self.first, self.last], "datetime64[us]")
        return guessed_spans(first, last, self.years, self.events)


def _thinned(places: Floats, cell: float) -> tuple[float, Floats]:
    while len(places) > MOST_PLACES:
        cell = cell * 2 or _FINEST_CELL
        column, row = np.floor(places[:, :2] / cell).astype(np.int64).T
        cells, _ = pd.factorize(column * 10_000 + row)
        # Cells are numbered as they first appear.
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(cells), prepend=-1))
        places = np.column_stack([places[firsts, :2], np.bincount(cells, places[:, 2])])
    return cell, places


def extents_of(bulletin: Bulletin) -> list[Extent]:
    """One, or none if it has no events."""
    origins = bulletin.origins
    preferred = origins.loc[origins["preferred"], list(_COLUMNS)]
    return [Extent.of(preferred)] if len(preferred) else []


def keep_extent(connection: Connection, source_id: int, parts: Sequence[Extent]) -> None:
    if parts:
        values = Extent.joined(parts).columns()
        connection.execute(update(source).where(source.c.id == source_id).values(values))


def fill_extents(connection: Connection) -> None:
    """For the imports of an earlier geocat, from the rows that they stored."""
    for table, key, rows, owner in (
        (source, source.c.id, origin.c, origin.c.source),
        (source_aside, source_aside.c.change, origin_aside.c, origin_aside.c.change),
    ):
        if not (lacking := connection.scalars(select(key).where(table.c.extent.is_(None))).all()):
            continue
        theirs = select(owner.label("owner"), *rows[_COLUMNS]).order_by(rows.id)
        theirs = theirs.where(owner.in_(lacking), rows.preferred, rows.correction.is_(None))
        for number, origins in copy_out(connection, theirs).groupby("owner"):
            values = Extent.of(origins).columns()
            connection.execute(update(table).where(key == number).values(values))
