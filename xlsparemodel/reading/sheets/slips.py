"""One rule for slips: what is far out of its sheet's pattern is left out, and named up front.

The pattern is always the nearby one, since a young or a grounded fleet has long gaps that are real.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from xlsparemodel.common.findings import Finding, Severity
from xlsparemodel.fleet.records import Dates, Flags, Fleet, Floats, Ints, Issues, Removals
from xlsparemodel.reading.table import Table

NEARBY = 30  # days with a record that give the pattern
FAR = 12  # times their mean gap. Luck leaves such a gap once in 20,000 times
MANY_HOURS, FAR_HOURS = 50, 3  # among so many, so many times the next highest
LONG = 270  # days by which an order is overdue, or due after its lead time

_LATE = (
    "A row is dated far after all others, so it is left out and does not set the as-of date. "
    "Correct the date. If it is right, set As of on Settings to that day or later."
)
_EARLY = (
    "A row is dated far before all others, so it is left out and does not start the records. "
    "Correct the date, or delete the row."
)
_APART = (
    "Some rows are dated far after all others. They count, and unless As of is set the forecast "
    "starts from them. Check their dates, and that no months are missing."
)
_YEAR = "A date is whole years away from those above and below it. It counts. Check its year."


def without_stray_dates(
    removals: Removals, issues: Issues, tables: tuple[Table, Table], as_of: date | None
) -> tuple[Removals, Issues]:
    """Both sheets together say where the records end. `as_of` is that of the Settings sheet."""
    both = np.concatenate([removals.date, issues.date])
    end, few = _end(both)
    vouched = np.datetime64(as_of or date.min)
    keeps = []
    sheets: list[Removals | Issues] = [removals, issues]
    for rows, table in zip(sheets, tables, strict=True):
        days, keep = rows.date, np.ones(len(rows), bool)
        if len(rows):
            misplaced = _out_of_order(days, rows.row)
            late = days > end
            if (
                misplaced.any()
                and (days[misplaced] >= both.max()).sum() == (both == both.max()).sum()
            ):
                late |= days == both.max()
            late &= days > vouched
            early = days < _start(days)
            keep = ~early & ~(late & few)
            _name(table, "error", rows, early, _EARLY)
            _name(table, "error" if few else "warning", rows, late, _LATE if few else _APART)
            _name(table, "warning", rows, misplaced & keep & ~late, _YEAR)
        keeps.append(keep)
    return (
        removals if keeps[0].all() else removals.take(keeps[0]),
        issues if keeps[1].all() else issues.take(keeps[1]),
    )


def _end(dates: Dates) -> tuple[np.datetime64, bool]:
    """The last day before a gap that luck would not leave, and whether few rows come after it."""
    days, counts = np.unique(dates, return_counts=True)
    gaps = np.diff(days).astype(np.int64)
    for last in range(max(len(gaps) - max(2, len(days) // 50), 2), len(gaps)):
        usual, after = gaps[max(last - NEARBY, 0) : last], counts[last + 1 :].sum()
        least = 7 if after == 1 and len(usual) == NEARBY else 90 if len(usual) > 3 else 365
        if gaps[last] > max(least, FAR * usual.mean(), 1.5 * usual.max()):
            return days[last], after <= max(2, len(dates) // 200)
    return days[-1] if len(days) else np.datetime64(date.max), True


def _start(dates: Dates) -> np.datetime64:
    days, counts = np.unique(dates, return_counts=True)
    gaps = np.diff(days).astype(np.int64)
    for first in reversed(range(min(max(2, len(days) // 50), len(gaps) - 4))):
        usual, few = gaps[first + 1 : first + 11], max(2, len(dates) // 200)
        if gaps[first] > max(180, 2 * FAR * usual.mean()) and counts[: first + 1].sum() <= few:
            return days[first + 1]
    return days[0]


def _out_of_order(dates: Dates, rows: Ints) -> Flags:
    """On a sorted sheet, the rows that another year would put between their neighbours."""
    order = np.argsort(rows)
    days, found = dates[order].astype(np.int64), np.zeros(len(rows), bool)
    steps = np.diff(days)
    if len(days) > NEARBY and min((steps < 0).mean(), (steps > 0).mean()) < 0.05:
        low, high = np.minimum(days[:-2], days[2:]), np.maximum(days[:-2], days[2:])
        years = np.round((days[1:-1] - (low + high) / 2) / 365.25)
        moved = days[1:-1] - years * 365.25
        between = (low - 1.5 < moved) & (moved < high + 1.5) & (high - low < 120)
        found[order[1:-1]] = (years != 0) & between
    return found if found.sum() <= 3 else np.zeros(len(rows), bool)


def _name(
    table: Table, severity: Severity, rows: Removals | Issues, which: Flags, message: str
) -> None:
    for i in np.flatnonzero(which).tolist():
        if table.has_room(severity, message):
            finding = _at(table, "date", int(rows.row[i]), message, str(rows.date[i]))
            table.findings.append(replace(finding, severity=severity))


def _at(table: Table, key: str, row: int, message: str, value: str) -> Finding:
    """It is of no one part, since it may move the plan of all."""
    cell, name = f"{table.letters(key)}{row}", table.grid.name
    return Finding("warning", name, row, message, cell, None, f"{name}!{cell}: {value}").as_slip()


def forget_stray_hours(table: Table, key: str, hours: Floats) -> None:
    """A digit too many makes one unit far older than any other."""
    known = hours[hours > 0]
    if len(known) > MANY_HOURS:
        second, highest = np.partition(known, -2)[-2:]
        if highest > FAR_HOURS * second:
            i = int(np.argmax(hours == highest))
            hours[i] = np.nan
            message = "Hours are far above all others, so they are taken as unknown. Correct them."
            value = f"{highest:,.0f}, where the next highest is {second:,.0f}"
            table.findings.append(_at(table, key, int(table.row[i]), message, value))


def stray_orders(fleet: Fleet, table: Table) -> Iterator[Finding]:
    """The order is real even if its year is not, so it stays."""
    given = fleet.given.get("as_of")
    if not (today := given.value if given else fleet.latest and fleet.latest[0]):
        return
    message = (
        "An order is due long ago, or long after its lead time. Check its year, and delete the "
        "row if it will not come."
    )
    for part, orders in fleet.supply.orders.items():
        latest = LONG + (fleet.parts[part].lead_time_days or 365)
        for order in orders:
            usual = -LONG <= (order.due - today).days <= latest
            awaited = order.received < order.quantity
            if awaited and not usual and order.row and table.has_room("warning", message):
                yield _at(table, "due", order.row, message, str(order.due))
