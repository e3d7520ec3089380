"""The piecewise exponential model."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .fitted import Fit, NoEstimate, Reported
from .lives import Array, Lives, quantile_positions
from .newton import dot

FEWEST_PER_PIECE = 5


@dataclass(frozen=True, eq=False)
class Piecewise(Fit):
    """H(t) = sum over pieces of (hours of t spent in the piece) / (the piece's mean).

    Three pieces, or two where failures are few, hold equal shares of the failures. Each break
    lies midway between two failures, so that none sits on an edge. theta = (log means).
    """

    model = "piecewise"
    label = "Piecewise exponential"

    breaks: Array

    @classmethod
    def estimate(cls, lives: Lives) -> Self:
        (ages, counts), weight = lives.failure_ages, lives.count * lives.risk
        for pieces in (3, 2):
            last = quantile_positions(counts, pieces)
            if last[-1] + 1 == len(ages):
                continue
            breaks = (ages[last] + ages[last + 1]) / 2
            failures = np.bincount(breaks.searchsorted(ages), counts, pieces)
            exposure = np.einsum("pi,i->p", _spent(breaks, lives.hours, lives.entry), weight)
            if min(failures) < FEWEST_PER_PIECE or min(exposure) <= 0:
                continue
            theta = np.log(exposure / failures)
            log_risk = dot(lives.count[lives.failed], np.log(lives.risk[lives.failed]))
            loglik = log_risk - dot(failures, theta + 1)
            return cls(theta, np.diag(1 / failures), loglik, lives.failures, breaks)
        raise NoEstimate(
            "A piecewise curve needs two ranges of age, each with hours flown and at least "
            f"{FEWEST_PER_PIECE} failures."
        )

    def _cumulative(self, thetas: Array, ages: Array) -> Array:
        return np.einsum("np,pi->ni", np.exp(-thetas), _spent(self.breaks, ages))

    def _hazard(self, ages: Array) -> Array:
        return np.exp(-self.theta)[np.searchsorted(self.breaks, ages)]

    def _age_at(self, cumulative: Array) -> Array:
        spent = _spent(self.cumulative_hazard(self.breaks), cumulative)
        return np.einsum("p,pi->i", np.exp(self.theta), spent)

    def _mean(self) -> float:
        survival = np.concatenate([[1.0], self.survival(self.breaks), [0.0]])
        return dot(np.exp(self.theta), -np.diff(survival))

    def _reported(self) -> list[Reported]:
        edges = [f"{age:,.0f}" if age >= 100 else f"{age:.3g}" for age in (0, *self.breaks)]
        names = [f"mean from {a} to {b}" for a, b in zip(edges, edges[1:], strict=False)]
        names.append(f"mean after {edges[-1]}")
        return [Reported(*row) for row in zip(names, self.theta, np.eye(len(names)), strict=True)]


def _spent(breaks: Array, ages: Array, since: Array | float = 0.0) -> Array:
    """How much of the way to each age falls in each piece, shape (pieces, len(ages))."""
    edges = np.array([0, *breaks, np.inf])[:, None]
    return np.maximum(np.minimum(ages, edges[1:]) - np.maximum(since, edges[:-1]), 0)
