"""The igniter plugs of Kontrec et al. (2016), and the Weibull pages on fleets with known truth."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.fleets import AS_OF, airline, column, history_in, pool_of, records, report_of, synthetic
from xlsparemodel.excel.write_file import write_report
from xlsparemodel.insight import kontrec
from xlsparemodel.insight.reliability import weibull_of
from xlsparemodel.life import Lives
from xlsparemodel.life.weibull_curve import WeibullCurve
from xlsparemodel.reading.reader import read_grids
from xlsparemodel.report.page import MOST_CHOSEN, Report
from xlsparemodel.report.reliability.weibull_pages import section
from xlsparemodel.synthetic.truth import SyntheticPart

PLUGS = [3258, 4321, 5183, 5223, 5786, 5920, 6004, 6321, 6550, 6893, 6906, 7221, 7305, 7400]
TSI = "TSI (Flight Hours) at removal"


def plug_curve(unit=1.0):
    return kontrec.analyse(Lives(np.multiply(PLUGS, unit), 1)).ranks.on_y


@pytest.mark.parametrize("unit", [1, 60, 1e-3])
def test_the_plugs_spare_quantity_in_any_unit_of_time(unit):
    ages = np.multiply([0, 5000, 7400], unit)
    assert kontrec.spare_quantity(plug_curve(unit), ages) == approx([0, 0.104, 0.653], abs=5e-4)


def test_the_printed_formula_underflows_and_is_ours_when_age_is_measured_in_scales():
    def printed(w, shape, scale):
        return 4 * np.sqrt(2) * w ** (shape / 2) / scale * np.exp(-(w**shape) / scale**2)

    curve = plug_curve()
    assert printed(150, curve.shape, curve.scale) == 0
    assert kontrec.exposed(curve, 150) == approx(printed(150 / curve.scale, curve.shape, 1))


def test_the_shortage_cost_makes_that_quantity_the_newsvendors():
    quantity = kontrec.spare_quantity(plug_curve(), [0, 5000, 7400])
    cost = kontrec.shortage_cost(quantity, 1925)
    assert cost[0] == 1925 and stats.norm.ppf(cost / (cost + 1925)) == approx(quantity)
    assert kontrec.shortage_cost(kontrec.spare_quantity(plug_curve(), 1e6), 1925) == np.inf


def test_the_curves_match_scipy():
    curve, law, ages = WeibullCurve(4.86, 6573), stats.weibull_min(4.86, scale=6573), [10, 5000]
    assert (curve.mean(), curve.quantile(0.1)) == approx((law.mean(), law.ppf(0.1)))
    assert curve.hazard(ages) == approx(law.pdf(ages) / law.sf(ages))
    assert curve.survival(1000, ages) == approx(law.sf(np.add(ages, 1000)) / law.sf(ages))


@pytest.mark.parametrize("units", [5, 100])
def test_five_failures_at_a_constant_rate_are_seldom_called_wear(units):
    rng, patterns = np.random.default_rng(0), []
    for _ in range(600):
        lives = np.sort(rng.exponential(size=units))
        stopped = Lives(np.minimum(lives, lives[4]), np.arange(units) < 5)
        patterns.append(kontrec.analyse(stopped).pattern)
    least, most = stats.binom.interval(0.99, 600, 0.025)
    assert least <= patterns.count(kontrec.WEARING) <= most
    assert patterns.count(kontrec.YOUNG) <= most


def weibull_section(pool, settings, stays):
    found = {part: weibull_of(own, settings.confidence) for part, own in stays.items()}
    return section(pool, settings, stays, found)


def section_of(sheets, **flags):
    given = records(sheets, **flags)
    stays = {part: given.histories[part].stays for part in given.pool.fleet.parts}
    found = weibull_section(given.pool, given.settings, stays)
    return found, Report("Reliability", found.pages)


@pytest.fixture(scope="module")
def sheets():
    parts = [
        SyntheticPart("Wear", 8, 2.4, 7000),
        SyntheticPart("Young", 8, 0.6, 7000),
        SyntheticPart("Flat", 4, 1.0, 7000),
        SyntheticPart("Never", 1, 1.0, 1e12),
        SyntheticPart("Blank", 2, 2.0, 7000),
    ]
    sheets = synthetic(parts, [airline()]).sheets
    rows = sheets["Removals"]
    for row in rows[1:]:
        if row[column(rows, "P/N")] == "Blank":
            row[column(rows, TSI)] = None
    return sheets


def test_planted_patterns_are_found_and_parts_without_a_fit_say_why(sheets, tmp_path):
    found, report = section_of(sheets)
    assert {part: verdict.split(" (")[0] for part, verdict in found.verdicts.items()} == {
        "Wear": "Wearing out",
        "Young": "Failing young",
        "Flat": "Cannot be told",
        "Never": "No failures",
        "Blank": "Hours are missing",
    }
    assert found.alarms == ["Part Wear is wearing out.", "Part Young is failing young."]
    data = report.data()
    json.dumps(data, allow_nan=False)
    rows = {row["part"]: row for row in data["weibull"]}
    assert rows["Wear"]["shape_low"] < 2.4 < rows["Wear"]["shape_high"]
    assert rows["Never"]["shape"] is None and "No unit has failed" in rows["Never"]["remark"]
    for row in data["weibull_methods"]:
        if row["part"] == "Wear":
            assert (row["shape"], row["scale"]) == approx((2.4, 7000), rel=0.1)
    truth = stats.weibull_min(2.4, scale=7000)
    by_age = [row for row in data["weibull_by_age"] if row["part"] == "Wear"]
    assert [row["conditional_reliability"] for row in by_age] == approx(
        [truth.sf(r["hours"] + r["next_hours"]) / truth.sf(r["hours"]) for r in by_age], abs=0.05
    )
    write_report(report, tmp_path / "pages.xlsx", overwrite=False)


def test_the_shortage_cost_uses_the_unit_price(sheets):
    pool, settings = pool_of(sheets)
    pool.fleet.parts["Wear"] = replace(pool.fleet.parts["Wear"], unit_price=1925)
    pages = weibull_section(
        pool, settings, {part: history_in(sheets, part).stays for part in ("Wear", "Flat")}
    ).pages
    rows = Report("", pages).data()["weibull_heuristic"]
    odds = stats.norm.cdf(rows[0]["quantity"]) / stats.norm.sf(rows[0]["quantity"])
    assert rows[0]["shortage_cost"] == approx(1925 * odds) and rows[-1]["shortage_cost"] is None


def test_the_sheets_are_the_same_with_no_parts_and_charts_are_limited(sheets):
    pool, settings = pool_of(sheets)
    many = dict.fromkeys(
        (f"P{n}" for n in range(MOST_CHOSEN + 2)), history_in(sheets, "Wear").stays
    )
    pool.fleet = replace(pool.fleet, parts=dict.fromkeys(many, pool.fleet.parts["Wear"]))
    assert not weibull_section(pool, settings, many).pages[0].charts
    settings = replace(settings, part=tuple(many))
    full, empty = (weibull_section(pool, settings, stays).pages for stays in (many, {}))
    assert [page.name for page in full] == [page.name for page in empty]
    assert all(page.lead for page in empty)
    assert len(full[0].tables[0].rows) == len(many) and len(full[0].charts) == 6 * MOST_CHOSEN


def test_with_no_finite_weibull_the_page_says_so_and_the_forecast_falls_back():
    sheets = synthetic([SyntheticPart("P", 1, 1.0, 1e12)], [airline(aircraft=4)]).sheets
    units, removals = sheets["SN list"], sheets["Removals"]
    hours = [
        index for index, title in enumerate(units[0]) if "hour" in title.lower() or "FH" in title
    ]
    for row, age in zip(units[1:], (13467, 12011, 7798, 7928), strict=True):
        for index in hours:
            row[index] = age
    given = {"Customer": "North", "Removal date": AS_OF, "P/N": "P", "S/N": "X"}
    given["Maintenance Type"] = "Unscheduled"
    removals.append([13760 if "Flight Hours" in t else given.get(t) for t in removals[0]])
    (row,) = section_of(sheets)[1].data()["weibull"]
    assert row["failures"] == 1 and "No finite Weibull estimate exists" in row["remark"]
    forecast = report_of("forecast", sheets, runs=200).data()
    assert forecast["summary"][0]["expected"] > 0
    assert "falls back to a constant rate" in str(forecast["models"])


def test_the_pages_on_fleet_2020_match_lifelines(fleet_2020):
    from lifelines import WeibullFitter

    sheets = {grid.name: grid.rows for grid in read_grids(fleet_2020)}
    rows = {row["part"]: row for row in section_of(sheets)[1].data()["weibull"]}
    assert set(rows) == {"A", "B", "C", "C-new"} and not any(r["problem"] for r in rows.values())
    lives = history_in(sheets, "B").stays.lives()
    oracle = WeibullFitter().fit(lives.hours, lives.failed, entry=lives.entry)
    assert (rows["B"]["shape"], rows["B"]["scale"]) == approx((oracle.rho_, oracle.lambda_), 1e-3)
    assert rows["A"]["failures"] + rows["A"]["left_out"] == 576
