"""The allocation and the Budget, against a search of every way to spend the money."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.stats import poisson

from tests.stock.pools import POLICY, plans, rates, terms, units
from xlsparemodel.stock.allocation import Target, allocate
from xlsparemodel.stock.curve import service_curve

DAILY, PRICES = np.array([0.3, 0.1, 0.02]), np.array([100, 2000, 30_000])
CURVES = [service_curve(rates(rate), terms(), POLICY) for rate in DAILY]
TARGETS = [Target(0.9, 0.6, price, "all") for price in PRICES]


def fill_rates(levels, daily=DAILY):
    return poisson.cdf(np.asarray(levels) - 1, daily * 40)


def alone(service, daily=DAILY):
    return (poisson.ppf(service, daily * 40) + 1).astype(int).tolist()


def allocated(targets, curves=CURVES):
    return [level.units for level in allocate(curves, targets)]


@pytest.mark.parametrize("seed", range(5))
def test_every_point_equals_a_brute_force_search_for_that_money(seed):
    rng = np.random.default_rng(seed)
    daily, prices = rng.uniform(0.01, 0.2, 3), 10 ** rng.uniform(2, 4, 3)
    curves = [service_curve(rates(rate), terms(), POLICY) for rate in daily]
    every = np.array([*product(*(range(floor, 32) for floor in alone(0.6, daily)))])
    served, cost = fill_rates(every, daily) @ daily / daily.sum(), every @ prices
    for service in np.linspace(0.6, 0.995, 40):
        found = allocated([Target(service, 0.6, price, "all") for price in prices], curves)
        reached, spent = fill_rates(found, daily) @ daily / daily.sum(), prices @ found
        assert reached >= service
        assert reached >= served[cost <= spent + 1e-6].max() - 1e-9
        assert spent < cost[served >= service].min() + prices.max()


def test_cheap_parts_carry_the_dear_ones_down_to_the_floor():
    cheap, _, dear = allocated(TARGETS)
    assert cheap > alone(0.9)[0] and dear == alone(0.6)[2] < alone(0.9)[2]
    assert allocated([replace(target, floor=0.9) for target in TARGETS]) == alone(0.9)


def test_each_class_meets_its_own_target():
    strict = [replace(target, service=0.98, group="no-go") for target in TARGETS]
    both = allocated(TARGETS + strict, CURVES * 2)
    assert both == allocated(TARGETS) + allocated(strict)
    assert fill_rates(both[3:]) @ DAILY / DAILY.sum() >= 0.98


@pytest.mark.parametrize("change", [{"group": None}, {"price": None}, {"price": 0}])
def test_a_part_with_its_own_level_or_no_price_meets_its_target_alone(change):
    found = allocated([*TARGETS[:2], replace(TARGETS[2], **change)])
    assert found == [*allocated(TARGETS[:2], CURVES[:2]), alone(0.9)[2]]


def test_a_higher_target_lowers_no_level_and_the_dead_band_holds_it():
    before = [0, 0, 0]
    for service in (0.6, 0.8, 0.9, 0.99, 1):
        levels = allocate(CURVES, [replace(target, service=service) for target in TARGETS])
        for level, least in zip(levels, before, strict=True):
            assert max(least, level.floor, level.low) <= level.units <= level.high
        before = [level.units for level in levels]


def test_a_part_that_will_probably_never_be_drawn_is_not_stocked():
    curves = [service_curve(own, terms(), POLICY) for own in (rates(), rates(1e-6), rates(1e-3))]
    assert allocated(TARGETS, curves) == [0, 0, 1]


def pool(**first):
    owns = [terms(name, price=price) for name, price in zip("ABC", (900, 2000, 5000), strict=True)]
    return zip(map(rates, DAILY), [replace(owns[0], **first), *owns[1:]], strict=True)


def bought(results):
    return [units(result).get("buy", 0) for result in results]


def test_a_budget_cuts_the_same_list_short():
    whole, prices = bought(plans(*pool())), np.array([900, 2000, 5000])
    for budget in np.linspace(0, prices @ whole, 9):
        results = plans(*pool(), budget=budget)
        cut, left = bought(results), budget - prices @ bought(results)
        assert left >= 0 and [result.level for result in results] == cut
        assert all(
            n == most or (n < most and p > left)
            for n, most, p in zip(cut, whole, prices, strict=True)
        )
    assert bought(plans(*pool(), budget=prices @ alone(0.6))) == alone(0.6)


def test_a_budget_goes_to_waiting_demands_and_then_to_no_go_parts():
    listed = {"C": {"essentiality": 1}}
    assert bought(plans(*pool(), budget=10_000, listed=listed)) == [0, 0, 2]
    assert bought(plans(*pool(backorders=5), budget=9500, listed=listed)) == [5, 0, 1]


def test_a_budget_buys_whole_lots_and_does_not_cut_a_part_with_no_price():
    assert bought(plans(*pool(minimum_order=8, pack_size=4), budget=900 * 11))[0] == 8
    assert bought(plans(*pool(price=None), budget=0)) == [alone(0.9)[0], 0, 0]
