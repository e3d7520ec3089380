"""What a family's runs come to in one scenario."""

from dataclasses import dataclass

import numpy as np

from xlsparemodel.fleet.calendar import Calendar
from xlsparemodel.fleet.records import Part
from xlsparemodel.fleet.scope import Scope
from xlsparemodel.forecast.family import TooManyRemovals
from xlsparemodel.forecast.runs import Runs
from xlsparemodel.stock.flows import days_of, flows_of
from xlsparemodel.stock.loop import Loop
from xlsparemodel.stock.plan import FamilyTerms
from xlsparemodel.stock.sizing import size_of


@dataclass(frozen=True)
class Outcome:
    scenario: str
    part: str
    expected: float | None = None  # None if it cannot be simulated
    recommended: int | None = None
    to_own: float | None = None  # the cost of the units that it lacks; None without a price
    to_run: float | None = None  # and of the period's repairs and replacements


def outcomes_of(
    name: str, runs: Runs, calendar: Calendar, scope: Scope, given: FamilyTerms, listed: list[Part]
) -> list[Outcome]:
    family, found = runs.family, []
    try:
        events = runs.removals_until(scope.months, scope.airlines)
        every = flows_of(runs, calendar, scope, given.terms, bool(given.sites))
    except TooManyRemovals:
        return [Outcome(name, part) for part in family.parts]
    removals = np.bincount(events.removed, events.units, len(family.parts)) / scope.runs
    for index, (terms, flows) in enumerate(zip(given.terms, every, strict=True)):
        loop = Loop(flows, terms.in_packs(flows.pack), scope.seed)
        level = size_of(loop, given.sites, given.airlines, given.target).level * flows.pack
        price, repair = listed[index].unit_price, listed[index].repair_cost or 0
        lacking = max(level - terms.position, 0)
        mended = min(lacking, terms.mended(terms.unserviceable))
        to_own = to_run = None
        if price is not None:
            to_own = (lacking - mended) * price + (mended and terms.to_send(mended)) * repair
            within = days_of(flows.removals) <= flows.days
            lost = np.where(flows.expired, 1, terms.scrap_rate)
            each_costs = (1 - lost) * repair + lost * price * (terms.reorder & ~flows.superseded)
            to_run = float(each_costs[within].sum()) * flows.pack / scope.runs
        found.append(Outcome(name, terms.part, float(removals[index]), level, to_own, to_run))
    return found
