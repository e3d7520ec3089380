"""How far to trust each part's forecast, from how the same method did in the last three years."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from xlsparemodel.backtest.cases import Case, backtest
from xlsparemodel.backtest.cutoffs import cutoffs
from xlsparemodel.backtest.methods import Outcomes
from xlsparemodel.backtest.scores import score
from xlsparemodel.common.parallel import Each
from xlsparemodel.fleet.calendar import add_months
from xlsparemodel.fleet.scope import chosen_airlines
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.pipeline import Records

YEARS = 3
ENOUGH = 30  # failures in those years; with fewer, luck alone gives an error of over a quarter
RUNS = 200  # only the mean is scored, and these give it to about 2%
GOOD, FAIR = 0.2, 0.4  # the most error


@dataclass(frozen=True)
class Trust:
    error: float | None = None

    @property
    def word(self) -> str:
        if self.error is None:
            return "Untested"
        return "Good" if self.error <= GOOD else "Fair" if self.error <= FAIR else "Poor"


def past_years(records: Records, each: Each) -> list[Case]:
    """Those of the Backtest's 12-month cases that do not overlap, for the busier parts."""
    pool, settings = records.pool, records.settings
    as_of, fleet = pool.calendar.as_of, pool.fleet
    last = -12 - (pool.slump.months if pool.slump else 0)
    years = {add_months(as_of, last - 12 * year) for year in range(YEARS)}
    days = [day for day in cutoffs(pool, 12) if day in years]
    airlines, since = chosen_airlines(fleet, settings), min(years)
    busy = tuple(
        part
        for part in settings.part or fleet.parts
        if (Outcomes.of(fleet, fleet, airlines, part).days > np.datetime64(since)).sum() >= ENOUGH
    )
    if len(days) < 2 or not busy:
        return []
    few_runs = replace(settings, part=busy, runs=min(settings.runs, RUNS))
    methods = settings.method, "last_year"
    cases = backtest(replace(records, settings=few_runs), days, [12], methods, each)
    return [case for case in cases if not case.unscored]


def trust_of(cases: list[Case], settings: Settings) -> defaultdict[str, Trust]:
    """By part. One year is no record."""
    by_part = defaultdict(list)
    for case in cases:
        by_part[case.part].append(case)
    return defaultdict(Trust) | {
        part: Trust(score(own, settings.method, settings.confidence).error)
        for part, own in by_part.items()
        if len(own) > 1 and settings.method in own[0].guesses
    }
