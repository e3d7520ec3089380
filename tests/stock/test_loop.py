"""The repair loop against Palm's theorem, a plain replay, and its own invariants."""

import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import poisson
from xlsparemodel.stock.counting import away
from xlsparemodel.stock.flows import SPAN, Flows
from xlsparemodel.stock.loop import Loop, service

from tests.fleets import AS_OF, known_family
from tests.stock.replay import replay, replay_2019
from xlsparemodel.fleet.calendar import Calendar
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.forecast.runs import Runs

HOURS_A_DAY = 300 * 12 / 365.25


def flows(hazard, ages, runs=1000):
    events = Runs(known_family(hazard, ages), runs, 1).removals_until(24, np.ones(1, bool))
    when, no = events.run * SPAN + Calendar(AS_OF).days(events.time), events.run < 0
    return Flows(runs, 730, np.sort(when), when, no, no, reach=730)


@pytest.fixture(scope="module")
def steady():
    return flows(lambda hours: hours / 5000, np.zeros(100))


@pytest.mark.parametrize(
    "terms", [Terms("P", 45), Terms("P", 20, 0.25, 200), Terms("P", 500), Terms("P", 2)]
)
def test_units_away_follow_palms_theorem(steady, terms):
    mean = 100 * HOURS_A_DAY / 5000 * terms.resupply_days
    found = service(Loop(steady, terms, 1))
    levels = np.arange(len(found.protection))
    assert found.mean_away == approx(mean, rel=0.015)
    # A loop of 500 days holds little more than one independent sample a run.
    error = 0.04 if terms.tat_days > 365 else 0.012
    assert found.protection == approx(poisson.cdf(levels, mean), abs=error)
    assert found.fill_rate == approx(poisson.cdf(levels - 1, mean), abs=error)


@pytest.mark.parametrize("target", [0.8, 0.9, 0.97])
def test_levels_equal_the_closed_forms(steady, target):
    found = service(Loop(steady, Terms("P", 45), 1))
    level = poisson.ppf(target, 100 * HOURS_A_DAY / 5000 * 45)
    assert found.level(target, "protection") == level
    assert found.level(target, "fill-rate") == level + 1


def test_a_plain_replay_meets_the_target_and_one_unit_fewer_does_not():
    rng, shape, scale, positions = random.Random(5), 2.5, 4000, 60

    def days_of_one_position(start):
        day = start
        while (day := day + rng.weibullvariate(scale, shape) / HOURS_A_DAY) < 730:
            yield day

    # Ages today of positions that have flown for years.
    ages = [
        -max(day for day in days_of_one_position(-4000 - rng.random() * 400) if day < 0)
        for _ in range(positions * 50)
    ]
    ages = np.quantile(ages, (np.arange(positions) + 0.5) / positions) * HOURS_A_DAY
    terms = Terms("P", 30, 0.2, 120)
    found = service(Loop(flows(lambda hours: (hours / scale) ** shape, ages), terms, 1))
    level = found.level(0.9, "fill-rate")
    histories = [
        [day for _ in range(positions) for day in days_of_one_position(-4000 - rng.random() * 400)]
        for _ in range(300)
    ]
    for units in (level - 1, level):
        played = [replay(h, units, lambda: 120 if rng.random() < 0.2 else 30) for h in histories]
        met, asked = np.sum(played, axis=0)
        assert (met / asked >= 0.9) == (units == level)
        assert met / asked == approx(found.at(units)[1], abs=0.01)


@pytest.fixture(scope="module")
def small():
    return flows(lambda hours: (hours / 3000) ** 0.8, np.arange(12) * 400.0, runs=40)


TERMS = st.builds(
    Terms,
    st.just("P"),
    st.floats(0, 400),
    st.sampled_from([0, 0.3, 1]),
    st.floats(0, 400),
    st.booleans(),
    serviceable=st.integers(0, 20),
    in_repair=st.integers(0, 9),
)
SEEDED = settings(derandomize=True, max_examples=40, deadline=None)


@SEEDED
@given(terms=TERMS)
def test_units_are_conserved(small, terms):
    today, settled = Loop(small, terms, 1).shelf(np.array([-0.5, 2000.0])).T
    assert (today == terms.serviceable).all()
    lost = terms.serviceable + terms.in_repair - settled
    if terms.reorder or not terms.scrap_rate:
        assert not lost.any()
    else:
        assert lost.sum() == approx(
            terms.scrap_rate * (small.totals(730) + terms.in_repair).sum(), 0.2
        )
    # On any day: the shelf, plus units whose removal has come and whose return has not.
    back, day = Loop(small, terms, 1).returns, 300.0
    out = np.bincount((small.removals // SPAN).astype(int), small.removals % SPAN <= day, 40)
    out -= np.bincount((back // SPAN).astype(int), back % SPAN <= day, 40)
    assert (away(small, 0, np.sort(back), np.array([day]))[:, 0] == out).all()


@SEEDED
@given(terms=TERMS, longer=st.floats(0, 100), target=st.floats(0.5, 1))
def test_more_stock_never_lowers_service_and_a_longer_tat_never_lowers_the_level(
    small, terms, longer, target
):
    quick = service(Loop(small, terms, 1))
    slow = service(Loop(small, replace(terms, tat_days=terms.tat_days + longer), 1))
    for curve in (quick.fill_rate, quick.protection):
        assert (np.diff(curve) >= 0).all() and curve[-1] == approx(1)
    for meaning in ("fill-rate", "protection"):
        assert slow.level(target, meaning) >= quick.level(target, meaning)


def test_the_replay_of_2019_counts_every_real_removal(fleet_2020):
    table = replay_2019(fleet_2020, 30)
    assert table.asked["C", "ours"] == table.asked["C", "Poisson"] == 278
    assert table.met["All", "ours"] / table.asked["All", "ours"] > 0.8
