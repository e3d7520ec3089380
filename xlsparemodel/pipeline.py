"""The method, from a fleet's rows to its forecast and its stock plan.

Each stage is a plain function of its arguments. `each` runs one for every family of parts, and the
caller decides whether that is in turn, on all cores, or from memory.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from xlsparemodel.common.findings import Finding
from xlsparemodel.common.parallel import Each, in_turn
from xlsparemodel.demand.expendables import fit_expendables
from xlsparemodel.demand.model import PartModel
from xlsparemodel.demand.pool_priors import Priors
from xlsparemodel.exposure import assumptions
from xlsparemodel.exposure.assumed_units import with_assumed_units
from xlsparemodel.exposure.family_pool import FamilyPool, families_of
from xlsparemodel.exposure.history import History, every_history, histories_of
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.calendar import MOST_MONTHS
from xlsparemodel.fleet.records import Fleet, Part
from xlsparemodel.fleet.scenarios import changed
from xlsparemodel.fleet.scope import Scope, chosen_families, scope_of
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.fleet.supply import BASE
from xlsparemodel.fleet.terms import terms_of
from xlsparemodel.forecast.family import Family
from xlsparemodel.forecast.predict import PartForecast, Shelf, predict
from xlsparemodel.forecast.runs import Runs, simulate
from xlsparemodel.methods import METHODS
from xlsparemodel.stock.plan import FamilyTerms, Plan, family_plans, family_terms
from xlsparemodel.stock.scenarios import Outcome, outcomes_of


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


def records_of(fleet: Fleet, settings: Settings) -> Records:
    pool, settings = METHODS[settings.method].prepare(fleet, settings)
    families = families_of(pool)
    return Records(pool, settings, families, every_history(families))


def findings_of(records: Records) -> list[Finding]:
    pool, settings = records.pool, records.settings
    of_method = METHODS[settings.method].findings(pool, records.histories, settings)
    return assumptions.findings(pool, settings, of_method)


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
    return forecast_from(runs_of(family, scope), family, scope, shelves)


def forecast_from(
    runs: Runs, family: FamilyInput, scope: Scope, shelves: list[Shelf]
) -> list[PartForecast]:
    far = None
    if METHODS[scope.method].fits_by_horizon:  # stock is followed until the contracts end
        far = runs_of(family, replace(scope, months=MOST_MONTHS))
    return predict(runs, family.pool.fleet, scope, shelves, far)


def forecast(
    pool: Pool, inputs: Mapping[str, FamilyInput], settings: Settings, each: Each = in_turn
) -> list[PartForecast]:
    scope = scope_of(pool.fleet, pool.calendar, settings)
    jobs = (
        (inputs[parts[0]], scope, list(shelves_of(pool.fleet, settings, parts)))
        for parts in chosen_families(pool.fleet, settings)
    )
    results = chain.from_iterable(each(forecast_family, jobs))
    return [result for result in results if not settings.part or result.part in settings.part]


def shelves_of(fleet: Fleet, settings: Settings, parts: tuple[str, ...]) -> Iterator[Shelf]:
    for terms in (terms_of(fleet, settings, part) for part in parts):
        marks = METHODS[settings.method].marks(terms.serviceable, terms.service_level)
        yield Shelf(terms.serviceable, terms.stock_source, marks)


@dataclass(frozen=True)
class PoolPlan:
    forecasts: list[PartForecast]
    plans: list[Plan]
    problems: dict[str, str]  # by part, why it has no plan


def plan_family(
    family: FamilyInput, scope: Scope, shelves: list[Shelf], terms: FamilyTerms, to_the_end: bool
) -> tuple[list[PartForecast], list[Plan] | str]:
    runs = runs_of(family, scope)
    plans = family_plans(
        runs, runs if to_the_end else None, family.pool.past.calendar, scope, terms
    )
    return forecast_from(runs, family, scope, shelves), plans


def plan(
    records: Records,
    inputs: Mapping[str, FamilyInput],
    each: Each = in_turn,
    to_the_end: bool = False,
) -> PoolPlan:
    pool, settings = records.pool, records.settings
    scope, families = (
        scope_of(pool.fleet, pool.calendar, settings),
        chosen_families(pool.fleet, settings),
    )
    jobs = (
        (
            inputs[parts[0]],
            scope,
            list(shelves_of(pool.fleet, settings, parts)),
            family_terms(pool, records.histories, settings, parts),
            to_the_end,
        )
        for parts in families
    )
    result, chosen = PoolPlan([], [], {}), set(settings.part or pool.fleet.parts)
    for parts, (forecasts, plans) in zip(families, each(plan_family, jobs), strict=True):
        result.forecasts.extend(forecast for forecast in forecasts if forecast.part in chosen)
        if isinstance(plans, str):
            result.problems.update({part: plans for part in parts if part in chosen})
        else:
            result.plans.extend(plan for plan in plans if plan.terms.part in chosen)
    return result


def scenarios(records: Records, inputs: Mapping[str, FamilyInput], each: Each) -> list[Outcome]:
    """The base case first. All meet the same random draws."""
    pool, settings, as_of = records.pool, records.settings, records.settings.as_of
    if not pool.fleet.scenarios:
        return []
    scope, factors = scope_of(pool.fleet, pool.calendar, settings), dict[str, float]()
    for parts in set(pool.fleet.families.values()):
        if any(pool.fleet.parts[part].override is not None for part in parts):
            factors |= {m.part: m.factor for m in runs_of(inputs[parts[0]], scope).family.models}
    outcomes = []
    for name, changes in {BASE: (), **pool.fleet.scenarios}.items():
        fleet = changed(pool.fleet, changes, as_of)
        # The planner's figure is for things as they are, so its factor is carried over instead.
        stated = {change.name for change in changes if change.key == "override"}
        listed = {
            n: p if n in stated else replace(p, override=None) for n, p in fleet.parts.items()
        }
        case = Pool(
            with_assumed_units(replace(fleet, parts=listed), as_of), as_of, pool.rewound_from
        )
        given = inputs_of(case, families_of(case), settings.method, each)
        jobs = (
            (
                name,
                given[parts[0]],
                scope_of(case.fleet, case.calendar, settings),
                family_terms(case, {}, settings, parts),
                [listed[part] for part in parts],
                [factors.get(part, 1.0) for part in parts],
            )
            for parts in chosen_families(case.fleet, settings)
        )
        outcomes += sorted(chain.from_iterable(each(_outcomes, jobs)), key=lambda one: one.part)
    return [one for one in outcomes if not settings.part or one.part in settings.part]


def _outcomes(
    name: str,
    family: FamilyInput,
    scope: Scope,
    terms: FamilyTerms,
    listed: list[Part],
    factors: list[float],
) -> list[Outcome]:
    runs = runs_of(family, scope, factors)
    return outcomes_of(name, runs, family.pool.past.calendar, scope, terms, listed)
