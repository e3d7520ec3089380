"""Each analysis button on real workbooks, against the result file of the same input."""

import openpyxl
import pytest

from tests.excel.live.readback import cells_in_file, cells_on, charts_in_file, charts_on
from tests.excel.live.small import answer, small_book
from xlsparemodel.analyses import ACTIONS
from xlsparemodel.common.findings import InputError
from xlsparemodel.excel.template import write_example
from xlsparemodel.excel.write_file import write_report
from xlsparemodel.files.grid import Grid
from xlsparemodel.reading.aliases import input_sheet
from xlsparemodel.reading.reader import read_fleet, read_grids
from xlsparemodel.report.page import DARK, RED, Chart, Column, Page, Report, Series, Table


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    path = tmp_path_factory.mktemp("example") / "example.xlsx"
    write_example(path)
    return path


def assert_same_as_file(book, before, report, folder):
    write_report(report, folder / "result.xlsx", overwrite=True)
    file = openpyxl.load_workbook(folder / "result.xlsx", data_only=True)
    added = [book.sheets[name] for name in book.sheet_names if name not in before]
    assert book.sheets.active == added[report.indexed]
    for sheet, wanted in zip(added, file, strict=True):
        name = sheet.name.removesuffix(" (2)")
        assert name in (wanted.title, f"Plan {wanted.title.lower()}")
        assert bool(sheet.visible) == (wanted.sheet_state == "visible")
        assert cells_on(sheet) == cells_in_file(wanted)
        assert charts_on(sheet) == charts_in_file(wanted)


@pytest.mark.parametrize("action", ACTIONS)
@pytest.mark.parametrize("source", ["example", "fleet_2020"])
def test_a_click_writes_what_the_result_file_holds(excel, request, source, action):
    path = request.getfixturevalue(source)
    grids = [grid for grid in read_grids(path) if input_sheet(grid.name) != "Settings"]
    settings = [["Setting", "Value"], ["Part", min(read_fleet(grids).parts)], ["Runs", 100]]
    book = excel.open(path)
    assert excel.click("settings") == []
    book.sheets["Settings"].range("A1:C30").clear()
    book.sheets["Settings"].range("A1").value = settings  # and never saved
    before = {sheet.name: sheet.used_range.impl.uno.FormulaArray for sheet in book.sheets}

    messages = excel.click(action)

    assert {name: book.sheets[name].used_range.impl.uno.FormulaArray for name in before} == before
    try:
        report = ACTIONS[action].run(read_fleet([*grids, Grid("Settings", settings)]), {})
    except InputError as error:  # an analysis of a sheet that this workbook lacks
        assert source != "example" and messages == [str(error)]
        assert book.sheet_names == list(before)
    else:
        assert messages == []
        assert_same_as_file(book, before, report, excel.folder)


def test_awkward_text_gaps_and_every_kind_of_chart(excel, monkeypatch):
    texts = ["=1+1", "@x", "007", "1-2", "'x", "TRUE", "-x", "12:30", "#N/A", "泵"]
    table = Table(None, [Column("a", "=A1")], [{"a": text} for text in texts], "=1+1")
    empty = Table(None, [Column("a", "A"), Column("p", "p", "p")], [], "1-2")
    dots = [Series("=1+1", [None, None, 3], DARK, points=True), Series("007", [None, 2, 1], RED)]
    charts = [
        Chart("xy", "=1+1", "Hours", "Units", [5, 6, 9], dots, "count"),
        Chart("line", "'x", "Hours", "Units", [5, 6, 9], dots[1:], "count"),
        Chart("column", "TRUE", "Part", "Units", texts, [Series("'x", list(range(10)), RED)]),
    ]
    report = Report("Forecast", [Page("Summary", "@x", "007", [table, empty], charts, ["TRUE"])])
    answer(monkeypatch, report)
    book = small_book(excel)
    before = book.sheet_names
    assert excel.click("forecast") == []
    assert_same_as_file(book, before, report, excel.folder)
    assert book.sheets["Summary"].range("A6:A15").value == texts
    dotted, line = book.sheets["Summary"].charts[0].impl._series()
    assert (dotted.LineStyle.value, dotted.Symbol.Style.value) == ("NONE", "STANDARD")
    assert (line.LineStyle.value, line.Symbol.Style.value) == ("SOLID", "NONE")
