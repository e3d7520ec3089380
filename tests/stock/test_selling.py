"""What to sell, and which unserviceable unit goes to the shop."""

import math

import pytest

from tests.stock import pools
from xlsparemodel.report.stock.shop_queue import SELL, SEND, STORE, shop_queue


def sold(resale, **more):
    own = pools.terms(serviceable=2000, scrap_rate=0.5, resale_value=resale, may_sell=True, **more)
    return pools.plan(pools.rates(0.4), own)


@pytest.mark.parametrize("resale", [3000, 6000])
def test_units_are_kept_for_as_long_as_holding_costs_less_than_buying_back(resale):
    plan, years = sold(resale), math.log(9000 / resale) / 0.2
    kept = 2000 - pools.units(plan)["sell"]
    assert kept == pytest.approx(plan.position.level.high + 0.2 * 365.25 * years, rel=0.03)
    assert pools.step(plan, "sell").cost(plan.terms) == -resale * pools.units(plan)["sell"]


def test_a_unit_that_fetches_nothing_is_not_sold():
    assert "sell" not in pools.units(sold(0))


def test_unserviceable_units_are_sold_first():
    plan = pools.planned(pools.sheets(200, unserviceable=7))["P"]
    assert pools.step(plan, "sell").unserviceable == 7
    assert pools.step(plan, "sell").cost(plan.terms) is None
    assert [row["action"] for row in shop_queue([plan]).rows] == [SELL] * 7


def test_nothing_is_sold_on_the_forecast_of_one_airline_or_of_no_record():
    book = pools.sheets(200)
    assert "sell" not in pools.units(pools.planned(book, airline=[book["Airlines"][1][0]])["P"])
    spares = [row for row in book["SN list"] if "Stored" in row]
    book["SN list"] += [["Q" if cell == "P" else cell for cell in row] for row in spares]
    assert pools.units(pools.planned(book)["Q"]) == {"hold": 200}


def test_the_shop_gets_the_units_that_are_needed_and_the_rest_stay_in_store():
    book = pools.sheets(15, unserviceable=12, scrap_rate=0.1)
    plan = pools.planned(book)["P"]
    rows, count = shop_queue([plan]).rows, pools.units(plan)["repair"]
    assert [row["action"] for row in rows] == [SEND] * count + [STORE] * (12 - count)
    prevents = [row["prevents"] for row in rows[:count]]
    assert prevents == sorted(prevents, reverse=True)
    assert sum(prevents) == pytest.approx(pools.step(plan, "repair").prevents, rel=0.1)
    listed = {cell for row in book["SN list"] if "In Store U/S" in row for cell in row}
    assert len({row["serial"] for row in rows} & listed) == 12

    first = rows[0]["serial"]
    again = pools.planned(pools.ordered(book, (1, 40, "repair", first)))["P"]
    assert [row["serial"] for row in shop_queue([again]).rows] == [r["serial"] for r in rows[1:]]
