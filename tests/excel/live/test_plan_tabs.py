"""The plan in LibreOffice: the Part tab's formulas, the planner's notes, and Remove results."""

import re

import openpyxl
import pytest
from openpyxl.utils.datetime import to_excel
from pytest import approx

from tests.excel.live.readback import cells_on, charts_on
from tests.excel.live.small import answer, report, small_book
from tests.fleets import airline, report_of, synthetic
from xlsparemodel.excel.live.owned import is_edited, sheets_of
from xlsparemodel.excel.write_file import write_report
from xlsparemodel.synthetic.truth import SyntheticPart

NAMES = ["AB", "007", "7", "=1+1", "A*", "A?", "A~B", "pump", "Pump"]


@pytest.fixture(scope="module")
def sheets():
    parts = [
        SyntheticPart(name, 2, 1.2, 3000 + 900 * i, spares={"Stored": 2 * i})
        for i, name in enumerate(NAMES)
    ]
    sheets = synthetic(parts, [airline(aircraft=6), airline("South", 3)]).sheets
    sheets["Settings"] += [["Runs", 100], ["Months", 6]]
    sheets["Sites"] = [["Site", "Company", "Transit days"], ["Base", "North", 3]]
    return sheets


def assert_every_part_can_be_picked(book, data):
    tab = book.sheets["Part"]
    cell = tab.range("A5").impl.uno
    name, cells = re.fullmatch(r"\$?'(.*)'\.(.*)", cell.Validation.Formula1).groups()
    assert sorted(book.sheets[name].range(cells).value) == sorted(NAMES)
    for part in NAMES:
        cell.setDataArray([[part]])
        book.impl.uno.calculate()
        own = {key: [row for row in rows if row.get("part") == part] for key, rows in data.items()}
        shown, (row,) = cells_on(tab), own["parts"]
        assert shown[2, 1].startswith(f"Showing {part}.")
        keys = ("expected", "low", "high", "recommended", "owned", "on_order", "fill_rate_now")
        assert [shown[5, column] for column in range(4, 11)] == approx([row[key] for key in keys])
        day = row["out_of_stock_with_orders"]
        assert shown[5, 11] == (to_excel(day) if day else "lasts")
        rows = {text: at for (at, column), text in shown.items() if column == 1}
        for site in own["site_levels"]:
            assert shown[rows[site["site"]], 2] == site["recommended"]
        for flier in own["by_airline"]:
            assert shown[rows[flier["airline"]], 4] == approx(flier["expected"])
        removals, shelf = (
            {name: [y for _, y in points] for name, points, _ in chart[-1]}
            for chart in charts_on(tab)
        )
        total = [month["expected"] for month in own["by_month"]]
        assert [sum(removals["Forecast"][1 : n + 2]) for n in range(6)] == approx(total, abs=0.01)
        assert shelf["As things are"] == approx([m["expected"] for m in own["on_hand"]], abs=0.001)
        for sheet in book.sheets:
            assert not sheet.impl.uno.queryFormulaCells(4).RangeAddresses  # those with an error


def test_picking_a_part_in_the_result_file(excel, sheets, tmp_path):
    plan = report_of("plan", sheets)
    write_report(plan, tmp_path / "plan.xlsx", overwrite=False)
    stored = openpyxl.load_workbook(tmp_path / "plan.xlsx", data_only=True)["Part"]
    assert stored["D5"].value == approx(plan.data()["parts"][0]["expected"])
    assert_every_part_can_be_picked(excel.open(tmp_path / "plan.xlsx"), plan.data())


def test_picking_a_part_in_the_open_workbook(excel, sheets):
    book = excel.holding(sheets)
    before = book.sheet_names
    assert excel.click("plan") == []
    added = [sheet.name for sheet in book.sheets if sheet.name not in before and sheet.visible]
    plan = report_of("plan", sheets)
    tabs = [page.name for page in plan.pages if not page.hidden]
    assert added == ["Plan parts" if name == "Parts" else name for name in tabs]
    data = plan.data()
    assert_every_part_can_be_picked(book, data)
    assert book.sheets["Part"].range("A2").value.endswith("press F9.")
    marks = sheets_of(book)["Part"]
    assert not is_edited(next(iter(marks.values())).refers_to_range, marks)
    shown, rows = cells_on(book.sheets["To order"]), data["purchase_orders"]
    assert rows and [[shown[6 + i, c] for c in (1, 2, 3)] for i in range(len(rows))] == [
        [row["part"], row["quantity"], to_excel(row["due"])] for row in rows
    ]


def test_notes_follow_their_action_and_the_last_click_is_compared(excel, sheets):
    book = excel.holding(sheets)
    assert excel.click("plan") == []
    actions = book.sheets["Actions"]
    first = actions.range("B5:D5").value
    actions.range("J5:K5").value = ["'007", "'=ask Ann"]
    names = book.sheet_names
    assert excel.click("plan") == []
    assert book.sheets["Changes"].range("A2").value == "Nothing has moved."
    book.sheets["Settings"].range((len(sheets["Settings"]) + 40, 1)).value = ["Stock", 99]
    assert excel.click("plan") == []
    noted = [row for row in actions.range("B5:K60").value if row[8]]
    assert [(*row[:3], *row[8:]) for row in noted] == [(*first, "007", "=ask Ann")]
    assert "Nothing has moved" not in book.sheets["Changes"].range("A2").value
    assert book.sheet_names == names


def test_remove_results_asks_first_and_takes_only_ours(excel, monkeypatch):
    book = small_book(excel)
    book.sheets.add("Summary").range("A1").value = "Mine"
    before = book.sheet_names
    assert "no result sheet" in excel.click("remove")[0]
    answer(monkeypatch, report(charts=1))
    assert excel.click("forecast") == []
    book.sheets["Summary"].range("B2:B3").formula = [["='Summary (2)'!B5"], ["=Airlines!B2"]]
    with_results, excel.app.impl.reply = book.sheet_names, "no"
    (question,) = excel.click("remove")
    assert "Delete 2 result sheets" in question and question.endswith("#REF!: Summary!B2.")
    assert book.sheet_names == with_results
    excel.app.impl.reply = "yes"
    excel.click("remove")
    assert book.sheet_names == before


def test_a_result_sheet_with_something_of_theirs_stays(excel, monkeypatch):
    book = small_book(excel)
    answer(monkeypatch, report(charts=1))
    assert excel.click("forecast") == []
    book.sheets["Summary"].range("Z9").value = "Mine"
    assert "Summary will stay" in excel.click("remove")[0]
    assert book.sheets["Summary"].range("Z9").value == "Mine"
    assert book.sheets["Summary"].charts and "Forecast chart data" in book.sheet_names
