"""What each method would have forecast on a past date."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from xlsparemodel.backtest.habits import monthly_rates
from xlsparemodel.exposure.family_pool import FamilyPool
from xlsparemodel.exposure.history import History, histories_of
from xlsparemodel.exposure.mtbur import mtbur_of, poisson_quantile
from xlsparemodel.fleet.records import Dates, Flags, Fleet, Floats, Ints
from xlsparemodel.fleet.scope import Scope
from xlsparemodel.forecast.family import TooManyRemovals
from xlsparemodel.forecast.intervals import quantiles
from xlsparemodel.forecast.one_year import Cause
from xlsparemodel.forecast.simulate import Events
from xlsparemodel.insight.closed_form import short_term
from xlsparemodel.methods import METHODS as SIMULATED
from xlsparemodel.pipeline import FamilyInput, runs_of

METHODS = (*SIMULATED, "mtbur", "last_year", "moving_average", "smoothing", "klm")
FOR_EXPENDABLES = ("auto", "last_year", "moving_average", "smoothing")


@dataclass(frozen=True)
class Guess:
    expected: float
    low: int
    high: int
    at_most: int  # one-sided, at the same confidence


Guesses = dict[tuple[str, int], dict[str, Guess]]  # by part and months, then by method


def guesses_at(
    past: FamilyInput, scope: Scope, horizons: Sequence[int], methods: Sequence[str] = METHODS
) -> Guesses:
    """For the family's parts that were then flying. It sees nothing but `past`."""
    airlines, fleet = scope.airlines, past.pool.fleet
    if past.expendables:  # an issue need not name its airline
        flying = list(fleet.parts) * bool(airlines.all())
        methods = [method for method in methods if method in FOR_EXPENDABLES]
    else:
        flying = [part for part in fleet.parts if airlines[fleet.flown_by(part)].any()]
    tail = (1 - scope.confidence) / 2
    chances = tail, 1 - tail, scope.confidence
    found: Guesses = {(part, months): {} for part in flying for months in horizons}
    if not found:
        return {}
    for method in (method for method in methods if method in SIMULATED):
        apart = SIMULATED[method].fits_by_horizon
        for ahead in [[months] for months in horizons] if apart else [horizons]:
            try:
                runs = runs_of(past, replace(scope, method=method, months=max(ahead)))
                events = runs.removals_until(max(ahead), airlines)
            except TooManyRemovals:
                return {}
            for part, months in product(flying, ahead):
                counts = _failures(events, runs.family.parts.index(part), months, scope.runs)
                bounds = quantiles(counts, *chances).tolist()
                found[part, months][method] = Guess(float(counts.mean()), *bounds)
    histories = histories_of(past.pool) if {"mtbur", "klm"} & {*methods} else {}
    for (part, months), guesses in found.items():
        rates = monthly_rates(_by_month(past.pool, part, airlines))
        means = {}
        if "mtbur" in methods:
            means["mtbur"] = _by_mtbur(histories[part], fleet.flown_by(part), airlines, months)
        means |= {habit: rate * months for habit, rate in rates.items()}
        guesses |= {
            method: Guess(mean, *(poisson_quantile(mean, chance) for chance in chances))
            for method, mean in means.items()
            if method in methods
        }
        if "klm" in methods:
            one = short_term(histories[part], months, airlines)
            guesses["klm"] = Guess(0, 0, 0, 0)
            if not one.problem:
                guesses["klm"] = Guess(one.count.normal.mean, *map(one.count.bound, chances))
    return found


def _failures(events: Events, part: int, months: int, runs: int) -> Ints:
    counted = (events.cause == Cause.FAILURE) & (events.removed == part) & (events.time <= months)
    units = counted if events.units is None else events.units * counted
    return np.bincount(events.run, units, runs).astype(np.int64)


def _by_mtbur(history: History, flown_by: Ints, airlines: Flags, months: int) -> float:
    hours, mtbur = history.flying.airline_hours(months), mtbur_of(history)
    return float(hours[flown_by[airlines[flown_by]]].sum() / mtbur) if mtbur else 0.0


def _by_month(past: FamilyPool, part: str, airlines: Flags) -> Floats:
    came = Outcomes.of(past.fleet, past.fleet, airlines, part)
    ago = (-past.past.calendar.times(came.days)).astype(np.int64)
    return np.bincount(ago, came.units)[::-1].astype(float).clip(0)


@dataclass(frozen=True)
class Outcomes:
    """A part's unscheduled removals, or an expendable's issues."""

    days: Dates  # in order
    units: Floats

    @classmethod
    def of(cls, source: Fleet, past: Fleet, airlines: Flags, part: str) -> "Outcomes":
        """Those in `source`, at these airlines of `past`."""
        if part in source.expendables:
            issues = source.issues.of(part)
            own = (past.airline_index(issues.airline) >= 0) | (issues.airline == "")
            return cls(issues.date[own], issues.quantity[own])
        removals, rows = source.removals, source.removals.span(part)
        chosen = dict(zip(past.airlines, airlines.tolist(), strict=True))
        counted = np.array([*(chosen.get(name, False) for name in source.airlines), False])
        days = removals.date[rows][~removals.scheduled[rows] & counted[source.removed_at[rows]]]
        return cls(days, np.ones(len(days)))

    def before_and_within(self, period: Dates) -> list[int]:
        """The units up to the first of these two days, and from there up to the second."""
        first, last = self.days.searchsorted(period, "right").tolist()
        spans = self.units[:first], self.units[first:last]
        return [max(round(float(units.sum())), 0) for units in spans]
