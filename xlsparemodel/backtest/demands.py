"""A shelf's real demands, and what became of each removed unit. No policy can change either."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from xlsparemodel.common.random_streams import stream
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.records import Flags, Ints, Removals
from xlsparemodel.fleet.supply import Repair
from xlsparemodel.fleet.terms import Terms

SEED = 1
# The most days from a removal to its row on Repairs, with and without a serial number to go by.
BY_SERIAL, BY_DATE = 60, 7
NEVER_CLOSED = 365  # days; a row that is open for longer is taken for a slip
AT_LIMIT = 0.98  # of the Life limit: a unit this old is not repaired
STILL_AWAY = 10**6  # days


@dataclass(frozen=True)
class Demands:
    """In order of date. Day 0 is the first review."""

    day: Ints
    units: Ints  # below 0 for an expendable's return
    settled: Ints  # the day on which the unit is back, or known to be lost
    lost: Flags
    matched: Flags  # with a row of Repairs

    def in_repair(self, day: int) -> Ints:
        """For how many days each unit has been away."""
        return day - self.day[(self.day <= day) & (self.settled > day)]


def issues_of(pool: Pool, parts: Sequence[str], airlines: set[str], start: date) -> Demands:
    every = pool.fleet.issues
    issues = every.join([every.of(part) for part in parts])
    issues = issues.take(np.array([name in airlines for name in issues.airline], bool))
    issues = issues.take(np.argsort(issues.date, kind="stable"))
    day = (issues.date - np.datetime64(start)).astype(np.int64)
    units = (np.sign(issues.quantity) * np.ceil(abs(issues.quantity))).astype(np.int64)
    return Demands(day, units, day, np.ones(len(day), bool), np.zeros(len(day), bool))


def removals_of(
    pool: Pool, parts: Sequence[str], airlines: set[str], known: dict[date, Terms]
) -> Demands:
    """A fate that Repairs does not give is drawn, on the terms last `known` before the removal."""
    every, start = pool.on_clock_of(parts[0]).removals, min(known)
    rows = every.join([every.of(part) for part in parts])
    rows = rows.take(
        np.array([name in airlines for name in rows.airline], bool) & ~rows.serviceable
    )
    rows = rows.take(np.argsort(rows.date, kind="stable"))
    day = (rows.date - np.datetime64(start)).astype(np.int64)

    latest = (np.searchsorted([(when - start).days for when in known], day) - 1).clip(0)
    loops = np.array([(t.tat_days, t.tat_spread, t.scrap_rate) for t in known.values()])
    tat, spread, scrap = loops[latest].T
    # Two streams, so that a later removal takes no draw from an earlier one.
    lost = stream(SEED, "scraps", parts).random(len(day)) < scrap
    normal = stream(SEED, "repairs", parts).standard_normal(len(day))
    away = np.rint(tat * np.exp(spread * normal - spread**2 / 2)).astype(np.int64).clip(1)
    limits = np.array([pool.fleet.parts[part].life_limit or np.inf for part in rows.part])
    expired = rows.tsn >= AT_LIMIT * limits
    settled, lost, matched = day + away * ~expired, lost | expired, np.zeros(len(day), bool)

    repairs = [repair for part in parts for repair in pool.fleet.supply.repairs.get(part, ())]
    for row, repair in _matches(rows, repairs).items():
        if end := repair.returned or (repair.sent if repair.scrapped else None):
            settled[row] = max((end - start).days, day[row] + (not repair.scrapped))
        elif (pool.calendar.as_of - repair.sent).days <= NEVER_CLOSED:
            settled[row] = STILL_AWAY
        else:
            continue
        lost[row], matched[row] = bool(repair.scrapped), True
    return Demands(day, np.ones(len(day), np.int64), settled, lost, matched)


def _matches(removals: Removals, repairs: list[Repair]) -> dict[int, Repair]:
    """By removal. Each repair takes the latest removal before it that is still free."""
    if not repairs:
        return {}
    days, serials = removals.date.tolist(), [_key(serial) for serial in removals.serial]
    by_serial, matches = defaultdict(list), dict[int, Repair]()
    for row, serial in enumerate(serials):
        by_serial[serial].append(row)
    for repair in sorted(repairs, key=lambda repair: (not repair.serial, repair.sent)):
        serial = _key(repair.serial)
        rows: Sequence[int]
        if serial and serial in by_serial:
            rows, most = by_serial[serial], BY_SERIAL
        else:
            rows, most = by_serial[""] if serial else range(len(days)), BY_DATE
        first = bisect_left(rows, -most, key=lambda row: (days[row] - repair.sent).days)
        last = bisect_left(rows, 1, key=lambda row: (days[row] - repair.sent).days)
        if free := [row for row in rows[first:last] if row not in matches]:
            matches[free[-1]] = repair
    return matches


def _key(serial: str | None) -> str:
    return (serial or "").casefold().lstrip("0")
