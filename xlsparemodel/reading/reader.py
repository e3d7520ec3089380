"""Cell grids to a validated fleet: the one reader behind files, workbooks and functions."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from os import PathLike
from pathlib import Path
from string import ascii_uppercase

import numpy as np

from xlsparemodel.common.findings import SEVERITIES, Finding, InputError, NotRecognised
from xlsparemodel.common.memory import seldom_collecting
from xlsparemodel.files.grid import Grid, Wanted
from xlsparemodel.files.opening import open_grids
from xlsparemodel.fleet.continued import Continuation, located, located_text
from xlsparemodel.fleet.qpa_check import position_findings
from xlsparemodel.fleet.records import Airline, Fleet
from xlsparemodel.reading import schema
from xlsparemodel.reading.aliases import known_headers
from xlsparemodel.reading.cells import tidy
from xlsparemodel.reading.layout.headers import find_table
from xlsparemodel.reading.layout.joined_sheets import joined
from xlsparemodel.reading.layout.repeated_blocks import drop_repeats
from xlsparemodel.reading.layout.sheet_choice import choose_sheets, sheet_by_headers
from xlsparemodel.reading.layout.sheet_names import is_set_aside
from xlsparemodel.reading.layout.unused_columns import Unexplained
from xlsparemodel.reading.mapping import SHEET, NameMap, read_mapping
from xlsparemodel.reading.sheets.across_sheets import check_across
from xlsparemodel.reading.sheets.ledgers import settle_ledgers
from xlsparemodel.reading.sheets.long_sheets import (
    read_complaints,
    read_issues,
    read_removals,
    read_units,
)
from xlsparemodel.reading.sheets.other_ages import read_other_ages
from xlsparemodel.reading.sheets.override_limit import refuse_huge_overrides
from xlsparemodel.reading.sheets.repeated_serials import settle_repeats
from xlsparemodel.reading.sheets.scenarios_sheet import read_scenarios
from xlsparemodel.reading.sheets.settings_sheet import read_given
from xlsparemodel.reading.sheets.short_sheets import (
    read_airlines,
    read_applicability,
    read_parts,
    read_utilisation,
)
from xlsparemodel.reading.sheets.slips import stray_orders, without_stray_dates
from xlsparemodel.reading.sheets.supply_sheets import read_supply
from xlsparemodel.reading.sheets.too_little import (
    refuse_if_export_is_empty,
    refuse_if_much_is_dropped,
)
from xlsparemodel.reading.table import Table
from xlsparemodel.reading.values.spellings import part_columns


@seldom_collecting()
def read_grids(path: str | PathLike[str], every_sheet: bool = False) -> list[Grid]:
    """Other sheets than the input come back empty, unless `every_sheet` is wanted."""

    def wanted(mapping: NameMap) -> Wanted:
        return Wanted(mapping.sheet, known_headers, partial(sheet_by_headers, mapping=mapping))

    grids = open_grids(path, Wanted(str, known_headers) if every_sheet else wanted(NameMap()))
    if not every_sheet and _names_more(mapping := read_mapping(grids), grids):
        return open_grids(path, wanted(mapping))
    if Path(path).is_dir() and not every_sheet and not any(grid.rows for grid in grids):
        raise NotRecognised(
            f"{path} is a folder without a file named Removals, SN list or Airlines. Name each "
            "file after its sheet, or give a workbook's file name."
        )
    return grids


def _names_more(mapping: NameMap, grids: list[Grid]) -> bool:
    """Whether the Mapping sheet may make input of a sheet that was passed over."""
    unread = (grid.name for grid in grids if not grid.rows and not is_set_aside(grid.name))
    return bool(mapping.of(SHEET) or (any(map(mapping.columns_of, schema.SHEETS)) and any(unread)))


@seldom_collecting()
def read_fleet(grids: Iterable[Grid]) -> Fleet:
    """Raises InputError for what cannot be used; everything lesser is in the findings."""
    continuations: list[Continuation] = []
    try:
        return _read_fleet(list(grids), continuations)
    except InputError as error:
        error.args = (located_text(str(error.args[0]), continuations),)
        raise


def _read_fleet(grids: list[Grid], continuations: list[Continuation]) -> Fleet:
    findings: list[Finding] = []
    mapping = read_mapping(grids)
    every = _choose_sheets(grids, mapping, findings)
    chosen = {name: own[0] for name, own in every.items()}
    findings += _mapped(mapping)
    findings += (found for own in every.values() for grid in own for found in grid.findings)
    tables = {}
    for sheet in schema.SHEETS:
        own = every.get(sheet.name, [Grid(sheet.name, [])])
        pieces = [_table(sheet, chosen | {sheet.name: grid}, findings, mapping) for grid in own]
        for piece in pieces:
            drop_repeats(piece)
        tables[sheet] = joined(pieces, continuations)
    copies = [replace(table) for table in tables.values()]
    for table in tables.values():  # so that no circle of references keeps the cells in memory
        table.workbook = copies
    removal_table, unit_table, airline_table, part_table, period_table, *_ = tables.values()
    issue_table = tables[schema.CONSUMPTION]
    airlines = read_airlines(airline_table)
    if not airlines and (len(removal_table) or len(unit_table) or not len(issue_table)):
        raise InputError(
            f"The sheet {airline_table.grid.name} lists no airline. Fill in a row for each "
            "customer, with its aircraft, monthly hours and end of contract."
        )
    part_columns([part_table, unit_table, removal_table, issue_table])
    settings = chosen.get(schema.SETTINGS_SHEET)
    given = read_given(settings, findings) if settings else {}
    expiring = settle_ledgers(tables, given)
    issues = read_issues(issue_table, airlines or None)
    # Without flying, each company just draws on as it has.
    airlines = airlines or {
        name: Airline(name, 0, 0, date.max) for name in sorted({*issues.airline} - {""} or {"All"})
    }
    listed, repeats = read_units(unit_table, airlines)
    units = listed.take(~np.isin(listed.row, list(repeats)))
    removals, issues = without_stray_dates(
        read_removals(removal_table, airlines, units),
        issues,
        (removal_table, issue_table),
        given["as_of"].value if "as_of" in given else None,
    )
    named = dict.fromkeys(issues.part, "") | _descriptions([unit_table, removal_table])
    parts = read_parts(part_table, named)
    complaints = tables[schema.COMPLAINTS]
    fleet = Fleet(
        removals=removals,
        units=units,
        airlines=airlines,
        parts=parts,
        utilisation=read_utilisation(period_table, airlines),
        complaints=read_complaints(complaints) if schema.COMPLAINTS.name in chosen else None,
        given=given,
        issues=issues,
        quantity_column=issue_table.letters("quantity") if issues else "",
        applicability=read_applicability(tables[schema.APPLICABILITY], parts, airlines),
        sheet_names={grid.name: grid.name for own in every.values() for grid in own}
        | {ours: grid.name for ours, grid in chosen.items()},
        continuations=tuple(continuations),
        supply=read_supply(tables, parts, airlines, expiring),
    )
    if repeats:
        fleet = replace(fleet, units=settle_repeats(fleet, listed, repeats, unit_table))
    ages = read_other_ages(removal_table, removals, unit_table, fleet.units)
    fleet = replace(
        fleet, other_ages=ages, scenarios=read_scenarios(tables[schema.SCENARIOS], fleet)
    )
    if schema.REMOVALS.name not in chosen and not (issues or any(p.mtbur for p in parts.values())):
        raise _missing(
            [s.name for s in schema.SHEETS if s.core and s.name not in chosen], grids, mapping
        )
    for table in tables.values():
        refuse_if_much_is_dropped(table, repeats if table is unit_table else ())
    refuse_if_export_is_empty(fleet, tables)
    refuse_huge_overrides(fleet, part_table)
    check_across(fleet, tables)
    findings += list(stray_orders(fleet, tables[schema.ORDERS]))
    findings += position_findings(fleet, part_table.grid.name, unit_table.grid.name)
    findings += (finding for table in tables.values() for finding in table.unlisted())
    findings = [located(finding, continuations) for finding in findings]
    findings.sort(key=lambda f: (SEVERITIES.index(f.severity), f.sheet, f.row or 0))
    return replace(fleet, findings=tuple(findings))


def _choose_sheets(
    grids: list[Grid], mapping: NameMap, findings: list[Finding]
) -> dict[str, list[Grid]]:
    chosen = choose_sheets(grids, mapping, findings)
    missing = [s.name for s in schema.SHEETS if s.core and s.name not in chosen]
    enough = [{"Removals", "Airlines"}, {"Consumption"}]
    enough += [{"PN", "Airlines"}] * ("SN list" not in chosen)
    if not any(names <= chosen.keys() for names in enough):
        raise _missing(missing, grids, mapping)
    return chosen


def _missing(sheets: list[str], grids: list[Grid], mapping: NameMap) -> NotRecognised:
    names = " or ".join(f'"{name}"' for name in sheets)
    unused = ", ".join(f'"{grid.name}"' for grid in grids if not mapping.sheet(grid.name))
    return NotRecognised(
        f"The workbook has no sheet {names}. Add what is missing, or rename the sheet that "
        f"holds that data.{f' Its other sheets: {unused}.' if unused else ''}"
    )


def _table(
    sheet: schema.Sheet, chosen: dict[str, Grid], findings: list[Finding], mapping: NameMap
) -> Table:
    none = Grid(sheet.name, [])
    own: list[Finding] = []
    try:
        table = find_table(sheet, grid := chosen.get(sheet.name, none), own, mapping)
    except Unexplained:
        raise
    except NotRecognised as error:
        if not sheet.added or not {"Removals", "SN list", "Airlines"} <= chosen.keys():
            raise
        message = "A sheet has the name of an input sheet but not its columns, so it is not read."
        own = [Finding("warning", grid.name, None, message, detail=str(error), weighty=True)]
        table = find_table(sheet, none, own, mapping)
    findings += own
    table.findings = findings
    return table


def _mapped(mapping: NameMap) -> Iterator[Finding]:
    for key, means in mapping.means.items():
        sheet, _, cell = mapping.cells[key].rpartition("!")
        row, message = (
            int(cell.lstrip(ascii_uppercase)),
            "A name is read as the Mapping sheet says.",
        )
        yield Finding(
            "note", sheet, row, message, cell, detail=f"{key[0]}: {mapping.typed[key]} is {means}"
        )


def _descriptions(tables: list[Table]) -> dict[str, str]:
    """Every part on these sheets, and its commonest description."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for table in tables:
        assert table.part is not None
        pairs = Counter(zip(table.part, table.values["description"], strict=True))
        for (part, text), count in pairs.items():
            text = tidy(text) if isinstance(text, str) else ""
            counts[part][text] += count if text else 0
    return {
        part: min((-count, text) for text, count in texts.items())[1]
        for part, texts in counts.items()
        if part
    }
