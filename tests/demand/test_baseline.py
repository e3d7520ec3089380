"""The regression works on sums of stays. A plain Poisson regression on every row must agree."""

from types import SimpleNamespace

import numpy as np
import pytest

from xlsparemodel.demand.baseline import MOST_BANDS, Baseline


class Watched(SimpleNamespace):
    def __len__(self):
        return len(self.age)


def poisson_regression(design, events, exposure):
    """The coefficients and their covariance, by Newton's method."""
    beta = np.linalg.lstsq(design, np.full(len(events), np.log(events.sum() / exposure.sum())))[0]
    for _ in range(12):
        due = exposure * np.exp(design @ beta)
        covariance = np.linalg.pinv(design.T @ (design * due[:, None]))
        beta = beta + covariance @ design.T @ (events - due)
    return beta, covariance


def test_wear_and_airlines_are_those_of_a_poisson_regression_on_each_stay():
    rng, count = np.random.default_rng(1), 6000
    airline = rng.integers(3, size=count)
    excess = rng.normal(0.3 * (airline - 1), 0.6)  # so that an airline explains some of it
    risk = np.exp(0.4 * excess) * np.array([1, 1.5, 0.7])[airline]
    life = 5000 * (rng.exponential(size=count) / risk) ** (1 / 1.6)
    age, failed = np.minimum(life, 6000), life < 6000
    # All are fitted as the records begin, and fly 750 hours a quarter for two years.
    ages, quarter = np.minimum(np.arange(9) * 750.0, age[:, None]), np.ceil(age / 750) - 1
    stays = Watched(age=age, failed=failed, airline=airline)
    baseline = Baseline(stays, np.zeros(count, int), ages, quarter.astype(int), excess, 3)
    slope, information, expected = baseline.regress(0.0, True)

    bands = np.quantile(age[failed], np.arange(1, MOST_BANDS) / MOST_BANDS)
    edges = np.sort([0, *bands, 3000, 6000])
    hours = np.diff(np.minimum(edges, age[:, None]))
    stay, span = np.nonzero(hours)
    events = failed[stay] & (age[stay] <= edges[span + 1])
    band = np.eye(MOST_BANDS)[bands.searchsorted(edges[span], "right")]
    design = np.column_stack(
        [excess[stay], np.eye(3)[airline[stay], 1:], band, edges[span] >= 3000]
    )
    beta, covariance = poisson_regression(design, events, hours[stay, span])
    assert slope == pytest.approx(beta[0], abs=0.002)
    assert information == pytest.approx(1 / covariance[0, 0], rel=0.01)
    ratios = np.bincount(airline, failed) / expected
    assert ratios[1:] / ratios[0] == pytest.approx(np.exp(beta[1:3]), rel=0.005)
