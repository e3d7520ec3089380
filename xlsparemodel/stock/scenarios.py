"""Each scenario beside the base case, on the same random draws.

An airline that a scenario leaves alone keeps its very removals. The others meet the same levels.
"""

from copy import copy
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from xlsparemodel.common.parallel import Progress
from xlsparemodel.exposure.assumed_units import with_assumed_units
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.records import ONLY_STOCK, Flags
from xlsparemodel.fleet.scenarios import changed
from xlsparemodel.fleet.scope import chosen_airlines, chosen_families, horizon
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.fleet.supply import BASE, Change
from xlsparemodel.forecast.family import Family, TooManyRemovals
from xlsparemodel.forecast.jobs import brief, each_job
from xlsparemodel.forecast.runs import Runs, new_runs, runs_of
from xlsparemodel.forecast.simulate import Events
from xlsparemodel.stock.flows import Futures, days_of, flows_of
from xlsparemodel.stock.plan import loop_of
from xlsparemodel.stock.sizing import size_of


@dataclass(frozen=True)
class Outcome:
    scenario: str
    part: str
    expected: float | None = None  # None if it cannot be simulated
    recommended: int | None = None
    to_own: float | None = None  # the cost of the units that it lacks; None without a price
    to_run: float | None = None  # and of the period's repairs and replacements


@dataclass(frozen=True)
class _Case:
    name: str
    pool: Pool
    airlines: frozenset[str] = frozenset()  # whose flying or parts change
    parts: frozenset[str] = frozenset()  # whose removals change at any airline


@dataclass(frozen=True)
class _Spliced:
    base: Runs
    own: Runs
    kept: np.ndarray  # for each airline of the base, its place in the scenario; -1 if it changes

    @property
    def family(self) -> Family:
        return self.own.family

    def removals_until(self, months: float, airlines: Flags) -> Events:
        old = self.base.removals_until(months, (self.kept >= 0) & airlines[self.kept])
        new = self.own.removals_until(months, airlines & ~np.isin(range(len(airlines)), self.kept))
        pieces = [own for own in (replace(old, airline=self.kept[old.airline]), new) if len(own)]
        both = pieces[0].join(pieces) if pieces else new
        return both.take(np.ceil(both.time / 12).astype(np.int8).argsort(kind="stable"))


def outcomes(pool: Pool, settings: Settings, progress: Progress | None = None) -> list[Outcome]:
    """The base case first."""
    if not pool.fleet.scenarios:
        return []
    cases = [_Case(BASE, pool), *(_case(pool, *pair) for pair in pool.fleet.scenarios.items())]
    families = sorted({f for case in cases for f in chosen_families(case.pool.fleet, settings)})
    factors = _factors(pool, settings)
    tasks = [_task(cases, settings, parts, factors) for parts in families]
    found = chain.from_iterable(each_job(_family, settings, tasks, progress))
    order = {case.name: index for index, case in enumerate(cases)}
    wanted = (own for own in found if not settings.part or own.part in settings.part)
    return sorted(wanted, key=lambda own: (order[own.scenario], own.part))


def _case(pool: Pool, name: str, changes: tuple[Change, ...]) -> _Case:
    as_of = pool.calendar.as_of
    fleet = changed(pool.fleet, changes, as_of)
    airlines = {c.name for c in changes if c.sheet == "Airlines"}
    airlines |= {c.key for c in changes if c.sheet == "Applicability"}
    parts = {c.name for c in changes if c.sheet == "PN" and c.key not in ONLY_STOCK}
    if airlines or parts:
        # The planner's figure is for things as they are, so its factor is carried over instead.
        stated = {c.name for c in changes if c.key == "override"}
        own = {n: p if n in stated else replace(p, override=None) for n, p in fleet.parts.items()}
        fleet = replace(fleet, parts=own)
        other = Pool(with_assumed_units(fleet, as_of), as_of, pool.rewound_from)
    else:
        other = copy(pool)  # with the same families, and so the same runs
        other.fleet = fleet
    return _Case(name, other, frozenset(airlines), frozenset(parts))


def _factors(pool: Pool, settings: Settings) -> dict[str, float]:
    """By which each override multiplies its part's rates."""
    found: dict[str, float] = {}
    months = horizon(pool.calendar, settings)
    for parts in chosen_families(pool.fleet, replace(settings, part=())):
        if any(pool.fleet.parts[part].override is not None for part in parts):
            with runs_of(pool, settings, parts, months) as runs:
                found |= {model.part: model.factor for model in runs.family.models}
    return found


def _task(
    cases: list[_Case], settings: Settings, parts: tuple[str, ...], factors: dict[str, float]
) -> Any:
    """For the cases that have this family. Each says whether it needs runs of its own."""
    own = [
        case
        for case in cases
        if parts[0] in case.pool.fleet.parts
        and (settings.method == "classic" or case.pool.fleet.families[parts[0]] == parts)
    ]
    shares = own[0] is cases[0]
    changes = [
        (case.name, case.airlines, not shares or bool(case.parts & {*parts})) for case in own
    ]
    carried = [factors.get(part, 1.0) for part in parts]
    return parts, [brief(case.pool, settings, parts) for case in own], (changes, carried)


def _family(
    pools: list[Pool],
    settings: Settings,
    parts: tuple[str, ...],
    asked: tuple[list[tuple[str, frozenset[str], bool]], list[float]],
) -> list[Outcome]:
    base, found, (changes, factors) = pools[0], [], asked
    months = horizon(base.calendar, settings)
    for pool, (name, airlines, anew) in zip(pools, changes, strict=True):
        case, fleet = _Case(name, pool, airlines), pool.fleet
        try:
            if anew:
                found += _outcomes(case, settings, new_runs(pool, settings, parts, months, factors))
                continue
            with runs_of(base, settings, parts, months) as runs:
                futures: Futures = runs
                if case.airlines:
                    kept = fleet.airline_index(np.array(list(base.fleet.airlines), object))
                    kept[[name in case.airlines for name in base.fleet.airlines]] = -1
                    futures = _Spliced(
                        runs, new_runs(case.pool, settings, parts, months, factors), kept
                    )
                found += _outcomes(case, settings, futures)
        except TooManyRemovals:
            found += [Outcome(case.name, part) for part in parts]
    return found


def _outcomes(case: _Case, settings: Settings, futures: Futures) -> list[Outcome]:
    pool, family, found = case.pool, futures.family, []
    events = futures.removals_until(
        horizon(pool.calendar, settings), chosen_airlines(pool.fleet, settings)
    )
    removals = np.bincount(events.removed, events.units, len(family.parts)) / settings.runs
    for index, flows in enumerate(flows_of(pool, settings, futures)):
        terms, loop = loop_of(pool, settings, family, index, flows)
        level = size_of(loop, pool.fleet, settings.target).level * flows.pack
        listed = pool.fleet.parts[terms.part]
        price, repair = listed.unit_price, listed.repair_cost or 0
        lacking = max(level - terms.position, 0)
        mended = min(lacking, terms.mended(terms.unserviceable))
        to_own = to_run = None
        if price is not None:
            to_own = (lacking - mended) * price + (mended and terms.to_send(mended)) * repair
            within = days_of(flows.removals) <= flows.days
            lost = np.where(flows.expired, 1, terms.scrap_rate)
            each_costs = (1 - lost) * repair + lost * price * (terms.reorder & ~flows.superseded)
            to_run = float(each_costs[within].sum()) * flows.pack / settings.runs
        found.append(Outcome(case.name, terms.part, float(removals[index]), level, to_own, to_run))
    return found
