"""Removals with no fault found (NFF), and the MTBF that leaves them out."""

from dataclasses import dataclass

import numpy as np

from xlsparemodel.exposure.mtbur import by_airline
from xlsparemodel.fleet.records import Flags, Floats, Ints
from xlsparemodel.pipeline import Records


@dataclass(frozen=True)
class Figures:
    removals: int  # unscheduled
    mtbur: float | None
    no_fault: int | None  # None where nothing is marked, which is not to say that there are none
    no_fault_share: float | None
    mtbf: float | None


@dataclass(frozen=True)
class Tally:
    """One part's whole record, by airline."""

    hours: Floats
    removals: Ints
    markable: Ints  # unscheduled removals, or 0 if the airline marks none of any part
    no_fault: Ints

    def at(self, airlines: Flags | int) -> Figures:
        """MTBF = MTBUR / (1 - the share with no fault found)."""
        hours, removals, markable, no_fault = (
            values[airlines].sum().item() for values in vars(self).values()
        )
        mtbur = hours / removals if hours and removals else None
        if not markable:
            return Figures(removals, mtbur, None, None, None)
        share = no_fault / markable
        mtbf = mtbur / (1 - share) if mtbur and share < 1 else None
        return Figures(removals, mtbur, no_fault, share, mtbf)


def tallies(records: Records, parts: list[str]) -> dict[str, Tally]:
    rows, airline = records.pool.removals, records.pool.dated.airline
    count = len(records.pool.fleet.airlines)
    markable = ~rows.scheduled & np.isin(airline, airline[rows.no_fault])
    found = {}
    for part in parts:
        own = rows.span(part)
        found[part] = Tally(
            *by_airline(records.histories[part]),
            np.bincount(airline[own][markable[own]], minlength=count),
            np.bincount(airline[own][rows.no_fault[own]], minlength=count),
        )
    return found
