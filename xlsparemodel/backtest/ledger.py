"""One shelf day by day: a demand takes a unit or waits, and units come from the shop or supplier.

A day's arrivals come before its demands, and a review comes last.
"""

import math
from dataclasses import dataclass

import numpy as np

from xlsparemodel.backtest.demands import Demands
from xlsparemodel.fleet.records import Floats, Ints, Rows
from xlsparemodel.fleet.terms import Terms


@dataclass(frozen=True)
class Tally(Rows):
    """By policy, in units."""

    met: Floats  # demands. An issue is one, and is met by the share of its units
    stock: Floats  # owned, on the average day
    bought: Floats  # less those cancelled
    orders: Floats  # placed
    loan_days: Floats


class Ledger:
    """Arrays are by day, from 0 to the last. Arrivals have one more, for all later days."""

    def __init__(self, demands: Demands, terms: Terms, last: int) -> None:
        self.demands, self.last, self.lead = demands, last, max(math.ceil(terms.lead_time_days), 1)
        day, settled, units = demands.day, demands.settled, demands.units
        self.requests, self.drawn = self._daily(day, units > 0), self._daily(day, units.clip(0))
        # Both are changes since day 0: in the units owned, and in those on the shelf.
        self.gained = -self._daily(settled, units * demands.lost).cumsum()
        self.moved = (
            self._daily(settled, units * ~demands.lost) - self._daily(day, units)
        ).cumsum()
        self.in_repair = len(demands.in_repair(0))

    def opening(self, levels: Ints) -> tuple[Ints, Ints]:
        """For policies that stand at these levels on day 0: the shelf, and the arrivals to come.

        As in a running pool, some of a level is in the shop, and some is on order in place of the
        units lost within the last lead time.
        """
        demands, free = self.demands, (levels - self.in_repair).clip(0)
        recent = demands.lost & (demands.settled <= 0) & (demands.settled > -self.lead)
        due = (demands.settled[recent] + self.lead).clip(max=self.last + 1)
        coming = np.bincount(due, demands.units[recent].clip(0), self.last + 2).astype(np.int64)
        arrivals = np.diff(np.minimum(coming.cumsum(), free[:, None]), prepend=0)
        return free - arrivals.sum(axis=1), arrivals

    def tally(
        self, shelf: Ints, arrivals: Ints, borrowed: Ints, bought: Ints, orders: Ints
    ) -> Tally:
        """`shelf` is that of day 0. `borrowed` are the units on loan each day."""
        supplied, busy = shelf[:, None] + arrivals[:, :-1].cumsum(axis=1), self.drawn > 0
        before = (supplied + self.moved + self.drawn + borrowed)[:, busy]
        met = (before / self.drawn[busy]).clip(0, 1) @ self.requests[busy]
        stock = (supplied + self.in_repair + self.gained)[:, 1:].clip(0).mean(axis=1)
        return Tally(
            met,
            stock,
            bought.astype(float),
            orders.astype(float),
            np.full(len(met), 1.0 * borrowed.sum()),
        )

    def _daily(self, days: Ints, units: np.ndarray) -> Ints:
        within = (days > 0) & (days <= self.last)
        return np.bincount(days[within], units[within], self.last + 1).astype(np.int64)
