"""Scenarios, against arithmetic on a fleet with a constant rate."""

from datetime import date

import pytest
from pytest import approx

from tests.fleets import airline, run, summary, synthetic
from tests.stock.pools import TERMS, planned
from xlsparemodel import InputError
from xlsparemodel.synthetic.truth import SyntheticPart

HEADER = ["Scenario", "Sheet", "Row", "Column", "Value"]
# With its own service level, one part does not make up for the other.
PARTS = [SyntheticPart(name, 4, 1, 5000, pn=TERMS | {"service_level": 0.9}) for name in "PQ"]
BOOK = synthetic(PARTS, [airline(), airline("South")]).sheets


def outcomes(*lines, book=BOOK):
    rows = run("stock", book | {"Scenarios": [HEADER, *lines]}, runs=400)["scenarios"]
    return {(row["scenario"], row["part"]): row for row in rows}


def test_each_kind_of_change_moves_what_it_should_and_nothing_else():
    found = outcomes(
        ["New", "Airlines", "Arrow", "Number of aircraft", 10],
        ["New", "Airlines", "Arrow", "FH per aircraft per month", "300"],
        ["New", "Applicability", "Q", "Arrow", 0],
        ["Lost", "Airlines", "south", "End of contract", date(2025, 1, 1)],
        ["More", "Airlines", "North", "FH per aircraft per month", 312],
        ["Quick", "PN", "P", "TAT days", 20],
        ["Same", "PN", "All", "TAT days", 40],
    )
    base, data = found["Base", "P"], run("stock", BOOK, runs=400)
    assert base["expected"] == summary(BOOK, runs=400)["P"]["expected"]
    assert base["recommended"] == {r["part"]: r["recommended"] for r in data["stock_levels"]}["P"]
    repairs = planned(BOOK)["P"].supply.rates.looped[:24].sum()
    assert repairs == approx(base["expected"], rel=0.02)
    assert base["cost"] == approx(900 * base["recommended"] + 100 * repairs, rel=1e-3)
    shares = {
        name: found[name, "P"]["expected_change"] / base["expected"]
        for name in ("New", "Lost", "More")
    }
    assert shares == approx({"New": 0.25, "Lost": -0.5, "More": 0.02}, abs=0.006)
    assert found["Quick", "P"]["expected_change"] == 0 > found["Quick", "P"]["recommended_change"]
    for same in (("New", "Q"), ("Quick", "Q"), ("Same", "P")):
        assert [found[same][f"{key}_change"] for key in ("expected", "recommended", "cost")] == [
            0
        ] * 3


def test_a_little_more_flying_is_not_lost_in_the_luck_of_rare_parts():
    rare = [SyntheticPart(f"P{n}", 2, 1, 100_000 * (1 + n % 3)) for n in range(12)]
    found = outcomes(
        ["More", "Airlines", "North", "FH per aircraft per month", 315], book=synthetic(rare).sheets
    )
    rises = [found["More", p.name]["expected"] / found["Base", p.name]["expected"] for p in rare]
    assert rises == approx([1.05] * 12, abs=0.03)


def test_a_scenarios_tat_beats_the_repairs_sheet():
    repairs = [["Part Number", "Sent", "Returned"], ["P", date(2025, 1, 1), date(2025, 4, 1)]]
    found = outcomes(["Quick", "PN", "P", "TAT days", 40], book=BOOK | {"Repairs": repairs})
    assert found["Quick", "P"]["recommended_change"] < -5


def test_planned_changes_in_flying_still_hold():
    grounded = [["Company", "From", "To", "FH per aircraft per month"]]
    grounded.append(["North", date(2026, 7, 1), date(2027, 6, 30), 0])
    line = ["Twice", "Airlines", "North", "FH per aircraft per month", 600]
    row = outcomes(line, book=BOOK | {"Utilisation": grounded})["Twice", "P"]
    assert row["expected_change"] / row["expected"] == approx(1 / 4, abs=0.015)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (["Removals", "P", "S/N", 1], "B2.*cannot be changed"),
        (["Airlines", "Nort", "Number of aircraft", 9], "C2.*Did you mean North.*If it is new"),
        (["PN", "P", "Colour", 1], "D2.*no column of PN"),
        (["PN", "P", "TAT days", -4], "E2.*negative"),
    ],
)
def test_a_bad_line_is_named_with_its_cell(line, message):
    with pytest.raises(InputError, match=f"Scenarios!{message}"):
        outcomes(["X", *line])
