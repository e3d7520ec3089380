"""One messy workbook as a file, as the open workbook and as a formula's ranges."""

from random import Random

import openpyxl
import pytest
from openpyxl.worksheet.table import Table

from tests.files.test_opening import save
from tests.fleets import summary
from tests.reading.books import book, content, read
from tests.reading.messy import clean, messy
from xlsparemodel.analyses import ACTIONS
from xlsparemodel.common.findings import InputError
from xlsparemodel.excel import udfs
from xlsparemodel.excel.live import durations
from xlsparemodel.excel.live.read import read_open, read_range
from xlsparemodel.reading.aliases import input_sheet
from xlsparemodel.reading.reader import read_fleet, read_grids


@pytest.mark.parametrize("seed", [1, 2])
def test_all_three_give_the_clean_workbooks_numbers(excel, tmp_path, seed, monkeypatch):
    # Formats change from cell to cell here. test_read.py has the message that this normally gets.
    monkeypatch.setattr(durations, "MOST_LOOKS", 1000)
    wanted = summary(sheets := clean())
    workbook = openpyxl.load_workbook(
        path := save(tmp_path / "a.xlsx", messy(sheets, Random(seed)))
    )
    names = {input_sheet(name): name for name in workbook.sheetnames}
    removals = workbook[names["Removals"]]
    removals.auto_filter.ref = removals.dimensions
    removals.row_dimensions.group(8, 20, hidden=True)
    removals.column_dimensions["D"].hidden = True
    workbook["Settings"].add_table(Table(displayName="Settings", ref="A1:B3"))
    workbook.save(path)
    opened = excel.open(path)

    for grids in (read_grids(path), read_open(opened)):
        rows = ACTIONS["forecast"].run(read_fleet(grids), {}).data()["summary"]
        assert {row["part"]: row for row in rows} == wanted
    ranges = {name: read_range(opened.sheets[names[name]].range("A:Z")) for name in sheets}
    fleet = udfs.spare_fleet(*list(ranges.values())[:4], None, ranges["Settings"])
    for part, row in wanted.items():
        assert udfs.spare_removals(fleet, part, 24) == pytest.approx(row["expected"], rel=1e-12)
        assert udfs.spare_removals(fleet, part, 24, 0.975) == row["high"]


def test_a_stray_cell_far_to_the_right_is_not_fetched(excel, tmp_path):
    opened = excel.open(save(tmp_path / "a.xlsx", book()))
    opened.sheets["Removals"].range("ALL2000").value = "x"
    grids = read_open(opened)
    assert content(read_fleet(grids)) == content(read(book()))
    assert len(grids[0].rows[0]) == 26
    for cell in ("ALL1", "A100000"):
        opened.sheets["Removals"].range(cell).value = "x"
    with pytest.raises(InputError, match=r"Removals reaches as far as ALL100000.*Ctrl\+End"):
        read_open(opened)
