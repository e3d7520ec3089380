"""Simulated removals counted by month, airline and cause, and the day the shelf runs empty."""

from dataclasses import dataclass

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.fleet.records import Flags, Floats, Ints
from xlsparemodel.forecast.one_year import Cause
from xlsparemodel.forecast.runs import AnyBatch, Runs
from xlsparemodel.forecast.simulate import Counts, Events

USED_UP_WITHIN = 60  # months, or the horizon; no further is an expendable's shelf followed
LARGE_PRIME = 2_147_483_647


@dataclass(frozen=True)
class Tally:
    """Counts up to the horizon. The first axis is the family's parts."""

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

    The simulation goes past the horizon only while some run has a mark still to reach. With
    `fewest`, only about so many runs are counted.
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
        for year, events in enumerate(batch.years()):
            if not airlines.all():
                events = events.take(airlines[events.airline])
            units = np.ones(len(events), np.int64) if events.units is None else events.units
            if 12 * year < months:
                _add_up(
                    events.time, events.run + batch.runs.start, events.airline, events.removed,
                    events.fitted, events.cause, units, float(months), int(Cause.LIFE_LIMIT),
                    removed, demanded, expired, by_airline, by_cause,
                )  # fmt: skip
            if not found:
                _reach(events, units, marks, so_far, reached[..., batch.runs])
                found = bool((so_far[:, None] >= marks[..., None]).all())
            if 12 * (year + 1) >= (months if found else last):
                break
        return by_cause

    by_cause = np.sum(simulated.each_batch(count, runs), axis=0)
    cumulative = removed.cumsum(axis=2)
    return Tally(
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
            step = max(min(int(np.ceil(time[i])), steps) - 1, 0)
            removed[part[i], run[i], step] += units[i]
            by_airline[part[i], run[i], airline[i]] += units[i]
            by_cause[part[i], cause[i]] += units[i]
            if parts > 1:
                demanded[fitted[i], run[i], step] += units[i]
            if cause[i] == at_limit:
                expired[part[i], run[i], step] += 1


def _reach(events: Events, units: Ints, marks: Ints, so_far: Ints, reached: Floats) -> None:
    """Adds one year's demands to `so_far`, (parts, runs), and dates each mark that they reach."""
    shelf = events.fitted * np.int64(so_far.shape[1]) + events.run
    drawn = np.bincount(shelf, units, so_far.size).astype(np.int64).reshape(so_far.shape)
    wanted = marks.T[..., None] - so_far  # (marks, parts, runs)
    so_far += drawn
    if (crossing := (wanted > 0) & (wanted <= drawn)).any():
        ends = np.bincount(shelf, minlength=so_far.size).cumsum()
        nth, times = (wanted * crossing).reshape(len(wanted), -1), np.empty(wanted.shape)
        room = np.empty((2, len(shelf)))
        _nth_demands(shelf, events.time, units, ends, nth, room, times.reshape(nth.shape))
        np.copyto(reached.transpose(1, 0, 2), times, where=crossing)


@compiled
def _nth_demands(
    shelf: Ints, time: Floats, units: Ints, ends: Ints, nth: Ints, room: Floats, times: Floats
) -> None:
    """By mark and shelf, when the nth unit is drawn. `ends` are running counts of the demands."""
    for i in range(len(shelf)):  # after this each shelf's stand together, from its `ends` on
        ends[shelf[i]] -= 1
        room[0, ends[shelf[i]]], room[1, ends[shelf[i]]] = time[i], units[i]
    for own in range(len(ends)):
        span = slice(ends[own], ends[own + 1] if own + 1 < len(ends) else len(shelf))
        when, drawn = room[0][span], room[1][span]
        for mark in range(len(nth)):
            if nth[mark, own] == 0:
                continue
            early, late = -np.inf, np.inf
            for turn in range(len(when)):
                # Each narrows the span, so in a scattered order few are tried.
                tried = when[turn * LARGE_PRIME % len(when)]
                if early < tried < late:
                    by_then = 0.0
                    for i in range(len(when)):
                        by_then += drawn[i] * (when[i] <= tried)
                    early, late = (early, tried) if by_then >= nth[mark, own] else (tried, late)
            times[mark, own] = late
