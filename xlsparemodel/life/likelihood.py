"""The likelihood of every model in log hours: H(t) = G(z), with z linear in the parameters.

Newton's method climbs it.
"""

import math
from enum import IntEnum

from xlsparemodel.common.compiled import compiled

from .lives import Array

ROOT_2PI = math.sqrt(2 * math.pi)
MOST_STEPS = 80
MOST_HALVINGS = 30
LONGEST_STEP = 3.0
TOLERANCE = 1e-7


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
def _log_likelihood(
    kind: int, values: Array, slopes: Array, weight: Array, failed: Array, searched: Array,
    sums: Array, points: Array,
) -> float:  # fmt: skip
    """Also puts its Hessian in the first rows of `sums`, and its gradient in the next.

    z = theta @ values, and its slope in log hours is theta @ slopes, both (parameters, points).
    The first points are the failures, and `failed` are their counts.
    `searched` is theta with all but the first as logs, which keeps every curve rising.
    """
    size, value = len(searched), 0.0
    gradient, theta = sums[size], sums[size + 1]
    z, first, second, steep = points[0], points[1], points[2], points[3]
    for i in range(len(z)):
        z[i] = steep[i] = 0.0
    for j in range(size):
        theta[j] = own = math.exp(searched[j]) if j else searched[j]
        for i in range(len(z)):
            z[i] += own * values[j, i]
        for i in range(len(failed)):
            steep[i] += own * slopes[j, i]
    for i in range(len(z)):
        cumulative, rate, log_rate, slope, bend = _standard(kind, z[i])
        value -= weight[i] * cumulative
        first[i], second[i] = -weight[i] * rate, -weight[i] * rate * slope
        if i < len(failed):
            value += failed[i] * (log_rate + math.log(steep[i]))
            first[i], second[i] = first[i] + failed[i] * slope, second[i] + failed[i] * bend
            steep[i] = 1 / steep[i]
    for j in range(size):
        for k in range(j + 1):
            rise = curve = 0.0
            for i in range(len(z)):
                rise += first[i] * values[j, i]
                curve += second[i] * values[j, i] * values[k, i]
            for i in range(len(failed)):
                pull = failed[i] * steep[i] * slopes[j, i]
                rise, curve = rise + pull, curve - pull * steep[i] * slopes[k, i]
            gradient[j], sums[j, k] = rise, curve
    theta[0] = 1.0  # from here on, each one's derivative in what is searched
    for j in range(size):
        gradient[j] *= theta[j]
        for k in range(j + 1):
            sums[j, k] = sums[k, j] = sums[j, k] * theta[j] * theta[k] + (j == k > 0) * gradient[j]
    return value


@compiled
def _diagonalise(matrix: Array, axes: Array) -> None:
    """By Jacobi's rotations, in place. The eigenvectors are left in the rows of `axes`."""
    size = len(axes)
    for j in range(size):
        for k in range(size):
            axes[j, k] = j == k
    for _ in range(8):  # sweeps; each about doubles the digits
        for j in range(size):
            for k in range(j):
                if abs(matrix[j, k]) <= 1e-18 * (abs(matrix[j, j]) + abs(matrix[k, k])):
                    continue
                angle = math.atan(2 * matrix[j, k] / (matrix[j, j] - matrix[k, k])) / 2
                cos, sin = math.cos(angle), math.sin(angle)
                for i in range(size):
                    one, other = matrix[i, j], matrix[i, k]
                    matrix[i, j], matrix[i, k] = cos * one + sin * other, cos * other - sin * one
                for rows in (matrix, axes):
                    for i in range(size):
                        one, other = rows[j, i], rows[k, i]
                        rows[j, i], rows[k, i] = cos * one + sin * other, cos * other - sin * one
                matrix[j, k] = matrix[k, j] = 0.0


@compiled
def _invert(hessian: Array, axes: Array, covariance: Array) -> bool:
    """Of one that is diagonalised. Says whether it is that of a peak."""
    least, most = math.inf, 1.0
    for i in range(len(axes)):
        least, most = min(least, -hessian[i, i]), max(most, -hessian[i, i])
        for j in range(len(axes)):
            for k in range(len(axes)):
                covariance[j, k] -= axes[i, j] * axes[i, k] / hessian[i, i]
    return least > 1e-12 * most


@compiled
def climb(
    kind: int, values: Array, slopes: Array, weight: Array, failed: Array, flattest: float,
    searched: Array, covariance: Array, room: Array, points: Array,
) -> float:  # fmt: skip
    """Moves `searched` to the maximum and returns the likelihood there, or NaN if there is none.

    Its covariance is left in `covariance`. The arrays after that are room.

    It stops on the size of the step, not of the gain: on a ridge that rises for ever the gain
    vanishes but the step does not, and the parameters soon cease to be plausible.
    """
    size = len(searched)
    step, moved, axes, sums = room[0], room[1], room[2 : size + 2], room[size + 2 :]
    value = _log_likelihood(kind, values, slopes, weight, failed, searched, sums, points)
    for _ in range(MOST_STEPS):
        plausible, total, length = abs(searched[0]) < 30, value, 0.0
        for j in range(size):
            plausible &= j == 0 or flattest < searched[j] < 12
            step[j] = 0.0
            for k in range(size):
                total += sums[j, k]
        if not (plausible and math.isfinite(total)):
            return math.nan
        _diagonalise(sums, axes)
        for j in range(size):
            along = 0.0
            for k in range(size):
                along += sums[size, k] * axes[j, k]
            # Late entry makes the likelihood convex in places; abs() keeps the step uphill.
            for k in range(size):
                step[k] += axes[j, k] * along / max(abs(sums[j, j]), 1e-12)
        for j in range(size):
            length = max(length, abs(step[j]))
        if length < TOLERANCE:
            for j in range(size):
                searched[j] += step[j]
            return value if _invert(sums, axes, covariance) else math.nan
        share, least = min(1.0, LONGEST_STEP / length), value - 1e-11 * (1 + abs(value))
        for _ in range(MOST_HALVINGS):
            for j in range(size):
                moved[j] = searched[j] + share * step[j]
            value = _log_likelihood(kind, values, slopes, weight, failed, moved, sums, points)
            if least <= value < math.inf:
                break
            share /= 2
        else:
            return math.nan
        for j in range(size):
            searched[j] = moved[j]
    return math.nan
