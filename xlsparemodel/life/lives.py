"""Observed lives: the input of every estimate in this folder."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


@dataclass(frozen=True, eq=False, init=False)
class Lives:
    """Lives watched from age `entry` to age `hours`, where each `failed` or was censored.

    A row stands for `count` units. `risk` is a known multiplier of the row's hazard; fitted
    models describe risk 1, and Kaplan-Meier, Nelson-Aalen and the log-rank test ignore it.

    A unit is at risk at ages in (entry, hours], and at age 0 if its entry is 0. Where entry
    equals hours, a failure counts and is at risk at that instant only; a censored life adds
    nothing to a fit. A failure at 0 hours drops Kaplan-Meier at 0, and is fitted at half the
    shortest positive life, because most models have no density at 0.
    """

    hours: Array
    failed: Array
    entry: Array
    count: Array
    risk: Array

    def __init__(
        self,
        hours: ArrayLike,
        failed: ArrayLike,
        entry: ArrayLike | None = None,
        count: ArrayLike | None = None,
        risk: ArrayLike | None = None,
    ) -> None:
        given = {
            "hours": hours,
            "failed": failed,
            "entry": 0 if entry is None else entry,
            "count": 1 if count is None else count,
            "risk": 1 if risk is None else risk,
        }
        table = np.empty((len(given), np.size(hours)))
        for values, (name, own) in zip(table, given.items(), strict=True):
            values[:] = _column(name, own, len(values))
        columns = dict(zip(given, table, strict=True))
        if not (table.min(initial=0) >= 0 and table.max(initial=0) < np.inf):
            for name, values in columns.items():
                wrong = ~(np.isfinite(values) & (values >= 0))
                _refuse(wrong, f"{name} must be finite and not negative")
        flags = columns["failed"] == 1
        _refuse(columns["failed"] != flags, "failed must be 0 or 1")
        _refuse(columns["entry"] > columns["hours"], "entry must not be later than hours")
        _refuse((columns["risk"] == 0) & flags, "a failure's risk must be above 0")
        self._hold(columns | {"failed": flags})

    def _hold(self, columns: dict[str, Array]) -> None:
        for values in columns.values():
            values.setflags(write=False)
        vars(self).update(columns)

    def __len__(self) -> int:
        return len(self.hours)

    @cached_property
    def failures(self) -> float:
        """The number of failures, weighted by count."""
        return float(self.count[self.failed].sum())

    @cached_property
    def failure_ages(self) -> tuple[Array, Array]:
        """The distinct ages at failure, ascending, and the number of failures at each."""
        rows = self.failed & (self.count > 0)
        ages = np.unique(hours := self.hours[rows])
        return ages, np.bincount(ages.searchsorted(hours), self.count[rows], len(ages))

    def take(self, mask: ArrayLike) -> "Lives":
        """The rows chosen by a boolean mask or by positions."""
        rows = np.atleast_1d(mask)
        if rows.size == 0:
            rows = rows.astype(int)
        taken = object.__new__(Lives)  # these rows are checked already
        taken._hold({name: getattr(self, name)[rows] for name in self.__dataclass_fields__})
        return taken

    def with_risk(self, risk: Array) -> "Lives":
        """The same lives, whose failures need not be counted again."""
        if not 0 < risk.min(initial=1) <= risk.max(initial=1) < np.inf:
            return Lives(self.hours, self.failed, self.entry, self.count, risk)  # which checks it
        (other := copy(self))._hold({"risk": risk})
        return other


def _column(name: str, given: ArrayLike, size: int) -> Array:
    try:
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold only numbers") from None
    if values.shape not in ((), (size,)):
        raise ValueError(f"{name} must be one column of {size} values, one for each life")
    return values


def _refuse(wrong: Array, rule: str) -> None:
    if np.count_nonzero(wrong):
        raise ValueError(f"{rule} (life number {int(wrong.argmax()) + 1})")


def as_ages(hours: ArrayLike) -> Array:
    """The ages at which a curve is asked for, checked."""
    ages = np.asarray(hours, dtype=float)
    if not (ages >= 0).all():
        raise ValueError("hours must be numbers that are not negative")
    return ages


def at_risk(lives: Lives, ages: Array, group: Array | int = 0, groups: int = 1) -> Array:
    """The number of units at risk at these ascending ages, shape (groups, ages)."""
    instant = lives.failed & (lives.entry == lives.hours)
    # The first age at which each is at risk, and the first at which it no longer is.
    first = ages.searchsorted(
        np.where(instant, np.nextafter(lives.entry, -1), lives.entry), "right"
    )
    spans = first * (lives.entry > 0), ages.searchsorted(lives.hours, "right")
    width = len(ages) + 1
    joined, left = (np.bincount(group * width + own, lives.count, groups * width) for own in spans)
    units = (left - joined).reshape(groups, width)[:, :0:-1].cumsum(axis=1)[:, ::-1]
    # Fractional counts leave rounding dust where nobody is at risk.
    return np.where(units > 1e-12 * lives.count.sum(), units, 0.0)


def quantile_positions(failures: Array, parts: int) -> Array:
    """Where running `failures` first reach 1/parts, 2/parts, ... of their total."""
    running = failures.cumsum()
    return running.searchsorted(np.arange(1, parts) / parts * running[-1] * (1 - 1e-12))
