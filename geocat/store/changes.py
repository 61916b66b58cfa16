"""Which events each change touched, and when."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

import numpy as np
from sqlalchemy import BigInteger, ColumnElement, Connection, false, func, insert, or_, select

from geocat.postgres.database import driver
from geocat.store.bulk import Ids, copy_out, id_array
from geocat.store.tables import event, event_change, origin, source

_IN_ONE_ROW = 1_000_000
# The SQL function `geocat.derive` compares the same columns.
_SHOWN = "event_id, origin_id, event_type, region, zone, m, m_sigma"
_KEEP = f"CREATE TEMPORARY TABLE earlier_event AS SELECT {_SHOWN} FROM geocat.event"
_NOTE = f"""
    INSERT INTO geocat.event_change (events)
    SELECT array_agg(event_id)
    FROM pg_temp.earlier_event AS was JOIN (SELECT {_SHOWN} FROM geocat.event) AS fresh
        USING (event_id)
    WHERE ROW(was.*) IS DISTINCT FROM ROW(fresh.*) HAVING count(*) > 0;
    DROP TABLE pg_temp.earlier_event"""


def note_changed(connection: Connection, ids: Ids, is_altered: bool = True) -> None:
    """Under the change that is open."""
    if len(ids):
        connection.execute(insert(event_change).values(events=id_array(ids), is_altered=is_altered))


def note_added(connection: Connection, ids: range) -> None:
    for start in ids[::_IN_ONE_ROW]:
        each = select(func.generate_series(start, min(start + _IN_ONE_ROW, ids.stop) - 1))
        connection.execute(insert(event_change).values(events=func.array(each.scalar_subquery())))


def touched_by(connection: Connection, change: int) -> Ids:
    each = func.unnest(event_change.c.events, type_=BigInteger).label("id")
    return np.unique(
        copy_out(connection, select(each).where(event_change.c.change == change))["id"]
    )


@contextmanager
def noting_changes(connection: Connection) -> Iterator[None]:
    """For a block that derives every event again: note those that come out otherwise."""
    driver(connection).execute(_KEEP.encode())
    yield
    driver(connection).execute(_NOTE.encode())


def changed_after(connection: Connection, moment: datetime) -> ColumnElement[bool]:
    """The test for an event that was imported or altered after a moment."""
    tests, own = [], origin.alias()
    later = connection.scalars(select(source.c.id).where(source.c.imported_at > moment)).all()
    if later:
        imported = select(own.c.id).where(own.c.event_id == event.c.event_id)
        tests.append(imported.where(own.c.source.in_(later)).exists())
    altered = select(func.unnest(event_change.c.events))
    altered = altered.where(event_change.c.made_at > moment, event_change.c.is_altered)
    return or_(false(), *tests, event.c.event_id.in_(altered))
