"""Fit one model, or all of them, by maximum likelihood."""

from collections.abc import Iterable

import numpy as np

from .exponential import Exponential
from .fitted import Fit, NoEstimate
from .lives import Lives
from .loglogistic import LogLogistic
from .lognormal import LogNormal
from .piecewise import Piecewise
from .spline import Spline
from .weibull import Weibull

_KINDS: tuple[type[Fit], ...] = (Exponential, Weibull, LogNormal, LogLogistic, Piecewise, Spline)
MODELS = tuple(kind.model for kind in _KINDS)


def fit(lives: Lives, model: str) -> Fit:
    """Maximise sum of count * (failed * log(risk * h(t)) - risk * (H(t) - H(entry))).

    Raises NoEstimate where no finite maximum exists or the lives are too few.
    """
    return _kind(model).estimate(informative(lives))


def fit_all(lives: Lives, models: Iterable[str] = MODELS) -> tuple[list[Fit], dict[str, str]]:
    """The fits, lowest AIC first, and the reason for each model that has none."""
    kinds, fits, reasons = [_kind(model) for model in models], [], {}
    try:
        lives = informative(lives)
    except NoEstimate as reason:
        return [], {kind.model: str(reason) for kind in kinds}
    for kind in kinds:
        try:
            fits.append(kind.estimate(lives))
        except NoEstimate as reason:
            reasons[kind.model] = str(reason)
    return sorted(fits, key=lambda one: one.aic), reasons


def _kind(model: str) -> type[Fit]:
    if model not in MODELS:
        raise ValueError(f"There is no model {model!r}. Choose from {', '.join(MODELS)}.")
    return _KINDS[MODELS.index(model)]


def informative(lives: Lives) -> Lives:
    """The rows that enter the likelihood, with failures at 0 hours moved just above it."""
    if lives.failures == 0:
        raise NoEstimate("No unit has failed, so there is no lifetime to estimate.")
    exposed = (lives.hours > lives.entry) & (lives.count > 0) & (lives.risk > 0)
    if not exposed.any():
        raise NoEstimate("No hours were flown while these units were on record.")
    keep = exposed | (lives.failed & (lives.count > 0))
    if not keep.all():
        lives = lives.take(keep)
    flown = lives.hours > 0
    if flown.all():
        return lives
    hours = np.where(flown, lives.hours, lives.hours[flown].min() / 2)
    return Lives(hours, lives.failed, lives.entry, lives.count, lives.risk)
