"""What a flight hour of each customer costs the pool, over its next twelve months of flying.

It bears the repairs and scrap of its own removals, and the holding of the units that the pool
would not need without it. Those are priced whether they are bought or taken from surplus.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaincinv

from xlsparemodel.common.parallel import Each
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.calendar import DAYS_PER_MONTH
from xlsparemodel.fleet.records import Floats
from xlsparemodel.fleet.scope import chosen_airlines
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.forecast.rates import MONTHS, WEIGHTS, Rates
from xlsparemodel.money.campaigns import Campaign, modifying
from xlsparemodel.money.spending import YEAR
from xlsparemodel.stock.allocation import allocate
from xlsparemodel.stock.curve import service_curve
from xlsparemodel.stock.needs import textbook
from xlsparemodel.stock.plan import Plan
from xlsparemodel.stock.scenarios import running_costs

AIRLINE_DOUBT = 0.25  # the standard deviation of an unknown airline's rate over the pool's


@dataclass(frozen=True)
class Contract:
    """Costs are for a flight hour."""

    company: str
    scenario: str
    start: int  # months from now
    flight_hours: float
    repairs: float
    scrap: float  # and expendables
    holding: float
    variance: float  # of their sum

    @property
    def cost(self) -> float:
        return self.repairs + self.scrap + self.holding

    def range(self, confidence: float) -> tuple[float, float]:
        """Holding is fixed, and the rest is taken as gamma."""
        if not (mean := self.repairs + self.scrap):
            return self.cost, self.cost
        tail, scale = (1 - confidence) / 2, self.variance / mean
        low, high = self.holding + scale * gammaincinv(mean / scale, [tail, 1 - tail])
        return float(low), float(high)


def contracts_of(
    scenario: str,
    pool: Pool,
    plans: list[Plan],
    starts: dict[str, int],
    campaigns: list[Campaign],
    together: float,
    settings: Settings,
    each: Each,
) -> list[Contract]:
    """Of the airlines in `starts`, from that month or else from the start of their contract.

    `plans` are all the pool's, since a level depends on the other parts'.
    """
    found = []
    chosen = chosen_airlines(pool.fleet, settings)
    on_record = np.bincount(pool.dated.airline + 1, minlength=len(chosen) + 1)[1:]
    own = [i for i, p in enumerate(plans) if not settings.part or p.terms.part in settings.part]
    by_start: dict[int, _Year] = {}
    for index, schedule in enumerate(pool.schedules):
        name = schedule.airline.name
        start = int(max(starts.get(name, 0), min(schedule.start + 0.5, MONTHS), 0))
        hours = schedule.fleet_hours(max(start, schedule.start), min(start + YEAR, schedule.end))
        if not (name in starts and chosen[index] and hours and own and start + YEAR <= MONTHS):
            continue
        if start not in by_start:
            levels = _levels_later(plans, start, each) if start else [p.wanted for p in plans]
            by_start[start] = _Year.of([(plans[i], levels[i]) for i in own], campaigns, start)
        year = by_start[start]
        share = year.shares[:, index]
        repairs, scrap = share @ year.repairs, share @ year.scrap
        without = textbook(year.away * (1 - share), year.service)
        needed = 1 - (without + 1e-12) / (textbook(year.away, year.service) + 1e-12)
        holding = needed @ year.value * settings.holding_rate
        own_rate = 1 / (AIRLINE_DOUBT**-2 + on_record[index])
        variance = share @ year.luck + (share * (year.repairs + year.scrap)) ** 2 @ year.doubt
        variance += (repairs + scrap) ** 2 * (together + own_rate)
        costs = np.array([repairs, scrap, holding, variance / hours]) / hours
        found.append(Contract(name, scenario, start, hours, *costs.tolist()))
    return found


@dataclass(frozen=True)
class _Year:
    """Twelve months of the whole pool. Arrays are by part."""

    shares: Floats  # of its demands: (parts, airlines)
    repairs: Floats
    scrap: Floats
    luck: Floats  # the variance of their sum, at a known rate
    doubt: Floats  # the variance of the rate, over its square
    away: Floats  # the mean units
    service: Floats
    value: Floats  # of its level

    @classmethod
    def of(
        cls, levels: Iterable[tuple[Plan, int]], campaigns: list[Campaign], start: int
    ) -> "_Year":
        rows, months = [], slice(start, start + YEAR)
        for plan, level in levels:
            terms, rates = plan.terms, plan.supply.rates
            repairs, scrap = (float(cost[months].sum()) for cost in running_costs(rates, terms))
            repairs += modifying(campaigns, terms.part)[months].sum() * (1 - terms.scrap_rate)
            demands = rates.by_airline[months].sum(axis=0)
            each = (terms.repair_cost or 0, (terms.price or 0) * rates.units_each)
            rows.append(
                (
                    demands / max(demands.sum(), 1e-300),
                    repairs,
                    scrap,
                    (repairs * each[0] + scrap * each[1]) * rates.burst,
                    _doubt(rates, start),
                    demands.sum() / YEAR / DAYS_PER_MONTH * terms.resupply_days,
                    plan.position.level.service,
                    level * (terms.price or 0),
                )
            )
        return cls(*map(np.array, zip(*rows, strict=True)))


def _doubt(rates: Rates, start: int) -> float:
    mean = rates.doubt_in(np.arange(start, start + YEAR)).mean(axis=0)
    return float((mean - 1) ** 2 @ WEIGHTS)


def _levels_later(plans: list[Plan], months: int, each: Each) -> list[int]:
    """As a plan made then would set them."""
    jobs = (
        (p.supply.rates.later(months), p.terms, replace(p.position.policy, last_buy=0))
        for p in plans
    )
    curves = list(each(service_curve, jobs))
    return [level.units for level in allocate(curves, [plan.target for plan in plans])]
