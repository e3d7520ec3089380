"""The log-normal model."""

import math

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtri_exp

from .fitted import Reported
from .likelihood import Standard
from .lives import Array
from .location_scale import LocationScale


class LogNormal(LocationScale):
    """H(t) = -log(1 - Phi((log t - mu) / sigma)), with Phi the standard normal distribution."""

    model = "lognormal"
    label = "Log-normal"
    standard = Standard.NORMAL

    @staticmethod
    def _standard(z: Array) -> Array:
        return -log_ndtr(-z)

    @staticmethod
    def _standard_inverse(cumulative: Array) -> Array:
        return -ndtri_exp(-cumulative)

    def _hazard(self, ages: Array) -> Array:
        inside = (ages > 0) & np.isfinite(ages)
        safe = np.where(inside, ages, 1.0)
        z = (np.log(safe) - self.mu) * self.shape
        rate = math.sqrt(2 / math.pi) / erfcx(z / math.sqrt(2))
        return np.where(inside, rate * self.shape / safe, 0.0)

    def _mean(self) -> float:
        return np.exp(self.mu + 0.5 / self.shape**2)

    def _reported(self) -> list[Reported]:
        return [
            Reported("mu", self.mu, self._mu_gradient(), logged=False),
            Reported("sigma", -self.theta[1], [0.0, -1.0]),
        ]
