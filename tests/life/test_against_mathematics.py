"""Identities, numerical integrals, changes of unit and simulated truth."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.stats import chi2

from xlsparemodel.life import MODELS, Lives, fit, fit_all, kaplan_meier, nelson_aalen

AGES = np.array([0, 10, 900, 4000, 9000, 40_000.0])
each_model = pytest.mark.parametrize("model", MODELS)


@each_model
@pytest.mark.parametrize("unit", [1e-7, 1 / 730, 3.6e6])
def test_a_change_of_unit_changes_nothing(simulate, model, unit):
    lives = simulate(300)
    one = fit(lives, model)
    other = fit(Lives(lives.hours * unit, lives.failed, lives.entry * unit), model)
    assert other.loglik == pytest.approx(one.loglik - lives.failures * np.log(unit), abs=1e-7)
    assert other.mean() == pytest.approx(one.mean() * unit)
    assert_allclose(
        other.draw_cumulative_hazards(AGES * unit, 5, np.random.default_rng(1)),
        one.draw_cumulative_hazards(AGES, 5, np.random.default_rng(1)),
        1e-6,
    )


@each_model
@pytest.mark.parametrize("shape", [0.7, 2.5])
def test_hazard_quantile_and_mean_follow_from_the_cumulative_hazard(simulate, model, shape):
    fitted = fit(simulate(300, shape), model)
    ages = AGES[1:]
    rise = fitted.cumulative_hazard(ages * 1.00001) - fitted.cumulative_hazard(ages * 0.99999)
    assert_allclose(fitted.hazard(ages), rise / (2e-5 * ages), 1e-6)
    shares = np.array([0, 1e-6, 0.1, 0.5, 0.9, 0.9999, 1])
    assert_allclose(1 - fitted.survival(fitted.quantile(shares)), shares, 1e-8)
    assert fitted.survival(0) == 1 and fitted.hazard(0) >= 0
    if model == "loglogistic" and shape < 1:
        assert fitted.mean() == np.inf
    else:
        edges = np.log([1e-9, *getattr(fitted, "breaks", [5000]), 1e5, 1e15])
        area = sum(
            quad(lambda x: np.exp(x) * fitted.survival(np.exp(x)), a, b)[0]
            for a, b in zip(edges, edges[1:], strict=False)
        )
        assert fitted.mean() == pytest.approx(area, rel=1e-6)


@each_model
def test_the_likelihood_is_the_stated_one_and_risk_is_proportional(simulate, model):
    drawn, rng = simulate(300), np.random.default_rng(2)
    count, risk = rng.uniform(0.2, 3, 300), rng.uniform(0.5, 2, 300)
    lives = Lives(drawn.hours, drawn.failed, drawn.entry, count, risk)
    fitted = fit(lives, model)
    exposure = fitted.cumulative_hazard(lives.hours) - fitted.cumulative_hazard(lives.entry)
    terms = lives.failed * np.log(risk * fitted.hazard(lives.hours)) - risk * exposure
    assert fitted.loglik == pytest.approx(count @ terms, abs=1e-7)
    size = len(fitted.parameters())
    assert fitted.bic == pytest.approx(size * np.log(count @ lives.failed) - 2 * fitted.loglik)
    if model not in ("lognormal", "loglogistic"):
        # These models can rescale their hazard, so at the maximum expected equals observed.
        assert (count * risk) @ exposure == pytest.approx(lives.failures)


def test_counts_equal_repeated_rows(simulate):
    drawn, count = simulate(200), np.arange(200) % 4
    counted = Lives(drawn.hours, drawn.failed, drawn.entry, count)
    repeated = drawn.take(np.repeat(np.arange(200), count))
    for model in MODELS:
        one, other = fit(counted, model), fit(repeated, model)
        assert one.bic == pytest.approx(other.bic)
        assert_allclose(one.covariance, other.covariance, 1e-5)
    assert_allclose(kaplan_meier(counted).low, kaplan_meier(repeated).low)
    assert_allclose(nelson_aalen(counted).high, nelson_aalen(repeated).high)


def test_fit_all_finds_the_true_model(simulate):
    fits, reasons = fit_all(simulate(3000))
    # The spline contains the Weibull, so by chance it wins on AIC about one time in seven.
    assert not reasons and {f.model for f in fits[:2]} == {"weibull", "spline"}
    assert min(fits, key=lambda f: f.bic).model == "weibull"
    assert [f.aic for f in fits] == sorted(f.aic for f in fits)


def test_bounds_and_draws_cover_the_truth_when_most_lives_enter_late(simulate):
    rng, runs = np.random.default_rng(3), 400
    truth = (4000 / 5000) ** 1.5 - (3000 / 5000) ** 1.5
    shapes = rises = 0
    for seed in range(runs):
        fitted = fit(simulate(400, late=0.8, watched=600, seed=seed), "weibull")
        shape = fitted.parameters(0.9)[0]
        shapes += shape.low < 1.5 < shape.high
        draws = np.diff(fitted.draw_cumulative_hazards([3000, 4000], 400, rng))
        rises += np.quantile(draws, 0.05) < truth < np.quantile(draws, 0.95)
    for covered in (shapes, rises):
        assert (covered - 0.9 * runs) ** 2 / (0.09 * runs) < chi2.ppf(0.999, 1)
