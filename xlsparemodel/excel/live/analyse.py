"""An analysis button: read, compute, and only then write."""

from dataclasses import replace
from functools import partial
from typing import Any

import xlwings as xw

from xlsparemodel.analyses import ACTIONS
from xlsparemodel.common.findings import InputError, NotRecognised
from xlsparemodel.excel.live import backup
from xlsparemodel.excel.live.busy import Status
from xlsparemodel.excel.live.mapping import add_mapping
from xlsparemodel.excel.live.owned import sheets_of
from xlsparemodel.excel.live.read import cells_of, reading
from xlsparemodel.excel.live.steps import Pace, Steps, aside, finish
from xlsparemodel.excel.live.write import refuse_if_shared, write_open
from xlsparemodel.reading.mapping_offer import offer
from xlsparemodel.reading.reader import read_fleet
from xlsparemodel.report.plan import earlier
from xlsparemodel.report.plan.earlier import Earlier
from xlsparemodel.report.plan.pages import with_notes


def analysing(book: xw.Book, action: str, status: Status) -> Steps[list[str]]:
    """Returns the names of the result sheets."""
    name = book.name
    refuse_if_shared(book)
    status.say("reading the workbook")
    grids = yield from reading(book, partial(status.count, "reading the workbook"))
    try:
        fleet = yield from aside(
            lambda _: read_fleet(grids), partial(status.count, "checking rows")
        )
    except NotRecognised as error:
        if action != "check":
            raise
        grids = yield from reading(book, partial(status.count, "reading every sheet"), True)
        if not (lines := offer(grids, needed=True)[1]):
            raise InputError(error.problem) from None
        yield Pace.WRITE
        raise InputError(f"{error.problem}\n\n{add_mapping(book, lines)}") from None
    more: dict[str, Any] = {"earlier": earlier_in(book)} if action == "plan" else {}
    compute = partial(ACTIONS[action].run, fleet, {}, **more)
    report = yield from aside(compute, partial(status.count, "computing"))
    yield Pace.WRITE
    status.hint = ""
    try:
        book.sheet_names  # noqa: B018
    except Exception as error:  # each platform has its own
        raise InputError(
            f"The workbook {name} was closed before its results were ready, so nothing was "
            "written. Open it, and click again."
        ) from error
    last = None
    if more:  # the planner may have typed on while it was computed
        last = replace(more["earlier"], actions=notes_in(book).actions)
        report = with_notes(report, last)
    names = write_open(book, report, status, last)
    if action == "check" and (lines := offer(grids, needed=False)[1]):
        book.app.alert(add_mapping(book, lines), ACTIONS[action].label, mode="info")
    return names


def notes_in(book: xw.Book) -> Earlier:
    return earlier_in(book, (earlier.ACTIONS,))


def earlier_in(book: xw.Book, sheets: tuple[str, ...] = (earlier.ACTIONS, earlier.DATA)) -> Earlier:
    """The last plan that was written to its end."""
    grids = []
    for name in sheets_of(book, "plan"):
        if name.startswith(sheets):
            used = book.sheets[name].used_range
            grids.append(cells_of(used.resize(None, 2) if name.startswith(earlier.DATA) else used))
    found, saved = earlier.read_earlier(grids), backup.restored(book)
    return saved.with_typed(found.noted) if saved else found


def analyse(book: xw.Book, action: str, status: Status) -> list[str]:
    return finish(analysing(book, action, status))
