"""Finding the steps of completeness.

The years are cut where the magnitudes on record change. The richest period gets its Mc from the
shape of its own distribution. Each other period's Mc is then raised until it has about as many
events a year as the law fitted so far predicts, which is Stepp's (1972) idea of completeness.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.special import pdtr, xlogy

from geocat.analysis import recurrence as rec
from geocat.analysis.completeness.counts import NEVER, Counts
from geocat.analysis.completeness.steps import Steps
from geocat.analysis.completeness.weichert import Weichert, weichert
from geocat.analysis.doubts import SPARSE_A_YEAR

Table = NDArray[np.int64]
_LEAST_Z = 3.5
_LEAST_SHIFT = 0.1  # of the chance that an earlier event is the larger; about 0.1 in M
_LEAST_GAIN = 8  # of log-likelihood, for a change of rate
_MOST_A_YEAR = 4  # in a sparse record, more are taken for one sequence
_ENOUGH_FOR_STABILITY = 200
_BAND = 3  # bins: a shortage just above a threshold is lost in the count of all above it
_LEAST_SHARE, _SIGNIFICANCE = 0.7, 0.1


def estimate_steps(counts: Counts) -> Steps:
    """Empty if no period has enough events for an Mc."""
    covered = np.flatnonzero(counts.shares)
    cuts = [0, *covered[_cuts(counts.table[covered])], len(counts.years)]
    periods = [slice(*pair) for pair in pairwise(cuts)]
    own = {period.start: _own_threshold(counts, period) for period in periods}

    def richness(period: slice) -> float:
        yearly = counts.table[period, counts.bins >= own[period.start]].sum(axis=1)
        # A year or two of aftershocks must not set the standard.
        return float(np.sqrt(yearly).sum() * min(len(yearly), 5))

    thresholds, fit = np.full(len(counts.years), NEVER), None
    for period in sorted(periods, key=richness, reverse=True):
        level = own[period.start]
        thresholds[period] = _raised(counts, period, level, fit) if fit else level
        fit = weichert(counts, thresholds)
    if fit is None:
        return {}
    # The oldest years tell nothing if they have no event above their threshold.
    first = ((counts.bins >= thresholds[:, None]) & (counts.table > 0)).any(axis=1).argmax()
    starts = [period.start for period in periods if period.stop > first]
    return {
        int(counts.years[start]): round(float(thresholds[start]) * rec.BIN, 1)
        for start in starts
        if start == starts[0] or thresholds[start] != thresholds[start - 1]
    }


def _cuts(table: Table) -> list[int]:
    """The rows at which periods start, by binary segmentation."""
    cut = _change_of_magnitudes(table) or _change_of_rate(table.sum(axis=1))
    if not cut:
        return []
    return [*_cuts(table[:cut]), cut, *(cut + later for later in _cuts(table[cut:]))]


def _change_of_magnitudes(table: Table) -> int:
    """The row before and from which magnitudes differ most in rank (Mann and Whitney), or 0."""
    totals, yearly = table.sum(axis=0), table.sum(axis=1)
    n, before = float(totals.sum()), yearly.cumsum()[:-1].astype(float)
    pairs = before * (n - before)
    if not pairs.any() or np.count_nonzero(totals) < 2:
        return 0
    ranks = totals.cumsum() - totals / 2 - n / 2
    excess = np.abs((table @ ranks).cumsum()[:-1])
    z = excess / np.sqrt(np.maximum(pairs, 1) * (totals @ ranks**2) / n / (n - 1))
    z[(excess < _LEAST_SHIFT * pairs) | (yearly[1:] == 0)] = 0
    return int(z.argmax()) + 1 if z.max() > _LEAST_Z else 0


def _change_of_rate(yearly: Table) -> int:
    """In a sparse record, the row from which events come at another rate, or 0."""
    if np.count_nonzero(yearly) < 2 or np.median(yearly[yearly > 0]) > SPARSE_A_YEAR:
        return 0

    def likelihood(hits: Table, years: Table) -> NDArray[np.float64]:
        return xlogy(hits, hits / years)  # Poisson's, but for a constant

    hits, years = np.minimum(yearly, _MOST_A_YEAR).cumsum(), np.arange(1, len(yearly) + 1)
    before = likelihood(hits, years)
    gain = before[:-1] + likelihood(hits[-1] - hits[:-1], years[-1] - years[:-1]) - before[-1]
    gain[yearly[1:] == 0] = 0
    return int(gain.argmax()) + 1 if gain.max() > _LEAST_GAIN else 0


def _own_threshold(counts: Counts, period: slice) -> int:
    """The lowest complete bin, as far as the period's own magnitudes tell."""
    found = counts.table[period].sum(axis=0)
    # Bins are filled unevenly by rounding, so the fullest is sought at the start of a full band.
    bands = np.convolve(found, np.ones(_BAND))[_BAND - 1 :] * (found > 0)
    fullest = int(counts.bins[bands.argmax()])
    if found.sum() < _ENOUGH_FOR_STABILITY:
        return fullest
    stable = rec.b_stability(np.repeat(counts.bins * rec.BIN, found))
    return fullest if np.isnan(stable) else max(fullest, round(stable / rec.BIN))


def _raised(counts: Counts, period: slice, level: int, fit: Weichert) -> int:
    """The lowest bin from `level` up at which the period is not clearly short of events."""
    table, shares = counts.table[period], counts.shares[period]
    for bin_ in range(level, level + 100):
        found = np.array([table[:, counts.bins >= one].sum() for one in (bin_, bin_ + _BAND)])
        due = fit.due(np.array([bin_, bin_ + _BAND])) * shares.sum()
        found[1], due[1] = found[0] - found[1], due[0] - due[1]
        if ((found >= _LEAST_SHARE * due) | (pdtr(found, due) > _SIGNIFICANCE)).all():
            break
    return bin_
