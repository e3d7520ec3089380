""".xlsx and .xlsm files."""

import threading
import warnings
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import replace
from io import BytesIO
from xml.etree.ElementTree import ParseError, fromstring

from python_calamine import CalamineWorkbook

from xlsparemodel.files.calamine_cells import Rows, Scan, dense_rows
from xlsparemodel.files.grid import Grid, Wanted
from xlsparemodel.files.limits import check_size
from xlsparemodel.files.xlsx_parts import first_rows, totals_rows
from xlsparemodel.files.xlsx_scan import scan_sheet
from xlsparemodel.files.zip_package import Package

FEW_CELLS = 3_000_000  # about 100 MB in calamine
AT_ONCE = 2  # sheets; Removals and the SN list are nearly all of a workbook


def read_xlsx(package: Package, wanted: Wanted) -> list[Grid]:
    package.check_shared_parts()
    workbook, links = fromstring(package.read("xl/workbook.xml")), package.links("workbook.xml")
    parts = {
        sheet.get("name"): links.get(link, "")
        for sheet in workbook.iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }

    def flag(tag: str, name: str) -> bool:
        return any(e.get(name) in ("1", "true") for e in workbook.iterfind("{*}" + tag))

    opened = threading.local()

    def dense(name: str, scan: Scan) -> Rows:
        if not hasattr(opened, "book"):  # one cannot be shared between threads
            opened.book = CalamineWorkbook.from_filelike(BytesIO(package.content))
        return dense_rows(opened.book, name, scan)

    def begin(name: str) -> tuple[Scan, Future[Rows] | None]:
        xml = package.read(parts[name])
        # Programs that cannot calculate ask Excel to, and some store 0 for every result meanwhile.
        scan = scan_sheet(xml, uncalculated=flag("calcPr", "fullCalcOnLoad"))
        # A filled cell takes some 30 bytes, so with fewer than 3 the rectangle is mostly empty.
        sparse = scan.height * scan.width > max(FEW_CELLS, len(xml) / 3)
        return scan, None if sparse else threads.submit(dense, name, scan)

    def grid(name: str, scan: Scan, reading: Future[Rows] | None) -> Grid:
        rows = reading.result() if reading else _sparse_rows(package, name)
        found = scan.grid(name, rows, flag("workbookPr", "date1904"))
        return replace(found, totals=totals_rows(package, parts[name]))

    with CalamineWorkbook.from_filelike(BytesIO(package.content)) as book:
        names = book.sheet_names
    chosen = [name for name in names if wanted.sheet(name)]
    if wanted.glance:
        others = {name: parts[name] for name in names if name not in chosen}
        with suppress(KeyError, ParseError, ValueError):  # damage there need not stop the run
            heads = first_rows(package, others).items()
            chosen += [name for name, rows in heads if wanted.glance(Grid(name, rows))]
    longest_first = sorted(chosen, key=lambda name: -package.size(parts[name]))
    with ThreadPoolExecutor(AT_ONCE) as threads:
        begun = {name: begin(name) for name in longest_first}
        return [grid(name, *begun[name]) if name in begun else Grid(name, []) for name in names]


def _sparse_rows(package: Package, name: str) -> Rows:
    """Ten times slower than calamine, but a stray cell far from the data costs only its own row."""
    import openpyxl

    rows: Rows = []
    cells = width = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of features that it would lose on saving
        book = openpyxl.load_workbook(BytesIO(package.content), read_only=True, data_only=True)
        with closing(book):
            sheet = book[name]
            sheet.reset_dimensions()
            for row in sheet.iter_rows(values_only=True):
                rows.append(list(row))
                cells, width = cells + len(row), max(width, len(row))
                check_size(name, len(rows), width, cells)
    return rows
