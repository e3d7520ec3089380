"""The plan's first page: what to do this week, what it costs, and how things stand."""

from collections import Counter
from collections.abc import Sequence

from xlsparemodel.backtest.cases import Case
from xlsparemodel.backtest.scores import score
from xlsparemodel.backtest.trust import ENOUGH
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.planning import PoolPlan
from xlsparemodel.report import prose
from xlsparemodel.report.page import Column, Page, Row, Table
from xlsparemodel.report.plan.money import left_out, spending_chart, year_row
from xlsparemodel.report.plan.parts import SHORT, WEEK, PartPlan, total
from xlsparemodel.report.plan.sentences import action
from xlsparemodel.report.stock.actions import COLUMNS, MENDS_A_SHORTAGE

URGENT, MOST_WARNINGS = 10, 3
FIGURES = [
    Column("short", "Parts at risk", "count", width=11),
    Column("this_week", "Spend this week", "count", "no prices", 17),
    Column("year", "Cost of the next 12 months", "count", "no prices", 20),
    Column("idle", "Idle in excess stock", "count", "no prices", 20),
    Column("fill_rate_now", "Fill rate now", "chance", width=15),
    Column("fill_rate", "Fill rate after the actions", "chance", width=23),
    Column("record", "How the forecast has done", width=58),
]
NOUNS = {
    "Buy": "purchase",
    "Repair": "repair order",
    "Borrow": "loan",
    "Extend loan": "loan",
    "Move": "move",
    "Use stand-in": "move",
}  # the other actions are chasing
SAVINGS = {
    "Return loan": ("loan", "hand back"),
    "Defer order": ("order", "defer"),
    "Cancel order": ("order", "cancel"),
    "Sell": ("part", "sell"),
}


def overview_page(
    whole: PoolPlan,
    parts: list[PartPlan],
    actions: list[Row],
    cases: list[Case],
    warnings: list[str],
) -> Page:
    settings, year = whole.settings, year_row(whole)
    mending = [row for row in actions if row["action"] in MENDS_A_SHORTAGE]
    due = [row for row in mending if row["by"] <= settings.as_of + WEEK]
    plans = [part.plan for part in parts if part.plan]
    # Bolts would drown out pumps.
    served = [plan for plan in plans if not plan.terms.expendable] or plans
    at_risk = [part.name for part in parts if part.status == SHORT]
    idle = {
        plan.terms.part: units * plan.terms.price if plan.terms.price else None
        for plan in plans
        if (units := sum(step.units for step in plan.steps if step.verb in ("hold", "sell")))
    }
    figures: Row = {
        "short": len(at_risk),
        "this_week": total(row["cost"] for row in due),
        "to_spend": total(row["cost"] for row in mending),
        "year": year["total"] or (None if whole.spending.unpriced else 0),
        "idle": total(idle.values()),
        "record": _record(cases, settings),
    }
    now = [(plan.supply.rates.demands[0], plan.fill_rate_now) for plan in served]
    after = [(plan.curve.demands, plan.fill_rate_after) for plan in served]
    figures |= {"fill_rate_now": _mean(now), "fill_rate": _mean(after)}
    # Moves are many and cost nothing, so they get only the room that is left.
    first = sorted(mending, key=lambda row: row["action"] == "Move")[:URGENT]
    by_key = {column.key: column for column in COLUMNS}
    columns = [by_key[key] for key in ("by", "part", "action", "units", "cost", "prevents", "why")]
    title = (
        f"The {len(first)} of {len(mending):,} actions that do most for their money"
        if len(mending) > URGENT
        else "What to do"
    )
    shown = warnings[:MOST_WARNINGS]
    if more := len(warnings) - len(shown):
        shown[-1] += f" The Data tab has {prose.count(more, 'more warning')}."
    targets = sorted({prose.percent(plan.target.service) for plan in served})
    notes = [
        "Fill rate is the share of demands that find a unit at once. Now is until the next "
        "review, and after is once today's orders have come. "
        + f"The targets are {prose.listing(targets)}. " * bool(targets)
        + f"Spend is in {settings.currency or 'the currency of the PN sheet'}. The year's cost has "
        + "routine repairs and reorders in it: see Money.",
        *left_out(whole),
    ]
    savings = Counter(SAVINGS[row["action"]] for row in actions if row["action"] in SAVINGS)
    if savings:
        texts = [f"{prose.count(count, noun)} to {do}" for (noun, do), count in savings.items()]
        notes.insert(0, f"Actions also lists {prose.listing(texts)}.")
    if most := sorted((part for part in idle if idle[part]), key=lambda part: -(idle[part] or 0)):
        notes.append(f"Most money is idle in {prose.listing(most[:3])}. Buy no more of these.")
    return Page(
        "Overview",
        f"Spares plan, {prose.day(settings.as_of)} to {prose.day(settings.until)}",
        _lead(first, due, at_risk, len(parts)),
        [
            Table("overview", FIGURES, [figures], large=True),
            Table(None, columns, first, title, "Nothing to buy, repair or move."),
        ],
        [spending_chart(whole)],
        warnings=shown,
        notes=notes,
        one_page=True,
    )


def _mean(weighted: Sequence[tuple[float, float | None]]) -> float | None:
    pairs = [(weight, value) for weight, value in weighted if weight and value is not None]
    return sum(w * v for w, v in pairs) / sum(w for w, _ in pairs) if pairs else None


def _lead(first: list[Row], due: list[Row], at_risk: list[str], parts: int) -> str:
    if not first:
        risk = f" Still at risk: {prose.listing(at_risk)}." * bool(at_risk)
        return f"Nothing needs buying, repairing or moving.{risk}"
    if not due:
        soonest = min(first, key=lambda row: row["by"])
        return f"Nothing is due this week. Next, {action(soonest)} by {prose.day(soonest['by'])}."
    counts = Counter(NOUNS.get(row["action"], "reminder") for row in due)
    kinds = [noun for noun in dict.fromkeys([*NOUNS.values(), "reminder"]) if counts[noun]]
    said = f"This week: {prose.listing([prose.count(counts[noun], noun) for noun in kinds], 6)}."
    unpriced = Counter(NOUNS[row["action"]] for row in due if row["cost"] is None)
    if (cost := total(row["cost"] for row in due)) is None:
        said += " To see the cost, add prices to the PN sheet."
    else:
        left = prose.listing([prose.count(count, noun) for noun, count in unpriced.items()])
        said += f" That costs {cost:,.0f}{f', plus {left} with no price' * bool(left)}."
    if at_risk:
        said += f" At risk, of {prose.count(parts, 'part')}: {prose.listing(at_risk)}."
    return said


def _record(cases: list[Case], settings: Settings) -> str:
    cases = [case for case in cases if settings.method in case.guesses]
    if not cases or not any(case.actual for case in cases):
        return f"Not tested: that takes three years of records, and a part with {ENOUGH} failures."
    ours, habit = (
        score(cases, method, settings.confidence) for method in (settings.method, "last_year")
    )
    until = max(case.until for case in cases)
    return (
        f"Up to {prose.day(until)}, a year's removals were forecast {ours.error:.0%} off on "
        f"average. Copying last year was {habit.error:.0%} off."
    )
