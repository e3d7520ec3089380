"""What all parts share on the as-of date: the calendar, the flying, and when records begin."""

from copy import copy
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from xlsparemodel.exposure.clocks import flying_in, in_clock
from xlsparemodel.exposure.flying import Clock, Flying, Schedule, hours_at
from xlsparemodel.exposure.on_record import Aged, on_record
from xlsparemodel.exposure.past import Past
from xlsparemodel.exposure.positions import Deliveries
from xlsparemodel.exposure.unit_counts import Cells, cells_of, without_false_zeros
from xlsparemodel.fleet.calendar import REACH, Calendar
from xlsparemodel.fleet.records import Flags, Fleet, Floats, Ints, Removals, Rows

IDLE = 3.0  # months without flying, after which a removal cannot be put down to flight hours


@dataclass(frozen=True)
class Departure:
    """Aircraft that left an airline, or the pool with it, and took their units along."""

    time: float
    airline: int
    left: float
    stayed: float


@dataclass(frozen=True)
class Dated(Rows):
    """Each of a pool's removals on its airline's clock."""

    airline: Ints
    time: Floats
    hours: Floats
    flew: Flags  # the sheets give that airline some hours shortly before


class Pool:
    """A fleet whose SN list describes the as-of date. Later removals are left out."""

    def __init__(self, fleet: Fleet, as_of: date, rewound_from: date | None = None) -> None:
        self.fleet, self.rewound_from = fleet, rewound_from
        self.calendar = Calendar(as_of)
        airline, times = fleet.removed_at, self.calendar.times(fleet.removals.date)
        usable = (airline >= 0) & (times <= 0)
        self.removals: Removals = fleet.removals if usable.all() else fleet.removals.take(usable)
        self._removed = times[usable]
        self._cells = Cells(
            cells_of(fleet, self.removals, airline[usable]),
            cells_of(fleet, fleet.installed, fleet.flown_by()),
        )
        self.installed = without_false_zeros(fleet, self._cells, self._removed)
        first = float(self._removed.min()) if usable.any() else -REACH
        self._first, self.schedules = first, self._schedules(first, None)
        self._times = [times[usable & (airline == i)] for i in range(len(self.schedules))]
        # An airline's records end with its contract, unless removals kept coming.
        self.records_end = np.array(
            [
                min(times.max(initial=schedule.end), 0)
                for schedule, times in zip(self.schedules, self._times, strict=True)
            ]
        )
        self.on_record = on_record(self._aged(), self.schedules, self.records_end)
        self.slump = self.on_record.slump
        self._as_entered = [whole for _, whole in self._clocks(self.on_record.weight[:, :0])]
        self.past = self._past(self.on_record.weight, self.on_record.trust)
        self._in_clock: dict[str, Pool] = {}

    def _schedules(self, first: float, clock: str | None) -> list[Schedule]:
        fleet = self.fleet
        return [Schedule(*flying_in(fleet, n, clock), self.calendar, first) for n in fleet.airlines]

    def on_clock_of(self, part: str) -> "Pool":
        """The same pool, with that part's cycles or days in place of hours."""
        clock = self.fleet.clock_of(part)
        if clock == "hours":
            return self
        if clock not in self._in_clock:
            own = copy(self)
            for name in ("flying", "dated"):
                vars(own).pop(name, None)
            own._in_clock = {clock: own}
            own.schedules = self._schedules(self._first, clock)
            own.removals = in_clock(self.fleet, self.removals, clock)
            own.installed = in_clock(self.fleet, self.installed, clock)
            weight, trust = self.on_record.weight, self.on_record.trust
            if clock == "days" and self.slump:  # a parked unit's days go by all the same
                own.slump, weight, trust = None, weight[:, :0], trust[:0]
            own.past = own._past(weight, trust)
            self._in_clock[clock] = own
        return self._in_clock[clock]

    @cached_property
    def dated(self) -> Dated:
        airline = self._cells.removed % len(self.schedules)
        times = self._removed
        entered = hours_at(self._as_entered, airline, times[:, None] - (0, IDLE))
        hours = hours_at(self.past.clocks, airline, times)
        return Dated(airline, times, hours, entered[:, 0] > entered[:, 1])

    @cached_property
    def unlisted(self) -> Flags:
        """The airlines with no installed unit on the SN list."""
        return np.bincount(self.fleet.flown_by(), minlength=len(self.schedules)) == 0

    @cached_property
    def flying(self) -> Flying:
        return Flying(self.schedules)

    @cached_property
    def departures(self) -> list[Departure]:
        """Latest first, so that each finds the units of the aircraft that left after it."""
        found = []
        for index, schedule in enumerate(self.schedules):
            begin, end = self.past.records_begin[index], float(self.records_end[index])
            falls = schedule.falls(begin, end)
            # Still under contract or not, its units flew and are on no sheet.
            if begin < end and self.unlisted[index] and (end < 0 or len(self._times[index])):
                end = min(end, -1e-3)
                falls.append((end, schedule.steps(end - 1e-6, end)[2][0], 0))
            found += [Departure(time, index, old - new, new) for time, old, new in falls]
        return sorted(found, key=lambda departure: -departure.time)

    @cached_property
    def growing(self) -> dict[int, float]:
        """Airlines with aircraft still to come, and how many of theirs the SN list holds."""
        found, described = {}, {airline for _, airline in self.fleet.applicability}
        for index, schedule in enumerate(self.schedules):
            now = schedule.aircraft_now
            start = schedule.airline.contract_start
            stated = schedule.airline.name in described and not len(self._times[index])
            if (stated or (start and start >= self.calendar.as_of)) and self.unlisted[index]:
                now = 0
            if schedule.steps(0, REACH)[2].max() > now:
                found[index] = now
        return found

    def deliveries(self, part: str) -> Deliveries:
        return {airline: self._fitted_on_delivery(part, airline) for airline in self.growing}

    def _fitted_on_delivery(self, part: str, airline: int) -> tuple[float, float]:
        listed, parts = self.growing[airline], self.fleet.parts
        family, name = self.fleet.families[part], self.schedules[airline].airline.name
        # New aircraft come with the part that is stated for them, or else with the newest.
        stated = [own for own in family if self.fleet.applicability.get((own, name))]
        newest = [own for own in stated or family if not parts[own].replaced_by] or stated
        if part != max(newest, key=lambda own: bool(parts[own].stands_in_for)):
            return 0, listed
        if (given := self.fleet.stated_qpa(family, name)) is not None:
            return given, listed
        flown = np.concatenate([self.fleet.flown_by(member) for member in family])
        if listed:
            return float((flown == airline).sum() / listed), listed
        if not len(flown) and any(len(self.removals.of(member)) for member in family):
            return 0, listed  # retired
        if qpa := max(parts[member].qpa or 0 for member in family):
            return qpa, listed
        aircraft = sum(self.schedules[index].aircraft_now for index in np.unique(flown))
        return len(flown) / max(aircraft, 1), listed

    def _aged(self) -> Aged:
        removals, units = self.removals, self.installed
        part, airline = np.divmod(np.concatenate(self._cells), max(len(self.schedules), 1))
        tsi, tsn = np.append(removals.tsi, units.tsi), np.append(removals.tsn, units.tsn)
        end = np.append(self._removed, np.zeros(len(units)))
        return Aged(part, airline, end, tsi, tsn - tsi, np.arange(len(end)) < len(removals))

    def _past(self, weight: Floats, trust: Floats) -> Past:
        records_begin, clocks = self.on_record.begin, self._clocks(weight)
        by_position = [
            Clock(whole.times, whole.hours / max(schedule.aircraft_now, 1))
            for (_, whole), schedule in zip(clocks, self.schedules, strict=True)
        ]
        hours = np.array([max(s.airline.hours_per_month, 1) for s in self.schedules])
        ages = self.installed.tsi / hours[self.fleet.flown_by()]
        first = min(np.concatenate(self._times).min(initial=0), -np.nanmax(ages, initial=0))
        watched = np.where(records_begin > -REACH, records_begin, first)
        names, by_unit = list(self.fleet.airlines), [unit for unit, _ in clocks]
        # Without the months of full trust, whose number moves with the oldest unit.
        trust = trust[np.cumsum(trust < 1) > 0]
        records = records_begin, watched, trust
        return Past(self.calendar, names, by_unit, by_position, *records)

    def _clocks(self, weight: Floats) -> list[tuple[Clock, Clock]]:
        windows = zip(self.schedules, self.on_record.begin, self.records_end, weight, strict=True)
        return [schedule.past(*window) for schedule, *window in windows]
