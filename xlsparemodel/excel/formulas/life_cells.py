"""Rows or columns of life data, lined up and checked. Messages name the cell."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from xlsparemodel.common.findings import InputError
from xlsparemodel.excel.formulas.cell_calls import grid_of
from xlsparemodel.files.grid import Grid
from xlsparemodel.life import Lives
from xlsparemodel.reading import cells as read
from xlsparemodel.reading.aliases import TYPES, UNSCHEDULED, choice_of
from xlsparemodel.reading.values.number_columns import mark_by_size, slip

Parser = Callable[[Any, str | None], Any]

# Long words are also what people call the column.
WORDS = {"failed": True, "failure": True, "suspended": False, "suspension": False}
WORDS |= {"censored": False}
LETTERS = {"f": True, "s": False}
PLAIN = dict.fromkeys(("1", "true", "yes", "y"), True)
PLAIN |= dict.fromkeys(("0", "false", "no", "n"), False)
FLAGS = WORDS | LETTERS | PLAIN
CURES = {
    "hours": "Type the hours, or clear the whole row",
    "failed": "Type 1 for a failure or 0 for a unit that has not failed",
    "counts": "Type 1 for a single unit",
    "entry": "Type 0 for a unit watched from new",
}


@dataclass(frozen=True)
class Line:
    """One row or column, without its trailing blanks."""

    name: str
    cells: list[Any]
    grid: Grid | None  # None where the values lie on no sheet
    across: bool
    top: int = 0  # cells before the data

    def __len__(self) -> int:
        return len(self.cells) - self.top

    @property
    def data(self) -> list[Any]:
        return self.cells[self.top :]

    def place(self, index: int) -> str:
        """Where data[index] is."""
        index += self.top
        if self.grid is None:
            return f"value {index + 1:,}"
        return f"{self.grid.name}!{self.grid.cell(*((0, index) if self.across else (index, 0)))}"

    def refuse(self, index: int, why: object) -> InputError:
        value = read.shown(self.data[index])
        return InputError(f"{self.name}, {self.place(index)}: {value} {why}.")

    def parsed(self, parse: Parser) -> list[Any]:
        """None for a blank. Text such as 1,5 shows how to read the others' 1,234."""
        decimal, values = self._decimal(), []
        for index, cell in enumerate(self.data):
            try:
                value = None if read.is_blank(cell) else parse(cell, decimal)
            except read.Unreadable as reason:
                raise self.refuse(index, reason) from None
            if value is not None and value < 0:
                raise self.refuse(index, "is negative. Type 0 or more")
            values.append(value)
        return values

    def _decimal(self) -> str | None:
        texts = list(dict.fromkeys(cell for cell in self.data if isinstance(cell, str)))
        proofs = {text: mark for text in texts if (mark := read.decimal_mark(text))}
        if not proofs and self.name != "counts":
            return mark_by_size(self.data)
        if len(set(proofs.values())) != 1:
            return None
        text, mark = next(iter(proofs.items()))
        if problem := slip([cell.strip() for cell in texts], mark, len(proofs)):
            raise self.refuse(self.data.index(text), problem)
        return mark


def line_of(name: str, given: Any) -> Line:
    grid = grid_of(name, given)
    across = len(grid.rows) == 1
    if not across and not all(read.is_blank(cell) for row in grid.rows for cell in row[1:]):
        raise InputError(f"{name}: this range is a block. Give one row or one column.")
    cells = list(grid.rows[0]) if across else [row[0] if row else None for row in grid.rows]
    while cells and read.is_blank(cells[-1]):
        cells.pop()
    top = 0
    for index, cell in enumerate(cells):
        if not read.is_blank(cell):
            if not _is_label(cell) or (name == "failed" and _is_flag(cell, cells[index + 1 :])):
                break
            top = index + 1
    return Line(name, cells, grid if grid is given else None, across, top)


def _is_label(cell: Any) -> bool:
    """Words, as in a header. A mistyped number, an error or "n/a" is bad data instead."""
    if not isinstance(cell, str) or read.is_placeholder(cell):
        return False
    try:
        read.refuse_error(cell)
    except read.Unreadable:
        return False
    text = read.fold(cell)
    return text[:2].isalpha()


def _is_flag(cell: Any, later: list[Any]) -> bool:
    word = read.fold(cell)
    if word in WORDS and later:
        return any(isinstance(other, str) and read.fold(other) in WORDS for other in later)
    return word in FLAGS or (word in TYPES and not any(other == 1 for other in later))


def _flag(cell: Any, decimal: str | None) -> bool:
    flag = FLAGS.get((text := read.parse_text(cell) or "").casefold())
    if flag is None and (kind := choice_of(text, TYPES)) is not None:
        flag = kind == UNSCHEDULED
    if flag is None:
        raise read.Unreadable(
            "does not say whether the unit failed. Type 1 or 0, TRUE or FALSE, F or S, yes or "
            "no, or Unscheduled or Scheduled"
        )
    return flag


def _lined_up(lines: list[Line]) -> list[Line]:
    """Each range may have a header or not, and a header's neighbour may be blank."""
    model = max(lines, key=lambda line: line.top)
    for index, line in enumerate(lines):
        heading = line.cells[line.top : model.top]
        if len(line.cells) == len(model.cells) and all(
            read.is_blank(cell) or (isinstance(cell, str) and read.fold(cell) in WORDS)
            for cell in heading
        ):
            lines[index] = replace(line, top=model.top)

    def extent(line: Line) -> str:
        where = f" (to {line.place(len(line) - 1)})" if line.grid and len(line) else ""
        return f"{line.name} has {len(line):,}{where}"

    for line in lines[1:]:
        if len(line) != len(lines[0]):
            raise InputError(
                f"The ranges are of unequal length: without headers and last blanks, "
                f"{extent(lines[0])} and {extent(line)}. Give each the same number of values."
            )
    return lines


def _refuse_opposite(failed: Line) -> None:
    """Under "Suspended", a 1 means the opposite of what it means under "Failed"."""
    title = read.fold(failed.cells[failed.top - 1]) if failed.top else ""
    opposite = "fail" not in title and any(word in title for word in ("suspen", "censor", "surviv"))
    if opposite and any(read.fold(read.parse_text(cell)) in PLAIN for cell in failed.data):
        raise InputError(
            f"failed, {failed.place(-1)}: this header suggests that 1 or yes marks a unit that has "
            "not failed, but it would be read as a failure. Use F and S, or head the column Failed."
        )


def lives_of(hours: Any, failed: Any, counts: Any, entry: Any) -> tuple[Lives, list[str]]:
    """The lives, and the text that was passed over as headers."""
    lines = [line_of("hours", hours)]
    if not len(lines[0]):
        raise InputError("hours: this range holds no numbers. Give a row or column of lives.")
    for name, given in (("failed", failed), ("counts", counts), ("entry", entry)):
        line = line_of(name, given)
        # An empty range is a mistake, not a way to say that every unit failed.
        if line.cells or line.grid or sum(map(len, grid_of(name, given).rows)) > 1:
            lines.append(line)
    named = {line.name: line for line in _lined_up(lines)}
    parsers: dict[str, Parser] = {"failed": _flag, "counts": read.parse_whole}
    values = {
        name: line.parsed(parsers.get(name, read.parse_hours)) for name, line in named.items()
    }
    if "failed" in named:
        _refuse_opposite(named["failed"])
    columns: dict[str, list[Any]] = {name: [] for name in named}
    for index in range(len(lines[0])):
        blank = [name for name in named if values[name][index] is None]
        if len(blank) == len(named):
            continue
        if blank:
            raise InputError(
                f"{blank[0]}, {named[blank[0]].place(index)}: this cell is blank, but the rest of "
                f"its row is not. {CURES[blank[0]]}."
            )
        if "entry" in named and values["entry"][index] > (age := values["hours"][index]):
            why = f"is later than the unit's {age:g} hours. Give its age when records began"
            raise named["entry"].refuse(index, why)
        for name in named:
            columns[name].append(values[name][index])
    lives = Lives(
        columns["hours"], columns.get("failed", 1), columns.get("entry"), columns.get("counts")
    )
    headers = [cell for line in named.values() for cell in line.cells[: line.top]]
    return lives, [read.shown(cell) for cell in headers if not read.is_blank(cell)]
