"""The rising curves of which a spline model is made."""

import numpy as np

from .lives import Array


class Basis:
    """Natural cubic splines that never fall and are 0 at x = 0, one for each gap between knots.

    Their derivatives are quadratic B-splines that sum to 1, so any positive coefficients give a
    rising curve. The first and last coefficient are its slopes outside the knots.
    """

    def __init__(self, knots: Array) -> None:
        self.knots, left = knots, knots[:-1]
        # Royston and Parmar's basis, from 1, x, and the cube of how far x is past each left knot.
        basis = np.eye(len(left), len(left) + 2, 2)
        basis[1:, 2] = (left[1:] - knots[-1]) / (knots[-1] - knots[0])
        basis[0, 1:3] = 1, 0
        basis[:, 0] = basis[:, 2:] @ np.minimum(left, 0) ** 3
        # A quadratic's B-spline coefficient is its tangent's value in the middle of the gap.
        past = np.maximum(left - left[:, None], 0)
        tangents = basis[:, 1:2] + basis[:, 2:] @ (3 * past * (past + knots[1:] - left))
        self._mix = np.vstack([np.eye(1, len(left) + 2), np.linalg.solve(tangents, basis)])

    def at(self, x: Array) -> Array:
        """Values and slopes, each (1 + splines, points). The first row is a constant's."""
        inside = np.minimum(np.maximum(x, self.knots[0]), self.knots[-1])
        past = np.maximum(inside - self.knots[:-1, None], 0)
        powers = np.empty((2, len(past) + 2, len(x)))
        powers[0, 0], powers[0, 1], powers[0, 2:] = 1, inside, past * past * past
        powers[1, 0], powers[1, 1], powers[1, 2:] = 0, 1, 3 * past * past
        found = np.einsum("jk,dki->dji", self._mix, powers, order="C")
        found[0] += found[1] * (x - inside)
        return found

    def values(self, x: Array) -> Array:
        return self.at(x)[0, 1:]

    def slopes(self, x: Array) -> Array:
        return self.at(x)[1, 1:]
