"""One shelf under the plan. Each review's advice comes from stock/, and is carried out in full."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import numpy as np

from xlsparemodel.backtest.ledger import Ledger, Tally
from xlsparemodel.fleet.pipeline import Arrival
from xlsparemodel.fleet.records import Ints
from xlsparemodel.fleet.supply import Order
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.forecast.rates import Rates
from xlsparemodel.stock.advice import advise, lasting_level
from xlsparemodel.stock.allocation import Level
from xlsparemodel.stock.curve import Policy, ServiceCurve
from xlsparemodel.stock.shelf import shelf_outlook
from xlsparemodel.stock.steps import Position, Step, units_of


@dataclass(frozen=True)
class Review:
    """What the plan knows of a part on one day, apart from where its units are."""

    rates: Rates  # of the last fit
    months_on: int  # since then
    terms: Terms
    curve: ServiceCurve
    level: Level

    def position(self, terms: Terms, policy: Policy) -> Position:
        shelf = shelf_outlook(self.rates.later(self.months_on), terms, policy)
        at = Position(terms, policy, self.curve, shelf, self.level)
        lasting = lasting_level(at)
        return at if lasting == self.level else replace(at, level=lasting)


@dataclass
class _Line:
    """A purchase, or a loan."""

    units: int
    due: int
    until: int | None = None  # a loan's end


def follow_plan(
    ledger: Ledger, reviews: Sequence[Review], days: Ints, policy: Policy
) -> tuple[Tally, Ints, float]:
    """With the units ordered at each review, and a loan's daily fee as a share of the price."""
    first = reviews[0].position(reviews[0].terms, policy)
    shelf, coming = ledger.opening(np.array([first.level.units]))
    lines = [_Line(int(coming[0, due]), int(due)) for due in np.flatnonzero(coming[0])]
    borrowed, ordered = np.zeros(ledger.last + 1, np.int64), []
    net = shelf[0] + ledger.moved + _arrivals(lines, ledger.last)[:-1].cumsum()
    for review, (day, until) in zip(reviews, pairwise([*days.tolist(), ledger.last]), strict=True):
        terms = _terms_on(day, review.terms, int(net[day]), ledger.demands.in_repair(day), lines)
        steps = [s for s in advise(review.position(terms, policy), {}) if s.day < until - day]
        for step in steps:
            _carry_out(step, day, ledger.lead, lines)
        ordered.append(units_of(steps, "buy"))
        net = shelf[0] + ledger.moved + _arrivals(lines, ledger.last)[:-1].cumsum()
        loans = [line for line in lines if line.until is not None and line.units]
        for today in range(day + 1, until + 1) if loans else ():
            borrowed[today] = _on_loan(loans, today, int(net[today] + ledger.drawn[today]))
    arrivals, orders = _arrivals(lines, ledger.last)[None], np.array([np.count_nonzero(ordered)])
    tally = ledger.tally(shelf, arrivals, borrowed, (arrivals - coming).sum(axis=1), orders)
    return tally, np.array(ordered), first.loan_fee


def _terms_on(day: int, terms: Terms, net: int, away_for: Ints, lines: list[_Line]) -> Terms:
    """As the sheets would have given them. `net` is the shelf without loans, less those waiting."""
    arrivals, loans = [], []
    for row, line in sorted(enumerate(lines), key=lambda pair: pair[1].due):
        if not line.units or (line.until is None and line.due <= day):
            continue
        kind, wait = "purchase" if line.until is None else "loan", max(line.due - day, 0)
        order = Order(terms.part, line.units, date.min, kind, row=row)  # stock/ reads no dates
        if line.until is None:
            arrivals.append(Arrival(wait, line.units, order))
        else:
            loans.append(Arrival(wait, line.units, order, line.until - day, in_hand=not wait))
    net += sum(loan.units for loan in loans if loan.in_hand)
    return replace(
        terms,
        serviceable=max(net, 0),
        backorders=max(-net, 0),
        in_repair=len(away_for),
        away_for=tuple(away_for.tolist()),
        arrivals=tuple(arrivals),
        on_order=sum(arrival.units for arrival in arrivals),
        loans=tuple(loans),
    )


def _carry_out(step: Step, day: int, lead: int, lines: list[_Line]) -> None:
    """Asking for an earlier delivery changes nothing."""
    until = day + round(step.until or 0)
    if step.verb == "buy":
        lines.append(_Line(step.units, day + lead))
    elif step.verb == "borrow":
        lines.append(_Line(step.units, day + max(round(step.arrives), 1), until))
    elif step.verb in ("cancel", "defer", "extend", "return"):
        for order, units in step.orders:
            line = lines[order.row or 0]
            line.units -= units
            if step.verb == "defer":
                lines.append(_Line(units, until))
            elif step.verb != "cancel":
                end = until if step.verb == "extend" else day + round(step.day)
                lines.append(_Line(units, line.due, end))


def _arrivals(lines: list[_Line], last: int) -> Ints:
    units = np.zeros(last + 2, np.int64)
    for line in lines:
        if line.until is None:
            units[min(line.due, last + 1)] += line.units
    return units


def _on_loan(loans: list[_Line], day: int, net: int) -> int:
    """Hands back those that are due. A loan runs on until there is a unit on the shelf to give."""
    in_hand = [loan for loan in loans if loan.due <= day]
    lent = sum(loan.units for loan in in_hand)
    for loan in in_hand:
        if day >= (loan.until or 0):
            given = min(loan.units, max(net + lent, 0))
            loan.units, lent = loan.units - given, lent - given
    return lent
