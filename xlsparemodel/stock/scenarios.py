"""What a part's plan comes to in one scenario."""

from dataclasses import dataclass

import numpy as np

from xlsparemodel.fleet.records import Floats
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.forecast.rates import Rates
from xlsparemodel.stock.away import by_day
from xlsparemodel.stock.plan import Plan


@dataclass(frozen=True)
class Outcome:
    scenario: str
    part: str
    expected: float | None = None  # None if it cannot be simulated
    recommended: int | None = None
    to_own: float | None = None  # the cost of the units that it lacks; None without a price
    to_run: float | None = None  # and of the period's repairs and replacements


def outcome_of(scenario: str, plan: Plan, removals: float, days: float) -> Outcome:
    terms, rates = plan.terms, plan.supply.rates
    if terms.price is None:
        return Outcome(scenario, terms.part, removals, plan.level)
    lacking, repair = max(plan.level - terms.position, 0), terms.repair_cost or 0
    mended = min(lacking, terms.mended(terms.unserviceable))
    to_own = (lacking - mended) * terms.price + (mended and terms.to_send(mended)) * repair
    monthly = np.add(*running_costs(rates, terms))
    return Outcome(
        scenario, terms.part, removals, plan.level, to_own, float(by_day(monthly, np.array(days)))
    )


def running_costs(rates: Rates, terms: Terms) -> tuple[Floats, Floats]:
    """By month: of repairs, and of replacing the units that are scrapped or used up."""
    lost = rates.looped * terms.scrap_rate + rates.expired
    lost = lost + rates.one_way * rates.units_each * rates.in_use * terms.expendable
    mended = (rates.looped + rates.returned) * (1 - terms.scrap_rate)
    return mended * (terms.repair_cost or 0), lost * (terms.price or 0)
