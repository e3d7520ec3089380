"""A part's failure trend in hours flown, with the dates of its change and of its next failures."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from xlsparemodel.exposure.hours_at_removals import exposure
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.exposure.stays import Stays
from xlsparemodel.fleet.calendar import MOST_MONTHS
from xlsparemodel.fleet.records import Flags
from xlsparemodel.insight.trend import FEWEST, Trend, trend
from xlsparemodel.pipeline import Records


@dataclass(frozen=True)
class PartTrend:
    removals: int  # unscheduled
    problem: str = ""  # why there is no trend
    trend: Trend | None = None
    by_positions: bool | None = None
    in_slump: bool = False  # a change cannot be told from less flying
    changed: date | None = None
    since: int = 0  # removals after the change
    coming: tuple[date, ...] = ()


def part_trend(records: Records, part: str, airlines: Flags) -> PartTrend:
    pool, history = records.pool, records.histories[part]
    stays = history.stays.take(airlines[history.stays.airline])
    removals = int(stays.unscheduled.sum())
    if removals < FEWEST:
        return PartTrend(removals, f"Under {FEWEST} removals")
    flown = exposure(history, airlines, len(records.families[part].parts) > 1)
    if flown is None or len(flown.when) < FEWEST:
        return PartTrend(removals, "Too many blank TSI")
    if not flown.hours[-1]:
        return PartTrend(removals, "No hours on record")
    result = trend(np.diff(flown.hours, prepend=0), waited=flown.total - flown.hours[-1])
    found = PartTrend(removals, trend=result, by_positions=flown.by_positions)
    if result.p_value < 1 - records.settings.confidence:
        when, since = flown.when[result.change - 1], len(result.times) - result.change
        # A slump's hours are estimated from removals. A part with most of them may have improved.
        own_slump = result.after < result.before and 2 * stays.removed.sum() > len(pool.removals)
        if pool.slump and (when > -pool.slump.months or own_slump):
            return replace(found, in_slump=True)
        found = replace(found, changed=pool.calendar.day(when), since=since)
        if not since:  # the curve knows only the old rate
            return found
    # A failure is no nearer for having been waited for, so the curve's steps start today.
    return replace(found, coming=tuple(_dates(pool, stays, result.coming)))


def _dates(pool: Pool, stays: Stays, hours: list[float]) -> list[date]:
    """When the installed units will have flown so many more hours, if they ever do."""
    units = np.bincount(stays.airline[stays.installed], minlength=len(pool.schedules))
    months = np.arange(MOST_MONTHS + 1.0)
    flown = pool.flying.airline_hours(months) @ units
    reached = [h for h in hours if h < flown[-1]]
    return [pool.calendar.day(time + 1e-6) for time in np.interp(reached, flown, months)]
