"""One spelling for each airline, part and serial number across the sheets."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from difflib import get_close_matches
from itertools import accumulate
from typing import Any

import numpy as np

from xlsparemodel.common.findings import InputError
from xlsparemodel.fleet.records import Flags, Texts
from xlsparemodel.reading.cells import fold, is_placeholder, parse_name
from xlsparemodel.reading.mapping import AIRLINE
from xlsparemodel.reading.table import Table
from xlsparemodel.reading.values.columns import Column, parse_column, refuse_if_mostly_unreadable


def loose(name: str) -> str:
    """A name without case, accents, spaces, punctuation or leading zeros."""
    key = fold(name) or name
    return key.lstrip("0") or "0" if name.isdigit() else key


def match(name: str, known: Iterable[str]) -> str | None:
    """The known name that is this one, or the only one that is merely spelt otherwise."""
    known = list(known)
    return name if name in known else matcher(known)(name)


def matcher(known: Iterable[str]) -> Callable[[str], str | None]:
    """`match` for many names."""
    known = list(known)
    indexes: list[tuple[Callable[[str], str], dict[str, list[str]]]] = []
    for key in (str, str.casefold, loose):
        indexes.append((key, defaultdict(list)))
        for name in known:
            indexes[-1][1][key(name)].append(name)

    def find(name: str) -> str | None:
        found = (index.get(key(name), []) for key, index in indexes)
        return next((same[0] for same in found if len(same) == 1), None)

    return find


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence naming near matches, or else the first few known names."""
    known = list(known)
    by_case = {other.casefold(): other for other in known}
    if near := get_close_matches(name.casefold(), by_case, 5, 0.6):
        return f"Did you mean {' or '.join(by_case[other] for other in near)}?"
    more = f" and {len(known) - 10:,} more" if len(known) > 10 else ""
    return f"Choose from: {', '.join(known[:10])}{more}." if known else "The workbook has none."


def airline_matcher(table: Table, listed: Iterable[str]) -> Callable[[str], str | None]:
    """`matcher`, after the Mapping sheet."""
    listed = list(listed)
    find, mapped = matcher(listed), table.mapping.of(AIRLINE)
    for name, means in mapped.items():
        if find(means) is None:
            place = table.mapping.cells[AIRLINE, name]
            raise InputError(
                f'{place}: "{means}" is not on the Airlines sheet. {suggest(means, listed)}'
            )
    return lambda name: find(mapped.get(fold(name), name))


def likely_airlines(
    strays: Collection[str], unused: Collection[str], flying: Collection[str]
) -> dict[str, str]:
    """For names that are not listed, the listed airline without rows that each may stand for.

    `flying` have installed units. A former customer and a future one both have none.
    """

    def abbreviates(one: str, other: str) -> bool:
        short, long = sorted((fold(one), fold(other)), key=len)
        letters = iter(long)
        return short[:1] == long[:1] and all(letter in letters for letter in short)

    found = {}
    for stray in strays:
        fitting = [name for name in unused if abbreviates(stray, name)]
        fitting = fitting or get_close_matches(stray, list(unused), 2, 0.7)
        if len(fitting) == 1:
            found[stray] = fitting[0]
    left = [*(name for name in strays if name not in found)], [*{*unused} - {*found.values()}]
    if len(left[0]) == len(left[1]) == 1 and (left[0][0] in flying or left[1][0] in flying):
        found[left[0][0]] = left[1][0]
    return found


def airline_column(table: Table, listed: Iterable[str], needed: Flags) -> Texts:
    """Companies as the Airlines sheet spells them; others as they stand."""
    column, find = parse_column(table, "airline"), airline_matcher(table, listed)
    problems = {i: problem for i, problem in column.problems.items() if needed[i]}
    refuse_if_mostly_unreadable(table, "airline", problems)
    spelling = {name: find(name) or name for name in column.distinct if name}
    return _respell(table, "airline", column, spelling)


def part_columns(tables: list[Table]) -> None:
    """Set each table's `part`. They are PN, whose spelling wins, SN list, Removals and others.

    Parts are one if they differ in case only, or if a number stands where elsewhere text has the
    same digits after zeros. Punctuation counts: 123-45 and 1234-5 are two parts.
    """
    columns = [parse_column(table, "part", _part_number) for table in tables]
    listed = set(columns[0].distinct)
    counts: Counter[str] = Counter()
    typed: set[str | None] = set()
    for table, column in zip(tables, columns, strict=True):
        _, firsts, sizes = np.unique(column.codes, return_index=True, return_counts=True)
        for name, first, size in zip(column.distinct, firsts, sizes, strict=True):
            if name:
                counts[name] += int(size)
                if isinstance(table.values["part"][first], str) and not table.grid.all_text:
                    typed.add(name)

    by_case, padded = defaultdict(list), defaultdict(list)
    for name in sorted(counts, key=lambda name: (name not in listed, -counts[name], name)):
        by_case[name.casefold()].append(name)
        if name.isdigit() and name != loose(name):
            padded[loose(name)].append(name)
    spelling = {n: n if n in listed else same[0] for same in by_case.values() for n in same}
    for bare, same in padded.items():
        if bare not in counts or bare in typed or listed >= {bare, *same}:
            continue
        if len(same) > 1:
            table, column = next(
                pair for pair in zip(tables, columns, strict=True) if bare in pair[1].distinct
            )
            first = int(np.argmax(column.texts() == bare))
            cure = "Format the cell as Text and type the part number in full"
            raise table.error("part", first, f"could be {' or '.join(sorted(same))}. {cure}")
        spelling[bare] = same[0]
    on_units, removed = ({spelling[n] for n in column.distinct if n} for column in columns[1:3])
    joined = _across_exports(removed - on_units, on_units, listed)
    spelling = {name: joined.get(same, same) for name, same in spelling.items()}

    for table, column in zip(tables, columns, strict=True):
        table.part = np.array([spelling.get(n, "") for n in column.distinct], object)[column.codes]
        _respell(table, "part", column, spelling)
        if column.problems and (
            table is tables[0] or len(column.problems) > max(2, len(table) / 2)
        ):
            first = min(column.problems)
            raise table.error("part", first, column.problems[first])


def _part_number(value: Any) -> str | None:
    return None if is_placeholder(value) else parse_name(value)


def _across_exports(strays: set[str], units: set[str], listed: set[Any]) -> dict[str, str]:
    """Removals of a part with no unit belong to the one that differs only as exports do.

    That is by leading zeros, a last .0, or punctuation left out. Two rows on PN keep them apart.
    """

    def bare(name: str) -> str:
        return re.sub(r"^(\d+)\.0$", r"\1", name)

    def breaks(name: str) -> set[int]:
        return set(accumulate(map(len, re.findall(r"[^\W_]+", bare(name))[:-1])))

    alike = defaultdict(list)
    for name in units:
        alike[loose(bare(name))].append(name)
    joined: dict[str, str] = {}
    for stray in sorted(strays):
        own = breaks(stray)
        same = [n for n in alike[loose(bare(stray))] if own <= breaks(n) or own >= breaks(n)]
        if len(same) == 1 and not listed >= {stray, same[0]}:
            joined |= {same[0]: stray} if stray in listed else {stray: same[0]}
    return {name: joined.get(same, same) for name, same in joined.items()}


def align_serials(parts: Texts, serials: Texts, unit_parts: Texts, unit_serials: Texts) -> Texts:
    """Removals' serial numbers as the SN list spells them, where only case or zeros differ."""

    def key(serial: str) -> str:
        return serial.lstrip("0") if serial.isdigit() else serial.casefold()

    spellings = {*serials, *unit_serials} - {""}
    counts = Counter(map(key, spellings))
    if len(counts) == len(spellings):
        return serials
    known: dict[tuple[str, str], set[str]] = defaultdict(set)
    for part, serial in zip(unit_parts, unit_serials, strict=True):
        if serial and counts[key(serial)] > 1:
            known[part, key(serial)].add(serial)
    aligned = serials.copy()
    for i, (part, serial) in enumerate(zip(parts, serials, strict=True)):
        if serial and len(same := known[part, key(serial)]) == 1:
            (aligned[i],) = same
    return aligned


def report_respelt(table: Table, key: str, indices: Iterable[Any], old: str, new: str) -> None:
    if old != new:
        what = {"replaced_by": "part", "stands_in_for": "part", "serial": "serial number"}.get(
            key, key
        )
        message = (
            f"The {what} is spelt otherwise elsewhere in the workbook, and is taken to be the "
            "same. If it is not, give it a name that differs more."
        )
        table.report("warning", key, indices, message, f'"{old}" is read as "{new}"')


def _respell(table: Table, key: str, column: Column, spelling: dict[str, str]) -> Texts:
    names = [spelling[name] if name else "" for name in column.distinct]
    mapped = table.mapping.of(AIRLINE) if key == "airline" else {}
    changed = [
        code
        for code, old in enumerate(column.distinct)
        if old and old != names[code] and fold(old) not in mapped
    ]
    for i in column.rows_of(changed).tolist():
        code = column.codes[i]
        report_respelt(table, key, [i], column.distinct[code], names[code])
    return np.array(names, object)[column.codes]
