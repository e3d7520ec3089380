"""The repair loop: how many units are away, and what service each stock level gives.

Every removal draws a unit from the shelf and sends one away, whatever the stock. So one count of
units away serves all stock levels: a demand is met at once if fewer than the level are away.
Times here are days since the as-of date.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from xlsparemodel.common.random_streams import stream
from xlsparemodel.fleet.calendar import DAYS_PER_MONTH
from xlsparemodel.fleet.records import Floats, Ints
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.stock.counting import away, away_at_demands, early_removals, share_within
from xlsparemodel.stock.flows import QUARTER, SPAN, Flows

MOMENTS = 100  # at which each run's shelf is looked at, for protection
LONGEST_REPAIR = 3650  # days


@dataclass(frozen=True)
class Service:
    """Indexed by stock level, from 0 to one that never ran short."""

    fill_rate: Floats  # the share of demands met at once
    protection: Floats  # the chance, at any moment, that no demand is waiting
    demands: float  # expected in the period
    mean_away: float
    remaining: Ints | None = None  # each run's demands until the contracts end, if that is near

    def level(self, service_level: float, target: str) -> int:
        """What the loop needs, but no more than covers all remaining demand."""
        level = self.loop_level(service_level, target)
        if self.remaining is None:
            return level
        # A rarely needed part can have a quantile of 0, which would meet no demand.
        curves = self._alone if target == "fill-rate" else self._alone[:1]
        return min(level, max(_first(curve, service_level) for curve in curves))

    def loop_level(self, service_level: float, target: str) -> int:
        return _first(self.protection if target == "protection" else self.fill_rate, service_level)

    def reorder_point(self, quantity: int, service_level: float, target: str) -> int:
        """The stock position is equally often at each level from there up to `quantity` more."""
        curve = self.protection if target == "protection" else self.fill_rate
        sums = np.append(curve, np.ones(quantity)).cumsum()
        return _first((sums[quantity:] - sums[:-quantity]) / quantity, service_level)

    def in_units(self, pack: int) -> "Service":
        return replace(
            self,
            fill_rate=self.fill_rate.repeat(pack),
            protection=self.protection.repeat(pack),
            demands=self.demands * pack,
            mean_away=self.mean_away * pack,
            remaining=None if self.remaining is None else self.remaining * pack,
        )

    def at(self, level: int) -> tuple[float, float]:
        """Protection and fill rate."""
        protection, fill_rate = self._best
        level = min(level, len(fill_rate) - 1)
        return float(protection[level]), float(fill_rate[level])

    def unmet(self, start: int = 0) -> Floats:
        """Expected demands not met at once, for each level from `start` on."""
        fill_rate = self._best[1]
        return self.demands * (1 - fill_rate[min(start, len(fill_rate) - 1) :])

    @cached_property
    def _alone(self) -> Floats:
        """Protection and fill rate if no unit ever came back."""
        assert self.remaining is not None
        covered = share_within(self.remaining, len(self.fill_rate))
        met = np.append(0, (1 - covered[:-1]).cumsum()) / self.remaining.mean()
        return np.array([covered, met.clip(max=1)])

    @cached_property
    def _best(self) -> Floats:
        loop = np.array([self.protection, self.fill_rate])
        return loop if self.remaining is None else np.maximum(loop, self._alone[:, : loop.shape[1]])


def _first(curve: Floats, service_level: float) -> int:
    return int(np.searchsorted(curve, service_level - 1e-12))


@dataclass(frozen=True)
class Loop:
    """One part's flows under its terms."""

    flows: Flows
    terms: Terms
    seed: int

    @cached_property
    def returns(self) -> Floats:
        """When the removed units, or those bought in their place, reach the shelf, sorted."""
        flows, terms = self.flows, self.terms
        scrapped = flows.expired
        if terms.scrap_rate:
            luck = stream(self.seed, "scrap", terms.part).random(len(scrapped))
            scrapped = scrapped | (luck < terms.scrap_rate)
        tat = turnarounds(terms, len(scrapped), stream(self.seed, "TAT", terms.part))
        back, lost = flows.removals + tat, scrapped.nonzero()[0]
        bought = terms.reorder & ~flows.superseded[lost]
        back[lost] = np.where(bought, flows.removals[lost] + terms.lead_time_days, np.inf)
        back.sort()
        return back[: back.searchsorted(np.inf)]

    @cached_property
    def coming_back(self) -> Floats:
        """When units reach today's shelf, sorted.

        A unit in repair comes back when it is due, or given how long it has been away. Those with
        no date come back evenly over one TAT. Unserviceable ones stay in store.
        """
        runs, terms = self.flows.runs, self.terms
        if not terms.in_repair:
            return self.returns
        undated = terms.in_repair - len(terms.due_in) - len(terms.away_for)
        done = np.append(
            terms.due_in, (np.arange(undated) + 0.5) / max(undated, 1) * terms.tat_days
        )
        left = _days_left(terms, runs, stream(self.seed, "away", terms.part))
        done = np.hstack([np.broadcast_to(done, (runs, len(done))), left])
        luck = stream(self.seed, "in repair", terms.part).random((runs, terms.in_repair))
        scrapped = luck < terms.scrap_rate
        mended = np.arange(runs)[:, None] * SPAN + done + scrapped * terms.lead_time_days
        return self._with_returns(mended[~scrapped | terms.reorder])

    def _with_returns(self, more: Floats) -> Floats:
        """A stable sort merely merges what is already in order."""
        both = np.append(self.returns, np.sort(more))
        both.sort(kind="stable")
        return both

    def shelf(self, days: Floats) -> Ints:
        """From today's units and orders: on hand, less demands waiting, shape (runs, days)."""
        there = self.terms.serviceable + self.arrived(days)
        return there - away(self.flows, 0, self.coming_back, days)

    def arrived(self, days: np.ndarray) -> Ints:
        """The units that orders have added by these days."""
        units = np.zeros(len(days), np.int64)
        for own in self.terms.arrivals:
            units += own.units * ((days > np.ceil(own.day)) & (days <= np.ceil(own.until)))
        return units

    @cached_property
    def lacking(self) -> Ints:
        """For each demand, the units more than today's and those on order that would meet it."""
        lacking = away_at_demands(self.flows, 1 - self.terms.serviceable, self.coming_back)
        if self.terms.arrivals:
            lacking -= self.arrived(np.ceil(self.flows.demand_days))
        return lacking

    @cached_property
    def full(self) -> tuple[Ints, Floats]:
        """For a loop as full as this demand makes it: each run's units away, and all returns."""
        run, day = _already_away(self.flows, self.terms, self.seed)
        return np.bincount(run, minlength=self.flows.runs), self._with_returns(run * SPAN + day)

    @cached_property
    def found_away(self) -> Ints:
        """By each demand, in that loop."""
        return away_at_demands(self.flows, *self.full)


def turnarounds(terms: Terms, count: int, rng: np.random.Generator) -> Floats | float:
    if not (spread := terms.tat_spread):
        return terms.tat_days
    days = terms.tat_days * np.exp(spread * rng.standard_normal(count) - spread**2 / 2)
    return np.minimum(days, LONGEST_REPAIR)


def _days_left(terms: Terms, runs: int, rng: np.random.Generator) -> Floats:
    """Of the repairs whose start is known: (runs, repairs)."""
    away_for, spread = np.array(terms.away_for, float), terms.tat_spread
    if not spread or not terms.tat_days:  # one that is late is not taken to come today
        left = np.where(away_for < terms.tat_days, terms.tat_days - away_for, terms.tat_days)
        return np.tile(left, (runs, 1))
    middle = np.log(terms.tat_days) - spread**2 / 2
    beyond = log_ndtr((middle - np.log(np.maximum(away_for, 1e-9))) / spread)
    z = -ndtri_exp(beyond - rng.standard_exponential((runs, len(away_for))))
    return np.clip(np.exp(middle + spread * z) - away_for, 0, LONGEST_REPAIR)


def service(loop: Loop) -> Service:
    """Over the period, with the loop already as full as this demand makes it."""
    flows = loop.flows
    in_period = flows.demand_days <= flows.days
    if not in_period.any():
        return Service(np.ones(1), np.ones(1), 0.0, 0.0)
    sampled = away(flows, *loop.full, (np.arange(MOMENTS) + 0.5) / MOMENTS * flows.days)
    found, sampled = loop.found_away[in_period], sampled.ravel()
    size = max(int(found.max()), int(sampled.max()), 0) + 2
    # A demand that finds n away needs a level of n + 1.
    met, covered = share_within(found + 1, size), share_within(sampled, size)
    remaining = flows.totals(flows.reach + 1) if flows.final else None
    return Service(met, covered, len(found) / flows.runs, float((1 - covered).sum()), remaining)


def _already_away(flows: Flows, terms: Terms, seed: int) -> tuple[Ints, Floats]:
    """The run and day of return of units removed before the period, at its opening rate.

    Without them the first months would look easy. Today's real backlog is not used, because the
    level to own should not move with it.
    """
    spans = np.minimum(flows.reach, [QUARTER, 365])
    first_year, expired, quarter = early_removals(flows, 365, spans[0])
    mean, variance = first_year.mean(), first_year.var()
    if not mean:
        return np.zeros(0, np.int64), np.zeros(0)
    year = first_year.sum() * spans[0] / spans[1]
    # The year's count is the surer guide to the opening rate, unless its first quarter differs.
    opening = quarter if abs(quarter - year) > 3 * np.sqrt(year) else year
    monthly = np.full(flows.runs, opening / flows.runs / spans[0] * DAYS_PER_MONTH)
    rng, runs, days = stream(seed, "before", terms.part), [], []
    if variance > mean:
        # Runs differ in rate. Each one's is drawn given its count, which is partly luck.
        shape = mean**2 / (variance - mean)
        monthly *= rng.gamma(shape + first_year) / (shape + mean)
    scrap_rate = 1 - (1 - terms.scrap_rate) * (1 - expired / first_year.sum())
    slowest = min(terms.tat_days * np.exp(3 * terms.tat_spread), LONGEST_REPAIR)
    longest = max(slowest, terms.lead_time_days * (scrap_rate > 0))
    for month in range(int(longest / DAYS_PER_MONTH) + 1):  # in order, so any TAT sees the same
        removed = np.repeat(np.arange(flows.runs), rng.poisson(monthly))
        ago, luck = rng.random((2, len(removed)))
        tat = turnarounds(terms, len(removed), rng)
        wait = np.where(luck < scrap_rate, terms.lead_time_days * terms.reorder, tat)
        back = wait - (month + ago) * DAYS_PER_MONTH
        runs.append(removed[back > 0])
        days.append(back[back > 0])
    return np.concatenate(runs), np.concatenate(days)
