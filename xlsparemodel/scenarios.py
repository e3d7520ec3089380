"""Each scenario is the pipeline run on a changed fleet, with the same random draws."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace

from xlsparemodel import pipeline
from xlsparemodel.common.parallel import Each
from xlsparemodel.exposure.assumed_units import with_assumed_units
from xlsparemodel.exposure.family_pool import families_of
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.records import ONLY_STOCK
from xlsparemodel.fleet.scenarios import changed
from xlsparemodel.fleet.scope import scope_of
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.pipeline import FamilyInput, Outlook
from xlsparemodel.stock.plan import Plan
from xlsparemodel.stock.scenarios import Outcome, outcome_of


def scenario_outlooks(
    pool: Pool, inputs: Mapping[str, FamilyInput], settings: Settings, each: Each
) -> dict[str, Outlook]:
    if not pool.fleet.scenarios:
        return {}
    as_of, scope = settings.as_of, scope_of(pool.fleet, pool.calendar, settings)
    # An override is for things as they are, so the factor that it comes to is carried over.
    factors = {
        model.part: model.factor
        for parts in {
            pool.fleet.families[n] for n, p in pool.fleet.parts.items() if p.override is not None
        }
        for model in pipeline.runs_of(inputs[parts[0]], scope).family.models
    }
    outlooks = {}
    for name, changes in pool.fleet.scenarios.items():
        fleet = changed(pool.fleet, changes, as_of)
        if all(c.sheet == "Sites" or (c.key in ONLY_STOCK and c.name in inputs) for c in changes):
            case = copy(pool)  # no removal changes
            case.fleet = fleet
            outlooks[name] = pipeline.outlook(case, inputs, settings, each)
            continue
        stated = {change.name for change in changes if change.key == "override"}
        parts = {n: p if n in stated else replace(p, override=None) for n, p in fleet.parts.items()}
        case = Pool(
            with_assumed_units(replace(fleet, parts=parts), as_of), as_of, pool.rewound_from
        )
        given = pipeline.inputs_of(case, families_of(case), settings.method, each)
        outlooks[name] = pipeline.outlook(case, given, settings, each, factors)
    return outlooks


def outcomes_of(
    name: str, outlook: Outlook, plans: Mapping[str, Plan], settings: Settings
) -> list[Outcome]:
    """Of the chosen parts."""
    days = (settings.until - settings.as_of).days
    return [
        outcome_of(name, plans[part], float(result.outlook.by_month.expected[-1]), days)
        if result.outlook and part in plans
        else Outcome(name, part)
        for part, result in sorted(outlook.forecasts.items())
        if not settings.part or part in settings.part
    ]
