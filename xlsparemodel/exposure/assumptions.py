"""Findings for every row that a forecasting method drops, merges or assumes about."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.special import logsumexp

from xlsparemodel.common.findings import Finding, Severity
from xlsparemodel.exposure.consumption import consumption_findings
from xlsparemodel.exposure.flying import hours_at
from xlsparemodel.exposure.history import zeros_are_blanks
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.exposure.stays import FEW
from xlsparemodel.exposure.weighty_assumptions import airline_findings
from xlsparemodel.fleet.calendar import REACH
from xlsparemodel.fleet.records import Flags, Issues, PartRows, Status
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.fleet.terms import supply_findings
from xlsparemodel.life import Lives, weibull_grid

CLEAR = 3.0  # a log of the likelihood ratio: 20 to 1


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
    if not (change := pool.on_record.change):
        return None
    since = pool.calendar.day(1e-6 - change.months)
    return (
        f"Removals broke sharply from expectation around {since:%B %Y}: {change.observed:,.0f} "
        f"since then, against about {change.expected:,.0f} expected. The forecast takes this as a "
        "change in the parts. Enter any change in flying, past and planned, on the Utilisation "
        "sheet."
    )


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

    for schedule, begin in zip(pool.schedules, pool.past.records_begin, strict=True):
        if not schedule.airline.contract_start and schedule.end > 0 and fleet.installed:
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

    zero, blank = removals.tsi == 0, np.isnan(removals.tsi)
    suspects = {part for part in set(removals.part[zero]) if zeros_are_blanks(removals.of(part))}
    unknown = removals.are_of(suspects)
    for which, message in (
        (
            # A part known by its counts alone has a finding of its own, as has a whole sheet.
            blank & ~blank.all() & ~removals.are_of(pool.fleet.assumed),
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


def clock_findings(pool: Pool) -> Iterator[Finding]:
    """Whether a part's failures follow hours or cycles more closely, where both are recorded.

    A Weibull in each. The likelihoods are of the log of age, so they compare as they stand.
    """
    fleet = pool.fleet
    if not fleet.other_ages:
        return
    removals, units = fleet.removals, fleet.units
    part, hours = np.append(removals.part, units.part), np.append(removals.tsi, units.tsi)
    cycles = np.concatenate([own.csi for own in fleet.other_ages])
    airline = fleet.airline_index(np.append(removals.airline, units.airline))
    end = np.append(pool.calendar.times(removals.date), np.zeros(len(units)))
    failed = np.append(~removals.scheduled, np.zeros(len(units), bool))
    flew = np.append(np.ones(len(removals), bool), units.status == Status.ON_AIRCRAFT)
    rows = np.flatnonzero(flew & (hours > 0) & (cycles > 0) & (airline >= 0) & (end <= 0))
    rows = rows[np.argsort(part[rows], kind="stable")]
    names, firsts = np.unique(part[rows], return_index=True)
    for name, own in zip(names, np.split(rows, firsts[1:]), strict=False):
        watched = hours_at(pool.past.clocks, airline[own], end[own])
        watched -= pool.past.quarter_hours[airline[own], 0]
        own, before = own[watched > 0], (1 - watched / hours[own]).clip(0)[watched > 0]
        if fleet.parts[name].clock or failed[own].sum() < 2 * FEW:
            continue
        by_hours, by_cycles = (
            logsumexp(
                weibull_grid.likelihood(Lives(age[own], failed[own], age[own] * before))[0],
                b=weibull_grid.PRIOR,
            )
            for age in (hours, cycles)
        )
        message = "Hours and cycles fit this part's failures about as well. Hours are used."
        if better := by_cycles - by_hours > CLEAR:
            message = (
                "Cycles fit a part's failures better than hours. Set its Clock on PN to cycles."
            )
        elif by_hours - by_cycles > CLEAR:
            message = "Hours fit this part's failures better than cycles, and are used."
        yield Finding(
            "warning" if better else "note", "PN", fleet.parts[name].row, message,
            part=name, detail=name, weighty=bool(better),
        )  # fmt: skip


def rewound_warning(pool: Pool) -> str:
    return (
        f"The SN list describes {pool.rewound_from}, after the as-of date. The installed units "
        "were counted back to the as-of date from their hours; the spares are the later day's."
    )
