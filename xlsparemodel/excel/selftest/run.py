"""Runs the checks, and ends on a report to copy and send. It holds nothing of the planner's."""

import platform
import re
import sys
import time
from pathlib import Path
from typing import NamedTuple

import xlwings as xw

from xlsparemodel import __version__
from xlsparemodel.excel.live import draw, native
from xlsparemodel.excel.live.busy import Status
from xlsparemodel.excel.live.steps import Pace, Steps
from xlsparemodel.excel.live.write import show
from xlsparemodel.excel.selftest.checks import CHECKS, WINDOWS_ONLY
from xlsparemodel.excel.selftest.scratch import Failed, Scratch

PASS, FAIL, NOT_AVAILABLE = "pass", "FAIL", "not available"
SHEET = "Self-test"
FIRST_LINE = 5  # its row on that sheet
LONGEST_DETAIL = 300
_HOW = (
    "To send this report, press Ctrl+A twice and Ctrl+C, and paste it into a message. It holds "
    "none of your data. Then close this workbook without saving."
)


class Line(NamedTuple):
    check: str
    result: str
    seconds: float
    detail: str


def self_test(app: xw.App, status: Status) -> Steps[None]:
    scratch = Scratch(app.books.add(), status)
    lines = []
    for done, name in enumerate(CHECKS):
        yield Pace.MORE
        status.say(f"{name}, {done + 1} of {len(CHECKS)}")
        yield Pace.WRITE
        began = time.monotonic()
        result, detail = _try(name, scratch)
        lines.append(Line(name, result, round(time.monotonic() - began, 1), detail))
    failed = [line for line in lines if line.result == FAIL]
    lead = f"{sum(line.result == PASS for line in lines)} passed, {len(failed)} failed."
    about = _about(app)
    try:
        _write(scratch.sheet(SHEET), lead, about, lines)
    finally:
        if failed:  # what failed may be what writes that sheet
            said = [f"{line.check}: {line.result}, {line.seconds} s" for line in lines]
            said += [f"\n{line.check}: {line.detail}" for line in failed]
            app.alert("\n".join([lead, *about, "", *said]), SHEET, mode="critical")


def _try(name: str, scratch: Scratch) -> tuple[str, str]:
    if name in WINDOWS_ONLY and sys.platform == "darwin":
        return NOT_AVAILABLE, "They need Excel for Windows."
    try:
        CHECKS[name](scratch)
    except Exception as error:  # one broken piece must not hide the others
        detail = str(error) if isinstance(error, Failed) else f"{type(error).__name__}: {error}"
        if error.__cause__:  # Excel's own words, behind our advice
            detail += f" ({error.__cause__})"
        return FAIL, " ".join(_without_home(detail).split())[:LONGEST_DETAIL]
    return PASS, CHECKS[name].__doc__ or ""


def _without_home(text: str) -> str:
    """A path in an error would give the planner's name away. Its backslashes may be doubled."""
    folders = re.split(r"[\\/]+", str(Path.home()))
    return re.sub(r"[\\/]+".join(map(re.escape, folders)), "~", text, flags=re.IGNORECASE)


def _about(app: xw.App) -> list[str]:
    build, language, style = native.about_excel(app)
    return [
        f"Excel {app.version}, build {build}, language {language}, reference style {style}",
        f"xlsparemodel {__version__}, xlwings {xw.__version__}, "
        f"Python {platform.python_version()}, {platform.system()} {platform.release()}",
    ]


def _write(sheet: xw.Sheet, lead: str, about: list[str], lines: list[Line]) -> None:
    """Plainly, and not as a result is written, since that is under test."""
    header = [field.capitalize() for field in Line._fields]
    above, below = [[text, None, None, None] for text in (f"{SHEET}: {lead}", *about)], [None] * 4
    draw.put(sheet, [*above, header, *map(list, lines), below, [_HOW, None, None, None]])
    draw.set_widths(sheet, [12, 13, 9, 100])
    draw.paint(sheet.range("A1"), "title")
    draw.paint(sheet.range((FIRST_LINE - 1, 1), (FIRST_LINE - 1, len(header))), "header")
    show(sheet)
