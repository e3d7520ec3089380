"""What each run draws once for a whole part: its level, year by year, and its other rates.

They have a stream of their own, so that a scenario meets the same good and bad years. Each run also
gets a seed for each year's removals, whichever batch it is flown in.
"""

import numpy as np

from xlsparemodel.common.random_streams import stream
from xlsparemodel.demand.model import PartModel
from xlsparemodel.forecast.one_year import RATES

ELAPSED = np.triu(np.full((4, 5), 0.25), 1)  # years of each quarter that are over at each edge


class ParameterDraws:
    def __init__(self, models: list[PartModel], runs: int, seed: int) -> None:
        self._always = np.zeros((runs, len(models)), RATES)
        self._levels, self._years = [], list[tuple]()
        self._seeds = stream(seed, "runs", tuple(model.part for model in models)).bit_generator
        for index, model in enumerate(models):
            rng = stream(seed, "luck", model.part)
            if model.dead_on_fitting:
                self._always["dead"][:, index] = rng.beta(*model.dead_on_fitting, runs)
            if model.scheduled:
                quarters = next(model.scheduled.quarters(runs, rng))
                self._always["planned"][:, index] = quarters.mean(axis=0)
            self._levels.append(model.levels(runs, rng))

    def year(self, number: int, runs: slice) -> tuple[np.ndarray, np.ndarray]:
        """For these runs, the last two of a `Year`."""
        while len(self._years) <= number:
            rates = self._always.view(np.uint8).copy().view(RATES)  # bytes copy faster
            for part, levels in enumerate(self._levels):
                rates["edges"][:, part] = np.maximum(next(levels), 1e-30).T @ ELAPSED
            self._years.append((self._seeds.random_raw(len(rates)), rates))
        seeds, rates = self._years[number]
        return seeds[runs], rates[runs]
