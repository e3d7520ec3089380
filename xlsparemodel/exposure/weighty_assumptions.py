"""The assumptions that can move an answer a lot. Each is a finding and a warning on the summary."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain

from xlsparemodel.common.findings import Finding, Severity
from xlsparemodel.exposure.history import History
from xlsparemodel.exposure.on_record import LateStart
from xlsparemodel.exposure.pool import IDLE, Pool
from xlsparemodel.exposure.silence import Spell
from xlsparemodel.fleet.calendar import Calendar
from xlsparemodel.fleet.settings import Settings

SILENCE = (
    "Some months are too quiet for luck. That looks like missing rows or parked aircraft, so their "
    "hours count as failure-free only in part, and the forecast is for the hours on Airlines. If "
    "rows are missing, paste them in, and check As of and Start of contract. Enter any change in "
    "flying, past and planned, on the Utilisation sheet."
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
    return _weighty(pool, chain(_silences(pool), _unflown(pool, chosen), of_parts))


def _weighty(pool: Pool, findings: Iterable[Finding]) -> list[Finding]:
    if len(pool.fleet.expendables) == len(pool.fleet.parts) > 0 or not pool.fleet.flies:
        return []
    return [replace(finding, weighty=finding.severity != "note") for finding in findings]


def row_note(history: History) -> str:
    """The same for the part's own row."""
    notes = []
    if late := history.late_start:
        seen = _late_start(history.past.calendar, late)
        notes.append(f"{seen[0].upper()}{seen[1:]}. If it has earlier removals, paste them in.")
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


def _silences(pool: Pool) -> Iterator[Finding]:
    found, day = pool.on_record, pool.calendar.day

    def since(spell: Spell) -> str:
        return (
            f"{spell.observed:,.0f} removals since around {day(1e-6 - spell.months):%B %Y}, "
            f"against about {spell.expected:,.0f} expected"
        )

    if found.slump:
        detail = f"all airlines: {since(found.slump)}"
        yield Finding("warning", "Utilisation", None, SILENCE, detail=detail)
    # Records that begin with the oldest unit are short because the fleet is young.
    short = len(pool.removals) and pool.dated.time.min() >= -12
    for index, schedule in enumerate(pool.schedules):
        airline, begin, details = schedule.airline, found.begin[index], []
        cut_short = short and begin > schedule.start and _flew_before(pool, index)
        if found.late[index] or cut_short:
            details.append(f"counted from {day(begin)}")
        if index in found.stops and not found.slump:
            details.append(since(found.stops[index]))
        for detail in details:
            detail = f"{airline.name}: {detail}"
            yield Finding("warning", "Airlines", airline.row, SILENCE, detail=detail)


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
        severity: Severity = "note" if history.part.qpa else "warning"  # a QPA says that it flies
        yield Finding(severity, "SN list", None, message, part=part, detail=part)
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
        detail = f"{part}: {_late_start(pool.calendar, history.late_start)}"
        yield Finding("warning", "Removals", None, SILENCE, part=part, detail=detail)


def _late_start(calendar: Calendar, late: LateStart) -> str:
    if late.begin is not None:
        return f"counted from {calendar.day(late.begin)}"
    seen = f"no removal, though {late.unrecorded:,} used units were fitted"
    if late.first_removal is not None:
        seen = f"no removal until {calendar.day(late.first_removal)}"
    return f"{seen}, yet that time counts in full, so the forecast may be too low"
