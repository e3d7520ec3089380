"""Exports as planners' systems write them give the clean result, or a message with the cause."""

import os
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path
from random import Random

import numpy as np
import pytest
from babel.dates import format_date

from tests.fleets import column, summary, synthetic
from tests.reading import habits
from tests.reading.books import content, read, refusal
from tests.reading.habits import DAY, HABITS, TSI, TSN, TYPE, WRITERS, change, pool
from xlsparemodel.reading.reader import read_fleet, read_grids
from xlsparemodel.reading.values.month_names import _LANGUAGES
from xlsparemodel.synthetic.truth import SyntheticPart

CLEAN = content(read(pool()))


def said(fleet, words):
    return [finding for finding in fleet.findings if words in finding.message]


@pytest.mark.parametrize("habit", HABITS)
def test_each_habit_gives_the_clean_fleet(habit):
    for seed in range(25):
        habit(sheets := pool(), Random(seed))
        assert content(read(sheets)) == CLEAN, seed


@pytest.mark.parametrize("seed", range(60))
def test_any_habits_in_any_files_give_the_clean_fleet(seed, tmp_path):
    rng, sheets = Random(seed), pool()
    for habit in HABITS:
        if rng.random() < 0.4:
            habit(sheets, rng)
    for name, rows in sheets.items():
        rng.choice(WRITERS)(tmp_path / name, rows)
    assert content(read_fleet(read_grids(tmp_path))) == CLEAN


def test_the_shared_exports(shared):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = [sys.executable, shared / "checks" / "real_exports.py"]
    done = subprocess.run(command, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("language", _LANGUAGES.split())
def test_every_languages_months(language):
    for pattern in ("dd-MMM-y", "d MMMM y"):
        sheets = pool()
        change(sheets["Removals"], DAY, lambda day, p=pattern: format_date(day, p, language))
        assert content(read(sheets)) == CLEAN


def test_a_month_that_two_languages_read_differently_needs_its_neighbours():
    sheets = pool()
    del sheets["Removals"][3:]
    change(sheets["Removals"], DAY, lambda day: "5 listopada 2024")  # Polish or Croatian
    assert "Removals!B2" in refusal(sheets)
    sheets["Removals"][2][DAY] = "5 ožujka 2024"
    assert max(read(sheets).removals.date) == date(2024, 10, 5)


@pytest.mark.parametrize("header", [["TSI (FC)"], ["TSI", "Cycles"], ["Landings", "TSI"]])
def test_cycles_alone_are_never_read_as_hours(header):
    sheets = pool()
    names, *rows = sheets["Removals"]
    lines = [
        [*names[:TSI], header[0], "TSN"],
        *([None] * TSI + [text, None] for text in header[1:]),
    ]
    sheets["Removals"] = [*(lines if header[0] != "Landings" else [
        [None] * TSI + ["Landings", "Hours"], names]), *rows]  # fmt: skip
    fleet = read(sheets)
    assert np.isnan(fleet.removals.tsi).all()
    assert any(f.weighty and "no column of hours" in f.message for f in fleet.findings)


def test_stated_units_on_the_pn_sheet():
    rows = [["P/N", "TAT", "Scrap rate", "Price", "MTBUR"], [None, "weeks", "%", "kEUR", "kFH"]]
    parts = read(pool() | {"PN": [*rows, ["PUMP-1", 3, 1, 2.5, 9], ["VALVE-2", 1, 12, 1, 1]]}).parts
    pump = parts["PUMP-1"]
    assert (pump.tat_days, pump.scrap_rate, pump.unit_price, pump.mtbur) == (21, 0.01, 2500, 9000)


def test_a_report_in_outline_form_with_subtotals():
    header, *rows = pool()["Removals"]
    lines = [header]
    for row, above in zip(rows, [header, *rows], strict=False):
        if row[0] != above[0]:
            lines += [[f"{above[0]} Total", 40]] * (above is not header) + [[row[0]]]
        if (row[0], row[2]) != (above[0], above[2]):
            lines.append([None, None, row[2]])
        lines.append([None, row[1], None, *row[3:]])
    fleet = read(pool() | {"Removals": lines})
    assert content(fleet) == CLEAN and not [f for f in fleet.findings if f.severity == "error"]


def test_blanks_that_may_not_be_a_group_stop_the_run():
    sheets, rng = pool(), Random(1)
    change(sheets["Removals"], 2, lambda part: part if rng.random() < 0.3 else None)
    assert "grouped or pivoted" in refusal(sheets)


@pytest.mark.parametrize(
    "footer",
    [
        "Exported data exceeded the allowed volume. Some data may have been omitted.",
        "Results truncated",
        "Showing 1 to 50 of 412 entries",
        "Only the first 100 rows are shown",
        "Maximum number of records reached",
        "(5000 rows affected)",
    ],
)
def test_a_footer_or_title_that_says_rows_are_missing_stops_the_run(footer):
    rows = pool()["Removals"]
    assert "row 1 " in refusal(pool() | {"Removals": [[footer], *rows]})
    assert "incomplete" in refusal(pool() | {"Removals": [*rows, [], [footer]]})


@pytest.mark.parametrize(
    "footer", ["Page 1 of 3", "Showing 20 of 20 rows", "Note: life limited parts"]
)
def test_other_footers_do_not(footer):
    assert content(read(pool() | {"Removals": [*pool()["Removals"], [footer]]})) == CLEAN


@pytest.mark.parametrize(("count", "warned"), [(1000, True), (999, True), (1001, False)])
def test_exactly_a_tools_row_limit_is_a_warning(count, warned):
    sheets = pool()
    header, row, *_ = sheets["Removals"]
    sheets["Removals"] = [header, *([*row[:3], f"S{n}", *row[4:]] for n in range(count))]
    assert [finding.weighty for finding in said(read(sheets), "cut off")] == [True] * warned


def test_null_is_no_part():
    sheets = pool()
    sheets["SN list"].append(["NULL", "X1", "On Aircraft", "North Air", 5, 5])
    assert list(read(sheets).parts) == ["PUMP-1", "VALVE-2"]


def test_no_end_and_no_maintenance_type_are_findings():
    sheets = pool()
    habits.no_end(sheets, Random(1))
    sheets["Removals"] = [row[:TYPE] + row[TYPE + 1 :] for row in sheets["Removals"]]
    fleet = read(sheets)
    assert [f.cell for f in said(fleet, "no end")] == ["D3"]
    assert said(fleet, "no column Maintenance Type") and not fleet.removals.scheduled.any()


def test_a_robbery_is_neither_a_failure_nor_a_demand():
    sheets = synthetic([SyntheticPart("P", 4, 1.0, 5000, scheduled_rate=4e-5)]).sheets
    planned = summary(sheets)["P"]
    kinds = column(sheets["Removals"], "Maintenance Type")
    change(sheets["Removals"], kinds, lambda kind: "ROB" if kind == "Scheduled" else kind)
    robbed = summary(sheets)["P"]
    assert robbed["basis"] == planned["basis"] and planned["scheduled"] > 15
    assert robbed["expected"] == pytest.approx(planned["failures"], rel=0.05)


def test_hours_that_all_could_be_either_go_by_the_fleets_flying():
    sheets = pool()
    for at in (TSI, TSN):
        change(sheets["Removals"], at, lambda hours: hours + 1001)
    wanted = content(read(sheets))
    for at in (TSI, TSN):
        change(sheets["Removals"], at, lambda hours: f"{hours:,}")
    fleet = read(sheets)
    assert content(fleet) == wanted and said(fleet, "likely size")


def test_three_decimals_stay_decimals():
    sheets = pool()
    sheets["Airlines"][1][2], sheets["Removals"][1][TSI] = "300.125", "812.250"
    fleet = read(sheets)
    assert fleet.airlines["North Air"].hours_per_month == 300.125 and 812.25 in fleet.removals.tsi


def test_an_airlines_code_gets_its_likely_match_and_a_former_customer_none():
    sheets = pool()
    sheets["Removals"].append(["Gone", date(2021, 1, 1) + timedelta(3), "PUMP-1", "G", "U", 9, 9])
    assert not said(read(sheets), "are the same")
    change(sheets["Removals"], 0, lambda name: "STA" if name == "South Air" else name)
    assert '"STA" on Removals may be South Air' in refusal(sheets)
    coded = [row for row in sheets["Removals"] if row[0] == "STA"]
    sheets["Removals"] = [row for row in sheets["Removals"] if row not in coded[4:]]
    (finding,) = said(read(sheets), "are the same")
    assert finding.weighty and finding.detail == '"STA" on Removals may be South Air'
