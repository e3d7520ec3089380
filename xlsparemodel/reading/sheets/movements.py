"""Consumption as a ledger of stock movements: which lines are demand, and with which sign."""

import numpy as np

from xlsparemodel.fleet.records import Floats, Ints
from xlsparemodel.reading.cells import fold
from xlsparemodel.reading.ledger_words import MOVEMENT
from xlsparemodel.reading.table import Table
from xlsparemodel.reading.values.columns import parse_column
from xlsparemodel.reading.values.ledger_columns import (
    leave_out,
    leave_out_deleted,
    meaning_of,
    meanings,
    numbers,
    release,
    words_in_force,
)

MOST_RETURNED = 0.4  # of the units issued. Receipts would about balance them


def settle_movements(table: Table) -> None:
    """Leaves the issues and the returns."""
    leave_out_deleted(table)
    if _is_type_of_part(table):
        release(table, "movement")
    message = "This line was cancelled or never posted, so it does not count."
    leave_out(table, "status", meanings(table, "status") == "Cancelled", message)
    message = "This movement is neither an issue nor a return, so it is no demand."
    leave_out(table, "movement", meanings(table, "movement") == "Other", message)
    if "inward" in table.columns:
        inward = (numbers(table, "inward") > 0) & ~(abs(numbers(table, "quantity")) > 0)
        returned = inward & (meanings(table, "movement") == "Return")
        for i in np.flatnonzero(returned):
            table.values["quantity"][i] = table.values["inward"][i]
        leave_out(table, "inward", inward & ~returned, message)


def _is_type_of_part(table: Table) -> bool:
    """A bare Type with no word of a movement, and the same on all lines of each part."""
    if fold(table.titles.get("movement", "")) not in ("type", "typ", "tipo"):
        return False
    assert table.part is not None
    words = words_in_force(MOVEMENT, table.mapping)
    known = any(meaning_of(str(cell), words) for cell in set(table.values["movement"]))
    pairs = set(zip(table.part, table.values["movement"], strict=True))
    return not known and len(pairs) == len(set(table.part))


def units_issued(table: Table, listed: Floats) -> Floats:
    """The `listed` quantities, positive for an issue and negative for a return."""
    sign, movement = meanings(table, "sign"), meanings(table, "movement")
    units = np.select([sign == "Out", sign == "In"], [-abs(listed), abs(listed)], listed)
    returns, untyped = movement == "Return", movement == ""
    issues = movement == "Issue" if (movement == "Issue").any() else ~returns
    if (sign != "").any() or _mostly_negative(units[issues]):
        units = 0 - units
        message = "Issues are negative on this sheet, as in a stock ledger, and are read so."
        table.report("note", "quantity", np.flatnonzero(units > 0)[:1], message)
        _check_inward(table, units, np.flatnonzero(untyped & (units < 0)))
        if _mostly_negative(-units[returns]):
            problem = "leaves the stock as an issue does, so it may be a return to a supplier"
            cure = "If so, map its Movement type to Other. If not, correct its sign"
            raise table.error(
                "movement", int(np.argmax(returns & (units > 0))), f"{problem}. {cure}"
            )
    if not _mostly_negative(units[returns]):  # the few with the other sign undo a return
        units[returns] *= -1
    if not untyped.all():
        message = "This line has no movement type, so its sign says whether it is an issue."
        table.report("warning", "movement", np.flatnonzero(untyped), message)
    if "back" in table.columns:
        back = abs(numbers(table, "back"))
        unreadable = parse_column(table, "quantity").problems
        units[[i for i in np.flatnonzero(np.isnan(units) & (back > 0)) if i not in unreadable]] = 0
        units -= np.nan_to_num(back)
    return units * table.scales.get("quantity", 1)


def _mostly_negative(units: Floats) -> bool:
    return bool((units < 0).sum() > (units > 0).sum())


def _check_inward(table: Table, units: Floats, inward: Ints) -> None:
    """With no type, what comes in is a return only if it is small, and like the part's issues."""
    assert table.part is not None
    if not len(inward):
        return
    _, part = np.unique(table.part, return_inverse=True)
    issued = np.nan_to_num(units).clip(0)
    largest = np.zeros(part.max() + 1)
    np.maximum.at(largest, part, issued)
    most = np.maximum(MOST_RETURNED * np.bincount(part, issued), largest)
    own, back = part[inward], -units[inward]
    for i in inward[(back > largest[own]) | (np.bincount(own, back)[own] > most[own])]:
        raise table.error(
            "quantity",
            int(i),
            "comes in, where most of this column is negative or goes out, and could be a return "
            "or a receipt. Add a column Movement type, or delete the receipts",
        )
    message = "This line comes in and has no type, so it is taken as a return. Delete any receipt."
    table.report("warning", "quantity", inward, message)
