"""Forecasts for formulas: the ribbon's own, computed once for many cells."""

from dataclasses import replace
from functools import partial

import numpy as np

from xlsparemodel import pipeline
from xlsparemodel.common.parallel import Runner
from xlsparemodel.demand.model import PartModel
from xlsparemodel.excel.formulas.cell_calls import NoAnswer
from xlsparemodel.excel.formulas.named_fleets import NamedFleet
from xlsparemodel.fleet.records import Ints
from xlsparemodel.fleet.scope import chosen_families, scope_of
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.fleet.terms import service_level_of
from xlsparemodel.forecast.family import TooManyRemovals
from xlsparemodel.forecast.predict import PartForecast
from xlsparemodel.forecast.tally import tally
from xlsparemodel.methods import METHODS
from xlsparemodel.report.caveats import no_basis
from xlsparemodel.stock.plan import Plan

# A longer run leaves the earlier months as they were, so a few horizons serve every cell.
HORIZONS = (36, 144, 600)


def removals(held: NamedFleet, settings: Settings, part: str) -> Ints:
    """Each run's removals of the part over the settings' months."""
    assert settings.months
    pool, months = held.pool, settings.months
    (parts,) = chosen_families(pool.fleet, settings)

    def simulate(ahead: int) -> Ints | str:
        try:
            scope = replace(scope_of(pool.fleet, pool.calendar, settings), months=ahead)
            counts = tally(pipeline.runs_of(held.inputs[part], scope), ahead, scope.airlines)
        except TooManyRemovals as reason:
            return f"Not forecast: {reason}."
        return counts.removed.astype(np.int32)

    longer = [h for h in HORIZONS if h > months and not METHODS[settings.method].fits_by_horizon]
    known = [h for h in longer if held.knows(("removals", parts, settings.airline, h))]
    for ahead in (*(known or longer)[:1], months):
        key = ("removals", parts, settings.airline, ahead)
        counts = held.remember(key, partial(simulate, ahead))
        if not isinstance(counts, str):
            return counts[parts.index(part), :, months - 1]
    raise NoAnswer(counts)


def forecasts(held: NamedFleet, settings: Settings) -> list[PartForecast]:
    key = "forecast", settings, settings.source["service_level"]

    def compute() -> list[PartForecast]:
        with Runner() as runner:
            return pipeline.forecast(held.pool, held.inputs, settings, runner.each)

    return held.remember(key, compute)


def require_basis(held: NamedFleet, settings: Settings) -> None:
    if reason := no_basis(held.pool, settings):
        raise NoAnswer(reason)


def forecast_of(held: NamedFleet, settings: Settings) -> PartForecast:
    """For the settings' one part."""
    require_basis(held, settings)
    (result,) = forecasts(held, settings)
    if result.problem:
        raise NoAnswer(result.problem)
    return result


def plan_of(held: NamedFleet, settings: Settings) -> Plan:
    """For the settings' one part. Given its own service level or TAT, it is planned alone."""
    require_basis(held, settings)
    (part,), fleet = settings.part, held.pool.fleet
    if service_level_of(fleet.parts[part], settings) == 1:
        raise NoAnswer("No stock makes a service level of 100% certain. Give one below 100%.")
    flags = tuple(settings.source[name] == "flag" for name in ("service_level", "tat_days"))
    inputs, settings = held.inputs, replace(settings, part=held.records.settings.part)
    if any(flags):
        inputs = {member: inputs[member] for member in fleet.families[part]}
        settings = replace(settings, lowest_service_level=1, budget=None)

    def compute() -> tuple[dict[str, Plan], dict[str, str]]:
        with Runner() as runner:
            outlook = pipeline.outlook(held.pool, inputs, settings, runner.each)
        return pipeline.plan(outlook, settings), outlook.problems

    plans, problems = held.remember(("plans", settings, flags, any(flags) and part), compute)
    if part in problems:
        raise NoAnswer(problems[part])
    return plans[part]


def model_of(held: NamedFleet, settings: Settings, part: str) -> PartModel:
    scope, given = scope_of(held.pool.fleet, held.pool.calendar, settings), held.inputs[part]
    family = held.remember(("models", given.pool.parts), lambda: pipeline.fit(given, scope))
    return family.models[family.parts.index(part)]
