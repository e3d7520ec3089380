"""A tiny workbook and a stand-in analysis, for tests of what any click does to a workbook."""

from datetime import date

from xlsparemodel.analyses import Action
from xlsparemodel.excel.live.draw import put
from xlsparemodel.report.page import DARK, RED, Chart, Column, Page, Report, Series, Table

INPUT = {
    "Removals": [
        ["Customer", "Removal date", "P/N", "S/N", "Maintenance Type", "TSI", "TSN"],
        ["North", date(2024, 5, 6), "P", "1", "Unscheduled", 900, 900],
    ],
    "SN list": [
        ["Part Number", "Serial Number", "Status", "Company", "TSI", "TSN"],
        ["P", "2", "On Aircraft", "North", 36, 36],
    ],
    "Airlines": [
        ["Company", "Number of aircraft", "FH per aircraft per month", "End of contract"],
        ["North", 1, 300, date(2030, 1, 1)],
    ],
}
COLUMNS = [Column("part", "Part"), Column("mean", "Mean", "mean"), Column("day", "Day", "date")]


def small_book(excel, sheets=INPUT):
    book = excel.app.books.add()
    for name, rows in sheets.items():
        put(book.sheets.add(name, after=book.sheets[-1]), rows)
    book.set_mock_caller()
    return book


def report(rows=3, charts=0, first=1.5, columns=3, name="Summary", more=()):
    lines = [{"part": f"P{n}", "mean": first + n, "day": date(2031, 3, 4)} for n in range(rows)]
    series = [Series("A", [None, 2, 3], DARK, points=True), Series("B", [4, None, 6], RED)]
    drawn = [Chart("xy", f"Chart {n}", "X", "Y", [1, 2, 4], series, "count") for n in range(charts)]
    table = Table("summary", COLUMNS[:columns], lines)
    return Report("Forecast", [Page(name, "Title", "Lead", [table], drawn, notes=["Note"]), *more])


def answer(monkeypatch, result):
    """Every analysis now gives this report."""
    monkeypatch.setattr(Action, "run", lambda *arguments, **more: result)
