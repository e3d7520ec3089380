"""How many more units today's loop needs, and on which days. Days count from the as-of date."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlsparemodel.fleet.records import Ints
from xlsparemodel.forecast.intervals import quantiles
from xlsparemodel.stock.counting import by_day
from xlsparemodel.stock.flows import SPAN
from xlsparemodel.stock.loop import MOMENTS, Loop

WEEK = 7
FEWEST = 400  # demands or moments to judge a spell by: a standard error of 1.5% at 90%


@dataclass(frozen=True)
class Needs:
    """Every run's demands, for the fill rate, or sampled moments, for protection."""

    day: Ints  # sorted; tomorrow is 1
    units: Ints  # more than today's that would serve it; below 0, that many are spare

    def between(self, start: float, end: float) -> "Needs":
        return Needs(self.day[span := self._span(start, end)], self.units[span])

    def given(self, units: int, arrival: float, until: float = np.inf) -> "Needs":
        left = self.units.copy()
        left[self._span(arrival, until)] -= units
        return Needs(self.day, left)

    def _span(self, start: float, end: float) -> slice:
        days = [math.ceil(min(day, SPAN)) for day in (start, end)]
        return slice(*self.day.searchsorted(days, "right"))

    def enough(self, chance: float) -> int:
        """The units that meet this target over these days as a whole."""
        return int(quantiles(self.units, chance)[0]) if len(self.units) else 0

    def spells(self, start: float, end: float, chance: float) -> Iterator[tuple[float, int]]:
        """Each week's start and the units that meet the target in it. Quiet weeks are joined."""
        rest, first = self.between(start, end), 0
        while first < len(rest.day):
            opens = max(int(rest.day[first] - 1) // WEEK * WEEK, start)
            closes = math.ceil(rest.day[first : first + FEWEST][-1] / WEEK) * WEEK
            last = rest.day.searchsorted(closes, "right")
            if len(rest.day) - last < FEWEST:
                last = len(rest.day)
            spell = Needs(rest.day[first:last], rest.units[first:last])
            yield opens, spell.enough(chance)
            first = last


def needs_of(loop: Loop, target: str) -> Needs:
    flows = loop.flows
    if target == "protection":
        step = int(np.clip(flows.reach / MOMENTS, 1, WEEK))
        days = np.arange(step // 2 + 1, flows.reach + 1e-9, step)
        return Needs(np.repeat(days.astype(np.int64), flows.runs), -loop.shelf(days).T.ravel())
    return Needs(*by_day(flows, loop.lacking))


def first_short(loop: Loop) -> float | None:
    """The middle day on which a demand first finds no unit, with repairs and orders counted."""
    flows = loop.flows
    short, starts = flows.demands[loop.lacking > 0], np.arange(flows.runs) * SPAN
    day = quantiles(np.append(short, np.inf)[np.searchsorted(short, starts)] - starts, 0.5)[0]
    return float(day) if day <= flows.reach else None
