"""A part's removal rate today, relative to what is expected of it, and where that may go.

The level wanders from month to month. It may soon return to its long-run mean, or stay where it
goes, or carry on for a while in a damped trend. How far it wanders and in which way are not set but
weighed, by how well each choice would have forecast the record month by month. So a steady part
uses its whole record and gets a narrow interval, and a restless one follows its recent months.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np
from scipy.special import ndtr

from xlsparemodel.fleet.records import Floats
from xlsparemodel.life.weibull_grid import posterior

JEFFREYS = (0.5, 0.0)  # half a removal, in no time
RAREST = 0.3  # removals a quarter; a rarer part gets the bursts of this one
WILDEST = 3.0  # standard deviations; no run's level is further out
# Each member has the standard deviation of a year's change, and the years in which half of a
# departure fades, and half of a trend. The last kind owes half of its change to its trend.
_SIZES, _KINDS = np.geomspace(0.025, 0.5, 6), [(0.5, 0), (2, 0), (np.inf, 0), (np.inf, 0.5)]
DRIFT, (HALF_LIFE, TREND_LIFE) = np.tile(_SIZES, len(_KINDS)), np.repeat(_KINDS, len(_SIZES), 0).T
EVEN = np.full(len(DRIFT), 1 / len(DRIFT))


def _members() -> tuple[Floats, Floats]:
    """Their monthly dynamics (see `run_filter`), and their covariance at the start."""
    kept, damped = 0.5 ** (1 / 12 / HALF_LIFE), 0.5 ** (1 / 12 / np.maximum(TREND_LIFE, 1e-9))
    # What a year changes: for a departure that adds a variance of 1 a month, and for a trend of 1.
    months = np.arange(12)
    wanders = (kept[:, None] ** (2 * months)).sum(axis=1)
    usual = np.where(kept < 1, 1 / np.maximum(1 - kept**2, 1e-9), 0)
    wanders += (1 - kept**12) ** 2 * usual
    trends = (damped[:, None, None] ** abs(months[:, None] - months)).sum(axis=(1, 2))
    by_trend = (TREND_LIFE > 0) / 2
    step, trend = DRIFT**2 * (1 - by_trend) / wanders, DRIFT**2 * by_trend / trends
    start = np.array([0 * step, step * usual, trend]).T[..., None] * np.eye(3)
    return np.column_stack([kept, damped, step, trend * (1 - damped**2)]), start


_DYNAMICS, _START = _members()


def _over(months: int) -> tuple[Floats, Floats]:
    """What so many months make of each member's state, and the covariance that they add."""
    month, noise = np.tile(np.eye(3), (2, len(DRIFT), 1, 1))
    month[:, 1, 1], month[:, 2, 2], noise[:, 1, 1], noise[:, 2, 2] = _DYNAMICS.T
    month[:, 1, 2], noise[:, 0, 0] = 1, 0
    moved, added = month, noise
    for _ in range(months - 1):
        moved, added = month @ moved, month @ added @ month.mT + noise
    return moved, added


# From the middle of the last month to that of the first quarter, and from quarter to quarter.
_FIRST, _QUARTER = _over(2), _over(3)
_QUARTER_ROOT = np.linalg.cholesky(_QUARTER[1] + 1e-14 * np.eye(3))


@dataclass(frozen=True)
class Level:
    """A mixture, with one member for each way of wandering."""

    weight: Floats
    state: Floats  # (member, 3), as in `run_filter`
    doubt: Floats  # its covariance
    factor: float = 1.0
    burst: float = 0.0  # the variance that bursts add to one quarter's level
    seasons: tuple[float, ...] = (1, 1, 1, 1)  # of the four quarters to come
    years: tuple[float, ...] = (1,)  # a factor for each year to come; the last holds on

    @property
    def today(self) -> float:
        return self.factor * float(self.weight @ np.exp(self.state[:, :2].sum(axis=1)))

    @property
    def rests_on(self) -> float:
        """The removals that would give a steady level the same doubt."""
        return 1 / float(self.weight @ self.doubt[:, :2, :2].sum(axis=(1, 2)))

    @cached_property
    def mean(self) -> float:
        """Over the coming year."""
        return (
            self.factor * sum(float(self.weight @ m) for m, _ in islice(self._marginals(), 4)) / 4
        )

    def quarters(self, runs: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Each year in turn, as (4, runs). Doubt and luck widen the level, but keep its mean."""
        member = self.weight.cumsum()[:-1].searchsorted(rng.random(runs), "right")
        moved, added = _FIRST
        root = np.linalg.cholesky(moved @ self.doubt @ moved.mT + added + 1e-12 * np.eye(3))
        lasting, departure, trend = np.einsum(
            "rij,jr->ir", root[member], rng.standard_normal((3, runs))
        )
        kept, carried, damped = _QUARTER[0][:, (1, 1, 2), (1, 2, 2)][member].T
        step, shared, own = _QUARTER_ROOT[:, (1, 2, 2), (1, 1, 2)][member].T
        marginals, year = self._marginals(), 0
        while True:
            errors = np.empty((4, runs))
            for quarter, (one, two) in zip(errors, rng.standard_normal((4, 2, runs)), strict=True):
                quarter[:] = lasting + departure
                departure = kept * departure + carried * trend + step * one
                trend = damped * trend + shared * one + own * two
            mean, variance = np.array([next(marginals) for _ in range(4)]).swapaxes(0, 1)
            levels = _tamed(errors / np.sqrt(variance)[:, member], variance, member)
            mean *= self.factor * self.years[min(year, len(self.years) - 1)]
            levels *= (mean * np.array(self.seasons)[:, None])[:, member]
            if self.burst:
                levels *= rng.gamma(1 / self.burst, self.burst, levels.shape)
            yield levels
            year += 1

    def _marginals(self) -> Iterator[tuple[Floats, Floats]]:
        """For each quarter in turn, each member's mean and the variance of its log."""
        state, doubt, (moved, added) = self.state[..., None], self.doubt, _FIRST
        while True:
            state, doubt = moved @ state, moved @ doubt @ moved.mT + added
            yield np.exp(state[:, 0, 0] + state[:, 1, 0]), doubt[:, :2, :2].sum(axis=(1, 2)) + 1e-12
            moved, added = _QUARTER


def _tamed(z: Floats, variance: Floats, member: np.ndarray) -> Floats:
    """Normal draws as levels with mean 1 and this variance: log-normal, with the tails cut off.

    The doubt is never more than that of half a removal on record.
    """
    spread = np.sqrt(np.log1p(np.minimum(variance, 1 / JEFFREYS[0])))
    mean = np.exp(spread**2 / 2) * (ndtr(WILDEST - spread) - ndtr(-WILDEST - spread))
    mean += 2 * np.cosh(WILDEST * spread) * ndtr(-WILDEST)
    return np.exp(spread[:, member] * z.clip(-WILDEST, WILDEST)) / mean[:, member]


def evidence(observed: Floats, expected: Floats) -> Floats:
    """For each member, the log of the chance that it gave these months' counts."""
    return _filter(observed, expected, JEFFREYS)[2]


def follow(
    observed: Floats,
    expected: Floats,
    prior: tuple[float, float] = JEFFREYS,
    drift: Floats = EVEN,
    burst: float = 1.0,
) -> Level:
    """From monthly counts, oldest first, and those expected at level 1.

    `prior` is the long-run mean's gamma shape and rate, and `drift` the members' weights before
    this record. Removals come `burst` at a time, so each is only so much of a piece of evidence.
    """
    state, doubt, log_chance = _filter(observed / burst, expected / burst, prior)
    weight = posterior(drift, log_chance)
    level = Level(weight, state, doubt)
    a_quarter = level.today * expected[expected > 0][-3:].mean() * 3
    return replace(level, burst=(burst - 1) / max(a_quarter, RAREST))


def _filter(observed: Floats, expected: Floats, prior: tuple[float, float]) -> tuple[Floats, ...]:
    from xlsparemodel.demand.level_filter import run_filter  # numba takes half a second to load

    first = int(np.argmax(expected > 0))
    (shape, rate), seen, due = prior, observed[expected > 0].sum(), expected.sum()
    # It starts from the record's own mean: a start far off would be taken for a first departure.
    usual = (seen + shape) / (due + rate)
    state, doubt, log_chance = np.zeros((len(DRIFT), 3)), _START.copy(), np.zeros(len(DRIFT))
    state[:, 0], doubt[:, 0, 0] = np.log(usual), 1 / shape
    run_filter(observed[first:] * 1.0, expected[first:] * 1.0, _DYNAMICS, state, doubt, log_chance)
    state[:, 0] += np.log((due + shape / usual) / (due + rate))  # as from the prior itself
    return state, doubt, log_chance
