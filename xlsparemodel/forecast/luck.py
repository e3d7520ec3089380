"""What each run draws once for a whole part: its level, year by year, and its other rates.

They have a stream of their own, so that a scenario meets the same good and bad years. Each run also
gets a seed for each year's removals, whichever batch it is flown in.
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

    def year(self, number: int) -> tuple[Floats, np.ndarray]:
        """How much of its mean level has gone by at its quarters' five edges, and the seeds."""
        with self._lock:  # batches are flown side by side
            while len(self._years) <= number:
                quarters = np.array([next(levels) for levels in self._levels]).transpose(1, 0, 2)
                edges = np.zeros((*self.dead.shape, 5))
                for index, level in enumerate(np.maximum(quarters, 1e-30) / 4):
                    edges[..., index + 1] = edges[..., index] + level
                self._years.append((edges, self._seeds.random_raw(edges.shape[1])))
        return self._years[number]
