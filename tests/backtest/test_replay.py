from copy import deepcopy
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx
from scipy.stats import poisson

from tests.fleets import AS_OF, column, records, report_of, run, synthetic
from xlsparemodel.backtest.demands import Demands, removals_of
from xlsparemodel.backtest.follow import _carry_out, _Line, _on_loan
from xlsparemodel.backtest.ledger import Ledger
from xlsparemodel.backtest.replay import HABIT, OWN, PLAN, replay
from xlsparemodel.backtest.rules import _poisson_quantiles, follow_rules, habit_levels
from xlsparemodel.backtest.savings import compare
from xlsparemodel.common.parallel import Runner, Stopped
from xlsparemodel.fleet.supply import Order
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.report.backtest.replay_page import replay_page
from xlsparemodel.stock.steps import Step
from xlsparemodel.synthetic.truth import SyntheticPart

PARTS = [SyntheticPart("P", 6, 1.0, 4000), SyntheticPart("Q", 2, 1.0, 5000)]
PN = ["Part Number", "Unit price", "TAT days", "Lead time days", "Scrap rate", "Min", "Max"]
TURN = date(2024, 12, 31)  # the thirteenth review


@pytest.fixture(scope="module")
def sheets():
    sheets = synthetic(PARTS).sheets
    sheets["PN"] = [PN, ["P", 1000, 30, 60, 0.1, 39, 40], ["Q", 9000, 30, 60, 0.1, None, None]]
    sheets["PN"].append(["Bolt", 5, None, 30, None, 20, 60])
    rng, rows = np.random.default_rng(1), sheets["Removals"]
    sheets["Consumption"] = [["Part Number", "Date", "Quantity"]]
    sheets["Consumption"] += [
        ["Bolt", AS_OF - timedelta(int(ago)), int(rng.integers(1, 6))]
        for ago in rng.choice(2000, 300, replace=False)
    ]
    sheets["Repairs"] = [["Part Number", "Serial Number", "Sent", "Returned", "Scrapped"]]
    for row in rows[1::2]:
        part, serial, day = (row[column(rows, h)] for h in ("P/N", "S/N", "Removal date"))
        back = day + timedelta(int(rng.integers(20, 40)))
        closed = [back, "Yes" if rng.random() < 0.1 else "No"] if back <= AS_OF else [None, None]
        sheets["Repairs"].append([part, serial, day, *closed])
    return sheets


@pytest.fixture(scope="module")
def played(sheets):
    return replay(records(sheets))


def demands_of(days, away=0, units=1, lost=False):
    days = np.asarray(days)
    return Demands(days, days * 0 + units, days + away, days * 0 + lost > 0, days * 0 > 0)


def follow(demands, terms, last, low, high):
    reviews = np.arange(0, last, 30)
    ledger, each = Ledger(demands, terms, last), np.ones((1, len(reviews)), np.int64)
    return ledger, *follow_rules(ledger, terms, reviews, low * each, high * each)


def test_a_fixed_level_gives_palms_fill_rate():
    days = np.sort(np.random.default_rng(1).integers(-100, 60_000, 6000))
    ledger, tally, _ = follow(demands_of(days, 30), Terms("P", 30), 60_000, 4, 5)
    # A unit is back before that day's demands, so on average it is away for 29.5 days.
    assert tally.met[0] / ledger.requests.sum() == approx(poisson.cdf(4, 2.95), abs=0.02)
    assert (tally.stock[0], tally.bought[0]) == (5, 0)


def test_min_and_max_by_hand():
    terms = Terms("Bolt", 0, 1, 10, expendable=True, pack_size=4)
    _, tally, ordered = follow(demands_of([5, 35, 65], units=4, lost=True), terms, 90, 2, 10)
    assert ordered.tolist() == [[0, 0, 8]]  # at 2 on day 60; they come on day 70
    assert tally.met[0] == 2.5
    assert tally.stock[0] == approx((4 * 10 + 30 * 6 + 30 * 2 + 21 * 6) / 90)


def test_the_habit_is_the_poisson_level():
    demands = demands_of(np.arange(-3645, 0, 10), 20)
    assert habit_levels(demands, [Terms("P", 20)], np.array([0]), 0.9, 3650)[0, 0] == 5
    means, chances = np.geomspace(1e-3, 1e5, 60), np.array([[0.01], [0.5], [0.9], [0.9999999]])
    assert (_poisson_quantiles(means, chances) == poisson.ppf(chances, means)).all()


def test_a_loan_runs_on_until_a_unit_is_free():
    lines = []
    _carry_out(Step("borrow", 2, arrives=2, until=20), 0, 60, lines)
    assert [_on_loan(lines, *on) for on in [(1, 0), (2, -2), (20, -1), (21, 0)]] == [0, 2, 1, 0]


def test_an_order_is_cancelled_or_put_off():
    lines, order = [_Line(5, 50)], Order("P", 5, AS_OF, "purchase", row=0)
    _carry_out(Step("cancel", 2, orders=((order, 2),)), 30, 60, lines)
    _carry_out(Step("defer", 3, until=150, orders=((order, 3),)), 30, 60, lines)
    assert lines == [_Line(0, 50), _Line(3, 180)]


def test_repairs_give_the_real_fates(sheets):
    start, rows = date(2023, 12, 31), [row for row in sheets["Repairs"] if row[0] == "P"]
    demands = removals_of(records(sheets).pool, ("P",), {"North"}, {start: Terms("P", 99)})
    real = demands.matched & (demands.settled < 1000)
    assert sorted(zip(demands.settled[real], demands.lost[real], strict=True)) == sorted(
        ((back - start).days, lost == "Yes") for *_, back, lost in rows if back
    )
    assert {*(demands.settled - demands.day)[~demands.matched]} == {99}


def test_later_rows_change_no_earlier_order(sheets, played):
    changed = deepcopy(sheets)
    rows = changed["Removals"]
    day, kind = column(rows, "Removal date"), column(rows, "Maintenance Type")
    later = [row for row in rows[1:] if row[day] > TURN]
    for row in later:
        row[kind] = "Scheduled"
    for n in range(150):  # short lives, all begun after that day
        rows.append(row := [*later[0]])
        row[day], row[column(rows, "S/N")] = TURN + timedelta(20 + 9 * n // 4), f"Late {n}"
        row[column(rows, "TSI (Flight Hours) at removal")] = 50.0
        row[column(rows, "TSN (Flight Hours) at Removal")] = 50.0
    for row in changed["Repairs"][1:]:
        if row[3] and row[3] > TURN:
            row[3:] = min(row[3] + timedelta(40), AS_OF), "Yes"
    for row in changed["Consumption"][1:]:
        row[2] *= 3 if row[1] > TURN else 1
    changed["Orders"] = [["Part Number", "Quantity", "Due date"], ["P", 50, AS_OF + timedelta(9)]]
    other = replay(records(changed))
    assert other.days[12] == TURN and len(other.shelves) == 3
    assert sum(shelf.ordered[PLAN, :13].any() for shelf in played.shelves) >= 2
    for one, two in zip(played.shelves, other.shelves, strict=True):
        assert (one.ordered[:, :13] == two.ordered[:, :13]).all()
        assert (one.ordered[PLAN, 13:] != two.ordered[PLAN, 13:]).any()


def test_the_plan_meets_about_its_target_on_a_memoryless_fleet(sheets, played):
    shelves = [shelf for shelf in played.shelves if not shelf.terms.expendable]
    result = compare(shelves, 2, records(sheets).settings)
    assert result.fill_rates[PLAN] == approx(0.9, abs=0.07)
    assert result.fill_rates @ result.habit_like(PLAN) == approx(result.fill_rates[PLAN])
    assert result.habit_cost(HABIT) <= result.costs[HABIT] + 1e-6


def test_the_sheet_keeps_expendables_apart_and_names_what_is_missing(sheets):
    report = report_of("backtest", sheets, runs=20)
    data, page = report.data(), report.pages[1]
    for key in ("replay", "consumption_replay"):
        assert [row["policy"] for row in data[key]] == ["plan", "own levels", "habit"]
    plan, parts = data["replay"][0], [row for row in data["replay_parts"] if row["part"] != "Bolt"]
    assert sum(row["saving"] for row in parts) == approx(plan["habit_cost"] - plan["cost"])
    assert page.warnings == ["With no Min or Max on PN, these follow the habit in your row: Q."]
    assert len(page.charts) == 2 and "See Backtest replay" in report.pages[0].lead


@pytest.mark.parametrize(("times", "outcome"), [(0.1, "beat"), (10, "lost to")])
def test_the_lead_says_who_won(sheets, played, times, outcome):
    shelf = deepcopy(played.shelves[1])
    shelf.tally.stock[PLAN] *= times
    shelf.tally.met[[PLAN, OWN]], shelf.tally.loan_days[PLAN] = shelf.tally.met[HABIT], 0
    lead = replay_page(replace(played, shelves=[shelf]), records(sheets).settings)[0].lead
    assert f"plan {outcome} the habit" in lead and f"It {outcome} your Min and Max" in lead


def test_a_part_without_a_price_is_named_and_left_out(sheets):
    changed = deepcopy(sheets)
    changed["PN"][1][1] = None
    given = records(changed)
    page, _, parts = replay_page(replay(given), given.settings)
    assert "Left out of every figure (no Unit price): P." in page.warnings
    assert {row["part"] for row in parts.rows} == {"Q", "Bolt"}


def test_without_any_price_no_money_is_given():
    plan, own, _ = run("backtest", synthetic(PARTS[1:]).sheets, runs=20)["replay"]
    assert plan["fill_rate"] and plan["cost"] and own["fill_rate"] is None
    assert (plan["stock_value"], plan["spent"]) == (None, None)


@pytest.mark.parametrize(
    ("since", "said"), [(date(2024, 3, 10), "Only 9 months"), (date(2025, 1, 1), "takes 18 months")]
)
def test_a_short_record(since, said):
    given = records(synthetic(PARTS[:1], records_from=since).sheets)
    page = replay_page(replay(given), given.settings)[0]
    assert said in " ".join([page.lead, *page.warnings])


def test_a_grounding_ends_the_replay():
    sheets = synthetic(PARTS[:1]).sheets
    header, *rows = sheets["Removals"]
    day = header.index("Removal date")
    sheets["Removals"] = [header, *(row for row in rows if row[day] < date(2025, 7, 1))]
    result = replay(records(sheets, as_of=AS_OF))
    assert (result.days[0], result.days[-1]) == (date(2023, 6, 30), date(2025, 6, 30))


def test_it_reports_progress_and_can_be_cancelled(sheets):
    with Runner(lambda done, _: done > 5 and runner.stop()) as runner, pytest.raises(Stopped):
        replay(records(sheets), runner.each)
