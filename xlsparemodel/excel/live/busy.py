"""Excel's state while a click runs, and its return to what it was."""

import re
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import xlwings as xw

from xlsparemodel.common.findings import InputError
from xlsparemodel.excel.live import native

_running = threading.Lock()
_STILL_RUNNING = "The last click is still running. Wait for it, or click Cancel."
SETTLED = 2.0  # seconds of progress before its speed says anything


class Status:
    """The step that a click is at, and its time left, in the status bar."""

    def __init__(self, app: xw.App, label: str, hint: str = "") -> None:
        self.app, self.label = app, label
        self.hint = hint  # how to stop the click, while that can be done
        self._doing, self._shown_at, self._began = "", 0.0, 0.0
        self._first: tuple[float, int] | None = None  # when the count first moved, and to what

    def say(self, doing: str) -> None:
        self.count(doing, 0, 0)

    def count(self, doing: str, done: int, total: int) -> None:
        """A step that goes on is shown again once a second. A total of 0 is not known yet."""
        now, new = time.monotonic(), doing != self._doing
        if new:
            self._doing, self._began, self._first = doing, now, None
        if done and not self._first:
            self._first = now, done  # what comes before the first item says nothing of the rest
        if new or now - self._shown_at >= 1:
            text = ", ".join([doing, *self._progress(now, done, total)])
            _show(self.app, f"{self.label}: {text}. {self.hint}".strip())
            self._shown_at = now

    def _progress(self, now: float, done: int, total: int) -> Iterator[str]:
        if done:
            yield f"{100 * done // total}%"
        then, before = self._first or (now, done)
        if before < done < total and now - then >= SETTLED:
            yield f"about {_span((total - done) * (now - then) / (done - before))} left"
        elif now - self._began >= 1:
            yield f"{_span(now - self._began)} so far"


def _show(app: xw.App, text: str | bool) -> None:
    with suppress(Exception):  # Excel for Mac does not answer while a cell is being edited
        app.status_bar = text


def _span(seconds: float) -> str:
    return f"{max(round(seconds), 1)} s" if seconds < 90 else f"{round(seconds / 60)} min"


@contextmanager
def status_bar(app: xw.App, label: str, hint: str) -> Iterator[Status]:
    before = app.status_bar
    # False gives the bar back to Excel. On Mac the VBA leaves its own words for us to clear.
    is_text = isinstance(before, str) and not re.fullmatch("|false|xlsparemodel.*", before, re.I)
    try:
        yield Status(app, label, hint)
    finally:
        _show(app, before if is_text else False)


@contextmanager
def holding_still(app: xw.App) -> Iterator[None]:
    """No redrawing, recalculation or event macros. Each is restored even if another cannot be."""
    with ExitStack() as restore:
        wanted = {"screen_updating": False, "enable_events": False, "calculation": "manual"}
        for name, value in wanted.items():
            restore.callback(setattr, app, name, getattr(app, name))
            setattr(app, name, value)
        if native.uses_r1c1(app):  # lists and print titles are read in the style in force
            restore.callback(native.set_r1c1, app, True)
            native.set_r1c1(app, False)
        yield


@contextmanager
def one_at_a_time(app: xw.App) -> Iterator[None]:
    """A second click can arrive while the first runs, and both would write the same sheets.

    On Windows it enters this very process, between the first one's steps, so it must not block.
    On Mac each click is a process of its own.
    """
    if not _running.acquire(blocking=False):
        raise InputError(_STILL_RUNNING)
    with ExitStack() as held:
        held.callback(_running.release)
        if sys.platform != "win32":
            import fcntl

            lock = Path(tempfile.gettempdir(), f"xlsparemodel-{app.pid}.lock")
            try:
                fcntl.flock(held.enter_context(lock.open("a")), fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(_STILL_RUNNING) from None
        yield
