"""Newton's method for small likelihoods, and lives arranged for models in log hours."""

import math
from functools import cached_property, lru_cache

import numpy as np

from .likelihood import Standard, log_likelihood
from .lives import Array, Lives

MOST_STEPS = 80
MOST_HALVINGS = 30
LONGEST_STEP = 3.0
TOLERANCE = 1e-7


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
    """What is searched (see `log_likelihood`), that likelihood and the covariance at the maximum.

    None if there is none. It stops on the size of the step, not of the gain: on a ridge that rises
    for ever the gain vanishes but the step does not, and the parameters soon cease to be plausible.
    """
    from scipy.linalg.lapack import dsyev  # a fifth of the time of numpy's eigh, at this size

    def likelihood(searched: Array) -> tuple[float, Array, Array]:
        sums = np.zeros((len(start) + 2, len(start)))
        value = log_likelihood(int(kind), values, slopes, data.weight, data.failed, searched, sums)
        return value, sums[-2], sums[:-2]

    theta = start
    with np.errstate(all="ignore"):
        value, gradient, hessian = likelihood(theta)
        for _ in range(MOST_STEPS):
            level, *logs = theta.tolist()
            plausible = abs(level) < 30 and flattest < min(logs) and max(logs) < 12
            if not (plausible and math.isfinite(value + hessian.sum())):
                return None
            curvature, axes, _ = dsyev(-hessian)
            # Late entry makes the likelihood convex in places; abs() keeps the step uphill.
            step = axes @ (gradient @ axes / np.maximum(np.abs(curvature), 1e-12))
            length = max(map(abs, step.tolist()))
            if length < TOLERANCE:
                if curvature[0] <= 1e-12 * max(1.0, curvature[-1]):
                    return None
                return theta + step, value + data.constant, (axes / curvature) @ axes.T
            step *= min(1.0, LONGEST_STEP / length)
            rounding = 1e-11 * (1 + abs(value))
            for _ in range(MOST_HALVINGS):
                trial = likelihood(moved := theta + step)
                if value - rounding <= trial[0] < np.inf:
                    break
                step /= 2
            else:
                return None
            theta, (value, gradient, hessian) = moved, trial
    return None
