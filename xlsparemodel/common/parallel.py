"""Doing one job for each part, with progress, on every core.

Each job has its own random stream, so the numbers do not depend on who runs it.
"""

import os
import threading
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from itertools import chain, islice
from queue import SimpleQueue
from typing import Any, TypeVar

from xlsparemodel.common import memory, workers

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[int, int], None]  # done, of how many

_usable = getattr(os, "sched_getaffinity", None)
WORKERS = len(_usable(0)) if _usable else os.cpu_count() or 1
WORTH_PROCESSES = 40  # items; starting a process takes about a second
MOST_THREADS = 4  # they share Python's lock, and gain only on a part with many units
AT_ONCE = 8  # items sent to a worker, at most
_NAME = "xlsparemodel"


class _Crew:
    def __init__(self) -> None:
        self.hired: list[workers.Worker] = []
        self._idle: SimpleQueue[workers.Worker] = SimpleQueue()

    def hire(self, count: int) -> None:
        self._idle = SimpleQueue()
        with suppress(OSError):  # where none may be started, threads do the work
            for _ in range(count):
                self.hired.append(workers.Worker())
                self._idle.put(self.hired[-1])

    def do(self, job: Callable[[Any], Any], items: Sequence[Any]) -> list[Any] | None:
        worker = (idle := self._idle).get()
        try:
            return worker.do(job, items)
        finally:
            idle.put(worker)

    def dismiss(self) -> None:
        while self.hired:
            self.hired.pop().end()


_crew: ContextVar[_Crew | None] = ContextVar("crew", default=None)


@contextmanager
def one_crew() -> Iterator[None]:
    """Workers that are started within serve every stage of the work, and end on leaving."""
    if _crew.get() is not None:
        yield
        return
    token = _crew.set(crew := _Crew())
    try:
        yield
    finally:
        _crew.reset(token)
        crew.dismiss()


def running_on(progress: Progress) -> Progress:
    """For work in several stages: each one's count goes on from where the last ended."""
    before = 0

    def tell(done: int, total: int) -> None:
        nonlocal before
        progress(before + done, before + total)
        before += total * (done == total)

    return tell


def each(job: Callable[[Item], Result], items: Iterable[Item]) -> Generator[Result, None, None]:
    """In the items' order. The first are under way while the later ones are still being made.

    Only a `partial` of a module's function goes to other processes.
    """
    rest = iter(items)
    first = list(islice(rest, WORTH_PROCESSES))
    items = chain(first, rest)
    busy = workers.inside or threading.current_thread().name.startswith(_NAME)
    if busy or min(WORKERS, len(first)) < 2:
        yield from map(job, list(items))
        return
    crew = (isinstance(job, partial) and _crew.get()) or _Crew()
    if crew is _crew.get() and not crew.hired and len(first) == WORTH_PROCESSES:
        count = min(WORKERS, workers.room_for(), len(first))
        crew.hire(count * (count > 1))
    threads = ThreadPoolExecutor(len(crew.hired) or min(WORKERS, MOST_THREADS), _NAME)
    try:
        if not crew.hired:
            yield from threads.map(job, items)
            return
        size = min(-(-len(first) // (2 * len(crew.hired))), AT_ONCE)
        lots = iter(lambda: list(islice(items, size)), [])
        for some, found in threads.map(lambda some: (some, crew.do(job, some)), lots):
            yield from found or map(job, some)
    except BaseException:
        crew.dismiss()  # or the threads would wait for them
        raise
    finally:
        threads.shutdown(cancel_futures=True)


def each_once(
    job: Callable[[Item], Any],
    items: Iterable[tuple[Hashable, Item]],
    progress: Progress | None = None,
    arrived: Callable[[Any], Any] = lambda result: result,
) -> list[Any]:
    """As `each`, but only for the items whose key has no answer kept.

    `arrived` makes the answer from a new result. Progress is told on the caller's thread, which
    may talk to Excel.
    """
    keys, lacking, found = [], [], {}

    def unanswered() -> Iterator[Item]:
        for key, item in items:
            keys.append(key)
            found.update(memory.answers.all_of([key]))
            if key not in found:
                lacking.append(key)
                yield item
        if progress and found:
            progress(len(found), len(keys))

    with one_crew(), closing(each(job, unanswered())) as results:
        for index, result in enumerate(results):
            found[lacking[index]] = memory.answers.keep(lacking[index], arrived(result))
            if progress:
                progress(len(found), len(keys))
    return [found[key] for key in keys]
