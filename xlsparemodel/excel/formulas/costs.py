"""The Money tab's figures for formulas."""

from typing import Any

from xlsparemodel.common.parallel import Runner
from xlsparemodel.excel.formulas.cell_calls import NoAnswer
from xlsparemodel.excel.formulas.forecasts import require_basis
from xlsparemodel.excel.formulas.named_fleets import NamedFleet
from xlsparemodel.fleet.settings import Setting
from xlsparemodel.fleet.supply import BASE
from xlsparemodel.planning import plan_pool
from xlsparemodel.reading.sheets.settings_sheet import parse_setting
from xlsparemodel.report.page import Row
from xlsparemodel.report.plan.money import confidence_of, year_row


def year_cost(held: NamedFleet, figure: Any) -> float:
    return _figure(_costs(held)[0], figure)


def hour_cost(held: NamedFleet, airline: str, figure: Any) -> float:
    if (row := _costs(held)[1].get(airline)) is None:
        raise NoAnswer(f"The plan has no flying of {airline} to cost.")
    return _figure(row, figure)


def _figure(row: Row, figure: Any) -> float:
    choice = Setting("figure", "figure", "choice", "", choices=tuple(row))
    return row[parse_setting(choice, figure, "figure") or "total"]


def _costs(held: NamedFleet) -> tuple[Row, dict[str, Row]]:
    """The year's, and each airline's."""
    require_basis(held, held.records.settings)

    def compute() -> tuple[Row, dict[str, Row]]:
        with Runner() as runner:
            whole = plan_pool(held.fleet, held.settings(), runner.each, tested=True)
        airlines = {}
        for one in (one for one in whole.contracts if one.scenario == BASE):
            low, high = one.range(confidence_of(whole.settings))
            shares = {"repairs": one.repairs, "scrap": one.scrap, "holding": one.holding}
            airlines[one.company] = shares | {"total": one.cost, "low": low, "high": high}
        return year_row(whole), airlines

    return held.remember("costs", compute)
