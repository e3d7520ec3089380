"""What has been computed, kept so that nothing is computed twice.

A key must hold all that its value depends on. What was used longest ago is forgotten first.
"""

import gc
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import numpy as np
from cachetools import LRUCache

from xlsparemodel.common.digest import Shared

Value = TypeVar("Value")

MOST_BYTES = 512 * 2**20
_OBJECTS = 100_000  # between two collections
_SMALL = frozenset({str, int, float, bool, type(None), np.float64})


def size_of(value: Any, seen: set[int] | None = None) -> int:
    """Roughly, in bytes. Arrays are nearly all of it."""
    seen, size, waiting = set(seen or ()), 0, [value]
    for item in waiting:  # it grows as it goes
        kind = type(item)
        if kind in _SMALL or id(item) in seen or issubclass(kind, Shared):
            continue
        seen.add(id(item))
        size += 200
        if kind is np.ndarray and type(item.base) is np.ndarray:
            waiting.append(item.base)  # a view keeps all of it
        elif kind is np.ndarray:
            size += item.nbytes
        elif isinstance(inside := getattr(item, "__dict__", item), dict):
            waiting += inside.values()
        elif isinstance(inside, list | tuple):
            waiting += inside
    return size + 30 * len(waiting)


_lock = threading.Lock()
_kept: LRUCache = LRUCache(MOST_BYTES, size_of)


def get(key: Hashable) -> Any:
    """None if it is not kept."""
    with _lock:
        return _kept.get(key)


def keep(key: Hashable, value: Value) -> Value:
    with _lock, suppress(ValueError):  # too large
        _kept[key] = value
    return value


def recall(key: Hashable, compute: Callable[[], Value]) -> Value:
    kept = get(key)
    return keep(key, compute()) if kept is None else kept


def forget(most_bytes: int = MOST_BYTES) -> None:
    global _kept
    _kept = LRUCache(most_bytes, size_of)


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
