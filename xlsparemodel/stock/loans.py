"""Short loans of repairable parts: when to borrow, to extend and to hand back.

A borrowed unit must spare enough days of waiting to repay its fee. What a day's wait is worth
follows from the target: at 90%, the pool pays to hold a unit that is needed one day in ten. So a
loan at five times the holding cost must be needed one day in two. A Shortage cost says it directly.
"""

from typing import NamedTuple

import numpy as np

from xlsparemodel.fleet.pipeline import LOAN_DAYS, Arrival
from xlsparemodel.fleet.records import Ints
from xlsparemodel.stock.curve import YEAR
from xlsparemodel.stock.steps import TRIFLE, Position, Step

SHORTEST, LONGEST = 14, 91  # days at a time; a unit that is fitted cannot soon go back
CLEAR = 2.0  # a loan that runs is added to only at twice its fee, and ended only at half of it


class Loan(NamedTuple):
    units: int = 0
    start: float = 0.0
    until: float = 0.0
    prevents: float = 0.0


def best_loan(at: Position, units: Ints, fee: float = 1.0, since: float = 0.0) -> Loan:
    """The one with most net gain, on top of these units in each span. `fee` makes it dearer.

    It starts after `since`, and within a review of then: a later one can wait for the next plan.
    """
    terms, shelf = at.terms, at.shelf
    spans = slice(*shelf.edges.searchsorted([since, LONGEST]).tolist())
    if terms.expendable or spans.start >= spans.stop:
        return Loan()
    share = _break_even(at)
    cost = share * fee / (1 - share + share * fee) if share < 1 else share  # `fee` scales the odds
    if cost >= 1 or (most := int((shelf.needs(1 - cost) - units)[spans].max()) - 1) <= 0:
        return Loan()
    edges, (saved, waits) = shelf.edges[spans.start : spans.stop + 1], at.further_units(units, most)
    # Running totals, by (edge, units borrowed).
    saved, net = (
        np.vstack([np.zeros(most), by_span]).cumsum(axis=0).cumsum(axis=1)
        for by_span in (saved[spans], (waits[spans] - cost) * np.diff(edges)[:, None])
    )
    gain = net - net[edges < since + at.policy.review_days, None]  # (start, end, units)
    gain[edges - edges[: len(gain), None] < SHORTEST] = 0
    start, end, count = np.unravel_index(gain.argmax(), gain.shape)
    if gain[start, end, count] <= 0:
        return Loan()
    waiting = min(max(terms.in_repair - int(units[0]), 0), int(count) + 1)  # today, without loans
    prevents = float(saved[end, count] - saved[start, count]) + waiting
    return Loan(int(count) + 1, float(edges[start]), float(edges[end]), prevents)


def loan_steps(at: Position, units: Ints) -> list[Step]:
    """`units` are those owned in each span, once the other steps are taken."""
    terms, review = at.terms, at.policy.review_days
    best = best_loan(at, units)
    if not terms.loans:
        return _borrow(best, best.units)
    lent, steps = sum(loan.units for loan in terms.loans), []
    if best.units > lent and best_loan(at, units, CLEAR).units > lent:
        steps += _borrow(best, best.units - lent)
    in_hand = [loan for loan in terms.loans if loan.in_hand]
    ending = [loan for loan in in_hand if loan.until < review]
    lasting = lent - sum(loan.units for loan in ending)
    ending_early = [loan for loan in ending if max(loan.until, 0) + 7 < best.until]
    if chosen := _first_units(ending_early, best.units - lasting):
        count, day = sum(n for _, n in chosen), max(min(loan.until for loan, _ in chosen), 0)
        unit_days = sum(n * (best.until - max(loan.until, 0)) for loan, n in chosen)
        orders, prevents = (
            tuple((loan.order, n) for loan, n in chosen),
            best.prevents * count / best.units,
        )
        steps.append(
            Step(
                "extend", count, prevents, day, until=best.until, orders=orders, unit_days=unit_days
            )
        )
    if steps:  # no unit goes back early while others are borrowed or kept
        return steps
    free = min(lent - best_loan(at, units, 1 / CLEAR).units, terms.serviceable - terms.backorders)
    if chosen := _first_units(in_hand, free):
        day = 0.0
    elif chosen := _first_units(ending, lent):
        day = max(min(loan.until for loan, _ in chosen), 0)
    else:
        return []
    saved = sum(n * max(loan.until, 0) for loan, n in chosen) * (free > 0)
    orders = tuple((loan.order, n) for loan, n in chosen)
    return [Step("return", sum(n for _, n in chosen), day=day, orders=orders, unit_days=-saved)]


def _break_even(at: Position) -> float:
    """The share of its days on which a borrowed unit must be needed."""
    terms, allowed = at.terms, 1 - at.level.service
    if terms.shortage_cost and terms.price:  # one that waits out a whole TAT costs that
        return max(at.loan_fee * terms.price * terms.tat_days / terms.shortage_cost, allowed)
    return allowed * max(at.loan_fee / (at.policy.holding_rate / YEAR), 1)


def _borrow(best: Loan, units: int) -> list[Step]:
    if not units or (prevents := best.prevents * units / best.units) < TRIFLE:
        return []
    arrives = max(best.start, LOAN_DAYS)
    until = max(best.until, arrives + 1)
    days = units * (until - arrives)
    return [Step("borrow", units, prevents, arrives - LOAN_DAYS, arrives, until, unit_days=days)]


def _first_units(loans: list[Arrival], wanted: int) -> list[tuple[Arrival, int]]:
    """So many units, from the loans that end first."""
    chosen = []
    for loan in sorted(loans, key=lambda loan: loan.until):
        if (units := min(loan.units, wanted)) > 0:
            chosen.append((loan, units))
            wanted -= units
    return chosen
