"""The meanings that people gave to columns, remembered for every table with the same headings."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from sqlalchemy import Connection, delete, func, select
from sqlalchemy.dialects.postgresql import insert

from geocat.common.files import current_user
from geocat.model.encoding import LOST
from geocat.store.tables import column_layout

OFFERED = ("timezone", "agency")


@dataclass(frozen=True)
class Layout:
    id: str
    headings: list[str]
    meanings: dict[str, str]  # by column number or heading
    author: str
    saved_at: datetime
    options: dict[str, str] = field(default_factory=dict)  # those of OFFERED that were last given


def can_remember(headings: Sequence[str]) -> bool:
    """Tables with no readable header cannot be told apart."""
    readable = [one for one in headings if one and LOST not in one and "???" not in one]
    return len(readable) > len(headings) / 2


def _id_of(headings: Sequence[str]) -> str:
    return hashlib.sha256(json.dumps(list(headings)).encode()).hexdigest()[:32]


def every_layout(connection: Connection) -> list[Layout]:
    newest_first = select(column_layout).order_by(column_layout.c.saved_at.desc())
    return [Layout(*row) for row in connection.execute(newest_first)]


def recall(connection: Connection, headings: Sequence[str]) -> Layout | None:
    found = select(column_layout).where(column_layout.c.id == _id_of(headings))
    row = connection.execute(found).first()
    return Layout(*row) if row else None


def remember(
    connection: Connection,
    headings: Sequence[str],
    meanings: Mapping[str, str],
    options: Mapping[str, str] | None = None,
) -> None:
    facts = {
        "meanings": dict(meanings),
        "options": dict(options or {}),
        "author": current_user(),
        "saved_at": func.now(),
    }
    row = insert(column_layout).values(id=_id_of(headings), headings=list(headings), **facts)
    connection.execute(row.on_conflict_do_update(index_elements=["id"], set_=facts))


def forget(connection: Connection, layout_id: str) -> bool:
    """Returns whether there was such a layout."""
    gone = connection.execute(delete(column_layout).where(column_layout.c.id == layout_id))
    return bool(gone.rowcount)
