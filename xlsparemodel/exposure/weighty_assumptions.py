"""The assumptions that can move an answer a lot. Each is a finding and a warning on the summary."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain

from xlsparemodel.common.findings import Finding
from xlsparemodel.exposure.history import History
from xlsparemodel.exposure.late_start import LateStart
from xlsparemodel.exposure.pool import IDLE, Pool
from xlsparemodel.exposure.records_start import SHORT
from xlsparemodel.fleet.calendar import Calendar
from xlsparemodel.fleet.settings import Settings

JOINED_LATER = (
    "Used units were fitted before the part's first removal on record, so its records are taken to "
    "begin after them. If it has earlier removals, paste them in."
)
SILENT_AT_FIRST = (
    "The part flew a long time with no removal on record, and that counts as failure-free. If its "
    "records begin later than the pool's, its forecast is too low: paste its earlier removals, or "
    "forecast it in a workbook of its own."
)


def airline_findings(pool: Pool) -> list[Finding]:
    return _weighty(pool, _airlines(pool))


def record_findings(
    pool: Pool, histories: Mapping[str, History], settings: Settings
) -> list[Finding]:
    """For the chosen parts. Every airline's records count, because all inform the rates."""
    chosen = {member for part in settings.part for member in pool.fleet.families[part]}
    parts = sorted((chosen or pool.fleet.parts.keys()) - pool.fleet.expendables)
    of_parts = (finding for part in parts for finding in _part(pool, histories[part]))
    return _weighty(pool, chain(_beginnings(pool), _stops(pool), _unflown(pool, chosen), of_parts))


def _weighty(pool: Pool, findings: Iterable[Finding]) -> list[Finding]:
    if len(pool.fleet.expendables) == len(pool.fleet.parts) > 0 or not pool.fleet.flies:
        return []
    return [replace(finding, weighty=True) for finding in findings]


def row_note(history: History) -> str:
    """The same for the part's own row."""
    notes = []
    if late := history.late_start:
        message, seen = _late_start(history.past.calendar, late)
        notes.append(f"{seen[0].upper()}{seen[1:]}. {message}")
    if history.ageless and not history.assumed:
        notes.append("Its installed units have no TSI, so wear-out is not seen.")
    return " ".join(notes)


def _airlines(pool: Pool) -> Iterator[Finding]:
    for index, schedule in enumerate(pool.schedules):
        if schedule.end <= 0:
            if not _outlived(pool, index):
                continue
            message = (
                "An airline's contract has ended, so no removal is forecast for it, yet it has "
                "units installed and removals long after that end. Check its End of contract."
            )
        elif not schedule.fleet_hours(max(schedule.start, 0), schedule.end):
            message = (
                "An airline under contract has no flying ahead, so no removal is forecast for it. "
                "If it will fly, correct Airlines, or give its Utilisation row a To date."
            )
        elif pool.unlisted[index] and pool.growing.get(index) != 0 and not _draws(pool, index):
            message = (
                "An airline under contract has no installed unit on the SN list, so no removal is "
                "forecast for it. Paste its units in, or correct its contract's dates."
            )
        else:
            continue
        airline = schedule.airline
        yield Finding("warning", "Airlines", airline.row, message, detail=airline.name)


def _draws(pool: Pool, index: int) -> bool:
    """Whether this is a customer for expendables alone."""
    name, fleet = pool.schedules[index].airline.name, pool.fleet
    return bool(fleet.issues) and (
        not fleet.removals or (name in fleet.issues.airline and name not in fleet.removals.airline)
    )


def _outlived(pool: Pool, index: int) -> bool:
    """Whether the records go on past the contract, as when its year is mistyped."""
    schedule = pool.schedules[index]
    dates = pool.removals.date[pool.removals.airline == schedule.airline.name]
    later = (pool.calendar.times(dates) > schedule.end + IDLE).any()
    return bool(later and not pool.unlisted[index])


def _beginnings(pool: Pool) -> Iterator[Finding]:
    # Records that begin with the oldest unit are short because the fleet is young.
    cut_short = len(pool.removals) and pool.past.records_begin.min() >= -SHORT
    for index, (schedule, begin) in enumerate(zip(pool.schedules, pool.beginnings, strict=True)):
        airline, found = schedule.airline, []
        since = f"from {pool.calendar.day(begin.time)}"
        if begin.source == "silent":
            message = (
                "An airline's units flew too long without a removal for that to be luck, so its "
                "records are taken to begin later, and it is forecast much like the others. Paste "
                "its removals in, or correct its Start of contract."
            )
            found.append((message, f"{since}, after none against {begin.missing:,.0f} expected"))
        elif cut_short and begin.source != "stated" and _flew_before(pool, index):
            message = (
                "The removals all fall in the last year, so the records are taken to be that "
                "short. If they reach further back, the forecast is too high. Paste older "
                "removals in, and check Start of contract."
            )
            found.append((message, since))
        if begin.due:
            message = (
                "An airline has far fewer removals than its units would have at the others' rate, "
                "and is forecast as that reliable. If removals are missing, paste them in."
            )
            found.append((message, f"about {begin.due:,.0f} expected"))
        for message, detail in found:
            detail = f"{airline.name}: {detail}"
            yield Finding("warning", "Airlines", airline.row, message, detail=detail)


def _stops(pool: Pool) -> Iterator[Finding]:
    for index, stop in pool.stops.items():
        effect = (
            "That is beyond luck, so its months since then are left out, and it is forecast from "
            "its earlier record."
            if stop.beyond_luck
            else "That could be luck, so it counts as failure-free. The forecast may be too low."
        )
        message = (
            f"An airline's removals stop while it still flies. {effect} Paste its later removals "
            "in, or enter a grounding on Utilisation."
        )
        airline = pool.schedules[index].airline
        since = f"none since about {pool.calendar.day(stop.time)}"
        detail = f"{airline.name}: {since}, against {stop.missing:,.0f} expected"
        yield Finding("warning", "Airlines", airline.row, message, detail=detail)


def _flew_before(pool: Pool, index: int) -> bool:
    units = pool.installed
    tsi = units.tsi[units.airline == pool.schedules[index].airline.name]
    return not (tsi <= -pool.past.quarter_hours[index, 0] + 1).all()


def _unflown(pool: Pool, chosen: set[str]) -> Iterator[Finding]:
    dated = pool.dated
    idle = pool.removals.take(~dated.flew & (dated.time >= pool.past.records_begin[dated.airline]))
    message = (
        f"Removals at an airline that had flown no hours for {IDLE:.0f} months, by Airlines and "
        "Utilisation, are not counted. If it did fly, enter that flying on Utilisation."
    )
    for row, part, name in zip(idle.row.tolist(), idle.part, idle.airline, strict=True):
        if not chosen or part in chosen:
            yield Finding("error", "Removals", row, message, part=part, detail=name)


def _part(pool: Pool, history: History) -> Iterator[Finding]:
    part = history.part.name
    if history.assumed and history.stays.removed.any() and pool.installed.row.any():
        message = (
            "A part has recent removals but is not on the SN list, so it is forecast from its "
            "counts. If it no longer flies, give it a QPA of 0 on PN."
        )
        yield Finding("warning", "SN list", None, message, part=part, detail=part)
    if history.ageless and not history.assumed:
        message = (
            "Most installed units of a part have no TSI, or a false 0. Its positions are taken to "
            "have flown throughout, at a constant failure rate, so wear-out is missed. Enter the "
            "hours on the SN list."
        )
        yield Finding("warning", "SN list", None, message, part=part, detail=part)
    message = (
        "Removals without TSI, at an airline with no unit of that part installed, are not counted: "
        "nothing says how many hours lie behind them. Enter their TSI."
    )
    for row in pool.removals.of(part).row[history.hourless].tolist():
        yield Finding("error", "Removals", row, message, part=part, detail=part)
    if history.late_start:
        message, seen = _late_start(pool.calendar, history.late_start)
        yield Finding("warning", "Removals", None, message, part=part, detail=f"{part}: {seen}")


def _late_start(calendar: Calendar, late: LateStart) -> tuple[str, str]:
    """The message, and what was seen."""
    if late.begin is not None:
        return JOINED_LATER, f"counted from {calendar.day(late.begin)}"
    if late.first_removal is None:
        return SILENT_AT_FIRST, f"no removal, though {late.unrecorded:,} used units were fitted"
    return SILENT_AT_FIRST, f"no removal until {calendar.day(late.first_removal)}"
