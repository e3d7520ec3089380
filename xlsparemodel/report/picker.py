"""A tab with a part picker. Excel's own formulas look the part up on a hidden sheet."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from xlsparemodel.files.grid import column_letters
from xlsparemodel.fleet.records import Ints
from xlsparemodel.report.page import Column, Formula, Link, Row, Table

PICKED, FIRST_ROW = "$A$5", 8  # where the layout puts the first cell of a page's first two tables
MOST_AIRLINES = 10
PICK_HINT = ". Pick another part in the yellow cell. If this line does not follow, press F9."
NONE = "–"


class Named(Protocol):
    @property
    def name(self) -> str: ...


Choice = TypeVar("Choice", bound=Named)


class Lookup(Generic[Choice]):
    """The hidden table. Each call adds columns to it, and gives the formulas that read them."""

    def __init__(self, sheet: str, parts: list[Choice]) -> None:
        self.sheet, self.parts, self.last = sheet, parts, FIRST_ROW + len(parts) - 1
        self.columns = [Column("part", "Part")]
        self.lines: list[list[Any]] = [[part.name] for part in parts]

    @property
    def choices(self) -> Link:
        return Link("", self.sheet, f"$A${FIRST_ROW}:$A${self.last}")

    @property
    def pick(self) -> Column:
        width = max(16, *(len(part.name) + 2 for part in self.parts))
        return Column("part", "Pick a part", width=width, typed_in=True)

    @property
    def showing(self) -> Formula:
        first = self.formula(0)
        text = f'"Showing "&{first.text}&"{PICK_HINT}"'
        return Formula(text, self.sheet, f"Showing {first.value}{PICK_HINT}")

    @property
    def hidden(self) -> Table:
        keys = [column.key for column in self.columns]
        return Table(None, self.columns, [dict(zip(keys, own, strict=True)) for own in self.lines])

    def picked_on(self, tab: str) -> Formula:
        """Its place in the list. MATCH would take * for any text, and a for A."""
        names = self.choices.cell
        place = f"EXACT({names},{{sheet}}!{PICKED})*(ROW({names})-{FIRST_ROW - 1})"
        return Formula(f"MAX(1,SUMPRODUCT({place}))", tab, 1)

    def cells(
        self, columns: Sequence[Column], of: Callable[[Choice], Sequence[Any]]
    ) -> list[Formula]:
        first = len(self.columns)
        self.columns += [Column(str(first + i), c.title, c.kind) for i, c in enumerate(columns)]
        for part, line in zip(self.parts, self.lines, strict=True):
            values = zip(columns, of(part), strict=True)
            line += [(c.blank or NONE) if value in (None, "") else value for c, value in values]
        return [self.formula(column) for column in range(first, len(self.columns))]

    def sentence(self, title: str, of: Callable[[Choice], str]) -> Formula:
        (cell,) = self.cells([Column("", title)], lambda part: [of(part)])
        return replace(cell, longest=max((line[-1] for line in self.lines), key=len))

    def curve(self, title: str, count: int, of: Callable[[Choice], Any]) -> list[Formula]:
        """One cell a part, as one for each point would be most of all that is sent to Excel.

        The points are whole thousandths of one width, which read the same in every language.
        """
        values = np.zeros((len(self.parts), count))
        for place, part in enumerate(self.parts):
            if (curve := of(part)) is not None:
                values[place] = curve[:count]
        points = np.rint(values * 1000).astype(np.int64)
        width = max(len(str(points.min())), len(str(points.max())))
        texts = dict(zip((part.name for part in self.parts), _padded(points, width), strict=True))
        (cell,) = self.cells([Column("", title)], lambda part: [texts[part.name]])
        return [
            Formula(
                f"VALUE(MID({cell.text},{step * (width + 1) + 1},{width}))/1000", self.sheet, value
            )
            for step, value in enumerate((points[0] / 1000).tolist())
        ]

    def table(
        self, title: str, columns: list[Column], count: int, rows: dict[str, list[Row]]
    ) -> Table:
        def line(place: int, part: Choice) -> list[Any]:
            own = rows.get(part.name, [])[place : place + 1] or [{}]
            return [own[0].get(column.key) for column in columns]

        keys = [column.key for column in columns]
        found = [self.cells(columns, partial(line, place)) for place in range(count)]
        return Table(None, columns, [dict(zip(keys, own, strict=True)) for own in found], title)

    def formula(self, column: int) -> Formula:
        letter = column_letters(column + 1)
        cells = f"{{sheet}}!${letter}${FIRST_ROW}:${letter}${self.last}"
        return Formula(f"INDEX({cells},{{sheet}}!{PICKED})", self.sheet, self.lines[0][column])


def _padded(points: Ints, width: int) -> list[str]:
    """Each row as one text, such as "0012 -003". Python's own formatting takes far longer."""
    letters, rest = np.full((*points.shape, width + 1), ord(" "), np.uint8), abs(points)
    for place in reversed(range(width)):
        tens = rest // 10
        letters[..., place], rest = ord("0") + rest - 10 * tens, tens
    letters[points < 0, 0] = ord("-")
    return [row.tobytes()[:-1].decode() for row in letters]
