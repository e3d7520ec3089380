"""The reliability report's pages on the failure trend."""

import numpy as np

from xlsparemodel.exposure.hours_at_removals import MOST_BORROWED
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.insight.part_trend import PartTrend
from xlsparemodel.insight.trend import AHEAD, FEWEST, MODELS, Trend
from xlsparemodel.report import prose
from xlsparemodel.report.clocks import charts_in, in_unit, unit_of
from xlsparemodel.report.columns import PART
from xlsparemodel.report.page import (
    AMBER,
    DARK,
    GREEN,
    RED,
    Chart,
    Column,
    Page,
    Row,
    Series,
    Table,
    most_charted,
)
from xlsparemodel.report.reliability.section import Section, charted

CHART_POINTS = 40
IN_SLUMP = "Cannot be told in the slump"
COLUMNS = [
    PART,
    Column("verdict", "Trend"),
    Column("removals", "Unscheduled removals", "count"),
    Column("p_value", "Trend test p-value", "p"),
    Column("changed", "Changed around", "date"),
    Column("before", "MTBUR before", "count"),
    Column("after", "MTBUR since", "count"),
    Column("removals_since", "Removals since", "count"),
    Column("model", "Best regression"),
    Column("switching_point", "Switching point", "count"),
    Column("deviation", "Standard deviation", "count"),
    *(Column(f"next_{n}", f"Next failure {n}", "date") for n in range(1, AHEAD + 1)),
]


def section(pool: Pool, settings: Settings, trends: dict[str, PartTrend]) -> Section:
    rows = [_row(part, found, settings.confidence) for part, found in trends.items()]
    rows.sort(key=lambda row: (row["verdict"] != "Getting worse", row["p_value"] is None))
    shown = [(row["part"], trend) for row in rows if (trend := trends[row["part"]].trend)]
    drawn = [
        chart
        for part, trend in shown[: charted(settings)]
        for chart in charts_in(pool.fleet.clock_of(part), _charts(part, trend))
    ]
    unit = unit_of(pool.fleet, trends)
    worse = [row["part"] for row in rows if row["verdict"] == "Getting worse"]
    alarms = [f"Getting worse: {prose.listing(worse)}."] if worse else []
    whose = f", airline {prose.listing(settings.airline)}" if settings.airline else ""
    notes = [
        f"Time is the {in_unit('flight hours', unit)} of all installed units together, so a larger "
        "fleet is no trend. "
        "An ageing one can be. A change is claimed only where the trend test agrees, which it "
        f"wrongly does for about {prose.percent(1 - settings.confidence)} of steady parts.",
        "The regressions are those of Okoro et al. Some switching point always fits best, change "
        "or not. The next failures extend the best curve from the as-of date: a rough guide, and "
        "not the forecast.",
    ]
    if blank := [row["part"] for row in rows if row["by_positions"]]:
        notes.append(
            f"For {prose.listing(blank)}, over {prose.percent(MOST_BORROWED)} of TSI is blank, so "
            "time is the hours flown by the positions on today's SN list. Past changes of fleet "
            "size must then be on the Utilisation sheet, or they will look like a trend."
        )
    warnings = []
    if pool.slump:
        warnings.append(
            f"Removals of all parts together have slumped in the last {pool.slump.months:.0f} "
            "months. That is taken as less flying, so a change in those months cannot be told. "
            "Enter the real hours on the Utilisation sheet."
        )
    deviations = [
        {"part": part, "switching_point": point} | dict(zip(MODELS, values, strict=True))
        for part, trend in shown[: most_charted(settings)]
        for point, values in zip(trend.points, trend.deviations.T, strict=True)
    ]
    columns = [PART, Column("switching_point", "Switching point", "count")]
    columns += [Column(model, model.capitalize(), "count") for model in MODELS]
    pages = [
        Page(
            "Trend",
            f"Getting better or worse{whose}?",
            _lead(rows, alarms),
            [Table("trend", COLUMNS, rows)],
            drawn,
            warnings=warnings,
            notes=notes,
        ),
        Page(
            "Trend deviations",
            f"Each regression's standard deviation, by switching point{whose}",
            f"In unit {unit}, for up to {most_charted(settings)} parts. The lowest fits best.",
            [Table("trend_deviations", columns, deviations)],
        ),
    ]
    verdicts = {
        row["part"]: row["verdict"] + (f" since {row['changed']:%b %Y}" if row["changed"] else "")
        for row in rows
    }
    return Section(pages, verdicts, alarms)


def _row(part: str, found: PartTrend, confidence: float) -> Row:
    row: Row = dict.fromkeys(column.key for column in COLUMNS)
    row |= {"part": part, "removals": found.removals, "by_positions": found.by_positions}
    if not found.trend:
        return row | {"verdict": found.problem}
    result, best = found.trend, found.trend.fits[0]
    row |= {"verdict": result.verdict(confidence).capitalize(), "p_value": result.p_value}
    row |= {"model": best.model, "switching_point": best.switch, "deviation": best.deviation}
    if found.in_slump:
        return row | {"verdict": IN_SLUMP, "p_value": None}
    if found.changed:
        row |= {"changed": found.changed, "removals_since": found.since}
        row |= {"before": result.before, "after": result.after if found.since else None}
    return row | {f"next_{n}": day for n, day in enumerate(found.coming, 1)}


def _lead(rows: list[Row], alarms: list[str]) -> str:
    better = [row["part"] for row in rows if row["verdict"] == "Getting better"]
    untested = [row["part"] for row in rows if row["p_value"] is None]
    if len(untested) == len(rows):
        return f"No part could be tested: that takes {FEWEST} unscheduled removals in known hours."
    said = alarms + [f"Getting better: {prose.listing(better)}."] * bool(better)
    if not untested:
        return " ".join(said) or "No part's removal rate has clearly changed."
    calm = f"No clear change in the {prose.count(len(rows) - len(untested), 'part')} tested."
    return f"{' '.join(said) or calm} Could not be tested: {prose.listing(untested)}."


def _charts(part: str, result: Trend) -> list[Chart]:
    best, count = result.fits[0], len(result.times)
    numbers = np.union1d(np.linspace(1, count, CHART_POINTS).round(), [best.switch])
    series = [
        Series("Observed", result.times[numbers.astype(int) - 1], DARK, points=True),
        Series(f"{best.model.capitalize()}, switching at {best.switch}", best.at(numbers), RED),
    ]
    by_model = zip(MODELS, result.deviations, (AMBER, GREEN, DARK), strict=True)
    return [
        Chart("xy", f"{part}: failure trend", "Failure number", "Cumulative unit hours",
              numbers, series, "count", x_range=(0, None)),
        Chart("xy", f"{part}: the search for a switching point", "Switching point",
              "Standard deviation, unit hours", result.points,
              [Series(name.capitalize(), y, colour) for name, y, colour in by_model], "count",
              x_range=(0, None)),
    ]  # fmt: skip
