"""The Part tab. Excel's own formulas look the picked part up on a hidden sheet, one row a part."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np

from xlsparemodel.exposure.pool import Pool
from xlsparemodel.files.grid import column_letters
from xlsparemodel.fleet.records import Ints
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.report import prose
from xlsparemodel.report.columns import month_ends
from xlsparemodel.report.page import (
    DARK,
    GREEN,
    GREY,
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
    band,
)  # fmt: skip
from xlsparemodel.report.plan import sentences
from xlsparemodel.report.plan.earlier import (
    DATA,
    PART_HEADER,
    PLAN_HEADER,
    part_memory,
    plan_memory,
)
from xlsparemodel.report.plan.parts import PartPlan, by_part, demands

NAME = "Part"
PICKED, FIRST_ROW = "$A$5", 8  # where the layout puts the first cell of a page's first two tables
PAST, AHEAD = 24, 36  # months charted, at most
MOST_AIRLINES = 10
NONE = "–"
FACTS = [
    Column("description", "Description", width=26),
    Column("status", "Status", width=10),
    Column("expected", "Expected removals", "mean"),
    Column("low", "Low", "count"),
    Column("high", "High", "count"),
    Column("recommended", "Units to own", "count", width=11),
    Column("owned", "Owned now", "count", width=11),
    Column("on_order", "On order", "count"),
    Column("fill_rate_now", "Fill rate now", "chance"),
    Column("out_of_stock_with_orders", "Out of stock", "date", "lasts"),
]
SITES = [
    Column("site", "Site"),
    Column("recommended", "Units to hold", "count"),
    Column("stock", "On its shelf now", "count"),
    Column("fill_rate", "Fill rate", "chance"),
]
AIRLINES = [
    Column("airline", "Airline"),
    Column("contract_end", "Contract ends", "date"),
    Column("installed", "Installed", "count"),
    *FACTS[2:5],
]


class _Lookup:
    """The hidden table. Each call adds columns to it, and gives the formulas that read them."""

    def __init__(self, parts: list[PartPlan]) -> None:
        self.parts, self.last = parts, FIRST_ROW + len(parts) - 1
        self.columns = [Column(title, title) for title in PART_HEADER]
        self.lines: list[list[Any]] = [[p.name, json.dumps(part_memory(p))] for p in parts]

    def cells(
        self, columns: Sequence[Column], of: Callable[[PartPlan], Sequence[Any]]
    ) -> list[Formula]:
        first = len(self.columns)
        self.columns += [Column(str(first + i), c.title, c.kind) for i, c in enumerate(columns)]
        for part, line in zip(self.parts, self.lines, strict=True):
            values = zip(columns, of(part), strict=True)
            line += [(c.blank or NONE) if value in (None, "") else value for c, value in values]
        return [self.formula(column) for column in range(first, len(self.columns))]

    def sentence(self, title: str, of: Callable[[PartPlan], str]) -> Formula:
        (cell,) = self.cells([Column("", title)], lambda part: [of(part)])
        return replace(cell, longest=max((line[-1] for line in self.lines), key=len))

    def curve(self, title: str, count: int, of: Callable[[PartPlan], Any]) -> list[Formula]:
        """One cell a part, as one for each point would be most of all that is sent to Excel.

        The points are whole thousandths of one width, which read the same in every language.
        """
        values = np.zeros((len(self.parts), count))
        for place, part in enumerate(self.parts):
            if (curve := of(part)) is not None:
                values[place] = curve[:count]
        points = np.rint(values * 1000).astype(np.int64)
        width = max(len(str(points.min())), len(str(points.max())))
        texts = dict(zip((part.name for part in self.parts), _padded(points, width), strict=True))
        (cell,) = self.cells([Column("", title)], lambda part: [texts[part.name]])
        return [
            Formula(f"VALUE(MID({cell.text},{step * (width + 1) + 1},{width}))/1000", DATA, value)
            for step, value in enumerate((points[0] / 1000).tolist())
        ]

    def table(
        self, title: str, columns: list[Column], count: int, rows: dict[str, list[Row]]
    ) -> Table:
        def line(place: int, part: PartPlan) -> list[Any]:
            own = rows.get(part.name, [])[place : place + 1] or [{}]
            return [own[0].get(column.key) for column in columns]

        keys = [column.key for column in columns]
        found = [self.cells(columns, partial(line, place)) for place in range(count)]
        return Table(None, columns, [dict(zip(keys, own, strict=True)) for own in found], title)

    def formula(self, column: int) -> Formula:
        letter = column_letters(column + 1)
        cells = f"{{sheet}}!${letter}${FIRST_ROW}:${letter}${self.last}"
        return Formula(f"INDEX({cells},{{sheet}}!{PICKED})", DATA, self.lines[0][column])


def _padded(points: Ints, width: int) -> list[str]:
    """Each row as one text, such as "0012 -003". Python's own formatting takes far longer."""
    letters, rest = np.full((*points.shape, width + 1), ord(" "), np.uint8), abs(points)
    for place in reversed(range(width)):
        tens = rest // 10
        letters[..., place], rest = ord("0") + rest - 10 * tens, tens
    letters[points < 0, 0] = ord("-")
    return [row.tobytes()[:-1].decode() for row in letters]


def part_pages(
    pool: Pool, settings: Settings, parts: list[PartPlan], airlines: list[Row], sites: list[Row]
) -> tuple[Page, Page]:
    """The tab, and the hidden sheet."""
    if not parts:
        return Page(NAME, "One part", "There is no part."), Page(DATA, DATA, hidden=True)
    data = _Lookup(parts)
    shown_of = itemgetter(*(column.key for column in FACTS))
    facts = data.cells(FACTS, lambda p: shown_of(p.level | p.summary | {"status": p.status}))
    lines: dict[str, Callable[[PartPlan], str]] = {
        "To do": sentences.to_do,
        "Level": sentences.level,
        "Service": sentences.one_more,
        "Due": partial(sentences.due, settings.as_of),
        "Life": partial(sentences.life, pool),
        "Record": sentences.record,
    }
    said = [data.sentence(title, of) for title, of in lines.items()]
    pick = Column("part", PICK, width=max(16, *(len(p.name) + 2 for p in parts)), typed_in=True)
    row = {"part": parts[0].name} | {c.key: cell for c, cell in zip(FACTS, facts, strict=True)}
    charts = _charts(pool, settings, data)
    by_airline = by_part(sorted(airlines, key=lambda row: -row["expected"]))
    count = min(max(map(len, by_airline.values()), default=0), MOST_AIRLINES)
    tables = [Table(None, [pick, *FACTS], [row], said=said)]
    if sites:
        tables.append(data.table("Sites", SITES, len(pool.fleet.supply.sites) + 1, by_part(sites)))
    tables.append(data.table("Airlines, most removals first", AIRLINES, count, by_airline))

    # MATCH would take * for any text, and a for A.
    names = f"$A${FIRST_ROW}:$A${data.last}"
    picked = f"MAX(1,SUMPRODUCT(EXACT({names},{{sheet}}!{PICKED})*(ROW({names})-{FIRST_ROW - 1})))"
    head = dict(
        zip(PLAN_HEADER, (Formula(picked, NAME, 1), json.dumps(plan_memory(settings))), strict=True)
    )
    keys = [column.key for column in data.columns]
    hidden = [
        Table(
            None, [Column(PLAN_HEADER[0], PLAN_HEADER[0], "count"), Column("Plan", "Plan")], [head]
        ),
        Table(None, data.columns, [dict(zip(keys, line, strict=True)) for line in data.lines]),
    ]
    period = f"{prose.day(settings.as_of)} to {prose.day(settings.until)}"
    shown = Formula(
        f'"Showing "&{data.formula(0).text}&"{PICK_HINT}"',
        DATA,
        f"Showing {parts[0].name}{PICK_HINT}",
    )
    tab = Page(
        NAME, f"One part, {period}", shown.value, tables, charts,
        charts_after=1, live_lead=shown, pick_from=Link("", DATA, names), one_page=True,
    )  # fmt: skip
    return tab, Page(
        DATA, "For the Part tab and the next plan. Do not change it.", "", hidden, hidden=True
    )


def _charts(pool: Pool, settings: Settings, data: _Lookup) -> list[Chart]:
    ahead = month_ends(pool, settings)[:AHEAD]
    begun = pool.calendar.times(np.append(pool.removals.date, pool.fleet.issues.date)).min(
        initial=0
    )
    back = int(np.clip(np.ceil(-begun), 1, PAST))

    def came(part: PartPlan) -> Any:
        days, units = demands(pool, settings, part.name)
        ago = np.floor(-pool.calendar.times(days)).astype(int)
        return np.bincount(ago[ago >= 0], units[ago >= 0], back)[back - 1 :: -1]

    def three(title: str, count: int, of: Callable[[PartPlan], Any]) -> list[list[Formula]]:
        return [
            data.curve(title, count, lambda p: (s := of(p)) and s.expected),
            data.curve(f"{title}: low", count, lambda p: (s := of(p)) and s.low),
            data.curve(f"{title}: range", count, lambda p: (s := of(p)) and s.high - s.low),
        ]

    past, gap = data.curve("Came", back, came), [None] * (back - 1)
    expected, low, width = three(
        "Month", len(ahead), lambda p: p.forecast.outlook and p.forecast.outlook.in_month
    )
    series = [
        *band([0] * len(gap) + [past[-1], *low], [0] * back + [*width]),
        Series("Came", past + [None] * len(ahead), GREY),
        Series("Forecast", [*gap, past[-1], *expected], DARK),
    ]
    days = [pool.calendar.day(month) for month in range(1 - back, 1)] + ahead
    expected, low, width = three(
        "Shelf", len(ahead) + 1, lambda p: p.plan and p.plan.supply.on_hand
    )
    acted = data.curve(
        "With the actions", len(ahead) + 1, lambda p: p.plan and p.plan.on_hand_after
    )
    shelf = [
        *band(low, width),
        Series("As things are", expected, DARK),
        Series("With the actions", acted, GREEN),
    ]
    title = "Stock on hand if nothing more is ordered"
    return [
        Chart("line", "Removals in each month", "Month", "Units", days, series, "month"),
        Chart(
            "line",
            title,
            "Month",
            "Units",
            [settings.as_of, *ahead],
            shelf,
            "month",
            y_range=(None, None),
        ),
    ]
