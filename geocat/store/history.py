"""Writing the history: each write to the catalogue is one numbered change."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from psycopg.errors import InsufficientPrivilege
from sqlalchemy import Connection, delete, func, select, update

from geocat.common import progress
from geocat.common.errors import GeocatError
from geocat.common.files import current_user
from geocat.common.messages import tr
from geocat.postgres.database import Database, driver, require_room
from geocat.store import tables

_COUNTERS = ("geocat.event_id_seq", "geocat.origin_id_seq", "geocat.source_id_seq")


@dataclass
class OpenChange:
    """A change that is being made. One that is left with no facts and no columns is not kept."""

    id: int
    facts: dict[str, Any] = field(default_factory=dict)  # for its summary
    columns: dict[str, Any] = field(default_factory=dict)  # of the table `change`, for its undoing


def take_turn(connection: Connection) -> None:
    """Wait for other writers. The turn lasts until the transaction ends."""
    with progress.step(tr("waiting for another writer")):
        connection.execute(select(func.geocat.take_turn()))
    require_room(connection)


def last_change(connection: Connection) -> int:
    """Its number, or 0. A preview holds for as long as this stays the same."""
    return connection.scalar(select(func.max(tables.change.c.id))) or 0


def write_marks(connection: Connection) -> list[UUID]:
    return list(connection.scalars(select(tables.write_mark).order_by(tables.write_mark.c.mark)))


@contextmanager
def recording(connection: Connection, kind: str, reason: str = "") -> Iterator[OpenChange]:
    """Make the block's writes one change. Within another such block, they are part of that one."""
    state = connection.info
    if outer := state.get("change"):
        yield outer
        return
    if "\0" in reason:
        raise GeocatError(tr("a NUL character cannot be stored"))
    take_turn(connection)
    begun = select(func.geocat.begin_change(kind, current_user(), reason))
    state["change"] = change = OpenChange(connection.execute(begun).scalar_one())
    try:
        yield change
    finally:
        del state["change"]
    own = tables.change.c.id == change.id
    if not (change.facts or change.columns):
        connection.execute(delete(tables.change).where(own))
        noted = tables.event_change
        connection.execute(delete(noted).where(noted.c.change == change.id))
        return
    values = {"facts": change.facts, **change.columns}
    stored = tables.change.c
    if "layer" in values or "rules" in values.get("earlier", ()):
        # They note only the events whose shown values differ.
        values |= {"marks_before": None, "marks_after": None}
    elif connection.scalar(select(stored.marks_after[1]).where(own)) not in write_marks(connection):
        values["marks_after"] = stored.marks_before  # it wrote to no table that leaves a mark
    connection.execute(update(tables.change).where(own).values(values))


@contextmanager
def rehearsal(database: Database) -> Iterator[Connection]:
    """A writer's turn of which nothing is kept, so that a preview can run the real thing."""
    with database.transaction() as connection:
        take_turn(connection)
        raw = driver(connection)
        # A drawn number is otherwise gone for good; after RESTART it is rolled back too.
        with suppress(InsufficientPrivilege), raw.transaction():
            for name in _COUNTERS:
                following = f"SELECT last_value + is_called::int FROM {name}"
                number = raw.execute(following.encode()).fetchall()[0][0]
                raw.execute(f"ALTER SEQUENCE {name} RESTART WITH {number}".encode())
        yield connection
        connection.rollback()
