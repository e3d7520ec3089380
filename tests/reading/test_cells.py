from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xlsparemodel.files.grid import UNSAVED_FORMULA, CellError, column_letters
from xlsparemodel.reading import cells
from xlsparemodel.reading.cells import Ambiguous, Unreadable
from xlsparemodel.reading.values.dates import parse_date

PARSERS = [
    *(cells.parse_text, cells.parse_name, cells.parse_number, cells.parse_whole),
    *(cells.parse_hours, cells.parse_share, cells.parse_flag, parse_date),
]
seeded = settings(derandomize=True, database=None, deadline=None)


def cases(table):
    return [(parse, *case) for parse, listed in table.items() for case in listed]


# fmt: off
@pytest.mark.parametrize(("parse", "cell", "value"), cases({
    cells.parse_name: [(3, "3"), (3.0, "3"), (" 3\xa0", "3"), ("003", "003"), (35.1, "35.1"),
                       (15323200290.0, "15323200290"), ("C\u2011new\u200b", "C-new"), ("#4", "#4")],
    cells.parse_number: [("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1\u202f234,5", 1234.5),
                         ("1'234.5", 1234.5), ("1,23,456", 123456), ("0,125", 0.125),
                         ("$1,200.00", 1200), ("12 EUR", 12), ("\u22125", -5), ("1.2E+3", 1200),
                         ("１４６８．９７", 1468.97)],
    cells.parse_whole: [(12.0, 12), ("1,500", 1500), ("1.500", 1500), ("7,0", 7)],
    cells.parse_hours: [("12345:30", 12345.5), ("12,345:15", 12345.25), ("310 FH", 310),
                        (timedelta(days=100, minutes=30), 2400.5), (time(6, 45), 6.75)],
    cells.parse_share: [(0.9, 0.9), (90, 0.9), ("90 %", 0.9), ("0,9", 0.9), (1, 1), (0, 0),
                        ("1%", 0.01), ("1.5%", 0.015), ("99,500", 0.995)],
    cells.parse_flag: [("Yes", True), (True, True), (0, False), ("off", False)],
}))
def test_accepted(parse, cell, value):
    assert parse(cell) == value


@pytest.mark.parametrize(("parse", "cell", "cause"), cases({
    cells.parse_name: [(date(2024, 3, 1), "turned into a date")],
    cells.parse_number: [("1,234", "1.234 or 1234"), ("12 34", "not a number"), (True, "not a n"),
                         ("1e999", "not a n"), ("5 or 6", "not a n"), ("-", "not a n")],
    cells.parse_whole: [(2.5, "whole"), ("2.000", "2 or 2000")],
    cells.parse_hours: [(date(2024, 1, 1), "is a date"), ("12:75", "not a n"), ("9 cyc", "not a")],
    cells.parse_share: [(1.5, "1.5% or 150%"), ("%", "not a number")],
    cells.parse_flag: [("maybe", "yes or no")],
}))
def test_refused(parse, cell, cause):
    with pytest.raises(Unreadable, match=cause):
        parse(cell)


@pytest.mark.parametrize("cell", [
    date(2024, 3, 25), datetime(2024, 3, 25, 23, 59), 45376, 45376.9, "45376", 20240325,
    "2024-03-25", "2024/3/25", "2024-03-25T10:00:00Z", "25/03/2024", "3/25/24 1:05 PM",
    "25.03.2024", "25-Mar-24", "25MAR2024", "March 25th, 2024", "Monday, 25 March 2024",
    "25 mars 2024", "25. März 2024", "25 de marzo de 2024", "2024年3月25日",
])
def test_ways_to_write_a_date(cell):
    assert parse_date(cell) == date(2024, 3, 25)
# fmt: on


@pytest.mark.parametrize("cell", [0, 2024, -1, 1e12, True, time(0), "31/02/2024", "Mar 2024", "x"])
def test_not_a_date(cell):
    with pytest.raises(Unreadable, match="is not a date"):
        parse_date(cell)


def test_day_or_month_first_is_never_guessed():
    with pytest.raises(Ambiguous, match="01 February 2024 or 02 January 2024"):
        parse_date("01/02/2024")
    assert parse_date("01/02/2024", "day") == parse_date("02/01/2024", "month") == date(2024, 2, 1)


def test_serial_dates_of_1904_are_1462_days_later():
    assert parse_date(45376 - 1462, date1904=True) == date(2024, 3, 25)


@pytest.mark.parametrize("parse", PARSERS)
def test_blanks_are_none_and_errors_are_not_blanks(parse):
    assert [parse(cell) for cell in (None, "", " \xa0", float("nan"))] == [None] * 4
    for cell in (CellError("#N/A"), "#REF!", UNSAVED_FORMULA):
        with pytest.raises(Unreadable, match="error value|save it again"):
            parse(cell)


@seeded
@given(st.text("0123456789.,:/-+ %eEhT$²٣", max_size=12) | st.text() | st.floats() | st.times())
def test_any_cell_gives_a_value_or_a_cure(cell):
    for parse in PARSERS:
        try:
            assert isinstance(parse(cell), str | int | float | date | None)
        except Unreadable as problem:
            assert ". " in str(problem)


@seeded
@given(st.integers(0, 10**10), st.sampled_from([",.", ".,", " ,", "'."]))
def test_formatted_numbers_come_back(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert cells.parse_number(text) == cents / 100


def test_column_letters():
    assert [column_letters(n) for n in (1, 26, 27, 702, 16384)] == ["A", "Z", "AA", "ZZ", "XFD"]
