"""Versions, by which an edit tells what its author was looking at. They are never stored."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from hashlib import sha256

from sqlalchemy import Connection, func, select

from geocat.common.errors import GeocatError
from geocat.common.messages import tr
from geocat.store import journal
from geocat.store.query import any_of
from geocat.store.tables import change, event, origin, source


class Stale(GeocatError):
    """Someone else has changed what an edit started from."""


def event_versions(connection: Connection, event_ids: Iterable[int]) -> dict[int, str]:
    """Each changes with its solutions, the preferred one, and every decision or undo."""
    rows = select(*origin.c["event_id", "id", "report_id", "superseded_by"], event.c.origin_id)
    rows = rows.join(event, event.c.event_id == origin.c.event_id).order_by(origin.c.id)
    origins = defaultdict(list)
    for row in connection.execute(rows.where(origin.c.event_id == any_of([*map(int, event_ids)]))):
        origins[row.event_id].append(row)
    decided = defaultdict(list)
    for one in journal.every(connection):
        for report in one.reports + one.others:
            decided[report].append((one.id, one.undone_at is None))
    return {
        event_id: _digest([(*row, decided[row.report_id]) for row in own])
        for event_id, own in origins.items()
    }


def catalogue_version(connection: Connection) -> str:
    """Of all that a merge depends on: the imports, the last merge and the decisions."""
    # A source keeps its id and may keep its digest, so its rows are told by their change.
    imports = select(*source.c["id", "digest", "merged_with"]).order_by(source.c.id)
    swaps = select(func.max(change.c.id)).where(change.c.source.is_not(None))
    decided = [(one.id, one.undone_at is None) for one in journal.every(connection)]
    return _digest([*map(tuple, connection.execute(imports)), connection.scalar(swaps), *decided])


def require_versions(connection: Connection, seen: Mapping[int, str]) -> None:
    """`seen` is by event. The caller holds the writers' turn."""
    present = event_versions(connection, seen)
    for event_id, version in seen.items():
        if present.get(event_id) != version:
            raise changed_meanwhile(event_id)


def changed_meanwhile(event_id: int) -> Stale:
    return Stale(
        tr(
            "event {id} has been changed meanwhile, so nothing was stored; look at it again",
            id=event_id,
        )
    )


def _digest(facts: object) -> str:
    return sha256(repr(facts).encode()).hexdigest()[:16]
