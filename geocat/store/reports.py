"""Reports, which are the events as their files gave them, and the events that they make up."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, Double, case, func, insert, select, text, update

from geocat.errors import GeocatError
from geocat.model.scales import ENERGY_CLASSES, MAGNITUDES
from geocat.store.bulk import copy_out
from geocat.store.derivation import derive
from geocat.store.query import Ids, any_of, id_array
from geocat.store.tables import event, magnitude, origin, retired_id, source

_SAMPLE = 1000
# The usual fixed window. It only hints at duplicates; `merge` is what finds them.
_DUPLICATES = text(f"""
    WITH waiting AS (
        SELECT array_agg(id) AS sources, coalesce(sum(events), 0) AS events FROM geocat.source
        WHERE merged_with IS NULL AND (CAST(:sources AS int[]) IS NULL OR id = ANY (:sources))
    ), sample AS MATERIALIZED (
        SELECT event_id, source, agency, time, time_precision, geom FROM geocat.origin
        WHERE (SELECT events > 0 FROM waiting)
          AND id % (SELECT 1 + events / {_SAMPLE} FROM waiting) = 0
          AND preferred AND source = ANY (CAST((SELECT sources FROM waiting) AS int[]))
    )
    SELECT count(*) FILTER (WHERE EXISTS (
               SELECT FROM geocat.origin AS other
               WHERE other.time BETWEEN own.time - interval '16 s' AND own.time + interval '16 s'
                 AND other.event_id <> own.event_id
                 AND (other.source <> own.source OR other.agency <> own.agency)
                 AND other.time_precision NOT IN ('year', 'month')
                 AND ST_DistanceSphere(other.geom, own.geom) < 100000
           )) * (SELECT events FROM waiting) / greatest(count(*), 1)
    FROM sample AS own
    WHERE own.time_precision IN ('minute', 'second')
""")


def likely_duplicates(connection: Connection, sources: list[int] | None = None) -> int:
    """Roughly how many events of imports that were never merged have a double."""
    return connection.execute(_DUPLICATES, {"sources": sources}).scalar_one()


def origins_to_group(connection: Connection, events: Ids | None = None) -> pd.DataFrame:
    """The origins of some events or of all, with what `group_reports` needs."""
    chosen = [] if events is None else [origin.c.event_id == any_of(events)]
    names = (
        "id",
        "event_id",
        "report_id",
        "source",
        "line",
        "time",
        "time_precision",
        "latitude",
        "longitude",
        "depth_km",
        "agency",
        "source_id",
        "event_type",
    )
    shown = (origin.c.id == event.c.origin_id).label("shown")
    origins = copy_out(
        connection,
        select(*origin.c[names], shown).where(event.c.event_id == origin.c.event_id, *chosen),
    )
    # A class is put on Rautian's scale of M: rough, but the same under any rules and borders.
    value = case(
        (magnitude.c.scale.in_(ENERGY_CLASSES), (magnitude.c.value - 4) / 1.8),
        else_=magnitude.c.value,
    )
    sizes = select(
        origin.c.report_id,
        func.min(value, type_=Double).label("low"),
        func.max(value, type_=Double).label("high"),
    )
    sizes = sizes.where(
        magnitude.c.origin_id == origin.c.id,
        magnitude.c.scale.in_([*ENERGY_CLASSES, *MAGNITUDES]),
        *chosen,
    )
    origins = origins.merge(copy_out(connection, sizes.group_by(origin.c.report_id)), how="left")
    files = select(source.c.id, source.c.merged_with.is_not(None).label("automatic"))
    known = (
        copy_out(connection, files.order_by(source.c.digest))
        .reset_index(names="number")
        .set_index("id")
    )
    grouped = origins["source"][origins["report_id"].duplicated()].unique()
    return origins.assign(
        bulletin=origins["source"].isin(grouped),
        automatic=origins["source"].map(known["automatic"]).astype(bool),
        source=origins["source"].map(known["number"]),
    )


def last_windows(connection: Connection) -> dict[str, Any]:
    return (
        connection.scalar(select(source.c.merged_with).where(source.c.merged_with.is_not(None)))
        or {}
    )


def mark_merged(connection: Connection, windows: dict[str, Any]) -> Ids:
    """Returns the events whose choice of origin now passes from their file to the priorities."""
    waiting = select(source.c.id).where(source.c.merged_with.is_(None))
    affected = select(origin.c.event_id).where(~origin.c.preferred, origin.c.source.in_(waiting))
    ids = copy_out(connection, affected.distinct())["event_id"].to_numpy()
    connection.execute(update(source).values(merged_with=windows))
    return ids


def move(connection: Connection, moves: pd.DataFrame, also: Sequence[int] | Ids = ()) -> None:
    """Put reports in other events, and derive the events on both sides."""
    moved = func.unnest(
        *(id_array(moves[name]) for name in ("report_id", "old_event_id", "event_id"))
    )
    rows = moved.table_valued("report_id", "old", "new").render_derived("moved")
    connection.execute(
        update(origin)
        .values(event_id=rows.c.new)
        .where(origin.c.event_id == rows.c.old, origin.c.report_id == rows.c.report_id)
    )
    inherited = moves[~moves["old_event_id"].isin(moves["report_id"])].drop_duplicates(
        "old_event_id"
    )
    for old, report in inherited[["old_event_id", "report_id"]].to_numpy().tolist():
        if connection.scalar(select(retired_id.c.id).where(retired_id.c.id == old)) is None:
            connection.execute(insert(retired_id).values(id=old, report_id=report))
    derive(
        connection,
        np.concatenate([moves["old_event_id"], moves["event_id"], also]).astype(np.int64),
    )


def events_of(connection: Connection, reports: Sequence[int]) -> Ids:
    """The events that these reports are in now. Each half of the test has its index."""
    wanted = any_of(reports)
    first = (origin.c.event_id == wanted) & (origin.c.report_id == origin.c.event_id)
    joined = (origin.c.report_id == wanted) & (origin.c.report_id != origin.c.event_id)
    return np.array(
        connection.scalars(select(origin.c.event_id).where(first | joined).distinct()).all(),
        np.int64,
    )


def current_event_id(connection: Connection, event_id: int) -> int:
    """The event that an id stands for, also after a merge retired it."""
    if abs(event_id) < 2**63:
        if connection.scalar(select(event.c.event_id).where(event.c.event_id == int(event_id))):
            return int(event_id)
        heir = connection.scalar(
            select(retired_id.c.report_id).where(retired_id.c.id == int(event_id))
        )
        for report in filter(None, (event_id, heir)):
            if len(found := events_of(connection, [report])):
                return int(found[0])
    raise GeocatError(f"there is no event {event_id}; `geocat query` lists the ids")
