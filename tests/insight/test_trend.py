"""Segmented regression against Okoro et al.'s tables, and the trend test against known truth."""

from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

from tests.fleets import AS_OF, airline, column, records, synthetic
from xlsparemodel.fleet.scope import chosen_airlines
from xlsparemodel.insight import trend as module
from xlsparemodel.insight.part_trend import part_trend
from xlsparemodel.insight.trend import trend
from xlsparemodel.report.reliability.trend_pages import section
from xlsparemodel.synthetic.truth import SyntheticPart, SyntheticPeriod

# Table 1 of Okoro et al., after its leading 0.
OKORO = np.array([
    371.1506, 41.7693, 311.8833, 311.8833, 239.45, 85.9168, 308.377, 85.0265, 10.3166, 0.1, 0.1,
    2.5, 6.1333, 0.4167, 0.2167, 20.9167, 2.4167, 1.5667, 1.25, 6.9834, 18.9332, 18.9332, 53.1834,
    24.9501, 32.6334, 2.45, 28.5832, 16.15, 15.4166, 4.8833, 8.4767, 0.1333, 0.1333, 0.6167,
    3.0001, 28.6966, 55.1668, 28.0667, 8.8332,
])  # fmt: skip


def test_okoros_winner_and_its_coefficients():
    result = trend(OKORO)
    best = result.fits[0]
    assert (best.model, best.switch) == ("quadratic-quadratic", 7)
    assert best.coefficients == approx([106.572, 198.881, 4.284, -249.694, -4.137], abs=6e-4)
    assert result.verdict(0.95) == "getting worse"
    slope = 198.881 + 4.284 * 79 - 249.694 - 4.137 * 65  # Y(40) - Y(39), by the printed formula
    assert result.coming[0] == approx(slope, abs=0.1)


TABLE_2 = {
    5: (145.062, 97.239, 76.122), 6: (117.221, 66.952, 60.519),
    7: (91.796, 42.69, 40.762),  # printed as 43.69
    8: (70.36, 54.138, 42.662), 9: (56.93, 80.249, 50.536), 10: (54.474, 105.13, 52.947),
    11: (61.165, 126.575, 52.218), 12: (72.302, 144.76, 50.689), 13: (84.673, 160.203, 50.279),
    14: (96.855, 173.416, 51.98), 15: (108.296, 184.731, 56.239),
}  # fmt: skip


@pytest.mark.parametrize("point", TABLE_2)
def test_okoros_table_of_deviations(point):
    result = trend(OKORO)
    ours = result.deviations[:, result.points.tolist().index(point)]
    divisors = [35, 35, 35 if point < 9 else 33]  # the paper's
    assert ours * np.sqrt(np.array([36, 36, 34]) / divisors) == approx(TABLE_2[point], abs=0.002)


@pytest.mark.parametrize("unit", [1e-6, 3600])
def test_the_unit_of_time_changes_nothing(unit):
    one, other = trend(OKORO), trend(OKORO * unit)
    assert [(f.model, f.switch) for f in one.fits] == [(f.model, f.switch) for f in other.fits]
    assert other.p_value == approx(one.p_value) and other.change == one.change


def test_a_long_series_finds_the_point_that_a_full_search_does(monkeypatch):
    intervals = np.random.default_rng(2).exponential(np.repeat([3.0, 1.0], [413, 290]))
    quick = trend(intervals)
    monkeypatch.setattr(module, "MOST_POINTS", 1000)
    assert [fit.switch for fit in quick.fits] == [fit.switch for fit in trend(intervals).fits]


def test_the_change_is_placed_within_a_few_failures():
    series = np.random.default_rng(3).exponential(np.repeat([3.0, 1.0], [60, 40]), (41, 100))
    assert np.median([abs(trend(intervals).change - 60) for intervals in series]) <= 2


def test_equal_intervals_are_no_trend():
    result = trend(np.full(12, 0.1))
    assert result.p_value == 1 and result.coming == approx([0.1, 0.2, 0.3])


def page_of(sheets):
    given = records(sheets)
    airlines = chosen_airlines(given.pool.fleet, given.settings)
    trends = {part: part_trend(given, part, airlines) for part in given.pool.fleet.parts}
    return section(given.pool, given.settings, trends).pages[0]


def rows_in(sheets):
    return {row["part"]: row for row in page_of(sheets).tables[0].rows}


def rows_of(parts, airlines=None):
    return rows_in(synthetic(parts, airlines).sheets)


def test_a_planted_change_is_found_and_dated():
    day = date(2023, 5, 1)
    rows = rows_of([
        SyntheticPart("Worse", 4, 1, 6000, drift=lambda month: 1 + (month >= day)),
        SyntheticPart("Better", 4, 1, 3000, drift=lambda month: 1 - 0.5 * (month >= day)),
        SyntheticPart("Rare", 1, 1, 1e7),
    ])  # fmt: skip
    for part, before, after in (("Worse", 6000, 3000), ("Better", 3000, 6000)):
        row = rows[part]
        assert row["verdict"] == f"Getting {part.lower()}"
        assert abs((row["changed"] - day).days) < 100
        assert (row["before"], row["after"]) == approx((before, after), rel=0.2)
        assert date(2026, 1, 1) <= row["next_1"] < row["next_3"] < date(2026, 3, 1)
    assert rows["Rare"]["verdict"] == "Under 8 removals"


def test_growth_and_a_grounding_are_no_trend():
    periods = [
        SyntheticPeriod(None, date(2021, 12, 31), aircraft=6),
        SyntheticPeriod(date(2024, 1, 1), date(2024, 9, 30), 0),
    ]
    parts = [SyntheticPart(f"P{n}", 2, 1, 5000) for n in range(60)]
    rows = rows_of(parts, [airline(periods=periods)])
    assert sum(row["verdict"] != "No clear change" for row in rows.values()) <= 7  # 5%'s 99% point


BUSY = SyntheticPart("Busy", 8, 1, 2000)  # so that one part's silence is no slump in flying


def test_a_burst_that_ended_years_ago_is_not_getting_worse():
    def drift(month):
        return 1 if month < date(2022, 7, 1) else 12 if month.year == 2022 else 1e-9

    row = rows_of([SyntheticPart("P", 1, 1, 12_000, drift=drift), BUSY])["P"]
    assert row["verdict"] == "Getting better" and row["changed"].year == 2022
    assert (row["removals_since"], row["after"], row["next_1"]) == (0, None, None)
    # Alone in the pool, its silence could as well be a grounding.
    alone = rows_of([SyntheticPart("P", 1, 1, 12_000, drift=drift)])["P"]
    assert alone["verdict"] == "Cannot be told in the slump"


def test_an_overdue_failure_is_not_predicted_for_tomorrow():
    sheets = synthetic([SyntheticPart("P", 1, 1, 3000), BUSY]).sheets
    removals = sheets["Removals"]
    day, part, tsi = (column(removals, h) for h in ("Removal date", "P/N", TSI))
    own = [row for row in removals if row[part] == "P"][:15]
    for n, row in enumerate(own):  # every 140 days, and then none for 150
        row[day], row[tsi] = AS_OF - timedelta(150 + 140 * n), None
    removals[1:] = [row for row in removals[1:] if row[part] != "P"] + own
    row = rows_in(sheets)["P"]
    assert [(row[f"next_{n}"] - AS_OF).days for n in (1, 2)] == approx([140, 280], abs=5)


TSI, TSN = "TSI (Flight Hours) at removal", "TSN (Flight Hours) at Removal"


def blank_before(sheets, when):
    removals = sheets["Removals"]
    for row in removals[1:]:
        if row[column(removals, "Removal date")] < when:
            row[column(removals, TSI)] = row[column(removals, TSN)] = None
    return sheets


def test_blank_hours_on_older_removals_are_no_trend_and_hide_none():
    parts = [SyntheticPart(f"P{n}", 2, 1, 3000) for n in range(60)]
    parts.append(SyntheticPart("Worse", 4, 1, 6000, drift=lambda month: 1 + (month.year > 2023)))
    rows = rows_in(blank_before(synthetic(parts).sheets, date(2023, 1, 1)))
    worse = rows.pop("Worse")
    assert (worse["before"], worse["after"]) == approx((6000, 3000), rel=0.2)
    assert sum(row["verdict"] != "No clear change" for row in rows.values()) <= 7


def test_positions_do_not_stand_in_for_a_part_that_is_being_replaced():
    old = SyntheticPart("Old", 4, 1, 9000, replaced_by="New", replacement_probability=0.1)
    sheets = synthetic([old, SyntheticPart("New", 0, 1, 9000)]).sheets
    assert rows_in(blank_before(sheets, date(2023, 1, 1)))["Old"]["verdict"] == "Too many blank TSI"


def test_a_grounding_within_the_last_quarter_is_no_trend():
    grounded = airline(periods=[SyntheticPeriod(date(2025, 10, 20), AS_OF, 0)])
    rows = rows_of([SyntheticPart(f"P{n}", 4, 1, 2000) for n in range(20)], [grounded])
    assert sum(row["verdict"] != "No clear change" for row in rows.values()) <= 4


def test_no_change_is_claimed_from_hours_estimated_in_a_slump():
    busy = SyntheticPart("Busy", 20, 1, 2000, drift=lambda month: 0.1 if month.year > 2024 else 1)
    page = page_of(synthetic([busy, SyntheticPart("Steady", 1, 1, 3000)]).sheets)
    steady = next(row for row in page.tables[0].rows if row["part"] == "Steady")
    assert steady["verdict"] == "Cannot be told in the slump" and "slumped" in page.warnings[0]
