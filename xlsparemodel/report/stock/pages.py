"""The pages of `stock`: what to do first, then why."""

from collections import Counter
from datetime import date

from xlsparemodel.common.findings import Finding
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.pipeline import PoolPlan
from xlsparemodel.report import about, prose
from xlsparemodel.report.caveats import FORECAST_SETTINGS, caveats, guessed_tat, no_basis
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
from xlsparemodel.report.stock import money, supply, tables
from xlsparemodel.stock.plan import Plan
from xlsparemodel.stock.scenarios import Outcome

USED = (*FORECAST_SETTINGS, "tat_days", "target", "reorder", "budget", "no_go_level", "go_if_level")
MEANINGS = {
    "fill-rate": "the fill rate: the share of demands met at once",
    "protection": "protection: the chance, at any moment, that no demand is waiting",
}
MOST_LEVELS = 60  # points on a chart


def build(
    pool: Pool, settings: Settings, findings: list[Finding], plan: PoolPlan, outcomes: list[Outcome]
) -> Report:
    found, problems = sorted(plan.plans, key=tables.worst_first), plan.problems
    findings = findings + [
        Finding("error", "Removals", None, why, part=part) for part, why in problems.items()
    ]
    notes_page, every_finding = about.notes_page("Stock", findings, settings, USED)
    dates = [settings.as_of, *month_ends(pool, settings)]
    period = f"{prose.day(dates[0])} to {prose.day(dates[-1])}"
    actions, levels = (
        advice.actions(pool, found),
        tables.level_rows(pool, settings, found, problems),
    )
    purchases, curve = money.purchase_page(pool, settings, found, sorted(problems))
    warnings = caveats(pool, settings, findings)
    warnings += about.left_out(findings, notes_page.name)
    warnings += guessed_tat(found)
    if certain := [plan.terms.part for plan in found if plan.terms.service_level == 1]:
        warnings.append(
            f"No stock makes a service level of 100% certain. For {prose.listing(sorted(certain))} "
            "the level is the most that any run needed, and it grows with Runs. Set a target below "
            "100%."
        )
    target = f"The target is {MEANINGS[settings.target]}."
    busy = [plan for plan in found if plan.service.demands]
    shown = busy[: most_charted(settings)]
    pages = [
        Page(
            "Stock plan",
            f"What to repair or buy, {period}",
            no_basis(pool, settings) or _lead(actions.rows, busy, problems, settings),
            [actions],
            warnings=warnings,
            notes=[f"{target} Owned units are those on the shelf or in repair."],
        ),
        Page(
            "Stock levels",
            f"Spares to own, {period}",
            f"{target} Worst served first.",
            [Table("stock_levels", tables.LEVELS, levels)],
            notes=[
                f"Both measures are averages over the period. One is {MEANINGS['fill-rate']}. The "
                f"other is {MEANINGS['protection']}. The Poisson figure is the industry's: it "
                "meets the target as protection, from MTBUR, units installed, hours and resupply "
                "time."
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
            "With today's units and orders, repairs as usual and the unserviceable left in store. "
            "Below zero, demands are waiting.",
            [tables.on_hand(found, dates)],
        ),
        Page(
            "Stock loop",
            "The repair loop",
            "Units away are in repair or on order.",
            [Table(None, tables.LOOP, levels)],
        ),
        Page(
            "Stock run-out",
            "When repairs can stop, as contracts run out",
            "If you own these units and sell none, those left on these dates will meet all "
            "remaining demand, with the probability of the service level. A renewed contract "
            "changes that.",
            [tables.run_outs(pool, found)],
        ),
        purchases,
        money.shortage_page(pool, found),
        advice.orders_page(pool, actions.rows),
    ]
    by_site, unprinted = supply.site_levels(found), [curve, every_finding]
    if by_site.rows:
        pages.insert(2, supply.sites_page(by_site))
    if pool.fleet.supply.repairs:
        pages.append(supply.shops_page(pool, found))
    if pool.fleet.scenarios:
        pages.append(supply.scenarios_page("Stock scenarios", outcomes))
    return Report("Stock", [*pages, notes_page], [*unprinted, by_site])


def _lead(
    actions: list[Row], busy: list[Plan], problems: dict[str, str], settings: Settings
) -> str:
    if problems:
        unplanned = f"Not planned: {prose.listing(sorted(problems))}. Stock levels says why."
        if not busy:
            return unplanned
        return f"{_to_do(actions, busy, settings.as_of, 'planned part')} {unplanned}"
    if not busy:
        return "No demand is forecast, so no stock is needed. Stock levels says why for each part."
    return _to_do(actions, busy, settings.as_of, "part")


def _to_do(actions: list[Row], busy: list[Plan], today: date, part: str) -> str:
    due = [row for row in actions if row["action"] in advice.MENDS_A_SHORTAGE]
    if not due:
        if any(plan.level > plan.terms.position for plan in busy):
            return f"Today's units keep every {part} on target: nothing needs buying or repairing."
        return f"You own enough of every {part}: nothing needs buying, or repairing from store."
    first = due[0]
    when = "now" if first["by"] == today else f"by {prose.day(first['by'])}"
    counts: Counter[str] = Counter()
    for verb in advice.MENDS_A_SHORTAGE:
        counts[verb.split()[0].lower()] += sum(row["units"] for row in due if row["action"] == verb)
    totals = [f"{verb} {prose.count(units, 'unit')}" for verb, units in counts.items() if units]
    short = prose.count(len({row["part"] for row in due}), "part")
    return (
        f"First, {first['action'].split()[0].lower()} {first['units']:,} of part {first['part']} "
        f"{when}. In all, {prose.listing(totals, 8)} for the {short} short of target."
    )


def _on_hand(plan: Plan, dates: list[date]) -> Chart:
    series = [
        *band(plan.on_hand.low, plan.on_hand.high - plan.on_hand.low),
        Series("Expected", plan.on_hand.expected, DARK),
    ]
    if (plan.with_steps != plan.on_hand.expected).any():
        series.append(Series("With the actions", plan.with_steps, GREEN))
    title = f"{plan.terms.part}: stock on hand"
    floor = None if plan.on_hand.low.min() < 0 else 0
    return Chart("line", title, "Date", "Units", dates, series, "month", y_range=(floor, None))


def _service(plan: Plan) -> Chart:
    last = max(plan.service.level(0.995, "fill-rate"), plan.level) + 2
    levels = sorted({*range(0, last, 1 + last // MOST_LEVELS), plan.level})
    protection, fill_rate = zip(*map(plan.service.at, levels), strict=True)
    series = [
        Series("Fill rate", fill_rate, DARK),
        Series("Protection", protection, LIGHT),
        Series("Target", [plan.terms.service_level] * len(levels), RED),
    ]
    title = f"{plan.terms.part}: service against stock; you need {plan.level:,}"
    if plan.size.sites:
        title = f"{plan.terms.part}: service against stock, if it were on one shelf"
    return Chart(
        "xy", title, "Units owned", "Service", levels, series, "count", "chance", (0, None), (0, 1)
    )
