"""Each list's chances, corrected by what came of the lists before it (logistic recalibration).

    logit(chance) = logit(model's chance) + a + b * lift + c @ covariates

The lift is the model's log odds ratio against the part's usual chance. So `a` mends a usual chance
that has moved, and `b` takes back what a model overrates. The pool shares both, so a part with few
removals learns from the others. Each part adds its own `a`, and its own `c`, which keeps a word
that still warns from being marked down with those that were luck.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import expit, logit

from xlsparemodel.fleet.records import Flags, Floats
from xlsparemodel.insight.complaints.watch import COVARIATES, Picks

# Standard deviations of the priors, about 0. Odds may well be out by a factor of 3, and half of a
# lift may be luck. A part differs from the pool by half as much.
POOL_SPREAD = np.array([1.0, 0.5])  # a, b
PART_SPREAD = np.full(1 + COVARIATES, 0.5)  # a, c
CERTAIN = 1e-9  # keeps the log odds finite


def calibrated(picks: Picks) -> Picks:
    """In order of day. No chance draws on its own day's outcomes, or on later ones."""
    from scipy.sparse import diags

    picks = picks.take(np.argsort(picks.day, kind="stable"))
    odds, usual = (logit(p.clip(CERTAIN, 1 - CERTAIN)) for p in (picks.chance, picks.usual))
    parts = int(picks.part.max(initial=0)) + 1
    spread = np.append(np.tile(PART_SPREAD, parts), POOL_SPREAD)
    mean, precision = np.zeros(len(spread)), diags(spread**-2, format="csc")
    for rows in np.split(np.arange(len(picks)), np.flatnonzero(np.diff(picks.day)) + 1):
        listed, stated = picks.take(rows), odds[rows]
        x = _design(listed, stated - usual[rows], len(mean))
        odds[rows] += x @ mean
        usual[rows] += mean[-2] + mean[listed.part * len(PART_SPREAD)]
        mean, precision = _updated(mean, precision, x, stated, listed.came_true)
    return replace(picks, chance=expit(odds), usual=expit(usual))


def _design(picks: Picks, lift: Floats, terms: int) -> Any:
    """A sparse row for each entry: each part's a and c, then the pool's a and b."""
    from scipy.sparse import csr_array

    ones, own = np.ones(len(lift)), len(PART_SPREAD)
    values = np.column_stack([ones, picks.covariates, ones, lift])
    columns = picks.part[:, None] * own + np.arange(own + 2)
    columns[:, own:] = terms - 2, terms - 1
    used = values != 0
    return csr_array((values[used], (used.nonzero()[0], columns[used])), (len(lift), terms))


def _updated(
    mean: Floats, precision: Any, x: Any, offset: Floats, came_true: Flags
) -> tuple[Floats, Any]:
    """The normal prior after one more list: Laplace's approximation, by Newton's method."""
    from scipy.sparse.linalg import spsolve

    mode = mean
    for _ in range(50):
        chance = expit(offset + x @ mode)
        curvature = (precision + x.T @ x.multiply((chance * (1 - chance))[:, None])).tocsc()
        slope = x.T @ (came_true - chance) - precision @ (mode - mean)
        step = spsolve(curvature, slope, permc_spec="NATURAL")  # the pool last keeps it sparse
        reach = np.abs(x @ step).max(initial=0)
        mode = mode + step / max(reach, 1)  # a full step overshoots where chances are near 0
        if reach < 1e-3:
            break
    return mode, curvature
