import numpy as np
import pytest

from tests.fleets import pool_of
from tests.insight.complaints.logs import NOISE, by, planted, report, workbook
from xlsparemodel.insight.complaints.hazards import Sample
from xlsparemodel.insight.complaints.linking import Links
from xlsparemodel.insight.complaints.logbook import read_logbook
from xlsparemodel.insight.complaints.ranking import Corpus
from xlsparemodel.insight.complaints.text import Vocabulary


@pytest.fixture(scope="module")
def result():
    return report(workbook(*planted(1, ratio=12, each=200, rate=0.005, share=0.05)))


def test_a_planted_word_is_first_and_its_ratio_recovered(result):
    data = result.data()
    assert data["words"][0]["word"] == "whining"
    ratios = by(data["hazard_ratios"], "covariate")
    word = ratios["word:whining"]
    assert 8 < word["low"] < 12 < word["high"] < 18
    assert ratios["ATA"]["low"] < 1 < ratios["ATA"]["high"]
    curve = by(data["curves"], "group")["word:whining"]
    assert curve["low"] < 1 - np.exp(-8 * 0.06) < curve["high"]
    assert curve["cox"] == pytest.approx(curve["kaplan_meier"], abs=0.01)


def test_the_ratio_fades_in_windows_longer_than_the_effect(result):
    rows = [row for row in result.data()["windows"] if row["word"]]
    ratios = by(rows, "window_days")
    assert list(ratios) == [3, 7, 14, 28]
    assert ratios[3]["low"] < 12 < ratios[3]["high"] and ratios[28]["high"] < 6


def test_lists_with_a_real_word_beat_the_chapter_and_expect_what_came(result):
    words, chapter = result.data()["watch_test"][:2]
    assert words["entries"] == chapter["entries"] and words["came_true"] > chapter["came_true"]
    assert abs(words["came_true"] - words["expected"]) < 3 * words["expected"] ** 0.5
    assert "did better than the ATA chapter alone" in result.pages[0].lead
    assert (words["used"], chapter["used"]) == ("yes", "no")
    assert not any("chances ran" in line for line in result.pages[0].warnings)


def test_a_word_that_stops_warning_is_judged_on_the_later_half():
    early, late = planted(2, ratio=15), planted(3, ratio=1)
    halves = [
        [row for row in a if row[0] < 1000] + [row for row in b if row[0] >= 1000]
        for a, b in zip(early, late, strict=True)
    ]
    halves[0].append((2010, "PH-1", 28, "WHINING", ""))
    result = report(workbook(*halves))
    word = by(result.data()["hazard_ratios"], "covariate")["word:whining"]
    assert word["low"] < 1 < word["high"]
    assert "did no better than the ATA chapter alone" in result.pages[0].lead
    words, chapter = result.data()["watch_test"][:2]
    assert (words["used"], chapter["used"]) == ("no", "yes")
    assert "So the list goes by the ATA chapter alone" in result.pages[0].lead
    assert abs(words["came_true"] - words["expected"]) < 3 * words["expected"] ** 0.5
    watched = result.data()["watch_list"]
    assert watched and not any(row["words"] for row in watched)


def test_noise_words_are_significant_at_about_the_nominal_rate():
    """The hard case: complaints share removals, and aircraft differ in rate and in their words."""
    random = np.random.default_rng(4)
    complaints, removals = [], []
    for plane in range(60):
        habit = random.dirichlet(np.full(len(NOISE), 2))
        for day in random.integers(0, 700, 150):
            complaints.append(
                (day, f"A{plane}", 21, " ".join(random.choice(NOISE, 6, p=habit)), "")
            )
        for part in range(40):
            days = random.integers(0, 700, random.poisson(random.gamma(3, 2)))
            removals += [(day, f"A{plane}", f"PART-{part}") for day in days]
    pool, settings = pool_of(workbook(complaints, removals, {}))
    log = read_logbook(pool, settings, [])
    corpus, found = Corpus(log.complaint, Vocabulary()), []
    for part in pool.fleet.parts.values():
        links = Links(log, part, np.ones(60, bool))
        sample, relevant = Sample(links, 7, 0.95), links.times(links.earlier, 7, log.split)[1]
        words = [w.text for w in corpus.rank(links.earlier, relevant, 10) if not w.passed_over]
        found += [sample.effect(word, corpus.has(word)) for word in words]
    found = [effect for effect in found if effect.ratio]
    rates = np.mean([(e.ratio.p < 0.05, e.proportional_p < 0.05) for e in found], axis=0)
    assert len(found) > 350 and rates == pytest.approx([0.05, 0.05], abs=0.03)  # 3 standard errors


def test_early_and_late_ratios_where_proportionality_fails():
    data = report(workbook(*planted(5, ratio=25, late_ratio=1, each=150))).data()
    assert by(data["hazard_ratios"], "covariate")["word:whining"]["proportional_p"] < 0.001
    rows = by([row for row in data["early_and_late"] if "whining" in row["covariate"]], "period")
    assert rows["early"]["days"] == "0 to 2"
    assert rows["early"]["low"] < 25 < rows["early"]["high"]
    assert rows["late"]["low"] < 1 < rows["late"]["high"]


@pytest.mark.parametrize("in_text", [False, True])
def test_a_word_of_the_action_labels_and_is_never_a_covariate(in_text):
    complaints, removals = planted(6, each=40)
    removed = {(day - wait, plane) for day, plane, _ in removals for wait in range(8)}
    rows = []
    for day, plane, ata, text, _ in complaints:
        action = "SWAPPED PUMP-1" if (day, plane) in removed else "CHECKED"
        rows.append(
            (day, plane, ata, *((f"{text} ACTION: {action}", "") if in_text else (text, action)))
        )
    data = report(workbook(rows, removals)).data()
    used = {
        word
        for row in data["words"] + data["hazard_ratios"]
        for word in (row["word"] or "").split()
    }
    assert "whining" in used and used <= {"whining", *NOISE}
    assert data["parts"][0]["relevant"] == "The action names the part"
    assert by(data["curves"], "group")["Part number in the action"]["kaplan_meier"] == 1


def test_another_parts_word_says_nothing_and_choosing_a_part_changes_nothing():
    pump, valve = planted(7, ratio=12, each=60), planted(8, ratio=12, each=60)
    both = [
        (*a[:3], f"{a[3]} {b[3].replace('WHINING', 'STUCK')}", "")
        for a, b in zip(pump[0], valve[0], strict=True)
    ]
    removals = pump[1] + [(day, plane, "VALVE-2") for day, plane, _ in valve[1]]
    both.append((1215, "PH-1", 28, "WHINING", ""))
    sheets = workbook(both, removals, {"PUMP-1": 28, "VALVE-2": 36})
    data, alone = report(sheets).data(), report(sheets, part="PUMP-1").data()
    control = by(data["other_words"], "part")["PUMP-1"]
    assert (control["word"], control["word_of"]) == ("stuck", "VALVE-2")
    # One draw misses a 95% interval 1 time in 20; the test of noise words checks that rate.
    own = next(row for row in data["hazard_ratios"] if row["part"] == "PUMP-1")
    assert control["p"] > 0.001 and control["high"] < own["low"]
    for table in ("words", "hazard_ratios", "other_words"):
        assert alone[table] == [row for row in data[table] if row["part"] == "PUMP-1"]
    assert alone["watch_test"] == data["watch_test"]
    listed = [row for row in data["watch_list"] if row["part"] == "PUMP-1"]
    assert listed and alone["watch_list"][: len(listed)] == listed
