"""The pages of `forecast`, the planner's answer first."""

from datetime import date

from xlsparemodel.backtest.cases import Case
from xlsparemodel.backtest.trust import ENOUGH, FAIR, GOOD, YEARS, trust_of
from xlsparemodel.common.findings import Finding
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.forecast.predict import PartForecast
from xlsparemodel.methods import METHODS
from xlsparemodel.report import about, prose
from xlsparemodel.report.caveats import FORECAST_SETTINGS, caveats, new_customers, no_basis
from xlsparemodel.report.clocks import charts_in, in_unit, table_in_clocks, unit_of
from xlsparemodel.report.columns import month_ends
from xlsparemodel.report.forecast import charts, model_tables, tables
from xlsparemodel.report.page import (
    Page,
    Report,
    Row,
    Table,
    most_charted,
)

TRUST_NOTE = (
    f"Trust is from how far this method's 12-month forecasts missed in the last {YEARS} years: "
    f"Good is up to {GOOD:.0%}, Fair up to {FAIR:.0%}, and Poor more. Untested means under "
    f"{ENOUGH} failures, or too short a record: go by Low and High."
)


def build(
    pool: Pool,
    settings: Settings,
    findings: list[Finding],
    forecasts: list[PartForecast],
    past_years: list[Case],
) -> Report:
    by_part, trust = {result.part: result for result in forecasts}, trust_of(past_years, settings)
    rows = [
        tables.summary_row(pool, settings, result) | tables.trust_cells(trust[part])
        for part, result in by_part.items()
    ]
    rows.sort(key=tables.urgency)
    results = [by_part[row["part"]] for row in rows]
    findings = findings + [
        Finding("error", "Removals", None, r.problem, part=r.part) for r in results if r.problem
    ]
    dates = month_ends(pool, settings)
    airlines = tables.by_airline(pool, settings, results)
    fits, parameters = model_tables.fits(results, settings.confidence)
    findings_pages, every_finding = about.findings_pages(findings, "Findings")
    period = f"{prose.day(settings.as_of)} to {prose.day(dates[-1])}"
    interval = (
        f"The number that occurs should lie from Low to High {prose.percent(settings.confidence)} "
        "of the time."
    )
    outlook_page, survival_page = _chart_pages(pool, settings, results, airlines, dates)
    pages = [
        Page(
            "Summary",
            f"Spares forecast, {period}",
            no_basis(pool, settings) or _lead(rows, dates[-1]),
            [Table("summary", [*tables.SUMMARY, *tables.TRUST], rows)],
            warnings=caveats(pool, settings, findings)
            + new_customers(pool, airlines.rows)
            + about.left_out(findings, "Findings"),
            notes=[
                f"Expected removals are for {period}. {interval}",
                _out_of_stock_note(settings),
                TRUST_NOTE,
            ],
        ),
        outlook_page,
        Page(
            "By month",
            "Cumulative removals by month",
            f"Counted from {prose.day(settings.as_of)}. {interval}",
            [tables.by_month(results, dates)],
        ),
        Page(
            "By airline",
            f"Removals by airline, {period}",
            "The airlines' Low and High do not add up to the part's: they are seldom all unlucky "
            "at once.",
            [airlines],
        ),
        Page(
            "Detail",
            f"Removals by cause, {period}",
            "Simulation error is how far the expected number could move with another seed. It "
            "shrinks with more runs, and is not the range of what may happen.",
            [Table(None, tables.DETAIL, rows)],
            notes=[
                "Service level lost: the middle date by which, with nothing repaired or bought, "
                "the share of demands met has fallen below the service level."
            ],
        ),
        Page(
            "Families",
            f"Parts that replace each other, {period}",
            "Removals are units coming off. Demand is units drawn from that part's shelf.",
            [tables.families(pool, settings, results)],
        ),
        survival_page,
        Page(
            "Models",
            "Lifetime models used",
            "New and repaired units get their own curves where the log-rank test tells them apart.",
            [table_in_clocks(pool.fleet, model_tables.models(results), by_part)],
        ),
        Page(
            "Model fits",
            "Lifetime models weighed",
            "A lower AIC or BIC is a better fit. "
            + in_unit("Times are flight hours since installation.", unit_of(pool.fleet, by_part)),
            [fits],
        ),
        Page(
            "Hazard ratios",
            "Airlines and prior wear, where they matter",
            "A ratio of 1.5 is 50% more failures at the same age. An airline's is against the "
            "pool, and shrunk toward 1 where it rests on little. The forecast uses these.",
            [model_tables.hazard_ratios(results, settings.confidence)],
        ),
        *findings_pages,
        about.settings_page(settings, "Settings used", FORECAST_SETTINGS),
    ]
    return Report("Forecast", pages, [parameters, every_finding])


def _lead(rows: list[Row], until: date) -> str:
    answered = [row for row in rows if row["expected"] is not None]
    if not answered:
        return "No part could be forecast. The notes below say why."
    if not any(row["last_contract_end"] for row in answered):
        return "No unit is installed at an airline under contract, so there is nothing to forecast."
    total = prose.count(sum(row["expected"] for row in answered), "removal")
    text = f"Expect about {total} by {prose.day(until)}."
    first = answered[0]
    if not first["out_of_stock"]:
        return (
            f"Stock will probably last until the contracts end. The closest is part {first['part']}"
            f", with a {first['chance_stock_lasts']:.0%} chance of lasting. {text}"
        )
    if len(answered) > 1:
        short = sum((row["out_of_stock"] or date.max) <= until for row in answered)
        text += f" By then {short:,} of {len(answered):,} parts will probably have run out."
    verb = "runs out first" if len(answered) > 1 else "runs out"
    return (
        f"If nothing is repaired or bought, part {first['part']} {verb}, around "
        f"{prose.day(first['out_of_stock'])}. {text}"
    )


def _out_of_stock_note(settings: Settings) -> str:
    event = METHODS[settings.method].out_of_stock_means
    return (
        f"Out of stock is the middle date on which {event}, with nothing repaired or bought, "
        f"looked for until the last contract ends. Earliest and Latest hold it "
        f"{prose.percent(settings.confidence)} of the time."
    )


def _chart_pages(
    pool: Pool, settings: Settings, results: list[PartForecast], airlines: Table, dates: list[date]
) -> tuple[Page, Page]:
    flown = [result for result in results if result.outlook and result.end > 0]
    shown = flown[: most_charted(settings)]
    outlooks, curves = [], []
    for result in shown:
        assert result.outlook
        own = [row for row in airlines.rows if row["part"] == result.part]
        outlooks += [
            charts.cumulative(result, result.outlook, [settings.as_of, *dates]),
            charts.out_of_stock_histogram(pool, result.part, result.outlook),
            charts.removals_histogram(result.part, result.outlook, dates[-1]),
            *([charts.airlines(result.part, own)] if len(own) > 1 else []),
        ]
        survival = charts.survival(result, settings.confidence, METHODS[settings.method].has_level)
        curves += charts_in(pool.fleet.clock_of(result.part), survival)
    which = "Soonest out of stock first." if shown else "There is nothing to chart."
    if len(shown) < len(flown):
        which = f"The {len(shown)} most urgent of {len(flown):,} parts. Set Part to see others."
    judge = (
        "Kaplan-Meier is the record itself, and a good model stays within its bounds. The "
        "forecast's curve departs from it where the recent rate differs from the long-run one."
    )
    return (
        Page("Charts", "Removals and stock, part by part", which, charts=outlooks),
        Page("Lifetimes", "How long units stay on", judge if curves else which, charts=curves),
    )
