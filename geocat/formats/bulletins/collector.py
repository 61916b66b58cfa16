"""Gathering what a bulletin reader finds into a Bulletin."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from geocat.errors import GeocatError, listed
from geocat.formats.options import ReadOptions
from geocat.model import times
from geocat.model.agencies import agency_code
from geocat.model.bulletin import (
    EVENT_COLUMNS,
    MAGNITUDE_COLUMNS,
    ORIGIN_COLUMNS,
    ORIGIN_RANGES,
    Bulletin,
    Reject,
    Source,
    typed_frame,
)
from geocat.model.event_types import EARTHQUAKE, OTHER, known_event_type
from geocat.model.scales import plausible_range, scale_name
from geocat.regions.antimeridian import wrapped

KM_PER_DEGREE = 111.195
Record = dict[str, Any]


class BadField(Exception):
    """A fault that costs its event. Taking the rest of the event could change its M unseen."""

    def __init__(self, line: int, field: str, cause: str) -> None:
        self.line, self.field, self.cause = line, field, cause


def number(text: str | None, line: int, field: str) -> float:
    """A field's number, or NaN if it is blank."""
    if not text or text.isspace():
        return math.nan
    try:
        value = float(text)
    except ValueError:
        value = math.inf
    if math.isinf(value) or "_" in text:
        raise BadField(line, field, f"{text.strip()[:60]!r}: not a number")
    return value


@dataclass
class Event:
    """One event while it is read. `fields` takes the names of EVENT_COLUMNS."""

    line: int
    fields: Record
    origins: list[Record]
    magnitudes: list[Record]
    preferred: int = 0

    def add_origin(self, line: int, clock: tuple[float, ...], **fields: Any) -> int:
        """`clock` is year to second, with NaN for an unknown part. Returns the origin's number."""
        fields["line"], fields["clock"] = line, clock
        self.origins.append(fields)
        return len(self.origins) - 1

    def add_magnitude(
        self, line: int, origin: int | None, scale: str, value: float, **fields: Any
    ) -> None:
        """With no `origin`, it goes with the preferred one."""
        if not math.isnan(value):
            fields.update(line=line, origin=origin, written_scale=scale.strip(), value=value)
            self.magnitudes.append(fields)


class Collector:
    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.source, self.options = source, options
        self.events: list[Record] = []
        self.origins: list[Record] = []
        self.magnitudes: list[Record] = []
        self.texts: list[Callable[[], str]] = []

    @contextmanager
    def event(self, line: int, text: Callable[[], str]) -> Iterator[Event]:
        """Read one event in the block. `text` gives the event as the file has it, if it is bad."""
        event = Event(line, {}, [], [])
        try:
            yield event
            if not event.origins:
                raise BadField(line, "", "the event has no origin")
        except BadField as bad:
            self.source.rejects.append(
                Reject(self.source.name, bad.line, bad.field, bad.cause, text())
            )
            return
        first = len(self.origins)
        for position, origin in enumerate(event.origins):
            origin["event"], origin["preferred"] = len(self.events), position == event.preferred
        for magnitude in event.magnitudes:
            own = magnitude["origin"]
            magnitude["origin"] = first + (event.preferred if own is None else own)
        self.events.append(event.fields)
        self.origins += event.origins
        self.magnitudes += event.magnitudes
        self.texts.append(text)

    def finish(self) -> Bulletin:
        faults: dict[int, tuple[int, str, str]] = {}
        origins = self._origins(faults)
        bulletin = Bulletin(
            self._events(),
            origins,
            self._magnitudes(origins, faults),
            pd.DataFrame(index=pd.RangeIndex(len(self.events))),
            [self.source],
        )
        self.source.rejects += [
            Reject(self.source.name, *fault, self.texts[event]()) for event, fault in faults.items()
        ]
        self.source.rejects.sort(key=lambda reject: reject.line)
        return bulletin.without_rejected(faults)

    def _events(self) -> pd.DataFrame:
        events = typed_frame(EVENT_COLUMNS, pd.DataFrame(self.events), len(self.events))
        written = events["event_type"].fillna(EARTHQUAKE)
        types = _each_distinct(written, known_event_type)
        if types.isna().any():
            strange = listed(map(repr, written[types.isna()].unique()))
            self.source.notes.append(f"unknown event type {strange} became {OTHER!r}")
        events["event_type"] = types.fillna(OTHER)
        return events.mask(events == "")

    def _origins(self, faults: dict[int, tuple[int, str, str]]) -> pd.DataFrame:
        given = pd.DataFrame(self.origins).reindex(columns=[*ORIGIN_COLUMNS, "shift_s"])
        clocks = np.array([origin["clock"] for origin in self.origins], float).reshape(-1, 6)
        composed = times.compose(dict(zip(times.PRECISIONS, clocks.T, strict=True)))
        shift = np.nan_to_num(given["shift_s"].to_numpy(float))
        given["time"] = times.as_series(
            composed.instants + times.seconds_span(np.clip(shift, -1e6, 1e6))
        )
        stated = given["time_precision"].astype("str")
        given["time_precision"] = stated.where(stated.isin(times.PRECISIONS), composed.precision)
        given["depth_fixed"] = given["depth_fixed"].eq(True)
        given["agency"] = self._agencies(given["agency"])
        given["source"] = 0
        origins = typed_frame(ORIGIN_COLUMNS, given, len(given))

        checks = [("time", rows, cause) for _, rows, cause in composed.faults]
        for name, (low, high) in ORIGIN_RANGES.items():
            outside = (origins[name] < low) | (origins[name] > high)
            checks.append((name, outside, f"{name} must be from {low} to {high}"))
        lone = origins["latitude"].isna() != origins["longitude"].isna()
        checks.append(("latitude", lone, "only one of latitude and longitude is given"))
        for name, rows, cause in checks:
            for event, line in origins.loc[rows, ["event", "line"]].to_numpy().tolist():
                faults.setdefault(event, (line, name, cause))
        return origins.assign(longitude=wrapped(origins["longitude"]))

    def _magnitudes(
        self, origins: pd.DataFrame, faults: dict[int, tuple[int, str, str]]
    ) -> pd.DataFrame:
        given = pd.DataFrame(self.magnitudes).reindex(columns=[*MAGNITUDE_COLUMNS, "line"])
        origin, written = given["origin"].to_numpy(int), given["written_scale"].astype("str")
        given["scale"] = _each_distinct(written, scale_name)
        given["written_scale"] = written.where((written != given["scale"]) & (written != ""))
        given["macroseismic"] = given["macroseismic"].eq(True)
        given["sigma"] = given["sigma"].where(given["sigma"] >= 0)
        own = pd.Series(origins["agency"].array.take(origin))
        given["agency"] = _each_distinct(given["agency"], agency_code).fillna(own)
        for scale, some in given.groupby("scale"):
            low, high = plausible_range(scale)
            for bad in some[~some["value"].between(low, high)].itertuples():
                cause = f"{bad.value:g}: {scale} must be from {low:g} to {high:g}"
                faults.setdefault(int(origins["event"][bad.origin]), (bad.line, "magnitude", cause))
        magnitudes = typed_frame(MAGNITUDE_COLUMNS, given, len(given))
        return magnitudes.sort_values("origin", kind="stable", ignore_index=True)

    def _agencies(self, written: pd.Series) -> pd.Series:
        codes = _each_distinct(written, agency_code)
        default = agency_code(self.options.agency or "")
        return codes.fillna(default) if default else codes


def _each_distinct(words: pd.Series, translate: Callable[[str], str | None]) -> pd.Series:
    positions, distinct = pd.factorize(words)
    return pd.Series(
        pd.array([translate(word) for word in distinct], "str").take(positions, allow_fill=True)
    )


def blocks(lines: list[str], starts: list[int]) -> Iterator[tuple[int, list[str]]]:
    """The lines from each start to the next, with the line number of the first."""
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        yield start + 1, lines[start:end]


def refuse_table_options(source: Source, options: ReadOptions) -> None:
    """A flag that a format has no use for must not seem to have worked."""
    for name in ("timezone", "axes"):
        if getattr(options, name):
            raise GeocatError(f"{source.name}: --{name} is for tables, and this is {source.format}")
