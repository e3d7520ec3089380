"""Removals that are no failures: those at the life limit, and other scheduled ones."""

from typing import NamedTuple

import numpy as np

from xlsparemodel.demand import bursts
from xlsparemodel.demand.level import Level, follow
from xlsparemodel.demand.months import Months
from xlsparemodel.exposure.history import History
from xlsparemodel.exposure.positions import Positions
from xlsparemodel.exposure.stays import Stays
from xlsparemodel.fleet.records import Flags, Floats

NEAR_LIMIT = 0.9  # a planned removal past this share of the life limit was for that limit


class Planned(NamedTuple):
    life_limit: float
    units: Positions  # installed today, with the hours that count toward it
    typical_wear: float  # of a repaired unit
    scheduled: Level | None  # a rate per flight hour, which may drift like any other


def planned_removals(history: History, hours: Floats, months: Months) -> Planned:
    """`hours` are those flown in each quarter."""
    stays, limit = history.stays, history.part.life_limit or np.inf
    worn = stays.wear[stays.wear > 0]
    typical_wear = float(np.median(worn)) if len(worn) else 0.0
    age, wear = _age_and_wear(stays, typical_wear, limit)
    units = Positions(stays.airline, age, wear, stays.repaired).take(stays.installed)
    other = _not_for_the_limit(stays, limit) if limit < np.inf else stays.scheduled
    if not (other.any() and hours.any()):
        return Planned(limit, units, typical_wear, None)
    # Life limits are simulated unit by unit, so the scheduled rate is judged away from them.
    near = np.clip(age + wear - NEAR_LIMIT * limit, 0, stays.age - stays.entry)
    hours = hours * max(1 - near.sum() / hours.sum(), 1 - NEAR_LIMIT)
    burst = bursts.size_of(bursts.PRIOR, bursts.likelihood(history, other))
    level = follow(months.observed(history, other), months.expected(hours), burst=burst)
    return Planned(limit, units, typical_wear, level)


def _age_and_wear(stays: Stays, typical_wear: float, limit: float) -> tuple[Floats, Floats]:
    """They add up to the TSN where it is known. A mere guess puts no unit past its life limit."""
    age, guessed = stays.age.copy(), np.isnan(stays.implied_wear)
    wear = np.where(guessed, stays.repaired * typical_wear, stays.implied_wear)
    if count := int((past := guessed & stays.installed & (age + wear > limit)).sum()):
        least = np.where(stays.known[past], age[past], 0)
        tsn = least + np.maximum(limit - least, 0) * (np.arange(count) + 0.5) / count
        age[past] = np.minimum(age[past], tsn)
        wear[past] = tsn - age[past]
    return age, wear


def _not_for_the_limit(stays: Stays, limit: float) -> Flags:
    """The other scheduled removals. Those without TSN are shared out like those with it."""
    tsn = stays.age + stays.implied_wear
    other, blank = stays.scheduled & (tsn <= NEAR_LIMIT * limit), stays.scheduled & np.isnan(tsn)
    share = other.sum() / max((stays.scheduled & ~blank).sum(), 1)
    other[blank] = np.diff(np.round(np.arange(blank.sum() + 1) * share)) > 0
    return other
