"""What to do about one part, from its level against what is owned, ordered and owed.

A gap is closed with a stand-in, then repairs, then a purchase. What those cannot reach in time is
for earlier deliveries and loans. Units are let go only above the dead band.
"""

from dataclasses import replace

import numpy as np

from xlsparemodel.fleet.records import Ints
from xlsparemodel.stock.allocation import Level
from xlsparemodel.stock.curve import YEAR
from xlsparemodel.stock.loans import CLEAR, LONGEST, best_loan, loan_steps
from xlsparemodel.stock.moves import move_steps
from xlsparemodel.stock.steps import TRIFLE, Position, Step

SOONEST = 7  # days in which a supplier or shop might deliver when asked
QUARTER = 91  # days; an order is not put off for less


def lasting_level(at: Position) -> Level:
    """Without the units that are needed for less time than a loan takes to cost their price."""
    level, shelf = at.level, at.shelf
    if at.terms.expendable or at.policy.last_buy or not level.units:
        return level
    brief = min(1 / max(at.loan_fee, 1e-9), 2 * LONGEST)
    lead, opens, closes = at.terms.lead_time_days, shelf.edges[:-1], shelf.edges[1:]
    busy, window = shelf.demands > 1e-9, (closes > lead) & (opens < lead + at.policy.review_days)
    if (later := busy & (closes > lead + brief)).any():
        fall = int(at.needs[window].min() - at.needs[later].max())
    else:
        fall = level.units
    if fall <= 0:
        return level
    units = max(level.units - fall, 0)
    return replace(level, units=units, low=min(level.low, units), floor=min(level.floor, units))


def wanted_from_stand_in(at: Position) -> int:
    loan = best_loan(at, at.shelf.owned)
    return max(_gap(at), loan.units * (loan.prevents >= TRIFLE))


def advise(at: Position, stand_ins: dict[str, int], most_to_buy: int | None = None) -> list[Step]:
    """`stand_ins` are the units that other parts lend it."""
    terms, shelf = at.terms, at.shelf
    steps, position, gap = move_steps(at), terms.position, _gap(at)
    units = shelf.owned.copy()

    def add(verb: str, count: int, gain: int, takes: float, source: str | None = None) -> None:
        nonlocal position, gap
        prevents = at.prevented_in_a_year(position, gain)
        steps.append(Step(verb, count, prevents, arrives=takes, gain=gain, source=source))
        units[shelf.edges[1:] > takes] += gain
        position, gap = position + gain, gap - gain

    if lent := sum(stand_ins.values()):
        add("use", lent, lent, 0, ", ".join(stand_ins))
    if mendable := terms.mended(terms.unserviceable):
        early = best_loan(at, units, since=terms.tat_days)  # what would else be borrowed
        if (mended := min(max(gap, early.units * (early.prevents >= TRIFLE)), mendable)) > 0:
            add("repair", terms.to_send(mended), mended, terms.tat_days)
    if gap > 0 and (bought := terms.in_lots(gap) if most_to_buy is None else most_to_buy):
        add("buy", bought, bought, terms.lead_time_days)
    cut = _let_go(at)
    if not any(step.orders for step in cut):
        steps += _hurry(at, units)
    touched = {order for step in (*steps, *cut) for order, _ in step.orders}
    if late := tuple(pair for pair in terms.overdue if pair[0] not in touched):
        steps.append(Step("overdue", sum(count for _, count in late), orders=late))
    return [*steps, *loan_steps(at, units), *cut]


def _gap(at: Position) -> int:
    position = at.terms.position
    return at.level.units - position if position <= at.reorder_point else 0


def _hurry(at: Position, units: Ints) -> list[Step]:
    """Orders and late repairs that would prevent shortages by coming sooner."""
    terms, shelf, steps = at.terms, at.shelf, []
    lead, late, opens = terms.lead_time_days, dict(terms.overdue), shelf.edges[:-1]
    units, chosen, prevents, first = units + shelf.borrowed, [], 0.0, np.inf
    for arrival in (one for one in terms.arrivals if one.order not in late):
        # One placed since the last review has only its lead time to give, or its TAT.
        takes = terms.tat_days if arrival.order.kind == "repair" else lead
        soonest = takes if arrival.day >= takes - at.policy.review_days else SOONEST
        spans = (opens >= soonest) & (opens < arrival.day)
        count, saved, since = _worth_hurrying(at, units, spans, arrival.units)
        if count:
            chosen.append((arrival.order, count))
            prevents, first = prevents + saved, min(first, since)
            units = units + count * (spans & (opens >= since))
    if chosen:
        count = sum(count for _, count in chosen)
        steps.append(Step("expedite", count, prevents, until=first, orders=tuple(chosen)))
    if slow := sum(days > terms.tat_days + SOONEST for days in terms.away_for):
        spans = (opens >= SOONEST) & (opens < terms.tat_days / 2)
        count, saved, _ = _worth_hurrying(at, units, spans, slow)
        steps += [Step("chase", count, saved)] * bool(count)
    return steps


def _worth_hurrying(
    at: Position, units: Ints, spans: np.ndarray, most: int
) -> tuple[int, float, float]:
    """How many are clearly needed in these spans, the shortages prevented, and from when."""
    shelf = at.shelf
    if not most or not (shelf.demands * spans)[shelf.needs(0.95) > units].sum() > TRIFLE:
        return 0, 0.0, 0.0
    saved, waits = at.further_units(units, most)
    sizes = np.diff(np.append(np.arange(0, most, shelf.grid.step), most))
    needed = spans[:, None] & (waits > min(CLEAR * (1 - at.level.service), 0.5))
    if (prevents := float(saved[needed].sum())) < TRIFLE:
        return 0, 0.0, 0.0
    count = int(sizes[: np.flatnonzero(needed.any(axis=0))[-1] + 1].sum())
    return count, prevents, float(shelf.edges[needed.any(axis=1).argmax()])


def _let_go(at: Position) -> list[Step]:
    """Purchases are cancelled first, the latest first. What is then left over is excess."""
    terms, shelf, policy, level = at.terms, at.shelf, at.policy, at.level
    surplus = terms.position - max(
        level.high, level.units + (terms.in_lots(1) - 1) * bool(level.units)
    )
    if surplus <= 0:
        return []
    # Past the window, the dead band ends: only what would be bought again within a year is kept.
    opens, window = shelf.edges[:-1], terms.lead_time_days + policy.review_days
    spare = shelf.owned - np.where(opens < window, at.needs, at.needs_like(level.units))
    year = opens < window + YEAR
    purchases = [one for one in reversed(terms.arrivals) if one.order.kind == "purchase"]
    cancelled, steps = [], []
    for arrival in purchases:
        after = opens >= arrival.day
        kept = arrival.units - min(surplus, int(spare[after & year].min(initial=surplus)))
        count = arrival.units - (terms.in_lots(kept) if kept > 0 else 0)
        if count > 0 and worth_a_row(at, count, YEAR):
            cancelled.append((arrival.order, count))
            surplus, spare = surplus - count, spare - count * after
    if cancelled:
        count = sum(count for _, count in cancelled)
        steps.append(Step("cancel", count, gain=-count, orders=tuple(cancelled)))
    for arrival in () if cancelled else purchases:
        needed = (opens >= arrival.day) & (spare < arrival.units)
        until = float(opens[needed.argmax()]) if needed.any() else 0.0
        later = until - arrival.day
        if arrival.units <= surplus and later > QUARTER and worth_a_row(at, arrival.units, later):
            orders = ((arrival.order, arrival.units),)
            return [Step("defer", arrival.units, until=until, orders=orders)]
    on_shelf = terms.serviceable - terms.borrowed - terms.backorders
    excess = min(surplus, int(spare[year].min()), on_shelf)
    return steps + [Step("hold", excess)] * bool(excess > 0 and worth_a_row(at, excess, YEAR))


def worth_a_row(at: Position, units: int, days: float) -> bool:
    """Whether holding these for so long costs more than the paperwork."""
    price, policy = at.terms.price, at.policy
    return not price or units * price * policy.holding_rate * days / YEAR > policy.order_cost
