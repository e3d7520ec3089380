"""The Part tab's sentence of what to do."""

from types import SimpleNamespace

import pytest

from xlsparemodel.report.plan.sentences import to_do


@pytest.mark.parametrize(
    ("count", "said"),
    [
        (4, "buy 1, buy 2, buy 3 and buy 4"),
        (6, "buy 1, buy 2, buy 3 and see Actions for 3 other steps"),
    ],
)
def test_steps_that_are_left_out_do_not_read_as_units(count, said):
    row = {"action": "Buy", "site": None, "part": "V1", "why": "Short."}
    actions = [row | {"units": units + 1} for units in range(count)]
    part = SimpleNamespace(name="V1", plan=object(), actions=actions)
    assert to_do(part) == f"To do: {said}. Short."


def test_a_purchase_comes_before_the_moves_and_gives_the_reason():
    steps = [("Move", "Oslo"), ("Move", "Riga"), ("Buy", None), ("Defer order", None)]
    actions = [
        {"action": verb, "site": site, "part": "V1", "units": 2, "why": f"{verb} is needed."}
        for verb, site in steps
    ]
    part = SimpleNamespace(name="V1", plan=object(), actions=actions)
    said = "To do: buy 2, move 2 to Oslo, move 2 to Riga and defer 2. Buy is needed."
    assert to_do(part) == said
