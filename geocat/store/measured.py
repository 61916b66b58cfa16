"""Adding magnitudes that geocat measured to a stored event."""

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, func, select

from geocat.common.errors import GeocatError
from geocat.common.messages import tr
from geocat.model.agencies import agency_code
from geocat.model.bulletin import (
    EVENT_COLUMNS,
    MAGNITUDE_COLUMNS,
    ORIGIN_COLUMNS,
    Bulletin,
    Source,
    typed_frame,
)
from geocat.store import journal, reports
from geocat.store.history import recording, take_turn
from geocat.store.load import load
from geocat.store.tables import event, origin, source

_FORMAT = "waveforms"


def event_at(connection: Connection, seconds: float, longitude: float, latitude: float) -> int:
    """The one stored event with an origin within 16 s and 100 km."""
    near = func.ST_DistanceSphere(origin.c.geom, func.ST_Point(longitude, latitude, 4326)) < 100_000
    close = origin.c.time.between(func.to_timestamp(seconds - 16), func.to_timestamp(seconds + 16))
    found = connection.scalars(select(origin.c.event_id).where(close, near).distinct()).all()
    if len(found) != 1:
        raise GeocatError(
            tr(
                "{count} stored events fit this one; import it, or name one with --event-id",
                count=len(found),
            )
        )
    return found[0]


def add_measured(
    connection: Connection,
    event_id: int,
    magnitudes: Sequence[dict[str, Any]],
    agency: str,
    working: str,
) -> int:
    """Store them as a source of their own, in place of an earlier measurement. Returns its id.

    Their origin has no place, so it is never preferred; a decision ties it to the event.
    """
    take_turn(connection)
    event_id = reports.current_event_id(connection, event_id)
    origins = reports.origins_to_group(connection, np.array([event_id]))
    main = origins[origins["shown"]].reset_index(drop=True)
    earlier = select(source.c.id).where(
        source.c.id == origin.c.source, origin.c.event_id == event.c.event_id
    )
    replaced = connection.scalar(
        earlier.where(event.c.event_id == event_id, source.c.format == _FORMAT)
    )
    code = agency_code(agency)
    own = {
        **main[["time", "time_precision"]],
        "preferred": True,
        "agency": code,
        "line": 1,
        "source_row": working,
    }
    digest = hashlib.sha256(f"{event_id} {code} {working}".encode()).hexdigest()
    bulletin = Bulletin(
        typed_frame(EVENT_COLUMNS, main[["event_type"]].assign(type_unknown=True), 1),
        typed_frame(ORIGIN_COLUMNS, own, 1),
        typed_frame(
            MAGNITUDE_COLUMNS, pd.DataFrame(magnitudes).assign(agency=code), len(magnitudes)
        ),
        pd.DataFrame(index=[0]),
        [Source(f"waveforms of event {event_id}", _FORMAT, digest)],
    )
    with recording(connection, "replace" if replaced else "import"):
        stored = load(connection, bulletin, replaced, as_new=True).id
        _tie(connection, stored, event_id, main["report_id"][0])
    return stored


def _tie(connection: Connection, stored: int, event_id: int, main_report: int) -> None:
    ids = connection.execute(
        select(origin.c.report_id, origin.c.event_id).where(origin.c.source == stored)
    ).one()
    if ids.event_id != event_id:
        reports.move(
            connection,
            pd.DataFrame(
                [{"report_id": ids.report_id, "old_event_id": ids.event_id, "event_id": event_id}]
            ),
        )
        journal.record(
            connection,
            "join",
            "measured from this event's waveforms",
            event_id,
            [main_report, ids.report_id],
        )
