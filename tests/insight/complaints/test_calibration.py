from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit, logit

from tests.insight.complaints.logs import NOISE, faulty, on, planted, report, workbook
from xlsparemodel.insight.complaints.calibration import calibrated
from xlsparemodel.insight.complaints.trial import luck
from xlsparemodel.insight.complaints.watch import COVARIATES, Picks


def overrated(seed, days=40, each=600):
    """Picks of three parts, and their true chances. Of two words stated alike, one is luck."""
    random, size = np.random.default_rng(seed), days * each
    part, x = random.integers(3, size=size), np.zeros((size, COVARIATES))
    x[:, :2] = random.random((size, 2)) < 0.2
    usual = np.full(size, 0.05)
    truth = expit(logit(usual) + np.array([-1, 0, 0.5])[part] + 2 * x[:, 0])
    stated = expit(logit(usual) + 2 * x.sum(axis=1))
    day, aircraft = np.divmod(np.arange(size), each)
    came_true = random.random(size) < truth
    return Picks(day, aircraft, part, stated, usual, x, came_true, random.random(size)), truth


def test_the_last_list_has_the_true_chances():
    picks, truth = overrated(1)
    last, found = picks.day == 39, calibrated(picks)
    assert np.abs(np.log(found.chance / truth))[last].mean() < 0.1
    assert np.abs(np.log(picks.chance / truth))[last].mean() > 0.5
    quiet = ~picks.covariates.any(axis=1)
    assert found.usual[quiet] == pytest.approx(found.chance[quiet])


def test_no_list_knows_its_own_outcomes_or_later_ones():
    picks, _ = overrated(2, days=6)
    other = replace(picks, came_true=picks.came_true ^ (picks.day >= 3))
    same = calibrated(picks).chance == calibrated(other).chance
    assert same[picks.day <= 3].all() and not same[picks.day > 3].any()


def test_luck_is_wider_where_one_aircrafts_removals_come_together():
    picks, truth = overrated(3, days=1, each=20_000)
    picks = replace(picks, chance=truth)
    fourfold = Picks.join([picks] * 4)
    assert luck(picks) == pytest.approx((truth @ (1 - truth)) ** 0.5, rel=0.1)
    assert luck(fourfold) == pytest.approx(4 * luck(picks), rel=0.1)


@pytest.mark.parametrize("later", [0.4, 1, 2])
def test_a_simulated_pools_list_has_its_true_chances_after_the_rates_change(later):
    stated = true = 0
    for seed in (11, 12):
        sheets, truth = faulty(seed, parts=3, aircraft=100, later=later, ratio=30)
        data = report(sheets, as_of=on(499), part="PART-0").data()
        used = next(row for row in data["watch_test"] if row["used"] == "yes")
        assert abs(used["came_true"] - used["expected"]) < 3 * used["expected"] ** 0.5
        stated += sum(row["probability"] for row in data["watch_list"])
        true += sum(truth[row["part"], row["aircraft"]] for row in data["watch_list"])
    assert stated == pytest.approx(true, rel=0.3)


def test_a_new_complaint_with_a_real_word_has_its_true_chance():
    complaints, removals = planted(9, ratio=15, each=30, aircraft=400)
    sheets = workbook([*complaints, (630, "PH-1", 28, "WHINING", "")], removals)
    # In so long a log, TF-IDF would rank the word's pairs with noise above the word.
    (entry,) = report(sheets, as_of=on(630), ignore_words=", ".join(NOISE)).data()["watch_list"]
    assert entry["probability"] == pytest.approx(1 - np.exp(-7 * 0.15), abs=0.1)


def test_a_change_too_late_to_learn_gets_a_warning():
    complaints, removals = planted(4, ratio=15, each=60)
    sheets = workbook(complaints, [row for row in removals if row[0] < 900])
    assert "chances ran too high" in report(sheets, as_of=on(1200)).pages[0].warnings[-1]


def test_the_later_half_does_not_choose_the_parts_that_are_tested():
    complaints, removals = planted(5, ratio=15, each=30)
    sheets = workbook(complaints, [row for row in removals if row[0] < 300])
    data = report(sheets, as_of=on(599)).data()
    assert not data["hazard_ratios"] and data["watch_test"][0]["came_true"] == 0
    assert data["watch_list"][0]["probability"] < 0.03  # the earlier half's usual was 0.07
