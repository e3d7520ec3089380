"""The k-sample log-rank test: do groups of units wear alike?"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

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

    expected, covariance = _hypergeometric(at_risk(lives, ages, group, len(labels)), failures)
    variances, axes = np.linalg.eigh(covariance)
    varies = variances > 1e-11 * lives.failures
    statistic = float((((observed - expected) @ axes[:, varies]) ** 2 / variances[varies]).sum())
    degrees = int(varies.sum())
    p_value = float(chdtrc(degrees, statistic)) if degrees else 1.0
    return LogRank(statistic, degrees, p_value, observed, expected)


def _hypergeometric(by_group: Array, failures: Array) -> tuple[Array, Array]:
    """The mean and covariance of the groups' failures, which allow for tied failures.

    `by_group` are the units at risk: (group, age).
    """
    units = by_group.sum(axis=0)
    shares = by_group / np.where(units == 0, 1, units)
    several = units > 1 + 1e-9  # fractions can add up to just over 1
    spread = several * failures * np.maximum(units - failures, 0) / np.where(several, units - 1, 1)
    return shares @ failures, np.diag(shares @ spread) - (shares * spread) @ shares.T
