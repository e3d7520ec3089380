"""Ages for units without TSI, so that they still count as flying and can still fail."""

import numpy as np

from xlsparemodel.exposure.family_pool import FamilyPool
from xlsparemodel.exposure.stays import can_lend
from xlsparemodel.fleet.records import Flags, Floats, Ints


def installed_lack_ages(removed: Flags, installed: Flags) -> bool:
    """Whether TSI is known mainly of units that came off, which makes lives look short."""
    share = np.count_nonzero(removed) / max(len(removed), 1)
    return bool(len(installed) and np.count_nonzero(installed) / len(installed) <= share / 2)


def ages_at_removal(tsi: Floats, tsn: Floats, end: Floats) -> Floats:
    """From the removal nearest in TSN, or else in date. 0 where there are too few to lend."""
    age, blank, lends = np.fmax(tsi, 0), np.isnan(tsi), tsi > 0
    if blank.any() and can_lend(tsi):
        age[blank] = np.fmin(tsi[lends][_nearest(end[lends], end[blank])], tsn[blank])
        blank, lends = blank & (tsn > 0), lends & (tsn > 0)
        if lends.any():
            age[blank] = (
                tsn[blank]
                * (tsi / np.where(lends, tsn, 1))[lends][_nearest(tsn[lends], tsn[blank])]
            )
    return age


def ages_like_the_others(tsi: Floats, tsn: Floats, airline: Ints) -> Floats:
    """For installed units: an even mix of the known ages, at the same airline if it has any."""
    age, blank = tsi.copy(), np.isnan(tsi)
    for index in set(airline[blank].tolist()):
        own = airline == index
        like, unknown = tsi[own & ~blank], own & blank
        known = np.sort(like if len(like) else tsi[~blank])
        ranks = (np.arange(count := np.count_nonzero(unknown)) + 0.5) / count * (len(known) - 1)
        _deal(age, unknown, np.interp(ranks, np.arange(len(known)), known), tsn)
    return age


def ages_from_removals(
    pool: FamilyPool, part: str, tsi: Floats, tsn: Floats, airline: Ints, removed: Floats
) -> Floats:
    """For installed units, when there are no others to go by. `removed` is from `ages_at_removal`.

    Each removal was followed by an installation. Those that no known unit accounts for are these
    units', and the others have flown for the whole record. So every position flies throughout.
    """
    age, blank, parts = tsi.copy(), np.isnan(tsi), pool.fleet.parts
    names, newer, name = list(pool.fleet.airlines), set(), part
    while later := parts[name].replaced_by:
        newer.add(name := later)
    for index in np.unique(airline[blank]):
        clock, freed, filled, younger = pool.past.clocks[index], [], [], 0
        for member in pool.fleet.families[part]:
            removals, units = pool.removals.of(member), pool.installed.of(member)
            own = removals.airline == names[index]
            freed.append(clock.at(pool.past.calendar.times(removals.date[own])))
            lives = removed if member == part else np.nan_to_num(removals.tsi)
            hours = units.tsi[units.airline == names[index]]
            filled += [freed[-1] - lives[own], -hours[~np.isnan(hours)]]
            younger += int(np.isnan(hours).sum()) * (member in newer)
        ago = -np.concatenate(freed + filled)
        order = np.argsort(-ago, kind="stable")[::-1]  # on a tie, filled before freed
        steps = np.where(order < sum(map(len, freed)), 1, -1)
        unaccounted = np.maximum.accumulate(np.cumsum(steps))
        own = (airline == index) & blank
        found = np.searchsorted(unaccounted, younger + 1 + np.arange(own.sum()))
        whole_record = -float(clock.at(pool.past.first_watched[index]))
        _deal(age, own, np.append(ago[order], whole_record)[found], tsn)
    return age


def _deal(age: Floats, to: Flags, ages: Floats, tsn: Floats) -> None:
    """The youngest age to the lowest TSN, and none above its TSN."""
    rows = to.nonzero()[0][tsn[to].argsort(kind="stable")]
    age[rows] = np.fmin(np.sort(ages), tsn[rows])


def _nearest(values: Floats, wanted: Floats) -> Ints:
    order = values.argsort(kind="stable")
    return order[np.rint(np.interp(wanted, values[order], np.arange(len(order)))).astype(int)]
