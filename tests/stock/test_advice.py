"""The actions for shelves whose rates and terms are given."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.stock.pools import (
    issues,
    loan,
    plan,
    plans,
    rates,
    step,
    terms,
    units,
    with_purchase,
)
from xlsparemodel.fleet.supply import POOL, Site
from xlsparemodel.forecast.rates import WEIGHTS
from xlsparemodel.stock.curve import Policy
from xlsparemodel.stock.moves import site_levels

STEADY, FILTERS = rates(0.3), issues(0.3, 9, 10)
LEVEL = 18  # the Poisson level for 90%, with 12 away
BASES = Policy(sites=(Site("N", ("n",), 4), Site("S", ("s",), 9)), airlines=("n", "s"))


def test_a_shelf_at_its_level_or_a_little_over_needs_nothing():
    assert plan(STEADY, terms()).level == LEVEL
    for stock in (LEVEL, LEVEL + 2):
        assert not plan(STEADY, terms(serviceable=stock)).steps


def test_repairs_come_before_purchases_and_close_the_gap():
    result = plan(STEADY, terms(serviceable=8, unserviceable=8, in_repair=2, scrap_rate=0.25))
    assert units(result)["repair"] == 8 and 8 + 2 + 6 + units(result)["buy"] == result.level
    assert result.fill_rate_after >= 0.9


@pytest.mark.parametrize("unserviceable", [2, 5])
def test_a_small_scrap_rate_writes_off_no_unit(unserviceable):
    own = terms(scrap_rate=0.02, unserviceable=unserviceable)
    result = plan(STEADY, replace(own, serviceable=plan(STEADY, own).level - 2))
    assert units(result) == {"repair": 2}


@pytest.mark.parametrize(
    ("minimum", "pack", "buy"), [(1, 1, 3), (10, 1, 10), (1, 25, 25), (30, 12, 36)]
)
def test_a_purchase_is_in_whole_lots_and_is_not_cancelled_once_entered(minimum, pack, buy):
    own = terms(serviceable=LEVEL - 3, minimum_order=minimum, pack_size=pack)
    assert units(plan(STEADY, own)) == {"buy": buy}
    assert not plan(STEADY, with_purchase(own, buy, 100)).steps


def test_an_expendable_is_ordered_up_to_its_level_at_its_reorder_point_and_never_borrowed():
    own = terms(expendable=True, price=6, loan_cost=0.001)
    empty = plan(FILTERS, own)
    point = empty.position.reorder_point
    assert units(empty) == {"buy": empty.level}
    assert units(plan(FILTERS, replace(own, serviceable=point))) == {"buy": empty.level - point}
    assert not plan(FILTERS, replace(own, serviceable=point + 1)).steps


def test_an_orders_size_and_date_decide_the_advice():
    assert units(plan(STEADY, with_purchase(terms(serviceable=10), 8, 300))).get("expedite")
    assert units(plan(STEADY, with_purchase(terms(serviceable=30), 4, 50)))["cancel"] == 4
    assert (
        180 < units(plan(STEADY, with_purchase(terms(serviceable=10), 200, 100)))["cancel"] <= 192
    )


def test_an_order_of_millions_is_expedited_in_part():
    own = with_purchase(terms(expendable=True, price=0.01), 10**9, 300)
    own = replace(own, minimum_order=10**9)
    assert 10**6 < units(plan(issues(0.5, 9, 1e6), own))["expedite"] < 10**8


def test_growth_is_bought_a_lead_time_before_it_and_its_units_are_no_excess():
    def growing(month):
        more = np.where(np.arange(120) < month, 1, 3)
        return replace(STEADY, looped=STEADY.looped * more)

    assert not plan(growing(12), terms(serviceable=40)).steps
    assert not plan(growing(12), terms(serviceable=LEVEL)).steps
    assert units(plan(growing(2), terms(serviceable=LEVEL)))["buy"] > 20
    deferred = step(plan(growing(12), with_purchase(terms(serviceable=22), 20, 10)), "defer")
    assert 330 < deferred.until < 400


def test_excess_is_on_the_shelf_and_nothing_is_short_once_it_has_gone():
    assert 70 < units(plan(STEADY, terms(serviceable=100)))["hold"] <= 100 - LEVEL
    for own in (terms(serviceable=100), terms(serviceable=12, in_repair=60, unserviceable=5)):
        excess = units(plan(STEADY, own)).get("hold", 0)
        assert excess <= own.serviceable
        assert not plan(STEADY, replace(own, serviceable=own.serviceable - excess)).steps


def test_a_loan_is_short_and_is_weighed_against_the_shortages():
    borrowed = step(plan(STEADY, terms(loan_cost=5)), "borrow")
    assert 8 < borrowed.units <= LEVEL + 3 and borrowed.until < 100
    assert "borrow" not in units(
        plan(STEADY, terms(serviceable=5, loan_cost=500, shortage_cost=50))
    )


def test_a_loan_is_extended_while_it_is_needed_and_then_handed_back():
    own = with_purchase(
        terms(serviceable=12, loan_cost=20, shortage_cost=9000, loans=(loan(10, 10),)), 16, 95
    )
    extended = step(plan(STEADY, own), "extend")
    assert extended.units == 10 and extended.until > 60 and extended.day == 10
    result = plan(STEADY, terms(serviceable=LEVEL + 12, loan_cost=20, loans=(loan(10, 60),)))
    assert units(result) == {"return": 10} and step(result, "return").day == 0


def test_a_loan_in_hand_does_not_take_the_place_of_a_purchase():
    assert units(plan(STEADY, terms(serviceable=LEVEL, loans=(loan(6, 60),))))["buy"] == 6


def test_a_contracts_near_end_buys_less():
    own = terms(serviceable=5)
    bought = [units(plan(rates(0.3, months=m), own)).get("buy", 0) for m in (2, 6, 120)]
    assert bought == [0, 0, LEVEL - 5]
    assert "borrow" in units(plan(rates(0.3, months=2), own))
    assert "buy" in units(plan(rates(0.3, months=8), replace(own, loan_cost=900)))


def test_a_stand_in_is_used_before_a_loan_or_a_purchase():
    parts = (STEADY, terms(serviceable=2)), (rates(0.01), terms("Q", serviceable=60))
    before, giver_before = map(units, plans(*parts))
    after, giver = map(units, plans(*parts, listed={"Q": {"stands_in_for": "P"}}))
    assert {"borrow", "buy"} <= {*before} and list(after) == ["use"]
    assert giver["hold"] == giver_before["hold"] - after["use"]


def test_moves_mend_a_base_and_then_nothing_more_is_moved():
    demand, stock = rates(0.3, shares=(0.6, 0.4)), {"N": 60, "S": 0}
    before = plan(demand, terms(serviceable=60, at_sites=(*stock.items(),)), policy=BASES)
    ((source, to, count),) = step(before, "move").moves
    stock = {source: stock[source] - count, to: count}
    after = plan(demand, terms(serviceable=60, at_sites=(*stock.items(),)), policy=BASES)
    assert (source, to) == ("N", "S") and list(units(after)) == ["hold"]
    # The pool's own shelf stays empty until repairs come back, so S is still a little short.
    assert before.fill_rate_now < 0.7 < 0.85 < after.fill_rate_now


def random_part(rng, name, shares):
    def pick(*values):
        return values[rng.integers(len(values))]

    expendable, doubt = rng.random() < 0.3, np.geomspace(1, pick(1, 3, 20), len(WEIGHTS))
    more = {"months": pick(0, 1, 5, 14, 120, 120, 120), "shares": shares}
    if expendable:
        demand = issues(
            pick(0.02, 0.5, 0.98),
            pick(1, 9),
            pick(1, 30, 1e6),
            pick(0.01, 1, 10),
            in_use=pick(0.3, 1),
            **more,
        )
    else:
        flows = pick(0, 0.003, 0.1, 0.4), pick(0, 0, 0.05), pick(0, 0, 0.03), pick(0, 0, 0.1)
        demand = rates(*flows, burst=pick(1, 2.5), doubt=doubt[None] / (doubt @ WEIGHTS), **more)
    scale = int(demand.units_each)
    stock = pick(0, 2, 10, 25, 200) * scale
    own = terms(
        name, expendable=expendable, lead_time_days=pick(0, 10, 100, 100, 400, 3650),
        price=pick(None, 0, 3, 900, 50_000), serviceable=stock, backorders=pick(0, 0, 0, 4),
        minimum_order=pick(1, 1, 20), pack_size=pick(1, 1, 6), loan_cost=pick(None, 0, 30),
        at_sites=(("N", pick(0, stock // 2)), ("S", pick(0, stock // 2))) * (len(shares) > 1),
    )  # fmt: skip
    for _ in range(pick(0, 0, 1, 2)):
        own = with_purchase(own, pick(1, 8, 100) * scale, pick(0, 20, 90, 300))
    if expendable:
        return demand, own
    away_for = pick((), (), (5, 90, 200))
    return demand, replace(
        own, tat_days=pick(0, 15, 40, 120), tat_spread=pick(0, 0.6), scrap_rate=pick(0, 0.1, 1),
        unserviceable=pick(0, 0, 9), in_repair=pick(0, 0, 12) + len(away_for), away_for=away_for,
        shortage_cost=pick(None, None, 4000), loans=pick((), (), (loan(4, pick(-3, 10, 60)),)),
    )  # fmt: skip


CONTRADICTIONS = [
    *((more, less) for more in ("buy", "expedite") for less in ("cancel", "defer", "hold")),
    *(("hold", more) for more in ("repair", "borrow", "extend", "use", "chase")),
]


@pytest.mark.parametrize("seed", range(70))
def test_any_shelf_gets_finite_advice_that_agrees_with_itself(seed):
    rng = np.random.default_rng(seed)
    policy = Policy(protection=seed % 4 == 1, last_buy=(0, 0, 0, 730, 0, 0, 18_262)[seed % 7])
    shares = (0.5, 0.3, 0.2) if seed % 5 == 0 else (1,)
    if len(shares) > 1:
        sites = Site("N", ("n",), seed % 3 * 4), Site("S", ("s",), 9, (None, 0.97, 1)[seed % 3])
        policy = replace(policy, sites=sites, airlines=("n", "s", "e"))
    parts = [random_part(rng, name, shares) for name in "PQ"]
    more = {"policy": policy, "service": float(rng.choice([0.5, 0.9, 0.9, 0.98, 1]))}
    listed = {"Q": {"stands_in_for": "P"}} if seed % 3 == 0 else {}
    results = plans(*parts, listed=listed, **more)
    for result in results:
        own, verbs = result.terms, units(result)
        assert len(verbs) == len(result.steps) and min(verbs.values(), default=1) > 0
        assert not [pair for pair in CONTRADICTIONS if {*pair} <= {*verbs}]
        assert not (own.expendable and {"borrow", "extend"} & {*verbs})
        assert verbs.get("hold", 0) <= max(own.serviceable - own.borrowed - own.backorders, 0)
        assert verbs.get("repair", 0) <= own.unserviceable
        assert "buy" not in verbs or verbs["buy"] == own.in_lots(verbs["buy"])
        assert all(to != POOL for one in result.steps for _, to, _ in one.moves)
        assert sum(result.level_sum.values()) == result.level >= 0
        sites = [site.level for site in site_levels(result.position, result.level)]
        assert not sites or (sum(sites) == result.level and min(sites) >= 0)
        figures = [result.fill_rate_now or 0, result.fill_rate_after, *result.curve.service]
        assert figures == approx(np.clip(figures, 0, 1), abs=1e-6)
        figures = [x for s in result.steps for x in (s.prevents, s.day, s.until or 0, s.unit_days)]
        assert np.isfinite([*figures, *result.on_hand_after, result.out_of_stock or 0]).all()
    if listed:
        return
    entered = [
        (
            demand,
            with_purchase(own, units(r)["buy"], own.lead_time_days) if "buy" in units(r) else own,
        )
        for (demand, own), r in zip(parts, results, strict=True)
    ]
    for before, after in zip(results, plans(*entered, **more), strict=True):
        if "buy" in units(before):
            assert not {"buy", "cancel", "defer"} & {*units(after)}
