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
from xlsparemodel.fleet.records import Flags, Floats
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
    hours, jobs = cache(partial(_hours_per_position, pool)), []

    def records_begin(part: str) -> date:
        late = history_of(pool, part).late_start
        return pool.calendar.day(late.begin) if late and late.begin is not None else date.min

    def unscored(past: Pool, part: str, airlines: Flags, months: int) -> str:
        if add_months(past.calendar.as_of, months) > slump:
            return "flying slumped"
        if part in pool.fleet.expendables:
            return ""
        if past.calendar.as_of < records_begin(part):
            return "this part's removals were not yet on record"
        units = past.fleet.flown_by(part)
        flown, assumed = hours(past, months)[:, units[airlines[units]]].sum(axis=1)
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
        cutoff = past.calendar.as_of
        airlines = chosen_airlines(past.fleet, settings)
        for (part, months), guesses in by_part.items():
            came = Outcomes.of(pool.fleet, past.fleet, airlines, part)
            before = came.between(date.min, cutoff)
            actual = came.between(cutoff, add_months(cutoff, months))
            why = unscored(past, part, airlines, months)
            cases.append(Case(part, cutoff, months, before, actual, why, guesses))
    return cases


def _guess(
    pools: list[Pool],
    settings: Settings,
    parts: tuple[str, ...],
    asked: tuple[list[int], Sequence[str]],
) -> Stages[Guesses]:
    return guesses_at(pools[0], settings, parts, *asked)


def _hours_per_position(pool: Pool, past: Pool, months: int) -> Floats:
    """After the cut-off, as flown and as assumed then: shape (2, the airlines of `past`)."""
    cutoff = past.calendar.as_of
    first, last = (pool.calendar.end_of(day) for day in (cutoff, add_months(cutoff, months)))
    today = {schedule.airline.name: schedule for schedule in pool.schedules}
    hours = []
    for then in past.schedules:
        now = today[then.airline.name]
        flown = now.fleet_hours(first, min(last, now.end)) / max(then.aircraft_now, 1)
        hours.append([flown, then.position_hours(0, min(months, then.end))])
    return np.array(hours).T
