"""Which sheets and cells of the workbook are ours to refresh.

A sheet is ours while it holds a defined name that spells out the analysis and the sheet's own
name. So a copy or a renamed sheet is the planner's. The name covers the cells that we wrote,
and ends with their number of columns and their checksum.
"""

import re
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count

import xlwings as xw

from xlsparemodel.common.findings import InputError
from xlsparemodel.excel import layout
from xlsparemodel.excel.live.checksum import BLANK, checksum
from xlsparemodel.excel.live.read import cells_of
from xlsparemodel.files.grid import column_letters
from xlsparemodel.reading.aliases import input_sheet

LONGEST_NAME = 31
MERGED = ("lead", "warning", "note", "fact")  # the sentences that wrap; titles just run on
_KEEP = "To keep the sheet as it is, rename it."


@dataclass
class Place:
    """The sheet that a plan goes to."""

    plan: layout.Sheet
    name: str
    mark: str  # the start of the defined name
    is_new: bool = True
    old: xw.Range | None = None  # what the last click wrote
    edited: bool = False  # since then

    @property
    def shape(self) -> tuple[int, int]:
        ends = [text.row for text in self.plan.texts]
        ends += [block.row + max(len(block.values), 1) for block in self.plan.blocks]
        return max(ends) + 1, max((len(block.titles) for block in self.plan.blocks), default=1)


def places_for(book: xw.Book, analysis: str, plans: list[layout.Sheet]) -> list[Place]:
    """Only reads. Sheets left over from an earlier click come last, with a plan that says so."""
    names = book.sheet_names
    ours = sheets_of(book, analysis)
    taken, unused = {name.casefold() for name in names}, list(ours)
    chosen = []
    for plan in plans:
        # Parts would be read as the PN sheet, and Parts (2) as a slip for it.
        wanted = f"{analysis} {plan.name.lower()}" if input_sheet(plan.name) else plan.name
        known = (name for _, name in zip(range(100), _names(wanted), strict=False))
        name = next((name for name in known if name in unused), None)
        name = name or next(name for name in _names(wanted) if name.casefold() not in taken)
        taken.add(name.casefold())
        unused = [other for other in unused if other != name]
        chosen.append((plan, name))
    for name in unused:
        empty = layout.Sheet(name, [layout.SPARE_WIDTH] * 8)
        empty.say("The latest results have nothing for this sheet.", "heading")
        chosen.append((empty, name))

    places = [Place(plan, name, _mark(analysis, name), name not in ours) for plan, name in chosen]
    for place in places:
        if not place.is_new:
            _find_old(book.sheets[place.name], place, ours[place.name])
            _refuse_to_overwrite(book.sheets[place.name], place)
    return places


def sheets_of(book: xw.Book, analysis: str | None = None) -> dict[str, dict[str, xw.Name]]:
    """Our sheets, of one analysis or of any, each with its marks."""
    return {
        name: marks
        for name in book.sheet_names
        if not input_sheet(name) and (marks := _marks(book.sheets[name], _mark(analysis, name)))
    }


def claim(sheet: xw.Sheet, place: Place, written: bool = False) -> None:
    """Mark the cells that the plan is about to fill, or has filled."""
    area = sheet.range((1, 1), place.shape)
    mark = f"{place.mark}{place.shape[1]}"
    if not place.plan.hidden:  # those are wide, and nobody types there
        mark += f"_{checksum(area) if written else BLANK}"
    area.name = f"{layout.quoted(place.name)}!{mark}"
    for bare, name in reversed(_marks(sheet, place.mark).items()):
        if bare != mark:
            name.delete()


def columns_of(mark: str) -> int:
    return int(mark.split("_")[3])


def is_edited(area: xw.Range, marks: Iterable[str]) -> bool:
    """A mark with no checksum, as all those of version 0.1.0, cannot tell."""
    written = [own for mark in marks for own in mark.split("_")[4:]]
    return bool(written) and checksum(area) not in (BLANK, *written)


def free_name(book: xw.Book, wanted: str) -> str:
    taken = {name.casefold() for name in book.sheet_names}
    return next(name for name in _names(wanted) if name.casefold() not in taken)


def _names(wanted: str) -> Iterator[str]:
    """Summary, Summary (2), and so on, but never one that would be read as input."""
    wanted = re.sub(r"[\\/?*\[\]:]", " ", wanted).strip("' ")
    for number in count(1):
        suffix = f" ({number})" if number > 1 else ""
        if not input_sheet(name := wanted[: LONGEST_NAME - len(suffix)] + suffix):
            yield name


def _mark(analysis: str | None, sheet: str) -> str:
    """Without an analysis, a pattern for any."""
    analysis = re.sub("[^a-z]", "", analysis.lower()) if analysis else "[a-z]+"
    return f"xlsparemodel_{analysis}_{zlib.crc32(sheet.encode()):08x}_"


def _bare(name: xw.Name) -> str:
    return name.name.rpartition("!")[2]


def _marks(sheet: xw.Sheet, mark: str) -> dict[str, xw.Name]:
    pattern = rf"{mark}\d+(_[0-9a-f]{{8}})?"
    return {bare: name for name in sheet.names if re.fullmatch(pattern, bare := _bare(name))}


def _find_old(sheet: xw.Sheet, place: Place, marks: dict[str, xw.Name]) -> None:
    mark, name = next(iter(marks.items()))
    if "#" in (name.refers_to or "#"):  # the planner deleted all its rows
        return
    area = name.refers_to_range
    if area.sheet.name != place.name:  # or cut them and pasted them elsewhere
        return
    if area.shape[1] > columns_of(mark):
        raise InputError(
            f"A column was inserted among the results on the sheet {place.name}, and a refresh "
            f"would clear it. Delete it, or move it to the right of the table. {_KEEP}"
        )
    place.old = sheet.range(area.address)
    place.edited = is_edited(place.old, marks)


def _refuse_to_overwrite(sheet: xw.Sheet, place: Place) -> None:
    """Results may have grown into cells where the planner has typed."""
    old_rows = old_columns = range(0)
    if place.old is not None:
        old_rows = range(place.old.row, place.old.row + place.old.shape[0])
        old_columns = range(place.old.column, place.old.column + place.old.shape[1])
    height, width = place.shape
    merged = {text.row + 1 for text in place.plan.texts if text.style in MERGED}
    # What the last click wrote is not read: all rows to its right, and the rows below it.
    last, areas = max(width, len(place.plan.widths)), [(1, 1)]
    if old_rows[:1] == old_columns[:1] == range(1, 2):
        areas = [(1, old_columns.stop), (old_rows.stop, 1)]
    for top, left in ((top, left) for top, left in areas if top <= height and left <= last):
        grid = cells_of(sheet.range((top, left), (height, last)))
        filled = (
            (row, column)
            for row, values in enumerate(grid.rows, top)
            for column, value in enumerate(values, left)
            if value is not None and (column <= width or row in merged)
        )
        for row, column in filled:
            if not (row in old_rows and column in old_columns):
                raise InputError(
                    f"The new results need the cell {place.name}!{column_letters(column)}{row}, "
                    "which holds something of yours. Move your cells to another sheet, or to the "
                    f"right of column {column_letters(len(place.plan.widths))}. {_KEEP}"
                )
