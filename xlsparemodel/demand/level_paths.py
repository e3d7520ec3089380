"""How the log of a part's level moved over its record, for each choice of drift and half-life.

It is an autoregression, so its precision is tridiagonal. The choices' matrices stand along one
diagonal, so that LAPACK solves them all in one call.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpttrf, dpttrs

from xlsparemodel.fleet.records import Floats

# The standard deviation of a year's change, and the years in which half of a departure fades.
DRIFT, HALF_LIFE = (grid.ravel() for grid in np.meshgrid(0.025 * 2.0 ** np.arange(6), [0.5, 2, 8]))
KEPT = 0.5 ** (1 / (4 * HALF_LIFE))  # of a departure, from one quarter to the next
VARIANCE = DRIFT**2 / (2 * (1 - KEPT**4))  # of the departures, in the long run
STEP = VARIANCE * (1 - KEPT**2)  # the variance that one quarter adds


class Curvature:
    """Of minus the log posterior: the prior's precision + total * (diag(share) - share share').

    That is a tridiagonal matrix less one of rank 1, which Sherman and Morrison's formula inverts.
    Arrays are (..., choice, quarter). `beside` links a quarter to the next, and is 0 for the last.
    """

    def __init__(self, diagonal: Floats, beside: Floats, share: Floats, total: Floats) -> None:
        links = np.tile(beside.ravel(), share.size // beside.size)[:-1]
        pivots, multipliers, _ = dpttrf((diagonal + total * share).ravel(), links)
        self._factors, self._pivots = (pivots, multipliers), pivots.reshape(share.shape)
        self._toward = self._solve_tridiagonal(share)
        # 1 - total * share @ toward, in a form that loses no digits when the total is large.
        self._rest = np.vecdot(self._toward, diagonal + beside + beside[:, ::-1])
        self._gain = total / self._rest[..., None] * self._toward

    def _solve_tridiagonal(self, values: Floats) -> Floats:
        columns = values.reshape(-1, self._pivots.size).T
        return dpttrs(*self._factors, columns)[0].T.reshape(values.shape)

    def solve(self, values: Floats) -> Floats:
        along = np.vecdot(values, self._toward)[..., None]
        return self._solve_tridiagonal(values) + along * self._gain

    def log_determinant(self) -> Floats:
        return np.log(self._pivots).sum(axis=-1) + np.log(self._rest)


class Paths(NamedTuple):
    """Laplace's approximation to the posterior. Arrays are (choice, quarter)."""

    evidence: Floats  # by choice, the log of the record's chance
    mode: Floats
    share: Floats  # of the removals, at that mode
    curvature: Curvature

    def covariances(self) -> tuple[Floats, Floats, Floats]:
        """Each quarter's with the record's mean, with the last quarter, and with itself."""
        identity = np.eye(self.mode.shape[1])[:, None].repeat(len(KEPT), axis=1)
        inverse = self.curvature.solve(identity)
        return self.curvature.solve(self.share), inverse[-1], inverse.diagonal(axis1=0, axis2=2)


def paths(observed: Floats, expected: Floats) -> Paths:
    """Newton's method on the multinomial likelihood of the quarters' counts, given their total.

    `expected` can have several rows. They are solved together, and give the results a first axis.
    """
    count, expected = len(observed), expected[..., None, :]
    observed = observed * (expected > 0)
    total = observed.sum(axis=-1, keepdims=True)
    has_next = (np.arange(count) < count - 1).astype(float)
    diagonal = (1 + KEPT[:, None] ** 2 * (has_next + has_next[::-1] - 1)) / STEP[:, None]
    beside = -(KEPT / STEP)[:, None] * has_next
    mode = np.zeros(np.broadcast_shapes(expected.shape, diagonal.shape))
    for _ in range(50):
        due = expected * np.exp(mode)
        share = due / due.sum(axis=-1, keepdims=True)
        pull = diagonal * mode  # the prior's precision times the path
        pull[..., 1:] += beside[:, :-1] * mode[..., :-1]
        pull[..., :-1] += beside[:, :-1] * mode[..., 1:]
        curvature = Curvature(diagonal, beside, share, total)
        step = curvature.solve(observed - total * share - pull)
        longest = np.abs(step).max(axis=-1, keepdims=True)
        if longest.max() < 0.001:
            break
        mode += step / np.maximum(longest, 1)

    fit = np.vecdot(observed, np.log(np.maximum(share, 1e-300))) - np.vecdot(mode, pull) / 2
    prior_width = count * np.log(STEP) - np.log(1 - KEPT**2)
    return Paths(fit - (prior_width + curvature.log_determinant()) / 2, mode, share, curvature)
