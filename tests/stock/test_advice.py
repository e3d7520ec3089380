"""Advice under late arrivals, ending contracts, scrap, and demand after the period."""

from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx
from scipy.stats import poisson

from tests.fleets import AS_OF, airline, report_of, run, synthetic
from tests.stock.replay import replay
from tests.stock.test_plan import A_DAY, TERMS, plan, sheets
from xlsparemodel.synthetic.truth import SyntheticPart


def ending(days, name="North", aircraft=20):
    return airline(name, aircraft, contract_end=AS_OF + timedelta(days))


def page(book, name="Stock plan", **flags):
    pages = report_of("stock", book, runs=300, **flags).pages
    return next(page for page in pages if page.name == name)


@pytest.mark.parametrize("target", ["fill-rate", "protection"])
def test_the_level_is_no_more_than_the_demand_that_remains(target):
    data, row, actions = plan(sheets(25, fleet=[ending(30)], tat_days=120), target=target)
    assert row["recommended"] == approx(poisson.ppf(0.9, 30 * A_DAY), abs=2)
    assert min(row["fill_rate"], row["protection"]) >= 0.9
    assert sum(int(cause.split(":")[0]) for cause in row["reason"].split("; ")) == (
        row["recommended"] - row["poisson_recommended"]
    )
    assert "little demand remains" in row["reason"]
    assert list(actions) == ["Hold in excess"] and not data["purchases"]


def test_a_rarely_needed_part_keeps_a_unit_until_its_contract_ends():
    part = SyntheticPart("P", 1, 1, 100_000, pn={"mtbur": 100_000})
    # One run in fifteen has a demand, and the fill rate is judged on those.
    (row,) = run("stock", synthetic([part], [ending(20)]).sheets, runs=5000)["stock_levels"]
    assert row["demand"] < 0.1 and row["recommended"] == 1


@pytest.mark.parametrize("target", ["fill-rate", "protection"])
def test_what_would_arrive_after_the_contract_is_borrowed_and_not_bought(target):
    book = sheets(5, 10, fleet=[ending(30)])
    data, _, actions = plan(book, target=target)
    assert list(actions) == ["Borrow"] and not data["purchases"]
    assert actions["Borrow"]["units"] == approx(poisson.ppf(0.9, 30 * A_DAY) - 5, abs=2)
    assert "until 30 Jan 2026" in actions["Borrow"]["why"]
    assert page(book).lead.startswith("First, borrow")
    purchases = page(book, "Stock purchases")
    assert "would not help" in purchases.lead and "borrow" in purchases.warnings[0]


def test_a_purchase_is_sized_on_the_days_after_it_arrives():
    fleet = [ending(150, "Leaving", 60), airline(aircraft=10)]
    data, row, actions = plan(sheets(5, fleet=fleet, lead_time_days=200), months=12)
    rng = np.random.default_rng(1)
    histories = [rng.uniform(0, 365, rng.poisson(A_DAY / 2 * 365)) for _ in range(300)]

    def served(units):
        met, asked = np.sum([replay(h, units, lambda: 40, 200) for h in histories], axis=0)
        return met / asked

    owned = 5 + actions["Buy"]["units"]
    assert served(owned - 2) < 0.9 <= served(owned + 1) and owned < row["recommended"] / 3
    assert data["purchases"][0]["units"] == actions["Buy"]["units"]
    assert actions["Borrow"]["units"] > 3.5 * A_DAY * 40


def test_nothing_is_bought_where_todays_units_never_fall_short():
    fleet = [ending(20, "Leaving", 60), airline(aircraft=2)]
    book = sheets(45, fleet=fleet, tat_days=120)
    data, row, actions = plan(book, months=3)
    assert row["recommended"] > 45 and min(month["low"] for month in data["on_hand"]) > 0
    assert not actions and not data["purchases"]
    assert page(book, months=3).lead.startswith("Today's units keep every part on target")


def test_a_short_period_still_buys_for_the_demand_that_goes_on():
    _, row, actions = plan(sheets(5), months=1)
    assert actions["Buy"]["units"] == approx(row["recommended"] - 5, abs=1)


def test_a_small_scrap_rate_writes_off_no_unit():
    level = plan(sheets(5, scrap_rate=0.02))[1]["recommended"]
    for unserviceable in (1, 5):
        _, _, actions = plan(sheets(level - 1, unserviceable, scrap_rate=0.02))
        assert actions["Repair"]["units"] == 1 and "Buy" not in actions
        assert "repair or buy the rest" in actions["Repair"]["detail"]


def test_units_needed_just_after_the_period_are_not_in_excess():
    start = date(2027, 1, 5)
    fleet = [airline(), airline("Late", 40, contract_start=start, in_service=start)]
    _, row, actions = plan(sheets(40, fleet=fleet), months=12)
    assert row["recommended"] < 40 and list(actions) == ["Keep"]
    _, _, actions = plan(sheets(100, fleet=fleet), months=12)
    needed = 100 - actions["Hold in excess"]["units"]
    assert needed == approx(poisson.ppf(0.9, 3 * A_DAY * 40) + 1, rel=0.12)
    assert f"after the period you need {needed}" in actions["Hold in excess"]["detail"]


def test_units_at_their_life_limit_are_no_repairs_saved():
    book = sheets(250, fleet=[ending(730)], life_limit=6000)
    (stop,) = plan(book)[0]["stop_repairs"]
    days = 730 - (stop["date"] - AS_OF).days
    assert stop["repairs"] == approx(A_DAY * days, rel=0.15)  # the failures alone
    assert stop["removals"] > 1.3 * stop["repairs"]


def test_units_scrapped_and_not_reordered_put_off_the_end_of_repairs():
    book = sheets(240, fleet=[ending(730)], scrap_rate=0.6)
    (stop,) = plan(book, reorder="no")[0]["stop_repairs"]
    day = (stop["date"] - AS_OF).days
    used = A_DAY * (0.6 * day + 730 - day)  # lost before that day, and drawn after it
    assert used > 180 and poisson.cdf(240, used) >= 0.9


@pytest.mark.parametrize("terms", [{"scrap_rate": 1}, {"repair_cost": 0}])
def test_a_stop_that_saves_nothing_is_not_listed(terms):
    assert not plan(sheets(100, fleet=[ending(730)], **terms))[0]["stop_repairs"]


def test_repairs_that_will_all_be_scrapped_are_not_chased():
    _, _, actions = plan(sheets(0, 0, 80, scrap_rate=1))
    assert "Chase repairs" not in actions and "Borrow" in actions


def test_the_lead_names_a_chase():
    assert page(sheets(0, 0, 40)).lead.startswith("First, chase")


def test_the_lead_names_a_part_that_is_not_planned():
    parts = [SyntheticPart("P", 1, 1, 5000, spares={"Stored": 50}, pn=TERMS)]
    book = synthetic([*parts, SyntheticPart("Q", 1, 1, 5000, pn={"life_limit": 5000})]).sheets
    book["PN"][2] = [1 if value == 5000 else value for value in book["PN"][2]]
    assert page(book, part="Q").lead.startswith("Not planned: Q.")
    assert "every planned part" in page(book).lead and "Not planned: Q." in page(book).lead
    assert "Not planned, and left out: Q." in page(book, "Stock purchases").warnings


def test_the_purchases_say_which_repairs_they_count_on():
    lead = page(sheets(0, 40), "Stock purchases").lead
    assert "without buying" in lead and "repairing 40 unserviceable units" in lead
    assert "repairing" not in page(sheets(200, 40), "Stock purchases").lead


def test_a_budget_of_nothing_raises_nothing():
    lead = page(sheets(15), "Stock purchases", budget=0).lead
    assert lead.startswith("The budget of 0 buys nothing") and "raises" not in lead


def test_a_target_of_100_percent_is_said_to_be_out_of_reach():
    book = sheets(5)
    (row,) = run("stock", book, runs=100, service_level=1)["stock_levels"]
    assert row["reason"].startswith("No stock makes 100% certain")
    assert row["poisson_recommended"] is None
    for name in ("Stock plan", "Stock purchases"):
        assert any("100% certain" in text for text in page(book, name, service_level=1).warnings)
