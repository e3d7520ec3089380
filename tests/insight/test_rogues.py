from datetime import date

import pytest

from tests.fleets import airline, records, synthetic
from xlsparemodel.insight.rogues import suspects
from xlsparemodel.report.reliability.rogue_pages import section
from xlsparemodel.synthetic.truth import SyntheticPart

FLEET = [airline(aircraft=12), airline("Harsh", 6, hazard_ratio=2.5)]


def rogues(world):
    given = records(world.sheets)
    stays = {part: history.stays for part, history in given.histories.items()}
    found = {part: suspects(history) for part, history in given.histories.items()}
    rows = section(given.pool, given.settings, stays, found).pages[0].tables[0].rows
    return {(row["part"], row["serial"]) for row in rows if row["rogue"]}


def test_planted_rogues_are_found():
    parts = [
        SyntheticPart(f"P{n}", 4, 1.2, 15_000, rogue_units=1, rogue_ratio=20) for n in range(8)
    ]
    world = synthetic(parts, FLEET)
    found = rogues(world)
    assert found <= set(world.rogues) and len(found) >= 7


@pytest.mark.parametrize(
    "truth",
    [
        {"shape": 0.6, "fails_on_installation": 0.08, "blank_share": 0.05},
        {"shape": 2, "repaired_shape": 0.9, "repaired_scale": 2000, "wear_ratio": 1.4},
        {"shape": 1, "drift": lambda month: 1 + 3 * (month >= date(2025, 1, 1))},
    ],
    ids=["failing young", "bad repairs", "a bad year"],
)
def test_with_none_planted_few_parts_show_one(truth):
    parts = [SyntheticPart(f"P{n}", 3, scale=8000, **truth) for n in range(40)]
    assert len({part for part, _ in rogues(synthetic(parts, FLEET))}) <= 5  # 5%'s 99% point
