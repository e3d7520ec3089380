"""What the planner typed outlives a refresh, and a write that fails at any call."""

from contextlib import suppress
from datetime import date, datetime, timedelta

import pytest

from tests.excel.live import office
from tests.excel.live.readback import cells_on
from tests.excel.live.small import answer, report, small_book
from xlsparemodel.analyses import Action
from xlsparemodel.excel.live import backup, draw, write
from xlsparemodel.excel.live.analyse import analyse, earlier_in
from xlsparemodel.excel.live.busy import Status
from xlsparemodel.report.page import Column, Page, Report, Table
from xlsparemodel.report.plan.earlier import ACTIONS, DATA, PART_HEADER, PLAN_HEADER
from xlsparemodel.report.plan.notes import TYPED
from xlsparemodel.report.stock.actions import COLUMNS

NOTES = {"A": ("Asked", "007"), "B": (None, "Ölpumpe 泵")}
CHANGING = {"add", "copy", "delete", "merge", "unmerge", "clear_contents", "clear_formats"}


class Planner:
    """Clicks Plan, with a stand-in for the analysis whose nth plan is of the nth day."""

    def __init__(self, excel, monkeypatch):
        self.book, self.clicks, self.given = small_book(excel), 0, None
        monkeypatch.setattr(Action, "run", self._run)
        # One call stands for each sheet's dozens of formats, which are most of the time.
        monkeypatch.setattr(draw, "set_widths", lambda sheet, widths: None)
        monkeypatch.setattr(
            draw, "dress", lambda sheet, *_, **__: draw.paint(sheet.range("A1"), "link")
        )
        self.click()
        for part, note in NOTES.items():
            self.cells_of(part).value = [draw.typed(text) for text in note]

    def _run(self, fleet, flags, runner, earlier):
        self.clicks, self.given = self.clicks + 1, earlier
        day = date(2030, 1, 1) + timedelta(self.clicks)
        blank = dict.fromkeys(column.key for column in COLUMNS)
        buy = blank | {"by": day, "action": "Buy", "units": 2, "cost": 1, "why": "Short."}
        rows = [buy | {"part": part} for part in "ABC"[:: (-1) ** self.clicks]]
        memory = {PLAN_HEADER: ("1", f'{{"as_of": "{day}"}}')}
        memory[PART_HEADER] = "A", f'{{"click": {self.clicks}}}'
        tables = [
            Table(None, [Column(key, key) for key in keys], [dict(zip(keys, row, strict=True))])
            for keys, row in memory.items()
        ]
        pages = [Page(ACTIONS, ACTIONS), Page(DATA, DATA, tables=tables, hidden=True)]
        return Report("Plan", pages, [Table("actions", COLUMNS, rows)], since=rows)

    def click(self):
        analyse(self.book, "plan", Status(self.book.app, "Plan"))

    def cells_of(self, part):
        sheet = self.book.sheets[ACTIONS]
        shown = cells_on(sheet)
        (row,) = (row for (row, _), text in shown.items() if text == part)
        (column,) = (column for (_, column), text in shown.items() if text == TYPED[0].title)
        return sheet.range((row, column), (row, column + 1))

    def notes(self):
        return sorted((r["part"], (r["status"], r["note"])) for r in earlier_in(self.book).noted)


class Failing(list):
    """In place of the record of calls. Of those that change the workbook, the nth fails."""

    def __init__(self, nth):
        self.nth = nth

    def append(self, call):
        if call.owner != "App" and (call.how == "set" or call.name in CHANGING):
            super().append(call)
            if len(self) == self.nth:
                raise office.Refused("Excel is busy.")


@pytest.fixture
def planner(excel, monkeypatch):
    return Planner(excel, monkeypatch)


def test_each_call_of_a_write_fails_in_turn(planner, monkeypatch):
    """A question that fails leaves the workbook as the next change would have found it."""
    book, names = planner.book, planner.book.sheet_names
    for nth in range(1, 1000):
        last = planner.clicks
        with monkeypatch.context() as patch, suppress(Exception):
            patch.setattr(office, "calls", calls := Failing(nth))
            planner.click()
            last += 1  # it did without that call
        planner.click()
        assert planner.given.parts == {"A": {"click": last}}, calls[-1]
        assert planner.given.plan == {"as_of": str(date(2030, 1, 1) + timedelta(last))}
        assert planner.notes() == sorted(NOTES.items()), calls[-1]
        assert len(planner.given.actions) == 3 and backup.NAME not in book.sheet_names
        for name in set(book.sheet_names) - set(names):
            assert calls[-1].name != "color"  # by then the sheet has its checksum
            book.sheets[name].delete()
        if len(calls) < nth:
            break
    assert 25 < nth < 999


@pytest.mark.parametrize("failing", [(write, "_empty"), (draw, "check_arrived")])
def test_notes_typed_between_failed_writes_are_kept_too(planner, monkeypatch, failing):
    """The first failure leaves Actions old or new, and the second leaves it empty."""

    def fail(module, name):
        with monkeypatch.context() as patch, pytest.raises(TypeError):
            patch.setattr(module, name, None)
            planner.click()

    fail(*failing)
    planner.cells_of("A").value = ["Asked", "Again"]
    planner.cells_of("C").value = ["Call", datetime(2030, 2, 3, 14, 30)]
    fail(write, "_fill")
    assert cells_on(planner.book.sheets[ACTIONS]) == {}
    planner.click()
    typed = {"A": ("Asked", "Again"), "C": ("Call", "2030-02-03 14:30")}
    assert planner.notes() == sorted((NOTES | typed).items())
    assert planner.given.parts == {"A": {"click": 1}}


def test_remove_results_counts_and_takes_the_backup(excel, planner, monkeypatch):
    monkeypatch.setattr(write, "_fill", None)
    excel.click("plan")
    assert backup.NAME in planner.book.sheet_names
    assert "notes on 2 actions" in excel.click("remove")[0]
    assert backup.NAME not in planner.book.sheet_names


def test_a_formula_in_a_note_is_kept_on_a_copy(planner):
    cell = planner.cells_of("C")(1, 2)
    cell.formula = "=1+2"
    planner.click()
    assert planner.book.sheets["Edited Actions"].range(cell.address).formula == "=1+2"


@pytest.mark.parametrize(("cell", "typed"), [("B6", 99), ("A3", "Ask Ann")])
def test_what_is_typed_inside_a_result_is_kept_on_a_copy(excel, monkeypatch, cell, typed):
    book = small_book(excel)
    answer(monkeypatch, report())
    excel.click("forecast")
    fresh = cells_on(book.sheets["Summary"])
    book.sheets["Summary"].range(cell).value = typed
    edited = cells_on(book.sheets["Summary"])
    if cell == "B6":
        assert "Summary will stay" in excel.click("remove")[0]
        book.impl.uno.protect("")
        assert "Protect Workbook" in excel.click("forecast")[0]
        book.impl.uno.unprotect("")
    assert "on Edited Summary" in excel.click("forecast")[0]
    assert cells_on(book.sheets["Edited Summary"]) == edited != fresh
    assert cells_on(book.sheets["Summary"]) == fresh


def test_sorting_formats_and_comments_need_no_copy_and_comments_stay(excel, monkeypatch):
    book = small_book(excel)
    answer(monkeypatch, report(first=1 / 3))
    excel.click("forecast")
    sheet = book.sheets["Summary"]
    rows = sheet.range("A5:C7").impl.uno
    rows.setDataArray(rows.DataArray[::-1])
    sheet.range("B5:C7").number_format = "0%"
    for cell in ("A1", "B5"):
        at = sheet.range(cell).impl.uno.getCellByPosition(0, 0).CellAddress
        sheet.impl.uno.Annotations.insertNew(at, "Ask Ann")
    assert excel.click("forecast") == []
    assert [comment.String for comment in sheet.impl.uno.Annotations] == ["Ask Ann"] * 2


def test_the_last_releases_sheets_are_refreshed_with_their_notes(planner):
    for sheet in map(planner.book.sheets.__getitem__, (ACTIONS, DATA)):
        (mark,) = sheet.names
        area, name = mark.refers_to_range, "_".join(mark.name.split("_")[:4])
        mark.delete()
        area.name = name
    names = planner.book.sheet_names
    planner.click()
    assert planner.notes() == sorted(NOTES.items()) and planner.book.sheet_names == names
    assert planner.given.parts == {"A": {"click": 1}}
