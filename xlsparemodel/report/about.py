"""The pages that every analysis ends with: findings about the data, and the settings used."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from xlsparemodel import __version__
from xlsparemodel.common.findings import SEVERITIES, Finding, total
from xlsparemodel.fleet.settings import SETTINGS, Settings
from xlsparemodel.report import prose
from xlsparemodel.report.page import Column, Page, Row, Table

MOST_LISTED = 12  # runs of row numbers on one line
MOST_ROWS = 20_000  # on the sheet; JSON holds them all
SEVERITY_NOTE = (
    "An error means that data was left out, a warning that something was assumed, and a note "
    "that nothing needs doing."
)


def findings_table(findings: Sequence[Finding]) -> Table:
    ordered = sorted(findings, key=lambda f: (SEVERITIES.index(f.severity), f.sheet, f.row or 0))
    rows = [
        {
            "severity": f.severity,
            "sheet": f.sheet,
            "row": f.row,
            "cell": f.cell,
            "part": f.part,
            "message": f"{f.message} ({f.detail})" if f.detail else f.message,
        }
        for f in ordered
    ]
    columns = [
        Column("severity", "Severity"),
        Column("sheet", "Sheet"),
        Column("row", "Row", "count"),
        Column("cell", "Cell"),
        Column("part", "Part"),
        Column("message", "Finding"),
    ]
    return Table("findings", columns, rows, empty="Nothing to report.")


def grouped_findings(findings: Sequence[Finding]) -> Table:
    """One line for each kind of finding, however many rows have it."""
    groups: dict[tuple[int, str, str], list[Finding]] = {}
    for f in findings:
        groups.setdefault((SEVERITIES.index(f.severity), f.sheet, f.message), []).append(f)
    rows = []
    for (_, sheet, message), group in sorted(groups.items()):
        details = list(dict.fromkeys(f.detail for f in group if f.detail))
        if details:
            message += f" ({'; '.join(details[:6])}{'; ...' if len(details) > 6 else ''})"
        rows.append(
            {
                "severity": group[0].severity,
                "sheet": sheet,
                "count": sum(f.count for f in group),
                "message": message,
                "rows": _row_list(sorted({f.row for f in group if f.row})),
            }
        )
    columns = [
        Column("severity", "Severity"),
        Column("sheet", "Sheet"),
        Column("count", "Times", "count"),
        Column("message", "Finding"),
        Column("rows", "Rows"),
    ]
    return Table(None, columns, rows, empty="Nothing to report.")


def _row_list(rows: list[int]) -> str:
    runs: list[list[int]] = []
    for row in rows:
        if runs and row == runs[-1][1] + 1:
            runs[-1][1] = row
        else:
            runs.append([row, row])
    texts = [str(first) if first == last else f"{first} to {last}" for first, last in runs]
    return ", ".join(texts[:MOST_LISTED]) + (", ..." if len(runs) > MOST_LISTED else "")


def findings_lead(findings: Sequence[Finding]) -> str:
    counts = [(total(findings, s), s) for s in SEVERITIES]
    found = prose.listing([prose.count(n, severity) for n, severity in counts if n])
    return f"The data has {found}." if found else "Nothing was dropped, merged or assumed."


def left_out(findings: Sequence[Finding], page: str) -> list[str]:
    """A warning for a summary page, if its numbers lack some of the data."""
    errors = total(findings, "error")
    text = f"Some data is left out of these numbers: see {prose.count(errors, 'error')} on {page}."
    return [text] if errors else []


def weighty(findings: Sequence[Finding]) -> list[str]:
    """One warning for each kind of assumption that can move the answer a lot."""
    details: dict[str, dict[str, None]] = {}
    for finding in sorted(findings, key=lambda finding: not finding.slip):
        if finding.weighty:
            details.setdefault(finding.message, {})[finding.detail or ""] = None
    return [
        f"{message} ({'; '.join(list(own)[:3])}{f'; and {len(own) - 3:,} more' * (len(own) > 3)})"
        for message, own in details.items()
    ]


def findings_pages(findings: Sequence[Finding], name: str) -> tuple[list[Page], Table]:
    """The grouped page and the row-by-row page, and the whole table for JSON."""
    table = findings_table(findings)
    shown = replace(table, key=None, rows=table.rows[:MOST_ROWS])
    cut = f"The first {MOST_ROWS:,} of {len(findings):,}. The --json flag gives them all."
    grouped = Page(
        name,
        "Findings about the data",
        findings_lead(findings),
        [grouped_findings(findings)],
        notes=[SEVERITY_NOTE],
    )
    lead = cut if len(findings) > MOST_ROWS else ""
    return [grouped, Page(f"{name} by row", "Findings, row by row", lead, [shown])], table


def settings_table(settings: Settings, used: Sequence[str]) -> Table:
    rows: list[Row] = []
    for setting in SETTINGS:
        if setting.name not in used:
            continue
        value = getattr(settings, setting.name)
        if isinstance(value, tuple):
            value = ", ".join(value) or None
        shown = setting.default_text or "set by Until" if value is None else str(value)
        if isinstance(value, date):
            shown = prose.day(value)
        elif setting.kind == "share" and value is not None:
            shown = prose.percent(value)
        elif isinstance(value, float):
            shown = f"{value:,.15g}"
        source = settings.source.get(setting.name, "default")
        if source == "default" and value is not None and setting.default_text:
            source += f": {setting.default_text}"
        rows.append(
            {
                "name": setting.name,
                "label": setting.label,
                "value": value,
                "shown": shown,
                "source": source,
                "meaning": setting.help,
            }
        )
    columns = [
        Column("label", "Setting"),
        Column("shown", "Value"),
        Column("source", "From"),
        Column("meaning", "What it means"),
    ]
    return Table("settings", columns, rows)


def settings_page(settings: Settings, name: str, used: Sequence[str]) -> Page:
    lead = "A flag beats the Settings sheet, which beats the default."
    notes = [f"Made by xlsparemodel {__version__}."]
    return Page(name, "Settings used", lead, [settings_table(settings, used)], notes=notes)


def notes_page(
    analysis: str, findings: Sequence[Finding], settings: Settings, used: Sequence[str]
) -> tuple[Page, Table]:
    """Settings and findings on one sheet, and the whole table of findings for JSON."""
    tables = [
        replace(settings_table(settings, used), title="Settings used"),
        replace(grouped_findings(findings), title="Findings"),
    ]
    notes = [f"{SEVERITY_NOTE} Check data lists every row.", f"Made by xlsparemodel {__version__}."]
    title = "Settings, and findings about the data"
    page = Page(f"{analysis} notes", title, findings_lead(findings), tables, notes=notes)
    return page, findings_table(findings)
