"""Settings and states of Excel and of the computer that differ from the usual ones."""

import pytest

from tests.excel.live import engine
from tests.excel.live.engine_native import R1C1
from tests.excel.live.office import Refused
from tests.excel.live.small import answer, report, small_book
from xlsparemodel.excel.live import native
from xlsparemodel.report.page import Column, Link, Page, Report, Table


@pytest.fixture
def book(excel):
    return small_book(excel)


def one_table(columns, row, **more):
    return Report("Forecast", [Page("Summary", "Title", "", [Table(None, columns, [row])], **more)])


def test_a_german_excel_is_not_sent_the_word_general(excel, book, monkeypatch):
    excel.app.impl.locale = ("de", "DE")
    columns = [Column("a", "A", "plain"), Column("b", "B"), Column("c", "C", "plain")]
    answer(monkeypatch, one_table(columns, {"a": 1200, "b": "x", "c": 3}))
    assert excel.click("forecast") == []
    assert native.text_of(book.sheets["Summary"].range("A5")) == "1200"


def test_lists_and_links_in_r1c1_style(excel, book, monkeypatch):
    excel.app.api.ReferenceStyle = R1C1
    row = {"part": "P", "link": Link("There", "SN list", "B2", to_input=True)}
    columns = [Column("part", "Part"), Column("link", "Link")]
    answer(monkeypatch, one_table(columns, row, pick_from=Link("", "Summary", "$A$4:$B$4")))
    assert excel.click("forecast") == []
    assert excel.app.api.ReferenceStyle == R1C1
    sheet = book.sheets["Summary"]
    assert sheet.range("A5").impl.uno.Validation.Formula1.endswith("$A$4:$B$4")
    target = sheet.range("B5").formula.removeprefix("=HYPERLINK(").removesuffix(';"There")')
    target = target.replace("!", ".")  # as this program spells an address
    sheet.range("H20").impl.uno.getCellByPosition(0, 0).Formula = f"={target}"
    assert sheet.range("H20").value == "#$'SN list'.$B$2"


@pytest.mark.parametrize("button", ["forecast", "remove"])
def test_a_legacy_shared_workbook_is_refused_untouched(excel, book, monkeypatch, button):
    answer(monkeypatch, report())
    book.api.MultiUserEditing, names = True, book.sheet_names
    assert "Unshare Workbook" in excel.click(button)[0] and book.sheet_names == names


def test_page_setup_does_not_ask_the_printer(excel, book, monkeypatch):
    asking = []
    monkeypatch.setattr(
        native, "set_up_page", lambda *_: asking.append(excel.app.api.PrintCommunication)
    )
    answer(monkeypatch, report())
    assert excel.click("forecast") == []
    assert asking == [False] and excel.app.api.PrintCommunication


def test_a_status_bar_that_cannot_be_written_stops_nothing(excel, book, monkeypatch):
    def editing(app, text):
        raise Refused("A cell is being edited.")

    monkeypatch.setattr(engine.App, "status_bar", property(lambda app: False, editing))
    answer(monkeypatch, report())
    assert excel.click("forecast") == [] and "Summary" in book.sheet_names


def test_a_new_template_goes_to_documents_wherever_that_has_moved(excel, monkeypatch):
    (moved := excel.folder / "OneDrive" / "Dokumente").mkdir(parents=True)
    (excel.folder / "user-dirs.dirs").write_text(f'XDG_DOCUMENTS_DIR="{moved}"')
    monkeypatch.setenv("XDG_CONFIG_HOME", str(excel.folder))
    assert excel.click("template") == []
    assert (moved / "xlsparemodel" / "Spares workbook.xlsx").is_file()


@pytest.mark.parametrize(("button", "added"), [("forecast", "Summary"), ("settings", "Settings")])
def test_grouped_tabs_add_no_stray_sheet(excel, monkeypatch, button, added):
    answer(monkeypatch, report())
    book = small_book(excel)
    before, book.impl.grouped = book.sheet_names, 3
    assert excel.click(button) == []
    assert book.sheet_names == [*before, added]


def test_grouped_tabs_stop_no_chart(excel, monkeypatch):
    answer(monkeypatch, report(charts=2))
    book = small_book(excel)
    assert excel.click("forecast") == []
    book.impl.grouped = 2
    assert excel.click("forecast") == []
    assert len(book.sheets["Summary"].charts) == 2
