"""Many runs reduced to a mean and an interval."""

import math
from dataclasses import dataclass

import numpy as np

from xlsparemodel.fleet.records import Floats, Ints


def quantiles(values: np.ndarray, *probabilities: float) -> np.ndarray:
    """Along the first axis, the smallest value not exceeded with each probability."""
    ranks = [max(math.ceil(chance * len(values) - 1e-9) - 1, 0) for chance in probabilities]
    kind = values.dtype
    if kind.kind == "i" and 0 <= (bits := np.bitwise_or.reduce(values, None)) < 2**16:
        kind = np.min_scalar_type(bits)  # numpy sorts these by counting, four times as fast
    ordered = values.T.astype(kind, "C")
    ordered.sort(kind="stable" if kind.itemsize <= 2 else None)
    return ordered.take(ranks, -1).T.astype(values.dtype)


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
