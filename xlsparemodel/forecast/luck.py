"""What each run draws once for a whole part: its level, year by year, and its other rates.

They have a stream of their own, so that a scenario meets the same good and bad years.
"""

import threading
from itertools import repeat

import numpy as np

from xlsparemodel.common.random_streams import stream
from xlsparemodel.demand.model import PartModel
from xlsparemodel.fleet.records import Floats


class Luck:
    """Arrays are by part and then by run."""

    def __init__(self, models: list[PartModel], runs: int, seed: int) -> None:
        self.dead, self.planned = np.zeros((2, len(models), runs))
        self._levels, self._years, self._lock = [], list[Floats](), threading.Lock()
        for index, model in enumerate(models):
            rng = stream(seed, "luck", model.part)
            if model.dead_on_fitting:
                self.dead[index] = rng.beta(*model.dead_on_fitting, runs)
            if model.scheduled:
                self.planned[index] = next(model.scheduled.quarters(runs, rng)).mean(axis=0)
            ones = repeat(np.ones((4, runs)))
            self._levels.append(model.level.quarters(runs, rng) if model.level else ones)

    def edges(self, year: int) -> Floats:
        """How much of the year's mean level has gone by at the five edges of its quarters."""
        with self._lock:  # batches are flown side by side
            while len(self._years) <= year:
                quarters = np.array([next(levels) for levels in self._levels]).transpose(1, 0, 2)
                edges = np.zeros((*self.dead.shape, 5))
                for index, level in enumerate(np.maximum(quarters, 1e-30) / 4):
                    edges[..., index + 1] = edges[..., index] + level
                self._years.append(edges)
        return self._years[year]
