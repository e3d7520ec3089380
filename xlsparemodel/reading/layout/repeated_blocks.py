"""Rows that were pasted twice. Equal lines can all be real, but a run of them in order is not."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import gcd
from typing import Any

import numpy as np

from xlsparemodel.common.findings import Finding
from xlsparemodel.reading.table import Table

# Nothing on these tells a line from its copy. Elsewhere a serial number or a name does.
_LEDGERS = ("Removals", "Consumption", "Orders", "Repairs", "Site stock")
_DAYS = ("date", "due", "sent")
FEWEST = 3  # different rows and days in a block. A kit is issued twice, but on one day
FEWEST_SORTED = 10  # different rows, on a sheet that has every one of them twice

_ONCE = "Rows repeat earlier ones, as if pasted twice, so they count once. Delete them."
_BOTH = "Rows repeat earlier ones, but may be real, so all count. If pasted twice, delete them."

Line = tuple[Any, ...]


def drop_repeats(table: Table) -> None:
    if table.sheet.name not in _LEDGERS:
        return
    lines = _lines(table, list(table.columns))
    if len(set(lines)) == len(lines):
        return
    keep = np.ones(len(table), bool)
    doubtful = False
    for first, copy in _blocks(table, lines):
        if _may_be_real(table, lines, first, copy):
            doubtful = True
            _report(table, copy, _BOTH, f"as from row {table.row[first[0]]}")
        else:
            keep[copy] = False
            _report(table, copy, _ONCE, f"as from row {table.row[first[0]]}")
    if keep.all() and not doubtful:
        if copies := _sorted_copies(table):
            keep[copies] = False
            _report(table, copies, _ONCE, "every row is there more than once")
        elif table.sheet.name == "Orders" and (copies := _equal_lines(table)):
            _report(table, copies, _BOTH, "equal to an earlier line")
    if not keep.all():
        table.keep(keep)


def drop_overlap(earlier: Table, table: Table) -> None:
    """Exports for periods that overlap share rows, in whatever order."""
    keys = [key for key in table.columns if key in earlier.columns]
    left, copies = Counter(_lines(earlier, keys)), []
    for i, line in enumerate(_lines(table, keys)):
        if left[line]:
            left[line] -= 1
            copies.append(i)
    if copies and table.sheet.name in _LEDGERS:
        _report(table, copies, _ONCE, f"also on {earlier.grid.name}")
        table.keep(~np.isin(np.arange(len(table)), copies))


def _lines(table: Table, keys: list[str]) -> list[Line]:
    return list(zip(*(table.values[key] for key in keys), strict=True))


def _whole_row(table: Table, i: int) -> Line:
    """With the columns that are not used, where a document's number may tell two lines apart."""
    cells = table.grid.rows[table.row[i] - table.grid.first_row]
    used = (table.values[key][i] for key in table.columns)
    return (*used, *(cell for cell in cells if cell not in (None, "")))


def _blocks(table: Table, lines: list[Line]) -> Iterator[tuple[range, range]]:
    """Each run of rows, and a later one that equals it row for row."""
    days = next((table.values[key] for key in _DAYS if key in table.columns), lines)
    first: dict[Line, int] = {}
    latest: dict[Line, int] = {}
    i = 0
    while i < len(lines):
        start = first.setdefault(line := lines[i], i)
        length = 0
        if start < i:
            length, start = max((_run(lines, own, i), own) for own in {start, latest[line]})
            whole = start == 0 and len(lines) % length == 0 and _is_tiled(lines, length)
            differing = len(set(lines[i : i + length] if whole else days[i : i + length]))
            if differing >= (2 if whole else FEWEST):
                yield range(start, start + length), range(i, i + length)
            elif length < 2 * FEWEST:
                length = 0  # a longer block may begin inside this one
        latest[line] = i
        i += max(length, 1)


def _is_tiled(lines: list[Line], length: int) -> bool:
    return length > 1 and all(line == lines[i % length] for i, line in enumerate(lines))


def _run(lines: list[Line], start: int, copy: int) -> int:
    most = min(copy - start, len(lines) - copy)
    return next((n for n in range(most) if lines[start + n] != lines[copy + n]), most)


def _may_be_real(table: Table, lines: list[Line], first: range, copy: range) -> bool:
    """If another column differs, or if just one part among others has all its lines twice."""
    pairs = zip(first, copy, strict=True)
    if any(_whole_row(table, one) != _whole_row(table, other) for one, other in pairs):
        return True
    parts = table.values["part"]
    if len({parts[i] for i in copy}) > 1:
        return False
    own = [line for line, part in zip(lines, parts, strict=True) if part == parts[copy[0]]]
    return len(own) < len(lines) and set(own) == {lines[i] for i in copy}


def _sorted_copies(table: Table) -> list[int]:
    """The surplus rows of a sheet that was pasted twice and then sorted."""
    counts = Counter(_lines(table, list(table.columns)))
    if len(counts) < FEWEST_SORTED or 1 in counts.values():
        return []
    rows: dict[Line, list[int]] = {}
    for i in range(len(table)):
        rows.setdefault(_whole_row(table, i), []).append(i)
    times = gcd(*map(len, rows.values()))
    return sorted(i for own in rows.values() for i in own[len(own) // times :])


def _equal_lines(table: Table) -> list[int]:
    first: dict[Line, int] = {}
    return [i for i in range(len(table)) if first.setdefault(_whole_row(table, i), i) != i]


def _report(table: Table, copies: Sequence[int], message: str, why: str) -> None:
    name, top, bottom = table.grid.name, int(table.row[copies[0]]), int(table.row[copies[-1]])
    rows = f"{len(copies):,} rows from {top} to {bottom}" if len(copies) > 1 else f"row {top}"
    if table.has_room("warning", message):
        finding = Finding("warning", name, top, message, detail=f"{name}, {rows}: {why}")
        table.findings.append(finding.as_slip())
