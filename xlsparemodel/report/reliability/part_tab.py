"""The tab with a part picker. It looks the part up as the plan's Part tab does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any

import numpy as np

from xlsparemodel.report.clocks import charts_in, in_unit
from xlsparemodel.report.page import (
    Chart,
    Column,
    Formula,
    Page,
    Row,
    Series,
    Table,
)
from xlsparemodel.report.picker import MOST_AIRLINES, Lookup
from xlsparemodel.report.plan.parts import by_part
from xlsparemodel.report.reliability.alert_tables import AIRLINE, FIGURES, LATEST
from xlsparemodel.report.reliability.part_curves import Curve, Plot

NAME, DATA = "Reliability part", "Reliability data"
FACTS = [Column("description", "Description", width=24), replace(LATEST[0], fills={}, width=14)]
FACTS += [*LATEST[1:], *FIGURES]
AIRLINES = [
    AIRLINE,
    Column("verdict", "Against the others"),
    Column("ratio", "Observed over expected", "number"),
    *FIGURES,
]
SENTENCES = {"life": "Life", "trend": "Trend", "rogues": "Rogue units", "short_term": "Next"}


@dataclass(frozen=True)
class Choice:
    name: str
    row: Row


class _Picker(Lookup[Choice]):
    def points(self, title: str, values: dict[str, Any], count: int) -> list[Formula]:
        """To a millionth. A short curve repeats its last point: a formula cannot leave a gap."""

        def padded(choice: Any) -> Any:
            own = np.asarray(values[choice.name], float)
            return 1000 * own[np.minimum(np.arange(count), len(own) - 1)].clip(max=1e9)

        cells = self.curve(title, count, padded)
        return [Formula(f"{cell.text}/1000", DATA, cell.value / 1000) for cell in cells]

    def series(self, look: Series, curves: dict[str, Curve]) -> Series:
        count = max(len(x) for x, _ in curves.values())
        x, y = ({name: curve[axis] for name, curve in curves.items()} for axis in (0, 1))
        across, up = self.points(f"{look.name}: x", x, count), self.points(look.name, y, count)
        return replace(look, x=across, values=up)


def part_pages(
    title: str, rows: list[Row], airlines: list[Row], plots: list[Plot], unit: str
) -> tuple[Page, Page]:
    """The tab, and the hidden sheet. `unit` is what the parts age in."""
    if not rows:
        return Page(NAME, title, "There is no part."), Page(DATA, DATA, hidden=True)
    data = _Picker(DATA, [Choice(row["part"], row) for row in rows])
    columns, of_airlines = _in(unit, FACTS), _in(unit, AIRLINES)
    columns += [Column("clock", "Clock")] * (" or " in unit)
    shown_of = itemgetter(*(column.key for column in columns))
    facts = data.cells(columns, lambda choice: shown_of({"clock": None} | choice.row))
    said = [data.sentence(label, _sentence(key, label)) for key, label in SENTENCES.items()]
    row = {"part": rows[0]["part"]} | {c.key: cell for c, cell in zip(columns, facts, strict=True)}
    charts: list[Chart] = [
        replace(chart, series=[*map(data.series, chart.series, curves)]) for chart, curves in plots
    ]
    grouped = by_part(airlines)
    count = min(max(map(len, grouped.values()), default=0), MOST_AIRLINES)
    tables = [
        Table(None, [data.pick, *columns], [row], said=said),
        data.table("Airlines, most removals first", of_airlines, count, grouped),
    ]
    picked = Table(None, [Column("row", "Picked", "count")], [{"row": data.picked_on(NAME)}])
    hidden, shown = [picked, data.hidden], data.showing
    tab = Page(
        NAME, title, shown.value, tables, charts_in(unit, charts),
        charts_after=1, live_lead=shown, pick_from=data.choices, one_page=True,
    )  # fmt: skip
    return tab, Page(DATA, f"For {NAME}. Do not change it.", "", hidden, hidden=True)


def _in(unit: str, columns: Sequence[Column]) -> list[Column]:
    return [replace(column, title=in_unit(column.title, unit)) for column in columns]


def _sentence(key: str, label: str) -> Callable[[Choice], str]:
    return lambda choice: f"{label}: {choice.row[key]}." if choice.row[key] else ""
