"""The Royston-Parmar spline model."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import gammaincc, gammaln, hyp1f1

from .fitted import Fit, NoEstimate, Reported
from .likelihood import Standard
from .lives import Array, Lives, quantile_positions
from .newton import LogLives, log_lives, maximise
from .spline_basis import Basis

# The fewest failures for two inner knots and for one.
FEWEST_FAILURES = {2: 40, 1: 15}
FLATTEST = 1e-4


@dataclass(frozen=True, eq=False)
class Spline(Fit):
    """log H(t) = a + s(log t - centre), with s a rising natural cubic spline.

    The outer knots are the first and last failure; beyond them the curve is a Weibull. The
    inner knots are at the failures' tertiles, or at their median where they are few or the
    richer curve would not keep rising. theta = (a, the coefficients of `basis`).
    """

    model = "spline"
    label = "Spline"

    centre: float
    basis: Basis

    @property
    def knots(self) -> Array:
        """All the knots, in hours."""
        return np.exp(self.basis.knots + self.centre)

    @classmethod
    def estimate(cls, lives: Lives) -> Self:
        ages, counts = lives.failure_ages
        data = log_lives(lives)
        reason = f"A spline needs at least {FEWEST_FAILURES[1]} failures, spread over many ages."
        for inner, fewest in FEWEST_FAILURES.items():
            chosen = ages[[0, *quantile_positions(counts, inner + 1), -1]]
            knots = np.log(chosen) - data.centre
            if (
                data.failures < fewest
                or len(ages) < 2 * (inner + 2)
                or min(knots[1:] - knots[:-1]) < 1e-6
            ):
                continue
            basis = Basis(knots)
            found = _maximise(data, basis)
            if found is not None:
                return cls(*found, data.failures, data.centre, basis)
            reason = "These failures do not settle on a spline whose survival keeps falling."
        raise NoEstimate(reason)

    def _shifted(self, shifts: Array) -> Array:
        """To first order theta + shifts, but every drawn curve rises.

        The slope at the centre moves on the log scale, as a Weibull's shape does. The bends
        move on their own scale, where the logarithm of one near 0 would have no useful bound.
        """
        slopes = self.theta[1:]
        weights = self.basis.slopes(np.zeros(1))[:, 0]
        common = np.einsum("nj,j->n", shifts[:, 1:], weights / (weights @ slopes))[:, None]
        bent = np.maximum(slopes * (1 - common) + shifts[:, 1:], FLATTEST)
        return np.hstack([self.theta[0] + shifts[:, :1], bent * np.exp(common)])

    def _cumulative(self, thetas: Array, ages: Array) -> Array:
        logs = np.log(ages)
        finite = np.isfinite(logs)
        values = self.basis.values(np.where(finite, logs - self.centre, 0.0))
        curves = thetas[:, :1] + np.einsum("nj,ji->ni", thetas[:, 1:], values)
        return np.exp(np.where(finite, curves, logs))

    def _hazard(self, ages: Array) -> Array:
        inside = np.clip(ages, *self.knots[[0, -1]])
        slope = self.theta[1:] @ self.basis.slopes(np.log(inside) - self.centre)
        return self.cumulative_hazard(inside) * slope / inside * (ages / inside) ** (slope - 1)

    def _age_at(self, cumulative: Array) -> Array:
        slopes, target = self.theta[1:], np.log(cumulative) - self.theta[0]
        grid = self._grid(np.linspace(0, 1, 64, endpoint=False)).ravel()
        x = np.interp(target, slopes @ self.basis.values(grid), grid)
        for _ in range(4):
            x -= (slopes @ self.basis.values(x) - target) / (slopes @ self.basis.slopes(x))
        return np.exp(x + self.centre)

    def _grid(self, fractions: Array) -> Array:
        knots = self.basis.knots
        return knots[:-1, None] + np.diff(knots)[:, None] * fractions

    def _mean(self) -> float:
        """Gauss-Legendre between the knots; the Weibull tails have closed forms."""
        nodes, weights = np.polynomial.legendre.leggauss(48)
        ages = np.exp(self._grid((nodes + 1) / 2) + self.centre)
        middle = np.diff(self.basis.knots) / 2 @ (ages * self.survival(ages)) @ weights
        first, last = self.knots[[0, -1]]
        early, late = self.cumulative_hazard([first, last])
        k, m = 1 / self.theta[1], 1 / self.theta[-1]
        tail = np.exp(gammaln(1 + m) - m * np.log(late) + np.log(gammaincc(m, late)))
        return first * hyp1f1(k, 1 + k, -early) + middle + last * tail

    def _reported(self) -> list[Reported]:
        names = ["early shape", *["middle shape"] * (len(self.theta) - 3), "late shape"]
        unit = np.eye(len(self.theta))
        return [Reported("level", self.theta[0], unit[0])] + [
            Reported(name, math.log(slope), row / slope)
            for name, slope, row in zip(names, self.theta[1:], unit[1:], strict=True)
        ]


def _maximise(data: LogLives, basis: Basis) -> tuple[Array, Array, float] | None:
    """theta, its covariance and the log-likelihood."""
    values, slopes = basis.at(data.x)
    level, shape = data.start
    start = np.log([level] + [shape] * (len(values) - 1))
    found = maximise(data, Standard.EXTREME, values, slopes, start, math.log(FLATTEST))
    if found is None:
        return None
    theta, stretch = np.exp([found[0]] * 2)
    theta[0], stretch[0] = found[0][0], 1
    covariance = found[2] * stretch * stretch[:, None]
    # As for a Weibull's shape: refuse a central slope within one standard error of 0.
    central = basis.at(np.zeros(1))[1, :, 0]
    if central @ covariance @ central > (central @ theta) ** 2:
        return None
    return theta, covariance, found[1]
