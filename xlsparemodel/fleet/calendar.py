"""The simulation's time axis: calendar months since the as-of date."""

import math
from calendar import monthrange
from datetime import date, timedelta

import numpy as np
from numpy.typing import ArrayLike

from xlsparemodel.fleet.records import Dates, Floats

REACH = 1200  # months either side of the as-of date
MOST_MONTHS = 600  # how far ahead anything is simulated
DAYS_PER_MONTH = 365.25 / 12


def add_months(day: date, months: int) -> date:
    """The same day of a later month, or that month's last."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


class Calendar:
    """Time 0 is the end of the as-of day, and time 1 the end of that day a month later."""

    def __init__(self, as_of: date) -> None:
        self.as_of = as_of
        self._months = np.arange(-REACH, REACH + 1.0)
        month = np.datetime64(as_of, "M") + self._months.astype(int).astype("timedelta64[M]")
        both = (month, month + np.timedelta64(1, "M"))
        first, following = (m.astype("datetime64[D]").astype(float) for m in both)
        self._days = np.minimum(first + as_of.day - 1, following - 1)
        self._since = self._days - self._days[REACH]

    def times(self, dates: Dates) -> Floats:
        """The end of each of these days."""
        return np.interp(dates.astype(float), self._days, self._months)

    def end_of(self, day: date) -> float:
        return float(self.times(np.array([day], "datetime64[D]"))[0])

    def start_of(self, day: date) -> float:
        return self.end_of(max(day, date(1900, 1, 2)) - timedelta(1))

    def days(self, times: ArrayLike) -> Floats:
        """Days since the as-of date, with fractions."""
        return np.interp(np.asarray(times), self._months, self._since)

    def day(self, time: float) -> date:
        """The day in which this time falls."""
        return self.as_of + timedelta(math.ceil(self.days(time) - 1e-9))
