"""The tab with a part picker. It looks the part up as the plan's Part tab does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any

import numpy as np

from xlsparemodel.report.clocks import charts_in, in_unit
from xlsparemodel.report.page import (
    PICK,
    PICK_HINT,
    Chart,
    Column,
    Formula,
    Link,
    Page,
    Row,
    Series,
    Table,
)
from xlsparemodel.report.plan.part_tab import FIRST_ROW, MOST_AIRLINES, PICKED, _Lookup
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


class _Picker(_Lookup):
    def __init__(self, choices: list[Any]) -> None:
        self.parts, self.last = choices, FIRST_ROW + len(choices) - 1
        self.columns, self.lines = [Column("part", "Part")], [[one.name] for one in choices]

    def formula(self, column: int) -> Formula:
        return replace(super().formula(column), sheet=DATA)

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
    data: Any = _Picker([Choice(row["part"], row) for row in rows])
    columns, of_airlines = _in(unit, FACTS), _in(unit, AIRLINES)
    columns += [Column("clock", "Clock")] * (" or " in unit)
    shown_of = itemgetter(*(column.key for column in columns))
    facts = data.cells(columns, lambda choice: shown_of({"clock": None} | choice.row))
    said = [data.sentence(label, _sentence(key, label)) for key, label in SENTENCES.items()]
    width = max(16, *(len(row["part"]) + 2 for row in rows))
    pick = Column("part", PICK, width=width, typed_in=True)
    row = {"part": rows[0]["part"]} | {c.key: cell for c, cell in zip(columns, facts, strict=True)}
    charts: list[Chart] = [
        replace(chart, series=[*map(data.series, chart.series, curves)]) for chart, curves in plots
    ]
    grouped = by_part(airlines)
    count = min(max(map(len, grouped.values()), default=0), MOST_AIRLINES)
    tables = [
        Table(None, [pick, *columns], [row], said=said),
        data.table("Airlines, most removals first", of_airlines, count, grouped),
    ]
    names = f"$A${FIRST_ROW}:$A${data.last}"
    picked = f"MAX(1,SUMPRODUCT(EXACT({names},{{sheet}}!{PICKED})*(ROW({names})-{FIRST_ROW - 1})))"
    keys = [column.key for column in data.columns]
    hidden = [
        Table(None, [Column("row", "Picked", "count")], [{"row": Formula(picked, NAME, 1)}]),
        Table(None, data.columns, [dict(zip(keys, line, strict=True)) for line in data.lines]),
    ]
    first = data.formula(0)
    shown = Formula(
        f'"Showing "&{first.text}&"{PICK_HINT}"', DATA, f"Showing {first.value}{PICK_HINT}"
    )
    tab = Page(
        NAME, title, shown.value, tables, charts_in(unit, charts),
        charts_after=1, live_lead=shown, pick_from=Link("", DATA, names), one_page=True,
    )  # fmt: skip
    return tab, Page(DATA, f"For {NAME}. Do not change it.", "", hidden, hidden=True)


def _in(unit: str, columns: Sequence[Column]) -> list[Column]:
    return [replace(column, title=in_unit(column.title, unit)) for column in columns]


def _sentence(key: str, label: str) -> Callable[[Choice], str]:
    return lambda choice: f"{label}: {choice.row[key]}." if choice.row[key] else ""
