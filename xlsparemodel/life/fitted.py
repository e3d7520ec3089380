"""What every fitted model offers. Each model's file supplies its own formulas."""

import math
import sys
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .lives import Array, Lives, as_ages

# Survival is 0 long before this. The cap keeps drawn curves, and sums of them, finite.
LARGEST_DRAWN = 1e100


class NoEstimate(ValueError):
    """The lives do not support this model. The message says why, in a planner's words."""


@dataclass(frozen=True)
class Parameter:
    name: str
    value: float
    std_error: float
    low: float
    high: float


class Reported(NamedTuple):
    """A parameter as shown: its value, or its logarithm if `logged`, and that one's gradient."""

    name: str
    estimate: float
    gradient: ArrayLike
    logged: bool = True


def normal_multiple(confidence: float) -> float:
    """The number of standard errors on each side of a two-sided interval."""
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must be between 0 and 1, not {confidence}")
    return float(ndtri(0.5 + confidence / 2))


def _exp(log: float) -> float:
    return math.inf if log > math.log(sys.float_info.max) else math.exp(log)


@dataclass(frozen=True, eq=False)
class Fit(ABC):
    """A maximum-likelihood fit. Curves are for risk 1 and keep the shape of their argument.

    `theta` holds the working parameters, chosen so that the likelihood is close to normal in
    them, and `theta_covariance` the inverse of their observed information.
    """

    model: ClassVar[str]
    label: ClassVar[str]

    theta: Array
    theta_covariance: Array
    loglik: float
    failures: float

    @property
    def aic(self) -> float:
        return 2 * len(self.theta) - 2 * self.loglik

    @property
    def bic(self) -> float:
        """Counts failures as the sample size, since censored lives say much less."""
        return math.log(self.failures) * len(self.theta) - 2 * self.loglik

    @property
    def covariance(self) -> Array:
        """The covariance of the values in `parameters()`, in that order."""
        jacobian = np.array(
            [
                np.multiply(row.gradient, math.exp(row.estimate) if row.logged else 1.0)
                for row in self._reported()
            ]
        )
        return jacobian @ self.theta_covariance @ jacobian.T

    def parameters(self, confidence: float = 0.95) -> list[Parameter]:
        """Estimates with Wald bounds, taken on the log scale for positive parameters."""
        rows, multiple, result = self._reported(), normal_multiple(confidence), []
        slopes = np.array([row.gradient for row in rows])
        errors = np.sqrt((slopes @ self.theta_covariance * slopes).sum(axis=1)).tolist()
        for (name, estimate, _, logged), error in zip(rows, errors, strict=True):
            reach = error * multiple
            points = float(estimate), float(estimate - reach), float(estimate + reach)
            value, low, high = map(_exp, points) if logged else points
            result.append(Parameter(name, value, error * value if logged else error, low, high))
        return result

    def cumulative_hazard(self, hours: ArrayLike) -> Array:
        ages = as_ages(hours)
        with np.errstate(divide="ignore", over="ignore"):
            return self._cumulative(self.theta[None], ages.ravel()).reshape(ages.shape)[()]

    def survival(self, hours: ArrayLike) -> Array:
        return np.exp(-self.cumulative_hazard(hours))

    def hazard(self, hours: ArrayLike) -> Array:
        """Failures an hour. At 0 hours it is the limit: infinite for a shape below 1."""
        ages = as_ages(hours)
        with np.errstate(divide="ignore", over="ignore"):
            return self._hazard(ages.ravel()).reshape(ages.shape)[()]

    def quantile(self, p: ArrayLike) -> Array:
        """The age by which a share `p` has failed."""
        share = np.asarray(p, dtype=float)
        if not ((share >= 0) & (share <= 1)).all():
            raise ValueError("p must be between 0 and 1")
        ages = np.where(share == 1, np.inf, 0.0)
        inside = (share > 0) & (share < 1)
        with np.errstate(over="ignore"):
            ages[inside] = self._age_at(-np.log1p(-share[inside]))
        return ages[()]

    def mean(self) -> float:
        """The mean life; infinite where the tail is too heavy to have one."""
        with np.errstate(divide="ignore", over="ignore"):
            return float(self._mean())

    def draw_cumulative_hazards(self, hours: ArrayLike, n: int, rng: np.random.Generator) -> Array:
        """Curves, shape (n, len(hours)), under n draws from the normal approximation."""
        root = np.linalg.cholesky(self.theta_covariance)
        shifts = np.einsum("nj,ij->ni", rng.standard_normal((n, len(self.theta))), root)
        with np.errstate(divide="ignore", over="ignore"):
            curves = self._cumulative(self._shifted(shifts), as_ages(hours).ravel())
        return np.minimum(curves, LARGEST_DRAWN, out=curves)

    def _shifted(self, shifts: Array) -> Array:
        return self.theta + shifts

    @classmethod
    @abstractmethod
    def estimate(cls, lives: Lives) -> Self:
        """Fit lives that hold a failure and some exposure, all with positive hours and count."""

    @abstractmethod
    def _cumulative(self, thetas: Array, ages: Array) -> Array:
        """The cumulative hazard, shape (len(thetas), len(ages))."""

    @abstractmethod
    def _hazard(self, ages: Array) -> Array: ...

    @abstractmethod
    def _age_at(self, cumulative: Array) -> Array:
        """The inverse of the cumulative hazard."""

    @abstractmethod
    def _mean(self) -> float: ...

    @abstractmethod
    def _reported(self) -> list[Reported]: ...
