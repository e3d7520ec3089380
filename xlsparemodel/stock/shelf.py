"""Today's shelf as things are: its units, repairs, orders and loans, and nothing more ordered."""

import math
from dataclasses import dataclass

import numpy as np

from xlsparemodel.fleet.calendar import DAYS_PER_MONTH
from xlsparemodel.fleet.records import Floats, Ints
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.forecast.intervals import Spread
from xlsparemodel.forecast.rates import SIMULATED, WEIGHTS, Rates
from xlsparemodel.stock.away import Away, Grid, Means, by_day
from xlsparemodel.stock.curve import YEAR, Policy
from xlsparemodel.stock.sites import negative_binomial, on_order, site_shares

WEEKS = 13  # looked at one by one; later, months will do
MOST_STEPS = 256  # for an expendable


@dataclass(frozen=True)
class ShelfOutlook:
    """Arrays are by span of days. Within a span nothing arrives or goes back."""

    edges: Floats
    demands: Floats  # expected
    owned: Ints  # with the orders that have come, less the demands waiting today
    borrowed: Ints
    fill_rate: Floats  # the chance that a demand finds a unit on its own shelf
    met: Floats  # the same on one shelf, for any number owned: (span, grid)
    grid: Grid

    def met_with(self, units: Ints) -> Floats:
        """`units` is by (span, anything)."""
        place = (units / self.grid.step - self.grid.first).clip(0, self.met.shape[1] - 1)
        rows, left = np.arange(len(units))[:, None], place.astype(np.int64)
        low, high = self.met[rows, left], self.met[rows, np.ceil(place).astype(np.int64)]
        return low + (high - low) * (place - left)

    def needs(self, fill_rate: float) -> Ints:
        """The units to own in each span."""
        return ((self.met < fill_rate).sum(axis=1) + self.grid.first) * self.grid.step

    def mean_fill_rate(self, until: float) -> float | None:
        """None without demand."""
        demands = self.demands * ((until - self.edges[:-1]) / np.diff(self.edges)).clip(0, 1)
        return float(demands @ self.fill_rate / demands.sum()) if demands.sum() > 1e-9 else None

    @property
    def out_of_stock(self) -> float | None:
        """The first day on which a demand is more likely than not to find no unit."""
        short = np.flatnonzero((self.fill_rate < 0.5) & (self.demands > 1e-9))
        if not len(short):
            return None
        span, units = short[0], self.owned + self.borrowed
        if not span or units[span] < units[span - 1] or self.fill_rate[span - 1] < 0.5:
            return float(self.edges[span])
        middles = (self.edges[span - 1 : span + 1] + self.edges[span : span + 2]) / 2
        return float(np.interp(0.5, self.fill_rate[[span, span - 1]], middles[::-1]))


def shelf_outlook(rates: Rates, terms: Terms, policy: Policy) -> ShelfOutlook:
    last = max(terms.lead_time_days + policy.review_days + YEAR, SIMULATED * DAYS_PER_MONTH)
    changes = [day for one in (*terms.arrivals, *terms.loans) for day in (one.day, one.until)]
    regular = [1, *np.arange(WEEKS + 1) * 7, *np.arange(4 * DAYS_PER_MONTH, last, DAYS_PER_MONTH)]
    edges = np.unique(np.clip([*regular, *changes, last], 0, last).round())
    days, away = (edges[1:] + edges[:-1]) / 2, Away(rates, terms, from_today=True)
    means = away.means(days)
    grid = away.grid(means, MOST_STEPS)
    met = grid.chances(WEIGHTS @ away.met(days, means, grid)).cumsum(axis=1).clip(max=1)
    met = met[:, : (met.min(axis=0) < 1 - 1e-6).sum() + 1].astype(np.float32)
    demands = np.diff(by_day(rates.demands, edges)) * rates.in_use
    owned, borrowed = _owned(terms, days), _borrowed(terms, days)
    shelf = ShelfOutlook(edges, demands, owned, borrowed, np.zeros(len(days)), met, grid)
    if policy.sites:
        shelf.fill_rate[:] = _with_sites(shelf, away, days, means, policy)
    else:
        shelf.fill_rate[:] = shelf.met_with((owned + borrowed)[:, None])[:, 0]
    return shelf


def on_hand(rates: Rates, terms: Terms, days: Floats, confidence: float) -> Spread:
    """Units on the shelves. Below 0, demands are waiting."""
    away = Away(rates, terms, from_today=True)
    means = away.means(days)
    grid, tail = away.grid(means, MOST_STEPS), (1 - confidence) / 2
    at_most = grid.chances(WEIGHTS @ away.generating(days, means, grid, seen=False)).cumsum(axis=1)
    at_most = 1 - rates.in_use * (1 - at_most)
    fewest, most = (grid.units[(at_most[:, :-1] < p).sum(axis=1)] for p in (tail, 1 - tail))
    units = _owned(terms, days) + _borrowed(terms, days)
    return Spread(units - away.mean_units(days), units - most, units - fewest)


def _owned(terms: Terms, days: Floats) -> Ints:
    units = np.full(len(days), terms.owned - terms.backorders)
    for arrival in terms.arrivals:
        units += arrival.units * (days > arrival.day)
    return units


def _borrowed(terms: Terms, days: Floats) -> Ints:
    units = np.zeros(len(days), np.int64)
    for loan in terms.loans:
        units += loan.units * (days >= loan.day) * (days <= max(loan.until, 0))
    return units


def _with_sites(
    shelf: ShelfOutlook, away: Away, days: Floats, means: Means, policy: Policy
) -> Floats:
    """Each base keeps what it holds today, and is refilled from the pool as it draws."""
    rates, terms, grid, held = away.rates, away.terms, shelf.grid, dict(away.terms.at_sites)
    bases = np.tile([held.get(site.name, 0) for site in policy.sites], (len(days), 1))
    for arrival in terms.arrivals:
        at_site = [site.name == arrival.order.site for site in policy.sites]
        bases += arrival.units * np.outer(days > arrival.day, at_site)
    pool = shelf.owned + shelf.borrowed - bases.sum(axis=1)
    month = (days / DAYS_PER_MONTH).astype(np.int64).clip(max=len(rates.by_airline) - 1)
    by_site = rates.by_airline[month] @ site_shares(policy.sites, policy.airlines)
    shares = by_site / np.maximum(by_site.sum(axis=1, keepdims=True), 1e-300)
    in_transit = np.minimum(days[:, None], [site.transit_days for site in policy.sites])
    moving = by_site[:, :-1] / DAYS_PER_MONTH * in_transit * rates.units_each / grid.step
    chances = grid.chances(WEIGHTS @ away.generating(days, means, grid, seen=False))
    lumpiness = np.array(WEIGHTS @ away.lumpiness(grid))
    counts = grid.units // grid.step
    mean, variance = on_order(chances, counts, pool / grid.step, shares[:, :-1], moving, lumpiness)
    size = min(math.ceil(bases.max() / grid.step) + 1, 4 * grid.size)
    left = bases[..., None] / grid.step - np.arange(size)
    met = np.interp(left, np.arange(grid.size), WEIGHTS @ away.own_need(grid))
    at_bases = (negative_binomial(mean, variance, size) * met).sum(axis=-1)
    return (shares * np.column_stack([at_bases, shelf.met_with(pool[:, None])])).sum(axis=1)
