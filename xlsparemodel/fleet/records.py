"""A validated fleet. Long sheets are held as arrays, one entry a row."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from enum import IntEnum
from functools import cached_property
from itertools import repeat
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from xlsparemodel.common.findings import Finding
from xlsparemodel.fleet.continued import Continuation, located_text
from xlsparemodel.fleet.supply import Change, Supply

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]  # of str; "" where blank
Dates = NDArray[np.datetime64]  # in days


class Status(IntEnum):
    ON_AIRCRAFT = 0
    STORED = 1
    UNSERVICEABLE = 2
    IN_REPAIR = 3
    GONE = 4  # scrapped, sold or lost


@dataclass(frozen=True)
class Rows:
    """Arrays of one length."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def take(self, which: Any) -> Self:
        """The rows picked by a mask, a slice or indices."""
        taken, columns = object.__new__(type(self)), vars(self).items()
        if isinstance(which, np.ndarray):
            rows = which.nonzero()[0] if which.dtype == bool else which
            vars(taken).update({name: values.take(rows, 0) for name, values in columns})
        else:
            vars(taken).update({name: values[which] for name, values in columns})
        return taken

    @classmethod
    def join(cls, pieces: list[Self]) -> Self:
        if len(pieces) == 1:
            return pieces[0]
        columns = zip(*(vars(piece).values() for piece in pieces), strict=True)
        return cls(*map(np.concatenate, columns))


@dataclass(frozen=True)
class ByPart(Rows):
    """Rows sorted by part, then by content, so that the sheet's order changes no result."""

    part: Texts

    @property
    def parts(self) -> Iterator[str]:
        """Each once."""
        row = 0
        while row < len(self.part):
            yield self.part[row]
            row = bisect_right(self.part, self.part[row], row)

    def span(self, part: str) -> slice:
        first = bisect_left(self.part, part)
        return slice(first, bisect_right(self.part, part, first))

    def are_of(self, parts: Iterable[str]) -> Flags:
        flags = np.zeros(len(self), bool)
        for part in parts:
            flags[self.span(part)] = True
        return flags

    def of(self, part: str) -> Self:
        rows = self.span(part)
        return self if rows == slice(0, len(self.part)) else self.take(rows)


@dataclass(frozen=True)
class PartRows(ByPart):
    airline: Texts
    serial: Texts
    tsi: Floats  # hours since installation; NaN where unknown
    tsn: Floats  # hours since new; NaN where unknown, else at least tsi
    row: Ints  # the row's number on its sheet


@dataclass(frozen=True)
class Removals(PartRows):
    """Sorted by part, date, airline, serial, tsi, tsn."""

    date: Dates
    scheduled: Flags  # no failure
    aircraft: Texts
    serviceable: Flags  # and no demand either, as for a robbery
    no_fault: Flags  # unscheduled, and the shop found nothing wrong


@dataclass(frozen=True)
class Units(PartRows):
    """The SN list, sorted by part, airline, tsi, tsn, serial, status."""

    status: Ints  # a Status


@dataclass(frozen=True)
class OtherAges(Rows):
    """What Removals or the SN list says of age besides hours, row for row. NaN or NaT if blank."""

    csi: Floats
    csn: Floats
    fitted: Dates

    def padded(self, rows: int) -> "OtherAges":
        blank = np.full(rows - len(self), np.nan)
        return self.join([self, OtherAges(blank, blank, blank.astype("datetime64[D]"))])


@dataclass(frozen=True)
class Issues(ByPart):
    """The Consumption sheet, sorted by part, date, airline, quantity."""

    date: Dates
    airline: Texts  # "" where not given
    quantity: Floats  # below 0 for a return
    row: Ints

    @classmethod
    def none(cls) -> "Issues":
        kinds = (object, "datetime64[D]", object, float, np.int64)
        return cls(*(np.zeros(0, kind) for kind in kinds))


@dataclass(frozen=True)
class Complaints(Rows):
    """Sorted by date, aircraft, text."""

    date: Dates
    aircraft: Texts
    ata: Texts
    text: Texts
    action: Texts
    row: Ints


@dataclass(frozen=True)
class Airline:
    name: str
    aircraft: int
    hours_per_month: float  # per aircraft
    contract_end: date
    contract_start: date | None = None
    row: int | None = None
    cycles_per_month: float | None = None


@dataclass(frozen=True)
class Period:
    """A row of the Utilisation sheet. Both days are included; None means open or unchanged."""

    airline: str
    start: date | None
    end: date | None
    hours_per_month: float | None
    aircraft: int | None
    row: int | None = None


@dataclass(frozen=True)
class Part:
    """A part number, with what the PN sheet says of it."""

    name: str
    description: str = ""
    qpa: float | None = None
    stock: int | None = None
    tat_days: float | None = None
    scrap_rate: float | None = None
    lead_time_days: float | None = None
    unit_price: float | None = None
    repair_cost: float | None = None
    shortage_cost: float | None = None
    service_level: float | None = None
    mtbur: float | None = None
    life_limit: float | None = None
    replaced_by: str | None = None  # another part of the fleet; never a circle
    replacement_probability: float | None = None
    replacement_rise: float | None = None  # added to that probability each year
    ata: str | None = None
    row: int | None = None  # on the PN sheet
    clock: str | None = None  # of its ages, life limit and MTBUR: hours, cycles or days
    stands_in_for: str | None = None  # another part; in a circle, they share one shelf
    essentiality: int | None = None  # 1 no-go, 2 go-if, 3 go
    loan_cost: float | None = None  # a day
    override: float | None = None  # the planner's own removals for the next 12 months
    override_reason: str | None = None
    backorders: int | None = None  # demands waiting today; a negative stock says the same
    minimum_order: int | None = None
    pack_size: int | None = None
    min_level: int | None = None  # the planner's own: order up to Max when at or below Min
    max_level: int | None = None
    resale_value: float | None = None
    modification_cost: float | None = None  # a removed unit comes back as the part that replaces it
    alert_level: float | None = None  # the planner's own, in removals for each 1,000 unit hours


# The fields of a part that change no removal.
ONLY_STOCK = (
    "stock", "tat_days", "scrap_rate", "lead_time_days", "unit_price", "repair_cost",
    "shortage_cost", "service_level", "essentiality", "loan_cost", "ata", "description",
    "override_reason", "backorders", "minimum_order", "pack_size", "min_level", "max_level",
    "resale_value", "alert_level",
)  # fmt: skip


@dataclass(frozen=True)
class Given:
    """A setting's parsed value and where it came from: "flag", or a cell like "Settings!B4"."""

    value: Any
    source: str


@dataclass(frozen=True, eq=False)
class Fleet:
    removals: Removals
    units: Units
    airlines: dict[str, Airline]  # sorted by name
    parts: dict[str, Part]  # every part on Removals, SN list, Consumption or PN, sorted by name
    utilisation: tuple[Period, ...] = ()  # an airline's periods never overlap
    complaints: Complaints | None = None  # None without that sheet
    given: dict[str, Given] = field(default_factory=dict)  # the Settings sheet
    findings: tuple[Finding, ...] = ()
    other_ages: tuple[OtherAges, OtherAges] | None = None  # of `removals` and of `units`
    issues: Issues = field(default_factory=Issues.none)
    quantity_column: str = field(default="", repr=False)  # its letter on Consumption
    applicability: dict[tuple[str, str], float] = field(default_factory=dict)  # by part, airline
    assumed: frozenset[str] = frozenset()  # parts whose installed units no sheet lists
    # Of those, the chance that each is not retired, where that is in doubt.
    still_flying: dict[str, float] = field(default_factory=dict)
    supply: Supply = field(default_factory=Supply)
    sheet_names: dict[str, str] = field(default_factory=dict)  # the planner's, by ours and its own
    scenarios: dict[str, tuple[Change, ...]] = field(default_factory=dict)
    continuations: tuple[Continuation, ...] = ()

    @cached_property
    def turnarounds(self) -> dict[date, Any]:
        """By as-of date: see turnaround.py."""
        return {}

    @cached_property
    def expendables(self) -> frozenset[str]:
        """The parts that are forecast from Consumption. Removals say more, where there are any."""
        drawn = {*self.issues.parts} - {*self.removals.parts}
        taken = {None, *self.removals.parts, *self.units.parts}
        # A successor that has yet to be drawn is one too.
        while newer := {self.parts[part].replaced_by for part in drawn} - drawn - taken:
            drawn, taken = drawn | (self.parts.keys() & newer), taken | newer
        return frozenset(drawn)

    @cached_property
    def latest(self) -> tuple[date, str] | None:
        """The last removal or issue, and where it stands. Every formula asks for it."""
        sheets: dict[str, Removals | Issues] = {
            "Removals": self.removals,
            "Consumption": self.issues,
        }
        found = [
            (rows.date.max().item(), f"{name}, row {rows.row[rows.date.argmax()]}")
            for name, rows in sheets.items()
            if rows
        ]
        day, place = max(found, default=(None, ""))
        return (day, located_text(place, self.continuations)) if day else None

    @property
    def flies(self) -> bool:
        """False for a pool that is known by its Consumption alone."""
        return any(airline.row for airline in self.airlines.values())

    @property
    def installed(self) -> Units:
        """Units on the aircraft of a listed airline."""
        return self._flying[0]

    @property
    def operators(self) -> set[str]:
        """The airlines with an installed unit."""
        counts = np.bincount(self.flown_by())
        return {name for name, count in zip(self.airlines, counts, strict=False) if count}

    def flown_by(self, part: str | None = None) -> Ints:
        """Each installed unit's position in `airlines`: of one part, or of all."""
        return self._flying[1][slice(None) if part is None else self.installed.span(part)]

    @cached_property
    def removed_at(self) -> Ints:
        """Each removal's position in `airlines`, or -1."""
        return self.airline_index(self.removals.airline)

    @cached_property
    def _flying(self) -> tuple[Units, Ints]:
        airline = self.airline_index(self.units.airline)
        flying = (self.units.status == Status.ON_AIRCRAFT) & (airline >= 0)
        return self.units if flying.all() else self.units.take(flying), airline[flying]

    @cached_property
    def families(self) -> dict[str, tuple[str, ...]]:
        """For each part, all that replace it or share its stock, and so on, itself included."""
        links = [(part.name, part.replaced_by) for part in self.parts.values()]
        links += [(name, shelf[0]) for name, shelf in self.shelves.items() if shelf[0] != name]
        found: dict[str, tuple[str, ...]] = {name: (name,) for name in self.parts}
        for one, other in links:
            if other and (one in self.expendables) == (other in self.expendables):
                family = tuple(sorted({*found[one], *found[other]}))
                found |= dict.fromkeys(family, family)
        return found

    @cached_property
    def modified(self) -> frozenset[str]:
        """The parts whose removed units come back from the shop as the part that replaces them."""
        return frozenset(
            name
            for name, part in self.parts.items()
            if part.modification_cost is not None
            and part.replaced_by
            and not {name, part.replaced_by} & self.expendables
        )

    @cached_property
    def shelves(self) -> dict[str, tuple[str, ...]]:
        """For each part, those that share its stock both ways. The one to buy comes first."""

        def order(name: str) -> tuple[bool, float, str]:
            part = self.parts[name]
            return bool(part.replaced_by), part.unit_price or np.inf, name

        found = {}
        for name in self.parts:
            ring = [name]
            while other := self.parts[ring[-1]].stands_in_for:
                if other in ring or (other in self.expendables) != (name in self.expendables):
                    break
                ring.append(other)
            found[name] = tuple(sorted(ring, key=order)) if other == name else (name,)
        for name in sorted(self.modified):
            both = {*found[name], *found[self.parts[name].replaced_by or name]}
            found |= dict.fromkeys(both, tuple(sorted(both, key=order)))
        return found

    def clock_of(self, part: str) -> str:
        """Parts that share positions are flown together, so the first that has one gives it."""
        return next(filter(None, (self.parts[own].clock for own in self.families[part])), "hours")

    def stated_qpa(self, parts: tuple[str, ...], airline: str) -> float | None:
        """From Applicability, for parts that share their positions."""
        stated = (self.applicability.get((part, airline)) for part in parts)
        return max((qpa for qpa in stated if qpa is not None), default=None)

    def airline_index(self, names: Texts) -> Ints:
        """Each name's position in `airlines`, or -1."""
        index = {name: i for i, name in enumerate(self.airlines)}
        new = np.ones(len(names), bool)
        new[1:] = names[1:] != names[:-1]  # units come by airline, so few need looking up
        found = np.fromiter(map(index.get, names[new].tolist(), repeat(-1)), np.int64)
        return found[new.cumsum() - 1]

    def count(self, part: str, status: Status) -> int:
        return int((self.units.of(part).status == status).sum())
