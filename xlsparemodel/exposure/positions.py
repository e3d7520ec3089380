"""The places on aircraft that hold a part, now and on aircraft still to come."""

from dataclasses import dataclass

import numpy as np

from xlsparemodel.exposure.flying import Flying
from xlsparemodel.fleet.records import Flags, Floats, Ints, Rows

# By airline: units on each aircraft to come, and the count of aircraft already here.
Deliveries = dict[int, tuple[float, float]]
GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly over 0 to 1, however many are taken


@dataclass(frozen=True)
class Positions(Rows):
    """The places on aircraft that hold a part, with the unit now in each."""

    clock: Ints
    age: Floats
    wear: Floats
    repaired: Flags


def place(flying: Flying, deliveries: Deliveries, units: Positions) -> Positions:
    """Give each installed unit its clock, and add new units for aircraft still to come.

    `units` come with their airline in place of a clock.
    """
    airline = units.clock
    clock = np.array([groups[0][0] for groups in flying.groups])[airline]
    added: list[int] = []
    for index, groups in enumerate(flying.groups):
        if len(groups) > 1:
            own, now = np.flatnonzero(airline == index), flying.schedules[index].aircraft_now
            # The sheets do not say which aircraft will leave, so they take an even mix of ages.
            own = own[np.argsort(units.age[own], kind="stable")]
            rank = np.argsort(np.argsort(np.arange(len(own)) * GOLDEN % 1))
            seat = (rank + 0.5) / max(len(own), 1) * now
            clock[own] += np.searchsorted([high for _, _, high in groups], seat)
        if index in deliveries:
            per_aircraft, listed = deliveries[index]
            for group, low, high in groups:
                if high > listed:
                    added += [group] * (round(high * per_aircraft) - round(low * per_aircraft))
    zeros = np.zeros(len(added))
    new = Positions(np.array(added, np.int64), zeros, zeros, zeros.astype(bool))
    return Positions.join([Positions(clock, units.age, units.wear, units.repaired), new])
