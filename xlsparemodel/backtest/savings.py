"""What each policy of a replay cost, and what the habit would have cost at the same service.

A year's cost is holding the stock, placing orders and paying for loans. Repairs, and replacing
what is used up, come to the same under every policy.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlsparemodel.backtest.ledger import Tally
from xlsparemodel.backtest.replay import HABIT, Played
from xlsparemodel.fleet.records import Floats, Ints
from xlsparemodel.fleet.settings import Settings


@dataclass(frozen=True)
class Comparison:
    """Arrays are by (shelf, policy). In a pool without prices, each unit counts as 1."""

    shelves: Sequence[Played]
    priced: bool
    met: Floats
    stock_value: Floats
    spent: Floats  # on purchases and loans
    cost: Floats  # a year

    @property
    def demands(self) -> int:
        return sum(shelf.demands for shelf in self.shelves)

    @cached_property
    def fill_rates(self) -> Floats:
        return self.met.sum(axis=0) / self.demands

    @cached_property
    def costs(self) -> Floats:
        return self.cost.sum(axis=0)

    @cached_property
    def curve(self) -> Ints:
        """The habits that no cheaper one beats, cheapest first. They are picked with hindsight."""
        habits = HABIT + np.lexsort((-self.fill_rates[HABIT:], self.costs[HABIT:]))
        best = np.maximum.accumulate(self.fill_rates[habits])
        return habits[np.diff(best, prepend=-1) > 1e-12]

    def habit_like(self, policy: int) -> Floats | None:
        """Weights on the policies: the cheapest mix of habits with at least this one's fill rate.

        None if no habit reaches it.
        """
        fills, wanted = self.fill_rates[self.curve], self.fill_rates[policy]
        if wanted > fills[-1] + 1e-12:
            return None
        weights = np.zeros(len(self.costs))
        weights[self.curve] = [np.interp(wanted, fills, one) for one in np.eye(len(fills))]
        return weights

    def habit_cost(self, policy: int) -> float | None:
        weights = self.habit_like(policy)
        return None if weights is None else float(self.costs @ weights)


def compare(shelves: Sequence[Played], years: float, settings: Settings) -> Comparison:
    priced = all(shelf.terms.price for shelf in shelves)
    prices = np.array([[shelf.terms.price or 1.0] for shelf in shelves])
    each = Tally(*map(np.array, zip(*(vars(s.tally).values() for s in shelves), strict=True)))
    loans = each.loan_days * prices * np.array([[shelf.loan_fee] for shelf in shelves])
    value, paperwork = each.stock * prices, each.orders * settings.order_cost * priced
    if priced:
        cost = value * settings.holding_rate + (loans + paperwork) / years
    else:  # in units held
        cost = value + loans / years / settings.holding_rate
    return Comparison(shelves, priced, each.met, value, each.bought * prices + loans, cost)
