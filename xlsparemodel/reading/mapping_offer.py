"""Our best guesses for a Mapping sheet, from the names and contents that were not recognised."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from difflib import SequenceMatcher, get_close_matches
from typing import Any, NamedTuple

from xlsparemodel.files.grid import Grid
from xlsparemodel.fleet.records import Status
from xlsparemodel.reading.aliases import STATUSES, TYPES, choice_of, header_ranks
from xlsparemodel.reading.cells import (
    Unreadable,
    fold,
    is_blank,
    is_number,
    is_placeholder,
    parse_name,
)
from xlsparemodel.reading.layout.header_rows import find_header
from xlsparemodel.reading.layout.sheet_choice import sheet_by_headers
from xlsparemodel.reading.layout.unused_columns import qualifies
from xlsparemodel.reading.ledger_words import UNIT, known_words
from xlsparemodel.reading.mapping import (
    AIRLINE,
    CHOICES,
    COLUMN,
    SHEET,
    STATUS,
    TYPE,
    NameMap,
    read_mapping,
)
from xlsparemodel.reading.schema import AIRLINES, REMOVALS, SHEETS, UNITS, UTILISATION, Field, Sheet
from xlsparemodel.reading.sheets.line_units import unit_of
from xlsparemodel.reading.values.header_units import CYCLES
from xlsparemodel.reading.values.ledger_columns import meaning_of, word_of
from xlsparemodel.reading.values.spellings import likely_airlines, matcher

SAMPLE = 200  # rows looked at to tell what a column holds
MOST_WORDS = 50  # of one kind: more are no list of statuses or airlines


class Line(NamedTuple):
    what: str
    name: str
    means: str | None
    choices: tuple[str, ...]


def offer(grids: list[Grid], needed: bool) -> tuple[list[Line], list[Line]]:
    """The rows that a Mapping sheet has, and those to add. `grids` are all the sheets.

    Unless one is `needed` to go on, only a name with a guess is worth a row.
    """
    mapping = read_mapping(grids)
    lines: list[Line] = []
    chosen = {sheet_by_headers(g, mapping): g for g in grids if not mapping.sheet(g.name)}
    chosen |= {mapping.sheet(grid.name): grid for grid in reversed(grids)}
    spare = [grid for grid in grids if grid.rows and not mapping.sheet(grid.name)]
    lacking = [sheet for sheet in SHEETS if sheet.core and sheet.name not in chosen]
    fits = {(g.name, s.name): _sheet_fit(s, g) for g in spare for s in lacking}
    guessed = _pairs(fits, 0.5)
    for grid in spare if lacking else ():
        lines.append(Line(SHEET, grid.name, guessed.get(grid.name), CHOICES[SHEET]))
        chosen[guessed.get(grid.name)] = grid
    words: dict[tuple[str, str], list[Any]] = {}
    for sheet in SHEETS:
        if sheet.name in chosen and (found := _columns(sheet, chosen[sheet.name], mapping)):
            lines += found[0]
            words |= {(sheet.name, key): cells for key, cells in found[1].items()}
    lines += _words(STATUS, words.get((UNITS.name, "status"), []), STATUSES)
    lines += _words(TYPE, words.get((REMOVALS.name, "type"), []), TYPES)
    for sheet in SHEETS:
        for field in (field for field in sheet.columns if field.words):
            unknown = _ledger_words(field.words, words.get((sheet.name, field.key), []))
            lines += [line for line in unknown if line not in lines]
    airlines = tuple(_distinct(words.get((AIRLINES.name, "airline"), [])))
    lines += _airlines(words, airlines, mapping)
    new = [line for line in lines if (line.what, fold(line.name)) not in mapping.cells]
    old = [
        Line(key[0], name, mapping.means.get(key), CHOICES[key[0]] or airlines)
        for key, name in mapping.typed.items()
    ]
    return old, [line for line in new if needed or line.means]


def _pairs(scores: dict[tuple[str, str], float], least: float) -> dict[str, str]:
    """The best first, each side once."""
    found: dict[str, str] = {}
    for (name, means), score in sorted(scores.items(), key=lambda pair: -pair[1]):
        if score >= least and name not in found and means not in found.values():
            found[name] = means
    return found


def _likeness(text: str, names: Iterable[str]) -> float:
    own = fold(text)
    return max(
        0.8 if len(name) > 3 and name in own else SequenceMatcher(None, own, name).ratio()
        for name in names
    )


def _sheet_fit(sheet: Sheet, grid: Grid) -> float:
    """The share of its required columns that are known or can be guessed, and a like name."""
    found = _columns(sheet, grid, NameMap())
    required = [field.key for field in sheet.fields if field.required or field.valued]
    share = len({*required} & {*found[1]}) / len(required) if found else 0
    return share + _likeness(grid.name, [fold(sheet.name)]) / 4 + len(required) / 100


def _columns(
    sheet: Sheet, grid: Grid, mapping: NameMap
) -> tuple[list[Line], dict[str, list[Any]]] | None:
    """A line for each unknown header, and by field the cells, the guessed columns' too."""
    if not (head := find_header(sheet, grid, mapping.columns_of(sheet))):
        return None
    body = [row for row in grid.rows[head.bottom + 1 :] if sum(not is_blank(c) for c in row) > 1]
    cells = [[row[c] if c < len(row) else None for row in body] for c in range(len(head.titles))]
    best_last = sorted(head.named.items(), key=lambda pair: -pair[1].rank)
    used = {n.key: c for c, n in best_last if not mapping.is_unused(sheet, head.titles[c])}
    known = {key: cells[column] for key, column in used.items()}
    doubts = {
        title: field.header
        for column, title in enumerate(head.titles)
        if title and column not in used.values()
        if (field := qualifies(sheet, title, cells[column], known))
    }
    unknown = {t: cells[c] for c, t in enumerate(head.titles) if fold(t) and c not in head.named}
    absent = [field for field in sheet.fields if field.key not in known]
    scores = {}
    for field in absent:
        names = [name for name, (key, _) in header_ranks(sheet).items() if key == field.key]
        fitting = [title for title, own in unknown.items() if _could_hold(field, title, own)]
        for title in fitting:
            likeness = _likeness(title, names)
            if field.required or field.valued or field.key == "type":  # some column must be it
                likeness += _told_by_content(field, unknown[title], [unknown[t] for t in fitting])
            scores[title, field.header] = likeness
    guessed, what = _pairs(scores, 0.72), COLUMN.format(sheet.name)
    guessed |= doubts
    unknown |= {title: cells[head.titles.index(title)] for title in doubts}
    keys = {field.header: field.key for field in sheet.columns}
    known = {keys[means]: unknown[title] for title, means in guessed.items()} | known
    lacks = any(field.required or field.valued for field in absent)
    titles = [title for title in unknown if lacks or title in guessed]
    return [Line(what, title, guessed.get(title), CHOICES[what]) for title in titles], known


def _could_hold(field: Field, title: str, cells: list[Any]) -> bool:
    sample = [cell for cell in cells[:SAMPLE] if not is_blank(cell)]
    if not sample or (field.kind == "hours" and {*map(fold, re.split(r"\W|_", title))} & CYCLES):
        return False
    dates = sum(
        isinstance(c, date) or bool(re.fullmatch(r"\w+([-/.])\w+\1\d\d+.*", str(c))) for c in sample
    )
    numbers = sum(is_number(c) or bool(re.fullmatch(r"[\d.,: %]+", str(c))) for c in sample)
    if field.kind == "date" or 2 * dates > len(sample):
        return field.kind == "date" and 2 * dates > len(sample)
    if field.kind == "choice":
        return len(set(sample)) <= 20
    return field.kind in ("name", "text") or 2 * numbers > len(sample)


def _told_by_content(field: Field, cells: list[Any], rivals: list[list[Any]]) -> float:
    """What a column's cells add to the likeness of its name."""
    if field.kind == "choice":
        words = STATUSES if field.key == "status" else TYPES
        return sum(fold(cell) in words for cell in cells[:SAMPLE]) / len(cells[:SAMPLE])
    if field.key == "serial":
        return 0.6 * (2 * len(set(cells)) > len(cells) > 20 and isinstance(cells[0], str))
    return 0.75 * (len(rivals) == 1)


def _distinct(cells: list[Any]) -> list[str]:
    texts = []
    for cell in dict.fromkeys(cells):
        with suppress(Unreadable):
            texts.append(None if is_placeholder(cell) else parse_name(cell))
    return sorted({text for text in texts if text})


def _words(what: str, cells: list[Any], known: Mapping[str, int]) -> list[Line]:
    means = {known[fold(choice)]: choice for choice in CHOICES[what]}
    unknown = [word for word in _distinct(cells) if choice_of(word, known) is None]
    near = ((word, get_close_matches(fold(word), known, 1, 0.8)) for word in unknown[:MOST_WORDS])
    return [Line(what, word, means[known[n[0]]] if n else None, CHOICES[what]) for word, n in near]


def _ledger_words(what: str, cells: list[Any]) -> list[Line]:
    """No guess is made: "not received" is spelt much like its opposite."""
    known, words = known_words(what), set()
    for cell in set(cells):
        with suppress(Unreadable):
            words.add(word_of(cell, what) or "")
    read = unit_of if what == UNIT else meaning_of
    unknown = [word for word in sorted(words) if fold(word) and not read(word, known)]
    return [Line(what, word, None, CHOICES[what]) for word in unknown[:MOST_WORDS]]


def _airlines(
    words: dict[tuple[str, str], list[Any]], listed: tuple[str, ...], mapping: NameMap
) -> list[Line]:
    owners, statuses = (words.get((UNITS.name, key), []) for key in ("airline", "status"))
    known = mapping.words(STATUS, STATUSES)
    spares = {
        s for s in set(statuses) if known.get(fold(s), Status.ON_AIRCRAFT) != Status.ON_AIRCRAFT
    }
    flying = _distinct([name for name, s in zip(owners, statuses, strict=False) if s not in spares])
    find, mapped = matcher(listed), mapping.of(AIRLINE)
    guesses: dict[str, str | None] = {}
    for names in (
        flying,
        *(_distinct(words.get((s.name, "airline"), [])) for s in (REMOVALS, UTILISATION)),
    ):
        same = {name: find(mapped.get(fold(name), name)) for name in names}
        strays = [name for name in names if same[name] is None][:MOST_WORDS]
        likely = likely_airlines(strays, sorted({*listed} - {*same.values()}), flying)
        guesses |= {name: guesses.get(name) or likely.get(name) for name in strays}
    return [Line(AIRLINE, name, means, listed) for name, means in guesses.items() if listed]
