"""The chance that a removed unit is replaced by the newer part number."""

from collections.abc import Mapping

import numpy as np

from xlsparemodel.demand.model import Succession
from xlsparemodel.demand.shape import DRAWS
from xlsparemodel.exposure.history import History
from xlsparemodel.exposure.past import Past
from xlsparemodel.exposure.stays import Stays
from xlsparemodel.fleet.records import Floats

# Flat over these chances today and yearly rises. A line above 1 reached certainty earlier.
_TODAY, _RISE = (
    grid.ravel() for grid in np.meshgrid(np.linspace(0, 1.5, 76), np.linspace(0, 0.6, 31))
)
STRAY = 0.005  # no chance is 0 or 1, since some rows are always wrong
RISES = 2.706  # the 5% point of the likelihood ratio for a rise


def succession_of(
    history: History, family: Mapping[str, History], rng: np.random.Generator
) -> Succession | None:
    terms = history.part
    if not terms.replaced_by:
        return None
    if terms.modification_cost is not None:
        return Succession(terms.replaced_by, np.ones(DRAWS), np.zeros(DRAWS), "modification")
    source, lines = "PN sheet", np.array([[terms.replacement_probability or 0.0], [0.0]])
    if terms.replacement_probability is None:
        estimate = _estimate(history.past, history.stays, family[terms.replaced_by].stays, rng)
        source = "assumed: none has been replaced yet" if estimate is None else "estimated"
        lines = np.array([[1.0], [0.0]]) if estimate is None else estimate
    today, rise = np.broadcast_to(lines, (2, DRAWS))
    if terms.replacement_rise is not None:
        rise = np.full(DRAWS, terms.replacement_rise)
    return Succession(terms.replaced_by, np.minimum(today, 1), rise, source)


def _estimate(past: Past, old: Stays, new: Stays, rng: np.random.Generator) -> Floats | None:
    """Drawn lines through each year's share of removals not followed by another old unit."""
    if not len(new):
        return None
    removed_at, fitted_at = old.end[old.removed], old.installed_at(past)
    first = max(float(new.installed_at(past).min()), past.records_begin.min(), -120)
    edges = np.append(first, np.arange(12 * int(first / 12), 1e-9, 12))
    on_record = fitted_at >= past.records_begin[old.airline]
    removed = np.histogram(removed_at, edges)[0]
    if not removed.any():
        return None
    # Installations are dated from hours, so they can stray into the next year.
    same = np.minimum(np.histogram(fitted_at[on_record], edges)[0], removed)
    when = np.histogram(removed_at, edges, weights=removed_at)[0] / np.maximum(removed, 1) / 12
    chance = np.clip(_TODAY[:, None] + _RISE[:, None] * when, STRAY, 1 - STRAY)
    loglik = np.log(chance) @ (removed - same) + np.log1p(-chance) @ same
    if 2 * (loglik.max() - loglik[_RISE == 0].max()) < RISES:
        loglik = np.where((_RISE == 0) & (_TODAY <= 1), loglik, -np.inf)
    weight = np.exp(loglik - loglik.max())
    picks = rng.choice(len(weight), DRAWS, p=weight / weight.sum())
    return np.array([_TODAY[picks], _RISE[picks]])
