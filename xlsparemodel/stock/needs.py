"""How a part's level would move with its demand, for sums over months and customers.

Today's level comes from the service curve. It is scaled by the textbook's mean + z x sqrt(mean).
"""

import numpy as np
from scipy.special import ndtri

from xlsparemodel.fleet.calendar import DAYS_PER_MONTH
from xlsparemodel.fleet.records import Floats
from xlsparemodel.forecast.rates import MONTHS, Rates
from xlsparemodel.stock.away import by_day
from xlsparemodel.stock.steps import Position


def units_away(at: Position, rates: Rates) -> Floats:
    """The mean in the window of an order placed today, and at the end of each month to come."""
    terms, ahead = at.terms, at.terms.lead_time_days + at.policy.review_days / 2
    last = MONTHS * DAYS_PER_MONTH
    arrives = (np.arange(MONTHS + 1) * DAYS_PER_MONTH + ahead).clip(max=max(last, ahead))

    def within(days: float, monthly: Floats) -> Floats:
        until = np.maximum(arrives, days)
        return by_day(monthly, until) - by_day(monthly, until - days)

    lost = rates.looped * terms.scrap_rate + rates.one_way * rates.units_each + rates.expired
    gained = rates.returned * (1 - terms.scrap_rate)
    return (within(terms.tat_days, rates.looped) + within(ahead, lost - gained)).clip(0)


def textbook(away: Floats, service: float | Floats) -> Floats:
    return away + np.maximum(ndtri(service), 0) * np.sqrt(away)


def scaled(level: int | Floats, now: Floats, then: Floats) -> Floats:
    """From the textbook's level now and then. The unit added lets a level of 0 grow."""
    return np.rint((level + 1) * (then + 1) / (now + 1) - 1).clip(0)
