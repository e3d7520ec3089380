"""Result pages as plain data. Files, the open workbook, JSON and DataFrames all come from these."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, Literal

import numpy as np

from xlsparemodel.fleet.settings import Settings

Row = dict[str, Any]
Kind = Literal[
    "text", "count", "mean", "number", "precise", "chance", "p", "date", "month", "plain", "iso"
]

DARK, LIGHT, RED, GREEN, AMBER, GREY = (
    "#1F4E79", "#9DC3E6", "#C00000", "#548235", "#ED9B21", "#7F7F7F",
)  # fmt: skip
PALE = "#D3E4F4"
PICK = "Pick a part"  # the title over a drop-down list, whose choice is no edit of the result
# No formula can notice a pick while calculation is manual.

MOST_CHARTED = 8  # parts; tables hold them all
MOST_CHOSEN = 24  # parts charted when the planner names them


def most_charted(settings: Settings) -> int:
    return MOST_CHOSEN if settings.part else MOST_CHARTED


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    kind: Kind = "text"
    blank: str | None = None  # shown on a sheet for no value, unless the row has a "problem"
    width: int = 0  # the least, in characters
    fills: Mapping[str, str] = field(default_factory=dict, compare=False)  # colours, by value
    typed_in: bool = False  # by the planner


@dataclass(frozen=True)
class Formula:
    """A cell that Excel works out. `{sheet}` in its text stands for that page's sheet."""

    text: str
    sheet: str
    value: Any  # as first written
    longest: str = ""  # of the sentences that it may come to show, which its row has room for


@dataclass(frozen=True)
class Link:
    value: str
    sheet: str  # a page of the report, or else an input sheet
    cell: str = "A1"
    to_input: bool = False


@dataclass(frozen=True)
class Table:
    """A row may hold more keys than the columns show. JSON and DataFrames get them all."""

    key: str | None  # in JSON; None for another view of rows that are there already
    columns: Sequence[Column]
    rows: list[Row]
    title: str = ""
    empty: str = "None."  # said in place of no rows
    large: bool = False  # a few figures to be read from across a room
    said: Sequence[str | Formula] = ()  # right below it


@dataclass(frozen=True)
class Series:
    name: str
    values: Sequence[Any] | np.ndarray
    colour: str
    points: bool = False  # markers with no line
    x: Sequence[Any] | np.ndarray | None = None  # its own, on an XY chart
    area: Literal["under", "band"] | None = None  # stacked areas; the one under is not seen


def band(low: Sequence[Any] | np.ndarray, width: Sequence[Any] | np.ndarray) -> list[Series]:
    """For a line chart, before its lines. The first has a blank for a name, as it is in the key."""
    return [
        Series("\N{NO-BREAK SPACE}", low, "#FFFFFF", area="under"),
        Series("Low to High", width, PALE, area="band"),
    ]


@dataclass(frozen=True)
class Chart:
    kind: Literal["line", "column", "xy"]
    title: str
    x_title: str
    y_title: str
    x: Sequence[Any] | np.ndarray
    series: list[Series]
    x_kind: Kind = "text"
    y_kind: Kind = "count"
    x_range: tuple[float | None, float | None] = (None, None)
    y_range: tuple[float | None, float | None] = (0, None)
    logs: str = ""  # the axes that are logarithmic: x, y or both


@dataclass(frozen=True)
class Page:
    name: str  # of its sheet
    title: str
    lead: str = ""  # the answer, in the planner's words
    tables: list[Table] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # above the tables
    notes: list[str] = field(default_factory=list)  # below them
    charts_after: int | None = None  # so many tables; None for all
    pick_from: Link | None = None  # the choices for the first cell of its first table
    live_lead: Formula | None = None  # works out the lead
    one_page: bool = False  # in print
    hidden: bool = False


@dataclass(frozen=True)
class Report:
    name: str
    pages: list[Page]  # the first is the summary
    unprinted: Sequence[Table | Callable[[], Table]] = ()  # in JSON only; long ones are made then
    digest: list[str] = field(default_factory=list)  # more lines for a terminal
    indexed: bool = False  # its sheets start with one that links to them all
    holds_notes: bool = False  # which the planner typed into an earlier one
    since: Sequence[Row] = ()  # what has happened to each part since then, to place those notes by

    def _every_table(self) -> list[Table | Callable[[], Table]]:
        return [*(table for page in self.pages for table in page.tables), *self.unprinted]

    @cached_property
    def tables(self) -> dict[str, Table]:
        tables = (own() if callable(own) else own for own in self._every_table())
        return {table.key: table for table in tables if table.key}

    def rows_of(self, key: str) -> list[Row]:
        """Of a table that is made already."""
        return {own.key: own.rows for own in self._every_table() if not callable(own)}[key]

    def data(self) -> dict[str, list[Row]]:
        return {
            key: [{name: plain(value) for name, value in row.items()} for row in table.rows]
            for key, table in self.tables.items()
        }


def decades(values: Sequence[float] | np.ndarray) -> tuple[float, float]:
    """The limits of a logarithmic axis."""
    low = math.floor(math.log10(min(values)))
    return 10.0**low, 10.0 ** max(math.ceil(math.log10(max(values))), low + 1)


def plain(value: Any) -> Any:
    """A Python value, or None where there is no finite one."""
    if isinstance(value, (Formula, Link)):  # a union would be made anew for every cell
        value = value.value
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def plain_column(values: list[Any]) -> list[Any]:
    """Each as `plain` gives it. Most columns are that already."""
    kinds = set(map(type, values))
    if kinds <= {str, int, date, type(None)} or (kinds == {float} and math.isfinite(sum(values))):
        return values
    return list(map(plain, values))
