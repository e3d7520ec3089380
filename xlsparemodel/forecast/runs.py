"""A family's simulated futures."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice, pairwise
from typing import TypeVar

import numpy as np

from xlsparemodel.common import memory
from xlsparemodel.common.random_streams import stream
from xlsparemodel.demand.model import PartModel
from xlsparemodel.fleet.records import Flags, Floats
from xlsparemodel.fleet.scope import Scope
from xlsparemodel.forecast.family import Family, TooManyRemovals
from xlsparemodel.forecast.issues import IssueBatch
from xlsparemodel.forecast.overrides import overridden
from xlsparemodel.forecast.parameter_draws import ParameterDraws
from xlsparemodel.forecast.simulate import Batch, Events

Result = TypeVar("Result")
AnyBatch = Batch | IssueBatch

# Small enough for the processor's cache, and large enough that Python's own work is little.
CELLS_AT_ONCE = 400_000  # runs times positions
REMOVALS_AT_ONCE = 60_000  # runs times removals a year
MOST_KEPT = 128 * 2**20  # bytes of flown batches
MOST_LISTED = 20_000_000  # removals held at once: about 2 GB while they are joined


class Runs:
    """In batches that fit in memory. Their size does not depend on the horizon."""

    def __init__(self, family: Family, count: int, seed: int) -> None:
        self.family, self.count, self._seed = family, count, seed
        self._draws = None if family.expendable else ParameterDraws(family.models, count, seed)
        size = min(
            CELLS_AT_ONCE / max(len(family.positions), 1),
            REMOVALS_AT_ONCE / max(family.removals_a_year, 1),
        )
        batches = min(math.ceil(count / size), count)
        self._edges = sorted({count * index // batches for index in range(batches + 1)})
        self._kept: dict[int, tuple[AnyBatch, int]] = {}  # by first run, with its bytes

    def each_batch(self, job: Callable[[AnyBatch], Result]) -> list[Result]:
        """The job's result for each batch.

        A batch that there is no room to keep is flown again, with the same draws.
        """

        def do(edges: tuple[int, int]) -> Result:
            batch, _ = self._kept.pop(first := edges[0], (None, 0))
            if batch is None and self._draws:
                batch = Batch(self.family, slice(*edges), self._draws)
            elif batch is None:
                rng = stream(self._seed, "runs", self.family.parts, first)
                batch = IssueBatch(self.family, slice(*edges), rng)
            result, size = job(batch), memory.size_of(batch, {id(self.family), id(self._draws)})
            if size + sum(held for _, held in [*self._kept.values()]) < MOST_KEPT:
                self._kept[first] = batch, size
            return result

        return [do(edges) for edges in pairwise(self._edges)]

    def removals_until(self, months: float, airlines: Flags) -> Events:
        """Every removal at these airlines up to the horizon, year by year."""
        self.family.refuse_if_endless(self.count, months, MOST_LISTED)

        def of(batch: AnyBatch) -> list[Events]:
            years = islice(batch.years(count := math.ceil(months / 12)), count)
            if months % 12 == 0 and airlines.all():
                return list(years)
            return [own.take((own.time <= months) & airlines.take(own.airline)) for own in years]

        none, batches = np.zeros(0, np.int32), self.each_batch(of)
        pieces = [events for year in zip(*batches, strict=True) for events in year]
        return (
            pieces[0].join(pieces) if pieces else Events(np.zeros(0), none, none, none, none, none)
        )


def simulate(
    family: Family, scope: Scope, overrides: list[float | None], factors: Sequence[float] = ()
) -> Runs:
    """`overrides` are the planner's own removals for a year. `factors` multiply the rates."""
    shelves = [family.parts[shelf] for shelf in family.shelf]

    def runs(models: list[PartModel]) -> Runs:
        scaled = Family(models, family.flying, family.repair_rate, shelves)
        return Runs(scaled, scope.runs, scope.seed)

    def a_year(models: list[PartModel]) -> Floats:
        events = runs(models).removals_until(12, np.ones(len(scope.airlines), bool))
        return np.bincount(events.removed, events.units, len(models)) / scope.runs

    models = family.models
    if any(factor != 1 for factor in factors):
        models = [model.times(factor) for model, factor in zip(models, factors, strict=True)]
    if any(figure is not None for figure in overrides):
        with suppress(TooManyRemovals):  # it is raised again, with its reason, when they are flown
            models = overridden(models, overrides, a_year)
    return Runs(family, scope.runs, scope.seed) if models is family.models else runs(models)
