"""A note for the planner where a part's last quarters are far from the two years before them."""

import numpy as np
from scipy.special import betainc

from xlsparemodel.demand.model import SharpChange
from xlsparemodel.fleet.records import Floats


def sharp_change(observed: Floats, expected: Floats) -> SharpChange | None:
    """Of the last one to four quarters. It moves no forecast: the level does that."""
    changes = []
    for quarters in range(1, min(len(observed), 5)):
        before = slice(-quarters - 8, -quarters)
        seen, seen_before = observed[-quarters:].sum(), observed[before].sum()
        if not (seen_before and expected[before].any() and expected[-quarters:].any()):
            continue
        due = expected[-quarters:].sum() * seen_before / expected[before].sum()
        size = 1 / (1 / seen_before + 0.2**2)  # a negative binomial, with an ordinary drift of 20%
        p = size / (size + due)
        chance = betainc(size, seen + 1, p) if seen < due else betainc(seen, size, 1 - p)
        if chance < 0.001 and abs(np.log2((seen + 1e-9) / due)) >= 1:
            changes.append((chance, SharpChange(3 * quarters, float(seen), float(due))))
    return min(changes, key=lambda pair: pair[0])[1] if changes else None
