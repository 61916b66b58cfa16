"""Choosing events."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, FromClause, cast, literal
from sqlalchemy.dialects.postgresql import TIMESTAMP

from geocat.errors import GeocatError, unknown
from geocat.model.event_types import types_meant_by
from geocat.model.times import EARLIEST_YEAR, LATEST_YEAR
from geocat.regions import Layer
from geocat.store.bulk import timestamp_text
from geocat.store.tables import origin

Names = str | Sequence[str] | None
ALL_TYPES = "all"


@dataclass(frozen=True)
class Filters:
    """An event must pass every filter that is given. Limits on M apply to the shown value."""

    region: Names = None
    year: int | None = None
    min_m: float | None = None
    max_m: float | None = None
    type: Names = None
    source: int | None = None

    def conditions(self, event: FromClause, layer: Layer) -> list[ColumnElement[bool]]:
        """Conditions on `event` joined with its preferred origin."""
        tests: list[ColumnElement[bool]] = []
        if self.region:
            tests.append(event.c.region.in_(_codes(self.region, "region", layer.region_codes)))
        if self.year is not None:
            if not EARLIEST_YEAR <= self.year <= LATEST_YEAR:
                raise GeocatError(f"the year must be from {EARLIEST_YEAR} to {LATEST_YEAR}")
            start = np.datetime64(int(self.year) - 1970, "Y")
            end = start + np.timedelta64(1, "Y")
            tests += [origin.c.time >= _moment(start), origin.c.time < _moment(end)]
        tests += _between(event.c.m, self.min_m, self.max_m, "M")
        if self.type and ALL_TYPES not in names(self.type):
            types = [one for name in names(self.type) for one in types_meant_by(name)]
            tests.append(event.c.event_type.in_(types))
        if self.source is not None:
            tests.append(origin.c.source == self.source)
        return tests


def names(given: Names) -> list[str]:
    """
    >>> names("arctic, baikal"), names(["a", "b,c"])
    (['arctic', 'baikal'], ['a', 'b', 'c'])
    """
    several = [given] if isinstance(given, str) else given or []
    return [name.strip() for text in several for name in text.split(",")]


def _codes(given: Names, kind: str, allowed: Sequence[str]) -> list[str]:
    for code in names(given):
        if code not in list(allowed):
            raise GeocatError(unknown(kind, code, allowed))
    return names(given)


def _between(column: Any, low: float | None, high: float | None, what: str) -> list[Any]:
    if low is not None and high is not None and low > high:
        raise GeocatError(f"the least {what}, {low:g}, is above the greatest, {high:g}")
    return [*([] if low is None else [column >= low]), *([] if high is None else [column <= high])]


def _moment(instant: np.datetime64) -> ColumnElement[Any]:
    return cast(literal(timestamp_text(instant)), TIMESTAMP(timezone=True))
