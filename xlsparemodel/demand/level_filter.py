"""A dynamic Poisson model (West, Harrison and Migon, 1985), followed month by month.

The log of the level is its long-run mean plus a departure, which a trend may move. A month's level
is taken as gamma, so that with no drift the result is the exact gamma posterior.
"""

import math

from xlsparemodel.common.compiled import compiled
from xlsparemodel.fleet.records import Floats


@compiled
def run_filter(
    observed: Floats,
    expected: Floats,
    dynamics: Floats,
    state: Floats,
    doubt: Floats,
    evidence: Floats,
) -> None:
    """For each member, takes its `state` and that state's covariance through the months.

    The state is the mean, the departure and the trend. `dynamics` are the shares of the last two
    that a month keeps, and the variances that it adds. `evidence` gains the counts' log chance.
    """
    for i in range(len(state)):
        kept, damped = dynamics[i, 0], dynamics[i, 1]
        m, d, t = state[i, 0], state[i, 1], state[i, 2]
        mm, md, mt = doubt[i, 0, 0], doubt[i, 0, 1], doubt[i, 0, 2]
        dd, dt, tt = doubt[i, 1, 1], doubt[i, 1, 2], doubt[i, 2, 2]
        for month in range(len(observed)):
            d, t = kept * d + t, damped * t
            md, mt = kept * md + mt, damped * mt
            dd = kept * kept * dd + 2 * kept * dt + tt + dynamics[i, 2]
            dt, tt = damped * (kept * dt + tt), damped * damped * tt + dynamics[i, 3]
            if expected[month] <= 0:
                continue
            count, variance = observed[month], mm + 2 * md + dd
            shape, odds = 1 / variance, expected[month] * math.exp(m + d) * variance
            shift = -math.log1p(odds)
            evidence[i] += (shape + count) * shift
            if count > 0:
                evidence[i] += (
                    math.lgamma(shape + count) - math.lgamma(shape) + count * math.log(odds)
                )
                shift += math.log1p(count * variance)
            gm, gd, gt = (mm + md) * shape, (md + dd) * shape, (mt + dt) * shape
            m, d, t = m + gm * shift, d + gd * shift, t + gt * shift
            learned = variance - 1 / (shape + count)
            mm, md, mt = mm - gm * gm * learned, md - gm * gd * learned, mt - gm * gt * learned
            dd, dt, tt = dd - gd * gd * learned, dt - gd * gt * learned, tt - gt * gt * learned
        state[i, 0], state[i, 1], state[i, 2] = m, d, t
        doubt[i, 0, 0], doubt[i, 1, 1], doubt[i, 2, 2] = mm, dd, tt
        doubt[i, 1, 0], doubt[i, 2, 0], doubt[i, 2, 1] = md, mt, dt
        doubt[i, 0, 1], doubt[i, 0, 2], doubt[i, 1, 2] = md, mt, dt
