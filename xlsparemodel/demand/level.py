"""A part's removal rate today, relative to its lifetime curve, and where it may go.

The log of the level wanders from quarter to quarter and is drawn back to its long-run mean: an
autoregression. How far it wanders and how soon it returns are not set but weighed, by how well each
choice explains the record. So a steady part uses its whole record and gets a narrow interval, and
a restless one follows its recent quarters.

The total on record gives the long-run mean, and how it fell over the quarters gives the path.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.demand.level_paths import KEPT, STEP, VARIANCE, paths
from xlsparemodel.fleet.records import Floats, Ints
from xlsparemodel.life.weibull_grid import posterior

EVEN = np.full(len(KEPT), 1 / len(KEPT))
JEFFREYS = (0.5, 0.0)  # half a removal, in no time
RAREST = 0.3  # removals a quarter; a rarer part gets the bursts of this one
_LEFT = KEPT ** np.arange(1, 5)[:, None]  # of a departure, in each quarter of the coming year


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
        return float(self.long_run * (self.today**_LEFT @ self.weight).mean())

    def quarters(self, runs: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Each year in turn, as (4, runs). Doubt and luck widen the level, but keep its mean."""
        member = self.weight.cumsum()[:-1].searchsorted(rng.random(runs), "right")
        scale = self.long_run * rng.gamma(self.size, 1 / self.size, runs)
        errors, wandered = rng.standard_normal((runs, 2)), np.zeros(runs)
        step, seasons, left = np.sqrt(STEP), np.array(self.seasons)[:, None], _LEFT
        while True:
            # By quarter and member.
            error = left[..., None] * (self.doubt[:, 0] - self.doubt[:, 1]) + self.doubt[:, 1]
            spread = (error**2).sum(axis=2) + VARIANCE * (1 - left**2)
            centre, log = left * np.log(self.today) - spread / 2, rng.standard_normal((4, runs))
            _wander(KEPT, step, centre, error, member, errors, wandered, log)
            left = left * _LEFT[-1]
            quarters = np.exp(log, out=log)
            quarters *= scale * seasons
            if self.burst:
                quarters *= rng.gamma(1 / self.burst, self.burst, quarters.shape)
            yield quarters


@compiled
def _wander(
    kept: Floats, step: Floats, centre: Floats, error: Floats, member: Ints, errors: Floats,
    wandered: Floats, logs: Floats,
) -> None:  # fmt: skip
    """Turns the normal draws in `logs`, (quarter, run), into the logs of the level."""
    for quarter in range(len(logs)):
        for run in range(len(member)):
            i = np.uint64(member[run])
            wandered[run] = wandered[run] * kept[i] + logs[quarter, run] * step[i]
            doubted = error[quarter, i, 0] * errors[run, 0] + error[quarter, i, 1] * errors[run, 1]
            logs[quarter, run] = centre[quarter, i] + doubted + wandered[run]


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
    weight, mode = posterior(drift, path.evidence), path.mode

    # The total is known apart from the path, so each quarter is measured against the record's mean.
    with_mean, with_last = path.with_mean, path.with_last
    of_mean = (with_mean * path.share).sum(axis=1)
    own = path.variance - 2 * with_mean + of_mean[:, None]
    means = np.exp(mode + own / 2)
    today = means[:, -1] * due.sum() / (means @ due)
    both = of_mean - with_mean[:, -1]
    doubt = np.stack([own[:, -1], both, both, of_mean], axis=1).reshape(-1, 2, 2)

    with_today = with_last - with_mean - with_mean[:, -1:] + of_mean[:, None]
    left = _LEFT.mean(axis=0)[:, None]
    pull = 1 / size + left * with_today + (1 - left) * (of_mean[:, None] - with_mean)
    memory = np.append(np.zeros(first), weight @ np.maximum(pull, 1e-9) * (due > 0))
    a_quarter = long_run * (weight @ today) * expected[expected > 0][-1]
    return Level(
        weight,
        float(long_run),
        float(size),
        today,
        np.linalg.cholesky(doubt + 1e-10 * np.eye(2)),
        memory / memory.sum(),
        (burst - 1) / max(a_quarter, RAREST),
    )
