from copy import deepcopy
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import poisson

from tests.fleets import airline, column, pool_of, records, report_of, run, summary, synthetic
from xlsparemodel.backtest.cases import Case
from xlsparemodel.backtest.cutoffs import pool_at
from xlsparemodel.backtest.habits import monthly_rates
from xlsparemodel.backtest.methods import METHODS, Guess, guesses_at
from xlsparemodel.backtest.scores import score
from xlsparemodel.exposure.family_pool import families_of
from xlsparemodel.fleet.scope import scope_of
from xlsparemodel.pipeline import inputs_of
from xlsparemodel.synthetic.truth import SyntheticPart, SyntheticPeriod

PARTS = [SyntheticPart("P", 8, 1.8, 9000, scheduled_rate=1 / 40_000)]
AIRLINES = [airline(), airline("South", 8, 420, hazard_ratio=1.6)]
CUTOFF = date(2023, 12, 31)
TSI, TSN = "TSI (Flight Hours) at removal", "TSN (Flight Hours) at Removal"


@pytest.fixture(scope="module")
def sheets():
    return synthetic(PARTS, AIRLINES).sheets


def past_of(sheets):
    given = records(sheets)
    return pool_at(given.pool, given.histories, CUTOFF)


def guesses(sheets):
    past = past_of(sheets)
    scope = scope_of(past.fleet, past.calendar, pool_of(sheets, runs=100)[1])
    return guesses_at(inputs_of(past, families_of(past), "auto")["P"], scope, [12])["P", 12]


def test_rewinding_gives_the_sn_list_that_there_really_was(sheets):
    rewound = past_of(sheets).fleet.installed
    real = pool_of(synthetic(PARTS, AIRLINES, as_of=CUTOFF).sheets)[0].fleet.installed
    ages = dict(zip(real.serial, real.tsi, strict=True))
    assert sorted(rewound.serial) == sorted(ages)
    assert rewound.tsi == approx([ages[serial] for serial in rewound.serial], abs=15)  # a day


def test_nothing_known_only_later_changes_the_fit(sheets):
    changed = deepcopy(sheets)
    rows = changed["Removals"]
    day, kind, tsi, tsn = (column(rows, h) for h in ("Removal date", "Maintenance Type", TSI, TSN))
    later = [row for row in rows[1:] if row[day] > CUTOFF]
    for row in later:
        row[kind] = "Scheduled" if row[kind] == "Unscheduled" else "Unscheduled"
    for n in range(300):  # a burst of short lives, all begun after the cut-off, and a new part
        row = [*later[0]]
        row[day], row[tsi], row[tsn] = CUTOFF + timedelta(20 + n), 50.0, 50.0
        row[column(rows, "S/N")], row[column(rows, "P/N")] = f"Late {n}", "PQ"[n % 2]
        rows.append(row)
    changed["Utilisation"] = [
        ["Company", "From", "FH per aircraft per month"],
        ["North", date(2026, 1, 1), 0],
    ]
    changed["Airlines"].append(["Newcomer", 30, 300, date(2035, 1, 1), date(2024, 3, 1)])
    units = changed["SN list"]
    units.append([*units[1]])
    units[-1][column(units, "Serial Number")] = "On the shelf"
    units[-1][column(units, "Current SN Status Description")] = "In Outside Repair"
    assert guesses(changed) == guesses(sheets)

    next(row for row in rows[1:] if row[kind] == "Unscheduled")[kind] = "Scheduled"  # known before
    assert guesses(changed)["auto"] != guesses(sheets)["auto"]


def test_the_simple_methods_and_the_outcome_are_as_counted_by_hand(sheets):
    rows = sheets["Removals"]
    days = [r[1] for r in rows[1:] if r[column(rows, "Maintenance Type")] == "Unscheduled"]
    cases = run("backtest", sheets, runs=20)["cases"]
    cases = {case["method"]: case for case in cases if case["cutoff"] == CUTOFF}
    assert cases["auto"]["actual"] == sum(day.year == 2024 for day in days)
    last_year = sum(day.year == 2023 for day in days)
    assert cases["last_year"]["expected"] == last_year
    assert (cases["last_year"]["low"], cases["last_year"]["high"]) == poisson.interval(
        0.95, last_year
    )
    assert cases["mtbur"]["expected"] == approx(sum(day <= CUTOFF for day in days) / 4, rel=0.02)


def test_scores_as_worked_by_hand():
    def case(actual, *guess):
        return Case("P", CUTOFF, 12, 0, actual, "", {"auto": Guess(*guess)})

    found = score([case(10, 12, 8, 16, 15), case(30, 20, 15, 25, 24)], "auto", 0.9)
    assert (found.error, found.bias, found.covered, found.bound_held) == (12 / 40, -8 / 40, 1, 1)
    assert found.interval_score == approx((8 + 10 + 20 * 5) / 40)


def test_the_winner_is_named_even_when_it_is_not_ours():
    # The true MTBUR is given, and passing swings mislead whatever follows recent removals.
    part = SyntheticPart(
        "P", 20, 1, 3000, drift=lambda month: (0.7, 1.3)[month.year % 2], pn={"mtbur": 3000}
    )
    lead = report_of("backtest", synthetic([part]).sheets, runs=50).pages[0].lead
    assert '"MTBUR with Poisson" did best' in lead and 'Our "auto" had an error of' in lead


def test_a_slump_is_charted_but_not_scored():
    grounded = airline(periods=[SyntheticPeriod(date(2025, 7, 1), None, 20)])
    sheets = synthetic([SyntheticPart("P", 10, 1, 4000)], [grounded]).sheets
    del sheets["Utilisation"]
    report = report_of("backtest", sheets, runs=20)
    assert "not scored" in report.pages[0].warnings[0]
    assert {str(c["until"]) for c in report.data()["cases"] if not c["scored"]} == {"2025-12-31"}


def test_a_short_record_is_explained():
    sheets = synthetic(PARTS, records_from=date(2024, 9, 1)).sheets
    assert "24 months of removals" in report_of("backtest", sheets).pages[0].lead
    assert run("backtest", sheets, months=3, runs=20)["scores"]


def test_a_newer_part_that_had_not_flown_replaces_nothing(sheets):
    announced = sheets | {"PN": [["Part Number", "Replaced by"], ["P", "Q"], ["Q", None]]}
    assert run("backtest", announced, runs=20)["cases"] == run("backtest", sheets, runs=20)["cases"]


def test_an_entered_grounding_spoils_only_the_windows_that_could_not_know_it():
    grounded = airline(periods=[SyntheticPeriod(date(2023, 7, 1), date(2024, 6, 30), 0)])
    sheets = synthetic([SyntheticPart("P", 10, 1, 4000)], [grounded]).sheets
    cases = [c for c in run("backtest", sheets, runs=100)["cases"] if c["method"] == "auto"]
    scored = {str(case["cutoff"]): case["expected"] for case in cases if case["scored"]}
    assert scored == approx(
        dict.fromkeys(["2022-06-30", "2024-06-30", "2024-12-31"], 180), rel=0.15
    )
    assert cases[2]["note"] == "Not scored: 0 unit hours were flown, not the 720,000 assumed"


def test_a_part_is_not_scored_before_its_records_begin():
    sheets = synthetic([*PARTS, SyntheticPart("Q", 20, 1, 20_000)]).sheets
    rows = sheets["Removals"]
    rows[1:] = [row for row in rows[1:] if "Q" not in row or row[1] > date(2024, 3, 1)]
    cases = run("backtest", sheets, runs=20, part="Q")["cases"]
    assert {str(c["cutoff"]) for c in cases if c["scored"]} == {"2024-06-30", "2024-12-31"}


def test_method_changes_nothing_and_until_is_said_to_be_unused(sheets):
    flags = {"as_of": CUTOFF, "runs": 20}
    classic = report_of("backtest", sheets, method="classic", until="2024-03-31", **flags)
    assert classic.data()["cases"] == run("backtest", sheets, **flags)["cases"]
    assert classic.pages[0].warnings[0].startswith("Until is not used")


def test_the_habits_equal_pandas():
    counts = pd.Series(np.random.default_rng(0).poisson(4, 40) + 1.0)
    start = pd.concat([pd.Series([counts[:12].mean()]), counts[12:]])
    assert monthly_rates(np.append(np.zeros(7), counts)) == approx(
        {
            "last_year": counts.rolling(12).mean().iloc[-1],
            "moving_average": counts.rolling(24).mean().iloc[-1],
            "smoothing": start.ewm(alpha=0.1, adjust=False).mean().iloc[-1],
        }
    )


def test_every_method_is_scored_at_three_horizons(sheets):
    data = run("backtest", sheets, runs=50)
    cases = {(row["months"], row["method"]): row["cases"] for row in data["horizons"]}
    assert cases == {(n, m): count for n, count in {3: 6, 12: 6, 24: 4}.items() for m in METHODS}
    year = [row for row in data["horizons"] if row.pop("months") == 12]
    assert year == data["scores"]


def test_trust_is_the_backtests_own_error_in_whole_years():
    wild = SyntheticPart("Wild", 10, 1, 4000, drift=lambda month: (0.4, 1.6)[month.year % 2])
    sheets = synthetic([*PARTS, wild, SyntheticPart("Rare", 1, 1, 90_000)]).sheets
    rows = summary(sheets, runs=100)
    words = {part: row["trust"] for part, row in rows.items()}
    assert words == {"P": "Good", "Wild": "Poor", "Rare": "Untested"}
    cases = run("backtest", sheets, runs=100, part="P")["cases"]
    cases = [c for c in cases if c["method"] == "auto" and c["cutoff"].month == 12]
    missed = sum(abs(case["expected"] - case["actual"]) for case in cases)
    assert rows["P"]["past_error"] == approx(missed / sum(case["actual"] for case in cases))
