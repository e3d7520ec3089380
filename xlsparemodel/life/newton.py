"""Lives arranged for models in log hours, and the maximum of their likelihood."""

import math
from functools import cached_property, lru_cache, partial

import numpy as np

from .likelihood import Standard, log_likelihood
from .lives import Array, Lives

MOST_STEPS = 80
MOST_HALVINGS = 30
LONGEST_STEP = 3.0
TOLERANCE = 1e-6  # the last step is still taken, which leaves an error of about its square


class LogLives:
    """Lives in log hours, measured from the mean log age at failure so that units cancel.

    The exposure term, sum of count * risk * (H(t) - H(entry)), is sum of `weight` * H(`x`):
    an entry is one more point, with a negative weight. The failures come first.
    """

    def __init__(self, lives: Lives) -> None:
        rows = np.concatenate([lives.failed.nonzero()[0], (~lives.failed).nonzero()[0]])
        late = (lives.entry > 0).nonzero()[0]
        logs = np.log(np.concatenate([lives.hours[rows], lives.entry[late]]))
        self.failures, self.failed = lives.failures, (count := lives.count[lives.failed])
        self.centre = dot(count, logs[: len(count)]) / self.failures
        weight = lives.count * lives.risk
        # Units fitted together stand together, and their points count as one.
        apart = np.ones(len(logs), bool)
        apart[len(count) + 1 :] = logs[len(count) + 1 :] != logs[len(count) : -1]
        first, weight = apart.nonzero()[0], np.concatenate([weight[rows], -weight[late]])
        self.x, self.weight = logs[first] - self.centre, np.add.reduceat(weight, first)
        # The part of the log-likelihood that no parameter touches.
        self.constant = dot(count, np.log(lives.risk[lives.failed])) - self.failures * self.centre

    @cached_property
    def line(self) -> Array:
        """The values and slopes of 1 and x."""
        line = np.zeros((2, 2, len(self.x)))
        line[0, 0], line[0, 1], line[1, 1] = 1, self.x, 1
        return line

    @cached_property
    def start(self) -> tuple[float, float]:
        """A rough Weibull: the cumulative hazard at the centre, and the shape."""
        spread = np.sqrt(dot(self.failed, self.x[: len(self.failed)] ** 2) / self.failures)
        shape = 1 / max(1.0, spread / 1.28)  # a Weibull's log life has deviation 1.28 / shape
        with np.errstate(over="ignore", invalid="ignore"):
            exposure = dot(self.weight, np.exp(shape * self.x))
        return self.failures / exposure if 0 < exposure < np.inf else 1.0, shape


log_lives = lru_cache(maxsize=1)(LogLives)  # one model after another asks for the same


def dot(a: Array, b: Array) -> float:
    """Not `@`: BLAS wakes its threads for long vectors, which costs more than the sum."""
    return float(np.einsum("i,i", a, b))


@np.errstate(all="ignore")  # a step that overflows is halved
def maximise(
    data: LogLives, kind: Standard, values: Array, slopes: Array, start: Array, flattest: float
) -> tuple[Array, float, Array] | None:
    """What is searched (see likelihood.py), the likelihood and the covariance, if it has one.

    Newton's method stops on the size of the step, not of the gain: on a ridge that rises for ever
    the gain vanishes but the step does not, and the parameters soon cease to be plausible.
    scipy's `minimize` stops on the gradient, and takes nearly three times as long.
    """
    evaluate = partial(log_likelihood, kind, values, slopes, data.weight, data.failed)
    searched, (value, gradient, hessian) = start, evaluate(start)
    for _ in range(MOST_STEPS):
        level, *log_slopes = searched.tolist()
        plausible = abs(level) < 30 and flattest < min(log_slopes) and max(log_slopes) < 12
        if not (plausible and math.isfinite(value + hessian.sum())):
            return None
        curvatures, axes = np.linalg.eigh(-hessian)
        # Late entry makes the likelihood convex in places; abs() keeps the step uphill.
        step = axes @ (gradient @ axes / np.maximum(np.abs(curvatures), 1e-12))
        length = np.abs(step).max()
        if length < TOLERANCE:
            if curvatures[0] <= 1e-12 * max(curvatures[-1], 1):  # not a peak
                return None
            return searched + step, value + data.constant, axes / curvatures @ axes.T
        step *= min(1.0, LONGEST_STEP / length)
        least = value - 1e-11 * (1 + abs(value))
        for _ in range(MOST_HALVINGS):
            value, gradient, hessian = evaluate(searched + step)
            if least <= value < math.inf:
                break
            step /= 2
        else:
            return None
        searched = searched + step
    return None
