"""The likelihood of every model in log hours: H(t) = G(z), with z linear in the parameters."""

import math
from enum import IntEnum

from xlsparemodel.common.compiled import compiled

from .lives import Array

ROOT_2PI = math.sqrt(2 * math.pi)


class Standard(IntEnum):
    """The distribution of z, which gives G."""

    EXTREME = 0
    NORMAL = 1
    LOGISTIC = 2


@compiled
def _standard(kind: int, z: float) -> tuple[float, float, float, float, float]:
    """G(z) and G'(z), then log G'(z) with its first and second derivatives."""
    if kind == Standard.EXTREME.value:
        rate = math.exp(z)
        return rate, rate, z, 1.0, 0.0
    if kind == Standard.LOGISTIC.value:
        odds = math.exp(-abs(z))
        cumulative, less, more = max(z, 0.0) + math.log1p(odds), odds / (1 + odds), 1 / (1 + odds)
        rate, survival = (more, less) if z > 0 else (less, more)
        return cumulative, rate, z - cumulative, survival, -rate * survival
    if z > 35:  # the tail would underflow, and its series is exact by here
        tail = (1 - (1 - (3 - 15 / (z * z)) / (z * z)) / (z * z)) / (z * ROOT_2PI)
        cumulative = z * z / 2 - math.log(tail)
    else:
        tail = math.erfc(abs(z) / math.sqrt(2)) / 2
        cumulative = -math.log(tail) if z > 0 else -math.log1p(-tail)
    log_rate = cumulative - z * z / 2 - math.log(ROOT_2PI)
    rate = math.exp(log_rate)
    return cumulative, rate, log_rate, rate - z, rate * (rate - z) - 1


@compiled
def log_likelihood(
    kind: int, values: Array, slopes: Array, weight: Array, failed: Array, searched: Array,
    sums: Array,
) -> float:  # fmt: skip
    """Also adds its Hessian to the first rows of `sums`, and its gradient to the next.

    z = theta @ values, and its slope in log hours is theta @ slopes, both (parameters, points).
    `searched` is theta with all but the first as logs, which keeps every curve rising.
    """
    size, value = len(searched), 0.0
    gradient, theta = sums[size], sums[size + 1]
    for j in range(size):
        theta[j] = math.exp(searched[j]) if j else searched[j]
    for i in range(len(weight)):
        z = 0.0
        for j in range(size):
            z += theta[j] * values[j, i]
        cumulative, rate, log_rate, slope, bend = _standard(kind, z)
        value -= weight[i] * cumulative
        first, second = -weight[i] * rate, -weight[i] * rate * slope
        if failed[i] > 0:
            first, second, steep = first + failed[i] * slope, second + failed[i] * bend, 0.0
            for j in range(size):
                steep += theta[j] * slopes[j, i]
            value += failed[i] * (log_rate + math.log(steep))
            for j in range(1, size):
                gradient[j] += failed[i] / steep * slopes[j, i]
                for k in range(1, j + 1):
                    sums[j, k] -= failed[i] / (steep * steep) * slopes[j, i] * slopes[k, i]
        for j in range(size):
            gradient[j] += first * values[j, i]
            for k in range(j + 1):
                sums[j, k] += second * values[j, i] * values[k, i]
    theta[0] = 1.0  # from here on, each one's derivative in what is searched
    for j in range(size):
        gradient[j] *= theta[j]
        for k in range(j + 1):
            sums[j, k] = sums[k, j] = sums[j, k] * theta[j] * theta[k] + (j == k > 0) * gradient[j]
    return value
