"""The planner's notes and the last plan, on a hidden sheet while their own sheets are rewritten.

The sheet outlives only a write that failed. Each try adds a column to it, so that a copy is never
written over the only other one.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import xlwings as xw

from xlsparemodel.common.findings import InputError
from xlsparemodel.excel.layout import LONGEST_TEXT
from xlsparemodel.excel.live import draw
from xlsparemodel.excel.live.read import cells_of
from xlsparemodel.report.plan.earlier import Earlier

NAME = "xlsparemodel backup"


@contextmanager
def kept(sheet: xw.Sheet, earlier: Earlier) -> Iterator[None]:
    """The copy has been read back before the block begins, and goes only if the block succeeds."""
    with suppress(Exception):  # a protected workbook hides no sheet
        sheet.visible = False
    text, used = json.dumps(vars(earlier), default=str), sheet.used_range
    pieces = [[draw.typed(text[i : i + LONGEST_TEXT])] for i in range(0, len(text), LONGEST_TEXT)]
    sheet.range((1, used.column + used.shape[1])).value = pieces
    if _texts(sheet)[-1:] != [text]:
        raise InputError(
            "Excel did not take a backup of your notes and the last plan, so no result was "
            "changed. Click again."
        )
    yield
    sheet.delete()


def restored(book: xw.Book) -> Earlier | None:
    """The latest whole copy."""
    for text in reversed(_texts(book.sheets[NAME]) if NAME in book.sheet_names else []):
        with suppress(TypeError, ValueError):
            return Earlier(**json.loads(text))
    return None


def _texts(sheet: xw.Sheet) -> list[str]:
    columns = zip(*cells_of(sheet.used_range).rows, strict=True)
    return ["".join(str(piece) for piece in column if piece is not None) for column in columns]
