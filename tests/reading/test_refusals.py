"""What stops a run, and the settings in force."""

from datetime import date

import pytest

from tests.reading.books import book, content, read, refusal
from xlsparemodel.common.findings import InputError
from xlsparemodel.files.grid import UNSAVED_FORMULA, CellError
from xlsparemodel.reading.settings_in_force import resolve_settings


# fmt: off
@pytest.mark.parametrize(("place", "cell", "words"), [
    ("Removals_B2", "01/02/2024", "could be 01 February 2024 or 02 January 2024"),
    ("Removals_E2", "Other", "Unscheduled, Scheduled"),
    ("PN_H2", "900,000", "could be 900 or 900000"),
    ("SN_C2", "On loan", "On Aircraft, Stored"),
    ("Airlines_A2", None, "Fill it in"),
    ("Airlines_A3", "NORTH", "also in row 2, with other values"),
    ("Airlines_B2", 2.5, "whole"),
    ("Airlines_B2", -1, "negative"),
    ("Airlines_C2", 3600, "more than a month has"),
    ("Airlines_C2", None, "Fill it in"),
    ("Airlines_D2", 2030, "not a date"),
    ("Airlines_E2", date(2031, 1, 1), "after the end"),
    ("PN_A2", CellError("#REF!"), "error value"),
    ("PN_A2", None, "Fill it in"),
    ("PN_A3", "V1", "also in row 2"),
    ("PN_B2", -1, "negative"),
    ("PN_C2", CellError("#N/A"), "error value"),
    ("PN_C2", UNSAVED_FORMULA, "save it again"),
    ("PN_D2", 1.5, "at most 100%"),
    ("PN_D2", "150%", "above 100%"),
    ("PN_D2", 150, "above 100%"),
    ("PN_D2", -0.1, "negative"),
    ("PN_E2", -1200, "negative"),
    ("PN_F2", 45000, "ten years"),
    ("PN_G2", 1.05, "at most 100%"),
    ("PN_H2", 0, "more than 0"),
    ("PN_I2", "V22", "Did you mean V2"),
    ("PN_I2", "V1", "circle"),
    ("Utilisation_A2", "Nort", "Did you mean North"),
    ("Utilisation_B3", date(2020, 9, 30), "overlaps the period of North in row 2"),
    ("Utilisation_C2", date(2020, 1, 1), "before the first day"),
    ("Utilisation_D2", -1, "negative"),
    ("Utilisation_D2", 800, "more than a month has"),
    ("Utilisation_E2", 1.5, "whole"),
    ("Settings_B2", 0, "at least 1"),
    ("Settings_B2", CellError("#N/A"), "error value"),
])
def test_a_refusal_names_its_cell(place, cell, words):
    message = refusal(book(**{place: cell}))
    assert message.startswith(place.replace("SN", "SN list").replace("_", "!") + " (")
    assert words in message


@pytest.mark.parametrize(("cells", "words"), [
    ({"Removals_B1": "When"}, 'Removals lacks the column "Removal date"'),
    ({"SN_D1": None}, 'SN list lacks the column "Company". Add or correct the header in row 1'),
    ({"PN_E1": "Stock"}, 'PN!C1 ("Stock") and E1 ("Stock") could both be'),
    ({"PN_D2": 5, "PN_D3": 1}, "PN!D3 (Scrap rate): 1 could be 1% or 100%"),
    ({"Removals_B2": "15/01/2024", "Removals_B3": "02/20/2024"}, "in B3 has the month first"),
    ({"Settings_A3": "months", "Settings_B3": 6}, "B3: Months has another value in Settings!B2"),
    *(({f"Removals_{c}{r}": UNSAVED_FORMULA for r in "234"}, f"Removals!{c}2") for c in "ABCEFG"),
    ({f"SN_C{r}": None for r in "23456"}, "SN list!C2 (Current SN Status Description): a blank"),
    ({f"Removals_B{r}": "" for r in "2345"}, "Removals!B2 (Removal date): a blank is all"),
])
def test_refusals_of_whole_columns(cells, words):
    assert words in refusal(book(**cells))


@pytest.mark.parametrize(("flags", "words"), [
    ({"part": "V11"}, '--part: "V11" is not a part in this workbook. Did you mean V1?'),
    ({"airline": "Pool"}, '--airline: "Pool" is not on the Airlines sheet. Choose from: 3, North'),
    ({"months": 0}, "--months: 0 is out of range. Give at least 1 and at most 600"),
    ({"confidence": 1}, "at most 99.9%"),
    ({"repair_rate": "1.5"}, '--repair-rate: "1.5" could be 1.5% or 150%'),
    ({"service_level": 2}, "--service-level: 2 could be 2% or 200%"),
    ({"repair_rate": -0.1}, "at least 0%"),
    ({"stock": -1}, "--stock: -1 is out of range"),
    ({"runs": "many"}, "not a number"),
    ({"method": "best"}, "Choose auto or classic"),
    ({"as_of": "2024-13-01"}, "not a date"),
    ({"as_of": "9999-12-31"}, "too far ahead"),
    ({"until": "2024-05-31"}, "not after the as-of date, 2024-05-31 (the latest removal)"),
    ({"until": "2100-01-01"}, "up to 2074-05-31"),
    ({"until": "2026-01-01", "months": 3}, "--months and --until both set the horizon"),
    ({"monhts": 3}, "Did you mean months"),
])
def test_impossible_settings(flags, words):
    with pytest.raises(InputError) as caught:
        resolve_settings(read(book()), flags)
    assert words in str(caught.value)
# fmt: on


@pytest.mark.parametrize("name", ["Removals", "SN list", "Airlines"])
def test_a_missing_or_empty_sheet(name):
    sheets = book()
    assert f"The sheet {name} has no header row" in refusal(sheets | {name: sheets[name][1:]})
    sheets["Tabelle1"] = sheets.pop(name)
    assert content(read(sheets)) == content(read(book()))
    sheets["Tabelle1"] = sheets["Tabelle1"][1:]
    if name == "SN list":
        assert any(f.weighty and "no SN list" in f.message for f in read(sheets).findings)
    else:
        assert f'no sheet "{name}"' in refusal(sheets) and '"Tabelle1"' in refusal(sheets)


def test_no_airline():
    assert "lists no airline" in refusal(book() | {"Airlines": book()["Airlines"][:1]})


def test_two_sheets_with_an_equal_claim():
    sheets = book()
    sheets["Customers"] = sheets["Operators"] = sheets.pop("Airlines")
    assert "could both be the sheet Airlines" in refusal(sheets)


def test_dates_that_excel_half_converted():
    sheets = book()
    days = ["25/03/2024", *(date(2024, n + 1, n) for n in range(1, 7))]
    sheets["Removals"][1:] = [["North", day, "V1", str(day), "U", 1, 1] for day in days]
    assert "swapped their day and month" in refusal(sheets)


def test_a_flag_beats_the_sheet_which_beats_the_default():
    fleet = read(book(Settings_A3="Confidence", Settings_B3="80%"))
    used = resolve_settings(fleet, {"months": "9", "airline": "north, 3", "repair_rate": "50"})
    assert (used.as_of, used.until) == (date(2024, 5, 31), date(2025, 2, 28))
    assert (used.confidence, used.repair_rate, used.airline) == (0.8, 0.5, ("3", "North"))
    sources = [used.source[name] for name in ("months", "confidence", "as_of")]
    assert sources == ["flag", "Settings!B3", "default"]
    assert resolve_settings(fleet, {"until": "2026-01-01"}).months is None


def test_a_setting_that_misfits_the_fleet_names_its_cell():
    for label, value in (("Until", date(2020, 1, 1)), ("Part", "X"), ("Airline", "X")):
        with pytest.raises(InputError, match=rf"Settings!B2 \({label}\)"):
            resolve_settings(read(book(Settings_A2=label, Settings_B2=value)), {})


def test_without_removals_the_as_of_date_must_be_given():
    fleet = read(book() | {"Removals": book()["Removals"][:1]})
    assert "lists no removal" in fleet.findings[0].message
    with pytest.raises(InputError, match="--as-of"):
        resolve_settings(fleet, {})
    assert resolve_settings(fleet, {"as_of": "2024-01-31"}).until == date(2025, 1, 31)
