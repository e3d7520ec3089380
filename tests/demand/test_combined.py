"""The age model beside the counts, on fleets whose truth is planted."""

from datetime import date

import pytest
from pytest import approx

from tests.fleets import AS_OF, airline, summary, synthetic
from xlsparemodel.synthetic.truth import SyntheticPart, SyntheticPeriod

A_YEAR = 20 * 10 * 300 * 12 / 4000  # removals of the part below, at the usual flying


def part(**more):
    return SyntheticPart("P", 10, 1.0, 4000, **more)


def test_the_interval_does_not_care_where_in_a_quarter_the_record_ends():
    rose = part(drift=lambda month: 1.0 if month < date(2023, 1, 1) else 2.5)
    sheets, widths = synthetic([rose]).sheets, []
    for day in ("2025-06-30", "2025-07-31", "2025-08-31"):
        row = summary(sheets, as_of=day, months=12)["P"]
        widths.append((row["high"] - row["low"]) / row["expected"])
    assert max(widths) < 1.2 * min(widths)


def test_a_step_in_a_fleet_of_one_age_is_not_carried_on_as_wear():
    new = [airline(in_service=date(2020, 1, 1))]
    stepped = SyntheticPart("P", 40, 1.0, 160_000, drift=lambda m: 1 + 4 * (m >= date(2024, 7, 1)))
    truth = 5 * 20 * 40 * 300 * 12 / 160_000
    row = summary(synthetic([stepped], new).sheets, months=12)["P"]
    assert row["expected"] == approx(truth, rel=0.25)


@pytest.mark.parametrize("by_calendar", [0, 0.5])
def test_removals_that_go_on_while_flying_drops_do_not_multiply_the_rate(by_calendar):
    first, low = date(2025, 4, 1), 0.15
    slump = [airline(periods=[SyntheticPeriod(first, AS_OF, 300 * low)])]
    an_hour = 1 - by_calendar + by_calendar / low
    sheets = synthetic([part(drift=lambda month: an_hour if month >= first else 1)], slump).sheets
    assert summary(sheets, months=12)["P"]["expected"] == approx(A_YEAR, rel=0.1)
    sheets["Utilisation"][1][2] = date(2026, 12, 31)  # the slump goes on
    still_low = summary(sheets, months=12)["P"]["expected"]
    assert still_low == approx(A_YEAR * low * an_hour, rel=0.15)
