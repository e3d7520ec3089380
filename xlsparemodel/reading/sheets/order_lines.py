"""Orders as a ledger: which lines are alive, and how many of each line's units have come."""

import re
from collections import defaultdict
from datetime import date
from typing import Any

import numpy as np

from xlsparemodel.common.findings import NotRecognised
from xlsparemodel.fleet.records import Flags, Floats
from xlsparemodel.reading.cells import is_blank, is_number
from xlsparemodel.reading.ledger_words import FLAG
from xlsparemodel.reading.mapping import NOT_USED
from xlsparemodel.reading.table import Table
from xlsparemodel.reading.values.columns import parse_column
from xlsparemodel.reading.values.dates import stands_for_no_date
from xlsparemodel.reading.values.ledger_columns import (
    holds_flags,
    leave_out,
    leave_out_deleted,
    meanings,
    numbers,
)

_DAY = re.compile(r"\d\d\d\d-\d\d-|\d\d?([-/.])(\d\d?|[^\W\d]+)\1\d\d")
_STATUSES = ("status", "order_status", "receipt_status")
_ENDED = {
    "Cancelled": "This line is cancelled, so it does not count.",
    "Draft": "This line is not yet an order, so it does not count.",
    "Closed": "This line is closed, so nothing more comes of it.",
}


def settle_orders(table: Table) -> None:
    """Leaves the lines that count, with all that they say put into Quantity and Received."""
    _tell_by_content(table)
    leave_out_deleted(table)
    for key in _STATUSES:
        for status, message in _ENDED.items():
            leave_out(table, key, meanings(table, key) == status, message)
    message = "This line is no purchase, repair or loan, so it does not count."
    leave_out(table, "kind", meanings(table, "kind") == "other", message)
    for i in np.flatnonzero(_dated(table, "confirmed")):
        table.values["due"][i] = table.values["confirmed"][i]

    counted = bool({"received", "open"} & table.columns.keys())
    come = (meanings(table, "complete") == "yes") | (_dated(table, "arrived") & (not counted))
    for key in _STATUSES:
        said = meanings(table, key)
        come |= said == "Received"
        unknown = np.isnan(numbers(table, "open")) & _blank(table, "received")
        for i in np.flatnonzero((said == "Partly received") & unknown):
            cure = "Enter the units that have come in a column Received"
            raise table.error(key, int(i), f"does not say how many are still due. {cure}")
    if come.any() or {"open", "scheduled", "withdrawn"} & table.columns.keys():
        _settle_quantities(table, come)


def _tell_by_content(table: Table) -> None:
    """Received may hold dates or ticks, and Cancelled or Open may hold units or ticks."""

    def move(key: str, other: str) -> None:
        if other not in table.columns:
            table.columns[other], table.values[other] = table.columns.pop(key), table.values[key]
            table.values[key] = [None] * len(table)

    if any(isinstance(c, date) or _DAY.match(str(c)) for c in table.values["received"]):
        move("received", "arrived")
    elif holds_flags(table, "received"):
        move("received", "complete")
    if holds_flags(table, "open"):
        leave_out(table, "open", meanings(table, "open", FLAG) == "no", _ENDED["Closed"])
        del table.columns["open"]
    cells = table.values["deleted"]
    counts = [float(cell) for cell in cells if is_number(cell) or str(cell).isdigit()]
    if max(counts, default=0) > 1:
        move("deleted", "withdrawn")


def _blank(table: Table, key: str) -> Flags:
    return np.array([is_blank(cell) for cell in table.values[key]], bool)


def _dated(table: Table, key: str) -> Flags:
    cells = table.values[key]
    real = {c for c in set(cells) if not stands_for_no_date(c, table.grid.date1904)}
    return np.array([cell in real for cell in cells], bool)


def _settle_quantities(table: Table, come: Flags) -> None:
    ordered = parse_column(table, "quantity").array(np.float64, np.nan)
    scheduled, still, received = (numbers(table, key) for key in ("scheduled", "open", "received"))
    for key, units in (("received", received), ("scheduled", scheduled)):
        for i in np.flatnonzero(units < 0):
            raise table.error(key, int(i), "is negative. Enter 0 or more")
    for i in np.flatnonzero(still > ordered):
        cure = f'Correct it or, if the column holds no units, map it to "{NOT_USED}"'
        raise NotRecognised(table.error("open", int(i), f"is more than was ordered. {cure}"))
    if "scheduled" in table.columns:
        _share_among_deliveries(table, ordered, scheduled, still, received)
    quantity = np.where(np.isnan(scheduled), ordered, scheduled)
    quantity -= np.nan_to_num(numbers(table, "withdrawn"))
    if table.columns.get("open") != table.columns["quantity"]:
        received = np.where(np.isnan(received), (quantity - still).clip(0), received)
    received = np.nan_to_num(received)
    quantity = np.where(np.isnan(still), quantity, received + still.clip(0))
    loan = meanings(table, "kind") == "loan"
    received = np.where(come & (received == 0), np.nan_to_num(quantity), received)
    quantity = np.where(come, received, quantity)
    for i in np.flatnonzero(~np.isnan(quantity)):
        table.values["quantity"][i], table.values["received"][i] = quantity[i], received[i]
    table.columns.setdefault("received", table.columns["quantity"])
    done = (come | (quantity <= received)) & ~loan
    leave_out(table, "part", done, "Nothing of this line is still due, so it does not count.")


def _share_among_deliveries(
    table: Table, ordered: Floats, scheduled: Floats, still: Floats, received: Floats
) -> None:
    """An order's total of units received, or open, may stand on each of its deliveries."""
    lines: dict[Any, list[int]] = defaultdict(list)
    for i in np.argsort(parse_column(table, "due").dates(), kind="stable").tolist():
        if scheduled[i] < ordered[i]:
            lines[table.values["order"][i], table.values["part"][i], ordered[i]].append(i)
    orders = [rows for rows in lines.values() if len(rows) > 1]
    if all(np.allclose((still + received)[rows], scheduled[rows]) for rows in orders):
        return
    for key, units, step in (("received", received, 1), ("open", still, -1)):
        if any(np.ptp(np.nan_to_num(units[rows])) for rows in orders):
            continue
        repeated = [rows[::step] for rows in orders if units[rows[0]] > 0]
        if repeated and not any((units[rows] > scheduled[rows]).any() for rows in repeated):
            problem = "stands on each delivery of its order, and could be each one's or the total"
            cure = "Give each delivery its own under both Received and Open quantity"
            raise table.error(key, repeated[0][0], f"{problem}. {cure}")
        for rows in repeated:
            units[rows] = np.diff(np.minimum(scheduled[rows].cumsum(), units[rows]), prepend=0)
