"""Our sheet writes what XlsxWriter's own would."""

import re
from zipfile import ZipFile

from xlsxwriter.worksheet import Worksheet

from xlsparemodel.excel import write_file
from xlsparemodel.files.grid import Grid
from xlsparemodel.reading.reader import read_fleet
from xlsparemodel.report.actions import ACTIONS
from xlsparemodel.synthetic.example import example_sheets


def test_every_part_of_the_file_is_the_same_but_for_the_rows_spans(tmp_path, monkeypatch):
    sheets = example_sheets()
    del sheets["Complaints"]
    fleet = read_fleet(Grid(name, rows) for name, rows in sheets.items())
    report, slow = ACTIONS["plan"].run(fleet, {"runs": 20}), []
    real = Worksheet._write_cell
    monkeypatch.setattr(Worksheet, "_write_cell", lambda *a: slow.append(1) or real(*a))

    def written():
        slow.clear()
        write_file.write_report(report, tmp_path / "a.xlsx", overwrite=True)
        with ZipFile(tmp_path / "a.xlsx") as file:
            names = [name for name in file.namelist() if name.startswith("xl/")]
            return {n: re.sub(rb' spans="[\d:]+"', b"", file.read(n)) for n in names}, len(slow)

    ours, fewer = written()
    monkeypatch.setattr(write_file, "QuickSheet", Worksheet)
    theirs, all_cells = written()
    assert ours == theirs
    assert fewer < all_cells * 0.7
