"""Finding the solution and the value that each part of a correction is about."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, select

from geocat.common.errors import GeocatError
from geocat.common.messages import tr
from geocat.formats.typed_values import read_time, read_values
from geocat.merge import slips
from geocat.model.corrections import CORRECTABLE, PLACE, TEXTS, Change, Value
from geocat.rules.in_numpy import best_of_each_event
from geocat.store import journal, query, tables
from geocat.store.bulk import copy_out
from geocat.store.mending import Mended, Replay, plain, replayed, value_of
from geocat.store.regions import stored_layer
from geocat.store.rules_in_use import find_rules
from geocat.store.solutions import latest_solutions


def changes_for(
    connection: Connection, event_id: int, typed: Mapping[str, Any], origin: int | None
) -> list[Change]:
    """With no origin named, each change goes to the solution whose value the event shows."""
    event = _Event.read(connection, event_id, origin)
    values = read_values(typed, set(event.magnitudes["scale"]))
    if not values:
        raise GeocatError(tr("say what to correct, as --set COLUMN=VALUE"))
    place = [values.get(axis, value_of(event.mended(event.main).draft, axis)) for axis in PLACE]
    if place.count(None) == 1:
        raise GeocatError(tr("a place needs both latitude and longitude, or neither"))
    if values.keys() & {"event_type", "type_certainty"}:
        _refuse_if_retyped(connection, set(event.replay.solutions.ids["report_id"]))
    kind = values.get("event_type", value_of(event.mended(event.main).draft, "event_type"))
    if values.get("type_certainty") and kind is None:
        raise GeocatError(tr("this solution gives no kind to be certain of; set event_type too"))
    changes = [event.change(column, value) for column, value in values.items()]
    if all(one.old == one.new for one in changes):
        raise GeocatError(
            tr(
                "event {event_id} has those values already, so nothing was changed",
                event_id=event_id,
            )
        )
    return [one for one in changes if one.old != one.new]


def slips_in(connection: Connection, event_id: int, changes: Sequence[Change]) -> list[str]:
    """What looks wrong in changes that are yet to be stored."""
    new: dict[str, Any] = {one.column: one.new for one in changes}
    texts = pd.DataFrame([new]).reindex(columns=["intensity", "felt"]).astype("str")
    doubts = list(slips.high_intensities(texts))
    if "time" in new:
        time, precision = read_time(new["time"])
        doubts += list(
            slips.future_dates(pd.DataFrame({"time": time, "time_precision": precision}))
        )
    if moved := next((one for one in changes if one.column in PLACE), None):
        event = _Event.read(connection, event_id, None)
        position = event.replay.solutions.find(moved.report, moved.agency, moved.nth)
        assert position is not None
        was = event.replay.at(position).draft.origins[list(PLACE)]
        now = was.assign(**{axis: new[axis] for axis in PLACE if axis in new}).astype(float)
        layer = stored_layer(connection, None)
        doubts += list(slips.moved_out(now.join(was.add_suffix("_was")), layer))
    return doubts


def _refuse_if_retyped(connection: Connection, reports: set[int]) -> None:
    for one in journal.standing(connection):
        if one.kind == "set-type" and reports.intersection(one.reports):
            raise GeocatError(
                tr(
                    "decision {decision} has set this event's kind, and would hide the correction; "
                    "undo it, or use `geocat event set-type`",
                    decision=one.id,
                )
            )


@dataclass
class _Event:
    """Its origins are named here by the ids of the versions that stand."""

    replay: Replay
    positions: dict[int, int]  # of the origins that may be changed, in `replay.solutions`
    main: int
    magnitudes: pd.DataFrame  # ranked, with `origin_id`

    @classmethod
    def read(cls, connection: Connection, event_id: int, named: int | None) -> "_Event":
        rules = find_rules(connection, None)
        layer = stored_layer(connection, rules.layer)
        unified = query.fetch(connection, tables.event, np.array([event_id]), rules, layer)
        columns = tables.origin.c["id", "report_id", "superseded_by"]
        stored = copy_out(connection, select(*columns).where(tables.origin.c.event_id == event_id))
        reports = stored["report_id"].unique()
        solutions = latest_solutions(connection, reports)
        standing = stored["superseded_by"].fillna(stored["id"]).set_axis(stored["id"]).astype(int)
        positions = {
            int(one): position
            for position, one in enumerate(standing[solutions.ids["id"]])
            if named in (None, one)
        }
        assert unified.stored is not None
        ranked = unified.ranked_magnitudes
        ranked = ranked.assign(origin_id=unified.stored["id"].to_numpy()[ranked["origin"]])
        return cls(
            replayed(solutions, journal.corrections(connection, reports)),
            positions,
            named or int(unified.derived["origin_id"][0]),
            ranked[ranked["origin_id"].isin(positions)],
        )

    def mended(self, origin: int) -> Mended:
        return self.replay.at(self.positions[origin])

    def change(self, column: str, new: Value) -> Change:
        if column not in CORRECTABLE:
            return self._of_magnitude(column, new)
        origin = self._teller(column) if column in TEXTS else self.main
        mended = self.mended(origin)
        imported, old = (value_of(one, column) for one in (mended.imported, mended.draft))
        return Change(*self._solution(origin), column, imported, old, new)

    def _solution(self, origin: int) -> tuple[int, str, int]:
        ids = self.replay.solutions.ids.loc[self.positions[origin]]
        return int(ids["report_id"]), ids["agency"], int(ids["nth"])

    def _teller(self, column: str) -> int:
        """The origin whose text the event shows: the preferred, or else the first agency's."""
        given = [
            (one != self.main, not agency, agency, text, one)
            for one in self.positions
            for agency in self._solution(one)[1:2]
            if (text := value_of(self.mended(one).draft, column))
        ]
        return min(given)[-1] if given else self.main

    def _of_magnitude(self, scale: str, new: Value) -> Change:
        offered = self.magnitudes[self.magnitudes["scale"] == scale]
        shown = None if offered.empty else best_of_each_event(offered).iloc[0]
        origin = self.main if shown is None else int(shown["origin_id"])
        report, agency, nth = self._solution(origin)
        rows = self.mended(origin).draft.magnitudes.fillna({"agency": ""})
        rows = rows[rows["scale"] == scale]
        if shown is not None:
            its_agency = rows["agency"] == (plain(shown["agency"]) or "")
            rows = rows[its_agency & (rows["value"] == shown["value"])]
        if rows.empty:
            return Change(report, agency, nth, scale, None, None, new, agency)
        row = rows.iloc[0]
        imported, old = plain(row["imported"]), plain(row["value"])
        return Change(report, agency, nth, scale, imported, old, new, row["agency"])
