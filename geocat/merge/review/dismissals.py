"""Findings that a person has looked at and found harmless."""

import re

import numpy as np
import pandas as pd
from sqlalchemy import Connection, insert, select

from geocat.common.errors import GeocatError
from geocat.common.files import current_user
from geocat.common.messages import tr
from geocat.merge.review.findings import KEY_PATTERN, keys, solutions
from geocat.merge.versions import Stale
from geocat.postgres.database import Database
from geocat.store.bulk import copy_out
from geocat.store.changes import note_changed
from geocat.store.history import recording, take_turn
from geocat.store.tables import dismissal
from geocat.store.undo import last_about, undo

_STANDS = dismissal.c.restored_at.is_(None)
# Their keys are made of the preferred solution, which a merge may pass to another agency.
_OF_WHOLE_EVENTS = ("blast", "size")


class Dismissals:
    """`Catalog.dismissals`. A finding is named by the `key` that `Catalog.review` gives it."""

    def __init__(self, database: Database) -> None:
        self.database = database

    def dismiss(self, key: str, reason: str, event_id: int | None = None) -> None:
        """Leave a finding out of review, until one of its solutions is revised.

        With `event_id`, the dismissal shows in that event's history.
        """
        if not re.fullmatch(KEY_PATTERN, key):
            raise GeocatError(tr("{key!r} is not the key of a finding", key=key))
        if not reason.strip():
            raise GeocatError(tr("say why; the journal keeps the reason"))
        with (
            self.database.transaction() as connection,
            recording(connection, "dismissal", reason) as change,
        ):
            earlier = select(dismissal.c.author).where(dismissal.c.key == key, _STANDS)
            if (author := connection.scalar(earlier)) is not None:
                raise Stale(tr("{author} has dismissed this finding already", author=author))
            row = insert(dismissal).values(key=key, reason=reason, author=current_user())
            change.columns["dismissal"] = connection.scalar(row.returning(dismissal.c.id))
            if event_id is not None and abs(event_id) < 2**63:
                note_changed(connection, np.array([event_id]), is_altered=False)

    def restore(self, key: str) -> None:
        """Bring a finding back. Its dismissal stays on record, marked as restored."""
        with self.database.transaction() as connection:
            take_turn(connection)
            number = connection.scalar(
                select(dismissal.c.id).where(dismissal.c.key == key, _STANDS)
            )
            if not number or not (made := last_about(connection, "dismissal", number)):
                raise Stale(tr("this finding is not dismissed"))
            undo(connection, made.id, "")


def standing(connection: Connection) -> pd.DataFrame:
    """By key: `dismissed_by`, `dismissed_at` and `dismissed_for`."""
    stored = dismissal.c
    columns = (
        stored.author.label("dismissed_by"),
        stored.made_at.label("dismissed_at"),
        stored.reason.label("dismissed_for"),
    )
    return copy_out(connection, select(stored.key, *columns).where(_STANDS)).set_index("key")


def as_dismissed(findings: pd.DataFrame, origins: pd.DataFrame, known: pd.Index) -> pd.Series:
    """Each finding's key; or the one that it was dismissed under, before a merge changed it."""
    result = findings["key"]
    if known.empty:
        return result
    for kind in _OF_WHOLE_EVENTS:
        unsettled = (findings["kind"] == kind) & ~result.isin(known)
        theirs = origins[origins["event_id"].isin(findings["event_id"][unsettled])]
        theirs = theirs[theirs["standing"]]
        earlier = pd.Series(keys(kind, solutions(theirs)), theirs["event_id"], "str")
        earlier = earlier[earlier.isin(known)].groupby(level=0).min()
        found = findings["event_id"].map(earlier)
        result = result.mask(unsettled & found.notna(), found)
    return result
