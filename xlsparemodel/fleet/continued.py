"""Rows of a sheet that continues another, such as Removals 2025.

Records hold one number for a row's place. On a continuing sheet it also says which sheet that is,
and is turned back into a sheet and a cell before the planner sees it.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from xlsparemodel.common.findings import Finding

_FIRST, _STRIDE = 7 * 10**15, 10**7  # like no serial number, and more than any sheet's rows
_NUMBER = r"(700000\d{10})\b"


class Continuation(NamedTuple):
    name: str
    first: str  # the sheet that it continues
    letters: dict[str, str]  # of each column here, by its letters there


def row_offset(index: int) -> int:
    """What is added to the rows of the workbook's continuation with this index."""
    return _FIRST + index * _STRIDE


def own_row(row: int | None) -> int | None:
    """The number that Excel shows beside the row."""
    return row and row % _STRIDE


def located(finding: Finding, sheets: Sequence[Continuation]) -> Finding:
    if not sheets:
        return finding
    detail = finding.detail and located_text(finding.detail, sheets)
    if not finding.row or finding.row < _FIRST:
        return replace(finding, detail=detail)
    sheet, row = _sheet_of(finding.row, sheets), own_row(finding.row)
    letters = sheet.letters.get((finding.cell or "").rstrip("0123456789"))
    cell = letters and f"{letters}{row}"
    return replace(finding, sheet=sheet.name, row=row, cell=cell, detail=detail)


def located_text(text: str, sheets: Sequence[Continuation]) -> str:
    if not sheets or not re.search(_NUMBER, text):
        return text

    def place(found: re.Match[str]) -> str:
        sheet, row = _sheet_of(int(found[2]), sheets), own_row(int(found[2]))
        letters = sheet.letters.get(found[1])
        return f"{sheet.name}!{letters}{row}" if letters else f"{sheet.name}, row {row}"

    names = "|".join(re.escape(sheet.first) for sheet in sheets)
    return re.sub(rf"(?:(?:{names})(?:!|, ))?(?:rows? )?([A-Z]*){_NUMBER}", place, text)


def _sheet_of(row: int, sheets: Sequence[Continuation]) -> Continuation:
    return sheets[(row - _FIRST) // _STRIDE]
