"""Alert levels against simulated parts, the rules worked by hand, and a real fleet."""

import statistics
from collections import Counter
from datetime import date

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.fleets import airline, column, run, synthetic
from xlsparemodel.insight.alert_levels import alert_levels, rate, running
from xlsparemodel.reading.reader import read_grids
from xlsparemodel.synthetic.truth import SyntheticPart, SyntheticPeriod


def exceeded(removals, rule="poisson"):
    """For the months that are judged, at a steady 10,000 hours each."""
    hours = np.full(len(removals), 1e4)
    levels = alert_levels(removals, hours, rule, 0.95)
    return (rate(running(removals), running(hours)) > levels)[~np.isnan(levels)]


def false_alerts(yearly, parts, rule="poisson", together=1):
    """The share of months, over six years. Removals come so many together."""
    counts = together * np.random.default_rng(1).poisson(yearly / 12 / together, (parts, 72))
    return np.mean([exceeded(own, rule) for own in counts])


def found(yearly, parts, months=39):
    """The share of parts with an alert within three months of tripling."""
    means = np.append(np.ones(months - 3), [3, 3, 3]) * yearly / 12
    counts = np.random.default_rng(1).poisson(means, (parts, months))
    return np.mean([exceeded(own)[-3:].any() for own in counts])


@pytest.mark.parametrize("yearly", [1, 5, 20, 200])
def test_steady_parts_seldom_raise_an_alert(yearly):
    assert false_alerts(yearly, 400) <= 0.05


def test_removals_that_come_in_threes_widen_the_level():
    assert false_alerts(60, 100, together=3) < 0.08  # Poisson's own limit gives about 0.15


@pytest.mark.parametrize(("yearly", "parts"), [(20, 2000), (50, 100)])
def test_a_tripled_rate_is_found_within_three_months(yearly, parts):
    assert found(yearly, parts) >= 0.9


def test_each_rule_by_hand_and_none_sees_the_months_that_it_judges():
    before = [4, 6, 3, 5, 7, 4, 2, 6, 5, 8, 3, 5]
    removals, hours = np.array([*before, 90, 90, 90]), np.full(15, 2000.0)
    rates = [count / 2 for count in before]
    mean, deviation = statistics.mean(rates), statistics.pstdev(rates)
    wanted = {
        "poisson": stats.nbinom.ppf(0.95, sum(before) + 0.5, 12 / 15) / 6,
        "mean-x1.3": 1.3 * statistics.mean(sum(rates[i : i + 3]) / 3 for i in range(10)),
        "mean-2sd": mean + 2 * deviation,
        "mean-3sd": mean + 3 * deviation,
    }
    for rule, level in wanted.items():
        levels = alert_levels(removals, hours, rule, 0.95)
        assert levels[-1] == approx(level) and np.isnan(levels[:-1]).all()


def test_months_chapters_and_the_planners_own_level():
    parts = [
        SyntheticPart("P", 4, 1, 6000, pn={"ata": "35-10", "alert_level": 0.15}),
        SyntheticPart("Q", 2, 1, 6000, pn={"ata": "3520"}),
    ]
    grounded = SyntheticPeriod(date(2024, 1, 1), date(2024, 6, 30), 0)
    sheets = synthetic(parts, [airline(periods=[grounded])]).sheets
    header, *lines = sheets["Removals"]
    counts = Counter(line[header.index("Removal date")].replace(day=1) for line in lines)
    rows = run("reliability", sheets, runs=10)["alerts"]
    chapter = {row["month"]: row for row in rows if row["chapter"] == "35"}
    assert {month: row["removals"] for month, row in chapter.items() if row["removals"]} == counts
    last = [counts[date(2025, month, 1)] for month in (10, 11, 12)]
    assert chapter[date(2025, 12, 1)]["rate"] == approx(sum(last) / (3 * 6 * 20 * 0.3), rel=0.02)
    assert chapter[date(2024, 5, 1)]["rate"] is None
    own = [row for row in rows if row["part"] == "P" and row["rate"] is not None]
    assert {row["exceeded"] for row in own} == {True, False}
    assert all(row["exceeded"] == (row["rate"] > 0.15) for row in own)
    asked = run("reliability", sheets, runs=10, part=["Q"], alert_rule="mean-3sd")["alerts"]
    assert asked[-1]["rate"] == rows[-1]["rate"]
    assert asked[-1]["alert_level"] > rows[-1]["alert_level"]


def test_fleet_2020_flags_the_rise_of_2016_and_not_the_grounding(fleet_2020):
    rows = run("reliability", {g.name: g.rows for g in read_grids(fleet_2020)}, runs=10)["alerts"]
    alerts = [(row["part"], row["month"]) for row in rows if row["exceeded"]]
    # A had 3 removals in the first quarter of 2016, 11 in the second and 28 in the third.
    assert date(2016, 4, 1) <= min(m for part, m in alerts if part == "A") <= date(2016, 8, 1)
    assert max(month for _, month in alerts) < date(2020, 4, 1)


@pytest.mark.parametrize(
    ("header", "mark", "other"),
    [("Maintenance Type", "UNS - NFF", "UNS"), ("Shop finding", "No fault found", "Seal worn"),
     ("NFF", True, False)],
)  # fmt: skip
def test_no_fault_found_by_airline_and_the_mtbf(header, mark, other):
    sheets = synthetic([SyntheticPart("P", 2, 1, 9000)], [airline(), airline("South")]).sheets
    removals, whose = sheets["Removals"], column(sheets["Removals"], "Customer")
    if header not in removals[0]:
        removals[0][column(removals, "No fault found")] = header
    north = [row for row in removals if row[whose] == "North"]
    for index, row in enumerate(north):
        row[column(removals, header)] = other if index % 4 else mark
    data, marked = run("reliability", sheets, runs=10), len(north[::4])
    (row,) = data["no_fault_found"]  # South marks none, which is not a share of 0
    assert (row["airline"], row["no_fault"]) == ("North", marked)
    assert row["mtbf"] == approx(2 * 20 * 300 * 72 / (len(north) - marked), rel=0.02)
    assert data["reliability"][0]["no_fault_share"] == approx(marked / len(north))
