"""One part's rows to its history, cleaned by the rules of the auto method."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlsparemodel.exposure import borrowed_ages
from xlsparemodel.exposure.clocks import hours_each
from xlsparemodel.exposure.family_pool import FamilyPool
from xlsparemodel.exposure.flying import Clock, Flying, hours_at
from xlsparemodel.exposure.on_record import LateStart, beginning, late_start
from xlsparemodel.exposure.past import Past
from xlsparemodel.exposure.pool import Dated, Departure
from xlsparemodel.exposure.positions import Deliveries
from xlsparemodel.exposure.silence import UNSTATED, VAGUE, month_edges
from xlsparemodel.exposure.stays import Stays
from xlsparemodel.fleet.records import Flags, Floats, Ints, Part, Removals

SAME_HOURS = 0.011  # TSI and TSN that differ only by rounding


def zeros_are_blanks(removals: Removals) -> bool:
    """Some exports write 0 for unknown hours. No real part mostly fails on installation."""
    hours = removals.tsi[~removals.scheduled]
    return bool(np.count_nonzero(hours == 0) > np.count_nonzero(hours > 0))


@dataclass(frozen=True)
class History:
    """All that a model of this part is fitted to, and what had to be assumed to get it."""

    part: Part
    stays: Stays
    past: Past
    flying: Flying  # from the as-of date on
    deliveries: Deliveries
    ageless: bool  # too few installed units have a TSI to say how risk changes with age
    hourless: Ints  # its removals that are left out, as nothing says how long their like flew
    late_start: LateStart | None
    clock: str  # what "hours" are in all of the above: hours, cycles or days
    hours_each: float  # flight hours in one of those, on average
    assumed: bool  # no sheet lists its installed units

    def ages(self) -> Floats:
        return self.stays.ages_by_quarter(self.past)

    @cached_property
    def has_ages(self) -> bool:
        """Whether the record can say how risk changes with age."""
        return self.stays.has_hours and not self.ageless

    def by_quarter(self, which: Flags) -> Floats:
        """How many of these stays ended in each quarter."""
        quarter = self.past.quarter_of(self.stays.end[which])
        return np.bincount(quarter, minlength=len(self.past.quarters) - 1).astype(float)


def every_history(families: Mapping[str, FamilyPool]) -> dict[str, History]:
    return {p: history_of(of, p) for p, of in families.items() if p not in of.fleet.expendables}


def histories_of(family: FamilyPool) -> dict[str, History]:
    """By part. Expendables have none."""
    return every_history(dict.fromkeys(family.parts, family))


def history_of(pool: FamilyPool, part: str) -> History:
    removals, dated = pool.removals.of(part), pool.dated.take(pool.removals.span(part))
    stays, ageless = _every_row(pool, part, removals, dated)
    assumed = part in pool.fleet.assumed
    if unaged := assumed or not stays.has_hours:
        stays = _known_since(pool, part, stays)
    counted = stays.installed | (stays.end >= stays.since)
    came_off = slice(len(removals))
    counted[came_off] &= dated.flew
    hourless = np.zeros(len(stays), bool)
    if not stays.has_hours and stays.installed.any():
        hourless = counted & ~np.isin(stays.airline, stays.airline[stays.installed])
    if not (counted := counted & ~hourless).all():
        stays = stays.take(counted)
    late = None if unaged else late_start(pool.past, stays, pool.dated.time)
    if late and late.begin is not None:
        clock = pool.past.clocks_at(late.begin)[stays.airline]
        entry = np.clip(clock - stays.born, stays.entry, stays.age)
        stays = replace(stays, since=np.maximum(stays.since, late.begin), entry=entry)
        stays = replace(stays, watched=np.maximum(stays.watched, entry))
    for departure in pool.departures:
        stays = Stays.join([stays, _stand_ins(pool, stays, departure)])
    past = pool.past
    if part in pool.fleet.still_flying:
        stays, past = _partly_retired(stays, past, pool.fleet.still_flying[part])
    ahead, left_out = (pool.flying, pool.deliveries[part]), np.flatnonzero(hourless[came_off])
    ages_in = pool.fleet.clock_of(part)
    each = float(hours_each(pool.fleet, ages_in)[:-1].mean())
    terms = pool.fleet.parts[part]
    return History(terms, stays, past, *ahead, ageless, left_out, late, ages_in, each, assumed)


def _stand_ins(pool: FamilyPool, stays: Stays, departure: Departure) -> Stays:
    """For aircraft that left: an even mix of the units flying that day, here if any stayed."""
    time, own = departure.time, stays.airline == departure.airline
    age = pool.past.clocks_at(time)[stays.airline] - stays.born
    flying = (age > 0) & (stays.end > time) & own.any() & (own if departure.stayed else ~own)
    aircraft = departure.stayed or sum(
        pool.flying.schedules[index].steps(time, 0)[2][0]
        for index in np.unique(stays.airline[flying])
    )
    count = round(flying.sum() * departure.left / max(aircraft, 1))
    by_age = np.flatnonzero(flying)[np.argsort(age[flying], kind="stable")]
    picks = by_age[((np.arange(count) + 0.5) * len(by_age) / max(count, 1)).astype(int)]
    clock, no = pool.past.clocks[departure.airline], np.zeros(count, bool)
    born, since = clock.at(time) - age[picks], stays.since[own].max(initial=-np.inf)
    return replace(
        stays.take(picks),
        airline=np.full(count, departure.airline),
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


def _partly_retired(stays: Stays, past: Past, share: float) -> tuple[Stays, Past]:
    """Only this share of the assumed units flies on. The hours behind them all still count."""
    installed, clocks = stays.installed.copy(), list(past.position_clocks)
    for airline in np.unique(stays.airline[installed]):
        own = np.flatnonzero(installed & (stays.airline == airline))
        installed[own] = np.diff(np.ceil(np.arange(len(own) + 1) * share)) > 0
        clock = clocks[airline]
        clocks[airline] = Clock(clock.times, clock.hours / installed[own].mean())
    return replace(stays, installed=installed), replace(past, position_clocks=clocks)


def _known_since(pool: FamilyPool, part: str, stays: Stays) -> Stays:
    """Without ages, a long silence before the first removal says nothing of today's rate.

    Nor does anything show that assumed units flew then, so an MTBUR gives way removal by removal.
    """
    times, mtbur, past = stays.end[stays.removed], pool.fleet.parts[part].mtbur, pool.past
    begin = 0.0
    if len(times) and mtbur and part in pool.fleet.assumed:
        monthly = np.array([s.airline.hours_per_month for s in pool.flying.schedules])
        gap = mtbur / max(monthly[stays.airline[stays.installed]].sum(), 1)
        begin = times.min() - (2 * gap + np.ptp(times)) / (len(times) + 1)  # one mean gap earlier
    elif len(times):
        earliest = float(past.first_watched.min())
        edges, flying = month_edges(earliest), np.unique(stays.airline)
        hours = np.sum([np.diff(past.position_hours(i, earliest, edges)) for i in flying], axis=0)
        due = hours * len(times) / max(hours.sum(), 1e-300)
        begin = beginning(times, earliest, due, UNSTATED, VAGUE).time
        begin = begin if begin > earliest else -np.inf
    since = np.maximum(stays.since, begin)
    entry = np.clip(
        hours_at(past.clocks, stays.airline, since) - stays.born, stays.entry, stays.age
    )
    return replace(stays, since=since, entry=entry, watched=np.maximum(stays.watched, entry))


def _every_row(pool: FamilyPool, part: str, removals: Removals, dated: Dated) -> tuple[Stays, bool]:
    """The removals and then the installed units, and whether those lack ages."""
    units = pool.installed.of(part)
    airline = np.concatenate([dated.airline, pool.fleet.flown_by(part)])
    installed = np.arange(len(airline)) >= len(removals)
    serial, today = np.concatenate([removals.serial, units.serial]), np.zeros(len(units))
    end, no = np.concatenate([dated.time, today]), np.zeros(len(units), bool)
    scheduled = np.concatenate([removals.scheduled, no])
    tsi = np.concatenate([removals.tsi, units.tsi])
    tsn = np.concatenate([removals.tsn, units.tsn])
    if zeros_are_blanks(removals):
        tsi[~installed & (tsi == 0)] = np.nan
    known = ~np.isnan(tsi)
    tsn[~known & (tsn == 0)] = np.nan
    wear = tsn - tsi
    wear[wear < SAME_HOURS] = 0
    repaired = wear > 0
    if len(unsure := np.isnan(wear).nonzero()[0]):
        repaired[unsure] = _removed_before(serial.tolist(), len(removals), unsure.tolist())

    off, on = slice(len(removals)), slice(len(removals), None)
    age = borrowed_ages.ages_at_removal(tsi[off], tsn[off], dated.time)
    flying = tsi[on], tsn[on], airline[on]
    if ageless := borrowed_ages.installed_lack_ages(known[off], known[on]):
        age = np.concatenate([age, borrowed_ages.ages_from_removals(pool, part, *flying, age)])
    else:
        age = np.concatenate([age, borrowed_ages.ages_like_the_others(*flying)])
    born, watched = np.concatenate([dated.hours, today]) - age, age
    entry = np.minimum(np.maximum(pool.past.quarter_hours[:, 0].take(airline) - born, 0), age)
    unscheduled = ~installed & ~scheduled
    stays = Stays(
        airline=airline,
        serial=serial,
        since=pool.past.records_begin[airline],
        end=end,
        age=age,
        known=known,
        sound=known & (not ageless),
        born=born,
        entry=entry,
        watched=watched,
        wear=np.full(len(wear), np.nan) if ageless else wear,
        implied_wear=np.where(known, wear, tsn - age),
        repaired=repaired,
        installed=installed,
        failed=unscheduled & (tsi != 0),
        dead_on_fitting=unscheduled & (tsi == 0),
        scheduled=scheduled & ~np.concatenate([removals.serviceable, no]),
    )
    return stays, ageless


def _removed_before(serials: list[str], removals: int, rows: list[int]) -> list[bool]:
    """For these rows. The first so many are the removals, in date order."""
    first = dict(zip(serials[:removals][::-1], range(removals)[::-1], strict=True))
    return [bool(serials[row]) and first.get(serials[row], row) < row for row in rows]
