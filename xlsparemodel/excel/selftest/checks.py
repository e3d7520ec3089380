"""The lines of the Self-test. Each one's docstring is what the report says when it passes."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta

from xlsparemodel.excel import layout
from xlsparemodel.excel.live import draw, native
from xlsparemodel.excel.live.fleet_formula import CELL
from xlsparemodel.excel.live.read import cells_of, read_range
from xlsparemodel.excel.long_text import within_limit
from xlsparemodel.excel.selftest.scratch import PART, Scratch, expect
from xlsparemodel.files.grid import CellError
from xlsparemodel.report.forecast.tables import SUMMARY
from xlsparemodel.report.page import DARK, RED, Chart, Column, Page, Series, Table
from xlsparemodel.report.plan import earlier, part_tab

AWKWARD = ["=1+1", "@x", "007", "1-2", "'x", "TRUE", "Ölpumpe 泵"]
DAY = date(2031, 3, 4)
NOTE = "=ask Ann, 1-2"
FEWER_MONTHS = 6
CELLS = "Test cells"  # Plan spends no calls on a sheet with Test in its name


def _dates(scratch: Scratch) -> None:
    """Dates and numbers keep their value, and show as they should."""
    columns = [Column("day", "Day", "date"), Column("mean", "Number", "mean")]
    table = Table(None, columns, [{"day": DAY, "mean": 12.34}])
    sheet = scratch.page(Page("Dates", "Dates", tables=[table]))
    expect("The date", sheet.range("A5").value, DAY)
    parts = "=YEAR(Dates!A5)*10000+MONTH(Dates!A5)*100+DAY(Dates!A5)"
    in_formula = scratch.formula(scratch.sheet(CELLS).range("C1"), parts)
    expect("The date in a formula", in_formula, 20310304)
    expect("The year is shown", "31" in native.text_of(sheet.range("A5")), True)
    expect("12.34 as shown", native.text_of(sheet.range("B5")).strip().replace(",", "."), "12.3")


def _text(scratch: Scratch) -> None:
    """Part numbers such as 007, 1-2 and =1+1 stay that text."""
    sheet = scratch.sheet(CELLS)
    draw.put(sheet, [[text] for text in AWKWARD])
    expect("The cells", sheet.range((1, 1), (len(AWKWARD), 1)).value, AWKWARD)


def _reading(scratch: Scratch) -> None:
    """Input is read as typed, with its blanks, errors and hours such as 36:00."""
    sheet = scratch.sheet("Test input")
    sheet.range("B2").value = [["TSI", "TSN", "S/N"], ["36:00", 1.5, "'007"], [None, "=1/0", 3]]
    scratch.book.app.calculate()
    grid = read_range(sheet.used_range)
    expect("The first cell", grid.cell(0, 0), "B2")
    expect("Row 3", list(grid.rows[1]), [timedelta(hours=36), 1.5, "007"])
    expect("Row 4", [type(value) for value in grid.rows[2]], [type(None), CellError, float])


def _charts(scratch: Scratch) -> None:
    """Column and XY charts get their titles and series. Plan draws the line charts."""
    series = [Series("=1+1", [None, 2, 3], DARK, points=True), Series("007", [1, 3, 2], RED)]
    plans = [
        Chart(kind, f"=1+1 {kind}", "X", "Y", [10, 20, 40], series, "count")
        for kind in ("column", "xy")
    ]
    charts = list(scratch.page(Page("Two charts", "Charts", charts=plans)).charts)
    expect("Charts", len(charts), len(plans))
    for chart, plan in zip(charts, plans, strict=True):
        expect("The title", (chart.title or "").lstrip("\u200b"), plan.title)
        expect("The series", [one.name for one in chart.series], ["=1+1", "007"])


def _plan(scratch: Scratch) -> None:
    """Plan writes every cell of every tab, and leaves the input and your own Overview alone."""
    inputs = [scratch.sheet(name) for name in scratch.inputs]
    scratch.sheet("Overview").range("A1").value = "Yours"
    before = [sheet.used_range.value for sheet in inputs]
    scratch.click_plan()
    scratch.compare_tabs()
    expect("Your sheet", scratch.sheet("Overview").used_range.value, "Yours")
    after = [sheet.used_range.value for sheet in inputs]
    expect("The input is unchanged", after == before, True)


def _picker(scratch: Scratch) -> None:
    """The Part tab has its list of parts, and follows the one that is picked."""
    first, other = scratch.planned().data()["parts"]
    picked = scratch.cell(part_tab.NAME, "Pick a part")
    expect("The cell's rule", picked.data_validation.type, "list")
    for part in (other, first):
        picked.value = draw.typed(part["part"])
        scratch.book.app.calculate()
        removals = scratch.shown(scratch.cell(part_tab.NAME, "Expected removals"))
        expect(f"The removals of {part['part']}", removals, part["expected"])


def _refresh(scratch: Scratch) -> None:
    """A second Plan keeps your note, leaves no old row or chart, and your formulas follow it."""
    action = scratch.planned().data()["actions"][0]
    names = [name for _, name in scratch.tabs.values()]
    scratch.cell(earlier.ACTIONS, "Your note").value = draw.typed(NOTE)
    yours = scratch.sheet(CELLS).range("C2")
    yours.formula = f"={layout.quoted(scratch.tabs[part_tab.NAME][1])}!A1"
    scratch.set_months(FEWER_MONTHS)
    scratch.click_plan()
    scratch.compare_tabs()
    expect("The sheets", [name for _, name in scratch.tabs.values()], names)
    kept = [scratch.cell(earlier.ACTIONS, title).value for title in ("Part", "Action", "Your note")]
    expect("The note", kept, [action["part"], action["action"], NOTE])
    expect("Your formula", yours.value, scratch.tabs[part_tab.NAME][0].texts[0].text)


def _functions(scratch: Scratch) -> None:
    """The Fleet formula, SPARE_REMOVALS and SPARE_BUY give the plan's numbers."""
    sheet, plan = scratch.fleet_sheet, (scratch.report or scratch.computed("plan")).data()
    (row,) = (row for row in plan["parts"] if row["part"] == PART)
    removals = f'=SPARE_REMOVALS({CELL},"{PART}",{scratch.months})'
    expect("SPARE_REMOVALS", scratch.formula(sheet.range("A4"), removals), row["expected"])
    units = sum(a["units"] for a in plan["actions"] if (a["part"], a["action"]) == (PART, "Buy"))
    expect("SPARE_BUY", scratch.formula(sheet.range("A5"), f'=SPARE_BUY({CELL},"{PART}")'), units)
    error = scratch.formula(sheet.range("A6"), f'=SPARE_BUY({CELL},"No such part")')
    expect("An unknown part gives an error", isinstance(error, CellError), True)


def _tables(scratch: Scratch) -> None:
    """SPARE_FORECAST fills a table of cells, even with a text of over 255 characters."""
    table = replace(scratch.computed("forecast").tables["summary"], columns=SUMMARY)
    wanted = within_limit([[column.title for column in table.columns], *layout.cells(table)])
    cells = scratch.fleet_sheet.range("A8").resize(len(wanted), len(wanted[0]))
    # An array formula works in every Excel. `formula` would give the first cell only, and where
    # Excel has no `formula2`, xlwings retries setting it for ever.
    cells.formula_array = f"=SPARE_FORECAST({CELL})"
    scratch.book.app.calculate()
    grid = cells_of(cells)
    for row, values in enumerate(wanted):
        for column, value in enumerate(values):
            if not isinstance(value, date):  # a formula's date shows as a serial number
                expect(grid.cell(row, column), grid.at(row, column), value)


# The functions come last, so that the other checks never wait for them to recalculate.
CHECKS: dict[str, Callable[[Scratch], None]] = {
    "Dates": _dates,
    "Text": _text,
    "Reading": _reading,
    "Charts": _charts,
    "Plan": _plan,
    "Picker": _picker,
    "Refresh": _refresh,
    "Functions": _functions,
    "Tables": _tables,
}
WINDOWS_ONLY = ("Functions", "Tables")
