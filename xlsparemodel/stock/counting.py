"""Counting each run's demands and returns. Times are run * SPAN + day, as in `Flows`."""

import numpy as np

from xlsparemodel.common.compiled import compiled, jitted
from xlsparemodel.fleet.records import Flags, Floats, Ints
from xlsparemodel.stock.flows import SPAN, Flows, run_of


def away(flows: Flows, already: Ints | int, back: Floats, days: Floats) -> Ints:
    """Units away at the end of these days, shape (runs, days). `back` and the days are sorted."""
    counts = np.empty((flows.runs, len(days)), np.int64)
    _away(flows.demands, np.full(flows.runs, already), back, days, counts)
    return counts


def away_at_demands(flows: Flows, already: Ints | int, back: Floats) -> Ints:
    """Units away just before each demand. `back` is sorted."""
    counts, at_first = np.empty(len(flows.demands), np.int64), np.full(flows.runs, already)
    _away_at(flows.demands, flows.firsts, at_first, back, counts)
    return counts


@jitted
def _past(times: Floats, place: np.uint64, time: float) -> np.uint64:
    """The first place from there on whose time is later."""
    one, two, three = np.uint64(1), np.uint64(2), np.uint64(3)
    while place + three < np.uint64(len(times)):
        if times[place + three] > time:  # the rest is added up, which leaves no guess to miss
            rest = np.uint64(times[place] <= time) + np.uint64(times[place + one] <= time)
            return place + rest + np.uint64(times[place + two] <= time)
        place += three + one
    while place < np.uint64(len(times)) and times[place] <= time:
        place += one
    return place


@compiled
def _away(sent: Floats, already: Ints, back: Floats, days: Floats, counts: Ints) -> None:
    gone = come = np.uint64(0)
    for run in range(len(already)):
        gone, come = _past(sent, gone, run * SPAN - 1), _past(back, come, run * SPAN - 1)
        offset, own = already[run] - np.int64(gone) + np.int64(come), counts[run]
        for step in range(len(days)):
            time = run * SPAN + days[step]
            gone, come = _past(sent, gone, time), _past(back, come, time)
            own[step] = offset + np.int64(gone) - np.int64(come)


@compiled
def _away_at(sent: Floats, firsts: Ints, already: Ints, back: Floats, counts: Ints) -> None:
    come = np.uint64(0)
    for run in range(len(already)):
        come = _past(back, come, run * SPAN - 1)
        offset = already[run] - firsts[run] + np.int64(come)
        for gone in range(np.uint64(firsts[run]), np.uint64(firsts[run + 1])):
            come = _past(back, come, sent[gone])
            counts[gone] = offset + np.int64(gone) - np.int64(come)


def early_removals(flows: Flows, long: float, short: float) -> tuple[Ints, int, int]:
    """Each run's within the `long` days. Then how many of all those expired, and came in `short`.

    Units past their life limit come off at once, and only once: that is no rate, and left out.
    """
    by_run = np.zeros(flows.runs, np.int64)
    return by_run, *_early(flows.removals, flows.expired, float(long), float(short), by_run)


@compiled
def _early(
    times: Floats, expired: Flags, long: float, short: float, by_run: Ints
) -> tuple[int, int]:
    spent = sooner = 0
    for i in range(len(times)):
        run, opens = run_of(times[i])
        day = times[i] - opens
        if day <= long and not (expired[i] and day < 1e-3):
            by_run[run] += 1
            spent, sooner = spent + expired[i], sooner + (day <= short)
    return spent, sooner


def share_within(counts: Ints, size: int = 0) -> Floats:
    """The share of the counts that is at most 0, 1, 2..."""
    found = np.zeros(max(counts.max(initial=0) + 1, size), np.int64)
    _count(counts, found)
    return found.cumsum() / len(counts)


@compiled
def _count(counts: Ints, found: Ints) -> None:
    for count in counts:
        found[np.uint64(max(count, 0))] += 1


def by_day(flows: Flows, values: Ints) -> tuple[Ints, Ints]:
    """The demands' whole days from 1, sorted, and their values in that order."""
    ends, found = np.zeros(int(flows.reach) + 2, np.int64), np.empty(len(values), np.int64)
    _by_day(flows.demands, values, ends, found)
    return np.arange(1, len(ends) + 1).repeat(np.diff(ends, prepend=0)), found


@compiled
def _by_day(times: Floats, values: Ints, next_free: Ints, found: Ints) -> None:
    total = 0
    for time in times:
        next_free[_day_of(time)] += 1
    for own in range(len(next_free)):
        next_free[own], total = total, total + next_free[own]
    for i in range(len(times)):
        day = _day_of(times[i])
        found[np.uint64(next_free[day])] = values[i]
        next_free[day] += 1


@jitted
def _day_of(time: float) -> np.uint64:
    """From 0."""
    return np.uint64(max(int(np.ceil(time - run_of(time)[1])) - 1, 0))
