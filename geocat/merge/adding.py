"""An event that a person types in. It is stored as an import of its own."""

import csv
import io
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from uuid import uuid4

import numpy as np
import pandas as pd
from sqlalchemy import Connection, DateTime, cast, func, literal, or_, select

from geocat.common.errors import GeocatError
from geocat.common.messages import tr
from geocat.formats.typed_values import read_values
from geocat.merge import slips
from geocat.merge.pairs import _LENGTH_S, Windows, scored_pairs, seconds_of
from geocat.model.agencies import agency_code
from geocat.model.bulletin import (
    EVENT_COLUMNS,
    MAGNITUDE_COLUMNS,
    ORIGIN_COLUMNS,
    Bulletin,
    Source,
    typed_frame,
)
from geocat.model.corrections import PLACE, Change, Value, in_words
from geocat.model.event_types import EARTHQUAKE
from geocat.model.scales import column_name
from geocat.model.times import as_instants, readable_text
from geocat.results.unified import Unified
from geocat.store import reports
from geocat.store.bulk import timestamp_text
from geocat.store.load import load
from geocat.store.mending import Mended
from geocat.store.regions import stored_layer
from geocat.store.rules_in_use import find_rules
from geocat.store.tables import origin

TYPED = "typed"  # the format of its import
_MOST_DOUBLES = 3


@dataclass
class NewEvent:
    """What `Decisions.add` would store."""

    unified: Unified
    slips: list[str]
    doubles: dict[int, str]  # by the id of a stored event that may be the same, a sentence

    @property
    def questions(self) -> list[str]:
        return [*self.slips, *self.doubles.values()]

    def table(self) -> pd.DataFrame:
        """Its row of `query`, which has no id yet."""
        return self.unified.table().drop(columns="event_id")


def new_event(connection: Connection, typed: Mapping[str, Any]) -> NewEvent:
    bulletin = _bulletin(typed)
    rules = find_rules(connection, None)
    unified = Unified.compute(bulletin, rules, stored_layer(connection, rules.layer))
    doubts = [*slips.future_dates(bulletin.origins), *slips.high_intensities(bulletin.events)]
    return NewEvent(unified, doubts, _doubles(connection, bulletin.origins))


def store_event(connection: Connection, new: NewEvent) -> int:
    """Returns its id."""
    last = connection.scalar(select(func.coalesce(func.max(origin.c.id), 0)))
    source = load(connection, new.unified.bulletin, as_new=True).id
    # The test on `id` lets the index find it.
    own = select(origin.c.event_id).where(origin.c.id > last, origin.c.source == source)
    return connection.execute(own).scalar_one()


def _bulletin(typed: Mapping[str, Any]) -> Bulletin:
    agency, values = _read(typed)
    own = {"preferred": True, "agency": agency, "line": 1}
    said = {column_name(column): in_words(value) for column, value in values.items()}
    said |= {"agency": agency} if agency else {}
    # Its digest is like no other, since the same values may be typed again after an undo.
    source = Source(f"{TYPED} {values['time']}", TYPED, uuid4().hex, header=_line(list(said)))
    draft = Mended(
        Bulletin(
            typed_frame(EVENT_COLUMNS, {"event_type": EARTHQUAKE, "type_unknown": True}, 1),
            typed_frame(ORIGIN_COLUMNS, own | {"source_row": _line([*said.values()])}, 1),
            typed_frame(MAGNITUDE_COLUMNS, {}, 0),
            pd.DataFrame(index=[0]),
            [source],
        )
    )
    for column, value in values.items():
        draft.make(Change(0, "", 0, column, None, None, value, agency or ""), 0)
    return draft.result()


def _read(typed: Mapping[str, Any]) -> tuple[str | None, dict[str, Value]]:
    """The agency, and the other values that are not empty."""
    filled = {name: one for name, one in typed.items() if pd.isna(one) is not True and one != ""}
    agencies = [str(filled.pop(name)) for name in [*filled] if name.strip().lower() == "agency"]
    if len(agencies) > 1:
        raise GeocatError(tr("{column} is given twice", column="agency"))
    agency = "".join(agencies)
    if "\0" in agency:
        raise GeocatError("agency: " + tr("a NUL character cannot be stored"))
    values = {name: one for name, one in read_values(filled, set()).items() if one is not None}
    if "time" not in values:
        raise GeocatError(tr("a new event needs its time, such as 2016-03-12 07:14:35.4 in UTC"))
    if len(values.keys() & set(PLACE)) == 1:
        raise GeocatError(tr("a place needs both latitude and longitude, or neither"))
    if "type_certainty" in values and "event_type" not in values:
        raise GeocatError(tr("this solution gives no kind to be certain of; set event_type too"))
    return agency_code(agency), {**values}


def _line(cells: list[str]) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=";", lineterminator="").writerow(cells)
    return text.getvalue()


def _doubles(connection: Connection, new: pd.DataFrame) -> dict[int, str]:
    """The stored events within the windows of a merge, whatever their agency; the nearest first."""
    windows = Windows(**reports.last_windows(connection))
    stored = reports.origins_to_group(connection, _events_around(connection, new, windows))
    stored = stored[stored["standing"]]
    if stored.empty:
        return {}
    own = new.assign(event_id=0, report_id=0, source=-1, agency=None)
    both = pd.concat([own, stored], ignore_index=True).astype({"agency": "str"})
    both = both.sort_values("time", kind="stable", ignore_index=True)
    pairs = scored_pairs(both, windows).query("not undated").sort_values("cost")
    events = both["event_id"].to_numpy()[pairs[["a", "b"]].to_numpy(int)]
    near = events[events.min(axis=1) == 0].max(axis=1)
    # With no place, the time alone must tell.
    is_unplaced = stored["latitude"].isna() | new["latitude"].isna().item()
    is_close = np.abs(seconds_of(stored["time"]) - seconds_of(new["time"])) <= windows.seconds
    ids = pd.unique(np.append(near, stored["event_id"][is_unplaced & is_close]))[:_MOST_DOUBLES]
    shown = stored.sort_values("shown").groupby("event_id").last().loc[ids]
    times = readable_text(shown["time"], shown["time_precision"])
    return {
        int(event_id): tr(
            "the stored event {id}, of {time} UTC, looks like the same earthquake",
            id=event_id,
            time=time,
        )
        for event_id, time in zip(ids, times, strict=True)
    }


def _events_around(connection: Connection, new: pd.DataFrame, windows: Windows) -> np.ndarray:
    def moment(seconds: float) -> Any:
        instant = as_instants(new["time"])[0] + np.timedelta64(round(seconds), "s")
        return cast(literal(timestamp_text(instant)), DateTime(timezone=True))

    day = _LENGTH_S["day"]
    reach = windows.reach_seconds + max(windows.early_seconds, windows.historical_seconds)
    span = min(_LENGTH_S[new["time_precision"].item()], day)
    query = select(origin.c.event_id).where(
        origin.c.time.between(moment(-reach - day), moment(span + reach)),
        or_(origin.c.time >= moment(-reach), origin.c.time_precision.in_(("hour", "day"))),
    )
    return np.unique(np.array(connection.scalars(query).all(), np.int64))
