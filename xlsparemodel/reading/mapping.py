"""The Mapping sheet: what the planner's own names for sheets, columns and words mean."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from xlsparemodel.common.findings import InputError
from xlsparemodel.files.grid import Grid
from xlsparemodel.reading.aliases import input_sheet
from xlsparemodel.reading.cells import Unreadable, fold, parse_text, shown
from xlsparemodel.reading.ledger_words import MEANINGS
from xlsparemodel.reading.schema import (
    MAPPING_HEADERS,
    MAPPING_SHEET,
    REMOVALS,
    SETTINGS_SHEET,
    SHEETS,
    UNITS,
    Sheet,
)

SHEET, AIRLINE, STATUS, TYPE = "Sheet", "Airline", "Status", "Maintenance type"
COLUMN = "Column of {}"
NOT_USED = "Not used"  # what a column means that changes nothing
# By what a row maps, the meanings that it may be given. Airlines are those of the workbook.
CHOICES = {
    SHEET: (*(sheet.name for sheet in SHEETS), SETTINGS_SHEET),
    **{
        COLUMN.format(sheet.name): (*(f.header for f in sheet.columns), NOT_USED)
        for sheet in SHEETS
    },
    STATUS: next(field.choices for field in UNITS.fields if field.key == "status"),
    TYPE: next(field.choices for field in REMOVALS.fields if field.key == "type"),
    AIRLINE: (),
    **MEANINGS,
}


@dataclass(frozen=True)
class NameMap:
    means: dict[tuple[str, str], str] = field(default_factory=dict)  # by what, and folded name
    cells: dict[tuple[str, str], str] = field(default_factory=dict)  # also where Means is blank
    typed: dict[tuple[str, str], str] = field(default_factory=dict)  # each name as it stands

    def of(self, what: str) -> dict[str, str]:
        return {name: meaning for (kind, name), meaning in self.means.items() if kind == what}

    def sheet(self, name: str) -> str | None:
        """The input sheet that this is. A file's name may differ from month to month in digits."""
        mapped = self.of(SHEET)
        alike = {means for own, means in mapped.items() if _undated(own) == _undated(fold(name))}
        return (
            mapped.get(fold(name))
            or input_sheet(name)
            or (alike.pop() if len(alike) == 1 else None)
        )

    def columns_of(self, sheet: Sheet) -> dict[str, str]:
        keys = {field.header: field.key for field in sheet.columns}
        mapped = self.of(COLUMN.format(sheet.name))
        return {name: keys[means] for name, means in mapped.items() if means != NOT_USED}

    def is_unused(self, sheet: Sheet, title: str) -> bool:
        return self.means.get((COLUMN.format(sheet.name), fold(title))) == NOT_USED

    def words(self, what: str, known: Mapping[str, int]) -> dict[str, int]:
        return {**known, **{name: known[fold(means)] for name, means in self.of(what).items()}}


def _undated(name: str) -> str:
    """Sheet1 is not Sheet2, but export20260131 is export20260228."""
    return re.sub(r"\d{4,}", "0", name)


def read_mapping(grids: Iterable[Grid]) -> NameMap:
    """A sheet called Mapping without our headers is the planner's own, and is not read."""
    found = NameMap()
    for grid in (grid for grid in grids if input_sheet(grid.name) == MAPPING_SHEET):
        columns: list[int] = []
        for i, row in enumerate(grid.rows):
            if columns:
                _add(found, grid, i, columns)
            elif {*map(fold, MAPPING_HEADERS)} <= {*map(fold, row)}:
                columns = [[*map(fold, row)].index(fold(header)) for header in MAPPING_HEADERS]
    return found


def _add(found: NameMap, grid: Grid, row: int, columns: list[int]) -> None:
    def refuse(column: int, problem: object) -> InputError:
        value = shown(grid.at(row, columns[column]))
        return InputError(f"{grid.name}!{grid.cell(row, columns[column])}: {value} {problem}.")

    def text(column: int, choices: Iterable[str] = ()) -> str | None:
        try:
            typed = parse_text(grid.at(row, columns[column]))
        except Unreadable as problem:
            raise refuse(column, problem) from None
        known = {fold(choice): choice for choice in choices}
        if typed and known and fold(typed) not in known:
            raise refuse(column, f"is not known. Choose one of: {', '.join(known.values())}")
        return known.get(fold(typed), typed)

    if (name := text(1)) is None:
        return
    if (what := text(0, CHOICES)) is None:
        raise refuse(0, "does not say what is mapped. Fill it in, or delete the row")
    key, means = (what, fold(name)), text(2, CHOICES[what])
    if means and found.means.setdefault(key, means) != means:
        raise refuse(2, f"contradicts {found.cells[key]}. Keep one row for this name")
    found.typed[key] = name
    found.cells[key] = f"{grid.name}!{grid.cell(row, columns[2])}"
