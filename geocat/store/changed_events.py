"""Which events differ between two states of the catalogue, as far as the history can tell."""

from collections.abc import Set
from uuid import UUID

import numpy as np
from sqlalchemy import Connection, func, select

from geocat.store import tables
from geocat.store.bulk import Ids

# Beyond these, little is gained over reading every event.
_MOST_CHANGES, _MOST_EVENTS = 200, 20_000


def changed_between(connection: Connection, earlier: Set[UUID], present: Set[UUID]) -> Ids | None:
    """The events that were added, altered or taken away between two sets of write marks.

    None if they are very many, or if any write in between has not named its events.
    """
    change, named, chain = tables.change.c, tables.event_change.c, []
    newest = select(change.id, change.marks_before, change.marks_after).order_by(change.id.desc())
    for number, before, after in connection.execute(newest.limit(_MOST_CHANGES)).all():
        if present == earlier:
            break
        if before is None or set(after or ()) != present:
            return None
        chain.append(number)
        present = set(before)
    if present != earlier:
        return None
    of_chain = named.change.in_(chain)
    count = connection.scalar(select(func.sum(func.cardinality(named.events))).where(of_chain))
    if (count or 0) > _MOST_EVENTS:
        return None
    ids = connection.scalars(select(func.unnest(named.events)).where(of_chain)).all()
    return np.unique(np.array(ids, np.int64))
