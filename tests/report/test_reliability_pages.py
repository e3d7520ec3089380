"""What the pages say: the exceptions, for one airline, and when nothing can be tested."""

import json
import re
import subprocess

import openpyxl
import pytest

from tests.fleets import airline, column, report_of, synthetic
from xlsparemodel.excel.layout import lay_out
from xlsparemodel.excel.write_file import write_report
from xlsparemodel.synthetic.truth import SyntheticPart

SERIAL = "Serial Number"
TWO = [airline(), airline("South", 10)]
ROGUE = SyntheticPart("P", 4, 1.2, 15_000, rogue_units=1, rogue_ratio=30)


def pages_of(sheets, **flags):
    return {page.name: page for page in report_of("reliability", sheets, **flags).pages}


def rows(page):
    return page.tables[0].rows


def lead(page):
    return page.lead.splitlines()[0]


def the_rogue(sheets):
    (found,) = [row for row in rows(pages_of(sheets)["Rogue units"]) if row["rogue"]]
    return found["serial"]


def test_the_summary_and_the_trend_are_the_chosen_airlines():
    worse = SyntheticPart("P", 4, 1, 6000, drift=lambda month: 1 + 2 * (month.year > 2023))
    sheets = synthetic([worse], TWO[:1]).sheets
    steady = synthetic([SyntheticPart("P", 4, 1, 6000)], TWO[1:], seed=2).sheets
    for name, serial in (("Removals", "S/N"), ("SN list", SERIAL), ("Airlines", None)):
        for row in steady[name][1:] if serial else []:
            row[column(steady[name], serial)] += "S"
        sheets[name] += steady[name][1:]
    assert rows(pages_of(sheets)["Trend"])[0]["verdict"] == "Getting worse"
    pages, count = pages_of(sheets, airline=["South"]), len(steady["Removals"]) - 1
    (row,) = rows(pages["Reliability by part"])
    assert (row["removals"], rows(pages["Trend"])[0]["removals"]) == (count, count)
    assert row["mtbur"] == pytest.approx(4 * 10 * 300 * 72 / count, rel=0.02)
    assert row["trend"] == "No clear change"
    assert "all airlines" in pages["Weibull"].warnings[0]


def test_a_rogue_is_listed_only_for_the_airlines_that_flew_it():
    sheets = synthetic([ROGUE], TWO).sheets
    serial = the_rogue(sheets)
    for name, unit, owner in (("Removals", "S/N", "Customer"), ("SN list", SERIAL, "Company")):
        sheet = sheets[name]
        for row in sheet[1:]:
            if row[column(sheet, unit)] == serial and row[column(sheet, owner)] == "South":
                row[column(sheet, owner)] = "North"
    for name in ("North", "South"):
        page = pages_of(sheets, airline=[name])["Rogue units"]
        assert (serial in page.lead) == (name == "North") and name in page.warnings[0]


def test_a_scrapped_rogue_needs_no_test():
    sheets = synthetic([ROGUE], TWO).sheets
    serial, units = the_rogue(sheets), sheets["SN list"]
    pages = pages_of(sheets)
    assert "deeper test" in pages["Rogue units"].lead
    assert pages["Reliability"].tables[1].rows[0]["serials"].startswith(f"{serial} (rogue")
    units[:] = [row for row in units if row[column(units, SERIAL)] != serial]
    units.append(["P", None, serial, "Scrapped", "Pool", None, None, None])
    pages = pages_of(sheets)
    assert lead(pages["Rogue units"]).endswith(f"already gone: {serial} of part P.")
    assert "scrap" not in pages["Rogue units"].lead and not pages["Reliability"].tables[1].rows


@pytest.mark.parametrize("header", ["S/N", "TSI (Flight Hours) at removal"])
def test_no_rogue_is_not_claimed_without_serial_numbers_or_hours(header):
    sheets = synthetic([SyntheticPart("P", 2, 1, 6000)]).sheets
    for row in sheets["Removals"][1:]:
        row[column(sheets["Removals"], header)] = None
    pages = pages_of(sheets)
    assert pages["Rogue units"].lead.startswith("No part could be tested")
    assert "No part could be tested for rogue units" in pages["Reliability"].lead


def test_leads_say_which_parts_had_too_few_removals():
    sheets = synthetic([SyntheticPart("P", 2, 1, 6000), SyntheticPart("Rare", 1, 1, 6000)]).sheets
    removals = sheets["Removals"]
    rare = [row for row in removals if row[column(removals, "P/N")] == "Rare"]
    sheets["Removals"] = [row for row in removals if row not in rare[2:]]
    both, alone = pages_of(sheets), pages_of(sheets, part=["Rare"])
    for name in ("Trend", "Rogue units"):
        assert lead(both[name]).endswith("Could not be tested: Rare.")
        assert alone[name].lead.startswith("No part could be tested")
    assert "too thin" in alone["Reliability"].lead


@pytest.fixture(scope="module")
def tripled():
    """In the last quarter two parts fail three times as often. The rarer one is far dearer."""

    def drift(month):
        return 3 if (month.year, month.month) >= (2025, 10) else 1

    dear = {"repair_cost": 900, "unit_price": 1900, "scrap_rate": 0.1, "ata": "21"}
    parts = [
        SyntheticPart("Cheap", 4, 1, 2000, drift=drift, pn={"repair_cost": 10, "ata": "21"}),
        SyntheticPart("=Dear", 4, 1, 4000, drift=drift, pn=dear),
        SyntheticPart("Never", 1, 1, 1e12),
    ]
    return synthetic(parts, TWO).sheets


def test_the_exceptions_come_dearest_first_with_their_true_cost(tripled):
    report = report_of("reliability", tripled, runs=10)
    dear, cheap = report.data()["exceptions"]
    assert (dear["part"], cheap["part"]) == ("=Dear", "Cheap")
    steady = 4 * 30 * 300 * 12 / 4000
    assert dear["extra_removals"] == pytest.approx(2 * steady, rel=0.3)
    assert dear["extra_cost"] == pytest.approx(dear["extra_removals"] * 1000)
    assert dear["airline"].startswith("North") and "alert level" in dear["change"]
    assert sum(not sheet.hidden for sheet in lay_out(report)) <= 8


def test_a_report_for_one_airline_names_no_other():
    parts = [SyntheticPart("P", 4, 1, 6000)]
    sheets = synthetic(parts, [airline(), airline("South", hazard_ratio=3)]).sheets
    sheets["Removals"][1][column(sheets["Removals"], "Customer")] = "South "
    sheets["Airlines"].append(["West", 5, 300, "31 Dec 2030"])

    def named(**flags):
        report = report_of("reliability", sheets, runs=10, part=["P"], **flags)
        text = repr(lay_out(report)) + json.dumps(report.data(), default=str)
        return set(re.findall("North|South|West", text))

    assert named() == {"North", "South", "West"}
    assert named(airline=["North"]) == {"North"}


def test_picking_a_part_changes_its_figures_and_curves(tripled, soffice, tmp_path):
    report = report_of("reliability", tripled, runs=10)
    write_report(report, tmp_path / "first.xlsx", overwrite=False)
    book = openpyxl.load_workbook(tmp_path / "first.xlsx")
    book["Reliability part"]["A5"] = "Cheap"
    book.save(tmp_path / "picked.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    subprocess.run([*command, "picked.xlsx"], cwd=tmp_path, check=True, capture_output=True)
    book = openpyxl.load_workbook(tmp_path / "out" / "picked.xlsx", data_only=True)
    months = [row for row in report.data()["alerts"] if row["part"] == "Cheap"][-36:]
    assert book["Reliability part"]["E5"].value == pytest.approx(months[-1]["rate"])
    drawn = [row[2] for row in book["Reliability chart data"].values if isinstance(row[2], float)]
    assert drawn[:36] == pytest.approx([row["rate"] for row in months], abs=1e-6)
