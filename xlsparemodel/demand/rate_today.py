"""Two forecasts of the rate, each with its own level: by the units' ages, and from counts alone."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlsparemodel.demand import bursts
from xlsparemodel.demand.by_quarter import due_by_airline, due_by_draw
from xlsparemodel.demand.calendar_share import an_hour, calendar_share, years_ahead
from xlsparemodel.demand.hazard_ratios import Effects
from xlsparemodel.demand.hazard_tables import AGES
from xlsparemodel.demand.level import JEFFREYS, Level, follow
from xlsparemodel.demand.model import SharpChange
from xlsparemodel.demand.pool_priors import Priors
from xlsparemodel.demand.seasons import seasons_of
from xlsparemodel.demand.shape import DRAWS
from xlsparemodel.demand.sharp_change import sharp_change
from xlsparemodel.demand.survey import BY_AGE, Survey
from xlsparemodel.exposure.history import History
from xlsparemodel.fleet.records import Floats, Ints

FEWEST_HOURS = 10_000.0  # credited to a part with no removal, no guide and hardly any flying


class Rate(NamedTuple):
    """Level 1 is today's rate, in both."""

    level: Level
    hazards: Floats  # (groups, draws, ages)
    plain_level: Level | None
    plain: Floats  # by airline: failures an hour, or 0 where no plain rate is used
    by_age: int  # of the draws, the first so many follow the curves
    burst: float
    change: SharpChange | None


def rate_today(
    history: History,
    ages: Floats,
    kind: Ints,
    effects: Effects,
    shapes: Floats,
    survey: Survey,
    priors: Priors,
    mtbur: float | None,
    phased_in: bool,
) -> Rate:
    """`shapes` are cumulative hazards: (groups, draws, ages). `kind` is each stay's group.

    A part that is `phased_in` for an older one is all young units, of which counts say nothing yet.
    """
    flown, months = survey.flown, survey.months
    hours, observed = flown.sum(axis=0), months.observed(history, history.stays.failed)
    worth, behind = priors.mtbur if mtbur else priors.rate or JEFFREYS
    guide = worth, behind * (mtbur or 1 / history.hours_each)
    ratio = 1 if effects.airline_ratio is None else effects.airline_ratio.mean(axis=0)
    if not hours.any() or not (observed.any() or guide[1] or hours.sum() >= FEWEST_HOURS):
        hours[-1] += 1e-6 if guide[1] else FEWEST_HOURS
        months = replace(months, weight=np.ones(len(observed)))
        by_draw, plain, by_age = shapes[0, :, 1:2] * hours, hours, DRAWS
    else:
        by_draw = np.maximum(due_by_draw(ages, kind, effects.risk, shapes), 1e-300 * hours)
        plain, by_age = (
            (flown.T * ratio).sum(axis=1),
            DRAWS if phased_in else _draws_by_age(shapes, priors),
        )

    # Both are in hours, so that the level is a rate an hour, which is what a guide speaks of.
    aged = (by_draw / by_draw.sum(axis=1, keepdims=True)).mean(axis=0) * hours.sum()
    plain, burst = plain * hours.sum() / plain.sum(), bursts.size_of(priors.burst, survey.burst)
    usual = months.expected((aged * by_age + plain * (DRAWS - by_age)) / DRAWS)
    share = calendar_share(observed / burst, usual / burst, months.flying, priors.drift)
    factors = an_hour(share, months.flying)
    seen, due = (monthly.reshape(-1, 3).sum(axis=1) for monthly in (observed, usual * factors))
    seasons, years = seasons_of(seen, due, burst), years_ahead(history, share)
    factors = factors * seasons[:-4].repeat(3)

    def fitted(expected: Floats) -> tuple[float, Level]:
        level = follow(observed, months.expected(expected) * factors, guide, priors.drift, burst)
        ahead = replace(level, factor=1 / level.today, seasons=tuple(seasons[-4:]), years=years)
        return level.today, ahead

    # The level holds all doubt about today's rate, so each drawn curve is scaled to agree on it.
    today, level = fitted(aged)
    recent = _recent(seen / burst, level.rests_on) * (due > 0)
    hazards = shapes * (today * (aged @ recent) / (by_draw @ recent))[:, None]
    rates, plain_level = np.zeros(len(flown)), None
    if by_age < DRAWS:
        # The airlines differ as they have of late, when their units' ages are counted in.
        today, plain_level = fitted(plain)
        by_airline = (
            due_by_airline(history, ages, kind, effects.risk, hazards.mean(axis=1)) @ recent
        )
        by_airline *= today * (plain @ recent) / by_airline.sum()
        rates = by_airline / np.maximum(flown @ recent * ratio, 1e-300)
        rates[list(history.deliveries)] = 0  # a plain rate says nothing of new aircraft
    change = sharp_change(seen, due * seasons[:-4])
    return Rate(level, hazards, plain_level, rates, by_age, burst, change)


def _recent(counts: Floats, wanted: float) -> Floats:
    """A weight for each quarter: 1 for the latest, until they hold so many removals."""
    later = counts[::-1].cumsum()[::-1] - counts
    return ((wanted - later) / np.maximum(counts, 1e-9)).clip(1e-9, 1)


def _draws_by_age(shapes: Floats, priors: Priors) -> int:
    """By the pool's other parts. Its own record would flatter the curve that was fitted to it."""
    if (abs(shapes[..., -1] / AGES[-1] - shapes[:1, :, 1]) <= 1e-6 * shapes[:1, :, 1]).all():
        return DRAWS  # the curves are plain rates themselves
    return round(DRAWS * float(priors.by_age @ BY_AGE))
