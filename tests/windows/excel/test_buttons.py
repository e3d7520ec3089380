"""Every button: the VBA, the DLL, the server, and xlwings' Windows back end."""

import re
import shutil
from itertools import count
from pathlib import Path

import pytest

from tests.windows.excel.com import REJECTED, Exposed
from tests.windows.excel.sheets import assert_holds, cells_on, contents, put
from xlsparemodel.analyses import ACTIONS
from xlsparemodel.excel.live.selftest import CHECKS
from xlsparemodel.reading.reader import read_fleet, read_grids


def click_and_compare(excel, book, path, action, **settings):
    before = contents(book)
    excel.click(action)
    assert excel.messages == []
    added = [sheet for sheet in book.sheets_ if sheet.name not in before]
    assert_holds(added, ACTIONS[action].run(read_fleet(read_grids(path)), settings))
    assert {name: cells for name, cells in contents(book).items() if name in before} == before
    assert book.active_sheet is added[action != "plan"] and excel.is_idle()


def test_the_main_job_on_fleet_2020(excel, fleet_2020, tmp_path):
    book = excel.open(shutil.copyfile(fleet_2020, tmp_path / "Flotte été 泵.xlsx"))
    click_and_compare(excel, book, fleet_2020, "forecast")
    window = excel.app.vba_get("ActiveWindow")
    book.sheet_named("By month").vba_get("Activate")
    assert (window.vba_get("FreezePanes"), window.vba_get("SplitRow")) == (True, 4)


@pytest.mark.parametrize("action", [name for name in ACTIONS if name != "forecast"])
def test_an_analysis_writes_its_report(excel, small, action):
    click_and_compare(excel, excel.open(small), small, action)


def test_the_self_test_passes(excel):
    excel.click("selftest")
    cells = cells_on(excel.app.active_book.active_sheet)
    assert excel.messages == []
    assert [cells[row, 1] for row in range(4, 4 + len(CHECKS))] == ["pass"] * len(CHECKS)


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


def test_calls_that_a_busy_excel_refuses_are_made_again(excel, small):
    calls = count()
    Exposed.before = lambda target, name: REJECTED if next(calls) % 3 else None
    click_and_compare(excel, excel.open(small), small, "check")
    assert next(calls) > 2 * Exposed.calls.total()


def test_a_number_that_is_no_date_reads_as_in_the_file(excel, small, tmp_path):
    book = excel.open(small)
    cell = book.sheet_named("Removals").vba_get("Range", ["B3"])
    cell.vba_set("Value2", 99_999_999.0)
    book.vba_get("SaveAs", [str(tmp_path / "saved.xlsx")])
    click_and_compare(excel, book, tmp_path / "saved.xlsx", "check")
    assert Exposed.calls["Range", "Value2"]


def test_the_calls_of_version_0_1_0s_add_in_still_work(excel, small):
    book, server = excel.open(small), excel.run("ServerForTests")
    server.vba_get(
        "SetAttr", [server.vba_get("Module", ["xlwings._xlwindows"]), "BOOK_CALLER", book]
    )
    server.vba_get("Exec", ["import xlsparemodel.excel.clicks as c; c.click('check')"])
    assert excel.messages == [] and book.active_sheet.name == "Data check" and excel.is_idle()
