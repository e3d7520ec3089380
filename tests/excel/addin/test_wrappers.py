"""The worksheet functions' VBA, executed."""

import re
from datetime import datetime
from unittest.mock import Mock

import pytest
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, VBAErrorValue, error

from tests.excel.addin.vba import Excel
from xlsparemodel.excel.functions import CELL_PREFIX, ERROR_MARK, FUNCTIONS, MODULE, WHY

each_function = pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.name)
NA, VALUE, DIV0 = 2042, 2015, 2007


def required(function):
    return [argument.name for argument in function.arguments if not argument.optional]


@each_function
def test_a_wrapper_calls_its_twin_for_the_callers_workbook(excel, function):
    book = excel.add_book()
    cell = excel.range("H1", book=book)
    excel.add_book()  # now the active one
    excel.outside.answers["CallUDF"] = 12.5
    names = [argument.name for argument in function.arguments]
    assert excel.enter(cell, function.name, *names) == 12.5
    asked = excel.asked
    assert (asked.module, asked.name) == (MODULE, CELL_PREFIX + function.name.lower())
    assert (asked.arguments, asked.book, asked.caller) == (names, book, cell)
    assert excel.why(cell) == ""

    excel.enter(cell, function.name, *required(function))
    assert excel.asked.arguments == [MISSING if a.optional else a.name for a in function.arguments]


@each_function
def test_whole_columns_are_cut_to_the_used_range_and_single_cells_read(excel, function):
    cell = excel.range("A1")
    data = excel.add_book()
    excel.range("B3", "'007", data)
    excel.range("C40", 1.0, data)
    given = [excel.range("A:F" if a.table else "B3", book=data) for a in function.arguments]
    excel.enter(cell, function.name, *given)
    for argument, passed in zip(function.arguments, excel.asked.arguments, strict=True):
        if argument.table:
            assert passed.vba_get("Address") == "$A$1:$C$40"
        else:
            assert passed == "007"


@pytest.mark.parametrize(
    ("given", "passed"), [("B2:B5", "$B$2:$B$5"), ("H:J", "$H$1:$H$9"), ("A20:B30", "$A$20:$B$20")]
)
def test_cutting_never_moves_the_first_cell_or_leaves_nothing(excel, given, passed):
    excel.range("A1:C9", 1.0)
    excel.run("SPARE_FLEET", excel.range(given), 1, 1)
    assert excel.asked.arguments[0].vba_get("Address") == passed


@each_function
def test_arrays_pass_in_and_spill_out(excel, function):
    table = VBAArray([(0, 1), (0, 1)], items=[ERROR_MARK, 1.0, "=1+1", 2.0])
    excel.outside.answers["CallUDF"] = table
    result = excel.enter(
        excel.range("A1"), function.name, *[table] * (len(required(function)) or 1)
    )
    assert (result.bounds, result.items) == (table.bounds, table.items)
    assert excel.asked.arguments[0].items == table.items


@each_function
@pytest.mark.parametrize(
    ("member", "answer", "number", "reason"),
    [
        ("CallUDF", f"{ERROR_MARK}{NA}|No part a|b.", NA, "No part a|b."),
        ("CallUDF", f"{ERROR_MARK}nonsense", VALUE, "xlsparemodel doctor"),
        ("CallUDF", error(440, "MemoryError\n  File x.py"), VALUE, "doctor Detail: MemoryError"),
        ("Start", "Could not activate Python", VALUE, "doctor Detail: Could not activate"),
        ("Load", 0, VALUE, "doctor Detail: Could not load xlwings64"),
    ],
)
def test_a_failure_is_a_real_error_with_a_reason(excel, function, member, answer, number, reason):
    excel.outside.answers[member] = answer
    cell = excel.range("A1")
    assert excel.enter(cell, function.name, *required(function)).number == number
    assert reason in excel.why(cell)
    assert "File" not in excel.why(cell)
    assert excel.messages == []


@each_function
def test_an_error_argument_comes_back_without_python(excel, function):
    cell = excel.range("A1")
    for position, argument in enumerate(function.arguments):
        given = [argument.name for argument in function.arguments]
        given[position] = VBAErrorValue(DIV0)
        assert excel.enter(cell, function.name, *given).number == DIV0
        assert f"argument {argument.name} " in excel.why(cell)
    assert excel.outside.calls == []


@each_function
def test_on_a_mac_a_function_is_not_available(mac, function):
    cell = mac.range("A1")
    assert mac.enter(cell, function.name, *required(function)).number == NA
    assert "Windows" in mac.why(cell)
    assert mac.outside.calls == []


def test_the_fleets_reason_reaches_the_cells_that_use_it(excel):
    fleet, user, nested = excel.range("A1"), excel.range("A2"), excel.range("A3")
    excel.outside.answers["CallUDF"] = f"{ERROR_MARK}{VALUE}|Removals!C7 is no date."
    excel.enter(fleet, "SPARE_FLEET", 1, 2, 3)
    assert excel.enter(user, "SPARE_FORECAST", fleet).number == VALUE
    excel.enter(nested, "SPARE_FORECAST", excel.enter(nested, "SPARE_FLEET", 1, 2, 3))
    assert excel.why(user) == excel.why(nested) == "Removals!C7 is no date."


@pytest.mark.parametrize(("function", "cells"), [("SPARE_FORECAST", "B2"), ("SPARE_FLEET", "B:C")])
def test_python_is_not_asked_before_an_argument_is_calculated(excel, monkeypatch, function, cells):
    cell, source = excel.range("A1"), excel.range("B2")
    excel.run(function, excel.range(cells))  # blank, which is no reason to wait
    source.vba_set("Formula", "=1+1")
    with monkeypatch.context() as early:  # as Excel shows a formula whose turn has not come
        early.setattr(type(source), "_values", lambda cells, raw: EMPTY)
        early.setattr(source.sheet.book.calculator, "value_of", lambda *at: EMPTY)
        assert excel.enter(cell, function, excel.range(cells)).number == NA
    assert len(excel.outside.made("CallUDF")) == 1
    excel.run(function, excel.range(cells))
    assert len(excel.outside.made("CallUDF")) == 2


def test_a_union_of_ranges_is_refused(excel):
    cell = excel.range("H1")
    assert excel.enter(cell, "SPARE_FLEET", 1, excel.range("A1:A3,C1:C3"), 3).number == VALUE
    assert "sn_list must be one block" in excel.why(cell)


def test_a_reason_belongs_to_one_cell_and_one_error(excel):
    cell = excel.range("A1")
    for reason in ("first", "second"):
        excel.outside.answers["CallUDF"] = f"{ERROR_MARK}{NA}|{reason}"
        excel.enter(cell, "SPARE_FORECAST", "fleet")
    assert excel.why(cell) == "second"
    assert "No reason" in excel.why(excel.range("A1", VBAErrorValue(NA), excel.add_book()))
    cell.vba_set("Formula", "=NA()")
    assert "No reason" in excel.why(cell)
    cell.vba_set("Value", 3.0)
    assert excel.why(cell) == ""
    assert "Point at the cell" in excel.why(3.0)


def test_the_oldest_reasons_are_forgotten(sources):
    few = sources["SpareCells"].replace("As Long = 2000", "As Long = 3")
    excel = Excel(sources | {"SpareCells": few})
    excel.outside.answers["CallUDF"] = f"{ERROR_MARK}{NA}|kept"
    cells = [excel.range(f"A{row}") for row in range(1, 6)]
    for cell in cells:
        excel.enter(cell, "SPARE_FORECAST", "fleet")
    assert [excel.why(cell) == "kept" for cell in cells] == [False, False, True, True, True]


def test_a_failed_start_is_not_repeated_for_every_cell(excel):
    cell = excel.range("A1")
    excel.outside.answers["Start"] = "Could not activate Python COM server"
    for second in (0, 1, 59):
        excel.vba.freeze(datetime(2026, 1, 1, 9, 0, second))
        assert excel.enter(cell, "SPARE_FORECAST", "fleet").number == VALUE
    assert len(excel.outside.made("Start")) == 1
    excel.outside.answers |= {"Start": "", "CallUDF": 4.0}
    excel.vba.freeze(datetime(2026, 1, 1, 9, 1, 1))
    assert excel.enter(cell, "SPARE_FORECAST", "fleet") == 4.0


HELP = {
    f"'xlsparemodel.xlam'!{f.name}": (f.help, "Spares", [a.help for a in f.arguments])
    for f in (*FUNCTIONS, WHY)
}


def start(excel, sources):
    """Load the add-in. Returns what Excel does when a workbook comes to the front.

    pyopenvba has no events, so ThisWorkbook's handlers are called here by Excel's rules.
    """
    code = sources["ThisWorkbook"]
    (watcher,) = re.findall(r"Private WithEvents (\w+) As Application", code)
    code = code[code.index("Option Explicit") :].replace("WithEvents ", "")
    code += f"Sub Front(book)\nIf Not {watcher} Is Nothing Then {watcher}_WorkbookActivate book\n"
    code += "End Sub\nSub Opened()\nWorkbook_Open\nEnd Sub\n"
    excel.vba.add_module(code, name="Events")
    excel.run("Opened")
    excel.run("Auto_Open")
    return lambda book: excel.run("Front", book)


@pytest.mark.parametrize("books", [0, 1])
@pytest.mark.parametrize("when", ["always", "if unhidden", "with a workbook", "never"])
def test_the_wizard_gets_its_help_and_excel_is_left_as_it_was(excel, sources, when, books):
    before = [excel.add_book() for _ in range(books)]
    excel.app.takes_help = when
    to_front = start(excel, sources)
    assert excel.app.workbooks_.books == before
    if not books:
        to_front(excel.add_book())
    assert excel.app.help == ({} if when == "never" else HELP)
    assert excel.addin.is_addin and excel.addin.vba_get("Saved")
    assert excel.app.enable_events and excel.app.screen_updating
    assert excel.messages == []
    excel.app.help.clear()
    to_front(excel.add_book())
    assert excel.app.help == {}  # once is enough


def test_with_no_workbook_the_start_shows_and_adds_nothing(excel, sources, monkeypatch):
    excel.app.takes_help = "with a workbook"
    touched = []
    watched = property(lambda addin: True, lambda addin, value: touched.append("IsAddin"))
    monkeypatch.setattr(type(excel.addin), "is_addin", watched)
    added = Mock(wraps=excel.app.workbooks_.books)
    monkeypatch.setattr(excel.app.workbooks_, "books", added)
    start(excel, sources)
    assert (touched, added.mock_calls) == ([], [])


@pytest.mark.parametrize("code", ["[h]:mm", "[h]", "h:mm"])
def test_a_cell_that_shows_a_time_is_left_for_python_to_read(excel, code):
    hours = excel.range("B2", 125.0)
    hours.vba_set("NumberFormat", code)
    excel.enter(excel.range("A1"), "SPARE_SURVIVAL", "fleet", "part", hours)
    assert excel.asked.arguments[2].vba_get("Address") == "$B$2"


def test_a_number_that_no_date_format_can_show_is_left_for_python_to_read(excel, monkeypatch):
    part = excel.range("B2", 20240325.0)
    values = type(part)._values

    def overflowing(cells, raw):
        if not raw and values(cells, raw=True) == 20240325:
            raise error(6, "Overflow")
        return values(cells, raw=raw)

    monkeypatch.setattr(type(part), "_values", overflowing)
    excel.enter(excel.range("A1"), "SPARE_MTBUR", "fleet", part)
    assert excel.asked.arguments[1].vba_get("Address") == "$B$2"
    assert excel.why(part) == ""


def test_a_mac_loads_the_add_in_quietly(mac):
    mac.add_book()
    mac.run("Auto_Open")
    assert (mac.app.help, mac.messages) == ({}, [])
