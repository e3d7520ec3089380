"""Forecasts made as if on past dates, beside what then happened.

All methods are judged on unscheduled removals, because most of them forecast nothing else.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial
from typing import Any

import numpy as np

from xlsparemodel.backtest.cutoffs import pool_at
from xlsparemodel.backtest.methods import METHODS, Guess, Guesses, Outcomes, guesses_at
from xlsparemodel.common.parallel import Progress
from xlsparemodel.common.stages import Stages
from xlsparemodel.exposure.history import history_of
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.calendar import add_months
from xlsparemodel.fleet.records import Dates, Flags, Floats
from xlsparemodel.fleet.scope import chosen_airlines, chosen_families
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.forecast.jobs import brief, each_job

SHARP = 1.25  # hours flown against those assumed, either way: about the error of a good forecast
_UNUSED: dict[str, Any] = dict.fromkeys(
    ("until", "months", "stock", "service_level", "no_go_level", "go_if_level", "tat_days",
     "target", "reorder", "budget", "source")
)  # fmt: skip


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


def backtest(
    pool: Pool,
    settings: Settings,
    cutoffs: Sequence[date],
    horizons: Sequence[int],
    methods: Sequence[str] = METHODS,
    progress: Progress | None = None,
) -> list[Case]:
    """From each cut-off, for each horizon whose outcome is known."""
    as_of = pool.calendar.as_of
    slump = add_months(as_of, -pool.slump.months) if pool.slump else date.max
    auto = replace(settings, method="auto")
    ahead = [[n for n in horizons if add_months(day, n) <= as_of] for day in cutoffs]
    window, jobs = cache(partial(_Window.of, pool, settings)), []

    def records_begin(part: str) -> date:
        late = history_of(pool, part).late_start
        return pool.calendar.day(late.begin) if late and late.begin is not None else date.min

    def unscored(past: Pool, part: str, own: "_Window") -> str:
        if own.until > slump:
            return "flying slumped"
        if part in pool.fleet.expendables:
            return ""
        if past.calendar.as_of < records_begin(part):
            return "this part's removals were not yet on record"
        units = np.bincount(past.fleet.flown_by(part), minlength=len(own.airlines))
        flown, assumed = (own.hours @ units).tolist()
        if flown > SHARP * assumed or assumed > SHARP * flown:
            return f"{flown:,.0f} unit hours were flown, not the {assumed:,.0f} assumed"
        return ""

    def tasks() -> Iterator[Any]:
        """Each date is rewound while the workers have the one before."""
        for cutoff, known in zip(cutoffs, ahead, strict=True):
            for parts in chosen_families((past := pool_at(pool, cutoff)).fleet, auto):
                jobs.append(past)
                own = brief(past, auto, parts, terms=False)
                own = own if "auto" in methods else replace(own, models={})
                yield parts, [own], (known, methods)

    # Only what a guess depends on, so that a new target or budget repeats none.
    plain = replace(auto, **_UNUSED)
    guessed: list[Guesses] = each_job(_guess, plain, tasks(), progress, keep_models=False)
    cases = []
    for past, by_part in zip(jobs, guessed, strict=True):
        for (part, months), guesses in by_part.items():
            own = window(past, months)
            came = Outcomes.of(pool.fleet, past.fleet, own.airlines, part)
            before, actual = came.before_and_within(own.days)
            why = unscored(past, part, own)
            cases.append(Case(part, past.calendar.as_of, months, before, actual, why, guesses))
    return cases


def _guess(
    pools: list[Pool],
    settings: Settings,
    parts: tuple[str, ...],
    asked: tuple[list[int], Sequence[str]],
) -> Stages[Guesses]:
    return guesses_at(pools[0], settings, parts, *asked)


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
