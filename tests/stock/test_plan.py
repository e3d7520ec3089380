"""From a workbook to its order: what must not change it, and what must."""

from datetime import date

import numpy as np
import pytest
from pytest import approx
from scipy.stats import poisson

from tests.fleets import AS_OF, airline, report_of, run, synthetic
from tests.stock.pools import (
    A_DAY,
    ORDERS,
    TERMS,
    day,
    ordered,
    planned,
    pool_plan,
    sheets,
    step,
    units,
    with_cells,
)
from tests.test_ladder import ISSUES, monthly_issues
from xlsparemodel import InputError
from xlsparemodel.synthetic.truth import SyntheticPart

BOOK, SITES = sheets(5, 3, 4, scrap_rate=0.1), ["Site", "Company", "Transit days", "Service level"]
FILTERS = {"Consumption": ISSUES + monthly_issues("P", range(0, 72, 2), 70)}
HUGE = [["P", day(-30 * n), 900_000 + 1000 * n] for n in range(36)]
PAIR = synthetic([SyntheticPart(name, 4, 1, 5000, pn=TERMS) for name in "PQ"]).sheets
BASED = sheets(3, 2, fleet=[airline(), airline("South")]) | {"Sites": [SITES, ["N", "North", 5]]}


@pytest.mark.parametrize("book", [BOOK, FILTERS], ids=["repairable", "expendable"])
@pytest.mark.parametrize(
    "flags", [{"seed": 2}, {"months": 6}, {"months": 36}, {"runs": 1000}], ids=str
)
def test_seed_months_and_runs_do_not_change_the_order(book, flags):
    usual, other = planned(book)["P"], planned(book, **flags)["P"]
    assert usual.steps and (other.level, other.steps) == (usual.level, usual.steps)


def test_the_level_beside_the_poisson_figure():
    book = sheets(5, scrap_rate=0.25)
    result = pool_plan(book)
    (usual,) = result.plans
    assert result.poisson["P"].level(0.9) == poisson.ppf(0.9, A_DAY * (0.75 * 40 + 0.25 * 100))
    assert usual.level_sum["in_repair"] == approx(A_DAY * 40, rel=0.1)
    assert usual.level_sum["used_up"] == approx(A_DAY * 0.25 * 115, rel=0.15)
    assert planned(book, target="protection")["P"].level in (usual.level - 1, usual.level)
    assert planned(book, tat_days=80)["P"].level > usual.level
    assert planned(book, reorder="no")["P"].level > 0.25 * A_DAY * 730 * 0.8


@pytest.mark.parametrize("days", [0, 2])
@pytest.mark.parametrize(
    "book", [BOOK, sheets(0), sheets(4, 30, 2, scrap_rate=0.3), BASED, FILTERS]
)
def test_entering_what_is_advised_leaves_nothing_more_to_order(book, days):
    first, lines = planned(book, as_of=AS_OF)["P"], []
    stock = first.terms.serviceable
    for one in first.steps:
        if kind := {"buy": "purchase", "repair": "repair", "borrow": "loan"}.get(one.verb):
            come = one.units * (kind == "loan" and one.arrives <= days)
            until = one.until and day(np.ceil(one.until))
            lines.append([one.units, np.ceil(one.arrives), kind, None, None, until, come])
            stock += come
    again = planned(with_cells(ordered(book, *lines), "P", {"Stock": stock}), as_of=day(days))["P"]
    # A loan that ends before the next review is listed for that day.
    assert lines and {one.verb for one in again.steps if one.verb != "return" or not one.day} <= {
        "move"
    }


def test_a_loan_in_hand_is_not_owned_and_not_overdue():
    book = ordered(with_cells(BOOK, "P", {"Stock": 11}), (6, -20, "loan", None, None, day(60), 6))
    before, after = planned(BOOK)["P"], planned(book)["P"]
    assert after.terms.owned == before.terms.owned and units(after)["buy"] == units(before)["buy"]
    assert "overdue" not in units(after) and after.fill_rate_now > before.fill_rate_now


@pytest.mark.parametrize("book", [BOOK, FILTERS], ids=["repairable", "expendable"])
@pytest.mark.parametrize(
    "cells", [{"Backorders": 12}, {"Stock": -12}, {"Stock": -12, "Backorders": 12}]
)
def test_waiting_demands_are_bought_as_well(book, cells):
    empty = with_cells(book, "P", {"Stock": 0})
    before, after = (units(planned(own)["P"]) for own in (empty, with_cells(empty, "P", cells)))
    assert after["buy"] == before["buy"] + 12


def test_an_oversize_order_is_cut_and_not_dropped():
    needed = units(planned(sheets(5))["P"])["buy"]
    assert (
        240 - 2 * needed
        < units(planned(ordered(sheets(5), (240, 140)))["P"])["cancel"]
        <= 240 - needed
    )


def test_a_budget_is_spent_and_not_overspent():
    assert sum(units(one).get("buy", 0) for one in planned(PAIR, budget=10_000).values()) == 11


def test_an_expendable_comes_in_its_packs_and_is_not_borrowed():
    cells = {"Stock": 0, "Loan cost per day": 0.01, "Minimum order": 2000, "Pack size": 144}
    assert units(planned(with_cells(FILTERS, "P", cells))["P"]) == {"buy": 2016}


def test_excess_can_leave_the_shelf_today():
    book = sheets(30, 0, 26)
    excess = sum(units(planned(book)["P"]).get(verb, 0) for verb in ("hold", "sell"))
    assert excess <= 30 and not planned(with_cells(book, "P", {"Stock": 30 - excess}))["P"].steps


def test_a_stand_in_lends_its_excess_and_changes_no_forecast():
    book = with_cells(PAIR, "Q", {"Stock": 60})
    before, after = planned(book), planned(with_cells(book, "Q", {"Stands in for": "P"}))
    assert list(units(after["P"])) == ["use"] and step(after["P"], "use").source == "Q"
    for part in "PQ":
        assert after[part].supply.rates.demands == approx(before[part].supply.rates.demands)


def test_parts_that_share_a_shelf_are_bought_once():
    book = with_cells(PAIR, "P", {"Stands in for": "Q", "Stock": 2})
    shared = planned(with_cells(book, "Q", {"Stands in for": "P", "Stock": 3})).values()
    apart = [one.level for one in planned(PAIR).values()]
    (bought,) = (units(one)["buy"] for one in shared if one.steps)
    assert max(apart) < bought + 5 == sum(one.level for one in shared) < sum(apart)


def test_a_grounded_year_on_utilisation_gives_no_wild_level():
    flying = [["Company", "From", "To", "FH per aircraft per month"]]
    flying.append(["North", date(2025, 4, 1), date(2026, 2, 28), 45])
    header, *removals = sheets(5)["Removals"]
    when = header.index("Removal date")
    kept = [row for n, row in enumerate(removals) if row[when] < date(2025, 4, 1) or n % 7 == 0]
    book = sheets(5) | {"Utilisation": flying, "Removals": [header, *kept]}
    assert planned(book, as_of=AS_OF)["P"].level == approx(planned(sheets(5))["P"].level, rel=0.3)


def test_each_class_has_its_target_and_a_parts_own_level_beats_it():
    book = with_cells(PAIR, "P", {"Essentiality": "No-go"})
    found = planned(with_cells(book, "Q", {"Essentiality": 2}), go_if_level="93%")
    assert [found[part].target.service for part in "PQ"] == [0.98, 0.93]
    own = planned(with_cells(PAIR, "P", {"Service level": 0.99, "Unit price": 1e6}))["P"]
    assert own.curve.at(own.level - 1) < 0.99 <= own.curve.at(own.level)


def test_what_would_arrive_after_the_contract_is_borrowed_and_not_bought():
    assert list(units(planned(sheets(2, fleet=[airline(contract_end=day(35))]))["P"])) == ["borrow"]


def test_life_limits_and_a_replacement_draw_on_the_right_shelf():
    assert planned(sheets(5, life_limit=6000))["P"].supply.rates.expired[:24].sum() > 20
    found = planned(with_cells(PAIR, "P", {"Replaced by": "Q", "Replacement probability": 0.5}))
    old, new = (found[part].supply.rates for part in "PQ")
    assert old.returned[:24] == approx(new.one_way[:24]) and old.returned[0] == approx(
        old.looped[0], rel=0.1
    )


@pytest.mark.parametrize(
    ("book", "flags"),
    [
        *(
            (BOOK, f)
            for f in ({"months": 600, "reorder": "no"}, {"service_level": 1}, {"budget": 0})
        ),
        (with_cells(BOOK, "P", {"TAT days": 0, "Lead time days": 0, "Unit price": 0}), {}),
        (with_cells(BOOK, "P", {"Scrap rate": 1, "Lead time days": 3650}), {}),
        (sheets(5, fleet=[airline(contract_end=date(2025, 6, 30))]), {"as_of": AS_OF}),
        (BASED | {"Sites": [SITES, ["N", "North", 5, "100%"]]}, {"target": "protection"}),
        ({"Consumption": [["Part Number", "Date", "Quantity"], *HUGE]}, {"months": 600}),
    ],
)
def test_edge_cases_give_one_finite_row_for_each_action(book, flags):
    data = run("stock", book, runs=20, **flags)
    rows = data["actions"] + data["stock_levels"] + data["on_hand"]
    assert np.isfinite([v for row in rows for v in row.values() if isinstance(v, float)]).all()
    assert len({(row["part"], row["action"]) for row in data["actions"]}) == len(data["actions"])
    assert all(row["by"] and row["why"].endswith(".") for row in data["actions"])


def test_the_orders_to_place_can_be_pasted_into_orders():
    data = run("stock", BOOK, runs=20)
    lines = [[*row.values()][:7] for row in data["purchase_orders"] + data["other_orders"]]
    assert lines and not run("stock", BOOK | {"Orders": [ORDERS, *lines]}, runs=20)["actions"]


def test_missing_values_block_nothing_and_are_marked_where_they_are_used():
    book = synthetic([SyntheticPart("Bare", 4, 1, 5000)]).sheets
    (buy,) = (row for row in run("stock", book, runs=20)["actions"] if row["action"] == "Buy")
    assert "lead time 90 days" in buy["assumed"] and buy["cost"] is None


def test_ended_contracts_are_explained():
    book = sheets(5, fleet=[airline(contract_end=date(2025, 6, 30))])
    assert "Every contract has ended" in report_of("stock", book).pages[0].lead


def test_a_part_that_cannot_be_simulated_stops_no_other():
    result = pool_plan(with_cells(PAIR, "Q", {"Life limit": 1}))
    assert [one.terms.part for one in result.plans] == ["P"] and "Not planned" in result.problems[
        "Q"
    ]


@pytest.mark.parametrize(
    ("header", "value"),
    [("Unit price", -5), ("Scrap rate", 1.5), ("TAT days", -1), ("Service level", "120%")],
)
def test_an_impossible_value_names_its_cell(header, value):
    book = with_cells(BOOK, "P", {header: value})
    with pytest.raises(InputError, match=f"PN!{chr(65 + book['PN'][0].index(header))}2"):
        run("stock", book)


def test_an_unknown_airline_or_site_is_named_with_its_cell():
    with pytest.raises(InputError, match="Sites!B2.*Nort.*not on the Airlines sheet"):
        run("stock", BOOK | {"Sites": [SITES, ["N", "Nort", 4]]})
    with pytest.raises(InputError, match="Site stock!B2.*not on the Sites sheet"):
        run("stock", BASED | {"Site stock": [["Part Number", "Site", "Stock"], ["P", "W", 1]]})


def test_an_empty_shelf_is_planned():
    assert units(planned(with_cells(sheets(5), "P", {"Stock": 0}))["P"])["buy"] > 15
