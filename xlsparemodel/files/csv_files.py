"""CSV files, one to a sheet. Every cell stays text: its column decides what it is."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from io import BytesIO, TextIOWrapper
from itertools import chain, islice, pairwise
from pathlib import Path

from xlsparemodel.common.findings import Finding, InputError
from xlsparemodel.files.grid import RULE, Grid, Wanted
from xlsparemodel.files.limits import MOST_CELLS, MOST_ROWS, TITLE_ROWS, too_large

ENDINGS = (".csv", ".tsv", ".txt")
# One code page only: a few names cannot tell them apart, and a guess that differed between two
# files would spell one airline in two ways.
_CODE_PAGE = "cp1252"
_ENCODINGS = (
    "ascii",
    "utf-8",
    "utf-8-sig",
    "utf-16",
    "utf-16-le",
    "utf-16-be",
    "utf-32",
    _CODE_PAGE,
)
_SEPARATORS = "\t;,|│"  # on a tie the earlier wins: a comma may be a decimal mark
_DECLARED = re.compile(r'"?sep=(.)"?[\t;,]*[\r\n]*', re.I)
_AS_TEXT = re.compile(r'="([^"]*)"')  # how exports keep Excel from dropping leading zeros
_FOOTER = re.compile(r".*: |\W*\d[\d,.]* ?(rows?|records?)\b|\W*(end|total)\b", re.I)
_SAVE = 'save it from Excel as "CSV UTF-8"'


def read_csv(path: Path, content: bytes, wanted: Wanted) -> Grid:
    import chardet  # slow to import

    encoding = chardet.detect(
        content, max_bytes=len(content) + 1, include_encodings=_ENCODINGS, compat_names=False
    )["encoding"]
    # Rows in UTF-8 among others would get other names, and so fall out of the forecast.
    mixed = encoding == _CODE_PAGE and not content.decode("utf-8", "ignore").isascii()
    if encoding is None or mixed:
        raise _not_text(path)
    grid = Grid(path.stem, _rows(path, content, encoding, wanted), all_text=True)
    _refuse_ragged_rows(path, grid, content, wanted)
    findings = []
    if encoding == _CODE_PAGE:
        findings.append(_code_page_warning(grid))
    return replace(grid, findings=findings)


def read_head(path: Path, head: bytes, wanted: Wanted) -> Grid:
    """The rows in a file's first bytes, which may end anywhere, well enough to find headers."""
    encoding = "utf-16" if head[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    lines = head.decode(encoding, "replace").splitlines(keepends=True)[:TITLE_ROWS]
    separator = max(_SEPARATORS, key=lambda mark: _fit(lines, mark, wanted))
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows += _split(iter(lines), separator)
    return Grid(path.stem, rows)


def _not_text(path: Path) -> InputError:
    return InputError(
        f"{path} is damaged, or is not text in one encoding that can be read (Unicode or Western "
        f"European). Export it again, or {_SAVE}."
    )


def _rows(path: Path, content: bytes, encoding: str, wanted: Wanted) -> list[list[str]]:
    lines = TextIOWrapper(BytesIO(content), encoding, newline="")
    rows: list[list[str]] = []
    known: dict[str, str] = {}  # one object for each spelling, which halves the memory
    cells = 0
    try:
        head = list(islice(lines, 10 * TITLE_ROWS))
        if any("\0" in line for line in head):
            raise UnicodeError
        if head and (declared := _DECLARED.fullmatch(head[0])):
            separator, head = declared[1], head[1:]  # Excel does not count this line either
        else:
            separator = max(_SEPARATORS, key=lambda mark: _fit(head, mark, wanted))
        split = _split(chain(head, lines), separator, strict=True)
        if _fit(head, separator, wanted)[0] < 2 and (starts := _ruled_columns(head)):
            split = _sliced(chain(head, lines), starts)
        for row in split:
            row = [] if row and row[0][:1] in "-=_+|┌├└╞" and RULE.fullmatch("".join(row)) else row
            rows.append(list(map(known.setdefault, row, row)))
            cells += len(row)
            if cells > MOST_CELLS or len(rows) > MOST_ROWS:
                raise too_large(path.stem, len(rows), len(row))
    except UnicodeError:
        raise _not_text(path) from None
    except csv.Error:
        raise InputError(
            f'{path}, row {len(rows) + 1}: a cell opens with a quotation mark (") but does not '
            f"end with one. Remove that mark, or {_SAVE}."
        ) from None
    plain = {
        text: found[1] for text in known if text[:1] == "=" and (found := _AS_TEXT.fullmatch(text))
    }
    return [list(map(plain.get, row, row)) for row in rows] if plain else rows


def _split(lines: Iterator[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _ruled_columns(head: list[str]) -> list[int]:
    """Where columns of fixed width start, by the dashes under their headers."""
    rule = next((line for line in head if re.fullmatch(r" *[-=]+(?: +[-=]+)+\s*", line)), "")
    return [dashes.start() for dashes in re.finditer(r"[-=]+", rule)]


def _sliced(lines: Iterator[str], starts: list[int]) -> Iterator[list[str]]:
    """A remark stays whole: it runs across the columns, or is a short line set apart."""
    apart = True
    for line, following in pairwise(chain(map(str.rstrip, lines), [""])):
        across = any(line[start - 1 : start].strip() for start in starts[1:])
        short = len(line) <= starts[-1] and not RULE.fullmatch(following)
        if apart := across or not line or (apart and short):
            yield [line.strip()]
        else:
            yield [line[first:last].strip() for first, last in pairwise([0, *starts[1:], None])]


def _fit(lines: list[str], separator: str, wanted: Wanted) -> tuple[int, int]:
    """How many headers this separator lays bare, and how many of the first rows it splits."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows += islice(filter(any, _split(iter(lines), separator)), TITLE_ROWS)
    return max(map(wanted.headers, rows), default=0), sum(len(row) > 1 for row in rows)


def _refuse_ragged_rows(path: Path, grid: Grid, content: bytes, wanted: Wanted) -> None:
    """A separator inside a cell, as in 1234,5 without quotation marks, shifts all after it."""
    rows = grid.rows
    filled = islice((i for i, row in enumerate(rows) if any(row)), TITLE_ROWS)
    top = max(filled, key=lambda i: wanted.headers(rows[i]), default=None)
    if top is None or wanted.headers(rows[top]) < 2:
        return
    width = len(rows[top])
    lengths = Counter(map(len, filter(any, islice(rows, top + 1, None))))
    if max(lengths, default=0) > width:
        usual = max(width, min(lengths))  # some programs end each row of data with a separator
        for i, row in enumerate(rows):
            if i > top and any(row) and (len(row) > usual or any(row[width:])):
                raise InputError(
                    f"{path}, row {i + 1}: there are {len(row)} cells under {width} headers, so "
                    "values may be in the wrong columns. Put quotation marks around a value that "
                    "holds the separator, or give each column a header."
                )
    ended = content.rstrip(b"\0").endswith((b"\n", b"\r"))
    ended |= bool(_FOOTER.match(" ".join(rows[-1]))) and len(rows[-1]) < 3
    if not ended and len(rows[-1]) < width and lengths[len(rows[-1])] == 1 < lengths.total():
        raise InputError(
            f"{path} ends in the middle of row {len(rows)}, so it is cut off and later rows are "
            "lost. Export it again. If nothing is missing, end that row with a line break."
        )


def _code_page_warning(grid: Grid) -> Finding:
    message = (
        "This file does not say how its letters are encoded, and is read as Western European "
        f"(Windows). If names look wrong, {_SAVE}."
    )
    cells = ((i, c, text) for i, row in enumerate(grid.rows) for c, text in enumerate(row))
    i, c, text = next((cell for cell in cells if not cell[2].isascii()), (0, 0, ""))
    return Finding(
        "warning", grid.name, i + 1, message, grid.cell(i, c), None, f'Found "{text.strip()[:60]}"'
    )
