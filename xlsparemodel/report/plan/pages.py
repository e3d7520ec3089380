"""The pages of `plan`: the check, the forecast, its record and the stock plan."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from xlsparemodel.backtest.trust import trust_of
from xlsparemodel.common.findings import SEVERITIES, Finding
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.planning import PoolPlan
from xlsparemodel.report import about, prose
from xlsparemodel.report.caveats import caveats, new_customers, no_basis, stock_caveats
from xlsparemodel.report.columns import PART, month_ends
from xlsparemodel.report.forecast import tables as forecasts
from xlsparemodel.report.page import Column, Link, Page, Report, Table
from xlsparemodel.report.plan.action_changes import since_then
from xlsparemodel.report.plan.changes import changes_page
from xlsparemodel.report.plan.earlier import ACTIONS, Earlier
from xlsparemodel.report.plan.money import money_page
from xlsparemodel.report.plan.notes import actions_page
from xlsparemodel.report.plan.overview import overview_page
from xlsparemodel.report.plan.part_tab import FACTS, part_pages
from xlsparemodel.report.plan.parts import (
    SHORT,
    STATUSES,
    WATCH,
    PartPlan,
    by_part,
    status_of,
)
from xlsparemodel.report.stock import actions as advice
from xlsparemodel.report.stock import supply
from xlsparemodel.report.stock import tables as stocks
from xlsparemodel.report.stock.pages import USED
from xlsparemodel.report.stock.shop_queue import shop_queue

MOST_LINKED = 5  # findings of one kind


def build(whole: PoolPlan, earlier: Earlier | None = None) -> Report:
    pool, settings, findings, cases = whole.pool, whole.settings, whole.findings, whole.past_years
    trust, results, earlier = (
        trust_of(cases, settings),
        [*whole.forecasts.values()],
        earlier or Earlier(),
    )
    plans = sorted(whole.plans, key=stocks.worst_first)
    summary = [
        forecasts.summary_row(pool, settings, result) | forecasts.trust_cells(trust[result.part])
        for result in results
    ]
    for row in summary:
        del row["service_level_lost"]  # it was worked out before any target was set
    levels, actions = stocks.level_rows(whole, plans), advice.actions(pool, plans)
    plan_of, level_of, actions_of = (
        {p.terms.part: p for p in plans},
        by_part(levels),
        by_part(actions.rows),
    )
    parts = [
        PartPlan(
            pool.fleet.parts[name],
            result,
            plan,
            row,
            level_of[name][0],
            own,
            trust[name],
            status_of(plan),
        )
        for result, row in zip(results, summary, strict=True)
        for name, plan, own in [(result.part, plan_of.get(result.part), actions_of[result.part])]
    ]
    parts.sort(key=lambda part: (list(STATUSES).index(part.status), _order(part)))
    summary.sort(key=forecasts.urgency)
    order = {row["part"]: index for index, row in enumerate(summary)}
    results.sort(key=lambda result: order[result.part])

    airlines, sites = (
        forecasts.by_airline(pool, settings, results),
        supply.site_levels(plans, levels),
    )
    warnings = [*filter(None, [no_basis(pool, settings)]), *about.left_out(findings, "Data")]
    warnings += (
        caveats(pool, settings, findings)
        + new_customers(pool, airlines.rows)
        + stock_caveats(plans, settings)
    )
    warnings += [
        f"{part.name}: {part.forecast.evidence.override_missed}"
        for part in parts
        if part.forecast.evidence.override_missed
    ]
    rotables = [case for case in cases if case.part not in pool.fleet.expendables]
    since = [since_then(pool, settings, part, earlier) for part in parts]
    tab, hidden = part_pages(pool, settings, parts, airlines.rows, sites.rows)
    money, sums = money_page(whole)
    pages = [
        overview_page(whole, parts, actions.rows, rotables or cases, warnings),
        Page(ACTIONS, ""),  # see with_notes
        advice.orders_page("To order", pool, actions.rows, shop_queue(plans)),
        money,
        _parts_page(parts),
        tab,
        changes_page(pool, settings, parts, earlier, since),
        _data_page(pool, settings, findings, warnings),
    ]
    unprinted: list[Table | Callable[[], Table]] = [
        Table("summary", [*forecasts.SUMMARY, *forecasts.TRUST], summary),
        partial(forecasts.by_month, results, month_ends(pool, settings)),
        airlines,
        actions,
        Table("stock_levels", stocks.LEVELS, levels),
        sites,
        partial(stocks.on_hand, plans, [settings.as_of, *month_ends(pool, settings)]),
        *sums,
        partial(about.findings_table, findings),
    ]
    if pool.fleet.scenarios:
        pages.append(supply.scenarios_page("Scenarios", whole.scenarios))
    else:
        unprinted.append(Table("scenarios", [Column("scenario", "Scenario"), PART], []))
    return with_notes(Report("Plan", [*pages, hidden], unprinted, since=since), earlier)


def _order(part: PartPlan) -> tuple[int, float, float]:
    return (
        part.listed.essentiality or 3,
        1 if part.level["fill_rate_now"] is None else part.level["fill_rate_now"],
        -(part.summary["expected"] or 0),
    )


def with_notes(report: Report, earlier: Earlier) -> Report:
    """With the planner's own status and note on each action."""
    since = {row["part"]: row for row in report.since}
    page = actions_page(report.rows_of("actions"), earlier, since)
    pages = [page if own.name == ACTIONS else own for own in report.pages]
    return replace(report, pages=pages, holds_notes=bool(earlier.noted))


def _parts_page(parts: list[PartPlan]) -> Page:
    columns = [
        PART,
        *(
            replace(column, fills=STATUSES) if column.key == "status" else column
            for column in FACTS
        ),
        Column("cost", "To spend", "count", "no price"),
        Column("trust", "Trust"),
        Column("override", "Your override"),
    ]
    rows = []
    for part in parts:
        row = part.level | part.summary | {"status": part.status, "cost": part.cost}
        ours = part.forecast.evidence.own_figure
        row["override"] = None if ours is None else f"In place of {ours:,.1f} a year"
        rows.append(
            {column.key: row[column.key] for column in columns} | {"problem": part.level["problem"]}
        )
    short, watched = (sum(part.status == status for part in parts) for status in (SHORT, WATCH))
    return Page(
        "Parts",
        "Every part, worst first",
        f"Of {prose.count(len(parts), 'part')}, {short:,} at risk and {watched:,} to watch.",
        [Table("parts", columns, rows)],
        notes=[
            "Fill rate now is the share of demands until the next review that find a unit, as "
            "things are. Out of stock is the first day on which a demand is more likely than not "
            "to find none. An airline with a base finds only what that base holds. At risk: that "
            "day comes before a unit bought today could, or before the next review. Watch: "
            "something needs doing. Trust is how well its past years were forecast."
        ],
    )


def _data_page(
    pool: Pool, settings: Settings, findings: list[Finding], warnings: list[str]
) -> Page:
    groups: dict[tuple[int, str, str], list[Finding]] = {}
    for finding in findings:
        groups.setdefault(
            (SEVERITIES.index(finding.severity), finding.sheet, finding.message), []
        ).append(finding)
    rows = []
    for (_, sheet, message), group in sorted(groups.items()):
        tab, count = pool.fleet.sheet_names.get(sheet), sum(finding.count for finding in group)
        shown = group[: MOST_LINKED if group[0].severity == "error" else 1]
        for finding in shown:
            cell = finding.cell or f"A{finding.row or 1}"
            place = f"{tab or sheet}!{cell}" if finding.row or finding.cell else tab or sheet
            more = f" And {count - len(shown):,} more like it." * (
                finding is shown[-1] and count > len(shown)
            )
            text = message + f" ({finding.detail})" * bool(finding.detail) + more
            link = Link(place, tab, cell, True) if tab else place
            rows.append(
                {"severity": finding.severity, "place": link, "part": finding.part, "message": text}
            )
    fills = {"error": STATUSES[SHORT], "warning": STATUSES[WATCH]}
    columns = [
        Column("severity", "Severity", fills=fills),
        Column("place", "Where"),
        PART,
        Column("message", "Finding"),
    ]
    return Page(
        "Data",
        "The data and the settings",
        about.findings_lead(findings),
        [
            Table(None, columns, rows, "Findings", "Nothing to report."),
            replace(about.settings_table(settings, USED), title="Settings used"),
        ],
        warnings=warnings,
        notes=[f"{about.SEVERITY_NOTE} Check data lists every row."],
    )
