"""Which of today's units come off in a year. Only their positions are followed from then on.

What is left of an exponential budget is exponential again. So one draw passes over all the units
up to the next that comes off.
"""

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.common.dice import ahead, exponential, stirred
from xlsparemodel.common.lookup import place_in, value_at
from xlsparemodel.fleet.records import Flags, Floats, Ints
from xlsparemodel.forecast.one_year import (
    Cause,
    Tables,
    Year,
    next_state,
    planned_at,
    put_on_curve,
)

CERTAIN = 1000.0  # a hazard that no budget outlasts
LEAP = 16  # positions passed over at once

# Where in the table of ages today's unit is as a year opens and closes.
SPAN = np.dtype(
    [("first", "u8"), ("last", "u8"), ("repaired", "u4"), ("flies", "u4")]
    + [("opens", "f8"), ("closes", "f8")]
)


@compiled
def _stand(family: Tables, year: Year, today: np.ndarray, spans: np.ndarray, sums: Floats) -> None:
    """What all runs share of today's units."""
    for part in range(len(family.first_position) - 1):
        for position in range(family.first_position[part], family.first_position[part + 1]):
            own, span = today[position], spans[position]
            clock, age = family.clock[position], family.age[position]
            opens, closes = year.start[clock], year.end[clock]
            own.clock, own.airline, own.part = clock, family.airline[clock], part
            own.born, own.wear = -age, family.wear[position]
            span.repaired, span.flies = family.repaired[position], closes > opens
            span.first, span.opens = place_in(family.ages, family.age_guide, age + opens)
            span.last, span.closes = place_in(family.ages, family.age_guide, age + closes)
            own.due = max(family.life_limit[part] - own.wear - age, 0.0)
            own.cause = Cause.LIFE_LIMIT.value
            sums[1, position + 1] = sums[1, position] + closes - opens
            sums[2, position + 1] = sums[2, position] + CERTAIN * (own.due < closes)


@compiled
def _on_curves(
    family: Tables, draw: int, today: np.ndarray, spans: np.ndarray, sums: Floats
) -> None:
    """What the runs with the same drawn curves share."""
    total, after = 0.0, sums[1:]
    for part in range(len(family.first_position) - 1):
        risks = family.risks[part, draw]
        first, last = family.first_position[part], family.first_position[part + 1]
        for position in range(np.uint64(first), np.uint64(last)):
            own, span = today[position], spans[position]
            if span.flies:
                put_on_curve(own, risks[own.airline], span.repaired)
                hazards = family.hazards[own.curve]
                own.hazard = value_at(hazards, span.last, span.closes)
                total += max(own.hazard - value_at(hazards, span.first, span.opens), 0.0) * own.risk
            after[position] = total


@compiled
def _reached(sums: Floats, position: np.uint64, reach: float) -> np.uint64:
    """The last position whose sum is within reach. The sums end with a LEAP that none reaches."""
    while sums[position + np.uint64(LEAP)] <= reach:
        position += np.uint64(LEAP)
    for step in (np.uint64(4), np.uint64(1)):  # no look waits for the one before, or is a guess
        passed = np.uint64(0)
        for steps in range(1, 4):
            passed += np.uint64(sums[position + np.uint64(steps) * step] <= reach)
        position += passed * step
    return position


@compiled
def first_removals(
    family: Tables, year: Year, followed: Flags, today: np.ndarray, spans: np.ndarray, sums: Floats,
    units: np.ndarray, count: int, order: Ints,
) -> tuple[int, int]:  # fmt: skip
    """Adds to the first `count` units those of today's that come off this year, while they fit.

    They are worn to the year's end. Says how many there are now, and how many of the runs in
    `order` are done. `followed` is (run, position). The rest is room at each position, with
    running `sums` of each cause's hazard.
    """
    first = family.first_position
    _stand(family, year, today, spans, sums)
    for turn in range(len(order)):
        run = order[turn]
        if count + len(today) >= len(units):  # one more is written that may not count
            return count, turn
        if turn == 0 or year.draw[run] != year.draw[order[turn - 1]]:
            _on_curves(family, year.draw[run], today, spans, sums[0])
        taken = followed[run]
        for part in range(len(first) - 1):
            luck = year.luck[run, part]
            rates = luck.edges[4], luck.planned, 1.0
            # Failures come last: a unit that is taken for another cause draws its own.
            for cause in range(2, -1, -1):
                own, position = sums[cause], np.uint64(first[part])
                state = stirred(ahead(year.seed[run], 3 * part + cause))
                total, each = own[first[part + 1]], 1 / rates[cause]
                while own[position] < total:
                    state = ahead(state, 1)
                    reach = own[position] + exponential(state) * each
                    if not reach < total:
                        break
                    found = _reached(own, position, reach)
                    position = found + np.uint64(1)
                    # Written before it is known to count, which leaves no guess to miss.
                    units[count] = today[found]
                    unit, left = units[count], reach - own[position]
                    unit.run, unit.budget, unit.state = run, left * rates[0], stirred(~state)
                    count += not taken[found]
                    taken[found] = True
                    if cause != Cause.FAILURE.value:
                        spent, into = sums[0, position] - sums[0, found], reach - own[found]
                        unit.budget = exponential(next_state(unit)) - spent * rates[0]
                        if cause == Cause.LIFE_LIMIT.value:
                            into = exponential(next_state(unit)) / rates[1]
                        planned_at(unit, year.start[unit.clock] + into)
    return count, len(order)
