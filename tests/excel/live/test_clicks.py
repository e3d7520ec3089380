"""A click's steps: its progress, and stopping it. The Windows tests do so through the VBA."""

import threading
from types import SimpleNamespace

import pytest

from tests.excel.live.small import report, small_book
from xlsparemodel.analyses import Action
from xlsparemodel.excel.buttons import MAC_STOP_HINT, STOPPING
from xlsparemodel.excel.live import busy
from xlsparemodel.excel.live.steps import aside, finish


def test_the_time_left_is_that_of_the_speed_since_the_first_item(monkeypatch):
    app = SimpleNamespace()
    status = busy.Status(app, "Forecast", "Press Esc to stop.")

    def shown(second, *count):
        monkeypatch.setattr(busy, "time", SimpleNamespace(monotonic=lambda: second))
        status.count("computing", *count)
        return app.status_bar.removeprefix("Forecast: ").removesuffix(". Press Esc to stop.")

    assert shown(100, 0, 0) == "computing"
    assert shown(130, 0, 0) == "computing, 30 s so far"
    assert shown(140, 10, 1000) == "computing, 1%, 40 s so far"
    assert shown(150, 110, 1000) == "computing, 11%, about 89 s left"
    assert shown(150.5, 115, 1000) == "computing, 11%, about 89 s left"  # not twice a second
    assert shown(240, 210, 1000) == "computing, 21%, about 7 min left"


def test_a_stopped_thread_ends_at_its_next_progress_whatever_it_catches():
    go_on, ended, done = threading.Event(), threading.Event(), []

    def compute(runner):
        try:
            go_on.wait()
            for item in range(3):
                try:
                    runner.report(item, 3)
                except Exception:
                    continue
                done.append(item)
        finally:
            ended.set()

    steps = aside(compute, lambda *count: None)
    next(steps)
    steps.close()
    go_on.set()
    assert ended.wait(60) and done == []


def test_an_error_on_the_thread_reaches_the_click():
    with pytest.raises(ZeroDivisionError):
        finish(aside(lambda runner: 1 / 0, lambda *count: None))


def test_a_macs_cancel_stops_the_click_with_the_workbook_untouched(excel, monkeypatch):
    book, over = small_book(excel), threading.Event()
    before, state = book.sheet_names, excel.app.impl.state

    def run(*arguments):
        while not over.wait(0.05):
            if state["status_bar"] and MAC_STOP_HINT in state["status_bar"]:
                state["status_bar"] = STOPPING
        return report()

    monkeypatch.setattr(Action, "run", run)
    (message,) = excel.click("forecast")
    over.set()
    assert message.startswith("Stopped. Nothing was written")
    assert (book.sheet_names, excel.app.status_bar) == (before, False)
