"""Records with gaps, blanks and slips, from fleets whose truth is known."""

from copy import deepcopy
from dataclasses import replace
from datetime import date, timedelta

import pytest
from pytest import approx
from scipy.stats import ks_2samp

from tests.fleets import AS_OF, airline, column, history_in, report_of, summary, synthetic
from xlsparemodel.exposure.weighty_assumptions import SILENCE
from xlsparemodel.synthetic.truth import SyntheticPart, SyntheticPeriod

STEADY = SyntheticPart("P", 20, 1, 6000)
YEAR = 20 * 20 * 300 * 12  # unit hours at the default airline
TRUTH = YEAR / 6000
TSI, TSN = "TSI (Flight Hours) at removal", "TSN (Flight Hours) at Removal"
UNIT_TSI, UNIT_TSN = "Hour ageing Since Installation", "Hour ageing Since New"
HOURS, AIRCRAFT = "FH per aircraft per month", "Number of aircraft"


def fill(sheet, header, value, where=None):
    for row in sheet[1:]:
        if where is None or where in row:
            row[column(sheet, header)] = value


def drop(sheet, unwanted):
    sheet[1:] = [row for row in sheet[1:] if not unwanted(row)]


def forecast(sheets, name="P", **flags):
    """The part's row, the summary's warnings and the findings."""
    report = report_of("forecast", sheets, **{"months": 12, "runs": 300} | flags)
    data = report.data()
    row = next(row for row in data["summary"] if row["part"] == name)
    return row, " ".join(report.pages[0].warnings), " ".join(f["message"] for f in data["findings"])


@pytest.fixture
def one():
    return synthetic([STEADY]).sheets


@pytest.fixture
def two():
    return synthetic([STEADY], [airline(), airline("South")]).sheets


@pytest.mark.parametrize("start", [None, date(2020, 1, 1)])
@pytest.mark.parametrize("days_on_record", [0, 3, 10])
def test_a_new_airline_gets_no_failure_free_years(two, start, days_on_record):
    drop(two["Removals"], lambda row: "South" in row and (AS_OF - row[1]).days >= days_on_record)
    fill(two["Airlines"], "Start of contract", start, "South")
    row, warnings, _ = forecast(two, airline="South")
    assert row["expected"] == approx(TRUTH, rel=0.12)
    assert SILENCE in warnings and "(South: counted from 2025-12" in warnings


@pytest.mark.parametrize("ratio", [0.4, 0.1])
def test_an_airline_may_really_be_more_reliable(ratio):
    sheets = synthetic([STEADY], [airline(), airline("South", hazard_ratio=ratio)]).sheets
    row, warnings, _ = forecast(sheets, airline="South")
    assert row["expected"] == approx(ratio * TRUTH, rel=0.2) and "South:" not in warnings


def test_an_airline_with_a_few_old_removals_is_questioned(two):
    drop(two["Removals"], lambda row: "South" in row and row[1] > date(2020, 1, 3))
    assert f"{SILENCE} (South: " in forecast(two)[1]


@pytest.mark.parametrize("header", [HOURS, AIRCRAFT])
def test_removals_without_flying_are_not_charged_to_the_others(two, header):
    fill(two["Airlines"], header, 0, "South")
    row, warnings, _ = forecast(two)
    assert row["expected"] == approx(TRUTH, rel=0.1)
    assert "flown no hours" in warnings and "no flying ahead" in warnings


@pytest.mark.parametrize("slip", ["aircraft", "blank"])
def test_nor_are_those_of_an_airline_that_left(slip):
    sheets = synthetic(
        [STEADY], [airline(), airline("Gone", contract_end=date(2025, 6, 30))]
    ).sheets
    drop(sheets["SN list"], lambda row: "Gone" in row)
    if slip == "blank":
        fill(sheets["Removals"], TSI, None)
    else:
        fill(sheets["Airlines"], AIRCRAFT, 0, "Gone")
    row, warnings, _ = forecast(sheets)
    assert row["expected"] == approx(TRUTH, rel=0.1) and "are not counted" in warnings


def test_a_live_airline_missing_from_the_sn_list_is_named_and_raises_no_rate():
    part = replace(STEADY, qpa=80, scale=60_000)
    sheets = synthetic([part], [airline(), airline("South")]).sheets
    drop(sheets["SN list"], lambda row: "South" in row)
    row, warnings, _ = forecast(sheets)
    assert row["expected"] == approx(4 * YEAR / 60_000, rel=0.12)
    assert "no installed unit on the SN list" in warnings and "(South)" in warnings


@pytest.mark.parametrize("value", [None, 0])
@pytest.mark.parametrize(("qpa", "scale"), [(5, 1500), (60, 30_000)])
def test_installed_units_without_hours_flew_throughout(value, qpa, scale):
    sheets = synthetic([replace(STEADY, qpa=qpa, scale=scale)]).sheets
    fill(sheets["SN list"], UNIT_TSI, value)
    row, warnings, _ = forecast(sheets)
    assert row["expected"] == approx(qpa / 20 * YEAR / scale, rel=0.12)
    assert row["low"] > 0.6 * row["expected"] and "no TSI, or a false 0" in warnings


def test_the_ages_found_from_the_removals_are_the_real_ones(one):
    def ages():
        stays = history_in(one, "P").stays
        return sorted(stays.age[stays.installed].clip(max=21_000))  # the record's length

    real = ages()
    fill(one["SN list"], UNIT_TSI, None)
    # Removals are dated to the day, so a unit can take the place of the next one.
    assert ks_2samp(ages(), real, method="asymp").statistic < 0.02


def test_a_newer_part_without_hours_is_not_credited_with_the_older_ones_years():
    terms = {"replacement_probability": 0.6, "replacement_rise": 0.3}
    old = replace(STEADY, name="Old", replaced_by="P", **terms, pn=terms)
    sheets = synthetic([old, replace(STEADY, qpa=0)]).sheets
    known = forecast(sheets)[0]["expected"]
    fill(sheets["SN list"], UNIT_TSI, None, "P")
    assert forecast(sheets)[0]["expected"] == approx(known, rel=0.1)


def test_a_new_fleet_may_have_zero_hours(two):
    drop(two["Removals"], lambda row: "South" in row)
    for header in (UNIT_TSI, UNIT_TSN):
        fill(two["SN list"], header, 0, "South")
    row, warnings, findings = forecast(two)
    assert row["expected"] == approx(2 * TRUTH, rel=0.1)
    assert not warnings and "read as unknown" not in findings


@pytest.mark.parametrize("blank", [[TSI], [UNIT_TSI], [TSI, UNIT_TSI], [TSI, TSN]])
def test_a_life_limit_goes_by_tsn_when_tsi_is_blank(blank):
    part = SyntheticPart("P", 30, 1, 30_000, life_limit=9000)
    fleet = [airline(aircraft=30, last_delivery=date(2019, 1, 1))]
    world = synthetic([part], fleet, future_months=2)
    for header in blank:
        fill(world.sheets["SN list" if header == UNIT_TSI else "Removals"], header, None)
    row = forecast(world.sheets, months=2)[0]
    assert row["planned"] == approx(sum(r.scheduled for r in world.future), rel=0.1)
    assert row["scheduled"] == 0


def test_units_with_no_hours_at_all_do_not_reach_their_limit_together():
    sheets = synthetic([SyntheticPart("P", 20, 1, 1e6, life_limit=9000)]).sheets
    for header in (UNIT_TSI, UNIT_TSN):
        fill(sheets["SN list"], header, None)
    assert forecast(sheets, months=1)[0]["planned"] < 400 / 4


@pytest.mark.parametrize("months", [14, 24, 36])
def test_a_long_grounding_that_was_not_entered_does_not_lower_the_rate(months):
    since = date(2026 - -(-months // 12), -months % 12 + 1, 1)
    sheets = synthetic([STEADY], [airline(periods=[SyntheticPeriod(since, None, 10)])]).sheets
    del sheets["Utilisation"]
    row, warnings, _ = forecast(sheets)
    assert row["expected"] == approx(TRUTH, rel=0.12) and f"around {since:%B %Y}" in warnings


def test_a_part_that_improved_years_ago_is_not_taken_for_a_grounding():
    part = replace(STEADY, drift=lambda month: 1 if month.year < 2022 else 0.25)
    row, warnings, _ = forecast(synthetic([part]).sheets)
    assert row["expected"] == approx(TRUTH / 4, rel=0.25) and not warnings


@pytest.mark.parametrize("mistyped", [True, False])
def test_an_as_of_date_years_after_the_records(one, mistyped):
    del one["Settings"]
    if mistyped:
        one["Removals"][-1][1] = date(2029, 3, 31)
    row, warnings, _ = forecast(one, **{} if mistyped else {"as_of": "2029-03-31"})
    assert row["expected"] == approx(TRUTH, rel=0.12)
    if mistyped:
        assert "does not set the as-of date" in warnings and "2029-03-31" in warnings
    else:
        assert "around January 2026" in warnings and "check As of" in warnings


@pytest.mark.parametrize("start", [date(2022, 1, 1), None])
@pytest.mark.parametrize("apart", [0, 1, 10])
def test_three_removals_close_together_are_not_the_whole_record(one, start, apart):
    rare = replace(STEADY, qpa=2, scale=1e9)
    sheets = synthetic([rare], [airline(contract_start=start)]).sheets
    sheets["Removals"] += one["Removals"][-3:]
    for n, row in enumerate(sheets["Removals"][1:]):
        row[1] = AS_OF - timedelta(n * apart)
    row, warnings, _ = forecast(sheets)
    assert row["expected"] < (3 if start else 6)  # 3 in four years, or in at least one
    assert ("North: counted from" in warnings) == (not start)


def test_a_start_of_contract_long_before_the_export_is_overruled_aloud(one):
    fill(one["Airlines"], "Start of contract", date(2014, 1, 1))
    row, warnings, _ = forecast(one)
    assert row["expected"] == approx(TRUTH, rel=0.1)
    assert SILENCE in warnings and "North: counted from 20" in warnings


@pytest.mark.parametrize("first", [None, date(2019, 1, 1)])
def test_aircraft_that_never_flew_are_still_to_come(one, first):
    fill(one["Airlines"], AIRCRAFT, 40)
    one["Utilisation"] = [["Company", "From", "To", AIRCRAFT], ["North", first, "2026-06-30", 20]]
    row, _, findings = forecast(one)
    assert row["expected"] == approx(1.5 * TRUTH, rel=0.1) and "still to come" in findings


def test_aircraft_that_flew_before_are_parked(one):
    period = ["North", AS_OF, "2026-06-30", 10]
    one["Utilisation"] = [["Company", "From", "To", AIRCRAFT], period]
    row, _, findings = forecast(one)
    assert row["expected"] == approx(0.75 * TRUTH, rel=0.1) and "taken as parked" in findings


def joined_in_july(**more):
    sheets = synthetic([STEADY, SyntheticPart("Q", 100, 1, 30_000)], **more).sheets
    drop(sheets["Removals"], lambda row: "Q" in row and row[1] < date(2025, 7, 1))
    return sheets


def test_a_part_that_joined_later_is_counted_from_then():
    row, warnings, _ = forecast(joined_in_july(), "Q")
    assert row["expected"] == approx(5 * YEAR / 30_000, rel=0.2)
    assert "Counted from 2025-0" in row["note"] and "(Q: counted from" in warnings


def test_where_that_cannot_be_told_the_row_says_so():
    row, warnings, _ = forecast(joined_in_july(repair_rate=0), "Q")
    assert "No removal until 2025-07" in row["note"] and "paste them in" in row["note"]
    assert "(Q: no removal until" in warnings


def test_a_part_that_is_silent_for_its_own_reasons_keeps_its_record():
    wears_out = SyntheticPart("Worn", 30, 8, 24_000)
    rose = SyntheticPart("Rose", 30, 1, 30_000, drift=lambda month: 1e-9 + (month.year >= 2024))
    sheets = synthetic([STEADY, wears_out, rose], [airline(in_service=date(2020, 1, 1))]).sheets
    tested = deepcopy(sheets)  # every unit was bench-run before delivery
    for name, header in (("Removals", TSN), ("SN list", UNIT_TSN)):
        for row in tested[name][1:]:
            row[column(tested[name], header)] += 200
    for book in (sheets, tested):
        assert history_in(book, "Worn").late_start is None
    assert history_in(sheets, "Rose").late_start.begin is None


def test_the_newest_of_three_leans_on_the_only_one_that_has_flown(one):
    one["PN"] = [["Part Number", "Replaced by"], ["P", "Q"], ["Q", "S"], ["S", None]]
    rows = summary(one, months=36)
    assert "the record of P" in rows["S"]["basis"]
    assert sum(row["expected"] for row in rows.values()) == approx(3 * TRUTH, rel=0.12)


def test_a_retired_part_is_not_fitted_to_a_future_airline():
    sheets = synthetic([STEADY, replace(STEADY, name="Retired")]).sheets
    drop(sheets["SN list"], lambda row: "Retired" in row)
    drop(sheets["Removals"], lambda row: "Retired" in row and row[1] > date(2025, 10, 1))
    fill(sheets["PN"], "QPA", None, "Retired")
    sheets["Airlines"].append(["Next", 20, 300, date(2035, 1, 1), date(2026, 1, 1)])
    rows = summary(sheets, months=12)
    assert rows["Retired"]["expected"] == 0 and rows["P"]["expected"] == approx(2 * TRUTH, rel=0.1)


@pytest.mark.parametrize("aircraft", [20, 10])
def test_rewinding_without_hours_at_removal_keeps_every_position(aircraft):
    then = SyntheticPeriod(None, date(2024, 6, 30), aircraft=aircraft)
    sheets = synthetic([STEADY], [airline(periods=[then])]).sheets
    fill(sheets["Removals"], TSI, None)
    assert forecast(sheets, as_of="2023-12-31")[0]["installed"] == 20 * aircraft
    assert forecast(sheets)[0]["expected"] == approx(TRUTH, rel=0.1)


def test_a_grounding_without_end_is_not_good_news(one):
    one["Utilisation"] = [["Company", "From", HOURS], ["North", date(2026, 1, 1), 0]]
    assert report_of("forecast", one, runs=10).pages[0].lead.startswith("Nothing flies")


def test_classic_says_what_it_ignores(one):
    one["PN"] = [["Part Number", "Life limit", "Replaced by"], ["P", 9000, "Q"], ["Q", None, None]]
    _, warnings, findings = forecast(one, method="classic")
    for text in (warnings, findings):
        assert "ignores Life limit" in text and "ignores Replaced by" in text
