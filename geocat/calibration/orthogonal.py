"""Orthogonal distance regression: least squares of distances, in units of each value's σ."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Errors = tuple[Floats, Floats]  # the σ of each x, and of each y


@dataclass(frozen=True)
class Solution:
    values: Floats
    distances: Floats
    jacobian: Floats

    @property
    def misfit(self) -> float:
        return float(self.distances @ self.distances)

    @property
    def _inverse(self) -> Floats:
        return np.asarray(np.linalg.pinv(self.jacobian.T @ self.jacobian), float)

    def with_errors(self, **wanted: tuple[float, ArrayLike]) -> dict[str, Any]:
        """Each number and its standard error, from its value and its gradient in `values`."""
        covariance = self._inverse * self.misfit / (len(self.distances) - len(self.values))
        numbers: dict[str, float] = {}
        for name, (value, gradient) in wanted.items():
            variance = np.asarray(gradient) @ covariance @ np.asarray(gradient)
            numbers |= {name: float(value), f"{name}_error": float(np.sqrt(max(variance, 0)))}
        return numbers

    def scatter(
        self, curve: Callable[[Any, Floats], Floats], x: Floats, y: Floats
    ) -> dict[str, Any]:
        """The fields that every `Fit` has. Leaving a pair out is one Gauss–Newton step."""
        pulls = self.jacobian @ self._inverse
        leverage = np.minimum((pulls * self.jacobian).sum(axis=1), 1 - 1e-9)
        without_each = self.values[:, None] + pulls.T * self.distances / (1 - leverage)
        squares = ((y - curve(self.values, x)) ** 2).sum()
        return {
            "sigma": float(np.sqrt(squares / (len(x) - len(self.values)))),
            "cv_rms": float(np.sqrt(np.mean((y - curve(without_each, x)) ** 2))),
            **{"n": len(x), "x_min": float(x.min()), "x_max": float(x.max())},
        }


def solve(
    distances: Callable[[Floats], Floats],
    start: ArrayLike,
    lowest: ArrayLike = -np.inf,
    highest: ArrayLike = np.inf,
    tolerance: float = 1e-12,
) -> Solution:
    from scipy.optimize import least_squares

    found = least_squares(distances, start, bounds=(lowest, highest), ftol=tolerance, xtol=1e-10)
    return Solution(found.x, found.fun, found.jac)


def from_line(slope: float, intercept: float, x: Floats, y: Floats, errors: Errors) -> Floats:
    """Each pair's distance from a line; positive above it."""
    return (y - slope * x - intercept) / np.hypot(errors[1], slope * errors[0])
