"""XlsxWriter's sheet, which writes the same plain cells in half the time."""

from functools import cache
from typing import Any

from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

_letters = cache(xl_col_to_name)


class QuickSheet(Worksheet):
    """Not for `constant_memory`. If XlsxWriter renames these private methods, its own are used."""

    def _calculate_spans(self) -> None:
        """A row's span is only a hint, and need not be given."""

    def _write_cell(self, row: int, column: int, cell: Any) -> None:
        kind, style = type(cell).__name__, cell.format and cell.format.xf_index
        place = f"{_letters(column)}{row + 1}"
        if style and kind in ("Number", "Datetime"):
            self.fh.write(f'<c r="{place}" s="{style}"><v>{cell.number:.16G}</v></c>')
        elif style and kind == "String":  # as its number among the shared ones
            self.fh.write(f'<c r="{place}" s="{style}" t="s"><v>{cell.string}</v></c>')
        else:
            super()._write_cell(row, column, cell)
