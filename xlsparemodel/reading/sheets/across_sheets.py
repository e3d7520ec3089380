"""What is wrong, or worth saying, only when the sheets are read together."""

import numpy as np

from xlsparemodel.common.findings import Finding
from xlsparemodel.fleet.records import Fleet, Part
from xlsparemodel.reading import schema
from xlsparemodel.reading.table import Table


def check_across(fleet: Fleet, tables: dict[schema.Sheet, Table]) -> None:
    removals, units, parts = (tables[s] for s in (schema.REMOVALS, schema.UNITS, schema.PARTS))
    if not fleet.units and fleet.removals:
        message = (
            "There is no SN list, or it lists no unit, so parts are forecast from their counts "
            "and wear-out is missed. Paste it in, or name it on a Mapping sheet."
        )
        name = units.grid.name
        units.findings.append(Finding("warning", name, None, message, detail=name, weighty=True))
    if fleet.units and not (fleet.removals or fleet.issues):
        message = "The sheet lists no removal, so nothing shows how units fail. Paste them in."
        removals.findings.append(Finding("warning", removals.grid.name, None, message))
    elif fleet.installed and not fleet.removals:
        message = "The sheet lists no removal, so installed units are forecast from MTBUR alone."
        name = removals.grid.name
        removals.findings.append(Finding("warning", name, None, message, detail=name, weighty=True))
    message = (
        "A part is on both Removals and Consumption. It is forecast from Removals alone, so that "
        "nothing counts twice. If its issues are other demands, move them to Removals."
    )
    issues = tables[schema.CONSUMPTION]
    for part in sorted({*fleet.issues.parts} - fleet.expendables):
        row = int(fleet.issues.of(part).row.min())
        issues.findings.append(
            Finding("warning", issues.grid.name, row, message, None, part, part, weighty=True)
        )
    _check_parts(fleet, parts)
    _check_cycles(fleet, tables[schema.AIRLINES])


def _check_parts(fleet: Fleet, table: Table) -> None:
    assert table.part is not None
    rows = [fleet.parts[name] if name else Part(name) for name in table.part]
    used: set[str | None] = {"", *fleet.units.parts, *fleet.removals.parts, *fleet.issues.parts}
    used |= {part.replaced_by for part in rows} | {part.name for part in rows if part.stands_in_for}
    stated = {part for part, _ in fleet.applicability}
    used |= {part.name for part in rows if part.mtbur and (part.qpa or part.name in stated)}
    # A slip in a part number would lose that row's stock and prices in silence.
    message = (
        "This part is on neither Removals nor the SN list, so its row applies to no unit. "
        "Check its spelling. If it is new, give its QPA and MTBUR."
    )
    table.report("warning", "part", (i for i, p in enumerate(rows) if p.name not in used), message)
    message = "Only one of these two parts is forecast from Consumption, so the link is not used."
    for key in ("replaced_by", "stands_in_for"):
        linked = [(i, getattr(part, key), part.name) for i, part in enumerate(rows)]
        apart = (i for i, other, name in linked if other and other not in fleet.families[name])
        table.report("warning", key, apart, message)


def _check_cycles(fleet: Fleet, table: Table) -> None:
    in_cycles = [name for name, part in fleet.parts.items() if part.clock == "cycles"]
    for airline in fleet.airlines.values() if in_cycles and fleet.flies else ():
        flown = any(fleet.applicability.get((part, airline.name)) != 0 for part in in_cycles)
        if flown and airline.hours_per_month and not airline.cycles_per_month:
            problem = f"gives no cycles, but the Clock of part {in_cycles[0]} is cycles. Fill it in"
            raise table.error("cycles_per_month", int(np.argmax(table.row == airline.row)), problem)
