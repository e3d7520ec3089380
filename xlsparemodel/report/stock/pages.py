"""The pages of `stock`: what to do first, then why."""

from datetime import date

from xlsparemodel.forecast.rates import MONTHS
from xlsparemodel.planning import PoolPlan
from xlsparemodel.report import about, prose
from xlsparemodel.report.caveats import FORECAST_SETTINGS, caveats, no_basis, stock_caveats
from xlsparemodel.report.columns import month_ends
from xlsparemodel.report.page import (
    DARK,
    GREEN,
    LIGHT,
    RED,
    Chart,
    Page,
    Report,
    Row,
    Series,
    Table,
    band,
    most_charted,
)
from xlsparemodel.report.stock import actions as advice
from xlsparemodel.report.stock import supply, tables
from xlsparemodel.report.stock.shop_queue import shop_queue
from xlsparemodel.stock.plan import Plan

USED = (
    *FORECAST_SETTINGS, "tat_days", "target", "reorder", "budget", "no_go_level", "go_if_level",
    "lowest_service_level", "review_days", "holding_rate", "order_cost", "currency",
    "exchange_rates",
)  # fmt: skip
MEANINGS = {
    "fill-rate": "the fill rate: the share of demands met at once",
    "protection": "protection: the chance, at any moment, that no demand is waiting",
}
MOST_LEVELS = 60  # points on a chart


def build(whole: PoolPlan) -> Report:
    pool, settings, findings = whole.pool, whole.settings, whole.findings
    found, problems = sorted(whole.plans, key=tables.worst_first), whole.problems
    notes_page, every_finding = about.notes_page("Stock", findings, settings, USED)
    dates = [settings.as_of, *month_ends(pool, settings)][: MONTHS + 1]
    today = prose.day(settings.as_of)
    actions, levels = advice.actions(pool, found), tables.level_rows(whole, found)
    warnings = caveats(pool, settings, findings) + about.left_out(findings, notes_page.name)
    warnings += stock_caveats(found, settings)
    target = f"The target is {MEANINGS[settings.target]}. Each class of parts meets it as a whole."
    busy = [plan for plan in found if plan.curve.demands]
    shown = busy[: most_charted(settings)]
    pages = [
        Page(
            "Stock plan",
            f"What to repair or buy, {today}",
            no_basis(pool, settings) or _lead(actions.rows, busy, problems),
            [actions],
            warnings=warnings,
            notes=[f"{target} Owned units are those on the shelf or in repair.", advice.RANKING],
        ),
        Page(
            "Stock levels",
            f"Spares to own, {today}",
            f"{target} Worst served first.",
            [Table("stock_levels", tables.LEVELS, levels)],
            notes=[
                "Both measures hold from when a unit ordered today arrives until one ordered at "
                f"the next review would. One is {MEANINGS['fill-rate']}. The other is "
                f"{MEANINGS['protection']}. The Poisson figure is the industry's: it meets the "
                "target for this part alone, as protection, from MTBUR, units installed, hours and "
                "resupply time."
                + " With sites, protection is left blank."
                * bool(pool.fleet.supply.sites)
            ],
        ),
        Page(
            "Stock charts",
            "Stock on hand, and service against stock",
            f"The {len(shown)} worst served of {prose.count(len(busy), 'part')} in demand. Below "
            "zero, demands are waiting."
            if shown
            else "There is nothing to chart.",
            charts=[c for plan in shown for c in (_on_hand(plan, dates), _service(plan))],
        ),
        Page(
            "Stock by month",
            "Stock on hand by month",
            "With today's units and orders, repairs as usual and nothing more ordered. "
            "Below zero, demands are waiting.",
            [tables.on_hand(found, dates)],
        ),
        Page(
            "Stock loop",
            "The repair loop",
            "Units away are in repair, or scrapped before an order can replace them.",
            [Table(None, tables.LOOP, levels)],
        ),
        advice.orders_page("Stock orders", pool, actions.rows, shop_queue(found)),
    ]
    by_site = supply.site_levels(found, levels)
    if by_site.rows:
        pages.insert(2, supply.sites_page(by_site))
    if pool.fleet.supply.repairs:
        pages.append(supply.shops_page(pool, found))
    if pool.fleet.scenarios:
        pages.append(supply.scenarios_page("Stock scenarios", whole.scenarios))
    return Report("Stock", [*pages, notes_page], [every_finding, by_site])


def _lead(actions: list[Row], busy: list[Plan], problems: dict[str, str]) -> str:
    if problems:
        unplanned = f"Not planned: {prose.listing(sorted(problems))}. Stock levels says why."
        if not busy:
            return unplanned
        return f"{_to_do(actions, 'planned part')} {unplanned}"
    if not busy:
        return "No demand is forecast, so no stock is needed. Stock levels says why for each part."
    return _to_do(actions, "part")


def _to_do(actions: list[Row], part: str) -> str:
    if any(row["action"] in advice.MENDS_A_SHORTAGE for row in actions):
        return advice.subtotals(actions)
    return f"You own enough of every {part}: nothing needs buying, or repairing from store."


def _on_hand(plan: Plan, dates: list[date]) -> Chart:
    shelf, after = plan.supply.on_hand, plan.on_hand_after
    series = [*band(shelf.low, shelf.high - shelf.low), Series("Expected", shelf.expected, DARK)]
    if (after != shelf.expected).any():
        series.append(Series("With the actions", after, GREEN))
    title = f"{plan.terms.part}: stock on hand"
    floor = None if shelf.low.min() < 0 else 0
    return Chart("line", title, "Date", "Units", dates, series, "month", y_range=(floor, None))


def _service(plan: Plan) -> Chart:
    curve = plan.curve
    last = max(round(curve.level_for(0.995)), plan.level) + 2
    levels = sorted({*range(0, last, 1 + last // MOST_LEVELS), plan.level})
    series = [
        Series(name, [curve.at(level, values) for level in levels], colour)
        for name, values, colour in (
            ("Fill rate", curve.fill_rate, DARK),
            ("Protection", curve.protection, LIGHT),
        )
        if values is not None
    ]
    series.append(Series("Units to own", [curve.at(plan.level)], RED, points=True, x=[plan.level]))
    title = f"{plan.terms.part}: service against stock; you need {plan.level:,}"
    return Chart(
        "xy", title, "Units owned", "Service", levels, series, "count", "chance", (0, None), (0, 1)
    )
