"""Every position of a part's family, flown a year at a time in many runs at once.

Years come in order and each draws after the one before, so a longer horizon never changes the
months before it.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from xlsparemodel.fleet.records import Flags, Floats, Ints, Rows
from xlsparemodel.forecast.family import Family, TooManyRemovals
from xlsparemodel.forecast.one_year import SPAN, UNIT, Cause
from xlsparemodel.forecast.parameter_draws import ParameterDraws

if TYPE_CHECKING:
    from xlsparemodel.forecast.kernels import Year

BLOCK = 256  # units flown at a time; they stay in the processor's nearest cache
Counts = np.ndarray  # of int32, which halves the memory that removals take


@dataclass(frozen=True)
class Events(Rows):
    """Removals, in no order."""

    time: Floats
    run: Counts
    airline: Counts
    removed: Counts  # the part's index in the family
    fitted: Counts  # the part whose shelf is drawn on
    cause: Counts

    @property
    def units(self) -> Ints | None:
        """Drawn by each, where that can be more than one."""
        return None


class Batch:
    def __init__(self, family: Family, runs: slice, parameters: ParameterDraws) -> None:
        self.family, self.runs, self._parameters = family, runs, parameters
        self.size = runs.stop - runs.start
        self._followed = np.zeros((self.size, len(family.positions)), bool)
        self._units, self._count = np.empty(0, UNIT), 0  # the rest is room
        self._draw = np.arange(runs.start, runs.stop) % family.draws
        self._order = self._draw.argsort(kind="stable")  # the runs to fly
        self._years: list[Events] = []
        self._surely = 0

    def years(self, surely: int, wanted: Flags | None = None) -> Iterator[Events]:
        """Each year's removals, until the last contract ends. Each is flown when first needed.

        Room is made at once for the years that the caller will `surely` ask for. It may strike
        runs off `wanted` as it goes. Their later removals can be left out.
        """
        batch, self._surely = self, surely
        for year in range(self.family.years):
            if year == len(batch._years):
                if wanted is not None and 2 * np.count_nonzero(wanted) < len(batch._order):
                    batch = batch._only(wanted)
                batch._years.append(batch._fly_year(year))
            yield batch._years[year]

    def _only(self, wanted: Flags) -> "Batch":
        """A copy, so that this one stays whole for the next caller."""
        few, units = copy(self), self._units[: self._count]
        few._order, few._years = self._order[wanted[self._order]], [*self._years]
        few._units = units.take(wanted[units["run"]].nonzero()[0])
        few._count, few._followed = len(few._units), self._followed.copy()
        return few

    def _fly_year(self, number: int) -> Events:
        from xlsparemodel.forecast import kernels

        family, runs = self.family, self.runs
        start, end = family.flying.year_ends[number : number + 2]
        seeds, rates = self._parameters.year(number, runs)
        year = kernels.Year(number, runs.start, start, end, self._draw, seeds, rates)
        earlier, units, which = self._count, self._follow(year), np.empty(BLOCK, np.uint32)
        # What is left over is kept with them, so the room is little more than is likely needed.
        likely = max(len(units) - earlier, len(self._years[-1]) if number else 0)
        room, pieces = likely * 5 // 4 + BLOCK, []
        while True:
            when, what = np.empty(room), np.empty((5, room), np.int32)
            done, count = kernels.fly(family.tables, year, units, earlier, which, when, what)
            pieces.append(Events(when[:count], *what[:, :count]))
            if done == len(units):
                return Events.join(pieces)
            if done == kernels.ENDLESS:
                raise TooManyRemovals("its units are removed within hours of being fitted")
            units, earlier, room = units[done:], earlier - done, room if done else 2 * room

    def _follow(self, year: "Year") -> np.ndarray:
        """The units in every position where one has come off by this year's end."""
        from xlsparemodel.forecast import kernels

        positions, order = len(self.family.positions), self._order
        sums = np.zeros((len(Cause), positions + 1 + kernels.LEAP))
        sums[:, -kernels.LEAP :] = np.inf
        today = np.empty(positions, UNIT), np.empty(positions, SPAN), sums
        while len(order):
            if self._count + positions >= len(self._units):
                self._make_room()
            self._count, done = kernels.first_removals(
                self.family.tables, year, self._followed, *today, self._units, self._count, order
            )
            order = order[done:]
        return self._units[: self._count]

    def _make_room(self) -> None:
        positions, kept = len(self.family.positions), self._units[: self._count]
        likely = self.family.removals_a_year * max(self._surely - len(self._years), 1)
        room = min(2 * len(kept) + int(likely * len(self._order)), self._followed.size)
        self._units = np.empty(room + positions + 1, UNIT)
        # As bytes, which numpy copies many times faster than records.
        self._units.view(np.uint8)[: kept.nbytes] = kept.view(np.uint8)
