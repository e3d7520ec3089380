"""Orders, Sites, Site stock and Repairs. A bad order or repair is only a finding."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from xlsparemodel.fleet.supply import POOL, Batch, Order, Repair, Site, Supply
from xlsparemodel.reading import schema
from xlsparemodel.reading.sheets.short_sheets import (
    airlines_of,
    parts_of,
    records,
    values_of,
    whole_units,
)
from xlsparemodel.reading.sheets.stock_lines import add_up
from xlsparemodel.reading.table import Table
from xlsparemodel.reading.values.ledger_columns import meanings, numbers
from xlsparemodel.reading.values.spellings import matcher, suggest

MOST_ON_A_REPAIR = 1000


def read_supply(
    tables: dict[schema.Sheet, Table],
    parts: Collection[str],
    airlines: Collection[str],
    expiring: list[Batch],
) -> Supply:
    """`expiring` is of the stock on PN."""
    sites = _sites(tables[schema.SITES], airlines)
    names = [POOL, *(site.name for site in sites)]
    stock, batches = _stock(tables[schema.SITE_STOCK], parts, names)
    return Supply(
        _by_part(_orders(tables[schema.ORDERS], parts, names)),
        sites,
        stock,
        _by_part(_repairs(tables[schema.REPAIRS], parts)),
        _by_part(iter([*expiring, *batches])),
    )


def _by_part(rows: Iterator[Any]) -> dict[str, Any]:
    """Sorted by content, so that the sheet's order changes no result."""
    found: dict[str, list[Any]] = {}
    for row in sorted(rows, key=repr):
        found.setdefault(row.part, []).append(row)
    return {part: tuple(own) for part, own in found.items()}


def _usable(table: Table, parts: Collection[str]) -> Iterator[tuple[int, dict[str, Any]]]:
    left_out: set[int] = set()
    names = parts_of(table, parts)
    for i, row in enumerate(records(table, left_out)):
        if names[i] and i not in left_out:
            yield i, row | {"part": names[i], "row": int(table.row[i])}


def _orders(table: Table, parts: Collection[str], sites: list[str]) -> Iterator[Order]:
    find = matcher(sites)
    for i, row in _usable(table, parts):
        row["kind"], row["site"] = row["kind"] or "purchase", find(row["site"] or POOL)
        row |= {key: whole_units(row[key] or 0) for key in ("quantity", "received")}
        del row["status"]
        order = Order(**row)
        if not order.site:
            message = (
                "This site is not on the Sites sheet, so the order is taken to go to the pool."
            )
            table.report("warning", "site", [i], message)
        if order.until and order.until < order.due:
            message = "The return is before the due date, so the row is left out. Correct one."
            table.report("error", "until", [i], message)
        else:
            yield replace(order, site=order.site or POOL)


def _repairs(table: Table, parts: Collection[str]) -> Iterator[Repair]:
    status, back = meanings(table, "status"), numbers(table, "back")
    counts = np.nan_to_num(numbers(table, "quantity"), nan=1)
    for i, row in _usable(table, parts):
        if not 0 <= counts[i] <= MOST_ON_A_REPAIR:
            raise table.error("quantity", i, "is out of range. Enter the units that were sent")
        scrapped = "yes" if status[i] == "Scrapped" else row["scrapped"]
        row["scrapped"] = scrapped and scrapped == "yes"
        if row["returned"] and row["returned"] < row["sent"]:
            message = (
                "The unit returned before it was sent, so the row is left out. Correct a date."
            )
            table.report("error", "returned", [i], message)
        elif status[i] == "Closed" and not (row["returned"] or row["scrapped"]):
            message = "This repair is closed but has no date of return, so it gives no TAT."
            table.report("note", "status", [i], message)
        elif not counts[i]:
            table.report("note", "quantity", [i], "No unit was sent, so this line does not count.")
        else:
            yield from _units_of(Repair(**row), int(counts[i]), back[i], status[i] == "Closed")


def _units_of(line: Repair, sent: int, back: float, closed: bool) -> list[Repair]:
    """One repair for each unit. Of a line that has come back in part, the rest is still away."""
    units = [line, *[replace(line, serial=None)] * (sent - 1)]
    if closed or line.scrapped or not back > 0:
        return units
    away = [replace(unit, returned=None) for unit in units[int(back) :]]
    return (units[: int(back)] if line.returned else []) + away


def _sites(table: Table, airlines: Collection[str]) -> tuple[Site, ...]:
    """A site that serves several airlines has a row for each."""
    rows, found = records(table), dict[str, Site]()
    served = airlines_of(table, rows, airlines)
    for i, (row, airline) in enumerate(zip(rows, served, strict=True)):
        key = row["site"].casefold()
        if key == POOL.casefold():
            raise table.error("site", i, "is the central shelf, which needs no row. Delete it")
        site = found.setdefault(
            key, Site(row["site"], (), row["transit_days"], row["service_level"])
        )
        if (site.transit_days, site.service_level) != (row["transit_days"], row["service_level"]):
            raise table.error(
                "site", i, "is also in an earlier row, with other values. Correct one"
            )
        if any(airline in other.airlines for other in found.values() if other is not site):
            message = "This airline has several bases. Its demand is shared evenly among them."
            table.report("warning", "airline", [i], message)
        found[key] = replace(site, airlines=tuple(sorted({*site.airlines, airline})))
    return tuple(site for _, site in sorted(found.items()))


def _stock(
    table: Table, parts: Collection[str], sites: list[str]
) -> tuple[dict[str, dict[str, int]], list[Batch]]:
    values_of(table, "part")  # a blank stops the run
    typed, find, keys = values_of(table, "site"), matcher(sites), []
    for i, (name, part) in enumerate(zip(typed, parts_of(table, parts), strict=True)):
        if (site := find(name)) is None:
            cure = f"{suggest(name, sites)} Correct it, or add it there"
            raise table.error("site", i, f"is not on the Sites sheet. {cure}")
        keys.append((part, site))
    found: dict[str, dict[str, int]] = {}
    totals, batches = add_up(table, keys)
    for (part, site), units in totals.items():
        found.setdefault(part, {})[site] = units
    return found, batches
