"""What a plan remembers for the next one, and what is read back from its sheets."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from operator import itemgetter
from typing import Any

from xlsparemodel.files.grid import Grid
from xlsparemodel.fleet.settings import SETTINGS, Settings
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.report.page import Row
from xlsparemodel.report.plan.parts import PartPlan

DATA, ACTIONS = "Plan data", "Actions"
PLAN_HEADER, PART_HEADER = ("Row picked", "Plan"), ("Part", "Memory")
CLOSED = "Done or withdrawn"  # how the reason begins on a row that is there only for its note
MONTHS = 24  # of each forecast that are kept
_TEXTS = "Part", "Description", "Action", "Site", "Why"
_ACTION = "part", "action", "site"


@dataclass(frozen=True)
class Earlier:
    plan: Row = field(default_factory=dict)  # empty without an earlier plan
    parts: dict[str, Row] = field(default_factory=dict)
    actions: list[Row] = field(default_factory=list)  # with what the planner typed beside them

    @property
    def noted(self) -> list[Row]:
        return [row for row in self.actions if row["status"] or row["note"]]

    def with_typed(self, notes: list[Row]) -> "Earlier":
        """With the notes now on a sheet that a failed write left old, new or empty."""
        action, whole = itemgetter(*_ACTION), itemgetter(*_ACTION, "status", "note")
        actions = [dict(row) for row in self.actions]
        known, shown = set(map(whole, actions)), set(map(whole, notes))
        for note in (note for note in notes if whole(note) not in known):
            same = (r for r in actions if action(r) == action(note) and r["open"] == note["open"])
            if row := next((row for row in same if whole(row) not in shown), None):
                row |= {"status": note["status"], "note": note["note"]}
            else:
                actions.append(note | {"advised": False})
        return replace(self, actions=actions)


def plan_memory(settings: Settings) -> Row:
    """Later versions may add keys, and must do without them."""
    values = {
        s.label: getattr(settings, s.name) for s in SETTINGS if s.name not in ("as_of", "part")
    }
    values["Until"] = None if settings.months else settings.until
    shown = {label: str(value) for label, value in values.items()}
    return {
        "as_of": settings.as_of.isoformat(),
        "days": (settings.until - settings.as_of).days,
        "settings": shown,
    }


def part_memory(part: PartPlan) -> Row:
    outlook = part.forecast.outlook
    kept: Row = {"expected": part.summary["expected"], "recommended": part.level["recommended"]}
    own = part.listed
    kept["listed"] = [own.qpa, own.mtbur, own.life_limit, own.clock, own.replaced_by]
    kept["listed"] += [own.replacement_probability, own.replacement_rise]
    if outlook:
        spread, ours = outlook.by_month, part.forecast.evidence.own_figure
        curves = spread.expected.round(3), spread.low, spread.high
        kept |= {"months": [curve[:MONTHS].tolist() for curve in curves], "own": ours}
        kept |= {"hours": part.forecast.hours, "noise": outlook.simulation_error}
    if plan := part.plan:
        terms = plan.terms
        kept |= {"units": terms.position, "target": plan.target.service}
        kept |= {"resupply": round(terms.resupply_days, 1), "sum": plan.level_sum}
        kept |= {"orders": orders_of(terms), "unserviceable": terms.unserviceable}
        kept |= {"expendable": terms.expendable, "bases": dict(terms.at_sites)}
    return kept


def orders_of(terms: Terms) -> list[list[Any]]:
    """Each one's kind, date and units."""
    every = *terms.arrivals, *terms.loans
    return [[a.order.kind, (a.order.until or a.order.due).isoformat(), a.units] for a in every]


def read_earlier(grids: Iterable[Grid]) -> Earlier:
    """Whatever cannot be read is taken as not there."""
    plan: Row = {}
    parts, actions = {}, []
    for grid in grids:
        if grid.name.startswith(DATA):
            plan = next((_loaded(row["Plan"]) for row in _below(grid, PLAN_HEADER)), {})
            rows = ((row["Part"], _loaded(row["Memory"])) for row in _below(grid, PART_HEADER))
            parts = {str(part): memory for part, memory in rows if memory}
        elif grid.name.startswith(ACTIONS):
            for row in _below(grid, ("Part", "Action", "Your status", "Your note")):
                typed = {key: _text(row[f"Your {key}"]) for key in ("status", "note")}
                texts = {key.lower(): _text(row.get(key)) for key in _TEXTS}
                if any(typed.values()) or texts["action"]:
                    units = row.get("Units")
                    units = int(units) if isinstance(units, float) and units.is_integer() else units
                    still = units is not None and not (texts["why"] or "").startswith(CLOSED)
                    advised = row.get("By") is not None
                    actions.append(
                        texts | typed | {"units": units, "open": still, "advised": advised}
                    )
    return Earlier(plan if "as_of" in plan else {}, parts, actions)


def _below(grid: Grid, header: tuple[str, ...]) -> Iterator[Row]:
    titles: list[Any] = []
    for row in grid.rows:
        if titles:
            yield dict.fromkeys(titles) | dict(zip(titles, row, strict=False))
        elif all(title in row for title in header):
            titles = list(row[:2] if len(header) == 2 else row)


def _loaded(text: Any) -> Row:
    try:
        found = json.loads(text)
    except (TypeError, ValueError):
        return {}
    return found if isinstance(found, dict) else {}


def _text(value: Any) -> str | None:
    if isinstance(value, datetime):
        value = value.date() if value.time() == time() else f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, float):
        return f"{value:.15g}"
    return (
        None
        if value in (None, "")
        else value.isoformat()
        if isinstance(value, date)
        else str(value)
    )
