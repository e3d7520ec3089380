"""Grouped and pivoted reports, which name a customer or a part on a group's first row only."""

from typing import Any

import numpy as np

from xlsparemodel.fleet.records import Flags, Status
from xlsparemodel.reading.aliases import STATUSES
from xlsparemodel.reading.cells import fold, is_empty
from xlsparemodel.reading.schema import CONSUMPTION, REMOVALS, UNITS
from xlsparemodel.reading.table import Table

_GROUPS = ("airline", "part", "status")  # what a report is grouped by
_WITHIN = ("type", "date", "description")  # and may be, inside those groups


def fill_groups(table: Table) -> None:
    """Fill a column down where that is certain: no group names what the one before it did."""
    if table.sheet not in (REMOVALS, UNITS, CONSUMPTION):
        return
    keys = sorted(
        (key for key in _GROUPS + _WITHIN if key in table.columns), key=table.columns.__getitem__
    )
    gaps = {key: _gaps(table.values[key]) for key in keys if key in _GROUPS}
    if not any(gap.sum() > max(2, len(table) / 4) for gap in gaps.values()):
        return
    gaps |= {key: _gaps(table.values[key]) for key in keys if key in _WITHIN}
    others = [_gaps(table.values[key]) for key in table.columns if key not in gaps]
    heading = np.logical_and.reduce(others) if others else np.zeros(len(table), bool)
    grouped: list[str] = []
    opens = np.zeros(len(table), bool)  # the rows on which an outer group begins
    for key in sorted(keys, key=lambda key: (key in _WITHIN, -gaps[key].sum())):
        if not gaps[key].any() or (key in _WITHIN and not grouped):
            continue
        if _is_grouped(table.values[key], gaps[key], opens, heading):
            grouped.append(key)
            opens |= ~gaps[key]
        elif key in _GROUPS and _mostly_missing(table, key, gaps[key]):
            raise table.error(
                key,
                int(gaps[key].argmax()),
                f"stands in {gaps[key].sum():,} of {len(table):,} rows, as in a grouped or pivoted "
                "report, but it is not certain which group each belongs to. Fill down the column, "
                "or export the list without grouping",
            )
    for key in grouped:
        source = np.maximum.accumulate(np.where(gaps[key], 0, np.arange(len(table))))
        table.values[key] = [table.values[key][i] for i in source.tolist()]
        message = "This looks like a grouped report, so a blank is read as the cell above it."
        detail = f"{table.field(key).header}: {gaps[key].sum():,} rows"
        table.report("warning", key, [int(gaps[key].argmax())], message, detail)
    # In outline form, a group's name has a row of its own.
    if grouped and (headings := heading & opens & gaps.get("date", heading)).any():
        table.report("note", grouped[0], np.flatnonzero(headings), "This row heads a group.")
        table.keep(~headings)


def _gaps(cells: list[Any]) -> Flags:
    empty = {cell for cell in set(cells) if is_empty(cell)}
    if not empty:
        return np.zeros(len(cells), bool)
    return np.fromiter(map(empty.__contains__, cells), bool, len(cells))


def _is_grouped(cells: list[Any], gaps: Flags, opens: Flags, heading: Flags) -> bool:
    """Every outer group starts with a name, and within one no name comes twice."""
    seen: set[Any] = set()
    named = False
    for i in np.flatnonzero(~gaps | opens | (np.arange(len(gaps)) == 0)).tolist():
        if opens[i]:
            seen, named = set(), False
        if not gaps[i]:
            if cells[i] in seen:
                return False
            seen.add(cells[i])
            named = True
        elif not named and not heading[i]:
            return False
    return named


def _mostly_missing(table: Table, key: str, gaps: Flags) -> bool:
    """A spare need have no company."""
    if key == "airline" and table.sheet is UNITS:
        words = table.values["status"]
        flying = {word for word in set(words) if STATUSES.get(fold(word)) == Status.ON_AIRCRAFT}
        gaps = gaps[np.fromiter(map(flying.__contains__, words), bool, len(words))]
    return 2 < len(gaps) / 2 < gaps.sum() < len(gaps)
