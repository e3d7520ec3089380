"""The sheet that says whether following the plan would have saved money."""

import math
from dataclasses import replace

import numpy as np

from xlsparemodel.backtest.replay import HABIT, OWN, PLAN, Replay
from xlsparemodel.backtest.savings import Comparison, compare
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.report import prose
from xlsparemodel.report.backtest import replay_words as words
from xlsparemodel.report.columns import PART
from xlsparemodel.report.page import AMBER, DARK, GREY, RED, Chart, Column, Page, Row, Series, Table

NAME, TITLE = "Backtest replay", "Would it have saved us money?"
POLICIES = {PLAN: "plan", OWN: "own levels", HABIT: "habit"}
LABELS = {PLAN: "The plan", OWN: "Your Min and Max", HABIT: "The habit"}
MOST_PARTS = 12  # listed of each kind; JSON holds them all


def replay_page(replay: Replay, settings: Settings) -> tuple[Page, str, Table]:
    """With its verdict for the first sheet, and the table of every part."""
    kinds = _kinds(replay, settings)
    by_part = {kind: _part_rows(own) for kind, own in kinds.items()}
    every = Table("replay_parts", [PART], [row for rows in by_part.values() for row in rows])
    warnings = words.warnings(replay, [*kinds.values()], settings)
    if not kinds:
        table = Table("replay", [Column("policy", "Policy")], [])
        return Page(NAME, TITLE, words.nothing(replay), [table], warnings=warnings), "", every
    # Bolts would drown out pumps, so expendables stand apart unless there is nothing else.
    tables = [
        _policies(key, kind, own)
        for key, (kind, own) in zip(("replay", "consumption_replay"), kinds.items(), strict=False)
    ]
    tables += [_parts(kind, own, by_part[kind]) for kind, own in kinds.items()]
    page = Page(
        NAME,
        TITLE,
        words.lead(replay, kinds),
        tables,
        [_chart(kind, own) for kind, own in kinds.items()],
        warnings,
        words.notes(replay, settings),
        charts_after=len(kinds),
    )
    return page, f"{words.verdicts(kinds)} See {NAME}.", every


def _kinds(replay: Replay, settings: Settings) -> dict[str, Comparison]:
    kinds = {}
    for kind, expendable in (("repairable parts", False), ("expendables", True)):
        shelves = [shelf for shelf in replay.shelves if shelf.terms.expendable == expendable]
        if any(shelf.demands for shelf in shelves):
            years = (replay.days[-1] - replay.days[0]).days / 365.25
            kinds[kind] = compare(shelves, years, settings)
    return kinds


def _policies(key: str, kind: str, of: Comparison) -> Table:
    rows = []
    for index, policy in POLICIES.items():
        figures: Row = {
            "fill_rate": float(of.fill_rates[index]),
            "stock_value": float(of.stock_value[:, index].sum()) if of.priced else None,
            "spent": float(of.spent[:, index].sum()) if of.priced else None,
            "cost": float(of.costs[index]),
            "habit_cost": of.habit_cost(index),
        }
        if index == OWN and not words.has_levels(of):
            figures = dict.fromkeys(figures)
        rows.append({"policy": policy, "label": LABELS[index]} | figures)
    columns = [
        Column("label", "Policy"),
        Column("fill_rate", "Fill rate", "chance", blank="No Min or Max"),
        *[Column("stock_value", "Average stock value", "count")] * of.priced,
        *[Column("spent", "Spent on purchases and loans", "count")] * of.priced,
        Column("cost", _cost(of), "count" if of.priced else "mean"),
        Column(
            "habit_cost", "The habit's, at the same fill rate", "count" if of.priced else "mean"
        ),
    ]
    return Table(key, columns, rows, f"{kind.capitalize()}: {prose.count(of.demands, 'demand')}")


def _part_rows(of: Comparison) -> list[Row]:
    """The habit is that with the plan's fill rate, so the savings add up to the lead's."""
    each, like = np.eye(len(of.costs)), of.habit_like(PLAN)
    habit = each[of.curve[-1]] if like is None else like
    rows = []
    for shelf, met, cost in zip(of.shelves, of.met, of.cost, strict=True):
        row: Row = {"part": shelf.terms.part, "demands": shelf.demands}
        for name, weights in (("plan", each[PLAN]), ("habit", habit), ("own", each[OWN])):
            given = name != "own" or shelf.has_levels
            fill_rate = float(met @ weights / shelf.demands) if shelf.demands else None
            row[f"{name}_fill_rate"] = fill_rate if given else None
            row[f"{name}_units"] = float(shelf.tally.stock @ weights) if given else None
        row["saving"] = float(cost @ habit - cost[PLAN])
        row["saving_on_own"] = float(cost[OWN] - cost[PLAN]) if shelf.has_levels else None
        rows.append(row)
    return sorted(rows, key=lambda row: -max(abs(row["saving"]), abs(row["saving_on_own"] or 0)))


def _parts(kind: str, of: Comparison, rows: list[Row]) -> Table:
    saving = Column("saving", "Saved a year on the habit", "count")
    if not of.priced:
        saving = Column("saving", "Units saved on the habit", "mean")
    columns = [
        PART,
        Column("demands", "Demands", "count"),
        Column("plan_units", "Plan: units owned", "mean"),
        Column("plan_fill_rate", "Plan: fill rate", "chance"),
        Column("habit_units", "Habit: units owned", "mean"),
        Column("habit_fill_rate", "Habit: fill rate", "chance"),
        saving,
    ]
    if words.has_levels(of):
        columns += [
            Column("own_units", "Yours: units owned", "mean"),
            Column("own_fill_rate", "Yours: fill rate", "chance"),
            replace(saving, key="saving_on_own", title=saving.title.replace("the habit", "yours")),
        ]
    said = (
        "Here the habit is set as near as it comes to the plan's fill rate. Below 0, the plan lost."
    )
    title = f"The {kind} that make the difference"
    return Table(None, columns, rows[:MOST_PARTS], title, said=[said])


def _chart(kind: str, of: Comparison) -> Chart:
    colours = {PLAN: RED, OWN: AMBER, HABIT: DARK}
    shown = [index for index in POLICIES if index != OWN or words.has_levels(of)]
    # The curve's far ends would squeeze the three points into a corner.
    fills, costs = of.fill_rates[of.curve], of.costs[of.curve]
    first = max(int(fills.searchsorted(of.fill_rates[shown].min() - 0.1)) - 1, 0)
    last = max(
        costs.searchsorted(1.3 * of.costs[shown].max()), fills.searchsorted(of.fill_rates[PLAN])
    )
    fills, costs = fills[first : last + 1], costs[first : last + 1]
    series = [Series("The habit, raised and lowered", costs.tolist(), GREY, x=fills.tolist())]
    series += [
        Series(LABELS[i], [float(of.costs[i])], colours[i], True, [float(of.fill_rates[i])])
        for i in shown
    ]
    least = math.floor(min(fills[0], *of.fill_rates[shown], 0.99) * 10) / 10
    title = f"{kind.capitalize()}: cost against service (lower right is better)"
    return Chart("xy", title, "Fill rate", _cost(of), [], series, "chance", x_range=(least, 1))


def _cost(of: Comparison) -> str:
    return "Cost a year" if of.priced else "Units held"
