"""How the log of a part's level moved over its record, for each choice of drift and half-life.

It is an autoregression, so its precision is tridiagonal, and each solve is one pass there and back.
"""

import math
from typing import NamedTuple

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.fleet.records import Floats

# The standard deviation of a year's change, and the years in which half of a departure fades.
DRIFT, HALF_LIFE = (grid.ravel() for grid in np.meshgrid(0.025 * 2.0 ** np.arange(6), [0.5, 2, 8]))
KEPT = 0.5 ** (1 / (4 * HALF_LIFE))  # of a departure, from one quarter to the next
VARIANCE = DRIFT**2 / (2 * (1 - KEPT**4))  # of the departures, in the long run
STEP = VARIANCE * (1 - KEPT**2)  # the variance that one quarter adds


class Paths(NamedTuple):
    """Laplace's approximation to the posterior. Arrays are (choice, quarter)."""

    evidence: Floats  # by choice, the log of the record's chance
    mode: Floats
    share: Floats  # of the removals, at that mode
    # Each quarter's covariance with the record's mean, with the last quarter, and with itself.
    with_mean: Floats
    with_last: Floats
    variance: Floats


def paths(observed: Floats, expected: Floats) -> Paths:
    """Newton's method on the multinomial likelihood of the quarters' counts, given their total."""
    count, observed = len(observed), observed * (expected > 0) * 1.0
    evidence, found = np.zeros(len(KEPT)), np.zeros((5, len(KEPT), count))
    _climb(observed, expected * 1.0, KEPT, STEP, evidence, found, np.empty((5, count)))
    return Paths(evidence, *found)


@compiled
def _climb(
    observed: Floats, expected: Floats, kepts: Floats, steps: Floats, evidence: Floats,
    found: Floats, room: Floats,
) -> None:  # fmt: skip
    """The curvature is the prior's precision, plus total * (diag(share) - share share').

    That is a tridiagonal matrix less one of rank 1, which Sherman and Morrison's formula inverts.
    """
    count, total, unmoved = len(observed), 0.0, 0.0
    diagonal, pivots, toward, pull, step = room[0], room[1], room[2], room[3], room[4]
    for i in range(count):
        total += observed[i]
        unmoved += observed[i] * math.log(max(expected[i], 1e-300))
    for choice in range(len(kepts)):
        mode, share, beside = found[0, choice], found[1, choice], -kepts[choice] / steps[choice]
        for i in range(count):
            inside = 1 - (i == 0) - (i == count - 1)
            diagonal[i] = (1 + kepts[choice] ** 2 * inside) / steps[choice]
        scale = rest = 0.0
        for _ in range(50):
            scale = rest = longest = 0.0
            for i in range(count):
                share[i] = expected[i] * math.exp(mode[i])
                scale += share[i]
            for i in range(count):
                toward[i] = share[i] = share[i] / scale
                pivots[i], pull[i] = diagonal[i] + total * share[i], diagonal[i] * mode[i]
                if i > 0:
                    pivots[i] -= beside * beside / pivots[i - 1]
                    pull[i] += beside * mode[i - 1]
                if i < count - 1:
                    pull[i] += beside * mode[i + 1]
                step[i] = observed[i] - total * share[i] - pull[i]
            _solve(toward, pivots, beside, toward, 0.0)
            for i in range(count):
                rest += toward[i] * (diagonal[i] + beside * ((i > 0) + (i < count - 1)))
            _solve(step, pivots, beside, toward, total / rest)
            for i in range(count):
                longest = max(longest, abs(step[i]))
            if longest < 0.001:
                break
            for i in range(count):
                mode[i] += step[i] / max(longest, 1.0)

        widths = count * math.log(steps[choice]) - math.log(1 - kepts[choice] ** 2)
        evidence[choice] = unmoved - total * math.log(scale) - (widths + math.log(rest)) / 2
        backward = np.inf
        for i in range(count - 1, -1, -1):
            evidence[choice] += mode[i] * (observed[i] - pull[i] / 2) - math.log(pivots[i]) / 2
            alone = diagonal[i] + total * share[i]
            backward = alone - beside * beside / backward
            found[2, choice, i], found[3, choice, i] = share[i], i == count - 1
            found[4, choice, i] = 1 / (pivots[i] + backward - alone) + total / rest * toward[i] ** 2
        for row in range(2, 4):
            _solve(found[row, choice], pivots, beside, toward, total / rest)


@compiled
def _solve(values: Floats, pivots: Floats, beside: float, toward: Floats, gain: float) -> None:
    """In place. With no `gain`, by the tridiagonal part alone."""
    along = after = before = 0.0
    for i in range(len(values)):
        along += gain * toward[i] * values[i]
    for i in range(len(values)):
        values[i] -= before
        before = values[i] * (beside / pivots[i])
    for i in range(len(values) - 1, -1, -1):
        after = values[i] / pivots[i] - after * (beside / pivots[i])
        values[i] = after + along * toward[i]
