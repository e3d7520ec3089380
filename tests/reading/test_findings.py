"""Each row dropped, merged or assumed about: where it is reported, and what is read instead."""

from datetime import date, timedelta
from itertools import permutations

import numpy as np
import pytest

from tests.reading.books import book, content, places, read
from xlsparemodel.files.grid import UNSAVED_FORMULA, CellError, Grid
from xlsparemodel.fleet.qpa_check import positions
from xlsparemodel.reading.reader import read_fleet

NA = CellError("#N/A")


def test_a_clean_book():
    fleet = read(book())
    assert fleet.findings == ()
    assert list(fleet.removals.airline) == ["North", "North", "3", "3"]
    assert list(fleet.removals.scheduled) == [False, True, False, False]
    assert list(fleet.installed.serial) == ["u3", "u1", "u2", "u1"]  # u1 under two parts
    assert (fleet.parts["V1"].stock, fleet.parts["V2"].stock) == (5, None)
    assert list(fleet.complaints.text) == ["Total loss of pressure"]


# fmt: off
@pytest.mark.parametrize(("place", "cell", "severity", "words", "effect"), [
    ("Removals_A2", "Nord", "error", "not on the Airlines", lambda f: len(f.removals) == 4),
    ("Removals_A2", "NORTH", "warning", "spelt", lambda f: f.removals.airline[0] == "North"),
    ("Removals_B2", None, "error", "date is missing", lambda f: len(f.removals) == 3),
    ("Removals_B2", "soon", "error", "unreadable", lambda f: len(f.removals) == 3),
    ("Removals_C2", NA, "error", "part number", lambda f: len(f.removals) == 3),
    ("Removals_C2", "v1", "warning", "spelt", lambda f: list(f.parts) == ["V1", "V2"]),
    ("Removals_D2", 7, "warning", "spelt", lambda f: f.removals.serial[0] == "007"),
    ("Removals_D2", NA, "warning", "as blank", lambda f: f.removals.serial[0] == ""),
    ("Removals_E3", None, "warning", "as unscheduled", lambda f: not f.removals.scheduled.any()),
    ("Removals_F2", -5, "warning", "negative", lambda f: np.isnan(f.removals.tsi[0])),
    ("Removals_F2", UNSAVED_FORMULA, "warning", "unknown", lambda f: np.isnan(f.removals.tsi[0])),
    ("Removals_G2", 999999, "warning", "high", lambda f: np.isnan(f.removals.tsn[0])),
    ("Removals_G2", 999, "warning", "above TSN", lambda f: np.isnan(f.removals.tsn[0])),
    ("SN_A5", None, "error", "part number", lambda f: len(f.units) == 4),
    ("SN_C5", NA, "error", "status", lambda f: len(f.units) == 4),
    ("SN_D6", "Pool", "error", "not on the Airlines", lambda f: len(f.installed) == 3),
    ("SN_E6", "lots", "warning", "as hours", lambda f: np.isnan(f.units.of("V2").tsi[0])),
    ("PN_A3", "V22", "warning", "applies to no unit", lambda f: f.parts["V2"].row is None),
    ("PN_C2", "n/a", "warning", "as blank", lambda f: f.parts["V1"].stock is None),
    ("PN_D2", 5, "warning", "percentage", lambda f: f.parts["V1"].scrap_rate == 0.05),
    ("PN_E1", "Unit prize", "warning", "close to", lambda f: f.parts["V1"].unit_price is None),
    ("PN_E1", "Buyer", "note", "not used", lambda f: f.parts["V1"].unit_price is None),
    ("Utilisation_A2", "north", "warning", "spelt", lambda f: f.utilisation[0].airline == "North"),
    ("Complaints_A2", "?", "error", "complaint is left out", lambda f: len(f.complaints) == 0),
    ("Settings_A2", "Monts", "warning", "name of a setting", lambda f: f.given == {}),
])
def test_one_bad_cell_is_one_finding(place, cell, severity, words, effect):
    fleet = read(book(**{place: cell}))
    sheet, address = place.replace("SN", "SN list").split("_")
    assert places(fleet) == [(severity, sheet, int(address[1:]), address)]
    assert words in fleet.findings[0].message
    assert effect(fleet)


@pytest.mark.parametrize(("sheet", "cell"), [
    ("Removals", "D6"), ("SN list", "B7"), ("Airlines", "A4"), ("PN", "A4"),
    ("Utilisation", "A4"), ("Complaints", "D3"),
])
def test_a_repeated_row_counts_once(sheet, cell):
    sheets = book()
    sheets[sheet].append(sheets[sheet][1])
    fleet = read(sheets)
    assert places(fleet) == [("warning", sheet, int(cell[1]), cell)]
    assert "row 2" in fleet.findings[0].detail
    assert content(fleet) == content(read(book())) and len(fleet.complaints) == 1
# fmt: on


def test_two_different_removals_of_a_unit_on_one_day_both_count():
    fleet = read(book(Removals_B3=date(2024, 1, 15), Removals_D3="007"))
    assert places(fleet) == [("warning", "Removals", 3, "D3")]
    assert len(fleet.removals) == 4


def test_of_two_rows_for_a_unit_the_one_with_more_hours_stands():
    sheets = book()
    sheets["SN list"].append(["V1", "u1", "On Aircraft", "North", 150, 150])
    fleet = read(sheets)
    assert places(fleet) == [("error", "SN list", 2, "B2")]
    assert list(fleet.installed.of("V1").tsi) == [300, 150, 200]


def test_units_without_a_serial_number_are_not_one_unit():
    assert len(read(book(SN_B2="n/a", SN_B3="n/a", PN_B2=None)).installed) == 4


@pytest.mark.parametrize("hours", [{}, {"SN_E3": 100, "SN_F3": 100}])
def test_a_repeated_serial_number_fills_an_empty_position(hours):
    fleet = read(book(SN_B3="u1", **hours))
    (finding,) = fleet.findings
    assert (finding.severity, finding.cell) == ("warning", "B3" if hours else "B2")
    assert "unit of its own" in finding.message
    assert len(fleet.installed) == 4
    assert len(read(book(SN_B3="u1", PN_B2=None, **hours)).installed) == 3


def test_repeats_fill_no_more_than_is_empty_in_any_row_order():
    sheets = book(SN_B3="u1")
    header, *rows = sheets["SN list"]
    fleets = [
        read(sheets | {"SN list": [header, *order, *rows[3:]]})
        for order in permutations([*rows[:3], rows[1]])
    ]
    assert list(fleets[0].installed.of("V1").tsi) == [300, 100, 200]
    assert all(content(fleet) == content(fleets[0]) for fleet in fleets)


def test_an_incomplete_list_pasted_twice_is_not_doubled():
    sheets = book(Airlines_B2=40)
    sheets["SN list"] += [["V1", f"x{i}", "On Aircraft", "North", i, i] for i in range(10)] * 2
    fleet = read(sheets)
    assert [(at.installed, at.expected) for at in positions(fleet)] == [(1, 1), (12, 40)]
    assert "12 installed, 1 x 40 = 40 expected" in fleet.findings[0].detail


def test_a_part_and_its_successor_share_positions():
    fleet = read(book(PN_I2="v2"))
    assert places(fleet) == [("warning", "PN", 2, "I2"), ("warning", "SN list", None, None)]
    assert fleet.findings[1].detail == "V1 and V2 at airline 3: 2 installed, 1 x 1 = 1 expected"


@pytest.mark.parametrize(("year", "words"), [(2042, "far after"), (2004, "far before")])
def test_a_slip_in_the_year(year, words):
    sheets = book(Removals_B2=date(year, 1, 15))
    days = (date(2024, 1, 1) + timedelta(7 * i) for i in range(20))
    sheets["Removals"] += [["North", day, "V1", str(day), "U", 1, 1] for day in days]
    fleet = read(sheets)
    assert places(fleet) == [("error", "Removals", 2, "B2")] and 2 not in fleet.removals.row
    assert words in fleet.findings[0].message


def test_titles_totals_and_remarks_are_not_data():
    sheets = book()
    header, *rows = sheets["Removals"]
    tail = [["Total", None, None, None, None, 10000], ["Source: MRO system"]]
    sheets["Removals"] = [["Export", date(2024, 6, 1)], [], header, *rows[:2], [], header]
    sheets["Removals"] += rows[2:] + tail
    sheets["Airlines"].append([None, 3])
    fleet = read(sheets)
    assert content(fleet) == content(read(book()))
    assert list(fleet.removals.row) == [4, 5, 8, 9]
    notes = [("Airlines", 4), ("Removals", 7), ("Removals", 10), ("Removals", 11)]
    assert places(fleet) == [("note", *place, None) for place in notes]


def test_a_row_sorted_above_the_header_is_not_lost_in_silence():
    sheets = book()
    sheets["Removals"][:2] = sheets["Removals"][1::-1]
    assert places(read(sheets)) == [("error", "Removals", 1, None)]


def test_addresses_follow_a_range_that_starts_elsewhere():
    fleet = read_fleet(Grid(name, rows, 10, 26) for name, rows in book(Removals_F2=-1).items())
    assert places(fleet) == [("warning", "Removals", 11, "AE11")]


def test_other_names_and_orders_give_the_same_fleet():
    sheets = book(Removals_A1="AIRLINE ", Removals_F1="TSI (h)", SN_B1="S/N", SN_C2="installed")
    sheets = {name: [r[::-1] for r in (rows[0], *rows[:0:-1])] for name, rows in sheets.items()}
    sheets["serial numbers"] = sheets.pop("SN list")
    assert content(read(sheets)) == content(read(book()))


def test_a_second_sheet_of_a_kind_is_noted():
    assert places(read(book() | {"Customers": [["x"]]})) == [("note", "Customers", None, None)]


def test_a_column_settles_what_one_cell_leaves_open():
    texts = {"Removals_B2": "01/02/2024", "Removals_F2": "1,000"}
    for day, hours, read_as in [
        ("20/02/2024", "2,000.5", (date(2024, 2, 1), 1000)),
        ("02/20/2024", "2.000,5", (date(2024, 1, 2), 1)),
    ]:
        removals = read(book(**texts, Removals_B3=day, Removals_F3=hours)).removals
        assert (removals.date[0].item(), removals.tsi[0]) == read_as


def test_a_part_number_that_lost_its_zeros():
    fleet = read(book(Removals_C5=420, SN_A6="0420", PN_A3="0420"))
    assert places(fleet) == [("warning", "Removals", 5, "C5")]
    assert list(fleet.parts) == ["0420", "V1"]
