"""The open workbook to grids, unsaved edits included. Nothing here writes."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from itertools import chain
from typing import TYPE_CHECKING, Any

from xlsparemodel.common.findings import InputError
from xlsparemodel.excel.live.durations import with_durations
from xlsparemodel.excel.live.merged import merged_areas
from xlsparemodel.excel.live.steps import Pace, Steps, finish
from xlsparemodel.excel.live.values import values_of
from xlsparemodel.files.grid import Grid
from xlsparemodel.files.limits import GLANCE_ROWS, check_size
from xlsparemodel.fleet.settings import SETTINGS
from xlsparemodel.reading.aliases import input_sheet
from xlsparemodel.reading.cells import fold
from xlsparemodel.reading.layout.header_rows import find_header
from xlsparemodel.reading.layout.sheet_choice import sheet_by_headers
from xlsparemodel.reading.layout.sheet_names import is_set_aside
from xlsparemodel.reading.mapping import NameMap, read_mapping
from xlsparemodel.reading.schema import MAPPING_SHEET, SHEETS

if TYPE_CHECKING:
    from xlwings import Book, Range, Sheet

MOST_CELLS = 250_000  # in one call, which nothing can stop. Excel for Mac times out on millions
HEADER_ROWS = 200
GLANCE_COLUMNS = 200
WIDE = 26  # columns that are always read


def read_open(book: "Book") -> list[Grid]:
    return finish(reading(book, lambda done, total: None))


def reading(
    book: "Book", tell: Callable[[int, int], None], every_sheet: bool = False
) -> Steps[list[Grid]]:
    """One grid a sheet. Other sheets than the input come back empty, unless `every_sheet`."""
    names = book.sheet_names
    mapping = _mapping_in(book, names)
    areas = {
        name: _headed(book.sheets[name].used_range)
        for name in names
        if mapping.sheet(name) or _has_input_headers(book.sheets[name], mapping)
    }
    done, total = 0, sum(area.shape[0] for area in areas.values())
    grids = []
    for name in names:
        if name not in areas:
            grids.append(_glance(book.sheets[name]) if every_sheet else Grid(name, []))
            continue
        rows: list[list[Any]] = []
        for block in _blocks(areas[name]):
            rows += block
            tell(done := done + len(block), total)
            yield Pace.MORE
        grids.append(_as_shown(areas[name], rows, mapping))
    serial = next((place for grid in grids for place in _bare_serials(grid, mapping)), None)
    if serial and _counts_from_1904(book, grids, serial):
        return [replace(grid, date1904=True) for grid in grids]
    return grids


def _mapping_in(book: "Book", names: list[str]) -> NameMap:
    mappings = (name for name in names if input_sheet(name) == MAPPING_SHEET)
    return read_mapping(cells_of(_headed(book.sheets[name].used_range)) for name in mappings)


def input_heads(book: "Book") -> tuple[list[Grid], NameMap]:
    """The first rows of each sheet that may be input: enough to choose among them."""
    names, heads = book.sheet_names, []
    mapping = _mapping_in(book, names)
    for name in names:
        if mapping.sheet(name) or _has_input_headers(book.sheets[name], mapping):
            heads.append(_head(book.sheets[name], HEADER_ROWS))
    return heads, mapping


def read_range(area: "Range") -> Grid:
    """A formula's argument, read as a sheet is. Whole columns end where the sheet's use does."""
    sheet, used = area.sheet, area.sheet.used_range
    height = min(area.shape[0], used.row + used.shape[0] - area.row)
    width = min(area.shape[1], used.column + used.shape[1] - area.column)
    if min(height, width) < 1:
        return Grid(sheet.name, [], area.row, area.column)
    grid = _grid(area.resize(height, width))
    if serial := next(_bare_serials(grid, NameMap()), None):
        book = sheet.book
        others = (_grid(book.sheets[n].used_range) for n in book.sheet_names if input_sheet(n))
        return replace(grid, date1904=_counts_from_1904(book, chain([grid], others), serial))
    return grid


def cells_of(area: "Range") -> Grid:
    """The values as they are, with no regard to formats."""
    return _placed(area, list(chain.from_iterable(_blocks(area))))


def formulas_of(area: "Range") -> Iterator[list[str]]:
    """Each row as it was entered: formulas, and other values as text."""
    for piece in _pieces(area):
        texts, width = piece.formula, piece.shape[1]
        lines = texts if isinstance(texts, list | tuple) else [texts]
        cells = chain.from_iterable(x if isinstance(x, list | tuple) else [x] for x in lines)
        flat = ["" if text is None else str(text) for text in cells]
        yield from (flat[start : start + width] for start in range(0, len(flat), width))


def _blocks(area: "Range") -> Iterator[list[list[Any]]]:
    return map(values_of, _pieces(area))


def _pieces(area: "Range") -> Iterator["Range"]:
    sheet, top, left, (height, width) = area.sheet, area.row, area.column, area.shape
    step, end = max(MOST_CELLS // width, 1), top + height
    for row in range(top, end, step):
        yield sheet.range((row, left), (min(row + step, end) - 1, left + width - 1))


def _placed(area: "Range", rows: list[list[Any]]) -> Grid:
    while rows and all(value is None for value in rows[-1]):  # formats alone count as use
        rows.pop()
    return Grid(area.sheet.name, rows, area.row, area.column)


def _as_shown(area: "Range", rows: list[list[Any]], mapping: NameMap) -> Grid:
    """With what only formats tell: times, and merged cells."""
    grid = _placed(area, rows)
    grid = replace(grid, merged=merged_areas(area, grid))
    return with_durations(area.sheet, grid, _columns_of(grid, "hours", mapping))


def _grid(area: "Range") -> Grid:
    area = _headed(area)
    return _as_shown(area, list(chain.from_iterable(_blocks(area))), NameMap())


def _is_result(sheet: "Sheet") -> bool:
    return any(name.name.rpartition("!")[2].startswith("xlsparemodel_") for name in sheet.names)


def _has_input_headers(sheet: "Sheet", mapping: NameMap) -> bool:
    if is_set_aside(sheet.name) or _is_result(sheet):
        return False
    try:
        head = _head(sheet, GLANCE_ROWS)
    except InputError:  # error cells on a sheet of the planner's own need not stop the run
        return False
    return bool(sheet_by_headers(head, mapping))


def _head(sheet: "Sheet", rows: int) -> Grid:
    """Its first rows. With any formula among them, they come as entered and not as worked out.

    One may be the very formula that is asking, and its value would be a circular reference.
    """
    used = sheet.used_range
    height, width = used.shape
    area = used.resize(min(height, rows), min(width, GLANCE_COLUMNS))
    entered = list(formulas_of(area))
    if any(text.startswith("=") for row in entered for text in row):
        return _placed(area, [[text or None for text in row] for row in entered])
    return cells_of(area)


def _glance(sheet: "Sheet") -> Grid:
    """Enough of a sheet to guess what it is. One of our results is no input."""
    if _is_result(sheet):
        return Grid(sheet.name, [])
    area = _headed(sheet.used_range)
    return cells_of(area.resize(min(area.shape[0], MOST_CELLS // area.shape[1] or 1)))


def _headed(area: "Range") -> "Range":
    """A format or a stray cell far to the right widens the used range, but heads no column."""
    height, width = area.shape
    if width > WIDE and height > HEADER_ROWS and height * width > MOST_CELLS:
        head = cells_of(area.resize(HEADER_ROWS, width)).rows
        filled = (c for row in head for c, value in enumerate(row) if value is not None)
        width = max(WIDE, 1 + max(filled, default=0))
    check_size(area.sheet.name, area.row + height - 1, area.column + width - 1, height * width)
    return area if width == area.shape[1] else area.resize(height, width)


def _columns_of(grid: Grid, kind: str, mapping: NameMap) -> set[int]:
    """The columns that name a field of this kind, whichever input sheet this is."""
    found = set()
    head = replace(grid, rows=grid.rows[:HEADER_ROWS])
    for sheet in SHEETS:
        keys = {field.key for field in sheet.columns if field.kind == kind}
        if header := keys and find_header(sheet, head, mapping.columns_of(sheet)):
            found |= {column for column, named in header.named.items() if named.key in keys}
    return found


def _bare_serials(grid: Grid, mapping: NameMap) -> Iterator[str]:
    """Dates that are held as plain numbers. Only these depend on the workbook's date system."""
    columns = sorted(_columns_of(grid, "date", mapping))
    labels = {fold(setting.label) for setting in SETTINGS if setting.kind == "date"} | {"asofdate"}
    for index, row in enumerate(grid.rows):
        is_setting = index < HEADER_ROWS and any(fold(value) in labels for value in row)
        for column in range(len(row)) if is_setting else columns:
            if 10_000 < _number(row[column]) < 110_000:
                yield f"{grid.name}!{grid.cell(index, column)}"


def _number(value: Any) -> float:
    try:
        return float(value.replace(",", ".") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        return 0


def _counts_from_1904(book: "Book", grids: Iterable[Grid], serial: str) -> bool:
    """xlwings has no call for this, but a typed date's formula is its serial number."""
    for grid in grids:
        samples = {
            column: (index, value)
            for index, row in enumerate(grid.rows)
            for column, value in enumerate(row)
            if isinstance(value, datetime) and value.year > 1904
        }
        for column, (index, day) in samples.items():
            number = _number(book.sheets[grid.name].range(grid.cell(index, column)).formula)
            for start in (datetime(1899, 12, 30), datetime(1904, 1, 1)):
                if abs((day - start).days - number) <= 1:
                    return start.year == 1904
    raise InputError(
        f"{serial} holds a date as a plain number, which can mean two days four years apart. "
        "Select its column and choose Home, Number Format, Short Date."
    )
