"""Simulated removals counted by month, airline and cause, and the day the shelf runs empty."""

import math
from dataclasses import dataclass

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.fleet.records import Flags, Floats, Ints
from xlsparemodel.forecast.one_year import Cause
from xlsparemodel.forecast.runs import AnyBatch, Runs
from xlsparemodel.forecast.simulate import Counts

USED_UP_WITHIN = 60  # months, or the horizon; no further is an expendable's shelf followed


@dataclass(frozen=True)
class Tally:
    """Counts up to the horizon. The first axis is the family's parts."""

    in_step: Ints  # removed: (parts, runs, steps)
    removed: Ints  # cumulative: (parts, runs, steps)
    demanded: Ints  # cumulative, by the part fitted: (parts, runs, steps)
    expired: Ints  # cumulative, at the life limit: (parts, runs, steps)
    by_airline: Ints  # (parts, runs, airlines)
    by_cause: Floats  # mean: (parts, causes)
    reached: Floats  # when demand reaches each mark, inf if never: (parts, marks, runs)


def steps_to(months: float) -> Floats:
    """Each month's end, and the horizon itself."""
    return np.append(np.arange(1.0, np.ceil(months - 1e-9)), months)


def tally(
    simulated: Runs, months: float, airlines: Flags, marks: Ints | None = None, fewest: int = 0
) -> Tally:
    """Count the chosen airlines' removals. `marks`, (parts, marks), are counts of demands.

    Only the runs that have a mark still to reach go on past the horizon. With `fewest`,
    only about so many runs are counted.
    """
    family, runs = simulated.family, simulated.at_least(fewest or simulated.count)
    marks = np.zeros((len(family.parts), 0), np.int64) if marks is None else marks
    family.refuse_if_endless(runs, months)
    parts, steps = len(family.parts), len(steps_to(months))
    # What is never written takes no memory.
    removed, demanded, expired = (np.zeros((parts, runs, steps), np.int64) for _ in range(3))
    by_airline = np.zeros((parts, runs, len(airlines)), np.int64)
    reached = np.full((*marks.shape, runs), np.inf)
    last = max(months, USED_UP_WITHIN) if family.expendable else np.inf

    def count(batch: AnyBatch) -> Ints:
        """Fills in this batch's runs, and returns its removals by cause."""
        by_cause = np.zeros((parts, len(Cause)), np.int64)
        so_far, found = np.zeros((parts, batch.size), np.int64), not marks.any()
        wanted = np.ones(batch.size, bool)
        for year, events in enumerate(batch.years(math.ceil(months / 12), wanted)):
            if not airlines.all():
                events = events.take(airlines[events.airline])
            units = np.zeros(0, np.int64) if events.units is None else events.units
            if 12 * year < months:
                _add_up(
                    events.time, events.run, events.airline, events.removed,
                    events.fitted, events.cause, units, float(months), int(Cause.LIFE_LIMIT),
                    removed, demanded, expired, by_airline, by_cause,
                )  # fmt: skip
            if not found:
                by_month = np.zeros((parts, batch.size, 12, 2), np.int64)
                _reach(
                    events.time, events.run, events.fitted, units, year, batch.runs.start, marks,
                    so_far, reached, by_month, np.empty(len(events), np.int64),
                )  # fmt: skip
                short = (so_far < marks.max(axis=1)[:, None]).any(axis=0)
                found = not short.any()
                wanted[:] = short | (12 * (year + 1) < months)
            if 12 * (year + 1) >= (months if found else last):
                break
        return by_cause

    by_cause = np.sum(simulated.each_batch(count, runs), axis=0)
    cumulative = removed.cumsum(axis=2)
    return Tally(
        in_step=removed,
        removed=cumulative,
        demanded=demanded.cumsum(axis=2) if parts > 1 else cumulative,
        expired=expired.cumsum(axis=2) if family.limited else expired,
        by_airline=by_airline,
        by_cause=by_cause / runs,
        reached=reached,
    )


@compiled
def _add_up(
    time: Floats, run: Counts, airline: Counts, part: Counts, fitted: Counts, cause: Counts,
    units: Ints, months: float, at_limit: int,
    removed: Ints, demanded: Ints, expired: Ints, by_airline: Ints, by_cause: Ints,
) -> None:  # fmt: skip
    parts, _, steps = removed.shape
    for i in range(len(time)):
        if time[i] <= months:
            step, drawn = max(min(int(np.ceil(time[i])), steps) - 1, 0), _drawn(units, i)
            off, own = np.uint32(part[i]), np.uint32(run[i])  # so that no sign is tested
            removed[off, own, step] += drawn
            by_airline[off, own, np.uint32(airline[i])] += drawn
            by_cause[off, np.uint32(cause[i])] += drawn
            if parts > 1:
                demanded[fitted[i], own, step] += drawn
            if cause[i] == at_limit:
                expired[off, own, step] += 1


@compiled
def _drawn(units: Ints, event: int) -> int:
    """No `units` stands for one each."""
    return units[event] if len(units) else 1


@compiled
def _reach(
    time: Floats, run: Counts, fitted: Counts, units: Ints, year: int, first_run: int, marks: Ints,
    so_far: Ints, reached: Floats, by_month: Ints, earlier: Ints,
) -> None:  # fmt: skip
    """Adds one year's demands to `so_far`, (parts, runs), and dates each mark that they reach.

    `by_month` is room for each month's units and its last demand, counted from 1. Each demand's
    `earlier` leads on to the month's others.
    """
    for i in range(len(time)):
        shelf, own = np.uint32(fitted[i]), np.uint32(run[i] - first_run)
        month = by_month[shelf, own, np.uint32(min(int(time[i] - 12 * year), 11))]
        earlier[i] = month[1]
        month[0], month[1] = month[0] + _drawn(units, i), i + 1
    for part in range(len(so_far)):
        for each in range(so_far.shape[1]):
            before = total = so_far[part, each]
            for mark in range(marks.shape[1]):
                wanted, total = marks[part, mark], before
                for month in by_month[part, each]:
                    if total < wanted <= total + month[0]:
                        when = _nth(time, units, earlier, month[1], wanted - total)
                        reached[part, mark, first_run + each] = when
                    total += month[0]
            so_far[part, each] = total


@compiled
def _nth(time: Floats, units: Ints, earlier: Ints, last: int, nth: int) -> float:
    """When the nth unit of a month is drawn. Each try narrows the span, so few are needed."""
    early, late, turn = -np.inf, np.inf, last
    while turn:
        tried, turn = time[turn - 1], earlier[turn - 1]
        if early < tried < late:
            by_then, other = 0, last
            while other:
                by_then += _drawn(units, other - 1) * (time[other - 1] <= tried)
                other = earlier[other - 1]
            early, late = (early, tried) if by_then >= nth else (tried, late)
    return late
