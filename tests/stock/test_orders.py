"""Orders, real turnaround, essentiality and loans."""

from datetime import timedelta

import numpy as np
import pytest
from pytest import approx
from scipy.stats import lognorm
from xlsparemodel.stock.flows import Flows
from xlsparemodel.stock.loop import Loop

from tests.fleets import AS_OF, airline, fleet_of, pool_of, report_of, run, synthetic
from tests.stock.test_plan import A_DAY, TERMS, plan, sheets
from tests.test_ladder import ISSUES, YOUNG, monthly_issues
from xlsparemodel.fleet.terms import Terms, terms_of
from xlsparemodel.fleet.turnaround import turnarounds
from xlsparemodel.synthetic.truth import SyntheticPart

ORDERS = ["Part Number", "Quantity", "Due date", "Kind", "Serial Number", "Site", "Return date"]
REPAIRS = ["Part Number", "Sent", "Returned", "Serial Number", "Shop", "Scrapped"]
ADDS = {"Buy", "Repair", "Borrow", "Expedite order", "Defer order", "Cancel order"}


def day(days):
    return AS_OF + timedelta(days)


def ordered(book, *rows):
    return book | {
        "Orders": [ORDERS, *(["P", units, day(due), *more] for units, due, *more in rows)]
    }


def serials(book, status):
    return [row[2] for row in book["SN list"] if row[3] == status]


@pytest.mark.parametrize(
    "book",
    [
        sheets(0),
        sheets(2, 6, 5, scrap_rate=0.2),
        sheets(12, 3, 9, lead_time_days=300),
        sheets(4, 30, 2, scrap_rate=0.3),
        sheets(3, 2, fleet=[airline(), airline("South")])
        | {"Sites": [["Site", "Company", "Transit days"], ["N", "North", 5]]},
        synthetic([SyntheticPart("P", 1, 1, 60_000, pn=TERMS)]).sheets,
        synthetic([SyntheticPart("P", 8, 4, 30_000, spares={"Stored": 3}, pn=TERMS)], YOUNG).sheets,
        {"Consumption": ISSUES + monthly_issues("P", range(0, 72, 2), 70)},
    ],
)
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_ordering_what_is_advised_leaves_nothing_more_to_order(book, seed):
    data = run("stock", book, runs=300, seed=seed)
    lines = data["purchase_orders"] + data["other_orders"]
    assert lines
    book = book | {"Orders": [ORDERS, *([*r.values()][:7] for r in lines)]}
    again = run("stock", book, runs=300, seed=seed)
    assert not ADDS & {row["action"] for row in again["actions"]}


def test_an_order_is_counted_and_its_date_decides_the_advice():
    _, row, alone = plan(sheets(16))
    units = alone["Buy"]["units"]
    _, with_order, actions = plan(ordered(sheets(16), (units, 300)))
    assert with_order["on_order"] == units and with_order["recommended"] == row["recommended"]
    assert list(actions) == ["Expedite order"]
    actions = plan(ordered(sheets(row["recommended"] + 2), (4, 50)))[2]
    assert (actions["Cancel order"]["units"], actions["Cancel order"]["cost"]) == (4, -3600)


def test_an_order_for_a_customer_who_comes_later_is_deferred():
    book = sheets(28)
    book["Airlines"].append(["New", 20, 300, day(4000), day(400)])
    bought = plan(book)[2]["Buy"]
    deferred = plan(ordered(book, (bought["units"], 10)))[2]["Defer order"]
    assert 380 < (deferred["until"] - AS_OF).days < 450


def test_the_profile_and_the_second_date_count_orders_and_loans():
    before, row, _ = plan(sheets(5))
    after, later, _ = plan(ordered(sheets(5), (7, 45), (30, 0, "loan", None, None, day(100))))
    added = [
        b["expected"] - a["expected"]
        for a, b in zip(before["on_hand"], after["on_hand"], strict=True)
    ]
    assert added[:6] == approx([0, 30, 37, 37, 7, 7])
    assert (row["out_of_stock_with_orders"] - AS_OF).days == approx(5.7 / A_DAY, abs=2)
    assert later["out_of_stock_with_orders"] > day(100) and later["on_order"] == 7


def test_an_overdue_order_is_a_finding_and_does_not_arrive_today():
    data, _, actions = plan(ordered(sheets(30), (5, -20)))
    assert any("overdue" in f["message"] and f["row"] == 2 for f in data["findings"])
    added = np.subtract(
        *([r["expected"] for r in d["on_hand"]] for d in (data, plan(sheets(30))[0]))
    )
    assert added[:5] == approx([0, 0, 0, 0, 5]) and {"Chase order", "Cancel order"} & {*actions}


def test_a_unit_on_several_sheets_counts_once():
    book = sheets(4, 3, 5)
    (stored, *_), (broken, *_), away = (
        serials(book, status) for status in ("Stored", "In Store U/S", "In Outside Repair")
    )
    rows = [(1, 20, "repair", away[0]), (1, 25, "purchase", away[1]), (1, 9, "purchase", stored)]
    book = ordered(book, *rows, (1, 20, "repair", away[0]), (2, 15, "repair"))
    book["Repairs"] = [REPAIRS, *(["P", day(-10), None, serial] for serial in away[:3])]

    def units(book):
        pool, settings = pool_of(book)
        terms = terms_of(pool.fleet, settings, "P")
        return terms.position, terms.on_order, terms.unserviceable

    assert units(book) == (9, 0, 3)
    book["Orders"].append(["P", 1, day(30), "repair", broken])
    assert units(book) == (10, 1, 2)


def test_bad_rows_are_named_with_their_cells():
    book = ordered(sheets(5), ("many", 5), (1, 5, "gift"))
    book["Orders"].append(["Q", 1, day(5)])
    book["Repairs"] = [REPAIRS, ["P", day(-5), day(-9)]]
    errors = {
        (f["sheet"], f["cell"]) for f in run("check", book)["findings"] if f["severity"] == "error"
    }
    assert errors == {("Orders", "B2"), ("Orders", "D3"), ("Orders", "A4"), ("Repairs", "C2")}
    assert "left out" in report_of("stock", book, runs=20).pages[0].warnings[0]


def repairs(part, count, mean, shop, rng, scrap=0.0, within=200):
    rows = []
    for ago, days in zip(
        rng.integers(1, within, count), rng.gamma(5, mean / 5, count), strict=True
    ):
        back = day(round(days) - int(ago)) if round(days) <= ago else None
        scrapped = "yes" if back and rng.random() < scrap else "no"
        rows.append([part, day(-int(ago)), back, None, shop, scrapped])
    return rows


def test_open_repairs_count_and_a_sparse_part_leans_on_its_shop():
    rng = np.random.default_rng(0)
    book = synthetic([SyntheticPart(name, 2, 1, 5000, pn=TERMS) for name in "ABCDEF"]).sheets
    rows = [row for name in "AB" for row in repairs(name, 400, 90, "Slow", rng, 0.2)]
    rows += [row for name in "CD" for row in repairs(name, 400, 30, "Quick", rng)]
    book["Repairs"] = [REPAIRS, *rows, ["E", day(-60), day(-15), None, "Slow"]]
    closed = np.mean([(row[2] - row[1]).days for row in rows[:400] if row[2]])
    found = turnarounds(fleet_of(book), AS_OF).by_part
    assert closed < 80 and [found[p].days for p in "AC"] == approx([90, 30], rel=0.05)
    assert (45 + 90) / 2 < found["E"].days < 90
    assert (found["A"].scrap_rate, found["C"].scrap_rate) == approx((0.2, 0), abs=0.05)
    data = run("stock", book, runs=50)
    assert {r["part"]: r["tat_days"] for r in data["stock_levels"]}["F"] == 40
    slow, quick = data["shops"]
    assert slow["shop"] == "Slow" and quick["units"] < 0
    assert slow["units"] == approx(A_DAY / 5 * (2 * 0.8 * 50 + 5), rel=0.25)


def test_a_unit_in_repair_comes_back_given_how_long_it_has_been_away():
    none = np.zeros(0)
    terms = Terms("P", 40, tat_spread=0.5, in_repair=1, away_for=(70,))
    loop = Loop(Flows(20_000, 300, none, none, none > 0, none > 0, 300), terms, 1)
    days, law = np.array([1.0, 10, 30]), lognorm(0.5, scale=40 * np.exp(-0.125))
    assert loop.shelf(days).mean(axis=0) == approx(1 - law.sf(70 + days) / law.sf(70), abs=0.01)


def test_each_class_has_its_target_and_a_budget_goes_to_no_go_parts_first():
    parts = [
        SyntheticPart(name, 5, 1, 5000, pn=TERMS | {"essentiality": rank, "unit_price": price})
        for name, rank, price in (("Dear", "No-go", 9000), ("Mid", 2, 500), ("Cheap", 3, 100))
    ]
    book = synthetic(parts).sheets
    data = run("stock", book, runs=200, budget=90_000, go_if_level="93%")
    targets = {row["part"]: row["service_level"] for row in data["stock_levels"]}
    assert targets == {"Dear": 0.98, "Mid": 0.93, "Cheap": 0.9}
    assert [(row["part"], row["units"]) for row in data["purchases"]] == [("Dear", 10)]


@pytest.mark.parametrize(("a_day", "advice"), [(1, "Borrow"), (20, "Buy")])
def test_a_loan_is_weighed_against_a_purchase(a_day, advice):
    fleet = [airline(contract_end=day(300))]
    actions = plan(sheets(10, fleet=fleet, loan_cost=a_day))[2]
    assert ("Buy" in actions) == (advice == "Buy")
    loan = actions["Borrow"]
    assert loan["cost"] == approx(
        a_day * loan["units"] * (loan["until"] - loan["by"]).days, rel=0.02
    )


def test_every_action_has_a_date_a_cost_and_one_sentence():
    books = (
        sheets(2, 6, 5, loan_cost=50),
        ordered(sheets(60), (5, 10)),
        ordered(sheets(9, loan_cost=50), (9, -3)),
    )
    for row in (row for book in books for row in plan(book)[0]["actions"]):
        assert row["by"] and row["cost"] is not None
        assert row["why"].endswith(".") and ". " not in row["why"]


def test_an_expendables_reorder_point_meets_its_target_in_a_replay():
    rng = np.random.default_rng(4)
    units = (rng.random(72 + 6000) < 0.5) * rng.geometric(1 / 40, 72 + 6000)
    rows = [
        r
        for month in np.flatnonzero(units[:72])
        for r in monthly_issues("P", [month], int(units[month]))
    ]
    (row,) = run("stock", {"Consumption": ISSUES + rows}, as_of=AS_OF)["stock_levels"]
    point, quantity = row["reorder_point"], row["order_quantity"]
    assert quantity == approx(row["demand"] / 8, rel=0.1) and row["recommended"] == point + quantity
    shelf = position = point + quantity
    due, met = [], 0
    for month in np.flatnonzero(units):
        today, asked = (month + rng.random()) * 30.44, units[month]
        shelf += quantity * sum(when <= today for when in due)
        due, met = [when for when in due if when > today], met + min(max(shelf, 0), asked)
        shelf, position = shelf - asked, position - asked
        while position <= point:
            due, position = [*due, today + 90], position + quantity
    assert met / units.sum() == approx(row["fill_rate"], abs=0.05) and row["fill_rate"] >= 0.9
