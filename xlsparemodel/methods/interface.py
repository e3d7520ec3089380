"""What the pipeline asks of a forecasting method, and what the pages say about it."""

from collections.abc import Iterable, Mapping
from typing import Protocol

from xlsparemodel.common.findings import Finding
from xlsparemodel.common.parallel import Each
from xlsparemodel.demand.pool_priors import Priors
from xlsparemodel.exposure.family_pool import FamilyPool
from xlsparemodel.exposure.history import History
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.records import Fleet
from xlsparemodel.fleet.scope import Scope
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.forecast.family import Family


class Method(Protocol):
    fits_by_horizon: bool  # its curves depend on how far ahead it looks
    has_level: bool  # it sets its curves to today's rate
    one_sided: bool  # where stock may last, the earliest date takes both tails of the interval
    out_of_stock_means: str
    out_of_stock_by_level: bool  # that date depends on the service level

    def prepare(self, fleet: Fleet, settings: Settings) -> tuple[Pool, Settings]:
        """The sheets and settings as this method takes them."""

    def priors(
        self, pool: Pool, families: Mapping[str, FamilyPool], each: Each
    ) -> dict[str, Priors]:
        """What each repairable part learns from the others."""

    def fit(
        self,
        family: FamilyPool,
        histories: Mapping[str, History],
        priors: Mapping[str, Priors],
        scope: Scope,
    ) -> Family: ...

    def marks(self, stock: int, service_level: float) -> tuple[int, int]:
        """The demands at which a part is out of stock, and at which its service level is lost."""

    def findings(
        self, pool: Pool, histories: Mapping[str, History], settings: Settings
    ) -> Iterable[Finding]:
        """The rows that it drops, merges or assumes about."""

    def warning(self, pool: Pool) -> str | None:
        """What to read before any of its numbers."""
