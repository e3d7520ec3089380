"""The buttons: the VBA, the DLL, the server, and xlwings' Windows back end.

All analyses write by the same code, so a few stand for them. Linux's tests check each one's sheets.
"""

import re
import shutil
from itertools import count
from pathlib import Path

from tests.windows.excel.com import REJECTED, Exposed
from tests.windows.excel.sheets import assert_holds, cells_on, contents, put
from xlsparemodel.analyses import ACTIONS
from xlsparemodel.excel.layout import lay_out
from xlsparemodel.excel.selftest.checks import CHECKS
from xlsparemodel.reading.reader import read_fleet, read_grids

LOGARITHMIC = """
from xlsparemodel.report.page import DARK, Chart, Page, Report, Series
chart = Chart("xy", "Title", "X", "Y", [1, 10], [Series("A", [1, 100], DARK)], "count", logs="xy")
report = Report("Logs", [Page("Logs", "Logs", charts=[chart])])
"""
WRITE_LOGARITHMIC = f"""{LOGARITHMIC}
import known_types
from xlsparemodel.excel.addin.launch import patient_book
from xlsparemodel.excel.live.busy import status_bar
from xlsparemodel.excel.live.write import write_open
book = patient_book(known_types.book)
with status_bar(book.app, "Logs", "") as status:
    write_open(book, report, status)
"""


def click_and_compare(excel, book, path, action, **settings):
    before = contents(book)
    excel.click(action)
    assert excel.messages == []
    added = [sheet for sheet in book.sheets_ if sheet.name not in before]
    report, opened = ACTIONS[action].run(read_fleet(read_grids(path)), settings), book.active_sheet
    assert_holds(added, report, excel.app)
    assert {name: cells for name, cells in contents(book).items() if name in before} == before
    assert opened is added[[plan.opens for plan in lay_out(report)].index(True)] and excel.is_idle()


def test_plan(excel, small, tmp_path):
    book = excel.open(shutil.copyfile(small, tmp_path / "Flotte été 泵.xlsx"))
    click_and_compare(excel, book, small, "plan")


def test_logarithmic_axes(excel):
    """The one setting of a chart that neither the plan nor the self-test has."""
    book, server = excel.add_book(), excel.run("ServerForTests")
    server.vba_get("SetAttr", [server.vba_get("Module", ["known_types"]), "book", book])
    server.vba_get("Exec", [WRITE_LOGARITHMIC])
    made = {}
    exec(LOGARITHMIC, made)
    assert_holds(book.sheets_[1:], made["report"], excel.app)


def test_the_self_test_passes(excel):
    """It clicks Plan twice and Fleet formula, compares every cell, and draws each kind of chart."""
    excel.click("selftest")
    cells = cells_on(excel.app.active_book.active_sheet)
    assert excel.messages == []
    assert [cells[row, 1] for row in range(4, 4 + len(CHECKS))] == ["pass"] * len(CHECKS)
    assert cells[1, 0] == "Excel 16.0, build 0, language en_US, reference style A1"


def test_help_template_example_and_settings(excel):
    excel.click("help")
    assert list(contents(excel.app.active_book)) == ["Help"]
    excel.click("settings")
    assert cells_on(excel.app.active_book.active_sheet)[2, 0] == "Months"
    excel.click("template")
    assert excel.app.active_book.name.startswith("Spares workbook")
    excel.click("example")
    book = excel.app.active_book
    assert Path(book.path) == Path.home() / "Documents" / "xlsparemodel"
    assert len(cells_on(book.sheet_named("Removals"))) > 10_000
    assert excel.messages == [] and excel.is_idle()


def test_bad_input_is_named_in_any_alphabet(excel, small):
    put(excel.open(small), "Settings", [["Setting", "Value"], ["Part", "Ölpumpe 泵"]])
    excel.click("forecast")
    (message,) = excel.messages
    assert re.search("Settings!B2.*Ölpumpe 泵", message) and excel.is_idle()


def test_check_data_with_a_busy_excel_and_a_number_that_is_no_date(excel, small, tmp_path):
    book = excel.open(small)
    cell = book.sheet_named("Removals").vba_get("Range", ["B3"])
    cell.vba_set("Value2", 99_999_999.0)
    book.vba_get("SaveAs", [str(tmp_path / "saved.xlsx")])
    calls = count()
    Exposed.before = lambda target, name: REJECTED if next(calls) % 3 else None
    click_and_compare(excel, book, tmp_path / "saved.xlsx", "check")
    assert next(calls) > 2 * Exposed.calls.total()  # refused calls were made again
    assert Exposed.calls["Range", "Value2"]


def test_the_calls_of_version_0_1_0s_add_in_still_work(excel, small):
    book, server = excel.open(small), excel.run("ServerForTests")
    book.sheet_named("Removals").vba_get("Activate")
    server.vba_get(
        "SetAttr", [server.vba_get("Module", ["xlwings._xlwindows"]), "BOOK_CALLER", book]
    )
    server.vba_get("Exec", ["import xlsparemodel.excel.clicks as c; c.click('settings')"])
    assert excel.messages == [] and book.active_sheet.name == "Settings" and excel.is_idle()
