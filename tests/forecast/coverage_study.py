"""Forecasts of seeded pools with known truth, against the 12 months that followed.

python -m tests.forecast.coverage_study [POOLS OF EACH KIND] prints the table in the docs.
"""

import math
import sys
from collections import Counter
from datetime import date

import numpy as np
from scipy.stats import poisson

from tests.fleets import AS_OF, airline, records, synthetic
from xlsparemodel.pipeline import forecast, inputs_of
from xlsparemodel.synthetic.truth import SyntheticPart

# Ranges of: the Weibull shape, years of records, years flown before them, and removals aimed at.
KINDS = {
    "steady": ((1, 1), (8, 10), (0, 0), (100, 1000)),
    "wear-out": ((1.5, 4), (4, 8), (0, 4), (30, 1000)),
    "infant mortality": ((0.5, 0.9), (3, 8), (0, 4), (30, 1000)),
    "late entry": ((0.7, 3), (1, 3), (5, 10), (20, 500)),
    "drift": ((0.8, 2), (8, 10), (0, 0), (100, 1000)),
    "sparse": ((0.8, 2), (2, 8), (0, 5), (0.3, 15)),
    "steps": ((0.8, 1.5), (4, 8), (0, 4), (100, 1000)),
    "batches": ((0.8, 1.5), (4, 8), (0, 4), (100, 1000)),
}
PARTS = 20  # in a pool, and three times as many where they are sparse


def world(kind, seed):
    rng = np.random.default_rng([list(KINDS).index(kind), seed])
    shapes, recorded, before, removals = KINDS[kind]
    years = int(rng.integers(*recorded, endpoint=True))
    records_from = date(AS_OF.year + 1 - years, 1, 1)
    airlines = []
    for name in ("North", "South", "East")[: rng.integers(1, 4)]:
        first = records_from.year - int(rng.integers(*before, endpoint=True))
        airlines.append(
            airline(
                name,
                int(rng.integers(8, 30)),
                float(rng.integers(200, 400)),
                in_service=date(first, 1, 1),
                last_delivery=date(first + int(rng.integers(0, 3)), 1, 1),
                hazard_ratio=math.exp(rng.normal(0, 0.3) * (seed % 2)),
            )
        )
    parts = []
    for index in range(PARTS * (3 if kind == "sparse" else 1)):
        shape, qpa = rng.uniform(*shapes), int(rng.integers(2, 12))
        hours = qpa * years * 12 * sum(a.aircraft * a.hours_per_month for a in airlines)
        mean_life = hours / math.exp(rng.uniform(*np.log(removals)))
        drift = None
        if kind == "drift":  # a random walk of 15% to 35% a year, in half the parts on a trend
            steps = rng.normal(0, rng.uniform(0.15, 0.35) / 12**0.5, 12 * years + 12)
            steps += rng.normal(0, 0.1) / 12 * (index % 2)
            drift = np.exp(np.cumsum(steps)).tolist()
        months = np.arange(12 * years + 12)
        if kind == "steps":  # about every four years the rate jumps, typically by a half
            jumps = rng.normal(0, 0.5, len(months)) * (rng.random(len(months)) < 1 / 48)
            drift = np.exp(np.cumsum(jumps)).tolist()
        if kind == "batches":  # once, a wave of up to four times the rate comes and goes
            wave = np.exp(-(((months - rng.choice(months)) / rng.uniform(4, 12)) ** 2) / 2)
            drift = (1 + rng.uniform(1, 3) * wave).tolist()
        scale, blanks = mean_life / math.gamma(1 + 1 / shape), 0.05 * (seed % 3 == 0)
        parts.append(SyntheticPart(f"P{index}", qpa, shape, scale, drift=drift, blank_share=blanks))
    return synthetic(parts, airlines, seed, records_from=records_from, future_months=12)


def cases(kind, seed, runs):
    """For each part: expected, low, high, actual, and how much of that outcome is inside."""
    truth = world(kind, seed)
    actual = Counter(removal.part for removal in truth.future)
    rows = []
    given = records(truth.sheets, months=12, confidence=0.9, runs=runs, stock=0)
    inputs = inputs_of(given.pool, given.families, "auto")
    for result in forecast(given.pool, inputs, given.settings):
        spread, totals, came = result.outlook.by_month, result.outlook.totals, actual[result.part]
        below, upto = np.mean(totals < came), np.mean(totals <= came) + 1e-9
        inside = np.ptp(np.clip([below, upto], 0.05, 0.95)) / (upto - below)
        rows.append((spread.expected[-1], spread.low[-1], spread.high[-1], came, inside))
    return rows


def study(pools_of_each_kind, runs=1000, kinds=KINDS):
    seeds = range(pools_of_each_kind)
    found = {kind: np.vstack([cases(kind, seed, runs) for seed in seeds]) for kind in kinds}
    return {k: _score(*c.T) for k, c in (found | {"all": np.vstack([*found.values()])}).items()}


def _score(expected, low, high, actual, inside):
    return {
        "parts": len(actual),
        "coverage": np.mean((low <= actual) & (actual <= high)),
        # Whole numbers make an interval hold more than it claims. This counts its ends in part.
        "exact": inside.mean(),
        "bias": expected.sum() / actual.sum() - 1,
        "error": abs(expected - actual).sum() / actual.sum(),
        "width": (high - low).sum() / expected.sum(),
        "luck": np.diff(poisson.interval(0.9, expected), axis=0).sum() / expected.sum(),
    }


if __name__ == "__main__":
    line = (
        "| {} | {parts:,} | {coverage:.1%} | {exact:.1%} | {bias:+.1%} | {error:.1%} "
        "| {width:.0%} | {luck:.0%} |"
    )
    pools, kinds = int(sys.argv[1]) if sys.argv[1:] else 20, sys.argv[2:] or KINDS
    for name, score in study(pools, kinds=kinds).items():
        print(line.format(name.capitalize(), **score))
