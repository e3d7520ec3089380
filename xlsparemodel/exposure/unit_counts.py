"""Counts by part and airline, taken once for the whole pool."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlsparemodel.fleet.records import Flags, Fleet, Floats, Ints, PartRows, Units


class Cells(NamedTuple):
    """Each row's place in a flat table of parts by airlines."""

    removed: Ints
    installed: Ints


def cells_of(fleet: Fleet, rows: PartRows, airline: Ints) -> Ints:
    last = np.searchsorted(rows.part, np.array(list(fleet.parts), object), "right")
    return np.repeat(np.arange(len(last)), np.diff(last, prepend=0)) * len(fleet.airlines) + airline


def count(fleet: Fleet, cells: Ints) -> Ints:
    """Shape (parts, airlines)."""
    shape = len(fleet.parts), len(fleet.airlines)
    return np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)


def without_false_zeros(fleet: Fleet, cells: Cells, times: Floats) -> Units:
    """The installed units, with TSI 0 read as unknown where most have it and cannot be new.

    They cannot where the airline was already removing units over a month ago, and has not just
    replaced them. That is judged for each part, and for all of an airline's parts together.
    """
    units = fleet.installed
    zero = units.tsi == 0
    if not zero.any():
        return units
    removed, installed = cells
    unexplained = np.maximum(count(fleet, installed[zero]) - count(fleet, removed[times > -1]), 0)
    listed, older = count(fleet, installed), count(fleet, removed[times <= -1])
    suspect: Flags = (2 * unexplained > listed) & (older > 0)
    suspect |= (2 * unexplained.sum(axis=0) > listed.sum(axis=0)) & older.any(axis=0)
    blank = zero & suspect.ravel()[installed]
    return replace(units, tsi=np.where(blank, np.nan, units.tsi))
