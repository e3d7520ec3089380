"""A part's record month by month, as the level is fitted to it."""

from dataclasses import dataclass

import numpy as np

from xlsparemodel.exposure.history import History
from xlsparemodel.fleet.records import Flags, Floats


@dataclass(frozen=True)
class Months:
    """Oldest first."""

    shares: Floats  # of its quarter's flying
    weight: Floats  # as evidence of a rate: 0 where the hours flown are only a guess
    flying: Floats  # the hours flown over those on the Airlines sheet

    def observed(self, history: History, which: Flags) -> Floats:
        month = np.ceil(history.stays.end[which]).astype(np.int64) + len(self.shares) - 1
        return np.bincount(month.clip(0), minlength=len(self.shares)) * self.weight

    def expected(self, by_quarter: Floats) -> Floats:
        return by_quarter.repeat(3) * self.shares * self.weight


def months_of(history: History, flown: Floats) -> Months:
    """`flown` are the part's hours, by airline and quarter."""
    past = history.past
    weight = np.array(past.trusted if (flown @ past.trusted).any() else flown[0] >= 0, float)
    one_unit = past.month_hours.reshape(*flown.shape, 3)
    units = (flown / np.maximum(one_unit.sum(axis=2), 1e-300) * one_unit.any(axis=2))[..., None]
    hours = (units * one_unit).sum(axis=0)
    # A removal may be dated a little after the flying that caused it.
    shares = hours + 0.02 * hours.sum(axis=1, keepdims=True) + 1e-300
    stated = np.array([s.airline.hours_per_month for s in history.flying.schedules])[:, None, None]
    on_record = (
        np.arange(1 - shares.size, 1).reshape(-1, 3) - 1 >= past.records_begin[:, None, None]
    )
    usual, flew = ((units * on_record * each).sum(axis=0) for each in (stated, one_unit))
    flying = np.divide(
        flew, usual * weight[:, None], out=np.ones(hours.shape), where=usual * weight[:, None] > 0
    )
    return Months(
        (shares / shares.sum(axis=1, keepdims=True)).ravel(), weight.repeat(3), flying.ravel()
    )
