"""All that the plan knows of each part, and its status."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from xlsparemodel.backtest.trust import Trust
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.records import Dates, Floats, Part
from xlsparemodel.fleet.scope import chosen_airlines
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.forecast.predict import PartForecast
from xlsparemodel.report.page import Row
from xlsparemodel.report.stock.actions import MENDS_A_SHORTAGE, VERBS
from xlsparemodel.stock.plan import Plan

WEEK = timedelta(7)
UNKNOWN, SHORT, WATCH, FINE, EXCESS = "? No plan", "▲ At risk", "◆ Watch", "● OK", "○ Excess"
STATUSES = {
    UNKNOWN: "#E7E6E6",
    SHORT: "#F8CBAD",
    WATCH: "#FFE699",
    FINE: "#E2EFDA",
    EXCESS: "#DDEBF7",
}


@dataclass(frozen=True)
class PartPlan:
    listed: Part
    forecast: PartForecast
    plan: Plan | None
    summary: Row  # its rows in the tables of `forecast` and `stock`
    level: Row
    actions: list[Row]
    trust: Trust
    status: str

    @property
    def name(self) -> str:
        return self.forecast.part

    @property
    def cost(self) -> float | None:
        return total(row["cost"] for row in self.actions if row["action"] in MENDS_A_SHORTAGE)


def total(amounts: Iterable[float | None]) -> float | None:
    """Of those that have a price. None if only unpriced ones would add to it."""
    amounts = list(amounts)
    return sum(filter(None, amounts)) or (None if None in amounts else 0)


def demands(pool: Pool, settings: Settings, part: str) -> tuple[Dates, Floats]:
    """The days and units of what the forecast counts, at the chosen airlines."""
    fleet = pool.fleet
    counted = np.append(chosen_airlines(fleet, settings), False)  # the last is for unlisted ones
    if part in fleet.expendables:
        issues = fleet.issues.of(part)
        own = counted[fleet.airline_index(issues.airline)] | (issues.airline == "")
        return issues.date, issues.quantity * own
    removals, rows = pool.removals, pool.removals.span(part)
    own = counted[pool.dated.airline[rows]] & ~removals.serviceable[rows]
    return removals.date[rows], 1.0 * own


def by_part(rows: list[Row]) -> defaultdict[str, list[Row]]:
    found = defaultdict(list)
    for row in rows:
        found[row["part"]].append(row)
    return found


def status_of(plan: Plan | None) -> str:
    if plan is None:
        return UNKNOWN
    if plan.at_risk:
        return SHORT
    verbs = {step.verb for step in plan.steps}
    to_do = "return" in verbs or any(VERBS[verb] in MENDS_A_SHORTAGE for verb in verbs)
    if to_do or plan.level < plan.lasting:
        return WATCH
    return EXCESS if verbs & {"hold", "sell", "cancel", "defer"} else FINE
