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
from xlsparemodel.common.stages import finish, in_step, staged

Item = TypeVar("Item")
Progress = Callable[[int, int], None]  # done, of how many

_usable = getattr(os, "sched_getaffinity", None)
WORKERS = len(_usable(0)) if _usable else os.cpu_count() or 1
WORTH_PROCESSES = 100  # items; starting a process takes as long as it saves on so many
MOST_THREADS = 4  # they share Python's lock, and gain only on a part with many units
AT_ONCE = 24  # items worked on in step, at most
_NAME = "xlsparemodel"


class Stopped(BaseException):
    """No `except Exception` in an analysis may take this for one part's failure."""


class Crew:
    def __init__(self) -> None:
        self.hired: list[workers.Worker] = []
        self._idle: SimpleQueue[workers.Worker] = SimpleQueue()
        self._stopped, self._lock = False, threading.Lock()

    def hire(self, get_ready: Callable[[], object] = tuple) -> None:
        count, self._idle = min(WORKERS, workers.room_for(), WORTH_PROCESSES), SimpleQueue()
        with self._lock, suppress(OSError):  # where none may be started, threads do the work
            self.go_on()
            for _ in range(count * (count > 1)):
                self.hired.append(workers.Worker(get_ready))
                self._idle.put(self.hired[-1])

    def do(self, job: Callable[[Any], Any], items: Sequence[Any]) -> list[Any] | None:
        worker = (idle := self._idle).get()
        try:
            found = worker.do(job, items)
        finally:
            idle.put(worker)
        self.go_on()
        return found

    def dismiss(self) -> None:
        with self._lock:
            while self.hired:
                self.hired.pop().end()

    def stop(self) -> None:
        """For good, and from any thread. Whoever waits for its work gets `Stopped`."""
        self._stopped = True
        self.dismiss()

    def go_on(self) -> None:
        if self._stopped:
            raise Stopped


_crew: ContextVar[Crew | None] = ContextVar("crew", default=None)


@contextmanager
def one_crew(crew: Crew | None = None) -> Iterator[None]:
    """Workers that are started within serve every stage of the work, and end on leaving."""
    if _crew.get() is not None:
        yield
        return
    token = _crew.set(crew := crew or Crew())
    try:
        yield
    finally:
        _crew.reset(token)
        crew.dismiss()


def hire_ahead(get_ready: Callable[[], object]) -> None:
    """Start the crew's workers now, while their cores are idle. Each first calls `get_ready`."""
    if (crew := _crew.get()) and not crew.hired:
        crew.hire(get_ready)


def running_on(progress: Progress) -> Progress:
    """For work in several stages: each one's count goes on from where the last ended."""
    before = 0

    def tell(done: int, total: int) -> None:
        nonlocal before
        progress(before + done, before + total)
        before += total * (done == total)

    return tell


def each(job: Callable[[Item], Any], items: Iterable[Item]) -> Generator[Any, None, None]:
    """In the items' order. The first are under way while the later ones are still being made.

    The job may have stages. Only a `partial` of a module's function goes to other processes.
    """
    rest = iter(items)
    first = list(islice(rest, WORTH_PROCESSES))
    items = chain(first, rest)
    busy = workers.inside or threading.current_thread().name.startswith(_NAME)
    if busy or min(WORKERS, len(first)) < 2:
        for some in _lots(iter(list(items)), 1):
            yield from in_step(job, some)
        return
    crew = (isinstance(job, partial) and _crew.get()) or Crew()
    if crew is _crew.get() and not crew.hired and len(first) == WORTH_PROCESSES:
        crew.hire()
    hired = len(crew.hired)
    threads = ThreadPoolExecutor(hired or min(WORKERS, MOST_THREADS), _NAME)
    try:
        if not hired:
            yield from threads.map(lambda item: finish(staged(job, item)), items)
            return
        lots = _lots(items, 2 * hired)
        for some, found in threads.map(lambda some: (some, crew.do(job, some)), lots):
            yield from found or in_step(job, some)
    except BaseException:
        crew.dismiss()  # or the threads would wait for them
        raise
    finally:
        threads.shutdown(cancel_futures=True)


def _lots(items: Iterator[Item], shares: int) -> Iterator[list[Item]]:
    """Each takes one share of what is left. So the last are small, and no core waits for long."""
    waiting: list[Item] = []
    while waiting := waiting + list(islice(items, shares * AT_ONCE - len(waiting))):
        size = -(-len(waiting) // shares)
        yield waiting[:size]
        waiting = waiting[size:]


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
