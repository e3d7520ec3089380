"""The default method. Its statistics are in demand/, and its cleaning rules in exposure/."""

from collections.abc import Iterable, Mapping

from xlsparemodel.common.findings import Finding
from xlsparemodel.common.parallel import Each
from xlsparemodel.demand.auto import fit_auto
from xlsparemodel.demand.pool_priors import PoolPriors, Priors, survey_part, surveyed_parts
from xlsparemodel.exposure import assumptions
from xlsparemodel.exposure.family_pool import FamilyPool
from xlsparemodel.exposure.history import History
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.exposure.rewind import pool_on
from xlsparemodel.exposure.weighty_assumptions import record_findings
from xlsparemodel.fleet.records import Fleet
from xlsparemodel.fleet.scope import Scope
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.forecast.family import Family


class Auto:
    fits_by_horizon, has_level, one_sided = False, True, False
    out_of_stock_means = "a removal first finds the shelf empty"
    out_of_stock_by_level = False

    def prepare(self, fleet: Fleet, settings: Settings) -> tuple[Pool, Settings]:
        return pool_on(fleet, settings.as_of), settings

    def priors(
        self, pool: Pool, families: Mapping[str, FamilyPool], each: Each
    ) -> dict[str, Priors]:
        if not (parts := surveyed_parts(pool.fleet)):
            return {}
        surveys = each(survey_part, ((families[part], part) for part in parts))
        learned = PoolPriors(dict(zip(parts, surveys, strict=True)))
        return {part: learned.of(part) for part in pool.fleet.parts.keys() - pool.fleet.expendables}

    def fit(
        self,
        family: FamilyPool,
        histories: Mapping[str, History],
        priors: Mapping[str, Priors],
        scope: Scope,
    ) -> Family:
        models = [
            fit_auto(histories[part], histories, priors[part], scope.seed) for part in family.parts
        ]
        return Family(models, family.flying, scope.repair_rate, family.shelves)

    def marks(self, stock: int, service_level: float) -> tuple[int, int]:
        return stock + 1, int(stock / service_level + 1e-9) + 1

    def findings(
        self, pool: Pool, histories: Mapping[str, History], settings: Settings
    ) -> Iterable[Finding]:
        return [*assumptions.row_findings(pool), *record_findings(pool, histories, settings)]

    def warning(self, pool: Pool) -> str | None:
        return assumptions.break_warning(pool)
