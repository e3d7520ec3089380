"""Installed units for parts that no SN list follows: so many on each aircraft, of no known age."""

from dataclasses import replace
from datetime import date

import numpy as np

from xlsparemodel.exposure.clocks import flying_in
from xlsparemodel.exposure.flying import Schedule
from xlsparemodel.exposure.on_record import still_flying
from xlsparemodel.exposure.silence import ALIKE, rounded
from xlsparemodel.fleet.calendar import REACH, Calendar, add_months
from xlsparemodel.fleet.records import Fleet, Floats, Ints, Status, Units

RECENT = 24  # months


def with_assumed_units(fleet: Fleet, as_of: date) -> Fleet:
    calendar, names = Calendar(as_of), np.array(list(fleet.airlines), object)
    schedules = [Schedule(*flying_in(fleet, name, None), calendar) for name in names]
    listed = fleet.operators
    aircraft = np.array(
        [
            s.aircraft_now * (s.start < 0 and (not listed or s.airline.name in listed))
            for s in schedules
        ]
    )
    flown = np.array([s.fleet_hours(max(s.start, -RECENT), min(s.end, 0)) for s in schedules])
    tracked = {*(fleet.units if listed else fleet.installed).parts, *fleet.expendables}
    since = np.datetime64(add_months(as_of, -RECENT))
    fleets = [schedule.past(-REACH, 0)[1] for schedule in schedules]
    flying: dict[str, float] = {}
    counts = {}
    for family in {family for family in fleet.families.values() if not tracked & {*family}}:
        removals = [fleet.removals.of(part) for part in family]
        recent = np.array([(own.date > since).sum() for own in removals], float)
        times = calendar.times(np.concatenate([own.date for own in removals]))
        stated = any(fleet.parts[part].qpa for part in family) or any(
            fleet.stated_qpa(family, name) for name in names
        )
        if listed and (times <= 0).any() and not stated:
            if not (chance := still_flying(times[times <= 0], fleets)):
                continue
            flying |= dict.fromkeys(family if chance < 1 else (), chance)
        airline = fleet.airline_index(np.concatenate([own.airline for own in removals]))
        seen = np.bincount(airline[airline >= 0], minlength=len(names))
        units = _qpa(fleet, family, seen, flown * (aircraft > 0)) * aircraft
        # Without removals, aircraft carry the newest part.
        newest = [not fleet.parts[part].replaced_by for part in family]
        shares = recent + 0.5 if any(removals) else np.array(newest, float)
        for part, share in zip(family, shares / shares.sum(), strict=True):
            counts[part] = np.ceil(units * share - 1e-9).astype(np.int64)
    counts = {part: own for part, own in sorted(counts.items()) if own.any()}
    if not counts:
        return fleet
    part_of = np.repeat(np.array(list(counts), object), [own.sum() for own in counts.values()])
    airline_of = np.concatenate([np.repeat(names, own) for own in counts.values()])
    blank, zeros = np.full(len(part_of), np.nan), np.zeros(len(part_of), np.int64)
    serial = np.full(len(part_of), "", object)
    added = Units(part_of, airline_of, serial, blank, blank, zeros, zeros + Status.ON_AIRCRAFT)
    every = Units.join([fleet.units, added])
    order = np.argsort(every.part, kind="stable")
    ages = fleet.other_ages and (
        fleet.other_ages[0],
        fleet.other_ages[1].padded(len(every)).take(order),
    )
    fleet = replace(fleet, units=every.take(order), other_ages=ages)
    flying |= fleet.still_flying
    return replace(fleet, assumed=fleet.assumed | {*counts}, still_flying=flying)


def _qpa(fleet: Fleet, family: tuple[str, ...], seen: Ints, flown: Floats) -> Floats:
    """By airline. A count over the hours flown needs no true QPA, but an MTBUR does."""
    parts = [fleet.parts[name] for name in family]
    if not seen.any() and not any(part.mtbur for part in parts):
        return np.zeros(len(seen))
    usual = max((part.qpa for part in parts if part.qpa is not None), default=float(seen.any()))
    # An airline with no removal flies the part, at odds of 4 to 1 before its silence is weighed.
    odds = 4 * (1 + seen.sum() * flown / max(flown[seen > 0].sum(), 1) / ALIKE) ** -ALIKE
    qpa = usual * np.where(seen > 0, 1, rounded(odds / (1 + odds) / 0.8))
    stated = (fleet.stated_qpa(family, name) for name in fleet.airlines)
    return np.array(
        [own if given is None else given for own, given in zip(qpa, stated, strict=True)]
    )
