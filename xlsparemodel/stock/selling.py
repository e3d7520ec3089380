"""Which spare units to sell: those that fetch more today than keeping them saves.

A unit that is kept saves a purchase on the day that it is first needed. Discounted at the holding
rate, that is worth price x E[exp(-rate x years until then)].
"""

from bisect import bisect_left

import numpy as np
from scipy.special import ndtr

from xlsparemodel.forecast.rates import MONTHS, WEIGHTS, Rates
from xlsparemodel.stock.advice import worth_a_row
from xlsparemodel.stock.curve import YEAR
from xlsparemodel.stock.needs import scaled, textbook, units_away
from xlsparemodel.stock.steps import Position, Step, units_of

USUAL_RESALE = 1 / 3  # of the price, where Resale value is blank


def with_sale(at: Position, rates: Rates, steps: list[Step]) -> list[Step]:
    """Unserviceable units go first, and then the excess on the shelf."""
    terms = at.terms
    broken = terms.unserviceable - units_of(steps, "repair")
    excess = units_of(steps, "hold")
    if not terms.may_sell or not broken + excess:
        return steps
    owned = terms.position + sum(step.gain for step in steps) + terms.mended(broken)
    spare = owned - _worth_keeping(at, rates, owned)
    sold = broken if spare >= max(terms.mended(broken), 1) else min(max(spare, 0), broken)
    sound = min(max(spare - terms.mended(broken), 0), excess)
    if not sold + sound or not worth_a_row(at, sold + sound, YEAR):
        return steps
    others = [step for step in steps if step.verb != "hold"]
    held = [Step("hold", excess - sound)] * (excess > sound)
    return [*others, Step("sell", sold + sound, unserviceable=sold), *held]


def _worth_keeping(at: Position, rates: Rates, owned: int) -> int:
    terms = at.terms
    fetches = USUAL_RESALE
    if terms.resale_value is not None and terms.price:
        fetches = terms.resale_value / terms.price
    doubt = rates.doubt_in(np.arange(MONTHS))
    gone = (rates.looped * terms.scrap_rate + rates.one_way)[:, None] * doubt
    back = (rates.returned * (1 - terms.scrap_rate))[:, None] * doubt
    # By (month, stratum): the units lost for good since today, and the level by then.
    lost = ((gone - back) * rates.units_each + rates.expired[:, None]).cumsum(axis=0)
    luck = np.sqrt((gone + back).cumsum(axis=0) * rates.burst) * rates.units_each + 1e-9
    away, service = units_away(at, rates), at.level.service
    then = textbook(away[1:, None] * doubt, service)
    level = scaled(at.level.high, textbook(away[0], service), then) * (then > 0)
    # Even a part that is not stocked needs a unit once one is drawn.
    drawn = -np.expm1(-(rates.demands[:, None] * doubt).cumsum(axis=0))
    worth = np.exp(-at.policy.holding_rate * np.arange(MONTHS) / 12) * rates.in_use

    def better_sold(unit: int) -> bool:
        needed = np.maximum(ndtr((level + lost - unit + 0.5) / luck), drawn * (unit == 1))
        by_then = np.maximum.accumulate(needed) @ WEIGHTS
        return bool(np.diff(by_then, prepend=0) @ worth < fetches)

    least = at.level.high
    return least + bisect_left(range(least + 1, owned + 1), True, key=better_sold)
