"""The forecast's runs as each part's demands and removals. Times are days since the as-of date."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlsparemodel.common.compiled import compiled, jitted
from xlsparemodel.common.random_streams import stream
from xlsparemodel.fleet.calendar import Calendar
from xlsparemodel.fleet.records import Flags, Floats, Ints
from xlsparemodel.fleet.scope import Scope
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.forecast.one_year import Cause
from xlsparemodel.forecast.runs import Runs
from xlsparemodel.forecast.simulate import Counts

SPAN = 2.0**17  # days; run * SPAN + day sorts by run and then by time
QUARTER = 91  # days
PACKS = 10  # in an expendable's usual issue; it is counted no more finely
MOST_PACKS = 2_000_000  # over all runs


def days_of(times: Floats) -> Floats:
    """As the remainder by SPAN, which takes many times as long."""
    days = np.empty(len(times))
    _days_of(times, days)
    return days


@compiled
def _days_of(times: Floats, days: Floats) -> None:
    for i in range(len(times)):
        days[i] = times[i] - run_of(times[i])[1]


@jitted
def run_of(time: float) -> tuple[np.uint64, float]:
    """And when that run opens."""
    run = int(time * (1 / SPAN))
    return np.uint64(run), run * SPAN


@dataclass(frozen=True)
class Flows:
    """One part's demands and removals in every run, each as run * SPAN + day."""

    runs: int
    days: float  # the period planned for
    demands: Floats  # sorted
    removals: Floats
    expired: Flags  # of the removals: at the life limit, so beyond repair
    superseded: Flags  # of the removals: replaced by the newer part, so never bought again
    reach: float  # the days simulated, which go past the period
    final: bool = False  # the last contract ends at `reach`
    airline: Ints | None = None  # of the demands, where there are sites
    pack: int = 1  # units that each demand stands for
    last_day: float = np.inf  # of the last contract

    @cached_property
    def firsts(self) -> Ints:
        """Where each run's demands begin, and where the last end."""
        return self.demands.searchsorted(np.arange(self.runs + 1) * SPAN)

    @cached_property
    def demand_days(self) -> Floats:
        return days_of(self.demands)

    def totals(self, until: float) -> Ints:
        """Each run's demands up to this day."""
        ends = self.demands.searchsorted(np.arange(self.runs) * SPAN + until, "right")
        return ends - self.firsts[:-1]

    def in_use(self, arrival: float) -> tuple[float, float]:
        """The days that units arriving then are judged on: the period's rest, or a quarter."""
        return arrival, min(max(self.days, arrival + QUARTER), self.reach)


def flows_of(
    runs: Runs, calendar: Calendar, scope: Scope, every: list[Terms], sites: bool
) -> list[Flows]:
    """In whole years, as far past the period as any decision taken in it has to look."""
    airlines = scope.airlines
    family = runs.family
    end = family.end_for(airlines)
    days = float(calendar.days(min(scope.months, end)))
    wanted = max(
        max(days + terms.lead_time_days, QUARTER + max(terms.tat_days, terms.lead_time_days))
        for terms in every
    )
    months = min(12 * math.ceil(wanted / 365.25), end)
    events = runs.removals_until(months, airlines)
    pack = 1
    if (units := events.units) is not None and len(units):
        pack = max(round(units.mean() / PACKS), math.ceil(units.sum() / MOST_PACKS))
        packs = units / pack + stream(scope.seed, "packs", family.parts).random(len(units))
        events = events.take(np.repeat(np.arange(len(units)), packs.astype(np.int64)))
    when = np.empty(len(events))
    _date(events.time, events.run, calendar.days(np.arange(months + 2)), when)
    found, alone = [], len(family.parts) == 1
    for part in range(len(family.parts)):
        drawn = slice(None) if alone else np.flatnonzero(events.fitted == part)
        own = slice(None) if alone else family.shelf.take(events.removed) == part
        airline = None
        if sites:
            airline = events.airline[drawn][np.argsort(when[drawn], kind="stable")]
        found.append(
            Flows(
                scope.runs,
                days,
                np.sort(when[drawn]),
                when[own],
                events.cause[own] == Cause.LIFE_LIMIT,
                events.fitted[own] != part,
                reach=float(calendar.days(months)),
                final=months == end,
                airline=airline,
                pack=pack,
                last_day=float(calendar.days(end)),
            )
        )
    return found


@compiled
def _date(time: Floats, run: Counts, month_ends: Floats, when: Floats) -> None:
    for i in range(len(time)):
        month = int(time[i])
        days = month_ends[month + 1] - month_ends[month]
        when[i] = run[i] * SPAN + (month_ends[month] + days * (time[i] - month))
