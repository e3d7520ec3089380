"""A short key for any data. Equal keys mean equal data, so a result may be kept under one."""

from datetime import date
from functools import cache, cached_property, lru_cache
from hashlib import sha256
from types import FunctionType
from typing import Any

import numpy as np

_PLAIN = frozenset({str, int, float, bool, bytes, date, type(None)})


def digest(*values: Any) -> bytes:
    """Of arrays, plain values, modules' functions, containers, and objects that hold only such."""
    pieces: list[bytes] = []
    _add(values, pieces)
    return sha256(b"".join(pieces)).digest()[:16]


def _add(value: Any, pieces: list[bytes]) -> None:
    kind: Any = type(value)
    if kind is np.ndarray:
        form = value.dtype
        content = _texts(value.ravel().tolist()) if form.hasobject else value.tobytes()
        pieces += _layout(form, value.shape), content
    elif kind in _PLAIN or isinstance(value, np.generic):
        pieces.append(b"%a," % (value,))
    elif kind is FunctionType and not value.__closure__:
        _add((value.__module__, value.__qualname__), pieces)
    elif isinstance(value, dict):
        _add(tuple(value.items()), pieces)
    elif isinstance(value, (set, frozenset)):
        _add(sorted(value), pieces)
    elif not isinstance(value, (list, tuple)):
        fields = vars(value)
        if skipped := _worked_out(kind):
            fields = {name: own for name, own in fields.items() if name not in skipped}
        pieces.append(kind.__name__.encode())
        _add(list(fields.values()), pieces)
    elif _PLAIN.issuperset(map(type, value)):
        pieces.append(b"%a," % list(value))
    else:
        pieces.append(b"(")
        for item in value:
            _add(item, pieces)
        pieces.append(b")")


@lru_cache(maxsize=4096)
def _layout(kind: np.dtype, shape: tuple[int, ...]) -> bytes:
    return b"%a%a" % (kind.str, shape)


def _texts(values: list[Any]) -> bytes:
    try:  # joining is five times as fast, where it is sound
        if (joined := "\0".join(values)).count("\0") == len(values) - 1:
            return b"%d:" % len(joined) + joined.encode()
    except (TypeError, UnicodeError):
        pass
    return b"%a" % values


@cache
def _worked_out(kind: type) -> set[str]:
    """These follow from the rest, and are there only once they have been asked for."""
    return {name for name in dir(kind) if isinstance(getattr(kind, name, None), cached_property)}
