"""Removals with no fault found, by part and airline."""

from collections import Counter

from xlsparemodel.report import prose
from xlsparemodel.report.columns import PART
from xlsparemodel.report.page import Column, Page, Row, Table
from xlsparemodel.report.reliability.alert_tables import AIRLINE, FIGURES

COLUMNS = [PART, AIRLINE, FIGURES[0], Column("no_fault", "Without a fault", "count"), *FIGURES[1:]]
NOTE = (
    "MTBF leaves out the removals with no fault found, and MTBUR counts them. A unit that the shop "
    "has yet to test counts as faulty. An airline that marks no removal is not listed."
)


def no_fault_page(by_airline: list[Row]) -> Page:
    rows = [row for row in by_airline if row["no_fault"] is not None]
    rows.sort(key=lambda row: -row["no_fault"])
    table = Table("no_fault_found", COLUMNS, rows)
    return Page("No fault found", "By part and airline", _lead(rows), [table], notes=[NOTE])


def _lead(rows: list[Row]) -> str:
    if not rows:
        return "No removal is marked. To see the share, fill in No fault found on Removals."
    marked, removals = Counter[str](), Counter[str]()
    for row in rows:
        marked[row["airline"]] += row["no_fault"]
        removals[row["airline"]] += row["removals"]
    shares = {name: marked[name] / max(count, marked[name], 1) for name, count in removals.items()}
    each = [f"{shares[n]:.0%} at {n}" for n in sorted(shares, key=lambda name: -shares[name])]
    count = prose.count(marked.total(), "removal")
    return f"No fault was found in {count}: {prose.listing(each, 10)}."
