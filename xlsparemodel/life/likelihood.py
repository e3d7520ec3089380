"""The likelihood of every model in log hours: H(t) = G(z), with z linear in the parameters."""

import math
from enum import IntEnum

import numpy as np
from scipy.special import expit, log_ndtr

from .lives import Array

LOG_ROOT_2PI = math.log(2 * math.pi) / 2


class Standard(IntEnum):
    """The distribution of z, which gives G."""

    EXTREME = 0
    NORMAL = 1
    LOGISTIC = 2


def _standard(kind: Standard, z: Array) -> tuple[Array, Array, Array, Array, Array]:
    """G(z) and G'(z), then log G'(z) with its first and second derivatives."""
    if kind == Standard.EXTREME:
        rate = np.exp(z)
        return rate, rate, z, np.ones(len(z)), np.zeros(len(z))
    if kind == Standard.LOGISTIC:
        cumulative, rate, survival = np.logaddexp(0, z), expit(z), expit(-z)
        return cumulative, rate, z - cumulative, survival, -rate * survival
    cumulative = -log_ndtr(-z)
    log_rate = cumulative - z * z / 2 - LOG_ROOT_2PI
    rate = np.exp(log_rate)
    return cumulative, rate, log_rate, rate - z, rate * (rate - z) - 1


def log_likelihood(
    kind: Standard, values: Array, slopes: Array, weight: Array, failed: Array, searched: Array
) -> tuple[float, Array, Array]:
    """With its gradient and Hessian in `searched`.

    z = theta @ values, and its slope in log hours is theta @ slopes, both (parameters, points).
    The first points are the failures, and `failed` are their counts.
    `searched` is theta with all but the first as logs, which keeps every curve rising.
    """
    theta, count = np.exp(searched), len(failed)
    theta[0], slopes = searched[0], slopes[:, :count]
    cumulative, rate, log_rate, slope, bend = _standard(kind, theta @ values)
    steepness = theta @ slopes
    value = failed @ (log_rate[:count] + np.log(steepness)) - weight @ cumulative

    first = -weight * rate  # derivatives in z
    second = first * slope
    first[:count] += failed * slope[:count]
    second[:count] += failed * bend[:count]
    relative = slopes / steepness
    gradient = values @ first + relative @ failed
    hessian = (values * second) @ values.T - (relative * failed) @ relative.T

    theta[0] = 1.0  # from here on, each one's derivative in what is searched
    gradient *= theta
    hessian *= theta * theta[:, None]
    hessian.flat[len(theta) + 1 :: len(theta) + 1] += gradient[1:]
    return float(value), gradient, hessian
