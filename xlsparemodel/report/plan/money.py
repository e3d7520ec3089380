"""The Money tab: the year's cost, each customer's cost, and modification campaigns."""

import numpy as np

from xlsparemodel.fleet.calendar import add_months
from xlsparemodel.fleet.records import Floats
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.fleet.supply import BASE
from xlsparemodel.money.campaigns import Campaign
from xlsparemodel.money.cost_curve import CostCurve, cost_curve
from xlsparemodel.money.spending import YEAR, Spending
from xlsparemodel.planning import PoolPlan
from xlsparemodel.report import prose
from xlsparemodel.report.columns import PART, RANGE
from xlsparemodel.report.page import (
    AMBER,
    DARK,
    GREEN,
    GREY,
    RED,
    Chart,
    Column,
    Page,
    Row,
    Series,
    Table,
    band,
)

USUAL_RANGE = 0.9  # as budgets are set, unless the planner states a Confidence
MOST_ON_A_PAGE = 20  # customers
AMOUNTS = [
    *(Column(key, key.title(), "count") for key in ("purchases", "repairs", "loans", "total")),
    *RANGE,
]
CONTRACTS = [
    Column("company", "Company"),
    Column("cost_per_flight_hour", "Cost of a flight hour", "number"),
    Column("low", "Low", "number"),
    Column("high", "High", "number"),
    Column("repairs", "Of it, repairs", "number"),
    Column("scrap", "Scrap and expendables", "number"),
    Column("holding", "Holding stock", "number"),
    Column("flight_hours", "Flight hours", "count"),
    Column("start", "In the year from", "date"),
    Column("scenario", "Scenario"),
]
LATE = "after the contracts"
CAMPAIGNS = [
    PART,
    Column("installed", "Old units flying", "count"),
    Column("spares", "Old spares", "count"),
    Column("cost", "To modify all", "count"),
    Column("next_year", "In the next year", "count"),
    Column("half", "Half converted", "date", LATE),
    Column("most", "Nine in ten", "date", LATE),
    Column("all", "All converted", "date", LATE),
    Column("becomes", "Becomes"),
]


def confidence_of(settings: Settings) -> float:
    return USUAL_RANGE if settings.source["confidence"] == "default" else settings.confidence


def year_row(whole: PoolPlan) -> Row:
    return _amounts(whole.spending, slice(None), confidence_of(whole.settings))


def money_page(whole: PoolPlan) -> tuple[Page, list[Table]]:
    """And its tables for JSON alone."""
    settings, spending, year = whole.settings, whole.spending, year_row(whole)
    confidence, as_of = confidence_of(settings), settings.as_of
    months = [
        {"month": add_months(as_of, month + 1)}
        | _amounts(spending, slice(month, month + 1), confidence)
        for month in range(YEAR)
    ]
    contracts = [
        vars(one)
        | {"cost_per_flight_hour": one.cost, "start": add_months(as_of, one.start)}
        | dict(zip(("low", "high"), one.range(confidence), strict=True))
        for one in whole.contracts
    ]
    for row in contracts:
        del row["variance"]
    curve = cost_curve(whole.plans, settings.budget)
    by_month = Table(
        "spending",
        [Column("month", "Month to", "date"), *AMOUNTS],
        months,
        "Month by month",
        said=[
            "The first month has today's actions. Orders that are already placed are not counted."
        ],
    )
    tables = [
        Table("contracts", CONTRACTS, contracts, "What each customer costs", "No airline flies."),
        by_month,
    ]
    campaigns = Table(
        "campaigns", CAMPAIGNS, [_campaign(whole, c) for c in whole.campaigns], "Modifications"
    )
    points = [{"cost": x, "fill_rate": y} for x, y in (curve.points if curve else ())]
    unprinted = [
        Table("year", AMOUNTS, [year]),
        Table("cost_curve", [Column("cost", "Cost"), Column("fill_rate", "Fill rate")], points),
    ]
    (tables if campaigns.rows else unprinted).append(campaigns)
    page = Page(
        "Money",
        "What the next 12 months will cost",
        _lead(year, confidence, contracts),
        tables,
        [spending_chart(whole), *([_curve_chart(curve, settings.budget)] if curve else [])],
        warnings=left_out(whole),
        notes=[
            f"Low to High holds {prose.percent(confidence)} of outcomes, and allows for parts that "
            "rise or fall together. Money is counted on the day of ordering. Loans are those that "
            "run or are advised today. A Budget limits today's purchases only.",
            "A customer bears the repairs and scrap of its own removals, and "
            f"{prose.percent(settings.holding_rate)} a year of the price of the units that the "
            "pool needs because of it, even where those come from surplus.",
        ],
        charts_after=0,
        one_page=len(contracts) <= MOST_ON_A_PAGE,
    )
    return page, unprinted


def left_out(whole: PoolPlan) -> list[str]:
    terms = [plan.terms for plan in whole.plans if plan.wanted]
    blank = dict(whole.spending.unpriced)
    if unpriced := {*blank.get("Unit price", ()), *(t.part for t in terms if t.price is None)}:
        blank["Unit price"] = sorted(unpriced)
    texts = [f"{column} for {prose.listing(parts)}" for column, parts in blank.items()]
    found = [f"The costs leave out what PN lacks: {'; '.join(texts)}."] * bool(texts)
    unplanned = prose.listing(sorted(whole.problems))
    return found + [f"The costs leave out what has no plan: {unplanned}."] * bool(unplanned)


def spending_chart(whole: PoolPlan) -> Chart:
    so_far = np.vstack([np.zeros_like(whole.spending.total[0]), whole.spending.total]).cumsum(
        axis=0
    )
    low, high = _range(so_far, confidence_of(whole.settings))
    dates = [add_months(whole.settings.as_of, month) for month in range(YEAR + 1)]
    series = [*band(low, high - low), Series("Expected", so_far.mean(axis=1), DARK)]
    return Chart(
        "line",
        "Spending from today, if you follow the plan",
        "Date",
        "Spent",
        dates,
        series,
        "month",
    )


def _amounts(spending: Spending, months: slice, confidence: float) -> Row:
    total = spending.total[months].sum(axis=0)
    low, high = _range(total, confidence)
    return {
        "purchases": float(spending.purchases[months].sum(axis=0).mean()),
        "repairs": float(spending.repairs[months].sum(axis=0).mean()),
        "loans": float(spending.loans[months].sum()),
        "total": float(total.mean()),
        "low": float(low),
        "high": float(high),
    }


def _range(runs: Floats, confidence: float) -> Floats:
    return np.quantile(runs, [(1 - confidence) / 2, (1 + confidence) / 2], axis=-1)


def _lead(year: Row, confidence: float, contracts: list[Row]) -> str:
    if not year["total"]:
        return "No spending is foreseen on any part that has a price."
    said = (
        "Following the plan for a year costs about {total:,.0f}: {purchases:,.0f} in purchases, "
        "{repairs:,.0f} in repairs and {loans:,.0f} in loans. ".format(**year)
        + f"There is a {prose.percent(confidence)} chance that it is between "
        + "{low:,.0f} and {high:,.0f}.".format(**year)
    )
    if len(today := [row for row in contracts if row["scenario"] == BASE]) > 1:
        dearest = max(today, key=lambda row: row["cost_per_flight_hour"])
        said += " A flight hour costs most at {company}: {cost_per_flight_hour:,.2f}.".format(
            **dearest
        )
    return said


def _curve_chart(curve: CostCurve, budget: float | None) -> Chart:
    costs, fill_rates = zip(*curve.points, strict=True)
    series = [
        Series("Best for the money", fill_rates, GREY),
        Series("Today's stock", [curve.today], RED, points=True, x=[0]),
        Series("The plan", [curve.plan[1]], GREEN, points=True, x=[curve.plan[0]]),
    ]
    if budget is not None:
        series.append(Series("Budget", [curve.at(budget)], AMBER, points=True, x=[budget]))
    floor = np.floor(min(curve.today, curve.plan[1], fill_rates[0]) * 10 - 1e-9).clip(0) / 10
    return Chart(
        "xy", "Service against money", "Purchases today", "Fill rate once they come", costs, series,
        "count", "chance", (0, None), (float(floor), 1),
    )  # fmt: skip


def _campaign(whole: PoolPlan, campaign: Campaign) -> Row:
    terms = next(plan.terms for plan in whole.plans if plan.terms.part == campaign.shelf)
    spares, mended = (
        sum(unit.part == campaign.part for unit in terms.in_store),
        1 - terms.scrap_rate,
    )
    dates = [
        add_months(whole.settings.as_of, int(m)) if m < np.inf else None for m in campaign.reached
    ]
    return {
        "part": campaign.part,
        "becomes": campaign.shelf,
        "installed": campaign.installed,
        "spares": spares,
        "cost": (campaign.installed * mended + spares) * campaign.cost,
        "next_year": float(campaign.monthly[:YEAR].sum()) * mended * campaign.cost,
    } | dict(zip(("half", "most", "all"), dates, strict=True))
