"""A part's stays added up by quarter. `ages` are each stay's at the quarters' edges.

Most stays fly in few of the quarters, and the loops pass over the others.
"""

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.common.lookup import Guide, place_in, value_at
from xlsparemodel.demand.hazard_tables import AGES, age_guide
from xlsparemodel.exposure.history import History
from xlsparemodel.fleet.records import Floats, Ints


def hours_flown(history: History, ages: Floats, power: float = 1.0) -> Floats:
    """By airline and quarter. With a `power`, they count as in a Weibull of that shape."""
    sums = np.zeros((len(history.past.airlines), ages.shape[1] - 1))
    _fly(ages, history.stays.airline, power, sums)
    return sums


@compiled
def _fly(ages: Floats, airline: Ints, power: float, sums: Floats) -> None:
    for stay in range(len(ages)):
        own, total = ages[stay], sums[airline[stay]]
        before = own[0] if power == 1 else own[0] ** power
        for quarter in range(len(total)):
            if own[quarter + 1] != own[quarter]:
                after = own[quarter + 1] if power == 1 else own[quarter + 1] ** power
                total[quarter], before = total[quarter] + (after - before), after


def due_by_draw(ages: Floats, kind: Ints, risk: Floats, hazards: Floats) -> Floats:
    """Failures expected of each drawn curve in each quarter. `hazards` are (kinds, draws, AGES)."""
    kinds, _, cells = hazards.shape
    weights = np.zeros((kinds, ages.shape[1] - 1, cells))
    _weigh(AGES, age_guide(), ages, kind, risk, weights)
    return (hazards @ weights.mT).sum(axis=0)


@compiled
def _weigh(
    table: Floats, guide: Guide, ages: Floats, kind: Ints, risk: Floats, weights: Floats
) -> None:
    """Hazard is linear in the table, so the stays reduce to one weight for each of its cells."""
    quarters, one = weights.shape[1], np.uint64(1)
    for stay in range(len(ages)):
        cell, into = place_in(table, guide, min(ages[stay, 0], table[-1]))
        for quarter in range(quarters):
            if ages[stay, quarter + 1] != ages[stay, quarter]:
                own, weight = weights[kind[stay], quarter], risk[stay]
                own[cell] -= weight * (1 - into)
                own[cell + one] -= weight * into
                cell, into = place_in(table, guide, min(ages[stay, quarter + 1], table[-1]))
                own[cell] += weight * (1 - into)
                own[cell + one] += weight * into


def due_by_airline(
    history: History, ages: Floats, kind: Ints, risk: Floats, curves: Floats
) -> Floats:
    """Failures expected at each airline in each quarter, from one curve for each kind."""
    due = np.zeros((len(history.past.airlines), ages.shape[1] - 1))
    _spend(AGES, age_guide(), ages, kind, risk, curves, history.stays.airline, due)
    return due


@compiled
def _spend(
    table: Floats, guide: Guide, ages: Floats, kind: Ints, risk: Floats, curves: Floats,
    airline: Ints, due: Floats,
) -> None:  # fmt: skip
    for stay in range(len(ages)):
        own, curve, total, before = ages[stay], curves[kind[stay]], due[airline[stay]], 0.0
        for edge in range(len(own)):
            if edge == 0 or own[edge] != own[edge - 1]:
                cell, into = place_in(table, guide, min(own[edge], table[-1]))
                after = value_at(curve, cell, into)
                if edge:
                    total[edge - 1] += (after - before) * risk[stay]
                before = after
