"""What a part's airlines and prior wear are compared against: its risk by age, kind and year."""

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.common.quantile import quantile
from xlsparemodel.exposure.stays import FEW, Stays
from xlsparemodel.fleet.records import Floats, Ints

MOST_BANDS = 8  # of age


class Baseline:
    """Each stay's expected failures from its age, its kind and the years in which it flew."""

    def __init__(self, stays: Stays, kind: Ints, ages: Floats, quarter: Ints) -> None:
        """`ages` is by stay and quarter's edge; `quarter` is that of each stay's end."""
        self.failed = stays.failed.astype(float)
        at_failure = stays.age[stays.failed]
        bands = int(np.clip(len(at_failure) // (2 * FEW), 1, MOST_BANDS))
        cuts = np.unique(quantile(at_failure, np.arange(1, bands) / bands))
        edges = np.concatenate([[0], cuts, [np.inf]])
        years = np.unique(np.maximum(np.arange(ages.shape[1] - 1, -4, -4), 0))
        ages = ages[:, years]
        # One cell for each stay, year and band of age in which hours were flown.
        stay, year = np.nonzero(np.diff(ages, axis=1))
        hours = np.diff(np.clip(edges, ages[stay, year, None], ages[stay, year + 1, None]), axis=1)
        cell, band = np.nonzero(hours)
        self._stay, self._hours = stay[cell], hours[cell, band]
        self._factors = np.array([kind[self._stay] * len(edges) + band, year[cell]])
        failed_in = kind[stays.failed] * len(edges) + np.searchsorted(cuts, at_failure)
        self._by_band = np.bincount(failed_in, minlength=2 * len(edges))
        failed_in = np.searchsorted(years, quarter[stays.failed], "right") - 1
        self._by_year = np.bincount(failed_in, minlength=len(years))
        self._years = np.ones(len(years))
        self._cells = self._hours.copy()

    def refit(self, risk: Floats) -> Floats:
        """Given each stay's other risks, its expected failures at risk 1."""
        expected, bands = np.zeros(len(risk)), np.zeros(len(self._by_band))
        _refit(
            self._stay, self._factors, self._hours, risk, self._by_band, self._by_year, bands,
            self._years, self._cells, expected,
        )  # fmt: skip
        return expected

    def information(self, value: Floats, risk: Floats, groups: Ints) -> float:
        """About a covariate's slope: its spread that bands, years and groups leave unexplained."""
        weight, rest = self._cells * risk[self._stay], value[self._stay]
        for factor in [*self._factors, groups[self._stay]] * 2:
            _less_means(rest, weight, factor, np.zeros((factor.max(initial=0) + 1, 2)))
        return float(weight @ rest**2)


@compiled
def _refit(
    stay: Ints, factors: Ints, hours: Floats, risk: Floats, by_band: Ints, by_year: Ints,
    bands: Floats, years: Floats, cells: Floats, expected: Floats,
) -> None:  # fmt: skip
    """Each band's rate given the years' levels, and then each year's level given those."""
    band, year = factors[0], factors[1]
    for i in range(len(stay)):
        bands[band[i]] += hours[i] * risk[stay[i]] * years[year[i]]
    for i in range(len(bands)):
        bands[i] = by_band[i] / max(bands[i], 1e-300)
    for i in range(len(years)):
        years[i] = 0.5
    for i in range(len(stay)):
        years[year[i]] += hours[i] * risk[stay[i]] * bands[band[i]]
    for i in range(len(years)):
        years[i] = (by_year[i] + 0.5) / years[i]
    for i in range(len(stay)):
        cells[i] = hours[i] * bands[band[i]] * years[year[i]]
        expected[stay[i]] += cells[i]


@compiled
def _less_means(values: Floats, weight: Floats, group: Ints, sums: Floats) -> None:
    for i in range(len(values)):
        sums[group[i], 0] += weight[i] * values[i]
        sums[group[i], 1] += weight[i]
    for i in range(len(values)):
        values[i] -= sums[group[i], 0] / (sums[group[i], 1] + 1e-300)
