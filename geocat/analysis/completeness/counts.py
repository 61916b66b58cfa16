"""Events counted by calendar year and by bin of M."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geocat.analysis.completeness.steps import Steps
from geocat.analysis.recurrence import BIN
from geocat.analysis.spans import Spans, as_spans

NEVER = 10**6  # the threshold of years before the first step, as a bin


def bins_of(m: ArrayLike) -> NDArray[np.int64]:
    """A bin starts at its name: 30 holds the unrounded M from 3.0 to just under 3.1."""
    return np.floor(np.asarray(m, float) / BIN + 1e-4).astype(int)


@dataclass(frozen=True)
class Counts:
    """`table` has a row for each of `years`, with no gaps, and a column for each of `bins`."""

    table: NDArray[np.int64]
    years: NDArray[np.int64]
    bins: NDArray[np.int64]
    shares: NDArray[np.float64]  # of each year, that is covered and selected
    blank: NDArray[np.bool_]  # the years that are not covered at all

    @classmethod
    def of(
        cls,
        times: ArrayLike,
        m: ArrayLike,
        known: Spans | Mapping[int, float],
        period: tuple[float, float] | None = None,
        steps: Steps | None = None,
    ) -> "Counts":
        """`times` are decimal years. The table also takes in any `steps`."""
        covered = as_spans(known, period).shares()
        own_years, own_bins, steps = np.floor(times).astype(int), bins_of(m), steps or {}
        years = np.arange(min([own_years.min(), *steps]), max(own_years.max(), *covered) + 1)
        bins = np.arange(min([own_bins.min(), *bins_of([*steps.values()])]), own_bins.max() + 1)
        cells = (own_years - years[0]) * len(bins) + own_bins - bins[0]
        table = np.bincount(cells, minlength=len(years) * len(bins)).reshape(len(years), -1)
        shares = np.array([covered.get(year, 0.0) for year in years])
        return cls(table, years, bins, shares, shares == 0)

    def thresholds(self, steps: Steps) -> NDArray[np.int64]:
        """Each year's lowest complete bin."""
        levels = np.r_[NEVER, bins_of([*steps.values()])]
        return levels[np.searchsorted(list(steps), self.years, side="right")]
