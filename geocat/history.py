"""The catalogue's history: listing its changes, and undoing one."""

from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from datetime import datetime

import pandas as pd
from sqlalchemy import Connection, Select, func, select, union_all

from geocat.common.messages import tr
from geocat.merge import duplicates
from geocat.merge.merger import regroup
from geocat.merge.versions import Stale
from geocat.model.times import TIME_DTYPE
from geocat.postgres.database import Database
from geocat.store import journal, reports
from geocat.store.bulk import id_array
from geocat.store.changes import touched_by
from geocat.store.differences import comparing
from geocat.store.history import last_change, rehearsal, take_turn
from geocat.store.summaries import Chains, read_changes, summaries
from geocat.store.tables import change, event_change, origin, origin_aside, source
from geocat.store.undo import undo

_COLUMNS = {"change": "int64", "time": TIME_DTYPE}
_COLUMNS |= dict.fromkeys(("author", "kind", "reason", "summary"), "str") | {"undone_by": "Int64"}


@dataclass
class Undone:
    """What an undo did, or in a dry run would do."""

    change: int | None  # the new change; None in a dry run
    summary: str
    warnings: list[str] = field(default_factory=list)  # such as a decision that no longer applies
    differences: pd.DataFrame | None = None  # of a dry run: event_id, field, old, new
    events: int = 0  # that it touches


class History:
    """`Catalog.history`. Every write to the catalogue is one numbered change."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def changes(
        self,
        year: int | None = None,
        event: int | None = None,
        limit: int | None = None,
        before: int | None = None,
    ) -> pd.DataFrame:
        """A row for each change, oldest first; or for those to one event, or to a year's events.

        `limit` keeps the newest so many, of those numbered below `before`.
        """
        with self._database.transaction(snapshot=True) as connection:
            chosen = select(change.c.id).order_by(change.c.id.desc()).limit(limit)
            if before is not None:
                chosen = chosen.where(change.c.id < min(max(before, 0), 2**31 - 1))
            if year is not None:
                chosen = chosen.where(change.c.id.in_(_to_events_of(year)))
            if event is not None:
                chosen = chosen.where(change.c.id.in_(_to_event(connection, event)))
            numbers, chains = sorted(connection.scalars(chosen)), Chains(connection)
            said = summaries(connection, chains, numbers)
            rows = [
                (one.id, one.made_at, one.author, one.kind, one.reason, text, later)
                for one, text in zip(read_changes(connection, numbers), said, strict=True)
                for later in [chains.undone_by(one.id)]
            ]
        return pd.DataFrame(rows, columns=[*_COLUMNS]).astype(_COLUMNS)

    def latest(self) -> tuple[int, datetime] | None:
        """The number and time of the newest change."""
        newest = select(change.c.id, change.c.made_at).order_by(change.c.id.desc()).limit(1)
        with self._database.transaction() as connection:
            row = connection.execute(newest).first()
        return (row.id, row.made_at) if row else None

    def undo(
        self, change: int, reason: str = "", dry_run: bool = False, version: int | None = None
    ) -> Undone:
        """Put back what a change replaced, or raise `InTheWay`, which names a later change.

        The undoing is a change too, and undoing it makes the first one again. With
        `version`, it is refused as `Stale` unless that is still the newest change.
        """
        database = self._database
        with rehearsal(database) if dry_run else database.transaction() as connection:
            take_turn(connection)
            if version not in (None, last_change(connection)):
                raise Stale(
                    tr("the catalogue has changed since the preview, so nothing was undone")
                )
            with comparing(connection) if dry_run else nullcontext() as found:
                with journal.watching(connection) as lost:
                    number = undo(connection, int(change), reason, regroup)
                (summary,) = summaries(connection, Chains(connection), [number])
                result = Undone(number, summary, lost, events=len(touched_by(connection, number)))
                if duplicates.count_duplicates(connection, _due(connection))[0]:
                    lost.append(tr("some events stand twice, so a merge is due"))
        if found:
            result.change, result.differences, result.events = None, found.table, found.events
        return result


def _due(connection: Connection) -> list[int]:
    """The imports that have changed since they were merged, or that were brought back."""
    return list(connection.scalars(select(source.c.id).where(source.c.merge_due)))


def _altering() -> Select:
    """An update also notes the events that it found unchanged, which are of no interest here."""
    noted = select(event_change.c.change).join(change, change.c.id == event_change.c.change)
    return noted.where(event_change.c.is_altered | (change.c.kind != "update")).correlate(None)


def _to_events_of(year: int) -> Select:
    ids = union_all(
        *(
            select(table.c[name]).where(func.geocat.year_of(table.c.time) == float(year))
            for table in (origin, origin_aside)
            for name in ("event_id", "report_id")
        )
    )
    each = func.unnest(event_change.c.events).column_valued("touched", joins_implicitly=True)
    return _altering().where(each.in_(ids))


def _to_event(connection: Connection, event: int) -> Select:
    """With the changes to the events that have been joined to it."""
    ids = [event] if abs(event) < 2**63 else []
    with suppress(reports.UnknownEvent):
        ids.append(reports.current_event_id(connection, event))
        ids += connection.scalars(select(origin.c.report_id).where(origin.c.event_id == ids[-1]))
    found = _altering().where(event_change.c.events.op("&&")(id_array(ids)))
    if not connection.scalar(select(found.exists())):
        reports.current_event_id(connection, event)  # for its refusal of an id that never was
    return found
