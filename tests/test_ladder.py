"""Each part is forecast from whatever is known about it."""

from copy import deepcopy
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import poisson

import xlsparemodel
from tests.fleets import AS_OF, airline, column, report_of, run, summary, synthetic
from xlsparemodel import InputError
from xlsparemodel.analyses import ACTIONS
from xlsparemodel.demand.level import DRIFT
from xlsparemodel.demand.pool_priors import PoolPriors, Priors
from xlsparemodel.excel import udfs
from xlsparemodel.synthetic.truth import SyntheticPart

HOURS = {
    "Removals": ("TSI (Flight Hours) at removal", "TSN (Flight Hours) at Removal"),
    "SN list": ("Hour ageing Since Installation", "Hour ageing Since New"),
}
AIRLINES = [
    ["Company", "Number of aircraft", "FH per aircraft per month", "End of contract"],
    ["North", 20, 300, date(2035, 12, 31)],
]
NEW = {"Airlines": AIRLINES, "PN": [["Part Number", "QPA", "MTBUR"], ["N", 4, 12_000]]}
WEARING = SyntheticPart("P", 8, 3, 26_000, life_limit=40_000)
YOUNG = [airline(in_service=date(2020, 1, 1))]


def without(sheets, *which):
    sheets = deepcopy(sheets)
    for name, headers in HOURS.items():
        for header in (headers[index] for index in which):
            at = column(sheets[name], header)
            for row in sheets[name]:
                del row[at]
    return sheets


def fill(rows, header, value):
    at = column(rows, header)
    for row in rows[1:]:
        row[at] = value(dict(zip(rows[0], row, strict=True)))


def monthly_issues(part, months, quantity=6, company=None):
    days = [date(2020 + month // 12, month % 12 + 1, 10) for month in months]
    return [[part, day, quantity, company] for day in days]


ISSUES = [["Part Number", "Date", "Quantity", "Company"]]


@pytest.mark.parametrize("listed", [True, False])
def test_removal_dates_alone_give_the_count_over_the_hours_flown(listed):
    part = SyntheticPart("P", 10, 1, 5000)
    sheets = without(synthetic([part], [airline(), airline("South", 5, 200)]).sheets, 0, 1)
    if not listed:
        del sheets["SN list"], sheets["PN"]
    report = report_of("forecast", sheets, months=12)
    (row,) = report.data()["summary"]
    assert row["expected"] == approx(10 * 84_000 / 5000, rel=0.08)
    assert row["rung"] == "counts" and "counted over the hours flown" in row["basis"]
    assert "wear-out is missed" in report.pages[0].warnings[0]
    assert run("backtest", sheets, runs=50)["scores"][0]["error"] < 0.12


@pytest.mark.parametrize("source", ["installation dates", "earlier rows"])
def test_ages_are_rebuilt(source):
    sheets = synthetic([WEARING], YOUNG).sheets
    full = summary(sheets, runs=8000)["P"]
    if source == "installation dates":
        for name, (tsi, _) in HOURS.items():

            def fitted(row, tsi=tsi):
                return row.get("Removal date", AS_OF) - timedelta(round(row[tsi] / 300 * 30.44))

            fill(sheets[name], "Installation date", fitted)
    rebuilt = summary(without(sheets, 0), runs=8000)["P"]
    assert rebuilt["rung"] == "ages" and rebuilt["expected"] == approx(full["expected"], rel=0.03)


def test_the_real_fleet_without_its_hours_is_within_a_quarter(fleet_2020):
    def expected(sheets):
        rows = xlsparemodel.load(sheets).forecast(runs=300)["summary"]
        return rows.groupby(rows.part.str[0]).expected.sum().to_dict()

    sheets = pd.read_excel(fleet_2020, None)
    hourless = {name: sheets[name].drop(columns=list(headers)) for name, headers in HOURS.items()}
    assert expected(sheets | hourless) == approx(expected(sheets), rel=0.25)


def test_without_history_the_mtbur_gives_the_mean_and_its_doubt_the_range():
    (row,) = summary(NEW, months=12, runs=4000).values()
    assert row["basis"] == "No history: the MTBUR of 12,000 h" and row["installed"] == 80
    assert row["expected"] == approx(24, rel=0.05)
    assert row["high"] > 1.5 * poisson.ppf(0.975, 24)
    assert not [f for f in run("check", NEW)["findings"] if f["severity"] != "note"]


@pytest.mark.parametrize("tat", [20, 45, 150])
def test_with_the_mtbur_taken_as_exact_the_levels_are_the_poisson_table(monkeypatch, tat):
    exact = Priors(drift=np.eye(len(DRIFT))[0] + 1e-200, mtbur=(1e9, 1e9))
    monkeypatch.setattr(PoolPriors, "of", lambda *_: exact)
    (row,) = run("stock", NEW, tat_days=tat, target="protection", seed=tat)["stock_levels"]
    assert row["recommended"] == poisson.ppf(0.9, 24 * tat / 365.25) == row["poisson_recommended"]


def test_the_mtbur_gives_way_one_removal_at_a_time():
    sheets = synthetic([SyntheticPart("P", 10, 1, 5000)]).sheets
    sheets["PN"] = NEW["PN"]
    found = []
    for count in (0, 1, 2, 4, 8, 16, 32):  # at four times the maker's rate
        rows = [["North", AS_OF - timedelta(round(3.8 * n)), "N"] for n in range(count)]
        book = sheets | {"Removals": sheets["Removals"] + rows}
        found.append(summary(book, months=12, part="N")["N"]["expected"])
    # The gamma posterior: 2 + 32 removals in 2 + 8 MTBURs.
    assert [*found[:2], found[-1]] == approx([24, 24, 24 * 34 / 10], rel=0.1)
    assert all(0.9 < ratio < 1.5 for ratio in np.divide(found[1:], found[:-1]))


def test_an_expendable_needs_no_other_sheet_and_a_dead_one_fades():
    rows = monthly_issues("Steady", range(72)) + monthly_issues("Dead", range(48))
    found = summary({"Consumption": ISSUES + rows}, months=12)
    assert found["Steady"]["expected"] == approx(72, rel=0.08) and found["Dead"]["expected"] < 3
    assert found["Dead"]["basis"] == "Consumption: issues in 48 of 72 months"


def test_intervals_cover_a_simulated_pool_of_expendables():
    rng = np.random.default_rng(1)
    chance, size = rng.beta(1, 4, (300, 1)), rng.lognormal(1, 1, (300, 1))
    units = (rng.random((300, 72)) < chance) * rng.geometric(1 / (1 + size), (300, 72))
    rows = [
        row
        for part, month in zip(*np.nonzero(units[:, :60]), strict=True)
        for row in monthly_issues(f"{part:03}x", [month], int(units[part, month]))
    ]
    flags = {"as_of": "2024-12-31", "months": 12, "confidence": 0.9, "runs": 300}
    found = pd.DataFrame(summary({"Consumption": ISSUES + rows}, **flags).values())
    came = units[found.part.str[:3].astype(int), 60:].sum(axis=1)
    assert 0.88 <= ((found.low <= came) & (came <= found.high)).mean() <= 0.98
    assert found.expected.sum() == approx(came.sum(), rel=0.1)


def test_an_expendable_follows_its_airlines_flying_and_contract():
    airlines = [*AIRLINES, ["South", 20, 300, date(2026, 6, 30)]]
    rows = monthly_issues("F", range(72), 4, "North") + monthly_issues("F", range(72), 4, "South")
    more = [["Company", "From", "Number of aircraft"], ["North", date(2026, 1, 1), 40]]
    sheets = {"Airlines": airlines, "Consumption": ISSUES + rows, "Utilisation": more}
    found = run("forecast", sheets, months=12, as_of=AS_OF)["by_airline"]
    assert [row["expected"] for row in found] == approx([96, 24], rel=0.08)


def in_cycles(sheets, hours_each):
    sheets = deepcopy(sheets)
    for name, headers in HOURS.items():
        for cycles, hours in zip(("CSI", "CSN"), headers, strict=True):
            fill(sheets[name], cycles, lambda row, hours=hours: row[hours] / hours_each(row))
    per_month = "FH per aircraft per month"
    fill(sheets["Airlines"], "FC per aircraft per month", lambda r: r[per_month] / hours_each(r))
    return sheets


@pytest.mark.parametrize(("clock", "each"), [("cycles", 2.5), ("days", 300 / 30.4375)])
def test_a_fleet_restated_in_another_clock_gives_the_same_forecast(clock, each):
    hours = synthetic([WEARING]).sheets
    restated = (
        without(in_cycles(hours, lambda row: 2.5), 0, 1) if clock == "cycles" else deepcopy(hours)
    )
    fill(restated["PN"], "Clock", lambda row: clock)
    fill(restated["PN"], "Life limit", lambda row: 40_000 / each)
    one, other = (summary(book, runs=3000)["P"] for book in (hours, restated))
    for key in ("expected", "planned", "past_error"):
        assert other[key] == approx(one[key], rel=0.03, abs=0.02)


def test_a_part_that_ages_in_days_ages_on_the_ground():
    sheets = synthetic([SyntheticPart("P", 8, 1, 9000)]).sheets
    sheets["Utilisation"] = [["Company", "From", "FH per aircraft per month"]]
    sheets["Utilisation"].append(["North", date(2026, 1, 1), 30])
    flown = summary(sheets)["P"]["expected"]
    fill(sheets["PN"], "Clock", lambda row: "Days")
    assert summary(sheets)["P"]["expected"] == approx(10 * flown, rel=0.1)


def test_the_clock_that_fits_better_is_named():
    sheets = synthetic([WEARING], [airline(), airline("South")]).sheets

    def each(row):
        return 3 if "South" in row.values() else 1

    def said(book):
        return " ".join(finding["message"] for finding in run("check", book)["findings"])

    both = in_cycles(sheets, each)
    assert "Hours fit this part's failures better" in said(both)
    for name, headers in HOURS.items():
        for cycles, hours in zip(("CSI", "CSN"), headers, strict=True):
            one, other = column(both[name], cycles), column(both[name], hours)
            both[name][0][one], both[name][0][other] = hours, cycles
    both["Airlines"][0][2], both["Airlines"][0][5] = both["Airlines"][0][5], both["Airlines"][0][2]
    assert "Set its Clock on PN to cycles" in said(both)


def test_a_clock_of_cycles_needs_the_airlines_cycles():
    sheets = synthetic([WEARING]).sheets
    fill(sheets["PN"], "Clock", lambda row: "cycles")
    with pytest.raises(InputError, match="Airlines!F2.*Clock of part P is cycles"):
        summary(sheets)


def test_a_new_customer_flies_what_applicability_says_or_the_guess_is_stated():
    sheets = synthetic([SyntheticPart(name, 10, 1, 5000) for name in "PQ"]).sheets
    sheets["Airlines"].append(["New", 10, 300, date(2035, 1, 1), date(2026, 1, 1)])
    (warning,) = report_of("forecast", sheets, months=12).pages[0].warnings
    assert "Airline New is new, and adds 14" in warning and "100 units of P (+7" in warning
    sheets["Applicability"] = [["Part Number", "Company", "QPA"], ["P", "New", 0], ["Q", "New", 2]]
    report = report_of("forecast", sheets, months=12)
    added = {r["part"]: r["expected"] for r in report.data()["by_airline"] if r["airline"] == "New"}
    assert added == approx({"Q": 14.4}, rel=0.1) and not report.pages[0].warnings


def twins(a, b, stands_in):
    parts = [
        SyntheticPart(name, 5, 1, 5000, spares={"Stored": stock}, pn={"stands_in_for": other})
        for name, stock, other in zip("AB", (a, b), stands_in, strict=True)
    ]
    return synthetic(parts).sheets


def test_parts_that_stand_in_for_each_other_share_one_stock():
    apart, shared = twins(0, 30, (None, None)), twins(0, 30, "BA")
    rows = summary(shared)
    assert rows["A"]["stock"] == rows["B"]["stock"] == 30
    assert rows["A"]["out_of_stock"] == rows["B"]["out_of_stock"]
    assert (rows["A"]["out_of_stock"] - AS_OF).days == approx(31 / 144 * 365, rel=0.12)
    one, two = (
        [r["recommended"] for r in run("stock", s)["stock_levels"]] for s in (shared, apart)
    )
    assert min(one) == 0 and max(two) < sum(one) < sum(two)


def test_one_way_a_surplus_serves_the_other_part_and_not_the_reverse():
    def advice(sheets):
        return {(row["part"], row["action"]) for row in run("stock", sheets)["actions"]}

    assert advice(twins(0, 60, (None, "A"))) == {("A", "Use stand-in"), ("B", "Hold in excess")}
    assert ("B", "Buy") in advice(twins(60, 0, (None, "A")))


@pytest.fixture(scope="module")
def mixed():
    sheets = synthetic([SyntheticPart(name, 4, 1.5, 7000) for name in ("Ages", "Counts")]).sheets
    sheets["SN list"] = [row for row in sheets["SN list"] if row[0] != "Counts"]
    sheets["PN"] = NEW["PN"]
    sheets["Consumption"] = ISSUES + monthly_issues("Filter", range(0, 72, 2))
    return sheets


@pytest.mark.parametrize("method", ["auto", "classic"])
@pytest.mark.parametrize("action", ACTIONS)
def test_every_button_runs_on_every_rung_alone_and_mixed(mixed, action, method):
    for sheets in (mixed, NEW, {"Consumption": mixed["Consumption"]}):
        assert report_of(action, sheets, runs=30, method=method).pages[0].lead


def test_each_row_names_its_rung_and_nothing_counts_twice(mixed):
    rows = summary(mixed)
    rungs = {"Ages": "ages", "Counts": "counts", "Filter": "consumption", "N": "no history"}
    assert {part: row["rung"] for part, row in rows.items()} == rungs
    both = mixed | {"Consumption": mixed["Consumption"] + monthly_issues("Ages", range(72))}
    report = report_of("forecast", both)
    assert {row["part"]: row for row in report.data()["summary"]} == rows
    assert "nothing counts twice" in " ".join(report.pages[0].warnings)


def test_formulas_know_expendables(mixed):
    fleet = udfs.spare_fleet(consumption=mixed["Consumption"])
    alone = {"Consumption": mixed["Consumption"]}
    assert udfs.spare_removals(fleet, "Filter", 24) == summary(alone)["Filter"]["expected"]
    (row,) = run("stock", alone)["stock_levels"]
    assert udfs.spare_stock_level(fleet, "Filter") == row["recommended"]


def test_a_planners_own_sheet_of_one_of_our_new_names_stops_nothing():
    sheets = synthetic([WEARING]).sheets | {"Consumption": [["Fuel", "Litres"], ["Jet A", 5]]}
    assert "so it is not read" in report_of("forecast", sheets, runs=20).pages[0].warnings[-1]
