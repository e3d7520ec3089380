"""The stand-in's workbooks as plain data, looked at without COM."""

from datetime import date

from openpyxl.utils.datetime import to_excel
from pyopenvba.interpreter._values import EMPTY, VBADate

from tests.windows.excel.charts import LOGARITHMIC, TIME_SCALE
from xlsparemodel.excel import layout


def cells_on(sheet):
    """By row and column, counted from 0. Dates are serial numbers."""
    return {
        (row - 1, column - 1): cell.value.serial if isinstance(cell.value, VBADate) else cell.value
        for (row, column), cell in sheet.cells_.items()
        if cell.value is not EMPTY
    }


def contents(book):
    return {sheet.name: cells_on(sheet) for sheet in book.sheets_}


def as_cell(value):
    return to_excel(value) if isinstance(value, date) else value


def assert_holds(sheets, report, app):
    """Every cell and chart is that of the report."""
    for sheet, plan in zip(sheets, layout.lay_out(report), strict=True):
        wanted = {(text.row, 0): text.text for text in plan.texts}
        for block in plan.blocks:
            for row, values in enumerate([block.titles, *block.values], block.row):
                wanted |= {(row, column): as_cell(value) for column, value in enumerate(values)}
        wanted = {at: value for at, value in wanted.items() if value not in (None, "")}
        assert sheet.name.removesuffix(" (2)") in (plan.name, f"Plan {plan.name.lower()}")
        for row, column in plan.live:  # a formula is worked out when it is asked for
            sheet.vba_get("Cells", [row + 1, column + 1]).vba_get("Value2")
        assert cells_on(sheet) == wanted
        charts = [holder.vba_get("Chart") for holder in vars(sheet).get("charts", [])]
        assert [[series.Name() for series in chart.series] for chart in charts] == [
            [series.name for series in placed.chart.series] for placed in plan.charts
        ]
        for chart, placed in zip(charts, plan.charts, strict=True):
            _assert_finished(chart, placed.chart)
        assert bool(sheet.vba_get("Visible")) != plan.hidden
        if plan.header is not None and plan.blocks[0].values:
            assert sheet.vba_get("AutoFilterMode") is True
            sheet.vba_get("Activate")
            window = app.vba_get("ActiveWindow")
            assert window.vba_get("FreezePanes") and window.vba_get("SplitRow") == plan.header + 1
        if plan.pick_from:
            (rule,) = sheet.rules.values()
            cells = ":".join(dict.fromkeys(plan.pick_from.cell.split(":")))  # one cell has no colon
            assert rule.source == f"='{plan.pick_from.sheet}'!{cells}"
        if not plan.hidden:
            page = sheet.vba_get("PageSetup")
            assert (page.vba_get("Orientation"), page.vba_get("Zoom")) == (
                1 + plan.landscape,
                False,
            )


def _assert_finished(chart, plan):
    x, y = chart.axes.values()
    assert [a.vba_get("ScaleType") == LOGARITHMIC for a in (x, y)] == [n in plan.logs for n in "xy"]
    assert (x.vba_get("CategoryType") == TIME_SCALE) == (
        (plan.kind, plan.x_kind) == ("line", "month")
    )
    filled = [one.vba_get("Format").vba_get("Fill").vba_get("Visible") for one in chart.series]
    assert [*map(bool, filled)] == [series.area != "under" for series in plan.series]


def sheet_of(book, name):
    if name not in [sheet.name for sheet in book.sheets_]:
        book.add_sheet(name)
    return book.sheet_named(name)


def put(book, name, rows):
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values, 1):
            sheet_of(book, name).vba_get("Cells", [row, column]).vba_set("Value", value)


def enter(book, address, formula):
    """Returns what the cell then shows, or the rows that the formula spills."""
    cell = sheet_of(book, "Formulas").vba_get("Range", [address])
    cell.vba_set("Formula2", formula)
    shown = cell.vba_get("Value2")
    if cell.vba_get("HasSpill") is not True:
        return shown
    spill = cell.vba_get("SpillingToRange").vba_get("Value2")
    height = spill.bounds[0][1]
    return [spill.items[row::height] for row in range(height)]
