"""What speaks against a b-value: few events, a law that does not fit, a rate that changes.

Each test asks for a departure that is both significant and large. Any real catalogue of
thousands of events departs significantly from any law, if only by its aftershocks and rounding.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geocat.analysis.recurrence import BIN
from geocat.common.messages import marked

# As they stand in a table's remark and on a figure.
TOO_FEW = "too few events: b needs 50 at or above Mc, not all equal"
ROUGH = "b is rough: fewer than 200 events"
MISFIT = "the Gutenberg–Richter law does not fit"
UNSTEADY = "the rate is not steady: completeness may change with time"
BY_REGION = "γ and A10 are given by region"
NO_AREA = "no A10: the selection is not a whole region or zone"
BENT = marked("b is bent: M comes from a curved conversion")
NO_CLASSES = marked("no γ or A10: M is not on the MLH scale, and too few classes are reported")
NO_CLASS_STEPS = marked("no γ or A10: the steps are in M, which is not on the MLH scale")
NOT_COVERED = marked("no rate: no source covers this place in the selected time")
NOTHING_COMMON = marked("no rate: the regions have no covered time in common")
COMMON_TIME = marked("only the time that is covered in all the regions is counted")
PART_UNCOVERED = marked("some events lie where no source covers, so the rate may be too low")
MANY_GAPS = marked("many years are not covered: if they were quiet, the rate is too high")
LIMITED = marked("no rate: only the first events are selected")
FIXED = marked("b is fixed")
NEEDS_MC = marked("too few events to find Mc: give it")
NONE_ABOVE = marked("no events at or above Mc")
DOUBTS = (TOO_FEW, ROUGH, MISFIT, UNSTEADY, BENT, MANY_GAPS)
REMARKS = (
    *(*DOUBTS, BY_REGION, NO_AREA, NO_CLASSES, NO_CLASS_STEPS, NOT_COVERED, NOTHING_COMMON),
    *(COMMON_TIME, PART_UNCOVERED, LIMITED, FIXED, NEEDS_MC, NONE_ABOVE),
)
ENOUGH_EVENTS = 200

# Magnitudes made from tenths of a class fill bins of 0.1 unevenly. Ks fills groups of four bins
# evenly and Kp groups of five, so the law fails only if it fails in both.
GROUPS = (4, 5)
_FEWEST_EXPECTED = 5
_SIGNIFICANCE = 0.01
_MOST_MISPLACED = 0.02
_SLICES, _FEWEST_SLICES = 40, 4
_FEWEST_YEARS = 3  # one sequence of aftershocks can fill half of a shorter time
_MOST_Z = 3.2  # about 1% for the largest among all splits
_MOST_RATIO = 1.5
_MANY_GAPS = 5
SPARSE_A_YEAR = 7  # events; if more are due, an empty year has a chance under 0.1%


def law_fits(values: ArrayLike, threshold: float) -> bool:
    """Whether the values from the threshold up fall off exponentially."""
    bins = np.round((np.asarray(values, float) - threshold) / BIN).astype(int)
    return any(_is_geometric(bins[bins >= 0] // size) for size in GROUPS)


def _is_geometric(groups: NDArray[np.int64]) -> bool:
    counts = np.bincount(groups)
    ratio = groups.mean() / (1 + groups.mean())  # by maximum likelihood
    from_each_up = len(groups) * ratio ** np.arange(len(counts) + 1)
    return counts_agree(np.append(counts, 0), -np.diff(from_each_up, append=0))


def counts_agree(observed: NDArray[np.int64], expected: NDArray[np.float64]) -> bool:
    """Pearson's test of a law with two fitted parameters. The thin tail counts as one group."""
    from scipy.special import chdtrc

    groups = int((expected[::-1].cumsum() >= _FEWEST_EXPECTED).sum())
    if groups < 3:
        return True
    found, due = (np.add.reduceat(one, np.arange(groups)) for one in (observed, expected))
    chance = chdtrc(groups - 2, ((found - due) ** 2 / due).sum())
    misplaced = np.abs(found - due).sum() / 2 / found.sum()
    return bool(chance >= _SIGNIFICANCE or misplaced <= _MOST_MISPLACED)


def rate_is_steady(times: ArrayLike, years: Mapping[int, float]) -> bool:
    """Whether no moment parts the years into two lasting rates. `times` are decimal years.

    The counts in equal slices of time are compared by rank (Mann and Whitney) and by trimmed
    mean, so a burst of aftershocks weighs no more than any other busy slice.
    """
    if sum(years.values()) < _FEWEST_YEARS:
        return True
    known, times = np.array(sorted(years)), np.asarray(times, float)
    # Years that the catalogue lacks are cut out of the time axis.
    elapsed = np.searchsorted(known, np.floor(times)) + times % 1
    span = (1 - years[known[0]], len(known) - 1 + years[known[-1]])
    counts = np.histogram(elapsed, _SLICES, span)[0]
    ranks = np.sign(counts[:, None] - counts).sum(axis=1)
    for split in range(_FEWEST_SLICES, _SLICES - _FEWEST_SLICES + 1):
        spread = np.sqrt(ranks.var(ddof=1) * split * (_SLICES - split) / _SLICES)
        low, high = sorted(map(_trimmed_mean, (counts[:split], counts[split:])))
        if abs(ranks[:split].sum()) > _MOST_Z * spread and high > _MOST_RATIO * low:
            return False
    return True


def _trimmed_mean(counts: NDArray[np.int64]) -> float:
    cut = len(counts) // 5
    return float(np.sort(counts)[cut : len(counts) - cut].mean())


def has_many_gaps(years: Mapping[int, float], of_events: ArrayLike) -> bool:
    """Whether many gaps follow years of so few events that they may be only quiet years."""
    known = np.array(sorted(years))
    before_gaps = known[:-1][np.diff(known) > 1]
    counts = [np.count_nonzero(np.asarray(of_events) == year) for year in before_gaps]
    return bool(sum(count <= SPARSE_A_YEAR for count in counts) >= _MANY_GAPS)


def doubts_of(m: ArrayLike, times: ArrayLike, mc: float, years: Mapping[int, float]) -> list[str]:
    """What to say beside a b that was fitted from `mc` up, over all these years."""
    above = np.asarray(m) > mc - BIN / 2
    failed = {
        ROUGH: above.sum() < ENOUGH_EVENTS,
        MISFIT: not law_fits(m, mc),
        UNSTEADY: not rate_is_steady(np.asarray(times)[above], years),
    }
    return [text for text, fails in failed.items() if fails]
