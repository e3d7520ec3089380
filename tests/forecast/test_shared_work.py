"""A second click redoes only what changed, and what is kept never changes an answer."""

from copy import deepcopy
from datetime import date, timedelta
from random import Random

import pytest

from tests.fleets import column, run, synthetic
from xlsparemodel import pipeline
from xlsparemodel.common import memory
from xlsparemodel.forecast import runs, simulate
from xlsparemodel.synthetic.example import example_sheets
from xlsparemodel.synthetic.truth import SyntheticPart


@pytest.fixture
def sheets():
    return synthetic([SyntheticPart("A", 2, 1.4, 7000), SyntheticPart("B", 1, 1, 9000)]).sheets


@pytest.mark.parametrize(
    "flags",
    [
        {},
        {"seed": 2},
        {"runs": 300},
        {"repair_rate": 0.1},
        {"months": 7},
        {"method": "classic", "months": 90},
        {"as_of": "2024-06-30"},
    ],
    ids=str,
)
def test_an_answer_is_the_same_whatever_was_asked_before(sheets, flags):
    other = deepcopy(sheets)
    other["Removals"][5][column(other["Removals"], "TSI (Flight Hours) at removal")] = 1.0
    for before in (other, sheets):
        run("stock", before)
        run("forecast", before, method="classic")
    warm = run("forecast", sheets, **flags), run("stock", sheets, **flags)
    memory.forget(0)
    assert (run("forecast", sheets, **flags), run("stock", sheets, **flags)) == warm


@pytest.mark.parametrize(
    "size", [(runs, "CELLS_AT_ONCE", 700), (simulate, "BLOCK", 3)], ids=lambda size: size[1]
)
def test_a_forecast_is_the_same_in_batches_of_any_size(sheets, monkeypatch, size):
    usual = run("forecast", sheets, runs=300)
    memory.forget()
    monkeypatch.setattr(*size)
    assert run("forecast", sheets, runs=300) == usual


@pytest.fixture
def fitted(monkeypatch):
    """Each part that is fitted, on whichever date."""
    parts, real = [], pipeline.fit
    monkeypatch.setattr(pipeline, "fit", lambda *a: parts.extend(a[0].pool.parts) or real(*a))
    return parts


def test_a_second_plan_redoes_only_what_changed(fitted):
    parts = [SyntheticPart(name, 2, 1.4, 5000, pn={"unit_price": 10}) for name in "ABC"]
    sheets = synthetic(parts).sheets

    def redone(**flags):
        fitted.clear()
        run("plan", sheets, runs=50, **flags)
        return set(fitted)

    assert redone() == set("ABC")
    assert not redone()
    sheets["Removals"][1:] = sheets["Removals"][:0:-1]
    assert not redone()
    sheets["PN"][2][column(sheets["PN"], "Unit price")] = 11
    assert redone() <= {"B"}
    row = sheets["Removals"][len(sheets["Removals"]) // 2]
    row[column(sheets["Removals"], "TSN (Flight Hours) at Removal")] += 100
    assert redone() == {row[column(sheets["Removals"], "P/N")]}


def test_a_new_service_level_or_budget_fits_nothing(fitted):
    parts = [SyntheticPart(name, 2, 1.4, 5000, pn={"unit_price": 10}) for name in "AB"]
    sheets = synthetic(parts).sheets
    first = run("plan", sheets, runs=50)["actions"]
    fitted.clear()
    assert run("plan", sheets, runs=50, service_level=0.99)["actions"] != first
    assert run("plan", sheets, runs=50, budget=20)["actions"] != first
    sheets["Settings"] += [["Service level", 0.7], ["Budget", 1000]]
    assert run("plan", sheets, runs=50)["actions"] != first
    assert not fitted


def test_one_more_row_of_a_part_leaves_nearly_all_the_others_alone(fitted):
    sheets = synthetic([SyntheticPart(f"P{n}", 4, 1.4, 2000) for n in range(12)]).sheets
    run("stock", sheets, runs=20, months=3)
    fitted.clear()
    part = sheets["Removals"].pop(500)[column(sheets["Removals"], "P/N")]
    run("stock", sheets, runs=20, months=3)
    assert part in fitted and len(set(fitted)) <= 3


def test_no_edit_of_any_sheet_meets_a_stale_answer():
    """One edit after another, each against a plan made with nothing remembered."""
    sheets, luck = example_sheets(), Random(1)
    wanted = {"Part Number", "P/N"}
    for name, (header, *rows) in list(sheets.items()):
        if own := [index for index, title in enumerate(header) if title in wanted]:
            kept = [row for row in rows if row[own[0]] in ("BV-3611", "FE-7910", "WX-3440")]
            sheets[name] = [header, *kept]
    del sheets["Complaints"]
    before = run("plan", sheets, runs=20, months=6)
    moved = 0
    for name in sorted(sheets):
        for row in luck.sample(sheets[name][1:], min(len(sheets[name]) - 1, 40)):
            for index, value in enumerate(row):
                if type(value) is int and value > 1:
                    row[index] = value + 1 + value // 10
                elif isinstance(value, date):
                    row[index] = value - timedelta(3)
        warm = run("plan", sheets, runs=20, months=6)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(memory, "_kept", {})
            assert run("plan", sheets, runs=20, months=6) == warm, name
        moved, before = moved + (warm != before), warm
    assert moved >= len(sheets) - 1


def test_a_second_plan_shows_a_parts_new_description_and_reason():
    pn = {"description": "Valve", "override": 40, "override_reason": "Old campaign"}
    sheets = synthetic([SyntheticPart("A", 2, 1.4, 5000, pn=pn)]).sheets
    run("plan", sheets, runs=20)
    row = sheets["PN"][1]
    for old, new, key in (("Valve", "Pump", "description"), ("Old campaign", "Retrofit", "note")):
        row[row.index(old)] = new
        (summary,) = run("plan", sheets, runs=20)["summary"]
        assert new in summary[key]
