"""All that one family's forecast can depend on, and no more.

So it can go to another process, and a result that is kept for it holds whatever else changes in the
workbook.
"""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from xlsparemodel.exposure.flying import Flying
from xlsparemodel.exposure.past import Past
from xlsparemodel.exposure.pool import Dated, Departure, Pool
from xlsparemodel.exposure.positions import Deliveries
from xlsparemodel.fleet.records import ONLY_STOCK, ByPart, Fleet, Part, Removals, Units

Rows = TypeVar("Rows", bound=ByPart)
_BLANK: dict[str, Any] = {key: getattr(Part(""), key) for key in (*ONLY_STOCK, "row")}


@dataclass(frozen=True)
class FamilyPool:
    """Parts that share positions. Most families are one part."""

    fleet: Fleet  # its own rows as they were read, without prices, stock or orders
    hourly_flying: Flying
    # The rest is on the family's own clock: hours, cycles or days.
    removals: Removals  # those that count, up to the as-of date
    dated: Dated
    installed: Units
    past: Past
    flying: Flying
    departures: list[Departure]
    deliveries: dict[str, Deliveries]  # by part
    shelves: tuple[str, ...]  # for each part, the one under which its stock is counted

    @property
    def parts(self) -> tuple[str, ...]:
        return tuple(self.fleet.parts)


def families_of(pool: Pool) -> dict[str, FamilyPool]:
    """By part."""
    families = (family_pool(pool, parts[0]) for parts in sorted({*pool.fleet.families.values()}))
    return {part: family for family in families for part in family.parts}


def family_pool(pool: Pool, part: str) -> FamilyPool:
    whole, parts, on_clock = pool.fleet, pool.fleet.families[part], pool.on_clock_of(part)
    pairs = ((part, airline) for part in parts for airline in whole.airlines)
    fleet = Fleet(
        removals=_rows(whole.removals, parts),
        units=_rows(whole.units, parts),
        airlines=whole.airlines,
        parts={part: _without_terms(whole.parts[part], parts) for part in parts},
        issues=_rows(whole.issues, parts),
        applicability={
            key: whole.applicability[key] for key in pairs if key in whole.applicability
        },
        assumed=whole.assumed.intersection(parts),
        still_flying={p: whole.still_flying[p] for p in parts if p in whole.still_flying},
    )
    all_count = on_clock.removals is whole.removals
    return FamilyPool(
        fleet,
        pool.flying,
        fleet.removals if all_count else _rows(on_clock.removals, parts),
        Dated.join([on_clock.dated.take(on_clock.removals.span(part)) for part in parts]),
        _rows(on_clock.installed, parts),
        on_clock.past,
        on_clock.flying,
        on_clock.departures,
        {part: on_clock.deliveries(part) for part in parts},
        tuple(whole.shelves[part][0] for part in parts),
    )


def _without_terms(part: Part, family: tuple[str, ...]) -> Part:
    """A link between a repairable part and an expendable leads out of the family, and is cut."""
    links: dict[str, Any] = {
        key: None for key in ("replaced_by", "stands_in_for") if vars(part)[key] not in family
    }
    return replace(part, **_BLANK | links)


def _rows(rows: Rows, parts: tuple[str, ...]) -> Rows:
    """Without their places on the sheet, which move whenever another part gets a row."""
    if not len(rows):
        return rows
    taken = rows.join([rows.take(rows.span(part)) for part in parts])
    places: dict[str, Any] = {"row": np.zeros(len(taken), np.int8)}
    return replace(taken, **places)
