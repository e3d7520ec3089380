"""What each method would have forecast on a past date."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlsparemodel.backtest.habits import monthly_rates
from xlsparemodel.common.stages import Stages
from xlsparemodel.exposure.history import history_of
from xlsparemodel.exposure.mtbur import mtbur_of, poisson_quantile
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.records import Dates, Flags, Fleet, Floats
from xlsparemodel.fleet.scope import chosen_airlines
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.forecast.family import TooManyRemovals
from xlsparemodel.forecast.intervals import quantiles
from xlsparemodel.forecast.one_year import Cause
from xlsparemodel.forecast.runs import new_runs
from xlsparemodel.insight.closed_form import short_term

METHODS = ("auto", "classic", "mtbur", "last_year", "moving_average", "smoothing", "klm")
FOR_EXPENDABLES = ("auto", "last_year", "moving_average", "smoothing")


@dataclass(frozen=True)
class Guess:
    expected: float
    low: int
    high: int
    at_most: int  # one-sided, at the same confidence


Guesses = dict[tuple[str, int], dict[str, Guess]]  # by part and months, then by method


def guesses_at(
    past: Pool,
    settings: Settings,
    parts: tuple[str, ...],
    horizons: Sequence[int],
    methods: Sequence[str] = METHODS,
) -> Stages[Guesses]:
    """For the parts then flying. It sees nothing but `past`."""
    airlines, fleet = chosen_airlines(past.fleet, settings), past.fleet
    wanted = [
        part
        for part in parts
        if (not settings.part or part in settings.part)
        and (
            airlines.all()  # an issue need not name its airline
            if part in fleet.expendables
            else airlines[fleet.flown_by(part)].any()
        )
    ]
    if parts[0] in fleet.expendables:
        methods = [method for method in methods if method in FOR_EXPENDABLES]
    tail = (1 - settings.confidence) / 2
    chances = tail, 1 - tail, settings.confidence
    found: Guesses = {(part, months): {} for part in wanted for months in horizons}

    def simulate(method: str, family: tuple[str, ...], ahead: Sequence[int]) -> Stages[None]:
        runs = new_runs(past, replace(settings, method=method), family, max(ahead))
        yield
        events = runs.removals_until(max(ahead), airlines)
        failed = events.cause == Cause.FAILURE.value
        for part, months in found:
            if part in family and months in ahead:
                own = failed & (events.removed == family.index(part)) & (events.time <= months)
                units = own if events.units is None else events.units * own
                counts = np.bincount(events.run, units, settings.runs).astype(np.int64)
                bounds = quantiles(counts, *chances).tolist()
                found[part, months][method] = Guess(float(counts.mean()), *bounds)

    try:
        if wanted and "auto" in methods:
            yield from simulate("auto", parts, horizons)
        for part, months in found if "classic" in methods else ():
            yield from simulate("classic", (part,), [months])  # its curves depend on the horizon
    except TooManyRemovals:
        return {}
    yield
    for (part, months), guesses in found.items():
        rates = monthly_rates(_by_month(past, part, airlines))
        means = {"mtbur": _by_mtbur(past, part, airlines, months)} if "mtbur" in methods else {}
        means |= {habit: rate * months for habit, rate in rates.items()}
        guesses |= {
            method: Guess(mean, *(poisson_quantile(mean, chance) for chance in chances))
            for method, mean in means.items()
            if method in methods
        }
        if "klm" in methods:
            one = short_term(history_of(past, part), months, airlines)
            guesses["klm"] = Guess(0, 0, 0, 0)
            if not one.problem:
                guesses["klm"] = Guess(one.count.normal.mean, *map(one.count.bound, chances))
    return found


def _by_mtbur(past: Pool, part: str, airlines: Flags, months: int) -> float:
    now = past.fleet.flown_by(part)
    hours = history_of(past, part).flying.airline_hours(months)
    mtbur = mtbur_of(history_of(past, part))
    return float(hours[now[airlines[now]]].sum() / mtbur) if mtbur else 0.0


def _by_month(past: Pool, part: str, airlines: Flags) -> Floats:
    own = Outcomes.of(past.fleet, past.fleet, airlines, part)
    ago = (-past.calendar.times(own.days)).astype(np.int64)
    return np.bincount(ago, own.units)[::-1].astype(float).clip(0)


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
