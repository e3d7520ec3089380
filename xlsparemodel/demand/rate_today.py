"""The lifetime curves set to today's rate, with a plain rate an hour beside them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlsparemodel.demand import bursts
from xlsparemodel.demand.by_quarter import due_by_airline, due_by_draw
from xlsparemodel.demand.hazard_ratios import Effects
from xlsparemodel.demand.hazard_tables import AGES
from xlsparemodel.demand.level import JEFFREYS, Level, follow
from xlsparemodel.demand.pool_priors import Priors
from xlsparemodel.demand.seasons import seasons_of
from xlsparemodel.demand.shape import DRAWS
from xlsparemodel.demand.survey import BY_AGE, Survey
from xlsparemodel.exposure.history import History
from xlsparemodel.exposure.rate_breaks import Break, find_break
from xlsparemodel.fleet.records import Floats, Ints
from xlsparemodel.life.weibull_grid import posterior

FEWEST_HOURS = 10_000.0  # credited to a part with no removal, no guide and hardly any flying


class Rate(NamedTuple):
    level: Level
    hazards: Floats  # (groups, draws, ages), scaled so that level 1 is the coming year's rate
    plain: Floats  # by airline: failures an hour, or 0 where no plain rate is used
    by_age: int  # of the draws, the first so many follow the curves
    hours: Floats  # by quarter
    burst: float
    change: Break | None


def rate_today(
    history: History,
    ages: Floats,
    kind: Ints,
    effects: Effects,
    shapes: Floats,
    own: Survey,
    priors: Priors,
    mtbur: float | None,
    linked: bool,
) -> Rate:
    """`shapes` are cumulative hazards: (groups, draws, ages). `kind` is each stay's group.

    A part that is `linked` to another gains or loses its young units, which a plain rate misses.
    """
    past, flown = history.past, own.flown
    hours, observed = flown.sum(axis=0), history.by_quarter(history.stays.failed)
    worth, behind = priors.mtbur if mtbur else priors.rate or JEFFREYS
    guide = worth, behind * (mtbur or 1 / history.hours_each)
    ratio = 1 if effects.airline_ratio is None else effects.airline_ratio.mean(axis=0)
    if not hours.any() or not (observed.any() or guide[1] or hours.sum() >= FEWEST_HOURS):
        hours[-1] += 1e-6 if guide[1] else FEWEST_HOURS
        by_draw, plain, by_age = shapes[0, :, 1:2] * hours, hours, DRAWS
    else:
        by_draw = np.maximum(due_by_draw(ages, kind, effects.risk, shapes), 1e-300 * hours)
        plain = (flown.T * ratio).sum(axis=1)
        by_age = DRAWS if linked else _draws_by_age(shapes, own, priors)

    # In hours, so that the level is a rate an hour, which is what a guide speaks of.
    expected = (by_draw / by_draw.sum(axis=1, keepdims=True)).mean(axis=0) * by_age
    expected = (expected + plain / plain.sum() * (DRAWS - by_age)) * hours.sum() / DRAWS
    if expected[past.trusted].any():
        observed, expected = observed * past.trusted, expected * past.trusted
    burst = bursts.size_of(priors.burst, own.burst)
    seasons = seasons_of(observed, expected, burst)
    level = follow(observed, expected * seasons[:-4], guide, priors.drift, burst)
    change = None if past.slump else find_break(observed, expected * seasons[:-4], months_each=3)

    # The level holds all doubt about today's rate, so each drawn curve is scaled to agree on it.
    today = level.mean * (expected @ level.memory)
    hazards = shapes * (today / (by_draw @ level.memory))[:, None]
    rates = np.zeros(len(flown))
    if by_age < DRAWS:
        due = due_by_airline(history, ages, kind, effects.risk, hazards.mean(axis=1)) @ level.memory
        rates = due / np.maximum(flown @ level.memory * ratio, 1e-300)
        rates[list(history.deliveries)] = 0  # a plain rate says nothing of new aircraft
    level = replace(level, long_run=level.long_run / level.mean, seasons=tuple(seasons[-4:]))
    return Rate(level, hazards, rates, by_age, hours, burst, change)


def _draws_by_age(shapes: Floats, own: Survey, priors: Priors) -> int:
    if (abs(shapes[..., -1] / AGES[-1] - shapes[:1, :, 1]) <= 1e-6 * shapes[:1, :, 1]).all():
        return DRAWS  # the curves are plain rates themselves
    both = posterior(np.outer(priors.by_age, priors.drift).ravel(), own.level.ravel())
    return round(DRAWS * float(both.reshape(own.level.shape).sum(axis=1) @ BY_AGE))
