"""Small things read straight from an .xlsx file's XML, without loading a sheet."""

import posixpath
import re
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser, fromstring, iterparse

from xlsparemodel.files.limits import GLANCE_BYTES, GLANCE_ROWS
from xlsparemodel.files.zip_package import Package


def totals_rows(package: Package, part: str) -> list[int]:
    """The rows, from 0, that the sheet's tables flag as their totals."""
    folder, name = posixpath.split(part)
    found = []
    with suppress(KeyError):  # most sheets have no table
        for link in fromstring(package.read(f"{folder}/_rels/{name}.rels")):
            if link.get("Type", "").endswith("/table"):
                target = posixpath.normpath(posixpath.join(folder, link.get("Target", "")))
                table = fromstring(package.read(target))
                last = re.search(r"\d+$", table.get("ref", ""))
                if last and table.get("totalsRowCount", "0") != "0":
                    found.append(int(last[0]) - 1)
    return found


def first_rows(package: Package, parts: dict[str, str]) -> dict[str, list[list[Any]]]:
    """The texts of each sheet's first rows, with None for other cells: enough to find headers."""
    sheets = {name: _first_cells(package, part) for name, part in parts.items()}
    cells = [cell for rows in sheets.values() for row in rows for cell in row]
    shared = _shared_texts(package, {cell for cell in cells if isinstance(cell, int)})
    return {
        name: [[shared.get(cell, cell) for cell in row] for row in rows]
        for name, rows in sheets.items()
    }


def _first_cells(package: Package, part: str) -> list[list[Any]]:
    """A number stands for one of the shared texts."""
    parser: Any = XMLPullParser()
    with package.open(part) as xml:
        parser.feed(xml.read(GLANCE_BYTES))
    rows: list[list[Any]] = []
    for _, element in parser.read_events():
        if element.tag.rpartition("}")[2] == "row" and len(element):
            row: list[Any] = []
            rows.append(row)
            for cell in element:
                if letters := re.match("[A-Z]{1,3}", cell.get("r", "")):
                    column = sum((ord(c) - 64) * 26**i for i, c in enumerate(letters[0][::-1]))
                    row += [None] * (column - 1 - len(row))
                kind, value = cell.get("t"), cell.findtext("{*}v")
                text = _text(cell) if kind == "inlineStr" else value if kind == "str" else None
                row.append(int(value) if kind == "s" and value else text)
            if len(rows) == GLANCE_ROWS:
                break
    return rows


def _shared_texts(package: Package, wanted: set[int]) -> dict[int, str]:
    found: dict[int, str] = {}
    if wanted:
        with package.open("xl/sharedStrings.xml") as xml:
            items = (e for _, e in iterparse(xml) if e.tag.rpartition("}")[2] == "si")
            for index, item in zip(range(max(wanted) + 1), items, strict=False):
                if index in wanted:
                    found[index] = _text(item)
                item.clear()
    return found


def _text(element: Element) -> str:
    return "".join(piece.text or "" for piece in element.iterfind(".//{*}t"))
