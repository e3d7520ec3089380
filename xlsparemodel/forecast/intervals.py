"""Many runs reduced to a mean and an interval."""

import math
from dataclasses import dataclass

import numpy as np

from xlsparemodel.fleet.records import Floats, Ints


def quantiles(values: np.ndarray, *probabilities: float) -> np.ndarray:
    """Along the first axis, the smallest value not exceeded with each probability."""
    ranks = [max(math.ceil(chance * len(values) - 1e-9) - 1, 0) for chance in probabilities]
    ordered = values.T.copy()
    ordered.sort()
    return ordered.take(ranks, -1).T


@dataclass(frozen=True)
class Spread:
    """The mean of a count and the interval of its outcome, for each month or airline."""

    expected: Floats
    low: Ints
    high: Ints

    @classmethod
    def of(cls, counts: Ints, confidence: float) -> "Spread":
        """From shape (runs, anything)."""
        tail = (1 - confidence) / 2
        low, high = quantiles(counts, tail, 1 - tail)
        return cls(np.einsum("ij->j", counts) / len(counts), low, high)
