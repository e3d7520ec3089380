"""Ages from what else the sheets say: cycles, installation dates, and a serial's earlier rows."""

from dataclasses import replace
from datetime import date

import numpy as np

from xlsparemodel.common.findings import Finding
from xlsparemodel.exposure.clocks import Aged, flying_in, hours_each
from xlsparemodel.exposure.flying import Schedule, hours_at
from xlsparemodel.fleet.calendar import REACH, Calendar
from xlsparemodel.fleet.records import Dates, Fleet, Floats, OtherAges, Status

NEARLY_ALL = 0.9  # of a part's rows. Fewer would be mostly those with short lives


def with_rebuilt_ages(fleet: Fleet, as_of: date) -> Fleet:
    before = sum(np.isnan(rows.tsi).sum() for rows in (fleet.removals, fleet.units))
    if fleet.other_ages:
        calendar, (removed, listed) = Calendar(as_of), fleet.other_ages
        today = np.full(len(fleet.units), as_of, "datetime64[D]")
        removals = _from_others(fleet, calendar, fleet.removals, removed, fleet.removals.date)
        fleet = replace(
            fleet,
            removals=removals,
            units=_from_others(fleet, calendar, fleet.units, listed, today),
        )
    fleet = _from_earlier_rows(fleet)
    if rebuilt := before - sum(np.isnan(rows.tsi).sum() for rows in (fleet.removals, fleet.units)):
        message = "Blank hours are worked out from cycles, installation dates or earlier rows."
        found = Finding("note", "Removals", None, message, detail=f"{rebuilt:,} rows")
        fleet = replace(fleet, findings=(*fleet.findings, found))
    return fleet


def _from_others(
    fleet: Fleet, calendar: Calendar, rows: Aged, other: OtherAges, end: Dates
) -> Aged:
    """The part's own clock comes first, then hours, and then whatever there is."""
    airline = fleet.airline_index(rows.airline)
    by_part = {part: fleet.clock_of(part) for part in fleet.parts}
    clock = np.array([by_part[part] for part in rows.part], object)
    cycled = np.array([bool(own.cycles_per_month) for own in fleet.airlines.values()] + [False])
    each = np.where(cycled, hours_each(fleet, "cycles"), np.nan)[airline]
    dated = (other.fitted <= end) & (airline >= 0)
    schedules = [Schedule(*flying_in(fleet, name, None), calendar) for name in fleet.airlines]
    clocks = [schedule.past(-REACH, 0)[0] for schedule in schedules]
    last, first = (
        hours_at(clocks, airline[dated], calendar.times(d[dated])) for d in (end, other.fitted)
    )
    flown, aged = np.full((2, len(rows)), np.nan)
    flown[dated] = np.where(end[dated] > np.datetime64(calendar.as_of), np.nan, last - first)
    aged[dated] = (end - other.fitted)[dated].astype(float) * hours_each(fleet, "days")[
        airline[dated]
    ]
    tsi = _first(
        np.where(clock == "cycles", other.csi * each, np.where(clock == "days", aged, np.nan)),
        rows.tsi, other.csi * each, flown,
    )  # fmt: skip
    wear = (other.csn - other.csi) * each
    wear = _first(np.where(clock == "cycles", wear, np.nan), rows.tsn - rows.tsi, wear)
    tsn = np.where(tsi == rows.tsi, _first(rows.tsn, tsi + wear), _first(tsi + wear, rows.tsn))
    tsn = np.where(clock == "cycles", _first(other.csn * each, tsn), tsn)
    return replace(rows, tsi=tsi, tsn=np.where(tsn < tsi, np.nan, tsn))


def _first(*choices: Floats) -> Floats:
    found = choices[0]
    for other in choices[1:]:
        found = np.where(np.isnan(found), other, found)
    return found


def _from_earlier_rows(fleet: Fleet) -> Fleet:
    """A stay's hours are the rise in TSN since that serial last came off, or else all its TSN."""
    both = fleet.removals, fleet.units
    part, serial, tsi, tsn = (
        np.concatenate([getattr(rows, key) for rows in both])
        for key in ("part", "serial", "tsi", "tsn")
    )
    flew = np.append(np.ones(len(both[0]), bool), fleet.units.status == Status.ON_AIRCRAFT)
    if not (np.isnan(tsi) & flew & (tsn > 0)).any():
        return fleet
    last: dict[tuple[str, str], float] = {}
    rebuilt, linked = np.full(len(tsi), np.nan), np.zeros(len(tsi), bool)
    for i in np.flatnonzero(flew & (serial != "")).tolist():  # removals are in date order
        linked[i] = (part[i], serial[i]) in last
        rebuilt[i] = tsn[i] - last.get((part[i], serial[i]), 0.0)
        last[part[i], serial[i]] = tsn[i]
    code = np.array(sorted(set(part)), object).searchsorted(part)
    rows, blank, usable, repeats = (
        np.bincount(code, flew * own) for own in (1, np.isnan(tsi), rebuilt >= 0, linked)
    )
    # With a few blanks, ages borrowed from like units do better than taking each as a first stay.
    use = (blank >= NEARLY_ALL * rows) & (usable >= NEARLY_ALL * rows) & (repeats > 0)
    tsi = np.where(use[code] & np.isnan(tsi) & (rebuilt >= 0), rebuilt, tsi)
    removals, units = (
        replace(both[0], tsi=tsi[: len(both[0])]),
        replace(both[1], tsi=tsi[len(both[0]) :]),
    )
    return replace(fleet, removals=removals, units=units)
