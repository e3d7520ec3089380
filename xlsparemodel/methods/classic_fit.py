"""Algorithms 1 to 3 of Huynh and Nguyen (2021), with the cleaning behind their figures."""

from collections.abc import Iterable

import numpy as np

from xlsparemodel.demand.hazard_tables import AGES, tame
from xlsparemodel.demand.model import Evidence, PartModel
from xlsparemodel.demand.shape import Group
from xlsparemodel.exposure.flying import Flying
from xlsparemodel.exposure.positions import Deliveries, Positions, place
from xlsparemodel.fleet.records import Floats
from xlsparemodel.life import Lives, fit_all, kaplan_meier, logrank
from xlsparemodel.methods.classic_rows import Stack

INSTANT = 1e-6  # the life of a unit with 0 hours


def ages_of(family: Iterable[Stack]) -> Floats:
    """Every observed time, so that all of a family's curves can share one table."""
    hours = [np.maximum(np.nan_to_num(rows.tsi[rows.kept]), INSTANT) for rows in family]
    return np.union1d(AGES, np.concatenate(hours))


def fit_classic(
    part: str, rows: Stack, flying: Flying, deliveries: Deliveries, months: float, ages: Floats
) -> PartModel:
    """The curves depend on the horizon: Kaplan-Meier as far as it reaches, else the lowest AIC."""
    rows = rows.take(rows.kept)
    tsi = np.nan_to_num(rows.tsi)
    repaired = tsi != rows.tsn
    lives = Lives(np.maximum(tsi, INSTANT), rows.failed)
    test = logrank(lives, repaired) if 0 < repaired.sum() < len(rows) else None
    split = bool(test and test.p_value < 0.05 and 0.1 <= repaired.mean() <= 0.9)
    sets = {"new": ~repaired, "repaired": repaired} if split else {"all": np.ones(len(rows), bool)}

    horizon = flying.airline_hours(months)
    airline = rows.operator[rows.installed]
    groups, hazards, curve = [], [], []
    for index, (name, members) in enumerate(sets.items()):
        own = lives.take(members)
        fits, refused = fit_all(own) if own.failures else ([], {})
        beyond = (horizon > own.hours.max(initial=0)) & bool(fits)
        empirical = _interpolated_kaplan_meier(own, ages)
        hazards += [empirical, fits[0].cumulative_hazard(ages) if fits else empirical]
        curve.append(2 * index + beyond)
        used = {fits[0].label if flag else "Kaplan-Meier" for flag in beyond[np.unique(airline)]}
        label = " and ".join(sorted(used)) or "Kaplan-Meier"
        groups.append(Group(name, own, label, fits, {}, refused))

    now = rows.installed
    units = Positions(airline, tsi[now], (rows.tsn - tsi)[now], repaired[now])
    failures = int(rows.failed.sum())
    basis = f"{failures:,} failures" if failures else "No failure, so classic forecasts none"
    return PartModel(
        part=part,
        evidence=Evidence(groups, test, failures, float(tsi.sum()), basis),
        positions=place(flying, deliveries, units),
        hazards=tame(np.array(hazards), ages),
        curve=np.array([curve[0], curve[-1]])[:, None, :],
        ages=ages,
    )


def _interpolated_kaplan_meier(lives: Lives, ages: Floats) -> Floats:
    """Straight lines through every observed time. Past the last one, nothing fails."""
    if not len(lives):
        return np.zeros(len(ages))
    estimate = kaplan_meier(lives)
    survival = np.interp(ages, [0, *estimate.hours], [1, *estimate.survival])
    return -np.log(np.maximum(survival, 1e-12))
