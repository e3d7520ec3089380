"""The pages of `plan`: the check, the forecast, its record and the stock plan, in six tabs."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from xlsparemodel.backtest.cases import Case
from xlsparemodel.backtest.trust import trust_of
from xlsparemodel.common.findings import SEVERITIES, Finding
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.pipeline import PoolPlan
from xlsparemodel.report import about, prose
from xlsparemodel.report.caveats import caveats, guessed_tat, new_customers, no_basis
from xlsparemodel.report.columns import PART, month_ends
from xlsparemodel.report.forecast import tables as forecasts
from xlsparemodel.report.page import Column, Link, Page, Report, Row, Table
from xlsparemodel.report.plan.changes import changes_page
from xlsparemodel.report.plan.earlier import ACTIONS, Earlier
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
from xlsparemodel.stock.scenarios import Outcome

MOST_LINKED = 5  # findings of one kind


def build(
    pool: Pool,
    settings: Settings,
    findings: list[Finding],
    whole: PoolPlan,
    outcomes: list[Outcome],
    cases: list[Case],
    earlier: Earlier | None = None,
) -> Report:
    trust, problems, results = trust_of(cases, settings), whole.problems, list(whole.forecasts)
    plans = sorted(whole.plans, key=stocks.worst_first)
    summary = [
        forecasts.summary_row(pool, settings, result) | forecasts.trust_cells(trust[result.part])
        for result in results
    ]
    levels, actions = (
        stocks.level_rows(pool, settings, plans, problems),
        advice.actions(pool, plans),
    )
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
            status_of(plan, own, settings),
        )
        for result, row in zip(results, summary, strict=True)
        for name, plan, own in [(result.part, plan_of.get(result.part), actions_of[result.part])]
    ]
    parts.sort(key=lambda part: (list(STATUSES).index(part.status), _order(part)))
    summary.sort(key=forecasts.urgency)
    order = {row["part"]: index for index, row in enumerate(summary)}
    results.sort(key=lambda result: order[result.part])

    airlines, sites = forecasts.by_airline(pool, settings, results), supply.site_levels(plans)
    findings = findings + [
        Finding("error", "Removals", None, why, part=part) for part, why in problems.items()
    ]
    warnings = [*filter(None, [no_basis(pool, settings)]), *about.left_out(findings, "Data")]
    warnings += (
        caveats(pool, settings, findings) + new_customers(pool, airlines.rows) + guessed_tat(plans)
    )
    warnings += [
        f"{part.name}: {part.forecast.evidence.override_missed}"
        for part in parts
        if part.forecast.evidence.override_missed
    ]
    rotables = [case for case in cases if case.part not in pool.fleet.expendables]
    tab, hidden = part_pages(pool, settings, parts, airlines.rows, sites.rows)
    pages = [
        overview_page(settings, parts, actions.rows, rotables or cases, warnings),
        _actions_page(actions.rows, [], set()),
        _parts_page(parts),
        tab,
        changes_page(pool, settings, parts, earlier or Earlier()),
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
        partial(about.findings_table, findings),
        *advice.orders_page(pool, actions.rows).tables,
    ]
    if pool.fleet.scenarios:
        pages.append(supply.scenarios_page("Scenarios", outcomes))
    else:
        unprinted.append(Table("scenarios", [Column("scenario", "Scenario"), PART], []))
    return with_notes(Report("Plan", [*pages, hidden], unprinted), earlier or Earlier())


def _order(part: PartPlan) -> tuple[int, float, float]:
    return (
        part.listed.essentiality or 3,
        part.level["fill_rate_now"] or 0,
        -(part.summary["expected"] or 0),
    )


def with_notes(report: Report, earlier: Earlier) -> Report:
    """With the planner's own status and note on each action."""
    planned = {row["part"] for row in report.rows_of("parts")}
    page = _actions_page(report.rows_of("actions"), earlier.noted, planned)
    pages = [page if own.name == ACTIONS else own for own in report.pages]
    return replace(report, pages=pages, holds_notes=bool(earlier.noted))


def _actions_page(actions: list[Row], noted: list[Row], planned: set[str]) -> Page:
    waiting: dict[tuple[str, ...], list[Row]] = {}
    for note in noted:
        waiting.setdefault((note["part"], note["action"], note["site"]), []).append(note)
    rows = []
    for row in actions:
        notes = waiting.get((row["part"], row["action"], row["site"]), [])
        note = min(notes, key=lambda own: own["units"] != row["units"]) if notes else {}
        if note:
            notes.remove(note)
        changed = " The number has changed since your note." * (
            note.get("units", row["units"]) != row["units"]
        )
        typed = {key: note.get(key) for key in ("status", "note")}
        rows.append(row | typed | {"why": row["why"] + changed})
    for note in (note for notes in waiting.values() for note in notes):
        why: Row = {"why": "This part is not in this plan. Your cells are kept."}
        if note["part"] in planned:
            why = {"why": "No longer advised. Clear your cells to drop this row.", "units": None}
        rows.append(note | {"by": None, "cost": 0} | why)
    by_key = {column.key: column for column in advice.COLUMNS}
    columns = [by_key[key] for key in ("by", "part", "action", "units", "site", "cost", "why")]
    columns += [
        Column("status", "Your status", width=12, typed_in=True),
        Column("note", "Your note", width=28, typed_in=True),
    ]
    lead = "Most urgent first. What you type in the yellow columns is kept for the next plan."
    return Page(ACTIONS, "What to do", lead, [Table(None, columns, rows, empty="Nothing.")])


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
            "At risk: it needs more than a move within a week. Watch: it needs a move, or "
            "something later. Out of stock is the middle date on which a demand first finds no "
            "unit, with repairs and orders counted. Trust is how well its past years were forecast."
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
    used = [name for name in USED if name != "budget"]
    return Page(
        "Data",
        "The data and the settings",
        about.findings_lead(findings),
        [
            Table(None, columns, rows, "Findings", "Nothing to report."),
            replace(about.settings_table(settings, used), title="Settings used"),
        ],
        warnings=warnings,
        notes=[f"{about.SEVERITY_NOTE} Check data lists every row."],
    )
