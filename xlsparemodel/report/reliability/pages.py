"""The pages of `reliability`: the exceptions, one part, every part, then the papers' tables."""

import re
from dataclasses import asdict, replace
from functools import partial

from xlsparemodel.common.findings import Finding
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.scope import chosen_airlines
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.insight.alert_levels import EARLIER
from xlsparemodel.insight.reliability import Reliability
from xlsparemodel.report import about, prose
from xlsparemodel.report.clocks import table_in_clocks, unit_of
from xlsparemodel.report.columns import PART
from xlsparemodel.report.page import Column, Page, Report, Row, Table
from xlsparemodel.report.reliability import (
    airline_pages,
    alert_tables,
    rogue_pages,
    short_term_pages,
    trend_pages,
    weibull_pages,
)
from xlsparemodel.report.reliability.no_fault_page import no_fault_page
from xlsparemodel.report.reliability.overview import exceptions, overview_page
from xlsparemodel.report.reliability.part_curves import plots
from xlsparemodel.report.reliability.part_tab import part_pages
from xlsparemodel.report.reliability.section import stacked

USED = (
    "as_of", "months", "until", "part", "airline", "alert_rule", "confidence", "repair_rate",
    "runs", "seed",
)  # fmt: skip
COLUMNS = [
    PART,
    *alert_tables.LATEST,
    *alert_tables.FIGURES,
    Column("life", "Life"),
    Column("trend", "Trend"),
    Column("airlines", "Airlines"),
    Column("rogues", "Rogue units"),
    Column("short_term", "Failures in the short term"),
]


def build(pool: Pool, settings: Settings, findings: list[Finding], result: Reliability) -> Report:
    fleet, stays, study = pool.fleet, result.stays, result.alerts
    chosen, parts = chosen_airlines(fleet, settings), list(stays)
    sections = {
        "life": weibull_pages.section(pool, settings, stays, result.weibulls),
        "trend": trend_pages.section(pool, settings, result.trends),
        "airlines": airline_pages.section(pool, settings, stays, result.airlines),
        "rogues": rogue_pages.section(pool, settings, stays, result.suspects),
        "short_term": short_term_pages.section(pool, settings, result.short_term),
    }
    own = {key: section.pages for key, section in sections.items()}
    papers = Report("", [*own["rogues"], *own["airlines"]])
    found = exceptions(pool, settings, result, papers.rows_of("rogues"))
    rows: list[Row] = [
        {"part": part, "description": fleet.parts[part].description or None}
        | {"clock": fleet.clock_of(part)}
        | asdict(result.tallies[part].at(chosen))
        | alert_tables.latest(study.parts[part])
        | {key: section.verdicts.get(part) for key, section in sections.items()}
        for part in parts
    ]
    chapters = {f"ATA {name}": alerts for name, alerts in study.chapters.items()}
    chapters = {name: alerts for name, alerts in chapters.items() if name not in stays}
    place = {row["part"]: index for index, row in enumerate(found)}
    every = rows + [
        dict.fromkeys(column.key for column in COLUMNS)
        | {"part": name, "description": prose.count(len(alerts.parts), "part")}
        | alert_tables.latest(alerts)
        for name, alerts in chapters.items()
    ]
    every.sort(key=lambda row: place.get(row["part"], len(place)))

    airlines = alert_tables.by_airline(result.tallies, list(fleet.airlines), chosen)
    standing = {(row["part"], row["airline"]): row for row in papers.rows_of("airline_by_part")}
    compared = [standing.get((row["part"], row["airline"]), {}) | row for row in airlines]
    no_fault = no_fault_page(airlines)
    notes = sections["life"].alarms + [no_fault.lead] * bool(no_fault.tables[0].rows)
    notes_page, all_findings = about.notes_page(
        "Reliability", _private(pool, settings, findings), settings, USED
    )
    warnings = about.left_out(findings, notes_page.name) + _warnings(pool, settings, len(parts))
    whose = f", airline {prose.listing(settings.airline)}" if settings.airline else ""
    when, unit = f"to {prose.day(settings.as_of)}{whose}", unit_of(fleet, parts)
    first, all_found = overview_page(f"Reliability report {when}", found, rows, warnings, notes)
    charts = plots(result, study.parts | chapters)
    tab, hidden = part_pages(f"One part's reliability {when}", every, compared, charts, unit)

    def in_clocks(table: Table) -> Table:
        return table_in_clocks(fleet, table, parts)

    sheets = [
        _parts_page(f"Every part and ATA chapter {when}", every, unit),
        stacked([*own["rogues"], no_fault]),
        stacked(own["airlines"]),
        stacked(own["trend"]),
        stacked(own["life"] + own["short_term"]),
    ]
    sheets = [replace(page, tables=[*map(in_clocks, page.tables)]) for page in sheets]
    tables = [in_clocks(Table("reliability", COLUMNS, rows)), all_found, all_findings]
    tables += sections["short_term"].unprinted
    pages = [first, tab, *sheets, notes_page, hidden]
    return Report("Reliability", pages, [*tables, partial(alert_tables.by_month, study)])


def _parts_page(title: str, rows: list[Row], unit: str) -> Page:
    over = [row["part"] for row in rows if row["alert"] == alert_tables.EXCEEDED]
    judged = len(over) + sum(row["alert"] == alert_tables.WITHIN for row in rows)
    lead = (
        f"Of {len(rows):,}, {judged:,} could be judged this month. Over the alert level: "
        f"{prose.listing(over) or 'none'}."
    )
    note = (
        f"Rates are unscheduled removals for each 1,000 unit {unit}, and a chapter's are by flight "
        f"hours. An alert level is yours on PN, or comes from up to {EARLIER} months before the "
        "three that it judges. Removals, MTBUR and MTBF are over the whole record."
    )
    return Page("Reliability by part", title, lead, [Table(None, COLUMNS, rows)], notes=[note])


def _warnings(pool: Pool, settings: Settings, analysed: int) -> list[str]:
    warnings = []
    if settings.airline:
        warnings.append(
            f"The figures are for airline {prose.listing(settings.airline)} alone, and rogue units "
            "are those that flew there. Life and Airlines rest on all airlines."
        )
    if analysed < len(settings.part or pool.fleet.parts):
        warnings.append("Parts known from Consumption have no lifetimes, and are left out.")
    if pool.slump:
        warnings.append(
            "Flying seems to have slumped in the last months, so their hours are estimated from "
            "the removals and raise no alert. Enter the real ones on the Utilisation sheet."
        )
    return warnings


def _private(pool: Pool, settings: Settings, findings: list[Finding]) -> list[Finding]:
    """A report for one airline may go to that airline, and a detail can name any other."""
    if not settings.airline:
        return findings
    others = "|".join(re.escape(name) for name in pool.fleet.airlines.keys() - {*settings.airline})
    named = re.compile(rf"(?<!\w)(?:{others or '(?!)'})(?!\w)")
    return [replace(one, detail=None) for one in findings if not named.search(one.message)]
