"""How a group's risk changes with age: smooth models, averaged by likelihood."""

from dataclasses import dataclass, field

import numpy as np

from xlsparemodel.demand.hazard_tables import AGES, locate, tame
from xlsparemodel.exposure.positions import GOLDEN
from xlsparemodel.exposure.stays import FEW
from xlsparemodel.fleet.records import Floats
from xlsparemodel.life import Fit, Lives, fit_all, weibull_grid

DRAWS = 50  # curves drawn from the parameters' uncertainty; run r uses curve r % DRAWS
MANY = 30  # failures; from here the fits' normal approximation holds


@dataclass(frozen=True)
class Group:
    """The units of a part that share a lifetime curve: all, new or repaired."""

    name: str
    lives: Lives
    model: str  # what the forecast uses, in words
    fits: list[Fit] = field(default_factory=list)
    weights: dict[str, float] = field(default_factory=dict)  # by model, its share of the runs
    refused: dict[str, str] = field(default_factory=dict)  # by model, why it has no fit
    note: str = ""


def draw_shapes(
    name: str, lives: Lives, usual: Floats | None, rng: np.random.Generator
) -> tuple[Group, Floats]:
    """The group, and cumulative hazards of shape (DRAWS, AGES). `usual` are the pool's shapes."""
    if lives.failures < FEW and usual is not None and len(lives):
        note = "Too few failures to estimate a shape, so it takes those of the pool's other parts."
        curves = _damped_beyond(_weibull_posterior(lives, usual, rng), lives.hours.max())
        return Group(name, lives, "Weibull", note=note), curves
    if lives.failures < FEW:
        hours = max(float((lives.risk * (lives.hours - lives.entry)).sum()), 1.0)
        rates = rng.gamma(lives.failures + 0.5, 1 / hours, DRAWS)
        note = "Too few failures to estimate a shape, so it falls back to a constant rate."
        return Group(name, lives, "Exponential", note=note), tame(rates[:, None] * AGES)
    fits, refused = fit_all(lives)
    if lives.failures < MANY or len(fits) < 2:
        toward = "a constant rate" if usual is None else "those of the pool's other parts"
        note = f"Few failures, so the shape is shrunk toward {toward}."
        if "weibull" in refused:
            note = f"No finite Weibull estimate exists, so the shape is held near {toward}."
        group = Group(name, lives, "Weibull", fits, {"weibull": 1.0}, refused, note)
        return group, _damped_beyond(_weibull_posterior(lives, usual, rng), lives.hours.max())
    bic = np.array([fit.bic for fit in fits])
    weight = np.exp((bic.min() - bic) / 2)
    slots = (np.arange(DRAWS) + 0.5) / DRAWS
    counts = np.bincount(np.searchsorted(np.cumsum(weight / weight.sum()), slots))
    used = sorted(zip(counts, fits, strict=False), key=lambda pair: -pair[0])
    used = [(int(count), fit) for count, fit in used if count]
    curves = np.concatenate([fit.draw_cumulative_hazards(AGES, n, rng) for n, fit in used])
    label = ", ".join(f"{fit.label} {n / DRAWS:.0%}" for n, fit in used[:2])
    label += " and others" * (len(used) > 2)
    weights = {fit.model: n / DRAWS for n, fit in used}
    group = Group(name, lives, label.removesuffix(" 100%"), fits, weights, refused)
    return group, _damped_beyond(curves[rng.permutation(DRAWS)], lives.hours.max())


def _weibull_posterior(lives: Lives, usual: Floats | None, rng: np.random.Generator) -> Floats:
    log_likelihood, due = weibull_grid.likelihood(lives)
    weight = weibull_grid.posterior(weibull_grid.PRIOR if usual is None else usual, log_likelihood)
    pick = np.searchsorted(np.cumsum(weight), (rng.permutation(DRAWS) + 0.5) / DRAWS)
    rates = rng.gamma(max(lives.failures, 1), 1 / due[pick])
    return rates[:, None] * (AGES / lives.hours.max()) ** weibull_grid.SHAPES[pick, None]


def _damped_beyond(curves: Floats, oldest: float) -> Floats:
    """Past the oldest unit on record, the draws keep from none to all of the hazard's change."""
    rates = np.maximum(np.diff(tame(curves), axis=1) / np.diff(AGES), 1e-300)
    last = int(locate(np.array([oldest]))[0][0])
    kept = (np.arange(len(curves)) * GOLDEN % 1)[:, None]
    rates[:, last:] = rates[:, last, None] * (rates[:, last:] / rates[:, last, None]) ** kept
    return np.cumsum(np.pad(rates * np.diff(AGES), ((0, 0), (1, 0))), axis=1)
