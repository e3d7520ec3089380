"""A Poisson regression of a part's failures on airline and prior wear, one factor at a time.

They are compared against a baseline: its risk by age, kind and year.
"""

import math

import numpy as np

from xlsparemodel.exposure.stays import FEW, Stays
from xlsparemodel.fleet.records import Floats, Ints

MOST_BANDS = 8  # of age
ROUNDS = 6


class Baseline:
    """Hours are summed into cells: (kind and band of age, year, airline)."""

    def __init__(
        self, stays: Stays, kind: Ints, ages: Floats, quarter: Ints, excess: Floats, airlines: int
    ) -> None:
        """`ages` is by stay and quarter's edge; `quarter` is that of each stay's end."""
        at_failure = stays.age[stays.failed]
        bands = min(max(len(at_failure) // (2 * FEW), 1), MOST_BANDS)
        cuts = np.unique(np.quantile(at_failure, np.arange(1, bands) / bands))
        edges = np.concatenate([[0], cuts, [np.inf]])
        years = np.array([0, *range(ages.shape[1] - 1, 0, -4)[::-1]])
        self._shape = 2 * len(edges), len(years), airlines

        # A piece is what one stay flew in one cell.
        opens, closes = ages[:, years[:-1]], ages[:, years[1:]]
        stay, year = np.nonzero(closes > opens)
        hours = np.minimum(closes[stay, year], edges[1:, None])
        hours -= np.maximum(opens[stay, year], edges[:-1, None])
        band, row = np.nonzero(hours > 0)
        stay, year = stay[row], year[row]
        self._cell = np.ravel_multi_index(
            (kind[stay] * len(edges) + band, year, stays.airline[stay]), self._shape
        )
        self._hours, self._excess = hours[band, row], excess[stay]

        failed_in = (
            kind[stays.failed] * len(edges) + edges[1:-1].searchsorted(at_failure),
            years.searchsorted(quarter[stays.failed], "right") - 1,
            stays.airline[stays.failed],
        )
        self._band_failures, self._year_failures, self._airline_failures = (
            np.bincount(index, minlength=size).astype(float)
            for index, size in zip(failed_in, self._shape, strict=True)
        )
        self._excess_at_failures = excess[stays.failed].sum()
        self._year_levels = np.ones(len(years))  # each fit starts from the one before

    def regress(self, slope: float, free: bool) -> tuple[float, float, Floats]:
        """Wear's slope and its information, if that is `free`, and each airline's due failures."""
        observed, information = self._airline_failures, 0.0
        ratios = np.ones(len(observed))
        for turn in range(ROUNDS):
            if free or turn == 0:
                weights = self._hours * np.exp(slope * self._excess)
                hours = self._by_cell(weights)
            expected = self._refit(hours @ ratios).ravel() @ hours.reshape(-1, len(ratios))
            expected *= observed.sum() / max(expected.sum(), 1e-300)
            ratios = (observed + 0.5) / (expected + 0.5)
            if free:
                rates = self._refit(hours @ ratios)[:, :, None] * ratios
                score, information = self._score(weights, hours, rates)
                slope += min(max(score / information, -1.0), 1.0)
        return slope, information, expected

    def _by_cell(self, values: Floats) -> Floats:
        sums = np.bincount(self._cell, values, math.prod(self._shape))
        return sums.astype(float, copy=False).reshape(self._shape)

    def _refit(self, hours: Floats) -> Floats:
        """The rate by band and year: the bands' given the years' levels, then the reverse."""
        by_band = self._band_failures / np.maximum(hours @ self._year_levels, 1e-300)
        self._year_levels = (self._year_failures + 0.5) / (by_band @ hours + 0.5)
        return by_band[:, None] * self._year_levels

    def _score(self, weights: Floats, hours: Floats, rates: Floats) -> tuple[float, float]:
        """The log-likelihood's derivative in wear's slope, and the information about that slope.

        The information is the spread of wear that bands, years and airlines leave unexplained.
        """
        due, flown = hours * rates, np.maximum(hours, 1e-300)
        mean = self._by_cell(weights * self._excess) / flown
        variance = np.maximum(self._by_cell(weights * self._excess**2) / flown - mean**2, 0)
        others = (1, 2), (0, 2), (0, 1)
        totals = [due.sum(axes, keepdims=True) + 1e-300 for axes in others]
        residual = mean.copy()
        for axes, total in 2 * list(zip(others, totals, strict=True)):
            residual -= (due * residual).sum(axes, keepdims=True) / total
        score = self._excess_at_failures - np.vdot(due, mean)
        return float(score), float(np.vdot(due, residual**2 + variance)) + 1e-9
