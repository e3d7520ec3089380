"""Headings and axes in the unit that a part ages in: flight hours, cycles or days."""

import re
from collections.abc import Iterable
from dataclasses import replace

from xlsparemodel.fleet.records import Fleet
from xlsparemodel.report.page import Chart, Column, Table

_HOURS = re.compile(r"\b(?:flight )?hours\b", re.IGNORECASE)


def unit_of(fleet: Fleet, parts: Iterable[str]) -> str:
    """Such as "cycles", or for parts that differ, "hours or cycles"."""
    used = {fleet.clock_of(part) for part in parts}
    return " or ".join(clock for clock in ("hours", "cycles", "days") if clock in used) or "hours"


def in_unit(heading: str, unit: str) -> str:
    """Turns "Flight hours since installation" into "Cycles since installation", say."""
    if unit == "hours":
        return heading
    return _HOURS.sub(lambda word: unit.capitalize() if word[0][0].isupper() else unit, heading)


def charts_in(unit: str, charts: Iterable[Chart]) -> list[Chart]:
    return [
        replace(chart, x_title=in_unit(chart.x_title, unit), y_title=in_unit(chart.y_title, unit))
        for chart in charts
    ]


def table_in_clocks(fleet: Fleet, table: Table, parts: Iterable[str]) -> Table:
    """Where its rows' parts differ in their unit, a column says which each has.

    `parts` are those behind a table that names none.
    """
    if not any(_HOURS.search(column.title) for column in table.columns):
        return table
    named = {row.get("part", "") for row in table.rows} & fleet.parts.keys()
    unit = unit_of(fleet, named or parts)
    columns = [replace(column, title=in_unit(column.title, unit)) for column in table.columns]
    if len({fleet.clock_of(part) for part in named}) < 2:
        return replace(table, columns=columns)
    clocks = {part: fleet.clock_of(part) for part in named}
    rows = [row | {"clock": clocks.get(row["part"])} for row in table.rows]
    return replace(table, columns=[columns[0], Column("clock", "Clock"), *columns[1:]], rows=rows)
