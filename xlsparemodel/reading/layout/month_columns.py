"""Consumption with one column for each month, as one row for each part and month."""

import re
from datetime import date

import numpy as np

from xlsparemodel.common.findings import InputError
from xlsparemodel.files.grid import Grid
from xlsparemodel.reading.cells import is_blank, is_number, is_placeholder, shown
from xlsparemodel.reading.table import Table
from xlsparemodel.reading.values.dates import parse_month

_DAY = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}(?:[ T][\d:]+)?")
_SERIALS = range(30_000, 70_000)  # a date that has lost its format


def month_columns(grid: Grid, row: int) -> list[int]:
    """The columns that this header row names after a month or a day."""
    found: dict[object, int] = {}
    for column, cell in enumerate(grid.rows[row]):
        dated = isinstance(cell, date) or _DAY.fullmatch(str(cell).strip())
        month = cell if dated or (is_number(cell) and cell in _SERIALS) else parse_month(cell)
        if month and (first := found.setdefault(month, column)) != column:
            raise InputError(
                f"{grid.name}!{grid.cell(row, column)}: {shown(cell)} also heads "
                f"{grid.cell(row, first)}. Keep one column for each month, with its quantities."
            )
    return list(found.values()) if len(found) > 1 else []


def unpivot(table: Table, header_row: int, months: list[int]) -> None:
    grid = table.grid
    filled = [
        (i, column, cell)
        for i, row in enumerate((table.row - grid.first_row).tolist())
        for column in months
        if not is_blank(cell := grid.at(row, column)) and not is_placeholder(cell)
    ]
    rows = [i for i, _, _ in filled]
    table.row = table.row[rows]
    table.values = {key: [cells[i] for i in rows] for key, cells in table.values.items()}
    table.values["date"] = [grid.at(header_row, column) for _, column, _ in filled]
    table.values["quantity"] = [cell for _, _, cell in filled]
    table.columns |= dict.fromkeys(("date", "quantity"), months[0])
    table.spread = np.array([column for _, column, _ in filled], np.int64)
