"""The Scenarios sheet. Each value is read as it would be on its own sheet."""

from dataclasses import replace
from typing import Any

from xlsparemodel.fleet.records import Fleet
from xlsparemodel.fleet.supply import BASE, Change
from xlsparemodel.reading import schema
from xlsparemodel.reading.aliases import header_ranks, input_sheet
from xlsparemodel.reading.cells import fold, is_blank
from xlsparemodel.reading.sheets.short_sheets import circle_from, values_of, whole_units
from xlsparemodel.reading.table import Table
from xlsparemodel.reading.values.spellings import match, suggest

SHEETS = {s.name: s for s in (schema.AIRLINES, schema.PARTS, schema.SITES, schema.APPLICABILITY)}
MOST_SCENARIOS = 50  # each is a whole plan
NEEDED = {
    "Airlines": ("aircraft", "hours_per_month"),
    "Sites": ("airline", "transit_days"),
    "PN": ("qpa", "mtbur"),
}


def read_scenarios(table: Table, fleet: Fleet) -> dict[str, tuple[Change, ...]]:
    keys = ("scenario", "sheet", "name", "column")
    lines: dict[str, list[tuple[int, str, str, str]]] = {}
    for i, (name, sheet, row, column) in enumerate(
        zip(*(values_of(table, k) for k in keys), strict=True)
    ):
        if fold(name) == fold(BASE):
            raise table.error("scenario", i, "is the name of the unchanged case. Choose another")
        if (known := input_sheet(sheet)) not in SHEETS:
            raise table.error("sheet", i, f"cannot be changed. Choose one of: {', '.join(SHEETS)}")
        lines.setdefault(match(name, lines) or name, []).append((i, str(known), row, column))
        if len(lines) > MOST_SCENARIOS:
            cure = "Keep the others on another sheet, and run them in turn"
            problem = f"is one scenario more than the limit of {MOST_SCENARIOS}. {cure}"
            raise table.error("scenario", i, problem)
    return {name: _changes(table, fleet, own) for name, own in lines.items()}


def _changes(
    table: Table, fleet: Fleet, lines: list[tuple[int, str, str, str]]
) -> tuple[Change, ...]:
    sites = [site.name for site in fleet.supply.sites]
    listed = {"Airlines": list(fleet.airlines), "PN": list(fleet.parts), "Sites": sites}
    new: dict[tuple[str, str], int] = {}
    starts = values_of(table, "start")

    def every(sheet: str) -> list[str]:
        return listed[sheet] + [name for own, name in new if own == sheet]

    def known(key: str, i: int, name: str, sheet: str) -> str:
        if (found := match(name, every(sheet))) is None:
            raise table.error(
                key, i, f"is not on {sheet}. {suggest(name, every(sheet))} Correct it"
            )
        return found

    for i, sheet, row, _ in lines:
        if sheet in listed and fold(row) != "all" and not match(row, every(sheet)):
            new[sheet, row] = i
    changes, newer = [], {name: part.replaced_by for name, part in fleet.parts.items()}
    for i, sheet, row, column in lines:
        rows_of = sheet if sheet in listed else "PN"
        names = listed[rows_of]
        if fold(row) != "all" or match(row, names):
            names = [known("name", i, row, rows_of)]
        if sheet == "Applicability":
            key, value = known("column", i, column, "Airlines"), _value(table, i, sheet, "qpa")
        else:
            headers = [field.header for field in SHEETS[sheet].fields[1:]]
            key = header_ranks(SHEETS[sheet]).get(fold(column), ("", 0))[0]
            if key not in [field.key for field in SHEETS[sheet].fields[1:]]:
                cure = f"{suggest(column, headers)} Correct it"
                raise table.error("column", i, f"is no column of {sheet} to change. {cure}")
            value = _value(table, i, sheet, key)
            if key in ("airline", "replaced_by", "stands_in_for"):
                value = known("value", i, value, "Airlines" if key == "airline" else "PN")
        if key == "replaced_by":
            newer |= dict.fromkeys(names, value)
            if circle := next(filter(None, (circle_from(name, newer) for name in names)), ""):
                raise table.error("value", i, f"closes a circle: {circle}. Choose another part")
        if starts[i] and sheet != "Airlines":
            raise table.error("start", i, "can date only a change on Airlines. Clear it")
        place = table.place("column", i)
        changes += [Change(sheet, name, key, value, place, starts[i]) for name in names]
    for (sheet, name), i in new.items():
        given = {change.key for change in changes if (change.sheet, change.name) == (sheet, name)}
        if lacking := [f.header for f in SHEETS[sheet].fields if f.key in {*NEEDED[sheet]} - given]:
            add = f"If it is new, add lines for {' and '.join(lacking)}"
            cure = f"{suggest(name, listed[sheet])} {add}"
            raise table.error("name", i, f"is not on {sheet}. {cure}")
    return tuple(changes)


def _value(table: Table, i: int, sheet: str, key: str) -> Any:
    if is_blank(raw := table.values["value"][i]):
        raise table.error("value", i, "is not allowed here. Fill it in, or delete the row")
    values = {field.key: [raw if field.key == key else None] for field in SHEETS[sheet].columns}
    columns, row = {key: table.columns["value"]}, table.row[i : i + 1]
    (value,) = values_of(
        replace(table, sheet=SHEETS[sheet], columns=columns, values=values, row=row), key
    )
    if value is None:
        raise table.error("value", i, "holds no value. Fill it in, or delete the row")
    return whole_units(value) if key == "stock" else value
