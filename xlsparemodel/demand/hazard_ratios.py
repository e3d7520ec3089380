"""Hazard ratios of airlines and of prior wear, where the record supports them.

Age, new against repaired, and the calendar year are allowed for, so that an airline is not blamed
for old units or for a bad year.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import gammaincinv, gammaln, ndtri

from xlsparemodel.demand.baseline import ROUNDS, Baseline
from xlsparemodel.demand.by_quarter import hours_flown
from xlsparemodel.demand.model import HazardRatio, Wear
from xlsparemodel.demand.shape import DRAWS, MANY
from xlsparemodel.exposure.history import History
from xlsparemodel.exposure.stays import FEW, Stays
from xlsparemodel.fleet.records import Floats, Ints

WEAR_UNIT = 10_000.0  # hours; its hazard ratio is quoted for so many
# 5% points: of a likelihood ratio for a variance, which cannot be negative, and of a z-score.
AIRLINES_DIFFER, WEAR_MATTERS = 2.706, 1.96
SIZES = 1 / np.geomspace(0.03, 2, 40) ** 2  # gamma shapes: airlines 3% to 200% apart


@dataclass(frozen=True)
class Effects:
    risk: Floats  # of each stay
    airline_ratio: Floats | None = None  # (draw, airline)
    wear: Wear | None = None
    ratios: list[HazardRatio] = field(default_factory=list)


def find_effects(
    history: History,
    kind: Ints,
    ages: Floats,
    rng: np.random.Generator,
    usual: Floats | None = None,
) -> Effects:
    """`usual` are the airlines' ratios on the pool's other parts, if they differ there."""
    stays, names = history.stays, history.past.airlines
    ones, failures = np.ones(len(stays)), int(stays.failed.sum())
    several = stays.airline.min(initial=len(names)) < stays.airline.max(initial=0)
    worn = int((stays.failed & (stays.wear > 0)).sum()) >= MANY
    if failures < 2 * FEW or not (several or worn):
        return _as_usual(history, Effects(ones), usual)
    if not stays.has_hours:
        return _with_airlines(history, Effects(ones), _by_hours(history, ages), usual, rng)
    excess, centre, most = _excess_wear(stays, kind) if worn else (0 * ones, (0.0, 0.0), 0.0)
    baseline = Baseline(stays, kind, ages, history.past.quarter_of(stays.end), excess, len(names))
    slope, information, expected = baseline.regress(0.0, worn)
    risk, ratios, wear = ones, [], None
    z = abs(slope) * np.sqrt(information)
    kept = 1 - 1 / z**2 if z > WEAR_MATTERS else 0.0  # shrunk as far as noise explains it
    if worn:
        slope, _, expected = baseline.regress(slope * kept, False)
    if kept:
        error = np.sqrt(kept / information)
        draws = slope + error * ndtri((rng.permutation(DRAWS) + 0.5) / DRAWS)
        wear, risk = Wear(draws / WEAR_UNIT, centre, most), np.exp(slope * excess)
        factor = f"Prior wear, per {WEAR_UNIT:,.0f} h"
        ratios.append(HazardRatio(factor, slope, error, int(stays.failed[stays.wear > 0].sum())))
    return _with_airlines(history, Effects(risk, None, wear, ratios), expected, usual, rng)


def _by_hours(history: History, ages: Floats) -> Floats:
    """Each airline's expected failures from its hours alone, at each quarter's own rate."""
    flown, failed = hours_flown(history, ages), history.stays.failed
    observed = _sums(history.stays.airline, failed.astype(float), len(flown))
    ratio, by_quarter = np.ones(len(flown)), history.by_quarter(failed)
    for _ in range(ROUNDS):
        expected = flown @ (by_quarter / np.maximum(ratio @ flown, 1e-300))
        expected *= observed.sum() / max(expected.sum(), 1e-300)
        ratio = (observed + 0.5) / (expected + 0.5)
    return expected


def _with_airlines(
    history: History,
    effects: Effects,
    expected: Floats,
    usual: Floats | None,
    rng: np.random.Generator,
) -> Effects:
    stays, names = history.stays, history.past.airlines
    airline, failures = stays.airline, stays.failed.sum()
    observed = _sums(airline, stays.failed.astype(float), len(names))
    if (expected > 0).sum() < 2:
        return _as_usual(history, effects, usual)
    centre_on = np.ones(len(names)) if usual is None else usual * failures / (usual @ expected)
    size = airlines_size(observed, expected * centre_on)
    if size is None:
        return _as_usual(history, effects, usual)
    shape, rate = size + observed, size / centre_on + expected
    slots = rng.permuted(np.tile(np.arange(DRAWS) + 0.5, (len(names), 1)), axis=1).T / DRAWS
    drawn = gammaincinv(shape, slots) / rate
    # The level holds all doubt about the pool's own rate, so every draw agrees on that.
    drawn *= ((shape / rate) @ expected / (drawn @ expected))[:, None]
    ratios = effects.ratios + [
        HazardRatio(f"Airline {names[i]}", np.log(shape[i] / rate[i]), shape[i] ** -0.5,
                    int(observed[i]), float(expected[i]))
        for i in np.flatnonzero(expected > 0)
    ]  # fmt: skip
    return Effects(effects.risk * (shape / rate)[airline], drawn, effects.wear, ratios)


def _as_usual(history: History, effects: Effects, usual: Floats | None) -> Effects:
    """For a part whose own record says nothing more of the airlines than the pool's does."""
    if usual is None:
        return effects
    ratio = np.tile(usual, (DRAWS, 1))
    return replace(effects, risk=effects.risk * usual[history.stays.airline], airline_ratio=ratio)


def _sums(group: Ints, values: Floats, groups: int) -> Floats:
    return np.bincount(group, values, groups).astype(float, copy=False)


def _excess_wear(stays: Stays, kind: Ints) -> tuple[Floats, tuple[float, float], float]:
    """Wear above that of the typical unit on the same curve. Unknown wear is typical."""
    known = ~np.isnan(stays.wear)
    most = float(np.quantile(stays.wear[stays.wear > 0], 0.995))  # no extrapolation beyond it
    wear = np.minimum(stays.wear, most)
    means = [float(wear[known & (kind == k)].mean()) for k in np.unique(kind[known])]
    centre = (means[0], means[-1])
    return np.where(known, wear - np.array(centre)[kind], 0) / WEAR_UNIT, centre, most


def airlines_size(observed: Floats, expected: Floats) -> float | None:
    """The shape of the gamma distribution of airlines' ratios, or None if they look alike."""
    observed, expected = observed[expected > 0], expected[expected > 0]
    size = SIZES[:, None]
    gain = gammaln(observed + size) - gammaln(size) + size * np.log(size) + expected
    gain = (gain - (observed + size) * np.log(size + expected)).sum(axis=1)
    return float(SIZES[gain.argmax()]) if 2 * gain.max() > AIRLINES_DIFFER else None
