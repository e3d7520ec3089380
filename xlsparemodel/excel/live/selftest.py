"""The Self-test button: does this Excel do what the add-in counts on? On a scratch workbook."""

import math
import sys
from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any

import xlwings as xw

from xlsparemodel import __version__
from xlsparemodel.analyses import ACTIONS
from xlsparemodel.excel import layout
from xlsparemodel.excel.live import draw, native
from xlsparemodel.excel.live.analyse import analyse
from xlsparemodel.excel.live.busy import Status
from xlsparemodel.excel.live.read import cells_of, read_open, read_range
from xlsparemodel.excel.live.steps import Pace, Steps
from xlsparemodel.excel.live.write import add_sheet, write_open
from xlsparemodel.excel.long_text import within_limit
from xlsparemodel.files.grid import CellError, Grid
from xlsparemodel.reading.reader import read_fleet
from xlsparemodel.report.forecast.tables import SUMMARY
from xlsparemodel.report.page import DARK, RED, Chart, Column, Page, Report, Series, Table
from xlsparemodel.synthetic.generator import generate
from xlsparemodel.synthetic.truth import SyntheticAirline, SyntheticPart

PASS, FAIL, NOT_AVAILABLE = "pass", "FAIL", "not available"
AWKWARD = ["=1+1", "@x", "007", "1-2", "'x", "TRUE", "Ölpumpe 泵"]
PART, MONTHS, FEWER_MONTHS = "007", 12, 6
DAY = date(2031, 3, 4)
LONG_TEXT = " ".join(["Fuel pump"] * 30)


class Failed(Exception):
    """Excel gave something else than it should."""


def _expect(what: str, found: Any, wanted: Any) -> None:
    numbers = isinstance(found, float) and isinstance(wanted, int | float)
    if not (math.isclose(found, wanted, abs_tol=1e-12) if numbers else found == wanted):
        raise Failed(f"{what}: expected {wanted}, found {found}.")


class _Scratch:
    def __init__(self, book: xw.Book, status: Status) -> None:
        self.book, self.status = book, status
        self.results: dict[str, str] = {}
        parts = [SyntheticPart(PART, 2, 1.4, 7000, spares={"Stored": 9}, description=LONG_TEXT)]
        airlines = [SyntheticAirline("North", 12, 300)]
        start, end = date(2020, 1, 1), date(2025, 12, 31)
        made = generate(parts, airlines, records_from=start, as_of=end, seed=1).sheets
        self.inputs = {name: made[name] for name in ("Removals", "SN list", "Airlines")}
        self.inputs["Settings"] = [["Setting", "Value"], ["Months", MONTHS], ["Runs", 200]]

    def sheet(self, name: str) -> xw.Sheet:
        book = self.book
        return book.sheets[name] if name in book.sheet_names else add_sheet(book, name)

    def fill(self, months: int = MONTHS) -> Report:
        """Write the inputs. Returns their forecast, computed without Excel."""
        self.inputs["Settings"][1][1] = months
        for name, rows in self.inputs.items():
            draw.put(self.sheet(name), rows)
        fleet = read_fleet(Grid(name, rows) for name, rows in self.inputs.items())
        return ACTIONS["forecast"].run(fleet, {})

    def page(self, page: Page) -> xw.Sheet:
        return self.book.sheets[write_open(self.book, Report(page.name, [page]), self.status)[0]]

    def forecast(self, months: int) -> dict[str, str]:
        """Click Forecast, and compare every cell. Returns the sheets' names by page."""
        plans = layout.lay_out(self.fill(months))
        names = analyse(self.book, "forecast", self.status)
        for plan, name in zip(plans, names, strict=True):
            wanted = {(text.row, 0): text.text for text in plan.texts}
            for block in plan.blocks:
                for row, values in enumerate([block.titles, *block.values], block.row):
                    wanted |= {(row, column): value for column, value in enumerate(values)}
            grid = cells_of(self.book.sheets[name].used_range)
            found = {(r, c): v for r, row in enumerate(grid.rows) for c, v in enumerate(row)}
            for at in sorted(wanted.keys() | found.keys()):
                _expect(f"{name}!{grid.cell(*at)}", _tidy(found.get(at)), _tidy(wanted.get(at)))
            _expect(f"Charts on {name}", len(self.book.sheets[name].charts), len(plan.charts))
        self.results = {plan.name: name for plan, name in zip(plans, names, strict=True)}
        return self.results

    def formula(self, cell: str, formula: str) -> Any:
        target = self.sheet("Formulas").range(cell)
        target.formula = formula
        self.book.app.calculate()
        return next((row[0] for row in cells_of(target).rows), None)


def _tidy(value: Any) -> Any:
    if isinstance(value, str):
        return "\n".join(value.splitlines()) or None
    return value.date() if isinstance(value, datetime) else value


def _dates(scratch: _Scratch) -> None:
    """Dates and numbers keep their value, and show as they should."""
    columns = [Column("day", "Day", "date"), Column("mean", "Number", "mean")]
    table = Table(None, columns, [{"day": DAY, "mean": 12.34}])
    sheet = scratch.page(Page("Dates", "Dates", tables=[table]))
    _expect("The date", _tidy(sheet.range("A5").value), DAY)
    parts = "=YEAR(Dates!A5)*10000+MONTH(Dates!A5)*100+DAY(Dates!A5)"
    _expect("The date in a formula", scratch.formula("A1", parts), 20310304)
    _expect("The year is shown", "31" in native.text_of(sheet.range("A5")), True)
    _expect("12.34 as shown", native.text_of(sheet.range("B5")).strip().replace(",", "."), "12.3")


def _text(scratch: _Scratch) -> None:
    """Part numbers such as 007, 1-2 and =1+1 stay that text."""
    table = Table(None, [Column("part", "Part")], [{"part": text} for text in AWKWARD])
    sheet = scratch.page(Page("Text", "Text", tables=[table]))
    _expect("The cells", sheet.range((5, 1), (4 + len(AWKWARD), 1)).value, AWKWARD)


def _reading(scratch: _Scratch) -> None:
    """Input is read as typed, with its blanks, errors and hours such as 36:00."""
    sheet = scratch.sheet("Reading")
    sheet.range("B2").value = [["TSI", "TSN", "S/N"], ["36:00", 1.5, "'007"], [None, "=1/0", 3]]
    scratch.book.app.calculate()
    grid = read_range(sheet.used_range)
    _expect("The first cell", grid.cell(0, 0), "B2")
    _expect("Row 3", list(grid.rows[1]), [timedelta(hours=36), 1.5, "007"])
    _expect("Row 4", [type(value) for value in grid.rows[2]], [type(None), CellError, float])


def _sheets(scratch: _Scratch) -> None:
    """Forecast writes every sheet, and leaves the input and your own Summary alone."""
    scratch.fill()
    scratch.sheet("Summary").range("A1").value = "Yours"
    before = [grid for grid in read_open(scratch.book) if grid.rows]
    _expect("Our summary", scratch.forecast(MONTHS)["Summary"], "Summary (2)")
    _expect("Your sheet", scratch.sheet("Summary").used_range.value, "Yours")
    after = [grid for grid in read_open(scratch.book) if grid.rows]
    _expect("The input is unchanged", after == before, True)


def _charts(scratch: _Scratch) -> None:
    """Line, column and XY charts get their titles and series."""
    series = [Series("=1+1", [None, 2, 3], DARK, points=True), Series("007", [1, 3, 2], RED)]
    plans = [
        Chart(kind, f"=1+1 {kind}", "X", "Y", [10, 20, 40], series, "count")
        for kind in ("line", "column", "xy")
    ]
    charts = list(scratch.page(Page("Three charts", "Charts", charts=plans)).charts)
    _expect("Charts", len(charts), len(plans))
    for chart, plan in zip(charts, plans, strict=True):
        _expect("The title", (chart.title or "").lstrip("\u200b"), plan.title)
        _expect("The series", [one.name for one in chart.series], ["=1+1", "007"])


def _refresh(scratch: _Scratch) -> None:
    """A second click leaves no old row or chart, and your formulas follow it."""
    names = scratch.results or scratch.forecast(MONTHS)
    before = scratch.book.sheet_names
    scratch.formula("A2", f"='{names['Summary']}'!A1")
    _expect("The sheets", scratch.forecast(FEWER_MONTHS), names)
    _expect("New sheets", set(scratch.book.sheet_names) - {"Formulas", *before}, set())
    scratch.book.app.calculate()
    title = scratch.fill(FEWER_MONTHS).pages[0].title
    _expect("Your formula", scratch.sheet("Formulas").range("A2").value, title)


def _name_the_fleet(scratch: _Scratch) -> None:
    fleet = "=SPARE_FLEET(Removals!A:I,'SN list'!A:H,Airlines!A:E,,,Settings!A:B)"
    # Excel calls back into this process here, so nothing may be locked or held still.
    if not isinstance(found := scratch.formula("A3", fleet), str):
        raise Failed(f"SPARE_FLEET gave {found}. Run xlsparemodel doctor in a terminal.")


def _functions(scratch: _Scratch) -> None:
    """SPARE_FLEET and SPARE_REMOVALS give the Forecast button's numbers."""
    (row,) = scratch.fill().data()["summary"]
    _name_the_fleet(scratch)
    removals = scratch.formula("A4", f'=SPARE_REMOVALS(A3,"{PART}",{MONTHS})')
    _expect("SPARE_REMOVALS", removals, row["expected"])
    error = scratch.formula("A5", '=SPARE_REMOVALS(A3,"No such part",1)')
    _expect("An unknown part gives an error", isinstance(error, CellError), True)


def _tables(scratch: _Scratch) -> None:
    """SPARE_FORECAST fills a table of cells, even with a text of over 255 characters."""
    table = replace(scratch.fill().tables["summary"], columns=SUMMARY)
    wanted = within_limit([[column.title for column in table.columns], *layout.cells(table)])
    _name_the_fleet(scratch)
    cells = scratch.sheet("Formulas").range("A7").resize(len(wanted), len(wanted[0]))
    # An array formula works in every Excel. `formula` would give the first cell only, and where
    # Excel has no `formula2`, xlwings retries setting it for ever.
    cells.formula_array = "=SPARE_FORECAST($A$3)"
    scratch.book.app.calculate()
    grid = cells_of(cells)
    for row, values in enumerate(wanted):
        for column, value in enumerate(values):
            if not isinstance(value, date):  # a formula's date shows as a serial number
                _expect(grid.cell(row, column), _tidy(grid.at(row, column)), _tidy(value))


# The functions come last, so that the other checks never wait for them to recalculate.
CHECKS: dict[str, Callable[[_Scratch], None]] = {
    "Dates": _dates,
    "Text": _text,
    "Reading": _reading,
    "Sheets": _sheets,
    "Charts": _charts,
    "Refresh": _refresh,
    "Functions": _functions,
    "Tables": _tables,
}


def _line(name: str, scratch: _Scratch) -> dict[str, str]:
    if name in ("Functions", "Tables") and sys.platform == "darwin":
        return {"check": name, "result": NOT_AVAILABLE, "detail": "They need Excel for Windows."}
    try:
        CHECKS[name](scratch)
    except Exception as error:  # one broken piece must not hide the others
        detail = str(error) if isinstance(error, Failed) else f"{type(error).__name__}: {error}"
        return {"check": name, "result": FAIL, "detail": detail}
    return {"check": name, "result": PASS, "detail": CHECKS[name].__doc__ or ""}


def self_test(app: xw.App, status: Status) -> Steps[None]:
    scratch = _Scratch(app.books.add(), status)
    lines = []
    for done, name in enumerate(CHECKS):
        yield Pace.MORE
        status.say(f"{name}, {done + 1} of {len(CHECKS)}")
        yield Pace.WRITE
        lines.append(_line(name, scratch))
    results = [line["result"] for line in lines]
    lead = f"{results.count(PASS)} passed, {results.count(FAIL)} failed."
    columns = [Column("check", "Check"), Column("result", "Result"), Column("detail", "Detail")]
    notes = [
        f"xlsparemodel {__version__}, xlwings {xw.__version__}, Excel {app.version}, "
        f"{sys.platform}. This is a scratch workbook: close it without saving."
    ]
    try:
        scratch.page(
            Page("Self-test", "Self-test", lead, [Table(None, columns, lines)], notes=notes)
        )
    finally:
        if FAIL in results:  # what failed may be what writes that sheet
            said = [f"{x['check']}: {x['result']}" for x in lines]
            said += [f"\n{x['check']}: {x['detail'][:300]}" for x in lines if x["result"] == FAIL]
            app.alert("\n".join([lead, "", *said]), "Self-test", mode="critical")
