"""Straight lines through pairs: least squares, general orthogonal regression, and slope 1."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geocat.calibration.orthogonal import Errors, from_line, solve
from geocat.common.errors import GeocatError
from geocat.common.messages import tr

METHODS = ("ols", "orthogonal", "offset")
FEWEST_PAIRS = 5
_RESAMPLES = 1000
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Fit:
    """y = slope · x + intercept. `sigma` and `cv_rms` are of residuals in y."""

    method: str
    slope: float
    slope_error: float
    intercept: float
    intercept_error: float
    sigma: float
    cv_rms: float  # each pair against the line through all the others
    n: int
    x_min: float
    x_max: float

    def at(self, x: Any) -> Any:
        return self.slope * x + self.intercept

    def pieces(self, x: str, digits: int) -> list[tuple[str, float]]:
        """Each formula as a rule writes it, and the x up to which it holds."""
        term = x if self.method == "offset" else f"{self.slope:.{digits}f} * {x}"
        return [(f"{term} + {self.intercept:.{digits}f}".replace("+ -", "- "), self.x_max)]

    @property
    def is_bend_in_doubt(self) -> bool:
        """Whether a curve's bend is within twice its error."""
        return False


def _line(method: str, means: Floats, variance_ratio: float) -> tuple[Floats, Floats]:
    """Slope and intercept from the means of x, y, x², y² and xy; of many samples at once."""
    x, y, xx, yy, xy = means
    sxx, syy, sxy = xx - x * x, yy - y * y, xy - x * y
    with np.errstate(divide="ignore", invalid="ignore"):
        if method == "orthogonal":
            gap = syy - variance_ratio * sxx
            slope = (gap + np.sqrt(gap**2 + 4 * variance_ratio * sxy**2)) / (2 * sxy)
        else:
            slope = sxy / sxx if method == "ols" else np.ones_like(sxx)
    slope = np.where((sxx > 1e-12) & np.isfinite(slope) | (method == "offset"), slope, np.nan)
    return slope, y - slope * x


def fit_lines(x: Floats, y: Floats, variance_ratio: float = 1.0, seed: int = 0) -> list[Fit]:
    """`variance_ratio` is the error variance of y over that of x."""
    n = len(x)
    if not 0 < variance_ratio < np.inf:
        raise GeocatError(tr("the variance ratio must be above 0"))
    if n < FEWEST_PAIRS:
        raise GeocatError(
            tr("there are {n} pairs, and a fit needs at least {fewest}", n=n, fewest=FEWEST_PAIRS)
        )
    if not np.ptp(x) or not np.ptp(y):
        raise GeocatError(
            tr(
                "all {n} pairs have the same {axis}: no spread to fit",
                n=n,
                axis="y" if np.ptp(x) else "x",
            )
        )
    if abs(np.corrcoef(x, y)[0, 1]) < 1e-9:
        raise GeocatError(tr("the two scales are not correlated at all in these pairs"))
    terms = np.array([x, y, x * x, y * y, x * y])
    without_each = (terms.sum(axis=1, keepdims=True) - terms) / (n - 1)
    fits = []
    for method in METHODS:
        slope, intercept = map(float, _line(method, terms.mean(axis=1), variance_ratio))
        residuals = y - slope * x - intercept
        sigma = float(np.sqrt((residuals**2).sum() / (n - (1 if method == "offset" else 2))))
        if method == "orthogonal":
            random = np.random.default_rng(seed)
            samples = [terms[:, random.integers(0, n, n)].mean(axis=1) for _ in range(_RESAMPLES)]
            errors = np.nanstd(_line(method, np.array(samples).T, variance_ratio), axis=1, ddof=1)
        elif method == "ols":
            errors = sigma / np.sqrt(n * x.var()) * np.array([1, np.sqrt(terms[2].mean())])
        else:
            errors = np.array([0, sigma / np.sqrt(n)])
        slopes, intercepts = _line(method, without_each, variance_ratio)
        cv_rms = float(np.sqrt(np.nanmean((y - slopes * x - intercepts) ** 2)))
        limits = float(x.min()), float(x.max())
        fits.append(
            Fit(
                method,
                slope,
                float(errors[0]),
                intercept,
                float(errors[1]),
                sigma,
                cv_rms,
                n,
                *limits,
            )
        )
    return fits


def weighted_line(plain: Fit, x: Floats, y: Floats, errors: Errors) -> Fit:
    """The same method again, with each pair weighted by its σ."""
    if plain.method == "ols":
        errors = np.zeros_like(x), errors[1]
    is_free = plain.method != "offset"

    def slope_of(p: Any) -> Any:
        return p[1] if is_free else 1.0

    start = [plain.intercept, plain.slope][: 1 + is_free]
    found = solve(lambda p: from_line(slope_of(p), p[0], x, y, errors), start)
    numbers = found.with_errors(
        intercept=(found.values[0], [1, 0] if is_free else [1]),
        slope=(slope_of(found.values), [0, 1] if is_free else [0]),
    )
    return Fit(plain.method, **numbers, **found.scatter(lambda p, x: p[0] + slope_of(p) * x, x, y))
