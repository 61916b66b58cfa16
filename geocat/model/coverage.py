"""Which regions and times the lists cover. Time that is not covered is missing, never quiet."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from geocat.common.errors import GeocatError
from geocat.common.messages import tr
from geocat.model.times import EARLIEST_YEAR, LATEST_YEAR, Floats, Instants, as_instants

Region = str | None  # None is everything outside the regions
Spans = NDArray[np.datetime64]  # rows of [start, end)
Centres = Mapping[str, Collection[str]]  # the agencies that are each region's own
Moment: TypeAlias = np.datetime64 | pd.Timestamp | str | None

NO_SPANS: Spans = np.empty((0, 2), "datetime64[us]")
_MOST_OF_THEM = 0.8
# An empty end of a year is put down to chance unless it is rarer than this.
_CHANCE = 0.001
_A_DAY = 1.001 / 365  # never too long, as a list may give only dates
_YEARS = re.compile(r"(-?\d{1,4})(?:-(-?\d{1,4}))?", re.ASCII)


@dataclass(frozen=True, eq=False)
class Coverage:
    """The covered time of each region, as sorted spans that do not touch."""

    by_region: Mapping[Region, Spans] = field(default_factory=dict)

    @classmethod
    def of(cls, parts: Iterable[tuple[Iterable[Region], Spans]]) -> "Coverage":
        """The union of some lists' regions and spans."""
        found: dict[Region, list[Spans]] = {}
        for regions, spans in parts:
            for region in regions if len(spans) else ():
                found.setdefault(region, []).append(spans)
        return cls({region: union(np.concatenate(each)) for region, each in found.items()})

    @property
    def regions(self) -> list[Region]:
        """Those with any covered time."""
        return list(self.by_region)

    def spans(self, region: Region) -> Spans:
        return self.by_region.get(None if pd.isna(region) else region, NO_SPANS)

    def years(self, region: Region) -> list[int]:
        """The calendar years that are covered from start to end."""
        return whole_years(self.spans(region))

    def duration_years(self, region: Region, start: Moment = None, end: Moment = None) -> float:
        """The covered time in [start, end). Each whole calendar year counts as exactly 1."""
        low = -np.inf if start is None else _in_years(_instant(start))
        high = np.inf if end is None else _in_years(_instant(end))
        ends = np.minimum(np.maximum(_in_years(self.spans(region)), low), high)
        return float((ends[:, 1] - ends[:, 0]).sum())

    def holds(self, regions: pd.Series, times: pd.Series | Instants) -> NDArray[np.bool_]:
        """Whether each event's region is covered at its time."""
        instants = as_instants(times) if isinstance(times, pd.Series) else np.asarray(times)
        positions, codes = pd.factorize(regions, use_na_sentinel=False)
        inside = np.zeros(len(positions), bool)
        for position, code in enumerate(codes):
            rows = positions == position
            inside[rows] = self.spans(code).ravel().searchsorted(instants[rows], "right") % 2 == 1
        return inside


def _instant(moment: Moment) -> Instants:
    plain = moment.to_datetime64() if isinstance(moment, pd.Timestamp) else moment
    return np.array(plain, "datetime64[us]")


def years_of(instants: Instants) -> NDArray[np.int64]:
    return instants.astype("datetime64[Y]").astype(np.int64) + 1970


def _new_year(years: ArrayLike) -> Instants:
    return (np.asarray(years, np.int64) - 1970).astype("datetime64[Y]").astype("datetime64[us]")


def _in_years(instants: Instants) -> Floats:
    years = years_of(instants)
    return years + (instants - _new_year(years)) / (_new_year(years + 1) - _new_year(years))


def union(spans: Spans) -> Spans:
    """The same time, as sorted spans that do not touch."""
    if not len(spans):
        return NO_SPANS
    starts, ends = spans[np.argsort(spans[:, 0])].T
    ends = np.maximum.accumulate(ends)
    is_gap = starts[1:] > ends[:-1]
    return np.column_stack([starts[np.r_[True, is_gap]], ends[np.r_[is_gap, True]]])


def year_spans(years: Sequence[int]) -> Spans:
    return union(_new_year(np.add.outer(years, [0, 1])))


def whole_years(spans: Spans) -> list[int]:
    firsts = years_of(spans[:, 0] - np.timedelta64(1, "us")) + 1
    return [
        year for ends in zip(firsts, years_of(spans[:, 1]), strict=True) for year in range(*ends)
    ]


def listed_years(spans: Spans) -> list[int]:
    """The years of which any part is covered."""
    ends = years_of(spans - np.array([0, 1], "timedelta64[us]"))
    return sorted({year for first, last in ends for year in range(first, last + 1)})


def guessed_spans(
    first: np.datetime64, last: np.datetime64, years: Sequence[int], events: int
) -> Spans:
    """The years that have an event, less an empty start or end that the rate cannot explain."""
    spans = year_spans(years)
    # The chance that all the events miss a share s of the time is (1 - s) ** events.
    longest = max(len(years) * (1 - _CHANCE ** (1 / events)), _A_DAY)
    if _in_years(np.array(first)) - years[0] > longest:
        spans[0, 0] = first
    # A last event at the very start of a year is dated by its year alone, and stands for all of it.
    is_dated = last != last.astype("datetime64[Y]")
    if is_dated and years[-1] + 1 - _in_years(np.array(last)) > longest:
        spans[-1, 1] = last + np.timedelta64(1, "us")
    return spans


def guessed_regions(
    counts: Mapping[Region, float], agencies: Collection[str], centres: Centres
) -> list[Region]:
    """`counts` has the events of each region that has any."""
    named = sorted(region for region in counts if region is not None)
    own: list[Region] = [one for one in named if set(centres.get(one, ())) & set(agencies)]
    most = _MOST_OF_THEM * sum(counts.values())
    main: list[Region] = [one for one in named if counts[one] > most]
    return own or main or [*named, *([None] if None in counts or not counts else [])]


def region_counts(regions: pd.Series, weights: ArrayLike = 1.0) -> dict[Region, float]:
    positions, codes = pd.factorize(regions, use_na_sentinel=False)
    sums = np.bincount(positions, np.broadcast_to(weights, len(positions)))
    return {None if pd.isna(code) else code: n for code, n in zip(codes, sums, strict=True)}


def guessed(events: pd.DataFrame, centres: Centres) -> Coverage:
    """From a row per event: its `time`, `region`, `agency`, and perhaps `source` and `latitude`."""
    parts = []
    for _, rows in events.groupby("source") if "source" in events else [(0, events)][: len(events)]:
        times = as_instants(rows["time"])
        spans = guessed_spans(
            times.min(), times.max(), np.unique(years_of(times)).tolist(), len(rows)
        )
        located = rows.dropna(subset="latitude") if "latitude" in rows else rows
        agencies = rows["agency"].dropna().unique().tolist()
        parts.append((guessed_regions(region_counts(located["region"]), agencies, centres), spans))
    return Coverage.of(parts)


def parse_years(given: str | int | Iterable[int]) -> list[int]:
    """Years as a person lists them.

    >>> parse_years("2003–2005, 2016")
    [2003, 2004, 2005, 2016]
    """
    text = str(given) if not isinstance(given, Iterable) or isinstance(given, str) else None
    text = ",".join(map(str, given)) if text is None else text  # type: ignore[arg-type]
    years: set[int] = set()
    plain = re.sub(r"\s*[–—−]\s*|\s+-\s+|\.\.", "-", text)
    for part in re.findall(r"[^\s,;]+", plain) or [""]:
        found = _YEARS.fullmatch(part)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (1, 0)
        if not EARLIEST_YEAR <= first <= last <= LATEST_YEAR:
            raise GeocatError(
                tr(
                    "{text!r} is not a year, or a range from an earlier year to a later one; "
                    "write the years like 2003-2012,2016",
                    text=part,
                )
            )
        years.update(range(first, last + 1))
    return sorted(years)


def years_text(years: Sequence[int]) -> str:
    """The reverse of `parse_years`."""
    runs = (
        [year for _, year in run] for _, run in groupby(enumerate(years), lambda x: x[1] - x[0])
    )
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def spans_text(spans: Spans) -> str:
    """Years, with the day where a span starts or ends within one.

    >>> spans_text(np.array([["2003", "2013"], ["2016", "2016-06-30T12"]], "datetime64[us]"))
    '2003–2012, 2016-01-01 – 2016-06-30'
    """

    def text(span: Spans) -> str:
        if (span == _new_year(years_of(span))).all():
            return years_text(range(*years_of(span)))
        days = (span - np.array([0, 1], "timedelta64[us]")).astype("datetime64[D]")
        return " – ".join(map(str, np.unique(days)))

    return ", ".join(map(text, spans))
