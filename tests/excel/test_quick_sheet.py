"""Our sheet writes what XlsxWriter's own would."""

import re
from datetime import date, datetime
from zipfile import ZipFile

import numpy as np
import pytest
from xlsxwriter.worksheet import Worksheet

from xlsparemodel.analyses import ACTIONS
from xlsparemodel.excel import write_file
from xlsparemodel.excel.quick_sheet import PlainSheet
from xlsparemodel.files.grid import Grid
from xlsparemodel.reading.reader import read_fleet
from xlsparemodel.report.page import Column, Page, Report, Table
from xlsparemodel.synthetic.example import example_sheets


class Theirs(PlainSheet):
    def write_line(self, row, values, styles):
        for style in styles:  # numbered in the same order as ours
            style._get_xf_index()
        super().write_line(row, values, styles)


def example_plan():
    sheets = example_sheets()
    del sheets["Complaints"]
    fleet = read_fleet(Grid(name, rows) for name, rows in sheets.items())
    return ACTIONS["plan"].run(fleet, {"runs": 20})


def odd_values():
    days = [
        date(1900, 1, 1),
        date(1900, 2, 28),
        date(1900, 3, 1),
        date.max,
        datetime(2020, 1, 2, 6),
    ]
    numbers = [0, -0.0, 1e-300, 10**18, 1 / 3, True, np.float32(0.1), np.nan, np.inf, None, "none"]
    texts = ["<r>x</r>", "<r>", "=1+1", " a & b ", "_x0041_", "\x01", "", None, "😀" * 9000]
    tables = [
        Table(None, [Column("x", "X", kind)], [{"x": value} for value in values * 9])
        for kind, values in (("date", days), ("number", numbers), ("text", texts))
    ]
    return Report("Odd", [Page("Odd", "Odd", tables=tables)])


@pytest.mark.parametrize("make", [example_plan, odd_values])
def test_every_part_of_the_file_is_the_same_but_for_the_rows_spans(tmp_path, monkeypatch, make):
    report, slow, real = make(), [], Worksheet._write_cell
    monkeypatch.setattr(Worksheet, "_write_cell", lambda *a: slow.append(1) or real(*a))

    def written():
        slow.clear()
        write_file.write_report(report, tmp_path / "a.xlsx", overwrite=True)
        with ZipFile(tmp_path / "a.xlsx") as file:
            names = [name for name in file.namelist() if name.startswith("xl/")]
            return {n: re.sub(rb' spans="[\d:]+"', b"", file.read(n)) for n in names}, len(slow)

    ours, fewer = written()
    monkeypatch.setattr(write_file, "QuickSheet", Theirs)
    theirs, all_cells = written()
    assert ours == theirs
    assert fewer < all_cells * 0.7
