"""Every worksheet function from a cell: the VBA, the DLL and the server, with real VARIANTs."""

import json
import re
import subprocess
import sys
from datetime import date

import numpy as np
import pytest
from pyopenvba.apps.excel._model import Cell
from pyopenvba.interpreter._values import EMPTY, VBAArray, VBAErrorValue
from scipy.stats import weibull_min

from tests.windows.excel.com import Exposed
from tests.windows.excel.sheets import as_cell, enter, put, sheet_of
from xlsparemodel.excel import udfs
from xlsparemodel.excel.functions import FUNCTIONS
from xlsparemodel.reading.reader import read_grids

FLEET = "=SPARE_FLEET(Removals!A:Z,'SN list'!A:Z,Airlines!A:Z{})"
WHOLE = FLEET.format(",Settings!A:B,PN!A:Z")  # for the small workbook
VALUE, NOT_AVAILABLE = 2015, 2042
# After the fleet, where a function takes one.
ARGUMENTS = {
    "SPARE_REMOVALS": ("007", 12, None, "North"),
    "SPARE_FORECAST": ("007", 6),
    "SPARE_OUT_OF_STOCK": ("007", None, 0.05),
    "SPARE_STOCK_LEVEL": ("007", 0.9, 40),
    "SPARE_SITE_LEVEL": ("007", "Pool"),
    "SPARE_NEXT_ACTION": ("007",),
    "SPARE_BUY": ("007",),
    "SPARE_YEAR_COST": ("high",),
    "SPARE_HOUR_COST": ("North",),
    "SPARE_SURVIVAL": ("007", 3000, 500),
    "SPARE_MTBUR": ("007",),
    "SPARE_FIT": ([120, 340, 560, 900], [1, 1, 0, 1], "lognormal"),
    "SPARE_TREND": ([90, 80, 85, 60, 55, 40, 42, 20, 25, 10, 12, 8],),
}


def typed(value):
    if isinstance(value, list):
        return "{" + ",".join(map(typed, value)) + "}"
    return "" if value is None else json.dumps(value)


def why(book, address):
    return enter(book, "Z1", f"=SPARE_WHY({address})")


def test_spare_removals_on_fleet_2020_equals_the_command(excel, fleet_2020):
    command = [sys.executable, "-m", "xlsparemodel", "forecast", fleet_2020, "--json"]
    printed = subprocess.run([*command, "--months", "12"], capture_output=True, check=True).stdout
    book = excel.open(fleet_2020)
    assert "4 parts" in enter(book, "A1", FLEET.format(",PN!A:Z"))
    for row in json.loads(printed)["summary"]:
        assert enter(book, "A2", f'=SPARE_REMOVALS(A1,"{row["part"]}",12)') == row["expected"]


def test_every_function_gives_what_it_gives_in_python(excel, small):
    assert {"SPARE_FLEET", *ARGUMENTS} == {function.name for function in FUNCTIONS}
    book, grids = excel.open(small), {grid.name: grid for grid in read_grids(small)}
    fleet = udfs.spare_fleet(*map(grids.get, ("Removals", "SN list", "Airlines", "PN", "Settings")))
    assert enter(book, "A1", WHOLE) == fleet
    for name, arguments in ARGUMENTS.items():
        with_fleet = not isinstance(arguments[0], list)
        wanted = getattr(udfs, name.lower())(*[fleet] * with_fleet, *arguments)
        shown = enter(book, "A3", f"={name}({'A1,' * with_fleet}{','.join(map(typed, arguments))})")
        if isinstance(wanted, list):
            wanted = [[*map(as_cell, row)] for row in wanted]
        assert shown == as_cell(wanted), name


def test_arguments_from_cells_blank_dated_timed_and_in_error(excel, small):
    book = excel.open(small)
    put(book, "Mine", [["'007"], [12.0], ["36:00"], ["=1/0"], ["As of", "2024-12-31"]])
    enter(book, "A1", WHOLE)
    plain = enter(book, "B1", '=SPARE_REMOVALS(A1,"007",12)')
    assert enter(book, "B2", "=SPARE_REMOVALS(A1,Mine!A1,Mine!A2,Mine!F9)") == plain
    in_hours = enter(book, "B3", '=SPARE_SURVIVAL(A1,"007",36)')
    assert enter(book, "B4", '=SPARE_SURVIVAL(A1,"007",Mine!A3)') == in_hours < 1
    assert enter(book, "B5", '=SPARE_REMOVALS(A1,"007",Mine!A4)') == VBAErrorValue(2007)
    assert enter(book, "B6", '=SPARE_REMOVALS(A1,"No such",1)') == VBAErrorValue(VALUE)
    assert "No such" in why(book, "B6")
    enter(book, "A2", FLEET.format(",PN!A:Z,,Mine!A5:B5"))
    first_month = enter(book, "D1", '=SPARE_FORECAST(A2,"007",1)')[1]
    assert as_cell(date(2025, 1, 31)) in first_month


def test_a_sheet_that_was_left_out_is_named(excel, small):
    book = excel.open(small)
    assert enter(book, "A1", FLEET.format(",PN!A:Z")).endswith("not given: Settings")
    assert enter(book, "A2", '=SPARE_BUY(A1,"007")') == VBAErrorValue(NOT_AVAILABLE)
    assert "the sheet Settings" in why(book, "A2")


@pytest.mark.parametrize(("number", "shown"), [(2042, "#N/A"), (2045, "error"), (2050, "error")])
def test_an_error_in_an_array_is_no_number(excel, number, shown):
    cell = excel.range("A1")
    hours = VBAArray([(1, 4), (1, 1)], items=[10.0, VBAErrorValue(number), EMPTY, 35.0])
    assert excel.enter(cell, "SPARE_FIT", hours) == VBAErrorValue(VALUE)
    assert re.match(f"hours, value 2: .*{shown}", excel.why(cell))


def test_a_table_by_its_name_and_a_text_too_long_for_an_array(excel, small):
    book = excel.open(small)
    put(book, "PN", [["Part Number", "Description"], ["'007", "Pump " * 80]])
    sheet = book.sheet_named("Airlines")
    used = sheet.vba_get("UsedRange")
    sheet.vba_get("ListObjects").vba_get("Add", [1, used, EMPTY, 1]).vba_set("Name", "Customers")
    enter(book, "A1", "=SPARE_FLEET(Removals!A:Z,'SN list'!A:Z,Customers,PN!A:B,Settings!A:B)")
    _, row = enter(book, "A3", "=SPARE_FORECAST(A1)")
    assert row[0] == "007" and any(str(value).startswith("Pump Pump") for value in row)


def test_100_000_rows_as_a_range_and_as_an_array(excel):
    hours = 5000 * np.random.default_rng(1).weibull(1.7, 100_000)
    book = excel.add_book()
    sheet = sheet_of(book, "Lives")
    sheet.cells_.update({(row, 1): Cell(value) for row, value in enumerate(hours.tolist(), 1)})
    fitted = dict(row[:2] for row in enter(book, "A1", "=SPARE_FIT(Lives!A:A)"))
    assert Exposed.calls.total() < 200
    shape, _, scale = weibull_min.fit(hours, floc=0)
    assert [fitted["shape"], fitted["scale"]] == pytest.approx([shape, scale], rel=1e-5)
    array = VBAArray([(1, len(hours)), (1, 1)], items=hours.tolist())
    assert fitted["shape"] in excel.run("SPARE_FIT", array).items
