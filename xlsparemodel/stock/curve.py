"""A part's service curve: the service that each level gives while today's order governs the shelf.

That window opens when a unit ordered today arrives, and closes when one ordered at the next review
would. Each stratum of the runs gives its own curve, and those are averaged. Pooling their demands
instead would let a few wild runs set the level.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.fft import rfft
from scipy.linalg import solve_triangular, toeplitz

from xlsparemodel.fleet.calendar import DAYS_PER_MONTH
from xlsparemodel.fleet.records import Floats
from xlsparemodel.fleet.supply import Site
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.forecast.rates import MONTHS, WEIGHTS, Rates
from xlsparemodel.stock.away import Away, Grid, Means, by_day
from xlsparemodel.stock.sites import Splits, best_splits, site_shares

YEAR = 365.25
SPANS = 4  # that the window is cut into
MOST_STEPS, MOST_WITH_SITES = 1024, 256  # in an expendable's curve
CERTAIN = 0.9999  # no level is sure, so a target of 100% is read as this


@dataclass(frozen=True)
class Policy:
    """How the pool is run. It holds no target, so a new one changes no curve."""

    review_days: float = 30
    holding_rate: float = 0.2
    order_cost: float = 50
    protection: bool = False  # service means the chance of no shortage, not the fill rate
    last_buy: float = 0  # days that today's order must last, if nothing can be ordered later
    sites: tuple[Site, ...] = ()
    airlines: tuple[str, ...] = ()


@dataclass(frozen=True)
class ServiceCurve:
    """Arrays are by level, from 0 in steps of `step` units."""

    service: Floats  # in the measure that the target is set in
    fill_rate: Floats
    protection: Floats | None  # None with sites
    one_shelf: Floats  # the service if there were no bases
    known_rate: Floats  # and if the rate were known, too
    step: int
    demands: float  # a day
    chance_needed: float  # of any demand from the window on
    in_repair: float  # the mean units away
    used_up: float  # and those scrapped or issued since today, less those gained
    quantity: int = 1  # the least that is worth an order
    between_orders: float = 0.0  # the mean units by which the position is below the level
    splits: Splits | None = None

    def at(self, level: float, curve: Floats | None = None) -> float:
        values = self.service if curve is None else curve
        return float(np.interp(level / self.step, np.arange(len(values)), values, left=0))

    def level_for(self, service: float, curve: Floats | None = None) -> float:
        """In units, with fractions."""
        values = np.maximum.accumulate(self.service if curve is None else curve)
        above = min(int(values.searchsorted(service - 1e-12)), len(values) - 1)
        rise = values[above] - values[above - 1] if above else 0
        return self.step * (above - (max(values[above] - service, 0) / rise if rise else 0))


def service_curve(rates: Rates, terms: Terms, policy: Policy) -> ServiceCurve:
    opens = terms.lead_time_days
    closes = max(opens + policy.review_days, policy.last_buy * (not terms.expendable))
    edges = np.linspace(opens, closes, SPANS + 1)
    days, demands = (edges[1:] + edges[:-1]) / 2, np.diff(by_day(rates.demands, edges))
    busy = demands.sum() > 1e-9
    spans = demands / demands.sum() if busy else np.full(SPANS, 1 / SPANS)
    daily = float(demands.sum() / (closes - opens))
    quantity = order_quantity(daily * rates.units_each * YEAR, terms, policy)

    away = Away(rates, terms, from_today=False)
    means = away.means(days)
    grid = away.grid(means, MOST_WITH_SITES if policy.sites else MOST_STEPS, quantity)
    below = _below_the_level(away, grid, quantity, policy.review_days)
    cycle = rfft(below, grid.size)

    def curve(generating: np.ndarray, by_span: Floats, by_rate: Floats = WEIGHTS) -> Floats:
        mixed = np.einsum("t,k,tkz->z", by_span, by_rate, generating) * cycle
        return _trimmed(grid.chances(mixed).cumsum()[-grid.first :])

    waiting = away.generating(days, means, grid, seen=False)
    protection = curve(waiting, np.full(SPANS, 1 / SPANS))
    # With no demand in the window, the level need only make good what is away by then.
    fill_rate = curve(away.met(days, means, grid), spans) if busy else protection
    by_protection = not busy or (policy.protection and not policy.sites)
    sure, sure_means = _at_the_mean_rate(away, means)
    known = (
        sure.generating(days, sure_means, grid, False)
        if by_protection
        else sure.met(days, sure_means, grid)
    )
    later = by_day(rates.demands, np.array([opens, MONTHS * DAYS_PER_MONTH])) @ (-1, 1)
    in_repair = float(spans @ means.in_repair @ WEIGHTS)
    result = ServiceCurve(
        service=protection if by_protection else fill_rate,
        fill_rate=fill_rate,
        protection=protection,
        one_shelf=protection if by_protection else fill_rate,
        known_rate=curve(known, spans, np.ones(1)),
        step=grid.step,
        demands=daily * rates.in_use,
        chance_needed=float(rates.in_use * WEIGHTS @ -np.expm1(-later * rates.doubt[-1])),
        in_repair=in_repair,
        used_up=float(spans @ away.mean_units(days)) / rates.in_use - in_repair,
        quantity=quantity,
        between_orders=float(below @ np.arange(len(below))) * grid.step,
    )
    if not (policy.sites and busy):
        return result
    in_window = [by_day(monthly, edges[[0, -1]]) @ (-1, 1) for monthly in rates.by_airline.T]
    shares = in_window @ site_shares(policy.sites, policy.airlines) / sum(in_window)
    doubt = rates.doubt_in(int(days.mean() / DAYS_PER_MONTH))
    steps = daily * doubt * (rates.issues.mean if rates.issues else 1) / grid.step
    splits = best_splits(
        grid.chances(np.einsum("t,tkz->kz", spans, waiting) * cycle),
        grid.units // grid.step,
        fill_rate,
        WEIGHTS,
        away.own_need(grid),
        away.lumpiness(grid),
        np.outer(steps, shares[:-1] * [site.transit_days for site in policy.sites]),
        shares,
        np.array([min(site.service_level or 0, CERTAIN) for site in policy.sites]),
    )
    spread = splits.fill_rate
    return replace(result, service=spread, fill_rate=spread, protection=None, splits=splits)


def order_quantity(yearly: float, terms: Terms, policy: Policy) -> int:
    """An expendable's economic order quantity, sqrt(2 x order cost x demand / holding cost).

    For 1,200 a year at 6 each, 20% and 50 an order, that is 316. It is never over a year's use,
    unless the supplier's minimum is. With no price it is a quarter's.
    """
    if not terms.expendable:
        return 1
    holding = (terms.price or 0) * policy.holding_rate
    best = math.sqrt(2 * policy.order_cost * yearly / holding) if holding else yearly / 4
    return terms.in_lots(max(round(min(best, yearly)), 1))


def _below_the_level(away: Away, grid: Grid, quantity: int, review_days: float) -> Floats:
    """The chances that a review leaves the position 0, 1, 2... steps below the level.

    Each is in proportion to the reviews spent there between two orders (the renewal equation).
    """
    if (steps := round(quantity / grid.step)) <= 1:
        return np.ones(1)
    days = away.terms.lead_time_days + np.array([0, review_days])
    means = Means(*(np.diff(values, axis=0) for values in away.means(days)))
    drawn = grid.chances(WEIGHTS @ away.generating(days[1:], means, grid, seen=False)[0])[:steps]
    moves = toeplitz(drawn * (1 - 1e-9), np.zeros(steps))
    reviews = solve_triangular(np.eye(steps) - moves, np.eye(steps)[0], lower=True)
    return reviews / reviews.sum()


def _at_the_mean_rate(away: Away, means: Means) -> tuple[Away, Means]:
    rates = away.rates
    issues = rates.issues and replace(
        rates.issues, chance=rates.issues.chance[None] @ WEIGHTS, mean=np.array([rates.units_each])
    )
    random, in_repair, gained = ((values @ WEIGHTS)[:, None] for values in means[:3])
    sure = replace(away, rates=replace(rates, doubt=np.ones((1, 1)), issues=issues))
    return sure, Means(random, in_repair, gained, means.expired)


def _trimmed(curve: Floats) -> Floats:
    """Up to the first level that is as good as certain."""
    return curve[: curve.searchsorted(1 - 1e-7) + 1].clip(max=1)
