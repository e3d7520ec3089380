"""Python processes that do jobs for this one, and end with it.

multiprocessing would not do: its workers run the caller's main script again, which is the
planner's own script or Excel's server, and they outlive a caller that is killed.
"""

import copyreg
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from io import BytesIO
from typing import Any

import numpy as np
import psutil

from xlsparemodel.common import memory
from xlsparemodel.common.stages import Stages, in_step, staged

BYTES_EACH = 500 * 2**20  # to be free for each worker; one takes about a third of that
LOOK = 0.25  # seconds between a worker's looks at its caller
# The path comes first, so that it finds the same package. -P keeps the current folder off it.
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"import {__name__} as w; w.serve(int(sys.argv[1]))"
)
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
inside = False  # whether this process is a worker


def room_for() -> int:
    return int(psutil.virtual_memory().available // BYTES_EACH)


def _pickled(message: Any) -> bytes:
    pickler = pickle.Pickler(file := BytesIO(), pickle.HIGHEST_PROTOCOL)
    pickler.dispatch_table = {**copyreg.dispatch_table, np.ndarray: _array}
    pickler.dump(message)
    return file.getvalue()


def _array(values: np.ndarray) -> Any:
    """A part has dozens of small arrays, for which numpy's own way takes half as long again."""
    if values.dtype.hasobject or not values.flags.c_contiguous:
        return values.__reduce__()
    return np.ndarray, (values.shape, values.dtype, bytearray(values.tobytes()))


class Worker:
    def __init__(self, get_ready: Callable[[], object] = tuple) -> None:
        flags = ["-P", *["-E"] * sys.flags.ignore_environment, *["-s"] * sys.flags.no_user_site]
        self._process = subprocess.Popen(
            [sys.executable, *flags, "-c", _START, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        # It gives way to its caller, for whom all wait. Windows might keep it to its slow cores.
        if os.name != "nt":
            with suppress(psutil.Error):
                (own := psutil.Process(self._process.pid)).nice(own.nice() + 5)
        self._send(sys.path)
        self._send(get_ready)

    def _send(self, message: Any) -> None:
        assert self._process.stdin
        self._process.stdin.write(_pickled(message))
        self._process.stdin.flush()

    def do(self, job: Callable[[Any], Any], items: Sequence[Any]) -> list[Any] | None:
        """None if the job failed or the worker has gone."""
        assert self._process.stdout
        # A RuntimeError comes if another thread fills a cached property of what is being pickled.
        with suppress(OSError, EOFError, ValueError, RuntimeError, pickle.UnpicklingError):
            self._send((job, items))
            return pickle.load(self._process.stdout)
        return None

    def end(self) -> None:
        # On Windows a virtual environment's Python is a launcher, with the real one below it.
        with suppress(psutil.Error):
            for real in psutil.Process(self._process.pid).children():
                real.kill()
        self._process.kill()
        self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()


@memory.seldom_collecting()
def serve(caller: int) -> None:
    global inside
    inside = True
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the caller's to handle
    threading.Thread(target=_end_with, args=(psutil.Process(caller),), daemon=True).start()
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    memory.forget(math.inf)  # it forgets after each job, and so needs no bound
    pickle.load(sys.stdin.buffer)()
    while True:
        job, items = pickle.load(sys.stdin.buffer)
        try:
            answer = _pickled(list(in_step(partial(_then_forget, job), items)))
        except Exception:  # the caller tries it itself, and then has the error at first hand
            answer = pickle.dumps(None)
        answers.write(answer)
        answers.flush()


def _then_forget(job: Callable[[Any], Any], item: Any) -> Stages[Any]:
    result = yield from staged(job, item)
    memory.forget(math.inf)
    return result


def _end_with(caller: psutil.Process) -> None:
    with suppress(psutil.Error):
        while caller.is_running() and (os.name == "nt" or caller.status() != psutil.STATUS_ZOMBIE):
            time.sleep(LOOK)
    os._exit(0)
