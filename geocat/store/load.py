"""Storing a Bulletin."""

from contextlib import nullcontext
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import Connection, func, insert, select, text

from geocat.errors import GeocatError
from geocat.files import current_user
from geocat.model.bulletin import Bulletin, Source
from geocat.store import tables
from geocat.store.bulk import copy_in, indexed_afterwards, json_objects
from geocat.store.query import count_gaps, derive
from geocat.store.rules_in_use import take_turn
from geocat.store.sources import earlier_ids, likely_original, remove_source
from geocat.summary import Gaps

LARGE_IMPORT = 20_000  # events


@dataclass
class Imported:
    """What became of one file, or one sheet."""

    source: Source
    id: int
    events: int
    repeated: bool = False  # it had been imported before, so nothing changed
    gaps: Gaps = field(default_factory=Gaps)
    # Of the events of the import that it replaced:
    kept: int = 0
    dropped: int = 0


def load(
    connection: Connection, bulletin: Bulletin, replace: int | None = None, as_new: bool = False
) -> Imported:
    """Store the bulletin of one source, perhaps in place of an earlier one, and derive it."""
    take_turn(connection)
    (source,) = bulletin.sources
    known = select(tables.source.c.id, tables.source.c.events)
    earlier = connection.execute(known.where(tables.source.c.digest == source.digest)).first()
    if earlier and replace is None:
        return Imported(source, earlier.id, earlier.events, repeated=True)
    if earlier and earlier.id != replace:
        raise GeocatError(f"{source.name}: is already imported as source {earlier.id}")
    ids = pd.DataFrame(0, index=range(len(bulletin)), columns=["event_id", "report_id"])
    removed, merged_with = 0, None
    if replace is not None:
        ids = earlier_ids(connection, replace, bulletin)
        merged_with = connection.scalar(
            select(tables.source.c.merged_with).where(tables.source.c.id == replace)
        )
        removed = remove_source(connection, replace)
    elif not as_new and (original := likely_original(connection, bulletin)):
        raise GeocatError(
            f"{source.name}: looks like a corrected copy of source {original[0]} ({original[1]}), "
            f"so nothing was imported; use --replace {original[0]}, or --as-new to keep both"
        )
    fresh = (ids["event_id"] == 0).to_numpy()
    ids.loc[fresh, :] = np.tile(_new_ids(connection, "event_id_seq", int(fresh.sum()))[:, None], 2)
    source_id = _insert_source(connection, bulletin, replace, merged_with)
    stored = connection.execute(select(func.sum(tables.source.c.events))).scalar_one()
    is_most = len(bulletin) >= max(LARGE_IMPORT, stored / 3)
    filled = (tables.origin, tables.magnitude, tables.event)
    with indexed_afterwards(connection, filled) if is_most else nullcontext():
        _copy(connection, bulletin, source_id, ids)
        _refresh_statistics(connection, len(bulletin), "origin", "magnitude")
        derive(connection, ids["event_id"].to_numpy())
    _refresh_statistics(connection, len(bulletin), "event")
    kept = int((~fresh).sum())
    gaps = count_gaps(connection, source_id)
    return Imported(source, source_id, len(bulletin), gaps=gaps, kept=kept, dropped=removed - kept)


def _insert_source(
    connection: Connection, bulletin: Bulletin, own_id: int | None, merged_with: object
) -> int:
    (source,) = bulletin.sources
    row = insert(tables.source).values(
        name=source.name,
        format=source.format,
        digest=source.digest,
        header=source.header,
        extra_columns=list(bulletin.extras.columns),
        events=len(bulletin),
        rejected=len(source.rejects),
        merged_with=merged_with,
        imported_by=current_user(),
        **({} if own_id is None else {"id": own_id}),
    )
    return connection.execute(row.returning(tables.source.c.id)).scalar_one()


def _new_ids(connection: Connection, sequence: str, count: int) -> NDArray[np.int64]:
    """A run of ids that were never used. It is the caller's turn, so no one else draws any."""
    if not count:
        return np.arange(0)
    name = f"geocat.{sequence}"
    last = connection.execute(
        select(func.setval(name, func.nextval(name) + count - 1))
    ).scalar_one()
    return np.arange(last - count + 1, last + 1)


def _copy(connection: Connection, bulletin: Bulletin, source: int, ids: pd.DataFrame) -> None:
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
            **ids.take(event),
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
