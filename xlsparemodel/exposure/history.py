"""One part's rows to its history, cleaned by the rules of the auto method."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from xlsparemodel.common import memory
from xlsparemodel.exposure import borrowed_ages
from xlsparemodel.exposure.clocks import hours_each
from xlsparemodel.exposure.departed_units import removed_unrecorded, stand_ins
from xlsparemodel.exposure.family_pool import family_pool
from xlsparemodel.exposure.flying import Flying, hours_at
from xlsparemodel.exposure.late_start import LateStart, late_start
from xlsparemodel.exposure.past import Past
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.exposure.positions import Deliveries
from xlsparemodel.exposure.records_start import after_silence
from xlsparemodel.exposure.stays import Stays
from xlsparemodel.fleet.records import Flags, Floats, Ints, Part, Removals, Units

SAME_HOURS = 0.011  # TSI and TSN that differ only by rounding


def zeros_are_blanks(removals: Removals) -> bool:
    """Some exports write 0 for unknown hours. No real part mostly fails on installation."""
    hours = removals.tsi[~removals.scheduled]
    return bool((hours == 0).sum() > (hours > 0).sum())


@dataclass(frozen=True)
class History:
    """All that a model of this part is fitted to, and what had to be assumed to get it."""

    part: Part
    stays: Stays
    past: Past
    flying: Flying  # from the as-of date on
    deliveries: Deliveries
    ageless: bool  # too few installed units have a TSI to say how risk changes with age
    hourless: (
        Ints  # which of its removals are left out, because nothing says how long their like flew
    )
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


def history_of(pool: Pool, part: str) -> History:
    """Worked out once for given rows."""
    own = family_pool(pool, part)
    if part not in own.histories:
        prepare = partial(_prepare, own.on_clock_of(part), part)
        own.histories[part] = memory.answers.recall(("history", own.key, part), prepare)
    return own.histories[part]


def _prepare(pool: Pool, part: str) -> History:
    removals = pool.removals.of(part)
    stays, ageless = _every_row(pool, part, removals)
    assumed = part in pool.fleet.assumed
    if unaged := assumed or not stays.has_hours:
        stays = _known_since(pool, part, stays)
    counted = stays.installed | (stays.end >= stays.since)
    came_off = slice(len(removals))
    counted[came_off] &= pool.was_flying(stays.airline[came_off], stays.end[came_off])
    hourless = np.zeros(len(stays), bool)
    if stays.installed.any() and not stays.has_hours:
        hourless = counted & ~np.isin(stays.airline, stays.airline[stays.installed])
    stays = stays.take(counted & ~hourless)
    dates = [pool.removals.of(member).date for member in pool.fleet.families[part]]
    late = (
        None if unaged else late_start(pool.past, stays, pool.calendar.times(np.concatenate(dates)))
    )
    if late and late.begin is not None:
        clock = pool.past.clocks_at(late.begin)[stays.airline]
        entry = np.clip(clock - stays.born, stays.entry, stays.age)
        stays = replace(stays, since=np.maximum(stays.since, late.begin), entry=entry)
        stays = replace(stays, watched=np.maximum(stays.watched, entry))
    for airline in np.flatnonzero(pool.past.records_stop):
        stays = Stays.join([stays, removed_unrecorded(pool.past, stays, int(airline))])
    for departure in pool.departures:
        stays = Stays.join([stays, stand_ins(pool, stays, departure)])
    ahead, left_out = (
        (pool.flying, pool.deliveries(part)),
        np.flatnonzero(hourless[came_off]),
    )
    ages_in = pool.fleet.clock_of(part)
    each = float(hours_each(pool.fleet, ages_in)[:-1].mean())
    terms = pool.fleet.parts[part]
    return History(terms, stays, pool.past, *ahead, ageless, left_out, late, ages_in, each, assumed)


def _known_since(pool: Pool, part: str, stays: Stays) -> Stays:
    """Without ages, a long silence before the first removal says nothing of today's rate.

    Nor does anything show that assumed units flew then, so an MTBUR gives way removal by removal.
    """
    times, mtbur, past = stays.end[stays.removed], pool.fleet.parts[part].mtbur, pool.past
    begin = 0.0
    if len(times) and mtbur and part in pool.fleet.assumed:
        monthly = np.array([s.airline.hours_per_month for s in pool.schedules])
        gap = mtbur / max(monthly[stays.airline[stays.installed]].sum(), 1)
        begin = times.min() - (2 * gap + np.ptp(times)) / (len(times) + 1)  # one mean gap earlier
    elif len(times):
        begin = after_silence(times, past.first_watched.min()) or -np.inf
    since = np.maximum(stays.since, begin)
    entry = np.clip(
        hours_at(past.clocks, stays.airline, since) - stays.born, stays.entry, stays.age
    )
    return replace(stays, since=since, entry=entry, watched=np.maximum(stays.watched, entry))


def _every_row(pool: Pool, part: str, removals: Removals) -> tuple[Stays, bool]:
    """The removals and then the installed units, and whether those lack ages."""
    units = pool.installed.of(part)
    airline = pool.fleet.airline_index(np.concatenate([removals.airline, units.airline]))
    installed = np.arange(len(airline)) >= len(removals)
    end = np.concatenate([pool.calendar.times(removals.date), np.zeros(len(units))])
    scheduled = np.concatenate([removals.scheduled, np.zeros(len(units), bool)])
    tsi = np.concatenate([removals.tsi, units.tsi])
    tsn = np.concatenate([removals.tsn, units.tsn])
    if zeros_are_blanks(removals):
        tsi[~installed & (tsi == 0)] = np.nan
    known = ~np.isnan(tsi)
    tsn[~known & (tsn == 0)] = np.nan
    wear = tsn - tsi
    wear[wear < SAME_HOURS] = 0
    repaired = wear > 0
    if np.isnan(wear).any():
        repaired |= np.isnan(wear) & _removed_before(removals, units)

    age = borrowed_ages.ages_at_removal(tsi[~installed], tsn[~installed], end[~installed])
    flying = tsi[installed], tsn[installed], airline[installed]
    if ageless := borrowed_ages.installed_lack_ages(known, installed):
        age = np.concatenate([age, borrowed_ages.ages_from_removals(pool, part, *flying, age)])
    else:
        age = np.concatenate([age, borrowed_ages.ages_like_the_others(*flying)])
    born = hours_at(pool.past.clocks, airline, end) - age
    first_hours, last_hours = pool.past.quarter_hours[:, [0, -1]][airline].T
    entry, stopped = np.clip(first_hours - born, 0, age), pool.past.records_stop[airline] < 0
    unscheduled = ~installed & ~scheduled
    stays = Stays(
        airline=airline,
        serial=np.concatenate([removals.serial, units.serial]),
        since=pool.past.records_begin[airline],
        end=end,
        age=age,
        known=known,
        sound=known & (not ageless),
        born=born,
        entry=entry,
        watched=np.where(installed & stopped, np.clip(last_hours - born, entry, age), age),
        wear=np.full(len(wear), np.nan) if ageless else wear,
        implied_wear=np.where(known, wear, tsn - age),
        repaired=repaired,
        installed=installed,
        failed=unscheduled & (tsi != 0),
        dead_on_fitting=unscheduled & (tsi == 0),
        scheduled=scheduled & ~np.append(removals.serviceable, np.zeros(len(units), bool)),
    )
    return stays, ageless


def _removed_before(removals: Removals, units: Units) -> Flags:
    seen: set[str] = set()
    flags = []
    for serial in removals.serial:  # in date order
        flags.append(serial in seen)
        if serial:
            seen.add(serial)
    return np.array(flags + [serial in seen for serial in units.serial], bool)
