"""Merged cells. A value merged down several rows belongs to each of them."""

import numpy as np

from xlsparemodel.reading.cells import is_blank
from xlsparemodel.reading.table import Table

# Counts that rows might share or might each have: copying them down could double them.
_SHAREABLE = {("PN", "stock"), ("Airlines", "aircraft")}


def fill_merged(table: Table, header_row: int) -> None:
    grid = table.grid
    keys = {column: key for key, column in table.columns.items()}
    across = "This cell is merged with the one on its left, and is taken as blank. Unmerge them."
    rows = table.row - grid.first_row
    for area in grid.merged:
        value = grid.at(area.top, area.left)
        if area.top <= header_row or is_blank(value):
            continue
        inside = range(*np.searchsorted(rows, [area.top, area.bottom + 1]))
        for column, key in keys.items():
            if not area.left <= column <= area.right:
                continue
            cells = table.values[key]
            blanks = [i for i in inside if is_blank(cells[i])]
            if column > area.left:
                table.report("warning", key, blanks, across)
                continue
            if blanks and len(inside) > 1 and (table.sheet.name, key) in _SHAREABLE:
                problem = "is merged over several rows, which could each have it or share it"
                raise table.error(key, inside[0], f"{problem}. Unmerge it, and fill in each row")
            for i in blanks:
                cells[i] = value
