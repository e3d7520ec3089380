"""The worksheet functions, under their lower-case names. Their help is in functions.py.

Called from Python they raise InputError; in a cell they give an Excel error with that reason.
"""

from datetime import date
from typing import Any

import numpy as np

from xlsparemodel.common.findings import InputError
from xlsparemodel.excel import layout
from xlsparemodel.excel.formulas import costs, forecasts
from xlsparemodel.excel.formulas.arguments import one_part, optional, probability_of, required
from xlsparemodel.excel.formulas.cell_calls import NoAnswer, Rows, exposed, for_cells, grid_of
from xlsparemodel.excel.formulas.fleet_ranges import identify
from xlsparemodel.excel.formulas.life_data import fit_rows
from xlsparemodel.excel.formulas.named_fleets import find, hold
from xlsparemodel.excel.formulas.trend import trend_rows
from xlsparemodel.excel.functions import CELL_PREFIX, DEMAND_SHEETS, FUNCTIONS, SHELF_SHEETS
from xlsparemodel.exposure.mtbur import hours_and_removals
from xlsparemodel.fleet.scope import chosen_airlines
from xlsparemodel.fleet.supply import POOL
from xlsparemodel.forecast.intervals import quantiles
from xlsparemodel.reading.cells import is_blank
from xlsparemodel.reading.values.spellings import match, suggest
from xlsparemodel.report import prose
from xlsparemodel.report.columns import month_ends
from xlsparemodel.report.forecast import tables
from xlsparemodel.report.page import Table
from xlsparemodel.report.plan import sentences
from xlsparemodel.report.stock.actions import actions
from xlsparemodel.stock.moves import site_levels
from xlsparemodel.stock.steps import units_of


@exposed
def spare_fleet(
    removals: Any = None,
    sn_list: Any = None,
    airlines: Any = None,
    pn: Any = None,
    utilisation: Any = None,
    settings: Any = None,
    mapping: Any = None,
    consumption: Any = None,
    applicability: Any = None,
    orders: Any = None,
    sites: Any = None,
    site_stock: Any = None,
    repairs: Any = None,
) -> str:
    ranges = [removals, sn_list, airlines, pn, utilisation, settings, mapping]
    ranges += [consumption, applicability, orders, sites, site_stock, repairs]
    return hold(identify([grid_of("", cells) for cells in ranges]))


@exposed
def spare_removals(
    fleet: Any, part: Any, months: Any, probability: Any = None, airline: Any = None
) -> float:
    held, chance = find(fleet, DEMAND_SHEETS), probability_of(probability)
    months = required("months", months, "whole", 0, 600)
    part, settings = one_part(held, part, months=months or 1, airline=airline)
    forecasts.require_basis(held, settings)
    if months == 0:  # so that a month's removals are a difference from the first month on
        return 0.0
    counts = forecasts.removals(held, settings, part)
    return float(counts.mean() if chance is None else quantiles(counts, chance)[0])


@exposed
def spare_forecast(fleet: Any, part: Any = None, months: Any = None, airline: Any = None) -> Rows:
    held = find(fleet, SHELF_SHEETS if is_blank(part) else DEMAND_SHEETS)
    if is_blank(part):
        settings = held.settings(months=months, airline=airline)
        results = forecasts.forecasts(held, settings)
        rows = [tables.summary_row(held.pool, settings, result) for result in results]
        rows.sort(key=tables.urgency)
        return _spill(Table(None, tables.SUMMARY, rows))
    _, settings = one_part(held, part, months=months, airline=airline)
    dates = month_ends(held.pool, settings)
    return _spill(tables.by_month([forecasts.forecast_of(held, settings)], dates))


@exposed
def spare_out_of_stock(fleet: Any, part: Any, stock: Any = None, probability: Any = None) -> date:
    held = find(fleet, SHELF_SHEETS if is_blank(stock) else DEMAND_SHEETS)
    chance = probability_of(probability) or 0.5
    _, settings = one_part(held, part, stock=stock)
    outlook = forecasts.forecast_of(held, settings).outlook
    assert outlook
    (day,) = tables.dates_at(held.pool, outlook.out_of_stock, chance)
    if day is None:
        lasts = np.isinf(outlook.out_of_stock).mean()
        raise NoAnswer(f"The stock lasts until the contracts end, in {lasts:.1%} of runs.")
    return day


@exposed
def spare_stock_level(
    fleet: Any, part: Any, service_level: Any = None, tat_days: Any = None
) -> int:
    held = find(fleet)
    part, settings = one_part(held, part, service_level=service_level, tat_days=tat_days)
    return forecasts.plan_of(held, settings).level


@exposed
def spare_site_level(fleet: Any, part: Any, site: Any) -> int:
    held = find(fleet)
    plan = forecasts.plan_of(held, one_part(held, part)[1])
    levels = {own.site: own.level for own in site_levels(plan.position, plan.level)} or {
        POOL: plan.level
    }
    if (name := match(typed := required("site", site, "text"), levels)) is None:
        raise InputError(f'site: "{typed}" is not on the Sites sheet. {suggest(typed, levels)}')
    return levels[name]


@exposed
def spare_next_action(fleet: Any, part: Any) -> str:
    held = find(fleet)
    rows = actions(held.pool, [forecasts.plan_of(held, one_part(held, part)[1])]).rows
    return next(
        (f"By {prose.day(r['by'])}, {sentences.action(r)}. {r['why']}" for r in rows),
        "Nothing to do.",
    )


@exposed
def spare_buy(fleet: Any, part: Any) -> int:
    held = find(fleet)
    steps = forecasts.plan_of(held, one_part(held, part)[1]).steps
    return units_of(steps, "buy")


@exposed
def spare_year_cost(fleet: Any, figure: Any = None) -> float:
    return costs.year_cost(find(fleet), figure)


@exposed
def spare_hour_cost(fleet: Any, airline: Any, figure: Any = None) -> float:
    held = find(fleet)
    names = held.settings(airline=required("airline", airline, "name")).airline
    if len(names) != 1:
        raise InputError("airline: give one airline, and fill the formula down for more.")
    return costs.hour_cost(held, names[0], figure)


@exposed
def spare_survival(fleet: Any, part: Any, hours: Any, age: Any = None) -> float:
    held = find(fleet, DEMAND_SHEETS)
    hours, age = required("hours", hours, "hours"), optional("age", age, "hours") or 0.0
    part, settings = one_part(held, part)
    if part in held.pool.fleet.expendables:
        raise NoAnswer("A part known from Consumption has no lifetime.")
    model = forecasts.model_of(held, settings, part)
    # A unit from the shelf: repaired at the repair rate, else new.
    shares = np.array([1 - settings.repair_rate, settings.repair_rate])
    ages = np.array([age, age + hours])
    flying = np.array([model.survival(ages, repaired) for repaired in (False, True)])
    if dead := model.dead_on_fitting:
        flying[:, ages > 0] *= dead[1] / sum(dead)
    now, later = shares @ flying
    if now < 1e-12:
        raise NoAnswer(f"age: by this part's model no unit reaches {age:,.0f} hours.")
    return float(later / now)


@exposed
def spare_mtbur(fleet: Any, part: Any, airline: Any = None) -> float:
    held = find(fleet, DEMAND_SHEETS)
    part, settings = one_part(held, part, airline=airline)
    airlines = chosen_airlines(held.pool.fleet, settings)
    if part in held.pool.fleet.expendables:
        raise NoAnswer("A part known from Consumption has no MTBUR.")
    hours, removals = held.remember(
        ("mtbur", part, settings.airline),
        lambda: hours_and_removals(held.records.histories[part], airlines),
    )
    if not (hours and removals):
        raise NoAnswer(
            f"There is no MTBUR: {removals:,} unscheduled removals in {hours:,.0f} hours."
        )
    return hours / removals


@exposed
def spare_fit(
    hours: Any,
    failed: Any = None,
    model: Any = None,
    method: Any = None,
    counts: Any = None,
    entry: Any = None,
) -> Rows:
    return fit_rows(hours, failed, model, method, counts, entry)


@exposed
def spare_trend(times_between_failures: Any) -> Rows:
    return trend_rows(times_between_failures)


def _spill(table: Table) -> Rows:
    """With its header. A blank is empty text, since Excel would show nothing as 0."""
    rows = [["" if value is None else value for value in row] for row in layout.cells(table)]
    return [[column.title for column in table.columns], *rows]


for _name in (function.name.lower() for function in FUNCTIONS):
    globals()[CELL_PREFIX + _name] = for_cells(globals()[_name])
