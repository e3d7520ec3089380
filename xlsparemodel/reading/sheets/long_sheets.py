"""The long sheets: Removals, SN list, Consumption and Complaints. A bad row is only a finding."""

import re
from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlsparemodel.common.findings import Finding
from xlsparemodel.fleet.records import (
    Complaints,
    Dates,
    Flags,
    Floats,
    Ints,
    Issues,
    Removals,
    Status,
    Texts,
    Units,
)
from xlsparemodel.reading import cells
from xlsparemodel.reading.aliases import NO_FAULT, SERVICEABLE, STATUSES, TYPES, UNSCHEDULED
from xlsparemodel.reading.mapping import STATUS, TYPE
from xlsparemodel.reading.schema import UNITS
from xlsparemodel.reading.sheets.movements import units_issued
from xlsparemodel.reading.sheets.repeated_serials import Repeat
from xlsparemodel.reading.sheets.slips import forget_stray_hours
from xlsparemodel.reading.table import Table
from xlsparemodel.reading.values.columns import (
    choice_column,
    hours_column,
    parse_column,
    refuse_if_empty,
    refuse_if_mostly_unreadable,
)
from xlsparemodel.reading.values.number_columns import MOST_HOURS
from xlsparemodel.reading.values.spellings import (
    airline_column,
    align_serials,
    likely_airlines,
    report_respelt,
)

MOST_ISSUED = 10_000_000
_NO_SERIAL = re.compile(
    r"(?:no|non|not|without|unknown|unk|sans|ohne|keine?)?(?:sn|ser|serial|seriali[sz]ed)"
    r"(?:no|nr|number)?|various|batch|bulk|dummy|illegible|unreadable|0{3,}|9{5,}|x{2,}"
)


def read_units(table: Table, airlines: Collection[str]) -> tuple[Units, dict[int, Repeat]]:
    """Every usable row, and by row number those whose serial number another row stands for."""
    refuse_if_empty(table, "part", "status")
    part, keep = _parts(table)
    status = choice_column(table, "status", table.mapping.words(STATUS, STATUSES))
    message = "The status is missing, so the unit is left out. Fill it in."
    table.report("error", "status", np.flatnonzero(keep & (status < 0)), message)
    keep &= status >= 0
    flying = keep & (status == Status.ON_AIRCRAFT)
    airline, serial = airline_column(table, airlines, flying), _serials(table, keep)
    tsi, tsn = _hours(table, keep)
    p, a, s = _ranks(part), _ranks(airline), _ranks(serial)

    # Of rows for one unit, the one with most hours is the latest. On a tie, flying is the
    # cautious reading: more removals and less stock.
    order = _sorted(keep & (serial != ""), p, s, -tsn, status, tsi, a)
    repeats = {}
    for i, kept in _repeats(order, p, s):
        identical = all(_equal(c[i], c[kept]) for c in (a, status, tsi, tsn))
        repeats[int(table.row[i])] = Repeat(i, int(table.row[kept]), identical)

    flying &= ~np.isin(table.row, list(repeats))
    _report_unlisted(table, airline, flying, airlines, "installed unit", set(airline[flying]))
    units = Units(part, airline, serial, tsi, tsn, table.row, status)
    return units.take(_sorted(keep, p, a, tsi, tsn, s, status)), repeats


def read_removals(table: Table, airlines: Collection[str], units: Units) -> Removals:
    refuse_if_empty(table, "part", "date", "airline")
    part, keep = _parts(table)
    day = _dates(table, keep, "removal")
    keep &= ~np.isnat(day)
    kind = _kinds(table, keep)
    scheduled, serviceable = kind > UNSCHEDULED, kind == SERVICEABLE
    airline, typed = airline_column(table, airlines, keep), _serials(table, keep)
    serial = align_serials(part, typed, units.part, units.serial)
    for i in np.flatnonzero(keep & (serial != typed)).tolist():
        report_respelt(table, "serial", [i], typed[i], serial[i])
    aircraft = _optional_texts(table, "aircraft", keep)
    tsi, tsn = _hours(table, keep)
    p, a, s = _ranks(part), _ranks(airline), _ranks(serial)
    content = (p, day, a, s, tsi, tsn, kind.clip(0), _ranks(aircraft))
    no_fault = _no_fault(table) & ~scheduled

    order = _sorted(keep, *content, ~no_fault)
    for i, kept in _repeats(order[serial[order] != ""], *content):
        keep[i] = False
        message = "This row repeats another, so the removal counts once. Delete or correct it."
        detail = f"{serial[i]} is also in row {table.row[kept]}"
        table.report("warning", "serial", [i], message, detail)
    order = order[keep[order]]
    for i, other in _repeats(_sorted(keep & (serial != ""), p, s, day), p, s, day):
        message = (
            "This unit is removed twice on one day, with other values. Both count. Check them."
        )
        detail = f"{serial[i]} is also in row {table.row[other]}"
        table.report("warning", "serial", [i], message, detail)

    _report_unlisted(
        table,
        airline,
        keep,
        airlines,
        "removal",
        set(units.airline[units.status == Status.ON_AIRCRAFT]),
    )
    removals = Removals(
        part, airline, serial, tsi, tsn, table.row, day, scheduled, aircraft, serviceable, no_fault
    )
    return removals.take(order)


def read_issues(table: Table, airlines: Collection[str] | None) -> Issues:
    """`airlines` is None without that sheet. Two equal rows are two issues."""
    refuse_if_empty(table, "part", "date", "quantity")
    part, keep = _parts(table)
    day = _dates(table, keep, "issue")
    keep &= ~np.isnat(day)
    column = parse_column(table, "quantity")
    refuse_if_mostly_unreadable(table, "quantity", column.problems)
    quantity = units_issued(table, column.array(np.float64, np.nan))
    readable = abs(quantity) <= MOST_ISSUED
    message = "The quantity is missing, unreadable or impossible, so the issue is left out."
    table.report(
        "error", "quantity", np.flatnonzero(keep & ~readable), f"{message} Enter the units."
    )
    keep &= readable
    message = "A negative quantity is taken as a return, and cancels an earlier issue."
    if "movement" in table.columns or "sign" in table.columns:
        message = "This line is a return, and cancels an earlier issue."
    table.report("note", "quantity", np.flatnonzero(keep & (quantity < 0)), message)
    airline = airline_column(table, airlines or (), keep)
    if airlines:
        _report_unlisted(table, airline, keep & (airline != ""), airlines, "issue", ())
    order = _sorted(keep, _ranks(part), day, _ranks(airline), quantity)
    return Issues(part, day, airline, quantity, table.row).take(order)


def read_complaints(table: Table) -> Complaints:
    keep = np.full(len(table), "date" in table.columns)
    if len(table) and "date" not in table.columns:
        message = 'There is no column "Date", so the complaints are left out. Add it.'
        table.findings.append(Finding("error", table.grid.name, None, message))
    day = _dates(table, keep, "complaint")
    keep &= ~np.isnat(day)
    texts = [_optional_texts(table, key, keep) for key in ("aircraft", "ata", "text", "action")]
    aircraft, ata, text, action = texts
    content = (day, *map(_ranks, (aircraft, text, ata, action)))
    order = _sorted(keep, *content)
    for i, kept in _repeats(order[(aircraft[order] != "") & (text[order] != "")], *content):
        keep[i] = False
        message = "This row repeats another, so the complaint counts once. Delete or correct it."
        table.report("warning", "text", [i], message, f"Also in row {table.row[kept]}")
    return Complaints(day, aircraft, ata, text, action, table.row).take(order[keep[order]])


def _kinds(table: Table, keep: Flags) -> Ints:
    kind = choice_column(table, "type", table.mapping.words(TYPE, TYPES))
    if "type" in table.columns:
        message = (
            "The maintenance type is missing, so the removal is taken as unscheduled. Fill it in."
        )
        table.report("warning", "type", np.flatnonzero(keep & (kind < 0)), message)
    elif keep.any():
        message = (
            "Removals has no column Maintenance Type, so every removal is taken as unscheduled. If "
            "some were planned, add the column, or name it on a Mapping sheet."
        )
        table.findings.append(Finding("warning", table.grid.name, None, message, weighty=True))
    message = (
        "The unit came off in working order, as for a robbery. Its hours count, but it is no "
        "failure and needs no spare."
    )
    table.report("note", "type", np.flatnonzero(keep & (kind == SERVICEABLE)), message)
    return kind


def _no_fault(table: Table) -> Flags:
    """Marked in its own column, or as the maintenance type."""

    def marked(value: Any) -> bool:
        return bool(NO_FAULT.search(str(value).strip().removesuffix(".0")))

    own, kind = (
        parse_column(table, k, marked).array(np.bool_, False) for k in ("no_fault", "type")
    )
    return own | kind


def _parts(table: Table) -> tuple[Texts, Flags]:
    assert table.part is not None
    keep = table.part != ""
    message = "The part number is missing or unreadable, so the row is left out. Fill it in."
    table.report("error", "part", np.flatnonzero(~keep), message)
    return table.part, keep


def _dates(table: Table, keep: Flags, what: str) -> Dates:
    column = parse_column(table, "date")
    refuse_if_mostly_unreadable(table, "date", column.problems)
    days = column.dates()
    message = f"The date is missing or unreadable, so the {what} is left out. Enter a date."
    table.report("error", "date", np.flatnonzero(keep & np.isnat(days)), message)
    return days


def _optional_texts(table: Table, key: str, keep: Flags, parse: Any = None) -> Texts:
    column = parse_column(table, key, parse)
    message = f"{table.field(key).header} cannot be read and is taken as blank. Type it as text."
    table.report("warning", key, (i for i in column.problems if keep[i]), message)
    return column.texts()


def _serials(table: Table, keep: Flags) -> Texts:
    """Two units marked "unknown" are not one unit. Nor are three under one word, on the SN list."""
    serials = _optional_texts(table, "serial", keep)
    wordy = {s for s in set(serials) if not s.strip("09") or not s[-1].isdigit()} - {""}
    unknown = {s for s in wordy if cells.is_placeholder(s) or _NO_SERIAL.fullmatch(cells.fold(s))}
    if table.sheet is UNITS and (wordy := {s for s in wordy if not re.search("[1-8]", s)}):
        assert table.part is not None
        rows = Counter(pair for pair in zip(table.part, serials, strict=True) if pair[1] in wordy)
        unknown |= {serial for (_, serial), count in rows.items() if count > 2}
    if unknown:
        blank = np.fromiter(map(unknown.__contains__, serials), bool, len(serials))
        message = "This stands for no serial number, so the row is taken as a unit of its own."
        table.report("note", "serial", np.flatnonzero(keep & blank), message)
        serials[blank] = ""
    return serials


def _hours(table: Table, keep: Flags) -> tuple[Floats, Floats]:
    found = []
    for key in ("tsi", "tsn"):
        hours, problems = hours_column(table, key)
        refuse_if_mostly_unreadable(table, key, problems)
        effect = f"so {key.upper()} is taken as unknown. Enter the flight hours."
        unreadable = (i for i in problems if keep[i])
        table.report("warning", key, unreadable, f"The cell cannot be read as hours, {effect}")
        for wrong, cause in ((hours < 0, "negative"), (hours > MOST_HOURS, "impossibly high")):
            rows = np.flatnonzero(wrong & keep)
            table.report("warning", key, rows, f"The hours are {cause}, {effect}")
            hours[wrong] = np.nan
        forget_stray_hours(table, key, hours)
        # "New" means TSI = TSN, which a formula's rounding error must not undo.
        found.append(np.round(hours, 6) + 0.0)
    tsi, tsn = found
    message = "TSI is above TSN, which cannot be. TSI is kept and TSN taken as unknown. Check both."
    for i in np.flatnonzero(keep & (tsi > tsn)).tolist():
        table.report("warning", "tsn", [i], message, f"TSI {tsi[i]:.10g}, TSN {tsn[i]:.10g}")
    tsn[tsi > tsn] = np.nan
    return tsi, tsn


def _report_unlisted(
    table: Table,
    airline: Texts,
    among: Flags,
    airlines: Collection[str],
    what: str,
    flying: Collection[str],
) -> None:
    if set(airline) <= set(airlines):
        return
    unlisted = np.fromiter((name not in airlines for name in airline), bool, len(airline))
    message = (
        f"The company is not on the Airlines sheet, so this {what} is left out of the forecast. "
        "Add the company there, or correct the name."
    )
    table.report("error", "airline", np.flatnonzero(among & unlisted), message)
    if strays := set(airline[among & unlisted]) - {""}:
        message = (
            "A company's rows are left out, while an airline on the Airlines sheet has none. If "
            "they are the same, the forecast is too low: say so on a Mapping sheet, which Check "
            "data offers."
        )
        unused = sorted(set(airlines) - set(airline[among]))
        for stray, name in likely_airlines(sorted(strays), unused, flying).items():
            detail = f'"{stray}" on {table.grid.name} may be {name}'
            table.findings.append(
                Finding("warning", table.grid.name, None, message, detail=detail, weighty=True)
            )


def _ranks(texts: Texts) -> Ints:
    """Numbers that sort as the texts do, and much faster."""
    rank = {text: i for i, text in enumerate(sorted(set(texts)))}
    return np.fromiter(map(rank.__getitem__, texts), np.int64, len(texts))


def _sorted(among: Flags, *keys: NDArray[Any]) -> Ints:
    """The indices of the chosen rows, by the first key, then the next. NaN comes last."""
    rows = np.flatnonzero(among)
    return rows[np.lexsort([key[rows] for key in reversed(keys)])]


def _equal(one: Any, other: Any) -> Any:
    """Blanks (NaN) are equal too."""
    return (one == other) | ((one != one) & (other != other))


def _repeats(order: Ints, *keys: NDArray[Any]) -> list[tuple[int, int]]:
    """Each row in `order` with the keys of the one before it, and the first row of that run."""
    same = np.arange(len(order)) > 0
    for key in keys:
        same[1:] &= _equal(key[order[1:]], key[order[:-1]])
    first = np.maximum.accumulate(np.where(same, 0, np.arange(len(order))))
    return list(zip(order[same].tolist(), order[first[same]].tolist(), strict=True))
