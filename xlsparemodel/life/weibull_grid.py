"""A Weibull's likelihood on a grid of shapes, with the scale integrated out.

Unlike a maximum, it exists for any data.
"""

import numpy as np

from .lives import Array, Lives

SPREAD = 0.6  # the prior holds 95% of shapes between 0.3 and 3.2
STEPS = 9  # to twice the shape, whose powers are then the squares
SHAPES = 2.0 ** (np.arange(-28, 29) / STEPS)
PRIOR = np.exp(-((np.log(SHAPES) / SPREAD) ** 2) / 2)
PRIOR /= PRIOR.sum()


def likelihood(lives: Lives) -> tuple[Array, Array]:
    """For each shape, its log, and the failures expected if the scale were the longest life."""
    unit = lives.hours.max()
    ages = np.concatenate([lives.hours, lives.entry]) / unit
    weight = np.concatenate([lives.risk, -lives.risk])[ages > 0]
    powers, sums = np.exp(SHAPES[:STEPS, None] * np.log(ages[ages > 0])), []
    for _ in range(0, len(SHAPES), STEPS):
        sums.append(powers @ weight)
        powers *= powers
    due = np.maximum(np.concatenate(sums)[: len(SHAPES)], 1e-300)
    log = lives.failures * np.log(SHAPES / due)
    return log + SHAPES * np.log(lives.hours[lives.failed] / unit).sum(), due


def posterior(prior: Array, log_likelihood: Array) -> Array:
    """Along the last axis, for any grid."""
    weight = prior * np.exp(log_likelihood - log_likelihood.max(axis=-1, keepdims=True))
    return weight / weight.sum(axis=-1, keepdims=True)
