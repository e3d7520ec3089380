"""The forecast for the next months, and KLM's closed form beside it for comparison."""

import math
from datetime import date

import numpy as np

from xlsparemodel.demand.shape import MANY
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.forecast.one_year import Cause
from xlsparemodel.forecast.predict import PartForecast
from xlsparemodel.insight.closed_form import MODELS, ShortTerm
from xlsparemodel.insight.reliability import ShortTermStudy
from xlsparemodel.report import prose
from xlsparemodel.report.columns import PART, spread_at
from xlsparemodel.report.page import (
    Column,
    Page,
    Row,
    Table,
)
from xlsparemodel.report.reliability.section import Section, charted
from xlsparemodel.report.reliability.short_term_charts import (
    confidence_chart,
    exact_chart,
    likely_counts,
)

SERIALS, SERIALS_CHOSEN = 5, 25  # listed for each part
LEVELS = {"90": 0.9, "92_5": 0.925, "95": 0.95, "97_5": 0.975, "99": 0.99}  # the paper's

# fmt: off
MODEL = Column("model", "Model")
EXPECTED, NOTE = Column("expected", "Expected", "mean"), Column("note", "Note")
SUMMARY = [
    PART, Column("installed", "Installed", "count"), EXPECTED,
    Column("at_most", "At most", "count"), Column("model", "Best model"),
    *(Column(model, label, "mean") for model, label in MODELS.items()),
    Column("repeats", "Repeats left out", "mean"), NOTE,
    Column("forecast", "Our forecast", "mean"), Column("forecast_low", "Our Low", "count"),
    Column("forecast_high", "Our High", "count"),
]
BOUNDS = [
    PART, MODEL, Column("aic_gap", "AIC above the best", "mean"),
    Column("expected", "Expected", "number"), Column("bound", "Normal bound", "number"),
    Column("down", "Rounded down", "count"), Column("down_confidence", "Down: normal", "chance"),
    Column("down_exact", "Down: exact", "chance"), Column("up", "Rounded up", "count"),
    Column("up_confidence", "Up: normal", "chance"), Column("up_exact", "Up: exact", "chance"),
    Column("at_most", "Exact bound", "count"), NOTE,
]
BY_CONFIDENCE = [
    PART, MODEL,
    *(Column(f"normal_{k}", f"Normal {prose.percent(p)}", "number") for k, p in LEVELS.items()),
    *(Column(f"exact_{k}", f"Exact {prose.percent(p)}", "count") for k, p in LEVELS.items()),
]
DISTRIBUTION = [
    PART, Column("removals", "Removals", "count"), Column("chance", "Chance", "chance"),
    Column("confidence", "Chance of no more", "chance"),
]
UNITS = [
    PART, Column("serial", "Serial number", blank="not given"), Column("airline", "Airline"),
    Column("age", "Hours since installation", "count"), Column("hours", "Hours ahead", "count"),
    Column("chance", "Chance of failing", "chance"), NOTE,
]
# fmt: on


def section(pool: Pool, settings: Settings, result: ShortTermStudy) -> Section:
    until, every = result.until, result.parts
    found = [one for one in every if not one.problem]
    shown = found[: charted(settings)]
    confidence, sure = settings.confidence, prose.percent(settings.confidence)
    period = f"{prose.day(settings.as_of)} to {prose.day(until)}"
    period += f", airline {prose.listing(settings.airline)}" if settings.airline else ""
    ours = _forecasts(result.forecasts)
    rows = [_summary(one, confidence) | ours[one.part] for one in every]
    most = SERIALS_CHOSEN if settings.part else SERIALS
    units = [row for one in found for row in _units(pool, one, most)]
    levels = [_levels(one, model) for one in found for model in MODELS if model in one.counts]
    bounds_lead = levels_lead = units_lead = (
        "No part has both a failure on record and units that will fly, so KLM's method has no "
        "answer."
    )
    if found:
        top, count = rows[0], found[0].count
        bounds = [f"{MODELS[m]} {c.bound(confidence):,}" for m, c in found[0].counts.items()]
        bounds_lead = (
            f"For comparison only: KLM's method gives at most {top['at_most']:,} failures of part "
            f"{top['part']}. By model, best fit first: {', '.join(bounds)}."
        )
        levels_lead = (
            f"For comparison only: KLM's method gives at most {count.bound(0.9):,} failures of "
            f"part {top['part']} at 90%, and {count.bound(0.99):,} at 99%."
        )
        first = max(units, key=lambda row: row["chance"])
        units_lead = (
            f"The highest chance that one unit fails by {prose.day(until)} is "
            f"{first['chance']:.1%}: part {first['part']}, serial number "
            f"{first['serial'] or 'not given'}, airline {first['airline']}."
        )
    # fmt: off
    pages = [
        Page("Short term", f"Removals, {period}: KLM's method, with ours on the right",
             _lead(rows, until),
             [Table("short_term", SUMMARY, rows)],
             warnings=_warnings(pool, found), notes=[
                 "Plan on our forecast. KLM's method takes the long-run curve and not the recent "
                 "level, and Backtest gives the record of both. The three models' columns are "
                 "their expected failures.",
                 "Each unit installed today fails at most once. Scheduled removals, failures on "
                 "installation and aircraft still to come are left out. At most is exact for the "
                 "best model's curve, and does not allow for doubt about that curve."]),
        Page("Short term bounds", f"KLM's {sure} bound by model, {period}", bounds_lead,
             [Table("short_term_bounds", BOUNDS,
                    [_bounds(one, model, confidence) for one in found for model in MODELS])],
             notes=["The normal bound is that of Berendsen et al. (2017), and is one-sided. After "
                    "each rounding comes the confidence it gives: by their normal approximation, "
                    "and by the exact distribution. The lowest AIC fits "
                    "best; a gap under 2 decides nothing."]),
        Page("Short term confidence", f"KLM's bound by confidence, {period}", levels_lead,
             [Table("short_term_confidence", BY_CONFIDENCE, levels)],
             [chart(one) for one in shown for chart in (confidence_chart, exact_chart)]),
        Page("Short term serial numbers", f"Units most likely to fail, {period}", units_lead,
             [Table("short_term_serials", UNITS, units)],
             notes=[f"Up to {most} units of each part, by its best model. Chances follow from age "
                    "and hours ahead alone, not from a unit's own history or airline."]),
    ]
    # fmt: on
    verdicts = {row["part"]: _verdict(row) for row in rows}
    exact = [row for one in found for row in _distribution(one)]
    return Section(pages, verdicts, [], [Table("short_term_distribution", DISTRIBUTION, exact)])


def _forecasts(forecasts: list[PartForecast]) -> dict[str, Row]:
    """The numbers that Forecast gives for these months."""
    found = {}
    for result in forecasts:
        values: list[float | None] = [None] * 4
        if outlook := result.outlook:
            planned = outlook.by_cause.sum() - outlook.by_cause[Cause.FAILURE]
            values = [*spread_at(outlook.by_month, -1).values(), planned]
        keys = ("forecast", "forecast_low", "forecast_high", "forecast_planned")
        found[result.part] = dict(zip(keys, values, strict=True))
    return found


def _verdict(row: Row) -> str:
    if row["forecast"] is None:
        return "Not forecast: see Forecast"
    planned = f" ({row['forecast_planned']:,.0f} planned)" * bool(row["forecast_planned"] > 0.5)
    span = f"{row['forecast_low']:,} to {row['forecast_high']:,}"
    return f"{_amount(row['forecast'])} removals expected{planned}, {span}"


def _lead(rows: list[Row], until: date) -> str:
    rows = [row for row in rows if row["forecast"]]
    if not rows:
        return "No removal is forecast in this period."
    top, total = max(rows, key=lambda row: row["forecast"]), sum(row["forecast"] for row in rows)
    rest = f" That is the most of {len(rows):,} parts, which together expect {_amount(total)}."
    return f"Part {top['part']}, by {prose.day(until)}: {_verdict(top)}." + rest * (len(rows) > 1)


def _amount(mean: float) -> str:
    return f"{mean:,.0f}" if mean >= 9.95 else f"{mean:.1f}" if mean >= 0.05 else "under 0.1"


def _warnings(pool: Pool, found: list[ShortTerm]) -> list[str]:
    warnings = []
    if long := [one.part for one in found if one.repeats_matter]:
        warnings.append(
            f"For {prose.listing(long)}, replacements can fail within this period too, so KLM's "
            "figures are too low."
        )
    if pool.slump and found:
        warnings.append(
            "Removals have fallen sharply of late. These figures assume the hours on the Airlines "
            "and Utilisation sheets; if aircraft are parked, enter that on Utilisation."
        )
    return warnings


def _summary(one: ShortTerm, confidence: float) -> Row:
    row: Row = dict.fromkeys(column.key for column in SUMMARY)
    row |= {"part": one.part, "installed": len(one.units), "failures": one.failures}
    row |= {"problem": one.problem or None, "note": one.problem or None}
    if one.problem:
        return row
    notes = [f"Rests on only {prose.count(one.failures, 'failure')}"] * (one.failures < MANY)
    notes += ["Too low: repeats matter"] * one.repeats_matter
    row |= {model: count.normal.mean for model, count in one.counts.items()}
    return row | {
        "expected": one.count.normal.mean,
        "at_most": one.count.bound(confidence),
        "model": MODELS[one.model],
        "repeats": one.repeats,
        "note": ". ".join(notes) or None,
    }


def _bounds(one: ShortTerm, model: str, confidence: float) -> Row:
    row: Row = dict.fromkeys(column.key for column in BOUNDS)
    row |= {"part": one.part, "model": MODELS[model], "note": one.refused.get(model)}
    if model not in one.counts:
        return row
    count = one.counts[model]
    bound = count.normal.bound(confidence)
    for key, whole in (("down", math.floor(bound)), ("up", math.ceil(bound))):
        row[key], row[f"{key}_exact"] = whole, count.confidence(whole)
        row[f"{key}_confidence"] = count.normal.confidence(whole)
    return row | {
        "aic_gap": one.curves[model].fit.aic - one.curves[one.model].fit.aic,
        "expected": count.normal.mean,
        "bound": bound,
        "at_most": count.bound(confidence),
    }


def _levels(one: ShortTerm, model: str) -> Row:
    count = one.counts[model]
    row: Row = {"part": one.part, "model": MODELS[model]}
    row |= {f"normal_{key}": count.normal.bound(level) for key, level in LEVELS.items()}
    return row | {f"exact_{key}": count.bound(level) for key, level in LEVELS.items()}


def _distribution(one: ShortTerm) -> list[Row]:
    exactly, at_most = one.count.exactly, one.count.confidence
    return [
        {"part": one.part, "removals": n, "chance": exactly[n], "confidence": at_most(n)}
        for n in likely_counts(one.count)
    ]


def _units(pool: Pool, one: ShortTerm, most: int) -> list[Row]:
    names, units = list(pool.fleet.airlines), one.units
    chances = one.count.chances.round(12)  # so that equal chances tie
    rows = []
    for i in np.lexsort((-units.age, ~units.known, -chances))[:most]:
        if not one.hours[i]:
            continue
        alike = int((chances == chances[i]).sum())
        notes = ["No TSI: age borrowed from like units"] * (not units.known[i])
        notes += [f"One of {alike:,} with this chance"] * (alike > 1)
        row = {"part": one.part, "serial": units.serial[i] or None}
        row |= {"airline": names[units.airline[i]], "age": units.age[i], "hours": one.hours[i]}
        row |= {"chance": one.count.chances[i], "age_borrowed": not units.known[i]}
        rows.append(row | {"note": ". ".join(notes) or None})
    return rows
