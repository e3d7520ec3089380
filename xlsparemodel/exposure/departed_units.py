"""Stand-ins for units that flew on record without failing, but that no sheet lists."""

from dataclasses import replace

import numpy as np

from xlsparemodel.exposure.family_pool import FamilyPool
from xlsparemodel.exposure.past import Past
from xlsparemodel.exposure.pool import Departure
from xlsparemodel.exposure.stays import Stays
from xlsparemodel.fleet.records import Flags


def stand_ins(pool: FamilyPool, stays: Stays, departure: Departure) -> Stays:
    """For aircraft that left. They are like the units flying that day, here if any stayed."""
    time, own = departure.time, stays.airline == departure.airline
    age = pool.past.clocks_at(time)[stays.airline] - stays.born
    flying = (age > 0) & (stays.end > time) & own.any() & (own if departure.stayed else ~own)
    aircraft = departure.stayed or sum(
        pool.flying.schedules[index].steps(time, 0)[2][0]
        for index in np.unique(stays.airline[flying])
    )
    count = round(flying.sum() * departure.left / max(aircraft, 1))
    return _copies(pool.past, stays, flying, count, departure.airline, time)


def removed_unrecorded(past: Past, stays: Stays, airline: int) -> Stays:
    """For the units that came off after an airline's records stopped: one for each fitted since."""
    time, own = float(past.records_stop[airline]), stays.airline == airline
    flying = (past.clocks_at(time)[stays.airline] > stays.born) & (stays.end > time)
    count = int((own & stays.installed & ~flying).sum())
    # Its own that are left are those that lasted, so the others' are a fairer mix.
    like = flying & ~own if (flying & ~own).any() else flying
    return _copies(past, stays, like, count * bool(like.any()), airline, time)


def _copies(
    past: Past, stays: Stays, flying: Flags, count: int, airline: int, time: float
) -> Stays:
    """An even mix of the ages of those `flying` at this time, watched until then."""
    age, own = past.clocks_at(time)[stays.airline] - stays.born, stays.airline == airline
    by_age = np.flatnonzero(flying)[np.argsort(age[flying], kind="stable")]
    picks = by_age[((np.arange(count) + 0.5) * len(by_age) / max(count, 1)).astype(int)]
    clock, no = past.clocks[airline], np.zeros(count, bool)
    born, since = clock.at(time) - age[picks], stays.since[own].max(initial=-np.inf)
    return replace(
        stays.take(picks),
        airline=np.full(count, airline),
        serial=np.full(count, "", object),
        since=np.full(count, since),
        end=np.full(count, time),
        age=age[picks],
        born=born,
        entry=np.clip(clock.at(since) - born, 0, age[picks]),
        watched=age[picks],
        installed=no,
        failed=no,
        dead_on_fitting=no,
        scheduled=no,
    )
