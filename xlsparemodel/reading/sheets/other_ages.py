"""Cycles and installation dates, on Removals and the SN list."""

import numpy as np

from xlsparemodel.common.findings import Finding
from xlsparemodel.fleet.records import Floats, OtherAges, PartRows, Removals, Units
from xlsparemodel.reading.table import Table
from xlsparemodel.reading.values.columns import parse_column
from xlsparemodel.reading.values.number_columns import MOST_HOURS


def read_other_ages(
    removal_table: Table, removals: Removals, unit_table: Table, units: Units
) -> tuple[OtherAges, OtherAges] | None:
    """None if there are none."""
    tables = removal_table, unit_table
    found = _read(removal_table, removals), _read(unit_table, units)
    late = found[0].fitted > removals.date
    message = "The installation date is after the removal, so it is taken as blank. Check both."
    removal_table.report(
        "warning", "fitted", removal_table.row.searchsorted(removals.row[late]), message
    )
    found[0].fitted[late] = np.datetime64("NaT", "D")
    given = [np.isfinite(own.csi) | np.isfinite(own.csn) | ~np.isnat(own.fitted) for own in found]
    for table, own in zip(tables, given, strict=True):
        if len(table) and "tsi" not in table.columns and not own.any():
            message = (
                "A sheet has no column of hours since installation, so parts are forecast from "
                "their counts, and wear-out is missed. If it has one under another name, Check "
                "data offers a Mapping sheet."
            )
            name = table.grid.name
            table.findings.append(
                Finding("warning", name, None, message, detail=name, weighty=True)
            )
    return found if any(own.any() for own in given) else None


def _read(table: Table, rows: PartRows) -> OtherAges:
    csi, csn = _cycles(table, "csi"), _cycles(table, "csn")
    message = "CSI is above CSN, which cannot be. CSI is kept and CSN taken as unknown. Check both."
    table.report("warning", "csn", np.flatnonzero(csi > csn), message)
    csn[csi > csn] = np.nan
    column = parse_column(table, "fitted")
    message = "The installation date cannot be read, and is taken as blank. Enter a date."
    table.report("warning", "fitted", column.problems, message)
    return OtherAges(csi, csn, column.dates()).take(table.row.searchsorted(rows.row))


def _cycles(table: Table, key: str) -> Floats:
    column = parse_column(table, key)
    cycles = column.array(np.float64, np.nan)
    wrong = (cycles < 0) | (cycles > MOST_HOURS)
    message = "The cycles are unreadable or impossible, and are taken as unknown. Correct them."
    table.report("warning", key, [*column.problems, *np.flatnonzero(wrong)], message)
    return np.where(wrong, np.nan, cycles)
