"""The simulation's compiled inner loops: one year of a family, in a batch of runs.

A unit fails once it has spent an exponential budget of hazard. `first_removals` finds which of
today's units come off, and `fly` follows their positions from then on.

Each run, and each position that is followed, has its own sequence of random numbers. So one more
removal changes no other, and a scenario differs from the base case only by what it changes.

Every helper and constant stands in this file, the only one that numba's cache watches. Import it
late: numba takes half a second and 100 MB to load.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from xlsparemodel.common.compiled import compiled, jitted
from xlsparemodel.fleet.records import Flags, Floats, Ints

FAILURE, SCHEDULED, LIFE_LIMIT = range(3)  # the values of Cause
MOST_REPLACEMENTS = 5_000  # of one position in one year
ENDLESS = -1
AGE = np.uint32(0)  # the only row in the table of ages
CERTAIN = 1000.0  # a hazard that no budget outlasts
LEAP = 16  # positions passed over at once
# A guide has a step for each value of a float's exponent and next 4 bits, from 2**-14 to 2**21.
FIRST_STEP, STEPS = (1023 - 14) * 16, 35 * 16
ONE = np.uint64(1)  # indices are unsigned where that spares numba a test for negative ones
GAMMA, MIX, MIX_AGAIN = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))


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
    ages: Floats  # in one row
    age_guide: np.ndarray
    hazards: Floats  # cumulative: (curve, age)
    hazard_guides: np.ndarray
    risks: np.ndarray  # of RISK: (part, draw, airline)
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
    first_run: int
    start: Floats  # the clocks' hours
    end: Floats
    # By run.
    draw: Ints
    seed: np.ndarray  # of uint64
    rates: np.ndarray  # of RATES: (run, part)


# Random numbers are SplitMix64's (Steele, Lea and Flood, 2014). A numpy generator for each unit in
# each run would take far too long.


@jitted
def mix_bits(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> np.uint64(30))) * MIX
    state = (state ^ (state >> np.uint64(27))) * MIX_AGAIN
    return state ^ (state >> np.uint64(31))


@jitted
def uniform(state: np.uint64) -> float:
    """Never 0 or 1."""
    return (np.int64(mix_bits(state) >> np.uint64(12)) + 0.5) * 2.0**-52


@jitted
def exponential(state: np.uint64) -> float:
    return -math.log(uniform(state))


@jitted
def _next_state(unit: Any) -> np.uint64:
    unit.state += GAMMA
    return unit.state


def guides_to(tables: Floats) -> np.ndarray:
    """For each rising row, the first cell in which each step's numbers can lie.

    This is Chen and Asau's guide table. Bisection would take half of the simulation's time.
    """
    guides = np.zeros((len(tables), STEPS + 1), np.uint32)
    _fill_guides(tables, guides)
    return guides


@compiled
def _fill_guides(tables: Floats, guides: np.ndarray) -> None:
    for row in range(len(tables)):
        for cell in range(tables.shape[1] - 1):
            guides[row, _step(tables[row, cell]) + ONE] = cell
        for step in range(STEPS):
            guides[row, step + 1] = max(guides[row, step], guides[row, step + 1])


@jitted
def _step(value: float) -> np.uint64:
    bits = int(np.float64(value).view(np.int64))
    return np.uint64(min(max((bits >> 48) - FIRST_STEP, 0), STEPS - 1))


@jitted
def locate(tables: Floats, guides: np.ndarray, row: Any, value: float) -> tuple[np.uint64, float]:
    """The row's cell that holds the value, or the last, and how far into that it lies."""
    cell, last = np.uint64(guides[row, _step(value)]), np.uint64(tables.shape[1] - 2)
    cell = min(cell + np.uint64(tables[row, cell + ONE] <= value), last)  # branch-free first step
    while (tables[row, cell + ONE] <= value) & (cell < last):
        cell += ONE
    low, high = tables[row, cell], tables[row, cell + ONE]
    return cell, (value - low) / max(high - low, 1e-300)


@jitted
def _between(low: float, high: float, share: float) -> float:
    return low + (high - low) * share


@jitted
def _put_on_curve(unit: Any, risk: Any, repaired: Any) -> None:
    unit.curve, unit.risk = risk.curve[repaired], risk.ratio
    if risk.slope != 0:
        unit.risk *= math.exp(risk.slope * (min(unit.wear, risk.most) - risk.centre[repaired]))


@jitted
def _schedule(unit: Any, hours: float) -> None:
    if hours < unit.due:
        unit.due, unit.cause = hours, SCHEDULED


@jitted
def _todays_units(
    family: Tables, year: Year, today: np.ndarray, spans: np.ndarray, sums: Floats
) -> None:
    """Fills in what all runs share."""
    for part in range(len(family.first_position) - 1):
        for position in range(family.first_position[part], family.first_position[part + 1]):
            unit, span = today[position], spans[position]
            clock, age = family.clock[position], family.age[position]
            opens, closes = year.start[clock], year.end[clock]
            unit.clock, unit.airline, unit.part = clock, family.airline[clock], part
            unit.born, unit.wear = -age, family.wear[position]
            unit.due, unit.cause = max(family.life_limit[part] - unit.wear - age, 0.0), LIFE_LIMIT
            span.repaired, span.flies = family.repaired[position], closes > opens
            span.first, span.opens = locate(family.ages, family.age_guide, AGE, age + opens)
            span.last, span.closes = locate(family.ages, family.age_guide, AGE, age + closes)
            sums[SCHEDULED, position + 1] = sums[SCHEDULED, position] + closes - opens
            expires = CERTAIN * (unit.due < closes)
            sums[LIFE_LIMIT, position + 1] = sums[LIFE_LIMIT, position] + expires


@jitted
def _last_within(sums: Floats, position: np.uint64, reach: float) -> np.uint64:
    """The last position whose sum is within reach. The sums end with a LEAP that none reaches."""
    while sums[position + np.uint64(LEAP)] <= reach:
        position += np.uint64(LEAP)
    for stride in (np.uint64(4), ONE):  # branch-free, so the lookups run in parallel
        passed = np.uint64(0)
        for strides in range(1, 4):
            passed += np.uint64(sums[position + np.uint64(strides) * stride] <= reach)
        position += passed * stride
    return position


@compiled
def first_removals(
    family: Tables, year: Year, followed: Flags, today: np.ndarray, spans: np.ndarray, sums: Floats,
    units: np.ndarray, count: int, order: Ints,
) -> tuple[int, int]:  # fmt: skip
    """Adds to the first `count` units those of today's that come off this year, while they fit.

    What is left of an exponential budget is exponential again. So one draw passes over all the
    units up to the next that comes off.

    They are worn to the year's end. Says how many there are now, and how many of the runs in
    `order` are done. `followed` is (run, position). `today`, `spans` and `sums` are work space by
    position, the last for each cause's running total of hazard.
    """
    first, hazards, risks = family.first_position, family.hazards, family.risks
    _todays_units(family, year, today, spans, sums)
    for turn in range(len(order)):
        run = np.uint64(order[turn])
        draw = np.uint64(year.draw[run])
        if count + len(today) >= len(units):  # one more may be written than is counted
            return count, turn
        if turn == 0 or year.draw[run] != year.draw[order[turn - 1]]:
            so_far = 0.0
            for index in range(np.uint64(len(today))):  # runs with the same drawn curves share this
                unit, span, spent = today[index], spans[index], 0.0
                if span.flies:
                    _put_on_curve(unit, risks[unit.part, draw, unit.airline], span.repaired)
                    curve, early, late = unit.curve, span.first, span.last
                    opens = _between(hazards[curve, early], hazards[curve, early + ONE], span.opens)
                    closes = _between(hazards[curve, late], hazards[curve, late + ONE], span.closes)
                    unit.hazard, spent = closes, max(closes - opens, 0.0) * unit.risk
                so_far += spent
                sums[FAILURE, index + ONE] = so_far
        for part in range(len(first) - 1):
            drawn = year.rates[run, part]
            rates = drawn.edges[4], drawn.planned, 1.0
            # Failures come last: a unit that is taken for another cause draws its own.
            for cause in range(LIFE_LIMIT, -1, -1):
                running, position = sums[cause], np.uint64(first[part])
                state = mix_bits(year.seed[run] + np.uint64(3 * part + cause) * GAMMA)
                total, mean_gap = running[first[part + 1]], 1 / rates[cause]
                while running[position] < total:
                    state += GAMMA
                    reach = running[position] + exponential(state) * mean_gap
                    if not reach < total:
                        break
                    hit = _last_within(running, position, reach)
                    position = hit + ONE
                    # Branch-free: the next one overwrites a unit that is followed already.
                    units[count] = today[hit]
                    unit = units[count]
                    count += not followed[run, hit]
                    followed[run, hit] = True
                    unit.run, unit.state = run, mix_bits(~state)
                    unit.budget = (reach - running[position]) * rates[FAILURE]
                    if cause != FAILURE:
                        spent = sums[FAILURE, position] - sums[FAILURE, hit]
                        unit.budget = exponential(_next_state(unit)) - spent * rates[FAILURE]
                        hours = reach - running[hit]
                        if cause == LIFE_LIMIT:
                            hours = exponential(_next_state(unit)) / rates[SCHEDULED]
                        _schedule(unit, year.start[unit.clock] + hours)
    return count, len(order)


@jitted
def _wear(family: Tables, year: Year, units: np.ndarray, which: np.ndarray) -> None:
    """To the year's end."""
    ages, hazards, rates, end = family.ages, family.hazards, year.rates, year.end
    guide = family.age_guide
    for index in which:
        unit = units[index]
        cell, into = locate(ages, guide, AGE, end[unit.clock] - unit.born)
        hazard = _between(hazards[unit.curve, cell], hazards[unit.curve, cell + ONE], into)
        unit.budget -= unit.risk * rates[unit.run, unit.part].edges[4] * (hazard - unit.hazard)
        unit.hazard = hazard


@jitted
def _fail(family: Tables, year: Year, units: np.ndarray, which: np.ndarray) -> None:
    """A unit that has overspent its budget is `due` at the hours when that ran out."""
    ages, hazards, rates, start, end = family.ages, family.hazards, year.rates, year.start, year.end
    guides = family.hazard_guides
    for index in which:
        unit = units[index]
        if unit.budget < 0:
            hazard = unit.hazard + unit.budget / (unit.risk * rates[unit.run, unit.part].edges[4])
            cell, into = locate(hazards, guides, unit.curve, hazard)
            hours = unit.born + _between(ages[AGE, cell], ages[AGE, cell + ONE], into)
            hours = min(max(hours, max(start[unit.clock], unit.born)), end[unit.clock])
            if hours < unit.due:
                unit.due, unit.cause = hours, FAILURE


@jitted
def _date(family: Tables, year: Year, units: np.ndarray, which: np.ndarray, times: Floats) -> None:
    """A year is flown at its mean level. Its failures are then dated by each quarter's level.

    That is within the hours that their aircraft flies, so none is on the ground.
    """
    knot_hours, knot_times, first_knot = family.knot_hours, family.knot_times, family.first_knot
    rates, start, end, year_start = year.rates, year.start, year.end, 12.0 * year.number
    for turn in range(len(which)):
        unit = units[which[turn]]
        opens, closes, hours = start[unit.clock], end[unit.clock], unit.due
        if unit.cause == FAILURE:
            edges = rates[unit.run, unit.part].edges
            share = (hours - opens) / max(closes - opens, 1e-300) * edges[4]
            quarter = np.uint64((share > edges[1]) + (share > edges[2]) + (share > edges[3]))
            share = (share - edges[quarter]) / max(edges[quarter + ONE] - edges[quarter], 1e-300)
            hours = opens + (np.int64(quarter) + share) / 4 * (closes - opens)
        knot = np.uint64(first_knot[year.number, unit.clock])
        while knot_hours[knot + ONE] <= hours and knot_hours[knot + ONE] < closes:
            knot += ONE
        share = (hours - knot_hours[knot]) / max(knot_hours[knot + ONE] - knot_hours[knot], 1e-300)
        time = _between(knot_times[knot], knot_times[knot + ONE], min(share, 1.0))
        times[turn] = min(max(time, year_start + 1e-9), year_start + 12)


@jitted
def _replace(
    family: Tables,
    year: Year,
    units: np.ndarray,
    which: np.ndarray,
    times: Floats,
    facts: np.ndarray,
) -> None:
    """Also notes each removal's `facts`, in the order of Events' fields."""
    successor, takeover, risks, rates = family.successor, family.takeover, family.risks, year.rates
    typical_wear, shelf, life_limit = family.typical_wear, family.shelf, family.life_limit
    for turn in range(len(which)):
        unit = units[which[turn]]
        run, part, hours, draw = unit.run, unit.part, unit.due, np.uint32(year.draw[unit.run])
        facts[0, turn], facts[1, turn] = run + year.first_run, unit.airline
        facts[2, turn], facts[4, turn] = part, unit.cause
        wear = unit.wear + hours - unit.born  # one from the shelf is taken to be as worn as this
        while successor[part] >= 0:
            chance = takeover[part, 0, draw] + takeover[part, 1, draw] * times[turn] / 12
            if uniform(_next_state(unit)) >= chance:
                break
            part = np.uint32(successor[part])
            wear = typical_wear[part]
        facts[3, turn] = shelf[part]
        sound = unit.cause != LIFE_LIMIT
        repaired = np.uint32((uniform(_next_state(unit)) < family.repair_rate) & sound)
        unit.part, unit.born, unit.wear, unit.hazard = part, hours, wear * repaired, 0.0
        _put_on_curve(unit, risks[part, draw, unit.airline], repaired)
        unit.budget, unit.cause = exponential(_next_state(unit)), LIFE_LIMIT
        unit.due = life_limit[part]
        # Rounded, so that a limit reached just as a year ends is the same side of it everywhere.
        if unit.due < np.inf:
            unit.due = max(np.rint((hours + unit.due - unit.wear) * 1e6) / 1e6, hours)
        drawn = rates[run, part]
        if drawn.planned > 0:
            _schedule(unit, hours + exponential(_next_state(unit)) / drawn.planned)
        if drawn.dead > 0 and uniform(_next_state(unit)) < drawn.dead:
            unit.due, unit.cause = hours, FAILURE


@compiled
def fly(
    family: Tables, year: Year, units: np.ndarray, earlier: int, which: np.ndarray, times: Floats,
    facts: np.ndarray,
) -> tuple[int, int]:  # fmt: skip
    """Flies the units and their replacements, as many at a time as `which` has room for.

    The first so many were followed in `earlier` years, and the others are worn for this one.
    Says how many are done when there is no more room for Events, or ENDLESS, and how many came
    off. Flying a unit again changes nothing once it has reached the year's end.
    """
    count = 0
    for first in range(0, len(units), len(which)):
        waiting = min(len(which), len(units) - first)
        for turn in range(waiting):
            which[turn] = first + turn
        unworn, rounds = min(max(earlier - first, 0), waiting), 0
        # Each step is taken for the whole block, so that the processor overlaps the units' work.
        while waiting:
            rounds += 1
            if rounds > MOST_REPLACEMENTS:
                return ENDLESS, count
            _wear(family, year, units, which[:unworn])
            flying, waiting = waiting, 0
            for turn in range(flying):
                which[waiting], unit = which[turn], units[which[turn]]
                waiting += (unit.budget < 0) | (unit.due < year.end[unit.clock])
            if waiting > len(times) - count:
                return first, count
            _fail(family, year, units, which[:waiting])
            _date(family, year, units, which[:waiting], times[count:])
            _replace(family, year, units, which[:waiting], times[count:], facts[:, count:])
            count, unworn = count + waiting, waiting
    return len(units), count
