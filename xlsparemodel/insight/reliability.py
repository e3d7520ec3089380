"""The statistics of `reliability`: alerts, life, trend, airlines, rogue units, the short term."""

import math
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from xlsparemodel.common.parallel import Each, Progress, in_turn
from xlsparemodel.exposure.history import History
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.exposure.stays import Stays
from xlsparemodel.fleet.records import Flags, Floats, Ints
from xlsparemodel.fleet.scope import chosen_airlines
from xlsparemodel.forecast.predict import PartForecast
from xlsparemodel.insight import average_life, kontrec
from xlsparemodel.insight.airlines import Ranking, by_age_alone, rank
from xlsparemodel.insight.alerts import AlertStudy, alert_study
from xlsparemodel.insight.closed_form import ShortTerm, short_term
from xlsparemodel.insight.no_fault import Tally, tallies
from xlsparemodel.insight.part_trend import PartTrend, part_trend
from xlsparemodel.insight.rogues import Suspect, suspects
from xlsparemodel.life import LogRank, NoEstimate
from xlsparemodel.pipeline import Records, forecast, inputs_of

MONTHS = 3  # of the short term, unless Months or Until is set


@dataclass(frozen=True)
class AirlineStudy:
    ranking: Ranking
    by_age: dict[str, LogRank | None]
    lives: dict[str, Floats]  # each airline's average
    paper_tally: tuple[Ints, Ints, Ints]
    paper_ranks: list[int]


@dataclass(frozen=True)
class ShortTermStudy:
    until: date
    parts: list[ShortTerm]  # most failures expected first
    forecasts: list[PartForecast]  # ours, for the same months


@dataclass(frozen=True)
class Reliability:
    stays: dict[str, Stays]  # by part, most unscheduled removals first
    tallies: dict[str, Tally]
    alerts: AlertStudy
    weibulls: dict[str, kontrec.Analysis | str]  # or why there is none
    trends: dict[str, PartTrend]
    airlines: AirlineStudy
    suspects: dict[str, list[Suspect]]
    short_term: ShortTermStudy


def reliability(records: Records, each: Each, progress: Progress) -> Reliability:
    pool, settings, histories = records.pool, records.settings, records.histories
    parts = [p for p in settings.part or pool.fleet.parts if p not in pool.fleet.expendables]
    parts.sort(key=lambda part: -histories[part].stays.unscheduled.sum())
    stays = {part: histories[part].stays for part in parts}
    ahead, airlines = (
        short_term_study(records, list(stays), each),
        chosen_airlines(pool.fleet, settings),
    )
    weibulls, trends, units = {}, {}, {}
    for done, part in enumerate(stays, 1):
        weibulls[part] = weibull_of(stays[part], settings.confidence)
        trends[part] = part_trend(records, part, airlines)
        units[part] = _suspects_at(histories[part], airlines)
        progress(done, len(stays))
    counts, alerts = tallies(records, parts), alert_study(records, parts, airlines)
    ranking = airline_study(pool, stays)
    return Reliability(stays, counts, alerts, weibulls, trends, ranking, units, ahead)


def weibull_of(stays: Stays, confidence: float) -> kontrec.Analysis | str:
    if not stays.has_hours:
        return "Too few of its removals have hours since installation."
    if stays.unscheduled.any() and not (stays.failed & stays.measured).any():
        return "No failure has hours above 0."
    try:
        return kontrec.analyse(stays.lives(), confidence)
    except NoEstimate as reason:
        return str(reason)


def airline_study(pool: Pool, stays: dict[str, Stays]) -> AirlineStudy:
    ranking, count = rank(pool.past, stays), len(pool.fleet.airlines)
    by_age = {part: by_age_alone(own) for part, own in stays.items() if ranking.parts[part].test}
    lives = {part: average_life.average_lives(own, count) for part, own in stays.items()}
    tally = average_life.paper_tally(np.array(list(lives.values())).reshape(-1, count))
    return AirlineStudy(ranking, by_age, lives, tally, average_life.paper_ranks(*tally))


def _suspects_at(history: History, airlines: Flags) -> list[Suspect]:
    """Those that have flown at these airlines, each judged on its whole record."""
    flown = set(history.stays.serial[airlines[history.stays.airline]])
    return [suspect for suspect in suspects(history) if suspect.serial in flown]


def short_term_study(records: Records, parts: list[str], each: Each = in_turn) -> ShortTermStudy:
    pool, settings = records.pool, records.settings
    given = any(settings.source.get(name, "default") != "default" for name in ("months", "until"))
    until = settings.until if given else pool.calendar.day(MONTHS)
    months, airlines = pool.calendar.end_of(until), chosen_airlines(pool.fleet, settings)
    every = [short_term(records.histories[part], months, airlines) for part in parts]
    every.sort(key=lambda one: math.inf if one.problem else -one.count.normal.mean)
    if not parts:
        return ShortTermStudy(until, [], [])
    asked = replace(
        settings, part=tuple(parts), months=settings.months if given else MONTHS, until=until
    )
    inputs = inputs_of(pool, records.families, settings.method, each)
    return ShortTermStudy(until, every, forecast(pool, inputs, asked, each))
