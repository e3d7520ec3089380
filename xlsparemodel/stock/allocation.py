"""One allocation for the pool, by Sherbrooke's marginal analysis.

Every part starts at its floor. Then the unit that meets most demands for its price is added, until
each class of parts meets its target over all its demands.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from xlsparemodel.fleet.records import Floats
from xlsparemodel.stock.curve import CERTAIN, ServiceCurve

# The dead band, as factors on the shortages that the targets allow. With a target of 90%, a
# purchase must also be needed for 89%, and a unit is let go only if 97.5% would not need it.
TO_BUY, TO_LET_GO = 1.1, 0.25


@dataclass(frozen=True)
class Target:
    service: float
    floor: float
    price: float | None = None
    group: Hashable = None  # its class; None if it meets its target alone


@dataclass(frozen=True)
class Level:
    """In units owned or on order, less the demands waiting."""

    units: int
    low: int  # nothing is added at this or more
    high: int  # nothing is let go at this or less
    floor: int
    service: float  # its target


def allocate(curves: Sequence[ServiceCurve], targets: Sequence[Target]) -> list[Level]:
    groups = defaultdict(list)
    for index, target in enumerate(targets):
        groups[(target.group,) if target.group and target.price else index].append(index)
    levels = {}
    for members in groups.values():
        own = [curves[index] for index in members], [targets[index] for index in members]
        usual, low, high = (_allocate_class(*own, slack) for slack in (1, TO_BUY, TO_LET_GO))
        for index, (units, floor), lax, strict in zip(members, usual, low, high, strict=True):
            band = min(lax[0], units), max(strict[0], units)
            levels[index] = Level(units, *band, floor, min(targets[index].service, CERTAIN))
    return [levels[index] for index in range(len(targets))]


def gains(curve: ServiceCurve, start: int) -> Floats:
    """The demands met in a day by each step from `start` on, falling.

    The first few steps may only pay together, and then share their gain (the concave hull).
    """
    rises = curve.service[start + 1 :] - curve.service[start:-1]
    if (rises[1:] > rises[:-1]).any():
        rises = isotonic_regression(rises, increasing=False).x
    return rises * curve.demands


def _allocate_class(
    curves: list[ServiceCurve], targets: list[Target], slack: float
) -> list[tuple[int, int]]:
    """Each part's level and floor, if `slack` times the shortages were allowed."""
    alone = not (targets[0].group and targets[0].price)
    goal = min(1 - slack * (1 - targets[0].service), CERTAIN)
    floors, wanted = [], []
    for curve, target in zip(curves, targets, strict=True):
        floor = goal if alone else min(1 - slack * (1 - target.floor), goal)
        # A unit that will probably never be drawn is not stocked.
        wanted.append(curve.chance_needed > 1 - goal)
        least = curve.splits.least if curve.splits else 0
        enough = np.append(curve.service[least:-1] >= floor - 1e-12, True)
        floors.append((least + int(enough.argmax())) * wanted[-1])
    if alone:
        return [(floors[0] * curves[0].step,) * 2]

    steps = [gains(c, f) * w for c, f, w in zip(curves, floors, wanted, strict=True)]
    worths = [g / (c.step * (t.price or 1)) for g, c, t in zip(steps, curves, targets, strict=True)]
    lacking = sum(
        curve.demands * (goal - curve.service[floor]) * want
        for curve, floor, want in zip(curves, floors, wanted, strict=True)
    )
    every = np.concatenate([*worths, [0]])
    order = np.argsort(-every, kind="stable")
    met = np.concatenate([*steps, [0]])[order].cumsum()
    least_worth = every[order[min(met.searchsorted(lacking - 1e-15), len(order) - 1)]]
    cut = max(least_worth * slack, 1e-300) if lacking > 1e-15 else np.inf
    return [
        ((floor + int((worth >= cut).sum())) * curve.step, floor * curve.step)
        for curve, floor, worth in zip(curves, floors, worths, strict=True)
    ]
