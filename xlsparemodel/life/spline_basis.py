"""The rising curves of which a spline model is made."""

from dataclasses import dataclass

import numpy as np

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
        # The first spline starts as x itself. At each inner knot one hands its slope to the next.
        handed = _triangular(self.knots, np.append(x, 0.0))
        table = np.zeros((2, len(self.knots), len(x)))
        table[0, 0], table[0, 1], table[1, 1] = 1, x, 1
        table[:, 2:] = handed[..., :-1]
        table[0, 2:] -= handed[0, :, -1:]
        table[:, 1:-1] -= table[:, 2:]
        return table

    def values(self, x: Array) -> Array:
        return self.at(x)[0, 1:]

    def slopes(self, x: Array) -> Array:
        return self.at(x)[1, 1:]


def _triangular(knots: Array, x: Array) -> Array:
    """For each inner knot, a triangular distribution function's integral, and that function."""
    left, peak, right = knots[:-2, None], knots[1:-1, None], knots[2:, None]
    past, short = np.maximum(x - left, 0), np.maximum(right - x, 0)
    below = past**2 / ((right - left) * (peak - left))
    above = short**2 / ((right - left) * (right - peak))
    rising = below * past / 3, below
    falling = x - (left + peak + right) / 3 + above * short / 3, 1 - above
    return np.where(x < peak, rising, falling)
