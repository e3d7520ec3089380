"""Two echelons: each base meets its airlines' demands, and is refilled from the pool.

A base orders one unit for each that it issues, and the pool ships in the order of asking.
VARI-METRIC (Sherbrooke 1986; Graves 1985) ranks the pool's levels, and the runs judge the best.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from xlsparemodel.common.random_streams import stream
from xlsparemodel.fleet.records import Floats, Ints
from xlsparemodel.fleet.supply import POOL, Site
from xlsparemodel.stock.flows import SPAN
from xlsparemodel.stock.loop import Loop

RANKED = 80  # of the pool's levels, at most
JUDGED = 3
LONG_AGO = 400.0  # days; before any transit that could still be under way


@dataclass(frozen=True)
class SiteLevel:
    site: str
    level: int
    fill_rate: float | None  # None without demand
    target: float | None
    demands: float  # expected in the period; at the pool, of the airlines without a base


class Network:
    """One part's demands by site. The pool is the last."""

    def __init__(self, loop: Loop, sites: Sequence[Site], airlines: Sequence[str]) -> None:
        flows, (already, self._back) = loop.flows, loop.full
        assert flows.airline is not None
        self.sites, self._flows = sites, flows
        own = loop.terms.service_level
        self._targets = np.array([site.service_level or own for site in sites] + [own])
        self._transit = np.array([site.transit_days for site in sites] + [0.0])
        rng, within = (
            stream(loop.seed, "sites", loop.terms.part),
            flows.demand_days <= flows.days,
        )
        site = _site_of(flows.airline[within], sites, airlines, rng)
        self.counts = np.bincount(site, minlength=len(sites) + 1)
        self._away = loop.found_away[within].clip(0)
        self._direct = self._away[site == len(sites)]

        # The units that are away at the start were asked for long ago, by any site.
        starts = np.arange(flows.runs) * SPAN
        asked = np.append(np.repeat(starts - LONG_AGO, already), flows.demands[within])
        site = np.append(site[rng.integers(len(site), size=already.sum())], site)
        order = np.argsort(asked, kind="stable")
        asked, site = asked[order], site[order]
        run = ((asked + 2 * LONG_AGO) // SPAN).astype(np.int64)
        first, last = (np.searchsorted(self._back, starts + edge) for edge in (0, SPAN / 2))
        turn = np.arange(len(asked)) - np.searchsorted(asked, starts - 2 * LONG_AGO)[run]
        order = np.argsort(site.astype(np.uint16), kind="stable")[: (site < len(sites)).sum()]
        self._site, self._asked, run = site[order], asked[order], run[order]
        self._turn, self._first, self._last = turn[order], first[run], last[run]
        self._never, self._counted = starts[run] + SPAN / 2, self._asked >= starts[run]
        self._apart = self._site * (flows.runs + 1.0) * SPAN

    def fill_rates(self, pool: int) -> Floats:
        """With this level at the pool: (sites, levels from 0)."""
        # The pool's own units go first, and then those that come back, in turn.
        unit = self._first + self._turn - pool
        back = np.append(self._back, 0).take(unit, mode="clip")
        shipped = np.where(unit < self._first, self._asked, np.maximum(self._asked, back))
        arrives = np.where(unit < self._last, shipped + self._transit[self._site], self._never)
        arrived = np.searchsorted(arrives + self._apart, self._asked + self._apart, "right")
        out = (np.arange(len(arrived)) - arrived).clip(0)[self._counted]
        bases, width = len(self.sites), int(out.max(initial=0)) + 2
        found = np.bincount(self._site[self._counted] * width + out + 1, minlength=bases * width)
        counts = self.counts[:-1, None]
        return np.where(counts, found.reshape(bases, width).cumsum(axis=1) / counts.clip(1), 1)

    def best(self) -> list[int]:
        """The fewest units in all that give every site its target."""
        least = 0
        if len(self._direct):
            least = int(np.searchsorted(_within(self._direct), self._targets[-1] - 1e-12))
        found = []
        for pool in self._ranked(least)[:JUDGED].tolist():
            rates = self.fill_rates(pool)
            levels = (rates < self._targets[:-1, None] - 1e-12).sum(axis=1)
            served = rates[np.arange(len(levels)), levels] @ self.counts[:-1]
            found.append((pool + levels.sum(), -served, [*levels.tolist(), pool]))
        return min(found)[2]

    def at(self, levels: Sequence[int]) -> list[SiteLevel]:
        rates, pool = (
            self.fill_rates(levels[-1]),
            _within(self._direct if len(self._direct) else self._away),
        )
        found = []
        for index, (curve, level) in enumerate(zip([*rates, pool], levels, strict=True)):
            central, count = index == len(self.sites), self.counts[index]
            found.append(
                SiteLevel(
                    POOL if central else self.sites[index].name,
                    level,
                    float(curve[min(level, len(curve) - 1)]) if count or central else None,
                    float(self._targets[index]) if count or not central else None,
                    count / self._flows.runs,
                )
            )
        return found

    def _ranked(self, least: int) -> Ints:
        """The pool's levels, best first, by the two moments of each base's units on order."""
        chances = np.bincount(self._away) / len(self._away)
        most = max(int(np.searchsorted(chances.cumsum(), 0.9995)) + 1, least)
        pool = np.unique(np.linspace(least, most, RANKED).round().astype(np.int64))
        waiting = (np.arange(len(chances)) - pool[:, None]).clip(0)
        mean = (waiting @ chances)[:, None]
        variance = (waiting**2 @ chances)[:, None] - mean**2
        used = np.flatnonzero(self.counts[:-1])
        share, targets = self.counts[used] / len(self._away), self._targets[used].clip(max=1 - 1e-6)
        moving = self.counts[used] / self._flows.runs / self._flows.days * self._transit[used]
        uneven = max(self._away.var() - self._away.mean(), 0) / max(self._away.mean(), 1e-9) ** 2
        variance = share * (1 - share) * mean + share**2 * variance + moving + uneven * moving**2
        mean = np.maximum(share * mean + moving, 1e-9)
        p = np.minimum(mean / np.maximum(variance, 1e-9), 1 - 1e-6)
        size = mean * p / (1 - p)
        low, high = np.zeros(mean.shape), np.ceil(mean + 12 * np.sqrt(mean / p) + 3)
        while (high - low > 1).any():  # a level of n meets a demand that finds under n on order
            middle = np.ceil((low + high) / 2)
            enough = betainc(size, middle, p) >= targets
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        room = ((betainc(size, high, p) - targets) / (1 - targets)).min(axis=1, initial=1)
        return pool[np.lexsort((-room, pool + high.sum(axis=1)))]


def _within(away: Ints) -> Floats:
    return np.bincount(away + 1).cumsum() / len(away)


def _site_of(
    airline: Ints, sites: Sequence[Site], airlines: Sequence[str], rng: np.random.Generator
) -> Ints:
    bases = [
        [i for i, s in enumerate(sites) if name in s.airlines] or [len(sites)] for name in airlines
    ]
    counts = np.array([len(own) for own in bases])
    pick = rng.integers(counts[airline]) if counts.max() > 1 else 0
    return np.concatenate(bases)[(counts.cumsum() - counts)[airline] + pick]


def served(levels: Sequence[SiteLevel]) -> float:
    """The share of all demands met at once."""
    return sum(s.demands * (s.fill_rate or 0) for s in levels) / sum(s.demands for s in levels)
