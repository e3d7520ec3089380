"""The k-sample log-rank test: do groups of units wear alike?"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from xlsparemodel.common.compiled import compiled

from .lives import Array, Lives, at_risk


@dataclass(frozen=True, eq=False)
class LogRank:
    """`observed` and `expected` failures follow the sorted distinct group labels."""

    statistic: float
    degrees: int
    p_value: float
    observed: Array
    expected: Array


def logrank(lives: Lives, groups: ArrayLike) -> LogRank:
    """Compare the groups, given as one label for each life.

    A group never at risk beside another at a failure adds no degree of freedom. With nothing
    to compare, the statistic is 0 and the p-value 1.
    """
    if np.shape(groups) != (len(lives),):
        raise ValueError(f"groups must hold {len(lives)} labels, one for each life")
    labels = np.unique(np.asarray(groups))
    group = labels.searchsorted(np.asarray(groups))
    observed = np.bincount(group, lives.count * lives.failed, len(labels)).astype(float)
    ages, failures = lives.failure_ages
    if len(labels) < 2 or len(ages) == 0:
        return LogRank(0.0, 0, 1.0, observed, observed.copy())

    by_group, size = at_risk(lives, ages, group, len(labels)), len(labels)
    expected, covariance = np.zeros(size), np.zeros((size, size))
    _expect(by_group, failures, expected, covariance)
    statistic, degrees = _weigh(observed - expected, covariance, 1e-11 * lives.failures)
    p_value = float(chdtrc(degrees, statistic)) if degrees else 1.0
    return LogRank(statistic, degrees, p_value, observed, expected)


@compiled
def _expect(by_group: Array, failures: Array, expected: Array, covariance: Array) -> None:
    """The hypergeometric mean and covariance, which allow for tied failures."""
    for age in range(len(failures)):
        units, failed = 0.0, failures[age]
        for one in range(len(expected)):
            units += by_group[one, age]
        # Fractions can add up to just over 1.
        spread = failed * max(units - failed, 0.0) / (units - 1) if units > 1 + 1e-9 else 0.0
        for one in range(len(expected) if units else 0):
            share = by_group[one, age] / units
            expected[one] += share * failed
            for other in range(len(expected)):
                covariance[one, other] += (
                    spread * share * ((one == other) - by_group[other, age] / units)
                )


@compiled
def _weigh(gaps: Array, covariance: Array, least: float) -> tuple[float, int]:
    """The statistic and its degrees: each group's gap given those before, if it can still vary."""
    statistic, degrees = 0.0, 0
    for one in range(len(gaps)):
        variance = covariance[one, one]
        if variance > least:
            statistic, degrees = statistic + gaps[one] ** 2 / variance, degrees + 1
            for other in range(one + 1, len(gaps)):
                slope = covariance[other, one] / variance
                gaps[other] -= slope * gaps[one]
                for third in range(one + 1, len(gaps)):
                    covariance[other, third] -= slope * covariance[one, third]
    return statistic, degrees
