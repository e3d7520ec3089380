"""Web pages and Excel 2003 XML, which many systems save under the name .xls."""

import email
import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, cast
from xml.etree.ElementTree import Element, fromstring

from selectolax.lexbor import LexborHTMLParser, LexborNode

from xlsparemodel.common.findings import InputError
from xlsparemodel.files.grid import Area, CellError, Grid
from xlsparemodel.files.limits import check_size

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
MOST_COLUMNS = 16_384  # Excel's


def is_markup(content: bytes) -> bool:
    start = content[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    return start.startswith((b"<", b"mime-version:")) and not start.startswith(b"<null>")


def read_markup(path: Path, content: bytes) -> list[Grid]:
    """One grid for each table. One that has no name of its own takes the file's."""
    if content.lstrip().lower().startswith(b"mime-version:"):  # a "single file web page"
        parts = email.message_from_bytes(content).walk()
        pages = (part for part in parts if part.get_content_type() == "text/html")
        content = b"".join(cast(bytes, page.get_payload(decode=True) or b"") for page in pages)
    start = content[:8000].replace(b"\0", b"")
    if re.search(rb"<(\w+:)?Workbook\b", start) and _SS[1:-1].encode() in start:
        return [*map(_worksheet, fromstring(content.lstrip()).iter(f"{_SS}Worksheet"))]
    grids = _html_tables(path.stem, content)
    if any("\ufffd" in (text or "") for grid in grids for row in grid.rows for text in row):
        raise InputError(
            f"{path} is a web page with letters that cannot be read, because it does not state "
            "their encoding rightly. Open it in Excel and save it as an Excel Workbook (.xlsx)."
        )
    return grids


class _Sheet:
    def __init__(self, name: str) -> None:
        self.name, self.cells = name, 0
        self.rows: list[list[Any]] = []
        self.merged: list[Area] = []
        self._spanning: list[Area] = []

    def add_row(self, at: int = 0) -> None:
        """At this place, counted from 1, or else next."""
        check_size(self.name, at, 1, self.cells)
        self.rows += ([] for _ in range(max(at - len(self.rows), 1)))
        self._spanning = [area for area in self._spanning if area.bottom >= len(self.rows) - 1]

    def add_cell(self, value: Any, down: int, across: int, at: int = 0) -> None:
        top, left = len(self.rows) - 1, max(len(self.rows[-1]), at - 1)
        for area in sorted(self._spanning, key=lambda area: area.left):
            left = area.right + 1 if area.top < top and area.left <= left <= area.right else left
        right = min(left + across, MOST_COLUMNS)
        self.cells += right + 1 - len(self.rows[-1])
        check_size(self.name, top + 1, right + 1, self.cells if left < MOST_COLUMNS else 10**12)
        self.rows[-1] += [None] * (left - len(self.rows[-1])) + [value] + [None] * (right - left)
        if down or across:
            self.merged.append(Area(top, left, top + down, right))
            self._spanning += self.merged[-1:] * bool(down)

    def grid(self, all_text: bool) -> Grid:
        return Grid(self.name, self.rows, merged=self.merged, all_text=all_text)


def _count(text: str | None) -> int:
    return int(text) if text and re.fullmatch(r"[0-9]{1,9}", text) else 0


def _worksheet(element: Element) -> Grid:
    sheet = _Sheet(element.get(f"{_SS}Name", ""))
    for row in element.iter(f"{_SS}Row"):
        sheet.add_row(_count(row.get(f"{_SS}Index")))
        for cell in row.iter(f"{_SS}Cell"):
            spans = (_count(cell.get(_SS + name)) for name in ("MergeDown", "MergeAcross", "Index"))
            sheet.add_cell(_value(cell.find(f"{_SS}Data")), *spans)
    return sheet.grid(all_text=False)


def _value(data: Element | None) -> Any:
    text = "" if data is None else "".join(data.itertext())
    kind = None if data is None else data.get(f"{_SS}Type")
    with suppress(ValueError):
        if kind == "DateTime":  # a time such as 36:00 is written as a day in 1900
            moment = datetime.fromisoformat(text).replace(tzinfo=None)
            start = datetime(1899, 12, 31 if moment < datetime(1900, 3, 1) else 30)
            return moment - start if moment.year < 1950 else moment
        if kind == "Number":
            return float(text)
    return CellError(text) if kind == "Error" else text


def _html_tables(name: str, content: bytes) -> list[Grid]:
    """A table is named by its caption, or else by the heading before it."""
    page = LexborHTMLParser(content, encoding=True)
    page.strip_tags(["script", "style"])
    for line_break in page.css("br, p, div"):
        line_break.insert_before(" ")
    tables, heading = [], ""
    for node in page.css("table, h1, h2, h3, h4"):
        if node.tag == "table":
            caption = "".join(map(_text, _children(node, "caption")))
            tables.append((caption or heading or name, node))
        heading = "" if node.tag == "table" else _text(node)
    grids = []
    for title, table in reversed(tables):  # so that a table in a cell is no part of its text
        grids.append(_html_table(title, table))
        table.decompose()
    return [grid for grid in reversed(grids) if grid.rows]


def _html_table(name: str, table: LexborNode) -> Grid:
    sheet = _Sheet(name)
    for section in _children(table, "thead", "tbody", "tfoot"):
        for row in _children(section, "tr"):
            sheet.add_row()
            for cell in _children(row, "td", "th"):
                spans = (_count(cell.attrs.get(span)) for span in ("rowspan", "colspan"))
                sheet.add_cell(_text(cell), *(max(span - 1, 0) for span in spans))
    return sheet.grid(all_text=True)


def _children(node: LexborNode, *tags: str) -> list[LexborNode]:
    return [child for child in node.iter() if child.tag in tags]


def _text(node: LexborNode) -> str:
    return " ".join(node.text().split())
