"""A Poisson regression of a part's failures on airline and prior wear, one factor at a time.

They are compared against a baseline: its risk by age, kind and year.
"""

import math
from typing import NamedTuple

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.exposure.stays import FEW, Stays
from xlsparemodel.fleet.records import Flags, Floats, Ints

MOST_BANDS = 8  # of age
ROUNDS = 6
BAND, YEAR, AIRLINE = range(3)
# What one stay flew in one cell.
PIECE = np.dtype([("cell", "u4"), ("stay", "u4"), ("hours", "f8")])


class Cells(NamedTuple):
    """One for each band of age, year and airline in which hours were flown."""

    factors: np.ndarray  # of uint32: each one's BAND, YEAR and AIRLINE
    pieces: np.ndarray
    # Worked out from those, with each hour weighted by its wear's risk.
    hours: Floats
    mean: Floats  # of the excess
    variance: Floats
    # By stay.
    failed: Flags
    excess: Floats  # of prior wear
    # By factor and its value.
    failures: Floats
    rates: Floats


class Baseline:
    def __init__(
        self, stays: Stays, kind: Ints, ages: Floats, quarter: Ints, excess: Floats, airlines: int
    ) -> None:
        """`ages` is by stay and quarter's edge; `quarter` is that of each stay's end."""
        at_failure = stays.age[stays.failed]
        bands = min(max(len(at_failure) // (2 * FEW), 1), MOST_BANDS)
        cuts = np.unique(np.quantile(at_failure, np.arange(1, bands) / bands))
        edges = np.concatenate([[0], cuts, [np.inf]])
        years = np.array([0, *range(ages.shape[1] - 1, 0, -4)[::-1]])
        most = len(stays) * (len(years) + len(edges))
        factors, pieces = np.empty((most, 3), np.uint32), np.empty(most, PIECE)
        met = np.zeros((2 * len(edges), len(years), airlines), np.uint32)
        cells, count = _cut(ages, years, edges, kind, stays.airline, met, factors, pieces)
        failed_in = (
            kind[stays.failed] * len(edges) + cuts.searchsorted(at_failure),
            years.searchsorted(quarter[stays.failed], "right") - 1,
            stays.airline[stays.failed],
        )
        size, self._airlines = max(2 * len(edges), len(years), airlines), airlines
        failures = np.array([np.bincount(own, minlength=size) for own in failed_in], float)
        self._cells = Cells(
            factors[:cells], pieces[:count], np.empty(cells), np.empty(cells), np.empty(cells),
            stays.failed, excess, failures, np.ones((3, size)),
        )  # fmt: skip

    def regress(self, slope: float, free: bool) -> tuple[float, float, Floats]:
        """Wear's slope and its information, if that is `free`, and each airline's due failures."""
        cells = self._cells
        room = np.empty(len(cells.excess)), np.empty((2, len(cells.hours)))
        expected, sums = np.empty(cells.rates.shape[1]), np.empty((4, cells.rates.shape[1]))
        found = _regress(cells, float(slope), free, expected, sums, *room)
        return *found, expected[: self._airlines]


@compiled
def _cut(
    ages: Floats, years: Ints, edges: Floats, kind: Ints, airline: Ints, met: np.ndarray,
    factors: np.ndarray, pieces: np.ndarray,
) -> tuple[int, int]:  # fmt: skip
    """Fills in the last two, and counts them. `met` numbers the cells from 1, as they come."""
    cells = count = 0
    for stay in range(len(ages)):
        band = 0
        for year in range(len(years) - 1):
            age, closes = ages[stay, years[year]], ages[stay, years[year + 1]]
            while age < closes:
                while edges[band + 1] <= age:
                    band += 1
                place = kind[stay] * len(edges) + band, year, airline[stay]
                if not met[place]:
                    factors[cells, BAND], factors[cells, YEAR], factors[cells, AIRLINE] = place
                    met[place] = cells = cells + 1
                piece, until = pieces[count], min(closes, edges[band + 1])
                piece.cell, piece.stay, piece.hours = met[place] - 1, stay, until - age
                age, count = until, count + 1
    return cells, count


@compiled
def _clear(values: Floats) -> None:
    for i in range(len(values)):
        values[i] = 0.0


@compiled
def _gather(cells: Cells, slope: float, by_wear: Floats) -> None:
    """All that a cell's stays come to, so that the other steps need not go through them."""
    hours, mean, variance = cells.hours, cells.mean, cells.variance
    for stay in range(len(by_wear)):
        by_wear[stay] = math.exp(slope * cells.excess[stay])
    for i in range(len(hours)):
        hours[i] = mean[i] = variance[i] = 0.0
    for i in range(len(cells.pieces)):
        piece = cells.pieces[i]
        weight, excess = piece.hours * by_wear[piece.stay], cells.excess[piece.stay]
        hours[piece.cell] += weight
        mean[piece.cell] += weight * excess
        variance[piece.cell] += weight * excess * excess
    for i in range(len(hours)):
        mean[i] /= max(hours[i], 1e-300)
        variance[i] = max(variance[i] / max(hours[i], 1e-300) - mean[i] ** 2, 0.0)


@compiled
def _refit(cells: Cells, sums: Floats, due: Floats) -> None:
    """Each band's rate given the years' levels, then each year's given those. `due` is by cell."""
    factors, rates = cells.factors, cells.rates
    for i in range(len(due)):
        due[i] = cells.hours[i] * rates[AIRLINE, factors[i, AIRLINE]]
    for factor, other, prior in ((BAND, YEAR, 0.0), (YEAR, BAND, 0.5)):
        _clear(sums)
        for i in range(len(due)):
            sums[factors[i, factor]] += due[i] * rates[other, factors[i, other]]
        for i in range(len(sums)):
            rates[factor, i] = (cells.failures[factor, i] + prior) / max(sums[i] + prior, 1e-300)
    for i in range(len(due)):
        due[i] *= rates[BAND, factors[i, BAND]] * rates[YEAR, factors[i, YEAR]]


@compiled
def _information(cells: Cells, due: Floats, rest: Floats, sums: Floats) -> float:
    """About wear's slope: its spread that bands, years and airlines leave unexplained."""
    factors, found = cells.factors, 1e-9
    weights, means = sums[:3], sums[3]
    for factor in range(3):
        _clear(weights[factor])
    for i in range(len(due)):
        rest[i] = cells.mean[i]
        for factor in range(3):
            weights[factor, factors[i, factor]] += due[i]
    for turn in range(6):
        factor = turn % 3
        _clear(means)
        for i in range(len(due)):
            means[factors[i, factor]] += due[i] * rest[i]
        for i in range(len(means)):
            means[i] /= weights[factor, i] + 1e-300
        for i in range(len(due)):
            rest[i] -= means[factors[i, factor]]
    for i in range(len(due)):
        found += due[i] * (rest[i] ** 2 + cells.variance[i])
    return found


@compiled
def _regress(
    cells: Cells, slope: float, free: bool, expected: Floats, sums: Floats, by_wear: Floats,
    by_cell: Floats,
) -> tuple[float, float]:  # fmt: skip
    factors, ratio, observed = cells.factors, cells.rates[AIRLINE], cells.failures[AIRLINE]
    due, information = by_cell[0], 0.0
    for i in range(len(ratio)):
        ratio[i] = 1.0
    for turn in range(ROUNDS):
        if free or turn == 0:
            _gather(cells, slope, by_wear)
        _refit(cells, sums[0], due)
        _clear(expected)
        for i in range(len(due)):
            expected[factors[i, AIRLINE]] += due[i]
        seen = total = score = 0.0
        for i in range(len(ratio)):
            expected[i] /= ratio[i]
            seen, total = seen + observed[i], total + expected[i]
        for i in range(len(ratio)):
            expected[i] *= seen / max(total, 1e-300)
            ratio[i] = (observed[i] + 0.5) / (expected[i] + 0.5)
        if free:
            _refit(cells, sums[0], due)
            information = _information(cells, due, by_cell[1], sums)
            for stay in range(len(by_wear)):
                score += cells.failed[stay] * cells.excess[stay]
            for i in range(len(due)):
                score -= due[i] * cells.mean[i]
            slope += min(max(score / information, -1.0), 1.0)
    return slope, information
