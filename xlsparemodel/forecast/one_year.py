"""What the simulation's inner loops work on: one year of a family, in a batch of runs.

A unit fails once it has spent an exponential budget of hazard.

Each run, and each position that is followed, has its own sequence of random numbers. So one more
removal changes no other, and a scenario differs from the base case by what it changes, not by luck.
"""

import math
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from xlsparemodel.common.compiled import compiled
from xlsparemodel.common.dice import ahead
from xlsparemodel.common.lookup import Guide
from xlsparemodel.fleet.records import Floats, Ints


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
    age_guide: Guide
    hazards: Floats  # cumulative: (curve, age)
    hazard_guides: Guide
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
    luck: np.ndarray  # of LUCK: (run, part)


# What is read together stands in one record, which is found once.
# `curve` and the `centre` of wear are for new and for repaired units. See Wear for the rest.
RISK = np.dtype(
    [("curve", "u4", 2), ("ratio", "f8"), ("centre", "f8", 2), ("most", "f8"), ("slope", "f8")]
)
# How much of the year's mean level has gone by at five quarters' `edges`, the `planned` removals
# an hour, and the chance of being `dead` on fitting.
LUCK = np.dtype([("edges", "f8", 5), ("planned", "f8"), ("dead", "f8")])

# A followed unit. `hazard` is its cumulative one when `budget` was last charged. If it has not
# failed it comes off when `due`, for that `cause`. `state` is that of its random numbers.
UNIT = np.dtype(
    [(name, "u4") for name in ("run", "clock", "part", "curve", "airline", "cause")]
    + [(name, "f8") for name in ("born", "wear", "risk", "hazard", "budget", "due")]
    + [("state", "u8")]
)


@compiled
def put_on_curve(unit: Any, risk: Any, repaired: Any) -> None:
    unit.curve, unit.risk = risk.curve[repaired], risk.ratio
    if risk.slope != 0:
        unit.risk *= math.exp(risk.slope * (min(unit.wear, risk.most) - risk.centre[repaired]))


@compiled
def next_state(unit: Any) -> np.uint64:
    unit.state = ahead(unit.state, 1)
    return unit.state


@compiled
def planned_at(unit: Any, hours: float) -> None:
    if hours < unit.due:
        unit.due, unit.cause = hours, Cause.SCHEDULED.value
