"""Telling when pairs are cut at a threshold, which biases a fit near it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geocat.calibration.fits import Floats
from geocat.calibration.pairs import Axis
from geocat.common.messages import tr

# Scatter alone leaves about one pair wanting beyond the last value, and over 5 once in 150 times.
_MOST_WANTING, _MOST_SHARE = 5, 0.01


def cut_warnings(pairs: pd.DataFrame, x: Axis, y: Axis) -> Iterator[str]:
    for axis, own, other in ((y, "y", "x"), (x, "x", "y")):
        values, others = pairs[own].to_numpy(), pairs[other].to_numpy()
        if _is_cut_below(values, others):
            yield tr(
                "the pairs seem cut at {scale} {value:.4g}, with none below it; that biases a fit "
                "near this end",
                scale=axis,
                value=values.min(),
            )
        if _is_cut_below(-values, others):
            yield tr(
                "the pairs seem cut at {scale} {value:.4g}, with none above it; that biases a fit "
                "near this end",
                scale=axis,
                value=values.max(),
            )


def _is_cut_below(values: Floats, others: Floats) -> bool:
    """Whether the scatter about the trend should have put many values below the least."""
    from scipy.special import ndtr

    degree = min(2, len(np.unique(others)) - 1)
    trend = np.polynomial.Polynomial.fit(others, values, degree)(others)
    sigma = 1.4826 * np.median(np.abs(values - trend))  # which outliers do not inflate
    if sigma < 1e-6:
        return False
    rounding = min(np.median(np.diff(np.unique(values))), 0.1) / 2
    wanting = ndtr((values.min() - rounding - trend) / sigma).sum()
    return bool(wanting > max(_MOST_WANTING, _MOST_SHARE * len(values)))
