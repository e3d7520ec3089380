"""The stock plan's tables of levels and stock on hand."""

from datetime import date, timedelta
from math import ceil

from xlsparemodel.exposure.mtbur import poisson_quantile
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.report.columns import PART, RANGE, spread_rows
from xlsparemodel.report.page import Column, Row, Table
from xlsparemodel.stock.plan import Plan

ASSUMED = Column("assumed", "Assumed")
LEVELS = [
    PART,
    Column("recommended", "Units to own", "count"),
    Column("owned", "Owned now", "count"),
    Column("service_level", "Target", "chance"),
    Column("fill_rate", "Fill rate", "chance"),
    Column("protection", "Protection", "chance"),
    Column("fill_rate_now", "Fill rate now", "chance"),
    Column("poisson_recommended", "Poisson figure", "count"),
    Column("reason", "Why they differ"),
    Column("basis", "Rests on"),
    ASSUMED,
    Column("on_order", "On order", "count"),
    Column("out_of_stock_with_orders", "Out of stock, with repairs and orders", "date", "lasts"),
    Column("reorder_point", "Reorder point", "count"),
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
]


def assumed(pool: Pool, terms: Terms, buying: bool = False) -> str:
    """The values on this row that no sheet gave."""
    scraps = terms.reorder and (terms.scrap_rate or pool.fleet.parts[terms.part].life_limit)
    texts = {"tat_days": f"TAT {terms.tat_days:g} days", "scrap_rate": "no scrap"}
    if buying or scraps:
        texts["lead_time_days"] = f"lead time {terms.lead_time_days:g} days"
    found = [texts[name] for name in terms.assumed if name in texts]
    return f"Assumed: {', '.join(found)}" if found else ""


def worst_first(plan: Plan) -> tuple[float, str]:
    return plan.size.fill_rate_now, plan.terms.part


def level_rows(
    pool: Pool, settings: Settings, plans: list[Plan], problems: dict[str, str]
) -> list[Row]:
    blank = dict.fromkeys(column.key for column in (*LEVELS, *LOOP))
    rows = [blank | {"part": part, "reason": why, "problem": why} for part, why in problems.items()]
    for plan in plans:
        terms, poisson, size = plan.terms, plan.poisson, plan.size
        short = (
            None if plan.first_short is None else settings.as_of + timedelta(ceil(plan.first_short))
        )
        row = blank | {key: value for key, value in vars(terms).items() if key in blank}
        if poisson:
            row |= {"poisson_recommended": poisson.level, "poisson_mean_away": poisson.mean_away}
            row |= {"mtbur": poisson.mtbur}
        rows.append(
            row
            | {"recommended": plan.level, "owned": terms.owned, "target": settings.target}
            | {"protection": size.protection, "fill_rate": size.fill_rate}
            | {"reorder_point": size.reorder_point, "order_quantity": size.order_quantity}
            | {"fill_rate_now": size.fill_rate_now, "out_of_stock_with_orders": short}
            | {"demand": plan.service.demands, "mean_away": plan.service.mean_away}
            | {"reason": _reason(pool, settings, plan), "basis": plan.basis}
            | {"assumed": assumed(pool, terms), "problem": None}
        )
    return rows


def _reason(pool: Pool, settings: Settings, plan: Plan) -> str:
    """The gap from the Poisson figure to ours, one cause at a time."""
    if (shelf := pool.fleet.shelves[plan.terms.part])[0] != plan.terms.part:
        return f"It shares the stock of {shelf[0]}, whose row counts both."
    if not plan.service.demands:
        return "No demand is forecast."
    if plan.terms.service_level == 1:
        return "No stock makes 100% certain. Ours is the most that any run needed."
    if plan.terms.expendable:
        return "Poisson does not suit a part that is issued several at a time."
    if not (poisson := plan.poisson) or poisson.level is None:
        return "Poisson needs a removal, or an MTBUR on the PN sheet."
    if poisson.level == plan.level:
        return ""
    ours = plan.service.mean_away
    at_our_rate = poisson_quantile(ours, plan.terms.service_level)
    by_target = int(settings.target == "fill-rate")
    rate = f"{ours:,.1f} units away on average, not {poisson.mean_away:,.1f} as by MTBUR"
    in_loop = plan.service.loop_level(plan.terms.service_level, settings.target)
    rest = in_loop - at_our_rate - by_target
    spread = "demand is uncertain and uneven" if rest > 0 else "demand is more regular than Poisson"
    if any(pool.fleet.parts[p].replaced_by for p in pool.fleet.families[plan.terms.part]):
        spread = "demand moves to the newer part"
    causes = [
        (at_our_rate - poisson.level, rate),
        (by_target, "the target is the fill rate"),
        (rest, spread),
        (plan.size.for_sites, "each base needs its own shelf"),
        (
            plan.level - plan.size.for_sites - in_loop,
            "little demand remains before the contracts end",
        ),
    ]
    return "; ".join(f"{units:+,}: {cause}" for units, cause in causes if units)


def run_outs(pool: Pool, plans: list[Plan]) -> Table:
    rows = []
    for plan in plans:
        if end := plan.run_out:
            cost = pool.fleet.parts[plan.terms.part].repair_cost
            if cost == 0:
                continue
            rows.append(
                {"part": plan.terms.part, "date": pool.calendar.day(end.start)}
                | {"owned": max(plan.level, plan.terms.owned), "removals": end.removals}
                | {"repairs": end.repairs, "saving": None if cost is None else cost * end.repairs}
                | {"assumed": assumed(pool, plan.terms)}
            )
    columns = [
        PART,
        Column("date", "Store unrepaired after", "date"),
        Column("owned", "If you own", "count"),
        Column("removals", "Removals after that", "mean"),
        Column("repairs", "Repairs saved", "mean"),
        Column("saving", "Saving", "count", "no repair cost"),
        ASSUMED,
    ]
    rows.sort(key=lambda row: (row["date"], row["part"]))
    return Table("stop_repairs", columns, rows, empty="No part saves by stopping its repairs.")


def on_hand(plans: list[Plan], dates: list[date]) -> Table:
    rows = [
        row
        for plan in plans
        for row in spread_rows(plan.terms.part, dates, plan.on_hand, with_actions=plan.with_steps)
    ]
    columns = [
        PART,
        Column("date", "On", "date"),
        Column("expected", "Expected on hand", "mean"),
        *RANGE,
        Column("with_actions", "With the actions", "mean"),
    ]
    return Table("on_hand", columns, rows)
