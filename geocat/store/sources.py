"""Imports as wholes: listing and removing them, and telling a corrected copy."""

import re
from collections.abc import Sequence

import pandas as pd
from sqlalchemy import Connection, Text, cast, delete, select

from geocat.common.errors import GeocatError
from geocat.common.files import shown_name
from geocat.common.messages import tr
from geocat.formats.reading import Read
from geocat.store import journal
from geocat.store.bulk import Ids, copy_out
from geocat.store.copies import likely_original as likely_original
from geocat.store.copies import original_of as original_of
from geocat.store.copies import sample_of as sample_of
from geocat.store.derivation import derive
from geocat.store.pairing import earlier_ids as earlier_ids
from geocat.store.rules_in_use import take_turn
from geocat.store.tables import origin, source


def list_sources(connection: Connection) -> pd.DataFrame:
    columns = source.c[
        "id", "name", "format", "events", "rejected", "imported_at", "imported_by", "digest"
    ]
    merged_with = cast(source.c.merged_with, Text).label("merged_with")
    found = copy_out(connection, select(*columns, merged_with).order_by(source.c.id))
    return found.assign(name=found["name"].map(shown_name).astype(found["name"].dtype))


def _name_of(connection: Connection, source_id: int) -> str:
    found = select(source.c.name).where(source.c.id == source_id)
    name = connection.scalar(found) if 0 < source_id < 2**31 else None
    if name is None:
        raise GeocatError(
            tr(
                "there is no source {source_id}; `geocat sources list` shows the ids",
                source_id=source_id,
            )
        )
    return shown_name(name)


def replacement(connection: Connection, source_id: int, bulletins: Sequence[Read]) -> Read:
    """The one bulletin that takes a source's place; of several, its namesake sheet or file."""
    name = _name_of(connection, source_id)
    if len(bulletins) == 1:
        return bulletins[0]

    def last_part(full: str) -> str:
        return re.split(r"[\[/]", full)[-1]

    namesakes = [one for one in bulletins if last_part(one.sources[0].name) == last_part(name)]
    if len(namesakes) != 1:
        raise GeocatError(
            tr("--replace takes one file or sheet, and none is named like {name}", name=name)
        )
    return namesakes[0]


def remove_source(connection: Connection, source_id: int) -> int:
    """Undo an import, and revive what it superseded. Returns the number of events that it had."""
    from geocat.store.revisions import revising, with_history  # its Encoder needs this module

    take_turn(connection)
    _name_of(connection, source_id)
    journal.note_events(connection, source_id)
    with revising(connection, with_history(connection, source_id)):
        removed, left_with_others = delete_source(connection, source_id)
    derive(connection, left_with_others)
    return removed


def delete_source(connection: Connection, source_id: int) -> tuple[int, Ids]:
    """Returns how many events it had, and those that stay and are yet to be derived."""
    theirs = select(origin.c.event_id).where(origin.c.source == source_id)
    shared = select(origin.c.event_id).where(
        origin.c.source != source_id, origin.c.event_id.in_(theirs)
    )
    left_with_others = copy_out(connection, shared.distinct())["event_id"].to_numpy()
    connection.execute(delete(origin).where(origin.c.source == source_id))
    removed = connection.execute(
        delete(source).where(source.c.id == source_id).returning(source.c.events)
    )
    return removed.scalar_one(), left_with_others
