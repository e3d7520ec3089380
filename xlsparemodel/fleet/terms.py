"""A part's repair loop as the sheets describe it, and what had to be assumed."""

import math
from dataclasses import dataclass, replace
from functools import partial

from xlsparemodel.common.findings import Finding
from xlsparemodel.fleet.pipeline import Arrival, Stored, pipeline_of, serials_in_store
from xlsparemodel.fleet.records import Fleet, Part, Status
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.fleet.supply import POOL, Order
from xlsparemodel.fleet.turnaround import turnarounds

ASSUMED_TAT_DAYS = 30.0
ASSUMED_LEAD_TIME_DAYS = 90.0


@dataclass(frozen=True)
class Terms:
    part: str
    tat_days: float
    scrap_rate: float = 0.0
    lead_time_days: float = ASSUMED_LEAD_TIME_DAYS
    serviceable: int = 0
    unserviceable: int = 0
    in_repair: int = 0
    assumed: tuple[str, ...] = ()  # the fields above that no sheet gave
    stock_source: str = ""  # of `serviceable`
    expendable: bool = False  # every unit drawn is used up
    tat_spread: float = 0.0  # the standard deviation of its log
    repairs_seen: int = 0  # on the Repairs sheet, if the TAT is learned from them
    due_in: tuple[float, ...] = ()  # of those in repair: see Pipeline
    away_for: tuple[float, ...] = ()
    arrivals: tuple[Arrival, ...] = ()  # soonest first; repairs as many as count as mended
    on_order: int = 0  # purchases, and repairs of units that are not in repair yet
    loans: tuple[Arrival, ...] = ()
    backorders: int = 0
    overdue: tuple[tuple[Order, int], ...] = ()
    at_sites: tuple[tuple[str, int], ...] = ()  # of the serviceable units
    price: float | None = None
    repair_cost: float | None = None
    loan_cost: float | None = None
    shortage_cost: float | None = None
    resale_value: float | None = None
    may_sell: bool = False  # the forecast covers all its uses
    in_store: tuple[Stored, ...] = ()  # the unserviceable units, in the order to send them
    minimum_order: int = 1
    pack_size: int = 1
    findings: tuple[Finding, ...] = ()

    @property
    def resupply_days(self) -> float:
        """The mean time until a removed unit, or the one bought in its place, is on the shelf."""
        return (1 - self.scrap_rate) * self.tat_days + self.scrap_rate * self.lead_time_days

    @property
    def borrowed(self) -> int:
        return sum(loan.units for loan in self.loans if loan.in_hand)

    @property
    def owned(self) -> int:
        """On the shelf or in repair, less the units owed to lenders."""
        return self.serviceable + self.in_repair - self.borrowed

    @property
    def position(self) -> int:
        """Owned, once all orders are in and the waiting demands are met."""
        return self.owned - self.backorders + sum(arrival.units for arrival in self.arrivals)

    def in_lots(self, units: int) -> int:
        """The least that can be bought to get so many."""
        return math.ceil(max(units, self.minimum_order) / self.pack_size) * self.pack_size

    def mended(self, units: int) -> int:
        """How many of these to count on getting back from the shop, to the nearest unit."""
        return int(units * (1 - self.scrap_rate) + 0.5 + 1e-9)

    def to_send(self, wanted: int) -> int:
        """The fewest units of which this many count as mended."""
        return math.ceil((wanted - 0.5 - 1e-9) / (1 - self.scrap_rate))


def service_level_of(part: Part, settings: Settings) -> float:
    """A flag beats the part's own level, which beats that of its class."""
    if settings.source["service_level"] == "flag":
        return settings.service_level
    by_class = {1: settings.no_go_level, 2: settings.go_if_level}
    return part.service_level or by_class.get(part.essentiality or 3, settings.service_level)


def terms_of(fleet: Fleet, settings: Settings, part: str) -> Terms:
    """A flag beats what Repairs shows, which beats the PN sheet, which beats the Settings sheet."""
    listed, shelf, expendable = fleet.parts[part], fleet.shelves[part], part in fleet.expendables
    record = turnarounds(fleet, settings.as_of)
    seen = record.by_part.get(part)
    tat, scrap, lead = listed.tat_days, listed.scrap_rate, listed.lead_time_days
    if (part, "scrap_rate") not in fleet.supply.stated:
        scrap = record.scrap_rates.get(part, scrap)
    if tat is None or settings.source["tat_days"] == "flag":
        tat = settings.tat_days
    learned = seen or (record.usual if tat is None else None)
    spread = learned.spread if learned else 0.0
    if settings.source["tat_days"] == "flag" or (part, "tat_days") in fleet.supply.stated:
        learned = None
    tat = learned.days if learned else tat
    given = {"tat_days": tat, "scrap_rate": scrap} if not expendable else {}
    terms = Terms(
        part=part,
        tat_days=ASSUMED_TAT_DAYS if tat is None else tat,
        scrap_rate=1.0 if expendable else scrap or 0.0,
        lead_time_days=ASSUMED_LEAD_TIME_DAYS if lead is None else lead,
        assumed=tuple(
            key for key, own in (given | {"lead_time_days": lead}).items() if own is None
        ),
        expendable=expendable,
        tat_spread=0.0 if expendable else spread,
        repairs_seen=learned.repairs if learned else 0,
        price=listed.unit_price,
        repair_cost=listed.repair_cost,
        loan_cost=listed.loan_cost,
        shortage_cost=listed.shortage_cost,
        resale_value=listed.resale_value,
        may_sell=_may_sell(fleet, settings, part),
        minimum_order=listed.minimum_order or 1,
        pack_size=listed.pack_size or 1,
    )
    for member in shelf:
        terms = _with_units(fleet, settings, terms, member)
    return (
        terms if len(shelf) == 1 else replace(terms, stock_source=f"Shared by {', '.join(shelf)}")
    )


def shelf_terms(fleet: Fleet, settings: Settings, part: str) -> Terms:
    """Units that several parts share are counted once, on the row of the part to buy."""
    terms = terms_of(fleet, settings, part)
    return terms if fleet.shelves[part][0] == part else Terms(part, terms.tat_days)


def _may_sell(fleet: Fleet, settings: Settings, part: str) -> bool:
    """No forecast demand is a reason to sell only where the sheets would have shown any."""
    shelf = fleet.shelves[part]
    on_record = any(
        own in fleet.expendables or len(fleet.removals.of(own)) or len(fleet.flown_by(own))
        for own in shelf
    )
    lends = fleet.parts[part].stands_in_for not in (None, *shelf)
    flying = any(airline.contract_end > settings.as_of for airline in fleet.airlines.values())
    return on_record and flying and not lends and not settings.airline


def _with_units(fleet: Fleet, settings: Settings, terms: Terms, part: str) -> Terms:
    line = pipeline_of(fleet, part, settings.as_of, terms.tat_days, terms.lead_time_days)
    arrivals = [
        replace(own, units=terms.mended(own.units)) if own.order.kind == "repair" else own
        for own in line.arrivals
    ]
    flagged = (
        settings.stock if not settings.part or {*settings.part} & {*fleet.shelves[part]} else None
    )
    by_site = fleet.supply.stock.get(part, {}) if flagged is None else {}
    usable = partial(fleet.supply.unexpired, part, day=settings.as_of)
    by_site = {site: usable(site, units) for site, units in by_site.items()}
    at_sites = {site: units for site, units in by_site.items() if site != POOL}
    on_pn = fleet.parts[part].stock
    away, central = sum(at_sites.values()), by_site.get(POOL, on_pn and usable("", on_pn))
    waiting = max(fleet.parts[part].backorders or 0, -(fleet.parts[part].stock or 0))
    if flagged is not None:
        source, stock = "Stock setting", flagged
    elif central is not None:
        source, stock = "Site stock" if by_site else "PN sheet", max(central, 0) + away
    else:  # the SN list has the units at the sites too
        source, stock = "Stored units", max(fleet.count(part, Status.STORED), away)
    listed, stored = fleet.parts[part], []
    modify = (listed.modification_cost or 0) * (part in fleet.modified)
    if part in fleet.modified:  # no old unit is fitted again
        serials = serials_in_store(fleet, part, Status.STORED, stock, set())
        stored, stock, at_sites = [Stored(part, serial, modify) for serial in serials], 0, {}
    repair = terms.repair_cost if listed.repair_cost is None else listed.repair_cost
    serials = serials_in_store(
        fleet, part, Status.UNSERVICEABLE, line.unserviceable, line.on_the_way
    )
    stored += [Stored(part, s, None if repair is None else repair + modify) for s in serials]
    for site, units in terms.at_sites:
        at_sites[site] = at_sites.get(site, 0) + units
    return replace(
        terms,
        serviceable=terms.serviceable + stock,
        stock_source=source,
        unserviceable=terms.unserviceable + len(stored),
        in_store=tuple(sorted([*terms.in_store, *stored], key=lambda unit: unit.cost or 0)),
        in_repair=terms.in_repair + line.in_repair,
        due_in=(*terms.due_in, *line.due_in),
        away_for=(*terms.away_for, *line.away_for),
        arrivals=tuple(sorted([*terms.arrivals, *arrivals], key=lambda own: own.day)),
        on_order=terms.on_order + sum(a.units for a in line.arrivals),
        loans=(*terms.loans, *line.loans),
        backorders=terms.backorders + waiting,
        overdue=(*terms.overdue, *line.overdue),
        at_sites=tuple(at_sites.items()),
        findings=(*terms.findings, *line.findings),
    )


def supply_findings(fleet: Fleet, settings: Settings) -> list[Finding]:
    """About Orders and Repairs on the as-of date."""
    parts = sorted(
        {fleet.shelves[part][0] for part in {*fleet.supply.orders, *fleet.supply.repairs}}
    )
    found = [finding for part in parts for finding in terms_of(fleet, settings, part).findings]
    return found + turnarounds(fleet, settings.as_of).findings
