"""What a click may and may not do to the planner's workbook."""

import re
import time
from collections import Counter
from pathlib import Path

import pytest

from tests.excel.live import engine_cells, engine_charts
from tests.excel.live.readback import cells_on
from tests.excel.live.small import INPUT, answer, report, small_book
from xlsparemodel.analyses import Action
from xlsparemodel.excel.clicks import click
from xlsparemodel.report.page import Page


@pytest.fixture
def book(excel):
    return small_book(excel)


@pytest.fixture
def forecast(excel, monkeypatch):
    def clicked(**shape):
        answer(monkeypatch, report(**shape))
        return excel.click("forecast")

    return clicked


def everything(book):
    return {sheet.name: (cells_on(sheet), len(sheet.charts)) for sheet in book.sheets}


def test_a_refresh_leaves_what_a_first_click_would(excel, book, forecast):
    assert forecast(rows=30, charts=3) == []
    assert forecast(rows=2, charts=1, first=7, columns=2) == []
    fresh = small_book(excel)
    assert forecast(rows=2, charts=1, first=7, columns=2) == []
    assert everything(book) == everything(fresh)
    assert len(book.sheets["Summary"].names) == 1
    assert not book.sheets["Summary"].range("A36").impl.uno.IsMerged  # where the note was


def test_the_planners_formulas_charts_and_side_notes_survive(excel, book, forecast):
    forecast(charts=1)
    summary, theirs = book.sheets["Summary"], book.sheets["Sheet1"]
    theirs.range("A1").formula = "=Summary!B5*2"
    summary.range("D5").formula = "=B5+1"
    summary.charts.add(
        source=summary.range("B4:B7"), plot_by="columns", chart_type="line", name="My"
    )
    assert forecast(rows=9, charts=1, first=10) == []
    assert (theirs.range("A1").value, summary.range("D5").value) == (20, 11)
    assert [chart.name for chart in summary.charts] == ["My", "xlsparemodel 1"]


def test_a_sheet_that_is_no_longer_needed_holds_no_old_result(book, forecast):
    forecast(charts=1, more=[Page("Extra", "Old title")])
    assert forecast() == []
    for name in ("Extra", "Forecast chart data"):
        (text,) = cells_on(book.sheets[name]).values()
        assert "nothing for this sheet" in text
    assert len(book.sheets["Summary"].charts) == 0


def test_their_sheet_of_our_name_is_never_cleared_even_after_saving(excel, book, forecast):
    book.sheets["Sheet1"].name = "SUMMARY"
    book.sheets["SUMMARY"].range("A1").value = "Mine"
    forecast()
    book.save(excel.folder / "saved.xlsx")
    book = excel.open(excel.folder / "saved.xlsx")
    assert forecast(first=8) == []
    assert cells_on(book.sheets["SUMMARY"]) == {(1, 1): "Mine"}
    book.sheets["SUMMARY"].delete()
    assert forecast(first=9) == []
    assert book.sheet_names == [*INPUT, "Summary (2)"]
    assert book.sheets["Summary (2)"].range("B5").value == 9


def test_a_copied_or_renamed_result_is_the_planners(book, forecast):
    forecast(first=1)
    book.impl.uno.Sheets.copyByName("Summary", "Summary (2)", 0)
    book.impl._list_sheets()
    book.sheets["Summary"].name = "March"
    assert forecast(first=2) == []
    kept = [book.sheets[name].range("B5").value for name in ("Summary (2)", "March", "Summary")]
    assert kept == [1, 1, 2]


@pytest.mark.parametrize(
    ("page", "sheet"),
    [("Parts", "Forecast parts"), ("A/B " + "x" * 40, "A B " + "x" * 27), ("It's", "It's")],
)
def test_a_result_never_takes_an_input_sheets_or_an_illegal_name(book, forecast, page, sheet):
    assert forecast(name=page) + forecast(name=page) == []
    assert book.sheet_names == ["Sheet1", *INPUT, sheet]


def test_results_do_not_grow_over_the_planners_cells(book, forecast):
    forecast()
    book.sheets["Summary"].range("B12").value = "Mine"
    before = everything(book)
    (message,) = forecast(rows=20)
    assert "Summary!B12" in message and everything(book) == before


def test_an_inserted_column_is_not_cleared(book, forecast):
    forecast()
    book.sheets["Summary"].impl.uno.Columns.insertByIndex(1, 1)
    book.sheets["Summary"].range("B5").value = "Mine"
    before = everything(book)
    (message,) = forecast()
    assert "column was inserted" in message and everything(book) == before


def test_hidden_rows_and_sheets_and_deleted_rows_are_refreshed(book, forecast):
    forecast(rows=9)
    summary = book.sheets["Summary"]
    summary.range("A11:A12").rows.hidden = True
    summary.visible = False
    assert forecast(rows=1) == []
    assert max(cells_on(summary)) == (7, 1) and book.sheets.active == summary
    summary.impl.uno.Rows.removeByIndex(0, 50)
    assert forecast(first=4) == []
    assert summary.range("B5").value == 4


@pytest.mark.parametrize("protected", ["sheet", "workbook"])
def test_protection_gets_a_message_before_anything_changes(book, forecast, protected):
    forecast(more=[Page("Second", "Title")])
    (book.sheets["Second"] if protected == "sheet" else book).impl.uno.protect("")
    before = everything(book)
    (message,) = forecast(first=9, more=[Page("Second", "Title"), Page("Third", "Title")])
    assert ("Unprotect Sheet" if protected == "sheet" else "Protect Workbook") in message
    assert everything(book) == before


def test_bad_input_names_its_cell_and_writes_nothing(excel, book):
    book.sheets["Airlines"].range("B2").value = "many"
    before = everything(book)
    (message,) = excel.click("forecast")
    assert "Airlines!B2" in message and everything(book) == before


@pytest.mark.parametrize("calculation", ["automatic", "manual"])
def test_an_unexpected_error_is_logged_and_excel_restored(
    excel, book, forecast, monkeypatch, calculation
):
    excel.app.calculation = calculation
    excel.app.status_bar = False if calculation == "automatic" else "Another add-in"
    before, during = dict(excel.app.impl.state), {}

    def fail(*arguments, **named):
        during.update(excel.app.impl.state)
        raise OSError("out of charts")

    monkeypatch.setattr(engine_charts.Charts, "add", fail)
    (message,) = forecast(charts=1)
    assert (during["screen_updating"], during["calculation"]) == (False, "manual")
    assert excel.app.impl.state == before
    assert "Traceback" not in message
    assert "OSError: out of charts" in Path(re.search(r"\S+\.log", message)[0]).read_text()
    assert book.sheets["Forecast chart data"].range("B4").value is None  # no stand-in is left


def test_a_value_that_excel_drops_in_silence_is_noticed(book, forecast, monkeypatch):
    write = engine_cells.engine_values.write
    monkeypatch.setattr(
        engine_cells.engine_values,
        "write",
        lambda book, cells, rows: write(book, cells, [[v != 2.5 and v for v in r] for r in rows]),
    )
    (message,) = forecast()
    assert "Summary!B6" in message


def test_computing_shows_progress_and_ends_before_the_first_write(excel, book, monkeypatch):
    seen = []

    def run(action, fleet, flags, runner):
        for done in range(1, 501):
            runner.report(done, 500)
        deadline = time.monotonic() + 60
        while "100%" not in excel.app.impl.state["status_bar"] and time.monotonic() < deadline:
            time.sleep(0.05)
        seen.extend(excel.calls)
        return report()

    monkeypatch.setattr(Action, "run", run)
    excel.app.status_bar = "xlsparemodel: starting Python..."  # as the VBA leaves it on Mac
    assert excel.click("forecast") == []
    changes = [call for call in seen if call.how == "set" or call.name in ("add", "clear_contents")]
    assert {call.name for call in changes} == {"status_bar"}
    assert changes[-1].args[0].startswith("Forecast: computing, 100%") and len(changes) < 20
    assert excel.app.status_bar is False


def test_a_click_during_a_click_is_turned_away(excel, book, monkeypatch):
    monkeypatch.setattr(Action, "run", lambda *arguments: click("forecast") or report())
    (message,) = excel.click("forecast")
    assert "still running" in message and book.sheet_names[-1] == "Summary"


def test_the_calls_do_not_grow_with_the_rows(excel, forecast):
    counts = []
    for rows in (3, 2000):
        header, line = INPUT["Removals"]
        lines = [[*line[:3], f"S{number}", *line[4:]] for number in range(rows)]
        small_book(excel, INPUT | {"Removals": [header, *lines]})
        for _ in range(2):
            assert forecast(rows=rows, first=1000) == []
            counts.append(Counter(call[:3] for call in excel.calls))
    assert counts[:2] == counts[2:]


@pytest.mark.parametrize(
    ("locale", "shown"),
    [
        (("en", "US"), ["1,234.6", "4 Mar 2031"]),
        (("de", "DE"), ["1234,6", "04.03.31"]),
        (("fr", "FR"), ["1234,6", "04/03/31"]),
    ],
)
def test_formats_suit_an_excel_that_reads_them_in_its_own_language(
    excel, book, forecast, locale, shown
):
    excel.app.impl.locale = locale
    assert forecast(first=1234.56) == []
    cell_at = book.sheets["Summary"].impl.uno.getCellByPosition
    assert [cell_at(column, 4).String for column in (1, 2)] == shown
