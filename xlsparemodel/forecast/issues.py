"""The runs of expendables: issues of several units at once, and no unit to follow."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlsparemodel.demand.intermittent import draw_runs, draw_sizes
from xlsparemodel.fleet.records import Flags, Ints
from xlsparemodel.forecast.family import Family
from xlsparemodel.forecast.simulate import Events


@dataclass(frozen=True)
class IssueEvents(Events):
    quantity: Ints

    @property
    def units(self) -> Ints:
        return self.quantity


class IssueBatch:
    """As `Batch` is for rotables."""

    def __init__(self, family: Family, runs: slice, rng: np.random.Generator) -> None:
        self.family, self.runs, self._rng = family, runs, rng
        self.size = runs.stop - runs.start
        self._drawings = [model.drawing for model in family.models if model.drawing]
        self._runs = [draw_runs(own.usage, self.size, rng) for own in self._drawings]
        self._years: list[Events] = []

    def years(self, surely: int, wanted: Flags | None = None) -> Iterator[Events]:
        """Of all its runs, which share their random numbers."""
        for year in range(self.family.years):
            if year == len(self._years):
                parts = range(len(self._drawings))
                self._years.append(IssueEvents.join([self._draw(year, part) for part in parts]))
            yield self._years[year]

    def _draw(self, year: int, part: int) -> IssueEvents:
        own, (chance, size), rng = self._drawings[part], self._runs[part], self._rng
        shares = own.hours[12 * year : 12 * year + 12] * own.rates
        busy = shares.sum(axis=1)
        # More flying gives more months with issues and, once all have some, larger ones.
        wanted = chance[:, None] * busy
        run, month = np.nonzero(rng.random(wanted.shape, np.float32) < wanted)
        mean = size[run] * np.maximum(wanted[run, month], 1)
        units = draw_sizes(mean, float(own.usage.scatter), rng)
        if own.issues > 1:
            units = rng.multinomial(units, np.full(own.issues, 1 / own.issues))
            row, _ = kept = np.nonzero(units)
            run, month, units = run[row], month[row], units[kept]
        airline = np.zeros(len(run), np.int64)
        if shares.shape[1] > 1:
            edges = shares.cumsum(axis=1)[month]
            airline = (edges < rng.random((len(run), 1)) * edges[:, -1:]).sum(axis=1)
        first = 12 * year + month
        left = np.minimum(self.family.flying.ends[airline] - first, 1)
        time = first + left * (1 - rng.random(len(run)))
        run, removed = run + self.runs.start, np.full(len(run), part)
        facts = run, airline, removed, self.family.shelf[removed], np.zeros_like(run)
        run, airline, removed, shelf, cause = np.array(facts, np.int32)
        return IssueEvents(time, run, airline, removed, shelf, cause, units)
