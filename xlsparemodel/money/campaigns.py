"""A modification campaign: each old unit that comes off goes back as the part that replaces it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlsparemodel import pipeline
from xlsparemodel.common.parallel import Each
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.records import Floats
from xlsparemodel.fleet.scope import Scope, scope_of
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.forecast.family import TooManyRemovals
from xlsparemodel.forecast.rates import MONTHS, SEED
from xlsparemodel.pipeline import FamilyInput

RUNS, LONGEST = 200, 240  # months
SHARES = 0.5, 0.9, 1.0  # of the old units, at the airlines that are still customers


@dataclass(frozen=True)
class Campaign:
    part: str
    shelf: str  # the part that it becomes
    cost: float  # of one unit
    installed: int
    monthly: Floats  # old units expected to come off
    reached: Floats  # the median month by which each share is off; inf if no contract lasts


def campaigns_of(
    pool: Pool, inputs: Mapping[str, FamilyInput], settings: Settings, each: Each
) -> list[Campaign]:
    scope = replace(scope_of(pool.fleet, pool.calendar, settings), seed=SEED, runs=RUNS, months=12)
    jobs = ((inputs[part], scope, part) for part in sorted(pool.fleet.modified))
    return [campaign for campaign in each(campaign_of, jobs) if campaign]


def campaign_of(family: FamilyInput, scope: Scope, part: str) -> Campaign | None:
    """None for a part that cannot be simulated, which the plan says already."""
    runs, fleet = pipeline.runs_of(family, scope), family.pool.fleet
    index = runs.family.parts.index(part)
    try:
        events = runs.removals_until(LONGEST, scope.airlines)
    except TooManyRemovals:
        return None
    events, ends = events.take(events.removed == index), runs.family.flying.ends
    month = np.ceil(events.time).astype(np.int64).clip(1, LONGEST) - 1
    off = np.zeros((runs.count, LONGEST, len(ends)))
    np.add.at(off, (events.run, month, events.airline), 1)
    installed = np.bincount(fleet.flown_by(part), minlength=len(ends)) * scope.airlines
    # Units leave with their airline, but a fleet is not converted by the end of every contract.
    flying = np.arange(1, LONGEST + 1)[:, None] <= ends * scope.airlines
    left = np.median(((installed - off.cumsum(axis=1)).clip(0) * flying).sum(axis=2), axis=0)
    still = flying @ installed
    enough = (left <= (1 - np.array(SHARES))[:, None] * still + 1e-9) & (still > 0)
    monthly = off.sum(axis=2).mean(axis=0)
    return Campaign(
        part,
        runs.family.parts[runs.family.shelf[index]],
        fleet.parts[part].modification_cost or 0,
        int(installed.sum()),
        monthly[:MONTHS],
        np.where(enough.any(axis=1), enough.argmax(axis=1) + 1, np.inf),
    )


def modifying(campaigns: list[Campaign], shelf: str) -> Floats:
    """What modifying the units that come off costs in each month, before any is scrapped."""
    return sum((c.monthly * c.cost for c in campaigns if c.shelf == shelf), np.zeros(MONTHS))
