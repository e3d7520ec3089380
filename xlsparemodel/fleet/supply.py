"""Where units are and what is on its way: the rows of Orders, Sites, Repairs and Scenarios."""

import math
from dataclasses import dataclass, field
from datetime import date
from typing import Any

POOL = "Pool"  # the central shelf
BASE = "Base"  # the case that no scenario changes


@dataclass(frozen=True)
class Order:
    part: str
    quantity: int
    due: date
    kind: str  # purchase, repair or loan
    serial: str | None = None
    site: str | None = None
    until: date | None = None  # when a loan goes back
    received: int = 0  # of the quantity; a loan's are in hand until it goes back
    order: str | None = None  # its number
    supplier: str | None = None
    row: int | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Site:
    name: str
    airlines: tuple[str, ...]
    transit_days: float
    service_level: float | None = None


@dataclass(frozen=True)
class Repair:
    part: str
    sent: date
    returned: date | None = None
    serial: str | None = None
    shop: str | None = None
    scrapped: bool | None = None
    row: int | None = field(default=None, repr=False)

    def open_on(self, day: date) -> bool:
        return self.sent <= day and (self.returned > day if self.returned else not self.scrapped)


@dataclass(frozen=True)
class Batch:
    """Units in stock that can be used up to and on their day of expiry."""

    part: str
    site: str  # "" for the Stock on PN
    expiry: date
    units: float


@dataclass(frozen=True)
class Change:
    """One cell of a scenario."""

    sheet: str
    name: str  # the part, airline or site
    key: str  # the field; on Applicability, the airline
    value: Any
    place: str = field(default="", repr=False)
    start: date | None = None  # of a change on Airlines; None for at once


@dataclass(frozen=True)
class Supply:
    orders: dict[str, tuple[Order, ...]] = field(default_factory=dict)  # by part
    sites: tuple[Site, ...] = ()
    stock: dict[str, dict[str, int]] = field(default_factory=dict)  # by part, then site
    repairs: dict[str, tuple[Repair, ...]] = field(default_factory=dict)  # by part
    batches: dict[str, tuple[Batch, ...]] = field(default_factory=dict)  # by part
    # Parts and terms that a scenario sets, whatever Repairs shows.
    stated: frozenset[tuple[str, str]] = frozenset()

    def unexpired(self, part: str, site: str, units: int, day: date) -> int:
        """Of the `units` that are listed there."""
        if not site and (part, "stock") in self.stated:
            return units
        batches = (batch for batch in self.batches.get(part, ()) if batch.site == site)
        expired = sum(batch.units for batch in batches if batch.expiry < day)
        return max(math.floor(units - expired + 1e-9), 0) if expired else units
