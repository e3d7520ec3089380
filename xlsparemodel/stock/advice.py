"""What to do about one part: mend its orders first, and then repair, buy, borrow or hold.

The level says how many units may be added or let go. Today's loop says how many of them would do
any good, once the time that they take is allowed for. Times are days since the as-of date.
"""

import math
from dataclasses import dataclass, replace

from xlsparemodel.fleet.supply import Order
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.stock.flows import QUARTER, Flows
from xlsparemodel.stock.needs import Needs
from xlsparemodel.stock.sizing import Size

MARGIN = 0.25  # of the shortages allowed: an order's date is not changed for less


@dataclass(frozen=True)
class Step:
    verb: str  # see VERBS in report/stock/actions.py
    units: int
    needed: float | None = None  # when service falls below its target without it
    takes: float = 0.0
    gain: int = 0  # units that it adds to the loop
    until: float | None = None  # the end of a loan
    later: int | None = None  # the units to own just after the period, if more than the level
    order: Order | None = None
    source: str | None = None  # the site or part that the units come from
    site: str | None = None  # where they go
    cheaper: bool = False  # a loan in place of a purchase

    @property
    def start(self) -> float | None:
        return None if self.needed is None else max(self.needed - self.takes, 0)

    @property
    def unit_days(self) -> float:
        """Of a loan."""
        return self.units * (int(self.until or 0) - int(self.needed or 0))


def steps(terms: Terms, size: Size, flows: Flows, needs: Needs) -> list[Step]:
    level, chance = size.level, terms.service_level
    gap, tat, lead = level - terms.position, terms.tat_days, terms.lead_time_days
    found, coming = [], terms.mended(terms.in_repair)
    if level and coming and (short := _shortfall(needs, tat, chance)):
        found.append(Step("chase", min(short[1], coming), short[0]))
    expedited, sooner = _expedite(terms, needs) if level else ([], needs)
    chased = {step.order for step in expedited}
    found += expedited
    if size.reorder_point is not None and gap > 0:
        if terms.position <= size.reorder_point:
            found.append(Step("buy", gap, lead, lead, gap))
            found += _borrow(sooner, min(lead, flows.reach), chance)
    elif gap > 0:
        found += _add(terms, gap, flows, sooner)
    elif level and terms.in_repair and not coming:  # only their replacements will come
        found += _borrow(sooner, min(tat + lead, flows.reach), chance)
    spare = 0
    if gap < 0:
        # What is let go now could not be bought back in time for the period's end.
        after = needs.between(flows.days, flows.days + lead)
        spare = max(min(-gap, -after.enough(chance)) if len(after.day) else -gap, 0)
    later, wanted = terms.position - spare if spare < -gap else None, spare
    for own in reversed(terms.arrivals):
        if own.order.kind != "purchase" or own.order in chased:
            continue
        if cancelled := min(spare, own.units):
            found.append(
                Step("cancel", cancelled, 0, gain=-cancelled, takes=own.day, order=own.order)
            )
            spare, needs = spare - cancelled, needs.given(-cancelled, own.day)
        if (kept := own.units - cancelled) and size.reorder_point is None:
            without = needs.given(-kept, own.day).between(own.day, flows.reach)
            short = _shortfall(without, flows.reach, chance + (1 - chance) * MARGIN)
            if (until := short[0] if short else flows.days) > own.day + QUARTER:
                found.append(Step("defer", kept, 0, until=until, order=own.order))
                needs = needs.given(-kept, own.day, until)
    settled = chased | {s.order for s in found if s.order and s.verb == "cancel"}
    found += [
        Step("overdue", own.quantity, 0, order=own) for own in terms.overdue if own not in settled
    ]
    if spare or (gap < 0 and not wanted):
        found.append(Step("hold" if spare else "keep", spare or -gap, later=later))
    return found


def _expedite(terms: Terms, needs: Needs) -> tuple[list[Step], Needs]:
    """The orders that are needed before they are due, and the needs if they come in time."""
    found, chance = [], terms.service_level
    for own in (own for own in terms.arrivals if own.order.kind != "loan" and own.units):
        if _shortfall(needs, own.day, chance - (1 - chance) * MARGIN):
            day, units = _shortfall(needs, own.day, chance) or (0, 0)
            found.append(Step("expedite", min(units, own.units), day, order=own.order))
            needs = needs.given(min(units, own.units), day, own.day)
    return found, needs


def _add(terms: Terms, gap: int, flows: Flows, needs: Needs) -> list[Step]:
    tat, lead, chance = terms.tat_days, terms.lead_time_days, terms.service_level
    found, back = [], 0.0
    # Nothing is bought that a repair could supply as soon.
    useful = {day: _useful(flows, needs, day, chance) for day in (tat, max(tat, lead))}
    if mended := min(gap, terms.mended(terms.unserviceable), max(useful.values())):
        needed = min(_needed(flows, needs, day, chance) for day in useful if useful[day])
        found.append(Step("repair", terms.to_send(mended), needed, tat, mended))
        needs = needs.given(mended, back := max(tat, needed))
    if bought := min(gap - mended, _useful(flows, needs, lead, chance)):
        if loan := _cheaper_loan(terms, flows, needs, bought):
            return [*found, loan]
        found.append(Step("buy", bought, _needed(flows, needs, lead, chance), lead, bought))
    return found + _borrow(needs, min(tat if mended == gap else lead, flows.reach), chance, back)


def _cheaper_loan(terms: Terms, flows: Flows, needs: Needs, bought: int) -> Step | None:
    """For as long as the units are needed, against buying them and borrowing until they come."""
    if terms.loan_cost is None or not terms.price:
        return None
    chance, spells = terms.service_level, [*needs.spells(0, flows.reach, terms.service_level)]
    last = max(index for index, (_, units) in enumerate(spells) if units > 0 or not index)
    until = spells[last + 1][0] if last + 1 < len(spells) else flows.last_day
    loan = next(iter(_borrow(needs, until, chance)), None)
    meanwhile = _borrow(needs, terms.lead_time_days, chance)
    to_buy = bought * terms.price + sum(own.unit_days for own in meanwhile) * terms.loan_cost
    return (
        replace(loan, cheaper=True) if loan and loan.unit_days * terms.loan_cost < to_buy else None
    )


def _useful(flows: Flows, needs: Needs, arrival: float, chance: float) -> int:
    """The units that meet the target from the day that they arrive."""
    return max(needs.between(*flows.in_use(arrival)).enough(chance), 0)


def _needed(flows: Flows, needs: Needs, arrival: float, chance: float) -> float:
    """The start of the first shortage that units arriving then are in time to ease."""
    since = math.inf  # of the shortage that is under way
    for day, units in needs.spells(0, arrival, chance):
        since = min(since, day) if units > 0 else math.inf
    later = enumerate(needs.spells(*flows.in_use(arrival), chance))
    turn, day = next((turn, day) for turn, (day, units) in later if units > 0)
    return day if turn else min(since, day)


def _shortfall(
    needs: Needs, until: float, chance: float, eased: float = 0.0
) -> tuple[float, int] | None:
    """When service first falls below its target, and the units lacking in the worst week.

    A week ends on the day that units arrive and it is `eased`, or they would hide its worst days.
    """
    cut = min(eased, until)
    spells = *needs.spells(0, cut, chance), *needs.spells(cut, until, chance)
    short = [(day, units) for day, units in spells if units > 0]
    return (short[0][0], max(units for _, units in short)) if short else None


def _borrow(needs: Needs, until: float, chance: float, eased: float = 0.0) -> list[Step]:
    short = _shortfall(needs, until, chance, eased)
    return [Step("borrow", short[1], short[0], until=until)] if short else []
