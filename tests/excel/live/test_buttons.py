"""The buttons that are no analysis."""

import pytest

from tests.excel.live.readback import cells_on
from tests.excel.live.small import small_book
from xlsparemodel.excel.buttons import BUTTONS
from xlsparemodel.excel.functions import FUNCTIONS
from xlsparemodel.excel.live.read import read_open
from xlsparemodel.excel.selftest import run
from xlsparemodel.excel.template import settings_rows
from xlsparemodel.reading.reader import read_fleet


@pytest.mark.parametrize("button", BUTTONS, ids=lambda button: button.name)
def test_with_no_workbook_a_button_opens_one_or_asks_for_one(excel, button, monkeypatch):
    monkeypatch.setattr(run, "CHECKS", {"Text": run.CHECKS["Text"]})
    messages = excel.click(button.name)
    assert len(excel.app.books) == (not button.needs_workbook)
    assert ["Open the workbook" in message for message in messages] == [
        True
    ] * button.needs_workbook


def test_a_button_of_another_version_asks_for_an_install(excel):
    (message,) = excel.click("nonesuch")
    assert "xlsparemodel install" in message


def test_settings_are_added_once_and_then_read(excel):
    book = small_book(excel)
    assert excel.click("settings") == []
    sheet = book.sheets.active
    assert (sheet.name, sheet.used_range.value) == ("Settings", settings_rows())
    sheet.range("B3").value = 7
    sheet.name, sheet.visible = "Parameters", False
    assert excel.click("settings") == []
    assert book.sheets.active == sheet and "Settings" not in book.sheet_names
    assert read_fleet(read_open(book)).given["months"].value == 7


def test_settings_in_a_protected_workbook(excel):
    small_book(excel).impl.uno.protect("")
    (message,) = excel.click("settings")
    assert "Protect Workbook" in message


def test_template_and_example_never_overwrite_a_file(excel):
    folder = excel.folder / "Documents" / "xlsparemodel"
    folder.mkdir(parents=True)
    (folder / "Spares workbook.xlsx").write_text("Mine")
    assert excel.click("template") == []
    (folder / "Spares workbook (2).xlsx").unlink()  # its name is still open
    assert excel.click("template") + excel.click("example") == []
    assert (folder / "Spares workbook.xlsx").read_text() == "Mine"
    _, blank, example = excel.app.books
    assert (blank.name, example.name) == ("Spares workbook (3).xlsx", "Spares example.xlsx")
    assert blank.sheets["Removals"].range("A1:A2").value == ["Customer", None]
    assert example.sheets["Removals"].used_range.shape[0] > 1000


def test_help_covers_every_button_and_function_in_a_new_workbook(excel):
    book = small_book(excel)
    before = book.sheet_names
    assert excel.click("help") == []
    assert (book.sheet_names, excel.app.books.active.sheet_names) == (before, ["Help"])
    text = "\n".join(cells_on(excel.app.books.active.sheets[0]).values())
    wanted = [button.tip for button in BUTTONS] + [f"={f.name}(" for f in FUNCTIONS]
    wanted += [argument.help for function in FUNCTIONS for argument in function.arguments]
    assert not [phrase for phrase in [*wanted, "=SPARE_WHY(cell)"] if phrase not in text]
