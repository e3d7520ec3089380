"""The calls and cells that cross to Excel for a Plan of 1,000 parts, counted on LibreOffice."""

import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

import xlwings as xw
from pools import pool

from xlsparemodel.analyses import ACTIONS
from xlsparemodel.excel.live import analyse
from xlsparemodel.excel.live.busy import Status
from xlsparemodel.excel.live.write import write_open
from xlsparemodel.reading.reader import read_fleet, read_grids

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.excel.live import engine, engine_values, office  # noqa: E402

cells: Counter[str] = Counter()


def counting(name: str) -> None:
    real = getattr(engine_values, name)

    def counted(book, area, *more, **named):
        cells[name] += area.Rows.Count * area.Columns.Count
        return real(book, area, *more, **named)

    setattr(engine_values, name, counted)


assert office.import_uno(), "Install LibreOffice and python3-uno."
grids = read_grids(pool(1000))
print(f"the input has {sum(len(row) for grid in grids for row in grid.rows):,} cells")
report = ACTIONS["plan"].run(read_fleet(grids), {})
counting("read")
counting("write")
with (
    tempfile.TemporaryDirectory() as folder,
    office.running(shutil.which("soffice"), Path(folder)) as started,
):
    xw.engines.active = xw.engines.engines_by_name["excel"] = xw.Engine(
        impl=engine.Engine(*started)
    )
    book = xw.apps.active.books.add()
    for click in ("first", "second"):
        office.calls.clear()
        cells.clear()
        analyse.earlier_in(book)
        analyse.notes_in(book)
        write_open(book, report, Status(book.app, "Plan", ""))
        print(
            f"{click} click: {len(office.calls):,} calls, {cells['write']:,} cells written and "
            f"{cells['read']:,} read"
        )
