"""The Fleet formula button: SPARE_FLEET with every input sheet of this workbook."""

import xlwings as xw

from xlsparemodel.common.findings import InputError
from xlsparemodel.excel import layout
from xlsparemodel.excel.functions import FLEET_SHEETS
from xlsparemodel.excel.live import draw
from xlsparemodel.excel.live.read import WIDE, mapping_in
from xlsparemodel.excel.live.write import add_sheet, show, ungroup
from xlsparemodel.files.grid import Grid, column_letters
from xlsparemodel.reading.reader import choose_sheets

SHEET, LABEL, CELL = "Fleet formula", "Fleet", "$B$1"
_HINT = f"Point your formulas at B1, as in SPARE_FORECAST('{SHEET}'!{CELL})."


def fleet_formula(book: xw.Book) -> str:
    """Of whole columns, and of empty sheets too, so that it follows what is pasted in later."""
    names = book.sheet_names
    chosen = choose_sheets([Grid(name, []) for name in names], mapping_in(book, names), [])
    ranges = [_columns(book.sheets[chosen[s].name]) if s in chosen else "" for s in FLEET_SHEETS]
    return f"=SPARE_FLEET({','.join(ranges).rstrip(',')})"


def _columns(sheet: xw.Sheet) -> str:
    used = sheet.used_range
    last = max(used.column + used.shape[1] - 1, WIDE)
    return f"{layout.quoted(sheet.name)}!$A:${column_letters(last)}"


def write_fleet_formula(book: xw.Book) -> xw.Range:
    """A second click renews the same cell, so that the formulas which point at it stay right."""
    formula = fleet_formula(book)
    ungroup(book)
    if SHEET not in book.sheet_names:
        draw.put(add_sheet(book, SHEET), [[LABEL], [_HINT]])
    sheet = book.sheets[SHEET]
    if sheet.range("A1").value != LABEL:
        raise InputError(
            f"The formula would go to the sheet {SHEET}, but a sheet of yours has that name. "
            "Rename it, and click again."
        )
    cell = sheet.range("B1")
    cell.formula = formula
    show(sheet)
    return cell
