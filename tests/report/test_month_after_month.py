"""A planner's notes and the changed actions, over several plans."""

from datetime import date

import openpyxl
import pytest

from tests.fleets import AS_OF, column, fleet_of, synthetic
from xlsparemodel.analyses import ACTIONS
from xlsparemodel.excel.earlier_file import earlier_in_file
from xlsparemodel.excel.write_file import write_report
from xlsparemodel.report.plan.earlier import CLOSED
from xlsparemodel.synthetic.truth import SyntheticPart

JANUARY, FEBRUARY, JUNE = date(2026, 1, 31), date(2026, 2, 28), date(2026, 6, 30)
PN = {"tat_days": 30, "lead_time_days": 90, "unit_price": 1000}
ORDERS = ["Part Number", "Quantity", "Due date", "Kind", "Serial Number", "Site", "Return date"]


class Planner:
    def __init__(self, path):
        self.path, self.sheets = path, synthetic([SyntheticPart("A", 4, 1, 3000, pn=PN)]).sheets
        self.sheets["Orders"] = [ORDERS]

    def plan(self, stock, as_of=AS_OF, **flags):
        self.sheets["PN"][1][column(self.sheets["PN"], "Stock")] = stock
        earlier = earlier_in_file(self.path) if self.path.exists() else None
        flags |= {"as_of": as_of, "runs": 50}
        report = ACTIONS["plan"].run(fleet_of(self.sheets), flags, earlier=earlier)
        write_report(report, self.path, overwrite=True)
        self.data, rows = report.data(), report.pages[1].tables[0].rows
        self.buy = next((row for row in rows if row["action"] == "Buy" and row["by"]), None)
        self.closed = [row["status"] for row in rows if row["why"].startswith(CLOSED)]
        self.changes = {row["action"]: row for row in self.data["action_changes"]}

    def mark_the_purchase(self, status):
        book = openpyxl.load_workbook(self.path)
        next(row for row in book["Actions"].rows if row[3].value == "Buy")[9].value = status
        book.save(self.path)


@pytest.fixture
def planner(tmp_path):
    return Planner(tmp_path / "plan.xlsx")


@pytest.mark.parametrize("status", ["Ordered", "Bestellt"])
def test_the_note_on_a_placed_order_never_lands_on_a_new_one(planner, status):
    planner.plan(8)
    planner.mark_the_purchase(status)
    planner.sheets["Orders"] += [[*row.values()][:7] for row in planner.data["purchase_orders"]]
    planner.plan(8)
    assert planner.buy is None and planner.changes["Buy"]["change"] == "done"
    for as_of in (JANUARY, FEBRUARY):
        planner.plan(0, as_of)
        assert planner.buy["status"] is None and planner.closed == [status]


def test_ordered_is_not_carried_over_when_the_sheets_do_not_show_it(planner):
    planner.plan(5)
    planner.mark_the_purchase("Ordered")
    planner.plan(5)
    assert planner.buy["status"] == "Ordered"
    planner.plan(5, JANUARY)
    assert planner.buy["status"] is None and planner.closed == ["Ordered"]
    assert "put it on Orders" in planner.buy["why"]


def test_a_refusal_stays_when_an_order_slips_and_says_what_it_was_for(planner):
    planner.sheets["Orders"].append(["A", 2, FEBRUARY])
    planner.plan(5)
    units = planner.buy["units"]
    planner.mark_the_purchase("Refused")
    planner.sheets["Orders"][1][2] = JUNE
    for _ in range(2):
        planner.plan(2)
        assert planner.buy["status"] == "Refused" and not planner.closed
        assert planner.buy["why"].endswith(f"Your note was for {units}.")


def test_each_changed_action_has_the_reason_that_moved_it(planner):
    def buy():
        return planner.changes["Buy"]["change"], planner.changes["Buy"]["reason"]

    planner.plan(40)
    planner.plan(5)
    assert buy() == ("new", "stock") and planner.changes["Sell"]["change"] == "withdrawn"
    planner.plan(5, service_level=0.99)
    assert buy() == ("changed", "level")
    planner.plan(5, service_level=0.05)
    assert buy()[1] == "level"
    planner.plan(5, service_level=0.05)
    assert not planner.changes


@pytest.mark.parametrize("name", ["To order", "Stock orders"])
def test_the_rows_to_order_are_not_read_as_orders(planner, name):
    planner.plan(5)
    before = planner.data
    planner.sheets[name] = [
        list(r) for r in openpyxl.load_workbook(planner.path)["To order"].values
    ]
    del planner.sheets["Orders"]
    planner.plan(5)
    assert planner.data["actions"] == before["actions"]
    assert not [row for row in planner.data["findings"] if name in str(row)]
