"""Median ranks, and the Weibull as a straight line through them."""

from dataclasses import dataclass

import numpy as np

from .fitted import NoEstimate
from .fitting import informative
from .lives import Array, Lives, at_risk
from .weibull_curve import WeibullCurve

MOST_RANKED = 1_000_000
# An unwatched span of this share of the age hides about that share of the hazard so far.
SLIGHT_GAP = 0.05


@dataclass(frozen=True)
class RankFit:
    """Least squares of y = log(-log(1 - share)) and x = log(hours), one point for each failure."""

    hours: Array
    share: Array
    on_y: WeibullCurve
    on_x: WeibullCurve
    r_squared: float


def median_ranks(lives: Lives) -> tuple[Array, Array]:
    """Each failure's age, ascending, and the share failed by then: (rank - 0.3) / (n + 0.4).

    Johnson's adjusted rank is (n + 1) * (1 - product of k / (k + 1)), where k units were at risk
    at each failure so far. Counting k from the entry ages extends it to late entry. Tied failures
    take successive ranks, and come before suspensions at their age. `risk` is ignored.
    """
    lives = informative(lives)
    ages, failures = lives.failure_ages
    if (failures % 1).any() or failures.sum() > MOST_RANKED:
        raise NoEstimate(f"Ranks need a whole number of failures, at most {MOST_RANKED:,}.")
    _refuse_gaps(lives, ages)
    ties = failures.astype(int)
    earlier_ties = np.arange(ties.sum()) - np.repeat(np.cumsum(ties) - ties, ties)
    units = np.repeat(np.maximum(at_risk(lives, ages)[0], ties), ties) - earlier_ties
    n = lives.count.sum()
    hazard = np.cumsum(np.log1p(1 / units))
    rank = (n + 1) * -np.expm1(-hazard)
    # Late entry can carry a rank past n, where the formula would pass 1. From there the share
    # still unfailed shrinks in step with the product.
    beyond = 1 - np.maximum(0.7 * (n + 1) / (n + 0.4) * np.exp(-hazard), 1e-15)
    return np.repeat(ages, ties), np.where(rank > n, beyond, (rank - 0.3) / (n + 0.4))


def _refuse_gaps(lives: Lives, ages: Array) -> None:
    """Ranks would take the ages at which nobody was watched to be free of failures."""
    order = np.argsort(lives.entry)
    starts = np.minimum(lives.entry[order], ages[-1])
    reached = np.append(0.0, np.maximum.accumulate(lives.hours[order])[:-1])
    gaps = np.maximum(starts - reached, 0) / np.maximum(starts, ages[0])
    if gaps.sum() > SLIGHT_GAP:
        widest = gaps.argmax()
        raise NoEstimate(
            f"No unit was on record between the ages of {reached[widest]:,.6g} and "
            f"{starts[widest]:,.6g}, so ranks would be too low. Maximum likelihood allows for that."
        )


def rank_regression(lives: Lives) -> RankFit:
    hours, share = median_ranks(lives)
    x, y = np.log(hours), np.log(-np.log1p(-share))
    none = "No finite Weibull estimate exists"
    if x[-1] - x[0] < 1e-9:
        raise NoEstimate(f"{none}: a line needs failures at two different ages.")
    dx, dy = x - x.mean(), y - y.mean()
    xx, xy, yy = float((dx * dx).sum()), float((dx * dy).sum()), float((dy * dy).sum())

    def line(shape: float) -> WeibullCurve:
        if abs(y.mean()) > 200 * shape:
            raise NoEstimate(f"{none}: the line through the ranks is flat.")
        return WeibullCurve(shape, float(np.exp(x.mean() - y.mean() / shape)))

    return RankFit(hours, share, line(xy / xx), line(yy / xy), xy * xy / (xx * yy))
