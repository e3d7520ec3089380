"""A ledger's column as meanings or as numbers, and the lines that are left out by design."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from xlsparemodel.common.findings import NotRecognised
from xlsparemodel.fleet.records import Flags, Floats, Texts
from xlsparemodel.reading.cells import is_placeholder, parse_text, without_idle_decimals
from xlsparemodel.reading.ledger_words import FLAG, MEANINGS, SIGN, known_words, word_key
from xlsparemodel.reading.mapping import NOT_USED, NameMap
from xlsparemodel.reading.table import Table
from xlsparemodel.reading.values.columns import parse_column


def word_of(cell: Any, what: str = "") -> str | None:
    """None where the cell says nothing. "Unknown" is an answer, and not a blank."""
    if is_placeholder(cell) and not (what == SIGN and cell.strip() in ("+", "-")):
        return cell.strip() if word_key(cell).startswith(("unk", "tb", "missing")) else None
    text = parse_text(cell)
    return text and without_idle_decimals(text)


def words_in_force(what: str, mapping: NameMap) -> dict[str, str]:
    return known_words(what) | mapping.of(what)


def meaning_of(word: str, words: Mapping[str, str]) -> str | None:
    """By the whole text, or for one such as "261 - GI for order" by its pieces, if they agree."""
    if word_key(word) in words:
        return words[word_key(word)]
    pieces = [word_key(piece) for piece in re.split(r"\s[-/]\s|[(),:;]|(?<=^\d{3})\s", word)]
    if pieces[0].isdigit() and pieces[0] in words:
        return words[pieces[0]]
    found = {words.get(piece) for piece in pieces if piece and not piece.isdigit()}
    return found.pop() if len(found) == 1 else None


def unknown_word(table: Table, key: str, index: int) -> NotRecognised:
    known = ", ".join(MEANINGS[table.field(key).words])
    cure = f'Replace it with one of: {known}. If the column changes nothing, map it to "{NOT_USED}"'
    return NotRecognised(table.error(key, index, f"is not known. {cure}"))


def meanings(table: Table, key: str, what: str = "") -> Texts:
    """What each row's word means, or "" for a blank. Any other word stops the run.

    `what` names a list of words other than the column's own.
    """
    if key not in table.columns:
        return np.full(len(table), "", object)
    what = what or table.field(key).words
    column = parse_column(table, key, lambda cell: word_of(cell, what))
    for i, problem in column.problems.items():
        raise table.error(key, i, problem)
    words = words_in_force(what, table.mapping)
    found = [meaning_of(word, words) if word else "" for word in column.distinct]
    if None in found:
        raise unknown_word(table, key, int(np.argmax(column.codes == found.index(None))))
    return np.array(found, object)[column.codes]


def holds_flags(table: Table, key: str) -> bool:
    """Whether a column that could hold numbers holds yes and no instead."""
    cells = {word_key(str(cell)) for cell in table.values[key] if not is_placeholder(cell or "")}
    return cells <= known_words(FLAG).keys() and not cells <= {"0", "1"}


def numbers(table: Table, key: str) -> Floats:
    """NaN for a blank. A bad cell stops the run, since its row's meaning depends on it."""
    if key not in table.columns:
        return np.full(len(table), np.nan)
    column = parse_column(table, key)
    for i, problem in column.problems.items():
        if not is_placeholder(table.values[key][i]):
            raise table.error(key, i, problem)
    return column.array(np.float64, np.nan)


def release(table: Table, key: str) -> None:
    """For a column whose cells show that it is not what its header suggests."""
    table.report(
        "note", key, range(min(len(table), 1)), "This column is not used.", table.titles[key]
    )
    del table.columns[key]
    table.values[key] = [None] * len(table)


def leave_out(table: Table, key: str, rows: Flags, message: str) -> None:
    if rows.any():
        table.report("note", key, np.flatnonzero(rows), message)
        table.keep(~rows)


def leave_out_deleted(table: Table) -> None:
    deleted = meanings(table, "deleted") == "yes"
    leave_out(table, "deleted", deleted, "This line is marked as deleted, so it does not count.")
