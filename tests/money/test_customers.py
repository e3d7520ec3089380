"""A flight hour's cost, and modification campaigns, from the sheets of a memoryless fleet."""

from dataclasses import replace

import numpy as np
import pytest

from tests.fleets import AS_OF, airline, fleet_of
from tests.stock import pools
from xlsparemodel.common.findings import InputError
from xlsparemodel.common.parallel import in_turn
from xlsparemodel.planning import plan_pool
from xlsparemodel.reading.settings_in_force import resolve_settings
from xlsparemodel.report.plan.pages import build

SCENARIOS = ["Scenario", "Sheet", "Row", "Column", "Value", "From"]


def tables(book):
    fleet = fleet_of(book)
    whole = plan_pool(fleet, resolve_settings(fleet, {"runs": 200}), in_turn, tested=True)
    return build(whole).data()


def prospect(start=None, name="Now"):
    cells = ("Number of aircraft", 20), ("FH per aircraft per month", 300)
    return [[name, "Airlines", "Fir", column, value, start] for column, value in cells]


@pytest.fixture(scope="module")
def alone():
    lines = [SCENARIOS, *prospect(), *prospect(pools.day(366), "Later")]
    return tables(pools.sheets(2000, scrap_rate=0.2) | {"Scenarios": lines})


def test_a_flight_hour_costs_the_closed_form_even_from_surplus(alone):
    row, an_hour = alone["contracts"][0], 10 / 5000
    assert row["flight_hours"] == pytest.approx(20 * 300 * 12)
    assert row["repairs"] == pytest.approx(an_hour * 0.8 * 100, rel=0.08)
    assert row["scrap"] == pytest.approx(an_hour * 0.2 * 900, rel=0.08)
    level = alone["stock_levels"][0]["recommended"]
    assert row["holding"] == pytest.approx(0.2 * 900 * level / row["flight_hours"])
    assert row["low"] < row["cost_per_flight_hour"] < row["high"]


def test_a_prospect_is_less_sure_and_needs_less_stock_than_the_first_customer(alone):
    first, now, later = alone["contracts"]
    assert now["high"] - now["low"] > 1.5 * (first["high"] - first["low"])
    levels = {row["scenario"]: row["recommended"] for row in alone["scenarios"]}
    added = 0.2 * 900 * (levels["Now"] - levels["Base"]) / now["flight_hours"]
    assert now["holding"] == pytest.approx(added, rel=0.15)
    assert now["holding"] < first["holding"]
    assert later["start"] == AS_OF.replace(year=AS_OF.year + 1)
    assert later["cost_per_flight_hour"] == pytest.approx(now["cost_per_flight_hour"], rel=0.1)


def test_a_change_counts_from_its_date(alone):
    added = {row["scenario"]: row["expected_change"] for row in alone["scenarios"]}
    assert added["Later"] == pytest.approx(added["Now"] / 2, rel=0.15)


def test_two_dated_changes_follow_each_other():
    book = pools.sheets(50)
    name = book["Airlines"][1][0]
    lines = [
        ["Less", "Airlines", name, "FH per aircraft per month", hours, pools.day(start)]
        for hours, start in ((150, 183), (0, 366))
    ]
    base, less = pools.pool_plan(book | {"Scenarios": [SCENARIOS, *lines]}, months=24).scenarios
    assert less.expected / base.expected == pytest.approx((6 + 3) / 24, rel=0.08)


def test_only_a_change_on_airlines_has_a_date():
    line = ["Fast", "PN", "P", "TAT days", 5, pools.day(90)]
    with pytest.raises(InputError, match="F2.*only a change on Airlines"):
        fleet_of(pools.sheets(5) | {"Scenarios": [SCENARIOS, line]})


def test_an_airline_that_removes_twice_as_often_costs_twice_as_much():
    usual = airline()
    both = [usual, replace(usual, name="Rough", hazard_ratio=2)]
    costs = {r["company"]: r["repairs"] for r in tables(pools.sheets(50, fleet=both))["contracts"]}
    assert costs["Rough"] / costs[usual.name] == pytest.approx(2, rel=0.12)


def test_a_campaign_modifies_old_units_instead_of_buying_new_ones():
    book = pools.sheets(30)
    new = ["N" if cell == "P" else cell for cell in book["PN"][1]]
    book = pools.with_cells(book | {"PN": [*book["PN"], new]}, "P", {"Replaced by": "N"})
    plain, result = tables(book), tables(pools.with_cells(book, "P", {"Modification cost": 60}))
    assert plain["year"][0]["purchases"] > 80 * 900
    assert result["year"][0]["purchases"] < 5 * 900
    (repair,) = (row for row in result["actions"] if row["action"] == "Repair")
    assert (repair["part"], repair["cost"]) == ("N", repair["units"] * 60)
    (campaign,) = result["campaigns"]
    assert campaign["cost"] == (200 + 30) * 60
    a_year = 300 * 12 / 5000  # of an exponential life
    assert campaign["next_year"] == pytest.approx(200 * -np.expm1(-a_year) * 60, rel=0.08)
    for key, share in (("half", 0.5), ("most", 0.9)):
        years = (campaign[key] - AS_OF).days / 365.25
        assert years == pytest.approx(-np.log(1 - share) / a_year, rel=0.15)
    routine = result["year"][0]["repairs"] - repair["cost"]
    assert routine == pytest.approx(200 * a_year * 100 + campaign["next_year"], rel=0.12)
