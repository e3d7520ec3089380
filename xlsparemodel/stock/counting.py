"""Counting each run's demands and returns. Times are run * SPAN + day, as in `Flows`."""

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.fleet.records import Floats, Ints
from xlsparemodel.stock.flows import SPAN, Flows

NEVER = np.full(4, np.inf)


def away(flows: Flows, already: Ints | int, back: Floats, days: Floats) -> Ints:
    """Units away at the end of these days, shape (runs, days). `back` and the days are sorted."""
    counts, at_first = np.empty((flows.runs, len(days)), np.int64), np.full(flows.runs, already)
    _away(np.append(flows.demands, NEVER), at_first, np.append(back, NEVER), SPAN, days, counts)
    return counts


def away_at_demands(flows: Flows, already: Ints | int, back: Floats) -> Ints:
    """Units away just before each demand. `back` is sorted."""
    counts, at_first = np.empty(len(flows.demands), np.int64), np.full(flows.runs, already)
    _away_at(flows.demands, flows.firsts, at_first, np.append(back, NEVER), SPAN, counts)
    return counts


@compiled
def _past(times: Floats, place: np.uint64, time: float) -> np.uint64:
    """The first place from there on whose time is later. The times end with NEVER."""
    while times[place + np.uint64(3)] <= time:
        place += np.uint64(4)
    # The rest is added up, which leaves the processor no guess to miss.
    rest = np.uint64(times[place] <= time) + np.uint64(times[place + np.uint64(1)] <= time)
    return place + rest + np.uint64(times[place + np.uint64(2)] <= time)


@compiled
def _away(
    sent: Floats, already: Ints, back: Floats, span: float, days: Floats, counts: Ints
) -> None:
    gone = come = np.uint64(0)
    for run in range(len(already)):
        gone, come = _past(sent, gone, run * span - 1), _past(back, come, run * span - 1)
        offset, own = already[run] - np.int64(gone) + np.int64(come), counts[run]
        for step in range(len(days)):
            time = run * span + days[step]
            gone, come = _past(sent, gone, time), _past(back, come, time)
            own[step] = offset + np.int64(gone) - np.int64(come)


@compiled
def _away_at(
    sent: Floats, firsts: Ints, already: Ints, back: Floats, span: float, counts: Ints
) -> None:
    come = np.uint64(0)
    for run in range(len(already)):
        come = _past(back, come, run * span - 1)
        offset = already[run] - firsts[run] + np.int64(come)
        for gone in range(np.uint64(firsts[run]), np.uint64(firsts[run + 1])):
            come = _past(back, come, sent[gone])
            counts[gone] = offset + np.int64(gone) - np.int64(come)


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
