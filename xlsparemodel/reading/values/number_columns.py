"""Whether 1,234 in a column of text is about one or about a thousand."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from xlsparemodel.reading.cells import CURRENCY, Unreadable, both_ways, decimal_mark, parse_hours
from xlsparemodel.reading.table import Table

NUMERIC = ("hours", "number", "whole")
MOST_HOURS = 500_000  # 57 years in the air: beyond it lie placeholders such as 999999
_OPEN = re.compile(r"(?<![\d.,])([1-9]\d?\d?)([.,])(\d\d\d)(?![\d.,:])")
_OTHER = {",": ".", ".": ","}
# Real decimals show themselves in a tenth of the cells or more, as 5,68 or 1234,567 does.
_FEW, _HARDLY_ANY = 1 / 5, 1 / 50


def column_mark(table: Table, key: str) -> str | None:
    """The decimal mark, if the column or else the sheet's other numbers settle it."""
    own = [text.strip() for text in table.texts(key)]
    for keys in table.alike(key, NUMERIC):
        texts = [(k, text) for k in keys for text in table.texts(k)]
        proofs = [(k, t, mark) for k, t in texts if not t.isdigit() and (mark := decimal_mark(t))]
        if len({mark for *_, mark in proofs}) > 1:
            return None
        if proofs:
            where, text, mark = proofs[0]
            if problem := slip(own, mark, len(proofs)):
                raise table.error(where, table.values[where].index(text), problem)
            return mark
        if group := _group_mark([text.strip() for _, text in texts]):
            return _OTHER[group]
    return _by_meaning(key, own)


def _group_mark(texts: list[str]) -> str | None:
    """Three fixed decimals would show on 950 too, and free ones would not end in 0 as 5,810 does.

    So a column with both groups its thousands.
    """
    groups = {m[1] for text in texts if (m := re.fullmatch(r"\d{1,3}([.,])\d\d0", text))}
    lengths = {len(text) for text in texts if text.isdigit() and text != "0"}
    return groups.pop() if len(groups) == 1 and lengths and max(lengths) <= 3 else None


def slip(texts: list[str], mark: str, proofs: int) -> str | None:
    """What to say of a cell that shows this decimal mark, if too few `proofs` do.

    One mistyped 5,68 must not divide hundreds of cells like 5,686 by a thousand.
    """
    divided = [cell for cell in texts if (m := _OPEN.search(cell)) and m[2] == mark]
    if proofs >= len(divided) * (_FEW if _group_mark(texts) == mark else _HARDLY_ANY):
        return None
    name = "comma" if mark == "," else "point"
    return (
        f'has a decimal {name}, but {len(divided):,} others, such as "{divided[0]}", seem to '
        f"mark thousands with a {name}. Correct this cell, or enter them all as numbers"
    )


def _by_meaning(key: str, own: list[str]) -> str | None:
    """No price has three decimals, and no part lives under 100 hours."""
    found = [(text, m) for text in own if (m := _OPEN.search(text))]
    life = key in ("mtbur", "life_limit")
    marks = {m[2] for _, m in found}
    if len(marks) == 1 and all(CURRENCY.search(t) or (life and int(m[1]) < 100) for t, m in found):
        return _OTHER[marks.pop()]
    return None


def plain_hours(cells: Iterable[Any]) -> list[float]:
    """Those that can be read in one way only."""
    found = []
    for cell in set(cells):
        with suppress(Unreadable):
            found.append(parse_hours(cell))
    return [hours for hours in found if hours]


def mark_by_size(
    cells: list[Any], month: float | None = None, most: float = MOST_HOURS
) -> str | None:
    """The decimal mark under which the cells that could be either are like the column's others.

    With few others, units that fly `month` hours a month are not all under a week old.
    """
    texts = [cell for cell in set(cells) if isinstance(cell, str)]
    ways = {text: both for text in texts if (both := both_ways(text))}
    marks = {m[2] for text in ways if (m := _OPEN.search(text))}
    if len(marks) != 1:
        return None
    mark, (small, large) = marks.pop(), np.array(list(ways.values())).T
    others = np.array(plain_hours(cells))
    if np.median(large) > most:
        return mark
    if len(others) >= 3:
        low, high = np.quantile(others, 0.1) / 10, others.max() * 10
        # Where all that is 1,000 or more has the mark, the others end just below it.
        if len(ways) >= 3 and others.max() < 1000 and (others % 1 == 0).all():
            return _OTHER[mark]
        fits = [bool(low <= np.median(way) <= high) for way in (small, large)]
        if fits[0] != fits[1]:
            return mark if fits[0] else _OTHER[mark]
    return _OTHER[mark] if month and len(ways) >= 5 and np.median(small) < month / 4 else None
