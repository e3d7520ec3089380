"""All that one family's results can depend on, and no more.

Work on a family sees only this. So it can go to another process, and its result can be kept under
a digest of this: whatever else changes in the workbook, that result cannot be stale.
"""

from copy import copy
from typing import Any, TypeVar

import numpy as np

from xlsparemodel.common.digest import digest
from xlsparemodel.exposure.pool import SHARED, Dated, Pool
from xlsparemodel.fleet.records import ONLY_STOCK, ByPart, Fleet, Part
from xlsparemodel.fleet.supply import Supply
from xlsparemodel.fleet.turnaround import Turnarounds, turnarounds

Rows = TypeVar("Rows", bound=ByPart)
_BLANK = {key: getattr(Part(""), key) for key in (*ONLY_STOCK, "row")}


class FamilyPool(Pool):
    """Without prices, stock or orders. It lacks whatever is counted over the other parts."""

    def __init__(self, pool: Pool, parts: tuple[str, ...]) -> None:
        vars(self).update({name: getattr(pool, name) for name in SHARED})
        whole, own_clock = pool.fleet, pool.on_clock_of(parts[0])
        stated = ((part, airline) for part in parts for airline in whole.airlines)
        own: dict[str, Any] = {
            "removals": _rows(whole.removals, parts),
            "units": _rows(whole.units, parts),
            "parts": {part: _with(whole.parts[part], _BLANK) for part in parts},
            "issues": _rows(whole.issues, parts),
            "applicability": {
                pair: whole.applicability[pair] for pair in stated if pair in whole.applicability
            },
            "assumed": whole.assumed.intersection(parts),
        }
        self.fleet = Fleet(airlines=whole.airlines, utilisation=whole.utilisation, **own)
        # A part may name one outside its family, which these would then look for.
        vars(self.fleet).update(
            families=dict.fromkeys(parts, parts), shelves={p: (p,) for p in parts}
        )
        # These were worked out for all parts at once. Rows that are the same are held once.
        flying = own["units"] if whole.installed is whole.units else _rows(whole.installed, parts)
        vars(self.fleet)["_flying"] = flying, np.concatenate([*map(whole.flown_by, parts)])
        self.installed, self.removals = flying, own["removals"]
        if pool.installed is not whole.installed:
            self.installed = _rows(pool.installed, parts)
        if pool.removals is not whole.removals:
            self.removals = _rows(pool.removals, parts)
        self.dated = Dated.join([pool.dated.take(pool.removals.span(part)) for part in parts])
        self.histories: dict[str, Any] = {}  # by part: see history_of
        self.learned: dict[str, Any] = {}  # from the other parts: see fitting.py
        self._bare: FamilyPool | None = None
        self._own_clock = None if own_clock is pool else FamilyPool(own_clock, parts)
        # The rest of those follows from the fleet's rows and from what is shared.
        ages = self.removals.tsi, self.installed.tsi
        filled = [value or None for value in own.values()]
        self.key: bytes = digest(
            pool.shared_key, *filled, *ages, self._own_clock and self._own_clock.key
        )

    def on_clock_of(self, part: str) -> Pool:
        return self._own_clock or self

    def with_terms(self, whole: Fleet) -> tuple["FamilyPool", bytes]:
        """The same with its prices, stock and orders, and a digest of those."""
        parts, supply, as_of = self.fleet.parts, whole.supply, self.calendar.as_of
        record = turnarounds(whole, as_of)

        def own(by_part: dict[str, Any]) -> dict[str, Any]:
            return {part: by_part[part] for part in parts if part in by_part}

        stated = frozenset(pair for pair in supply.stated if pair[0] in parts)
        terms = {
            "parts": {part: _with(whole.parts[part], {"row": None}) for part in parts},
            "supply": Supply(
                own(supply.orders), supply.sites, own(supply.stock), own(supply.repairs), stated
            ),
            "shelves": own(whole.shelves),
            "turnarounds": {as_of: Turnarounds(own(record.by_part), record.usual, [])},
        }
        termed = copy(self)
        termed.fleet, termed._bare = copy(self.fleet), self
        vars(termed.fleet).update(terms)
        return termed, digest(terms)


def family_pool(pool: Pool, part: str) -> FamilyPool:
    if isinstance(pool, FamilyPool):
        return pool._bare or pool
    if (parts := pool.fleet.families[part]) not in pool.by_family:
        pool.by_family[parts] = FamilyPool(pool, parts)
    return pool.by_family[parts]


def _with(part: Part, values: dict[str, Any]) -> Part:
    """As `replace`, in a tenth of the time."""
    vars(changed := object.__new__(Part)).update(vars(part), **values)
    return changed


def _rows(rows: Rows, parts: tuple[str, ...]) -> Rows:
    """Without their places on the sheet, which move whenever another part gets a row."""
    if not len(rows):
        return rows
    own = rows.join([rows.take(rows.span(part)) for part in parts])
    vars(own)["row"] = np.zeros(len(own), np.int8)
    return own
