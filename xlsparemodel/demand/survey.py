"""A quick first look at one part: what its record says of the things that parts have in common."""

from dataclasses import dataclass

import numpy as np

from xlsparemodel.demand import bursts
from xlsparemodel.demand.by_quarter import hours_flown
from xlsparemodel.demand.level import DRIFT, evidence
from xlsparemodel.demand.months import Months, months_of
from xlsparemodel.exposure.history import History
from xlsparemodel.exposure.stays import FEW
from xlsparemodel.fleet.records import Floats
from xlsparemodel.life import Lives, weibull_grid

BY_AGE = np.array([0, 0.5, 1])  # the weight of the lifetime curve against a plain rate an hour


@dataclass(frozen=True)
class Survey:
    """`shape`, `burst` and `level` are log-likelihoods, each on its own module's grid."""

    mtbur: float | None
    flown: Floats  # by airline and quarter, in its own clock
    months: Months
    hours_each: float
    failures: Floats  # by airline
    expected: Floats  # by airline, from its units' ages
    shape: Floats
    burst: Floats
    level: Floats  # (BY_AGE, drift)

    @property
    def hours(self) -> float:
        return self.flown.sum()


def survey(history: History, ages: Floats, lives: Lives) -> Survey:
    stays, past = history.stays, history.past
    failures = np.bincount(stays.airline[stays.failed], minlength=len(past.airlines)).astype(float)
    shape, power = np.zeros(len(weibull_grid.SHAPES)), 1.0
    if history.has_ages and lives.failures:
        shape = weibull_grid.likelihood(lives)[0]
        weight = weibull_grid.posterior(weibull_grid.PRIOR, shape)
        power = float(np.exp(weight @ np.log(weibull_grid.SHAPES)))
    hours = hours_flown(history, ages)
    aged = hours_flown(history, ages, power) / ages.max(initial=1) ** power
    burst, level = bursts.likelihood(history, stays.failed), np.zeros((len(BY_AGE), len(DRIFT)))
    months = months_of(history, hours)
    observed = months.observed(history, stays.failed) / bursts.size_of(bursts.PRIOR, burst)
    if stays.failed.sum() >= FEW and months.expected(hours.sum(axis=0)).any() and aged.any():
        plain, by_age = (months.expected(_at_own_rates(due, failures)) for due in (hours, aged))
        level = np.array([evidence(observed, plain + w * (by_age - plain)) for w in BY_AGE])
    expected = aged.sum(axis=1) * failures.sum() / max(aged.sum(), 1e-300)
    return Survey(
        history.part.mtbur,
        hours,
        months,
        history.hours_each,
        failures,
        expected,
        shape,
        burst,
        level,
    )


def _at_own_rates(due: Floats, failures: Floats) -> Floats:
    """Each quarter's share. An airline that joins with its own rate is no change of level."""
    due = due * failures.sum() / due.sum()
    by_quarter = (failures + 1) / (due.sum(axis=1) + 1) @ due
    return by_quarter / by_quarter.sum()
