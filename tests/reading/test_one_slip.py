"""One slip in the example moves no money in silence."""

from datetime import date
from functools import cache
from random import Random

import pytest

from tests.fleets import column, report_of
from tests.reading.books import read, refusal
from xlsparemodel.common.findings import InputError
from xlsparemodel.fleet.pipeline import pipeline_of
from xlsparemodel.synthetic.example import example_sheets

TODAY = date(2025, 12, 31)
# Prices, stocks and an order's quantity are left alone: nothing could contradict them.
SHEETS = ("Removals", "SN list", "Consumption", "Repairs", "Orders")
_example = cache(example_sheets)


def example(sheet=None, row=0, header="", value=None):
    unused = ("Complaints", "Scenarios")
    sheets = {n: [list(r) for r in rows] for n, rows in _example().items() if n not in unused}
    if sheet:
        sheets[sheet][row][column(sheets[sheet], header)] = value
    return sheets


def warnings_of(sheets):
    return report_of("plan", sheets, runs=50).pages[0].warnings


def spend_of(sheets):
    """This week's, from the stock plan, which has the plan's actions and spares its backtest."""
    rows = report_of("stock", sheets, runs=20, months=1).rows_of("actions")
    return sum(row["cost"] or 0 for row in rows if row["by"] and (row["by"] - TODAY).days <= 7)


usual_spend = cache(lambda: spend_of(example()))
caveats = cache(lambda: {line[:60] for line in warnings_of(example())})


def slipped(seed):
    rng, sheets = Random(seed), example()
    kind = ("year", "digit", "blank", "repeat")[seed % 4]
    while True:
        rows = sheets[name := rng.choice(SHEETS)]
        row = rows[at := rng.randrange(1, len(rows))]
        cell = rng.randrange(len(row))
        old = row[cell]
        if kind == "repeat":
            rows.insert(at, list(row))
        elif kind == "year" and isinstance(old, date):
            row[cell] = old.replace(
                old.year + rng.choice((-10, -1, 1, 1, 27)), day=min(old.day, 28)
            )
        elif kind == "digit" and isinstance(old, int | float) and old and name != "Orders":
            row[cell] = old * 10 + rng.randrange(10)
        elif kind == "blank" and old is not None:
            row[cell] = None
        else:
            continue
        return sheets, f"{kind} in {name}, row {at + 1}, {rows[0][cell]}: {old} to {row[cell]}"


@pytest.mark.parametrize("seed", range(24))
def test_a_random_slip_is_harmless_or_named_or_stops(seed):
    sheets, what = slipped(seed)
    try:
        if abs(spend_of(sheets) / usual_spend() - 1) < 0.05:
            return
    except InputError:
        return
    assert {line[:60] for line in warnings_of(sheets)} - caveats(), what


@pytest.mark.parametrize(
    ("sheet", "header", "day"),
    [
        ("Removals", "Removal date", date(2026, 12, 5)),
        ("Removals", "Removal date", date(2026, 2, 10)),
        ("Removals", "Removal date", date(2015, 12, 5)),
        ("Consumption", "Date", date(2052, 12, 12)),
        ("Consumption", "Date", date(2026, 1, 25)),
    ],
)
def test_a_stray_date_is_left_out_and_sets_no_as_of_date(sheet, header, day):
    fleet, whole = read(sheets := example(sheet, -1, header, day)), read(example())
    assert fleet.latest == whole.latest and fleet.latest[0] == TODAY
    assert len(fleet.removals) + len(fleet.issues) == len(whole.removals) + len(whole.issues) - 1
    (finding,) = fleet.findings
    assert finding.slip and finding.detail == f"{sheet}!B{len(sheets[sheet])}: {day}"


def test_a_late_date_that_settings_vouches_for_counts():
    sheets = example("Removals", -1, "Removal date", day := date(2026, 6, 5))
    assert read(sheets | {"Settings": [["Setting", "Value"], ["As of", day]]}).latest[0] == day


def test_a_slip_comes_before_the_caveats():
    warnings = warnings_of(example("Consumption", -1, "Date", date(2052, 12, 12)))
    assert "Consumption!B161: 2052-12-12" in warnings[1]


def test_a_repair_never_closed_is_no_unit_in_repair():
    sheets = example("Repairs", 2, "Returned", None)
    del sheets["SN list"][1:]
    assert pipeline_of(read(sheets), "BV-3611", TODAY, 60, 150).in_repair == 0
    sheets["Repairs"].append(["BV-3611", date(2025, 12, 1)])
    assert pipeline_of(read(sheets), "BV-3611", TODAY, 60, 150).in_repair == 1


def test_hours_with_a_digit_too_many_are_unknown():
    fleet = read(example("SN list", 1, "Hour ageing Since New", 439_040))
    assert not (fleet.units.tsn > 400_000).any() and fleet.findings[0].slip


def test_a_material_share_of_a_sheet_is_never_dropped():
    sheets = example()
    for row in sheets["Orders"][1:]:
        row[0] += "/A"
    assert refusal(sheets).startswith("Orders would lose 2 of its 2 rows")
    sheets = example()
    for row in sheets["Removals"][1::5]:
        row[1] = "?"
    lost, rows = len(sheets["Removals"][1::5]), len(sheets["Removals"]) - 1
    assert f"Removals would lose {lost} of its {rows:,} rows" in refusal(sheets)


def test_an_empty_export_of_removals():
    sheets = example()
    del sheets["Removals"][1:]
    assert "The sheet Removals is empty" in refusal(sheets)


def test_the_limits_of_overrides_and_scenarios():
    assert refusal(example("PN", 1, "Forecast override", 1e6)).startswith("PN!V2 (Forecast over")
    assert read(example("PN", 1, "Forecast override", 2000)).parts["FP-2810"].override == 2000
    lines = [_example()["Scenarios"][0], *([f"S{n}", "PN", "All", "Stock", n] for n in range(500))]
    assert refusal(example() | {"Scenarios": lines}).startswith("Scenarios!A52")
