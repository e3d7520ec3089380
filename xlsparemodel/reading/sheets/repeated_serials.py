"""A serial number listed again: a row too many, or another unit under a mistyped number?"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from xlsparemodel.fleet.qpa_check import positions
from xlsparemodel.fleet.records import Fleet, Status, Units
from xlsparemodel.reading.table import Table


class Repeat(NamedTuple):
    at: int  # its index in the table
    first_row: int  # the row that stands for this serial number
    identical: bool


def settle_repeats(fleet: Fleet, listed: Units, repeats: dict[int, Repeat], table: Table) -> Units:
    """`listed` has every row, `fleet` none of the `repeats`, which are keyed by their row."""
    again = listed.take(np.isin(listed.row, list(repeats)))
    own = _filling_empty_positions(fleet, again, repeats)
    for row, serial in zip(again.row.tolist(), again.serial, strict=True):
        at, first_row, identical = repeats[row]
        if row in own:
            message = (
                "This serial number is listed again, but by QPA x aircraft a position would be "
                "empty without the row. It counts as a unit of its own. Correct the serial number."
            )
        elif identical:
            message = "This row repeats another, so the unit counts once. Delete or correct it."
        else:
            message = (
                "This serial number is listed again with other values. The row with the most "
                "hours since new is used and this one is left out. Delete or correct one."
            )
        detail = f"{serial} is also in row {first_row}"
        table.report(
            "warning" if row in own or identical else "error", "serial", [at], message, detail
        )
    return listed.take(~np.isin(listed.row, list(repeats.keys() - own)))


def _filling_empty_positions(fleet: Fleet, again: Units, repeats: dict[int, Repeat]) -> set[int]:
    flying = again.take(again.status == Status.ON_AIRCRAFT)
    waiting = defaultdict(list)  # sorted by content, so the sheet's order picks none
    for part, airline, row in zip(flying.part, flying.airline, flying.row.tolist(), strict=True):
        waiting[part, airline].append(row)
    own: set[int] = set()
    for at in positions(fleet) if waiting else ():
        rows = [row for part in at.parts for row in waiting[part, at.airline]]
        empty = max(0, at.expected - at.installed)
        # Slips are few. Many repeats that do not match the gap are a list pasted twice.
        if len(rows) == empty or len(rows) <= max(2, 0.05 * at.expected):
            own.update(sorted(rows, key=lambda row: repeats[row].identical)[:empty])
    return own
