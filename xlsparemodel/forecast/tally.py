"""Simulated removals counted by month, airline and cause, and the day the shelf runs empty."""

import math
from dataclasses import dataclass

import numpy as np

from xlsparemodel.fleet.records import Flags, Floats, Ints
from xlsparemodel.forecast.one_year import Cause
from xlsparemodel.forecast.runs import AnyBatch, Runs
from xlsparemodel.forecast.simulate import Events

USED_UP_WITHIN = 60  # months, or the horizon; no further is an expendable's shelf followed


@dataclass(frozen=True)
class Tally:
    """Counts up to the horizon. The first axis is the family's parts."""

    in_step: Ints  # removed: (parts, runs, steps)
    removed: Ints  # cumulative: (parts, runs, steps)
    demanded: Ints  # cumulative, by the part fitted: (parts, runs, steps)
    by_airline: Ints  # (parts, runs, airlines)
    by_cause: Floats  # mean: (parts, causes)
    reached: Floats  # when demand reaches each mark, inf if never: (parts, marks, runs)


def steps_to(months: float) -> Floats:
    """Each month's end, and the horizon itself."""
    return np.append(np.arange(1.0, np.ceil(months - 1e-9)), months)


def tally(simulated: Runs, months: float, airlines: Flags, marks: Ints | None = None) -> Tally:
    """Count the chosen airlines' removals. `marks`, (parts, marks), are counts of demands.

    Only the runs that have a mark still to reach go on past the horizon.
    """
    family, runs = simulated.family, simulated.count
    marks = np.zeros((len(family.parts), 0), np.int64) if marks is None else marks
    family.refuse_if_endless(runs, months)
    parts, steps = len(family.parts), len(steps_to(months))
    # What is never written takes no memory.
    removed, demanded = (np.zeros((parts, runs, steps), np.int64) for _ in range(2))
    by_airline = np.zeros((parts, runs, len(airlines)), np.int64)
    reached = np.full((*marks.shape, runs), np.inf)
    last = max(months, USED_UP_WITHIN) if family.expendable else np.inf

    def add_up(events: Events, by_cause: Ints) -> None:
        # Flat indices, for which `add.at` is many times faster.
        units, part = 1 if events.units is None else events.units, events.removed.astype(np.int64)
        step = np.ceil(events.time).astype(np.int64).clip(1, steps) - 1
        row = part * runs + events.run
        np.add.at(removed.ravel(), row * steps + step, units)
        np.add.at(by_airline.ravel(), row * len(airlines) + events.airline, units)
        np.add.at(by_cause.ravel(), part * len(Cause) + events.cause, units)
        if parts > 1:
            shelf_row = events.fitted.astype(np.int64) * runs + events.run
            np.add.at(demanded.ravel(), shelf_row * steps + step, units)

    def count(batch: AnyBatch) -> Ints:
        """Fills in this batch's runs, and returns its removals by cause."""
        by_cause = np.zeros((parts, len(Cause)), np.int64)
        so_far, all_reached = np.zeros((parts, batch.size), np.int64), not marks.any()
        wanted = np.ones(batch.size, bool)
        for year, events in enumerate(batch.years(math.ceil(months / 12), wanted)):
            if not airlines.all():
                events = events.take(airlines[events.airline])
            if 12 * year < months:
                within = 12 * (year + 1) <= months
                add_up(events if within else events.take(events.time <= months), by_cause)
            if not all_reached:
                _date_marks(events, batch.runs.start, marks, so_far, reached[..., batch.runs])
                short = (so_far < marks.max(axis=1)[:, None]).any(axis=0)
                all_reached = not short.any()
                wanted[:] = short | (12 * (year + 1) < months)
            if 12 * (year + 1) >= (months if all_reached else last):
                break
        return by_cause

    by_cause = np.sum(simulated.each_batch(count), axis=0)
    cumulative = removed.cumsum(axis=2)
    return Tally(
        in_step=removed,
        removed=cumulative,
        demanded=demanded.cumsum(axis=2) if parts > 1 else cumulative,
        by_airline=by_airline,
        by_cause=by_cause / runs,
        reached=reached,
    )


def _date_marks(events: Events, first_run: int, marks: Ints, so_far: Ints, reached: Floats) -> None:
    """Adds one year's demands to `so_far`, (parts, runs), and dates each mark that they reach."""
    cell = events.fitted.astype(np.int64) * so_far.shape[1] + (events.run - first_run)
    drawn = np.bincount(cell, events.units, so_far.size).astype(np.int64).reshape(so_far.shape)
    lacking = marks[:, :, None] - so_far[:, None]
    so_far += drawn
    crossed = (lacking > 0) & (lacking <= drawn[:, None])
    # Only the runs that reach a mark this year need their demands in order.
    crossing = crossed.any(axis=1)
    rows = np.flatnonzero(crossing.take(cell))
    times = events.time[rows]
    order = np.argsort(cell[rows] * (times.max(initial=0) + 1) + times)
    drawn *= crossing
    before = drawn.cumsum().reshape(drawn.shape) - drawn
    nth = (before[:, None] + lacking)[crossed]
    place = (
        nth - 1 if events.units is None else events.units[rows[order]].cumsum().searchsorted(nth)
    )
    reached[crossed] = times[order[place]]
