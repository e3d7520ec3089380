"""The past dates to forecast from, and the pool as it stood on each."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import numpy as np

from xlsparemodel.exposure.history import History
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.exposure.rewind import rewind
from xlsparemodel.fleet.calendar import add_months
from xlsparemodel.fleet.records import Fleet, Part

MOST_CUTOFFS = 6
FEWEST_MONTHS = 12  # of records before a cut-off: "same as last year" needs a year


def cutoffs(pool: Pool, months: int) -> list[date]:
    """Half a horizon apart, back from the last whose outcome is known. Oldest first."""
    first = pool.calendar.times(np.append(pool.removals.date, pool.fleet.issues.date)).min(
        initial=0
    )
    # After a slump one more window shows it, and the scored ones end where it began.
    last = months + (pool.slump.months if pool.slump else 0)
    back = [last + step * -(-months // 2) for step in range(MOST_CUTOFFS)]
    back = sorted({months, *back}, reverse=True)
    return [add_months(pool.calendar.as_of, -n) for n in back if -n - first >= FEWEST_MONTHS]


def pool_at(pool: Pool, histories: Mapping[str, History], cutoff: date) -> Pool:
    """Only airlines that were customers by then, and whose units can still be counted back."""
    fleet = rewind(pool, histories, cutoff)
    seen, flying = set(fleet.removals.airline.tolist()), fleet.operators & pool.fleet.operators
    time = pool.calendar.end_of(cutoff)
    customers = {
        name: airline
        for (name, airline), begin, hours in zip(
            fleet.airlines.items(),
            pool.past.records_begin,
            pool.past.quarter_hours[:, 0],
            strict=True,
        )
        if (begin <= time if airline.contract_start else name in seen)
        and name in flying
        and hours < 0
    }
    customers = customers or fleet.airlines
    stated = {key: qpa for key, qpa in fleet.applicability.items() if key[1] in customers}
    # A part with removals only later was no expendable.
    issues = fleet.issues.take(fleet.issues.are_of(pool.fleet.expendables))
    parts = _parts_then(fleet)
    fleet = replace(fleet, airlines=customers, parts=parts, applicability=stated, issues=issues)
    return Pool(fleet, cutoff)


def month_ends(pool: Pool, most: int) -> list[date]:
    """Around the last `most` months of ordinary flying that have a year of records before them."""
    last = pool.slump.months if pool.slump else 0
    times = pool.calendar.times(np.append(pool.removals.date, pool.fleet.issues.date))
    first = min(last + most, int(-times.min(initial=0)) - FEWEST_MONTHS)
    return [add_months(pool.calendar.as_of, -n) for n in range(first, last - 1, -1)]


def _parts_then(fleet: Fleet) -> dict[str, Part]:
    """A newer part that had not flown yet was not known to replace anything."""
    flown, parts = {*fleet.removals.parts, *fleet.units.parts, *fleet.issues.parts}, {}
    for name, part in fleet.parts.items():
        newer = part.replaced_by
        while newer and newer not in flown:
            newer = fleet.parts[newer].replaced_by
        if part.replaced_by or part.override is not None:
            part = replace(part, replaced_by=newer if name in flown else None, override=None)
        parts[name] = part
    return parts
