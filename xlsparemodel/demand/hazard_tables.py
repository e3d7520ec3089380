"""Cumulative hazards as tables, so that the simulation treats every model alike."""

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.fleet.records import Floats, Ints

# Ages in hours, 4.7% apart. Between them the hazard is constant.
AGES = np.concatenate([[0], np.geomspace(1, 2e6, 319)])
_CELLS_PER_LOG = float(1 / np.log(AGES[2]))
MOST_HAZARD = 1.0  # per hour; keeps far extrapolations finite


def tame(table: Floats, ages: Floats = AGES) -> Floats:
    """Rows that start at 0, never fall and never overflow."""
    tamed = np.array(table, float, order="C")
    _tame(tamed.reshape(-1, len(ages)), np.maximum(np.diff(ages), 1) * MOST_HAZARD)
    return tamed


@compiled
def _tame(table: Floats, most: Floats) -> None:
    for row in range(len(table)):
        before, total, table[row, 0] = min(table[row, 0], 1e30), 0.0, 0.0
        for cell in range(len(most)):
            value = min(table[row, cell + 1], 1e30)
            total += min(max(value - before, 0.0), most[cell])
            table[row, cell + 1], before = total, value


def cell_of(age: Floats, ages: Floats = AGES) -> Ints:
    """The cell of the table that holds each age."""
    if ages is not AGES:
        return np.clip(np.searchsorted(ages, age, "right") - 1, 0, len(ages) - 2)
    # No search is needed. At an edge rounding may pick either cell, and the two agree there.
    place = np.maximum(age, 0.99, dtype=np.float32)
    np.log(place, out=place)
    place *= _CELLS_PER_LOG
    place += 1
    return np.minimum(place, len(AGES) - 2, out=place).astype(np.int64)


def locate(age: Floats, ages: Floats = AGES) -> tuple[Ints, Floats]:
    """The cell that holds each age, and how far into it the age lies."""
    cell = cell_of(age, ages)
    return cell, (np.clip(age, 0, ages[-1]) - ages[cell]) / np.diff(ages)[cell]
