"""A click in short steps, so that Excel never waits long and the planner can stop it.

A click is a generator. Each value that it yields tells whoever drives it how to go on, and
closing it stops the click. Computing runs on a thread, which never talks to Excel.
"""

import threading
import time
from collections.abc import Callable, Generator
from concurrent.futures import Future, wait
from enum import StrEnum
from typing import TypeVar

from xlsparemodel.common.parallel import Progress, Runner

Result = TypeVar("Result")


class Pace(StrEnum):
    """SparePython.cls knows these words."""

    MORE = "more"  # go on at once
    WAIT = "wait"  # give Excel back to the planner, and ask again in a second
    WRITE = "write"  # go on at once. The next step changes the workbook, and cannot be stopped
    DONE = "done"


Steps = Generator[Pace, None, Result]

LOOK = 0.2  # seconds that a step waits for the thread
QUICK = 2.0  # seconds of computing for which Excel is not given back


def aside(compute: Callable[[Runner], Result], tell: Progress) -> Steps[Result]:
    """Run `compute(runner)` on a thread, and `tell` its progress at each step.

    Once stopped, its workers end at once, and the thread when it next uses the runner. Nobody
    waits for that.
    """
    outcome: Future[Result] = Future()
    latest = 0, 0

    def progress(done: int, total: int) -> None:
        nonlocal latest
        latest = done, total

    def run() -> None:
        try:
            outcome.set_result(compute(runner))
        except BaseException as error:
            outcome.set_exception(error)

    runner = Runner(progress)
    began = time.monotonic()
    threading.Thread(target=run, name="click", daemon=True).start()
    try:
        while True:
            tell(*latest)
            if wait([outcome], LOOK).done:
                return outcome.result()
            yield Pace.MORE if time.monotonic() - began < QUICK else Pace.WAIT
    finally:
        runner.stop()


def finish(steps: Steps[Result]) -> Result:
    """All of them, without a pause."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value
