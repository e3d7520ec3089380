"""Removals that follow the calendar, and go on when flying drops: corrosion, checks, parking.

Without them, a slump in flying would look like a rate an hour several times the usual.
"""

import numpy as np
from scipy.special import logsumexp

from xlsparemodel.demand.level import evidence
from xlsparemodel.exposure.history import History
from xlsparemodel.fleet.records import Floats
from xlsparemodel.life.weibull_grid import posterior

SHARES = np.array([0, 0.1, 0.25, 0.5, 1])  # of the removals, at the hours on the Airlines sheet
LEAST_FLYING = 0.05  # of those hours; with less, there are too few to put removals down to


def an_hour(share: float, flying: Floats) -> Floats:
    """The rate an hour at so much flying, over that at the usual."""
    return 1 - share + share / np.maximum(flying, LEAST_FLYING)


def calendar_share(observed: Floats, expected: Floats, flying: Floats, drift: Floats) -> float:
    """The posterior median. None is as likely beforehand as some, so a thin record gets none."""
    if np.ptp(flying[expected > 0]) < 0.1:
        return 0.0
    fits = [logsumexp(evidence(observed, expected * an_hour(s, flying)), b=drift) for s in SHARES]
    weights = posterior(np.where(SHARES, 1.0, len(SHARES)), np.array(fits))
    return float(SHARES[weights.cumsum().searchsorted(0.5)])


def years_ahead(history: History, share: float) -> tuple[float, ...]:
    """The factor on the rate an hour in each year to come."""
    if not share:
        return (1,)
    flying, stays = history.flying, history.stays
    units = np.bincount(stays.airline[stays.installed], minlength=len(flying.schedules))
    edges = np.arange(0, 121, 12)
    stated = [schedule.airline.hours_per_month for schedule in flying.schedules]
    usual = np.diff(np.minimum(edges[:, None], flying.ends), axis=0) * stated @ units
    flown = np.diff(flying.airline_hours(edges), axis=0) @ units
    return tuple(an_hour(share, (flown + 1e-9) / (usual + 1e-9)).tolist())
