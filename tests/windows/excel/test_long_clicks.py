"""A click that takes long: what Excel shows, stopping it, a second click, and Python's death."""

import itertools
import re
import time

import pytest

from tests.fleets import airline, synthetic
from tests.windows.excel.com import DISCONNECTED, Exposed
from tests.windows.excel.sheets import contents, enter, sheet_of
from xlsparemodel.excel.template import write_sheets
from xlsparemodel.synthetic.truth import SyntheticPart

THREADS = "sum(t.name == 'click' for t in __import__('threading').enumerate())"
PID = "__import__('os').getpid()"
SEEDS = itertools.count(1)


@pytest.fixture(scope="module")
def twenty_parts():
    parts = [SyntheticPart(f"P{number}", 1, 1.4, 7000) for number in range(20)]
    return synthetic(parts, [airline(aircraft=8)]).sheets


@pytest.fixture
def book(excel, twenty_parts, tmp_path):
    """Its Backtest is computing, and would go on for half a minute or more."""
    # With a seed of its own, it finds nothing that an earlier test's click has done.
    settings = [["Setting", "Value"], ["Runs", 100_000], ["Seed", next(SEEDS)]]
    write_sheets(tmp_path / "long.xlsx", twenty_parts | {"Settings": settings}, overwrite=True)
    book = excel.open(tmp_path / "long.xlsx")
    sheet_of(book, "Formulas")
    book.before = contents(book)
    excel.begin("backtest")
    assert excel.app.timers, excel.messages
    yield book
    if excel.app.timers:
        excel.press("{ESC}")


def assert_next_click_works(excel, book):
    assert contents(book) == book.before and excel.is_idle()
    said = excel.messages
    excel.click("settings")
    assert excel.messages == said and book.active_sheet.name == "Settings"


def test_the_status_bar_counts_down_and_formulas_still_answer(excel, book):
    pattern = r"Backtest: computing, \d+%, about \d+ (s|min) left\. Press Esc to stop\."
    while not re.fullmatch(pattern, excel.app.status_bar):
        time.sleep(0.5)
        excel.tick()
    assert enter(book, "A1", "=INDEX(SPARE_FIT({10,20,35}),1,1)") == "shape"
    assert excel.app.timers and excel.messages == []


@pytest.mark.parametrize("how", ["key", "button"])
def test_esc_or_cancel_stops_it(excel, book, how):
    excel.press("{ESC}") if how == "key" else excel.begin("cancel")
    (message,) = excel.messages
    assert message.startswith("Stopped. Nothing was written")
    assert_next_click_works(excel, book)
    deadline = time.monotonic() + 60
    while excel.python(THREADS):
        assert time.monotonic() < deadline, "it still computes"
        time.sleep(0.2)


def test_esc_while_the_workbook_is_read(excel, small):
    book = excel.open(small)
    book.before = contents(book)
    Exposed.before = lambda _, name: setattr(excel, "escaping", excel.escaping or name == "Value")
    excel.begin("forecast")
    Exposed.before, excel.escaping = None, False
    assert excel.messages[0].startswith("Stopped") and Exposed.calls["Range", "Value"] == 1
    assert_next_click_works(excel, book)


def test_a_second_click_is_told_to_wait(excel, book):
    excel.begin("forecast")
    (message,) = excel.messages
    assert "still running" in message
    excel.tick()
    assert excel.app.status_bar.startswith("Backtest")
    excel.press("{ESC}")
    assert_next_click_works(excel, book)


def test_python_dies_while_it_computes(excel, book):
    excel.end_python(pid := excel.python(PID))
    excel.tick()
    (message,) = excel.messages
    assert message.startswith("Python stopped before the click was done. Nothing was written.")
    assert_next_click_works(excel, book)
    assert excel.python(PID) != pid


def test_python_dies_while_it_writes(excel, small):
    excel.open(small)
    pid = excel.python(PID)
    Exposed.before = lambda target, name: excel.end_python(pid) if name == "Merge" else None
    excel.click("check")
    Exposed.before = None
    (message,) = excel.messages
    assert "result sheets may be incomplete" in message and excel.is_idle()
    excel.click("check")
    assert excel.messages == [message]


def test_python_died_unnoticed_and_a_formula_starts_another(excel):
    excel.end_python(excel.python(PID))
    assert enter(excel.add_book(), "A1", "=INDEX(SPARE_FIT({10,20,35}),1,1)") == "shape"


def test_the_workbook_is_closed_meanwhile(excel, small):
    book, other = excel.open(small), excel.add_book()
    settings = book.sheet_named("Settings")
    settings.vba_get("Cells").vba_get("Find", ["Runs"]).vba_get("Offset", [0, 1]).vba_set(
        "Value", 1e5
    )
    book.vba_get("Activate")
    excel.begin("stock")
    assert excel.app.timers, excel.messages
    book.vba_get("Close", [False])
    Exposed.before = lambda target, name: DISCONNECTED if target is book else None
    excel.wait()
    (message,) = excel.messages
    assert "small.xlsx was closed" in message and contents(other) == {"Sheet1": {}}
