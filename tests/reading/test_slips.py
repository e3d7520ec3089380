"""Small slips that would move a whole forecast."""

from datetime import date
from random import Random

import pytest

from tests.fleets import report_of
from tests.reading.books import book, content, places, read, refusal
from xlsparemodel.analyses import ACTIONS
from xlsparemodel.reading.aliases import near_sheet
from xlsparemodel.synthetic.example import example_sheets


def warnings(sheets):
    return report_of("forecast", sheets, runs=10).pages[0].warnings


def with_hours(texts):
    sheets = book()
    day = date(2024, 1, 15)
    sheets["Removals"][1:] = [
        ["North", day, "V1", f"r{i}", "Unscheduled", text, None] for i, text in enumerate(texts)
    ]
    return sheets


@pytest.mark.parametrize("mark", ",.")
@pytest.mark.parametrize("least", [100, 1000])
def test_one_decimal_does_not_divide_a_column_of_thousands(mark, least):
    hours = Random(1).sample(range(least, 9000), 120)
    texts = [f"{h:,}".replace(",", mark) for h in hours]
    texts[7] = f"5{mark}68"
    assert refusal(with_hours(texts)).startswith('Removals!F9 (TSI (Flight Hours) at removal): "5')


def test_real_decimals_are_still_read():
    hours = [h / 1000 for h in Random(1).sample(range(1000, 900_000), 120)]
    fleet = read(with_hours([f"{h}".replace(".", ",") for h in hours]))
    assert sorted(fleet.removals.tsi) == sorted(hours)


def test_prices_and_lives_have_no_three_decimals():
    assert content(read(book(PN_E2="$1,200", PN_H2="9.000"))) == content(read(book()))
    assert "could be 850.125 or 850125" in refusal(book(PN_H2="850.125"))


def named(on_removals, on_units, on_pn):
    sheets = book()
    for sheet, column, name in (
        ("Removals", 2, on_removals),
        ("SN list", 0, on_units),
        ("PN", 0, on_pn),
    ):
        for row in sheets[sheet]:
            row[column] = name if row[column] == "V1" else row[column]
    return sheets


@pytest.mark.parametrize(
    "names",
    [
        ("FP2810", "FP-2810", "FP-2810"),
        ("FP 2810", "FP2810", "FP 2810"),
        ("123", "00123", "00123"),
        ("123.0", 123, "123"),
    ],
)
def test_removals_find_their_part_in_another_exports_spelling(names):
    fleet = read(named(*names))
    assert content(fleet) == content(read(named(*[names[2]] * 3)))
    assert fleet.findings and all("taken to be the same" in f.message for f in fleet.findings)


def test_parts_stay_apart_if_pn_lists_both_or_the_dash_moves():
    assert {"123-45", "1234-5"} < set(read(named("123-45", "1234-5", "1234-5")).parts)
    sheets = named("12345", "123-45", "123-45")
    sheets["PN"].append(["12345"])
    assert len(read(sheets).removals.of("12345")) == 3


@pytest.mark.parametrize("name", ["Utilsation", "Utilisation 2026", "PN data", "Removals (2)"])
def test_a_nearly_right_sheet_name_is_on_the_summary(name):
    sheets = book() | {name: [["anything"]]}
    assert places(read(sheets)) == [("warning", name, None, None)]
    assert any(f'"{name}" is not' in line for line in warnings(sheets))


def test_no_result_sheet_looks_like_input():
    inputs = read(example_sheets()), {"runs": 20, "months": 3, "part": "SG-2420"}
    names = [page.name for action in ACTIONS.values() for page in action.run(*inputs).pages]
    # Beside the input, these two of the plan's go by longer names.
    names = [{"Parts": "Plan parts", "Scenarios": "Plan scenarios"}.get(n, n) for n in names]
    assert not [name for name in names if near_sheet(name) or near_sheet(f"{name} (2)")]


@pytest.mark.parametrize(("end", "warned"), [("30-Nov-98", True), (date(2024, 2, 29), False)])
def test_a_contract_that_ends_long_before_its_removals(end, warned):
    lines = warnings(book(Airlines_D2=end))
    assert any("Check its End of contract. (North)" in line for line in lines) == warned


@pytest.mark.parametrize(
    ("sheet", "row"),
    [
        ("SN list", [None, None, 5]),
        ("SN list", ["Total", None, "5 units", None, 2000]),
        ("SN list", [header.upper() for header in book()["SN list"][0]]),
        ("Airlines", ["Notes"]),
        ("Airlines", ["Last updated", date(2024, 6, 1)]),
    ],
)
def test_footers_are_noted_and_change_nothing(sheet, row):
    sheets = book()
    sheets[sheet].append(row)
    fleet = read(sheets)
    assert content(fleet) == content(read(book()))
    assert places(fleet) == [("note", sheet, len(sheets[sheet]), None)]


def test_an_open_end_as_a_serial_number():
    as_date = read(book(Airlines_D2=date(9999, 12, 31)))
    assert content(read(book(Airlines_D2=2_958_465))) == content(as_date)


def test_a_row_of_pn_with_a_word_for_no_part():
    fleet = read(book() | {"PN": [["Part Number", "QPA"], ["n/a", 2]]})
    assert fleet.parts.keys() == read(book()).parts.keys()
    assert [(f.sheet, f.cell) for f in fleet.findings if f.severity == "error"] == [("PN", "A2")]
