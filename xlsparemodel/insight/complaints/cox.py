"""A Cox model, h(t | x) = h0(t) exp(x b), with clustered errors and a proportionality test."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtrc, stdtr, stdtrit

from xlsparemodel.fleet.records import Flags, Floats, Ints
from xlsparemodel.insight.complaints.efron import Efron, sums

# A normal prior with standard deviation 3 on each log hazard ratio. It keeps the estimate finite
# under perfect separation, and weighs as much as a ninth of one removal.
PENALTY = 1 / 9


class NoFit(Exception):
    """The message says why, to the planner."""


@dataclass(frozen=True)
class Ratio:
    value: float
    low: float
    high: float
    p: float


class Cox:
    """Covariates that never vary are left out of `names`."""

    def __init__(
        self,
        time: Ints,
        event: Flags,
        covariates: Mapping[str, Floats | Flags],
        clusters: Ints | None = None,
        penalty: float = PENALTY,
    ) -> None:
        if not event.any():
            raise NoFit("No removal followed any of these complaints.")
        self.names = [name for name, x in covariates.items() if x.min() != x.max()]
        self._clusters = np.arange(len(time)) if clusters is None else clusters
        self._penalty = penalty
        x = self._matrix(covariates, len(time))
        self._centre = x.mean(axis=0)
        x = x - self._centre
        self.coefficients = _fit(time, event, x, penalty) if self.names else np.zeros(0)
        self._efron = Efron(time, event, x, self.coefficients)

    def removed_by(self, days: Ints, covariates: Mapping[str, Floats | Flags], rows: int) -> Floats:
        """The chance of a removal by the end of each day, as (rows, days)."""
        risk = np.exp((self._matrix(covariates, rows) - self._centre) @ self.coefficients)
        return -np.expm1(-np.outer(risk, self._efron.baseline(days)))

    def ratio(self, name: str, confidence: float) -> Ratio:
        """With the larger error: the clustered one collapses where a word has few removals."""
        i = self.names.index(name)
        b, error = self.coefficients[i], max(self.model_errors[i], self.clustered_errors[i])
        freedom = max(self._groups - 1, 1)
        reach = min(stdtrit(freedom, (1 + confidence) / 2) * error, 100)
        value, low, high = np.exp([b, b - reach, b + reach]).tolist()
        return Ratio(value, low, high, float(2 * stdtr(freedom, -abs(b) / error)))

    @cached_property
    def model_errors(self) -> Floats:
        return np.sqrt(np.diag(self._variance))

    @cached_property
    def clustered_errors(self) -> Floats:
        return np.sqrt(((self._scores @ self._variance) ** 2).sum(axis=0))

    def proportionality(self, name: str, clustered: bool = True) -> float | None:
        """The p-value of Grambsch and Therneau's score test for a ratio that changes with time."""
        efron, i = self._efron, self.names.index(name)
        if np.count_nonzero(efron.events) < 2:
            return None
        g = efron.times - np.average(efron.times, weights=efron.events)
        cross = efron.information(g)[i]
        explained = self._variance @ cross
        variance = efron.information(g**2)[i, i] - cross @ explained
        scores = np.bincount(self._clusters, efron.residuals(g)[:, i])
        if clustered:
            variance = max(variance, ((scores - self._scores @ explained) ** 2).sum())
        return float(chdtrc(1, scores.sum() ** 2 / variance)) if variance > 1e-9 else None

    @cached_property
    def _groups(self) -> int:
        return int(np.count_nonzero(np.bincount(self._clusters)))

    @cached_property
    def _variance(self) -> Floats:
        information = self._efron.information(np.ones(len(self._efron.times)))
        return np.linalg.inv(information + self._penalty * np.eye(len(self.names))).astype(float)

    @cached_property
    def _scores(self) -> Floats:
        return sums(self._clusters, self._efron.residuals(np.ones(len(self._efron.times))))

    def _matrix(self, covariates: Mapping[str, Floats | Flags], rows: int) -> Floats:
        columns = [covariates[name] for name in self.names]
        return np.array(columns, float).reshape(len(columns), rows).T


def _fit(time: Ints, event: Flags, x: Floats, penalty: float) -> Floats:
    """The coefficients that maximise Efron's partial likelihood less penalty / 2 * b @ b."""
    import pandas as pd
    from lifelines import CoxPHFitter
    from lifelines.exceptions import ConvergenceError, ConvergenceWarning

    rows = pd.DataFrame(x).add_prefix("x").assign(time=time, event=event)
    # Equal censored rows become one with a weight. Events stay apart: Efron's method counts them.
    censored = rows[~event].value_counts(sort=False).reset_index(name="weight")
    rows = pd.concat([rows[event].assign(weight=1), censored], ignore_index=True)
    # lifelines penalises standardised covariates, and multiplies by the number of rows.
    variances = rows.iloc[:, : x.shape[1]].var().to_numpy()
    fitter = CoxPHFitter(penalizer=penalty / (len(rows) * variances))
    options = {"step_size": 0.5}  # the default overshoots on a rare word
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # of separation and low variance, which the penalty handles
        warnings.filterwarnings("error", "Newton-Raphson", ConvergenceWarning)
        try:
            fitter.fit(
                rows, "time", "event", weights_col="weight", batch_mode=True, fit_options=options
            )
        except (ConvergenceError, ConvergenceWarning):
            raise NoFit("The Cox model did not converge.") from None
    return fitter.params_.to_numpy()
