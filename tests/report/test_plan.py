"""The monthly plan: its numbers against the detailed results, and one month against the next."""

from copy import deepcopy
from dataclasses import replace
from datetime import date

import numpy as np
import openpyxl
import pytest
from pytest import approx

from tests.fleets import AS_OF, airline, column, fleet_of, report_of, run, synthetic
from xlsparemodel import InputError
from xlsparemodel.analyses import ACTIONS
from xlsparemodel.excel import udfs
from xlsparemodel.excel.destination import destination
from xlsparemodel.excel.earlier_file import earlier_in_file
from xlsparemodel.excel.write_file import write_report
from xlsparemodel.fleet.supply import BASE
from xlsparemodel.report.picker import _padded
from xlsparemodel.synthetic.example import example_sheets
from xlsparemodel.synthetic.truth import SyntheticPart

NEXT_MONTH = date(2026, 1, 31)
PN = {"tat_days": 30, "lead_time_days": 90, "unit_price": 1000, "repair_cost": 100}
PARTS = [SyntheticPart(name, 4, 1, 3000, spares={"Stored": 5}, pn=PN) for name in "ABC"]
AIRLINES = [airline(), airline("South", 10)]


@pytest.fixture(scope="module")
def example():
    sheets = example_sheets()
    sheets["Settings"] = [["Setting", "Value"], ["Runs", 200]]
    return sheets, report_of("plan", sheets)


def test_its_tables_are_those_of_forecast_and_stock(example):
    sheets, report = example
    ours = report.data()
    summary = run("forecast", sheets)["summary"]
    for row in summary:
        del row["service_level_lost"]
    assert ours["summary"] == summary
    stock = run("stock", sheets)
    for key in ("actions", "stock_levels", "site_levels", "scenarios"):
        assert ours[key] and ours[key] == stock[key]
    detail = {row["part"]: row for row in ours["stock_levels"]}
    for row in ours["summary"]:
        detail[row["part"]] |= row
    for row in ours["parts"]:
        for key in ("expected", "low", "high", "recommended", "owned", "fill_rate_now"):
            assert row[key] == detail[row["part"]][key]


def test_the_overview_adds_up(example):
    data = example[1].data()
    (figures,) = data["overview"]
    spent = [row for row in data["actions"] if row["action"] in ("Buy", "Repair", "Borrow")]
    assert figures["to_spend"] == approx(sum(row["cost"] or 0 for row in spent))
    assert figures["to_spend"] == approx(sum(row["cost"] for row in data["parts"]))
    soon = [row for row in spent if (row["by"] - AS_OF).days <= 7]
    assert figures["this_week"] == approx(sum(row["cost"] or 0 for row in soon))
    at_risk = [row["part"] for row in data["parts"] if "At risk" in row["status"]]
    assert at_risk == [row["part"] for row in data["parts"][: figures["short"]]]
    assert "BV-3611" in at_risk and figures["fill_rate_now"] < 0.95 < figures["fill_rate"]


def test_fill_rate_now_at_risk_and_out_of_stock_agree(example):
    data = example[1].data()
    lead = {row["part"]: row["lead_time_days"] for row in data["stock_levels"]}
    for row in data["parts"]:
        day = row["out_of_stock_with_orders"]
        days = (day - AS_OF).days if day else np.inf
        assert ("At risk" in row["status"]) == (days <= max(lead[row["part"]], 30))
        assert (row["fill_rate_now"] or 1) >= 0.5 or days <= 30


def test_the_worksheet_functions_agree(example):
    sheets, report = example
    order = ["Removals", "SN list", "Airlines", "PN", "Utilisation", "Settings", "Mapping"]
    order += ["Consumption", "Applicability", "Orders", "Sites", "Site stock", "Repairs"]
    fleet, data = udfs.spare_fleet(*map(sheets.get, order)), report.data()
    for row in data["parts"]:
        assert udfs.spare_removals(fleet, row["part"], 24) == approx(row["expected"])
        assert udfs.spare_stock_level(fleet, row["part"]) == row["recommended"]
        own = [a for a in data["actions"] if a["part"] == row["part"]]
        bought = sum(a["units"] for a in own if a["action"] == "Buy")
        assert udfs.spare_buy(fleet, row["part"]) == bought
        first = next(iter(own), {"why": "to do."})
        assert udfs.spare_next_action(fleet, row["part"]).endswith(first["why"])
    for row in data["site_levels"]:
        assert udfs.spare_site_level(fleet, row["part"], row["site"]) == row["recommended"]
    with pytest.raises(InputError, match="Did you mean.*Alder base"):
        udfs.spare_site_level(fleet, "BV-3611", "Alder bse")

    (year,) = data["year"]
    assert {key: udfs.spare_year_cost(fleet, key.title()) for key in year} == year
    assert udfs.spare_year_cost(fleet) == year["total"] > 0
    customers = [row for row in data["contracts"] if row["scenario"] == BASE]
    assert len(customers) > 1
    for row in customers:
        assert udfs.spare_hour_cost(fleet, row["company"].lower()) == row["cost_per_flight_hour"]
        for key in ("low", "high", "repairs", "scrap", "holding"):
            assert udfs.spare_hour_cost(fleet, row["company"], key) == row[key]
    with pytest.raises(InputError, match="figure: .* is not known. Choose purchases or"):
        udfs.spare_year_cost(fleet, "all")
    with pytest.raises(InputError, match="airline: .* is not on the Airlines sheet"):
        udfs.spare_hour_cost(fleet, "Nobody")


def test_eight_tabs_and_one_for_scenarios(example, tmp_path):
    write_report(example[1], tmp_path / "plan.xlsx", overwrite=False, source=tmp_path / "in.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    shown = [sheet.title for sheet in book if sheet.sheet_state == "visible"]
    tabs = ["Overview", "Actions", "To order", "Money", "Parts", "Part", "Changes", "Data"]
    assert shown == [*tabs, "Scenarios"]
    links = [cell for cell in book["Data"]["B"] if cell.hyperlink and "!" in cell.value]
    assert links and all(cell.hyperlink.target == "in.xlsx" for cell in links)
    assert [c.hyperlink.location.replace("'", "") for c in links] == [c.value for c in links]


@pytest.fixture
def plan(tmp_path):
    """Each plan is saved, and is the next one's --since."""
    path = tmp_path / "plan.xlsx"

    def make(sheets, **flags):
        earlier = earlier_in_file(path) if path.exists() else None
        report = ACTIONS["plan"].run(fleet_of(sheets), flags, earlier=earlier)
        write_report(report, path, overwrite=True)
        return report.data()

    make.path = path
    return make


def month(as_of=AS_OF, parts=PARTS):
    return synthetic(parts, AIRLINES, as_of=as_of).sheets


def reasons(data):
    return {row["part"]: row["reason"] for row in data["changes"]}


def test_unchanged_data_shows_no_change(plan):
    assert plan(month())["changes"] == plan(month())["changes"] == []


def test_a_rise_in_one_parts_failures(plan):
    parts = [replace(PARTS[0], drift=lambda day: 6 if day > AS_OF else 1), *PARTS[1:]]
    before = {row["part"]: row for row in plan(month(parts=parts))["summary"]}
    after = plan(later := month(NEXT_MONTH, parts))
    assert reasons(after) == {"A": "removals"}
    (row,) = after["changes"]
    assert row["expected"] > 1.05 * row["expected_before"] == 1.05 * before["A"]["expected"]
    day, part = (column(later["Removals"], title) for title in ("Removal date", "P/N"))
    came = [line[part] for line in later["Removals"][1:] if line[day] > AS_OF]
    assert {row["part"]: row["actual"] for row in after["outturn"]} == {
        name: came.count(name) for name in "ABC"
    }
    assert (after["outturn"][0]["part"], after["outturn"][0]["verdict"]) == ("A", "Above the range")


def test_more_flying(plan):
    plan(month())
    later = month(NEXT_MONTH)
    later["Utilisation"] = [
        ["Company", "From", "To", "FH per aircraft per month"],
        ["North", date(2026, 2, 1), None, 450],
    ]
    assert reasons(plan(later)) == dict.fromkeys("ABC", "flying")


def test_settings_and_stock(plan):
    plan(sheets := month())
    assert reasons(plan(sheets, service_level=0.99)) == dict.fromkeys("ABC", "settings")
    sheets["PN"][2][column(sheets["PN"], "Stock")] = 40
    assert reasons(plan(sheets, service_level=0.99)) == {"B": "stock"}
    assert reasons(plan(sheets, service_level=0.99, months=6)) == dict.fromkeys("ABC", "settings")


def overriding(sheets, figure):
    sheets = deepcopy(sheets)
    for title, value in (("Forecast override", figure), ("Override reason", "A bad batch")):
        sheets["PN"][1][column(sheets["PN"], title)] = value
    return sheets


@pytest.mark.parametrize(("drift", "closer"), [(3, "You were"), (1, "The model was")])
def test_an_override_is_used_marked_and_judged(plan, drift, closer):
    parts = [replace(PARTS[0], drift=lambda day: drift if day > AS_OF else 1), *PARTS[1:]]
    sheets = month(parts=parts)
    sheets["Settings"].append(["Lowest service level", 1])  # or B's level would follow A's
    own = {row["part"]: row for row in plan(sheets, months=12)["parts"]}
    data = plan(overriding(sheets, 430), months=12)
    now = {row["part"]: row for row in data["parts"]}
    assert now["A"]["expected"] == approx(430, rel=0.01)
    assert now["A"]["recommended"] > 2 * own["A"]["recommended"]
    assert now["A"]["override"] == f"In place of {own['A']['expected']:.1f} a year"
    assert now["B"] == own["B"] and reasons(data) == {"A": "override"}
    judged = plan(month(NEXT_MONTH, parts), months=12)["outturn"][0]
    assert judged["part"] == "A" and judged["verdict"].endswith(f"{closer} closer")


def test_notes_pass_from_file_to_file_even_when_their_action_has_gone(plan):
    first, *_ = plan(sheets := month())["actions"]
    book = openpyxl.load_workbook(plan.path)
    book["Actions"]["J5"], book["Actions"]["K5"] = "asked", "PO 007"
    book.save(plan.path)

    def noted():
        rows = openpyxl.load_workbook(plan.path)["Actions"].iter_rows(min_row=5, values_only=True)
        return [(row[1], row[4], *row[9:11]) for row in rows if row[9]]

    plan(sheets)
    assert noted() == [(first["part"], first["units"], "asked", "PO 007")]
    with pytest.raises(InputError, match="--force"):
        destination(None, "plan", plan.path)
    plan(sheets, part=min({*"ABC"} - {first["part"]}))
    assert noted() == [(first["part"], first["units"], "asked", "PO 007")]
    plan(sheets, stock=500)
    assert noted() == [(first["part"], first["units"], "asked", "PO 007")]


def test_since_needs_a_plan(tmp_path):
    write_report(report_of("check", month()), tmp_path / "check.xlsx", overwrite=False)
    with pytest.raises(InputError, match="holds no plan"):
        earlier_in_file(tmp_path / "check.xlsx")


def test_another_period_airline_or_life_limit_is_not_put_down_to_flying_or_removals(plan):
    plan(month(), until=date(2026, 4, 30))
    assert set(reasons(plan(sheets := month(NEXT_MONTH), until=date(2026, 4, 30))).values()) == {
        "settings"
    }
    plan(month(), airline="South")
    data = plan(sheets)
    assert reasons(data) == dict.fromkeys("ABC", "settings") and data["outturn"] == []
    sheets["PN"][1][column(sheets["PN"], "Life limit")] = 4000
    assert reasons(plan(sheets)) == {"A": "PN", "B": "pool"}


def test_an_override_out_of_reach_is_a_warning():
    sheets = synthetic([SyntheticPart("A", 1, 1, 900_000)]).sheets
    report = report_of("plan", overriding(sheets, 2000), runs=50)
    assert any("A: No plausible rate" in line for line in report.pages[0].warnings)
    assert "No plausible" not in str(report_of("plan", overriding(sheets, 1)).pages[0].warnings)


def test_a_scenario_carries_an_override_and_refuses_a_circle():
    header = ["Scenario", "Sheet", "Row", "Column", "Value"]
    more = [header, ["S", "Airlines", "North", "FH per aircraft per month", 600]]
    more.append(["S", "PN", "A", "Life limit", 400_000])
    sheets = overriding(month(), 30) | {"Scenarios": more}
    rows = run("stock", sheets, months=12, part="A")["scenarios"]
    assert [row["expected"] for row in rows] == approx([30, 30 * 50 / 30], rel=0.1)
    more[1:] = [["S", "PN", "A", "Replaced by", "B"], ["S", "PN", "B", "Replaced by", "A"]]
    with pytest.raises(InputError, match="Scenarios!E3.*circle"):
        run("stock", sheets)


def test_units_past_their_life_limit_are_counted_once():
    sheets = synthetic([SyntheticPart("A", 4, 1, 900_000)]).sheets
    sheets["PN"][1][column(sheets["PN"], "Life limit")] = 20_000
    (row,) = run("stock", sheets, months=12)["stock_levels"]
    assert row["recommended"] == 81  # the 80 that come off at once, and one for the next failure


@pytest.mark.parametrize("most", [1, 10, 12_345, 10**12])
def test_a_curves_points_are_padded_as_python_would(most):
    points = np.random.default_rng(1).integers(-most, most + 1, (5, 7))
    width = len(str(-most))
    assert _padded(points, width) == [" ".join(f"{n:0{width}d}" for n in row) for row in points]
