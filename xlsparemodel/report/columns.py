"""Columns and values that the tables of several buttons share."""

from datetime import date

from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.records import Floats, Ints
from xlsparemodel.fleet.scope import horizon
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.forecast.intervals import Spread
from xlsparemodel.forecast.tally import steps_to
from xlsparemodel.report.page import Column, Row

PART = Column("part", "Part")
RANGE = [Column("low", "Low", "count"), Column("high", "High", "count")]
EXPECTED = [Column("expected", "Expected removals", "mean"), *RANGE]


def month_ends(pool: Pool, settings: Settings) -> list[date]:
    return [pool.calendar.day(time) for time in steps_to(horizon(pool.calendar, settings))]


def spread_at(spread: Spread, index: int) -> Row:
    return {
        "expected": float(spread.expected[index]),
        "low": int(spread.low[index]),
        "high": int(spread.high[index]),
    }


def spread_rows(part: str, dates: list[date], spread: Spread, **more: Floats | Ints) -> list[Row]:
    """One for each date."""
    columns = vars(spread) | more
    keys, lists = ("part", "date", *columns), [values.tolist() for values in columns.values()]
    lines = zip([part] * len(dates), dates, *lists, strict=True)
    return [dict(zip(keys, line, strict=True)) for line in lines]
