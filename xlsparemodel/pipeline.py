"""The method, from a fleet's rows to its forecast and its stock plan.

Each stage is a plain function of its arguments. `each` runs one for every family of parts, and the
caller decides whether that is in turn, on all cores, or from memory.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from xlsparemodel.common.findings import Finding
from xlsparemodel.common.parallel import Each, in_turn
from xlsparemodel.demand.expendables import fit_expendables
from xlsparemodel.demand.model import PartModel
from xlsparemodel.demand.pool_priors import Priors
from xlsparemodel.exposure import assumptions
from xlsparemodel.exposure.family_pool import FamilyPool, families_of
from xlsparemodel.exposure.history import History, every_history, histories_of
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.calendar import MOST_MONTHS
from xlsparemodel.fleet.continued import located
from xlsparemodel.fleet.records import Fleet
from xlsparemodel.fleet.scope import Scope, chosen_families, scope_of
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.fleet.terms import service_level_of, shelf_terms, terms_of
from xlsparemodel.forecast.family import Family, TooManyRemovals
from xlsparemodel.forecast.predict import PartForecast, Shelf, predict
from xlsparemodel.forecast.rates import MONTHS, RUNS, SEED, SIMULATED, Rates, rates_of
from xlsparemodel.forecast.runs import Runs, simulate
from xlsparemodel.forecast.tally import steps_to
from xlsparemodel.methods import METHODS
from xlsparemodel.stock.allocation import allocate
from xlsparemodel.stock.curve import Policy
from xlsparemodel.stock.plan import PartSupply, Plan, plans_of, policy_of, supply_of, target_of


@dataclass(frozen=True)
class Records:
    """What every analysis starts from."""

    pool: Pool
    settings: Settings
    families: dict[str, FamilyPool]  # by part
    histories: dict[str, History]  # of the repairable parts


@dataclass(frozen=True)
class FamilyInput:
    """A family's own rows, and what the rest of the pool teaches it."""

    pool: FamilyPool
    priors: dict[str, Priors]
    expendables: list[PartModel]  # they are fitted all together


@dataclass(frozen=True)
class Outlook:
    """Each part's forecast and service curve. No target bears on them."""

    pool: Pool
    policy: Policy
    forecasts: dict[str, PartForecast]
    supplies: dict[str, PartSupply]
    problems: dict[str, str]  # why a part has no supply


def records_of(fleet: Fleet, settings: Settings) -> Records:
    pool, settings = METHODS[settings.method].prepare(fleet, settings)
    families = families_of(pool)
    return Records(pool, settings, families, every_history(families))


def findings_of(records: Records) -> list[Finding]:
    pool, settings = records.pool, records.settings
    of_method = METHODS[settings.method].findings(pool, records.histories, settings)
    found = assumptions.findings(pool, settings, of_method)
    return [located(finding, pool.fleet.continuations) for finding in found]


def inputs_of(
    pool: Pool, families: Mapping[str, FamilyPool], method: str, each: Each = in_turn
) -> dict[str, FamilyInput]:
    """By part. All parts teach, whichever are asked for."""
    priors, expendables = METHODS[method].priors(pool, families, each), fit_expendables(pool)
    return {
        part: FamilyInput(
            family,
            {member: priors[member] for member in family.parts if member in priors},
            [expendables[member] for member in family.parts if member in expendables],
        )
        for part, family in families.items()
    }


def fit(family: FamilyInput, scope: Scope) -> Family:
    pool = family.pool
    if family.expendables:
        return Family(family.expendables, pool.hourly_flying, scope.repair_rate, pool.shelves)
    histories = histories_of(pool)
    return METHODS[scope.method].fit(pool, histories, family.priors, scope)


def runs_of(family: FamilyInput, scope: Scope, factors: Sequence[float] = ()) -> Runs:
    overrides = [part.override for part in family.pool.fleet.parts.values()]
    return simulate(fit(family, scope), scope, overrides, factors)


def forecast_family(family: FamilyInput, scope: Scope, shelves: list[Shelf]) -> list[PartForecast]:
    return _predict(runs_of(family, scope), family, scope, shelves)


def forecast_and_rates(
    family: FamilyInput, scope: Scope, shelves: list[Shelf], factors: Sequence[float]
) -> tuple[list[PartForecast], list[Rates] | str]:
    """In place of the rates, why there are none."""
    runs = runs_of(family, scope, factors)
    forecasts = _predict(runs, family, scope, shelves)
    months = SIMULATED if METHODS[scope.method].fits_by_horizon else scope.months
    if (scope.seed, scope.runs, scope.months) != (SEED, RUNS, months):
        runs = runs_of(family, replace(scope, seed=SEED, runs=RUNS, months=months), factors)
    try:
        return forecasts, rates_of(runs, scope.airlines)
    except TooManyRemovals as reason:
        return forecasts, f"Not planned: {reason}."


def forecast(
    pool: Pool, inputs: Mapping[str, FamilyInput], settings: Settings, each: Each = in_turn
) -> list[PartForecast]:
    """Of the chosen parts."""
    scope = scope_of(pool.fleet, pool.calendar, settings)
    jobs = (
        (inputs[parts[0]], scope, [_shelf(pool.fleet, settings, part) for part in parts])
        for parts in chosen_families(pool.fleet, settings)
    )
    results = chain.from_iterable(each(forecast_family, jobs))
    return [result for result in results if not settings.part or result.part in settings.part]


def outlook(
    pool: Pool,
    inputs: Mapping[str, FamilyInput],
    settings: Settings,
    each: Each = in_turn,
    factors: Mapping[str, float] | None = None,
) -> Outlook:
    """Of every part in `inputs`, since a part's level depends on the others'."""
    fleet, scope = pool.fleet, scope_of(pool.fleet, pool.calendar, settings)
    families = sorted({fleet.families[part] for part in inputs})
    jobs = (
        (
            inputs[parts[0]],
            scope,
            [_shelf(fleet, settings, part) for part in parts],
            [(factors or {}).get(part, 1.0) for part in parts],
        )
        for parts in families
    )
    forecasts, rates, problems = dict[str, PartForecast](), dict[str, Rates](), dict[str, str]()
    for parts, (predicted, rated) in zip(families, each(forecast_and_rates, jobs), strict=True):
        forecasts |= dict(zip(parts, predicted, strict=True))
        if isinstance(rated, str):
            problems |= dict.fromkeys(parts, rated)
        else:
            rates |= dict(zip(parts, rated, strict=True))
    policy = policy_of(fleet, settings)
    days = pool.calendar.days(np.append(0, steps_to(scope.months)[:MONTHS]))
    given = (
        (rates[p], shelf_terms(fleet, settings, p), policy, days, scope.confidence) for p in rates
    )
    supplies = dict(zip(rates, each(supply_of, given), strict=True))
    return Outlook(pool, policy, forecasts, supplies, problems)


def plan(given: Outlook, settings: Settings) -> dict[str, Plan]:
    """By part. This is the only stage that the targets and the Budget bear on."""
    supplies, parts = list(given.supplies.values()), given.pool.fleet.parts
    targets = [target_of(parts[s.terms.part], s.terms.expendable, settings) for s in supplies]
    levels = allocate([supply.curve for supply in supplies], targets)
    plans = plans_of(supplies, targets, levels, parts, given.policy, settings.budget)
    return dict(zip(given.supplies, plans, strict=True))


def _predict(
    runs: Runs, family: FamilyInput, scope: Scope, shelves: list[Shelf]
) -> list[PartForecast]:
    far = None
    if METHODS[scope.method].fits_by_horizon:  # stock is followed until the contracts end
        far = runs_of(family, replace(scope, months=MOST_MONTHS))
    return predict(runs, family.pool.fleet, scope, shelves, far)


def _shelf(fleet: Fleet, settings: Settings, part: str) -> Shelf:
    terms, level = terms_of(fleet, settings, part), service_level_of(fleet.parts[part], settings)
    free = max(terms.serviceable - terms.backorders, 0)
    return Shelf(terms.serviceable, terms.stock_source, METHODS[settings.method].marks(free, level))
