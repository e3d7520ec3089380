"""What has moved since the last plan, why, and how its forecast compares with what came."""

from collections import Counter
from datetime import date

import numpy as np

from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.calendar import Calendar
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.report import prose
from xlsparemodel.report.columns import PART, RANGE
from xlsparemodel.report.page import Column, Page, Row, Table
from xlsparemodel.report.plan.action_changes import action_changes
from xlsparemodel.report.plan.earlier import Earlier, part_memory, plan_memory
from xlsparemodel.report.plan.parts import PartPlan, demands
from xlsparemodel.report.stock.tables import term_of_sum

MOVED = 0.05  # of a figure; less is not worth a line
MATTERS = 1 / 3  # of the movement, for a cause to be named
MOVE_REMOVALS = {"Months", "Until", "Airline", "Method", "Repair rate", "Runs", "Seed"}
MOVE_ONLY_THE_FORECAST = {"Months", "Until", "Runs", "Seed", "Confidence"}
CHANGES = [
    PART,
    Column("expected_before", "Expected removals before", "mean"),
    Column("expected", "Expected removals now", "mean"),
    Column("recommended_before", "Units to own before", "count"),
    Column("recommended", "Units to own now", "count"),
    Column("reason", "Moved by"),
    Column("detail", "How", width=50),
]
OUTTURN = [
    PART,
    Column("forecast", "Forecast", "mean"),
    *RANGE,
    Column("actual", "Came", "count"),
    Column("model", "Without your override", "mean"),
    Column("verdict", "Verdict"),
]


def changes_page(
    pool: Pool, settings: Settings, parts: list[PartPlan], earlier: Earlier, since: list[Row]
) -> Page:
    rows, came, none = [], [], "No time has passed."
    title, lead = "Changes", "There is no earlier plan to compare with. Next time there will be."
    if earlier.plan:
        then, now = date.fromisoformat(earlier.plan["as_of"]), plan_memory(settings)
        before = earlier.plan.get("settings", {})
        reset = [
            label for label, value in now["settings"].items() if before.get(label, value) != value
        ]
        longer = now["days"] / earlier.plan.get("days", now["days"])
        rows = [
            row
            for part in parts
            if (
                row := _change(
                    part, earlier.parts.get(part.name), reset, longer, then != settings.as_of
                )
            )
        ]
        rows.sort(key=lambda row: -abs((row["expected"] or 0) - (row["expected_before"] or 0)))
        rows += [
            _row(name, memory, {})
            | {"reason": "removed part", "detail": "It is on no sheet any more."}
            for name, memory in earlier.parts.items()
            if name not in pool.fleet.parts
        ]
        none = "The last plan was for other airlines." if "Airline" in reset else none
        if then < settings.as_of and "Airline" not in reset:
            came = _outturn(pool, settings, parts, earlier, then)
        title, lead = f"Changes since the plan of {prose.day(then)}", _lead(rows, came)
    actions = action_changes(parts, earlier, since, pool.fleet.parts)
    if counts := Counter(row["change"] for row in actions.rows):
        said = prose.listing([f"{count:,} {change}" for change, count in counts.items()])
        lead = f"Actions: {said}. {lead.replace('Nothing has', 'No forecast or level has')}"
    tables = [
        actions,
        Table("changes", CHANGES, rows, "What moved", "Nothing."),
        Table("outturn", OUTTURN, came, "The last forecast against what came", none),
    ]
    return Page("Changes", title, lead, tables, notes=[f"A move of under {MOVED:.0%} is left out."])


def _row(part: str, before: Row, now: Row) -> Row:
    return {"part": part} | {
        f"{key}{end}": memory.get(key)
        for key in ("expected", "recommended")
        for end, memory in (("_before", before), ("", now))
    }


def _change(
    part: PartPlan, before: Row | None, reset: list[str], longer: float, later: bool
) -> Row | None:
    now = part_memory(part)
    row = _row(part.name, before or {}, now)
    if not before:
        return row | {"reason": "new part", "detail": "It was not in the last plan."}
    if None in row.values():
        same = (row["expected"], row["recommended"]) == (
            row["expected_before"],
            row["recommended_before"],
        )
        return (
            None
            if same
            else row | {"reason": "removals", "detail": "One of the plans has no figure."}
        )
    moved = abs(now["expected"] - before["expected"]) > max(
        MOVED * before["expected"], 2 * now["noise"], 0.1
    )
    resized = abs(now["recommended"] - before["recommended"]) > max(
        MOVED * before["recommended"], later
    )
    causes = _demand_causes(before, now, reset, longer, later) if moved else {}
    if resized:
        name, how = _level_cause(before, now, reset, causes)
        causes[name] = f"{causes.get(name, '')} {how}".strip()
    if now["units"] != before["units"]:
        units = f"Units owned or on order went from {before['units']:,} to {now['units']:,}."
        causes["stock"] = f"{causes.get('stock', '')} {units}".strip()
    return (
        row | {"reason": prose.listing(list(causes)), "detail": " ".join(causes.values())}
        if causes
        else None
    )


def _level_cause(
    before: Row, now: Row, reset: list[str], causes: dict[str, str]
) -> tuple[str, str]:
    """By the terms of the level's sum that moved, the largest first."""
    if "sum" not in before:
        return (
            "new version",
            "The last plan set each level alone. This one sets them over the pool.",
        )
    moves = {name: units - before["sum"].get(name, 0) for name, units in now["sum"].items()}
    names = sorted((name for name in moves if moves[name]), key=lambda name: -abs(moves[name]))
    terms = [
        f"{moves[name]:+,} {term_of_sum(name, now['sum'][name], now['expendable'])}"
        for name in names
    ]
    how = f"Units to own: {', '.join(terms)}."
    if now["target"] != before["target"]:
        old, new = prose.percent(before["target"]), prose.percent(now["target"])
        return "settings", f"The target went from {old} to {new}. {how}"
    if abs(now["resupply"] - before["resupply"]) > MOVED * before["resupply"]:
        return (
            "stock",
            f"Resupply takes {now['resupply']:,.0f} days, not {before['resupply']:,.0f}. {how}",
        )
    if levers := [label for label in reset if label not in MOVE_ONLY_THE_FORECAST]:
        return "settings", f"{_reset(levers)} {how}"
    if causes:
        return next(iter(causes)), how
    if names[0] in ("luck", "bases", "budget"):
        does = "more" if moves[names[0]] > 0 else "less"
        return "pool", f"Against the other parts, it now does {does} for its price. {how}"
    return "removals", f"Its demand in the coming months moved. {how}"


def _demand_causes(
    before: Row, now: Row, reset: list[str], longer: float, later: bool
) -> dict[str, str]:
    """Expected removals are the horizon's length, times the hours flown in it, times a rate."""
    flown = (now["hours"] + 1) / (before["hours"] + 1) / longer
    rate = (now["expected"] + 1e-3) / (before["expected"] + 1e-3) / flown / longer
    cause, how = "removals", f"The latest removals put the rate {_by(rate)}."
    if "Airline" in reset:
        longer, flown = longer * flown, 1
    if {"Method", "Airline"} & {*reset}:
        longer, rate = longer * rate, 1
    elif now["own"] is not None or before["own"] is not None:
        cause, how = "override", f"Your override, or its end, put the rate {_by(rate)}."
    elif now["listed"] != before.get("listed", now["listed"]):
        cause, how = "PN", f"A change on the PN sheet put the rate {_by(rate)}."
    elif MOVE_REMOVALS & {*reset} and not later:
        longer, rate = longer * rate, 1
    elif not now["hours"]:
        rate = 1
    sizes = {
        ("flying", f"The hours ahead are {_by(flown)}."): abs(np.log(flown)),
        ("settings", _reset(reset)): abs(np.log(longer)),
        (cause, how): abs(np.log(rate)),
    }
    named = [key for key in sizes if sizes[key] > max(MATTERS * sum(sizes.values()), 1e-9)]
    return dict(sorted(named, key=lambda key: -sizes[key])) or {
        "stock": "Its sites or terms changed."
    }


def _by(ratio: float) -> str:
    return f"{'up' if ratio > 1 else 'down'} {abs(ratio - 1):,.0%}"


def _reset(labels: list[str]) -> str:
    return f"{prose.listing(labels) or 'The length of the period'} changed."


def _outturn(
    pool: Pool, settings: Settings, parts: list[PartPlan], earlier: Earlier, then: date
) -> list[Row]:
    months = Calendar(then).end_of(settings.as_of)
    rows: list[Row] = []
    for part in parts:
        memory = earlier.parts.get(part.name, {})
        if not (curves := memory.get("months")) or months > len(curves[0]):
            continue
        expected, low, high = (np.interp(months, range(len(c) + 1), [0, *c]) for c in curves)
        days, units = demands(pool, settings, part.name)
        came = round(
            units[(days > np.datetime64(then)) & (days <= np.datetime64(settings.as_of))].sum()
        )
        low, high, model = np.floor(low + 1e-6), np.ceil(high - 1e-6), None
        verdict = (
            "Above the range"
            if came > high
            else "Below the range"
            if came < low
            else "Within the range"
        )
        if (ours := memory.get("own")) is not None:
            a_year = curves[0][:12][-1] * 12 / len(curves[0][:12])
            model = ours * (expected / a_year if a_year else months / 12)
            gap = abs(model - came) - abs(expected - came)
            verdict += ". " + (
                "You were closer" if gap > 0 else "The model was closer" if gap < 0 else "A draw"
            )
        row = {"part": part.name, "forecast": expected, "low": int(low), "high": int(high)}
        rows.append(row | {"actual": came, "model": model, "verdict": verdict})
    rows.sort(
        key=lambda row: (
            row["model"] is None,
            -abs(row["actual"] - row["forecast"]) / (row["high"] - row["low"] + 1),
        )
    )
    return rows


def _lead(rows: list[Row], came: list[Row]) -> str:
    lead = "Nothing has moved."
    if rows:
        most = rows[0]
        lead = (
            f"{prose.count(len(rows), 'part')} moved, most of all {most['part']}. {most['detail']}"
        )
    if came:
        within = sum(row["low"] <= row["actual"] <= row["high"] for row in came)
        lead += (
            f" What came was within the last forecast's range for {within:,} of "
            f"{prose.count(len(came), 'part')}."
        )
    return lead
