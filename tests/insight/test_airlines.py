"""The airline ranking against the paper's table, exact binomial results, and known truth."""

from datetime import date

import numpy as np
import pytest
from scipy import stats

from tests.fleets import airline, records, synthetic
from xlsparemodel.excel.layout import lay_out
from xlsparemodel.insight import airlines, average_life
from xlsparemodel.insight.reliability import airline_study
from xlsparemodel.report.page import Report
from xlsparemodel.report.reliability.airline_pages import section
from xlsparemodel.synthetic.truth import SyntheticPart

NAMES = ("East", "North", "South", "West")
WEARING = {"shape": 3, "scale": 12_000, "repaired_scale": 8000}
WORSENING = {"shape": 1, "scale": 25_000, "drift": lambda day: 1.4 ** max(day.year - 2020, 0)}
# A part, and what is special about West. Every airline treats its units alike.
ALIKE = {
    "nothing": ({"shape": 1.5, "scale": 12_000}, {}),
    "a young fleet": (WEARING, {"in_service": date(2022, 1, 1)}),
    "a young fleet, early failures": (
        {"shape": 0.6, "scale": 15_000},
        {"in_service": date(2024, 1, 1)},
    ),
    "joined late": (WORSENING, {"contract_start": date(2023, 7, 1)}),
    "blank hours": (WEARING | {"blank_share": 0.15}, {"in_service": date(2022, 1, 1)}),
}


def fleet(part, west, parts=1, seed=1, aircraft=10):
    fleets = [airline(name, aircraft, **(west if name == "West" else {})) for name in NAMES]
    made = [SyntheticPart(f"P{i}", 2, **part) for i in range(parts)]
    return synthetic(made, fleets, seed).sheets


def prepared(sheets, **flags):
    given = records(sheets, **flags)
    stays = {part: given.histories[part].stays for part in given.pool.fleet.parts}
    return given.pool, given.settings, stays


def ranked(sheets, **flags):
    pool, settings, stays = prepared(sheets, **flags)
    found = section(pool, settings, stays, airline_study(pool, stays))
    report = Report("Reliability", found.pages)
    lay_out(report)
    return found, report.data()


def false_alarms(case, parts, each=2, seed=1):
    """Of reports on `each` parts, the share that name an airline; and all single p-values."""
    pool, _, stays = prepared(fleet(*ALIKE[case], parts, seed))
    names, named, p_values = list(stays), [], []
    for first in range(0, parts, each):
        found = airlines.rank(
            pool.past, {part: stays[part] for part in names[first : first + each]}
        )
        every = [one for c in (found.overall, *found.parts.values()) for one in c.standings]
        named.append(any(one.differs for one in every))
        p_values += [one.p_value for c in found.parts.values() for one in c.standings]
    return np.mean(named), np.array(p_values)


def test_the_papers_table_9_by_its_stated_rule():
    under = np.array([1, 2, 1, 2, 3, 3, 1, 2, 3, 2, 3, 3, 4])
    above = np.array([0, 0, 4, 3, 0, 1, 4, 1, 1, 3, 0, 1, 0])
    ranks = average_life.paper_ranks(above, under, 6 - above - under)
    # The table prints C08 after C06, C09 and C12, though it is under average less often.
    assert list(np.argsort(ranks, kind="stable") + 1) == [3, 7, 4, 10, 8, 6, 9, 12, 1, 2, 5, 11, 13]


def test_the_papers_average_leaves_zeros_out():
    tally = average_life.paper_tally(np.array([[100.0, 140, 0], [50, 10, 60]]))
    assert [list(counts) for counts in tally] == [[1, 1, 1], [1, 1, 0], [0, 0, 1]]


@pytest.mark.parametrize(("seen", "total"), [(0, 12), (1, 9), (7, 12), (12, 12), (9000, 20_000)])
def test_equal_shares_give_the_exact_binomial_test_and_interval(seen, total):
    owner = (np.arange(total) >= seen).astype(int)
    one = airlines.standing(owner, np.tile([0.25, 0.75], (total, 1)), 0)
    interval = stats.binomtest(seen, total).proportion_ci()
    assert (one.low / 4, one.high / 4) == pytest.approx(tuple(interval), rel=0.005)
    tail = min(stats.binom.cdf(seen, total, 0.25), stats.binom.sf(seen - 1, total, 0.25))
    assert one.p_value == pytest.approx(2 * tail, rel=1e-6, abs=1e-20)
    assert one.times == pytest.approx(3 * seen / (total - seen) if seen < total else np.inf)


def test_peers_match_a_count_made_one_failure_at_a_time():
    pool, _, stays = prepared(fleet(WEARING, {"contract_start": date(2023, 7, 1)}))
    own, expected = stays["P0"], np.zeros(4)
    for i in np.flatnonzero(own.failed):
        last = -12 * (-own.end[i] // 12)
        begin, end = (
            np.array(
                [
                    c.at(max(t, b))
                    for c, b in zip(pool.past.clocks, pool.past.records_begin, strict=True)
                ]
            )
            for t in (last - 12, last)
        )
        reached = own.born + own.age[i]
        peers = (own.age >= own.age[i]) & (own.repaired == own.repaired[i])
        peers &= (reached > begin[own.airline]) & (reached <= end[own.airline] + 1e-6)
        expected += np.bincount(own.airline[peers], minlength=4) / peers.sum()
    assert airlines.rank(pool.past, stays).overall.test.expected == pytest.approx(expected)


def test_within_one_year_and_kind_both_tests_are_the_log_rank_of_lifelines():
    from lifelines.statistics import multivariate_logrank_test

    start = date(2025, 1, 2)
    fleets = [airline(name, 15, in_service=start, contract_start=start) for name in NAMES]
    sheets = synthetic([SyntheticPart("P", 2, 1.5, 5000)], fleets, repair_rate=0).sheets
    own = prepared(sheets)[2]["P"]
    oracle = multivariate_logrank_test(own.age, own.airline, own.failed)
    (row,) = ranked(sheets)[1]["airline_parts"]
    for test in ("logrank", "age_only"):
        assert row[f"{test}_statistic"] == pytest.approx(oracle.test_statistic, rel=0.02)
        assert row[f"{test}_p"] == pytest.approx(oracle.p_value, abs=0.01)


@pytest.mark.parametrize("case", ALIKE)
def test_a_planted_airline_is_found_and_no_other(case):
    part, west = ALIKE[case]
    found, data = ranked(fleet(part, west | {"hazard_ratio": 2}, parts=6, aircraft=20))
    worst, *rest = data["airline_ranking"]
    assert (worst["airline"], worst["verdict"], worst["rank"]) == ("West", "Worse", 4)
    assert worst["times"] == pytest.approx(2, rel=0.2)
    assert {row["verdict"] for row in rest} == {"Cannot be told apart"}
    assert len(found.alarms) == 1 and found.pages[0].lead.startswith("Talk to West.")


@pytest.mark.parametrize("case", ALIKE)
def test_false_alarms_stay_within_their_rate(case):
    rate, p_values = false_alarms(case, parts=120)
    assert rate * 60 <= stats.binom.ppf(0.99, 60, airlines.FALSE_ALARMS)
    # Exact tests on counts fall somewhat short of their level, but must not be asleep.
    assert 0.01 < np.mean(p_values < 0.05) < 0.07


def test_average_life_punishes_a_young_fleet_and_the_ranking_does_not():
    found, data = ranked(fleet(WEARING, {"in_service": date(2023, 6, 1)}, parts=20))
    assert data["airline_average_life"][0]["airline"] == "West"
    assert not found.alarms and "cannot be told apart" in found.pages[0].lead


def test_a_good_airline_does_not_make_the_rest_bad():
    found, data = ranked(fleet(ALIKE["nothing"][0], {"hazard_ratio": 0.1}, 8, aircraft=20))
    assert [row["verdict"] for row in data["airline_ranking"]][2:] == [
        "Cannot be told apart",
        "Better",
    ]
    assert not found.alarms and "West" in found.pages[0].lead


def test_removals_without_any_hours_are_compared_by_hours_flown():
    sheets = fleet({"shape": 1, "scale": 8000, "blank_share": 1}, {"hazard_ratio": 2}, aircraft=30)
    worst = ranked(sheets)[1]["airline_ranking"][0]
    assert (worst["airline"], worst["verdict"]) == ("West", "Worse")
    assert worst["times_low"] < 2 < worst["times_high"]


def test_borrowed_ages_in_a_large_pool_name_nobody():
    part = {"shape": 1, "scale": 12_000, "blank_share": 0.3}
    pool, _, stays = prepared(fleet(part, {"in_service": date(2024, 1, 1)}, parts=200, seed=3))
    assert not any(one.differs for one in airlines.rank(pool.past, stays).overall.standings)


def test_blank_hours_on_its_removals_do_not_hide_a_bad_airline():
    sheets = fleet(ALIKE["nothing"][0], {"hazard_ratio": 1.7}, parts=10)
    header, *rows = sheets["Removals"]
    for row in [row for row in rows if "West" in row][::2]:
        row[:] = [None if h.startswith("TS") else v for h, v in zip(header, row, strict=True)]
    worst = ranked(sheets)[1]["airline_ranking"][0]
    assert (worst["airline"], worst["verdict"]) == ("West", "Worse")


def test_a_part_that_one_airline_flies_alone_leaves_the_overall_ranking_as_it_is():
    pool, _, stays = prepared(fleet(WEARING, {"hazard_ratio": 2}, parts=2))
    stays["P1"] = stays["P1"].take(stays["P1"].airline == 3)
    found = airlines.rank(pool.past, stays)
    assert found.overall.standings == found.parts["P0"].standings


def test_the_airline_setting_changes_no_figure():
    sheets = fleet(WEARING, {})
    wests = {
        key: [row for row in rows if row.get("airline", "West") == "West"]
        for key, rows in ranked(sheets)[1].items()
    }
    assert ranked(sheets, airline="West")[1] == wests


def test_what_cannot_be_compared_gets_a_reason_and_the_same_sheets():
    parts = [SyntheticPart("P", 2, 1, 9000), SyntheticPart("Never", 1, 1, 1e12)]
    alone = ranked(synthetic(parts).sheets)[0]
    assert alone.verdicts == {"Never": "No failure on record", "P": "Only one airline flies it"}
    assert "cannot be compared" in alone.pages[0].lead
    two = ranked(synthetic(parts, [airline(), airline("West", hazard_ratio=3)]).sheets)[0]
    assert two.verdicts["P"].startswith("West: ")
    assert [page.name for page in alone.pages] == [page.name for page in two.pages]
    assert max(len(page.name) for page in two.pages) <= 31
