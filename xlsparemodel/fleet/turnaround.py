"""What the Repairs sheet says of each part's turnaround time and scrap rate.

The log of a repair's days is the pool's mean, its shop's and its part's departures, and noise.
A repair that is still open counts as taking at least so long. Few repairs give a small departure.
One that took over a year, or is still open, may be a slip in the record: it counts by the chance
that it is not.
"""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
from scipy.special import expit, log_ndtr

from xlsparemodel.common.findings import Finding
from xlsparemodel.fleet.records import Flags, Fleet, Floats, Ints
from xlsparemodel.fleet.supply import Repair

SLIPS = 0.001  # the share of rows with a mistyped year, or never closed
USUAL, USUAL_WORTH = 0.3**2, 2.0  # each variance starts here, as if from so many values
POOL_WORTH = 10.0  # repairs: the weight of the pool's scatter and scrap rate in a part's own


@dataclass(frozen=True)
class Turnaround:
    days: float  # the mean
    spread: float  # the standard deviation of the log
    repairs: int


@dataclass(frozen=True)
class Turnarounds:
    by_part: dict[str, Turnaround]
    usual: Turnaround | None
    days: list[tuple[Repair, float]]  # each repair's: as it was, or as expected while it is open
    scrap_rates: dict[str, float]
    findings: list[Finding] = field(default_factory=list)
    never_closed: frozenset[int | None] = frozenset()  # rows that stand for no unit in the shop


def turnarounds(fleet: Fleet, as_of: date) -> Turnarounds:
    if as_of not in fleet.turnarounds:
        fleet.turnarounds[as_of] = _learn(fleet, as_of)
    return fleet.turnarounds[as_of]


def _learn(fleet: Fleet, as_of: date) -> Turnarounds:
    every = [r for own in fleet.supply.repairs.values() for r in own if r.sent <= as_of]
    rows = [r for r in every if r.open_on(as_of) or not r.scrapped]
    still = np.array([r.open_on(as_of) for r in rows], bool)
    scrap = _scrap_rates(fleet, [r for r in every if not r.open_on(as_of)])
    if still.all():
        return Turnarounds({}, None, [], scrap)
    days = np.array([(min(r.returned or as_of, as_of) - r.sent).days for r in rows])
    parts, part = np.unique(np.array([r.part for r in rows], object), return_inverse=True)
    shop = np.unique(np.array([r.shop or "" for r in rows], object), return_inverse=True)[1]
    logs = np.log(np.maximum(days, 0.5))
    mean, noise, sound = _fit(logs, still, still | (days > 365), part, shop)

    # The days themselves give the mean and the scatter, since real ones are not quite log-normal.
    def moment(power: int) -> Floats:
        z, shift = (logs - mean) / noise, power * noise
        ahead = shift**2 / 2 + log_ndtr(shift - z) - log_ndtr(-z)
        own = np.exp(np.where(still, ahead, power * (logs - mean)))
        return sound * own + (1 - sound) * np.average(own, weights=sound)

    count, ratio, square = np.bincount(part), moment(1), moment(2)
    first, second = (
        (np.bincount(part, own) + POOL_WORTH * own.mean()) / (count + POOL_WORTH)
        for own in (ratio, square)
    )
    means = np.bincount(part, np.exp(mean)) / count * first
    spreads = np.sqrt(np.log(second / first**2).clip(0))
    by_part = {
        name: Turnaround(float(means[i]), float(spreads[i]), int(count[i]))
        for i, name in enumerate(parts)
    }
    took = np.exp(mean) * ratio
    usual = Turnaround(
        float(took.mean()), float(np.sqrt(np.log1p(took.var() / took.mean() ** 2))), 0
    )
    findings = [_slip(rows[i], still[i], days[i]) for i in np.flatnonzero(sound < 0.5)]
    each = list(zip(rows, took.tolist(), strict=True))
    never_closed = frozenset(rows[i].row for i in np.flatnonzero(still & (sound < 0.5)))
    return Turnarounds(by_part, usual, each, scrap, findings, never_closed)


def _slip(repair: Repair, still: bool, days: int) -> Finding:
    message = (
        "A repair has been open far longer than the part's others take, so it is left out of the "
        "TAT and of the units in repair. If it is back, fill in Returned; if not, chase it."
        if still
        else "A repair took far longer than the part's others, so it is left out of the TAT. "
        "Check the years under Sent and Returned."
    )
    detail = f"Repairs, row {repair.row}: {repair.part} sent {repair.sent}, {days:,} days"
    return Finding("warning", "Repairs", repair.row, message, None, repair.part, detail).as_slip()


def _fit(
    logs: Floats, still: Flags, suspect: Flags, part: Ints, shop: Ints
) -> tuple[Floats, float, Floats]:
    """Each repair's mean log, the noise about it, and the chance that its row is sound.

    By expectation-maximisation, from medians, which no slip has moved.
    """
    of_parts = of_shops = noise = USUAL
    usual = np.median(logs[~still])
    closed = (logs[~still & (part == own)] for own in range(part.max() + 1))
    mean = np.array([np.median([*own, usual, usual]) for own in closed])[part]
    for _ in range(200):
        z = (logs - mean) / noise**0.5
        density = -(z**2 + np.log(2 * np.pi)) / 2
        likely = np.where(still, log_ndtr(-z), density - np.log(noise) / 2)
        sound = np.where(suspect & (z > 0), expit(likely - np.log(SLIPS)), 1)
        both = np.zeros((part.max() + 1, shop.max() + 1))
        np.add.at(both, (part, shop), sound + 1e-9)
        beyond = np.exp(density - log_ndtr(-z))
        filled = np.where(still, mean + noise**0.5 * beyond, logs)
        counted = sound * filled + 1e-9 * mean
        # A ridge regression, with the many parts eliminated first.
        worth, sums = both.sum(axis=1) + noise / of_parts, np.bincount(part, counted)
        pull = (np.eye(both.shape[1]) - 1 / both.shape[1]) * noise / of_shops
        inverse = np.linalg.inv(np.diag(both.sum(axis=0)) + pull - both.T / worth @ both)
        shops = inverse @ (np.bincount(shop, counted) - both.T @ (sums / worth))
        parts = (sums - both @ shops) / worth
        before, mean = mean, shops[shop] + parts[part]
        of_parts = _variance(parts**2 + noise / worth)
        of_shops = _variance((shops - shops.mean()) ** 2)
        doubt = still * (1 + z * beyond - beyond**2).clip(0) + 1 / worth[part]
        noise = _variance((filled - mean) ** 2 + noise * doubt, sound)
        if abs(mean - before).max() < 1e-5:
            break
    return mean, noise**0.5, sound


def _variance(squares: Floats, weights: Floats | float = 1.0) -> float:
    count = np.broadcast_to(weights, squares.shape).sum()
    return float(((weights * squares).sum() + USUAL_WORTH * USUAL) / (count + USUAL_WORTH))


def _scrap_rates(fleet: Fleet, closed: list[Repair]) -> dict[str, float]:
    if all(repair.scrapped is None for repair in closed):
        return {}
    outcomes: dict[str, list[bool]] = {}
    for repair in closed:
        outcomes.setdefault(repair.part, []).append(bool(repair.scrapped))
    usual = sum(map(sum, outcomes.values())) / (len(closed) + 1)
    rates = {}
    for part, own in outcomes.items():
        listed = fleet.parts[part].scrap_rate
        guess = usual if listed is None else listed
        rates[part] = (sum(own) + POOL_WORTH * guess) / (len(own) + POOL_WORTH)
    return rates
