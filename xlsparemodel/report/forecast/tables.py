"""The forecast's tables."""

from datetime import date

import numpy as np

from xlsparemodel.backtest.trust import Trust
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.records import Floats
from xlsparemodel.fleet.scope import chosen_airlines, horizon
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.forecast.intervals import quantiles
from xlsparemodel.forecast.one_year import Cause
from xlsparemodel.forecast.predict import PartForecast
from xlsparemodel.methods import METHODS
from xlsparemodel.report import prose
from xlsparemodel.report.columns import EXPECTED, PART, RANGE, spread_at, spread_rows
from xlsparemodel.report.page import Column, Row, Table

SUMMARY = [
    PART,
    Column("description", "Description"),
    Column("installed", "Installed", "count"),
    Column("stock", "Stock", "count"),
    Column("out_of_stock", "Out of stock", "date", "lasts"),
    Column("out_of_stock_low", "Earliest", "date", "lasts"),
    Column("out_of_stock_high", "Latest", "date", "lasts"),
    Column("chance_stock_lasts", "Chance stock lasts", "chance"),
    *EXPECTED,
    Column("planned", "Of which planned", "mean"),
    Column("basis", "Rests on"),
    Column("note", "Note"),
]
# Not in SPARE_FORECAST: a wider table would spill into the cells beside a saved formula.
TRUST = [Column("trust", "Trust"), Column("past_error", "Past error", "chance")]
DETAIL = [
    PART,
    EXPECTED[0],
    Column("failures", "Failures", "mean"),
    Column("scheduled", "Scheduled", "mean"),
    Column("life_limit", "At life limit", "mean"),
    Column("mean_low", "Simulation error: mean from", "mean"),
    Column("mean_high", "Simulation error: mean to", "mean"),
    Column("service_level_lost", "Service level lost", "date", "holds"),
    Column("last_contract_end", "Last contract ends", "date"),
    Column("stock_source", "Stock from"),
]


def dates_at(pool: Pool, times: Floats, *probabilities: float) -> list[date | None]:
    found = quantiles(times, *probabilities).tolist()
    return [pool.calendar.day(time) if time < np.inf else None for time in found]


def summary_row(pool: Pool, settings: Settings, result: PartForecast) -> Row:
    row: Row = dict.fromkeys(column.key for column in (*SUMMARY, *DETAIL))
    row |= {
        "part": result.part,
        "description": pool.fleet.parts[result.part].description,
        "installed": result.installed,
        "stock": result.stock,
        "stock_source": result.stock_source,
        "last_contract_end": pool.calendar.day(result.end) if result.end > 0 else None,
        "basis": result.evidence.basis,
        "rung": result.evidence.rung,
        "note": _note(pool, result),
        "problem": result.problem or None,
    }
    if not (outlook := result.outlook):
        return row
    tail = (1 - settings.confidence) / 2
    median, early, late = dates_at(pool, outlook.out_of_stock, 0.5, tail, 1 - tail)
    if METHODS[settings.method].one_sided and late is None:
        (early,) = dates_at(pool, outlook.out_of_stock, 2 * tail)
    row |= spread_at(outlook.by_month, -1)
    return row | {
        "out_of_stock": median,
        "out_of_stock_low": early,
        "out_of_stock_high": late,
        "chance_stock_lasts": float(np.isinf(outlook.out_of_stock).mean()),
        "failures": outlook.by_cause[Cause.FAILURE],
        "scheduled": outlook.by_cause[Cause.SCHEDULED],
        "life_limit": outlook.by_cause[Cause.LIFE_LIMIT],
        "planned": outlook.by_cause[Cause.SCHEDULED] + outlook.by_cause[Cause.LIFE_LIMIT],
        "mean_low": max(row["expected"] - outlook.simulation_error, 0.0),
        "mean_high": row["expected"] + outlook.simulation_error,
        "service_level_lost": dates_at(pool, outlook.service_lost, 0.5)[0],
    }


def trust_cells(trust: Trust) -> Row:
    return {"trust": trust.word, "past_error": trust.error}


def _note(pool: Pool, result: PartForecast) -> str:
    notes, listed = [result.problem, result.evidence.doubt], pool.fleet.parts[result.part]
    if (ours := result.evidence.own_figure) is not None:
        notes.append(
            f"Overridden: you expect {listed.override:,.4g} in 12 months, and the model "
            f"{ours:,.1f} ({listed.override_reason or 'no reason given'})."
        )
    notes.append(result.evidence.override_missed)
    if result.end <= 0:
        ended = "Every contract that flies it has ended, so nothing is forecast."
        notes.append(
            ended
            if result.installed or result.evidence.rung == "consumption"
            else "No unit is installed."
        )
    if result.outlook and result.outlook.demand is not result.outlook.by_month:
        demand = result.outlook.demand.expected[-1]
        shelf = pool.fleet.shelves[result.part]
        if len(shelf) > 1:
            notes.append(f"Stock and its dates are those of {prose.listing(shelf)} together.")
        if shelf[0] == result.part:
            notes.append(f"Demand on its stock is {demand:,.0f}: see Families.")
    if change := result.evidence.recent_break:
        notes.append(
            f"Sharp change: {prose.count(change.observed, 'failure')} in the last {change.months} "
            f"months against {change.expected:,.0f} expected. If flying changed, see Utilisation."
        )
    return " ".join(filter(None, notes))


def urgency(row: Row) -> tuple:
    """Parts with no answer first, then the soonest out of stock."""
    answered = row["expected"] is not None
    return answered, row["out_of_stock"] or date.max, row["chance_stock_lasts"] or 0, row["part"]


def by_month(results: list[PartForecast], dates: list[date]) -> Table:
    rows = []
    for result in results:
        if outlook := result.outlook:
            rows += spread_rows(
                result.part,
                dates,
                outlook.by_month,
                in_month=np.diff(outlook.by_month.expected, prepend=0),
                in_month_low=outlook.in_month.low,
                in_month_high=outlook.in_month.high,
            )
    columns = [
        PART,
        Column("date", "By", "date"),
        *EXPECTED,
        Column("in_month", "Expected in the month", "mean"),
    ]
    return Table("by_month", columns, rows)


def by_airline(pool: Pool, settings: Settings, results: list[PartForecast]) -> Table:
    rows = []
    airlines, chosen = list(pool.fleet.airlines.values()), chosen_airlines(pool.fleet, settings)
    for result in results:
        if not (outlook := result.outlook):
            continue
        installed = np.bincount(pool.fleet.flown_by(result.part), minlength=len(airlines))
        rows += [
            {"part": result.part, "airline": airlines[i].name, "installed": installed[i]}
            | spread_at(outlook.by_airline, i)
            | {"contract_end": airlines[i].contract_end}
            for i in np.flatnonzero(chosen & (installed + outlook.by_airline.expected > 0)).tolist()
        ]
    columns = [
        PART,
        Column("airline", "Airline"),
        Column("installed", "Installed", "count"),
        *EXPECTED,
        Column("contract_end", "Contract ends", "date"),
    ]
    return Table("by_airline", columns, rows)


def families(pool: Pool, settings: Settings, results: list[PartForecast]) -> Table:
    """Each linked part, and then its family's total."""
    members: dict[tuple[str, ...], list[PartForecast]] = {}
    for result in sorted(results, key=lambda result: result.part):
        if result.outlook and result.outlook.demand is not result.outlook.by_month:
            members.setdefault(pool.fleet.families[result.part], []).append(result)
    columns = [
        Column("family", "Family"),
        PART,
        Column("removals", "Expected removals", "mean"),
        Column("expected", "Expected demand", "mean"),
        *RANGE,
        Column("replaced_by", "Replaced by"),
        Column("chance_now", "Chance now", "chance"),
        Column("chance_later", "Chance at the horizon", "chance"),
        Column("source", "Chance from"),
    ]
    rows = []
    for family, own in members.items():
        blank = dict.fromkeys(column.key for column in columns) | {"family": " + ".join(family)}
        for result in own:
            assert result.outlook
            row = blank | {"part": result.part, "removals": result.outlook.by_month.expected[-1]}
            row |= spread_at(result.outlook.demand, -1)
            if newer := result.succession:
                later = newer.chance(horizon(pool.calendar, settings)).mean()
                row |= {"replaced_by": newer.part, "source": newer.source}
                row |= {"chance_now": newer.chance(0).mean(), "chance_later": later}
            rows.append(row)
            total = spread_at(result.outlook.family, -1)
        rows.append(blank | {"part": "Whole family", "removals": total["expected"]} | total)
    empty = "None. To link two parts, fill in Replaced by on the PN sheet."
    return Table("families", columns, rows, empty=empty)
