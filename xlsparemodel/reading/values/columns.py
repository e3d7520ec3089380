"""Whole columns to values. Each distinct cell is parsed once, and conventions that one cell
leaves open (decimal mark, day or month first) are settled by the cells around it."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import time, timedelta
from functools import cache, partial
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlsparemodel.common.findings import NotRecognised
from xlsparemodel.fleet.records import Dates, Floats, Ints, Texts
from xlsparemodel.reading import cells
from xlsparemodel.reading.aliases import choice_of
from xlsparemodel.reading.cells import Ambiguous, Unreadable
from xlsparemodel.reading.schema import AIRLINES, CONSUMPTION
from xlsparemodel.reading.table import Table
from xlsparemodel.reading.values.date_columns import column_order
from xlsparemodel.reading.values.dates import months_in, parse_date, parse_month
from xlsparemodel.reading.values.header_units import stated_days
from xlsparemodel.reading.values.number_columns import (
    MOST_HOURS,
    NUMERIC,
    column_mark,
    mark_by_size,
    plain_hours,
)

# Counts that may hold a part of a unit, as of oil: always, and where a line states its unit.
_MEASURED = ("stock", "available", "blocked", "inspected", "reserved")
_ORDERED = ("quantity", "received", "open", "scheduled", "withdrawn")


@dataclass(frozen=True)
class Column:
    distinct: list[Any]  # parsed; None where blank or unreadable
    codes: Ints  # each row's position in `distinct`
    problems: dict[int, str]  # by row index: why the cell is unreadable

    def rows_of(self, codes: list[int]) -> Ints:
        return np.flatnonzero(np.isin(self.codes, codes))

    def array(self, dtype: Any, blank: Any) -> NDArray[Any]:
        return np.array([blank if v is None else v for v in self.distinct], dtype)[self.codes]

    def texts(self) -> Texts:
        return self.array(object, "")

    def dates(self) -> Dates:
        return self.array("datetime64[D]", None)


def parse_column(table: Table, key: str, parse: Callable[[Any], Any] | None = None) -> Column:
    """Parse by the field's kind, or with `parse`. An ambiguous cell stops the run."""
    parse = parse or _parser(table, key)
    raw = table.values[key]
    index, codes = _numbered(raw) if key in table.columns else _all_blank(len(raw))
    if (0 in index or 1 in index) and bool in set(map(type, raw)):  # True and 1 were one key
        index, codes = _numbered(_flags_as_text(raw))
    distinct: list[Any] = []
    bad = {}
    for code, value in enumerate(index):
        try:
            distinct.append(parse(value))
        except Ambiguous as problem:
            raise table.error(key, int(np.argmax(codes == code)), str(problem)) from None
        except Unreadable as problem:
            distinct.append(None)
            bad[code] = str(problem)
    rows = np.flatnonzero(np.isin(codes, list(bad))).tolist() if bad else ()
    return Column(distinct, codes, {i: bad[codes[i]] for i in rows})


def _numbered(raw: list[Any]) -> tuple[dict[Any, int], Ints]:
    """The distinct values as they first come, and each cell's place among them."""
    index: dict[Any, int] = defaultdict(count().__next__)
    return index, np.fromiter(map(index.__getitem__, raw), np.int64, len(raw))


def _flags_as_text(raw: list[Any]) -> list[Any]:
    return [str(value).upper() if isinstance(value, bool) else value for value in raw]


def _all_blank(rows: int) -> tuple[dict[Any, int], Ints]:
    return {None: 0} if rows else {}, np.zeros(rows, np.int64)


def hours_column(table: Table, key: str) -> tuple[Floats, dict[int, str]]:
    """Hours, NaN where blank or unreadable, and the reasons for the unreadable."""
    raw = table.values[key]
    kinds = set(map(type, raw))
    if str in kinds:
        raw = [None if value == "" else value for value in raw]
        kinds = set(map(type, raw))
    if kinds <= {float, int, type(None)}:
        return np.array(raw, np.float64) * table.factors.get(key, 1), {}
    parse = _parser(table, key)
    column = parse_column(table, key, lambda v: None if cells.is_placeholder(v) else parse(v))
    return column.array(np.float64, np.nan), column.problems


def choice_column(table: Table, key: str, choices: Mapping[str, int]) -> Ints:
    """Each row's choice, or -1 where the cell is blank or an error. Any other word stops."""

    def parse(value: Any) -> int | None:
        text = None if cells.is_placeholder(value) else cells.parse_text(value)
        if text is None or (choice := choice_of(text, choices)) is not None:
            return None if text is None else choice
        known = ", ".join(table.field(key).choices)
        raw = _flags_as_text(table.values[key])
        others = f" ({rows:,} rows have it)" if (rows := raw.count(value)) > 1 else ""
        problem = f"is not known{others}. Replace it with one of: {known}"
        raise NotRecognised(table.error(key, raw.index(value), problem))

    column = parse_column(table, key, parse)
    refuse_if_mostly_unreadable(table, key, column.problems)
    return column.array(np.int64, -1)


def refuse_if_mostly_unreadable(table: Table, key: str, problems: dict[int, str]) -> None:
    """A few bad cells are findings, but a forecast without the column would be no forecast."""
    if len(problems) > max(2, len(table) / 2):
        first = min(problems)
        many = f"{len(problems):,} of the {len(table):,} cells in this column cannot be read"
        raise table.error(key, first, f"{problems[first]}. {many}")


def refuse_if_empty(table: Table, *keys: str) -> None:
    """Without these columns every row would be left out, and the forecast would be a zero."""
    for key in keys:
        if len(table) > 2 and all(map(cells.is_blank, table.values[key])):
            raise table.error(key, 0, "is all that this column holds. Fill it in")


def _parser(table: Table, key: str) -> Callable[[Any], Any]:
    kind = table.field(key).kind
    if kind == "date":
        order, months = column_order(table, key), months_in(table.texts(key))
        by_month = table.sheet is CONSUMPTION
        return lambda value: (
            (by_month and parse_month(value, months))
            or parse_date(value, order, table.grid.date1904, months)
        )
    scale = table.factors.get(key, 1)
    if kind == "share":
        return partial(_share, in_percent=scale != 1 and _above_one(table.values[key]))
    if key == "serial":
        return cells.parse_serial
    if kind not in NUMERIC:
        return cells.parse_text if kind == "text" else cells.parse_name
    parse = {"hours": cells.parse_hours, "whole": cells.parse_whole}.get(kind, cells.parse_number)
    if kind == "whole" and (key in _MEASURED or ("unit" in table.columns and key in _ORDERED)):
        parse = cells.parse_count
    if kind == "whole" and table.sheet.added and _all_round(table.values[key]):
        parse = cells.parse_number
    in_days = key.endswith("_days")
    mark = cache(lambda: column_mark(table, key))
    by_size = cache(lambda: _by_size(table, key))

    def parse_number(value: Any) -> float | None:
        if in_days and (days := stated_days(value)) is not None:
            return days
        try:
            number = parse(value, mark() if kind == "whole" else None)
        except Ambiguous:
            number = parse(value, mark() or (by_size() if kind == "hours" else None))
        # A time such as 36:00 carries its own unit.
        timed = isinstance(value, timedelta | time) or (isinstance(value, str) and ":" in value)
        return number if number is None or scale == 1 or timed else number * scale

    return parse_number


def _all_round(values: list[Any]) -> bool:
    """SAP writes 8 as 8,000, so a column of only such cells need not hold thousands."""
    filled = [str(value).strip() for value in set(values) if not cells.is_blank(value)]
    return bool(filled) and all(text.endswith(",000") for text in filled)


def _above_one(values: list[Any]) -> bool:
    """Under a % sign, 0.05 may still be a cell that shows 5%."""
    bare = (value for value in values if "%" not in str(value))
    return any(re.match(r"0*([2-9]|1\d)", str(value).strip()) for value in bare)


def _share(value: Any, in_percent: bool) -> float | None:
    stated = in_percent and not cells.is_blank(value) and "%" not in str(value)
    return cells.parse_share(f"{value}%" if stated else value)


def _by_size(table: Table, key: str) -> str | None:
    """The decimal mark by which hours such as 2,812 are of a likely size. It is reported."""
    airlines = next((other for other in table.workbook if other.sheet is AIRLINES), None)
    monthly = plain_hours(airlines.values["hours_per_month"]) if airlines else []
    month = min(filter(None, monthly), default=None) if key in ("tsi", "tsn") else None
    most = {"hours_per_month": 744, "tsi": MOST_HOURS, "tsn": MOST_HOURS}.get(key, np.inf)
    found = mark_by_size(table.values[key], month, most)
    if found:
        text = next(text for text in table.texts(key) if cells.both_ways(text))
        message = "Hours such as 2,812 can be read in two ways. They are read by their likely size."
        detail = f"{cells.shown(text)} is read as {cells.parse_hours(text, found):g}"
        table.report("warning", key, [table.values[key].index(text)], message, detail)
    return found
