"""Check data's offer of a Mapping sheet, in the open workbook."""

import xlwings as xw

from xlsparemodel.common.findings import InputError
from xlsparemodel.excel import layout, mapping_sheet
from xlsparemodel.excel.live import draw, native
from xlsparemodel.excel.live.busy import holding_still
from xlsparemodel.excel.live.read import cells_of
from xlsparemodel.excel.live.write import add_sheet, show, ungroup
from xlsparemodel.reading.aliases import input_sheet
from xlsparemodel.reading.mapping_offer import Line
from xlsparemodel.reading.schema import MAPPING_HEADERS, MAPPING_SHEET
from xlsparemodel.report.page import GREY


def add_mapping(book: xw.Book, lines: list[Line]) -> str:
    """Add the sheet, or these rows below all that it holds. Returns what to tell the planner."""
    name = next((name for name in book.sheet_names if input_sheet(name) == MAPPING_SHEET), None)
    with holding_still(book.app):
        ungroup(book)
        sheet = book.sheets[name] if name else _new_sheet(book)
        used = sheet.used_range
        grid = cells_of(sheet.range((1, 1), (used.row + used.shape[0] - 1, 3)))
        if [*MAPPING_HEADERS] not in map(list, grid.rows):
            raise InputError(
                f"Check data would offer a Mapping sheet, but your sheet {name} has that name. "
                "Rename it, and click again."
            )
        for row, line in enumerate(lines, len(cells_of(used).rows) + used.row):
            values = mapping_sheet.row_of(line)
            sheet.range((row, 1)).value = [draw.typed(value) for value in values]
            choices = sheet.range((row, mapping_sheet.FIRST_CHOICE), (row, len(values)))
            choices.font.color = GREY
            sheet.range((row, 3)).color = layout.TYPED_IN
            native.offer_choices(sheet.range((row, 3)), choices)
    show(sheet)
    return (
        f"The sheet {sheet.name} now lists the names that were not recognised, with our guesses. "
        "Check each one under Means, clear any that is wrong, and click Check data again."
    )


def _new_sheet(book: xw.Book) -> xw.Sheet:
    sheet = add_sheet(book, MAPPING_SHEET)
    draw.set_widths(sheet, [*mapping_sheet.WIDTHS, *[22] * 20])
    for row, values in enumerate(mapping_sheet.HEAD, 1):
        sheet.range((row, 1)).value = [draw.typed(value) for value in values]
    for cells in ("A2:C2", "E2"):
        draw.paint(sheet.range(cells), "header")
    return sheet
