"""Which sheets are input: by their names, or by their headers where the name does not object."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from xlsparemodel.common.findings import Finding, InputError
from xlsparemodel.files.grid import Grid
from xlsparemodel.files.limits import GLANCE_ROWS
from xlsparemodel.reading import schema
from xlsparemodel.reading.aliases import header_ranks, input_sheet, near_sheet
from xlsparemodel.reading.cells import fold, is_blank
from xlsparemodel.reading.layout.header_rows import find_header
from xlsparemodel.reading.layout.sheet_names import hints_at, is_dated, is_set_aside, stem
from xlsparemodel.reading.mapping import NameMap

# Records of what happened. The other sheets say how things stand, and two of them may be two days.
HISTORIES = {
    s.name for s in (schema.REMOVALS, schema.CONSUMPTION, schema.REPAIRS, schema.COMPLAINTS)
}
# How the first cell begins, on those of our results that have an input sheet's columns.
RESULT_TITLES = (
    "The orders to place",
    "The repair loop",
    "Spares to hold at each site",
    "Units installed against QPA",
    "Every part and ATA chapter",
    "For Reliability part",
)
_RESULTS = tuple(map(fold, RESULT_TITLES))
_SHEETS = {sheet.name: sheet for sheet in schema.SHEETS}
# Where the required columns are too few to tell a sheet by, so many of these must be there too.
_TELLING = {
    "PN": (2, {f.key for f in schema.PARTS.fields} - {"part", "description", "ata"}),
    "Utilisation": (3, {"start", "end", "hours_per_month", "aircraft"}),
    "Complaints": (3, {"date", "aircraft", "text"}),
}
# Receipts have the columns of Consumption, and any note on parts may have those of PN.
_ONLY_BY_NAME = {"Consumption", "PN", "Complaints", "Site stock", "Scenarios"}


def choose_sheets(
    grids: list[Grid], mapping: NameMap, findings: list[Finding]
) -> dict[str, list[Grid]]:
    """For each input sheet its grid, and then those that continue it."""
    named: dict[str, list[tuple[int, Grid]]] = defaultdict(list)
    found: dict[str, list[Grid]] = defaultdict(list)
    for grid in grids:
        if name := mapping.sheet(grid.name):
            rank = (grid.name != name) + (fold(grid.name) != fold(name))
            rank = -1 if name != input_sheet(grid.name) else rank  # the Mapping sheet says so
            named[name].append((rank, grid))
        elif name := sheet_by_headers(grid, mapping):
            found[name].append(grid)
        elif near := near_sheet(grid.name):
            message = (
                "A sheet is not read, though its name is close to an input sheet's. If it holds "
                "input, give it that name or move its rows there. If not, give it a name that "
                "differs more."
            )
            findings.append(_warning(grid, message, f'"{grid.name}" is not "{near}"'))
    chosen = {name: _by_name(name, own, mapping, findings) for name, own in named.items()}
    for name, others in found.items():
        if own := _by_headers(name, chosen.get(name, []), others, mapping, findings):
            chosen[name] = own
    return chosen


def sheet_by_headers(grid: Grid, mapping: NameMap) -> str | None:
    """The input sheet whose columns this one has. Its first rows are enough to tell."""
    head = replace(grid, rows=grid.rows[:GLANCE_ROWS])
    texts = {fold(cell) for row in head.rows for cell in row if isinstance(cell, str)}
    if is_set_aside(grid.name) or any(text.startswith(_RESULTS) for text in texts):
        return None
    fits = []
    for sheet in schema.SHEETS:
        if len(texts & (_titles(sheet) | mapping.columns_of(sheet).keys())) < 2:
            continue
        keys = _columns(sheet, head, mapping)[1].keys()
        required = {field.key for field in sheet.fields if field.required}
        least, telling = _TELLING.get(sheet.name, (0, set()))
        if required <= keys and len(telling & keys) >= least:
            fits.append((hints_at(grid.name, sheet.name), len(required), len(keys), sheet.name))
    return max(fits)[-1] if fits else None


@cache
def _titles(sheet: schema.Sheet) -> frozenset[str]:
    return frozenset(header_ranks(sheet))


def _columns(sheet: schema.Sheet, grid: Grid, mapping: NameMap) -> tuple[int, dict[str, int]]:
    """The row below the header, and each field's column."""
    if not (head := find_header(sheet, grid, mapping.columns_of(sheet))):
        return 0, {}
    best_last = sorted(head.named.items(), key=lambda pair: -pair[1].rank)
    return head.bottom + 1, {named.key: column for column, named in best_last}


def _by_name(
    name: str, ranked: list[tuple[int, Grid]], mapping: NameMap, findings: list[Finding]
) -> list[Grid]:
    (best, grid), *others = sorted(ranked, key=lambda pair: pair[0])
    own = [grid]
    for rank, other in others:
        continues = rank < 0 or (best >= 0 and sheet_by_headers(other, mapping) == name)
        if name in HISTORIES and continues:
            own.append(other)
        elif rank == best:
            raise _rivals(name, grid, other)
        else:
            message = f'This sheet is not read, because "{grid.name}" is.'
            findings.append(Finding("note", other.name, None, message))
    return own


def _by_headers(
    name: str, named: list[Grid], others: list[Grid], mapping: NameMap, findings: list[Finding]
) -> list[Grid]:
    """A blank sheet of the template gives way to one that has rows."""
    sheet = _SHEETS[name]
    own = [grid for grid in named if any(_keys(sheet, grid, mapping)) or not _is_blank(sheet, grid)]
    by_name = bool(own)
    for grid in sorted(others, key=lambda grid: (not hints_at(grid.name, name), grid.name)):
        hinted = hints_at(grid.name, name)
        nameless = not stem(grid.name) and name not in _ONLY_BY_NAME
        if not any(_keys(sheet, grid, mapping)):
            continue
        if not own:
            taken = hinted or nameless or sheet.core
        elif name in HISTORIES:
            taken = hinted or nameless or (not stem(grid.name) and is_dated(grid.name))
        else:
            taken = hinted and not is_dated(grid.name) and _are_apart(sheet, own, grid, mapping)
            taken &= name == "Orders" or stem(grid.name) in (stem(own[0].name), stem(name))
            if not taken and not by_name and hinted == hints_at(own[0].name, name):
                raise _rivals(name, own[0], grid)
        if taken:
            own.append(grid)
            findings.append(_taken(name, grid, hinted))
        else:
            message = (
                "A sheet has the columns of an input sheet, but is not read. If it holds input, "
                'give it that name or move its rows there. If not, add "not used" to its name.'
            )
            warning = _warning(grid, message, f'"{grid.name}" is not "{name}"')
            findings.append(replace(warning, weighty=hinted or not own or name in HISTORIES))
    return own or named


def _is_blank(sheet: schema.Sheet, grid: Grid) -> bool:
    top, columns = _columns(sheet, grid, NameMap())
    return all(is_blank(cell) for row in grid.rows[top if columns else 0 :] for cell in row)


def _keys(sheet: schema.Sheet, grid: Grid, mapping: NameMap) -> Iterator[tuple[str, ...]]:
    """What each row is about, such as its part and serial number."""
    top, columns = _columns(sheet, grid, mapping)
    keys = [f.key for f in sheet.fields if f.required and (f.kind == "name" or f.key == "due")]
    keys = ["part", "serial"] if sheet is schema.UNITS else keys or list(columns)
    for row in range(top, len(grid.rows)):
        cells = [grid.at(row, columns[key]) for key in keys if key in columns]
        if not all(map(is_blank, cells)):
            yield tuple(map(fold, cells))


def _are_apart(sheet: schema.Sheet, grids: list[Grid], other: Grid, mapping: NameMap) -> bool:
    theirs = set(_keys(sheet, other, mapping))
    return all(theirs.isdisjoint(_keys(sheet, grid, mapping)) for grid in grids)


def _taken(name: str, grid: Grid, hinted: bool) -> Finding:
    message = 'A sheet is read as input, by its headers. If it is none, add "not used" to its name.'
    warning = _warning(grid, message, f'"{grid.name}" is read as {name}')
    return replace(warning, severity="note", weighty=False) if hinted else warning


def _warning(grid: Grid, message: str, detail: str) -> Finding:
    return Finding("warning", grid.name, None, message, detail=detail, weighty=True)


def _rivals(name: str, one: Grid, other: Grid) -> InputError:
    return InputError(
        f'The sheets "{one.name}" and "{other.name}" could both be the sheet {name}. '
        f'Name one "{name}", and add "not used" to the name of the other.'
    )
