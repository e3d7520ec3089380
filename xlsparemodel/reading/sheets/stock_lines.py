"""Stock that is listed by serial number, batch or bin, and what of it can be used."""

from collections.abc import Iterator, Sequence

import numpy as np

from xlsparemodel.fleet.records import Floats
from xlsparemodel.fleet.supply import Batch
from xlsparemodel.reading.ledger_words import FLAG
from xlsparemodel.reading.sheets.short_sheets import distinct, values_of, whole_units
from xlsparemodel.reading.table import Table
from xlsparemodel.reading.values.ledger_columns import holds_flags, meanings, numbers, release

_PLACES = ("serial", "batch", "bin")
_STATES = ("condition", "stock_status", "expiry")
_HELD = ("blocked", "inspected", "reserved")
Shelf = tuple[str, str]  # a part and a site


def add_up(table: Table, shelves: Sequence[Shelf]) -> tuple[dict[Shelf, int], list[Batch]]:
    """The usable units on each shelf, and those of them that expire."""
    units = _usable(table)
    marks = list(zip(*(_marks(table, key) for key in _PLACES + _STATES), strict=True))
    # A batch may be split within its bin, but a serial number is one unit.
    keys = [
        (shelf, mark, count if any(mark[1:3]) and not mark[0] else None)
        for shelf, mark, count in zip(shelves, marks, units.tolist(), strict=True)
    ]
    rows = [{"stock": str(count)} for count in units]
    totals: dict[Shelf, float] = {}
    batches, expiry = [], values_of(table, "expiry")
    for i in distinct(table, rows, keys):
        if np.isnan(units[i]):
            continue
        totals[shelves[i]] = totals.get(shelves[i], 0) + units[i]
        if expiry[i] and units[i] > 0:
            batches.append(Batch(*shelves[i], expiry[i], float(units[i])))
            table.report("note", "expiry", [i], "These units count only until they expire.")
    return {shelf: whole_units(total) for shelf, total in sorted(totals.items())}, batches


def _marks(table: Table, key: str) -> Iterator[str]:
    return ("" if cell is None else str(cell).strip().casefold() for cell in table.values[key])


def _usable(table: Table) -> Floats:
    if "serial" in table.columns and table.columns["serial"] == table.columns.get("stock"):
        table.values["stock"] = [1] * len(table)
    units = np.array(values_of(table, "stock"), np.float64)
    scale = table.scales.get("stock", 1)
    if holds_flags(table, "available"):
        free = np.where(meanings(table, "available", FLAG) == "no", 0, np.nan)
    else:
        free = numbers(table, "available") * scale
    for key in _HELD:
        if holds_flags(table, key):
            held = np.where(meanings(table, key, FLAG) == "yes", units, 0)
        else:
            held = np.nan_to_num(numbers(table, key)) * scale * np.isnan(free)
        message = "These units are blocked or reserved, so they do not count as stock."
        table.report("note", key, np.flatnonzero(held > 0), message)
        units = np.where(held > 0, (units - held).clip(np.minimum(units, 0)), units)
    message = "Only the available units count as stock."
    table.report("note", "available", np.flatnonzero(free < units), message)
    units = np.where(free < units, free.clip(np.minimum(units, 0)), units)
    for key in ("condition", "stock_status"):
        unfit = (meanings(table, key) == "Unserviceable") & (units > 0)
        message = "These units cannot be used, so they do not count as stock."
        table.report("note", key, np.flatnonzero(unfit), message)
        units[unfit] = 0
    return units


def settle_part_stock(table: Table) -> list[Batch]:
    """On PN, puts each part's usable total on its first line, and leaves out the others."""
    for key in (*_HELD, "available", "expiry", "serial", "batch"):
        if holds_flags(table, key):  # a tick there is about the part, and not about its stock
            release(table, key)
    if not {*_PLACES, *_STATES, *_HELD, "available"} & table.columns.keys():
        return []
    assert table.part is not None
    totals, batches = add_up(table, [(part, "") for part in table.part])
    table.values["stock"] = [totals.get((part, "")) for part in table.part]
    table.scales.pop("stock", None)
    table.factors.pop("stock", None)
    seen: dict[tuple[object, ...], int] = {}
    lines = zip(*(table.values[field.key] for field in table.sheet.fields), strict=True)
    later = np.array([seen.setdefault(line, i) != i for i, line in enumerate(lines)], bool)
    message = "This line's stock is added to that of the part's first line."
    table.report("note", "part", np.flatnonzero(later), message)
    table.keep(~later)
    return batches
