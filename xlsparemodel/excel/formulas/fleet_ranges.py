"""Which input sheet each range of SPARE_FLEET holds, and which of the workbook's it leaves out."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import xlwings as xw

from xlsparemodel.common.findings import InputError, NotRecognised
from xlsparemodel.excel.functions import FLEET_SHEETS
from xlsparemodel.excel.live.read import HEADER_ROWS, input_heads
from xlsparemodel.files.grid import Grid
from xlsparemodel.fleet.settings import SETTINGS
from xlsparemodel.reading.cells import fold, is_blank
from xlsparemodel.reading.layout.header_rows import find_header
from xlsparemodel.reading.layout.headers import find_table
from xlsparemodel.reading.layout.month_columns import month_columns
from xlsparemodel.reading.layout.sheet_choice import choose_sheets, sheet_by_headers
from xlsparemodel.reading.layout.sheet_names import hints_at
from xlsparemodel.reading.layout.unused_columns import Unexplained
from xlsparemodel.reading.ledger_names import STAND_INS
from xlsparemodel.reading.mapping import NameMap, read_mapping
from xlsparemodel.reading.schema import (
    CONSUMPTION,
    MAPPING_HEADERS,
    MAPPING_SHEET,
    SETTINGS_SHEET,
    SHEETS,
)
from xlsparemodel.reading.sheets.settings_sheet import read_given

_SHEETS = {sheet.name: sheet for sheet in SHEETS}
_LABELS = {"setting", *(fold(text) for s in SETTINGS for text in (s.name, s.label))}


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


def identify(ranges: Sequence[Grid]) -> dict[str, list[Grid]]:
    """By input sheet, each named so that the reader takes it for that. `ranges` has every place."""
    filled = {
        place: grid
        for place, grid in zip(FLEET_SHEETS, ranges, strict=True)
        if not all(is_blank(value) for row in grid.rows for value in row)
    }
    mappings = (grid for grid in filled.values() if _is_mapping(grid))
    mapping = read_mapping(replace(grid, name=MAPPING_SHEET) for grid in mappings)
    on_sheet = Counter(grid.name for grid in filled.values())
    places = defaultdict(list)
    for place, grid in filled.items():
        # A sheet's name says nothing of several tables side by side.
        named = _named(grid, mapping) if on_sheet[grid.name] == 1 else None
        sheet = place if named == place else _sheet_of(_head(grid), place, named, mapping)
        places[sheet].append(place)
    found = {}
    for sheet in (sheet for sheet in FLEET_SHEETS if sheet in places):
        found[sheet] = grids = [filled[place] for place in places[sheet]]
        if _are_read_as(sheet, grids, mapping):
            continue
        if len(grids) > 1:
            numbers = " and ".join(str(FLEET_SHEETS.index(place) + 1) for place in places[sheet])
            raise InputError(
                f"Ranges {numbers} are each taken for {sheet}. Give each table once, with its "
                "header row."
            )
        found[sheet] = [replace(grids[0], name=sheet)]
    return found


def _named(grid: Grid, mapping: NameMap) -> str | None:
    if sheet := mapping.sheet(grid.name):
        return sheet
    sheet = sheet_by_headers(grid, mapping)
    return sheet if sheet and hints_at(grid.name, sheet) else None


def _are_read_as(sheet: str, grids: list[Grid], mapping: NameMap) -> bool:
    """Under their own sheets' names. Several are, where one sheet continues another."""
    names = {grid.name for grid in grids if grid.name}
    return len(names) == len(grids) == len(choose_sheets(grids, mapping, []).get(sheet, ()))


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


def left_out(book: xw.Book, given: Mapping[str, list[Grid]]) -> list[str]:
    """The input sheets that were not given, and from which the buttons would read something.

    One that goes by another name has that in brackets.
    """
    heads, mapping = input_heads(book)
    try:
        chosen = choose_sheets(heads, mapping, [])
    except InputError:  # two sheets could be one, and a formula may choose between them
        chosen = {s: [head] for head in heads for s in choose_sheets([head], mapping, [])}
    lacking = []
    for sheet in FLEET_SHEETS:
        there, ours = chosen.get(sheet, []), [grid.name for grid in given.get(sheet, ())]
        for head in there if len(there) > len(ours) else ():
            if head.name not in ours and _holds_input(sheet, head, mapping):
                lacking.append(sheet + f" [{head.name}]" * (head.name != sheet))
    return lacking


def _holds_input(sheet: str, head: Grid, mapping: NameMap) -> bool:
    """The template has every sheet, and most stay empty."""
    if sheet == MAPPING_SHEET:
        return bool(mapping.means)
    try:
        if sheet == SETTINGS_SHEET:
            return bool(read_given(head, []))
        return len(find_table(_SHEETS[sheet], head, [], mapping)) > 0
    except NotRecognised as error:  # it may be the planner's own, under one of our newer names
        return isinstance(error, Unexplained) or not _SHEETS[sheet].added
    except InputError:
        return True
