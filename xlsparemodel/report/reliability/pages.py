"""The pages of `reliability`: one line a part, then each analysis's own pages."""

from dataclasses import replace

from xlsparemodel.common.findings import Finding
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.insight.reliability import Reliability
from xlsparemodel.report import about, prose
from xlsparemodel.report.clocks import table_in_clocks, unit_of
from xlsparemodel.report.columns import PART
from xlsparemodel.report.page import Column, Page, Report, Row, Table
from xlsparemodel.report.reliability import (
    airline_pages,
    rogue_pages,
    short_term_pages,
    trend_pages,
    weibull_pages,
)

USED = ("as_of", "months", "until", "part", "airline", "confidence", "repair_rate", "runs", "seed")
VERDICTS = (
    Column("life", "Life"),
    Column("trend", "Trend"),
    Column("airlines", "Airlines"),
    Column("rogues", "Rogue units"),
    Column("short_term", "Failures in the short term"),
)


def build(pool: Pool, settings: Settings, findings: list[Finding], result: Reliability) -> Report:
    stays = result.stays
    parts = [part for part in settings.part or pool.fleet.parts if part in stays]
    sections = {
        "life": weibull_pages.section(pool, settings, stays, result.weibulls),
        "trend": trend_pages.section(pool, settings, result.trends),
        "airlines": airline_pages.section(pool, settings, stays, result.airlines),
        "rogues": rogue_pages.section(pool, settings, stays, result.suspects),
        "short_term": short_term_pages.section(pool, settings, result.short_term),
    }
    rows: list[Row] = [
        {"part": part, "removals": result.trends[part].removals, "mtbur": result.mtbur[part]}
        | {key: section.verdicts.get(part) for key, section in sections.items()}
        for part in stays
    ]
    unit = unit_of(pool.fleet, parts)
    columns = [
        PART,
        Column("removals", "Unscheduled removals", "count"),
        Column("mtbur", "MTBUR" if unit == "hours" else "MTBUR, hours", "count"),
        *VERDICTS,
    ]
    notes_page, every_finding = about.notes_page("Reliability", findings, settings, USED)
    alarms = [alarm for section in sections.values() for alarm in section.alarms[:1]]
    whose = f", airline {prose.listing(settings.airline)}" if settings.airline else ""
    warnings = about.left_out(findings, notes_page.name)
    if settings.airline:
        warnings.append(
            f"Removals, MTBUR, trend and short term are for airline "
            f"{prose.listing(settings.airline)} alone, and rogue units are those that flew there. "
            "Life and Airlines rest on all airlines."
        )
    if len(parts) < len(settings.part or pool.fleet.parts):
        warnings.append("Parts known from Consumption have no lifetimes, and are left out.")
    if pool.slump:
        warnings.append(
            "Flying seems to have slumped in the last months, so their hours are estimated from "
            "the removals. Enter the real ones on the Utilisation sheet."
        )
    summary = Page(
        "Reliability",
        f"Reliability, part by part{whose}",
        " ".join(alarms) or _calm(rows),
        [Table("reliability", columns, rows)],
        warnings=warnings,
        notes=[f"MTBUR is unit {unit} flown while on record, over unscheduled removals."],
    )
    pages = [
        replace(page, tables=[table_in_clocks(pool.fleet, table, parts) for table in page.tables])
        for page in (summary, *(page for section in sections.values() for page in section.pages))
    ]
    unprinted = [table for section in sections.values() for table in section.unprinted]
    return Report("Reliability", [*pages, notes_page], [*unprinted, every_finding])


def _calm(rows: list[Row]) -> str:
    """With no alarm. What could not be tested is not thereby sound."""
    if not any(row["removals"] for row in rows):
        return "No unscheduled removal is on record, so there is nothing to analyse."
    tested = {
        "a trend": [row["trend"].startswith(("No clear", "Getting")) for row in rows],
        "rogue units": [row["rogues"] not in rogue_pages.UNTESTED for row in rows],
    }
    gaps = [
        f"{prose.count(done.count(False), 'part')} of {len(rows):,} could not be tested for {what}."
        if any(done)
        else f"No part could be tested for {what}."
        for what, done in tested.items()
        if not all(done)
    ]
    if not any(map(any, tested.values())):
        return "The record is too thin to test any part for a trend or for rogue units."
    calm = "Nothing that could be tested calls for action."
    return " ".join([calm, *gaps])
