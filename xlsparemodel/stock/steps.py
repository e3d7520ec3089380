"""One thing to do about one part, and what the advice on that part starts from."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlsparemodel.fleet.records import Floats, Ints
from xlsparemodel.fleet.supply import Order
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.stock.allocation import Level
from xlsparemodel.stock.curve import YEAR, Policy, ServiceCurve
from xlsparemodel.stock.shelf import ShelfOutlook

TRIFLE = 0.5  # shortages; a loan or a phone call that prevents fewer is not advised
USUAL_LOAN_FEE = 0.003  # of the price for each day, where Loan cost per day is blank


@dataclass(frozen=True)
class Step:
    verb: str  # see VERBS in report/stock/actions.py
    units: int
    prevents: float = 0.0  # shortages: in a year for units that are kept, else while it lasts
    day: float = 0.0  # by when to do it
    arrives: float = 0.0
    until: float | None = None  # a loan's end, or an order's new date
    gain: int = 0  # units that it adds to those owned
    orders: tuple[tuple[Order, int], ...] = ()  # with the units of each
    source: str | None = None  # the part that stands in
    moves: tuple[tuple[str, str, int], ...] = ()  # from, to, units
    unit_days: float = 0.0  # of a loan
    unserviceable: int = 0  # of the units sold

    def cost(self, terms: Terms) -> float | None:
        """Below 0 for what it saves or fetches. None where the price is not known."""
        if self.verb == "repair":
            costs = [unit.cost for unit in terms.in_store[: self.units]]
            return None if None in costs else sum(filter(None, costs))
        price, units = {
            "buy": (terms.price, self.units),
            "cancel": (terms.price, -self.units),
            "sell": (terms.resale_value, -self.units),
        }.get(self.verb, (terms.loan_cost if self.unit_days else 0.0, self.unit_days))
        return None if price is None else price * units


def units_of(steps: Iterable[Step], verb: str) -> int:
    return sum(step.units for step in steps if step.verb == verb)


@dataclass(frozen=True)
class Position:
    """A part's shelf against its level."""

    terms: Terms
    policy: Policy
    curve: ServiceCurve
    shelf: ShelfOutlook
    level: Level

    @property
    def reorder_point(self) -> int:
        """Units are added at this position or below."""
        quantity = self.curve.quantity  # an order quantity is a dead band of its own
        level = self.level.units if quantity > 1 else self.level.low
        return max(level - quantity, min(level, 1) - 1)

    @property
    def loan_fee(self) -> float:
        """For a day, as a share of the price."""
        fee, price = self.terms.loan_cost, self.terms.price
        return fee / price if fee is not None and price else USUAL_LOAN_FEE

    @cached_property
    def needs(self) -> Ints:
        """In each span, the units that give the service at which the dead band ends."""
        return self.needs_like(self.level.high)

    def needs_like(self, level: int) -> Ints:
        """In each span, the units that give the service that this level gives in the window."""
        curve, busy = self.curve, self.shelf.demands > 1e-9
        if not level:  # there may still be demands before an order could arrive
            return self.shelf.needs(0.95) * busy * (self.shelf.demands.sum() >= TRIFLE)
        service = max((curve.at(level) + curve.at(level - curve.step)) / 2, 0.5)
        for_sites = max(level - curve.step - curve.level_for(service, curve.one_shelf), 0)
        return self.shelf.needs(min(service, 0.999)) + np.where(busy, int(for_sites), -1)

    def prevented_in_a_year(self, start: int, units: int) -> float:
        """By raising the position from `start`. Each demand that is waiting counts as one."""
        gain = self.curve.at(start + units) - self.curve.at(start)
        waiting = min(max(-start, 0), units) / (self.curve.quantity if self.terms.expendable else 1)
        return gain * self.curve.demands * YEAR + waiting

    def further_units(self, units: Ints, most: int) -> tuple[Floats, Floats]:
        """By (span, each further step of the grid up to `most` units), on top of these units: the
        shortages that it prevents, and the chance that a demand would wait without it."""
        shelf, step = self.shelf, self.shelf.grid.step
        met = shelf.met_with(units[:, None] + np.arange(0, most + step, step).clip(max=most))
        return np.diff(met, axis=1) * shelf.demands[:, None], 1 - met[:, 1:]
