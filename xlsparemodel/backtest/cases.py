"""Forecasts made as if on past dates, beside what then happened.

All methods are judged on unscheduled removals, because most of them forecast nothing else.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain

import numpy as np

from xlsparemodel.backtest.cutoffs import pool_at
from xlsparemodel.backtest.methods import METHODS, Guess, Outcomes, guesses_at
from xlsparemodel.common.parallel import Each, in_turn
from xlsparemodel.exposure.family_pool import families_of
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.calendar import add_months
from xlsparemodel.fleet.records import Dates, Flags, Floats
from xlsparemodel.fleet.scope import chosen_airlines, chosen_families, scope_of
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.pipeline import Records, inputs_of

SHARP = 1.25  # hours flown against those assumed, either way: about the error of a good forecast


@dataclass(frozen=True)
class Case:
    part: str
    cutoff: date
    months: int
    failures_before: int
    actual: int
    unscored: str  # why no method could have known, if that is so
    guesses: dict[str, Guess]

    @property
    def until(self) -> date:
        return add_months(self.cutoff, self.months)


def months_of(settings: Settings) -> int:
    """12, unless the planner set Months."""
    return settings.months if settings.months and settings.source["months"] != "default" else 12


def horizons_of(settings: Settings) -> list[int]:
    return sorted({months_of(settings), 3, 12, 24})


def backtest(
    records: Records,
    cutoffs: Sequence[date],
    horizons: Sequence[int],
    methods: Sequence[str] = METHODS,
    each: Each = in_turn,
) -> list[Case]:
    """From each cut-off, for each horizon whose outcome is known."""
    pool, settings, as_of = records.pool, records.settings, records.settings.as_of
    slump = add_months(as_of, -pool.slump.months) if pool.slump else date.max
    chosen = set(settings.part or pool.fleet.parts)

    def records_begin(part: str) -> date:
        late = records.histories[part].late_start
        return pool.calendar.day(late.begin) if late and late.begin is not None else date.min

    def unscored(past: Pool, part: str, window: "_Window") -> str:
        if window.until > slump:
            return "flying slumped"
        if part in pool.fleet.expendables:
            return ""
        if past.calendar.as_of < records_begin(part):
            return "this part's removals were not yet on record"
        units = np.bincount(past.fleet.flown_by(part), minlength=len(window.airlines))
        flown, assumed = (window.hours @ units).tolist()
        if flown > SHARP * assumed or assumed > SHARP * flown:
            return f"{flown:,.0f} unit hours were flown, not the {assumed:,.0f} assumed"
        return ""

    cases = []
    for cutoff in cutoffs:
        past = pool_at(pool, records.histories, cutoff)
        known = [months for months in horizons if add_months(cutoff, months) <= as_of]
        inputs = inputs_of(past, families_of(past), settings.method, each)
        # Each horizon is set by `known`, so that a new Months repeats nothing.
        scope = scope_of(past.fleet, past.calendar, replace(settings, months=12))
        families = chosen_families(past.fleet, settings)
        guessed = each(guesses_at, ((inputs[p[0]], scope, known, methods) for p in families))
        windows = {months: _Window.of(pool, settings, past, months) for months in known}
        for (part, months), guesses in chain.from_iterable(map(dict.items, guessed)):
            if part in chosen:
                window = windows[months]
                came = Outcomes.of(pool.fleet, past.fleet, window.airlines, part)
                before, actual = came.before_and_within(window.days)
                why = unscored(past, part, window)
                cases.append(Case(part, cutoff, months, before, actual, why, guesses))
    return cases


@dataclass(frozen=True)
class _Window:
    """The months after a cut-off, as all parts share them."""

    until: date
    days: Dates  # the cut-off and that day
    airlines: Flags  # the chosen ones, of those at the cut-off
    hours: Floats  # of a position at each of the chosen, as flown and as assumed then

    @classmethod
    def of(cls, pool: Pool, settings: Settings, past: Pool, months: int) -> "_Window":
        days = past.calendar.as_of, add_months(past.calendar.as_of, months)
        first, last = map(pool.calendar.end_of, days)
        today = {schedule.airline.name: schedule for schedule in pool.schedules}
        airlines, hours = chosen_airlines(past.fleet, settings), []
        for then in past.schedules:
            now = today[then.airline.name]
            flown = now.fleet_hours(first, min(last, now.end)) / max(then.aircraft_now, 1)
            hours.append([flown, then.position_hours(0, min(months, then.end))])
        return cls(days[1], np.array(days, "datetime64[D]"), airlines, np.array(hours).T * airlines)
