"""Which input sheet each range of SPARE_FLEET holds, and which of the workbook's it leaves out."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import xlwings as xw

from xlsparemodel.common.findings import InputError, NotRecognised
from xlsparemodel.excel.functions import FLEET_SHEETS
from xlsparemodel.excel.live.read import HEADER_ROWS, cells_of, mapping_in
from xlsparemodel.files.grid import Grid
from xlsparemodel.fleet.settings import SETTINGS
from xlsparemodel.reading.cells import fold, is_blank
from xlsparemodel.reading.header_rows import find_header
from xlsparemodel.reading.headers import find_table
from xlsparemodel.reading.ledger_names import STAND_INS
from xlsparemodel.reading.mapping import NameMap, read_mapping
from xlsparemodel.reading.month_columns import month_columns
from xlsparemodel.reading.schema import (
    CONSUMPTION,
    MAPPING_HEADERS,
    MAPPING_SHEET,
    SETTINGS_SHEET,
    SHEETS,
)
from xlsparemodel.reading.settings_sheet import read_given
from xlsparemodel.reading.unused_columns import Unexplained

_SHEETS = {sheet.name: sheet for sheet in SHEETS}
_LABELS = {"setting", *(fold(text) for s in SETTINGS for text in (s.name, s.label))}
MOST_COLUMNS = 200  # that are looked at, of a sheet that was left out


class _Match(NamedTuple):
    """How well a range's headers suit one input sheet."""

    found: int
    required: int
    absent: int = 0  # of those required
    vagueness: float = 0  # the worst rank of their headers

    @property
    def score(self) -> int:
        return self.found - self.absent

    @property
    def fits(self) -> bool:
        return self.found > 0 and not self.absent


def identify(ranges: Sequence[Grid]) -> dict[str, Grid]:
    """By input sheet, each named so that the reader takes it for that. `ranges` has every place."""
    filled = {
        place: grid
        for place, grid in zip(FLEET_SHEETS, ranges, strict=True)
        if not all(is_blank(value) for row in grid.rows for value in row)
    }
    mappings = (grid for grid in filled.values() if _is_mapping(grid))
    mapping = read_mapping(_as(MAPPING_SHEET, grid, NameMap()) for grid in mappings)
    on_sheet = Counter(grid.name for grid in filled.values())
    places: dict[str, str] = {}
    for place, grid in filled.items():
        # A sheet's name says nothing of several tables side by side.
        named = mapping.sheet(grid.name) if on_sheet[grid.name] == 1 else None
        sheet = place if named == place else _sheet_of(_head(grid), place, named, mapping)
        if (first := places.setdefault(sheet, place)) != place:
            raise InputError(
                f"Ranges {FLEET_SHEETS.index(first) + 1} and {FLEET_SHEETS.index(place) + 1} are "
                f"both taken for {sheet}. Give each table once, with its header row."
            )
    return {s: _as(s, filled[places[s]], mapping) for s in FLEET_SHEETS if s in places}


def _as(sheet: str, grid: Grid, mapping: NameMap) -> Grid:
    return grid if mapping.sheet(grid.name) == sheet else replace(grid, name=sheet)


def _head(grid: Grid) -> Grid:
    return replace(grid, rows=grid.rows[:HEADER_ROWS])


def _sheet_of(head: Grid, place: str, named: str | None, mapping: NameMap) -> str:
    """Headers can suit several sheets. Then its sheet's name decides, or its argument's."""
    matches = {sheet: _match(sheet, head, mapping) for sheet in (*FLEET_SHEETS, *_SHEETS)}
    likely = [named] if named and matches[named].fits else []
    here = matches[place]
    rivals = (other for other in matches.values() if other.fits and other.score > here.score)
    # One required column proves little: any table with a part number would do for PN.
    if here.fits and here.required > 1 and all(o.vagueness >= here.vagueness for o in rivals):
        likely.append(place)
    best = max(likely or [named or place, place, *matches], key=lambda sheet: matches[sheet].score)
    return best if matches[best].score > 0 else named or place


def _match(name: str, head: Grid, mapping: NameMap) -> _Match:
    if name == SETTINGS_SHEET:  # its names run down a column
        columns = zip_longest(*head.rows)
        return _Match(max((len(_LABELS & {*map(fold, c)}) for c in columns), default=0), 1)
    if name == MAPPING_SHEET:
        return _Match(len(MAPPING_HEADERS) * _is_mapping(head), len(MAPPING_HEADERS))
    sheet = _SHEETS[name]
    header = find_header(sheet, head, mapping.columns_of(sheet))
    named = sorted(header.named.values() if header else (), reverse=True)
    ranks = {column.key: column.rank for column in named}  # the best of each
    if sheet is CONSUMPTION and header and "date" not in ranks and _has_months(head, header.bottom):
        ranks |= {"date": 0, "quantity": 0}
    found, required = len(ranks), [field.key for field in sheet.fields if field.required]
    for key in required:
        if ranks.keys() & STAND_INS.get((name, key), ()):
            ranks.setdefault(key, math.inf)
    vagueness = max((ranks.get(key, 0) for key in required), default=0)
    return _Match(found, len(required), len({*required} - {*ranks}), vagueness)


def _has_months(head: Grid, row: int) -> bool:
    try:
        return bool(month_columns(head, row))
    except InputError:  # one is there twice, which is for the reader to say
        return True


def _is_mapping(grid: Grid) -> bool:
    wanted = {*map(fold, MAPPING_HEADERS)}
    return any(wanted <= {*map(fold, row)} for row in grid.rows[:HEADER_ROWS])


def left_out(book: xw.Book, given: Collection[str]) -> list[str]:
    """The input sheets that were not given, and from which the buttons would read something."""
    if not (wanted := [sheet for sheet in FLEET_SHEETS if sheet not in given]):
        return []
    names = book.sheet_names
    mapping = mapping_in(book, names)
    found = {MAPPING_SHEET} if mapping.means else set()
    for name in names:
        if (sheet := mapping.sheet(name)) in wanted and sheet and sheet != MAPPING_SHEET:
            used = book.sheets[name].used_range
            height, width = used.shape
            head = cells_of(used.resize(min(height, HEADER_ROWS), min(width, MOST_COLUMNS)))
            if _holds_input(sheet, head, mapping):
                found.add(sheet)
    return [sheet for sheet in wanted if sheet in found]


def _holds_input(sheet: str, head: Grid, mapping: NameMap) -> bool:
    """The template has every sheet, and most stay empty."""
    try:
        if sheet == SETTINGS_SHEET:
            return bool(read_given(head, []))
        return len(find_table(_SHEETS[sheet], head, [], mapping)) > 0
    except NotRecognised as error:  # it may be the planner's own, under one of our newer names
        return isinstance(error, Unexplained) or not _SHEETS[sheet].added
    except InputError:
        return True
