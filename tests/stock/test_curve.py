"""Service curves and today's shelf, against Palm's theorem and plain simulations."""

import heapq
from collections import Counter, deque
from itertools import count

import numpy as np
import pytest
from pytest import approx
from scipy.stats import lognorm, poisson

from tests.stock.pools import POLICY, issues, loan, purchase, rates, terms
from xlsparemodel.fleet.calendar import DAYS_PER_MONTH
from xlsparemodel.fleet.supply import Site
from xlsparemodel.forecast.rates import WEIGHTS
from xlsparemodel.stock.curve import SPANS, Policy, order_quantity, service_curve
from xlsparemodel.stock.shelf import on_hand, shelf_outlook

WINDOW = np.linspace(100, 130, 2 * SPANS + 1)[1::2]


def gap(found, expected):
    return np.abs(np.subtract(found, expected)).max()


@pytest.mark.parametrize("rate", [0.002, 0.3, 8])
@pytest.mark.parametrize(("spread", "scrap"), [(0, 0), (0.7, 0), (0, 0.2), (0.7, 0.2), (0, 1)])
def test_curves_equal_palms_theorem(rate, spread, scrap):
    curve = service_curve(rates(rate), terms(tat_spread=spread, scrap_rate=scrap), POLICY)
    away = rate * (40 + scrap * WINDOW)  # in the shop, or scrapped there since today
    levels = np.arange(len(curve.fill_rate))[:, None]
    assert gap(curve.fill_rate, poisson.cdf(levels - 1, away).mean(axis=1)) < 2e-5
    levels = np.arange(len(curve.protection))[:, None]
    assert gap(curve.protection, poisson.cdf(levels, away).mean(axis=1)) < 2e-5
    assert (curve.in_repair, curve.used_up) == approx((rate * 40, rate * scrap * 115), abs=1e-6)


def test_doubt_averages_the_curves_and_does_not_pool_the_demands():
    doubt = np.geomspace(0.3, 6, len(WEIGHTS))
    doubt /= doubt @ WEIGHTS
    curve = service_curve(rates(0.3, doubt=doubt[None]), terms(), POLICY)
    levels = np.arange(len(curve.service))[:, None]
    assert gap(curve.service, poisson.cdf(levels - 1, 12 * doubt) @ WEIGHTS) < 2e-5
    assert curve.at(15, curve.known_rate) == approx(poisson.cdf(14, 12))


def test_a_last_buy_covers_the_scrap_until_its_day():
    curve = service_curve(rates(0.3), terms(scrap_rate=0.25), Policy(last_buy=730))
    away = 0.3 * (40 + 0.25 * np.linspace(100, 730, 500))
    assert curve.at(np.ceil(curve.level_for(0.9))) >= 0.9
    assert poisson.cdf(curve.level_for(0.9) - 1, away).mean() == approx(0.9, abs=0.02)


def times(rng, rate, start, end):
    return rng.uniform(start, end, rng.poisson(rate * (end - start)))


def away_before_each_demand(events, opens, closes):
    """Events are days, with 1 for a unit drawn and -1 for one that reaches the shelf."""
    away, seen = 0, []
    for when, change in sorted(events):
        if change > 0 and opens <= when < closes:
            seen.append(away)
        away += change
    return seen


def through_the_shop(rng, days, scrap=0.0):
    return [(when + 40, -1) for when in days if rng.random() >= scrap]


@pytest.mark.parametrize(
    "flows",
    [
        {"looped": 0.2, "burst": 3},
        {"looped": 0.15, "returned": 0.1},
        {"looped": 0.1, "one_way": 0.1},
        {"looped": 0.15, "expired": 0.1},
    ],
    ids=lambda flows: list(flows)[1],
)
def test_curves_equal_an_event_simulation(flows):
    rng, seen, burst = np.random.default_rng(1), [], flows.get("burst", 1)
    for _ in range(4000):
        if burst > 1:  # logarithmic sizes make the count negative binomial
            drawn = times(rng, flows["looped"] * np.log(burst) / (burst - 1), -40, 130)
            drawn = drawn.repeat(rng.logseries(1 - 1 / burst, len(drawn)))
        else:
            drawn = times(rng, flows["looped"], -40, 130)
        replaced = times(rng, flows.get("returned", 0), -40, 130)
        lost = times(rng, flows.get("one_way", 0), 0, 130)
        if "expired" in flows:
            lost = np.arange(rng.random() / flows["expired"], 130, 1 / flows["expired"])
        events = [(when, 1) for when in (*drawn, *lost, *replaced[replaced < 0])]
        events += through_the_shop(rng, [*drawn, *replaced], 0.1)
        seen += away_before_each_demand(events, 100, 130)
    curve = service_curve(rates(**flows), terms(scrap_rate=0.1), POLICY)
    simulated = [np.mean(np.array(seen) < level) for level in range(len(curve.fill_rate))]
    assert gap(curve.fill_rate, simulated) < 0.03


@pytest.mark.parametrize(
    ("chance", "slots", "size", "price"),
    [(0.5, 1, 40, 6), (0.1, 1, 3, 400), (0.2, 25, 1, 20), (0.3, 9, 5000, 0.02)],
)
def test_an_expendables_curve_equals_a_replay_of_its_policy(chance, slots, size, price):
    curve = service_curve(issues(chance, slots, size), terms(expendable=True, price=price), POLICY)
    rng, level, end = np.random.default_rng(2), round(curve.level_for(0.9)), 1_000_000 / slots**0.5
    used = np.flatnonzero(rng.random(int(end / DAYS_PER_MONTH * slots)) < chance)
    days = (used + rng.random(len(used))) * DAYS_PER_MONTH / slots
    sizes = np.floor(1 + rng.exponential(size - 1, len(days)) + rng.random(len(days)))
    shelf, position, due, met = level, level, deque(), []
    for when, asked in sorted(
        [*zip(days, sizes, strict=True), *((d, 0) for d in range(0, int(end), 30))]
    ):
        while due and due[0][0] <= when:
            shelf += due.popleft()[1]
        if asked:
            met.append(min(max(shelf, 0) / asked, 1))
            shelf, position = shelf - asked, position - asked
        elif position <= level - curve.quantity:
            due.append((when + 100, level - position))
            position = level
    assert gap(curve.at(level), np.mean(met)) < 0.02


def test_the_order_quantity_minimises_the_cost_of_ordering_and_holding():
    best = min(range(1, 1200), key=lambda q: 50 * 1200 / q + 6 * 0.2 * q / 2)
    assert order_quantity(1200, terms(expendable=True, price=6), POLICY) == best
    assert order_quantity(1200, terms(expendable=True, price=0.001), POLICY) == 1200
    assert order_quantity(1200, terms(expendable=True, price=6, pack_size=100), POLICY) == 400


def test_todays_shelf_equals_an_event_simulation():
    own = terms(
        scrap_rate=0.2, serviceable=7, in_repair=6, backorders=1, due_in=(5, 12, 50),
        away_for=(3, 10, 30), arrivals=(purchase(4, 45),), loans=(loan(3, 21),),
    )  # fmt: skip
    rng, met, asked, left = np.random.default_rng(3), Counter(), Counter(), []
    for _ in range(4000):
        drawn = times(rng, 0.3, 0, 91)
        events = [(when, 1) for when in drawn] + [(45, -4), (21, 3)]
        events += through_the_shop(rng, [*drawn, -35, -28, 10, -3, -10, -30], 0.2)
        shelf = 6
        for when, change in sorted(event for event in events if event[0] < 91):
            if change == 1:
                asked[when // 7] += 1
                met[when // 7] += shelf > 0
            shelf -= change
        left.append(shelf)
    outlook = shelf_outlook(rates(0.3), own, POLICY)
    weeks = outlook.edges[:-1] // 7
    found = [
        np.average(outlook.fill_rate, weights=outlook.demands * (weeks == w)) for w in range(13)
    ]
    assert gap(found, [met[week] / asked[week] for week in range(13)]) < 0.04
    assert outlook.mean_fill_rate(91) == approx(met.total() / asked.total(), abs=0.015)
    spread = on_hand(rates(0.3), own, np.array([0, 91.0]), 0.9)
    assert spread.expected == approx([6, np.mean(left)], abs=0.2)
    assert [spread.low[1], spread.high[1]] == approx(np.quantile(left, [0.05, 0.95]), abs=1)


def test_a_unit_in_repair_comes_back_given_how_long_it_has_been_away():
    own = terms(tat_spread=0.5, in_repair=1, away_for=(70,))
    days, law = np.array([1.0, 10, 30]), lognorm(0.5, scale=40 * np.exp(-0.125))
    assert on_hand(rates(), own, days, 0.9).expected == approx(1 - law.sf(70 + days) / law.sf(70))


def two_echelons(rng, levels, shares, transits, rate, end):
    """Each site's fill rate. The pool is the last, and fills its orders in turn."""
    pool, shelf, waiting, tie = len(transits), list(levels), deque(), count()
    met, asked, days = np.zeros(len(levels)), np.zeros(len(levels)), times(rng, rate, 0, end)
    sites = rng.choice(len(levels), len(days), p=shares)
    queue = sorted((when, next(tie), True, site) for when, site in zip(days, sites, strict=True))
    while queue:
        when, _, drawn, site = heapq.heappop(queue)
        if drawn:
            met[site], asked[site] = met[site] + (shelf[site] > 0), asked[site] + 1
            shelf[site] -= site != pool
            waiting.append(site)
            heapq.heappush(queue, (when + rng.gamma(4, 10), next(tie), False, pool))
        else:
            shelf[site] += 1
        while waiting and shelf[pool] > 0:
            shelf[pool] -= 1
            if (to := waiting.popleft()) != pool:
                heapq.heappush(queue, (when + transits[to], next(tie), False, to))
    return met / asked


@pytest.mark.parametrize(("own_level", "service"), [(None, 0.7), (None, 0.95), (0.99, 0.9)])
def test_sites_reach_their_fill_rates_in_an_event_simulation(own_level, service):
    sites = Site("N", ("North",), 4), Site("S", ("South",), 9, own_level)
    policy, shares = Policy(sites=sites, airlines=("North", "South", "East")), (0.5, 0.3, 0.2)
    curve = service_curve(rates(0.3, shares=shares), terms(), policy)
    total = max(int(np.ceil(curve.level_for(service))), curve.splits.least)
    levels = curve.splits.levels[total]
    reached = two_echelons(np.random.default_rng(4), levels, shares, (4, 9), 0.3, 200_000)
    assert levels.sum() == total and reached[1] > (own_level or 0) - 0.005
    assert gap(curve.splits.fill_rates(total, levels[:-1]), reached) < 0.025
    assert curve.at(total) == approx(reached @ shares, abs=0.015)


def test_one_site_without_transit_gives_the_curve_of_one_shelf():
    policy = Policy(sites=(Site("N", ("North",), 0),), airlines=("North",))
    one, based = (service_curve(rates(0.3), terms(), own) for own in (POLICY, policy))
    # The negative binomial only approximates the backorders, and least well where service is poor.
    for least, most in ((0, 0.05), (0.6, 0.02)):
        levels = [level for level in range(40) if one.at(level) >= least]
        assert gap([*map(based.at, levels)], [*map(one.at, levels)]) < most
