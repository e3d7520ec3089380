"""Counting each run's demands and returns. Times are run * SPAN + day, as in `Flows`."""

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.fleet.records import Floats, Ints
from xlsparemodel.stock.flows import SPAN, Flows


def away(flows: Flows, already: Ints | int, back: Floats, days: Floats) -> Ints:
    """Units away at the end of these days, shape (runs, days). The days are in order."""
    counts = np.zeros((flows.runs, len(days) + 1), np.int64)
    counts[:, 0] = already
    first = np.searchsorted(days, np.arange(int(days.max(initial=0)) + 2)).astype(np.uint32)
    for when, sign in ((flows.demands, 1), (back, -1)):
        room = np.empty(len(when), np.uint64)
        _count_by(np.append(days, np.inf), first, when, SPAN, sign, counts.reshape(-1), room)
    _add_along(counts)
    return counts[:, :-1]


@compiled
def _count_by(
    days: Floats, first: np.ndarray, when: Floats, span: float, sign: int, counts: Ints,
    places: np.ndarray,
) -> None:  # fmt: skip
    """Each under the first of the days that it is not after. `first` is that for whole days."""
    each, one = 1 / span, np.uint64(1)  # exact, for a power of 2
    for i in range(len(when)):
        run = int(when[i] * each)
        day = when[i] - run * span
        step = np.uint64(first[min(int(day), len(first) - 1)])
        step += np.uint64(day > days[step])  # mostly enough, and no guess to miss
        while day > days[step]:
            step += one
        places[i] = np.uint64(run * len(days)) + step
    for place in places:
        counts[place] += sign


@compiled
def _add_along(counts: Ints) -> None:
    for row in range(len(counts)):
        total = 0
        for column in range(counts.shape[1]):
            total += counts[row, column]
            counts[row, column] = total


def back_by(demands: Floats, back: Floats) -> Ints:
    """For each demand, the units that have come back by then in its run. Both are sorted."""
    found = np.empty(len(demands), np.int64)
    _back_by(demands, back, SPAN, found)
    return found


@compiled
def _back_by(demands: Floats, back: Floats, span: float, found: Ints) -> None:
    first = returned = np.uint64(0)
    ends, one, last = 0.0, np.uint64(1), np.uint64(len(back))
    for i in range(len(demands)):
        if demands[i] >= ends:  # another run's
            ends = (demands[i] // span + 1) * span
            while returned < last and back[returned] < ends - span:
                returned += one
            first = returned
        while returned < last and back[returned] <= demands[i]:
            returned += one
        found[i] = returned - first


def by_day(days: Floats, values: Ints) -> tuple[Ints, Ints]:
    """Whole days from 1, sorted, and the values in that order."""
    found = np.empty((3, len(days)), np.int64)
    _by_day(days, values, np.zeros(int(days.max(initial=0)) + 3, np.int64), *found)
    return found[1], found[2]


@compiled
def _by_day(
    days: Floats, values: Ints, next_free: Ints, whole: Ints, day: Ints, found: Ints
) -> None:
    for i in range(len(days)):
        whole[i] = max(int(np.ceil(days[i])), 1)
    for own in whole:
        next_free[own + 1] += 1
    for own in range(1, len(next_free)):
        next_free[own] += next_free[own - 1]
    for i in range(len(whole)):
        place = next_free[whole[i]]
        next_free[whole[i]], day[place], found[place] = place + 1, whole[i], values[i]
