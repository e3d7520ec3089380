"""Life data that trips other libraries, and the stated conventions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from xlsparemodel.life import (
    MODELS,
    Lives,
    NoEstimate,
    fit,
    fit_all,
    kaplan_meier,
    logrank,
    nelson_aalen,
)

pytestmark = pytest.mark.filterwarnings("error")


def assert_sound(fitted):
    ages = np.append(0, np.geomspace(1e-9, 1e12, 300))
    draws = fitted.draw_cumulative_hazards(ages, 50, np.random.default_rng(0))
    assert draws.shape == (50, 301) and np.isfinite(draws).all()
    assert (draws[:, 0] == 0).all() and (np.diff(draws) >= 0).all()
    assert (np.diff(fitted.survival(ages)) <= 0).all() and (fitted.hazard(ages) >= 0).all()
    assert np.isfinite(fitted.aic) and np.isfinite(fitted.covariance).all() and fitted.mean() > 0
    assert all(p.low < p.value < p.high for p in fitted.parameters())
    assert fitted.survival(fitted.quantile(0.1)) == pytest.approx(0.9)


def test_no_finite_weibull_when_the_only_failure_is_the_longest_life():
    lives = Lives([13760, 13467, 12011, 7798, 7928], [1, 0, 0, 0, 0])
    with pytest.raises(NoEstimate, match="No finite Weibull estimate exists"):
        fit(lives, "weibull")
    (only,), reasons = fit_all(lives)
    assert only.mean() == pytest.approx(54964) and set(reasons) == set(MODELS[1:])


def test_heavy_censoring():
    lives = Lives([1, 2, 3, 4, 5, 6], [1, 1, 1, 1, 1, 0], count=[1, 1, 1, 1, 1, 100])
    assert_allclose(
        [p.value for p in fit(lives, "weibull").parameters()], [1.215545, 71.8322], 1e-6
    )


def test_bounds_stay_within_0_and_1_with_five_failures_among_1588():
    lives = Lives([5, 10, 40, 90, 200, 400, 500], [0, 1, 1, 1, 1, 1, 0], count=[1] * 6 + [1582])
    curve = kaplan_meier(lives)
    assert (np.diff([np.zeros(7), curve.low, curve.survival, curve.high], axis=0) >= 0).all()
    assert curve.high[0] == 1 and (curve.high[1:] < 1).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"hours": [5, -1]}, r"hours must be finite and not negative \(life number 2\)"),
        ({"hours": [np.nan, 1]}, "hours must be finite"),
        ({"hours": ["soon", 1]}, "only numbers"),
        ({"failed": [2, 0]}, "0 or 1"),
        ({"failed": [1]}, "one column of 2"),
        ({"entry": [6, 0]}, "later than hours"),
        ({"count": [1, np.inf]}, "count must be finite"),
        ({"risk": [0, 1]}, "above 0"),
    ],
)
def test_bad_lives_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        Lives(**{"hours": [5, 8], "failed": [1, 0]} | change)


def test_a_failure_at_its_entry_age_counts_without_exposure():
    lives = Lives([4, 4, 6, 10], [1, 0, 1, 0], entry=[4, 4, 0, 0])
    assert fit(lives, "exponential").mean() == pytest.approx(16 / 2)
    curve = kaplan_meier(lives).at([0, 3, 4, 5, 6, 99])
    assert_allclose(curve.at_risk, [2, 2, 3, 2, 2, 0])
    assert_allclose(curve.survival, [1, 1, 2 / 3, 2 / 3, 1 / 3, 1 / 3])
    with pytest.raises(NoEstimate, match="No hours"):
        fit(lives.take([0, 1]), "exponential")


def test_a_failure_at_zero_hours_is_fitted_at_half_the_shortest_life():
    lives = Lives([0, 0, 4, 9, 20], [1, 0, 1, 1, 0])
    assert kaplan_meier(lives).survival[0] == pytest.approx(4 / 5)
    assert fit(lives, "weibull").aic == fit(Lives([2, 4, 9, 20], [1, 1, 1, 0]), "weibull").aic


def test_lives_of_a_millionth_of_an_hour_fit(simulate):
    drawn = simulate(600, late=0)
    fits, reasons = fit_all(Lives(np.where(np.arange(600) < 50, 1e-6, drawn.hours), drawn.failed))
    assert not reasons
    for fitted in fits:
        assert_sound(fitted)


@pytest.mark.parametrize("hours", [[], [3, 8]])
def test_no_failures(hours):
    lives = Lives(hours, [0] * len(hours))
    fits, reasons = fit_all(lives)
    assert not fits and all("No unit has failed" in reasons[model] for model in MODELS)
    assert kaplan_meier(lives).at(5).low == 1 and nelson_aalen(lives).at(5).high == 0
    test = logrank(lives, hours)
    assert (test.statistic, test.p_value) == (0, 1)


@pytest.mark.parametrize("lives", [Lives([3, 8, 9], [1, 0, 0]), Lives([7] * 50, [1] * 50)])
def test_one_failure_or_equal_times_leave_only_the_exponential(lives):
    (only,), _ = fit_all(lives)
    assert only.mean() == pytest.approx(lives.hours.sum() / lives.failures)


def test_logrank_with_nothing_to_compare():
    apart = Lives([1, 2, 7, 8], [1, 1, 1, 1], entry=[0, 0, 5, 5])
    for test in (logrank(apart, list("aabb")), logrank(apart, list("aaaa"))):
        assert (test.statistic, test.degrees, test.p_value) == (0, 0, 1)


def test_logrank_takes_counts_that_add_up_to_one_for_one_unit():
    hours = [2600, 1200, 1700, 2900, 2900, 1200, 1700, 200]
    entry = [2575, 972, 1474, 2641, 2487, 0, 1405, 166]
    lives = Lives(hours, [0, 1, 1, 1, 0, 0, 1, 1], entry, [1.3, 0.5, 1.3, 1, 1, 0.5, 1, 0.5])
    test = logrank(lives, [1, 1, 1, 1, 0, 1, 0, 1])
    # Only the last failure tells: one of two units, so half a failure off, with variance 1/4.
    assert (test.degrees, test.statistic) == (1, pytest.approx(1))


def test_a_spline_over_many_decades_never_rises():
    hours = 10 ** np.random.default_rng(4).uniform(-4, 7, 300)
    assert_sound(fit(Lives(hours, np.ones(300)), "spline"))


def test_thin_truncated_data_gives_a_sound_fit_or_a_reason(simulate):
    rng, fitted_models = np.random.default_rng(5), set()
    for seed in range(150):
        size, shape = int(10 ** rng.uniform(0.5, 2.7)), 10 ** rng.uniform(-0.7, 0.8)
        lives = simulate(size, shape, rng.choice([0, 0.9, 1]), 10 ** rng.uniform(2, 4.5), seed)
        for fitted in fit_all(lives)[0]:
            assert_sound(fitted)
            fitted_models.add(fitted.model)
    assert fitted_models == set(MODELS)
