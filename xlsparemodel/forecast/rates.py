"""The runs as rates of demand on each shelf: the mean in each month, and how far it may be off.

The stock calculation works from these. Counting shortages in the runs themselves would be too noisy
to sign.
"""

from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from xlsparemodel.common.random_streams import stream
from xlsparemodel.demand.intermittent import draw_runs
from xlsparemodel.demand.model import PartModel
from xlsparemodel.fleet.records import Flags, Floats, Ints
from xlsparemodel.forecast.family import Family
from xlsparemodel.forecast.one_year import Cause
from xlsparemodel.forecast.runs import AnyBatch, Runs

# An order rests on these runs, whatever Seed, Runs and Months say.
SEED, RUNS, SIMULATED = 1, 1000, 24
MONTHS = 120  # past those simulated, the last rates go on with the flying
POOLED = 1000  # simulated removals behind each month's rate, which gives it to about 3%
# The runs are sorted by rate and cut into strata. The high ones decide the stock, and are finer.
EDGES = np.array([0, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.93, 0.97, 0.99, 1])
WEIGHTS = np.diff(EDGES)


@dataclass(frozen=True)
class IssueSizes:
    """A month has so many equal slots, and each may hold one issue. Arrays are by stratum."""

    chance: Floats  # of an issue in one slot
    mean: Floats  # units
    scatter: float  # of the units above the first: their variance over their squared mean


@dataclass(frozen=True)
class Rates:
    """For one shelf. The first four are expected counts in each month to come."""

    looped: Floats  # demands whose removed unit goes to the shop, and back to this shelf
    one_way: Floats  # demands that send nothing back: issues, or an older part came off
    expired: Floats  # demands at a life limit, whose dates are known
    returned: Floats  # removed units that another part replaced
    by_airline: Floats  # all demands: (months, airlines)
    doubt: Floats  # each stratum's rate over the mean: (quarters, strata)
    burst: float = 1.0  # a count's variance over its mean, at a known rate
    in_use: float = 1.0  # the chance that the part is drawn at all; the rest holds if it is
    issues: IssueSizes | None = None  # None: one unit at a time

    @property
    def demands(self) -> Floats:
        return self.looped + self.one_way + self.expired

    @property
    def units_each(self) -> float:
        return float(WEIGHTS @ (self.doubt[0] * self.issues.mean)) if self.issues else 1.0

    def doubt_in(self, months: Ints | int) -> Floats:
        """The strata of each month's quarter. Those of the last quarter hold on."""
        return self.doubt[np.minimum(months // 3, len(self.doubt) - 1)]

    def later(self, months: int) -> "Rates":
        """As seen from so many months on, with nothing learned meanwhile."""
        ahead = (np.arange(MONTHS) + months).clip(max=MONTHS - 1)
        monthly = "looped", "one_way", "expired", "returned", "by_airline"
        moved: dict[str, Any] = {name: getattr(self, name)[ahead] for name in monthly}
        return replace(self, **moved, doubt=self.doubt[min(months // 3, len(self.doubt) - 1) :])


def rates_of(runs: Runs, airlines: Flags) -> list[Rates]:
    """For each part of the family, at these airlines. One that shares another's shelf has none."""
    family = runs.family
    if family.expendable:
        return [_issued(family, shelf, airlines) for shelf in range(len(family.parts))]
    counts, hours = _mean_counts(runs) * airlines, _hours(family) * airlines
    draws = np.array([_draws(model) for model in family.models])
    bursts = np.array([model.evidence.burst or 1.0 for model in family.models])
    random, at_limit = counts[:, :, : Cause.LIFE_LIMIT], counts[:, :, Cause.LIFE_LIMIT]
    rates = []
    for shelf in range(len(family.parts)):
        own, others = family.shelf == shelf, np.arange(len(family.parts)) != shelf
        flows = random[own, shelf], random[~own, shelf], random[own][:, others].sum(axis=1)
        looped, one_way, returned = (_smooth(flow.sum(axis=(0, 1)), hours) for flow in flows)
        expired = _smooth(at_limit[:, shelf].sum(axis=0), hours)
        expired[:SIMULATED] = at_limit[:, shelf].sum(axis=0)
        shares = random[:, shelf].sum(axis=(2, 3)) + 1e-12  # by part removed, and cause
        shares /= shares.sum()
        rates.append(
            Rates(
                looped.sum(axis=1),
                one_way.sum(axis=1),
                expired.sum(axis=1),
                returned.sum(axis=1),
                looped + one_way + expired,
                _strata(np.sort(np.tensordot(shares, draws))),
                float(shares.sum(axis=1) @ bursts),
            )
        )
    return rates


def _mean_counts(runs: Runs) -> Floats:
    """By part removed, shelf drawn on, cause, month and airline."""
    parts, airlines = len(runs.family.parts), len(runs.family.flying.schedules)
    shape = parts, parts, len(Cause), SIMULATED, airlines
    runs.family.refuse_if_endless(runs.count, SIMULATED)

    def count(batch: AnyBatch) -> Floats:
        counts = np.zeros(np.prod(shape))
        for events in islice(batch.years(SIMULATED // 12), SIMULATED // 12):
            month = np.ceil(events.time).astype(np.int64).clip(1, SIMULATED) - 1
            cells = events.removed, events.fitted, events.cause, month, events.airline
            counts += np.bincount(np.ravel_multi_index(cells, shape), minlength=len(counts))
        return counts

    return np.sum(runs.each_batch(count), axis=0).reshape(shape) / runs.count


def _hours(family: Family) -> Floats:
    """Flown in all its positions: (months, airlines)."""
    flying = family.flying
    positions = np.bincount(family.positions.clock, minlength=len(flying.clocks))
    hours = np.diff(flying.hours(np.arange(MONTHS + 1)), axis=0) * positions
    return hours @ (flying.airline[:, None] == np.arange(len(flying.schedules)))


def _smooth(counts: Floats, hours: Floats) -> Floats:
    """Each airline's rate an hour, times a trend over as many months as it takes to be sure of."""
    flown, total = hours[:SIMULATED], counts.sum()
    if not total or not flown.any():
        return np.zeros(hours.shape)
    usual, prior = total / flown.sum(), 1 / RUNS  # an airline yet to fly gets the usual rate
    plain = hours * (counts.sum(axis=0) + prior) / (flown.sum(axis=0) + prior / usual)
    width = max(POOLED / (total * RUNS / flown.any(axis=1).sum()) / 2.5, 0.1)  # months
    apart = (np.arange(SIMULATED)[:, None] - np.arange(SIMULATED)) / width
    kernel = np.vstack([np.exp(-(apart**2) / 2), np.arange(SIMULATED) >= SIMULATED - 12])
    seen, due = kernel @ counts.sum(axis=1), kernel @ plain[:SIMULATED].sum(axis=1)
    trend = (seen + 1e-12) / (due + 1e-12)
    return plain * trend[np.arange(MONTHS).clip(max=SIMULATED), None]


def _draws(model: PartModel) -> Floats:
    """Each run's rate over the mean, without bursts: (failures or scheduled, quarters, runs)."""
    rng, planned = stream(SEED, "rates", model.part), np.ones((SIMULATED // 3, RUNS))
    failures = np.vstack(list(islice(model.levels(RUNS, rng, bursts=False), SIMULATED // 12)))
    if model.scheduled:
        planned *= next(replace(model.scheduled, burst=0).quarters(RUNS, rng)).mean(axis=0)
    draws = np.array([failures, planned]) + 1e-300
    return draws / draws.mean(axis=2, keepdims=True)


def _strata(ordered: Floats) -> Floats:
    """The means along the last axis."""
    edges = np.rint(EDGES * ordered.shape[-1]).astype(np.int64)
    return np.add.reduceat(ordered, edges[:-1], axis=-1) / np.diff(edges)


def _issued(family: Family, shelf: int, airlines: Flags) -> Rates:
    """Parts that share the shelf are taken to go out as the busiest of them does."""
    drawings = [model.drawing for model in family.models if model.drawing]
    months = [  # of use as it has been of late, in each month to come
        one.hours[:MONTHS] * one.rates * airlines * (family.shelf[index] == shelf)
        for index, one in enumerate(drawings)
    ]
    monthly = [float(one.usage.chance * one.usage.size) for one in drawings]
    busiest = int(
        np.argmax(
            [m.sum() * u * d.usage.alive for m, u, d in zip(months, monthly, drawings, strict=True)]
        )
    )
    usage, count = drawings[busiest].usage, drawings[busiest].issues
    in_use = float(usage.alive)
    busy = sum(
        m * u * float(d.usage.alive) / (monthly[busiest] * in_use)
        for m, u, d in zip(months, monthly, drawings, strict=True)
    )
    rng = stream(SEED, "rates", family.parts[busiest])
    chance, size = draw_runs(replace(usage, alive=np.ones(())), RUNS, rng)
    order, chance = np.argsort(chance * size), chance + 1e-9
    chance, size = _strata(chance[order]), _strata((chance * size)[order]) / _strata(chance[order])
    # With count ** 2 slots, one issue a month is as regular as the model has it, and many are
    # nearly Poisson. The sizes get what is left of a month's variance.
    usual, mean = float(WEIGHTS @ chance), float(usage.size)
    left = (
        float(usage.scatter + 1 - usual) * mean**2 / count
        - (1 - usual / count) * (mean / count) ** 2
    )
    scatter = float(np.clip(left / max(mean / count - 1, 1e-6) ** 2, 0.01, 10))
    by_airline, none = np.asarray(busy) * usual * count, np.zeros(MONTHS)
    sizes = IssueSizes(chance / count, np.maximum(size / count, 1), scatter)
    doubt = (chance / usual)[None]
    return Rates(none, by_airline.sum(axis=1), none, none, by_airline, doubt, 1.0, in_use, sizes)
