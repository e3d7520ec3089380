"""A sheet's plan into cells. The calls grow with its tables and columns, never with its rows."""

import math
from collections.abc import Mapping
from datetime import date, datetime
from itertools import groupby
from typing import Any

import xlwings as xw

from xlsparemodel.common.findings import InputError
from xlsparemodel.excel import layout
from xlsparemodel.excel.live import native
from xlsparemodel.excel.live.notation import Notation
from xlsparemodel.excel.live.owned import MERGED, Place
from xlsparemodel.excel.live.read import cells_of
from xlsparemodel.report.page import Formula, Link

Rows = list[list[Any]]
RULE = "#D9D9D9"
MOST_FILLS = 20  # runs of one colour in a table


def typed(value: Any) -> Any:
    """Excel reads text as if typed in. After an apostrophe it takes the rest as it stands."""
    if isinstance(value, str):
        return f"'{value}" if value else None
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime(value.year, value.month, value.day)
    return value


def put(sheet: xw.Sheet, rows: Rows) -> None:
    sheet.range("A1").value = [[typed(value) for value in row] for row in rows]


def rows_of(place: Place) -> Rows:
    height, width = place.shape
    rows: Rows = [[None] * width for _ in range(height)]
    for block in place.plan.blocks:
        for row, values in enumerate([block.titles, *block.values], block.row):
            rows[row][: len(values)] = values
    for text in place.plan.texts:
        rows[text.row][0] = text.text
    return rows


def put_live(sheet: xw.Sheet, plan: layout.Sheet, names: Mapping[str, str], r1c1: bool) -> None:
    """Formulas and links, over their values. `names` are the sheets' own, by page."""
    cells, merged = sorted(plan.live, key=lambda at: at[::-1]), {text.row for text in plan.texts}
    # One call for each run down a column, but one for each merged sentence.
    keys = {at: (at[1], at[0] - n, at[0] in merged and at[0]) for n, at in enumerate(cells)}
    for _, run in groupby(cells, keys.get):
        places = list(run)
        texts = [[_formula(plan.live[at], names, r1c1)] for at in places]
        area = sheet.range(*((row + 1, column + 1) for row, column in (places[0], places[-1])))
        area.formula = texts if len(texts) > 1 else texts[0][0]
        if isinstance(plan.live[places[0]], Link):
            paint(area, "link")
    if choices := plan.pick_from:
        cell = sheet.range((plan.blocks[0].row + 2, 1))
        cell.number_format = "@"  # so that a picked 007 stays text
        native.offer_choices(cell, sheet.book.sheets[names[choices.sheet]].range(choices.cell))


def _formula(live: Formula | Link, names: Mapping[str, str], r1c1: bool) -> str:
    if isinstance(live, Formula):
        return "=" + live.text.replace("{sheet}", layout.quoted(names[live.sheet]))
    name = live.sheet if live.to_input else names[live.sheet]
    target, shown = (
        t.replace('"', '""') for t in (f"{layout.quoted(name)}!{live.cell}", live.value)
    )
    if r1c1:  # a link is read in the style in force. CELL gives that, but recalculates always
        return f'=HYPERLINK("#"&CELL("address",INDIRECT("{target}")),"{shown}")'
    return f'=HYPERLINK("#{target}","{shown}")'


def finish(sheet: xw.Sheet, plan: layout.Sheet) -> None:
    """Its filter, frozen header and page setup."""
    header = None if plan.header is None else plan.header + 1
    if header and (block := plan.blocks[0]).values:
        native.add_filter(sheet.range((header, 1), (header + len(block.values), len(block.titles))))
        native.freeze(sheet, header)
    native.set_up_page(sheet, plan.landscape, plan.one_page, header)


def check_arrived(sheet: xw.Sheet, rows: Rows) -> None:
    """Excel may skip filtered or locked cells without a word, and old numbers would look new."""
    grid = cells_of(sheet.range((1, 1), (len(rows), len(rows[0]))))
    for index, row in enumerate(rows):
        found = grid.rows[index] if index < len(grid.rows) else [None] * len(row)
        for column, (wanted, value) in enumerate(zip(row, found, strict=True)):
            if not _same(wanted, value):
                raise InputError(
                    f"Excel did not take the value for {grid.name}!{grid.cell(index, column)}, so "
                    "do not rely on this sheet. Remove any filter, table or protection from it, "
                    "or delete it, and click again."
                )


def _same(wanted: Any, value: Any) -> bool:
    if isinstance(wanted, str):  # Excel may change line ends and control characters
        return isinstance(value, str) or not wanted.strip()
    if isinstance(wanted, int | float):
        return isinstance(value, int | float) and math.isclose(wanted, value, abs_tol=1e-12)
    return (wanted is None) == (value is None)


def paint(cells: xw.Range, style: str) -> None:
    look, font = layout.STYLES[style], cells.font
    if look.size != 11:
        font.size = look.size
    if look.bold:
        font.bold = True
    if look.colour != "#000000":
        font.color = look.colour
    if look.fill:
        cells.color = look.fill


def set_widths(sheet: xw.Sheet, widths: list[float]) -> None:
    for first, last, width in _runs(widths):
        sheet.range((1, first), (1, last)).column_width = width


def dress(sheet: xw.Sheet, plan: layout.Sheet, notation: Notation, plainly: bool) -> None:
    """`plainly` is for the numbers behind the charts, which come in dozens of blocks."""
    for block in plan.blocks:
        _dress_block(sheet, block, notation, plainly)
    for text in plan.texts:
        if text.style in MERGED:
            sheet.range((text.row + 1, 1), (text.row + 1, len(plan.widths))).merge()
        cell = sheet.range((text.row + 1, 1))
        paint(cell, text.style)
        if text.style in MERGED:
            cell.wrap_text = True
            cell.vertical_alignment = "center"
    sheet.autofit("rows")  # also undoes the last click's heights
    for text in plan.texts:
        if text.style in MERGED:  # Excel does not fit merged cells
            sheet.range((text.row + 1, 1)).row_height = text.height


def _dress_block(sheet: xw.Sheet, block: layout.Block, notation: Notation, plainly: bool) -> None:
    top, width = block.row + 1, len(block.titles)
    bottom = top + len(block.values)
    header = sheet.range((top, 1), (top, width))
    paint(header, "header")
    header.wrap_text = True
    for first, last, kind in _runs(block.kinds):
        cells = sheet.range((top, first), (bottom, last))
        if kind != "text":
            code = notation(layout.NUMBER_FORMATS[kind])
            if code != "General":  # a cleared cell has it, and the word differs by language
                before_text = block.kinds[last : last + 1] == ["text"]
                cells.number_format = _padded(code) if before_text else code
            cells.horizontal_alignment = "right"
        elif not plainly:
            cells.wrap_text = True
        if block.large and kind != "text":
            paint(sheet.range((top + 1, first), (bottom, last)), "large")
    for column, first, last, colour in block.fills[:MOST_FILLS]:
        sheet.range((first + 1, column + 1), (last + 1, column + 1)).color = colour
    if block.values and not plainly:
        sheet.range((top + 1, 1), (bottom, width)).vertical_alignment = "top"
        borders = sheet.range((top, 1), (bottom, width)).borders
        borders.set(["inside_horizontal", "edge_bottom"], line_style="continuous", color=RULE)


def _padded(code: str) -> str:
    """xlwings cannot indent text, and 327 would run into the "486 failures" beside it."""
    sections = [section for section in code.split(";") if section != "@"]
    return ";".join(f"{section}_0_0" for section in [*sections, "@"])


def _runs(values: list[Any]) -> list[tuple[int, int, Any]]:
    """The first and last column of each run of equal values, counted from 1."""
    runs, first = [], 1
    for value, same in groupby(values):
        length = len(list(same))
        runs.append((first, first + length - 1, value))
        first += length
    return runs
