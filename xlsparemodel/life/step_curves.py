"""Kaplan-Meier and Nelson-Aalen: step curves that assume no model."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .fitted import normal_multiple
from .lives import Array, Lives, as_ages, at_risk


@dataclass(frozen=True, eq=False)
class KaplanMeier:
    """S(t) = product of (1 - d/n), with Greenwood's standard error and log-log bounds.

    Where survival is exactly 1 or 0 the standard error is 0 and both bounds equal it.
    """

    hours: Array
    survival: Array
    std_error: Array
    low: Array
    high: Array
    at_risk: Array
    _lives: Lives = field(repr=False)
    _confidence: float = field(repr=False)

    def at(self, hours: ArrayLike) -> "KaplanMeier":
        """The step function at these ages; it keeps its last value past the longest life."""
        return _kaplan_meier(self._lives, self._confidence, as_ages(hours))


@dataclass(frozen=True, eq=False)
class NelsonAalen:
    """H(t) = sum of d/n, with variance sum of d/n^2 and bounds on the log scale."""

    hours: Array
    cumulative_hazard: Array
    std_error: Array
    low: Array
    high: Array
    at_risk: Array
    _lives: Lives = field(repr=False)
    _confidence: float = field(repr=False)

    def at(self, hours: ArrayLike) -> "NelsonAalen":
        """The step function at these ages; it keeps its last value past the longest life."""
        return _nelson_aalen(self._lives, self._confidence, as_ages(hours))


def kaplan_meier(lives: Lives, confidence: float = 0.95) -> KaplanMeier:
    """Survival at every distinct observed age, censored ones too."""
    return _kaplan_meier(lives, confidence, None)


def nelson_aalen(lives: Lives, confidence: float = 0.95) -> NelsonAalen:
    """The cumulative hazard at every distinct observed age, censored ones too."""
    return _nelson_aalen(lives, confidence, None)


class _Steps:
    """The share failing at each observed age, and a way to read running totals at `hours`."""

    def __init__(self, lives: Lives, hours: Array | None) -> None:
        rows = lives.count > 0
        ages, position = np.unique(lives.hours[rows], return_inverse=True)
        failures = np.bincount(position, (lives.count * lives.failed)[rows], len(ages))
        units = at_risk(lives, ages)[0]
        self.units = np.where(units > 0, units, 1.0)
        share = failures / self.units
        self.share = np.where(share > 1 - 1e-12, 1.0, share)
        self.hours = ages if hours is None else hours
        self.at_risk = units
        if hours is not None:
            self.at_risk = at_risk(lives, asked := np.unique(hours))[0][asked.searchsorted(hours)]
        self._passed = np.searchsorted(ages, self.hours, side="right")

    def total(self, terms: Array) -> Array:
        return np.append(0.0, np.cumsum(terms))[self._passed]


def _kaplan_meier(lives: Lives, confidence: float, hours: Array | None) -> KaplanMeier:
    steps = _Steps(lives, hours)
    with np.errstate(all="ignore"):
        log_survival = steps.total(np.log1p(-steps.share))
        spread = np.sqrt(steps.total(steps.share / (steps.units * (1 - steps.share))))
        inside = np.isfinite(log_survival) & (log_survival < 0)
        survival = np.exp(log_survival)
        error = np.where(inside, survival * spread, 0.0)
        power = np.exp(np.where(inside, normal_multiple(confidence) * spread / -log_survival, 0))
        low, high = survival**power, survival ** (1 / power)
    return KaplanMeier(steps.hours, survival, error, low, high, steps.at_risk, lives, confidence)


def _nelson_aalen(lives: Lives, confidence: float, hours: Array | None) -> NelsonAalen:
    steps = _Steps(lives, hours)
    total = steps.total(steps.share)
    error = np.sqrt(steps.total(steps.share / steps.units))
    with np.errstate(over="ignore"):
        factor = np.exp(normal_multiple(confidence) * error / np.where(total > 0, total, 1.0))
    return NelsonAalen(
        steps.hours, total, error, total / factor, total * factor, steps.at_risk, lives, confidence
    )
