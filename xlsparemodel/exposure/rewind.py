"""A fleet as it would have stood on an earlier day."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from itertools import accumulate, pairwise

import numpy as np

from xlsparemodel.exposure.assumed_units import with_assumed_units
from xlsparemodel.exposure.clocks import hours_each
from xlsparemodel.exposure.family_pool import families_of
from xlsparemodel.exposure.history import History, every_history
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.exposure.rebuilt_ages import with_rebuilt_ages
from xlsparemodel.exposure.stays import Stays
from xlsparemodel.fleet.records import Flags, Fleet, Floats, Status, Units


def rewind(pool: Pool, histories: Mapping[str, History], day: date) -> Fleet:
    """Only the installed units' ages come from later data: they are counted back from their hours.

    What was on the shelf is unknown, so the SN list holds installed units alone. Flying goes on
    as it was on that day.
    """
    fleet = pool.fleet
    parts = [p for p in fleet.parts if p not in fleet.expendables and p not in fleet.assumed]
    periods = [
        period if period.end and period.end <= day else replace(period, end=None)
        for period in fleet.utilisation
        if period.start is None or period.start <= day
    ]
    then = replace(
        fleet,
        assumed=frozenset(),
        removals=fleet.removals.take(fleet.removals.date <= np.datetime64(day)),
        units=_installed(pool, [histories[part] for part in parts], pool.calendar.end_of(day))
        if parts
        else fleet.units.take(slice(0)),
        utilisation=tuple(periods),
        complaints=None,
        other_ages=None,
        issues=fleet.issues.take(fleet.issues.date <= np.datetime64(day)),
    )
    return with_assumed_units(then, day)


def _installed(pool: Pool, histories: list[History], time: float) -> Units:
    """Of all these parts in one array."""
    fleet, parts = pool.fleet, [history.part.name for history in histories]
    stays = Stays.join([history.stays for history in histories])
    sizes = [len(history.stays) for history in histories]
    part = np.repeat(np.arange(len(parts)), sizes)
    by_clock = {history.clock: history.past for history in histories}
    hours = {c: (past.clocks_at(time), hours_each(fleet, c)[:-1]) for c, past in by_clock.items()}
    by_cell = np.concatenate([hours[own.clock] for own in histories], axis=1)
    clock, each = by_cell.take(cell := part * len(fleet.airlines) + stays.airline, 1)
    flying = (stays.end > time) & (stays.born < clock)

    hourless = {own.part.name for own in histories if not own.stays.has_hours}
    spans = dict(zip(parts, pairwise([0, *accumulate(sizes)]), strict=True))
    for family in {fleet.families[name] for name in hourless}:
        members = [name for name in family if name in spans]
        rows = np.concatenate([np.arange(*spans[name]) for name in members])
        undated = np.isin(part[rows], [parts.index(name) for name in hourless & {*members}])
        flying[rows] = _filled(pool, stays.take(rows), flying[rows], undated, time, clock[rows])

    rows = flying.nonzero()[0]
    age, each = np.round(clock[rows] - stays.born[rows], 2), each[rows]
    tsi = np.where(stays.sound[rows], age * each, np.nan)
    tsn = (age + stays.implied_wear[rows]) * each
    tsn[tsn < 0] = np.nan
    rows = rows[order := np.lexsort((tsn, tsi, cell[rows]))]
    return Units(
        part=np.array(parts, object).take(part[rows]),
        airline=np.array(list(fleet.airlines), object).take(stays.airline[rows]),
        serial=stays.serial.take(rows),
        tsi=tsi[order],
        tsn=tsn[order],
        row=np.zeros(len(rows), np.int64),
        status=np.full(len(rows), int(Status.ON_AIRCRAFT)),
    )


def _filled(
    pool: Pool, stays: Stays, flying: Flags, hourless: Flags, time: float, clock: Floats
) -> Flags:
    """Where removals have no hours to count back from, the first to come off fill the positions."""
    # A unit with less TSN than has been flown since was not there yet.
    undated = hourless & ~stays.known & stays.removed & (stays.end > time)
    undated &= ~(stays.implied_wear < stays.born - clock)
    for airline in np.unique(stays.airline[undated]):
        own, schedule = stays.airline == airline, pool.schedules[airline]
        share = schedule.aircraft_at(time) / max(schedule.aircraft_now, 1)
        empty = round((own & stays.installed).sum() * share) - (own & flying).sum()
        rows = np.flatnonzero(own & undated & ~flying)
        flying[rows[np.argsort(stays.end[rows], kind="stable")][: max(empty, 0)]] = True
    return flying


def listed_on(fleet: Fleet, as_of: date) -> date | None:
    """The later day that the SN list evidently describes, if it is not the as-of date.

    The evidence is that most units removed after the as-of date already show those hours there.
    """
    later = fleet.removals.take(fleet.removals.date > np.datetime64(as_of))
    later = later.take(later.tsn > 0)
    if len(later) < 5:  # a few stray dates prove nothing
        return None
    units = fleet.units
    hours = dict(zip(zip(units.part, units.serial, strict=True), units.tsn, strict=True))
    listed = np.array(
        [hours.get(key, np.inf) for key in zip(later.part, later.serial, strict=True)]
    )
    if (listed < later.tsn - 1).mean() > 0.5:
        return None
    dates = np.sort(later.date)
    jumps = np.flatnonzero(np.diff(dates[-5:]) > np.timedelta64(365, "D"))  # a mistyped year
    return dates[-5 + jumps[0] if len(jumps) else -1].item()


def pool_on(fleet: Fleet, as_of: date) -> Pool:
    """The pool to forecast from."""
    later = listed_on(fleet, as_of)
    fleet = with_assumed_units(with_rebuilt_ages(fleet, later or as_of), later or as_of)
    if later is None:
        return Pool(fleet, as_of)
    pool = Pool(fleet, later)
    earlier = rewind(pool, every_history(families_of(pool)), as_of)
    units = Units.join([earlier.units, fleet.units.take(fleet.units.status != Status.ON_AIRCRAFT)])
    units = units.take(np.argsort(units.part, kind="stable"))
    earlier = replace(fleet, units=units, other_ages=None, assumed=earlier.assumed)
    return Pool(earlier, as_of, rewound_from=later)
