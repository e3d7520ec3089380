"""Observed lives: the input of every estimate in this folder."""

from dataclasses import dataclass, fields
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
        size = np.size(hours)
        columns = {
            "hours": _column("hours", hours, size),
            "failed": _column("failed", failed, size),
            "entry": _column("entry", 0 if entry is None else entry, size),
            "count": _column("count", 1 if count is None else count, size),
            "risk": _column("risk", 1 if risk is None else risk, size),
        }
        flags = columns["failed"]
        _refuse((flags != 0) & (flags != 1), "failed must be 0 or 1")
        _refuse(columns["entry"] > columns["hours"], "entry must not be later than hours")
        _refuse((columns["risk"] == 0) & (flags == 1), "a failure's risk must be above 0")
        self._hold(columns | {"failed": flags == 1})

    def _hold(self, columns: dict[str, Array]) -> None:
        for name, values in columns.items():
            values.flags.writeable = False
            object.__setattr__(self, name, values)

    def __len__(self) -> int:
        return len(self.hours)

    @cached_property
    def failures(self) -> float:
        """The number of failures, weighted by count."""
        return float(self.count[self.failed].sum())

    def take(self, mask: ArrayLike) -> "Lives":
        """The rows chosen by a boolean mask or by positions."""
        rows = np.asarray(mask)
        if rows.size == 0:
            rows = rows.astype(int)
        taken = object.__new__(Lives)  # these rows are checked already
        taken._hold(
            {own.name: np.atleast_1d(getattr(self, own.name)[rows]) for own in fields(self)}
        )
        return taken


def _column(name: str, given: ArrayLike, size: int) -> Array:
    try:
        values = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold only numbers") from None
    if values.ndim == 0:
        values = np.full(size, values)
    if values.shape != (size,):
        raise ValueError(f"{name} must be one column of {size} values, one for each life")
    _refuse(~(np.isfinite(values) & (values >= 0)), f"{name} must be finite and not negative")
    return values


def _refuse(wrong: Array, rule: str) -> None:
    if wrong.any():
        raise ValueError(f"{rule} (life number {int(wrong.argmax()) + 1})")


def as_ages(hours: ArrayLike) -> Array:
    """The ages at which a curve is asked for, checked."""
    ages = np.asarray(hours, dtype=float)
    if not (ages >= 0).all():
        raise ValueError("hours must be numbers that are not negative")
    return ages


def at_risk(lives: Lives, ages: Array) -> Array:
    """The number of units at risk at each age."""

    def from_age(values: Array, counts: Array) -> Array:
        order = np.argsort(values)
        totals = np.append(np.cumsum(counts[order][::-1])[::-1], 0.0)
        return totals[np.searchsorted(values[order], ages)]

    instant = lives.failed & (lives.entry == lives.hours)
    entry = np.where(instant, np.nextafter(lives.entry, -1), lives.entry)
    late = lives.entry > 0
    units = from_age(lives.hours, lives.count) - from_age(entry[late], lives.count[late])
    # Fractional counts leave rounding dust where nobody is at risk.
    return np.where(units > 1e-12 * lives.count.sum(), units, 0.0)


def failure_ages(lives: Lives) -> tuple[Array, Array]:
    """The distinct ages at failure, ascending, and the number of failures at each."""
    rows = lives.failed & (lives.count > 0)
    ages, position = np.unique(lives.hours[rows], return_inverse=True)
    return ages, np.bincount(position, lives.count[rows], len(ages))


def quantile_positions(failures: Array, parts: int) -> Array:
    """Where running `failures` first reach 1/parts, 2/parts, ... of their total."""
    running = np.cumsum(failures)
    return np.searchsorted(running, np.arange(1, parts) / parts * running[-1] * (1 - 1e-12))
