"""The short sheets, such as Airlines and PN. One value here moves many results, so a bad one
stops the run."""

import math
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np

from xlsparemodel.common.findings import NotRecognised
from xlsparemodel.fleet.records import Airline, Part, Period
from xlsparemodel.reading.cells import (
    fold,
    is_blank,
    is_placeholder,
    parse_number,
    without_idle_decimals,
)
from xlsparemodel.reading.mapping import AIRLINE
from xlsparemodel.reading.table import Table
from xlsparemodel.reading.values.columns import parse_column
from xlsparemodel.reading.values.dates import stands_for_no_date
from xlsparemodel.reading.values.ledger_columns import meanings
from xlsparemodel.reading.values.spellings import airline_matcher, matcher, report_respelt, suggest

_MOST = {
    "hours_per_month": (744, "is more than a month has. Enter the hours of one aircraft"),
    "cycles_per_month": (1000, "is too many. Enter the cycles of one aircraft"),
    "aircraft": (100_000, "is too many. Enter the aircraft under contract"),
    "qpa": (100_000, "is too many. Enter the quantity on one aircraft"),
    "quantity": (10_000_000, "is too many. Enter the units"),
    "received": (10_000_000, "is too many. Enter the units"),
    "backorders": (10_000_000, "is too many. Enter the units"),
    "transit_days": (365, "is over a year. Enter days"),
    "stock": (10_000_000, "is too many. Enter the spares on the shelf"),
    "tat_days": (3650, "is over ten years. Enter days"),
    "lead_time_days": (3650, "is over ten years. Enter days"),
}
_ABOVE_ZERO = ("mtbur", "life_limit", "service_level")
_WORDS: dict[str, dict[Any, str]] = {
    "clock": {
        "hours": "hours hour h hrs fh flighthours",
        "cycles": "cycles cycle fc cy cyc flightcycles landings",
        "days": "days day d calendar calendardays",
    },
    "essentiality": {1: "1 nogo 1nogo", 2: "2 goif 2goif", 3: "3 go 3go"},
}


def read_airlines(table: Table) -> dict[str, Airline]:
    airlines: dict[str, Airline] = {}
    seen: dict[str, int] = {}
    rows = records(table)
    for i, row in enumerate(rows):
        name = row["airline"]
        if row["contract_end"] is None:
            row["contract_end"] = date.max
            message = (
                "This contract has no end, or a date that stands for never or for none, so it is "
                "taken to run on. If it ends, enter the day."
            )
            table.report("warning", "contract_end", [i], message)
        start = row["contract_start"]
        if start is not None and start > row["contract_end"]:
            raise table.error("contract_start", i, "is after the end of the contract. Correct one")
        if (first := seen.setdefault(name.casefold(), i)) != i:
            _merge_repeat(table, "airline", rows, i, first)
            continue
        terms = {key: value for key, value in row.items() if key != "airline"}
        airlines[name] = Airline(name, **terms, row=int(table.row[i]))
    return dict(sorted(airlines.items()))


def read_parts(table: Table, descriptions: dict[str, str]) -> dict[str, Part]:
    """`descriptions` holds every part on the long sheets."""
    assert table.part is not None
    parts = {name: Part(name, text) for name, text in descriptions.items()}
    known = {*parts, *table.part}
    find = matcher(known)
    seen: dict[str, int] = {}
    rows = records(table)
    for i, (name, row) in enumerate(zip(table.part, rows, strict=True)):
        if not name:
            message = "This is no part number, so the row is left out. Fill it in."
            table.report("error", "part", [i], message)
            continue
        for key in ("replaced_by", "stands_in_for"):
            if (other := row[key]) is not None:
                row[key] = find(other)
                if row[key] is None:
                    cure = f"{suggest(other, sorted(known))} Correct it, or give it a row here"
                    raise table.error(key, i, f"is not a part in this workbook. {cure}")
                report_respelt(table, key, [i], other, row[key])
        row["stock"] = None if row["stock"] is None else whole_units(row["stock"])
        row["description"] = descriptions.get(name) or row["description"] or ""
        if (first := seen.setdefault(name, i)) != i:
            _merge_repeat(table, "part", rows, i, first)
            continue
        terms = {key: value for key, value in row.items() if key != "part"}
        parts[name] = replace(parts.get(name, Part(name)), **terms, row=int(table.row[i]))
    newer = {name: part.replaced_by for name, part in parts.items()}
    for name, i in seen.items():
        if circle := circle_from(name, newer):
            raise table.error("replaced_by", i, f"closes a circle: {circle}. Clear one link")
    return dict(sorted(parts.items()))


def circle_from(name: str, newer: dict[str, str | None]) -> str:
    """In words, if following Replaced by leads back to this part."""
    chain = [name]
    while (following := newer.get(chain[-1])) is not None and following not in chain:
        chain.append(following)
    return " > ".join([*chain, name]) if following == name else ""


def read_utilisation(table: Table, airlines: Collection[str]) -> tuple[Period, ...]:
    periods: dict[Period, int] = {}
    rows = records(table)
    for i, (row, name) in enumerate(zip(rows, airlines_of(table, rows, airlines), strict=True)):
        period = Period(**{**row, "airline": name})
        if (period.start or date.min) > (period.end or date.max):
            raise table.error("end", i, "is before the first day. Correct From or To")
        if period.hours_per_month is None and period.aircraft is None:
            message = "This row gives neither hours nor aircraft, so it changes nothing."
            table.report("note", "airline", [i], message)
        elif (first := periods.setdefault(period, i)) != i:
            _merge_repeat(table, "airline", rows, i, first)
    ordered = sorted(periods, key=lambda p: (p.airline, p.start or date.min, p.end or date.max))
    for early, late in pairwise(ordered):
        if early.airline == late.airline and (late.start or date.min) <= (early.end or date.max):
            raise table.error(
                "start",
                periods[late],
                f"overlaps the period of {early.airline} in row {table.row[periods[early]]}. "
                "From and To are both included: end one period the day before the next begins",
            )
    return tuple(replace(period, row=int(table.row[periods[period]])) for period in ordered)


def read_applicability(
    table: Table, parts: Collection[str], airlines: Collection[str]
) -> dict[tuple[str, str], float]:
    rows = records(table)
    keys = list(zip(parts_of(table, parts), airlines_of(table, rows, airlines), strict=True))
    return {keys[i]: rows[i]["qpa"] for i in distinct(table, rows, keys) if keys[i][0]}


def airlines_of(table: Table, rows: list[dict[str, Any]], airlines: Collection[str]) -> list[str]:
    """Each row's, as the Airlines sheet spells it."""
    names, find = [], airline_matcher(table, airlines)
    for i, row in enumerate(rows):
        if (name := find(row["airline"])) is None:
            cure = f"{suggest(row['airline'], airlines)} Correct it, or add it there"
            raise NotRecognised(table.error("airline", i, f"is not on the Airlines sheet. {cure}"))
        if fold(row["airline"]) not in table.mapping.of(AIRLINE):
            report_respelt(table, "airline", [i], row["airline"], name)
        names.append(name)
    return names


def parts_of(table: Table, parts: Collection[str]) -> list[str]:
    """Each row's part, or "" and a finding if no other sheet has it."""
    column, find = parse_column(table, "part"), matcher(parts)
    typed, known = column.texts(), {name: find(name) or "" for name in column.distinct if name}
    names = [known.get(name, "") for name in typed]
    message = (
        "This part is not on Removals, the SN list, Consumption or PN, so the row is left out. "
        "Correct it, or give the part a row on PN."
    )
    table.report("error", "part", (i for i, name in enumerate(names) if not name), message)
    table.part = np.array(names, object)
    for i, (old, new) in enumerate(zip(typed, names, strict=True)):
        report_respelt(table, "part", [i], old, new or old)
    return names


def distinct(table: Table, rows: list[dict[str, Any]], keys: Sequence[Hashable]) -> list[int]:
    """The first row with each key. A later one must say the same."""
    seen: dict[Hashable, int] = {}
    for i, key in enumerate(keys):
        unknown = table.part is not None and not table.part[i]
        if not unknown and (first := seen.setdefault(key, i)) != i:
            _merge_repeat(table, table.sheet.fields[0].key, rows, i, first)
    return list(seen.values())


def records(table: Table, left_out: set[int] | None = None) -> list[dict[str, Any]]:
    """A bad cell stops the run, unless its row can be `left_out`. It is then a finding."""
    columns = {field.key: values_of(table, field.key, left_out) for field in table.sheet.fields}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def values_of(table: Table, key: str, left_out: set[int] | None = None) -> list[Any]:
    field = table.field(key)
    if key not in table.columns and not field.required:
        return [None] * len(table)
    if field.words:
        return [meaning or None for meaning in meanings(table, key)]
    column = parse_column(table, key)
    values = [column.distinct[code] for code in column.codes]
    for i, factor in enumerate(table.scales[key].tolist() if key in table.scales else ()):
        if values[i] and factor != 1:
            values[i] = float(f"{values[i] * factor:.12g}")
    for i, (raw, value) in enumerate(zip(table.values[key], values, strict=True)):
        problem = None
        if field.kind == "date" and stands_for_no_date(raw, table.grid.date1904):
            values[i] = None
            if field.required and key != "contract_end":
                problem = "is no date. Fill it in, or delete the row"
            elif key not in ("contract_end", "expiry") and not is_blank(raw):
                table.report("warning", key, [i], "This cell holds no date and is taken as blank.")
        elif not field.required and is_placeholder(raw) and not is_blank(raw):
            values[i] = None
            table.report("warning", key, [i], "This cell holds no value and is taken as blank.")
        elif i in column.problems:
            problem = column.problems[i]
        elif value is None:
            problem = "is not allowed here. Fill it in, or delete the row" * field.required
        elif field.choices:
            word = fold(without_idle_decimals(value))
            means = [own for own, words in _WORDS[key].items() if word in words.split()]
            values[i] = means[0] if means else None
            problem = f"is not known. Choose one of: {', '.join(field.choices)}" * (not means)
        elif isinstance(value, int | float):
            waiting = key == "stock" and table.sheet.name == "PN"  # below 0, demands are waiting
            problem = _out_of_range(key, field.kind, abs(value) if waiting else value)
            if field.kind == "whole" and value % 1 and not problem:
                table.report("note", key, [i], "Only whole units count, once all are added up.")
        if problem and left_out is None:
            raise table.error(key, i, problem)
        if problem and left_out is not None:
            left_out.add(i)
            table.report("error", key, [i], f"The row is left out: its {field.header} {problem}.")
    if field.kind == "share" and key not in table.factors:
        _check_share_scale(table, key, (i for i, value in enumerate(values) if value))
    return values


def whole_units(units: float) -> int:
    """What is left of an opened unit does not count."""
    return math.floor(units + 1e-9)


def _out_of_range(key: str, kind: str, value: float) -> str | None:
    if value < 0:
        return "is negative. Enter 0 or more"
    if value == 0 and key in _ABOVE_ZERO:
        return "is not possible. Enter more than 0, or leave the cell blank"
    if kind == "share" and value > 1:
        return "is above 100%. Enter a share, such as 90%"
    return _MOST[key][1] if key in _MOST and value > _MOST[key][0] else None


def _check_share_scale(table: Table, key: str, filled: Iterable[int]) -> None:
    """Among 2, 5 and 10, a 1 or a 0.5 may well be meant as per cent too."""
    raw = table.values[key]
    bare = {i: parse_number(raw[i], ".") or 0 for i in filled if "%" not in str(raw[i])}
    if max(bare.values(), default=0) <= 1:
        return
    for i, number in bare.items():
        if number > 1:
            message = "A share above 1 is taken as a percentage. Write it with its % sign."
            table.report("warning", key, [i], message, f"{number:g} is read as {number:g}%")
        elif key == "service_level":  # a level of 0.9% is meant by nobody
            continue
        elif number == 1:
            raise table.error(key, i, "could be 1% or 100%. Write the whole column with % signs")
        else:
            message = "This column mixes percentages and fractions. Write it all with % signs."
            table.report("warning", key, [i], message, f"{number:g} is read as {number * 100:g}%")


def _merge_repeat(table: Table, key: str, rows: list[dict[str, Any]], i: int, first: int) -> None:
    if {**rows[i], key: None} != {**rows[first], key: None}:
        problem = f"is also in row {table.row[first]}, with other values. Keep one row"
        raise table.error(key, i, problem)
    message = "This row repeats another and counts once. Delete it."
    table.report("warning", key, [i], message, f"Also in row {table.row[first]}")
