"""Two echelons: each base meets its airlines' demands, and is refilled from the pool.

VARI-METRIC (Sherbrooke 1986; Graves 1985): a base's units on order are its demand in transit plus
its share of the pool's backorders, taken as negative binomial with that mean and variance. Counts
here are in the steps of the grid.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlsparemodel.fleet.records import Floats, Ints
from xlsparemodel.fleet.supply import Site

POOL_LEVELS = 64  # tried at most; a few more reach into the tail


@dataclass(frozen=True)
class Splits:
    """The best way to share out each total. The pool's own shelf is the last site."""

    fill_rate: Floats  # by total
    levels: Ints  # (total, site)
    least: int  # the first total that meets the bases' own targets
    shares: Floats  # of the demand, by site
    tried: Ints  # by total, which of the pool's levels it has
    at_pool: Floats  # by that level, the pool's fill rate
    at_bases: Floats  # (that level, base, level at the base)

    def fill_rates(self, total: int, at_bases: Ints) -> Floats:
        """By site, with the pool's level for this total and so many at each base."""
        tried, most = self.tried[total], self.at_bases.shape[2] - 1
        bases = self.at_bases[tried, np.arange(len(at_bases)), at_bases.clip(0, most)]
        return np.append(bases, self.at_pool[tried])


def site_shares(sites: Sequence[Site], airlines: Sequence[str]) -> Floats:
    """By (airline, site). An airline's bases share it evenly, and one with none uses the pool."""
    served = np.array([[name in site.airlines for site in sites] for name in airlines], float)
    served = np.column_stack([served, ~served.any(axis=1)])
    return served / served.sum(axis=1, keepdims=True)


def on_order(
    away: Floats, counts: Ints, pool: np.ndarray, shares: Floats, moving: Floats, lumpiness: Floats
) -> tuple[Floats, Floats]:
    """The mean and variance of each base's units on order, by (..., base).

    `away` are the chances of these `counts`, and `pool` the pool's level. Both broadcast to `...`.
    """
    waiting = (counts - pool[..., None]).clip(0)
    mean = (away * waiting).sum(axis=-1, keepdims=True)
    variance = (away * waiting**2).sum(axis=-1, keepdims=True) - mean**2
    thinned = shares * (1 - shares) * mean + moving
    return shares * mean + moving, thinned * lumpiness[..., None] + shares**2 * variance


def negative_binomial(mean: Floats, variance: Floats, size: int) -> Floats:
    """The chances of 0, 1, 2... along a new last axis. Never narrower than Poisson."""
    mean = np.maximum(mean, 1e-12)[..., None]
    q = (1 - mean / np.maximum(variance[..., None], mean)).clip(1e-7, 1 - 1e-9)
    shape, counts = mean * (1 - q) / q, np.arange(size - 1)
    ratios = np.log(q * (shape + counts) / (counts + 1))
    return np.exp(np.concatenate([shape * np.log1p(-q), ratios], axis=-1).cumsum(axis=-1))


def best_splits(
    away: Floats,
    counts: Ints,
    one_shelf: Floats,
    weights: Floats,
    own_need: Floats,
    lumpiness: Floats,
    moving: Floats,
    shares: Floats,
    targets: Floats,
) -> Splits:
    """`away`, `own_need`, `lumpiness` and `moving` are by stratum of the rate, as `weights` are.

    `one_shelf` is the pool's fill rate by its level. A base without a target of its own has 0.
    """
    lowest, usual = np.searchsorted(one_shelf, [0.02, 0.99]).clip(1, len(one_shelf) - 1) - (1, 0)
    spread = np.linspace(lowest, usual, POOL_LEVELS), np.geomspace(usual, len(one_shelf) - 1, 12)
    pool = np.unique(np.concatenate([[0], *spread]).round().astype(np.int64))
    mean, variance = on_order(away, counts, pool[:, None], shares[:-1], moving, lumpiness)
    deepest = weights @ (mean + 5 * np.sqrt(variance.clip(0)))[int(lowest > 0)]
    size = int(deepest.max() + np.searchsorted(weights @ own_need, 0.999) + 4)
    ahead = np.arange(size) - np.arange(size)[:, None]
    met = own_need[:, ahead.clip(0, own_need.shape[1] - 1)]  # (stratum, on order, level)
    at_bases = np.einsum("k,pkbl->pbl", weights, negative_binomial(mean, variance, size) @ met)

    # Marginal analysis over the bases, for each level of the pool. Their own targets come first.
    gains = np.diff(at_bases) * shares[:-1, None]
    owed = (at_bases[..., :-1] < targets[:, None] - 1e-9) & (shares[:-1, None] > 0)
    worth = np.maximum.accumulate(np.where(owed, 2, gains)[..., ::-1], axis=-1)[..., ::-1]
    order = np.argsort(-worth.reshape(len(pool), -1), axis=1, kind="stable")
    gains = np.take_along_axis(gains.reshape(order.shape), order, axis=1)
    value = np.pad(gains.cumsum(axis=1), ((0, 0), (1, 0))) + shares[-1] * one_shelf[pool, None]

    placed = np.arange(pool[-1] + order.shape[1] + 1) - pool[:, None]  # (pool's level, total)
    values = np.take_along_axis(value, placed.clip(0, order.shape[1]), axis=1)
    unmet = placed < owed.sum(axis=(1, 2))[:, None]
    # On a tie the pool gets the unit, since it can go on to any base.
    score = np.where(placed < 0, -9, values - unmet) + 1e-12 * np.arange(len(pool))[:, None]
    tried, totals = score.argmax(axis=0), np.arange(placed.shape[1])
    taken = np.arange(order.shape[1]) < placed[tried, totals][:, None]
    base = order[tried] // (size - 1)
    levels = np.array([(taken & (base == b)).sum(axis=1) for b in range(len(targets))]).T
    return Splits(
        # Nothing beats one shelf, though the approximation can seem to.
        np.minimum(values[tried, totals], one_shelf[totals.clip(max=len(one_shelf) - 1)]),
        np.column_stack([levels, totals - levels.sum(axis=1)]),
        int(unmet[tried, totals].argmin()),
        shares,
        tried,
        one_shelf[pool],
        at_bases.astype(np.float32),
    )
