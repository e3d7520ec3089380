"""Each list's chances, corrected by what came of the lists before it (logistic recalibration).

    logit(chance) = logit(model's chance) + a + b * lift

The lift is the model's log odds ratio against the part's usual chance. So `a` mends a usual chance
that has moved, and `b` takes back what a model overrates. Each is the pool's plus the part's own,
so a part with few removals learns from the others.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import expit, logit

from xlsparemodel.fleet.records import Flags, Floats, Ints
from xlsparemodel.insight.complaints.watch import Picks

# Standard deviations of the priors on a and b, about 0. Odds may well be out by a factor of 3, and
# half of a lift may be luck. A part differs from the pool by half as much.
POOL_SPREAD = np.array([1.0, 0.5])
PART_SPREAD = POOL_SPREAD / 2
CERTAIN = 1e-9  # keeps the log odds finite


def calibrated(picks: Picks) -> Picks:
    """In order of day. No chance draws on its own day's outcomes, or on later ones."""
    picks = picks.take(np.argsort(picks.day, kind="stable"))
    odds, usual = (logit(p.clip(CERTAIN, 1 - CERTAIN)) for p in (picks.chance, picks.usual))
    parts = int(picks.part.max(initial=0)) + 1
    spread = np.append(POOL_SPREAD, np.tile(PART_SPREAD, parts))
    mean, precision = np.zeros(len(spread)), np.diag(spread**-2)
    for rows in np.split(np.arange(len(picks)), np.flatnonzero(np.diff(picks.day)) + 1):
        part, stated = picks.part[rows], odds[rows]
        x = _design(part, stated - usual[rows], parts)
        odds[rows] += x @ mean
        usual[rows] += mean[0] + mean[2::2][part]
        mean, precision = _updated(mean, precision, x, stated, picks.came_true[rows])
    return replace(picks, chance=expit(odds), usual=expit(usual))


def _design(part: Ints, lift: Floats, parts: int) -> Any:
    """A sparse row for each entry: the pool's a and b, then each part's."""
    from scipy.sparse import csr_array

    values = np.column_stack([np.ones(len(lift)), lift] * 2).ravel()
    columns = (np.outer(part + 1, [0, 0, 2, 2]) + [0, 1, 0, 1]).ravel()
    return csr_array((values, columns, 4 * np.arange(len(lift) + 1)), (len(lift), 2 * parts + 2))


def _updated(
    mean: Floats, precision: Floats, x: Any, offset: Floats, came_true: Flags
) -> tuple[Floats, Floats]:
    """The normal prior after one more list: Laplace's approximation, by Newton's method."""
    mode = mean
    for _ in range(50):
        chance = expit(offset + x @ mode)
        curvature = precision + (x.T @ x.multiply((chance * (1 - chance))[:, None])).toarray()
        step = np.linalg.solve(curvature, x.T @ (came_true - chance) - precision @ (mode - mean))
        reach = np.abs(x @ step).max(initial=0)
        mode = mode + step / max(reach, 1)  # a full step overshoots where chances are near 0
        if reach < 1e-3:
            break
    return mode, curvature
