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

from xlsparemodel.demand.level_paths import KEPT, STEP, VARIANCE, Paths, paths
from xlsparemodel.fleet.records import Floats
from xlsparemodel.life.weibull_grid import posterior

EVEN = np.full(len(KEPT), 1 / len(KEPT))
JEFFREYS = (0.5, 0.0)  # half a removal, in no time
RAREST = 0.3  # removals a quarter; a rarer part gets the bursts of this one
_LEFT = KEPT ** np.arange(1, 5)[:, None]  # of a departure, in each quarter of the coming year
_MEAN_LEFT = _LEFT.mean(axis=0)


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
        errors = rng.standard_normal((runs, 2))
        scale = scale * np.array(self.seasons)[:, None]
        kept, step = KEPT[member], np.sqrt(STEP)[member]
        # Each run's error in the long-run mean stays. Its departure from that mean fades.
        of_mean, of_departure = self.doubt[:, 1], self.doubt[:, 0] - self.doubt[:, 1]
        lasting = np.einsum("ij,ij->i", of_mean.take(member, 0), errors)
        departure = np.einsum("ij,ij->i", of_departure.take(member, 0), errors)
        departure += np.log(self.today)[member]
        left = _LEFT
        while True:
            logs = rng.standard_normal((4, runs)) * step
            for quarter in logs:
                quarter += departure * kept
                departure = quarter
            doubt = left[:, :, None] * of_departure + of_mean
            variance = VARIANCE * (1 - left**2) + (doubt**2).sum(axis=2)
            quarters = scale * np.exp(logs + lasting - (variance / 2).take(member, 1))
            if self.burst:
                quarters *= rng.gamma(1 / self.burst, self.burst, quarters.shape)
            yield quarters
            left = left * _LEFT[-1]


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
    today, doubt, influence = _against_mean(path, due, size)
    memory[first:] = weight @ influence
    a_quarter = long_run * (weight @ today) * expected[expected > 0][-1]
    bursts = (burst - 1) / max(a_quarter, RAREST)
    return Level(weight, float(long_run), float(size), today, doubt, memory / memory.sum(), bursts)


def _against_mean(path: Paths, due: Floats, size: float) -> tuple[Floats, Floats, Floats]:
    """By member: a Level's `today` and `doubt`, and how much each past quarter counts.

    The total is known apart from the path, so each quarter is measured against the record's mean.
    """
    with_mean, with_last, variance = path.covariances()
    of_mean = (with_mean * path.share).sum(axis=1, keepdims=True)
    mean_with_departure = of_mean - with_mean
    both = mean_with_departure[:, -1:]
    variance = variance - 2 * with_mean + of_mean
    levels = np.exp(path.mode + variance / 2)
    today = levels[:, -1] * due.sum() / (levels @ due)

    left = _MEAN_LEFT[:, None]
    pull = left * (with_last - with_mean + both) + (1 - left) * mean_with_departure
    influence = np.maximum(1 / size + pull, 1e-9) * (due > 0)

    # Cholesky's root, written out because the covariance is singular for a record of one quarter.
    doubt = np.zeros((len(KEPT), 2, 2))
    doubt[:, 0, 0] = np.sqrt(variance[:, -1] + 1e-10)
    doubt[:, 1, 0] = both[:, 0] / doubt[:, 0, 0]
    doubt[:, 1, 1] = np.sqrt(np.maximum(of_mean[:, 0] + 1e-10 - doubt[:, 1, 0] ** 2, 0))
    return today, doubt, influence
