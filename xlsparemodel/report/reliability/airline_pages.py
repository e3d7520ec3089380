"""The pages of the airline ranking: whom to talk to, or that nobody stands out."""

import math
from dataclasses import replace

from xlsparemodel.exposure.pool import Pool
from xlsparemodel.exposure.stays import Stays
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.insight import airlines, average_life
from xlsparemodel.insight.airlines import Comparison, Ranking, Standing
from xlsparemodel.insight.reliability import AirlineStudy
from xlsparemodel.report import prose
from xlsparemodel.report.clocks import charts_in
from xlsparemodel.report.columns import PART
from xlsparemodel.report.page import (
    Column,
    Page,
    Row,
    Table,
)
from xlsparemodel.report.reliability.airline_charts import lives_chart, ratios_chart
from xlsparemodel.report.reliability.section import Section, charted

ALIKE = "Cannot be told apart"
MOST_NAMED = 3  # in sentences; the tables name all

# fmt: off
AIRLINE = Column("airline", "Airline")
VERDICT = Column("verdict", "Verdict")
STANDING = [
    AIRLINE, VERDICT, Column("rank", "Rank (1 is best)", "count"),
    Column("observed", "Failures", "count"), Column("expected", "Expected", "mean"),
    Column("ratio", "Observed over expected", "number"), Column("low", "Low", "number"),
    Column("high", "High", "number"), Column("times", "Times the others", "number"),
]
OVERALL = [*STANDING, Column("worse_on", "Stands out as worse on")]
DETAIL = [PART, *STANDING, Column("average_life", "Average hours", "count")]
PARTS = [
    PART, VERDICT, Column("failures", "Failures", "count"), Column("airlines", "Airlines", "count"),
    Column("logrank_statistic", "Log-rank, like units", "number"),
    Column("logrank_p", "p, like units", "p"),
    Column("age_only_statistic", "Log-rank, age only", "number"),
    Column("age_only_p", "p, age only", "p"),
    Column("average_life", "Average hours", "count"),
    Column("average_life_with_zeros", "Average with zeros", "count"),
]
PAPER = [
    AIRLINE, Column("rank", "Rank (1 is best)", "count"),
    Column("above", "Parts above average", "count"),
    Column("under", "Parts under average", "count"), Column("zero", "Parts with no hours", "count"),
    Column("fair_rank", "Rank by observed over expected", "count"),
]
# fmt: on
METHOD = (
    "Expected is the airline's share of all failures if airlines were alike, among units of the "
    "same part and age, in the same year, new or repaired. Scheduled removals, failures on "
    "installation and parts that one airline flies alone are left out. Low and high are a "
    f"{prose.percent(airlines.CONFIDENCE)} interval for that row alone."
)
YOUNG_FLEETS = (
    "Do not act on average life alone: a young fleet's units cannot have flown long. Observed "
    "over expected allows for that."
)
CAUTION = (
    "Verdicts allow for all the airlines and parts compared: if airlines are alike, at most "
    f"{prose.percent(airlines.FALSE_ALARMS)} of reports name any. An airline must also differ "
    f"by {prose.percent(airlines.LEAST_GAP - 1)} or more, and still differ without the clearer "
    "cases and the rows with blank hours. So an interval can miss 1 without a verdict. A "
    "difference may come from routes, climate or record keeping as well as from maintenance."
)


def section(
    pool: Pool, settings: Settings, stays: dict[str, Stays], result: AirlineStudy
) -> Section:
    """All airlines are compared, but only the chosen ones are named."""
    names, whole, lives = list(pool.fleet.airlines), result.ranking, result.lives
    chosen = settings.airline or names

    def own(found: Comparison) -> Comparison:
        return replace(found, standings=[s for s in found.standings if names[s.airline] in chosen])

    def own_rows(rows: list[Row]) -> list[Row]:
        return [row for row in rows if row["airline"] in chosen]

    ranking = Ranking(own(whole.overall), {part: own(one) for part, one in whole.parts.items()})
    worse = [
        (part, one) for part, found in ranking.parts.items() for one in found.standings if one.worse
    ]
    worse.sort(key=lambda pair: pair[1].expected - pair[1].observed)
    overall = own_rows(_standings(whole.overall, names))
    for row in overall:
        parts = [part for part, one in worse if names[one.airline] == row["airline"]]
        row["worse_on"] = prose.listing(parts) or None
    verdicts = {part: _verdict(found, names) for part, found in ranking.parts.items()}
    by_part = [
        _part(part, stays[part], result) | {"verdict": verdicts[part]}
        for part, found in ranking.parts.items()
    ]
    detail = [
        {"part": part} | row | {"average_life": lives[part][names.index(row["airline"])] or None}
        for part, found in whole.parts.items()
        for row in own_rows(_standings(found, names))
    ]
    alarms = _alarms(ranking, worse, names)
    lead = " ".join(alarms) or _no_alarm(ranking, names)
    parts_lead = lead
    if worse:
        part, one = worse[0]
        parts_lead = (
            f"An airline stands out as worse on {prose.count(len(dict(worse)), 'part')} of "
            f"{len(stays):,}. Start with {names[one.airline]} on part {part}: "
            f"{prose.count(one.observed, 'failure')} where {one.expected:,.1f} were expected."
        )
    elif alarms:
        parts_lead = f"No airline is shown to be worse on any one part. {lead}"
    notes = [METHOD, CAUTION]
    if test := ranking.overall.test:
        p = "p < 0.001" if test.p_value < 0.001 else f"p = {test.p_value:.3f}"
        notes.append(
            f"Log-rank test of all airlines, over all parts: {test.statistic:,.2f} on "
            f"{prose.count(test.degrees, 'degree')} of freedom, {p}."
        )
    if overall and (absent := sorted(set(chosen) - {row["airline"] for row in overall})):
        notes.append(f"Not ranked, for lack of like units elsewhere: {prose.listing(absent, 20)}.")
    warnings = ["The ranking compares all airlines. The others' rows are left out."]
    compared = [part for part, found in ranking.parts.items() if found.standings]
    shown = compared[: charted(settings)]
    charts = [ratios_chart(part, ranking.parts[part], names) for part in shown]
    for part in () if settings.airline else shown:
        charts += charts_in(pool.fleet.clock_of(part), [lives_chart(part, lives[part], names)])
    paper = _paper(result, overall, names)
    # fmt: off
    pages = [
        Page("Airline ranking", "Which airline to talk to", lead,
             [Table("airline_ranking", OVERALL, overall, empty="No airlines can be compared.")],
             [ratios_chart("All parts", ranking.overall, names)] if overall else [],
             warnings if settings.airline else [], notes),
        Page("Airline ranking by part", "Do airlines differ, part by part?", parts_lead,
             [Table("airline_parts", PARTS, by_part)], notes=[
                 "A small p says that airlines differ, before allowing for the number of parts; "
                 "the verdict allows for it. The test by age only can mistake a bad year, or a "
                 "fleet of repaired units, for a bad airline.",
                 "Average hours is the mean of the airlines' average lives; with zeros, an airline "
                 "without hours counts as 0."]),
        Page("Airline ranking in detail", "Each airline on each part", parts_lead,
             [Table("airline_by_part", DETAIL, detail)], charts, notes=[METHOD, CAUTION]),
        Page("Airline ranking by average life", "Airlines by the average life of their units",
             YOUNG_FLEETS if settings.airline else _paper_lead(paper),
             [Table("airline_average_life", PAPER, own_rows(paper))], notes=[
                 "The ranking of Berendsen et al. (2017): by the number of parts on which an "
                 "airline's units, removed or still installed, have flown more hours than the "
                 "airlines' average; then by fewest under it; then by fewest without hours."]),
    ]
    # fmt: on
    return Section(pages, verdicts, alarms)


def _times(one: Standing) -> str:
    if one.times == 0:
        return f"no failure, {one.expected:,.0f} expected"
    if math.isinf(one.times):
        return f"at least {one.times_low:,.1f} times the others"
    return f"{one.times:,.{1 if one.times > 1 else 2}f} times the others"


def _verdict(found: Comparison, names: list[str]) -> str:
    named = [one for one in found.standings if one.worse]
    named = named or [one for one in reversed(found.standings) if one.differs]
    if not named:
        return found.problem or ALIKE
    more = f", and {len(named) - 1} more" * (len(named) > 1)
    return f"{called(names[named[0].airline])}: {_times(named[0])}{more}"


def called(name: str) -> str:
    return f"Airline {name}" if name.isdigit() else name


def _alarms(ranking: Ranking, worse: list[tuple[str, Standing]], names: list[str]) -> list[str]:
    cases = [("Over all parts", one) for one in ranking.overall.standings if one.worse]
    if len(ranking.parts) == 1:
        cases = []
    for part, one in worse:
        if all(one.airline != other.airline for _, other in cases):
            cases.append((f"On part {part}", one))
    alarms = [
        f"Talk to {called(names[one.airline])}. {where} it had "
        f"{prose.count(one.observed, 'failure')} where {one.expected:,.1f} were expected, at a "
        f"rate {_times(one)}'."
        for where, one in cases[:MOST_NAMED]
    ]
    if rest := [called(names[one.airline]) for _, one in cases[MOST_NAMED:]]:
        alarms.append(f"Also worse than the others: {prose.listing(rest)}.")
    return alarms


def _no_alarm(ranking: Ranking, names: list[str]) -> str:
    if ranking.overall.problem:
        why = "There is only one" if len(names) == 1 else ranking.overall.problem
        return f"Airlines cannot be compared. {why}."
    every = [ranking.overall, *ranking.parts.values()]
    better = {names[one.airline] for found in every for one in found.standings if one.differs}
    if better:
        return (
            "No airline is shown to be worse than the rest. Fewer failures than expected, overall "
            f"or on a part, come from {prose.listing([*map(called, sorted(better))])}: check that "
            "all removals are reported, then ask what is done differently."
        )
    if len(ranking.overall.standings) == 1:
        return "This airline cannot be told from the others: the gap is small, or within chance."
    return "The airlines cannot be told apart: their differences are small, or within chance."


def _standings(found: Comparison, names: list[str]) -> list[Row]:
    return [
        {
            "airline": names[one.airline],
            "verdict": "Worse" if one.worse else "Better" if one.differs else ALIKE,
            "rank": 1 + sum(other.ratio < one.ratio for other in found.standings),
            "ratio": one.ratio,
        }
        | {key: value for key, value in vars(one).items() if key not in ("airline", "differs")}
        for one in found.standings
    ]


def _part(part: str, stays: Stays, result: AirlineStudy) -> Row:
    found, lives = result.ranking.parts[part], result.lives[part]
    row: Row = {"part": part, "failures": found.failures, "airlines": len(set(stays.airline))}
    for key, test in (("logrank", found.test), ("age_only", result.by_age.get(part))):
        row[f"{key}_statistic"] = test and test.statistic
        row[f"{key}_degrees"], row[f"{key}_p"] = test and test.degrees, test and test.p_value
    return row | {
        "average_life": average_life.average_without_zeros(lives) or None,
        "average_life_with_zeros": lives.mean() or None,
        "problem": found.problem or None,
    }


def _paper(result: AirlineStudy, overall: list[Row], names: list[str]) -> list[Row]:
    fair = {row["airline"]: row["rank"] for row in overall}
    lines = zip(names, result.paper_ranks, *result.paper_tally, map(fair.get, names), strict=True)
    rows = [dict(zip((column.key for column in PAPER), line, strict=True)) for line in lines]
    return sorted(rows, key=lambda row: -row["rank"])


def _paper_lead(rows: list[Row]) -> str:
    last = [called(row["airline"]) for row in rows if row["rank"] == rows[0]["rank"]]
    if len(last) == len(rows):
        return "Average life does not separate the airlines."
    return f"Last by average life: {prose.listing(last)}. {YOUNG_FLEETS}"
