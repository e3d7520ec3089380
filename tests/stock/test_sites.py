"""Two echelons, against the exact result and a simulation that shares no code with the product."""

import heapq
from collections import Counter, deque
from datetime import timedelta
from itertools import count
from random import Random

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binom, poisson
from xlsparemodel.stock.flows import SPAN, Flows
from xlsparemodel.stock.loop import Loop

from tests.fleets import AS_OF, airline, run, synthetic
from tests.stock.test_plan import TERMS, sheets
from xlsparemodel import InputError
from xlsparemodel.fleet.supply import Site
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.stock.sites import Network
from xlsparemodel.synthetic.truth import SyntheticPart

SITES = ["Site", "Company", "Transit days", "Service level"]


def network(rates, transits, tat, target, runs=1500, days=700):
    """Poisson demands, so many a day. An airline beyond the transits has no base."""
    rng, names = np.random.default_rng(1), [str(n) for n in range(len(rates))]
    run_of = np.repeat(np.arange(runs), rng.poisson(sum(rates) * days, runs))
    when = np.sort(run_of * SPAN + rng.uniform(0, days, len(run_of)))
    by, no = rng.choice(len(rates), len(when), p=np.divide(rates, sum(rates))), when < 0
    flows = Flows(runs, days, when, when, no, no, days, airline=by)
    sites = [Site(name, (name,), transit) for name, transit in zip(names, transits, strict=False)]
    return Network(Loop(flows, Terms("P", tat, service_level=target), 1), sites, names)


def exact(rates, transits, tat, pool):
    """Each base's fill rate by level. The pool's backorders split binomially (Simon, 1971)."""
    n = np.arange(120)
    waiting = np.bincount((n - pool).clip(0), poisson.pmf(n, sum(rates) * tat), len(n))
    curves = []
    for rate, transit in zip(rates, transits, strict=False):
        own = binom.pmf(n[:, None], n, rate / sum(rates)) @ waiting
        curves.append(np.append(0, np.convolve(own, poisson.pmf(n, rate * transit)).cumsum()))
    return np.array(curves)


CASES = [
    ((0.1, 0.05, 0.02), (5, 10, 2), 30, 0.9),
    ((0.2, 0.2), (3, 3), 45, 0.95),
    ((0.05, 0.03, 0.08), (7, 4), 40, 0.85),
]


@pytest.mark.parametrize(("rates", "transits", "tat", "target"), CASES)
def test_fill_rates_and_levels_are_those_of_the_exact_result(rates, transits, tat, target):
    ours = network(rates, transits, tat, target)
    for pool in (0, 3, 8):
        found = ours.fill_rates(pool)
        assert found == approx(exact(rates, transits, tat, pool)[:, : found.shape[1]], abs=0.012)
    least = int(poisson.ppf(target, sum(rates) * tat) + 1) * (len(rates) > len(transits))
    every = [
        [*(exact(rates, transits, tat, pool) < target).sum(axis=1), pool]
        for pool in range(least, 40)
    ]
    assert ours.best() in [levels for levels in every if sum(levels) == min(map(sum, every))]


def test_one_site_without_transit_needs_the_same_total_as_one_shelf():
    book = sheets(5, scrap_rate=0.1)
    alone = run("stock", book, runs=300)
    sited = run("stock", book | {"Sites": [SITES, ["Hub", "North", 0]]}, runs=300)
    assert alone["site_levels"] == []
    total = sum(row["recommended"] for row in sited["site_levels"])
    assert (
        total == sited["stock_levels"][0]["recommended"] == alone["stock_levels"][0]["recommended"]
    )


def play(demands, levels, transits, turnaround, orders):
    """Demands are (day, site). Units on order are missing from the pool until they are due."""
    shelf, waiting, met, asked, tie = dict(levels), deque(), Counter(), Counter(), count()
    shelf["Pool"] -= len(orders)
    queue = [(day, next(tie), "demand", site) for day, site in demands]
    queue += [(day, next(tie), "arrives", "Pool") for day in orders]
    heapq.heapify(queue)
    while queue:
        day, _, what, site = heapq.heappop(queue)
        if what == "arrives":
            shelf[site] += 1
        else:
            there = shelf[site] > 0 and not (site == "Pool" and waiting)
            met[site], asked[site] = met[site] + (there and day > 0), asked[site] + (day > 0)
            shelf[site] -= site != "Pool"
            waiting.append(site)
            heapq.heappush(queue, (day + turnaround(), next(tie), "arrives", "Pool"))
        while waiting and shelf["Pool"] > 0:
            shelf["Pool"] -= 1
            if (to := waiting.popleft()) != "Pool":
                heapq.heappush(queue, (day + transits[to], next(tie), "arrives", to))
    return met, asked


def test_an_event_by_event_simulation_reaches_the_promised_fill_rates():
    fleet = [airline(), airline("South", 10), airline("East", 8)]
    part, luck = SyntheticPart("P", 6, 2, 7000, pn=TERMS), Random(1)
    site_of, transits = {"North": "N", "South": "S", "East": "Pool"}, {"N": 4, "S": 9}
    met, asked, promised = Counter(), Counter(), Counter()
    for seed in range(24):
        world = synthetic([part], fleet, seed, future_months=24)
        sent = [AS_OF - timedelta(2000 - 4 * n) for n in range(400)]
        repairs = [["P", d, d + timedelta(round(luck.gammavariate(4, 10)))] for d in sent]
        book = world.sheets | {
            "Sites": [SITES, ["N", "North", 4], ["S", "South", 9, "80%"]],
            "Repairs": [["Part Number", "Sent", "Returned"], *repairs],
            "Orders": [["Part Number", "Quantity", "Due date"], ["P", 2, AS_OF + timedelta(9)]],
        }
        rows = run("stock", book, runs=100)["site_levels"]
        demands = [(row[1], row[0]) for row in world.sheets["Removals"][-400:]]
        demands += [(removal.date, removal.airline) for removal in world.future]
        demands = [((day - AS_OF).days - luck.random(), site_of[name]) for day, name in demands]
        levels = {row["site"]: row["recommended"] for row in rows}
        for _ in range(3):
            found = play(demands, levels, transits, lambda: luck.gammavariate(4, 10), [9, 9])
            met, asked = met + found[0], asked + found[1]
            promised.update({row["site"]: row["fill_rate"] * found[1][row["site"]] for row in rows})
    reached = {site: met[site] / asked[site] for site in asked}
    assert reached == approx({site: promised[site] / asked[site] for site in asked}, abs=0.02)


def based(stock):
    book = sheets(30, fleet=[airline(), airline("South", 10)])
    book["Sites"] = [SITES, ["N", "North", 4], ["S", "South", 9]]
    book["Site stock"] = [["Part Number", "Site", "Stock"], *(["P", *own] for own in stock.items())]
    return book


def test_moves_mend_a_base_before_anything_is_bought_and_then_nothing_more_is_moved():
    stock = Counter({"N": 60, "S": 0, "Pool": 0})
    data = run("stock", based(stock), runs=200)
    assert {row["action"] for row in data["actions"]} == {"Move", "Hold in excess"}
    for row in (row for row in data["actions"] if row["action"] == "Move"):
        stock.update({row["source"]: -row["units"], row["site"]: row["units"]})
    assert all(stock[row["site"]] >= row["recommended"] for row in data["site_levels"])
    after = run("stock", based(stock), runs=200)
    assert [row["action"] for row in after["actions"]] == ["Hold in excess"]
    assert (
        data["stock_levels"][0]["fill_rate_now"]
        < 0.7
        < 0.9
        < after["stock_levels"][0]["fill_rate_now"]
    )


def test_an_unknown_airline_or_site_is_named_with_its_cell():
    with pytest.raises(InputError, match="Sites!B2.*Nort.*not on the Airlines sheet"):
        run("stock", sheets(5) | {"Sites": [SITES, ["N", "Nort", 4]]})
    with pytest.raises(InputError, match="Site stock!B2.*not on the Sites sheet"):
        run("stock", based({"W": 1}))
