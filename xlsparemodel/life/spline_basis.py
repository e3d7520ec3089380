"""The rising curves of which a spline model is made."""

from dataclasses import dataclass

import numpy as np

from xlsparemodel.common.compiled import compiled

from .lives import Array


@dataclass(frozen=True, eq=False)
class Basis:
    """Natural cubic splines that never fall and are 0 at x = 0, one for each gap between knots.

    Their derivatives are quadratic B-splines that sum to 1, so any positive coefficients give a
    rising curve. The first and last coefficient are its slopes outside the knots.
    """

    knots: Array

    def at(self, x: Array) -> Array:
        """Values and slopes, each (1 + splines, points). The first row is a constant's."""
        found = np.zeros((2, len(self.knots), len(x)))
        _fill(self.knots, np.ascontiguousarray(x), found[0], found[1])
        return found

    def values(self, x: Array) -> Array:
        return self.at(x)[0, 1:]

    def slopes(self, x: Array) -> Array:
        return self.at(x)[1, 1:]


@compiled
def _fill(knots: Array, x: Array, values: Array, slopes: Array) -> None:
    """The first spline starts as x itself. At each inner knot one hands its slope to the next."""
    for i in range(len(x)):
        values[0, i], values[1, i], slopes[1, i] = 1.0, x[i], 1.0
    for k in range(1, len(knots) - 1):
        at_zero = _handed(knots[k - 1], knots[k], knots[k + 1], 0.0)[0]
        for i in range(len(x)):
            value, slope = _handed(knots[k - 1], knots[k], knots[k + 1], x[i])
            values[k + 1, i], slopes[k + 1, i] = value - at_zero, slope
            values[k, i], slopes[k, i] = values[k, i] - value + at_zero, slopes[k, i] - slope


@compiled
def _handed(left: float, knot: float, right: float, x: float) -> tuple[float, float]:
    """The integral of a triangular distribution function, and that function."""
    if x < knot:
        past = max(x - left, 0.0)
        share = past * past / ((right - left) * (knot - left))
        return share * past / 3, share
    short = max(right - x, 0.0)
    rest = short * short / ((right - left) * (right - knot))
    return x - (left + knot + right) / 3 + rest * short / 3, 1 - rest
