"""The actions that are new, changed or withdrawn since the last plan, and why."""

from collections import Counter
from datetime import date

import numpy as np

from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.report import prose
from xlsparemodel.report.columns import PART
from xlsparemodel.report.page import Column, Row, Table
from xlsparemodel.report.plan.earlier import Earlier, orders_of
from xlsparemodel.report.plan.notes import carried_out
from xlsparemodel.report.plan.parts import PartPlan, demands
from xlsparemodel.report.stock.actions import KINDS

BY_THE_LEVEL = {"Buy", "Repair", "Use stand-in", "Cancel order", "Defer order", "Hold in excess"}
COLUMNS = [
    PART,
    Column("action", "Action"),
    Column("change", "Change"),
    Column("units_before", "Units before", "count"),
    Column("units", "Units now", "count"),
    Column("reason", "Moved by"),
    Column("detail", "How", width=50),
]


def since_then(pool: Pool, settings: Settings, part: PartPlan, earlier: Earlier) -> Row:
    """What the sheets show to have happened to a part since the earlier plan."""
    row: Row = {"part": part.name, "demands": 0.0, "orders": False}
    row |= dict.fromkeys(KINDS.values(), False)
    before = earlier.parts.get(part.name, {})
    if not (earlier.plan and part.plan and "units" in before):
        return row
    terms, then = part.plan.terms, np.datetime64(date.fromisoformat(earlier.plan["as_of"]))
    days, units = demands(pool, settings, part.name)
    row["demands"] = float(units[(days > then) & (days <= np.datetime64(settings.as_of))].sum())
    # A purchase may have come and been used already.
    row["purchase"] = terms.position + row["demands"] * terms.expendable > before["units"]
    row["repair"] = terms.unserviceable < before.get("unserviceable", 0)
    now = orders_of(terms)
    for kind, *_ in (order for order in now if order not in before.get("orders", now)):
        row[kind] = True
    return row | {"orders": now != before.get("orders", now)}


def action_changes(parts: list[PartPlan], earlier: Earlier, since: list[Row]) -> Table:
    then: dict[str, Counter[str]] = {}
    for row in earlier.actions:
        if row["advised"] and isinstance(row["units"], int):
            then.setdefault(row["part"], Counter())[row["action"]] += row["units"]
    rows = []
    for part, happened in zip(parts, since, strict=True) if earlier.plan else ():
        now, before = {row["action"]: row for row in part.actions}, then.get(part.name, Counter())
        for action in {**now, **before}:
            old, new = before[action], now[action]["units"] if action in now else 0
            done = bool(old) and carried_out(action, happened)
            if old == new and not done:
                continue
            change = "withdrawn" if not new else "new" if done or not old else "changed"
            reason, detail = _why(part, earlier.parts.get(part.name, {}), action, now.get(action))
            if done and not new:
                change, reason, detail = "done", "stock", "The sheets now show it."
            row = {"part": part.name, "action": action, "change": change, "units_before": old}
            rows.append(row | {"units": new, "reason": reason, "detail": detail})
    rows.sort(key=lambda row: ("new", "changed", "withdrawn", "done").index(row["change"]))
    return Table("action_changes", COLUMNS, rows, "Actions", "No action has changed.")


def _why(part: PartPlan, before: Row, action: str, now: Row | None) -> tuple[str, str]:
    """A quantity is the level less the position, so it moves by just what those two did."""
    plan, moves = part.plan, {}
    if (
        plan
        and action in BY_THE_LEVEL
        and None not in (before.get("recommended"), before.get("units"))
    ):
        pairs = {
            "level": ("Units to own", before["recommended"], plan.level),
            "stock": ("Units owned or on order", before["units"], plan.terms.position),
        }
        ranked = sorted(pairs.items(), key=lambda item: -abs(item[1][1] - item[1][2]))
        moves = {why: f"{what} went from {a:,} to {b:,}." for why, (what, a, b) in ranked if a != b}
    if moves:
        return prose.listing([*moves]), " ".join(moves.values())
    return "shelf", now["why"] if now else "The shelf no longer calls for it."
