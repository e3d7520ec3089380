"""The level, bursts and seasons, against closed forms and planted truth."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.special import logsumexp

from xlsparemodel.demand.level import DRIFT, HALF_LIFE, TREND_LIFE, evidence, follow
from xlsparemodel.demand.seasons import seasons_of


def only(drift, half_life, trend_life=0):
    return np.isclose(DRIFT, drift) * (half_life == HALF_LIFE) * (trend_life == TREND_LIFE) + 1e-200


def years_ahead(level, years, runs=20_000):
    ahead = level.quarters(runs, np.random.default_rng(1))
    return np.array([next(ahead).mean(axis=0) for _ in range(years)])


def test_the_evidence_for_each_random_walk_equals_a_monte_carlo_integral():
    observed, rng = np.array([22.0, 25, 31, 38, 29, 45, 51, 44]), np.random.default_rng(0)
    members, integrals = np.flatnonzero(np.isinf(HALF_LIFE) & (TREND_LIFE == 0)), []
    for drift in DRIFT[members]:
        rates = np.exp(rng.normal(0, drift / 12**0.5, (200_000, 8)).cumsum(axis=1))
        chance = np.log(rates / rates.sum(axis=1, keepdims=True)) @ observed
        integrals.append(logsumexp(chance))
    ours = evidence(observed, np.ones(8))[members]
    assert ours - ours[0] == approx(np.array(integrals) - integrals[0], rel=0.15, abs=0.05)
    assert ours[-1] - ours[0] > 3


def test_without_drift_the_level_has_the_moments_of_the_gamma_posterior():
    level = follow(np.full(8, 5.0), np.full(8, 100.0), drift=only(0.025, 0.5))
    (year,) = years_ahead(level, 1)
    assert year.mean() == approx(40.5 / 800, rel=0.01)
    assert year.std() / year.mean() == approx(40.5**-0.5, rel=0.03)


def test_a_high_level_returns_to_its_mean_and_the_interval_stops_widening():
    observed = np.append(np.full(1080, 100.0), np.full(12, 200.0))
    years = years_ahead(replace(follow(observed, np.ones(1092)), weight=only(0.5, 2)), 16)
    assert years[0].mean() > 160 and years[-1].mean() == approx(101, rel=0.04)
    assert np.log(years[15]).std() == approx(np.log(years[9]).std(), rel=0.05)


def test_a_step_is_followed_and_not_carried_on():
    observed = np.random.default_rng(4).poisson(np.repeat([30, 90], [48, 12]))
    years = years_ahead(follow(observed, np.ones(60)), 3)
    assert years[0].mean() == approx(90, rel=0.15) and 60 < years[2].mean() < 100


def test_a_trend_is_carried_on_but_damped():
    rising = 100 * 1.03 ** np.arange(60)
    level = replace(follow(rising, np.ones(60)), weight=only(0.5, np.inf, 0.5))
    first, second, third = years_ahead(level, 3).mean(axis=1) / rising[-1]
    assert 1.05 < first < 1.03**6.5 and first < second and third / second < 1.05


def test_no_run_of_the_most_restless_part_is_wild():
    observed = np.random.default_rng(5).poisson(np.repeat([3, 30, 5, 40, 20], 12))
    (year,) = years_ahead(follow(observed, np.ones(60)), 1)
    assert year.max() < 2 * observed.max()


def test_bursts_multiply_a_quarters_variance_and_keep_its_mean():
    level = follow(np.full(1200, 20 / 3), np.full(1200, 1 / 3), drift=only(0.025, 0.5), burst=3)
    rng = np.random.default_rng(2)
    counts = rng.poisson(next(level.quarters(20_000, rng))[0])
    assert counts.mean() == approx(20, rel=0.02) and counts.var() == approx(60, rel=0.06)


@pytest.mark.parametrize("truth", [(1.5, 1, 0.6, 0.9), (1, 1, 1, 1)])
def test_seasons_are_found_only_where_they_are(truth):
    rng, trend = np.random.default_rng(3), np.linspace(30, 60, 20)
    found = np.array(
        [seasons_of(rng.poisson(trend * np.tile(truth, 5)), np.ones(20), 1) for _ in range(200)]
    )[:, -4:]
    assert found.mean(axis=0) == approx(truth, abs=0.1)  # shrunk a little toward 1
    assert np.ptp(found, axis=1).astype(bool).mean() == approx(float(max(truth) > 1), abs=0.04)
