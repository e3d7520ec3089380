"""Each airline's flying up to the as-of date, and when its records begin. All parts share it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlsparemodel.common.digest import Shared
from xlsparemodel.exposure.flying import Clock
from xlsparemodel.fleet.calendar import REACH, Calendar
from xlsparemodel.fleet.records import Floats, Ints


@dataclass(frozen=True, eq=False)
class Past(Shared):
    calendar: Calendar
    airlines: list[str]
    clocks: list[Clock]  # of one installed unit
    # The hours behind each position on the SN list, when the fleet was larger or smaller too.
    position_clocks: list[Clock]
    records_begin: Floats
    first_watched: Floats  # when they begin, or if that is unbounded, the first sign of flying
    month_trust: Floats  # for the last months, how far their hours are known and not inferred

    def clocks_at(self, time: float) -> Floats:
        """Every airline's clock at one time."""
        return np.array([clock.at(time) for clock in self.clocks])

    def position_hours(self, airline: int, since: float, times: Floats) -> Floats:
        """Flown by these times in one of today's positions, whose records begin at `since`."""
        clock, since = self.position_clocks[airline], max(since, self.first_watched[airline])
        return clock.at(np.maximum(times, since)) - clock.at(since)

    def quarter_of(self, times: Floats) -> Ints:
        return np.searchsorted(self.quarters[1:], times)

    @cached_property
    def quarters(self) -> Floats:
        """Edges of the quarters on record, oldest first. The first takes in all older time."""
        count = int(np.clip(np.ceil(-self.records_begin.min() / 3), 1, 60))
        return np.concatenate([[-float(REACH)], np.arange(1 - count, 1) * 3.0])

    @cached_property
    def quarter_hours(self) -> Floats:
        """Each airline's clock at the quarters' edges, within its records: (airlines, edges)."""
        spans = zip(self.clocks, self.records_begin, strict=True)
        return np.array([clock.at(self.quarters.clip(begin)) for clock, begin in spans])

    @cached_property
    def trusted(self) -> Floats:
        """By quarter, from 0 to 1. Hours that are inferred from removals say nothing of a rate."""
        months = 3 * (len(self.quarters) - 1)
        return np.append(np.ones(months), self.month_trust)[-months:].reshape(-1, 3).min(axis=1)

    @cached_property
    def month_hours(self) -> Floats:
        """Flown by one unit in each month, as far as it is trusted: (airlines, months)."""
        edges = np.arange(-3.0 * len(self.trusted), 1)
        spans = zip(self.clocks, self.records_begin, strict=True)
        hours = [np.diff(clock.at(edges.clip(begin))) for clock, begin in spans]
        return np.array(hours) * self.trusted.repeat(3)
