"""Sheets found by their headers, sheets that continue one another, and rows pasted twice."""

from datetime import date, timedelta

import pytest
import xlsxwriter

from tests.files.test_csv import folder
from tests.fleets import run
from tests.reading.books import book, content, places, read, refusal
from xlsparemodel.analyses import ACTIONS
from xlsparemodel.excel.write_file import write_report
from xlsparemodel.reading.layout.sheet_choice import sheet_by_headers
from xlsparemodel.reading.mapping import NameMap
from xlsparemodel.reading.reader import read_fleet, read_grids
from xlsparemodel.synthetic.example import example_sheets

ORDER, ISSUE = ["Part Number", "Quantity", "Due date"], ["Part Number", "Date", "Quantity"]
ORDERS = [ORDER, ["V1", 8, date(2024, 7, 1)]]
ISSUES = [[f"E{n % 2}", date(2024, 1, 1) + timedelta(5 * n), 1 + n % 4] for n in range(24)]


def ordered(fleet):
    return sum(order.quantity for own in fleet.supply.orders.values() for order in own)


def workbook(path, sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as written:
        for name, rows in sheets.items():
            sheet = written.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    return path


@pytest.mark.parametrize("name", ["Open orders", "OpenPOs", "Offene Bestellungen", "Sheet1"])
def test_orders_under_another_name(name, tmp_path):
    sheets = book() | {"Orders": [ORDER], name: ORDERS}
    assert ordered(read(sheets)) == 8
    for path in (workbook(tmp_path / "a.xlsx", sheets), folder(tmp_path / "b", sheets)):
        assert ordered(read_fleet(read_grids(path))) == 8


@pytest.mark.parametrize(
    ("name", "warned"),
    [("Sales orders", 1), ("Repair orders", 1), ("Anna", 1), ("Wish list", 0), ("Old orders", 0)],
)
def test_a_planners_own_sheet_is_not_read(name, warned):
    fleet = read(book() | {name: ORDERS})
    assert ordered(fleet) == 0 and sum(f.weighty for f in fleet.findings) == warned


def test_a_second_sheet_of_orders_is_read_only_if_it_has_other_lines():
    later = [ORDER, ["V1", 2, date(2024, 8, 1)]]
    assert ordered(read(book() | {"Orders": ORDERS, "Orders 2": later})) == 10
    for name, rows in (("Orders (2)", ORDERS), ("Orders May 2023", later)):
        fleet = read(book() | {"Orders": ORDERS, name: rows})
        assert ordered(fleet) == 8 and fleet.findings[0].weighty
    assert "could both be" in refusal(book() | {"Open orders": ORDERS, "Open POs": ORDERS})


def test_no_result_is_taken_for_input_under_any_name(tmp_path):
    fleet, taken = read(example_sheets()), []
    for action in ACTIONS.values():
        report = action.run(fleet, {"runs": 20, "months": 3, "part": "BV-3611"})
        write_report(report, path := tmp_path / "result.xlsx", overwrite=True)
        grids = read_grids(path, every_sheet=True)
        taken += [(g.name, g.at(0, 0)) for g in grids if sheet_by_headers(g, NameMap())]
    assert not taken


@pytest.mark.parametrize("name", ["Removals 2025", "Removals (2)", "2025", "Q2 removals"])
def test_a_continuation_with_its_columns_in_another_order_and_an_overlap(name):
    sheets = book(Removals_D4=None)
    header, *rows = sheets["Removals"]
    split = {"Removals": [header, *rows[:3]], name: [row[::-1] for row in (header, *rows[2:])]}
    assert content(read(sheets | split)) == content(read(sheets))


def test_a_continuations_own_cells_are_named():
    sheets = book(Removals_F5=-1)
    header, *rows = sheets["Removals"]
    sheets |= {"Removals": [header, *rows[:3]], "Removals 2": [header[::-1], rows[3][::-1]]}
    assert places(read(sheets)) == [
        ("warning", "Removals 2", 2, "B2"),
        ("note", "Removals 2", None, None),
    ]
    found = run("check", sheets, as_of="2024-04-01")["findings"]
    assert {row["row"] for row in found if row["sheet"] == "Removals 2"} == {None, 2}
    assert all((row["row"] or 0) < 10 for row in found)
    sheets["Removals 2"][1][2] = "Other"
    assert refusal(sheets).startswith("Removals 2!C2 (")


@pytest.mark.parametrize(
    "rows",
    [ISSUES * 2, ISSUES * 3, ISSUES + ISSUES[-6:], ISSUES[:15] + ISSUES[9:], sorted(ISSUES * 2)],
)
def test_a_repeated_block_counts_once(rows):
    fleet = read(book() | {"Consumption": [ISSUE, *rows]})
    assert fleet.issues.quantity.sum() == 60 and any(f.slip for f in fleet.findings)


def test_equal_lines_that_may_be_real_all_count():
    kit = [[f"E{n}", date(2024, 3, 3), 1] for n in range(6)]
    numbered = [[*row, n] for n, row in enumerate(ISSUES * 2)]
    for rows, units in (
        ([ISSUE, *ISSUES, *kit, *kit], 72),
        ([ISSUE, *ISSUES[1::2], *ISSUES[::2] * 2], 84),
        ([[*ISSUE, "Voucher"], *numbered], 120),
    ):
        assert read(book() | {"Consumption": rows}).issues.quantity.sum() == units
    assert ordered(read(book() | {"Orders": ORDERS + ORDERS[1:]})) == 16


@pytest.mark.parametrize("label", ["Ergebnis", "Σύνολο", "Alles zusammen"])
def test_totals_in_any_language(label):
    parts = [["Part Number", "Stock", "Unit price"], ["V1", 5, 10.5], ["V2", 2, 30], ["V3", 1, 9]]
    assert list(read(book() | {"PN": [*parts, [label, 8, 49.5]]}).parts) == ["V1", "V2", "V3"]
    fleet = read(book() | {"Consumption": [ISSUE, *ISSUES, [label, None, 60]]})
    assert places(fleet) == [("note", "Consumption", 26, None)]


def test_a_part_whose_stock_happens_to_be_a_sum_stays():
    parts = [["Part Number", "Stock", "QPA", "Unit price"], ["V1", 5, 1, 8], ["V2", 2, 1, 3]]
    assert "GASKET" in read(book() | {"PN": [*parts, ["V3", 1, 1, 2], ["GASKET", 8, 1, 5]]}).parts


def test_a_tables_own_totals_row(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "pool.xlsx") as written:
        written.add_worksheet("Consumption").write_row(0, 0, ISSUE)
        written.get_worksheet_by_name("Consumption").write_row(1, 0, ["V1", "2024-01-15", 2])
        columns = [{"header": "Part Number", "total_string": "All 1"}, {"header": "Stock"}]
        options = {"data": [["V1", 5]], "total_row": True, "columns": columns}
        written.add_worksheet("PN").add_table("A1:B3", options)
    assert list(read_fleet(read_grids(path)).parts) == ["V1"]
