"""The closed-form forecast against the paper's tables, SciPy, and fleets with known truth."""

from datetime import date

import numpy as np
import pytest
from scipy import stats

from tests.fleets import airline, column, pool_of, records, summary, synthetic
from xlsparemodel.excel.layout import lay_out
from xlsparemodel.insight.closed_form import Count, Curve, Normal
from xlsparemodel.insight.reliability import short_term_study
from xlsparemodel.life import Lives, fit
from xlsparemodel.report.page import Report
from xlsparemodel.report.reliability.short_term_pages import section
from xlsparemodel.synthetic.truth import SyntheticPart, SyntheticPeriod

WEARING = SyntheticPart("P", 4, 2.5, 12_000)


def short_term(sheets, **flags):
    given = records(sheets, **flags)
    result = short_term_study(given, list(given.pool.fleet.parts))
    found = section(given.pool, given.settings, result)
    report = Report("Reliability", found.pages, found.unprinted)
    lay_out(report)
    return found, report.data()


def published(mean, bound):
    return Normal(mean, (bound - mean) / stats.norm.ppf(0.95))


def test_the_papers_rounded_bounds_and_other_levels():
    normal = published(17.74, 23.86)
    assert [round(100 * normal.confidence(n), 1) for n in (23, 24)] == [92.1, 95.4]
    bounds = [normal.bound(p) for p in (0.9, 0.925, 0.95, 0.975, 0.99)]
    assert bounds == pytest.approx([22.51, 23.1, 23.86, 25.03, 26.4], abs=0.01)


@pytest.mark.parametrize(
    ("mean", "bound", "down", "up"),
    [(5.34, 8.97, 88.6, 95.2), (7.07, 11.25, 93.9, 97.4), (6.09, 9.96, 89.2, 95.2),
     (15.53, 21.45, 93.6, 96.4), (18.10, 24.27, 94.2, 96.7), (8.18, 12.62, 92.2, 96.3)],
)  # fmt: skip
def test_other_rows_of_the_paper_to_their_rounding(mean, bound, down, up):
    found = [100 * published(mean, bound).confidence(int(bound) + n) for n in (0, 1)]
    assert found == pytest.approx([down, up], abs=0.11)


def test_bearing_cages_expect_5_058_failures_in_300_hours(shared):
    path = shared / "data" / "life" / "bearing_cage.csv"
    hours, failed, count = np.loadtxt(path, delimiter=",", skiprows=1).T
    curve = Curve(fit(Lives(hours, failed, count=count), "weibull"))
    ages = np.repeat(hours[failed == 0], count[failed == 0].astype(int))
    assert Count(curve.chance(ages, 300)).normal.mean == pytest.approx(5.058, abs=5e-4)


@pytest.mark.parametrize("size", [1, 2, 15, 16, 17, 400])
def test_exact_distribution_and_moments_match_scipy(size):
    chances = np.random.default_rng(size).random(size) ** 2
    count, oracle = Count(chances), stats.poisson_binom(chances)
    assert count.exactly == pytest.approx(oracle.pmf(np.arange(len(count.exactly))), abs=1e-12)
    assert count.bound(0.95) == (oracle.pmf(np.arange(size + 1)).cumsum() < 0.95).sum()
    assert (count.normal.mean, count.normal.deviation) == pytest.approx(
        (oracle.mean(), oracle.std())
    )


def test_certain_units_and_large_fleets():
    count = Count(np.array([1.0, 0.0, 1.0]))
    assert (count.bound(0.5), count.normal.bound(0.99), count.normal.confidence(2)) == (2, 2, 1)
    assert Count(np.full(20_000, 0.3)).bound(0.99) == stats.binom.ppf(0.99, 20_000, 0.3)


def test_repeats_at_a_constant_rate_are_the_poisson_chance_of_two():
    curve = Curve(fit(Lives([1000], [1]), "exponential"))
    repeats = curve.repeats(np.array([0.0, 700.0]), np.full(2, 400.0))
    assert repeats == pytest.approx(2 * stats.poisson.sf(1, 0.4), rel=0.005)


def test_expected_failures_and_riskiest_units_follow_the_true_curve():
    sheets = synthetic([WEARING], [airline(aircraft=150)]).sheets
    found, data = short_term(sheets)
    ages = pool_of(sheets)[0].fleet.installed.tsi
    true = 1 - np.exp((ages / 12_000) ** 2.5 - ((ages + 900) / 12_000) ** 2.5)
    (row,) = data["short_term"]
    assert row["model"] == "Weibull"
    assert row["expected"] == pytest.approx(true.sum(), rel=0.08)
    headline = "{forecast:.0f} removals expected, {forecast_low} to {forecast_high}".format(**row)
    assert found.verdicts["P"] == headline and headline in found.pages[0].lead
    assert [unit["age"] for unit in data["short_term_serials"]] == sorted(ages)[:-6:-1]
    assert sum(r["chance"] for r in data["short_term_distribution"]) == pytest.approx(1, abs=1e-3)
    for bounds in data["short_term_bounds"]:
        assert bounds["down"] < bounds["bound"] < bounds["up"] == bounds["down"] + 1
        assert bounds["down_confidence"] < 0.95 < bounds["up_confidence"]


def test_the_bound_holds_about_as_often_as_stated():
    parts = [SyntheticPart(f"P{i}", 4, 2.5, 12_000) for i in range(150)]
    fleet = synthetic(parts, future_months=3)
    rows = short_term(fleet.sheets, confidence=0.8)[1]["short_term"]
    came = np.array([sum(r.part == row["part"] for r in fleet.future) for row in rows])
    assert came.sum() == pytest.approx(sum(row["expected"] for row in rows), rel=0.1)
    assert 0.75 < np.mean(came <= [row["at_most"] for row in rows]) < 0.93


def test_removals_without_hours_still_count_toward_the_rate():
    sheets = synthetic([SyntheticPart("P", 4, 1, 9000)], [airline(aircraft=60)]).sheets
    whole = short_term(sheets)[1]["short_term"][0]["expected"]
    removals = sheets["Removals"]
    hours = [i for i, header in enumerate(removals[0]) if header.startswith(("TSI", "TSN"))]
    assert len(hours) == 2
    for step in (2, 1):
        for row in removals[1::step]:
            row[hours[0]] = row[hours[1]] = None
        assert short_term(sheets)[1]["short_term"][0]["expected"] == pytest.approx(whole, rel=0.07)


def test_a_unit_without_hours_counts_and_is_marked():
    sheets = synthetic([SyntheticPart("P", 1, 2.5, 6000, blank_share=0.3)]).sheets
    data = short_term(sheets, part="P")[1]
    installed = pool_of(sheets)[0].fleet.installed
    marked = {row["serial"] for row in data["short_term_serials"] if "No TSI" in str(row["note"])}
    assert data["short_term"][0]["installed"] == 20
    assert marked and marked == set(installed.serial[np.isnan(installed.tsi)])


def test_hours_ahead_follow_the_horizon_contracts_and_utilisation():
    airlines = [
        airline("North"),
        airline("Ending", contract_end=date(2026, 1, 31)),
        airline("Slow", periods=[SyntheticPeriod(date(2026, 1, 1), hours_per_month=100)]),
    ]
    sheets = synthetic([WEARING], airlines).sheets

    def hours(**flags):
        return short_term(sheets, **flags)[1]["short_term_serials"][0]["hours"]

    assert [hours(airline=a.name) for a in airlines] == pytest.approx([900, 300, 300])
    assert hours(airline="North", months=24) == pytest.approx(7200)
    assert hours(airline="North", until=date(2026, 2, 28)) == pytest.approx(600)
    each = [short_term(sheets, airline=a.name)[1]["short_term"][0]["expected"] for a in airlines]
    assert sum(each) == pytest.approx(short_term(sheets)[1]["short_term"][0]["expected"])


def test_only_a_long_horizon_warns_of_repeats():
    sheets = synthetic([WEARING]).sheets
    assert not short_term(sheets)[0].pages[0].warnings
    assert "replacements can fail" in short_term(sheets, months=48)[0].pages[0].warnings[0]


def test_thin_parts_get_a_reason_and_the_same_sheets():
    never = SyntheticPart("Never", 1, 1, 1e12)
    sheets = synthetic([WEARING, never, SyntheticPart("Rare", 4, 1, 9000)]).sheets
    part = column(sheets["Removals"], "P/N")
    for row in [row for row in sheets["Removals"] if row[part] == "Rare"][2:]:
        sheets["Removals"].remove(row)
    found, data = short_term(sheets)
    assert data["short_term"][-1]["note"] == "No failure in flight is on record"
    rare = [row for row in data["short_term_bounds"] if row["part"] == "Rare"]
    assert [row["expected"] is None for row in rare] == [False, True, True]
    assert "at least 5 failures" in rare[2]["note"]
    empty = short_term(synthetic([never]).sheets)[0]
    assert [page.name for page in empty.pages] == [page.name for page in found.pages]
    assert "has no answer" in empty.pages[1].lead


def test_the_headline_is_the_forecasts_own_number():
    sheets = synthetic([WEARING]).sheets
    (row,), ours = short_term(sheets)[1]["short_term"], summary(sheets, months=3)["P"]
    assert [row[f"forecast{end}"] for end in ("", "_low", "_high")] == [
        ours[key] for key in ("expected", "low", "high")
    ]
