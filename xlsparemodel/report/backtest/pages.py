"""The pages of `backtest`: which method would have served this pool best."""

from dataclasses import asdict, replace

from xlsparemodel.backtest.cases import Case, horizons_of, months_of
from xlsparemodel.backtest.cutoffs import FEWEST_MONTHS
from xlsparemodel.backtest.habits import AVERAGED, SMOOTHING
from xlsparemodel.backtest.methods import METHODS
from xlsparemodel.backtest.replay import Replay
from xlsparemodel.backtest.scores import score
from xlsparemodel.common.findings import Finding
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.report import about, prose
from xlsparemodel.report.backtest.replay_page import replay_page
from xlsparemodel.report.columns import EXPECTED, PART
from xlsparemodel.report.page import (
    DARK,
    RED,
    Chart,
    Column,
    Page,
    Report,
    Row,
    Series,
    Table,
    band,
    most_charted,
)

LABELS = {
    "mtbur": "MTBUR with Poisson",
    "last_year": "same as last year",
    "moving_average": "moving average",
    "smoothing": "exponential smoothing",
    "klm": "KLM's closed form",
}
USED = (
    "as_of", "months", "part", "airline", "confidence", "repair_rate", "runs", "seed",
    "service_level", "no_go_level", "go_if_level", "lowest_service_level", "target", "tat_days",
    "holding_rate", "order_cost",
)  # fmt: skip
CLOSE = 0.01  # errors this near each other are a draw
METHOD = Column("label", "Method")
SCORES = [
    Column("cases", "Forecasts", "count"),
    Column("error", "Error", "chance"),
    Column("bias", "Too high (+) or low (-)", "chance"),
    Column("covered", "Outcomes inside the interval", "count"),
    Column("interval_score", "Interval score", "number"),
    Column("bound_held", "Outcomes within the one-sided bound", "count"),
]
ASSUMED = [
    "The rewinding: each unit's age at a cut-off is counted back from its later hours at its "
    "airline's monthly hours. A unit without TSI is given a typical age. Units that left the fleet "
    "without a removal, and the spares then on the shelf, are unknown.",
    "Only airlines that were customers at the cut-off and still have units on the SN list count. "
    "Airlines and PN are taken as they are today, but a newer part replaces nothing before it has "
    "flown. Flying is taken to go on as at the cut-off: later rows of Utilisation are not known to "
    "any method.",
    "MTBUR is the PN sheet's, or else unit hours on record over unscheduled removals. The "
    f"moving average is of {AVERAGED} months, and smoothing gives each new month a weight of "
    f"{SMOOTHING}. These have Poisson intervals. KLM's closed form lets each unit fail only once, "
    "and is meant for a few months.",
]


def build(
    pool: Pool, settings: Settings, findings: list[Finding], every: list[Case], replayed: Replay
) -> Report:
    months, horizons = months_of(settings), horizons_of(settings)
    # Bolts would drown out pumps, so expendables are scored apart unless there is nothing else.
    counted = [c for c in every if c.part not in pool.fleet.expendables] or every
    apart = [c for c in every if c.part in pool.fleet.expendables and counted is not every]
    cases = sorted((c for c in every if c.months == months), key=lambda c: (c.part, c.cutoff))
    by_horizon = [
        {"months": ahead} | row
        for ahead in horizons
        for row in _scores([c for c in counted if c.months == ahead and not c.unscored], settings)
    ]
    scored = [case for case in cases if not case.unscored]
    by_part: dict[str, list[Case]] = {}
    for case in cases:
        by_part.setdefault(case.part, []).append(case)
    headline = [case for case in counted if case.months == months and not case.unscored]
    scores = _scores(headline, settings)
    issued = _scores(
        [case for case in apart if case.months == months and not case.unscored], settings
    )
    part_scores = [
        {"part": part} | row
        for part, own in by_part.items()
        for row in _scores([case for case in own if not case.unscored], settings)
    ]
    notes_page, every_finding = about.notes_page(
        "Backtest", findings, replace(settings, months=months), USED
    )
    warnings = about.left_out(findings, notes_page.name)
    if len(scored) < len(cases):
        warnings.append(
            f"Charted but not scored: {len(cases) - len(scored):,} of {len(cases):,} forecasts, "
            "where flying or the records changed in a way that no method could know. Backtest "
            "cases gives each reason."
        )
    if settings.source.get("until", "default") != "default":
        warnings.append(
            f"Until is not used: the backtest forecasts {months} months from each cut-off. Set "
            "Months for another horizon, or As of to end the test earlier."
        )
    warnings += about.weighty(findings)
    meaning = (
        "Error is the sum of the misses over the sum of the unscheduled removals that occurred. "
        f"About {prose.percent(settings.confidence)} of outcomes should lie inside the interval. "
        "The interval score adds a penalty for misses to the width; lower is better. Forecasts "
        "overlap by half, so small differences are luck."
    )
    shown = sorted(by_part.values(), key=lambda own: -sum(case.actual for case in own))
    shown = shown[: most_charted(settings)]
    money, verdict, every_part = replay_page(replayed, settings)
    pages = [
        Page(
            "Backtest",
            f"Backtest: {months}-month forecasts against what happened",
            f"{_lead(scores, headline, months)} {verdict}".strip(),
            [
                Table("scores", [METHOD, *SCORES], scores),
                Table(
                    "horizons",
                    [METHOD, Column("months", "Months ahead", "count"), *SCORES],
                    by_horizon,
                    "Each horizon, from the same past dates",
                ),
                *[Table("consumption_scores", [METHOD, *SCORES], issued, "Expendables")]
                * bool(issued),
            ],
            warnings=warnings,
            notes=[meaning, *ASSUMED],
        ),
        money,
        Page(
            "Backtest charts",
            "What auto would have forecast, and what happened",
            "Parts with most removals first." if shown else "There is nothing to chart.",
            charts=[_chart(own, months) for own in shown if len(own) > 1],
        ),
        Page(
            "Backtest by part",
            "Each method's record, part by part",
            "Best first. A part has few forecasts, so trust the overall order more.",
            [Table("part_scores", [PART, METHOD, *SCORES], part_scores)],
        ),
        Page("Backtest cases", "Every forecast", "Of unscheduled removals.", [_cases(cases)]),
        notes_page,
    ]
    return Report("Backtest", pages, [every_finding, every_part])


def _scores(cases: list[Case], settings: Settings) -> list[Row]:
    rows = [
        {"method": method, "label": LABELS.get(method, method)}
        | asdict(score(cases, method, settings.confidence))
        for method in METHODS
        if cases and method in cases[0].guesses
    ]
    return sorted(rows, key=lambda row: row["error"] or 0)


def _lead(scores: list[Row], cases: list[Case], months: int) -> str:
    if not scores:
        return (
            f"There is nothing to test: that takes installed units and {FEWEST_MONTHS + months} "
            "months of removals in ordinary flying. Add older removals, or set fewer Months."
        )
    best, second = scores[:2]
    if best["error"] is None:
        return "No unit failed in the months tested, so the methods cannot be ranked."
    dates = prose.count(len({case.cutoff for case in cases}), "past date")
    verdict = f'"{best["label"]}" did best, with an error of {best["error"]:.0%}'
    if second["error"] - best["error"] < CLOSE:
        verdict += f', but "{second["label"]}" was as good'
    ours = next(row for row in scores if row["method"] == "auto")
    own = "Its" if ours is best else f'Our "auto" had an error of {ours["error"]:.0%}; its'
    return (
        f"Over {prose.count(len(cases), 'forecast')} from {dates}, {verdict}. "
        f"{own} interval held {ours['covered']:,} of the {len(cases):,} outcomes."
    )


def _cases(cases: list[Case]) -> Table:
    rows = [
        {"part": case.part, "cutoff": case.cutoff, "until": case.until}
        | {"method": method, "label": LABELS.get(method, method)}
        | asdict(guess)
        | {"actual": case.actual, "failures_before": case.failures_before}
        | {"scored": not case.unscored, "note": _note(case, guess.low, guess.high)}
        for case in cases
        for method, guess in case.guesses.items()
    ]
    columns = [
        PART,
        Column("cutoff", "Cut-off", "date"),
        Column("until", "Until", "date"),
        METHOD,
        *EXPECTED,
        Column("actual", "Actual", "count"),
        Column("failures_before", "Failures before", "count"),
        Column("note", "Note"),
    ]
    return Table("cases", columns, rows)


def _note(case: Case, low: int, high: int) -> str:
    if case.unscored:
        return f"Not scored: {case.unscored}"
    return "" if low <= case.actual <= high else "Outside the interval"


def _chart(cases: list[Case], months: int) -> Chart:
    ours = [case.guesses["auto"] for case in cases]
    series = [
        *band([guess.low for guess in ours], [guess.high - guess.low for guess in ours]),
        Series("Forecast", [guess.expected for guess in ours], DARK),
        Series("Actual", [case.actual for case in cases], RED, points=True),
    ]
    title = f"{cases[0].part}: unscheduled removals in the next {months} months"
    return Chart("line", title, "Cut-off", "Removals", [c.cutoff for c in cases], series, "month")
