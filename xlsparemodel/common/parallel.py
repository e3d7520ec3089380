"""Running a stage for every part: on all cores, with progress, and never twice for the same input.

Each job has its own random stream, so the numbers do not depend on which process runs it.
"""

import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice, starmap
from typing import Any, Self, TypeVar

import loky
import psutil

from xlsparemodel.common import memory
from xlsparemodel.common.digest import digest

Result = TypeVar("Result")
Progress = Callable[[int, int], None]  # done, of how many
Each = Callable[[Callable[..., Any], Iterable[tuple]], list[Any]]  # as `in_turn`

WORKERS = loky.cpu_count()
WORTH_PROCESSES = 100  # jobs; starting a process takes as long as it saves on so many
CHUNK = 10  # jobs sent to a worker at once
BYTES_EACH = 500 * 2**20  # to be free for each worker; one takes about a third of that
MOST_WORKERS = 60  # Windows cannot wait for more
# One thread each, since every core has a worker. No module is imported from the current folder.
_ENVIRONMENT = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "PYTHONSAFEPATH"), "1"
)


class Stopped(BaseException):
    """No `except Exception` in an analysis may take this for one part's failure."""


def in_turn(job: Callable[..., Result], arguments: Iterable[tuple]) -> list[Result]:
    """The job's result for each tuple of arguments, in this process and with nothing kept."""
    return list(starmap(job, arguments))


class Runner:
    """Serves one analysis. Its workers start when first needed, and end on leaving the `with`."""

    def __init__(self, progress: Progress | None = None) -> None:
        self._progress, self._done_before = progress, 0
        self._workers: loky.ProcessPoolExecutor | None = None
        self._stopped, self._lock = False, threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._end_workers(wait=True)

    def each(self, job: Callable[..., Result], arguments: Iterable[tuple]) -> list[Result]:
        """As `in_turn`. A result is kept under a digest of its arguments, so it cannot be stale."""
        keys: list[bytes] = []
        lacking: list[bytes] = []
        results: dict[bytes, Result] = {}

        def unanswered() -> Iterator[tuple]:
            for given in arguments:
                self._raise_if_stopped()
                keys.append(key := digest(job, given))
                if (kept := memory.get(key)) is not None:
                    results[key] = kept
                else:
                    lacking.append(key)
                    yield given

        for index, result in enumerate(self._results(job, unanswered())):
            results[lacking[index]] = memory.keep(lacking[index], result)
            self.report(len(results), len(keys))
        self.report(len(keys), len(keys))
        self._done_before += len(keys)
        return [results[key] for key in keys]

    def report(self, done: int, total: int) -> None:
        """Each stage's count goes on from where the last ended."""
        self._raise_if_stopped()
        if self._progress:
            self._progress(self._done_before + done, self._done_before + total)

    def stop(self) -> None:
        """From any thread. Whoever waits for results gets `Stopped`."""
        self._stopped = True
        self._end_workers(wait=False)

    def _results(self, job: Callable[..., Result], arguments: Iterator[tuple]) -> Iterator[Result]:
        first = list(islice(arguments, WORTH_PROCESSES))
        every = chain(first, arguments)
        workers = self._start_workers() if len(first) == WORTH_PROCESSES else self._workers
        if not workers:
            yield from starmap(job, list(every))
            return
        # The first chunks are under way while later arguments are still being made. They are
        # pickled on this thread, which may go on to fill their cached properties.
        chunks = iter(lambda: list(islice(every, CHUNK)), [])
        try:
            for results in workers.map(_run_chunk, (pickle.dumps((job, c)) for c in chunks)):
                yield from results
        except Exception:
            self._raise_if_stopped()
            raise

    def _start_workers(self) -> loky.ProcessPoolExecutor | None:
        count = min(WORKERS, MOST_WORKERS, psutil.virtual_memory().available // BYTES_EACH)
        with self._lock:
            self._raise_if_stopped()
            if count > 1 and not self._workers:
                self._workers = loky.ProcessPoolExecutor(
                    count, initializer=_set_up_worker, initargs=(os.getpid(),), env=_ENVIRONMENT
                )
            return self._workers

    def _end_workers(self, wait: bool) -> None:
        with self._lock:
            workers, self._workers = self._workers, None
        if workers:
            workers.shutdown(wait, kill_workers=True)

    def _raise_if_stopped(self) -> None:
        if self._stopped:
            raise Stopped


@memory.seldom_collecting()
def _run_chunk(chunk: bytes) -> list[Any]:
    return in_turn(*pickle.loads(chunk))


def _set_up_worker(caller: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the caller's to handle
    threading.Thread(target=_end_with, args=(caller,), daemon=True).start()


def _end_with(pid: int) -> None:
    """A caller that is killed, as when Excel closes, cannot end its workers itself."""
    with suppress(psutil.Error):
        caller = psutil.Process(pid)
        while caller.is_running() and (os.name == "nt" or caller.status() != psutil.STATUS_ZOMBIE):
            time.sleep(0.25)
    os._exit(0)
