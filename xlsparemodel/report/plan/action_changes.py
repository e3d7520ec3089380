"""The actions that are new, changed or withdrawn since the last plan, and why."""

from collections import Counter
from collections.abc import Collection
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

ADDS, LETS_GO = (
    {"Buy", "Repair", "Use stand-in"},
    {"Cancel order", "Defer order", "Sell", "Hold in excess"},
)
ORDER = "new", "changed", "withdrawn", "done"
WITHDRAWN = {
    "Move": "The bases hold enough, or no shelf can spare a unit.",
    "Borrow": "A loan would no longer repay its fee.",
    "Extend loan": "The loan would no longer repay its fee.",
    "Return loan": "The borrowed units are needed again.",
    "Expedite order": "An earlier delivery would now prevent too few shortages.",
    "Chase order": "The order has another action now.",
    "Chase repairs": "They are back, or would now prevent too few shortages.",
    "Use stand-in": "The other part has none to spare, or none is needed.",
    "Repair": "No unserviceable unit is needed now.",
    "Buy": "What you own and have ordered will do.",
    "Cancel order": "The order is needed after all.",
    "Defer order": "The order is needed sooner than it was.",
    "Sell": "They are gone, or now worth keeping.",
    "Hold in excess": "They are off the shelf, or will be needed within a year.",
}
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
    row: Row = {"part": part.name, "demands": 0.0, "same_day": False}
    row |= dict.fromkeys(("purchase", "repair", "loan", "orders", "moved"), False)
    before = earlier.parts.get(part.name, {})
    if not (earlier.plan and part.plan and "units" in before):
        return row
    terms, then = part.plan.terms, date.fromisoformat(earlier.plan["as_of"])
    days, units = demands(pool, settings, part.name)
    between = (days > np.datetime64(then)) & (days <= np.datetime64(settings.as_of))
    row |= {"demands": float(units[between].sum()), "same_day": then == settings.as_of}
    # A purchase may have come and been used already. A repair adds no unit.
    sent = before.get("unserviceable", terms.unserviceable) - terms.unserviceable
    row["purchase"] = terms.position - sent + row["demands"] * terms.expendable > before["units"]
    row["repair"] = sent > 0
    held = before.get("bases", dict(terms.at_sites))
    row["moved"] = any(count > held.get(site, 0) for site, count in terms.at_sites)
    now = orders_of(terms)
    old, today = before.get("orders", now), settings.as_of.isoformat()
    for kind in ("purchase", "repair", "loan"):
        # An order that was not yet due may have a new date, and one that was may still be open.
        dates = {day for own, day, _ in now if own == kind}
        still = sum(n for own, day, n in old if own == kind and (day > today or day in dates))
        row[kind] |= sum(n for own, _, n in now if own == kind) > still
    return row | {"orders": now != old}


def action_changes(
    parts: list[PartPlan], earlier: Earlier, since: list[Row], listed: Collection[str]
) -> Table:
    """`listed` are all parts on the sheets, whether or not they are in this plan."""
    then: dict[str, Counter[str]] = {}
    for row in earlier.actions:
        if row["advised"] and isinstance(row["units"], int):
            then.setdefault(row["part"], Counter())[row["action"]] += row["units"]
    lines = [
        (name, action, "withdrawn", units, 0, "removed part", "It is on no sheet any more.")
        for name in sorted(then.keys() - {None, *listed})
        for action, units in then[name].items()
    ]
    for part, happened in zip(parts, since, strict=True) if earlier.plan else ():
        now, before = {row["action"]: row for row in part.actions}, then.get(part.name, Counter())
        for action in {**now, **before}:
            old, new = before[action], now[action]["units"] if action in now else 0
            done = bool(old) and carried_out(action, happened)
            if old == new and not done:
                continue
            if done and new:
                change, why = "new", ("stock", f"The last is on the sheets. {now[action]['why']}")
            elif done:
                change, why = "done", ("stock", "The sheets now show it.")
            else:
                change = "withdrawn" if not new else "changed" if old else "new"
                said = now[action]["why"] if new else WITHDRAWN.get(action, "")
                why = _why(part, earlier.parts.get(part.name), action, (old, new), said)
            lines.append((part.name, action, change, old, new, *why))
    lines.sort(key=lambda line: ORDER.index(line[2]))
    rows = [{c.key: value for c, value in zip(COLUMNS, line, strict=True)} for line in lines]
    return Table("action_changes", COLUMNS, rows, "Actions", "No action has changed.")


def _why(
    part: PartPlan, before: Row | None, action: str, units: tuple[int, int], said: str
) -> tuple[str, str]:
    """The level and the position are named only if they moved the right way, and far enough."""
    if not before:
        return "new part", f"It was not in the last plan. {said}"
    if not (plan := part.plan) or "units" not in before:
        return "removals", "One of the plans has no figure."
    if "sum" not in before:
        return "new version", said if units[1] else "This version's rules do not call for it."
    if action not in ADDS | LETS_GO:
        return "shelf", said
    (old, new), position = units, plan.terms.position
    way = (1 if new > old else -1) * (1 if action in ADDS else -1)
    pushes = {
        "level": way * (plan.level - before["recommended"]),
        "stock": way * (before["units"] - position),
    }
    texts = {
        "level": f"Units to own went from {before['recommended']:,} to {plan.level:,}.",
        "stock": f"Units owned or on order went from {before['units']:,} to {position:,}.",
    }
    named = sorted((why for why in pushes if pushes[why] > 0), key=lambda why: -pushes[why])
    moved = " ".join(texts[why] for why in named)
    if 2 * sum(pushes.values()) >= abs(new - old):
        return prose.listing(named), moved
    if sum(pushes.values()) > 0 and not (old and new):  # a small step over a threshold
        return prose.listing(named), f"{moved} That tipped it. {said}"
    return "shelf", said
