"""A part's units in the shop and on order. One that several sheets list counts once."""

from dataclasses import dataclass, field
from datetime import date

from xlsparemodel.common.findings import Finding
from xlsparemodel.fleet.records import Fleet, Status
from xlsparemodel.fleet.supply import Order
from xlsparemodel.fleet.turnaround import turnarounds

JUST_SENT = 7  # days by which the SN list may lag behind Orders
LOAN_DAYS = 2  # from asking for a loan until it is on the shelf


@dataclass(frozen=True)
class Arrival:
    """Units that an order adds. Days count from the as-of date."""

    day: float
    units: int
    order: Order
    until: float = float("inf")  # the end of a loan
    in_hand: bool = False  # a loan that has come


@dataclass(frozen=True)
class Stored:
    """A unit that must go to the shop before it can be fitted."""

    part: str
    serial: str | None = None
    cost: float | None = None  # of that visit


@dataclass
class Pipeline:
    unserviceable: int
    in_repair: int
    due_in: list[float] = field(default_factory=list)  # of those in repair: days until they are due
    away_for: list[float] = field(default_factory=list)  # of others: days since they were sent
    arrivals: list[Arrival] = field(default_factory=list)
    loans: list[Arrival] = field(default_factory=list)
    overdue: list[tuple[Order, int]] = field(default_factory=list)  # with the units still to come
    findings: list[Finding] = field(default_factory=list)
    on_the_way: set[str] = field(default_factory=set)  # serial numbers on Orders or Repairs


def pipeline_of(fleet: Fleet, part: str, as_of: date, tat: float, lead: float) -> Pipeline:
    units = fleet.units.of(part)
    counts = units.status.tolist().count
    found = Pipeline(counts(Status.UNSERVICEABLE), counts(Status.IN_REPAIR))
    orders = fleet.supply.orders.get(part, ())
    repairs = [r for r in fleet.supply.repairs.get(part, ()) if r.open_on(as_of)]
    if repairs:
        never_closed = turnarounds(fleet, as_of).never_closed
        repairs = [repair for repair in repairs if repair.row not in never_closed]
    if not orders and not repairs:
        return found
    status = {_key(s): own for s, own in zip(units.serial, units.status.tolist(), strict=True) if s}

    def say(sheet: str, row: int | None, message: str) -> None:
        found.findings.append(Finding("warning", sheet, row, message, part=part, detail=part))

    def is_back(sheet: str, row: int | None, serial: str | None) -> bool:
        if back := status.get(_key(serial)) in (Status.STORED, Status.ON_AIRCRAFT, Status.GONE):
            say(sheet, row, "By the SN list this unit has arrived or is gone, so it adds none.")
        return back

    sent: list[tuple[str, float]] = []
    for repair in sorted(repairs, key=lambda repair: repair.sent, reverse=True):
        key = _key(repair.serial)
        if not is_back("Repairs", repair.row, repair.serial) and not (key and key in dict(sent)):
            sent.append((key, (as_of - repair.sent).days))
            if status.get(key) == Status.UNSERVICEABLE:
                status[key] = Status.IN_REPAIR
                found.unserviceable, found.in_repair = found.unserviceable - 1, found.in_repair + 1
    found.in_repair = max(found.in_repair, len(sent))

    ordered: set[str] = set()
    for order in sorted(orders, key=lambda order: (not order.serial, order.due)):
        key, day = _key(order.serial), float((order.due - as_of).days)
        if order.kind == "loan" and order.received:
            back = (order.until - as_of).days if order.until else day + max(tat, lead)
            found.loans.append(Arrival(0, order.received, order, back, in_hand=True))
        if (count := order.quantity - order.received) <= 0 or is_back(
            "Orders", order.row, order.serial
        ):
            continue
        if key in ordered:
            say("Orders", order.row, "This serial number is on Orders twice, and counts once.")
            continue
        ordered |= {key} - {""}
        if day < 0:
            day = tat if order.kind == "repair" else lead
            found.overdue.append((order, count))
            say(
                "Orders",
                order.row,
                "This order is overdue, so it is taken to need a full lead time or TAT from the "
                "as-of date. Enter its new date, or under Received the units that have come.",
            )
        listed = status.get(key)
        if order.kind == "repair" or listed is not None:
            undated = found.in_repair - len(found.due_in)
            # A repair that is due nearly a whole TAT from now is of a unit still listed in store.
            stored = listed == Status.UNSERVICEABLE or (
                not key and (order.due - as_of).days >= int(tat) - JUST_SENT
            )
            taken = min(count, found.unserviceable) * stored
            dated = min(count - taken, undated)
            found.due_in += [day] * dated
            sent = [pair for pair in sent if not key or pair[0] != key]
            count -= dated
            found.unserviceable -= min(count, found.unserviceable) * (stored or not key)
        until = float("inf")
        if order.kind == "loan":
            until = (order.until - as_of).days if order.until else day + max(tat, lead)
        if count and until > day:
            coming = found.loans if order.kind == "loan" else found.arrivals
            coming.append(Arrival(day, count, order, until))
    found.on_the_way = ordered | {_key(repair.serial) for repair in repairs} - {""}
    found.away_for = [days for _, days in sent][: found.in_repair - len(found.due_in)]
    return found


def serials_in_store(
    fleet: Fleet, part: str, status: Status, count: int, sent: set[str]
) -> list[str | None]:
    """So many, youngest first. Where the SN list has more, its youngest are taken to have left."""
    units = fleet.units.of(part)
    units = units.take(units.status == status)
    listed = [
        s or None for s in units.serial[units.tsn.argsort(kind="stable")] if _key(s) not in sent
    ]
    return listed[max(len(listed) - count, 0) :] + [None] * (count - len(listed))


def _key(serial: str | None) -> str:
    return (serial or "").casefold().lstrip("0")
