"""All that the plan's pages show. What no target bears on is kept whole for the next click."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from xlsparemodel import pipeline
from xlsparemodel.backtest.cases import Case
from xlsparemodel.backtest.trust import past_years
from xlsparemodel.common import memory
from xlsparemodel.common.digest import digest
from xlsparemodel.common.findings import Finding
from xlsparemodel.common.parallel import Each
from xlsparemodel.exposure.mtbur import mtbur_of
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.records import Fleet
from xlsparemodel.fleet.settings import SETTINGS, Settings
from xlsparemodel.fleet.supply import BASE
from xlsparemodel.forecast.predict import PartForecast
from xlsparemodel.methods import METHODS
from xlsparemodel.money.campaigns import Campaign, campaigns_of
from xlsparemodel.money.contracts import Contract, contracts_of
from xlsparemodel.money.spending import Spending, spending_of
from xlsparemodel.money.together import shared_variance
from xlsparemodel.pipeline import Outlook
from xlsparemodel.scenarios import outcomes_of, scenario_outlooks
from xlsparemodel.stock.plan import Plan
from xlsparemodel.stock.poisson import Poisson, poisson_of
from xlsparemodel.stock.scenarios import Outcome

LEVELS = "service_level", "no_go_level", "go_if_level"


@dataclass(frozen=True)
class PoolPlan:
    """Of the chosen parts."""

    pool: Pool
    settings: Settings
    findings: list[Finding]
    forecasts: dict[str, PartForecast]
    plans: list[Plan]
    problems: dict[str, str]  # why a part has no plan
    poisson: dict[str, Poisson]
    scenarios: list[Outcome]
    past_years: list[Case]
    campaigns: list[Campaign]
    contracts: list[Contract]

    @cached_property
    def spending(self) -> Spending:
        together = shared_variance(self.past_years, self.settings.method)
        return spending_of(self.plans, self.campaigns, together)


@dataclass(frozen=True)
class _BeforeTargets:
    months: int | None  # as the method takes them
    outlook: Outlook
    scenarios: dict[str, Outlook]
    findings: list[Finding]
    poisson: dict[str, Poisson]
    past_years: list[Case]
    campaigns: list[Campaign]


def plan_pool(fleet: Fleet, settings: Settings, each: Each, tested: bool) -> PoolPlan:
    """With `tested`, the forecast is also tried on the last years, and customers are costed."""
    plain = _without_targets(settings)
    key = digest(replace(fleet, given={}), plain, tested)
    before = memory.recall(key, lambda: _before_targets(fleet, plain, each, tested))
    outlook, settings = before.outlook, replace(settings, months=before.months)
    chosen = set(settings.part or outlook.pool.fleet.parts)
    problems = {part: why for part, why in outlook.problems.items() if part in chosen}
    cases = {BASE: outlook, **before.scenarios}
    # A scenario shows what it needs, not what a Budget pays for.
    unlimited = replace(settings, budget=None)
    needed = {name: pipeline.plan(case, unlimited) for name, case in cases.items()}
    plans = needed[BASE] if settings.budget is None else pipeline.plan(outlook, settings)
    together, outcomes, contracts = shared_variance(before.past_years, settings.method), [], []
    for name, case in cases.items():
        outcomes += outcomes_of(name, case, needed[name], settings) if before.scenarios else []
        if tested and (starts := _customers(case.pool, name)):
            given = [*needed[name].values()], starts, before.campaigns, together
            contracts += contracts_of(name, case.pool, *given, settings, each)
    return PoolPlan(
        outlook.pool,
        settings,
        before.findings
        + [Finding("error", "Removals", None, w, part=p) for p, w in problems.items()],
        {part: result for part, result in outlook.forecasts.items() if part in chosen},
        [plan for part, plan in plans.items() if part in chosen],
        problems,
        before.poisson,
        outcomes,
        before.past_years,
        [campaign for campaign in before.campaigns if campaign.shelf in chosen],
        contracts,
    )


def _customers(pool: Pool, scenario: str) -> dict[str, int]:
    """Those to cost, each with the month of its last change: all today's, or a scenario's own."""
    if scenario == BASE:
        return dict.fromkeys(pool.fleet.airlines, 0)
    months: dict[str, int] = {}
    for change in pool.fleet.scenarios[scenario]:
        if name := {"Airlines": change.name, "Applicability": change.key}.get(change.sheet):
            month = round(pool.calendar.start_of(change.start)) if change.start else 0
            months[name] = max(months.get(name, 0), month)
    return months


def _without_targets(settings: Settings) -> Settings:
    names = ["budget", "lowest_service_level"]
    names += () if METHODS[settings.method].out_of_stock_by_level else LEVELS
    defaults: dict[str, Any] = {s.name: s.default for s in SETTINGS if s.name in names}
    return replace(settings, **defaults, source=settings.source | dict.fromkeys(names, "default"))


def _before_targets(fleet: Fleet, settings: Settings, each: Each, tested: bool) -> _BeforeTargets:
    records = pipeline.records_of(fleet, settings)
    pool, settings = records.pool, records.settings
    inputs = pipeline.inputs_of(pool, records.families, settings.method, each)
    outlook = pipeline.outlook(pool, inputs, settings, each)
    poisson = {
        part: poisson_of(pool, settings, outlook.supplies[part].terms, mtbur)
        for part, history in records.histories.items()
        if part in outlook.supplies and (mtbur := mtbur_of(history))
    }
    return _BeforeTargets(
        settings.months,
        outlook,
        scenario_outlooks(pool, inputs, settings, each),
        pipeline.findings_of(records),
        poisson,
        past_years(records, each) if tested else [],
        campaigns_of(pool, inputs, settings, each) if tested else [],
    )
