"""Looking up a rising table without a search: a number's leading bits say where to start."""

import numpy as np

from xlsparemodel.common.compiled import compiled

Guide = np.ndarray  # of uint32, which spares every look-up a test for a sign

BITS = 4  # after the exponent, so a step is 3% to 6%
LEAST, STEPS = (1023 - 14) << BITS, 35 << BITS  # from 2 ** -14 to 2 ** 21; beyond is only slower
ONE = np.uint32(1)


def guides_to(tables: np.ndarray) -> Guide:
    """For each row, the first cell that each step's numbers can lie in."""
    guides = np.zeros((len(tables), STEPS + 1), np.uint32)
    _fill(tables, guides)
    return guides


@compiled
def _step(value: float) -> np.uint32:
    bits = int(np.float64(value).view(np.int64))
    return np.uint32(min(max((bits >> 52 - BITS) - LEAST, 0), STEPS - 1))


@compiled
def _fill(tables: np.ndarray, guides: Guide) -> None:
    for row in range(len(tables)):
        table, guide, most = tables[row], guides[row], np.uint32(0)
        for cell in range(len(table) - 1):
            guide[_step(table[cell]) + ONE] = cell
        for step in range(len(guide)):
            guide[step] = most = max(most, guide[step])


@compiled
def place_in(table: np.ndarray, guide: Guide, value: float) -> tuple[np.uint64, float]:
    """The cell that holds it, or the last, and how far into that it lies."""
    cell, last = np.uint64(guide[_step(value)]), np.uint64(len(table) - 2)
    # Mostly one step is enough, and this one leaves the processor no guess to miss.
    cell = min(cell + np.uint64(table[cell + ONE] <= value), last)
    while table[cell + ONE] <= value and cell < last:
        cell += ONE
    return cell, (value - table[cell]) / max(table[cell + ONE] - table[cell], 1e-300)


@compiled
def value_at(table: np.ndarray, cell: np.uint64, into: float) -> float:
    return table[cell] + (table[cell + ONE] - table[cell]) * into
