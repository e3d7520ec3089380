"""A Cox model's baseline, information and score residuals, with Efron's handling of ties.

lifelines' own residuals ignore ties and take quadratic time. Here all times are whole days, so
nearly every removal is tied, and there can be 100,000 rows.
"""

import numpy as np

from xlsparemodel.fleet.records import Flags, Floats, Ints


class Efron:
    """`x` is (rows, covariates). A weight `g` has one value for each of `times`."""

    def __init__(self, time: Ints, event: Flags, x: Floats, coefficients: Floats) -> None:
        self.times, self._at = np.unique(time, return_inverse=True)
        self._event, self._x = event, x
        self._risk = np.exp(x @ coefficients)
        moments = self._risk[:, None] * np.column_stack([np.ones(len(x)), x])
        at_risk = sums(self._at, moments, len(self.times))[::-1].cumsum(axis=0)[::-1]
        leaving = sums(self._at[event], moments[event], len(self.times))
        self.events = np.bincount(self._at[event], minlength=len(self.times))
        # One step for each event: tied events leave the risk set by equal fractions.
        self._step = step = np.sort(self._at[event])
        gone = ((np.arange(len(step)) - np.searchsorted(step, step)) / self.events[step])[:, None]
        left = at_risk[step] - gone * leaving[step]
        self._means = left[:, 1:] / left[:, :1]
        jumps = left / left[:, :1] ** 2  # of the hazard, and of the hazard times the mean
        self._jumps = sums(step, jumps, len(self.times))
        self._missed = sums(step, gone * jumps, len(self.times))

    def baseline(self, days: Ints) -> Floats:
        """The cumulative hazard at the end of these days, where all covariates are 0."""
        total = np.append(0, self._jumps[:, 0].cumsum())
        return total[np.searchsorted(self.times, days, "right")]

    def residuals(self, g: Floats) -> Floats:
        """Each row's share of the score for the covariates times g(t)."""
        exposure = self._exposure(g)
        mean = sums(self._step, self._means, len(g)) / np.maximum(self.events, 1)[:, None]
        observed = (self._event * g[self._at])[:, None] * (self._x - mean[self._at])
        return observed - (self._x * exposure[:, :1] - exposure[:, 1:])

    def information(self, g: Floats) -> Floats:
        """The covariates' variance in each risk set, times g(t), summed over the events."""
        squares = (self._x * self._exposure(g)[:, :1]).T @ self._x
        return squares - (self._means * g[self._step, None]).T @ self._means

    def _exposure(self, g: Floats) -> Floats:
        total = (g[:, None] * self._jumps).cumsum(axis=0)[self._at]
        missed = self._event[:, None] * (g[:, None] * self._missed)[self._at]
        return self._risk[:, None] * (total - missed)


def sums(group: Ints, values: Floats, groups: int = 0) -> Floats:
    """The rows of `values` added up by group."""
    return np.column_stack([np.bincount(group, column, groups) for column in values.T])
