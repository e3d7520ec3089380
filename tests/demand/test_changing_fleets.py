"""Airlines, wear, sparse parts, flying, newer parts and life limits, against known truth."""

from dataclasses import replace
from datetime import date

import pytest
from pytest import approx

from tests.fleets import airline, report_of, run, summary, synthetic
from xlsparemodel.analyses import ACTIONS
from xlsparemodel.common.findings import InputError
from xlsparemodel.reading.reader import read_fleet, read_grids
from xlsparemodel.synthetic.truth import SyntheticPart, SyntheticPeriod

STEADY = SyntheticPart("P", 20, 1, 3000)
PER_AIRCRAFT_YEAR = 20 * 300 * 12 / 3000


def ratios(sheets):
    return {r["covariate"]: r for r in run("forecast", sheets, runs=10)["hazard_ratios"]}


def test_a_bad_airline_is_found_and_forecast():
    sheets = synthetic([STEADY], [airline(), airline("Bad", 5, hazard_ratio=2)]).sheets
    found = ratios(sheets)
    ratio = found["Airline Bad"]["hazard_ratio"] / found["Airline North"]["hazard_ratio"]
    assert ratio == approx(2, rel=0.1)
    assert summary(sheets, months=12, airline="Bad")["P"]["expected"] == approx(
        2 * 5 * PER_AIRCRAFT_YEAR, rel=0.1
    )


def test_an_airline_is_not_blamed_for_older_units_or_for_joining_in_bad_years():
    part = SyntheticPart("P", 30, 3, 20_000, drift=lambda month: 1 + (month.year >= 2024))
    late = airline("Late", in_service=date(2019, 1, 1), contract_start=date(2024, 1, 1))
    found = ratios(synthetic([part], [airline(), late]).sheets)
    assert not [name for name in found if name.startswith("Airline")]


def test_prior_wear_is_recovered():
    part = replace(STEADY, scale=6000, wear_ratio=1.5)
    found = [
        ratios(synthetic([part], seed=seed).sheets)["Prior wear, per 10,000 h"]
        for seed in range(10)
    ]
    assert sum(row["hazard_ratio"] for row in found) / 10 == approx(1.5, rel=0.03)
    assert sum(1.2 < row["low"] < 1.5 < row["high"] < 1.8 for row in found) >= 8


def test_effects_are_seldom_claimed_where_there_are_none():
    parts = [SyntheticPart(f"P{n}", 3, 1.5, 5000) for n in range(60)]
    sheets = synthetic(
        parts, [airline(aircraft=10), airline("South", 6), airline("East", 4)]
    ).sheets
    rows = run("forecast", sheets, runs=10, stock=0, months=1)["hazard_ratios"]
    claims = {(row["part"], row["covariate"].split()[0]) for row in rows}
    assert len(claims) <= 11  # 120 tests at 5%: 6 expected, and 11 is the 98% point


def test_the_level_follows_a_lasting_change():
    part = replace(STEADY, drift=lambda month: 1 + 0.6 * (month >= date(2024, 7, 1)))
    assert summary(synthetic([part]).sheets, months=12)["P"]["expected"] == approx(
        1.6 * 20 * PER_AIRCRAFT_YEAR, rel=0.1
    )


def test_sparse_parts_lean_on_the_mtbur_and_say_so():
    young = [airline(aircraft=2, in_service=date(2025, 10, 1))]
    never = SyntheticPart("Never", 1, 1, 1e12)
    guided = replace(never, name="Guided", pn={"mtbur": 20_000})
    rows = summary(synthetic([never, guided, STEADY], young).sheets, months=60)
    assert rows["Guided"]["expected"] == approx(2 * 300 * 60 / 20_000, rel=0.2)
    assert rows["Guided"]["basis"] == "Very little: no failure and the MTBUR of 20,000 h"
    assert rows["Never"]["basis"] == "Very little: no failure and a weak prior"
    assert rows["Never"]["low"] == 0 and rows["Never"]["high"] > 3 * rows["Never"]["expected"] > 0


def test_one_impossible_part_does_not_stop_the_others():
    endless = SyntheticPart("Endless", 1, 1, 1e12, pn={"life_limit": 1})
    rows = summary(synthetic([endless, STEADY]).sheets, runs=50)
    assert rows["Endless"]["expected"] is None and "Life limit" in rows["Endless"]["note"]
    assert rows["P"]["expected"] > 0


def test_no_removal_at_all_is_not_reported_as_good_news():
    sheets = synthetic([STEADY]).sheets
    sheets["Removals"] = sheets["Removals"][:1]
    with pytest.raises(InputError, match="Removals is empty"):
        report_of("forecast", sheets)
    sheets["PN"] = [["Part Number", "MTBUR"], ["P", 5000]]
    assert "no forecast to plan on" in report_of("forecast", sheets).pages[0].lead


@pytest.mark.parametrize(
    ("period", "aircraft_years"),
    [
        (SyntheticPeriod(date(2026, 7, 1), aircraft=40), 30),
        (SyntheticPeriod(date(2026, 4, 1), aircraft=8), 11),
        (SyntheticPeriod(date(2026, 1, 1), date(2026, 9, 30), 0), 5),
        (SyntheticPeriod(date(2024, 7, 1), date(2025, 9, 30), 60), 20),
        (SyntheticPeriod(None, date(2024, 12, 31), aircraft=5), 20),
        (SyntheticPeriod(None, date(2025, 6, 30), aircraft=45), 20),
    ],
    ids=["growth", "phase-out", "grounding", "past slump", "past growth", "past phase-out"],
)
def test_utilisation_sets_the_exposure(period, aircraft_years):
    sheets = synthetic([STEADY], [airline(periods=[period])]).sheets
    assert summary(sheets, months=12)["P"]["expected"] == approx(
        aircraft_years * PER_AIRCRAFT_YEAR, rel=0.08
    )


@pytest.mark.parametrize("whole_airline", [False, True])
def test_units_that_left_with_their_aircraft_still_count_as_having_flown(whole_airline):
    part = replace(STEADY, scale=60_000, qpa=80)  # most of their hours end in no removal
    fleet = [airline(periods=[SyntheticPeriod(None, date(2024, 12, 31), aircraft=60)])]
    if whole_airline:
        fleet = [airline(), airline("Gone", 40, contract_end=date(2024, 12, 31))]
    sheets = synthetic([part], fleet).sheets
    sheets["SN list"] = [row for row in sheets["SN list"] if "Gone" not in row]
    assert summary(sheets, months=12)["P"]["expected"] == approx(80 * 20 * 3600 / 60_000, rel=0.12)


def test_hours_before_the_start_of_contract_are_not_failure_free():
    part = replace(STEADY, scale=30_000, qpa=60)
    sheets = synthetic([part], [airline(contract_start=date(2024, 1, 1))]).sheets
    assert summary(sheets, months=12)["P"]["expected"] == approx(60 * 20 * 3600 / 30_000, rel=0.15)


def test_the_airbus_grounding_is_named_with_its_cure(fleet_2020):
    report = ACTIONS["forecast"].run(read_fleet(read_grids(fleet_2020)), {"runs": 10})
    (warning,) = report.pages[0].warnings
    assert "April 2020" in warning and "Utilisation sheet" in warning


@pytest.mark.parametrize("given", [True, False])
def test_demand_moves_to_the_newer_part(given):
    terms = {"replacement_probability": 0.4, "replacement_rise": 0.15}
    old = SyntheticPart("Old", 30, 1.5, 9000, replaced_by="New", **terms, pn=terms if given else {})
    world = synthetic([old, SyntheticPart("New", 0, 1.5, 14_000)], future_months=24)
    rows = {row["part"]: row for row in run("forecast", world.sheets)["families"]}
    assert rows["Old"]["chance_now"] == approx(0.4, abs=0.07)
    assert rows["Old"]["chance_later"] > 0.6
    assert rows["Old"]["source"] == ("PN sheet" if given else "estimated")
    for part in ("Old", "New"):
        drawn = sum(removal.fitted == part for removal in world.future)
        assert rows[part]["low"] <= drawn <= rows[part]["high"]
    assert rows["Whole family"]["expected"] == approx(len(world.future), rel=0.1)
    assert rows["Whole family"]["expected"] == approx(
        rows["Old"]["expected"] + rows["New"]["expected"]
    )


def test_a_newer_part_not_yet_flown_leans_on_the_older_ones_record():
    old = replace(STEADY, replaced_by="New", replacement_probability=0)
    data = run("forecast", synthetic([old, SyntheticPart("New", 0, 1, 3000)]).sheets, months=12)
    rows = {row["part"]: row for row in data["families"]}
    assert rows["P"]["source"].startswith("assumed") and rows["P"]["expected"] == 0
    assert rows["Whole family"]["expected"] == approx(20 * PER_AIRCRAFT_YEAR, rel=0.1)


def test_life_limits_and_scheduled_removals_add_demand_apart_from_failures():
    part = SyntheticPart("P", 40, 1, 40_000, life_limit=15_000, scheduled_rate=1 / 30_000)
    fleet = [airline(aircraft=30, last_delivery=date(2019, 1, 1))]
    world = synthetic([part], fleet, future_months=24)
    row, hours = summary(world.sheets)["P"], 40 * 30 * 300 * 24
    assert row["failures"] == approx(hours / 40_000, rel=0.15)
    assert row["scheduled"] == approx(hours / 30_000, rel=0.15)
    assert row["planned"] == approx(sum(r.scheduled for r in world.future), rel=0.1)
    assert row["expected"] == approx(row["failures"] + row["scheduled"] + row["life_limit"])
