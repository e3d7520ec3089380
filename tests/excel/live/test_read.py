"""The open workbook must read as its file does."""

from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter

from tests.excel.live import engine_values
from tests.excel.live.small import INPUT, small_book
from xlsparemodel.common.findings import InputError
from xlsparemodel.excel.live import durations, read, values
from xlsparemodel.excel.live.read import read_open, read_range
from xlsparemodel.files.grid import CellError
from xlsparemodel.reading.reader import read_fleet, read_grids


def saved(excel, removals, *, date1904=False, dates=True):
    """INPUT with these removals: each a date, a TSI, and the TSI's format."""
    path = excel.folder / "book.xlsx"
    with xlsxwriter.Workbook(
        path, {"date_1904": date1904, "default_date_format": "d/m/yy"}
    ) as book:
        for name, rows in INPUT.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(
                    index, 0, [v if dates or type(v) is not date else str(v) for v in row]
                )
        sheet = book.get_worksheet_by_name("Removals")
        for index, (day, hours, code) in enumerate(removals, 1):
            sheet.write_row(index, 0, ["North", day, "P", f"S{index}", "Unscheduled"])
            sheet.write_row(index, 5, [hours, hours], book.add_format({"num_format": code}))
    return path


def hours(grids):
    removals = read_fleet(grids).removals
    return removals.tsi[removals.row.argsort()].tolist()


DAY = date(2024, 5, 6)


@pytest.mark.parametrize("flavour", ["windows", "mac"])
def test_cells_keep_their_place_and_kind(excel, flavour, monkeypatch):
    monkeypatch.setattr(read, "MOST_CELLS", 8)  # in two parts, the second of one row
    book = small_book(excel, {"PN": [[None]], "Notes": [["Mine"]], "Settings": [["x"]]})
    rows = [["'007", 3, datetime(2024, 5, 6, 12), True], [None, "=1/0", "=NA()", "'"], [1, 2, 3, 4]]
    book.sheets["PN"].range("C4").value = rows
    excel.app.impl.flavour = flavour
    _, parts, notes, settings = read_open(book)
    assert (notes.rows, settings.rows, parts.cell(0, 0)) == ([], [["x"]], "C4")
    first, (blank, one, other, empty), last = parts.rows
    assert (first, last) == (["007", 3, datetime(2024, 5, 6, 12), True], [1, 2, 3, 4])
    assert blank is empty is None and isinstance(one, CellError) and isinstance(other, CellError)
    assert flavour == "mac" or (one.text, other.text) == ("#DIV/0!", "#N/A")


def test_sheets_are_found_by_their_headers_unless_they_are_results(excel):
    orders = [["Part Number", "Quantity", "Due date"], ["P", 3, date(2024, 7, 1)]]
    more = {"Open orders": orders, "Order advice": orders, "Wish list": orders}
    book = small_book(excel, INPUT | more)
    book.sheets["Order advice"].range("A1").name = "'Order advice'!xlsparemodel_plan_0_3"
    grids = read_open(book)
    assert [grid.name for grid in grids if grid.rows] == [*INPUT, "Open orders"]
    assert [order.quantity for order in read_fleet(grids).supply.orders["P"]] == [3]


def test_cells_that_mac_leaves_out_are_noticed(excel, monkeypatch):
    book = small_book(excel, {"PN": [["Part Number", "Stock", "QPA"], ["P", 1, 2]]})
    monkeypatch.setattr(engine_values, "read", lambda *_: [["a", "b", "c"], ["P", 2.0]])
    with pytest.raises(InputError, match="sheet PN.*#N/A"):
        read_open(book)


def test_a_range_of_whole_columns_ends_with_the_data(excel):
    sheet = small_book(excel).sheets["SN list"]
    grid = read_range(sheet.range("E:K"))
    assert (grid.cell(0, 0), grid.rows) == ("E1", [["TSI", "TSN"], [36, 36]])
    assert read_range(sheet.range("M:N")).rows == []


def test_durations_are_hours_not_days(excel):
    cells = [(1.5, "[h]:mm"), (1.5, "General"), (0.25, "h:mm"), (500, "[mm]:ss"), (7, '0 "h:m"')]
    path = saved(excel, [(DAY, *cell) for cell in cells * 2])
    assert (
        hours(read_open(excel.open(path))) == hours(read_grids(path)) == [36, 1.5, 6, 12000, 7] * 2
    )


@pytest.mark.parametrize(
    ("code", "kind"),
    [
        *((code, timedelta) for code in ("[h]", "[u]:mm", "[t]:mm:ss;@")),
        *((code, time) for code in ("[$-F400]h:mm:ss AM/PM", "uu:mm")),
        *((code, float) for code in ("Standard", "G/標準", "0.0\\ \\h", "[Red]0;[$€-407]0")),
    ],
)
def test_formats_in_other_languages(code, kind):
    found = durations._kind(code)
    assert type(durations._as_time(0.5, found) if found else 0.5) is kind


@pytest.mark.parametrize("flavour", ["windows", "mac"])
@pytest.mark.parametrize("code", ["[h]:mm", "hh:mm"])
def test_many_mixed_formats_give_the_right_hours_or_a_message(excel, monkeypatch, flavour, code):
    excel.app.impl.flavour = flavour
    monkeypatch.setattr(durations, "MOST_LOOKS", 8)
    monkeypatch.setattr(durations, "SAMPLES", 4)
    plain = [(DAY, 2, "0.0" if n % 2 else "General") for n in range(40)]
    book = excel.open(saved(excel, plain))
    excel.calls.clear()
    assert hours(read_open(book)) == [2] * 40
    assert (
        sum(call.name == "number_format" for call in excel.calls) == 2 * (8 + 4) + 4
    )  # 4 other columns
    cell = book.sheets["Removals"].range("F17")  # in no sample
    cell.number_format = code
    for cell.rows.hidden in (False, True):
        with pytest.raises(InputError, match="Removals, column F.*one format"):
            read_open(book)


@pytest.mark.parametrize("date1904", [False, True])
def test_both_date_systems_give_the_files_dates(excel, date1904):
    serial = (DAY - (date(1904, 1, 1) if date1904 else date(1899, 12, 30))).days
    path = saved(excel, [(DAY, 1, "0"), (serial, 1.5, "[h]:mm")], date1904=date1904)
    book = excel.open(path)
    for grids in (read_open(book), read_grids(path)):
        assert read_fleet(grids).removals.date.tolist() == [DAY, DAY]
        assert hours(grids) == [1, 36]
    assert read_range(book.sheets["Removals"].range("A:G")).date1904 == date1904


def test_a_serial_number_in_an_unknown_date_system_gets_a_message(excel):
    with pytest.raises(InputError, match="Removals!B2.*Short Date"):
        read_open(excel.open(saved(excel, [(44000, 1, "0")], date1904=True, dates=False)))


def with_formats(excel, cells, date1904=False):
    """INPUT with these removal dates: each a value and its format."""
    path = excel.folder / "dates.xlsx"
    options = {"date_1904": date1904, "default_date_format": "d/m/yy"}
    with xlsxwriter.Workbook(path, options) as book:
        for name, rows in INPUT.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
        sheet = book.get_worksheet_by_name("Removals")
        for index, (day, code) in enumerate(cells, 1):
            sheet.write_row(index, 0, ["North", None, "P", f"S{index}", "Unscheduled", 9, 9])
            sheet.write(index, 1, day, book.add_format({"num_format": code}))
    return path


@pytest.mark.parametrize("flavour", ["windows", "mac"])
@pytest.mark.parametrize("date1904", [False, True])
@pytest.mark.parametrize("code", ["d/m/yy", "d/m/yy hh:mm"])
def test_a_number_that_no_date_format_can_show_reads_as_in_the_file(excel, flavour, date1904, code):
    cells = [(DAY, code), (20240325, code), (datetime(2024, 5, 7, 18), code), (44000, "0")]
    path = with_formats(excel, [*cells, (77_777_777, code), *[(DAY, code)] * 20], date1904)
    book = excel.open(path)
    excel.app.impl.flavour = flavour
    grids = read_open(book)
    days = [row[1] for row in grids[0].rows[1:6]]
    assert days == [datetime(2024, 5, 6), 20240325, datetime(2024, 5, 7, 18), 44000, 77_777_777]
    live, file = read_fleet(grids), read_fleet(read_grids(path))
    assert live.removals.date.tolist() == file.removals.date.tolist()
    assert date(2024, 3, 25) in live.removals.date.tolist()
    assert live.findings == file.findings
    assert "77777777" in str(live.findings)


@pytest.mark.parametrize("date1904", [False, True])
def test_a_column_full_of_such_numbers_takes_few_calls(excel, date1904):
    book = excel.open(with_formats(excel, [(DAY, "d/m/yy"), (20240325, "d/m/yy")] * 300, date1904))
    excel.calls.clear()
    days = [row[1] for row in read.cells_of(book.sheets["Removals"].used_range).rows[1:]]
    assert days == [datetime(2024, 5, 6), 20240325] * 300
    assert sum(call.name in ("raw_value", "number_format") for call in excel.calls) == 6


def test_such_numbers_among_too_many_formats_get_a_message(excel, monkeypatch):
    monkeypatch.setattr(values, "MOST_LOOKS", 8)
    book = excel.open(with_formats(excel, [(DAY, "d/m/yy"), (20240325, "d-m-yy")] * 20))
    with pytest.raises(InputError, match="Removals, column B.*one format"):
        read_open(book)
