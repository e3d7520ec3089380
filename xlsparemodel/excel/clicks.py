"""What the ribbon runs, with the name of a button."""

import sys
import tempfile
import traceback
from contextlib import suppress
from typing import Any

import xlwings as xw

from xlsparemodel import __version__
from xlsparemodel.analyses import ACTIONS
from xlsparemodel.common.findings import InputError
from xlsparemodel.excel.addin import launch
from xlsparemodel.excel.buttons import BUTTONS, MAC_STOP_HINT, STOP_HINT, STOPPING
from xlsparemodel.excel.live import inputs
from xlsparemodel.excel.live.analyse import analysing
from xlsparemodel.excel.live.busy import Status, one_at_a_time, status_bar
from xlsparemodel.excel.live.fleet_formula import write_fleet_formula
from xlsparemodel.excel.live.help import help_report
from xlsparemodel.excel.live.remove import remove_results
from xlsparemodel.excel.live.steps import Pace, Steps
from xlsparemodel.excel.live.write import write_new
from xlsparemodel.excel.selftest.run import self_test

_LABELS = {button.name: button.label for button in BUTTONS}
_NO_WORKBOOK = "Open the workbook with your data first, or click Example."
_STOPPED = "Stopped. Nothing was written, so any result sheets are those of an earlier click."
_under_way: Steps[None] | None = None


class _Cancelled(InputError):
    """Thrown into a click between two of its steps."""


def start(name: str, workbook: Any) -> Pace:
    """Windows. The VBA then calls `step` or `cancel` until the answer is DONE."""
    global _under_way
    steps = _clicked(name, launch.patient_book(workbook), STOP_HINT)
    if (pace := next(steps, Pace.DONE)) is Pace.DONE:
        return Pace.WAIT if _under_way else pace  # a second click leaves the first one going
    _under_way = steps
    return pace


def step() -> Pace:
    global _under_way
    pace = next(_under_way, Pace.DONE) if _under_way else Pace.DONE
    if pace is Pace.DONE:
        _under_way = None
    return pace


def cancel() -> Pace:
    if _under_way:
        _stop(_under_way)
    return step()


def click(name: str) -> None:
    """A whole click in one call: on a Mac, where it has a process of its own, and for the add-in
    of version 0.1.0. A Mac's Cancel button speaks through the status bar."""
    book = _caller()
    steps = _clicked(name, book, MAC_STOP_HINT if sys.platform != "win32" else "")
    for _ in steps:
        with suppress(Exception):  # Excel does not answer while a cell is being edited
            if book is not None and book.app.status_bar == STOPPING:
                _stop(steps)


def _stop(steps: Steps[None]) -> None:
    with suppress(StopIteration):
        steps.throw(_Cancelled(_STOPPED))


def _clicked(name: str, book: xw.Book | None, hint: str) -> Steps[None]:
    """Never raises: the planner gets a message instead."""
    label = _LABELS.get(name, "xlsparemodel")
    app, mode = None, "critical"
    try:
        app = xw.apps.active if book is None else book.app
        if app is None:
            raise InputError(_NO_WORKBOOK)
        with status_bar(app, label, hint) as status, one_at_a_time(app):
            yield from _run(name, app, book, status)
        return
    except InputError as error:
        message, mode = str(error), "info" if isinstance(error, _Cancelled) else mode
    except Exception as error:
        message = _unexpected(error)
    try:
        assert app is not None
        app.alert(message, label, mode=mode)
    except Exception:  # Excel is out of reach; xlwings shows what it finds here
        with suppress(Exception):
            print(message, file=sys.stderr)


def _caller() -> xw.Book | None:
    try:
        return xw.Book.caller()
    except Exception:  # a bare one, when no workbook is open
        return None


def _run(name: str, app: xw.App, book: xw.Book | None, status: Status) -> Steps[None]:
    if name in ACTIONS and book is not None:
        yield from analysing(book, name, status)
        return
    yield Pace.WRITE
    status.hint = ""
    status.say("working")
    match name:
        case _ if name not in _LABELS:
            raise InputError(
                f"This version has no button {name}. Quit Excel, and run xlsparemodel install."
            )
        case "template":
            inputs.open_template(app)
        case "example":
            inputs.open_example(app)
        case "selftest":
            yield from self_test(app, status)
        case "help":
            write_new(app, help_report(), status)
        case "remove" if book is not None:
            remove_results(book)
        case "settings" if book is not None:
            inputs.show_settings(book)
        case "formula" if book is not None:
            write_fleet_formula(book)
        case _:
            raise InputError(_NO_WORKBOOK)


def _unexpected(error: Exception) -> str:
    message = (
        "Something unexpected stopped this click. Your input is unchanged, but result sheets may "
        "be incomplete. Make sure that no cell is being edited, and click again."
    )
    try:
        with tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", prefix="xlsparemodel-error-", suffix=".log", delete=False
        ) as log:
            print(f"xlsparemodel {__version__}, Python {sys.version}, {sys.platform}", file=log)
            traceback.print_exception(error, file=log)
    except OSError:
        return f"{message}\n\n{type(error).__name__}: {error}"
    return f"{message}\n\nIf it happens again, report it with this file: {log.name}"
