"""Findings for every row that a forecasting method drops, merges or assumes about."""

from collections.abc import Iterable, Iterator

import numpy as np

from xlsparemodel.common.findings import Finding, Severity
from xlsparemodel.exposure.better_clock import clock_findings
from xlsparemodel.exposure.consumption import consumption_findings
from xlsparemodel.exposure.history import zeros_are_blanks
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.exposure.stays import FEW
from xlsparemodel.exposure.weighty_assumptions import airline_findings
from xlsparemodel.fleet.calendar import REACH
from xlsparemodel.fleet.records import Flags, Issues, PartRows, Status
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.fleet.terms import supply_findings


def findings(pool: Pool, settings: Settings, of_method: Iterable[Finding]) -> list[Finding]:
    """The reader's findings and the method's, for the chosen parts."""
    found = [
        *pool.fleet.findings,
        *(_contracts(pool) if pool.fleet.flies else ()),
        *clock_findings(pool),
        *consumption_findings(pool),
        *supply_findings(pool.fleet, settings),
        *airline_findings(pool),
        *of_method,
    ]
    chosen = {member for part in settings.part for member in pool.fleet.families[part]}
    return [f for f in found if not chosen or f.part not in pool.fleet.parts or f.part in chosen]


def break_warning(pool: Pool) -> str | None:
    """A sentence on a sharp change in the removals of all parts together."""
    if not (change := pool.recent_break):
        return None
    since = pool.calendar.day(1e-6 - change.months)
    text = (
        f"Removals broke sharply from expectation around {since:%B %Y}: {change.observed:,.0f} "
        f"since then, against about {change.expected:,.0f} expected. "
    )
    if pool.slump and change.observed < FEW:
        text += (
            "Check As of and the dates of the latest removals: one may be mistyped, or removals "
            "may be missing. Those months are taken as not flown, so the forecast is for a return "
            "to the hours on the Airlines sheet, and is too high while nothing flies. "
        )
    elif pool.slump:
        text += (
            "That looks like aircraft not flying, so the forecast is for a return to the hours on "
            "the Airlines sheet, and is too high while flying stays low. "
        )
    else:
        text += "The forecast takes this as a change in the parts. "
    return text + "Enter any change in flying, past and planned, on the Utilisation sheet."


def each_row(
    rows: PartRows | Issues, which: Flags, severity: Severity, sheet: str, message: str
) -> Iterator[Finding]:
    for row, part in zip(rows.row[which].tolist(), rows.part[which], strict=True):
        yield Finding(severity, sheet, row or None, message, part=part)


def _contracts(pool: Pool) -> Iterator[Finding]:
    for index, schedule in enumerate(pool.schedules):
        airline = schedule.airline
        if schedule.end <= 0:
            message = (
                "The contract ended on or before the as-of date, so no removal is forecast for "
                "this airline. If it was renewed, change End of contract."
            )
            detail = f"{airline.name}: ended {airline.contract_end}"
            yield Finding("warning", "Airlines", airline.row, message, detail=detail)
        elif pool.growing.get(index) == 0:
            message = (
                "This airline has yet to start and has no unit on the SN list. Its aircraft are "
                "taken to carry new units of every part, as on Applicability, or else at the QPA "
                "or the pool's average, "
                "except parts that have removals and are no longer installed anywhere."
            )
            yield Finding("warning", "Airlines", airline.row, message, detail=airline.name)
        elif not pool.unlisted[index]:
            yield from _aircraft(pool, index)


def _aircraft(pool: Pool, index: int) -> Iterator[Finding]:
    schedule = pool.schedules[index]
    airline, held = schedule.airline, schedule.aircraft_now
    if (parked := held - schedule.steps(-1e-6, 0)[2][0]) > 0:
        message = (
            "Aircraft that flew before and will again are taken as parked, with their units on "
            "the SN list. If they are new instead, enter the earlier count from a blank From."
        )
        detail = f"{airline.name}: {parked:,.0f} of {held:,.0f}"
        yield Finding("note", "Utilisation", None, message, detail=detail)
    if index in pool.growing:
        message = "Aircraft still to come are taken to carry new units, as many as today's do."
        detail = f"{airline.name}: beyond the {held:,.0f} on the SN list"
        yield Finding("note", "Utilisation", None, message, detail=detail)


def row_findings(pool: Pool) -> Iterator[Finding]:
    fleet, removals, units = pool.fleet, pool.removals, pool.installed
    if warning := break_warning(pool):
        yield Finding("warning", "Utilisation", None, warning)
    if pool.rewound_from:
        yield Finding("warning", "SN list", None, rewound_warning(pool))
    later = fleet.removals.date > np.datetime64(pool.calendar.as_of)
    message = "Dated after the as-of date, so not counted. Correct the date, or set a later As of."
    yield from each_row(fleet.removals, later, "warning", "Removals", message)
    issues = fleet.issues
    yield from each_row(
        issues, issues.date > np.datetime64(pool.calendar.as_of), "warning", "Consumption", message
    )

    for schedule, beginning in zip(pool.schedules, pool.beginnings, strict=True):
        begin = beginning.time
        if beginning.source == "overruled" and begin > schedule.start + 1:
            message = (
                "No airline has a removal until long after this Start of contract, so the records "
                "are taken to begin later. If there were earlier removals, paste them in."
            )
            detail = f"{schedule.airline.name}: from {pool.calendar.day(begin)}"
            yield Finding("warning", "Airlines", schedule.airline.row, message, detail=detail)
        elif beginning.source == "inferred" and schedule.end > 0 and fleet.installed:
            message = (
                "The start of this airline's records is inferred from its removals, and hours "
                "flown before it do not count as failure-free. Set Start of contract to be exact."
            )
            start = pool.calendar.day(begin) if begin > -REACH else "the first installation"
            detail = f"{schedule.airline.name}: from {start}"
            yield Finding("note", "Airlines", schedule.airline.row, message, detail=detail)
    for gone in pool.departures:
        if not gone.stayed and pool.schedules[gone.airline].end > 0 and pool.unlisted[gone.airline]:
            continue  # not gone but missing from the SN list, which has its own finding
        message = (
            "Aircraft left, and their units are on no sheet. They are taken to have been like the "
            "units that flew on, so that their hours without a failure still count."
        )
        airline = pool.schedules[gone.airline].airline
        detail = f"{airline.name}: {gone.left:,.0f} by {pool.calendar.day(gone.time)}"
        yield Finding("note", "Airlines", airline.row, message, detail=detail)
    message = "Dated before the airline's Start of contract, so not counted. Correct either date."
    early = pool.dated.time < pool.past.records_begin[pool.dated.airline]
    yield from each_row(removals, early, "error", "Removals", message)

    zero = removals.tsi == 0
    suspects = {part for part in set(removals.part[zero]) if zeros_are_blanks(removals.of(part))}
    unknown = removals.are_of(suspects)
    for which, message in (
        (
            np.isnan(removals.tsi) & ~np.isnan(removals.tsi).all(),  # or the sheet has a finding
            "No TSI. The removal counts toward the rate, but not toward how risk changes with age.",
        ),
        (
            zero & unknown,
            "TSI is 0, as for most removals of this part, so it is read as unknown. The removal "
            "counts toward the rate only.",
        ),
        (
            zero & ~unknown & ~removals.scheduled,
            "TSI is 0, so it counts as a failure on installation. If the hours are unknown, "
            "clear the cell.",
        ),
    ):
        yield from each_row(removals, which, "warning", "Removals", message)
    blank = np.isnan(fleet.installed.tsi)
    message = "Installed, with no TSI. It is given an age typical of this part, at most its TSN."
    assumed = units.are_of(fleet.assumed)
    yield from each_row(units, blank & ~assumed & ~blank.all(), "warning", "SN list", message)
    message = (
        "TSI is 0, as for most units of a fleet that is not new, so it is read as unknown. Enter "
        "the flight hours."
    )
    yield from each_row(units, np.isnan(units.tsi) & ~blank, "warning", "SN list", message)
    message = "No TSN. It is taken as repaired if its serial number came off before, else as new."
    for sheet, rows in (("Removals", removals), ("SN list", units)):
        yield from each_row(
            rows, np.isnan(rows.tsn) & ~np.isnan(rows.tsi), "warning", sheet, message
        )
    limits = {name: part.life_limit for name, part in fleet.parts.items() if part.life_limit}
    tsn = units.tsn.copy()
    for name in (name for name in limits if fleet.clock_of(name) != "hours"):
        tsn[units.part == name] = pool.on_clock_of(name).installed.of(name).tsn
    limit = np.array([limits.get(part, np.inf) for part in units.part] if limits else np.inf)
    message = (
        "Past its Life limit, so it is taken to come off at once. Check its TSN and the limit."
    )
    yield from each_row(units, tsn > limit, "warning", "SN list", message)
    limited = removals.are_of(limits)
    message = (
        "Scheduled, with no TSN, for a part with a Life limit. It is put down to the limit as "
        "often as those with a TSN are, and always if none has one. Enter the TSN."
    )
    unsure = limited & removals.scheduled & ~(removals.tsn > 0)
    yield from each_row(removals, unsure, "warning", "Removals", message)
    if spare := int((fleet.units.status != Status.ON_AIRCRAFT).sum()):
        message = "Units off the aircraft add no lifetime: their last one is on Removals."
        yield Finding("note", "SN list", None, message, detail=f"{spare:,} units")


def rewound_warning(pool: Pool) -> str:
    return (
        f"The SN list describes {pool.rewound_from}, after the as-of date. The installed units "
        "were counted back to the as-of date from their hours; the spares are the later day's."
    )
