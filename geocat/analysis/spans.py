"""Covered time as statistics need it: in decimal years, and by calendar year."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from math import ceil, floor

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Spans:
    """Sorted pairs of start and end that do not touch. An end is not part of its span."""

    pairs: tuple[tuple[float, float], ...] = ()

    @classmethod
    def of(cls, pairs: Iterable[tuple[float, float]]) -> "Spans":
        """
        >>> Spans.of([(2001, 2002.5), (2000, 2001), (2005, 2005)]).shares()
        {2000: 1.0, 2001: 1.0, 2002: 0.5}
        """
        joined: list[tuple[float, float]] = []
        for start, end in sorted((float(a), float(b)) for a, b in pairs if a < b):
            if joined and start <= joined[-1][1]:
                start, earlier_end = joined.pop()
                end = max(end, earlier_end)
            joined.append((start, end))
        return cls(tuple(joined))

    @classmethod
    def of_years(cls, years: Iterable[int]) -> "Spans":
        return cls.of((year, year + 1) for year in years)

    def __bool__(self) -> bool:
        return bool(self.pairs)

    def __and__(self, other: "Spans") -> "Spans":
        return Spans.of((max(a, c), min(b, d)) for a, b in self.pairs for c, d in other.pairs)

    def within(self, start: float, end: float) -> "Spans":
        return self & Spans.of([(start, end)])

    @property
    def duration(self) -> float:
        return float(sum(end - start for start, end in self.pairs))

    def shares(self) -> dict[int, float]:
        """The covered share of each year that has any."""
        shares: dict[int, float] = {}
        for start, end in self.pairs:
            for year in range(floor(start), ceil(end)):
                shares[year] = shares.get(year, 0.0) + min(end, year + 1) - max(start, year)
        return shares

    def whole_years(self) -> list[int]:
        return [year for start, end in self.pairs for year in range(ceil(start), floor(end))]

    def holds(self, times: ArrayLike) -> NDArray[np.bool_]:
        # A last event can lie closer to its span's end than a decimal year resolves.
        starts, ends = np.array(self.pairs, float).reshape(-1, 2).T
        ends = np.where(ends % 1 > 0, np.nextafter(ends, np.inf), ends)
        return np.searchsorted(starts, times, "right") > np.searchsorted(ends, times, "right")


def as_spans(known: Spans | Mapping[int, float], period: tuple[float, float] | None) -> Spans:
    """Released callers give the years that have events, and a period, in place of covered time."""
    spans = known if isinstance(known, Spans) else Spans.of_years(known)
    return spans.within(*period) if period else spans


# By region. Events outside every region are under None.
Covered = Mapping[str | None, Spans]


def in_any(spans: Iterable[Spans]) -> Spans:
    return Spans.of(pair for one in spans for pair in one.pairs)


def in_all(spans: Iterable[Spans]) -> Spans:
    some = list(spans)
    return reduce(Spans.__and__, some) if some else Spans()
