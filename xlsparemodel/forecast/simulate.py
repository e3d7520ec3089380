"""Every position of a part's family, flown a year at a time in many runs at once.

Years come in order and each draws after the one before, so a longer horizon never changes the
months before it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlsparemodel.fleet.records import Floats, Ints, Rows
from xlsparemodel.forecast.family import Family, TooManyRemovals
from xlsparemodel.forecast.luck import Luck
from xlsparemodel.forecast.one_year import UNIT, Year, first_removals, fly

MOST_REPLACEMENTS = 5_000  # of one position in one year
Counts = np.ndarray  # of int32, which halves the memory that removals take


@dataclass(frozen=True)
class Events(Rows):
    """Removals, in no order."""

    time: Floats
    run: Counts  # within the batch
    airline: Counts
    removed: Counts  # the part's index in the family
    fitted: Counts  # the part whose shelf is drawn on
    cause: Counts

    @property
    def units(self) -> Ints | None:
        """Drawn by each, where that can be more than one."""
        return None


class Batch:
    def __init__(self, family: Family, runs: slice, luck: Luck) -> None:
        self.family, self.runs, self._luck = family, runs, luck
        self.size = runs.stop - runs.start
        self._followed = np.zeros((self.size, len(family.positions)), bool)
        self._units = np.empty(0, UNIT)
        self._years: list[Events] = []

    def years(self) -> Iterator[Events]:
        """Each year's removals, until the last contract ends. Each is flown when first needed."""
        for year in range(self.family.years):
            if year == len(self._years):
                self._years.append(self._fly_year(year))
            yield self._years[year]

    def _fly_year(self, number: int) -> Events:
        family, luck, runs = self.family, self._luck, self.runs
        start, end = family.flying.year_ends[number : number + 2]
        draw = np.arange(runs.start, runs.stop) % family.draws
        edges, seeds = luck.year(number)
        edges, planned, dead = (own[:, runs].copy() for own in (edges, luck.planned, luck.dead))
        year = Year(number, start, end, draw, seeds[runs], edges, planned, dead)
        positions = len(family.positions)
        room = np.empty(positions, UNIT), np.empty((positions, 2)), np.zeros((3, positions + 1))
        new = np.empty(self._followed.size, UNIT)  # only what is written takes memory
        count = first_removals(family.tables, year, self._followed, *room, new)
        # As bytes, which numpy copies many times faster than records.
        units = np.concatenate([self._units.view(np.uint8), new[:count].view(np.uint8)]).view(UNIT)
        self._units, which, events = units, np.arange(len(units), dtype=np.uint32), []
        for _ in range(MOST_REPLACEMENTS // 2):
            times, facts = np.empty(2 * len(which)), np.empty((5, 2 * len(which)), np.int32)
            waiting, count = fly(family.tables, year, units, which, times, facts)
            events.append(Events(times[:count], *facts[:, :count]))
            if not waiting:
                return Events.join(events)
            which = which[:waiting]
        raise TooManyRemovals("its units are removed within hours of being fitted")
