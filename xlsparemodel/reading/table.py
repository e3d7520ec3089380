"""A sheet's rows of data, column by column, with the cell that each value came from."""

import dataclasses
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from typing import Any

from xlsparemodel.common.findings import Finding, InputError, Severity
from xlsparemodel.files.grid import Grid, column_letters
from xlsparemodel.fleet.records import Flags, Floats, Ints, Texts
from xlsparemodel.reading.cells import shown
from xlsparemodel.reading.mapping import NameMap
from xlsparemodel.reading.schema import Field, Sheet

MOST_LISTED = 10_000  # findings with one message on one sheet; further ones are only counted


@dataclasses.dataclass
class Table:
    """The rows of data on one sheet, column by column, and the findings made on them."""

    sheet: Sheet
    grid: Grid
    columns: dict[str, int]  # field key -> position in the grid
    values: dict[str, list[Any]]  # field key -> raw cells; all blank for an absent column
    row: Ints  # each row's number on the sheet
    findings: list[Finding]
    mapping: NameMap = dataclasses.field(default_factory=NameMap)
    factors: dict[str, float] = dataclasses.field(default_factory=dict)  # from a stated unit
    part: Texts | None = None  # each row's part, once known, for its findings
    workbook: Sequence["Table"] = ()  # all the tables read with this one
    titles: dict[str, str] = dataclasses.field(default_factory=dict)  # the planner's, by field key
    scales: dict[str, Floats] = dataclasses.field(default_factory=dict)  # from each line's unit
    spread: Ints | None = None  # each row's column, where the months stand side by side
    _reported: Counter[tuple[Severity, str]] = dataclasses.field(default_factory=Counter)

    def __len__(self) -> int:
        return len(self.row)

    def keep(self, rows: Flags) -> None:
        self.row = self.row[rows]
        self.values = {key: list(compress(cells, rows)) for key, cells in self.values.items()}
        self.scales = {key: factors[rows] for key, factors in self.scales.items()}
        self.part = None if self.part is None else self.part[rows]
        self.spread = None if self.spread is None else self.spread[rows]

    def scale(self, key: str, factors: Floats) -> None:
        self.scales[key] = self.scales.get(key, 1) * factors

    def field(self, key: str) -> Field:
        return next(field for field in self.sheet.columns if field.key == key)

    def texts(self, key: str) -> Iterator[str]:
        """The distinct text cells of a column."""
        distinct = dict.fromkeys(self.values[key] if key in self.columns else ())
        return (value for value in distinct if isinstance(value, str))

    def alike(self, key: str, kinds: tuple[str, ...]) -> list[list[str]]:
        """Where to look for a convention: in the column, then in the sheet's others of its kind."""
        return [[key], [f.key for f in self.sheet.columns if f.kind in kinds and f.key != key]]

    def cell(self, key: str, index: int) -> str | None:
        if key not in self.columns:
            return None
        if self.spread is not None and key in ("date", "quantity"):
            return self.grid.cell(self.row[index] - self.grid.first_row, int(self.spread[index]))
        return f"{self.letters(key)}{self.row[index]}"

    def letters(self, key: str) -> str:
        return column_letters(self.grid.first_column + self.columns[key])

    def place(self, key: str, index: int) -> str:
        cell = self.cell(key, index)
        return f"{self.grid.name}!{cell}" if cell else f"{self.grid.name}, row {self.row[index]}"

    def error(self, key: str, index: int, problem: str) -> InputError:
        """`problem` continues a sentence that starts with the cell's value."""
        header, value = self.field(key).header, shown(self.values[key][index])
        return InputError(f"{self.place(key, index)} ({header}): {value} {problem}.")

    def report(
        self,
        severity: Severity,
        key: str,
        indices: Iterable[Any],
        message: str,
        detail: str | None = None,
    ) -> None:
        """One finding a row. Without a `detail`, it shows the cell's value."""
        for i in indices:
            if not self.has_room(severity, message):
                continue
            part = None if self.part is None else self.part[i] or None
            about = detail or f"Found {shown(self.values[key][i])}"
            row, cell = int(self.row[i]), self.cell(key, i)
            self.findings.append(Finding(severity, self.grid.name, row, message, cell, part, about))

    def has_room(self, severity: Severity, message: str) -> bool:
        """Counts a finding, and says whether to list it."""
        self._reported[severity, message] += 1
        return self._reported[severity, message] <= MOST_LISTED

    def unlisted(self) -> Iterator[Finding]:
        for (severity, message), count in self._reported.items():
            if (more := count - MOST_LISTED) > 0:
                text = f"{message} Of {count:,} such rows, only {MOST_LISTED:,} are listed."
                yield Finding(severity, self.grid.name, None, text, count=more)
