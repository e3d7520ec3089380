"""Whether a result is still as it was written. Sorting, formats and the yellow cells may change."""

import zlib
from collections.abc import Iterator

import xlwings as xw

from xlsparemodel.excel.layout import LONGEST_TEXT
from xlsparemodel.excel.live.read import formulas_of
from xlsparemodel.report.page import PICK
from xlsparemodel.report.plan.notes import TYPED

BLANK = "00000000"
_NOTES = {column.title for column in TYPED}


def checksum(area: xw.Range) -> str:
    """Of what was entered. A formula counts by its text, as its value follows the picked part."""
    return f"{zlib.crc32(''.join(sorted(_lines(area))).encode(errors='replace')):08x}"


def _lines(area: xw.Range) -> Iterator[str]:
    notes: list[int] = []
    picker = False
    for number, row in enumerate(formulas_of(area), 1):
        free = [c for c in notes if _is_carried_whole(row[c], area, number, c + 1)] + [0] * picker
        line = [(c, _steady(text)) for c, text in enumerate(row) if text and c not in free]
        if line:
            yield repr(line)
        picker = row[0] == PICK
        notes = notes or [column for column, text in enumerate(row) if text in _NOTES]


def _is_carried_whole(note: str, area: xw.Range, row: int, column: int) -> bool:
    """The next plan takes over a note's value, not its formula."""
    is_formula = note.startswith("=") and area(row, column).value != note
    return not is_formula and len(note) <= LONGEST_TEXT


def _steady(text: str) -> str:
    """Saving may change a number's last digits and a text's line ends."""
    try:
        return f"{float(text):.10g}"
    except ValueError:
        return " ".join(text.split())
