"""What Orders and Repairs say of a part's units."""

import numpy as np
import pytest
from pytest import approx

from tests.fleets import AS_OF, fleet_of, pool_of, report_of, run, synthetic
from tests.stock.pools import A_DAY, TERMS, day, ordered, planned, sheets, units
from xlsparemodel.common.findings import InputError
from xlsparemodel.fleet.terms import terms_of
from xlsparemodel.fleet.turnaround import turnarounds
from xlsparemodel.synthetic.truth import SyntheticPart

REPAIRS = ["Part Number", "Sent", "Returned", "Serial Number", "Shop", "Scrapped"]


def serials(book, status):
    return [row[2] for row in book["SN list"] if row[3] == status]


def added(book, *rows):
    before, after = planned(book)["P"], planned(ordered(book, *rows))["P"]
    return after, after.supply.on_hand.expected - before.supply.on_hand.expected


def test_the_shelf_counts_orders_and_loans_from_their_dates():
    after, more = added(sheets(5), (7, 45), (30, 1, "loan", None, None, day(100)))
    assert more[:6] == approx([0, 30, 37, 37, 7, 7]) and after.terms.on_order == 7
    assert planned(sheets(5))["P"].out_of_stock == approx(4.7 / A_DAY, abs=2)
    assert after.out_of_stock >= 100


def test_an_overdue_order_is_a_finding_and_does_not_arrive_today():
    after, more = added(sheets(20), (5, -20))
    assert [finding.row for finding in after.terms.findings if "overdue" in finding.message] == [2]
    assert more[:5] == approx([0, 0, 0, 0, 5]) and units(after) == {"overdue": 5}


def test_only_the_units_not_yet_received_are_on_order():
    rows = (10, 45, "purchase", None, None, None, 4), (3, -20, "purchase", None, None, None, 3)
    after, more = added(sheets(15), *rows)
    assert after.terms.on_order == 6 and more[:3] == approx([0, 0, 6]) and not after.terms.overdue


def test_a_unit_on_several_sheets_counts_once():
    book = sheets(4, 3, 5)
    (stored, *_), (broken, *_), away = (
        serials(book, status) for status in ("Stored", "In Store U/S", "In Outside Repair")
    )
    rows = [(1, 20, "repair", away[0]), (1, 25, "purchase", away[1]), (1, 9, "purchase", stored)]
    book = ordered(book, *rows, (1, 20, "repair", away[0]), (2, 15, "repair"))
    book["Repairs"] = [REPAIRS, *(["P", day(-10), None, serial] for serial in away[:3])]

    def counted(book):
        pool, settings = pool_of(book)
        terms = terms_of(pool.fleet, settings, "P")
        return terms.position, terms.on_order, terms.unserviceable

    assert counted(book) == (9, 0, 3)
    book["Orders"].append(["P", 1, day(30), "repair", broken])
    assert counted(book) == (10, 1, 2)


def test_bad_rows_are_named_with_their_cells():
    book = ordered(sheets(5), ("many", 5), (-1, 5))
    book["Orders"] += [["Q", 1, day(5)], *(["P", 1, day(n)] for n in range(1, 40))]
    book["Repairs"] = [REPAIRS, ["P", day(-5), day(-9)], ["P", day(-50), day(-9)]]
    errors = {
        (f["sheet"], f["cell"]) for f in run("check", book)["findings"] if f["severity"] == "error"
    }
    assert errors == {("Orders", "B2"), ("Orders", "B3"), ("Orders", "A4"), ("Repairs", "C2")}
    assert "left out" in report_of("stock", book, runs=20).pages[0].warnings[0]


def test_an_unknown_kind_of_order_stops_the_run():
    with pytest.raises(InputError, match="Orders!D2"):
        run("check", ordered(sheets(5), (1, 5, "gift")))


def repairs(part, count, mean, shop, rng, scrap=0.0, within=200):
    rows = []
    for ago, days in zip(
        rng.integers(1, within, count), rng.gamma(5, mean / 5, count), strict=True
    ):
        back = day(round(days) - int(ago)) if round(days) <= ago else None
        scrapped = "yes" if back and rng.random() < scrap else "no"
        rows.append([part, day(-int(ago)), back, None, shop, scrapped])
    return rows


def test_open_repairs_count_and_a_sparse_part_leans_on_its_shop():
    rng = np.random.default_rng(0)
    book = synthetic([SyntheticPart(name, 2, 1, 5000, pn=TERMS) for name in "ABCDEF"]).sheets
    rows = [row for name in "AB" for row in repairs(name, 400, 90, "Slow", rng, 0.2)]
    rows += [row for name in "CD" for row in repairs(name, 400, 30, "Quick", rng)]
    book["Repairs"] = [REPAIRS, *rows, ["E", day(-60), day(-15), None, "Slow"]]
    closed = np.mean([(row[2] - row[1]).days for row in rows[:400] if row[2]])
    record = turnarounds(fleet_of(book), AS_OF)
    found = record.by_part
    assert closed < 80 and [found[p].days for p in "AC"] == approx([90, 30], rel=0.05)
    assert (45 + 90) / 2 < found["E"].days < 90
    assert [record.scrap_rates[p] for p in "AC"] == approx([0.2, 0], abs=0.05)
    data = run("stock", book, runs=50)
    assert {r["part"]: r["tat_days"] for r in data["stock_levels"]}["F"] == 40
    slow, quick = data["shops"]
    assert slow["shop"] == "Slow" and quick["units"] < 0
    assert slow["units"] == approx(A_DAY / 5 * (2 * 50 + 5), rel=0.25)  # scrap waits there too


def test_the_plan_names_its_currency():
    book = sheets(5) | {"Settings": [["Setting", "Value"], ["Currency", "eur"]]}
    assert any(
        "Spend is in EUR" in note for note in report_of("plan", book, runs=20).pages[0].notes
    )
