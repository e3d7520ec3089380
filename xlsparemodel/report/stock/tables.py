"""The stock plan's tables of levels and stock on hand."""

from datetime import date, timedelta
from math import ceil

from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.forecast.rates import MONTHS
from xlsparemodel.planning import PoolPlan
from xlsparemodel.report.columns import PART, RANGE, spread_rows
from xlsparemodel.report.page import Column, Row, Table
from xlsparemodel.stock.plan import Plan

ASSUMED = Column("assumed", "Assumed")
LEVELS = [
    PART,
    Column("recommended", "Units to own", "count", width=11),
    Column("owned", "Owned now", "count", width=11),
    Column("service_level", "Target", "chance"),
    Column("fill_rate", "Fill rate", "chance"),
    Column("protection", "Protection", "chance"),
    Column("fill_rate_now", "Fill rate now", "chance"),
    Column("poisson_recommended", "Poisson figure", "count"),
    Column("reason", "Why so many"),
    Column("basis", "Rests on"),
    ASSUMED,
    Column("on_order", "On order", "count"),
    Column("out_of_stock_with_orders", "Out of stock, with repairs and orders", "date", "lasts"),
    Column("reorder_point", "Reorder point", "count", width=13),
    Column("order_quantity", "Order quantity", "count"),
]
LOOP = [
    PART,
    Column("serviceable", "Serviceable", "count"),
    Column("in_repair", "In repair", "count"),
    Column("unserviceable", "Unserviceable", "count"),
    Column("tat_days", "TAT days", "count"),
    Column("scrap_rate", "Scrap rate", "chance"),
    Column("lead_time_days", "Lead time days", "count"),
    Column("demand", "Expected demand", "mean"),
    Column("mean_away", "Mean units away", "mean"),
    Column("mtbur", "Poisson: MTBUR", "count"),
    Column("poisson_mean_away", "Poisson: mean units away", "mean"),
    ASSUMED,
    Column("repairs_seen", "Repairs behind the TAT", "count"),
    Column("backorders", "Demands waiting", "count"),
    Column("borrowed", "Borrowed", "count"),
]
CAUSES = {
    "in_repair": "away in repair",
    "used_up": "scrapped in a lead time",
    "between_orders": "used between orders",
    "luck": "for luck",
    "doubt": "for doubt about the rate",
    "bases": "at bases",
    "brief": "needed too briefly to buy",
    "budget": "that the Budget does not pay for",
}


def assumed(pool: Pool, terms: Terms, buying: bool = False) -> str:
    """The values on this row that no sheet gave."""
    texts = {"tat_days": f"TAT {terms.tat_days:g} days", "scrap_rate": "no scrap"}
    if buying or terms.scrap_rate or pool.fleet.parts[terms.part].life_limit:
        texts["lead_time_days"] = f"lead time {terms.lead_time_days:g} days"
    found = [texts[name] for name in terms.assumed if name in texts]
    return f"Assumed: {', '.join(found)}" if found else ""


def worst_first(plan: Plan) -> tuple[float, str]:
    now = plan.fill_rate_now
    return 2 if now is None else now, plan.terms.part


def level_rows(whole: PoolPlan, plans: list[Plan]) -> list[Row]:
    pool, settings = whole.pool, whole.settings
    blank = dict.fromkeys(column.key for column in (*LEVELS, *LOOP))
    rows = [blank | {"part": p, "reason": why, "problem": why} for p, why in whole.problems.items()]
    for plan in plans:
        terms, curve, empty = plan.terms, plan.curve, plan.out_of_stock
        forecast = whole.forecasts[terms.part]
        row = blank | {key: value for key, value in vars(terms).items() if key in blank}
        if poisson := whole.poisson.get(terms.part):
            row |= {"poisson_recommended": poisson.level(plan.target.service)}
            row |= {"poisson_mean_away": poisson.mean_away, "mtbur": poisson.mtbur}
        if terms.expendable:
            row |= {"tat_days": None, "repairs_seen": None}
        if terms.expendable and plan.lasting:
            point = plan.position.reorder_point
            row |= {"reorder_point": point, "order_quantity": terms.in_lots(plan.lasting - point)}
        if curve.demands:
            row["fill_rate"] = curve.at(plan.level, curve.fill_rate)
        if curve.demands and curve.protection is not None:
            row["protection"] = curve.at(plan.level, curve.protection)
        if empty is not None:
            row["out_of_stock_with_orders"] = settings.as_of + timedelta(ceil(empty))
        rows.append(
            row
            | {"recommended": plan.level, "owned": terms.owned, "borrowed": terms.borrowed}
            | {"target": settings.target, "service_level": plan.target.service}
            | {
                "fill_rate_now": plan.fill_rate_now,
                "mean_away": curve.in_repair + max(curve.used_up, 0),
            }
            | {"demand": forecast.outlook and float(forecast.outlook.demand.expected[-1])}
            | {"reason": _reason(pool, plan), "basis": forecast.evidence.basis}
            | {"assumed": assumed(pool, terms), "problem": None}
        )
    return rows


def term_of_sum(name: str, units: int, expendable: bool) -> str:
    if name == "used_up" and units < 0:
        return "left over as the newer part is fitted"
    return "used in a lead time" if name == "used_up" and expendable else CAUSES[name]


def _reason(pool: Pool, plan: Plan) -> str:
    if (shelf := pool.fleet.shelves[plan.terms.part][0]) != plan.terms.part:
        return f"It shares the stock of {shelf}, whose row counts both."
    if not plan.wanted:
        if not plan.curve.demands:
            return "No demand is forecast when an order placed today would arrive."
        if plan.curve.used_up < 0:
            return "Enough are left over as the newer part is fitted."
        return f"The chance of any demand is {plan.curve.chance_needed:.0%}, so none is stocked."
    expendable = plan.terms.expendable
    terms = " ".join(
        f"{'+' if units > 0 else '-'} {abs(units):,} {term_of_sum(name, units, expendable)}"
        for name, units in plan.level_sum.items()
        if units
    )
    return f"{plan.level:,} = {terms.removeprefix('+ ')}."


def on_hand(plans: list[Plan], dates: list[date]) -> Table:
    rows = [
        row
        for plan in plans
        for row in spread_rows(
            plan.terms.part,
            dates[: MONTHS + 1],
            plan.supply.on_hand,
            with_actions=plan.on_hand_after,
        )
    ]
    columns = [
        PART,
        Column("date", "On", "date"),
        Column("expected", "Expected on hand", "mean"),
        *RANGE,
        Column("with_actions", "With the actions", "mean"),
    ]
    return Table("on_hand", columns, rows)
