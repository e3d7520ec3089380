"""Where a sheet's header is, one row or two, and which column each of its cells names."""

from collections.abc import Mapping
from itertools import islice
from typing import Any, NamedTuple

from xlsparemodel.files.grid import Grid
from xlsparemodel.files.limits import TITLE_ROWS
from xlsparemodel.reading.aliases import header_ranks
from xlsparemodel.reading.cells import fold, is_empty, tidy
from xlsparemodel.reading.layout.skipped_rows import is_rule
from xlsparemodel.reading.schema import Sheet
from xlsparemodel.reading.values.header_units import factor, is_sign, is_unit, split_unit

LONGEST = 200  # characters of a title
MAPPED = -1  # the rank of a header that the Mapping sheet names


class Named(NamedTuple):
    key: str
    rank: float  # the lowest is the best
    factor: float = 1.0  # from the stated unit to the field's


class Header(NamedTuple):
    top: int
    bottom: int
    titles: list[str]  # by column; a title of two rows is joined
    named: dict[int, Named]

    @property
    def fields(self) -> int:
        return len({named.key for named in self.named.values()})


def find_header(sheet: Sheet, grid: Grid, mapped: Mapping[str, str]) -> Header | None:
    """The first rows that name the most columns. None for an empty sheet.

    `mapped` gives a field's key by folded title.
    """
    filled = (i for i, row in enumerate(grid.rows) if not all(map(is_empty, row)))
    rows = [i for i in islice(filled, TITLE_ROWS) if not is_rule(grid.rows[i])]

    def header(*at: int) -> Header:
        labels = _labels(grid, at)
        named = {c: n for c, own in enumerate(labels) if (n := _name(sheet, own, mapped))}
        return Header(at[0], at[-1], [" ".join(own) for own in labels], named)

    singles, required = [], {field.key for field in sheet.fields if field.required or field.valued}
    for row in rows:
        singles.append(one := header(row))
        if one.fields > 3 and required <= {named.key for named in one.named.values()}:
            break
    # With no name known, the header is the first row with the most texts.
    best = max(singles, key=lambda one: (one.fields, sum(map(bool, one.titles))), default=None)
    if best is None:
        return None
    best = next(one for one in singles if one.fields == best.fields) if best.fields else best
    at = rows.index(best.top)
    for other in rows[at + 1 : at + 2] + rows[max(at - 1, 0) : at]:
        both = header(*sorted((best.top, other)))
        cells = [cell for cell in grid.rows[other] if not is_empty(cell)]
        units = [cell for cell in cells if is_unit(cell) and (fold(cell) or is_sign(cell))]
        if other > best.top:
            only_titles = all(isinstance(c, str) and not c[:1].isdigit() for c in cells)
            joins = only_titles and (2 * len(units) > len(cells) or both.fields > best.fields)
            joins |= bool(units) and all(map(is_unit, cells))
        else:
            joins = other == best.top - 1 and bool(units or both.fields > best.fields)
            joins &= all(isinstance(cell, str) for cell in cells) and not _is_title(cells, units)
        if joins:
            return both
    return best


def _is_title(cells: list[Any], units: list[Any]) -> bool:
    """A report's own line, such as "Unit: | FH", says nothing of the columns below it."""
    return bool(units) and any(cell.strip().endswith(":") for cell in cells)


def _labels(grid: Grid, rows: tuple[int, ...]) -> list[list[str]]:
    """Each column's texts, from the top down. An upper one spans the blanks on its right."""
    width = max(len(grid.rows[row]) for row in rows)
    lines = [[grid.at(row, column) for column in range(width)] for row in rows]
    for area in grid.merged:
        if area.top < rows[0] <= area.bottom <= rows[-1] and area.left < width:
            lines[0][area.left] = grid.at(area.top, area.left)
    texts = [[tidy(c)[:LONGEST] if isinstance(c, str) else "" for c in line] for line in lines]
    if len(texts) == 2:
        upper, lower = texts
        group: list[str] = []  # the lower texts under the upper one that is spreading
        for column in range(width):
            if upper[column] or not lower[column]:
                group = []
            elif column and group and group[-1] and lower[column] not in group:
                upper[column] = upper[column - 1]
            group.append(lower[column])
    return [[text for text in column if text] for column in zip(*texts, strict=True)]


def _name(sheet: Sheet, labels: list[str], mapped: Mapping[str, str]) -> Named | None:
    """A column in a unit that cannot be converted, as cycles to hours, names no field."""
    ranks = header_ranks(sheet)
    readings = [(" ".join(labels), "")]
    if len(labels) == 2:
        readings += [(" ".join(labels[::-1]), "")]
        pairs = [(labels[1], labels[0]), (labels[0], labels[1])]
        readings += [pair for pair in pairs if is_unit(pair[1])]
        if not any(map(is_unit, labels)):
            readings += [(labels[1], "")]
    for name, unit in list(readings):
        if not unit and (split := split_unit(name)):
            readings.append(split)
    chosen = mapped.get(fold(readings[0][0]))
    stated = next((unit for _, unit in readings if unit), "")
    for name, unit in readings:
        if chosen or fold(name) in ranks:
            key, rank = (chosen, MAPPED) if chosen else ranks[fold(name)]
            field = next(field for field in sheet.columns if field.key == key)
            unit = stated if chosen or field.kind == "share" else unit
            scale = factor(field, unit) if unit and not (chosen and field.words) else 1
            if scale:
                return Named(key, rank if chosen else rank + 2 * (scale != 1), scale)
    return None
