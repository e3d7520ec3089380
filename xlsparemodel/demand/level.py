"""A part's removal rate today, relative to its lifetime curve, and where it may go.

The log of the level wanders from quarter to quarter and is drawn back to its long-run mean: an
autoregression. How far it wanders and how soon it returns are not set but weighed, by how well each
choice explains the record. So a steady part uses its whole record and gets a narrow interval, and
a restless one follows its recent quarters.

The total on record gives the long-run mean, and how it fell over the quarters gives the path.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.demand.level_paths import KEPT, STEP, VARIANCE, Paths, paths
from xlsparemodel.fleet.records import Floats, Ints
from xlsparemodel.life.weibull_grid import posterior

EVEN = np.full(len(KEPT), 1 / len(KEPT))
JEFFREYS = (0.5, 0.0)  # half a removal, in no time
RAREST = 0.3  # removals a quarter; a rarer part gets the bursts of this one
_LEFT = KEPT ** np.arange(1, 5)[:, None]  # of a departure, in each quarter of the coming year
_MEAN_LEFT = _LEFT.mean(axis=0)
_WALK = KEPT, np.sqrt(STEP), VARIANCE


@dataclass(frozen=True)
class Level:
    """A mixture, with one member for each choice of drift and half-life."""

    weight: Floats
    long_run: float
    size: float  # the gamma shape of the doubt about it
    today: Floats  # by member: the mean in the last quarter, over the long-run mean
    doubt: Floats  # (member, 2, 2): times two normal draws, errors in the logs of both
    memory: Floats  # how much each past quarter counts, summing to 1
    burst: float = 0.0  # the variance that bursts add to one quarter's level
    seasons: tuple[float, ...] = (1, 1, 1, 1)  # of the four quarters to come

    @cached_property
    def mean(self) -> float:
        """Over the coming year."""
        return self.long_run * sum((self.today**_LEFT @ self.weight).tolist()) / 4

    def quarters(self, runs: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Each year in turn, as (4, runs). Doubt and luck widen the level, but keep its mean."""
        member = self.weight.cumsum()[:-1].searchsorted(rng.random(runs), "right")
        scale = self.long_run * rng.gamma(self.size, 1 / self.size, runs)
        errors, wandered = rng.standard_normal((runs, 2)), np.zeros(runs)
        scale, left = scale * np.array(self.seasons)[:, None], np.ones(len(KEPT))
        logs, room = np.log(self.today), np.empty((len(KEPT), 3))
        while True:
            log = rng.standard_normal((4, runs))
            _wander(_WALK, logs, self.doubt, left, member, errors, wandered, log, room)
            quarters = np.exp(log, out=log)
            quarters *= scale
            if self.burst:
                quarters *= rng.gamma(1 / self.burst, self.burst, quarters.shape)
            yield quarters


@compiled
def _wander(
    walk: tuple[Floats, Floats, Floats], today: Floats, doubt: Floats, left: Floats, member: Ints,
    errors: Floats, wandered: Floats, logs: Floats, room: Floats,
) -> None:  # fmt: skip
    """Turns the normal draws in `logs`, (quarter, run), into the logs of the level.

    `today` is as logs too, and `left` is how much of it remains.
    """
    kept, step, variance = walk
    for row in range(len(logs)):
        quarter = logs[row]
        for i in range(len(kept)):
            left[i] *= kept[i]
            spread = variance[i] * (1 - left[i] ** 2)
            for k in range(2):
                room[i, k] = left[i] * (doubt[i, 0, k] - doubt[i, 1, k]) + doubt[i, 1, k]
                spread += room[i, k] ** 2
            room[i, 2] = left[i] * today[i] - spread / 2
        for run in range(len(member)):
            own = np.uint64(member[run])
            wandered[run] = wandered[run] * kept[own] + quarter[run] * step[own]
            doubted = room[own, 0] * errors[run, 0] + room[own, 1] * errors[run, 1]
            quarter[run] = room[own, 2] + doubted + wandered[run]


def follow(
    observed: Floats,
    expected: Floats,
    prior: tuple[float, float] = JEFFREYS,
    drift: Floats = EVEN,
    burst: float = 1.0,
) -> Level:
    """From quarterly counts, oldest first, and those expected at level 1.

    `prior` is the long-run mean's gamma shape and rate, and `drift` the members' weights before
    this record. Removals come `burst` at a time, so each is only so much of a piece of evidence.
    """
    first = int(np.argmax(expected > 0))
    seen, due = observed[first:] / burst, expected[first:] / burst
    size = observed.sum() / burst + prior[0]
    long_run = size / (due.sum() + prior[1])
    path = paths(seen, due)
    weight, memory = posterior(drift, path.evidence), np.zeros(len(expected))
    today, doubt = np.empty(len(KEPT)), np.zeros((len(KEPT), 2, 2))
    _against_mean(path, due, weight, _MEAN_LEFT, size, today, doubt, memory[first:])
    a_quarter = long_run * (weight @ today) * expected[expected > 0][-1]
    bursts = (burst - 1) / max(a_quarter, RAREST)
    return Level(weight, float(long_run), float(size), today, doubt, memory / memory.sum(), bursts)


@compiled
def _against_mean(
    path: Paths, due: Floats, weight: Floats, left: Floats, size: float,
    today: Floats, doubt: Floats, memory: Floats,
) -> None:  # fmt: skip
    """Fills in the last three.

    The total is known apart from the path, so each quarter is measured against the record's mean.
    """
    for member in range(len(weight)):
        with_mean = path.with_mean[member]
        of_mean = own = level = total = on_path = 0.0
        for i in range(len(due)):
            of_mean += with_mean[i] * path.share[member, i]
        both = of_mean - with_mean[-1]
        for i in range(len(due)):
            own = path.variance[member, i] - 2 * with_mean[i] + of_mean
            level = math.exp(path.mode[member, i] + own / 2)
            total, on_path = total + due[i], on_path + due[i] * level
            with_today = path.with_last[member, i] - with_mean[i] + both
            pull = left[member] * with_today + (1 - left[member]) * (of_mean - with_mean[i])
            memory[i] += weight[member] * max(1 / size + pull, 1e-9) * (due[i] > 0)
        # `own` and `level` are now the last quarter's. This is Cholesky's root of the covariance.
        today[member], root = level * total / on_path, math.sqrt(own + 1e-10)
        doubt[member, 0, 0], doubt[member, 1, 0] = root, both / root
        doubt[member, 1, 1] = math.sqrt(max(of_mean + 1e-10 - (both / root) ** 2, 0.0))
