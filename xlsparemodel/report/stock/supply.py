"""The stock plan's pages on sites, repair shops and scenarios. Each is there if its sheet is."""

from collections import defaultdict
from dataclasses import asdict

from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.supply import BASE
from xlsparemodel.fleet.turnaround import turnarounds
from xlsparemodel.report import prose
from xlsparemodel.report.columns import EXPECTED, PART
from xlsparemodel.report.page import Column, Page, Row, Table
from xlsparemodel.stock import moves
from xlsparemodel.stock.plan import Plan
from xlsparemodel.stock.scenarios import Outcome

SITE_LEVELS = [
    PART,
    Column("site", "Site"),
    Column("recommended", "Units to hold", "count"),
    Column("stock", "On its shelf now", "count"),
    Column("service_level", "Its own target", "chance"),
    Column("fill_rate", "Fill rate", "chance"),
    Column("demand", "Expected demand", "mean"),
]


def site_levels(plans: list[Plan], levels: list[Row]) -> Table:
    demand = {row["part"]: row["demand"] or 0 for row in levels}
    rows = [
        {"part": plan.terms.part, "site": own.site, "recommended": own.level}
        | {"stock": own.stock, "service_level": own.target}
        | {"fill_rate": own.fill_rate, "demand": own.share * demand[plan.terms.part]}
        for plan in plans
        for own in moves.site_levels(plan.position, plan.level)
    ]
    return Table("site_levels", SITE_LEVELS, rows)


def sites_page(levels: Table) -> Page:
    return Page(
        "Stock sites",
        "Spares to hold at each site",
        "A base's level counts units on their way to it, and the pool's those in repair.",
        [levels],
        notes=[
            "A base's fill rate is the share of its demands met from its own shelf. The pool's is "
            "that of the airlines without a base, or if there are none, of the bases' orders."
        ],
    )


def shops_page(pool: Pool, plans: list[Plan]) -> Page:
    record = turnarounds(pool.fleet, as_of := pool.calendar.as_of)
    by_part, by_shop = {plan.terms.part: plan for plan in plans}, defaultdict(list)
    for repair, days in record.days:
        if repair.part in by_part:
            by_shop[repair.shop or "Not named"].append((repair, days))
    rows: list[Row] = []
    for shop, own in by_shop.items():
        listed = [(r.part, days, pool.fleet.parts[r.part].tat_days) for r, days in own]
        promised = [(part, days, tat) for part, days, tat in listed if tat is not None]
        units = cost = 0.0
        for part, days, tat in promised:
            plan = by_part[part]
            a_day = plan.curve.in_repair / (plan.terms.tat_days or 1)
            tied = a_day * (days - tat) / record.by_part[part].repairs
            units, cost = units + tied, cost + tied * (plan.terms.price or 0)
        rows.append(
            {"shop": shop, "repairs": len(own), "open": sum(r.open_on(as_of) for r, _ in own)}
            | {"tat_days": sum(days for _, days, _ in promised or listed) / len(promised or own)}
            | {"listed_days": sum(t for *_, t in promised) / len(promised) if promised else None}
            | {"units": units if promised else None, "cost": cost if promised else None}
        )
    rows.sort(key=lambda row: (-(row["cost"] or 0), -(row["units"] or 0), row["shop"]))
    columns = [
        Column("shop", "Shop"),
        Column("repairs", "Repairs", "count"),
        Column("open", "Still open", "count"),
        Column("tat_days", "Real TAT days", "mean"),
        Column("listed_days", "TAT days on PN", "mean"),
        Column("units", "Units that this ties up", "mean"),
        Column("cost", "Their price", "count"),
    ]
    lead = "No shop is slower than the PN sheet says."
    if slow := [row for row in rows if (row["units"] or 0) > 0]:
        lead = (
            "{shop} takes {tat_days:.0f} days against {listed_days:.0f} on the PN sheet, which "
            "ties up {units:,.1f} more units, worth {cost:,.0f}."
        ).format(**slow[0])
    note = "An open repair counts with the days that it is expected to take in all."
    return Page(
        "Stock shops",
        "Real turnaround by shop",
        lead,
        [Table("shops", columns, rows)],
        notes=[note],
    )


def scenarios_page(name: str, outcomes: list[Outcome]) -> Page:
    rows: list[Row] = [
        asdict(own) | {"cost": None if own.to_own is None else own.to_own + (own.to_run or 0)}
        for own in outcomes
    ]
    keys = ("expected", "recommended", "cost")
    totals: dict[str, Row] = {}
    for row in rows:
        total = totals.setdefault(
            row["scenario"], {"scenario": row["scenario"]} | dict.fromkeys(keys, 0)
        )
        total |= {key: total[key] + (row[key] or 0) for key in keys}
    base = {row["part"]: row for row in rows if row["scenario"] == BASE}
    for row in [*rows, *totals.values()]:
        before = base.get(row["part"], dict.fromkeys(keys, 0)) if "part" in row else totals[BASE]
        row |= {
            f"{k}_change": None if None in (row[k], before[k]) else row[k] - before[k] for k in keys
        }
    measures = [
        EXPECTED[0],
        Column("expected_change", "Change in removals", "mean"),
        Column("recommended", "Units to own", "count"),
        Column("recommended_change", "Change in units", "count"),
        Column("cost", "Cost", "count", "no price"),
        Column("cost_change", "Change in cost", "count"),
    ]
    scenario = Column("scenario", "Scenario")
    said = [
        "{scenario}: {expected_change:+,.0f} removals, {recommended_change:+,} units and "
        "{cost_change:+,.0f} in cost.".format(**total)
        for total in list(totals.values())[1:4]
    ]
    unpriced = sorted({row["part"] for row in rows if row["cost"] is None})
    return Page(
        name,
        "What if",
        " ".join(said),
        [
            Table("scenario_totals", [scenario, *measures], list(totals.values())),
            Table("scenarios", [scenario, PART, *measures], rows, "Part by part"),
        ],
        warnings=[f"Not in the costs: {prose.listing(unpriced)}."] * bool(unpriced),
        notes=[
            "Cost is that of reaching the units to own, plus the period's repairs and "
            "replacements. A change in flying holds from its From date, or else from today."
        ],
    )
