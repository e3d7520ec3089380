"""The analyses. Each runs the stages that it needs, and hands their results to its pages.

One list feeds the command line, the ribbon and the Python API. The pages are imported on first use,
so that a command loads only its own.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from xlsparemodel import pipeline
from xlsparemodel.backtest.cases import backtest, horizons_of, months_of
from xlsparemodel.backtest.cutoffs import cutoffs
from xlsparemodel.backtest.trust import past_years
from xlsparemodel.common.memory import seldom_collecting
from xlsparemodel.common.parallel import Runner
from xlsparemodel.fleet.records import Fleet
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.planning import plan_pool
from xlsparemodel.reading.settings_in_force import resolve_settings
from xlsparemodel.report.page import Report


@dataclass(frozen=True)
class Action:
    name: str  # the command
    label: str
    help: str

    @seldom_collecting()
    def run(
        self, fleet: Fleet, flags: Mapping[str, object], runner: Runner | None = None, **more: Any
    ) -> Report:
        """`more` is for the plan, which takes an earlier one."""
        with runner or Runner() as runner:
            report = _ANALYSES[self.name](fleet, resolve_settings(fleet, flags), runner, **more)
        return replace(report, indexed=self.name not in ("plan", "reliability"))


def _plan(fleet: Fleet, settings: Settings, runner: Runner, earlier: Any = None) -> Report:
    from xlsparemodel.report.plan.pages import build

    return build(plan_pool(fleet, settings, runner.each, tested=True), earlier)


def _stock(fleet: Fleet, settings: Settings, runner: Runner) -> Report:
    from xlsparemodel.report.stock.pages import build

    return build(plan_pool(fleet, settings, runner.each, tested=False))


def _forecast(fleet: Fleet, settings: Settings, runner: Runner) -> Report:
    from xlsparemodel.report.forecast.pages import build

    records = pipeline.records_of(fleet, settings)
    inputs = pipeline.inputs_of(records.pool, records.families, settings.method, runner.each)
    forecasts = pipeline.forecast(records.pool, inputs, records.settings, runner.each)
    cases, findings = past_years(records, runner.each), pipeline.findings_of(records)
    return build(records.pool, records.settings, findings, forecasts, cases)


def _backtest(fleet: Fleet, settings: Settings, runner: Runner) -> Report:
    from xlsparemodel.backtest.replay import replay
    from xlsparemodel.report.backtest.pages import build

    # All methods are compared on the same past, whichever one is set.
    records = pipeline.records_of(fleet, settings := replace(settings, method="auto"))
    days = cutoffs(records.pool, months_of(settings))
    cases = backtest(records, days, horizons_of(settings), each=runner.each)
    replayed = replay(records, runner.each)
    return build(records.pool, settings, pipeline.findings_of(records), cases, replayed)


def _reliability(fleet: Fleet, settings: Settings, runner: Runner) -> Report:
    from xlsparemodel.insight.reliability import reliability
    from xlsparemodel.report.reliability.pages import build

    records = pipeline.records_of(fleet, replace(settings, method="auto"))
    result = reliability(records, runner.each, runner.report)
    return build(records.pool, records.settings, pipeline.findings_of(records), result)


def _complaints(fleet: Fleet, settings: Settings, runner: Runner) -> Report:
    from xlsparemodel.insight.complaints.analysis import complaints
    from xlsparemodel.report.complaints.pages import build
    from xlsparemodel.report.page import most_charted

    records = pipeline.records_of(fleet, settings)
    result = complaints(records.pool, records.settings, most_charted(settings), runner.report)
    return build(records.pool, records.settings, result)


def _check(fleet: Fleet, settings: Settings, runner: Runner) -> Report:
    from xlsparemodel.report.check.pages import build

    records = pipeline.records_of(fleet, settings)
    return build(records.pool, records.settings, pipeline.findings_of(records))


_ANALYSES: dict[str, Callable[..., Report]] = {
    "plan": _plan,
    "forecast": _forecast,
    "backtest": _backtest,
    "stock": _stock,
    "reliability": _reliability,
    "complaints": _complaints,
    "check": _check,
}
ACTIONS = {
    action.name: action
    for action in (
        Action("plan", "Plan", "Make the monthly plan: what to do this week, and what it costs."),
        Action("forecast", "Forecast", "Forecast removals, and the day each stock runs out."),
        Action("backtest", "Backtest", "Test the forecast and its rivals on this pool's own past."),
        Action("stock", "Stock plan", "Plan the stock to hold, and what to repair or buy."),
        Action("reliability", "Reliability", "Report alerts, wear-out, airlines and rogue units."),
        Action("complaints", "Complaints", "List the removals that pilot complaints warn of."),
        Action("check", "Check data", "List every row that is dropped, merged or assumed about."),
    )
}
