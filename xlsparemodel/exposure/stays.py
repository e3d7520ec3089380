"""Stays: each is one unit's time on an aircraft, from its installation to its removal or today."""

from dataclasses import dataclass

import numpy as np

from xlsparemodel.exposure.past import Past
from xlsparemodel.fleet.records import Flags, Floats, Ints, Rows, Texts
from xlsparemodel.life import Lives

FEW = 5  # failures; below this nothing can be said of shape


def can_lend(tsi: Floats) -> bool:
    """Whether enough of these removals have hours to lend them to those without."""
    lenders = np.count_nonzero(tsi > 0)
    return bool(lenders >= FEW or lenders >= np.count_nonzero(np.isnan(tsi)))


@dataclass(frozen=True)
class Stays(Rows):
    """Every removal counts once and every installed unit once. Stored units add nothing."""

    airline: Ints
    serial: Texts
    since: Floats  # time from which its airline's removals of this part are on record
    end: Floats  # time of the removal; 0 for a unit still installed
    age: Floats  # hours since installation, borrowed from a like unit where not `known`
    known: Flags
    sound: Flags  # known, and not only because it came off: the installed units' ages are too
    born: Floats  # the airline's clock at installation
    entry: Floats  # its age when the records begin
    watched: Floats  # its age when last on record
    wear: Floats  # hours flown before this installation; NaN where unknown
    implied_wear: Floats  # TSN less the age, even a borrowed one; NaN without TSN
    repaired: Flags
    installed: Flags
    failed: Flags  # an unscheduled removal after some flying
    dead_on_fitting: Flags  # an unscheduled removal at 0 hours
    scheduled: Flags

    @property
    def measured(self) -> Flags:
        """The stays that can say how risk changes with age."""
        return self.sound & ((self.watched > self.entry) | self.failed)

    @property
    def unscheduled(self) -> Flags:
        return self.failed | self.dead_on_fitting

    @property
    def removed(self) -> Flags:
        """A stay that is neither removed nor installed left with its aircraft, or was robbed."""
        return self.unscheduled | self.scheduled

    @property
    def has_hours(self) -> bool:
        """Whether enough removals have hours to lend them to those without."""
        if np.count_nonzero(self.failed & self.known) >= FEW:
            return True
        return can_lend(np.where(self.known, self.age, np.nan)[self.removed])

    def lives(self) -> Lives:
        """The measured stays as life data."""
        keep = self.measured.nonzero()[0]
        age = self.watched[keep]
        entry = np.minimum(self.entry[keep], age * (1 - 1e-9))
        return Lives(age, self.failed[keep], entry)

    def ages_by_quarter(self, past: Past) -> Floats:
        """Each stay's age at the quarters' edges, shape (stays, edges). Steps are hours flown."""
        if self.has_hours:
            flown = past.quarter_hours.take(self.airline, 0) - self.born[:, None]
            np.maximum(flown, self.entry[:, None], out=flown)
            return np.minimum(flown, self.age[:, None], out=flown)
        # Removals have next to no hours, so today's positions stand for all flying on record.
        flown = np.zeros((len(self), len(past.quarters)))
        for airline in np.unique(self.airline[self.installed]):
            own = self.installed & (self.airline == airline)
            flown[own] = past.position_hours(airline, self.since[own][0], past.quarters)
        return flown

    def installed_at(self, past: Past) -> Floats:
        times = np.empty(len(self))
        for airline in np.unique(self.airline):
            own = self.airline == airline
            times[own] = past.clocks[airline].when(self.born[own])
        return np.minimum(times, self.end)
