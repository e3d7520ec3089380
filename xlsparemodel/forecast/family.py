"""The models of parts that share positions, stacked into the arrays that the simulation reads."""

from collections.abc import Sequence
from functools import cached_property
from statistics import median_high
from typing import TYPE_CHECKING

import numpy as np

from xlsparemodel.demand.model import PartModel
from xlsparemodel.exposure.flying import Flying
from xlsparemodel.exposure.positions import Positions
from xlsparemodel.fleet.records import Flags
from xlsparemodel.forecast.one_year import RISK

if TYPE_CHECKING:
    from xlsparemodel.forecast.kernels import Tables

MOST_REMOVALS = 200_000_000  # of one family, over all runs
SHORTEST_LIFE = 10.0  # mean hours


class TooManyRemovals(Exception):
    """A family cannot be simulated in reasonable time. The message says why."""


class Family:
    """Most families are one part. `Replaced by` and `Stands in for` link several."""

    def __init__(
        self,
        models: list[PartModel],
        flying: Flying,
        repair_rate: float,
        shelves: Sequence[str] = (),
    ) -> None:
        """`shelves` names for each part the one under which its stock is counted."""
        self.models, self.flying, self.repair_rate = models, flying, repair_rate
        self.parts = tuple(model.part for model in models)
        self.shelf = np.array([self.parts.index(part) for part in shelves or self.parts])
        self.expendable = models[0].drawing is not None
        self.positions = Positions.join([model.positions for model in models])
        first_rows = np.cumsum([0] + [len(m.hazards) for m in models])
        self.curve = np.array(
            [m.simulated_curve + row for m, row in zip(models, first_rows, strict=False)]
        )
        self.draws = self.curve.shape[2]
        self.end = float(flying.ends[flying.airline[self.positions.clock]].max(initial=0))
        self.years = int(np.ceil(self.end / 12))

    def end_for(self, airlines: Flags) -> float:
        """When the last contract ends, among those of these airlines that fly the family."""
        operators = self.flying.airline[self.positions.clock]
        return float(self.flying.ends[operators[airlines[operators]]].max(initial=0))

    @cached_property
    def tables(self) -> "Tables":
        from xlsparemodel.forecast.kernels import Tables, guides_to

        models, units, ages = self.models, self.positions, self.models[0].ages
        parts, _, draws, airlines = self.curve.shape
        risks, takeover = np.zeros((parts, draws, airlines), RISK), np.zeros((parts, 2, draws))
        risks["curve"], successor = self.curve.transpose(0, 2, 3, 1), np.full(parts, -1)
        for part, (model, risk) in enumerate(zip(models, risks, strict=True)):
            risk["ratio"] = 1 if model.airline_ratio is None else model.airline_ratio
            if wear := model.wear:
                risk["centre"], risk["most"] = wear.centre, wear.most
                risk["slope"] = wear.slope[:, None]
            if newer := model.succession:
                successor[part] = self.parts.index(newer.part)
                takeover[part] = newer.today, newer.rise
        hazards = np.concatenate([model.hazards for model in models], dtype=float)
        return Tables(
            np.cumsum([0] + [len(model.positions) for model in models]),
            units.clock,
            units.age,
            units.wear,
            units.repaired.astype(np.int64),
            self.flying.airline,
            *self.flying.knots,
            ages[None],
            guides_to(ages[None]),
            hazards,
            guides_to(hazards),
            risks,
            np.array([model.life_limit for model in models], float),
            successor,
            takeover,
            self.shelf,
            np.array([model.typical_wear for model in models], float),
            float(self.repair_rate),
        )

    @cached_property
    def shortest_life(self) -> float:
        """Roughly the least mean hours that a replacement stays on."""
        lives = []
        for model in self.models:
            some = model.hazards[model.curve[:, ::6, 0]]  # of the draws
            survival = np.exp(some * -(model.level.mean if model.level else 1))
            each = (survival[..., 1:] + survival[..., :-1]) @ (model.ages[1:] - model.ages[:-1]) / 2
            life = min(map(median_high, each.tolist()))
            planned = model.scheduled.mean if model.scheduled else 0
            lives.append(min(1 / (1 / life + planned), model.life_limit))
        return min(lives)

    @cached_property
    def removals_a_year(self) -> float:
        """A rough figure, only for sizing the work."""
        hours = np.diff(self.flying.year_ends, axis=0).max(axis=0)[self.positions.clock].sum()
        return float(hours / self.shortest_life)

    def refuse_if_endless(self, runs: int, months: float, most: int = MOST_REMOVALS) -> None:
        if len(self.positions) and self.shortest_life < SHORTEST_LIFE:
            raise TooManyRemovals(
                f"its units would last under {SHORTEST_LIFE:.0f} flight hours. "
                "Check its TSI values, and its MTBUR and Life limit on the PN sheet"
            )
        removals = self.removals_a_year * runs * np.ceil(min(months, self.end) / 12)
        if removals > most:
            raise TooManyRemovals(
                f"it would take about {removals:,.0f} simulated removals, and the limit is "
                f"{most:,}. Ask for fewer runs or months"
            )
