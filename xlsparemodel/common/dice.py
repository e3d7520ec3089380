"""Random numbers for compiled loops. Each follows from a state alone, so no order changes it.

It is SplitMix64 (Steele, Lea and Flood, 2014). A numpy generator for each unit in each run would
take far too long.
"""

import math

import numpy as np

from xlsparemodel.common.compiled import compiled

STRIDE, STIR, STIR_AGAIN = map(
    np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB)
)
LAYERS, TAIL = 256, 7.69711747013105  # from there on, so many layers of equal area just fit


def _layers() -> np.ndarray:
    """Their widths under exp(-x), from the lowest, which stands for the tail as well."""
    widths, area = [TAIL + 1, TAIL], (TAIL + 1) * math.exp(-TAIL)
    while len(widths) < LAYERS:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.append(widths, 0)


WIDTHS = _layers()
HEIGHTS = np.exp(-WIDTHS)


@compiled
def ahead(state: np.uint64, steps: int) -> np.uint64:
    return state + np.uint64(steps) * STRIDE


@compiled
def stirred(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> np.uint64(30))) * STIR
    state = (state ^ (state >> np.uint64(27))) * STIR_AGAIN
    return state ^ (state >> np.uint64(31))


@compiled
def _share(bits: np.uint64) -> float:
    """Never 0 or 1."""
    return (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52


@compiled
def uniform(state: np.uint64) -> float:
    return _share(stirred(state))


@compiled
def exponential(state: np.uint64) -> float:
    """By Marsaglia and Tsang's ziggurat (2000), which seldom needs more than one product."""
    beyond = 0.0
    while True:
        state = stirred(state)
        layer = np.int64(state & np.uint64(LAYERS - 1))
        value = _share(state) * WIDTHS[layer]
        if value < WIDTHS[layer + 1]:
            return beyond + value
        low, high = HEIGHTS[layer], HEIGHTS[layer + 1]
        if layer == 0:
            beyond += TAIL
        elif low + uniform(~state) * (high - low) < math.exp(-value):
            return beyond + value
