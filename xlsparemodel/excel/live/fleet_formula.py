"""The Fleet formula button: SPARE_FLEET with every input sheet of this workbook."""

import xlwings as xw

from xlsparemodel.common.findings import InputError
from xlsparemodel.excel import layout
from xlsparemodel.excel.functions import FLEET_SHEETS
from xlsparemodel.excel.live import draw
from xlsparemodel.excel.live.read import WIDE, input_heads
from xlsparemodel.excel.live.write import add_sheet, show, ungroup
from xlsparemodel.files.grid import column_letters
from xlsparemodel.reading.layout.sheet_choice import choose_sheets

SHEET, LABEL, CELL = "Fleet formula", "Fleet", "$B$1"
_HINT = f"Point your formulas at B1, as in SPARE_FORECAST('{SHEET}'!{CELL})."


def fleet_formula(book: xw.Book) -> str:
    """Of whole columns, and of empty sheets too, so that it follows what is pasted in later."""
    chosen = choose_sheets(*input_heads(book), [])
    places = [chosen[sheet][0] if sheet in chosen else None for sheet in FLEET_SHEETS]
    more = [grid for sheet in FLEET_SHEETS for grid in chosen.get(sheet, [])[1:]]
    # A sheet that continues another takes a free place, or else that of a bare header.
    free = [place for place, grid in enumerate(places) if grid is None]
    free += [place for place, grid in enumerate(places) if grid and len(grid.rows) < 2][::-1]
    if not any(places):
        raise InputError("This workbook has no input sheet. Click Check data, or Example.")
    if len(more) > len(free):
        raise InputError(
            f"SPARE_FLEET takes {len(places)} ranges, and this workbook has more input sheets. "
            f"Move the rows of {more[-1].name} to the sheet that it continues, and click again."
        )
    for place, grid in zip(free, more, strict=False):
        places[place] = grid
    ranges = [_columns(book.sheets[grid.name]) if grid else "" for grid in places]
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
