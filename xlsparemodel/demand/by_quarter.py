"""A part's stays added up by quarter. `ages` are each stay's at the quarters' edges."""

import math

import numpy as np

from xlsparemodel.demand.hazard_tables import locate
from xlsparemodel.exposure.history import History
from xlsparemodel.fleet.records import Floats, Ints


def hours_flown(history: History, ages: Floats, power: float = 1.0) -> Floats:
    """By airline and quarter. With a `power`, they count as in a Weibull of that shape."""
    stay, quarter, span = _flown(ages)
    opens, closes = span**power
    return _by_airline(history, ages, stay, quarter, closes - opens)


def due_by_draw(ages: Floats, kind: Ints, risk: Floats, hazards: Floats) -> Floats:
    """Failures expected of each drawn curve in each quarter. `hazards` are (kinds, draws, AGES).

    Hazard is linear in the table, so the stays reduce to one weight for each of its cells.
    """
    kinds, _, cells = hazards.shape
    shape = kinds, ages.shape[1] - 1, cells
    stay, quarter, span = _flown(ages)
    cell, into = locate(span)
    index = (kind[stay] * shape[1] + quarter) * cells + cell
    signed = np.array([[-1], [1]]) * risk[stay]
    weights = np.zeros(math.prod(shape))
    np.add.at(weights, index.ravel(), (signed * (1 - into)).ravel())
    np.add.at(weights, index.ravel() + 1, (signed * into).ravel())
    return (hazards @ weights.reshape(shape).mT).sum(axis=0)


def due_by_airline(
    history: History, ages: Floats, kind: Ints, risk: Floats, curves: Floats
) -> Floats:
    """Failures expected at each airline in each quarter, from one curve for each kind."""
    stay, quarter, span = _flown(ages)
    cell, into = locate(span)
    index = kind[stay] * curves.shape[1] + cell
    below, above = curves.take(index), curves.take(index + 1)
    opens, closes = below + (above - below) * into
    return _by_airline(history, ages, stay, quarter, (closes - opens) * risk[stay])


def _flown(ages: Floats) -> tuple[Ints, Ints, Floats]:
    """Each stay and quarter with any flying, and its ages as that opens and closes: (2, pairs)."""
    pair = np.flatnonzero(ages[:, 1:] != ages[:, :-1])
    stay = pair // (quarters := ages.shape[1] - 1)
    return stay, pair - stay * quarters, ages.take([pair + stay, pair + stay + 1])


def _by_airline(
    history: History, ages: Floats, stay: Ints, quarter: Ints, values: Floats
) -> Floats:
    sums = np.zeros((len(history.past.airlines), ages.shape[1] - 1))
    np.add.at(sums.ravel(), history.stays.airline[stay] * sums.shape[1] + quarter, values)
    return sums
