"""What following the plan for a year costs. Every part's position is simulated month by month.

The year starts with today's actions. Removed units go to the shop unless there are too many
already. At each month's end a part at its reorder point is repaired from store, or else bought.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from xlsparemodel.common.random_streams import stream
from xlsparemodel.fleet.calendar import DAYS_PER_MONTH
from xlsparemodel.fleet.records import Floats
from xlsparemodel.forecast.rates import EDGES, SEED, WEIGHTS, Rates
from xlsparemodel.money.campaigns import Campaign, modifying
from xlsparemodel.stock.needs import scaled, textbook, units_away
from xlsparemodel.stock.plan import Plan
from xlsparemodel.stock.steps import units_of

YEAR = 12  # months
CELLS, FEWEST_RUNS, MOST_RUNS = 40_000, 200, 4000  # parts times runs


@dataclass(frozen=True)
class Spending:
    """What has no price is left out."""

    purchases: Floats  # (months, runs)
    repairs: Floats
    loans: Floats  # by month alone: those that run or are advised today
    unpriced: dict[str, list[str]]  # the parts that are left out, by the PN column that is blank

    @property
    def total(self) -> Floats:
        return self.purchases + self.repairs + self.loans[:, None]


def spending_of(plans: Sequence[Plan], campaigns: list[Campaign], together: float) -> Spending:
    """`together` is the variance of a shock to all parts' rates."""
    runs = int(np.clip(CELLS / max(len(plans), 1), FEWEST_RUNS, MOST_RUNS))
    purchases, repairs = np.zeros((2, YEAR, runs))
    loans, unpriced = np.zeros(YEAR), defaultdict[str, list[str]](list)
    shock = together * gammaincinv(1 / together, (np.arange(runs) + 0.5) / runs)
    if plans:
        price, fee = _column(plans, "price"), _column(plans, "repair_cost")
        extra = np.array([_modifying_one(plan, campaigns) for plan in plans]).T[..., None]
        bought, mended = np.zeros((2, len(plans)))
        for month, (buys, mends) in enumerate(_follow(plans, shock)):
            purchases[month], repairs[month] = (
                price[:, 0] @ buys,
                (fee + extra[month])[:, 0] @ mends,
            )
            bought, mended = bought + buys.mean(axis=1), mended + mends.mean(axis=1)
        for plan, buys, mends in zip(plans, bought, mended, strict=True):
            terms, verbs = plan.terms, {step.verb for step in plan.steps}
            for step in plan.steps:
                spent = {"buy": purchases, "repair": repairs}.get(step.verb)
                if spent is not None:
                    spent[0] += step.cost(terms) or 0
            on_loan = _unit_days_on_loan(plan)
            loans += on_loan * (terms.loan_cost or 0)
            for column, value, used in (
                ("Unit price", terms.price, buys or "buy" in verbs),
                ("Repair cost", terms.repair_cost, mends or "repair" in verbs),
                ("Loan cost per day", terms.loan_cost, on_loan.any()),
            ):
                unpriced[column] += [terms.part] * bool(used and value is None)
    return Spending(purchases, repairs, loans, {k: sorted(v) for k, v in unpriced.items() if v})


def _follow(plans: Sequence[Plan], shock: Floats) -> Iterator[tuple[Floats, Floats]]:
    """For each month, the units bought and those repaired: (parts, runs)."""
    rng, rates = stream(SEED, "spending"), [plan.supply.rates for plan in plans]
    shape = len(plans), len(shock)

    def each(values: Sequence[float]) -> Floats:
        return np.array(values, float)[:, None]

    def monthly(name: str) -> Floats:
        return np.array([getattr(own, name)[:YEAR] for own in rates]).T[..., None]

    looped, one_way, returned = monthly("looped"), monthly("one_way"), monthly("returned")
    expired = np.diff(
        (monthly("expired").cumsum(axis=0) + rng.random(shape)) // 1, axis=0, prepend=0
    )
    doubts = np.array([_doubt(own) for own in rates])  # (parts, quarters, strata)
    stratum = EDGES.searchsorted(rng.random(shape), "right") - 1
    shared = shock * (rng.random(shape) < each([own.in_use for own in rates]))
    vague = each((doubts.mean(axis=1) - 1) ** 2 @ WEIGHTS) + shock.var()
    size, lumpy = each([own.units_each for own in rates]), each([_lumpiness(own) for own in rates])

    scrap, lot = _column(plans, "scrap_rate"), _column(plans, "pack_size")
    least, service = (
        _column(plans, "minimum_order"),
        each([p.position.level.service for p in plans]),
    )
    away = np.array([units_away(p.position, p.supply.rates)[: YEAR + 1] for p in plans]).T[
        ..., None
    ]
    today, now = each([plan.lasting for plan in plans]), textbook(away[0], service)
    below = today - each([plan.position.reorder_point for plan in plans])
    above = each([plan.position.level.high for plan in plans]) - today
    position = each([p.terms.position + sum(s.gain for s in p.steps) for p in plans]) + np.zeros(
        shape
    )
    store = each([_left_in_store(plan) for plan in plans]) + np.zeros(shape)
    on_sale = each([p.terms.expendable or not p.position.policy.last_buy for p in plans])
    seen, due = np.zeros(shape), np.zeros((len(plans), 1))
    for month in range(YEAR):
        rate = np.take_along_axis(doubts[:, month // 3], stratum, axis=1) * shared
        usual = (looped[month] + one_way[month]) * size
        # A gamma mixture of Poissons, whose variance is `lumpy` times its mean.
        drawn = rng.poisson(rng.gamma(usual * rate / (lumpy - 1), lumpy - 1))
        off = rng.binomial(drawn, looped[month] * size / np.maximum(usual, 1e-300) * (1 - 1e-12))
        off = off + rng.poisson(returned[month] * rate)
        position -= drawn + expired[month]
        # Later plans learn the rate from what has come by then, and move the level with it.
        seen, due = seen + drawn / lumpy, due + usual / lumpy
        learned = (1 + vague * seen) / (1 + vague * due)
        level = scaled(today, now, textbook(away[month + 1] * learned, service))

        room = np.ceil((level + above - position) / np.maximum(1 - scrap, 1e-9)).clip(0)
        sent = np.minimum(off, room)
        store += off - sent
        mended = rng.binomial(sent.astype(np.int64), 1 - scrap)
        position += mended
        gap = (level - position) * (position <= np.maximum(level - below, np.minimum(level, 1) - 1))
        taken = np.minimum(np.ceil(gap / np.maximum(1 - scrap, 1e-9) - 0.5), store)
        gained = np.floor(taken * (1 - scrap) + rng.random(shape))
        bought = np.ceil(np.maximum(gap - gained, least) / lot) * lot * (gap > gained) * on_sale
        store, position = store - taken, position + gained + bought
        yield bought, mended + gained


def _column(plans: Sequence[Plan], term: str) -> Floats:
    return np.array([getattr(plan.terms, term) or 0 for plan in plans], float)[:, None]


def _doubt(rates: Rates) -> Floats:
    by_quarter = rates.doubt_in(np.arange(0, YEAR, 3))
    return by_quarter * (rates.issues.mean / rates.units_each if rates.issues else 1)


def _lumpiness(rates: Rates) -> float:
    """A month's units: their variance over their mean, at a known rate."""
    lumpy, size = rates.burst, rates.units_each
    if issues := rates.issues:
        lumpy = (
            size * (1 - float(WEIGHTS @ issues.chance)) + issues.scatter * (size - 1) ** 2 / size
        )
    return max(lumpy, 1 + 1e-6)


def _left_in_store(plan: Plan) -> int:
    sent = units_of(plan.steps, "repair")
    return plan.terms.unserviceable - sent - sum(step.unserviceable for step in plan.steps)


def _modifying_one(plan: Plan, campaigns: list[Campaign]) -> Floats:
    """By month, the mean over all the units that its shelf sends to the shop."""
    removed = plan.supply.rates.looped[:YEAR]
    return modifying(campaigns, plan.terms.part)[:YEAR] / np.where(removed > 0, removed, np.inf)


def _unit_days_on_loan(plan: Plan) -> Floats:
    """By month."""
    ends = {loan.order: loan.until for loan in plan.terms.loans}
    spans = [(loan.units, loan.day, loan.until) for loan in plan.terms.loans]
    for step in plan.steps:
        if step.verb == "borrow":
            spans.append((step.units, step.arrives, step.until or 0))
        elif step.verb in ("extend", "return") and step.unit_days:
            spans += [(n, max(ends[order], 0), step.until or 0) for order, n in step.orders]
    edges = np.arange(YEAR + 1) * DAYS_PER_MONTH
    days = (n * np.diff(edges.clip(max=last) - edges.clip(max=first)) for n, first, last in spans)
    return sum(days, np.zeros(YEAR))
