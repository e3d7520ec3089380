"""The model of silence applied to a pool: a weight for each airline and month.

Only that share of a month's hours counts as flown without a failure. Removals are due by the hour,
and also by the units' ages. A silence counts only as far as neither explains it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy.special import expit

from xlsparemodel.exposure import silence
from xlsparemodel.exposure.flying import Clock, Schedule, hours_at
from xlsparemodel.exposure.past import Past
from xlsparemodel.exposure.silence import ALIKE, RATIOS, STATED, UNSTATED, VAGUE, Posterior, Spell
from xlsparemodel.exposure.stays import FEW, Stays
from xlsparemodel.fleet.calendar import REACH
from xlsparemodel.fleet.records import Flags, Floats, Ints, Rows

USED = 100.0  # hours flown before an installation; fewer may be a new aircraft's test flights
AGE_BANDS = 12


@dataclass(frozen=True)
class Aged(Rows):
    """The removals and the installed units."""

    part: Ints
    airline: Ints
    end: Floats  # the time; 0 for an installed unit
    tsi: Floats
    wear: Floats
    removed: Flags


@dataclass(frozen=True)
class OnRecord:
    begin: Floats  # of each airline's records
    late: Flags  # more likely than not, later than stated, or within a year if none is
    weight: Floats  # (airlines, months up to the as-of date)
    trust: Floats  # by month, the share of the hours that count which are not inferred
    stops: dict[int, Spell]  # by airline, where silence is more likely than not
    slump: Spell | None  # the same for the whole pool
    change: Spell | None  # a doubling or halving of the pool's rate in the last year


def on_record(rows: Aged, schedules: list[Schedule], ends: Floats) -> OnRecord:
    """`ends` are the times at which each airline's records end."""
    stated = np.clip([schedule.start for schedule in schedules], -REACH, 0)
    if not rows.removed.any():
        weight = np.ones((len(stated), 1))
        return OnRecord(stated, stated > 0, weight, np.ones(1), {}, None, None)
    series = _Series(rows, schedules, ends, stated)
    begin, late, early_weight = series.beginnings()
    due = series.due_by_hour(begin) * early_weight
    chance, lost, found = _stops(series.seen, due, series.inferable)
    if silence.rounded(chance).any() and (by_age := series.due_by_age(begin)) is not None:
        left = _unexplained(chance, _stops(series.seen, by_age * early_weight, series.inferable)[0])
        chance, lost = chance * left, lost * left
    weight = silence.rounded(early_weight * (1 - lost))
    counted = due * np.maximum(1 - lost, 1e-3)
    doubt = (counted * chance).sum(axis=0) / np.maximum(counted.sum(axis=0), 1e-300)
    stops = {
        index: own.spell(own.silent.sum(axis=1), series.seen[index], due[index])
        for index, own in enumerate(found)
        if chance[index, -1] > 0.5 and due[index, -1] > 0
    }

    seen, whole = (series.seen * (due > 0)).sum(axis=0), due.sum(axis=0)
    slump = change = None
    if stops and doubt[-1] > 0.5:
        onsets = np.diff((due * chance).sum(axis=0) / np.maximum(whole, 1e-300), prepend=0)
        slump = _stop(seen, whole, 1, VAGUE).spell(onsets.clip(0), seen, whole)
    elif not stops:
        pool = _stop(seen, whole, 0, VAGUE)
        onsets = pool.changed @ (abs(np.log2(RATIOS.clip(1e-9))) >= 1)
        onsets[:-12] = 0
        change = pool.spell(onsets, seen, whole) if onsets.sum() > 0.5 else None
    return OnRecord(begin, late, weight, silence.rounded(1 - doubt), stops, slump, change)


def _unexplained(by_hour: Floats, by_age: Floats) -> Floats:
    """The share of the chance of silence that is left when age is allowed for."""
    return np.minimum(by_age / np.maximum(by_hour, 1e-300), 1)


def _stop(
    seen: Floats, due: Floats, inferable: Floats | float, shape: float, shared: Floats | float = 0
) -> Posterior:
    """Hours on Utilisation are not `inferable`. Rows may be missing all the same."""
    odds = (silence.parking(len(seen)) + shared) * np.reshape(inferable, (-1, 1))
    odds += silence.missing_rows(np.full(len(seen), UNSTATED / 2))
    return silence.posterior(seen, due, odds, shape)


def _stops(seen: Floats, due: Floats, inferable: Floats) -> tuple[Floats, Floats, list[Posterior]]:
    """The chance of silence and the share lost, both (airlines, months)."""
    seen, found = seen * (due > 0), []
    # Aircraft are parked together: the others' silence raises the odds of one about as deep.
    logs = np.log2(RATIOS.clip(2**-7))
    near = np.exp(-((logs[:, None] - logs) ** 2) / 2) * (RATIOS < 0.8)
    near *= 30 / np.maximum(near.sum(axis=1, keepdims=True), 1e-300)
    for index in range(len(seen)):
        others = np.arange(len(seen)) != index
        pool = _stop(seen[others].sum(axis=0), due[others].sum(axis=0), 1, VAGUE)
        shared = pool.silent @ near * pool.chance[-1]
        found.append(_stop(seen[index], due[index], inferable[index], ALIKE, shared))
    return np.array([own.chance for own in found]), np.array([own.lost for own in found]), found


class _Series:
    """Each airline's removals by month, seen and due."""

    def __init__(self, rows: Aged, schedules: list[Schedule], ends: Floats, stated: Floats) -> None:
        self.rows, self.stated, self.airlines = rows, stated, len(schedules)
        self.times = [rows.end[rows.removed & (rows.airline == i)] for i in range(self.airlines)]
        monthly = np.array([max(s.airline.hours_per_month, 1) for s in schedules])
        self.fitted = rows.end - rows.tsi / monthly[rows.airline]
        first = rows.end[rows.removed].min()
        self.has_ages = 2 * np.isnan(rows.tsi[~rows.removed]).sum() < (~rows.removed).sum()
        oldest = np.nanmin(self.fitted, initial=first if self.has_ages else 2 * first - 12)
        self.earliest = np.where(stated > -REACH, stated, max(np.floor(oldest), -REACH))
        self.edges = silence.month_edges(self.earliest.min())
        self.seen = np.array([silence.counts(own, self.edges) for own in self.times])
        windows = zip(schedules, self.earliest, ends, strict=True)
        self.clocks, self.fleets = zip(*(s.past(b, e) for s, b, e in windows), strict=True)
        self.aircraft = np.array([max(schedule.aircraft_now, 1) for schedule in schedules])
        self.inferable = np.array([~s.hours_stated(self.edges[1:] - 0.5) for s in schedules], float)
        cells, size = rows.part * self.airlines + rows.airline, rows.part.max() + 1
        self.listed, self.removed = (
            np.bincount(cells, own, size * self.airlines).reshape(size, -1)
            for own in (~rows.removed, rows.removed)
        )

    def due_by_hour(self, begin: Floats) -> Floats:
        """At the pool's rates part by part, or the airline's own if that is higher."""
        spans = zip(self.fleets, begin, strict=True)
        hours = np.array([np.diff(fleet.at(self.edges.clip(time))) for fleet, time in spans])
        flown = self.listed * hours.sum(axis=1) / self.aircraft
        rates = (self.removed * (flown > 0)).sum(axis=1) / np.maximum(flown.sum(axis=1), 1)
        total = np.maximum(rates @ flown, (self.seen * (hours > 0)).sum(axis=1))
        return hours * (total / np.maximum(hours.sum(axis=1), 1e-300))[:, None]

    def due_by_age(self, begin: Floats) -> Floats | None:
        """Removals without hours say nothing of age, and stay due by the hour."""
        rows = self.rows.take(self.rows.tsi > 0)
        if not self.has_ages or not rows.removed.any():
            return None
        born = hours_at(list(self.clocks), rows.airline, rows.end) - rows.tsi
        spans = zip(self.clocks, begin, strict=True)
        readings = np.array([clock.at(self.edges.clip(time)) for clock, time in spans])
        aged = rows.removed.sum() / self.rows.removed.sum()
        return _due_by_age(rows, born, readings) + max(1 - aged, 1e-3) * self.due_by_hour(begin)

    def beginnings(self) -> tuple[Floats, Flags, Floats]:
        """Airlines may share a silence, as when the export starts late, so the pool is first."""
        odds = np.where(self.stated > -REACH, STATED, UNSTATED)
        by_age = cache(partial(self.due_by_age, self.earliest))
        due, every = self.due_by_hour(self.earliest), np.ones(self.airlines, bool)
        pools = {
            own: self._begin(every, self.earliest.min(), due, by_age, own, VAGUE)
            for own in set(odds.tolist())
        }
        shared = np.maximum(self.earliest, [pools[own].time for own in odds])
        due, found = self.due_by_hour(shared), []
        for index, own in enumerate(np.eye(self.airlines, dtype=bool)):
            found.append(self._begin(own, shared[index], due, by_age, odds[index], ALIKE))
        begin = np.array([own.time for own in found])
        late = np.array([own.chance > 0.5 for own in found])
        if STATED in pools:
            late |= (odds == STATED) & (begin > self.stated + 1) & (pools[STATED].chance > 0.5)
        late &= (odds == STATED) | (begin > -12)
        weight = np.array([own.weight for own in found])
        return np.where(begin > self.earliest, begin, self.stated), late, weight

    def _begin(
        self,
        airlines: Flags,
        earliest: float,
        due: Floats,
        by_age: Callable[[], Floats | None],
        odds: float,
        shape: float,
    ) -> "Beginning":
        rows = self.rows
        times = np.concatenate([self.times[index] for index in np.flatnonzero(airlines)])

        def due_by_age() -> tuple[Floats | None, float]:
            fitted = (self.fitted > earliest) & (self.fitted < times.min(initial=0))
            used = int((fitted & airlines[rows.airline] & (rows.wear > USED)).sum())
            vouched = float(expit(used - FEW))
            aged = by_age() if vouched < 0.99 else None
            return None if aged is None else aged[airlines].sum(axis=0), vouched

        return beginning(times, earliest, due[airlines].sum(axis=0), odds, shape, due_by_age)


@dataclass(frozen=True)
class Beginning:
    time: float  # its expected value, and never after the first removal
    chance: float  # that it is later than the earliest possible
    weight: Floats  # by month. Below 1 after that time only if the first rows are strays


def beginning(
    times: Floats,
    earliest: float,
    due: Floats,
    odds: float,
    shape: float,
    by_age: Callable[[], tuple[Floats | None, float]] = lambda: (None, 0),
) -> Beginning:
    """Of a series with removals at these times, and so many `due` in each of the last months.

    `by_age` gives those due by age, and the chance that rows are missing whatever age explains.
    """
    months, times = np.arange(-len(due), 1.0), times[times >= earliest]
    first = float(times.min(initial=0))
    if first - earliest < 1e-3 or not due.any():
        return Beginning(earliest, 0, np.ones(len(due)))
    start = first - 1e-6 if len(times) else 0
    edges = np.unique(np.r_[months, earliest, start, start - 0.5 ** np.arange(6)].clip(earliest))
    seen, widths = silence.counts(times, edges)[::-1], np.diff(edges)[::-1]
    # With nothing to compare it with, a record of under a year is more likely one bad check.
    length = np.minimum(-edges[:0:-1] / 12, 1) ** 3 if shape == VAGUE else 1
    prior = silence.missing_rows(odds * np.maximum(widths, (edges[:0:-1] == 0) * 12) * length)

    def lost_given(monthly: Floats, prior: Floats) -> Floats:
        own = np.diff(np.interp(edges, months, np.append(0, monthly.cumsum())))[::-1]
        return silence.posterior(seen, own, prior, shape, widths).lost[::-1]

    lost = lost_given(due, prior)
    if lost[0] > 0.02 and (other := by_age())[0] is not None:
        # Where next to nothing was due, a late start would be left at its prior for no reason.
        left = _unexplained(lost[:1], lost_given(other[0], prior / 20)[:1])
        lost *= left + (1 - left) * other[1]
    gone = np.append(0, (lost * widths[::-1]).cumsum())
    weight = 1 - np.diff(np.interp(months.clip(start), edges, gone))
    share = float(np.interp(start, edges, gone) / (start - earliest))
    if share < 0.05:
        return Beginning(earliest, float(lost[0]), weight)
    # Rounded in the log of the odds, so that a new row seldom moves it.
    share = float(expit(np.round(4 * np.log(share / max(1 - share, 1e-9))) / 4))
    time = np.floor((earliest + share * (start - earliest)) * 32) / 32
    return Beginning(max(float(time), earliest), float(lost[0]), weight)


def _due_by_age(rows: Aged, born: Floats, readings: Floats) -> Floats:
    """Between these readings of each airline's clock, at a piecewise constant hazard by part."""
    oldest = np.zeros(rows.part.max() + 1)
    np.maximum.at(oldest, rows.part, rows.tsi)
    width = oldest[rows.part] / AGE_BANDS
    entry = np.clip(readings[rows.airline, 0] - born, 0, rows.tsi)
    first, last = (np.minimum(age // width, AGE_BANDS - 1).astype(int) for age in (entry, rows.tsi))
    # One piece for each row and band of age that it passed through.
    pieces = last - first + 1
    row = np.repeat(np.arange(len(rows)), pieces)
    band = np.arange(len(row)) - (pieces.cumsum() - pieces - first)[row]
    young, old = (np.clip(n * width[row], entry[row], rows.tsi[row]) for n in (band, band + 1))
    cell, failed = rows.part[row] * AGE_BANDS + band, rows.removed[row] & (band == last[row])
    hazard = np.bincount(cell, failed & (old > young)) / np.bincount(cell, old - young).clip(1e-9)
    due, airline = np.zeros(readings.shape), rows.airline[row]
    for index, clock in enumerate(readings):
        own = np.flatnonzero(airline == index)
        for ages, sign in ((young, 1), (old, -1)):
            marks, slope = born[row[own]] + ages[own], sign * hazard[cell[own]]
            passed = np.searchsorted(clock, marks)
            slopes, offsets = (
                np.bincount(passed, w, len(clock) + 1).cumsum()[:-1] for w in (slope, slope * marks)
            )
            due[index] += slopes * clock - offsets
    return np.diff(due, axis=1).round(9).clip(0)


@dataclass(frozen=True)
class LateStart:
    """A part whose removals begin long after the pool's."""

    first_removal: float | None
    unrecorded: int  # used units fitted before it, each in place of one that is not on Removals
    begin: float | None  # of its records; None if the silence is still counted as failure-free


def late_start(past: Past, stays: Stays, removed: Floats) -> LateStart | None:
    """Silence alone moves nothing: a rate that rose looks the same. Unrecorded removals do.

    `removed` are the times of the removals of its whole family.
    """
    first = float(removed.min(initial=0))
    then = np.clip(past.clocks_at(first)[stays.airline] - stays.born, stays.entry, stays.age)
    used = (stays.wear > USED) & (stays.entry == 0) & (then > 0)
    unrecorded = int(used.sum())
    if not len(removed):
        return LateStart(None, unrecorded, None) if unrecorded >= FEW else None
    silent = (then - stays.entry).sum() / max((stays.age - stays.entry).sum(), 1)
    times = stays.end[stays.removed]
    if (1 - silent) ** len(times) > 0.02:  # spares the work where the chance is slight
        return None
    earliest = float(past.first_watched.min())
    edges = silence.month_edges(earliest)
    spans = zip(past.clocks, past.records_begin, strict=True)
    readings = np.array([clock.at(edges.clip(begin)) for clock, begin in spans])
    aged = Aged(stays.airline * 0, stays.airline, stays.end, stays.age, stays.wear, stays.removed)
    due = _due_by_age(aged.take(stays.age > 0), stays.born[stays.age > 0], readings).sum(axis=0)
    due += 1e-3 * len(times) / len(due)
    found = beginning(times, earliest, due, UNSTATED, ALIKE)
    # Moving its records takes ten times the odds that a warning does.
    chance = found.chance / (found.chance + 10 * (1 - found.chance))
    moved = float(silence.rounded(chance * expit(np.array(unrecorded - FEW))))
    if moved and unrecorded:
        # The latest of them is the last day known not to be on record.
        last = float(stays.installed_at(past)[used].max())
        return LateStart(first, unrecorded, earliest + moved * (last - earliest))
    return LateStart(first, unrecorded, None) if found.chance > 0.5 else None


def still_flying(times: Floats, fleets: list[Clock]) -> float:
    """The chance that a part with removals at these times, and no unit listed, is not retired."""
    edges = silence.month_edges(times.min() - 1)
    hours = np.sum([np.diff(fleet.at(edges)) for fleet in fleets], axis=0)
    due = hours * len(times) / max(hours.sum(), 1e-300)
    odds = silence.missing_rows(np.full(len(due), 10 * UNSTATED))  # it is on no SN list, after all
    lost = silence.posterior(silence.counts(times, edges), due, odds, VAGUE).lost
    return float(silence.rounded(1 - lost[-1]))
