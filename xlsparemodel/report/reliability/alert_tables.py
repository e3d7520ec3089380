"""Alert levels and no fault found, as rows."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from xlsparemodel.fleet.records import Flags
from xlsparemodel.insight.alert_levels import FEWEST_EARLIER, rate
from xlsparemodel.insight.alerts import Alerts, AlertStudy
from xlsparemodel.insight.no_fault import Tally
from xlsparemodel.report.columns import PART
from xlsparemodel.report.page import Column, Row, Table, plain

EXCEEDED, WITHIN = "Exceeded", "Within"
RATES = [
    Column("month_rate", "This month's rate", "precise"),
    Column("rate", "Three-month rate", "precise"),
    Column("alert_level", "Alert level", "precise"),
]
LATEST = [Column("alert", "Alert", fills={EXCEEDED: "#F8CBAD"}), *RATES]
FIGURES = [
    Column("removals", "Unscheduled removals", "count"),
    Column("mtbur", "MTBUR, hours", "count"),
    Column("no_fault_share", "No fault found", "chance"),
    Column("mtbf", "MTBF, hours", "count"),
]
AIRLINE = Column("airline", "Airline")
BY_MONTH = [
    PART,
    Column("chapter", "ATA chapter"),
    Column("month", "Month", "month"),
    FIGURES[0],
    Column("hours", "Unit hours", "count"),
    *RATES,
    Column("exceeded", "Exceeded"),
]


def by_month(study: AlertStudy) -> Table:
    """A row has a part or a chapter, never both, so that either can be added up."""
    every: list[tuple[str | None, str | None, Alerts]]
    every = [(part, None, own) for part, own in study.parts.items()]
    every += [(None, name, own) for name, own in study.chapters.items()]
    keys = [column.key for column in BY_MONTH]
    rows = [
        dict(zip(keys, (part, chapter, *line), strict=True))
        for part, chapter, own in every
        for line in _months(study, own)
    ]
    return Table("alerts", BY_MONTH, rows)


def _months(study: AlertStudy, own: Alerts) -> Iterator[tuple[object, ...]]:
    removals, hours = own.record.removals.sum(axis=0), own.record.hours.sum(axis=0)
    columns = removals.astype(int), hours, rate(removals, hours), own.rate, own.level, own.exceeded
    begun = np.flatnonzero(removals + hours)
    first = begun[0] if len(begun) else len(hours)
    return zip(study.months[first:], *(values[first:].tolist() for values in columns), strict=True)


def latest(own: Alerts) -> Row:
    """The month of the as-of date."""
    record = own.record
    if not np.isnan(own.level[-1]):
        verdict = EXCEEDED if own.exceeded[-1] else WITHIN
    elif np.isnan(own.rate[-1]):
        verdict = "No flying"
    elif record.sure < len(own.level):
        verdict = "Hours unsure"
    else:
        verdict = f"Under {FEWEST_EARLIER + 3} months"
    month = rate(record.removals[:, -1:].sum(axis=0), record.hours[:, -1:].sum(axis=0))[0]
    values = {"month_rate": month, "rate": own.rate[-1], "alert_level": own.level[-1]}
    return {"alert": verdict} | {key: plain(value) for key, value in values.items()}


def by_airline(tallies: dict[str, Tally], names: list[str], chosen: Flags) -> list[Row]:
    """Most removals first within each part."""
    return [
        {"part": part, "airline": names[airline]} | asdict(tally.at(airline))
        for part, tally in tallies.items()
        for airline in np.argsort(-tally.removals, kind="stable").tolist()
        if chosen[airline] and (tally.hours[airline] or tally.removals[airline])
    ]
