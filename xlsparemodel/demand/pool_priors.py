"""What a part should expect before its own record is read, learned from the pool's other parts."""

import zlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import gammaln, logsumexp

from xlsparemodel.demand import bursts, level
from xlsparemodel.demand.hazard_ratios import airlines_size
from xlsparemodel.demand.survey import BY_AGE, Survey, survey
from xlsparemodel.exposure.family_pool import FamilyPool
from xlsparemodel.exposure.history import history_of
from xlsparemodel.fleet.records import Fleet, Floats
from xlsparemodel.life import weibull_grid
from xlsparemodel.life.weibull_grid import posterior

MOST_PARTS = 200  # are surveyed; more would say little more
ENOUGH = 10  # parts, before the pool speaks for one that has next to no record of its own
DEFAULT_WORTH = 4.0  # parts
MTBUR_WORTH = 2.0  # removals: by default the maker's figure is trusted to a factor of about 3
PART_SPREAD = 0.3  # of an airline's ratio from part to part, so that no one part speaks for it
# What is learned is rounded to these steps of its log, which are well inside its own error. So a
# few new rows of one part seldom change it, and the other parts' results can be kept.
WEIGHT_STEP, RATIO_STEP = 0.25, 0.02

Gamma = tuple[float, float]  # so many failures, in so many hours or MTBURs


@dataclass(frozen=True)
class Priors:
    """For one part. The defaults are those of a part that is alone in its pool."""

    drift: Floats = field(default_factory=lambda: level.EVEN)
    by_age: Floats = field(default_factory=lambda: np.full(len(BY_AGE), 1 / len(BY_AGE)))
    burst: Floats = field(default_factory=lambda: bursts.PRIOR)
    shape: Floats | None = None
    rate: Gamma | None = None
    mtbur: Gamma = (MTBUR_WORTH, MTBUR_WORTH)
    airlines: Floats | None = None  # hazard ratios


class PoolPriors:
    def __init__(self, surveys: dict[str, Survey]) -> None:
        self._row = {part: row for row, part in enumerate(surveys)}
        every, usual = list(surveys.values()), Priors()
        levels = np.array([one.level for one in every])
        self._drift = _Weights(usual.drift, logsumexp(levels, axis=1))
        self._by_age = _Weights(usual.by_age, logsumexp(levels, axis=2, b=self._drift.usual))
        self._burst = _Weights(usual.burst, np.array([one.burst for one in every]))
        self._shape = _Weights(weibull_grid.PRIOR, np.array([one.shape for one in every]))
        self._shapes_known = sum(one.shape.any() for one in every) >= ENOUGH

        failures = np.array([one.failures.sum() for one in every])
        hours = np.array([one.hours for one in every])
        mtburs = hours / np.array([one.mtbur or np.inf for one in every])
        self._rate = fit_gamma(
            failures, hours * [one.hours_each for one in every], level.JEFFREYS[0]
        )
        self._mtbur = fit_gamma(failures, mtburs, MTBUR_WORTH) or usual.mtbur

        seen, due = np.array([(one.failures, one.expected) for one in every]).transpose(1, 0, 2)
        self._airlines = np.array([seen, due]) / (1 + due * PART_SPREAD**2)

    def of(self, part: str) -> Priors:
        """A part's own record is left out of the weights, since it is read again after them."""
        row = self._row.get(part)
        return self._common if row is None else self._without(row)

    @cached_property
    def _common(self) -> Priors:
        return self._without(-1)

    def _without(self, row: int) -> Priors:
        seen, due = self._airlines[:, np.arange(len(self._row)) != row].sum(axis=1)
        size = airlines_size(seen, due) if len(self._row) >= ENOUGH else None
        return Priors(
            self._drift.without[row],
            self._by_age.without[row],
            self._burst.without[row],
            self._shape.without[row] if self._shapes_known else None,
            self._rate,
            self._mtbur,
            _rounded((seen + size) / (due + size), RATIO_STEP) if size else None,
        )


def surveyed_parts(fleet: Fleet) -> list[str]:
    """Chosen by a hash of the name, so that the choice favours no kind of part."""
    parts = fleet.parts.keys() - fleet.expendables
    return sorted(parts, key=lambda name: (zlib.crc32(ascii(name).encode()), name))[:MOST_PARTS]


def survey_part(family: FamilyPool, part: str) -> Survey:
    history = history_of(family, part)
    return survey(history, history.ages(), history.stays.lives())


class _Weights:
    """How common each point of a grid is among the parts, by expectation-maximisation."""

    def __init__(self, default: Floats, log_likelihoods: Floats) -> None:
        speaks = np.ptp(log_likelihoods, axis=1) > 1e-9
        chances, self.usual = posterior(np.ones(1), log_likelihoods[speaks]), default
        for _ in range(30):
            cast = _shares(self.usual * chances)
            self.usual = _shares(DEFAULT_WORTH * default + cast.sum(axis=0))
        votes = np.zeros((len(speaks) + 1, len(default)))
        votes[:-1][speaks] = cast
        others = _shares(DEFAULT_WORTH * default + np.maximum(votes.sum(axis=0) - votes, 0))
        # For each part, without its own vote. The last row has them all.
        self.without = _shares(default * _rounded(others / default, WEIGHT_STEP))


def _shares(values: Floats) -> Floats:
    return values / values.sum(axis=-1, keepdims=True)


def _rounded(values: Any, step: float) -> Any:
    return np.exp(np.round(np.log(values) / step) * step)


def fit_gamma(failures: Floats, exposure: Floats, usual_shape: float) -> Gamma | None:
    """The distribution of the parts' rates, by maximum likelihood. None if too few have flown."""
    failures, exposure = failures[exposure > 0], exposure[exposure > 0]
    if len(failures) < ENOUGH or not failures.any():
        return None
    apart = np.linspace(-2.5, 2.5, 21)[:, None, None]
    shape = usual_shape * np.exp(apart)
    middle = _rounded((failures.sum() + 0.5) / exposure.sum(), 0.1)
    mean = middle * np.exp(np.linspace(-3, 3, 61))[:, None]
    rate = shape / mean
    log = gammaln(failures + shape) - gammaln(shape) + shape * np.log(rate)
    log = (log - (failures + shape) * np.log(rate + exposure)).sum(axis=2) - apart[..., 0] ** 2 / 2
    best = np.unravel_index(log.argmax(), log.shape)
    return float(shape[best[0], 0, 0]), float(rate[best][0])
