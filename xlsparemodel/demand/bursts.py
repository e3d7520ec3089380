"""Removals that come together: several at one check, or a unit that comes straight back.

They make a count vary more than luck alone would, but say nothing of next year's rate. They show
as months that differ within a quarter, which drift is too slow to cause.
"""

import math

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.exposure.history import History
from xlsparemodel.fleet.records import Flags, Floats, Ints
from xlsparemodel.life.weibull_grid import posterior

SIZES = np.array([1, 1.25, 1.5, 2, 2.5, 3, 4, 6, 9])  # a count's variance over its mean
PRIOR = np.append(0.6, np.full(len(SIZES) - 1, 0.4 / (len(SIZES) - 1)))


def likelihood(history: History, removed: Flags) -> Floats:
    """Its log for each size, from how each airline's quarter is shared out among its months."""
    past, stays = history.past, history.stays
    found, hours = np.zeros(len(SIZES)), past.month_hours
    room = np.full(len(hours), -np.inf), np.zeros((2, *hours.shape))
    _share_out(stays.airline, stays.since, stays.end, removed, hours, SIZES, found, *room)
    return found


@compiled
def _share_out(
    airline: Ints, begin: Floats, end: Floats, removed: Flags, month_hours: Floats, sizes: Floats,
    found: Floats, since: Floats, room: Floats,
) -> None:  # fmt: skip
    months = month_hours.shape[1]
    for i in range(len(end)):
        since[airline[i]] = max(since[airline[i]], begin[i])  # the part's records may begin later
        if removed[i] and end[i] > -months:
            room[0, airline[i], math.ceil(end[i]) + months - 1] += 1
    for own in range(len(since)):
        seen, hours, removals, flown = room[0, own], room[1, own], 0.0, 0.0
        for month in range(months):
            hours[month] = month_hours[own, month] * min(max(month + 1 - months - since[own], 0), 1)
            seen[month] *= hours[month] > 0
            removals, flown = removals + seen[month], flown + hours[month]
        for first in range(0, months, 3):
            total = seen[first] + seen[first + 1] + seen[first + 2]
            if total < 2:
                continue
            # Negative binomial months, given their sum. A busy quarter is partly busy by its level.
            rate = (
                removals / flown + total / (hours[first] + hours[first + 1] + hours[first + 2])
            ) / 2
            for size in range(len(sizes)):
                shapes = 0.0
                for month in range(first, first + 3):
                    shape = max(hours[month] * rate, 1e-9) / max(sizes[size] - 1, 1e-6)
                    found[size], shapes = found[size] + _rising(shape, seen[month]), shapes + shape
                found[size] -= _rising(shapes, total)


@compiled
def _rising(start: float, steps: float) -> float:
    """The log of start * (start + 1) * ..., with so many factors."""
    if steps > 8:
        return math.lgamma(start + steps) - math.lgamma(start)
    product = 1.0
    for step in range(int(steps)):
        product *= start + step
    return math.log(product)


def size_of(prior: Floats, log_likelihood: Floats) -> float:
    """The median, so that a part without a sign of bursts gets none."""
    return float(SIZES[np.searchsorted(np.cumsum(posterior(prior, log_likelihood)), 0.5)])
