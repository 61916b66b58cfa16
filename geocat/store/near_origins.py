"""Events that lie close enough to another to be worth showing to `merge`."""

from collections.abc import Sequence

import pandas as pd
from sqlalchemy import Connection, select, text

from geocat.store.bulk import Ids
from geocat.store.tables import source

# Loose on purpose: the grouping has the last word. Each own origin costs one look into an index.
_PAIRS = """
    SELECT own.event_id, near.event_id, near.gap
    FROM geocat.origin AS own,
    LATERAL (SELECT CASE WHEN own.time < '1900-01-01Z' THEN :historical
                         WHEN own.time < '1964-01-01Z' THEN :early
                         ELSE :modern END * interval '1 second' AS reach) AS era,
    LATERAL (
        SELECT other.event_id, abs(extract(epoch FROM other.time - own.time))::float AS gap
        FROM geocat.origin AS other
        WHERE other.time BETWEEN own.time - reach AND own.time + reach
          AND other.event_id <> own.event_id
          AND (own.source = ANY (:waiting) OR other.source = ANY (:waiting))
          AND (other.source <> own.source OR other.agency IS DISTINCT FROM own.agency
               OR other.time - own.time BETWEEN '-2 seconds' AND '2 seconds')
          AND (ST_DistanceSphere(own.geom, other.geom) > 1010 * :km) IS NOT TRUE
        OFFSET 0
    ) AS near
    WHERE own.{column} = ANY (:chosen)"""


def gaps(
    connection: Connection,
    column: str,
    chosen: Sequence[int] | Ids,
    waiting: list[int],
    seconds: tuple[float, float, float],
    km: float,
) -> pd.Series:
    """By event, the seconds to its nearest possible double. Both sides of a pair are given.

    One side has its `column`, event_id or source, among `chosen`; and one is of a `waiting` import.
    `seconds` is the reach before 1900, before 1964, and since.
    """
    values = dict(zip(("historical", "early", "modern"), map(float, seconds), strict=True))
    found = connection.execute(
        text(_PAIRS.format(column=column)),
        {"chosen": list(map(int, chosen)), "waiting": waiting, "km": float(km), **values},
    )
    pairs = pd.DataFrame(found.all(), columns=["own", "other", "gap"]).astype(
        {"own": "int64", "other": "int64", "gap": float}
    )
    return pairs.melt("gap", value_name="event_id").groupby("event_id")["gap"].min()


def smallest_imports(connection: Connection, among: list[int], events: int) -> list[int]:
    """As many of these imports as have no more than so many events together."""
    query = select(source.c.id, source.c.events).where(source.c.id.in_(among))
    sizes = pd.Series({one.id: one.events for one in connection.execute(query)}).sort_values()
    return sizes.index[sizes.cumsum() <= events].tolist()
