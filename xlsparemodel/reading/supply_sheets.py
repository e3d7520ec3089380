"""Orders, Sites, Site stock and Repairs. A bad order or repair is only a finding."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from xlsparemodel.fleet.supply import POOL, Order, Repair, Site, Supply
from xlsparemodel.reading import schema
from xlsparemodel.reading.short_sheets import airlines_of, distinct, parts_of, records
from xlsparemodel.reading.spellings import matcher, suggest
from xlsparemodel.reading.table import Table


def read_supply(
    tables: dict[schema.Sheet, Table], parts: Collection[str], airlines: Collection[str]
) -> Supply:
    sites = _sites(tables[schema.SITES], airlines)
    names = [POOL, *(site.name for site in sites)]
    return Supply(
        _by_part(_orders(tables[schema.ORDERS], parts, names)),
        sites,
        _stock(tables[schema.SITE_STOCK], parts, names),
        _by_part(_repairs(tables[schema.REPAIRS], parts)),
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
        row["received"] = row["received"] or 0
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
    for i, row in _usable(table, parts):
        if row["returned"] and row["returned"] < row["sent"]:
            message = (
                "The unit returned before it was sent, so the row is left out. Correct a date."
            )
            table.report("error", "returned", [i], message)
        else:
            yield Repair(**row)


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


def _stock(table: Table, parts: Collection[str], sites: list[str]) -> dict[str, dict[str, int]]:
    rows, find, keys = records(table), matcher(sites), []
    for i, (row, part) in enumerate(zip(rows, parts_of(table, parts), strict=True)):
        if (site := find(row["site"])) is None:
            cure = f"{suggest(row['site'], sites)} Correct it, or add it there"
            raise table.error("site", i, f"is not on the Sites sheet. {cure}")
        keys.append((part, site))
    found: dict[str, dict[str, int]] = {}
    for (part, site), i in sorted((keys[i], i) for i in distinct(table, rows, keys)):
        found.setdefault(part, {})[site] = rows[i]["stock"]
    return found
