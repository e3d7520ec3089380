"""The forecast: a family's runs reduced to intervals and dates."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from xlsparemodel.demand.model import Evidence, PartModel, Succession
from xlsparemodel.fleet.records import Flags, Fleet, Floats, Ints
from xlsparemodel.fleet.scope import Scope
from xlsparemodel.forecast.family import Family, TooManyRemovals
from xlsparemodel.forecast.intervals import Spread
from xlsparemodel.forecast.runs import Runs
from xlsparemodel.forecast.tally import Tally, tally

CURVE_POINTS = 101


@dataclass(frozen=True)
class Outlook:
    """What the runs say of one part."""

    by_month: Spread  # cumulative removals
    in_month: Spread
    demand: Spread  # cumulative draws on this part's shelf; differs only in a family
    family: Spread  # cumulative removals of the whole family
    by_airline: Spread
    by_cause: Floats
    totals: Ints  # each run's removals
    simulation_error: float  # half the interval of the mean
    out_of_stock: Floats  # each run's time, inf where the stock lasts
    service_lost: Floats  # when the share of demands met falls below the service level


@dataclass(frozen=True)
class Curves:
    """A group's survival."""

    hours: Floats
    used: Floats  # at today's level
    best: dict[str, Floats]  # by label, the two fits with most weight


@dataclass(frozen=True)
class PartForecast:
    part: str
    installed: int
    stock: int
    stock_source: str
    end: float  # of the last contract that flies it
    evidence: Evidence
    curves: dict[str, Curves]  # by group
    outlook: Outlook | None  # None if it could not be simulated
    problem: str = ""
    succession: Succession | None = None
    hours: float = 0.0  # that its family flies up to the horizon


class Shelf(NamedTuple):
    stock: int
    source: str
    marks: tuple[int, int]  # the demands at which it is out of stock, and its service level lost


def predict(
    runs: Runs, fleet: Fleet, scope: Scope, shelves: list[Shelf], far: Runs | None = None
) -> list[PartForecast]:
    """For each part of the family. The stock's dates come from the `far` runs, if there are any."""
    family, months, airlines = runs.family, scope.months, scope.airlines
    marks, count = np.array([shelf.marks for shelf in shelves]), len(family.parts)
    outlooks: list[Outlook | None] = [None] * count
    problem = ""
    try:
        own_shelf = family.shelf == np.arange(count)
        counts = tally(runs, months, airlines, marks * own_shelf[:, None])
        reached = counts.reached[family.shelf]
        if far and not np.array_equal(far.family.curve, family.curve):
            reached = tally(far, 1, airlines, marks).reached
        outlooks = [_outlook(counts, reached, i, family, scope.confidence) for i in range(count)]
    except TooManyRemovals as reason:
        problem = f"Not forecast: {reason}."
    return [
        PartForecast(
            model.part,
            int(airlines[fleet.flown_by(model.part)].sum()),
            shelf.stock,
            shelf.source,
            family.end_for(airlines),
            model.evidence,
            _curves(model),
            outlook,
            problem,
            model.succession,
            _hours(family, model, months, airlines),
        )
        for model, shelf, outlook in zip(family.models, shelves, outlooks, strict=True)
    ]


def _hours(family: Family, model: PartModel, months: float, airlines: Flags) -> float:
    if own := model.drawing:
        return float((own.hours[: round(months)] @ (airlines * (own.rates > 0))).sum())
    flying = family.flying
    return float((flying.hours(months) * airlines[flying.airline])[family.positions.clock].sum())


def _outlook(
    counts: Tally, reached: Floats, part: int, family: Family, confidence: float
) -> Outlook:
    totals = counts.removed[part, :, -1].copy()
    removals = Spread.of(counts.removed[part], confidence)
    alone = len(counts.removed) == 1
    # Runs that share a drawn curve are not independent, so the error is measured between curves.
    group = np.arange(len(totals)) % (family.draws if family.draws > 1 else len(totals))
    sums = np.bincount(group, totals - totals.mean())
    error = np.sqrt((sums**2).sum() * len(sums) / (len(sums) - 1)) / len(totals)
    return Outlook(
        by_month=removals,
        in_month=Spread.of(counts.in_step[part], confidence),
        demand=removals if alone else Spread.of(counts.demanded[part], confidence),
        family=removals if alone else Spread.of(counts.removed.sum(axis=0), confidence),
        by_airline=Spread.of(counts.by_airline[part], confidence),
        by_cause=counts.by_cause[part],
        totals=totals,
        simulation_error=float(ndtri((1 + confidence) / 2) * error),
        out_of_stock=reached[part, 0],
        service_lost=reached[part, 1],
    )


def _curves(model: PartModel) -> dict[str, Curves]:
    curves = {}
    for group in model.evidence.groups:
        hours = np.linspace(0, group.lives.hours.max(initial=1), CURVE_POINTS)
        best = sorted(group.fits, key=lambda fit: -group.weights.get(fit.model, 0))[:2]
        curves[group.name] = Curves(
            hours,
            model.survival(hours, group.name == "repaired"),
            {fit.label: fit.survival(hours) for fit in best},
        )
    return curves
