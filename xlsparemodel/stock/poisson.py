"""The industry's figure, for comparison: protection against Poisson removals in a resupply time."""

from dataclasses import dataclass

from xlsparemodel.exposure.mtbur import poisson_quantile
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.calendar import DAYS_PER_MONTH
from xlsparemodel.fleet.scope import chosen_airlines
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.fleet.terms import Terms


@dataclass(frozen=True)
class Poisson:
    mtbur: float
    mean_away: float

    def level(self, service_level: float) -> int | None:
        """None at 100%, which no level meets."""
        return poisson_quantile(self.mean_away, service_level) if service_level < 1 else None


def poisson_of(pool: Pool, settings: Settings, terms: Terms, mtbur: float) -> Poisson:
    """Installed units stand for QPA x aircraft, which counts twice where parts share positions."""
    schedules = pool.on_clock_of(terms.part).schedules
    monthly = [schedule.airline.hours_per_month * (schedule.end > 0) for schedule in schedules]
    hours = (chosen_airlines(pool.fleet, settings) * monthly)[pool.fleet.flown_by(terms.part)].sum()
    return Poisson(mtbur, float(hours / DAYS_PER_MONTH * terms.resupply_days / mtbur))
