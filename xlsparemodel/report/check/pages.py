"""The pages of `check`: findings, and QPA times aircraft against the units installed."""

from xlsparemodel.common.findings import Finding
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.qpa_check import positions
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.report import about
from xlsparemodel.report.page import Column, Page, Report, Row, Table

USED = ("as_of", "part", "method")


def build(pool: Pool, settings: Settings, findings: list[Finding]) -> Report:
    pages, table = about.findings_pages(findings, "Data check")
    rows: list[Row] = [
        {
            "parts": " + ".join(p.parts),
            "airline": p.airline,
            "qpa": p.qpa,
            "aircraft": p.aircraft,
            "expected": p.expected,
            "installed": p.installed,
            "difference": p.installed - p.expected,
        }
        for p in positions(pool.fleet)
        if not settings.part or set(p.parts) & set(settings.part)
    ]
    rows.sort(key=lambda row: -abs(row["difference"]))
    columns = [
        Column("parts", "Part"),
        Column("airline", "Airline"),
        Column("qpa", "QPA", "count"),
        Column("aircraft", "Aircraft", "count"),
        Column("expected", "QPA x aircraft", "count"),
        Column("installed", "Installed", "count"),
        Column("difference", "Difference", "count"),
    ]
    off = sum(bool(row["difference"]) for row in rows)
    lead = f"The SN list differs from QPA x aircraft on {off:,} of {len(rows):,} rows."
    if not rows:
        lead = "Add a PN sheet with Part Number and QPA to check that the SN list is complete."
    elif not off:
        lead = "The SN list holds as many installed units as QPA x aircraft, on every row."
    notes = ["The forecast follows the SN list: a unit missing from it is never removed."]
    tables = [Table("positions", columns, rows)]
    pages.append(Page("Positions", "Units installed against QPA", lead, tables, notes=notes))
    pages.append(about.settings_page(settings, "Check settings", USED))
    digest = [
        ("{severity}: {sheet}" + " row {rows}" * bool(row["rows"]) + ": {message}").format(**row)
        for row in pages[0].tables[0].rows
    ]
    return Report("Check", pages, [table], [*digest, lead])
