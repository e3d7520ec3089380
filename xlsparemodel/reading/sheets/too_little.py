"""The stops for a workbook of which too little is left to plan on. A warning would be no cure."""

from collections import Counter
from collections.abc import Collection

from xlsparemodel.common.findings import InputError, NotRecognised
from xlsparemodel.fleet.records import Fleet
from xlsparemodel.reading import schema
from xlsparemodel.reading.table import Table

MATERIAL, FEW = 0.1, 2  # the share of a sheet that may be left out, or so many rows
MANY_REPAIRED = 10  # units


def refuse_if_much_is_dropped(table: Table, repeats: Collection[int] = ()) -> None:
    """Only errors count: a cancelled line is left out by design. So are `repeats`, by row."""
    if table.sheet is schema.COMPLAINTS or not len(table):  # no money rests on complaints
        return
    errors = {
        finding.row: finding
        for finding in reversed(table.findings)
        if finding.severity == "error" and finding.sheet == table.grid.name
        if finding.row and finding.row not in repeats
    }
    dropped = len(errors) + sum(f.count for f in table.unlisted() if f.severity == "error")
    every = dropped >= len(table) and table.sheet is not schema.PARTS
    if dropped <= max(FEW, MATERIAL * len(table)) and not every:
        return
    message = Counter(finding.message for finding in errors.values()).most_common(1)
    if not message or (repeats and len(errors) <= FEW):
        return
    row = min(row for row, finding in errors.items() if finding.message == message[0][0])
    first, name = errors[row], table.grid.name
    place = f"{name}!{first.cell}" if first.cell else f"{name}, row {row}"
    of_airline = "airline" in table.columns and first.cell == f"{table.letters('airline')}{row}"
    guesses = [f.detail for f in table.findings if f" on {name} may be " in (f.detail or "")]
    raise (NotRecognised if of_airline else InputError)(
        f"{name} would lose {min(dropped, len(table)):,} of its {len(table):,} rows, too many to "
        f"plan without. {place}{f' ({first.detail})' * bool(first.detail)}: {first.message} "
        "Delete any rows that do not belong." + "".join(f" {guess}." for guess in guesses[:3])
    )


def refuse_if_export_is_empty(fleet: Fleet, tables: dict[schema.Sheet, Table]) -> None:
    """A blank sheet of the template is no export, but a file of headers alone is one."""
    for sheet in (schema.REMOVALS, schema.UNITS, schema.CONSUMPTION):
        if (table := tables[sheet]).grid.all_text and not len(table):
            raise InputError(
                f"The file {table.grid.name} has no rows, so the export has failed. Export it "
                "again. If there is nothing to list, take the file out of the folder."
            )
    if fleet.removals:
        return
    units = fleet.installed
    lacking = [p for p in units.parts if not fleet.parts[p].mtbur and p not in fleet.expendables]
    if lacking and (repaired := int((units.tsi < units.tsn).sum())) >= MANY_REPAIRED:
        raise InputError(
            f"The sheet {tables[schema.REMOVALS].grid.name} is empty, though {repaired:,} units on "
            "the SN list have been off before. Paste the removals in. If there is no record of "
            f"them, give every installed part an MTBUR on PN: {lacking[0]} has none."
        )
