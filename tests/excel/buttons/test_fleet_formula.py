"""The Fleet formula button, and a SPARE_FLEET that leaves out a sheet of its workbook."""

from datetime import date

import pytest

from tests.excel.buttons.add_in import add_in
from tests.excel.live.small import INPUT, small_book
from tests.fleets import run, synthetic
from xlsparemodel.excel import udfs
from xlsparemodel.excel.formulas import named_fleets
from xlsparemodel.excel.formulas.cell_calls import NoAnswer
from xlsparemodel.excel.live.draw import put
from xlsparemodel.excel.live.fleet_formula import SHEET, fleet_formula
from xlsparemodel.synthetic.truth import SyntheticPart

ORDERS = [["Part Number", "Quantity", "Due date"], ["007", 2, date(2026, 1, 20)]]
CORE = "Removals!A:Z,SN list!A:Z,Airlines!A:Z"


def named(book, *sheets):
    ranges = ",".join([CORE, *(f"{sheet}!A:Z" for sheet in sheets)])
    return add_in(book.sheets[0].impl, f"=SPARE_FLEET({ranges})")


def test_an_answer_that_depends_on_a_sheet_left_out_names_it(excel):
    sheets = synthetic([SyntheticPart("007", 2, 1, 3000)]).sheets | {"Orders": ORDERS}
    sheets["Site stock"] = [["Part Number", "Site", "Stock"], ["007", "Pool", 1]]
    book = excel.holding(sheets)  # with the template's other sheets, which are empty
    excel.app.impl.functions = add_in
    assert excel.click("formula") == []
    whole = book.sheets[SHEET].range("B1").value
    (buy,) = (row["units"] for row in run("stock", sheets)["actions"] if row["action"] == "Buy")
    assert udfs.spare_buy(whole, "007") == buy

    fleet = named(book, "Settings", "PN")
    assert fleet.endswith("1 part; not given: Orders, Site stock")
    planned = udfs.spare_buy, udfs.spare_stock_level, udfs.spare_next_action
    for function in (*planned, udfs.spare_year_cost, udfs.spare_hour_cost):
        with pytest.raises(NoAnswer, match="the sheets Orders, Site stock, which"):
            function(fleet, "007")
    for ask in (udfs.spare_forecast, lambda name: udfs.spare_out_of_stock(name, "007")):
        with pytest.raises(NoAnswer, match="the sheet Site stock, which"):
            ask(fleet)
        assert ask(named(book, "Site stock", "Settings", "PN")) == ask(whole)
    without_pn = named(book, "Settings")
    for function, *arguments in [
        (udfs.spare_removals, 12),
        (udfs.spare_forecast, 3),
        (udfs.spare_out_of_stock, 5),
        (udfs.spare_survival, 900),
        (udfs.spare_mtbur,),
    ]:
        assert function(fleet, "007", *arguments) == function(whole, "007", *arguments)
        with pytest.raises(NoAnswer, match="the sheet PN, which"):
            function(without_pn, "007", *arguments)


def test_only_what_the_buttons_would_read_is_missed(excel):
    own = {"Repairs": [["Roof", "Cost"], ["Hangar", 5]], "Settings": [["Months", None]]}
    own |= {"Mapping": [["What", "Your name", "Means"], ["Sheet", "Bob's POs", "Orders"]]}
    book = small_book(excel, INPUT | own | {"Bob's POs": ORDERS})
    assert named(book).endswith("1 part; not given: Mapping, Orders [Bob's POs]")
    assert "not given" not in add_in(book.sheets[0].impl, fleet_formula(book))


def test_sheets_known_by_their_headers_count_as_for_the_buttons(excel):
    header, row = INPUT["Removals"]
    older = [header, [row[0], date(2023, 1, 2), "Q", *row[3:]]]
    orders = [ORDERS[0], ["P", *ORDERS[1][1:]]]
    book = small_book(excel, INPUT | {"Removals 2023": older, "Open POs": orders})
    with pytest.raises(NoAnswer, match=r"sheets Removals \[Removals 2023\], Orders \[Open POs\], "):
        udfs.spare_buy(named(book), "P")
    assert ": 2 parts" in (whole := add_in(book.sheets[0].impl, fleet_formula(book)))
    assert "not given" not in whole
    named_fleets.forget()  # as after reopening
    assert [*named_fleets.find(whole).fleet.parts] == ["P", "Q"]


def test_a_second_click_renews_the_formula_and_keeps_the_planners_cells(excel):
    book, entered = small_book(excel), []
    excel.app.impl.functions = lambda sheet, formula: entered.append(formula) or len(entered)
    assert excel.click("formula") == []
    sheet = book.sheets.active
    sheet.range("A2").value = "Mine"
    put(book.sheets.add("Parts"), [["P/N", *[None] * 28, "QPA"]])
    assert excel.click("formula") == []
    core = "=SPARE_FLEET('Removals'!$A:$Z,'SN list'!$A:$Z,'Airlines'!$A:$Z"
    assert entered == [f"{core})", f"{core},'Parts'!$A:$AD)"]
    assert sheet.range("A1:B2").value == [["Fleet", 2], ["Mine", None]]
    sheet.range("A1").value = "Mine too"
    assert "a sheet of yours has that name" in excel.click("formula")[0]
    assert len(entered) == 2
