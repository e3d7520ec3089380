import inspect
import math
import re
from copy import deepcopy
from dataclasses import replace
from datetime import date
from unittest.mock import Mock

import numpy as np
import pytest
import xlwings as xw

from tests.fleets import airline, column, report_of, run, summary, synthetic
from xlsparemodel import InputError
from xlsparemodel.common import memory
from xlsparemodel.excel import layout, udfs
from xlsparemodel.excel.formulas import forecasts, named_fleets
from xlsparemodel.excel.functions import ERROR_MARK, FUNCTIONS
from xlsparemodel.excel.live import read
from xlsparemodel.files.grid import Grid
from xlsparemodel.synthetic.truth import SyntheticPart

ORDER = ("Removals", "SN list", "Airlines", "PN", "Utilisation", "Settings")
NA = -2146826246  # an error cell, as COM hands it over
SPILL, CALC, BUSY = -2146826243, -2146826238, -2146826237


@pytest.fixture(scope="module")
def sheets():
    parts = [SyntheticPart("3", 6, 1, 7000), SyntheticPart("=1+1", 2, 0.8, 5000)]
    sheets = synthetic(parts, [airline(), airline("South", 8, 420)]).sheets
    sheets["Settings"].append(["Runs", 200])
    return sheets


def name_of(excel, sheets):
    return excel("SPARE_FLEET", *(sheets.get(name) for name in ORDER))


@pytest.fixture
def fleet(excel, sheets):
    return name_of(excel, sheets)


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda f: f.name)
def test_python_takes_the_arguments_that_the_list_promises(function):
    taken = inspect.signature(getattr(udfs, function.name.lower())).parameters.values()
    assert [(p.name, p.default is None) for p in taken] == [
        (argument.name, argument.optional) for argument in function.arguments
    ]


@pytest.mark.parametrize("months", [1, 12, 30, 50])
def test_removals_equal_the_ribbons(excel, fleet, sheets, months):
    row = summary(sheets, months=months)["3"]
    assert excel("SPARE_REMOVALS", fleet, 3, months) == pytest.approx(row["expected"], rel=1e-12)
    assert excel("SPARE_REMOVALS", fleet, 3, months, 0.975) == row["high"]
    assert excel("SPARE_REMOVALS", fleet, "3", months, "2.5%") == row["low"]


def test_removals_of_one_airline_and_by_the_classic_method(excel, fleet, sheets):
    wanted = summary(sheets, months=12, airline="South")["3"]["expected"]
    assert excel("SPARE_REMOVALS", fleet, 3, 12, None, "south") == pytest.approx(wanted)
    classic = sheets | {"Settings": [*sheets["Settings"], ["Method", "classic"]]}
    wanted = summary(classic, months=7)["3"]["expected"]
    assert excel("SPARE_REMOVALS", name_of(excel, classic), 3, 7) == pytest.approx(wanted)


def plain(rows):
    return [[v.date() if hasattr(v, "date") else None if v == "" else v for v in r] for r in rows]


def test_spilled_tables_are_the_ribbons(excel, fleet, sheets):
    table = report_of("forecast", sheets).tables["summary"]
    table = replace(table, columns=table.columns[:-2])  # as wide as it was released
    spilled = excel("SPARE_FORECAST", fleet)
    assert spilled[0] == [column.title for column in table.columns]
    assert plain(spilled[1:]) == layout.cells(table)
    table = report_of("forecast", sheets, part="=1+1", months=5).tables["by_month"]
    assert plain(excel("SPARE_FORECAST", fleet, "=1+1", 5)[1:]) == layout.cells(table)


def test_survival_recovers_the_truth(excel, fleet):
    for age in (None, 4000):
        found = excel("SPARE_SURVIVAL", fleet, 3, 3000, age)
        assert found == pytest.approx(math.exp(-3000 / 7000), abs=0.05)
    assert excel("SPARE_SURVIVAL", fleet, 3, 0) == 1


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (("33", 12), 'part: "33" is not a part in this workbook. Did you mean 3?'),
        ((None, 12), "part: this argument is blank"),
        (([[3], ["=1+1"]], 12), "part: give one part number"),
        ((3, None), "months: this argument is blank"),
        ((3, 1.5), "months: 1.5 is not a whole number"),
        ((3, -1), "months: -1 is out of range"),
        ((3, NA), "months: #N/A is an error value"),
        ((3, SPILL), "months: #SPILL! is an error value"),
        (([[CALC]], 12), "part: #CALC! is an error value"),
        ((3, 12, None, BUSY), "airline: the cell's result is an error value"),
        ((3, 12, 1), "probability: nothing is certain"),
        ((3, 12, None, "West"), 'airline: "West" is not on the Airlines sheet'),
    ],
)
def test_a_bad_argument_is_an_error_with_its_reason(excel, fleet, arguments, reason):
    assert excel("SPARE_REMOVALS", fleet, *arguments).startswith(f"{ERROR_MARK}2015|{reason}")


def test_from_python_a_bad_argument_raises():
    with pytest.raises(InputError, match="cell that holds SPARE_FLEET"):
        udfs.spare_removals("A1", "3", 12)


def test_the_name_follows_the_data_and_not_its_layout(excel, fleet, sheets):
    other = deepcopy(sheets)
    rows = other["Removals"]
    other["Removals"] = [rows[0], *rows[:0:-1], *[[None] * len(rows[0])] * 500]
    assert name_of(excel, other) == fleet
    rows[5][column(rows, "TSI (Flight Hours) at removal")] -= 0.5
    assert name_of(excel, other)[:22] != fleet[:22]
    rows[5][column(rows, "Removal date")] = NA
    assert "1 row left out" in name_of(excel, other)


def reopen(monkeypatch, sheets):
    named_fleets.forget()
    monkeypatch.setattr(xw.Book, "caller", lambda: "the caller")
    grids = {"the caller": [Grid(name, rows) for name, rows in sheets.items()]}
    monkeypatch.setattr(read, "read_open", grids.get)


def test_after_reopening_the_same_sheets_are_read_again(excel, sheets, monkeypatch):
    bare = {name: sheets[name] for name in ORDER[:3]}
    fleet = name_of(excel, bare)
    before = excel("SPARE_REMOVALS", fleet, 3, 12)
    reopen(monkeypatch, sheets)  # whose Settings the formula was not given
    assert (
        excel("SPARE_REMOVALS", fleet, 3, 12) == before == summary(bare, months=12)["3"]["expected"]
    )


def test_after_reopening_other_data_never_answers(excel, fleet, sheets, monkeypatch):
    reopen(monkeypatch, sheets | {"Removals": sheets["Removals"][:-1]})
    answer = excel("SPARE_REMOVALS", fleet, 3, 12)
    assert answer.startswith(f"{ERROR_MARK}2042|") and "Ctrl+Alt+F9" in answer


def test_a_failed_reading_is_not_repeated_for_every_cell(excel, fleet, sheets, monkeypatch):
    reopen(monkeypatch, sheets | {"Removals": sheets["Removals"][:-1]})
    monkeypatch.setattr(read, "read_open", reading := Mock(wraps=read.read_open))
    assert all("has changed" in excel("SPARE_MTBUR", fleet, 3) for _ in range(5))
    assert reading.call_count == 1
    monkeypatch.undo()
    assert excel("SPARE_MTBUR", name_of(excel, sheets), 3) > 0


def test_many_cells_share_one_simulation(excel, sheets, monkeypatch):
    named_fleets.forget()
    fleet, calls, real = name_of(excel, sheets), [], forecasts.tally
    monkeypatch.setattr(forecasts, "tally", lambda *a: calls.append(a) or real(*a))
    found = [excel("SPARE_REMOVALS", fleet, 3, months) for months in range(25)]
    assert len(calls) == 1
    assert found[1:] == [row["expected"] for row in run("forecast", sheets, part="3")["by_month"]]


def test_the_caches_are_bounded(excel, sheets):
    memory.forget(70_000)
    for seed in range(named_fleets.MOST_FLEETS + 2):
        fleet = name_of(excel, sheets | {"Settings": [*sheets["Settings"], ["Seed", seed]]})
        assert excel("SPARE_REMOVALS", fleet, 3, 12) > 0
    assert len(named_fleets._fleets) == named_fleets.MOST_FLEETS
    answers = [value for value in memory._kept.values() if isinstance(value, np.ndarray)]
    assert len(answers) == 2  # of 200 runs x 36 months x 4 bytes


def test_stock_functions_equal_the_ribbons(excel, fleet, sheets):
    row = summary(sheets, stock=40)["3"]
    assert excel("SPARE_OUT_OF_STOCK", fleet, 3, 40).date() == row["out_of_stock"]
    assert excel("SPARE_OUT_OF_STOCK", fleet, 3, 40, 0.025).date() == row["out_of_stock_low"]
    assert excel("SPARE_OUT_OF_STOCK", fleet, 3, 1e6).startswith(
        f"{ERROR_MARK}2042|The stock lasts"
    )
    for flags in ({}, {"service_level": 0.97, "tat_days": 75}):
        (row,) = run("stock", sheets, part="3", **flags)["stock_levels"]
        assert excel("SPARE_STOCK_LEVEL", fleet, 3, *flags.values()) == row["recommended"]


@pytest.mark.parametrize("function", ["SPARE_OUT_OF_STOCK", "SPARE_STOCK_LEVEL", "SPARE_FORECAST"])
def test_with_nothing_to_base_a_forecast_on_there_is_no_answer(excel, function):
    parts = [SyntheticPart("3", 6, 1, 7000, pn={"mtbur": 7000})]
    ended = synthetic(parts, [airline(contract_end=date(2025, 6, 30))]).sheets
    assert "Every contract has ended" in excel(function, name_of(excel, ended), 3)
    unrecorded = synthetic(parts).sheets
    unrecorded["Removals"] = unrecorded["Removals"][:1]
    answer = excel(function, name_of(excel, unrecorded), 3)
    assert str(answer).startswith(f"{ERROR_MARK}2042|No removal is on record")


def test_no_stock_level_is_certain(excel, fleet):
    assert "100% certain" in str(excel("SPARE_STOCK_LEVEL", fleet, 3, 1))


@pytest.mark.parametrize("error", [SPILL, CALC, BUSY])
def test_a_newer_error_in_an_array_is_no_part_number(excel, sheets, error):
    other = deepcopy(sheets)
    other["Removals"][5][column(other["Removals"], "P/N")] = error
    assert name_of(excel, other).endswith("2 parts; 1 row left out, see Check data")


def test_a_long_text_goes_on_in_another_column(excel):
    parts = [SyntheticPart("3", 2, 1, 7000, description="Pump " * 70)]
    spilled = excel("SPARE_FORECAST", name_of(excel, synthetic(parts).sheets))
    assert max(len(str(value)) for row in spilled for value in row) <= 255
    (row,) = (row for row in spilled if row[0] == "3")
    start, number = re.fullmatch(r"(.*)\.\.\. \(goes on in column (\d+) .*", row[1]).groups()
    assert start + row[int(number) - 1] == ("Pump " * 70).strip()
