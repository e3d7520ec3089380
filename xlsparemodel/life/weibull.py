"""The Weibull model."""

import numpy as np
from scipy.special import gammaln

from .likelihood import Standard
from .lives import Array
from .location_scale import LocationScale


class Weibull(LocationScale):
    """H(t) = (t / scale) ** shape. A shape above 1 is wear; below 1, early failure."""

    model = "weibull"
    label = "Weibull"
    standard = Standard.EXTREME

    @staticmethod
    def _standard(z: Array) -> Array:
        return np.exp(z)

    @staticmethod
    def _standard_inverse(cumulative: Array) -> Array:
        return np.log(cumulative)

    def _hazard(self, ages: Array) -> Array:
        scale = np.exp(self.mu)
        return self.shape / scale * (ages / scale) ** (self.shape - 1)

    def _mean(self) -> float:
        return np.exp(self.mu + gammaln(1 + 1 / self.shape))
