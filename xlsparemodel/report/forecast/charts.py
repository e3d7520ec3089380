"""The forecast's charts."""

from datetime import date

import numpy as np

from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.records import Ints
from xlsparemodel.forecast.intervals import quantiles
from xlsparemodel.forecast.predict import Outlook, PartForecast
from xlsparemodel.life import kaplan_meier
from xlsparemodel.report import prose
from xlsparemodel.report.page import AMBER, DARK, GREEN, GREY, LIGHT, RED, Chart, Row, Series, band

BARS = 14


def cumulative(result: PartForecast, outlook: Outlook, dates: list[date]) -> Chart:
    """`dates` starts with the as-of date."""
    spread = outlook.demand
    what = "removals" if spread is outlook.by_month else "demand"
    series = [
        *band([0, *spread.low], [0, *(spread.high - spread.low)]),
        Series("Expected", [0, *spread.expected], DARK),
        Series("Stock", [result.stock] * len(dates), RED),
    ]
    title = f"{result.part}: cumulative {what} against stock"
    return Chart("line", title, "Date", "Units", dates, series, "month")


def airlines(part: str, rows: list[Row]) -> Chart:
    rows = sorted(rows, key=lambda row: -row["expected"])
    title = f"{part}: removals by airline" + (f", top {BARS}" if len(rows) > BARS else "")
    series = [
        Series(name, [row[name.lower()] for row in rows[:BARS]], colour)
        for name, colour in (("Low", LIGHT), ("Expected", DARK), ("High", GREY))
    ]
    names = [row["airline"] for row in rows[:BARS]]
    return Chart("column", title, "Airline", "Removals", names, series)


def _bins(values: Ints, runs: int) -> tuple[Ints, int, list[float]]:
    """The first value of each bar, their width and their shares. The end bars take the outliers."""
    low, high = quantiles(values, 0.005, 0.995)
    width = int(np.ceil((high - low + 1) / BARS))
    shares = np.bincount((np.clip(values, low, high) - low) // width) / runs
    return low + width * np.arange(len(shares)), width, shares.tolist()


def removals_histogram(part: str, outlook: Outlook, until: date) -> Chart:
    starts, width, shares = _bins(outlook.totals, len(outlook.totals))
    labels = [f"{n:,}" if width == 1 else f"{n:,}–{n + width - 1:,}" for n in starts]
    title = f"{part}: removals by {prose.day(until)}"
    series = [Series("Share of runs", shares, DARK)]
    return Chart("column", title, "Removals", "Share of runs", labels, series, y_kind="chance")


def out_of_stock_histogram(pool: Pool, part: str, outlook: Outlook) -> Chart:
    times = outlook.out_of_stock
    days = np.ceil(pool.calendar.days(times[np.isfinite(times)])).astype(np.int64)
    labels: list[str] = []
    shares: list[float] = []
    if len(days):
        starts, _, shares = _bins(days, len(times))
        first = np.datetime64(pool.calendar.as_of)
        labels = [prose.day((first + np.timedelta64(start, "D")).item()) for start in starts]
    if len(days) < len(times):
        labels, shares = [*labels, "Stock lasts"], [*shares, 1 - len(days) / len(times)]
    series = [Series("Share of runs", shares, RED)]
    title = f"{part}: when the stock runs out"
    return Chart(
        "column", title, "From this date", "Share of runs", labels, series, y_kind="chance"
    )


def survival(result: PartForecast, confidence: float, has_level: bool) -> list[Chart]:
    charts = []
    for group in result.evidence.groups:
        if not group.lives.failures:
            continue
        curves = result.curves[group.name]
        observed = kaplan_meier(group.lives, confidence).at(curves.hours)
        series = [
            Series("Upper bound", observed.high, LIGHT),
            Series("Lower bound", observed.low, LIGHT),
            Series("Kaplan-Meier", observed.survival, DARK),
        ]
        for (label, fitted), colour in zip(curves.best.items(), (AMBER, GREEN), strict=False):
            series.append(Series(label, fitted, colour))
        if has_level:
            series.append(Series("Forecast, at today's rate", curves.used, RED))
        charts.append(
            Chart(
                "xy",
                f"{result.part}: survival of {group.name} units",
                "Flight hours since installation",
                "Still on the aircraft",
                curves.hours,
                series,
                "count",
                "chance",
                x_range=(0, None),
                y_range=(0, 1),
            )
        )
    return charts
