"""Flying the followed positions through a year: units wear, come off and are replaced."""

from typing import Any

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.common.dice import exponential, uniform
from xlsparemodel.common.lookup import place_in, value_at
from xlsparemodel.fleet.records import Floats
from xlsparemodel.forecast.one_year import (
    Cause,
    Tables,
    Year,
    next_state,
    planned_at,
    put_on_curve,
)

MOST_REPLACEMENTS = 5_000  # of one position in one year
ENDLESS = -1


@compiled
def _wear(family: Tables, year: Year, unit: Any) -> None:
    """To the year's end."""
    closes, hazards = year.end[unit.clock], family.hazards[unit.curve]
    cell, into = place_in(family.ages, family.age_guide, closes - unit.born)
    hazard = value_at(hazards, cell, into)
    unit.budget -= unit.risk * year.luck[unit.run, unit.part].edges[4] * (hazard - unit.hazard)
    unit.hazard = hazard


@compiled
def _fail(family: Tables, year: Year, unit: Any) -> None:
    """A unit that has overspent its budget is `due` at the hours when that ran out."""
    if unit.budget < 0:
        hazard = unit.hazard + unit.budget / (unit.risk * year.luck[unit.run, unit.part].edges[4])
        cell, into = place_in(family.hazards[unit.curve], family.hazard_guides[unit.curve], hazard)
        hours = unit.born + value_at(family.ages, cell, into)
        hours = min(max(hours, year.start[unit.clock], unit.born), year.end[unit.clock])
        if hours < unit.due:
            unit.due, unit.cause = hours, Cause.FAILURE.value


@compiled
def _date(family: Tables, year: Year, unit: Any) -> float:
    """A year is flown at its mean level. Its failures are then dated by each quarter's own.

    That is within the hours that their aircraft flies, so none is on the ground.
    """
    knot_hours, one = family.knot_hours, np.uint64(1)
    opens, closes, hours = year.start[unit.clock], year.end[unit.clock], unit.due
    if unit.cause == Cause.FAILURE.value:
        edges = year.luck[unit.run, unit.part].edges
        share = (hours - opens) / max(closes - opens, 1e-300) * edges[4]
        quarter = np.uint64((share > edges[1]) + (share > edges[2]) + (share > edges[3]))
        share = (share - edges[quarter]) / max(edges[quarter + one] - edges[quarter], 1e-300)
        hours = opens + (np.int64(quarter) + share) / 4 * (closes - opens)
    knot = np.uint64(family.first_knot[year.number, unit.clock])
    while knot_hours[knot + one] <= hours and knot_hours[knot + one] < closes:
        knot += one
    share = (hours - knot_hours[knot]) / max(knot_hours[knot + one] - knot_hours[knot], 1e-300)
    time = value_at(family.knot_times, knot, min(share, 1.0))
    return min(max(time, 12 * year.number + 1e-9), 12 * year.number + 12)


@compiled
def _replace(family: Tables, year: Year, unit: Any, time: float) -> None:
    run, part, hours = unit.run, unit.part, unit.due
    draw = np.uint32(year.draw[run])
    wear = unit.wear + hours - unit.born  # one from the shelf is taken to be as worn as this
    while family.successor[part] >= 0:
        rise = family.takeover[part, 1, draw] * time / 12
        if uniform(next_state(unit)) >= family.takeover[part, 0, draw] + rise:
            break
        part = np.uint32(family.successor[part])
        wear = family.typical_wear[part]
    sound = unit.cause != Cause.LIFE_LIMIT.value
    repaired = np.uint32((uniform(next_state(unit)) < family.repair_rate) & sound)
    unit.part, unit.born, unit.wear, unit.hazard = part, hours, wear * repaired, 0.0
    put_on_curve(unit, family.risks[part, draw, unit.airline], repaired)
    unit.budget, unit.cause = exponential(next_state(unit)), Cause.LIFE_LIMIT.value
    unit.due = family.life_limit[part]
    # Rounded, so that a limit reached just as a year ends is the same side of it on any computer.
    if unit.due < np.inf:
        unit.due = max(np.rint((hours + unit.due - unit.wear) * 1e6) / 1e6, hours)
    luck = year.luck[run, part]
    if luck.planned > 0:
        planned_at(unit, hours + exponential(next_state(unit)) / luck.planned)
    if luck.dead > 0 and uniform(next_state(unit)) < luck.dead:
        unit.due, unit.cause = hours, Cause.FAILURE.value


@compiled
def fly(
    family: Tables,
    year: Year,
    units: np.ndarray,
    earlier: int,
    which: np.ndarray,
    times: Floats,
    facts: np.ndarray,
) -> tuple[int, int]:
    """Flies the units and their replacements, as many at a time as `which` has room for.

    The first so many were followed in `earlier` years, and the others are worn for this one.
    Says how many are done when there is no more room for Events, or ENDLESS, and how many came
    off. Flying a unit again changes nothing once it has reached the year's end.
    """
    count = 0
    for first in range(0, len(units), len(which)):
        block = units[first : first + len(which)]
        for index in range(len(block)):
            which[index] = index
        waiting, unworn, rounds = len(block), min(earlier - first, len(block)), 0
        while waiting:
            rounds += 1
            if rounds > MOST_REPLACEMENTS:
                return ENDLESS, count
            # Each step is taken for all, so that the processor need not wait for the unit before.
            flying, waiting = waiting, 0
            for turn in range(unworn):
                _wear(family, year, block[which[turn]])
            for turn in range(flying):
                which[waiting], unit = which[turn], block[which[turn]]
                waiting += (unit.budget < 0) | (unit.due < year.end[unit.clock])
            if waiting > len(times) - count:
                return first, count
            for turn in range(waiting):
                _fail(family, year, block[which[turn]])
            now, count, unworn = slice(count, count + waiting), count + waiting, waiting
            dated, runs, airlines = times[now], facts[0, now], facts[1, now]
            removed, fitted, causes = facts[2, now], facts[3, now], facts[4, now]
            for turn in range(waiting):
                dated[turn] = _date(family, year, block[which[turn]])
            for turn in range(waiting):
                unit = block[which[turn]]
                runs[turn], airlines[turn] = unit.run + year.first_run, unit.airline
                removed[turn], causes[turn] = unit.part, unit.cause
                _replace(family, year, unit, dated[turn])
                fitted[turn] = family.shelf[unit.part]
    return len(units), count
