"""Sorting, where numpy's own way takes too long."""

import math
from typing import Any

import numpy as np


def order_by(*keys: np.ndarray) -> np.ndarray:
    """By the first key, then the next, as numpy's lexsort would.

    One quick sort leaves few rows tied, and only those need every key.
    """
    order = (rough := _rough(keys)).argsort()
    same = as_before(order, rough)
    tied = np.sort(order[places := np.flatnonzero(same | np.roll(same, -1))])
    order[places] = tied[np.lexsort([key[tied] for key in keys[::-1]])]
    return order


def _rough(keys: tuple[np.ndarray, ...]) -> np.ndarray:
    """A number that never falls along that order: the keys as digits, up to the first fraction."""
    rough, size = np.zeros(len(keys[0])), 1
    for key in keys:
        blank, digit = key != key, key.astype(float)
        known = np.isfinite(digit) & ~blank
        low, high = digit.min(initial=0, where=known), digit.max(initial=0, where=known)
        base = math.ceil(high) - math.floor(low) + 2
        if (size := size * base) > 2**50:
            break
        rough = rough * base + np.where(blank, base - 1, digit.clip(low, high) - low)
        if key.dtype.kind == "f":
            break
    return rough


def as_before(order: np.ndarray, *keys: np.ndarray) -> np.ndarray:
    """Whether each row in this order has the keys of the one before it."""
    same = np.arange(len(order)) > 0
    for key in keys:
        ordered = key[order]
        same[1:] &= equal(ordered[1:], ordered[:-1])
    return same


def distinct(values: np.ndarray) -> np.ndarray:
    """Ascending. As numpy's `unique`, without its cost for each call. Not for NaN."""
    ordered = np.sort(values)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def equal(one: Any, other: Any) -> Any:
    """Blanks are equal too."""
    return (one == other) | ((one != one) & (other != other))
