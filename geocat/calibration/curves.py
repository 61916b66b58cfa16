"""The two curves of Di Giacomo et al. 2015, fitted by orthogonal distance regression."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geocat.calibration.fits import Fit, Floats
from geocat.calibration.orthogonal import Errors, Solution, from_line, solve
from geocat.common.errors import GeocatError
from geocat.common.messages import tr

CURVES = ("exponential", "two-segment")
FEWEST_IN_A_SEGMENT = 5
_CORNERS_TRIED = 12
# Where small events crowd, an upright segment lies close to many pairs, but converts none.
# So a curve is held to the orthogonal line: its slopes, and its squared residuals in y.
_STEEPEST, _WORST_SQUARES = 3, 1.05


@dataclass(frozen=True)
class Exponential(Fit):
    """y = exp(a + b · x) + c. It has no one slope or intercept, so those are NaN."""

    a: float
    a_error: float
    b: float
    b_error: float
    c: float
    c_error: float

    def at(self, x: Any) -> Any:
        return np.exp(self.a + self.b * x) + self.c

    def pieces(self, x: str, digits: int) -> list[tuple[str, float]]:
        a, b, c = (f"{one:.{digits}f}" for one in (self.a, self.b, self.c))
        return [(f"exp({a} + {b} * {x}) + {c}".replace("+ -", "- "), self.x_max)]

    @property
    def is_bend_in_doubt(self) -> bool:
        return not abs(self.b) > 2 * self.b_error


@dataclass(frozen=True)
class TwoSegments(Fit):
    """`slope` and `intercept` hold up to x = `corner`, where the upper line meets them."""

    corner: float
    corner_error: float
    upper_slope: float
    upper_slope_error: float
    upper_intercept: float
    upper_intercept_error: float

    def at(self, x: Any) -> Any:
        return super().at(x) + (self.upper_slope - self.slope) * np.maximum(x - self.corner, 0)

    def pieces(self, x: str, digits: int) -> list[tuple[str, float]]:
        lines = (
            (self.slope, self.intercept, round(self.corner, digits)),
            (self.upper_slope, self.upper_intercept, self.x_max),
        )
        return [
            (f"{slope:.{digits}f} * {x} + {intercept:.{digits}f}".replace("+ -", "- "), end)
            for slope, intercept, end in lines
        ]

    @property
    def is_bend_in_doubt(self) -> bool:
        error = np.hypot(self.slope_error, self.upper_slope_error)
        return not abs(self.upper_slope - self.slope) > 2 * error


def fit_curve(method: str, x: Floats, y: Floats, errors: Errors) -> Fit:
    """`errors` are the σ of each x and each y; only their proportions matter."""
    fewest = 2 * FEWEST_IN_A_SEGMENT
    if len(x) < fewest or len(np.unique(x)) < 4:
        raise GeocatError(
            tr("a curve needs at least {fewest} pairs, with four different x", fewest=fewest)
        )
    line = solve(lambda p: from_line(p[0], p[1], x, y, errors), np.polyfit(x, y, 1)).values
    worst = _WORST_SQUARES * ((y - np.polyval(line, x)) ** 2).sum()
    if method == "exponential":
        return _exponential(x, y, errors, worst)
    return _two_segments(x, y, errors, worst, _STEEPEST * abs(line[0]))


def _exponential(x: Floats, y: Floats, errors: Errors, worst: float) -> Exponential:
    # Solved for the level and the slope at the middle, and b. Unlike a and c, these stay finite
    # as the curve straightens.
    middle, steepest = x.mean(), 20 / np.ptp(x)

    def curve(p: Any, at: Floats) -> Floats:
        b = np.where(p[2] == 0, 1e-12, p[2])
        return p[0] + p[1] * np.expm1(b * (at - middle)) / b

    def distances(p: Floats) -> Floats:
        nearest = x
        for _ in range(50):  # the nearest point of the tangent, until it stays put
            slope = p[1] * np.exp(p[2] * (nearest - middle))
            spread = np.hypot(errors[1], slope * errors[0])
            distance = (y - curve(p, nearest) - slope * (x - nearest)) / spread
            step = x + distance * slope * errors[0] ** 2 / spread - nearest
            if np.abs(step).max() < 1e-10:
                break
            nearest = nearest + np.clip(step, -0.5, 0.5)
        return distance

    start = [y.mean(), np.polyfit(x, y, 1)[0], 0.1]
    found = solve(distances, start, [-np.inf, -np.inf, -steepest], [np.inf, np.inf, steepest])
    level, slope, b = found.values
    if slope * b <= 0 or abs(b) * np.ptp(x) < 0.02:
        raise GeocatError(
            tr("these pairs do not bend upward, as an exponential does; take a line or two-segment")
        )
    if ((y - curve(found.values, x)) ** 2).sum() > worst:
        raise _no_better()
    numbers = found.with_errors(
        a=(np.log(slope / b) - b * middle, [0, 1 / slope, -1 / b - middle]),
        b=(b, [0, 0, 1]),
        c=(level - slope / b, [1, -1 / b, slope / b**2]),
    )
    numbers |= dict.fromkeys(("slope", "slope_error", "intercept", "intercept_error"), np.nan)
    return Exponential("exponential", **found.scatter(curve, x, y), **numbers)


def _no_better() -> GeocatError:
    return GeocatError(tr("no such curve fits these pairs as well as a line does; take a line"))


def _two_segments(
    x: Floats, y: Floats, errors: Errors, worst: float, steepest: float
) -> TwoSegments:
    def curve(p: Any, at: Floats) -> Floats:
        corner, level, lower, upper = p
        return level + np.where(at <= corner, lower, upper) * (at - corner)

    def distances(p: Any) -> Floats:
        dx, dy = x - p[0], y - p[1]
        least = np.hypot(dx / errors[0], dy / errors[1])  # to the corner
        for side, slope in ((-1, p[2]), (1, p[3])):
            is_beside = side * (dx / errors[0] ** 2 + slope * dy / errors[1] ** 2) > 0
            distance = np.abs(from_line(slope, 0, dx, dy, errors))
            least = np.where(is_beside, np.minimum(least, distance), least)
        return np.copysign(least, y - curve(p, x))

    ordered, distinct = np.sort(x), np.unique(x)
    low = max(ordered[FEWEST_IN_A_SEGMENT - 1], distinct[1])
    high = min(ordered[-FEWEST_IN_A_SEGMENT], distinct[-2])
    if low >= high:
        raise GeocatError(
            tr("no corner leaves {n} pairs with some spread on each side", n=FEWEST_IN_A_SEGMENT)
        )

    bounds = [low, -np.inf, -steepest, -steepest], [high, np.inf, steepest, steepest]

    def is_usable(found: Solution) -> bool:
        squares = ((y - curve(found.values, x)) ** 2).sum()
        return bool(squares <= worst and np.abs(found.values[2:]).max() < 0.99 * steepest)

    def from_corner(corner: float) -> Solution:
        terms = np.c_[np.ones_like(x), np.minimum(x - corner, 0), np.maximum(x - corner, 0)]
        start = [corner, *np.linalg.lstsq(terms, y, rcond=None)[0]]
        return solve(distances, np.clip(start, *bounds), *bounds, tolerance=1e-7)

    # The misfit has several minima along the corner.
    corners = np.linspace(low, high, _CORNERS_TRIED + 2)[1:-1]
    if not (usable := list(filter(is_usable, map(from_corner, corners)))):
        raise _no_better()
    found = min(usable, key=lambda one: one.misfit)
    corner, level, lower, upper = found.values
    numbers = found.with_errors(
        slope=(lower, [0, 0, 1, 0]),
        intercept=(level - lower * corner, [-lower, 1, -corner, 0]),
        corner=(corner, [1, 0, 0, 0]),
        upper_slope=(upper, [0, 0, 0, 1]),
        upper_intercept=(level - upper * corner, [-upper, 1, 0, -corner]),
    )
    return TwoSegments("two-segment", **found.scatter(curve, x, y), **numbers)
