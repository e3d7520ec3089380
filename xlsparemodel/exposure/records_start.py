"""When each airline's records begin. Hours flown before were not watched, so not failure-free."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import pdtr

from xlsparemodel.exposure.flying import Schedule
from xlsparemodel.exposure.rate_breaks import RARE
from xlsparemodel.exposure.unit_counts import Cells, count
from xlsparemodel.fleet.calendar import REACH
from xlsparemodel.fleet.records import Fleet, Floats, Units

UNLIKELY = 0.05
HANDFUL = 10  # days with a removal: fewer may be one bad check, and say little of a rate
SHORT = 12.0  # months: no shorter record is inferred from a handful
# An airline may really have this share of the others' removals. One that states its start gets
# more benefit of the doubt.
RELIABLE, VERY_RELIABLE = 1 / 3, 1 / 10
IMPLAUSIBLE = 0.01  # even at that share


@dataclass(frozen=True)
class Beginning:
    time: float
    # overruled: the whole pool was silent after the stated start. silent: this airline alone was.
    source: Literal["stated", "inferred", "overruled", "silent"]
    missing: float = 0.0  # removals due at the others' rate in the silence that is not counted
    due: float = 0.0  # and after it, if its own are still implausibly few

    @classmethod
    def at(cls, time: float, schedule: Schedule) -> "Beginning":
        if not schedule.airline.contract_start:
            return cls(time, "inferred")
        return cls(time, "overruled" if time > schedule.start else "stated")


def beginnings(
    fleet: Fleet, units: Units, cells: Cells, schedules: list[Schedule], times: list[Floats]
) -> list[Beginning]:
    """`times` are those of each airline's removals."""
    airline = cells.installed % len(schedules)
    ages = units.tsi / np.array([max(s.airline.hours_per_month, 1) for s in schedules])[airline]
    everything = np.concatenate(times)
    oldest = -min(float(np.nanmax(ages, initial=0)), REACH)
    pool = after_silence(everything, oldest)

    found = []
    for schedule, own in zip(schedules, times, strict=True):
        if not schedule.airline.contract_start:
            time = after_silence(own, pool or oldest) or pool or -REACH
            found.append(Beginning(max(time, -REACH), "inferred"))
        elif pool and pool > schedule.start and _disproves(everything, schedule.start):
            found.append(Beginning(pool, "overruled"))
        else:
            found.append(Beginning(float(np.clip(schedule.start, -REACH, 0)), "stated"))

    # What each airline would remove in an hour of flying, at the others' rates part by part.
    listed = count(fleet, cells.installed)
    hours = np.array(
        [s.position_hours(b.time, min(s.end, 0)) for s, b in zip(schedules, found, strict=True)]
    )
    flown = listed * hours * np.array([days_with(own) >= HANDFUL for own in times])
    seen = count(fleet, cells.removed) * (flown > 0)
    flown, seen = (table.sum(axis=1, keepdims=True) - table for table in (flown, seen))
    rates = (listed * seen / np.maximum(flown, 1)).sum(axis=0)
    for index in np.flatnonzero(rates * hours > 0):
        begin, own = found[index], times[index]
        if begin.source == "inferred" and days_with(own) < HANDFUL:  # the others know better
            begin = Beginning(max(pool or -REACH, -REACH), "inferred")
        known = ages[(airline == index) & ~np.isnan(ages)]
        flying_since = max(begin.time, -known.max() if len(known) else oldest or -REACH)
        found[index] = _at_the_others_rate(begin, schedules[index], own, flying_since, rates[index])
    return found


def days_with(times: Floats) -> int:
    """Removals on one day are one piece of evidence about when records were kept."""
    return len(np.unique(times))


def _chance_of_silence(times: Floats, since: float) -> float:
    """That steady removals since then would all come as late as these did."""
    first = min(float(times.min(initial=0)), -0.05)
    return (first / since) ** days_with(times) if first > since else 1.0


def _disproves(times: Floats, start: float) -> bool:
    return days_with(times) >= HANDFUL and _chance_of_silence(times, start) < RARE


def after_silence(times: Floats, earliest: float) -> float | None:
    """One mean gap before the first removal, if the silence since `earliest` is too long for luck.

    Starting at the first removal itself would overstate the rate of an airline with few.
    """
    if len(times) < 3:
        return None
    first = min(float(times.min()), -0.05)
    if first > earliest and _chance_of_silence(times, earliest) > UNLIKELY:
        return None
    begin = _rounded(first * len(times) / (len(times) - 1))
    if days_with(times) < HANDFUL:
        begin = min(begin, -SHORT)
    return max(begin, earliest) if first > earliest else begin


def _rounded(time: float) -> float:
    """Down, to about a day. Else each new row would move it, and every part's result with it."""
    return float(np.floor(time * 32) / 32)


def _at_the_others_rate(
    begin: Beginning, schedule: Schedule, times: Floats, since: float, rate: float
) -> Beginning:
    """Skip a first silence that no reliable airline would have had. `rate` is by the hour."""
    share = VERY_RELIABLE if schedule.airline.contract_start else RELIABLE
    end = min(schedule.end, 0)
    first = float(times.min(initial=end))
    missing = rate * schedule.position_hours(since, first)
    # An airline that is as quiet after its first removal as before it is simply reliable.
    steady = len(times) >= 3 and _chance_of_silence(times, since) > UNLIKELY
    if not steady and np.exp(-share * missing) < IMPLAUSIBLE:
        since = _rounded(first - (first - since) / missing) if len(times) else 0.0
        begin = Beginning(since, "silent", missing)
    due = rate * schedule.position_hours(since, end)
    if days_with(times) < HANDFUL and pdtr(len(times), VERY_RELIABLE * due) < IMPLAUSIBLE:
        return Beginning(begin.time, begin.source, begin.missing, due)
    return begin
