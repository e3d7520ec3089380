"""What Weibull, log-normal and log-logistic share: H(t) = G(z), z = (log t - mu) / sigma."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from .fitted import Fit, NoEstimate, Reported
from .likelihood import Standard
from .lives import Array, Lives
from .newton import log_lives, maximise

# Past this standard error of log(shape) the 95% bounds are 50 times apart, and curves drawn
# from the normal approximation mean nothing. Two ordinary failures give about 0.7.
VAGUEST_SHAPE = 1.0
FLATTEST = -7.0  # log(shape)


@dataclass(frozen=True, eq=False)
class LocationScale(Fit):
    """z = a + shape * (log t - centre), with theta = (a, log shape) and sigma = 1 / shape.

    The data fix the curve near the failures even when the scale lies far beyond them, so draws
    of this theta behave where draws of mu and sigma would not.
    """

    standard: ClassVar[Standard]

    centre: float

    @staticmethod
    @abstractmethod
    def _standard(z: Array) -> Array:
        """G(z)."""

    @staticmethod
    @abstractmethod
    def _standard_inverse(cumulative: Array) -> Array: ...

    @property
    def shape(self) -> float:
        return math.exp(self.theta[1])

    @property
    def mu(self) -> float:
        return float(self.centre - self.theta[0] / self.shape)

    @classmethod
    def estimate(cls, lives: Lives) -> Self:
        none = f"No finite {cls.label} estimate exists"
        if lives.failure_ages[0][0] == lives.hours.max():
            raise NoEstimate(f"{none}: no unit has lasted longer than the earliest failure.")
        if lives.failures < 2:
            raise NoEstimate(f"A {cls.label} curve needs at least 2 failures.")
        data = log_lives(lives)
        level, shape = data.start
        start = np.array([cls._standard_inverse(np.array(min(level, 3.0))), math.log(shape)])
        values, slopes = data.line
        found = maximise(data, cls.standard, values, slopes, start, FLATTEST)
        if found is None or abs(found[0][0]) > 200 * math.exp(found[0][1]):
            raise NoEstimate(f"{none}: the fit keeps improving as the curve grows more extreme.")
        theta, loglik, covariance = found
        if covariance[1, 1] > VAGUEST_SHAPE**2:
            raise NoEstimate(
                f"These failures say too little about the shape of a {cls.label} curve."
            )
        return cls(theta, covariance, loglik, data.failures, data.centre)

    def _cumulative(self, thetas: Array, ages: Array) -> Array:
        return self._standard(thetas[:, :1] + np.exp(thetas[:, 1:]) * (np.log(ages) - self.centre))

    def _age_at(self, cumulative: Array) -> Array:
        return np.exp(self.mu + self._standard_inverse(cumulative) / self.shape)

    def _mu_gradient(self) -> list[float]:
        return [-1 / self.shape, self.theta[0] / self.shape]

    def _reported(self) -> list[Reported]:
        return [
            Reported("shape", self.theta[1], [0.0, 1.0]),
            Reported("scale", self.mu, self._mu_gradient()),
        ]
