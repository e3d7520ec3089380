"""Lives arranged for models in log hours, and the maximum of their likelihood."""

import math
from functools import cached_property, lru_cache

import numpy as np

from .likelihood import Standard, climb
from .lives import Array, Lives


class LogLives:
    """Lives in log hours, measured from the mean log age at failure so that units cancel.

    The exposure term, sum of count * risk * (H(t) - H(entry)), is sum of `weight` * H(`x`):
    an entry is one more point, with a negative weight.
    """

    def __init__(self, lives: Lives) -> None:
        log_hours = np.log(lives.hours)
        count = lives.count[lives.failed]
        self.failures = lives.failures
        self.centre = dot(count, log_hours[lives.failed]) / self.failures
        late = lives.entry > 0
        weight = lives.count * lives.risk
        self.x = np.concatenate([log_hours, np.log(lives.entry[late])]) - self.centre
        self.weight = np.concatenate([weight, -weight[late]])
        self.failed = np.concatenate([lives.count * lives.failed, np.zeros(late.sum())])
        # The part of the log-likelihood that no parameter touches.
        self.constant = dot(count, np.log(lives.risk[lives.failed])) - self.failures * self.centre

    @cached_property
    def start(self) -> tuple[float, float]:
        """A rough Weibull: the cumulative hazard at the centre, and the shape."""
        spread = np.sqrt(dot(self.failed, self.x**2) / self.failures)
        shape = 1 / max(1.0, spread / 1.28)  # a Weibull's log life has deviation 1.28 / shape
        with np.errstate(over="ignore", invalid="ignore"):
            exposure = dot(self.weight, np.exp(shape * self.x))
        return self.failures / exposure if 0 < exposure < np.inf else 1.0, shape


log_lives = lru_cache(maxsize=1)(LogLives)  # one model after another asks for the same


def dot(a: Array, b: Array) -> float:
    """Not `@`: BLAS wakes its threads for long vectors, which costs more than the sum."""
    return float(np.einsum("i,i", a, b))


def maximise(
    data: LogLives, kind: Standard, values: Array, slopes: Array, start: Array, flattest: float
) -> tuple[Array, float, Array] | None:
    """What is searched (see likelihood.py), the likelihood and the covariance, if it has one."""
    size, searched = len(start), start.copy()
    sums, axes, room = np.empty((size + 2, size)), np.empty((size, size)), np.empty((2, size))
    value = climb(
        int(kind), values, slopes, data.weight, data.failed, flattest, searched, sums, axes, room
    )
    curvature = -sums.diagonal()
    if math.isnan(value) or curvature.min() <= 1e-12 * max(1.0, curvature.max()):
        return None
    return searched, value + data.constant, (axes.T / curvature) @ axes
