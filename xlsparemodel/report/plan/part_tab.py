"""The Part tab. Its hidden sheet also holds what the next plan compares itself with."""

import json
from collections.abc import Callable
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np

from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.report import prose
from xlsparemodel.report.columns import month_ends
from xlsparemodel.report.page import (
    DARK,
    GREEN,
    GREY,
    Chart,
    Column,
    Formula,
    Page,
    Row,
    Series,
    Table,
    band,
)  # fmt: skip
from xlsparemodel.report.picker import MOST_AIRLINES, Lookup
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
PAST, AHEAD = 24, 36  # months charted, at most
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


def part_pages(
    pool: Pool, settings: Settings, parts: list[PartPlan], airlines: list[Row], sites: list[Row]
) -> tuple[Page, Page]:
    """The tab, and the hidden sheet."""
    if not parts:
        return Page(NAME, "One part", "There is no part."), Page(DATA, DATA, hidden=True)
    data = Lookup(DATA, parts)
    data.cells([Column("", PART_HEADER[1])], lambda part: [json.dumps(part_memory(part))])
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
    row = {"part": parts[0].name} | {c.key: cell for c, cell in zip(FACTS, facts, strict=True)}
    charts = _charts(pool, settings, data)
    by_airline = by_part(sorted(airlines, key=lambda row: -row["expected"]))
    count = min(max(map(len, by_airline.values()), default=0), MOST_AIRLINES)
    tables = [Table(None, [data.pick, *FACTS], [row], said=said)]
    if sites:
        tables.append(data.table("Sites", SITES, len(pool.fleet.supply.sites) + 1, by_part(sites)))
    tables.append(data.table("Airlines, most removals first", AIRLINES, count, by_airline))

    head = dict(
        zip(PLAN_HEADER, (data.picked_on(NAME), json.dumps(plan_memory(settings))), strict=True)
    )
    columns = [Column(PLAN_HEADER[0], PLAN_HEADER[0], "count"), Column("Plan", "Plan")]
    hidden, shown = [Table(None, columns, [head]), data.hidden], data.showing
    period = f"{prose.day(settings.as_of)} to {prose.day(settings.until)}"
    tab = Page(
        NAME, f"One part, {period}", shown.value, tables, charts,
        charts_after=1, live_lead=shown, pick_from=data.choices, one_page=True,
    )  # fmt: skip
    return tab, Page(
        DATA, "For the Part tab and the next plan. Do not change it.", "", hidden, hidden=True
    )


def _charts(pool: Pool, settings: Settings, data: Lookup[PartPlan]) -> list[Chart]:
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
