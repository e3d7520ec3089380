"""The year's cost, against closed forms and against a pool that is run day by day."""

import numpy as np
import pytest
from scipy.stats import gamma

from tests.stock import pools
from xlsparemodel.backtest.cases import Case
from xlsparemodel.backtest.methods import Guess
from xlsparemodel.forecast.rates import EDGES, WEIGHTS
from xlsparemodel.money.cost_curve import cost_curve
from xlsparemodel.money.spending import spending_of
from xlsparemodel.money.together import USUAL, shared_variance
from xlsparemodel.stock.curve import Policy

APART = 1e-9  # no shock is shared


def at_its_level(rates, **more):
    level = pools.plan(rates, pools.terms(**more)).level
    return rates, pools.terms(serviceable=level, **more)


def test_a_memoryless_part_costs_its_repairs_and_its_scrap():
    plan = pools.plan(*at_its_level(pools.rates(0.5), scrap_rate=0.2, repair_cost=700))
    spending, removals = spending_of([plan], [], APART), 0.5 * 365.25
    assert spending.repairs.sum(axis=0).mean() == pytest.approx(removals * 0.8 * 700, rel=0.01)
    assert spending.purchases.sum(axis=0).mean() == pytest.approx(removals * 0.2 * 9000, rel=0.02)
    variance = removals * (0.8 * 700**2 + 0.2 * 9000**2)  # compound Poisson
    assert spending.total.sum(axis=0).std() == pytest.approx(variance**0.5, rel=0.05)


def test_an_expendable_costs_its_use():
    plan = pools.plan(*at_its_level(pools.issues(0.5, 40, 5), expendable=True, price=500))
    bought = spending_of([plan], [], APART).purchases.sum(axis=0).mean()
    assert bought == pytest.approx(12 * 20 * 5 * 500, rel=0.02)


def test_a_surplus_is_used_before_anything_is_repaired_or_bought():
    own = pools.terms(serviceable=500, scrap_rate=0.2, repair_cost=700)
    assert not spending_of([pools.plan(pools.rates(0.5), own)], [], APART).total.any()


def test_the_first_month_has_todays_purchase_and_a_loan_is_paid_by_the_day():
    own = pools.terms(serviceable=3, loans=(pools.loan(2, 80),), loan_cost=10, repair_cost=0)
    plan = pools.plan(pools.rates(0.5), own)
    spending = spending_of([plan], [], APART)
    assert spending.purchases[0].mean() == pools.units(plan)["buy"] * 9000
    advised = sum(step.cost(own) for step in plan.steps if step.unit_days)
    assert spending.loans.sum() == pytest.approx(2 * 80 * 10 + advised)


def test_nothing_is_bought_after_a_last_buy():
    own = pools.terms(serviceable=10, scrap_rate=0.2, repair_cost=700)
    plan = pools.plan(pools.rates(0.5), own, policy=Policy(last_buy=1000))
    purchases = spending_of([plan], [], APART).purchases.mean(axis=1)
    assert purchases.tolist() == [pools.units(plan)["buy"] * 9000] + [0] * 11


def test_a_missing_price_is_named():
    parts = [
        at_its_level(pools.rates(0.2), part="A", scrap_rate=0.2, price=None, repair_cost=5),
        at_its_level(pools.rates(0.2), part="B"),
    ]
    unpriced = spending_of(pools.plans(*parts), [], APART).unpriced
    assert (unpriced["Unit price"], unpriced["Repair cost"]) == (["A"], ["B"])


FACTORS = 0.5, 0.75, 1, 1.3, 1.7


def a_real_year(rng, terms, expected, rate, levels, doubt):
    """Unit by unit. A scrapped unit is known only when its repair ends. Each month the rate is
    estimated anew, and `levels` are the stock calculation's own at those FACTORS on the rate."""
    days = rng.uniform(-terms.tat_days, 365.25, rng.poisson(rate * (365.25 + terms.tat_days)))
    scrapped = rng.random(len(days)) < terms.scrap_rate
    spent, bought = terms.repair_cost * (~scrapped & (days > 0)).sum(), 0
    for review in np.arange(1, 13) * 365.25 / 12:
        factor = (1 / doubt + ((days > 0) & (days <= review)).sum()) / (
            1 / doubt + expected * review
        )
        position = terms.serviceable + bought - (days[scrapped] + terms.tat_days <= review).sum()
        bought += max(round(np.interp(factor, FACTORS, levels)) - position, 0)
    return spent + bought * terms.price


def test_the_range_holds_nine_years_in_ten_when_parts_move_together():
    rng, shape, together = np.random.default_rng(4), 25, 0.1**2
    doubt = np.diff(gamma.cdf(gamma.ppf(EDGES, shape), shape + 1))[None] / WEIGHTS
    daily = rng.uniform(0.02, 0.3, 20)

    def planned(factor, stock):
        given = {"scrap_rate": 0.1, "repair_cost": 2000}
        rates = (pools.rates(rate * factor, doubt=doubt) for rate in daily)
        terms = (pools.terms(f"P{i}", serviceable=n, **given) for i, n in enumerate(stock))
        return pools.plans(*zip(rates, terms, strict=True))

    levels = np.array([[plan.level for plan in planned(f, [0] * 20)] for f in FACTORS]).T
    plans, years = planned(1, levels[:, FACTORS.index(1)].tolist()), np.zeros(400)
    for year in range(len(years)):
        rates = daily * rng.gamma(1 / together, together) * rng.gamma(shape, 1 / shape, len(daily))
        for plan, *part in zip(plans, daily, rates, levels, strict=True):
            years[year] += a_real_year(rng, plan.terms, *part, 1 / shape + together)

    def held(variance):
        low, high = np.quantile(spending_of(plans, [], variance).total.sum(axis=0), [0.05, 0.95])
        return np.mean((low <= years) & (years <= high))

    assert 0.85 <= held(together) <= 0.95
    assert held(APART) < 0.8


def test_a_shock_to_all_parts_is_found_in_the_past_years():
    def cases(factors):
        return [
            Case(
                f"P{i}", pools.day(-365 * year), 12, 0, 100 * factor, "", {"m": Guess(100, 0, 0, 0)}
            )
            for year in (1, 2, 3)
            for i, factor in enumerate(factors)
        ]

    assert shared_variance(cases([1.2] * 6), "m") == pytest.approx((3 * 0.2**2 + USUAL**2) / 4)
    assert shared_variance(cases([1.2, 0.8] * 3), "m") == pytest.approx(USUAL**2 / 4)


def test_no_plan_beats_the_curve_of_service_against_money():
    cheap, dear = (pools.terms(name, price=price) for name, price in (("A", 500), ("B", 20000)))
    plans = pools.plans((pools.rates(0.2), cheap), (pools.rates(0.1), dear))
    curve = cost_curve(plans, None)
    assert curve.today == pytest.approx(0, abs=1e-9)
    assert curve.plan[1] >= 0.9
    assert curve.at(curve.plan[0]) == pytest.approx(curve.plan[1], abs=0.02)
