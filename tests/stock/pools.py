"""Parts whose rates and terms are given, and small workbooks, for the stock tests."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from tests.fleets import AS_OF, fleet_of, synthetic
from xlsparemodel.common.parallel import in_turn
from xlsparemodel.fleet.calendar import DAYS_PER_MONTH
from xlsparemodel.fleet.pipeline import Arrival
from xlsparemodel.fleet.records import Part
from xlsparemodel.fleet.supply import Order
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.forecast.rates import MONTHS, WEIGHTS, IssueSizes, Rates
from xlsparemodel.planning import plan_pool
from xlsparemodel.reading.settings_in_force import resolve_settings
from xlsparemodel.stock.allocation import Target, allocate
from xlsparemodel.stock.curve import Policy
from xlsparemodel.stock.plan import plans_of, supply_of
from xlsparemodel.synthetic.truth import SyntheticPart

A_DAY = 10 * 20 * 300 * 12 / 365.25 / 5000  # removals in `sheets`
TERMS = {"tat_days": 40, "scrap_rate": 0, "lead_time_days": 100, "mtbur": 5000}
TERMS |= {"unit_price": 900, "repair_cost": 100}
ORDERS = ["Part Number", "Quantity", "Due date", "Kind", "Serial Number", "Site", "Return date"]
ORDERS += ["Received"]
POLICY = Policy()


def day(days):
    return AS_OF + timedelta(int(days))


def rates(looped=0.0, one_way=0.0, expired=0.0, returned=0.0, months=MONTHS, shares=(1,), **more):
    """Steady and known, so many a day for so many months."""
    month = DAYS_PER_MONTH * (np.arange(MONTHS) < months)
    flows = [flow * month for flow in (looped, one_way, expired, returned)]
    more = {"doubt": np.ones((1, len(WEIGHTS)))} | more
    return Rates(*flows, np.outer(sum(flows[:3]), shares), **more)


def issues(chance, slots, size, scatter=1.0, **more):
    """An expendable's: each of a month's slots has this chance of an issue of this mean size."""
    sizes = IssueSizes(np.full(len(WEIGHTS), chance), np.full(len(WEIGHTS), size), scatter)
    return rates(one_way=chance * slots / DAYS_PER_MONTH, issues=sizes, **more)


def terms(part="P", **more):
    usual = {"tat_days": 40, "lead_time_days": 100, "price": 9000}
    return Terms(part, **usual | ({"scrap_rate": 1} if more.get("expendable") else {}) | more)


def purchase(units, due):
    return Arrival(due, units, Order("P", units, day(due), "purchase"))


def loan(units, until):
    order = Order("P", units, day(-5), "loan", until=day(until), received=units)
    return Arrival(0, units, order, until, in_hand=True)


def plans(*parts, service=0.9, policy=POLICY, budget=None, listed=None):
    """Each part is its rates and terms. `listed` has more of its PN row, by name."""
    supplies = [supply_of(*part, policy, np.arange(13) * DAYS_PER_MONTH, 0.9) for part in parts]
    targets = [Target(service, min(service, 0.6), own.price, "all") for _, own in parts]
    levels = allocate([supply.curve for supply in supplies], targets)
    rows = {t.part: Part(t.part, **(listed or {}).get(t.part, {})) for _, t in parts}
    return plans_of(supplies, targets, levels, rows, policy, budget)


def plan(demand, own, **more):
    return plans((demand, own), **more)[0]


def units(result):
    return {step.verb: step.units for step in result.steps}


def step(result, verb):
    (found,) = (one for one in result.steps if one.verb == verb)
    return found


def with_purchase(own, count, due):
    arrivals = sorted([*own.arrivals, purchase(count, due)], key=lambda one: one.day)
    return replace(own, arrivals=tuple(arrivals))


def sheets(stored, unserviceable=0, in_repair=0, fleet=None, **more):
    spares = {"Stored": stored, "In Store U/S": unserviceable, "In Outside Repair": in_repair}
    part = SyntheticPart("P", 10, 1, 5000, spares=spares, pn=TERMS | more)
    return synthetic([part], fleet).sheets


def with_cells(book, part, cells):
    """With these cells of the PN sheet, by header."""
    header, *rows = book.get("PN", [["Part Number"], [part]])
    rows = [
        dict(zip(header, row, strict=False)) | (cells if row[0] == part else {}) for row in rows
    ]
    header = [*dict.fromkeys([*header, *cells])]
    return book | {"PN": [header, *([row.get(title) for title in header] for row in rows)]}


def ordered(book, *rows):
    lines = (["P", count, day(due), *more] for count, due, *more in rows)
    return book | {"Orders": [ORDERS, *lines]}


def pool_plan(book, **flags):
    fleet = fleet_of(book)
    return plan_pool(fleet, resolve_settings(fleet, {"runs": 100} | flags), in_turn, tested=False)


def planned(book, **flags):
    return {one.terms.part: one for one in pool_plan(book, **flags).plans}
