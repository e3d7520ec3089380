"""Each part's and ATA chapter's removals by calendar month, against its alert level."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from xlsparemodel.exposure.hours_at_removals import flown_by, much_borrowed
from xlsparemodel.fleet.records import Flags, Floats
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.insight.alert_levels import alert_levels, rate, running
from xlsparemodel.insight.complaints.text import chapter
from xlsparemodel.pipeline import Records


@dataclass(frozen=True)
class Monthly:
    """Oldest month first. The last ends on the as-of date."""

    removals: Floats  # unscheduled: (airlines, months)
    hours: Floats  # of all units, likewise
    sure: int  # the first so many months; after them flying slumped, and its hours are a guess


@dataclass(frozen=True)
class Alerts:
    parts: list[str]  # one, or those of a chapter
    record: Monthly
    level: Floats  # NaN where the month is not judged

    @cached_property
    def rate(self) -> Floats:
        """Over three months."""
        return rate(running(self.record.removals.sum(0)), running(self.record.hours.sum(0)))

    @cached_property
    def exceeded(self) -> Flags:
        return self.rate > self.level


@dataclass(frozen=True)
class AlertStudy:
    months: list[date]  # their first days
    parts: dict[str, Alerts]
    chapters: dict[str, Alerts]  # by two digits; always in flight hours


def alert_study(records: Records, parts: list[str], airlines: Flags) -> AlertStudy:
    pool, settings, histories = records.pool, records.settings, records.histories
    listed, count = pool.fleet.parts, 3 * len(pool.past.trusted)
    starts = (np.datetime64(settings.as_of, "M") + np.arange(-count, 1)).astype("datetime64[D]")
    edges = np.append(pool.calendar.times(starts - np.timedelta64(1, "D")), 0)
    # A chapter is all of its parts, whichever were asked for.
    chapter_of = {part: chapter(listed[part].ata) for part in histories}
    members = {
        f"{number:02}": [part for part in histories if chapter_of[part] == number]
        for number in sorted({chapter_of[part] for part in parts} - {-1})
    }
    record = {
        part: monthly(records, part, edges, airlines) for part in {*parts}.union(*members.values())
    }
    chapters = {}
    for name, own in members.items():
        removals = np.sum([record[part].removals for part in own], axis=0)
        hours = np.sum([record[part].hours * histories[part].hours_each for part in own], axis=0)
        together = Monthly(removals, hours, min(record[part].sure for part in own))
        chapters[name] = _judged(own, together, settings, None)
    by_part = {p: _judged([p], record[p], settings, listed[p].alert_level) for p in parts}
    return AlertStudy(starts.tolist(), by_part, chapters)


def monthly(records: Records, part: str, edges: Floats, airlines: Flags) -> Monthly:
    """Today's positions stand in for blank ages, unless they are shared with a successor."""
    history, shared = records.histories[part], len(records.families[part].parts) > 1
    slump = records.pool.on_clock_of(part).slump
    past, stays = history.past, history.stays.take(airlines[history.stays.airline])
    by_positions = not history.stays.has_hours or (
        much_borrowed(stays) and not shared and bool(stays.installed.any())
    )
    hours = np.diff(flown_by(past, stays, edges, by_positions), axis=1).round(3).clip(0)
    counted = stays.unscheduled & (stays.end > edges[0]) & (hours.sum(axis=1) > 0)[stays.airline]
    removals = np.zeros(hours.shape)
    np.add.at(removals, (stays.airline[counted], edges[1:].searchsorted(stays.end[counted])), 1)
    sure = int(edges[1:].searchsorted(-slump.months if slump else 0, "right"))
    return Monthly(removals, hours, sure)


def _judged(parts: list[str], record: Monthly, settings: Settings, own: float | None) -> Alerts:
    removals, hours = record.removals.sum(axis=0), record.hours.sum(axis=0)
    if own is None:
        level = alert_levels(removals, hours, settings.alert_rule, settings.confidence)
    else:
        level = np.where(running(hours) > 0, own, np.nan)
    level[record.sure :] = np.nan
    return Alerts(parts, record, level)
