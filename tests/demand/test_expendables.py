"""Expendables as a store's records show them."""

from datetime import timedelta

import numpy as np
import pytest
from pytest import approx

from tests.fleets import AS_OF, pool_of, report_of, run
from xlsparemodel.demand.expendables import fit_expendables
from xlsparemodel.demand.intermittent import fit_usage

HEADER = ["Part Number", "Date", "Quantity"]


def line(part, ago, units):
    return [part, AS_OF - timedelta(int(ago)), units]


def weekly(part, newest=0, oldest=1095, units=5):
    return [line(part, ago, units) for ago in range(newest, oldest, 7)]


def lumpy(part, seed, count=110):
    rng = np.random.default_rng(seed)
    return [line(part, ago, int(rng.integers(1, 6))) for ago in rng.integers(0, 1095, count)]


LAMPS, SEALS = lumpy("Lamp", 1), lumpy("Seal", 2)


def book(*rows, **sheets):
    return {"Consumption": [HEADER, *rows]} | sheets


def a_year(sheets):
    models = fit_expendables(pool_of(sheets, as_of=AS_OF)[0])
    usages = {part: model.drawing.usage for part, model in models.items()}
    return {part: float(12 * own.alive * own.chance * own.size) for part, own in usages.items()}


def levels(sheets, **flags):
    rows = run("stock", sheets, as_of=AS_OF, months=12, runs=200, **flags)["stock_levels"]
    return {row["part"]: row for row in rows}


def warnings(sheets):
    return " ".join(report_of("forecast", sheets, as_of=AS_OF, runs=20).pages[0].warnings)


@pytest.mark.parametrize("days", [91, 182, 365])
@pytest.mark.parametrize("others", [LAMPS, [r for n in range(60) for r in lumpy(f"R{n}", n, 4)]])
def test_a_new_part_is_forecast_from_the_months_since_it_began(days, others):
    assert a_year(book(*others, *weekly("New", 0, days)))["New"] == approx(260, rel=0.2)


def test_one_late_issue_does_not_make_a_busy_new_part():
    rare = [row for n in range(60) for row in lumpy(f"R{n}", n, 4)]
    assert a_year(book(*rare, line("Once", 70, 1)))["Once"] < 2


@pytest.mark.parametrize("span", [(730, 1095), (365, 600)])
def test_a_dead_part_is_not_stocked_even_at_a_high_target(span):
    found = levels(book(*LAMPS, *weekly("Dead", *span)), service_level=0.99)
    assert found["Dead"]["recommended"] == 0 < found["Lamp"]["recommended"]


@pytest.mark.parametrize("since", [0, 91, 700])
def test_a_replaced_part_hands_its_demand_down_the_line(since):
    rows = weekly("A", 800) + weekly("B", since, 800) + weekly("C", 0, since)
    parts = [["Part Number", "Replaced by"], ["A", "B"], ["B", "C"], ["C", None]]
    found = levels(book(*LAMPS, *rows, PN=parts))
    assert found["C"]["demand"] == approx(260, rel=0.1)
    assert found["A"]["recommended"] == found["B"]["recommended"] == 0


def test_a_stated_replacement_probability_shares_the_demand():
    parts = [["Part Number", "Replaced by", "Replacement probability"], ["A", "B", 0.25], ["B"]]
    found = a_year(book(*weekly("A"), PN=parts))
    assert found == approx({"A": 195, "B": 65}, rel=0.05)


@pytest.mark.parametrize("later", [0, 9, 200])
def test_a_reversal_cancels_its_issue_in_any_month(later):
    slip = line("Seal", 280, 2000), line("Seal", 280 - later, -2000)
    assert a_year(book(*LAMPS, *SEALS, *slip)) == a_year(book(*LAMPS, *SEALS))


def test_a_return_of_some_units_comes_off_the_issues_before_it():
    corrected = book(*SEALS, line("Seal", 280, 2000), line("Seal", 200, -1990))
    assert a_year(corrected) == a_year(book(*SEALS, line("Seal", 280, 10)))
    returned = book(*weekly("Seal"), line("Seal", 0, -12))
    assert a_year(returned) == a_year(book(*weekly("Seal", 21), line("Seal", 14, 3)))


def test_one_huge_issue_is_set_aside_and_named():
    slipped = book(line("Seal", 100, 1200), *LAMPS, *SEALS)
    assert a_year(slipped) == a_year(book(line("Seal", 100, 3), *LAMPS, *SEALS))
    assert "Seal: 1,200 in C2" in warnings(slipped)


def test_large_issues_that_recur_are_demand():
    boxes = book(*SEALS, *(line("Seal", ago, 1200) for ago in (100, 500, 900)))
    assert a_year(boxes)["Seal"] > 500 and "set aside" not in warnings(boxes)


@pytest.mark.parametrize("month", [5, 40, 59])
def test_a_huge_issue_that_is_kept_moves_no_other_part(month):
    rng = np.random.default_rng(3)
    units = (rng.random((40, 60)) < 0.3) * rng.geometric(0.2, (40, 60)).astype(float)
    units[0, month] = 5
    clean = fit_usage(units)
    units[0, month] = 50_000
    slipped = fit_usage(units)
    assert slipped.size[1:] == approx(clean.size[1:], rel=0.05)
    assert slipped.scatter[1:] == approx(clean.scatter[1:], rel=0.05)


@pytest.mark.parametrize("gap", [40, 120, 400])
def test_a_sheet_that_ends_early_shows_no_fall_in_demand(gap):
    sheets = book(*weekly("Seal", gap), *weekly("Lamp", gap + 3))
    assert a_year(sheets)["Seal"] == approx(260, rel=0.06)
    assert "taken to end early" in warnings(sheets)


def test_a_quiet_spell_in_a_quiet_store_is_no_early_end():
    sheets = book(*(line("Rare", ago, 1) for ago in range(100, 1500, 200)))
    assert "end early" not in warnings(sheets)


@pytest.mark.parametrize("each", [0.05, 0.3, 2.5])
def test_fractions_are_quantities(each):
    found = levels(book(*LAMPS, *weekly("Oil", units=each)))
    assert found["Oil"]["demand"] == approx(52 * each, rel=0.1, abs=0.6)
