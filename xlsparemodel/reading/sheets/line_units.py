"""The unit that a line states for its quantity, price or time, as a factor for each row."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from xlsparemodel.common.findings import NotRecognised
from xlsparemodel.fleet.records import Floats
from xlsparemodel.reading import schema
from xlsparemodel.reading.cells import Unreadable, fold, parse_whole
from xlsparemodel.reading.ledger_words import MEASURES, UNIT
from xlsparemodel.reading.sheets.currencies import without_currency
from xlsparemodel.reading.table import Table
from xlsparemodel.reading.values.columns import parse_column
from xlsparemodel.reading.values.header_units import DAYS_IN, stated_days
from xlsparemodel.reading.values.ledger_columns import (
    meanings,
    numbers,
    unknown_word,
    word_of,
    words_in_force,
)
from xlsparemodel.reading.values.spellings import loose

# The sheets in the order in which they say what a part is counted in, and their quantities.
_COUNTED = {
    schema.PARTS: (),
    schema.CONSUMPTION: ("quantity",),
    schema.SITE_STOCK: ("stock",),
    schema.ORDERS: ("quantity", "received"),
}
_SIZED = re.compile(r"(\D*?)(\d[\d,. ']*\d|\d)(\D*)")
_FILLERS = re.compile(r"\b(?:of|per|pro|par|por|de|zu|mit|je|x|[aà])\b", re.I)


class Unit(NamedTuple):
    measure: str  # each, volume and so on; pack if its size is not stated
    size: float


EACH, PACK = Unit("each", 1), Unit("pack", 1)


@cache
def _measures() -> dict[str, Unit]:
    return {fold(w): Unit(*unit) for unit, words in MEASURES.items() for w in words.split(",")}


def unit_of(text: str, words: Mapping[str, str]) -> Unit | None:
    """Such as EA, kg, dozen, Box of 100, BX100 or per 1,000. None if it is not known."""

    def plain(word: str) -> Unit | None:
        return {"each": EACH, "pack": PACK}.get(words.get(word, "")) or _measures().get(word)

    if known := plain(fold(text)) or plain(fold(_FILLERS.sub("", text))):
        return known
    if not (match := _SIZED.fullmatch(text)):
        return None
    try:
        size = parse_whole(match[2], "," if re.search(r"\.\d{3}$", match[2]) else None)
    except Unreadable:
        return None
    around = re.findall(r"[^\W\d_]+", _FILLERS.sub("", f"{match[1]} {match[3]}"))
    units = [plain(fold(word)) for word in around]
    if not size or None in units:
        return None
    inner = next((unit for unit in reversed(units) if unit and unit != PACK), EACH)
    return Unit(inner.measure, inner.size * size)


def set_scales(tables: Mapping[schema.Sheet, Table]) -> None:
    """Quantities and prices come to be in the unit that their part is counted in."""
    parts = tables[schema.PARTS]
    _scale_times(parts)
    stating = [tables[s] for s in _COUNTED if {"unit", "price_unit"} & tables[s].columns.keys()]
    if not stating:
        return
    words = words_in_force(UNIT, parts.mapping)
    sizes = parse_column(parts, "pack_size").array(np.float64, np.nan)
    packs = {part: size for part, size in zip(_parts(parts), sizes, strict=True) if size > 1}
    bases: dict[str, Unit] = {}
    for table in stating:
        units = _units(table, "unit", words, packs)
        counts: dict[str, Counter[Unit]] = defaultdict(Counter)
        for (part, unit), count in Counter(zip(_parts(table), units, strict=True)).items():
            if unit:
                counts[part][unit] = count
        for part, own in counts.items():
            usual = max(sorted(own), key=own.__getitem__)
            # Only PN can say that a part is counted in boxes of 100. An order's box says nothing.
            bought = table.sheet is schema.ORDERS and usual == PACK
            single = (usual.measure == "each" and table is not parts) or bought
            bases.setdefault(part, EACH if single else usual)
        if table is parts and "unit" not in tables[schema.CONSUMPTION].columns:
            message = (
                "This part's stock, issues, orders and price are all taken to be in this unit, "
                "unless a line states another. If they are not, give the other sheets a Unit."
            )
            packed = (i for i, u in enumerate(units) if u and u.measure == "each" and u.size > 2)
            table.report("warning", "unit", packed, message)
        for key in _COUNTED[table.sheet]:
            table.scales[key] = _factors(table, "unit", units, bases)
    if "price_unit" in parts.columns:
        units = _units(parts, "price_unit", words, packs)
        parts.scale("unit_price", 1 / _factors(parts, "price_unit", units, bases))


def _parts(table: Table) -> list[str]:
    column = parse_column(table, "part")
    names = [loose(name or "") for name in column.distinct]
    return [names[code] for code in column.codes]


def _units(
    table: Table, key: str, words: Mapping[str, str], packs: Mapping[str, float]
) -> list[Unit | None]:
    """A word that is not known is a measure of its own, which converts into no other."""
    column = parse_column(table, key, word_of)
    for i, problem in column.problems.items():
        raise table.error(key, i, problem)
    found: list[Unit | None] = []
    for code, typed in enumerate(column.distinct):
        text = without_currency(typed or "").strip(" /")
        unit = unit_of(text, words) if text.strip("0") else None
        if unit and not re.search(r"[^\W\d]", _FILLERS.sub("", text)):
            unit = Unit("", unit.size)  # so many of whatever the part is counted in
        elif not unit and text.strip("0"):
            if key == "price_unit" or table.sheet is schema.ORDERS:
                raise unknown_word(table, key, int(np.argmax(column.codes == code)))
            unit = Unit(fold(text), 1)
        found.append(unit)
    units = [found[code] for code in column.codes]
    if PACK in found:
        for i, (part, size) in enumerate(
            zip(_parts(table), numbers(table, "per_pack"), strict=True)
        ):
            if units[i] == PACK and (size := size if size > 0 else packs.get(part, 0)):
                counted_so = table.sheet is schema.PARTS and key == "unit"
                units[i] = PACK if counted_so else Unit("packed", size)
    return units


def _factors(table: Table, key: str, units: list[Unit | None], bases: dict[str, Unit]) -> Floats:
    factors = np.ones(len(table))
    for i, (part, unit) in enumerate(zip(_parts(table), units, strict=True)):
        base = bases.get(part, EACH)
        base = EACH if base.measure in ("packed", "") else base
        if unit is None or (base == PACK and unit.measure == "packed"):
            continue
        if unit.measure not in ("", "packed", base.measure):
            cure = "State its size, as in Box of 100, or give the part a Pack size or Unit on PN"
            problem = f"cannot be converted into what this part is counted in ({base.measure})"
            raise NotRecognised(table.error(key, i, f"{problem}. {cure}"))
        factors[i] = unit.size / (base.size if unit.measure else 1)
    message = "This line is converted from the unit that it states."
    table.report("note", key, np.flatnonzero(factors != 1), message)
    return factors


def _scale_times(table: Table) -> None:
    for key, own in (("lead_time_days", "lead_time_unit"), ("tat_days", "tat_unit")):
        source = own if own in table.columns else "time_unit"
        if source not in table.columns or key not in table.columns:
            continue
        # A header that says days keeps them, whatever unit the sheet's other times are in.
        if source != own and key == "tat_days" and "lead_time_days" in table.columns:
            in_days = [k for k in (key, "lead_time_days") if "day" in fold(table.titles[k])]
            if in_days == [key]:
                continue
        stated = table.factors.get(key, 1)
        factors = [
            DAYS_IN[unit] / stated if unit and stated_days(cell) is None else 1
            for unit, cell in zip(meanings(table, source), table.values[key], strict=True)
        ]
        table.scale(key, np.array(factors, np.float64))
        message = "This time is converted into days from the unit that its line states."
        table.report("note", source, np.flatnonzero(table.scales[key] != 1), message)
