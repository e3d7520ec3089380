"""Bringing each base up to its level, from bases that have too many and then from the pool."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from xlsparemodel.fleet.supply import POOL
from xlsparemodel.stock.curve import YEAR
from xlsparemodel.stock.steps import TRIFLE, Position, Step


@dataclass(frozen=True)
class SiteLevel:
    site: str
    level: int
    stock: int
    fill_rate: float | None  # None without demand
    target: float | None  # its own
    share: float  # of the demand


def site_levels(at: Position, total: int) -> list[SiteLevel]:
    """The best split of so many units. The pool is the last."""
    if not (sites := at.policy.sites):
        return []
    names, held = [*(site.name for site in sites), POOL], Counter(dict(at.terms.at_sites))
    held[POOL] = at.terms.serviceable - held.total()
    bases, shares, rates = np.zeros(len(sites), np.int64), np.zeros(len(names)), None
    if splits := at.curve.splits:
        row = min(total // at.curve.step, len(splits.levels) - 1)
        bases, shares = splits.levels[row, :-1], splits.shares
        rates = splits.fill_rates(row, bases)
    levels = (bases * at.curve.step).tolist()
    levels.append(total - sum(levels))
    targets = [*(site.service_level for site in sites), None]
    return [
        SiteLevel(
            name,
            levels[index],
            held[name],
            None if rates is None or not (shares[index] or name == POOL) else float(rates[index]),
            targets[index],
            float(shares[index]),
        )
        for index, name in enumerate(names)
    ]


def move_steps(at: Position) -> list[Step]:
    """All of a part's moves are one step. The busiest base is served first."""
    if not (splits := at.curve.splits):
        return []
    (*bases, pool), terms, step = site_levels(at, at.level.units), at.terms, at.curve.step
    coming: Counter[str | None] = Counter()
    for arrival in terms.arrivals:
        coming[arrival.order.site] += arrival.units
    # The dead band holds for each base too, so that a unit is not sent back and forth.
    lows, highs = site_levels(at, at.level.low), site_levels(at, at.level.high)
    spare = {
        b.site: b.stock - max(b.level, high.level) for b, high in zip(bases, highs, strict=False)
    }
    # The airlines without a base keep their share of the pool's shelf.
    free = pool.stock - terms.backorders
    spare[POOL] = free - min(math.ceil(free * pool.share - 1e-9), pool.level)
    after, moves = {base.site: base.stock for base in bases}, []
    for base, low in sorted(zip(bases, lows, strict=False), key=lambda pair: -pair[0].share):
        has = base.stock + coming[base.site]
        lacks = base.level - has if has < low.level else 0
        for source in spare:
            if (units := min(lacks, spare[source])) > 0:
                moves.append((source, base.site, units))
                lacks, spare[source] = lacks - units, spare[source] - units
                after[base.site] += units
    if not moves:
        return []
    row = min(at.level.units // step, len(splits.levels) - 1)
    before, now = (
        splits.fill_rates(row, np.array(stock) // step) @ splits.shares
        for stock in ([base.stock for base in bases], [*after.values()])
    )
    prevents = float(now - before) * at.curve.demands * at.policy.review_days
    # A base that has a unit is not topped up for next to nothing.
    empty = any(not base.stock and after[base.site] for base in bases)
    if not empty and prevents * YEAR / at.policy.review_days < TRIFLE:
        return []
    return [Step("move", sum(units for *_, units in moves), prevents, moves=tuple(moves))]
