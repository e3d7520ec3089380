"""The hours that all of a part's units had flown by each unscheduled removal."""

from dataclasses import dataclass

import numpy as np

from xlsparemodel.exposure.history import History
from xlsparemodel.exposure.past import Past
from xlsparemodel.exposure.stays import Stays
from xlsparemodel.fleet.calendar import DAYS_PER_MONTH
from xlsparemodel.fleet.records import Flags, Floats

MOST_BORROWED = 0.05  # share of blank TSI; beyond it the borrowed ages would make a trend


@dataclass(frozen=True)
class Exposure:
    when: Floats  # of each removal, in order
    hours: Floats  # by each removal
    total: float  # by the as-of date
    by_positions: bool  # and not by each unit's own hours


def exposure(history: History, airlines: Flags, shared: bool) -> Exposure | None:
    """At these airlines. None if too many ages are blank, and today's positions cannot stand in.

    They cannot if they are `shared` with a part that replaces this one, or that it replaces.
    """
    stays, past = history.stays, history.past
    own = stays.take(airlines[stays.airline])
    if by_positions := much_borrowed(own) or not stays.has_hours:
        if shared or not own.installed.any():
            return None
        own = own.take(np.isin(own.airline, own.airline[own.installed]))
    when = np.sort(own.end[own.unscheduled])
    # Only the day is known. Removals all at its end would look more regular than they are.
    moments = np.sort(when - np.random.default_rng(0).random(len(when)) / DAYS_PER_MONTH)
    flown = flown_by(past, own, np.append(moments, 0), by_positions).sum(axis=0)
    flown = np.maximum.accumulate(flown.round(3).clip(0))  # rounding dust
    return Exposure(when, flown[:-1], float(flown[-1]), by_positions)


def much_borrowed(stays: Stays) -> bool:
    return bool((~stays.known).sum() > MOST_BORROWED * len(stays))


def flown_by(past: Past, stays: Stays, times: Floats, by_positions: bool) -> Floats:
    """Unit hours on record up to each time, shape (airlines, times)."""
    flown = np.zeros((len(past.airlines), len(times)))
    for airline in np.unique(stays.airline[stays.installed] if by_positions else stays.airline):
        here = stays.airline == airline
        if by_positions:
            each = past.position_hours(airline, stays.since[here & stays.installed][0], times)
            flown[airline] = each * stays.installed[here].sum()
        else:
            now, born = past.clocks[airline].at(times), stays.born[here]
            entered, left = born + stays.entry[here], born + stays.watched[here]
            flown[airline] = _since(entered, now) - _since(left, now)
    return flown


def _since(marks: Floats, now: Floats) -> Floats:
    """At each reading of a clock, the hours since each mark that it has passed, added up."""
    marks = np.sort(marks)
    passed = np.searchsorted(marks, now)
    return passed * now - np.append(0, marks.cumsum())[passed]
