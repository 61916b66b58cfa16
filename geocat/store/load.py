"""Storing a Bulletin."""

import getpass
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import Connection, func, insert, select, text

from geocat.model.bulletin import Bulletin, Source
from geocat.store import tables
from geocat.store.bulk import copy_in, json_objects
from geocat.store.query import count_gaps
from geocat.store.rules_in_use import take_turn
from geocat.summary import Gaps


@dataclass
class Imported:
    """What became of one file, or one sheet."""

    source: Source
    id: int
    events: int
    repeated: bool = False  # it had been imported before, so nothing changed
    gaps: Gaps = field(default_factory=Gaps)


def load(connection: Connection, bulletin: Bulletin) -> Imported:
    """Store the bulletin of one source, and derive its events."""
    take_turn(connection)
    (source,) = bulletin.sources
    known = select(tables.source.c.id, tables.source.c.events)
    if earlier := connection.execute(known.where(tables.source.c.digest == source.digest)).first():
        return Imported(source, earlier.id, earlier.events, repeated=True)
    row = insert(tables.source).values(
        name=source.name,
        format=source.format,
        digest=source.digest,
        header=source.header,
        extra_columns=list(bulletin.extras.columns),
        events=len(bulletin),
        rejected=len(source.rejects),
        imported_by=current_user(),
    )
    source_id = connection.execute(row.returning(tables.source.c.id)).scalar_one()
    event_ids = _new_ids(connection, "event_id_seq", len(bulletin))
    _copy(connection, bulletin, source_id, event_ids)
    _refresh_statistics(connection, len(bulletin), "origin", "magnitude")
    events = "ARRAY(SELECT DISTINCT event_id FROM geocat.origin WHERE source = :id ORDER BY 1)"
    connection.execute(text(f"SELECT geocat.derive({events})"), {"id": source_id})
    _refresh_statistics(connection, len(bulletin), "event")
    return Imported(source, source_id, len(bulletin), gaps=count_gaps(connection, source_id))


def current_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"


def _new_ids(connection: Connection, sequence: str, count: int) -> NDArray[np.int64]:
    """A run of ids that were never used. It is the caller's turn, so no one else draws any."""
    if not count:
        return np.arange(0)
    name = f"geocat.{sequence}"
    last = connection.execute(
        select(func.setval(name, func.nextval(name) + count - 1))
    ).scalar_one()
    return np.arange(last - count + 1, last + 1)


def _copy(
    connection: Connection, bulletin: Bulletin, source: int, event_ids: NDArray[np.int64]
) -> None:
    origins, magnitudes = bulletin.origins, bulletin.magnitudes
    origin_ids = _new_ids(connection, "origin_id_seq", len(origins))
    event = origins["event"].to_numpy()
    about_event: pd.DataFrame = bulletin.events.assign(extras=json_objects(bulletin.extras))
    copy_in(
        connection,
        tables.origin,
        {
            **origins.drop(columns="event"),
            **about_event.take(event),
            "id": origin_ids,
            "event_id": event_ids[event],
            "report_id": event_ids[event],
            "source": np.full(len(origins), source),
        },
    )
    copy_in(
        connection,
        tables.magnitude,
        {
            **magnitudes.drop(columns="origin"),
            "origin_id": origin_ids[magnitudes["origin"].to_numpy()],
            "position": magnitudes.groupby("origin").cumcount(),
        },
    )


def _refresh_statistics(connection: Connection, added: int, *names: str) -> None:
    """The planner picks ruinous joins for a table that it believes to be much smaller."""
    for name in names:
        known = text("SELECT reltuples FROM pg_class WHERE oid = CAST(:name AS regclass)")
        if added > connection.scalar(known, {"name": f"geocat.{name}"}) / 10:
            connection.execute(text(f"ANALYZE geocat.{name}"))
