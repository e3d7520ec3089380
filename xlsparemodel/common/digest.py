"""A short key for any data. Equal keys mean equal data, so a result may be kept under one."""

from collections.abc import Callable, Collection
from datetime import date
from functools import cache, cached_property, lru_cache
from hashlib import sha256
from types import FunctionType
from typing import Any

import numpy as np

_PLAIN = frozenset({str, int, float, bool, bytes, date, type(None)})


class Shared:
    """Serves every part of a pool. It is digested once, and no part is charged for its memory."""

    @cached_property
    def key(self) -> bytes:
        return digest(*_fields(type(self))(self))


def digest(*values: Any) -> bytes:
    """Of arrays, plain values, modules' functions, containers, and objects that hold only such."""
    pieces: list[bytes] = []
    _add(values, pieces)
    return sha256(b"".join(pieces)).digest()[:16]


def _add(values: Collection[Any], pieces: list[bytes]) -> None:
    if _PLAIN.issuperset(map(type, values)):
        pieces.append(b"%a," % list(values))
        return
    pieces.append(b"(")
    for value in values:
        kind: Any = type(value)
        if kind is np.ndarray:
            form = value.dtype
            content = _texts(value.ravel().tolist()) if form.hasobject else value.tobytes()
            pieces += _layout(form, value.shape), content
        elif kind in _PLAIN or isinstance(value, np.generic):
            pieces.append(b"%a," % (value,))
        else:
            pieces.append(kind.__name__.encode())
            _add(_opener(kind)(value), pieces)
    pieces.append(b")")


@cache
def _opener(kind: type) -> Callable[[Any], Collection[Any]]:
    """What gives the contents of such a value."""
    if kind is FunctionType:
        return _name_of
    if issubclass(kind, dict):
        return lambda value: [*value, *value.values()]
    if issubclass(kind, set | frozenset):
        return sorted
    if issubclass(kind, list | tuple):
        return tuple
    if issubclass(kind, Shared):
        return lambda value: [value.key]
    return _fields(kind)


def _fields(kind: type) -> Callable[[Any], Collection[Any]]:
    # Cached properties follow from the rest, and are there only once asked for.
    if derived := {n for n in dir(kind) if isinstance(getattr(kind, n, None), cached_property)}:
        return lambda value: [item for name, item in vars(value).items() if name not in derived]
    return lambda value: vars(value).values()


def _name_of(function: FunctionType) -> tuple[str, str]:
    if function.__closure__:
        raise TypeError(f"{function.__qualname__} holds values that its name does not tell")
    return function.__module__, function.__qualname__


@lru_cache(maxsize=4096)
def _layout(kind: np.dtype, shape: tuple[int, ...]) -> bytes:
    return b"%a%a" % (kind.str, shape)


def _texts(values: list[Any]) -> bytes:
    first = values[0] if values else None
    if type(first) is str and first == values[-1] and values.count(first) == len(values):
        return b"%d*%a" % (len(values), first)  # as a part's name in all its rows
    try:  # joining is five times as fast, where it is sound
        if (joined := "\0".join(values)).count("\0") == len(values) - 1:
            return b"%d:" % len(joined) + joined.encode()
    except (TypeError, UnicodeError):
        pass
    return b"%a" % values
