"""The method of Huynh and Nguyen (2021). It takes every sheet as it is, and each part alone."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from xlsparemodel.common.findings import Finding
from xlsparemodel.common.parallel import Each
from xlsparemodel.demand.pool_priors import Priors
from xlsparemodel.exposure.assumed_units import with_assumed_units
from xlsparemodel.exposure.assumptions import each_row
from xlsparemodel.exposure.family_pool import FamilyPool
from xlsparemodel.exposure.flying import Flying
from xlsparemodel.exposure.history import History
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.exposure.rebuilt_ages import with_rebuilt_ages
from xlsparemodel.fleet.records import Fleet
from xlsparemodel.fleet.scope import Scope, horizon
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.forecast.family import Family
from xlsparemodel.methods.classic_fit import ages_of, fit_classic
from xlsparemodel.methods.classic_rows import stack


class Classic:
    fits_by_horizon, has_level, one_sided = True, False, True
    out_of_stock_means = "removals reach the stock divided by the service level"
    out_of_stock_by_level = True

    def prepare(self, fleet: Fleet, settings: Settings) -> tuple[Pool, Settings]:
        fleet = with_assumed_units(with_rebuilt_ages(fleet, settings.as_of), settings.as_of)
        alone = {
            name: replace(part, replaced_by=None, stands_in_for=None, override=None)
            for name, part in fleet.parts.items()
        }
        findings = *fleet.findings, *_ignored_columns(fleet)
        pool = Pool(replace(fleet, parts=alone, findings=findings), settings.as_of)
        return pool, replace(settings, months=max(round(horizon(pool.calendar, settings)), 1))

    def priors(
        self, pool: Pool, families: Mapping[str, FamilyPool], each: Each
    ) -> dict[str, Priors]:
        return {}

    def fit(
        self,
        family: FamilyPool,
        histories: Mapping[str, History],
        priors: Mapping[str, Priors],
        scope: Scope,
    ) -> Family:
        flying = Flying(family.hourly_flying.schedules, whole_months=True)
        rows = {part: stack(family.fleet, part) for part in histories}
        ages = ages_of(rows.values())
        models = [
            fit_classic(part, rows[part], flying, family.deliveries[part], scope.months, ages)
            for part in histories
        ]
        return Family(models, flying, scope.repair_rate)

    def marks(self, stock: int, service_level: float) -> tuple[int, int]:
        lost = max(int(stock / service_level + 1e-9), 1)
        return lost, lost  # algorithm 3 calls the second the first

    def findings(
        self, pool: Pool, histories: Mapping[str, History], settings: Settings
    ) -> Iterator[Finding]:
        removals = pool.fleet.removals
        message = "Dated after the as-of date. The classic method counts it all the same."
        later = removals.date > np.datetime64(pool.calendar.as_of)
        yield from each_row(removals, later, "warning", "Removals", message)
        for part in sorted(pool.fleet.parts.keys() - pool.fleet.expendables):
            rows = stack(pool.fleet, part)
            cleaning = {
                "merges this row into a later one with the same serial and TSN": rows.superseded,
                "drops this row, because TSN is blank or 0": ~rows.superseded & ~rows.kept,
                "takes the blank TSI as 0": rows.kept & np.isnan(rows.tsi),
            }
            for sheet, on_sheet in (("Removals", rows.removal), ("SN list", ~rows.removal)):
                for text, which in cleaning.items():
                    message = f"The classic method {text}."
                    yield from each_row(rows, on_sheet & which, "warning", sheet, message)

    def warning(self, pool: Pool) -> str:
        return (
            "This is the classic method of Huynh and Nguyen (2021), kept for comparison. Its "
            "intervals are too narrow, and on the report's own test it forecast twice the outcome."
        )


def _ignored_columns(fleet: Fleet) -> Iterator[Finding]:
    for name, part in fleet.parts.items():
        for header, value in (
            ("Life limit", part.life_limit),
            ("Replaced by", part.replaced_by),
            ("Stands in for", part.stands_in_for),
            ("Forecast override", part.override is not None),
            ("Clock", part.clock not in (None, "hours")),
        ):
            if value:
                message = f"The classic method ignores {header}. Set Method to auto to use it."
                yield Finding(
                    "warning", "PN", part.row, message, part=name, detail=name, weighty=True
                )
