"""How many of a part's units are away on a given day: in the shop, scrapped or used up.

At a known rate the count is Poisson with mean rate x days away, whatever the TAT's scatter (Palm's
theorem). Bursts, issues of several units, life limits and units that come back with no demand each
add a factor to its generating function, and one inverse FFT gives the exact distribution.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import gammainc, gammaincinv, log_ndtr, ndtr

from xlsparemodel.fleet.calendar import DAYS_PER_MONTH
from xlsparemodel.fleet.records import Floats, Ints
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.forecast.rates import EDGES, MONTHS, WEIGHTS, Rates


class Means(NamedTuple):
    """Counts on each day, by (day, stratum)."""

    random: Floats  # demands whose unit has not been made good
    in_repair: Floats  # of those, the ones in the shop
    gained: Floats  # units back from the shop that no demand had drawn
    expired: Floats  # by day alone


@dataclass(frozen=True)
class Grid:
    """The counts of units that a distribution is worked out for."""

    first: int  # in steps; below 0 where units are gained
    size: int
    step: int = 1  # units; more than one for an expendable that goes by the thousand

    @property
    def units(self) -> Ints:
        return (self.first + np.arange(self.size)) * self.step

    @cached_property
    def z(self) -> np.ndarray:
        """Where the generating function is evaluated."""
        return np.exp(-2j * np.pi * np.arange(self.size // 2 + 1) / self.size)

    def chances(self, generating: np.ndarray) -> Floats:
        return irfft(generating * self.z**-self.first, self.size).clip(0)


@dataclass(frozen=True)
class Away:
    rates: Rates
    terms: Terms
    from_today: bool  # start with today's units in repair, and not with the usual number

    def means(self, days: Floats) -> Means:
        rates, terms, scrap = self.rates, self.terms, self.terms.scrap_rate
        months = min(int(days.max() / DAYS_PER_MONTH) + 1, MONTHS)
        since = (days[:, None] - np.arange(months + 1) * DAYS_PER_MONTH).clip(0)
        # For each month's removals: the share that has come by each day, and is in the shop then.
        come, in_shop = (-np.diff(x) / DAYS_PER_MONTH for x in (since, _days_in_shop(terms, since)))
        doubt = rates.doubt_in(np.arange(months))
        looped, one_way, returned = (
            flow[:months, None] * doubt for flow in (rates.looped, rates.one_way, rates.returned)
        )
        in_repair = in_shop @ looped
        lost = scrap * (come - in_shop) @ looped + come @ one_way
        if not self.from_today:
            daily = (looped[0] + returned[0]) / DAYS_PER_MONTH
            done = _days_in_shop(terms, days)[:, None]
            in_repair = in_repair + (terms.tat_days - done) * daily
            lost = lost + scrap * done * daily
        gained = (1 - scrap) * (come - in_shop) @ returned
        return Means(in_repair + lost, in_repair, gained, come @ rates.expired[:months])

    def mean_units(self, days: Floats) -> Floats:
        means, sizes = self.means(days), self._sizes @ WEIGHTS
        units = (means.random * sizes - means.gained) @ WEIGHTS * self.rates.in_use
        return units + means.expired + self._still_out(days).sum(axis=1)

    def grid(self, means: Means, most: int, more: int = 0) -> Grid:
        """Wide enough for these counts and `more` units. An expendable's has `most` steps."""
        random, gained, sizes = means.random.max(axis=0), means.gained.max(), self._sizes
        variance = random * (sizes**2 @ WEIGHTS) * self.rates.burst
        top = (random * (sizes @ WEIGHTS) + 6 * np.sqrt(variance) + 2 * sizes.max(axis=1)).max()
        top += 6 * self.rates.burst + means.expired.max() + more
        top += self.terms.in_repair * self.from_today
        step = math.ceil(top / most) if self.rates.issues else 1
        below = math.ceil(gained + 6 * math.sqrt(gained) + 3) if gained else 0
        return Grid(-below, next_fast_len(below + math.ceil(top / step) + 2, True), step)

    def generating(self, days: Floats, means: Means, grid: Grid, seen: bool) -> np.ndarray:
        """By (day, stratum, z). `seen` is for the count that a demand finds ahead of itself."""
        z, random, extra = grid.z, means.random[..., None], self.rates.burst - 1
        if issues := self.rates.issues:
            chance = issues.chance[:, None]
            slots = (random / chance - 0.5 * seen).clip(0)  # half of its own slot is before it
            change = chance * (rfft(self._size_chances(grid)) - 1)
            return np.exp(slots // 1 * np.log(1 + change + 1e-300)) * (1 + slots % 1 * change)
        log = random * (-np.log(1 - extra * (z - 1)) / extra if extra > 1e-6 else z - 1)
        if means.gained.any():
            log = log + means.gained[..., None] * (1 / z - 1)
        # A demand at a life limit is not ahead of itself, which on average is half a unit.
        month = (days / DAYS_PER_MONTH).astype(np.int64).clip(max=MONTHS - 1)
        itself = self.rates.expired[month] / np.maximum(self.rates.demands[month], 1e-300) / 2
        expired = (means.expired - itself * seen).clip(0)[:, None]
        known = z ** (expired // 1) * (1 + expired % 1 * (z - 1)) if expired.any() else 1
        if (out := self._still_out(days)).size:
            known = known * rfft(_poisson_binomial(out), grid.size)
        return np.exp(log) * (known[:, None] if isinstance(known, np.ndarray) else 1)

    def own_need(self, grid: Grid) -> Floats:
        """By (stratum, steps from 0): the share of a demand that so many on hand would meet."""
        steps = np.arange(grid.size)
        if self.rates.issues:
            return WEIGHTS @ np.minimum(steps * grid.step / self._sizes[..., None], 1)
        ahead = (self.rates.burst - 1) / 2  # the mean number before it in its own burst
        return np.tile(1 - (ahead / (1 + ahead)) ** steps, (len(self._sizes), 1))

    def met(self, days: Floats, means: Means, grid: Grid) -> np.ndarray:
        """The generating function of the level that would meet a demand on each day."""
        own = rfft(np.diff(self.own_need(grid), prepend=0))
        return self.generating(days, means, grid, seen=True) * own

    def lumpiness(self, grid: Grid) -> Floats:
        """By stratum, the variance of the steps drawn over their mean."""
        sizes = self._sizes / grid.step
        return np.maximum(sizes**2 @ WEIGHTS / (sizes @ WEIGHTS), 1) * self.rates.burst

    @cached_property
    def _sizes(self) -> Floats:
        """A demand's units, by (stratum of the rate, stratum of the size). They are 1 + gamma."""
        if not (issues := self.rates.issues):
            return np.ones((self.rates.doubt.shape[1], len(WEIGHTS)))
        shape = 1 / issues.scatter
        above = np.diff(gammainc(shape + 1, gammaincinv(shape, EDGES))) / WEIGHTS
        return 1 + (issues.mean[:, None] - 1) * above

    def _size_chances(self, grid: Grid) -> Floats:
        """Each size is shared between the steps on either side, which keeps its mean."""
        apart = abs(self._sizes[..., None] / grid.step - np.arange(grid.size))
        return WEIGHTS @ (1 - apart).clip(0)

    def _still_out(self, days: Floats) -> Floats:
        """By (day, unit in repair today), the chance that it is not back, or was scrapped."""
        terms = self.terms
        if not (self.from_today and terms.in_repair):
            return np.zeros((len(days), 0))
        undated = terms.in_repair - len(terms.due_in) - len(terms.away_for)
        due = np.append(terms.due_in, (np.arange(undated) + 0.5) / max(undated, 1) * terms.tat_days)
        out = np.hstack([days[:, None] < due, _stays_longer(terms, np.array(terms.away_for), days)])
        return out + (1 - out) * terms.scrap_rate * (days[:, None] > 0)


def _days_in_shop(terms: Terms, since: Floats) -> Floats:
    """The mean of the TAT, cut off at so many days. It is log-normal."""
    if not (spread := terms.tat_spread) or not terms.tat_days:
        return np.minimum(since, terms.tat_days)
    z = np.log(np.maximum(since, 1e-9) / terms.tat_days) / spread
    return terms.tat_days * ndtr(z - spread / 2) + since * ndtr(-z - spread / 2)


def _stays_longer(terms: Terms, away_for: Floats, days: Floats) -> Floats:
    tat, spread = terms.tat_days, terms.tat_spread
    if not spread or not tat:  # one that is late is not taken to come today
        return (days[:, None] < np.where(away_for < tat, tat - away_for, tat)).astype(float)

    def log_survival(age: Floats) -> Floats:
        return log_ndtr(-np.log(np.maximum(age, 1e-9) / tat) / spread - spread / 2)

    return np.exp(log_survival(away_for + days[:, None]) - log_survival(away_for))


def _poisson_binomial(chances: Floats) -> Floats:
    """For each row, the distribution of how many of these independent things happen."""
    counts = np.zeros((len(chances), chances.shape[1] + 1))
    counts[:, 0] = 1
    for chance in chances.T[..., None]:
        moved = counts * chance
        counts -= moved
        counts[:, 1:] += moved[:, :-1]
    return counts


def by_day(monthly: Floats, days: Floats) -> Floats:
    """The running total of a monthly count, at these days."""
    return np.interp(days / DAYS_PER_MONTH, np.arange(MONTHS + 1), np.append(0, monthly.cumsum()))
