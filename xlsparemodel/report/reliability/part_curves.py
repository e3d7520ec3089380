"""The charts of the part tab, and each part's points on them."""

from collections.abc import Callable

import numpy as np

from xlsparemodel.fleet.records import Floats
from xlsparemodel.insight.alert_levels import EARLIER, rate
from xlsparemodel.insight.alerts import Alerts
from xlsparemodel.insight.kontrec import Analysis
from xlsparemodel.insight.reliability import Reliability
from xlsparemodel.report.page import DARK, GREY, LIGHT, RED, Chart, Series
from xlsparemodel.report.reliability.weibull_charts import AGE, HAZARD, thinned

Curve = tuple[Floats, Floats]  # x and y
Plot = tuple[Chart, list[dict[str, Curve]]]  # a chart without numbers, and each series' by part
POINTS = 20
HAZARDS = (0.01, 1000)
UNSEEN = np.ones(1), np.array([HAZARDS[0] / 10])  # below the Weibull plot's axis


def plots(result: Reliability, alerts: dict[str, Alerts]) -> list[Plot]:
    """`alerts` has every choice. A chapter is only on the first chart."""
    years = np.array([day.year + (day.month - 0.5) / 12 for day in result.alerts.months])[-EARLIER:]
    span = np.floor(years[0]), np.ceil(years[-1])
    # fmt: off
    charts: list[tuple[Chart, Callable[[str], list[Curve]]]] = [
        (Chart("xy", "Removal rate against its alert level", "Year",
               "Removals per 1,000 unit hours", [],
               [Series("Month", [], LIGHT), Series("Three months", [], DARK),
                Series("Alert level", [], RED)], "plain", "precise", span),
         lambda name: _rates(alerts[name], years)),
        (Chart("xy", "Weibull plot", AGE, HAZARD, [],
               [Series("Failures", [], GREY, True), Series("Maximum likelihood", [], DARK)],
               "count", "number", y_range=HAZARDS, logs="xy"),
         lambda name: _weibull(result.weibulls.get(name))),
        (Chart("xy", "Trend: where it flattens, failures come faster", "Failure number",
               "Cumulative unit hours", [],
               [Series("Observed", [], DARK, True), Series("Best regression", [], RED)],
               "count", x_range=(0, None)),
         lambda name: _trend(result, name)),
    ]
    # fmt: on
    found = []
    for chart, curves_of in charts:
        by_series = zip(*map(curves_of, alerts), strict=True)
        found.append((chart, [dict(zip(alerts, own, strict=True)) for own in by_series]))
    return found


def _rates(own: Alerts, years: Floats) -> list[Curve]:
    month = rate(own.record.removals.sum(axis=0), own.record.hours.sum(axis=0))
    curves = []
    for values in (month, own.rate, own.level):
        known = np.isfinite(shown := values[-EARLIER:])
        curves.append((years[known], shown[known]) if known.any() else (years[:1], np.zeros(1)))
    return curves


def _weibull(found: Analysis | str | None) -> list[Curve]:
    if not isinstance(found, Analysis):
        return [UNSEEN, UNSEEN]
    failures, ends = UNSEEN, found.oldest * np.array([0.1, 1])
    if ranks := found.ranks:
        shown, ends = thinned(ranks, POINTS // 2), ranks.hours[[0, -1]]
        failures = ranks.hours[shown], -100 * np.log1p(-ranks.share[shown])
    line = ends, 100 * found.curve.cumulative_hazard(ends)
    # Nothing may round to 0 on a logarithmic axis.
    return [(x.clip(1e-6), y.clip(1e-6)) for x, y in (failures, line)]


def _trend(result: Reliability, part: str) -> list[Curve]:
    if not (trend := result.trends[part].trend if part in result.trends else None):
        return [(np.zeros(1), np.zeros(1))] * 2
    best = trend.fits[0]
    numbers = np.union1d(np.linspace(1, len(trend.times), POINTS).round(), [best.switch])
    return [(numbers, trend.times[numbers.astype(int) - 1]), (numbers, best.at(numbers))]
