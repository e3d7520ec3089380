"""Where each table, sentence and chart of a page goes. Files and the open workbook share this.

Rows and columns count from 0, and sizes are in points.
"""

import math
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, groupby
from operator import itemgetter
from typing import Any

from xlsparemodel.report.page import (
    DARK,
    Chart,
    Column,
    Formula,
    Kind,
    Link,
    Page,
    Report,
    Row,
    Table,
    plain,
    plain_column,
)

NUMBER_FORMATS: dict[Kind, str] = {
    "text": "@",
    "count": "#,##0",
    "mean": "#,##0.0",
    "number": "#,##0.00",
    "precise": "#,##0.0000",
    "chance": "0.0%",
    "p": '[<0.001]"<0.001";0.000',
    "date": "d mmm yyyy",
    "month": "d mmm yyyy",
    "plain": "General",  # these two are for pasting into other programs
    "iso": "yyyy-mm-dd",
}
ROW_HEIGHT = 15
CHART_WIDTH, CHART_ROWS = 432, 16
PAGE_WIDTH = 168  # characters; two charts side by side
PROSE_WIDTH = 90
WIDEST_COLUMN = 60
SPARE_WIDTH = 12
LAST_ROW = 1_048_576
LONGEST_TEXT = 8_000
TYPED_IN = "#FFFBE6"


@dataclass(frozen=True)
class Style:
    size: int = 11
    bold: bool = False
    colour: str = "#000000"
    fill: str | None = None


STYLES = {
    "title": Style(16, True, DARK),
    "lead": Style(12, True),
    "warning": Style(colour="#7F3F00", fill="#FFF2CC"),
    "note": Style(10, colour="#595959"),
    "heading": Style(12, True, DARK),
    "fact": Style(),
    "large": Style(16, True, DARK),
    "link": Style(colour="#0563C1"),
    "header": Style(bold=True, colour="#FFFFFF", fill=DARK),
}


@dataclass(frozen=True)
class Text:
    """A sentence, merged across the page."""

    row: int
    text: str
    style: str
    height: float


@dataclass(frozen=True)
class Block:
    """A table: its header at `row`, and its values below."""

    row: int
    titles: list[str]
    kinds: list[Kind]
    values: list[list[Any]]
    header_height: float
    large: bool = False
    fills: list[tuple[int, int, int, str]] = field(default_factory=list)  # column, rows, colour

    def heights(self, widths: list[float]) -> dict[int, float]:
        """The rows whose text wraps. LibreOffice does not fit them by itself."""
        found: dict[int, float] = {self.row + 1: 26} if self.large else {}
        for column, kind in enumerate(self.kinds):
            width = int(widths[column]) - 2
            for row, values in enumerate(self.values if kind == "text" else (), self.row + 1):
                if values[column] and len(values[column]) > width:
                    height = min(_lines(values[column], width) * ROW_HEIGHT + 1, 409)
                    found[row] = max(found.get(row, 0), height)
        return found


@dataclass(frozen=True)
class PlacedChart:
    chart: Chart
    row: int
    left: float
    data_sheet: str
    data: Block
    spans: list[tuple[int, int]]  # each series' first and last row of that block, from 0

    @property
    def formats(self) -> tuple[str, str]:
        """The number formats of the two axes."""
        chart = self.chart
        y = [value for series in chart.series for value in series.values]
        x = [row[0] for row in self.data.values]
        formats = axis_format(chart.x_kind, x), axis_format(chart.y_kind, y)
        return ("General" if "x" in chart.logs and min(x) < 10 else formats[0]), (
            "General" if "y" in chart.logs else formats[1]
        )


@dataclass
class Sheet:
    name: str
    widths: list[float]  # in characters
    texts: list[Text] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    charts: list[PlacedChart] = field(default_factory=list)
    header: int | None = None  # the row to freeze below and repeat in print
    page_breaks: list[int] = field(default_factory=list)
    rows: int = 0  # used so far
    # The cells that hold more than the value in `texts` or `blocks`, by row and column.
    live: dict[tuple[int, int], Formula | Link] = field(default_factory=dict)
    pick_from: Link | None = None
    one_page: bool = False
    hidden: bool = False
    opens: bool = False  # it is the one shown first

    @property
    def landscape(self) -> bool:
        return sum(self.widths) > 122

    def say(self, said: str | Formula, style: str) -> None:
        text = said if isinstance(said, str) else said.value
        size = STYLES[style].size
        per_line = int(sum(self.widths) * 11 / size * (0.97 if STYLES[style].bold else 1.05))
        lines = _lines(text if isinstance(said, str) else said.longest or text, per_line)
        if isinstance(said, Formula):
            self.live[self.rows, 0] = said
        self.texts.append(Text(self.rows, text, style, min(lines * (size + 4) + 5, 409)))
        self.rows += 1

    def add(self, columns: list[Column], values: list[list[Any]], large: bool = False) -> Block:
        titles = [column.title for column in columns]
        lines = max(
            len(textwrap.wrap(title, int(width) - 1)) or 1
            for title, width in zip(titles, self.widths, strict=False)
        )
        kinds, fills = [column.kind for column in columns], []
        for index, column in enumerate(columns):
            first = self.rows + 1
            cells = (line[index] for line in values) if column.fills or column.typed_in else ()
            for colour, run in groupby(
                TYPED_IN if column.typed_in else column.fills.get(v) for v in cells
            ):
                last = first + len(list(run)) - 1
                fills += [(index, first, last, colour)] if colour else []
                first = last + 1
        block = Block(self.rows, titles, kinds, values, lines * ROW_HEIGHT + 4, large, fills)
        self.blocks.append(block)
        self.rows += len(values) + 2
        return block

    def note_live(self, block: Block, lines: Iterable[Iterable[Any]]) -> None:
        for row, line in enumerate(lines, block.row + 1):
            self.live |= {(row, c): v for c, v in enumerate(line) if isinstance(v, Formula | Link)}


@lru_cache(maxsize=1024)
def _lines(text: str, width: int) -> int:
    return sum(len(textwrap.wrap(line, width)) for line in text.splitlines())


def axis_format(kind: Kind, values: Iterable[Any]) -> str:
    if kind in ("count", "mean", "number", "precise"):  # small ticks need their decimals
        large = max((abs(value) for value in map(plain, values) if value), default=0) >= 100
        return "#,##0" if large else "General"
    return {"chance": "0%", "month": "mmm yy", "date": NUMBER_FORMATS["date"]}.get(kind, "General")


def lay_out(report: Report) -> list[Sheet]:
    """One sheet for each page, and a last, hidden one for the numbers behind the charts."""
    data = Sheet(f"{report.name} chart data", [22.0] + [14.0] * 7, hidden=True)
    data.say("The numbers behind the charts", "title")
    sheets = [_sheet(page, data) for page in report.pages]
    sheets[0].opens = True
    index = [_sheet(_index(report), data)] if report.indexed else []
    return index + sheets + [data] * any(page.charts for page in report.pages)


def _index(report: Report) -> Page:
    rows = [{"sheet": Link(page.name, page.name), "title": page.title} for page in report.pages]
    columns = [Column("sheet", "Sheet"), Column("title", "What it holds", width=WIDEST_COLUMN)]
    first = report.pages[0]
    return Page(f"{report.name} index", first.title, first.lead, [Table(None, columns, rows)])


def quoted(sheet: str) -> str:
    return "'" + sheet.replace("'", "''") + "'"


def cells(table: Table) -> list[list[Any]]:
    """A table's values as a sheet shows them."""
    return list(
        map(list, zip(*(_shown(column, table.rows) for column in table.columns), strict=True))
    )


def _shown(column: Column, rows: list[Row]) -> list[Any]:
    values = plain_column(list(map(itemgetter(column.key), rows)))
    if column.kind == "text":
        shown = [None if value is None else str(value)[:LONGEST_TEXT] or None for value in values]
    else:
        shown = values
    if column.blank is None:
        return shown
    return [
        column.blank if value is None and not row.get("problem") else own
        for value, own, row in zip(values, shown, rows, strict=True)
    ]


def _sheet(page: Page, data: Sheet) -> Sheet:
    values = [cells(table) for table in page.tables]
    widths = [float(SPARE_WIDTH)] * 8 if page.hidden else _widths(page, values)
    sheet = Sheet(
        page.name, widths, pick_from=page.pick_from, one_page=page.one_page, hidden=page.hidden
    )
    sheet.say(page.title, "title")
    # The lead and the warnings always take one row each, so that a table never moves from under
    # the planner's formulas.
    sheet.say(page.live_lead or page.lead, "lead")
    sheet.say("\n".join(page.warnings), "warning" if page.warnings else "note")
    for index, (table, rows) in enumerate(zip(page.tables, values, strict=True)):
        if index == page.charts_after:
            _place_charts(sheet, page.charts, data)
        if table.title:
            sheet.say(table.title, "heading")
        room = LAST_ROW - sheet.rows - 1000
        block = sheet.add(list(table.columns), rows[:room], table.large)
        every = chain.from_iterable(map(dict.values, table.rows))
        if not {Formula, Link}.isdisjoint(map(type, every)):
            sheet.note_live(
                block, ([row[c.key] for c in table.columns] for row in table.rows[:room])
            )
        if len(page.tables) == 1 and not page.charts:
            sheet.header = block.row
        if len(rows) > room or not rows:
            sheet.rows -= 1
            more = f"{len(rows) - room:,} more rows do not fit on a sheet. Use --json or --part."
            sheet.say(more if rows else table.empty, "note")
            sheet.rows += 1
        sheet.rows -= bool(table.said)
        for said in table.said:
            sheet.say(said, "fact")
    for note in page.notes:
        sheet.say(note, "note")
    if page.charts_after is None:
        _place_charts(sheet, page.charts, data)
    return sheet


def _place_charts(sheet: Sheet, charts: list[Chart], data: Sheet) -> None:
    top = sheet.rows + bool(sheet.blocks)
    if charts and top > CHART_ROWS and not sheet.one_page:
        sheet.page_breaks.append(top)
    before = 1 if 3 < top <= CHART_ROWS else 0  # a short table takes a row of charts' room
    for index, chart in enumerate(charts):
        line, side = divmod(index, 2)
        row = top + line * CHART_ROWS
        if side == 0 and line and (line + before) % 2 == 0:
            sheet.page_breaks.append(row)
        columns = [Column("x", chart.x_title, chart.x_kind)]
        kind: Kind = "mean" if chart.y_kind == "count" else chart.y_kind
        columns += [Column(series.name, series.name, kind) for series in chart.series]
        lines, spans = _chart_rows(chart)
        data.say(chart.title, "heading")
        block = data.add(columns, [[plain(value) for value in line] for line in lines])
        data.note_live(block, lines)
        left = side * (CHART_WIDTH + 6)
        sheet.charts.append(PlacedChart(chart, row, left, data.name, block, spans))
        sheet.rows = row + CHART_ROWS


def _chart_rows(chart: Chart) -> tuple[list[list[Any]], list[tuple[int, int]]]:
    """A series with its own X gets rows of its own, which the others leave blank."""
    lines, spans = [[x] + [None] * len(chart.series) for x in chart.x], []
    for column, series in enumerate(chart.series, 1):
        first = 0 if series.x is None else len(lines)
        lines += [[x] + [None] * len(chart.series) for x in (() if series.x is None else series.x)]
        spans.append((first, first + len(series.values) - 1))
        for line, value in zip(lines[first:], series.values, strict=False):
            line[column] = value
    return lines, spans


def _widths(page: Page, values: list[list[list[Any]]]) -> list[float]:
    widths: dict[int, float] = {}
    for table, rows in zip(page.tables, values, strict=True):
        for index, column in enumerate(table.columns):
            longest_word = max(map(len, column.title.split()), default=0)
            width = max(longest_word, len(column.title) / 2 + 3, 6, column.width)
            width = max(width, _longest(set(map(itemgetter(index), rows)), column.kind))
            widths[index] = max(widths.get(index, 0), min(math.ceil(width) + 2, WIDEST_COLUMN))
    result = list(widths.values())
    wanted = PAGE_WIDTH if page.charts else PROSE_WIDTH
    # Spare columns give sentences and charts their room without stretching the table.
    return result + [SPARE_WIDTH] * math.ceil((wanted - sum(result)) / SPARE_WIDTH)


def _longest(values: set[Any], kind: Kind) -> float:
    texts = max((len(value) for value in values if isinstance(value, str)), default=0)
    if kind == "text":
        return texts * 1.1 if texts < 30 else max(33, texts / 2)  # long text wraps
    if kind in ("date", "month", "iso"):
        return max(texts, 11)
    largest = max((abs(v) for v in values if isinstance(v, (int, float))), default=0)
    decimals = {"count": 0, "mean": 2, "number": 3}.get(kind, 5)
    return max(texts, len(f"{largest:,.0f}") + decimals + 1)
