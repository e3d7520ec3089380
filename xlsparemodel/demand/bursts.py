"""Removals that come together: several at one check, or a unit that comes straight back.

They make a count vary more than luck alone would, but say nothing of next year's rate. They show
as months that differ within a quarter, which drift is too slow to cause.
"""

import numpy as np
from scipy.special import gammaln

from xlsparemodel.exposure.history import History
from xlsparemodel.fleet.records import Flags, Floats
from xlsparemodel.life.weibull_grid import posterior

SIZES = np.array([1, 1.25, 1.5, 2, 2.5, 3, 4, 6, 9])  # a count's variance over its mean
PRIOR = np.append(0.6, np.full(len(SIZES) - 1, 0.4 / (len(SIZES) - 1)))


def likelihood(history: History, removed: Flags) -> Floats:
    """Its log for each size, from how each airline's quarter is shared out among its months."""
    past, stays = history.past, history.stays
    airlines, months = past.month_hours.shape
    since = np.full(airlines, -np.inf)  # the part's records may begin later than the airline's
    np.maximum.at(since, stays.airline, stays.since)
    hours = past.month_hours * (np.arange(1 - months, 1) - since[:, None]).clip(0, 1)
    counted, seen = removed & (stays.end > -months), np.zeros(hours.shape)
    np.add.at(seen, (stays.airline[counted], np.ceil(stays.end[counted]).astype(int) - 1), 1)
    seen *= hours > 0

    usual = seen.sum(axis=1) / np.maximum(hours.sum(axis=1), 1e-300)
    seen, hours = seen.reshape(airlines, months // 3, 3), hours.reshape(airlines, months // 3, 3)
    airline, quarter = np.nonzero(seen.sum(axis=2) >= 2)
    seen, hours = seen[airline, quarter], hours[airline, quarter]
    total = seen.sum(axis=1)
    # Negative binomial months, given their sum. A busy quarter is partly busy by its level.
    rate = (usual[airline] + total / hours.sum(axis=1)) / 2
    shapes = np.maximum(hours * rate[:, None], 1e-9) / np.maximum(SIZES - 1, 1e-6)[:, None, None]
    by_quarter = _log_rising(shapes, seen).sum(axis=2) - _log_rising(shapes.sum(axis=2), total)
    return by_quarter.sum(axis=1)


def _log_rising(start: Floats, factors: Floats) -> Floats:
    """The log of start * (start + 1) * ..., with so many factors."""
    return gammaln(start + factors) - gammaln(start)


def size_of(prior: Floats, log_likelihood: Floats) -> float:
    """The median, so that a part without a sign of bursts gets none."""
    return float(SIZES[np.searchsorted(np.cumsum(posterior(prior, log_likelihood)), 0.5)])
