"""A sheet's raw cell values, whichever way they came in."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from xlsparemodel.common.findings import Finding

# A line under a header or around a table, as in the output of a query.
RULE = re.compile(r"(?=.*[-=_─═]{3})[-=_+|:;,\s─-╿]+")


@dataclass(frozen=True, slots=True)
class CellError:
    """A cell that holds no usable value, such as #N/A."""

    text: str

    def __str__(self) -> str:
        return self.text


UNSAVED_FORMULA = CellError("a formula without a saved value")
SOME_ERROR = CellError("the cell's result")  # where the source does not say which
# By their numbers in a binary file. Excel for Windows adds 2000.
ERROR_CODES = {
    0: CellError("#NULL!"), 7: CellError("#DIV/0!"), 15: CellError("#VALUE!"),
    23: CellError("#REF!"), 29: CellError("#NAME?"), 36: CellError("#NUM!"),
    42: CellError("#N/A"), 45: CellError("#SPILL!"), 50: CellError("#CALC!"),
}  # fmt: skip


class Area(NamedTuple):
    """Positions in a grid's rows, from 0, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Grid:
    """Rows of None, str, numbers, bool, dates, times, durations or CellError; may be ragged."""

    name: str
    rows: Sequence[Sequence[Any]]
    first_row: int = 1  # where rows[0][0] lies on the sheet
    first_column: int = 1
    date1904: bool = False  # how to read a date that is a bare serial number
    merged: Sequence[Area] = ()
    all_text: bool = False  # as in CSV: a number cannot be told from text that looks like one
    findings: Sequence[Finding] = ()  # what had to be assumed to get these cells
    totals: Sequence[int] = ()  # positions in `rows` that a table flags as its totals

    def at(self, row: int, column: int) -> Any:
        inside = row < len(self.rows) and column < len(self.rows[row])
        return self.rows[row][column] if inside else None

    def cell(self, row: int, column: int) -> str:
        """The address of rows[row][column], such as "B4"."""
        return f"{column_letters(self.first_column + column)}{self.first_row + row}"


class Wanted(NamedTuple):
    """What the reader is looking for, so that no other sheet need be unpacked."""

    sheet: Callable[[str], str | None]  # the input sheet that a sheet or file of this name is
    headers: Callable[[Sequence[str]], int]  # how many known headers a row holds
    glance: Callable[[Grid], object] | None = None  # whether another's first rows make it input


def column_letters(number: int) -> str:
    """1 is A, 27 is AA."""
    letters = ""
    while number > 0:
        number, rest = divmod(number - 1, 26)
        letters = chr(ord("A") + rest) + letters
    return letters
