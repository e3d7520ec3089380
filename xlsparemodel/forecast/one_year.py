"""The simulation's inner loops: one year of every position, in a batch of runs.

A unit fails once it has spent an exponential budget of hazard. What is left of such a budget is
exponential again, so one draw passes over all of today's units up to the next that comes off. Only
then is that position followed.

Each run, and each position that is followed, has its own sequence of random numbers. So one more
removal changes no other, and a scenario differs from the base case by what it changes, not by luck.
"""

import math
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.fleet.records import Flags, Floats, Ints

CERTAIN = 1000.0  # a hazard that no budget outlasts
GUIDE_STEPS = 4  # for each square root of an hour
# SplitMix64 (Steele, Lea and Flood, 2014). A numpy generator for each would take far too long.
STRIDE, STIR, STIR_AGAIN = map(
    np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB)
)

Indices = np.ndarray  # of uint32, which spares every look-up a test for a sign


class Cause(IntEnum):
    FAILURE = 0
    SCHEDULED = 1
    LIFE_LIMIT = 2


class Tables(NamedTuple):
    """A family as plain arrays. Hours are on a position's clock, which is 0 today."""

    first_position: Ints  # of each part, and one more
    # By position, with the unit that is in it today.
    clock: Ints
    age: Floats
    wear: Floats
    repaired: Ints
    # By clock. The knots of all clocks stand end to end.
    airline: Ints
    first_knot: Ints  # by year and clock
    knot_hours: Floats
    knot_times: Floats
    # Lifetimes.
    ages: Floats
    guide: Indices  # see guide_to
    hazards: Floats  # cumulative: (curve, age)
    curve: Ints  # (part, repaired, draw, airline)
    ratio: Floats  # (part, draw, airline)
    wear_effect: Floats  # (part, draw, 4): the centres for new and repaired, the most, the slope
    life_limit: Floats
    # What is fitted in a removed unit's place.
    successor: Ints  # by part, or -1
    takeover: Floats  # (part, 2, draw): its chance today, and the rise in a year
    shelf: Ints
    typical_wear: Floats
    repair_rate: float


class Year(NamedTuple):
    """One year of one batch."""

    number: int
    start: Floats  # the clocks' hours
    end: Floats
    # By run.
    draw: Ints
    seed: np.ndarray  # of uint64
    # By part and run.
    edges: Floats  # how much of the year's mean level has gone by at each of five quarters' edges
    planned: Floats  # scheduled removals an hour
    dead: Floats  # the chance of failing on fitting


# A followed unit. `hazard` is its cumulative one when `budget` was last charged. If it has not
# failed it comes off when `due`, for that `cause`. `state` is that of its random numbers.
UNIT = np.dtype(
    [(name, "u4") for name in ("run", "clock", "part", "curve", "cell", "cause")]
    + [(name, "f8") for name in ("born", "wear", "risk", "hazard", "budget", "due")]
    + [("state", "u8")]
)


def guide_to(ages: Floats) -> Indices:
    """By the square root of an age, a cell of the table that is at or just before its own."""
    roots = np.arange(int(GUIDE_STEPS * math.sqrt(min(ages[-1], 1e6))) + 1) / GUIDE_STEPS
    return np.searchsorted(ages[1:-1], roots**2, "right").astype(np.uint32)


@compiled
def _stirred(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> np.uint64(30))) * STIR
    state = (state ^ (state >> np.uint64(27))) * STIR_AGAIN
    return state ^ (state >> np.uint64(31))


@compiled
def _uniform(state: np.uint64) -> float:
    """Never 0 or 1."""
    return (np.int64(_stirred(state) >> np.uint64(12)) + 0.5) * 2.0**-52


@compiled
def _draw(unit: Any) -> float:
    unit.state += STRIDE
    return _uniform(unit.state)


@compiled
def _place(ages: Floats, guide: Indices, age: float) -> float:
    """In the table of ages: the number of its cell, and how far into that it lies."""
    cell = guide[min(int(GUIDE_STEPS * math.sqrt(max(age, 0.0))), len(guide) - 1)]
    cell = min(cell + (ages[cell + 1] <= age), len(ages) - 2)  # mostly enough, and no guess to miss
    while cell < len(ages) - 2 and ages[cell + 1] <= age:
        cell += 1
    return cell + (age - ages[cell]) / (ages[cell + 1] - ages[cell])


@compiled
def _hazard(hazards: Floats, curve: int, place: float) -> float:
    cell = max(min(int(place), hazards.shape[1] - 2), 0)
    into = place - cell
    return hazards[curve, cell] + (hazards[curve, cell + 1] - hazards[curve, cell]) * into


@compiled
def _by_wear(effects: Floats, part: int, repaired: int, draw: int, wear: float) -> float:
    slope = effects[part, draw, 3]
    if slope == 0:
        return 1.0
    return math.exp(slope * (min(wear, effects[part, draw, 2]) - effects[part, draw, repaired]))


@compiled
def first_removals(
    family: Tables, year: Year, followed: Flags, today: np.ndarray, places: Floats, sums: Floats,
    units: np.ndarray,
) -> int:  # fmt: skip
    """Lists in `units` those of today's that come off this year, and says how many.

    `followed` is (run, position). The rest is room, at each position: for a UNIT, for the `places`
    of its age as the year starts and ends, and for running `sums` of each cause's hazard.
    """
    ages, guide, hazards, first = family.ages, family.guide, family.hazards, family.first_position
    draws, count = family.curve.shape[2], 0
    for leader in range(min(draws, len(year.draw))):  # and the runs with the same drawn curves
        draw = year.draw[leader]
        for part in range(len(first) - 1):
            for position in range(first[part], first[part + 1]):
                own, clock, age = today[position], family.clock[position], family.age[position]
                repaired, airline = family.repaired[position], family.airline[clock]
                opens, closes = year.start[clock], year.end[clock]
                if leader == 0:
                    own.clock, own.part, own.born = clock, part, -age
                    own.wear = family.wear[position]
                    places[position, 0] = _place(ages, guide, age + opens)
                    places[position, 1] = _place(ages, guide, age + closes)
                    own.due = max(family.life_limit[part] - own.wear - age, 0.0)
                    own.cause = Cause.LIFE_LIMIT.value
                    sums[1, position + 1] = sums[1, position] + closes - opens
                    sums[2, position + 1] = sums[2, position] + CERTAIN * (own.due < closes)
                own.curve = family.curve[part, repaired, draw, airline]
                own.risk = family.ratio[part, draw, airline]
                own.risk *= _by_wear(family.wear_effect, part, repaired, draw, own.wear)
                own.hazard = _hazard(hazards, own.curve, places[position, 0])
                spent = _hazard(hazards, own.curve, places[position, 1]) - own.hazard
                sums[0, position + 1] = sums[0, position] + max(spent, 0.0) * own.risk
            for run in range(leader, len(year.draw), draws):
                rates = year.edges[part, run, 4], year.planned[part, run], 1.0
                # Failures come last: a unit that is taken for another cause draws its own.
                for cause in range(2, -1, -1):
                    position, total = first[part], sums[cause, first[part + 1]]
                    state = _stirred(year.seed[run] + np.uint64(3 * part + cause) * STRIDE)
                    while rates[cause] > 0 and sums[cause, position] < total:
                        state += STRIDE
                        reach = sums[cause, position] - math.log(_uniform(state)) / rates[cause]
                        if reach >= total:
                            break
                        position += 1
                        while sums[cause, position] <= reach:
                            position += 1
                        if followed[run, position - 1]:
                            continue
                        followed[run, position - 1], units[count] = True, today[position - 1]
                        unit, into = units[count], reach - sums[cause, position - 1]
                        unit.run, unit.budget, unit.state = run, into * rates[0], _stirred(~state)
                        count += 1
                        if cause != Cause.FAILURE.value:
                            unit.budget = -math.log(_draw(unit))
                            if cause == Cause.LIFE_LIMIT.value:
                                into = -math.log(_draw(unit)) / rates[1]
                            if year.start[unit.clock] + into < unit.due:
                                unit.due = year.start[unit.clock] + into
                                unit.cause = Cause.SCHEDULED.value
    return count


@compiled
def _wear(family: Tables, year: Year, units: np.ndarray, which: Indices) -> int:
    """Moves those that come off to the front of `which`, and says how many."""
    ages, guide, hazards, off = family.ages, family.guide, family.hazards, 0
    for index in which:
        unit = units[index]
        closes, rate = year.end[unit.clock], unit.risk * year.edges[unit.part, unit.run, 4]
        hazard = _hazard(hazards, unit.curve, _place(ages, guide, closes - unit.born))
        unit.budget -= rate * (hazard - unit.hazard)
        unit.hazard = hazard
        which[off] = index
        off += (unit.budget < 0) | (unit.due < closes)
    return off


@compiled
def _fail(family: Tables, year: Year, units: np.ndarray, which: Indices) -> None:
    """A unit that has overspent its budget is `due` at the hours when that ran out."""
    ages, hazards = family.ages, family.hazards
    for index in which:
        unit = units[index]
        rate = max(unit.risk * year.edges[unit.part, unit.run, 4], 1e-300)
        unit.hazard, unit.cell = unit.hazard + min(unit.budget, 0.0) / rate, 0
    width = len(ages) - 1
    while width > 1:  # one search for all, so that no step waits for the one before
        half = np.uint32(width >> 1)
        width -= width >> 1
        for index in which:
            unit = units[index]
            unit.cell += half * (hazards[unit.curve, unit.cell + half] <= unit.hazard)
    for index in which:
        unit = units[index]
        low, high = hazards[unit.curve, unit.cell], hazards[unit.curve, unit.cell + 1]
        into = (unit.hazard - low) / max(high - low, 1e-300)
        hours = unit.born + ages[unit.cell] + into * (ages[unit.cell + 1] - ages[unit.cell])
        hours = min(max(hours, year.start[unit.clock], unit.born), year.end[unit.clock])
        if unit.budget < 0 and hours < unit.due:
            unit.due, unit.cause = hours, Cause.FAILURE.value


@compiled
def _date(family: Tables, year: Year, units: np.ndarray, which: Indices, times: Floats) -> None:
    """A year is flown at its mean level. Its failures are then dated by each quarter's own.

    That is within the hours that their aircraft flies, so none is on the ground.
    """
    knot_hours, knot_times = family.knot_hours, family.knot_times
    for event in range(len(which)):
        unit = units[which[event]]
        opens, closes, hours = year.start[unit.clock], year.end[unit.clock], unit.due
        if unit.cause == Cause.FAILURE.value:
            edges = year.edges[unit.part, unit.run]
            share = (hours - opens) / max(closes - opens, 1e-300) * edges[4]
            quarter = (share > edges[1]) + (share > edges[2]) + (share > edges[3])
            share = (share - edges[quarter]) / max(edges[quarter + 1] - edges[quarter], 1e-300)
            hours = opens + (quarter + share) / 4 * (closes - opens)
        knot = family.first_knot[year.number, unit.clock]
        while knot_hours[knot + 1] <= hours and knot_hours[knot + 1] < closes:
            knot += 1
        share = (hours - knot_hours[knot]) / max(knot_hours[knot + 1] - knot_hours[knot], 1e-300)
        time = knot_times[knot] + min(share, 1.0) * (knot_times[knot + 1] - knot_times[knot])
        times[event] = min(max(time, 12 * year.number + 1e-9), 12 * year.number + 12)


@compiled
def fly(
    family: Tables, year: Year, units: np.ndarray, which: Indices, times: Floats, facts: np.ndarray
) -> tuple[int, int]:
    """Flies these units, then their replacements, and so on, while there is room for Events.

    Says how many are still to fly, at the front of `which`, and how many came off.
    """
    waiting, count = len(which), 0
    while 0 < waiting <= len(times) - count:
        waiting = _wear(family, year, units, which[:waiting])
        _fail(family, year, units, which[:waiting])
        _date(family, year, units, which[:waiting], times[count:])
        for index in which[:waiting]:
            unit = units[index]
            run, part, hours = unit.run, unit.part, unit.due
            draw, airline = year.draw[run], family.airline[unit.clock]
            while family.successor[part] >= 0:
                rise = family.takeover[part, 1, draw] * times[count] / 12
                if _draw(unit) >= family.takeover[part, 0, draw] + rise:
                    break
                part = family.successor[part]
            facts[0, count], facts[1, count], facts[2, count] = run, airline, unit.part
            facts[3, count], facts[4, count] = family.shelf[part], unit.cause
            count += 1

            repaired = (_draw(unit) < family.repair_rate) * (unit.cause != Cause.LIFE_LIMIT.value)
            # A repaired unit from the shelf is taken to be as worn as the one it replaces.
            wear = unit.wear + hours - unit.born if part == unit.part else family.typical_wear[part]
            unit.part, unit.born, unit.wear, unit.hazard = part, hours, wear * repaired, 0.0
            unit.curve = family.curve[part, repaired, draw, airline]
            unit.risk = family.ratio[part, draw, airline]
            unit.risk *= _by_wear(family.wear_effect, part, repaired, draw, unit.wear)
            unit.budget, unit.cause = -math.log(_draw(unit)), Cause.LIFE_LIMIT.value
            # Rounded, so that a limit reached just as a year ends falls the same side of it on any
            # computer.
            unit.due = max(
                np.rint((hours + family.life_limit[part] - unit.wear) * 1e6) / 1e6, hours
            )
            if year.planned[part, run] > 0:
                scheduled = hours - math.log(_draw(unit)) / year.planned[part, run]
                if scheduled < unit.due:
                    unit.due, unit.cause = scheduled, Cause.SCHEDULED.value
            if year.dead[part, run] > 0 and _draw(unit) < year.dead[part, run]:
                unit.due, unit.cause = hours, Cause.FAILURE.value
    return waiting, count
