"""What has been computed, kept so that nothing is computed twice.

A key must hold all that its value depends on. What was used longest ago is forgotten first.
"""

import gc
import math
import threading
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import numpy as np
from cachetools import LRUCache

Value = TypeVar("Value")

MOST_BYTES = 256 * 2**20  # for each of the stores
_OBJECTS = 100_000  # between two collections
_SMALL = frozenset({str, int, float, bool, type(None), np.float64})


class Shared:
    """One of these serves every part of a pool, so none is charged for it."""


def size_of(value: Any, seen: set[int] | None = None) -> int:
    """Roughly, in bytes. Arrays are nearly all of it."""
    seen, size, waiting = set(seen or ()), 0, [value]
    for own in waiting:  # it grows as it goes
        kind = type(own)
        if kind in _SMALL or id(own) in seen or issubclass(kind, Shared):
            continue
        seen.add(id(own))
        size += 200
        if kind is np.ndarray and type(own.base) is np.ndarray:
            waiting.append(own.base)  # a view keeps all of it
        elif kind is np.ndarray:
            size += own.nbytes
        elif isinstance(inside := getattr(own, "__dict__", own), dict):
            waiting += inside.values()
        elif isinstance(inside, list | tuple):
            waiting += inside
    return size + 30 * len(waiting)


class Store:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.forget(MOST_BYTES)

    def forget(self, most_bytes: float) -> None:
        self._kept: LRUCache = LRUCache(most_bytes, size_of if most_bytes < math.inf else None)

    def all_of(self, keys: Iterable[Hashable]) -> dict[Hashable, Any]:
        """Those that it holds."""
        with self._lock:
            return {key: self._kept[key] for key in keys if key in self._kept}

    def keep(self, key: Hashable, value: Value) -> Value:
        with self._lock, suppress(ValueError):  # too large
            if self._kept.maxsize:
                self._kept[key] = value
        return value

    def recall(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        found = self.all_of([key])
        return found[key] if found else self.keep(key, compute())

    @contextmanager
    def borrow(self, key: Hashable, make: Callable[[], Value]) -> Iterator[Value]:
        """For a value that grows with use. No other thread has it meanwhile."""
        with self._lock:
            value = self._kept.pop(key, None)
        value = make() if value is None else value
        yield value
        self.keep(key, value)


# Apart, so that what is large and soon made again does not push out what is small and dear.
work = Store()  # fitted models, simulated runs and what formulas have counted in them
answers = Store()  # each family's histories, forecast, stock plan and past years
lasting = True  # whether a later analysis may ask for what this one works out


def forget(most_bytes: float = MOST_BYTES) -> None:
    for store in (work, answers):
        store.forget(most_bytes)


@contextmanager
def only_once() -> Iterator[None]:
    """For a command, which has no second click."""
    global lasting
    lasting = False
    try:
        yield
    finally:
        lasting = True


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Python looks for garbage after every few hundred new objects, and at times among all the
    cells of a workbook. We make millions and leave hardly any."""
    before = gc.get_threshold()
    if before[0] in (0, _OBJECTS):  # it is off, or another caller will put it back
        yield
        return
    gc.set_threshold(_OBJECTS)
    try:
        yield
    finally:
        gc.set_threshold(*before)
