"""XlsxWriter's sheet, which takes a table's row at a time and keeps text as text."""

from collections.abc import Sequence
from datetime import date
from functools import cache
from typing import Any

from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

DAY_ZERO = date(1899, 12, 30)
_SOUND_FROM = date(1900, 3, 1)  # Excel counts a 29 February 1900 before it


class PlainSheet(Worksheet):
    """By XlsxWriter's public methods. Only from such cells can a chart take its values."""

    def write_value(self, row: int, column: int, value: Any, style: Any) -> None:
        if value is None:
            self.write_blank(row, column, None, style)
        elif isinstance(value, date):
            self.write_datetime(row, column, value, style)
        elif not isinstance(value, str):
            self.write_number(row, column, value, style)
        elif value.startswith("<r>") and value.endswith("</r>"):  # it would be passed on as XML
            self.write_rich_string(row, column, value[:1], value[1:2], value[2:], style)
        else:
            self.write_string(row, column, value, style)

    def write_line(self, row: int, values: Sequence[Any], styles: Sequence[Any]) -> None:
        """From the first column on."""
        for column, value in enumerate(values):
            self.write_value(row, column, value, styles[column])


class QuickSheet(PlainSheet):
    """Makes each plain cell's XML at once, which is quicker. Not for `constant_memory`."""

    def write_line(self, row: int, values: Sequence[Any], styles: Sequence[Any]) -> None:
        cells, number = self.table[row], str(row + 1)
        for column, value in enumerate(values):
            style, kind = styles[column], type(value)
            tag = f'{_opening(column)}{number}" s="{style.xf_index or style._get_xf_index()}"'
            if kind is float or kind is int:
                cells[column] = f"{tag}><v>{value:.16G}</v></c>"
            elif value is None:
                cells[column] = f"{tag}/>"
            elif kind is date and value >= _SOUND_FROM:
                cells[column] = f"{tag}><v>{(value - DAY_ZERO).days}</v></c>"
            elif kind is str and not value.startswith("<r>"):
                shared = self.str_table._get_shared_string_index(value)
                cells[column] = f'{tag} t="s"><v>{shared}</v></c>'
            else:
                self.write_value(row, column, value, style)
        self._check_dimensions(row, 0)
        self._check_dimensions(row, len(values) - 1)

    def _calculate_spans(self) -> None:
        """A row's span is only a hint, and need not be given."""

    def _write_cell(self, row: int, column: int, cell: Any) -> None:
        if type(cell) is str:
            self.fh.write(cell)
        else:
            super()._write_cell(row, column, cell)


@cache
def _opening(column: int) -> str:
    return f'<c r="{xl_col_to_name(column)}'
