"""Sorting, where numpy's own way takes too long."""

from typing import Any

import numpy as np

LEADING = 3  # columns; they leave few rows of a sheet tied


def order_by(*keys: np.ndarray) -> np.ndarray:
    """By the first key, then the next, as numpy's lexsort would. Only ties need the later ones."""
    order = np.lexsort(keys[:LEADING][::-1])
    same = as_before(order, *keys[:LEADING])
    tied = order[places := np.flatnonzero(same | np.roll(same, -1))]
    order[places] = tied[np.lexsort([key[tied] for key in keys[::-1]])]
    return order


def as_before(order: np.ndarray, *keys: np.ndarray) -> np.ndarray:
    """Whether each row in this order has the keys of the one before it."""
    same = np.arange(len(order)) > 0
    for key in keys:
        ordered = key[order]
        same[1:] &= equal(ordered[1:], ordered[:-1])
    return same


def distinct(values: np.ndarray) -> np.ndarray:
    """Ascending. For a few hundred, it takes a third of the time of numpy's `unique`."""
    ordered = np.sort(values)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def equal(one: Any, other: Any) -> Any:
    """Blanks are equal too."""
    return (one == other) | ((one != one) & (other != other))
