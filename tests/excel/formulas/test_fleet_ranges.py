"""SPARE_FLEET's ranges in any order, and the answers that depend on a sheet left out."""

from random import Random

import pytest

from xlsparemodel import InputError
from xlsparemodel.excel import udfs
from xlsparemodel.excel.formulas.fleet_ranges import identify
from xlsparemodel.excel.functions import FLEET_SHEETS
from xlsparemodel.files.grid import Grid
from xlsparemodel.reading.schema import MAPPING_HEADERS, SHEETS
from xlsparemodel.synthetic.example import example_sheets

HEADERS = {sheet.name: [[field.header for field in sheet.fields]] for sheet in SHEETS}
HEADERS |= {"Settings": [["Setting", "Value"], ["Part", "A"]], "Mapping": [[*MAPPING_HEADERS]]}
FEWEST = {s.name: [[f.header for f in s.fields if f.required]] for s in SHEETS}
FEWEST |= {"PN": [["P/N", "Stock"]], "Utilisation": [["Company", "From"]]}
FEWEST |= {"Settings": [["Months", 12]], "Mapping": HEADERS["Mapping"]}
BLANK = Grid("", [])


def taken_for(*ranges):
    padded = [*ranges, *[BLANK] * (len(FLEET_SHEETS) - len(ranges))]
    return {sheet: grid.rows for sheet, (grid,) in identify(padded).items()}


@pytest.mark.parametrize("headers", [HEADERS, FEWEST], ids=["all columns", "few columns"])
@pytest.mark.parametrize("sheet", FLEET_SHEETS)
def test_headers_alone_tell_each_sheet_in_every_place(sheet, headers):
    for place in range(len(FLEET_SHEETS)):
        found = taken_for(*[BLANK] * place, Grid("Export", headers[sheet]))
        assert [*found] == [sheet], FLEET_SHEETS[place]


def test_the_example_shuffled_is_the_same_fleet():
    sheets = example_sheets()
    ranges = [sheets.get(name) for name in FLEET_SHEETS]
    assert udfs.spare_fleet(*Random(1).sample(ranges, len(ranges))) == udfs.spare_fleet(*ranges)


def test_where_headers_suit_two_sheets_its_name_or_else_its_place_decides():
    rows = [["Part Number", "Company", "QPA"]]
    assert [*taken_for(Grid("Parts", rows))] == ["PN"]
    assert [*taken_for(Grid("Export", rows))] == ["Applicability"]
    rows = [["P/N", "Date", "Quantity", "Due date", "Supplier"]]
    assert [*taken_for(*[BLANK] * 7, Grid("Export", rows))] == ["Consumption"]
    assert [*taken_for(Grid("Export", rows))] == ["Orders"]


@pytest.mark.parametrize(
    ("sheet", "header"),
    [
        ("Consumption", ["Part Number", "Jan 2025", "Feb 2025", "Mar 2025"]),
        ("Orders", ["Part Number", "Open quantity", "Confirmed date"]),
        ("Site stock", ["Part Number", "Site", "Available"]),
    ],
)
def test_the_other_layouts_of_a_stock_system_are_known(sheet, header):
    assert [*taken_for(*[BLANK] * 3, Grid("Export", [header]))] == [sheet]


def test_tables_side_by_side_do_not_take_their_sheets_name():
    found = taken_for(Grid("PN", HEADERS["Orders"]), Grid("PN", HEADERS["PN"]))
    assert found == {"PN": HEADERS["PN"], "Orders": HEADERS["Orders"]}


def test_mapped_headers_count_wherever_the_mapping_stands():
    mapping = [[*MAPPING_HEADERS], ["Column of Orders", "Menge", "Quantity"]]
    mapping += [["Column of Orders", "Termin", "Due date"]]
    found = taken_for(Grid("A", [["P/N", "Menge", "Termin"]]), Grid("B", mapping))
    assert [*found] == ["Mapping", "Orders"]


def test_a_table_given_twice_or_lacking_a_column_is_named():
    with pytest.raises(InputError, match="Ranges 1 and 3 are each taken for Orders"):
        udfs.spare_fleet(HEADERS["Orders"], HEADERS["Airlines"], HEADERS["Orders"])
    undated = [[title for title in HEADERS["Removals"][0] if title != "Removal date"]]
    with pytest.raises(InputError, match='Removals lacks the column "Removal date"'):
        udfs.spare_fleet(HEADERS["Airlines"], undated)
