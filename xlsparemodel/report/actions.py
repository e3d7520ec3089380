"""The analyses. One list feeds the command line, the ribbon and the Python API."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from typing import Any

from xlsparemodel.common.memory import seldom_collecting
from xlsparemodel.common.parallel import Progress, hire_ahead, one_crew, running_on
from xlsparemodel.exposure.rewind import pool_on
from xlsparemodel.fleet.records import Fleet
from xlsparemodel.reading.settings_in_force import resolve_settings
from xlsparemodel.report.page import Report

_IN_WORKERS = ("plan", "forecast", "backtest", "stock")
MANY_ROWS = 50_000  # checking them takes long enough for a worker to start meanwhile


@dataclass(frozen=True)
class Action:
    name: str  # the command, and the module in this folder whose `build` makes its pages
    label: str
    help: str

    def expect(self, rows: int) -> None:
        """Before so many rows are checked, within `one_crew`."""
        if self.name in _IN_WORKERS and rows >= MANY_ROWS:
            hire_ahead(partial(_get_ready, self.name))

    @seldom_collecting()
    def run(
        self,
        fleet: Fleet,
        flags: Mapping[str, object],
        progress: Progress | None = None,
        **more: Any,
    ) -> Report:
        """`more` is for the plan, which takes an earlier one."""
        settings = resolve_settings(fleet, flags)
        # The backtest compares all methods, on the same past whichever one is set.
        method = "auto" if self.name == "backtest" else settings.method
        pool = pool_on(fleet, settings.as_of, method)
        build = _pages(self.name).build
        with one_crew():
            report = build(pool, settings, progress and running_on(progress), **more)
        return replace(report, indexed=self.name != "plan")


def _pages(name: str) -> Any:
    return import_module(f"{__package__}.{name}.pages")


def _get_ready(name: str) -> None:
    _pages(name)
    import_module("xlsparemodel.forecast.kernels")


ACTIONS = {
    action.name: action
    for action in (
        Action("plan", "Plan", "Make the monthly plan: what to do this week, and what it costs."),
        Action("forecast", "Forecast", "Forecast removals, and the day each stock runs out."),
        Action("backtest", "Backtest", "Test the forecast and its rivals on this pool's own past."),
        Action("stock", "Stock plan", "Plan the stock to hold, and what to repair or buy."),
        Action("reliability", "Reliability", "Explain wear-out, trends, airlines and rogue units."),
        Action("complaints", "Complaints", "List the removals that pilot complaints warn of."),
        Action("check", "Check data", "List every row that is dropped, merged or assumed about."),
    )
}
