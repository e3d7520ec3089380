"""The example holds what it is meant to show, measured from its cells alone."""

from collections import Counter, defaultdict
from datetime import date

import pytest

from tests.fleets import report_of
from xlsparemodel.reading.schema import SHEETS
from xlsparemodel.synthetic.example import example_sheets


@pytest.fixture(scope="module")
def example():
    sheets = example_sheets()
    return {
        sheet.name: [
            {field.key: value for field, value in zip(sheet.fields, row, strict=True)}
            for row in sheets.get(sheet.name, [])[1:]
        ]
        for sheet in SHEETS
    }


def test_it_has_busy_parts_and_sparse_parts(example):
    removals = example["Removals"]
    counts = Counter(r["part"] for r in removals)
    assert sorted(counts[p["part"]] for p in example["PN"][:8])[:2] == [0, 2]
    assert max(counts.values()) > 500
    assert max(r["date"] for r in removals) == date(2025, 12, 31)
    assert sum(bool(r["no_fault"]) for r in removals) > 50
    assert any(r["tsn"] == 24_000 and r["type"] == "Scheduled" for r in removals)


def test_the_bad_airline_the_rogue_unit_and_the_drift_stand_out(example):
    removals = example["Removals"]
    recent = Counter(r["airline"] for r in removals if r["date"].year >= 2022)
    hours = {a["airline"]: a["aircraft"] * a["hours_per_month"] for a in example["Airlines"]}
    assert max(hours, key=lambda airline: recent[airline] / hours[airline]) == "Damson Jet"
    displays = Counter(r["serial"] for r in removals if r["part"] == "DU-3160")
    (_, most), (_, next_most) = displays.most_common(2)
    assert most > 1.5 * next_most
    valves = Counter(r["date"].year for r in removals if r["part"] == "BV-3611")
    assert valves[2025] > 1.3 * valves[2022]


def test_a_warning_word_tells_more_than_its_chapter(example):
    removed = defaultdict(list)
    for r in example["Removals"]:
        if r["part"] == "DU-3160":
            removed[r["aircraft"]].append(r["date"])
    followed = defaultdict(list)
    for c in example["Complaints"]:
        if c["ata"] == "31":
            soon = any(0 <= (day - c["date"]).days <= 7 for day in removed[c["aircraft"]])
            followed[next((w for w in ("FLICKERING", "CLOCK") if w in c["text"]), "")].append(soon)
    share = {word: sum(flags) / len(flags) for word, flags in followed.items()}
    assert 0.6 < share["FLICKERING"] < 1
    assert share["CLOCK"] < 0.15
    assert 2_200 < len(example["Complaints"]) < 2_900


def test_its_plan_shows_each_answer_and_gives_no_warning():
    report = report_of("plan", example_sheets(), runs=100)
    data = report.data()
    assert not report.pages[0].warnings
    assert {row["severity"] for row in data["findings"]} == {"note"}
    assert {"Buy", "Repair", "Move", "Sell"} <= {row["action"] for row in data["actions"]}
    assert data["campaigns"] and len({row["scenario"] for row in data["contracts"]}) == 2
