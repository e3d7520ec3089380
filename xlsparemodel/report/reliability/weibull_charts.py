"""One part's Weibull as charts."""

import math

import numpy as np

from xlsparemodel.insight import kontrec
from xlsparemodel.insight.kontrec import Analysis
from xlsparemodel.life.lives import Array
from xlsparemodel.life.ranks import RankFit
from xlsparemodel.report.clocks import charts_in
from xlsparemodel.report.page import AMBER, DARK, GREEN, GREY, Chart, Series, decades

AGE = "Flight hours since installation"
HAZARD = "Cumulative hazard, %: 100 is 63% failed"
POINTS = 50
MOST_FAILED = 0.9  # the heuristic reaches one spare about here, and then soars


def periods(found: Analysis) -> tuple[float, int]:
    """A round number of hours, and how many of them (4 to 9) span the ages that units reach."""
    span = min(found.oldest, max(found.curve.quantile(0.95), found.oldest / 100))
    power = 10.0 ** math.floor(math.log10(span / 4))
    step = max(times * power for times in (1, 2, 5) if times * power <= span / 4 * (1 + 1e-9))
    return step, int(span // step)


def life_charts(part: str, found: Analysis, unit: str) -> list[Chart]:
    """Always four, so that each part fills two rows of the page."""
    curve, (step, _) = found.curve, periods(found)
    ages = np.linspace(0, found.oldest, POINTS + 1)
    working = [Series("Weibull", curve.survival(ages), DARK)]
    if found.ranks:
        passed = np.searchsorted(found.ranks.hours, ages, side="right")
        working.append(Series("Observed", 1 - np.append(0, found.ranks.share)[passed], GREY))
    rate = [Series("Failure rate", 1000 * curve.hazard(ages[1:]), DARK)]
    more = [Series("Chance", curve.survival(step, ages), DARK)]
    next_hours = f"{part}: chance of lasting another {step:,.10g} {unit}"
    charts = [
        _probability_plot(part, found),
        _by_age(f"{part}: reliability", "Not yet failed", ages, working, share=True),
        _by_age(f"{part}: failure rate", "Failures per 1,000 unit hours", ages[1:], rate),
        _by_age(next_hours, "Chance, at this age", ages, more, share=True),
    ]
    return charts_in(unit, charts)


def heuristic_charts(part: str, found: Analysis, price: float | None, unit: str) -> list[Chart]:
    ages = np.linspace(0, found.curve.quantile(MOST_FAILED), POINTS + 1)
    if not np.isfinite(ages).all():
        return []
    quantity = kontrec.spare_quantity(found.curve, ages)
    cost = kontrec.shortage_cost(quantity, price or 1)
    charts = [
        _by_age(
            f"{part}: spare quantity (heuristic)",
            "Spares for one installed unit",
            ages,
            [Series("Spare quantity", quantity, DARK)],
        ),
        _by_age(
            f"{part}: implied shortage cost (heuristic)",
            "Shortage cost" if price else "Shortage cost, in unit prices",
            ages,
            [Series("Shortage cost", cost, DARK)],
        ),
    ]
    return charts_in(unit, charts)


def _by_age(title: str, y: str, ages: Array, series: list[Series], share: bool = False) -> Chart:
    if share:
        return Chart("xy", title, AGE, y, ages, series, "count", "chance", (0, None), (0, 1))
    return Chart("xy", title, AGE, y, ages, series, "count", "precise", (0, None))


def _probability_plot(part: str, found: Analysis) -> Chart:
    """Weibull paper: age against cumulative hazard, both on logarithmic axes."""
    curves, series = [("Maximum likelihood", found.curve, DARK)], []
    ends = found.oldest * np.array([0.1, 1])
    if ranks := found.ranks:
        shown = thinned(ranks, POINTS)
        hazard, ends = -100 * np.log1p(-ranks.share[shown]), ranks.hours[[0, -1]]
        series.append(Series("Failures", hazard, GREY, True, ranks.hours[shown]))
        curves += [("Ranks on Y", ranks.on_y, GREEN), ("Ranks on X", ranks.on_x, AMBER)]
    series += [
        Series(name, np.maximum(100 * (ends / curve.scale) ** curve.shape, 1e-6), colour, x=ends)
        for name, curve, colour in curves
    ]
    title = f"{part}: probability plot" + ("" if ranks else " (the failures have no ranks)")
    return Chart(
        "xy", title, AGE, HAZARD, [], series, "count", "number", decades(ends), (None, None), "xy"
    )


def thinned(ranks: RankFit, points: int) -> Array:
    """The failures to draw. The first ones lie far apart on these axes, so all of those stay."""
    count = len(ranks.hours)
    spread = np.append(np.geomspace(1, count, points), np.linspace(1, count, points))
    return np.unique(spread.round().astype(int)) - 1
