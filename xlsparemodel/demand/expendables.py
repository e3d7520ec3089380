"""The model of a part that is known by its Consumption alone."""

from dataclasses import replace

import numpy as np

from xlsparemodel.demand.intermittent import Usage, fit_usage
from xlsparemodel.demand.model import Drawing, Evidence, PartModel
from xlsparemodel.exposure.consumption import Consumption, consumption_of
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.exposure.positions import Positions

_NO_AGES, _NO_HAZARD = np.array([0.0, 1e9]), np.zeros((1, 2))


def fit_expendables(pool: Pool) -> dict[str, PartModel]:
    """All together, since each learns from the others how fast old months fade."""
    if not pool.fleet.expendables:
        return {}
    record = consumption_of(pool)
    usage = fit_usage(record.units)
    return {part: _model(pool, record, usage, row) for row, part in enumerate(record.parts)}


def _model(pool: Pool, record: Consumption, usage: Usage, row: int) -> PartModel:
    months, rates = record.units[row], record.rates[row]
    drawn = int((months > 0).sum())
    basis = f"Consumption: issues in {drawn:,} of {len(months):,} months"
    # One position for each airline that draws it, which says when its demand ends.
    clock = np.array([pool.flying.groups[own][0][0] for own in np.flatnonzero(rates)], np.int64)
    zeros = np.zeros(len(clock))
    own, listed = usage.take(row), pool.fleet.parts[record.parts[row]]
    if listed.replaced_by in pool.fleet.expendables:
        basis = f"Consumption: its demand is handed on to {listed.replaced_by}"
    if listed.override:  # the planner says that it is in use
        own = replace(own, alive=np.ones(()))
    issues = min(round(record.issues[row]), int(own.size + 1e-9))  # each takes a unit at least
    return PartModel(
        record.parts[row],
        Evidence([], None, drawn, 0.0, basis, rung="consumption"),
        Positions(clock, zeros, zeros, zeros > 0),
        _NO_HAZARD,
        np.zeros((2, 1, len(rates)), np.int64),
        _NO_AGES,
        drawing=Drawing(own, issues, rates, record.ahead),
    )
