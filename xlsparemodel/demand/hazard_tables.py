"""Cumulative hazards as tables, so that the simulation treats every model alike."""

import numpy as np

from xlsparemodel.fleet.records import Floats, Ints

# Ages in hours, 4.7% apart. Between them the hazard is constant.
AGES = np.concatenate([[0], np.geomspace(1, 2e6, 319)])
MOST_HAZARD = 1.0  # per hour; keeps far extrapolations finite


def tame(table: Floats, ages: Floats = AGES) -> Floats:
    """Rows that start at 0, never fall and never overflow."""
    steps = np.diff(np.minimum(table, 1e30))
    np.maximum(steps, 0, out=steps)
    np.minimum(steps, np.maximum(np.diff(ages), 1) * MOST_HAZARD, out=steps)
    tamed = np.zeros(table.shape)
    steps.cumsum(axis=-1, out=tamed[..., 1:])
    return tamed


def locate(age: Floats, ages: Floats = AGES) -> tuple[Ints, Floats]:
    """The cell that holds each age, and how far into it the age lies."""
    cell = ages[1:-1].searchsorted(age, "right")
    return cell, (age.clip(0, ages[-1]) - ages[cell]) / (ages[cell + 1] - ages[cell])
