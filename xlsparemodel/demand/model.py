"""What the simulation needs to know of a part, whichever method fitted it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from xlsparemodel.demand.hazard_tables import AGES, locate
from xlsparemodel.demand.intermittent import Usage
from xlsparemodel.demand.level import Level
from xlsparemodel.demand.shape import Group
from xlsparemodel.exposure.positions import Positions
from xlsparemodel.fleet.records import Floats, Ints
from xlsparemodel.life import LogRank


@dataclass(frozen=True)
class HazardRatio:
    factor: str
    log_ratio: float
    std_error: float  # of the log
    failures: int
    expected: float | None = None  # at the pool's rate


@dataclass(frozen=True)
class Wear:
    """Risk is multiplied by exp(slope * (wear - centre)), with wear held below `most`."""

    slope: Floats  # by draw
    centre: tuple[float, float]  # for new and for repaired units
    most: float


@dataclass(frozen=True)
class Succession:
    """The chance that a removed unit is replaced by the newer part: a line for each draw."""

    part: str
    today: Floats
    rise: Floats  # a year
    source: str

    def chance(self, months: float) -> Floats:
        return np.clip(self.today + self.rise * months / 12, 0, 1)


@dataclass(frozen=True)
class SharpChange:
    months: int  # before the as-of date
    observed: float
    expected: float


@dataclass(frozen=True)
class Evidence:
    """What a model rests on, for the reader of the results."""

    groups: list[Group]
    logrank: LogRank | None  # of new against repaired units
    failures: int
    unit_hours: float
    basis: str  # in words
    ratios: list[HazardRatio] = field(default_factory=list)
    recent_break: SharpChange | None = None
    doubt: str = ""  # about its records, in words
    rung: str = "ages"  # what is known of the part: ages, counts, consumption or no history
    own_figure: float | None = None  # for the next 12 months, where the planner overrides it
    by_age: float | None = None  # the share of the runs that follow the lifetime curves
    burst: float | None = None
    seasons: tuple[float, ...] | None = None  # of the four quarters to come
    override_missed: str = ""  # in words, if no rate gives the planner's figure


@dataclass(frozen=True)
class Drawing:
    """How an expendable is drawn from the shelf."""

    usage: Usage  # its own row
    issues: int  # in a month with any
    rates: Floats  # by airline: see Consumption
    hours: Floats


@dataclass(frozen=True)
class PartModel:
    part: str
    evidence: Evidence
    positions: Positions
    hazards: np.ndarray  # cumulative, shape (curves, ages)
    curve: Ints  # the row of `hazards` for (new or repaired, draw, airline)
    ages: Floats = field(default_factory=lambda: AGES)
    plain: Ints | None = None  # by (draw, airline), a row with a plain rate to use instead, or -1
    level: Level | None = None
    plain_level: Level | None = None  # of the draws that use a plain rate
    airline_ratio: Floats | None = None  # (draw, airline)
    wear: Wear | None = None
    typical_wear: float = 0.0  # of a repaired unit
    dead_on_fitting: tuple[float, float] | None = None  # a beta distribution
    scheduled: Level | None = None  # in removals per hour
    life_limit: float = np.inf
    succession: Succession | None = None
    drawing: Drawing | None = None  # in place of all about lifetimes
    factor: float = 1.0  # by which an override has multiplied its rates

    def times(self, factor: float) -> "PartModel":
        """With its rates multiplied. Life limits still fall due."""
        if own := self.drawing:
            return replace(self, drawing=replace(own, rates=own.rates * factor), factor=factor)
        level, plain, scheduled = (
            one and replace(one, factor=one.factor * factor)
            for one in (self.level, self.plain_level, self.scheduled)
        )
        return replace(self, level=level, plain_level=plain, scheduled=scheduled, factor=factor)

    def levels(self, runs: int, rng: np.random.Generator, bursts: bool = True) -> Iterator[Floats]:
        """Each year's (quarter, run). A run has the level of the forecast that its draw follows."""
        plain = np.zeros(runs, bool)
        if self.plain_level and self.plain is not None:
            plain = self.plain.max(axis=1)[np.arange(runs) % len(self.plain)] >= 0
        sources = [
            (which, (level if bursts else replace(level, burst=0)).quarters(int(which.sum()), rng))
            for which, level in ((~plain, self.level), (plain, self.plain_level))
            if level and which.any()
        ]
        while True:
            year = np.ones((4, runs))
            for which, years in sources:
                year[:, which] = next(years)
            yield year

    @property
    def simulated_curve(self) -> Ints:
        return (
            self.curve if self.plain is None else np.where(self.plain < 0, self.curve, self.plain)
        )

    def survival(self, hours: Floats, repaired: bool, age: float = 0.0) -> Floats:
        """The chance of flying these further hours at today's level, for the average airline."""
        cell, fraction = locate(np.append(age, age + hours), self.ages)
        rows = self.hazards[self.curve[int(repaired), :, 0]]
        hazard = rows[:, cell] * (1 - fraction) + rows[:, cell + 1] * fraction
        level = self.level.mean if self.level else 1
        return np.exp(level * (hazard[:, :1] - hazard[:, 1:])).mean(axis=0)
