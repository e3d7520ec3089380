from copy import deepcopy
from datetime import date

import pytest

from tests.fleets import airline, column, report_of, run, summary, synthetic
from xlsparemodel.synthetic.truth import SyntheticPart, SyntheticPeriod

YEAR = 20 * 300 * 12  # the default airline's flight hours


def test_hours_before_the_records_do_not_count_as_failure_free():
    sheets = synthetic([SyntheticPart("P", 50, 1, 40_000)], records_from=date(2023, 1, 1)).sheets
    assert summary(sheets, months=12)["P"]["expected"] == pytest.approx(
        50 * YEAR / 40_000, rel=0.15
    )


@pytest.mark.parametrize("scale", [3_000, 30_000])
def test_blank_hours_change_the_rate_little(scale):
    def expected(share):
        sheets = synthetic([SyntheticPart("P", 20, 1, scale, blank_share=share)]).sheets
        return summary(sheets, months=12)["P"]["expected"]

    assert expected(0.3) == pytest.approx(20 * YEAR / scale, rel=0.15)


@pytest.mark.parametrize("blank", [None, 0])
def test_a_part_with_no_hours_at_all_is_forecast_from_its_dates(blank):
    sheets = synthetic([SyntheticPart("P", 10, 1, 5000)]).sheets
    for row in sheets["Removals"][1:]:
        row[column(sheets["Removals"], "TSI (Flight Hours) at removal")] = blank
    assert summary(sheets, months=12)["P"]["expected"] == pytest.approx(10 * YEAR / 5000, rel=0.15)


def test_failures_on_installation_use_up_spares():
    sheets = synthetic([SyntheticPart("P", 10, 1, 3000, fails_on_installation=0.25)]).sheets
    assert summary(sheets, months=12)["P"]["expected"] == pytest.approx(
        10 * YEAR / 3000 / 0.75, rel=0.1
    )


def test_new_and_repaired_units_get_their_own_curves_only_where_they_differ():
    parts = [SyntheticPart("Same", 10, 2, 9000), SyntheticPart("Worse", 10, 2, 9000, 2, 4000)]
    groups = [(m["part"], m["group"]) for m in run("forecast", synthetic(parts).sheets)["models"]]
    assert sorted(groups) == [("Same", "all"), ("Worse", "new"), ("Worse", "repaired")]


def test_a_young_fleet_that_wears_out_is_forecast_to_rise():
    young = [airline(aircraft=60, in_service=date(2021, 1, 1))]
    world = synthetic([SyntheticPart("P", 30, 4, 28_000)], young, future_months=12)
    row = summary(world.sheets, months=12)["P"]
    last_year = sum(r[1].year == 2025 for r in world.sheets["Removals"][1:])
    assert len(world.future) > 1.4 * last_year
    assert row["expected"] == pytest.approx(len(world.future), rel=0.15)


@pytest.fixture(scope="module")
def sheets():
    parts = [SyntheticPart("P", 6, 1.6, 7000), SyntheticPart("Q", 2, 0.8, 5000)]
    return synthetic(parts, [airline(), airline("South", 8, 420)]).sheets


def test_a_parts_answer_does_not_depend_on_the_others_asked_for(sheets):
    assert summary(sheets, part="Q")["Q"] == summary(sheets)["Q"]
    assert summary(sheets, seed=2)["Q"] != summary(sheets)["Q"]


def test_airlines_add_up_and_one_alone_matches_its_row(sheets):
    whole = run("forecast", sheets, part="P")
    rows = {row["airline"]: row for row in whole["by_airline"]}
    assert sum(r["expected"] for r in rows.values()) == pytest.approx(
        whole["summary"][0]["expected"]
    )
    alone = summary(sheets, airline="South")["P"]
    for key in ("installed", "expected", "low", "high"):
        assert alone[key] == rows["South"][key]


def test_the_simulation_error_covers_the_scatter_between_seeds(sheets):
    rows = [summary(sheets, part="Q", months=12, runs=200, seed=seed)["Q"] for seed in range(40)]
    mean = sum(row["expected"] for row in rows) / len(rows)
    assert sum(row["mean_low"] <= mean <= row["mean_high"] for row in rows) >= 35
    assert rows[0]["mean_high"] - rows[0]["mean_low"] < (rows[0]["high"] - rows[0]["low"]) / 5


def test_out_of_stock_is_when_removals_pass_the_stock(sheets):
    data = run("forecast", sheets, part="P", stock=100)
    passed = next(row["date"] for row in data["by_month"] if row["expected"] > 100)
    row = data["summary"][0]
    assert -10 < (passed - row["out_of_stock"]).days < 41
    assert row["out_of_stock_low"] < row["out_of_stock"] < row["service_level_lost"]
    plenty = summary(sheets, stock=100_000, runs=20)["P"]
    assert (plenty["out_of_stock"], plenty["chance_stock_lasts"]) == (None, 1)


def test_until_stops_part_way_through_a_month(sheets):
    rows = run("forecast", sheets, part="P", until="2026-03-15")["by_month"]
    assert [str(row["date"]) for row in rows] == ["2026-01-31", "2026-02-28", "2026-03-15"]
    assert rows[2]["in_month"] == pytest.approx(rows[1]["in_month"] * 15 / 31, rel=0.15)


def test_a_stray_future_removal_is_reported_and_changes_nothing(sheets):
    stray = deepcopy(sheets)
    stray["Removals"].append([*stray["Removals"][1]])
    stray["Removals"][-1][1] = date(2031, 5, 5)
    data = run("forecast", stray)
    assert data["summary"] == run("forecast", sheets)["summary"]
    late = [f["row"] for f in data["findings"] if "dated far after" in f["message"]]
    assert late == [len(stray["Removals"])]


def test_an_unrecorded_grounding_is_reported_and_does_not_lower_the_rate():
    grounded = airline(periods=[SyntheticPeriod(date(2025, 7, 1), None, 30)])
    sheets = synthetic([SyntheticPart("P", 20, 1, 4000)], [grounded]).sheets
    assert not report_of("forecast", sheets).pages[0].warnings
    del sheets["Utilisation"]
    report = report_of("forecast", sheets, months=12)
    assert "around July 2025" in report.pages[0].warnings[0]
    assert "Utilisation sheet" in report.pages[0].warnings[0]
    assert report.data()["summary"][0]["expected"] == pytest.approx(20 * YEAR / 4000, rel=0.07)
