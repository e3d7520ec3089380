"""The forecast: fit each part, simulate its family, and reduce the runs to intervals."""

from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy.special import ndtri

from xlsparemodel.common.parallel import Progress
from xlsparemodel.demand.model import Evidence, PartModel, Succession
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.calendar import MOST_MONTHS
from xlsparemodel.fleet.records import Flags, Floats, Ints
from xlsparemodel.fleet.scope import chosen_airlines, horizon
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.fleet.terms import Terms, terms_of
from xlsparemodel.forecast.family import Family, TooManyRemovals
from xlsparemodel.forecast.intervals import Spread
from xlsparemodel.forecast.jobs import each_family
from xlsparemodel.forecast.runs import runs_of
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


def forecast(
    pool: Pool, settings: Settings, progress: Progress | None = None
) -> list[PartForecast]:
    results = chain.from_iterable(each_family(forecast_family, pool, settings, progress).values())
    return [r for r in results if not settings.part or r.part in settings.part]


def forecast_family(pool: Pool, settings: Settings, parts: tuple[str, ...]) -> list[PartForecast]:
    months, airlines = horizon(pool.calendar, settings), chosen_airlines(pool.fleet, settings)
    terms = [terms_of(pool.fleet, settings, part) for part in parts]
    marks = np.array([_marks(own, settings.method) for own in terms])
    outlooks: list[Outlook | None] = [None] * len(parts)
    problem = ""
    try:
        with runs_of(pool, settings, parts, months) as runs:
            family = runs.family
            own_shelf = family.shelf == np.arange(len(parts))
            counts = tally(runs, months, airlines, marks * own_shelf[:, None])
        reached = counts.reached[family.shelf]
        if settings.method == "classic":  # it may need other curves to reach the contracts' end
            with runs_of(pool, settings, parts, MOST_MONTHS) as far:
                if not np.array_equal(far.family.curve, family.curve):
                    reached = tally(far, 1, airlines, marks).reached
        outlooks = [_outlook(counts, reached, i, family, settings) for i in range(len(parts))]
    except TooManyRemovals as reason:
        problem = f"Not forecast: {reason}."
    results, end = [], family.end_for(airlines)
    for model, own, outlook in zip(family.models, terms, outlooks, strict=True):
        installed = int(airlines[pool.fleet.flown_by(model.part)].sum())
        results.append(
            PartForecast(
                model.part,
                installed,
                own.serviceable,
                own.stock_source,
                end,
                model.evidence,
                _curves(model),
                outlook,
                problem,
                model.succession,
                _hours(family, model, months, airlines),
            )
        )
    return results


def _hours(family: Family, model: PartModel, months: float, airlines: Flags) -> float:
    if own := model.drawing:
        return float((own.hours[: round(months)] @ (airlines * (own.rates > 0))).sum())
    flying = family.flying
    return float((flying.hours(months) * airlines[flying.airline])[family.positions.clock].sum())


def _marks(terms: Terms, method: str) -> tuple[int, int]:
    """The demands at which the part is out of stock, and at which the service level is lost."""
    allowed = int(terms.serviceable / terms.service_level + 1e-9)
    if method == "classic":  # algorithm 3 calls the second the first
        return max(allowed, 1), max(allowed, 1)
    return terms.serviceable + 1, allowed + 1


def _outlook(
    counts: Tally, reached: Floats, part: int, family: Family, settings: Settings
) -> Outlook:
    confidence, totals = settings.confidence, counts.removed[part, :, -1].copy()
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
