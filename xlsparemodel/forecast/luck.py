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


class Luck:
    """Arrays are by part and then by run."""

    def __init__(self, models: list[PartModel], runs: int, seed: int) -> None:
        self.dead, self.planned = np.zeros((2, len(models), runs))
        self._levels, self._years, self._lock = [], list[tuple](), threading.Lock()
        self._seeds = stream(seed, "runs", tuple(model.part for model in models)).bit_generator
        for index, model in enumerate(models):
            rng = stream(seed, "luck", model.part)
            if model.dead_on_fitting:
                self.dead[index] = rng.beta(*model.dead_on_fitting, runs)
            if model.scheduled:
                self.planned[index] = next(model.scheduled.quarters(runs, rng)).mean(axis=0)
            ones = repeat(np.ones((4, runs)))
            self._levels.append(model.level.quarters(runs, rng) if model.level else ones)

    def year(self, number: int, runs: slice) -> tuple[np.ndarray, Floats, Floats, Floats]:
        """For these runs, the last four of a `Year`."""
        with self._lock:  # batches are flown side by side
            while len(self._years) <= number:
                quarters = [next(levels) for levels in self._levels]
                self._years.append((quarters, self._seeds.random_raw(self.dead.shape[1])))
        quarters, seeds = self._years[number]
        edges = np.zeros((len(quarters), len(seeds[runs]), 5))
        for levels, own in zip(quarters, edges, strict=True):
            _gone_by(levels, runs.start, own)
        return seeds[runs], edges, self.planned[:, runs].copy(), self.dead[:, runs].copy()


@compiled
def _gone_by(levels: Floats, first_run: int, edges: Floats) -> None:
    for run in range(len(edges)):
        for quarter in range(4):
            level = max(levels[quarter, first_run + run], 1e-30)
            edges[run, quarter + 1] = edges[run, quarter] + level / 4
