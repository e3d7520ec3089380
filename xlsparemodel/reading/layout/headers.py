"""Finding the table on a sheet: its header, its columns and its rows of data."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from operator import itemgetter
from typing import Any

import numpy as np

from xlsparemodel.common.findings import Finding, InputError, NotRecognised, Severity
from xlsparemodel.files.grid import Grid
from xlsparemodel.reading.cells import fold, is_blank, is_empty, is_number, shown
from xlsparemodel.reading.layout.cut_off import cut_off
from xlsparemodel.reading.layout.grouped_rows import fill_groups
from xlsparemodel.reading.layout.header_rows import Header, find_header
from xlsparemodel.reading.layout.merged_cells import fill_merged
from xlsparemodel.reading.layout.month_columns import month_columns, unpivot
from xlsparemodel.reading.layout.skipped_rows import not_data
from xlsparemodel.reading.layout.unused_columns import Unexplained, qualifies
from xlsparemodel.reading.ledger_names import STAND_INS
from xlsparemodel.reading.mapping import NOT_USED, NameMap
from xlsparemodel.reading.schema import CONSUMPTION, Sheet
from xlsparemodel.reading.table import Table


def find_table(sheet: Sheet, grid: Grid, findings: list[Finding], mapping: NameMap) -> Table:
    head = find_header(sheet, grid, mapping.columns_of(sheet))
    for column in list(head.named) if head else ():
        if head and mapping.is_unused(sheet, head.titles[column]):
            del head.named[column]
    header, top = (head.titles, head.bottom) if head else ([], 0)
    body = grid.rows[top + 1 :] if head else []
    numbers = np.flatnonzero(np.fromiter(map(len, body), np.int64, len(body)))
    numbers += grid.first_row + top + 1
    width = 1 + max(head.named if head else (), default=-1)
    body = [
        row if len(row) >= width else [*row, *[None] * (width - len(row))]
        for row in body
        if len(row)
    ]
    columns = _columns(sheet, grid, head, body) if head else {}
    months = (
        month_columns(grid, top)
        if sheet is CONSUMPTION and {"part"} == columns.keys() & {"part", "date"}
        else []
    )
    if months:
        header = ["" if column in months else title for column, title in enumerate(header)]
    elif (sheet.core and head) or not all(is_blank(value) for row in body for value in row):
        _require_columns(sheet, grid, head, columns)
    unexplained = ["" if mapping.is_unused(sheet, title) else title for title in header]
    _report_unused(sheet, grid, top, unexplained, columns, findings)
    findings += _data_above_header(grid, head.top if head else 0, columns)

    table = Table(sheet, grid, columns, {}, numbers, findings, mapping)
    flagged = np.flatnonzero(np.isin(numbers - grid.first_row, grid.totals)).tolist()
    skipped = not_data(sheet, grid.rows[head.top : top + 1] if head else [], body, columns, flagged)
    asides = [(grid.first_row + i, row) for i, row in enumerate(grid.rows[:top])]
    asides += [(int(numbers[i]), body[i]) for i, what in skipped.items() if what]
    findings += cut_off(grid.name, asides, len(body) - len(skipped))
    if skipped:
        for i, what in skipped.items():
            message = f"This row is {what}, so it is not read as data."
            if what and table.has_room("note", message):
                first = next(value for value in body[i] if not is_empty(value))
                findings.append(
                    Finding("note", grid.name, int(numbers[i]), message, detail=shown(first))
                )
        body = [row for i, row in enumerate(body) if i not in skipped]
        table.row = np.delete(numbers, list(skipped))
    for key in (field.key for field in sheet.columns):
        found = key in columns
        table.values[key] = (
            list(map(itemgetter(columns[key]), body)) if found else [None] * len(body)
        )
        if head and found and (named := head.named[columns[key]]).factor != 1:
            table.factors[key] = named.factor
            message = "This column is converted from the unit that its header states."
            at = (grid.first_row + top, message, grid.cell(top, columns[key]))
            findings.append(Finding("note", grid.name, *at, detail=header[columns[key]]))
    table.titles = {key: header[column] for key, column in columns.items()}
    if sheet.qualifiers:
        _refuse_unexplained(table, top, unexplained, body)
    fill_merged(table, top)
    if months:
        unpivot(table, top, months)
    fill_groups(table)
    return table


def _columns(
    sheet: Sheet, grid: Grid, head: Header, body: Sequence[Sequence[Any]]
) -> dict[str, int]:
    header, top = head.titles, head.bottom
    found: dict[str, list[tuple[float, int]]] = {}
    for column, (key, rank, _) in head.named.items():
        found.setdefault(key, []).append((rank, column))
    columns = {}
    for field in sheet.columns:
        if field.key not in found:
            continue
        (best, column), *others = sorted(found[field.key])
        columns[field.key] = column
        if field.key == "site" and others and sheet.name == "Site stock" and "bin" not in found:
            columns["bin"] = others[0][1]  # beside a Site, a Location is a place within it
        if field.key in ("description", "since_new", "batch", "bin"):  # any of them will do
            continue
        for rank, other in others:
            if rank == best and any(row[column] != row[other] for row in body):
                raise InputError(
                    f"{grid.name}!{grid.cell(top, column)} ({shown(header[column])}) and "
                    f"{grid.cell(top, other)} ({shown(header[other])}) could both be the column "
                    f'"{field.header}". Give that header to one, and rename the other, or '
                    "name the right one on a Mapping sheet."
                )
    for (name, key), stand_ins in STAND_INS.items():
        for stand_in in stand_ins if name == sheet.name else ():
            if stand_in in columns:
                columns.setdefault(key, columns[stand_in])
    return columns


def _refuse_unexplained(
    table: Table, top: int, header: Sequence[str], body: Sequence[Sequence[Any]]
) -> None:
    known = {key: table.values[key] for key in table.columns}
    for column, title in enumerate(header):
        if not title or column in table.columns.values():
            continue
        cells = [row[column] if column < len(row) else None for row in body]
        if field := qualifies(table.sheet, title, cells, known):
            raise Unexplained(
                f"{table.grid.name}!{table.grid.cell(top, column)}: the column {shown(title)} is "
                f'not used, but seems to change what its lines mean. If it is "{field.header}", '
                f'give it that header. If it changes nothing, delete it or map it to "{NOT_USED}".'
            )


def _require_columns(
    sheet: Sheet, grid: Grid, head: Header | None, columns: dict[str, int]
) -> None:
    missing = [f.header for f in sheet.fields if f.required and f.key not in columns]
    if not missing and columns:
        return
    names = ", ".join(f'"{name}"' for name in missing or [f.header for f in sheet.fields])
    if head is None:
        raise InputError(f"The sheet {grid.name} is empty. Put these headers in a row: {names}.")
    if not columns:
        raise NotRecognised(
            f"The sheet {grid.name} has no header row. Put these headers in a row: {names}."
        )
    pivot = " A pivot table must be in tabular form." * ("rowlabels" in map(fold, head.titles))
    raise NotRecognised(
        f"The sheet {grid.name} lacks the column{'s' * (len(missing) > 1)} {names}. Add or "
        f"correct the header in row {grid.first_row + head.bottom}.{pivot}"
    )


def _report_unused(
    sheet: Sheet,
    grid: Grid,
    top: int,
    header: Sequence[Any],
    columns: dict[str, int],
    findings: list[Finding],
) -> None:
    """A misspelt optional header would otherwise lose its column in silence."""
    absent = {fold(f.header): f.header for f in sheet.fields if f.key not in columns}
    for column, name in enumerate(header):
        if is_blank(name) or column in columns.values():
            continue
        severity: Severity = "note"
        message, detail = "This column is not used.", shown(name)
        if near := get_close_matches(fold(name), absent, 1, 0.7):
            severity = "warning"
            message = "This column is not used, but its header is close to one that is. Check it."
            detail += f' is not "{absent[near[0]]}"'
        row, cell = grid.first_row + top, grid.cell(top, column)
        findings.append(Finding(severity, grid.name, row, message, cell, None, detail))


def _data_above_header(grid: Grid, top: int, columns: dict[str, int]) -> Iterator[Finding]:
    """Sorting a list together with its header leaves rows where a title would be."""
    message = "This row looks like data but is above the header, so it is left out. Move it below."
    for i, row in enumerate(grid.rows[:top]):
        filled = [row[c] for c in columns.values() if c < len(row) and not is_blank(row[c])]
        if len(filled) > max(1, len(columns) / 2) and any(map(is_number, filled)):
            yield Finding("error", grid.name, grid.first_row + i, message, detail=shown(filled[0]))
