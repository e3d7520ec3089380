"""The log-logistic model."""

import numpy as np

from .likelihood import Standard
from .lives import Array
from .location_scale import LocationScale


class LogLogistic(LocationScale):
    """H(t) = log(1 + (t / scale) ** shape). The scale is the median life."""

    model = "loglogistic"
    label = "Log-logistic"
    standard = Standard.LOGISTIC

    @staticmethod
    def _standard(z: Array) -> Array:
        return np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))

    @staticmethod
    def _standard_inverse(cumulative: Array) -> Array:
        return np.log(np.expm1(cumulative))

    def _hazard(self, ages: Array) -> Array:
        scale = np.exp(self.mu)
        return self.shape / (ages + scale * (ages / scale) ** (1 - self.shape))

    def _mean(self) -> float:
        return np.exp(self.mu) / np.sinc(1 / self.shape) if self.shape > 1 else np.inf
