"""Spotting that the latest removals broke sharply from those before."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, xlogy

from xlsparemodel.fleet.records import Floats

SHARP = 2.0  # at least double or at most half
RARE = 0.001
ORDINARY_DRIFT = 0.2  # the coefficient of variation that a rate may show without alarm


@dataclass(frozen=True)
class Break:
    months: int  # before the as-of date
    observed: float
    expected: float

    @property
    def ratio(self) -> float:
        return self.observed / self.expected


def find_break(observed: Floats, expected: Floats, months_each: int) -> Break | None:
    """Compare each last stretch of 2 to 12 months with the two years before it.

    The periods run oldest first. Only the proportions of `expected` matter.
    """
    found, counts, dues = [], observed.tolist(), expected.tolist()  # short lists add up faster
    for periods in range(-(-2 // months_each), 12 // months_each + 1):
        before = slice(-periods - 24 // months_each, -periods)
        seen_before, due_before = sum(counts[before]), sum(dues[before])
        seen, due = sum(counts[-periods:]), sum(dues[-periods:])
        if min(seen_before, due_before, due) <= 0:
            continue
        mean = due * seen_before / due_before
        if 1 / SHARP < seen / mean < SHARP:
            continue
        months = periods * months_each
        size = 1 / (1 / seen_before + ORDINARY_DRIFT**2)  # of a negative binomial
        if seen < mean:
            chance = betainc(size, seen + 1, size / (size + mean))
        else:
            chance = betainc(seen, size, mean / (size + mean))
        if chance < RARE:
            pooled = (seen + seen_before) / (due + due_before)
            gain = xlogy(seen, seen / due / pooled)
            gain += xlogy(seen_before, seen_before / due_before / pooled)
            found.append((gain, Break(months, float(seen), float(mean))))
    return found[int(np.argmax([gain for gain, _ in found]))][1] if found else None
