"""The industry's habit: a constant rate from MTBUR, and Poisson counts."""

from functools import lru_cache

import numpy as np
from scipy.special import pdtr

from xlsparemodel.exposure.history import History
from xlsparemodel.fleet.records import Flags, Floats, Ints


def by_airline(history: History) -> tuple[Floats, Ints]:
    """Unit hours flown while on record, and the unscheduled removals in them."""
    stays, ages, count = history.stays, history.ages(), len(history.past.airlines)
    hours = np.bincount(stays.airline, ages[:, -1] - ages[:, 0], count).astype(float)
    return hours, np.bincount(stays.airline[stays.unscheduled], minlength=count)


def hours_and_removals(history: History, airlines: Flags | None = None) -> tuple[float, int]:
    hours, removals = by_airline(history)
    own = slice(None) if airlines is None else airlines
    return float(hours[own].sum()), int(removals[own].sum())


def observed_mtbur(history: History) -> float | None:
    hours, removals = hours_and_removals(history)
    return hours / removals if hours and removals else None


def mtbur_of(history: History) -> float | None:
    """The PN sheet's, or else unit hours on record over unscheduled removals."""
    return history.part.mtbur or observed_mtbur(history)


@lru_cache(maxsize=4096)  # many parts had the same count last year
def poisson_quantile(mean: float, probability: float) -> int:
    """The smallest count not exceeded with this probability."""
    below = pdtr(np.arange(int(mean + 10 * mean**0.5) + 20), mean)
    return int(np.searchsorted(below, min(probability, 1 - 1e-9)))
