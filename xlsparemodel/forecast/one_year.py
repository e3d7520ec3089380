"""The records that the simulation's inner loops work on."""

from enum import IntEnum

import numpy as np


class Cause(IntEnum):
    FAILURE = 0
    SCHEDULED = 1
    LIFE_LIMIT = 2


# What is read together stands in one record, which is found once.
# `curve` and the `centre` of wear are for new and for repaired units. See Wear for the rest.
RISK = np.dtype(
    [("curve", "u4", 2), ("ratio", "f8"), ("centre", "f8", 2), ("most", "f8"), ("slope", "f8")]
)
# How much of the year's mean level has gone by at five quarters' `edges`, the `planned` removals
# an hour, and the chance of being `dead` on fitting.
RATES = np.dtype([("edges", "f8", 5), ("planned", "f8"), ("dead", "f8")])

# A followed unit. `hazard` is its cumulative one when `budget` was last charged. If it has not
# failed it comes off when `due`, for that `cause`. `state` is that of its random numbers.
UNIT = np.dtype(
    [(name, "u4") for name in ("run", "clock", "part", "curve", "airline", "cause")]
    + [(name, "f8") for name in ("born", "wear", "risk", "hazard", "budget", "due")]
    + [("state", "u8")]
)

# Where in the table of ages today's unit is as a year opens and closes.
SPAN = np.dtype(
    [("first", "u8"), ("last", "u8"), ("repaired", "u4"), ("flies", "u4")]
    + [("opens", "f8"), ("closes", "f8")]
)
