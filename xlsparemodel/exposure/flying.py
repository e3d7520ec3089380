"""How many hours a unit flies by each date, from Airlines and Utilisation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from xlsparemodel.common.digest import Shared
from xlsparemodel.fleet.calendar import MOST_MONTHS, REACH, Calendar
from xlsparemodel.fleet.records import Airline, Flags, Floats, Ints, Period


@dataclass(frozen=True)
class Clock:
    """A unit's flight hours against time; 0 at the as-of date."""

    times: Floats
    hours: Floats

    @classmethod
    def of(cls, times: Floats, hours_per_month: Floats) -> "Clock":
        hours = np.concatenate([[0], np.cumsum(np.diff(times) * hours_per_month)])
        return cls(times, hours - np.interp(0, times, hours))

    def at(self, times: ArrayLike) -> Floats:
        return np.interp(np.asarray(times, float), self.times, self.hours)

    def when(self, hours: Floats) -> Floats:
        return np.interp(hours, self.hours, self.times)


def hours_at(clocks: list[Clock], airline: Ints, times: Floats) -> Floats:
    """Each one's own airline's clock at its time, or at its row of times."""
    hours = np.empty(times.shape)
    for index in np.bincount(airline).nonzero()[0].tolist():
        own = (airline == index).nonzero()[0]
        hours[own] = clocks[index].at(times[own])
    return hours


class Schedule:
    """An airline's aircraft and monthly hours, as steps in time."""

    def __init__(
        self, airline: Airline, periods: list[Period], calendar: Calendar, since: float = -REACH
    ) -> None:
        """What the sheets imply of the time before `since`, the pool's records, is not trusted."""
        self.airline, self._since = airline, since
        start = airline.contract_start
        self.start = calendar.start_of(start) if start else -float(REACH)
        self.end = calendar.end_of(airline.contract_end)
        self._periods = [
            (
                calendar.start_of(period.start) if period.start else -float(REACH),
                calendar.end_of(period.end) if period.end else float(REACH),
                period,
            )
            for period in periods
        ]

    def steps(self, first: float, last: float, *cuts: float) -> tuple[Floats, Floats, Floats]:
        """The n + 1 times at which something changes; hours a month and aircraft between them."""
        changes = [time for start, end, _ in self._periods for time in (start, end)]
        times = np.unique(np.clip([first, last, *cuts, *changes], first, last))
        middles = (times[1:] + times[:-1]) / 2
        hours = np.full(len(middles), float(self.airline.hours_per_month))
        aircraft = np.full(len(middles), float(self.airline.aircraft))
        for start, end, period in self._periods:
            inside = (middles > start) & (middles < end)
            if period.hours_per_month is not None:
                hours[inside] = period.hours_per_month
            if period.aircraft is not None:
                aircraft[inside] = period.aircraft
        return times, hours, aircraft

    @cached_property
    def aircraft_now(self) -> float:
        """The aircraft whose units the SN list holds: those flying and those parked for now."""
        _, _, aircraft = self.steps(-1e-6, REACH)
        # An aircraft that never flew is not parked but still to come.
        flown = self.steps(min(max(self._since + 3, self.start), -1e-6), 0)[2].max() or np.inf
        return float(max(aircraft[0], min(self.airline.aircraft, aircraft.max(), flown)))

    def aircraft_at(self, time: float) -> float:
        """The aircraft flying or parked at a past time."""
        times, _, aircraft = self.steps(min(self._since + 3, time - 1e-6), 0, time)
        held = self._held(np.ones(len(aircraft), bool), aircraft)
        return float(held[times[1:] <= time][-1])

    def fleet_hours(self, first: float, last: float) -> float:
        """Flown by all its aircraft between these times, under contract or not."""
        times, hours, aircraft = self.steps(first, max(first, last))
        return float(np.diff(times) @ (hours * aircraft))

    def position_hours(self, first: float, last: float) -> float:
        """The same, for each aircraft on the SN list."""
        return self.fleet_hours(first, last) / max(self.aircraft_now, 1)

    def hours_stated(self, times: Floats) -> Flags:
        """Whether a Utilisation row gives the hours at each time."""
        stated = np.zeros(len(times), bool)
        for start, end, period in self._periods:
            stated |= (times > start) & (times < end) & (period.hours_per_month is not None)
        return stated

    def past(self, first: float, last: float, weight: ArrayLike = ()) -> tuple[Clock, Clock]:
        """The clock of one installed unit, and that of the whole fleet's flight hours.

        Records run from `first` to `last`. Of each of the last months, a share `weight` counts.
        """
        shares = np.append(1.0, weight)
        cuts = np.flatnonzero(np.diff(shares)) + 1.0 - len(shares)
        times, hours, aircraft = self.steps(-REACH, 0, first, last, min(first + 3, 0), *cuts)
        middles = (times[1:] + times[:-1]) / 2
        month = np.maximum(np.floor(middles).astype(int), -len(shares))
        hours = hours * (middles < last) * shares[month]
        held = self._held(middles > first + 3, aircraft)
        return Clock.of(times, hours * aircraft / held), Clock.of(times, hours * aircraft)

    def falls(self, first: float, last: float) -> list[tuple[float, float, float]]:
        """Each time that aircraft left for good, with the count before and after."""
        times, _, aircraft = self.steps(-REACH, 0, first, min(first + 3, 0))
        held = np.round(self._held((times[1:] + times[:-1]) / 2 > first + 3, aircraft))
        steps = zip(times[1:-1].tolist(), held[:-1], held[1:], strict=True)
        return [step for step in steps if first < step[0] <= last and step[2] < step[1]]

    def _held(self, on_record: Flags, aircraft: Floats) -> Floats:
        # A dip in the count is aircraft parked, whose units stop ageing. A lasting rise or fall
        # is aircraft joining or leaving, which changes nothing for a unit that is there.
        before = np.maximum.accumulate(np.where(on_record, aircraft, 0))
        after = np.maximum(np.maximum.accumulate(aircraft[::-1])[::-1], self.aircraft_now)
        return np.maximum(np.minimum(before, after), np.maximum(aircraft, 1e-9))


class Flying(Shared):
    """Future clocks. An airline has one for each group of aircraft that come and go together.

    Group (low, high] flies while the airline has at least `high` aircraft in the air.
    """

    def __init__(self, schedules: list[Schedule], whole_months: bool = False) -> None:
        self.schedules = schedules
        self.clocks: list[Clock] = []
        self.groups: list[list[tuple[int, float, float]]] = []  # by airline: clock, low, high
        ends = np.clip([s.end for s in schedules], 0, MOST_MONTHS)
        self.ends: Floats = np.round(ends) if whole_months else ends
        for schedule, end in zip(schedules, self.ends, strict=True):
            times, hours, aircraft = schedule.steps(0, MOST_MONTHS, schedule.start, end)
            hours = hours * (times[1:] > schedule.start) * (times[:-1] < end)
            sizes = np.unique([0, schedule.aircraft_now, *aircraft])
            if len(sizes) == 1:  # no aircraft at all: a clock that stands still
                sizes = np.array([0, 1])
            self.groups.append([])
            for low, high in zip(sizes[:-1], sizes[1:], strict=True):
                self.groups[-1].append((len(self.clocks), low, high))
                self.clocks.append(Clock.of(times, hours * (aircraft >= high)))
        self.airline: Ints = np.repeat(np.arange(len(schedules)), [len(g) for g in self.groups])
        years = np.arange(0, MOST_MONTHS + 1, 12)
        self.year_ends = self.hours(years)
        # All clocks' knots end to end: the last before each year, their hours and their times.
        before = [own.times.searchsorted(years, "right") - 1 for own in self.clocks]
        starts = np.cumsum([0] + [len(own.times) for own in self.clocks[:-1]])
        self.knots = (
            np.stack(before, axis=1) + starts,
            np.concatenate([clock.hours for clock in self.clocks]),
            np.concatenate([clock.times for clock in self.clocks]),
        )

    def hours(self, times: ArrayLike) -> Floats:
        """Hours flown by these times, shape (times, clocks)."""
        return np.stack([clock.at(times) for clock in self.clocks], axis=-1)

    def airline_hours(self, times: ArrayLike) -> Floats:
        """The same for an aircraft that flies whenever any does, shape (times, airlines)."""
        return self.hours(times)[..., [groups[0][0] for groups in self.groups]]
