"""What each run draws once for a whole part: its level, year by year, and its other rates.

They have a stream of their own, so that a scenario meets the same good and bad years. Each run also
gets a seed for each year's removals, whichever batch it is flown in.
"""

import threading
from itertools import repeat

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.common.random_streams import stream
from xlsparemodel.demand.model import PartModel
from xlsparemodel.fleet.records import Floats
from xlsparemodel.forecast.one_year import LUCK


class Luck:
    def __init__(self, models: list[PartModel], runs: int, seed: int) -> None:
        self._always = np.zeros((runs, len(models)), LUCK)
        self._levels, self._years, self._lock = [], list[tuple](), threading.Lock()
        self._seeds = stream(seed, "runs", tuple(model.part for model in models)).bit_generator
        for index, model in enumerate(models):
            rng = stream(seed, "luck", model.part)
            if model.dead_on_fitting:
                self._always["dead"][:, index] = rng.beta(*model.dead_on_fitting, runs)
            if model.scheduled:
                quarters = next(model.scheduled.quarters(runs, rng))
                self._always["planned"][:, index] = quarters.mean(axis=0)
            ones = repeat(np.ones((4, runs)))
            self._levels.append(model.level.quarters(runs, rng) if model.level else ones)

    def year(self, number: int, runs: slice) -> tuple[np.ndarray, np.ndarray]:
        """For these runs, the last two of a `Year`."""
        with self._lock:  # batches are flown side by side
            while len(self._years) <= number:
                luck = np.empty(self._always.shape, LUCK)
                for part, levels in enumerate(self._levels):
                    _fill(luck, part, self._always, next(levels))
                self._years.append((self._seeds.random_raw(len(luck)), luck))
        seeds, luck = self._years[number]
        return seeds[runs], luck[runs]


@compiled
def _fill(luck: np.ndarray, part: int, always: np.ndarray, levels: Floats) -> None:
    for run in range(len(luck)):
        luck[run, part] = always[run, part]
        edges = luck[run, part].edges
        for quarter in range(4):
            edges[quarter + 1] = edges[quarter] + max(levels[quarter, run], 1e-30) / 4
