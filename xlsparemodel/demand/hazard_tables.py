"""Cumulative hazards as tables, so that the simulation treats every model alike."""

from functools import cache

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.common.lookup import Guide, guides_to
from xlsparemodel.fleet.records import Floats, Ints

# Ages in hours, 4.7% apart. Between them the hazard is constant.
AGES = np.concatenate([[0], np.geomspace(1, 2e6, 319)])
MOST_HAZARD = 1.0  # per hour; keeps far extrapolations finite


def tame(table: Floats, ages: Floats = AGES) -> Floats:
    """Rows that start at 0, never fall and never overflow."""
    tamed = np.empty(table.shape)
    rows = np.ascontiguousarray(table, float).reshape(-1, len(ages))
    _tame(rows, ages, tamed.reshape(rows.shape))
    return tamed


@compiled
def _tame(table: Floats, ages: Floats, tamed: Floats) -> None:
    for row in range(len(table)):
        before, total, tamed[row, 0] = min(table[row, 0], 1e30), 0.0, 0.0
        for cell in range(1, len(ages)):
            value, most = min(table[row, cell], 1e30), max(ages[cell] - ages[cell - 1], 1.0)
            total += min(max(value - before, 0.0), most * MOST_HAZARD)
            tamed[row, cell], before = total, value


@cache
def age_guide() -> Guide:
    return guides_to(AGES[None])[0]


def locate(age: Floats, ages: Floats = AGES) -> tuple[Ints, Floats]:
    """The cell that holds each age, and how far into it the age lies."""
    cell = ages[1:-1].searchsorted(age, "right")
    return cell, (age.clip(0, ages[-1]) - ages[cell]) / (ages[cell + 1] - ages[cell])
