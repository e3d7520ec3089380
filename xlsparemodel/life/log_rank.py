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

    by_group = at_risk(lives, ages, group, len(labels))
    units = by_group.sum(axis=0)
    share = by_group / np.where(units > 0, units, 1.0)
    expected = (share * failures).sum(axis=1)
    # The hypergeometric variance, which allows for tied failures.
    others = np.where(units > 1 + 1e-9, units - 1, np.inf)  # fractions can add up to just over 1
    spread = failures * np.maximum(units - failures, 0) / others
    weighted = share * spread
    covariance = np.diag(weighted.sum(axis=1)) - np.einsum("it,jt->ij", weighted, share)

    variances, directions = np.linalg.eigh(covariance)
    informative = variances > 1e-11 * failures.sum()
    degrees = int(informative.sum())
    if degrees == 0:
        return LogRank(0.0, 0, 1.0, observed, expected)
    gaps = (observed - expected) @ directions[:, informative]
    statistic = float((gaps**2 / variances[informative]).sum())
    return LogRank(statistic, degrees, float(chdtrc(degrees, statistic)), observed, expected)
