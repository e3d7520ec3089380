"""Totals rows known by what they hold, whatever they are called."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from xlsparemodel.fleet.records import Floats
from xlsparemodel.reading.cells import Ambiguous, Unreadable, is_blank, is_number, parse_number

Body = Sequence[Sequence[Any]]


def total_rows(
    body: Body, columns: dict[str, int], suspects: Iterable[int], skipped: Collection[int]
) -> Iterator[int]:
    """Rows that are unlike the others, and whose numbers add up their group or the whole sheet."""
    label = columns.get("part", columns.get("airline"))
    if label is None:
        return
    day = next((columns[key] for key in ("date", "due", "sent") if key in columns), None)
    data = np.ones(len(body), bool)
    data[list(skipped)] = False

    @cache
    def numbers(column: int) -> Floats:
        return np.array([_number(row[column]) for row in body])

    @cache
    def filled(column: int) -> int:
        return sum(not is_blank(row[column]) for row, own in zip(body, data, strict=True) if own)

    @cache
    def mostly_coded() -> bool:
        return sum(_is_code(row[label]) for row in body) >= 0.7 * data.sum()

    start, rows = 0, int(data.sum())
    for i in suspects:
        row = body[i]
        undated = day is not None and is_blank(row[day])
        if not data[i] or not (undated or (day is None and not _is_code(row[label]))):
            start = i + 1 if not data[i] and any(map(is_number, row)) else start
            continue
        sparse = undated or any(
            is_blank(row[c]) and filled(c) == rows - 1 for c in columns.values()
        )
        if not sparse and not mostly_coded():
            continue
        stated = [c for c in columns.values() if c != label and _number(row[c]) > 0]
        at_end = not data[i + 1 :].any() or not data[:i].any()
        data[i] = False
        for group in (slice(start, i), slice(None)) if at_end else (slice(start, i),):
            others = [numbers(c)[group][data[group]] for c in stated]
            terms = [_terms(_number(row[c]), own) for c, own in zip(stated, others, strict=True)]
            sums = sum(count > 1 for count in terms)
            sure = sums > 1 or undated or (at_end and max(terms, default=0) > 2)
            if sums and sure and 2 * sums >= len(stated):
                start = i + 1
                yield i
                break
        else:
            data[i] = True


def _is_code(value: Any) -> bool:
    return bool(re.search(r"\d", str(value)))


def _number(value: Any) -> float:
    if is_number(value):
        return float(value)
    for mark in (None, ".") if isinstance(value, str) else ():
        try:
            return parse_number(value, mark) or 0.0
        except (Ambiguous, Unreadable):
            continue
    return 0.0


def _terms(total: float, others: Floats) -> int:
    """How many numbers add up to this one, or 0 if they do not."""
    others = np.nan_to_num(others)
    return int(np.count_nonzero(others)) * bool(abs(total - others.sum()) < 0.006)
