"""Orders, issues, repairs, stock and prices as stock systems list them."""

from datetime import date

import pytest

from tests.reading.books import book, read, refusal
from xlsparemodel.common.findings import InputError
from xlsparemodel.files.grid import Grid
from xlsparemodel.fleet.terms import terms_of
from xlsparemodel.reading import cells
from xlsparemodel.reading.ledger_words import _WORDS, word_key
from xlsparemodel.reading.mapping_offer import offer
from xlsparemodel.reading.settings_in_force import resolve_settings

MAY, JUNE, JULY = (date(2024, month, 1) for month in (5, 6, 7))
ORDER = ["Part Number", "Quantity", "Due date"]
ISSUE = ["Part Number", "Date", "Quantity"]
SHELF = ["Part Number", "Site", "Stock"]
MAPPING = ["What", "Your name", "Means"]


def sheets(**more):
    return book() | {name.replace("_", " "): rows for name, rows in more.items()}


def read_quietly(**more):
    """Lines that are left out by design are notes."""
    fleet = read(sheets(**more))
    assert [f for f in fleet.findings if f.severity != "note"] == []
    return fleet


def due(*rows, **more):
    orders = read_quietly(Orders=rows, **more).supply.orders.get("V1", ())
    return [o.quantity - o.received for o in sorted(orders, key=lambda order: order.due)]


def issued(*rows, **more):
    return read_quietly(Consumption=rows, **more).issues.quantity.tolist()


def stock(as_of=JUNE, **more):
    fleet = read_quietly(**more)
    return terms_of(fleet, resolve_settings(fleet, {"as_of": as_of}), "V1").serviceable


def offered(book):
    return [line[:3] for line in offer([Grid(*pair) for pair in book.items()], True)[1]]


@pytest.mark.parametrize("what", _WORDS)
def test_no_word_has_two_meanings(what):
    own = [{word_key(w) for w in (m, *words.split(","))} for m, words in _WORDS[what].items()]
    assert sum(map(len, own)) == len(set().union(*own))


@pytest.mark.parametrize(
    ("header", "live", "dead"),
    [
        ("Status", "Open", "Cancelled"),
        ("Line status", None, "Finally Closed"),
        ("PO Status", "APPROVED", "CLOSED"),
        ("Statut", "En cours", "Annulée"),
        ("Estado", "Abierto", "Recibido"),
        ("State", "Purchase Order", "RFQ"),
        ("Löschkennzeichen", None, "L"),
        ("Delivery Completed", None, "X"),
        ("Cancelled", False, True),
        ("Received", "no", "yes"),
        ("Open", "yes", "no"),
        ("Received", None, "25.04.2024"),
        ("Date received", None, MAY),
        ("Order type", "NB", "UB"),
    ],
)
def test_a_dead_order_line_is_not_on_order(header, live, dead):
    assert due([*ORDER, header], ["V1", 2, JUNE, live], ["V1", 3, JULY, dead]) == [2]


@pytest.mark.parametrize(
    ("headers", "values"),
    [
        (["Quantity", "Quantity received"], [8, 6]),
        (["Quantity", "Open quantity"], [8, 2]),
        (["Open qty"], [2]),
        (["Open qty", "Qty rcvd"], [2, 6]),
        (["Bestellmenge", "noch zu liefern (Menge)"], [8, "2,0"]),
        (["Quantity Ordered", "Quantity Received", "Quantity Cancelled"], [8, 5, 1]),
        (["Quantity", "Status", "Deliver remainder"], [8, "Partially received", 2]),
    ],
)
def test_only_the_open_quantity_is_due(headers, values):
    assert due(["Material", "Delivery date", *headers], ["V1", JUNE, *values]) == [2]


def test_a_line_that_is_partly_received_must_say_how_far():
    assert "Orders!D2" in refusal(sheets(Orders=[[*ORDER, "Status"], ["V1", 8, JUNE, "Partial"]]))


@pytest.mark.parametrize(
    ("received", "left"), [((0, 0), [2, 4]), ((1, 0), [1, 4]), ((3, 3), [3]), ((2, 2), None)]
)
def test_schedule_lines_count_their_own_quantity(received, left):
    rows = [["PO", "Part Number", "Order quantity", "Scheduled qty", "Due date", "Received"]]
    rows += [["7", "V1", 6, 2, JUNE, received[0]], ["7", "V1", 6, 4, JULY, received[1]]]
    if left:
        assert due(*rows) == left
    else:
        assert "each one's or the total" in refusal(sheets(Orders=rows))


def test_a_confirmed_date_beats_the_one_asked_for():
    rows = [[*ORDER, "Confirmed date"], ["V1", 1, MAY, JULY], ["V1", 2, JUNE, None]]
    assert due(*rows) == [2, 1]


@pytest.mark.parametrize(
    ("status", "received", "in_hand"),
    [(None, 2, [2]), ("Received", None, [2]), ("Returned", 2, []), ("Closed", 2, [])],
)
def test_a_loan_is_in_hand_until_it_has_gone_back(status, received, in_hand):
    rows = [[*ORDER, "Kind", "Return date", "Received", "Status"]]
    fleet = read_quietly(Orders=[*rows, ["V1", 2, MAY, "loan", JULY, received, status]])
    assert [order.received for order in fleet.supply.orders.get("V1", ())] == in_hand


@pytest.mark.parametrize(
    ("unit", "each"),
    [("EA", 1), ("Stück", 1), ("Box of 100", 100), ("BX100", 100), ("50/PK", 50), ("DZ", 12),
     ("Pack (25 pcs)", 25), ("Boîte de 10", 10), ("Karton à 1.000 Stück", 1000), ("BOX", 20)],
)  # fmt: skip
def test_an_order_in_packs_is_counted_in_units(unit, each):
    parts = [["Part Number", "Pack size"], ["V1", 20]]
    rows = [*ORDER, "Order unit", "Received"], ["V1", 3, JUNE, unit, 1]
    assert due(*rows, PN=parts) == [2 * each]


def test_a_box_of_unknown_size_stops_unless_the_part_is_counted_in_boxes():
    rows = [[*ORDER, "UoM"], ["V1", 3, JUNE, "Box"]]
    assert "Orders!D2" in refusal(sheets(Orders=rows))
    assert due(*rows, PN=[["Part Number", "Base unit"], ["V1", "BX"]]) == [3]


def test_measures_convert_into_the_one_that_the_part_is_counted_in():
    rows = [[*ISSUE, "UoM"], ["OIL", MAY, 2, "L"], ["OIL", JUNE, 500, "ml"], ["OIL", JULY, 1, "l"]]
    assert issued(*rows) == [2, 0.5, 1]
    assert "Consumption!D5" in refusal(sheets(Consumption=[*rows, ["OIL", JULY, 1, "KG"]]))


@pytest.mark.parametrize(
    ("header", "words", "units"),
    [
        ("Transaction type", ("Issue", "Return", "Receipt"), (5, 2, 60)),
        ("MvT", (261, 262, 101), ("5-", 2, 60)),
        ("Bewegungsart", ("261.0", "262.0", "311.0"), (-5, 2, -60)),
        ("Movement type", ("261 GI for order", "202 - RE", "561"), (5, "(2)", 60)),
        ("Type de mouvement", ("Sortie", "Retour", "Réception"), (5, -2, 60)),
        ("Status", ("Done", "Done", "Cancelled"), (5, "2-", 60)),
    ],
)
def test_only_issues_and_returns_are_demand(header, words, units):
    rows = [["S", *line] for line in zip((MAY, JUNE, JULY), units, words, strict=True)]
    assert issued([*ISSUE, header], *rows) == [5, -2]


def test_receipts_in_a_column_of_their_own_are_no_demand():
    rows = ["S", MAY, None, 5, "Filter"], ["S", JUNE, 60, None, "Filter"]
    assert issued(["Part Number", "Date", "Qty in", "Qty out", "Type"], *rows) == [5]


def test_a_return_that_leaves_the_stock_may_be_to_a_supplier():
    rows = [[*ISSUE, "Type"], ["S", MAY, -5, "Issue"], ["S", JUNE, -2, "Return"]]
    assert "to a supplier" in refusal(sheets(Consumption=rows))


def test_three_idle_decimals_are_not_taken_for_thousands():
    assert "could be 8 or 8000" in refusal(sheets(Orders=[ORDER, ["V1", "8,000", JUNE]]))
    assert due([*ORDER, "Received"], ["V1", "8,000", JUNE, "0,000"]) == [8]


def test_a_sign_in_its_own_column_is_read():
    rows = ["S", MAY, 5, 261, "H"], ["S", JUNE, 2, 261, "S"], ["S", JULY, 4, 201, "H"]
    assert issued([*ISSUE, "MvT", "S/H"], *rows) == [5, -2, 4]


def test_negative_issues_are_read_unless_what_comes_in_could_be_receipts():
    rows = [ISSUE, ["S", MAY, -5], ["S", JUNE, -4], ["S", JULY, -3]]
    assert issued(*rows) == [5, 4, 3]
    assert "Consumption!C5" in refusal(sheets(Consumption=[*rows, ["S", JULY, 12]]))


@pytest.mark.parametrize("form", ["%Y-%m", "%m/%Y", "%b-%y", "%B %Y", "%Y%m", "%YM%m", "%m.%Y"])
def test_months_may_be_labels_or_columns(form):
    months = [f"{month:{form}}" for month in (MAY, JUNE, JULY)]
    down = [["Part Number", "Month", "Qty"], ["S", months[0], 5], ["S", months[2], 7]]
    across = [["Part Number", *months, "Total"], ["S", 5, None, 7, 12]]
    for rows in (down, across):
        issues = read_quietly(Consumption=rows).issues
        assert (issues.date.tolist(), issues.quantity.tolist()) == ([MAY, JULY], [5, 7])


def test_a_bad_cell_among_month_columns_is_named():
    fleet = read(sheets(Consumption=[["Part Number", MAY, JUNE, JULY], ["S", 5, 6, "many"]]))
    assert [f.cell for f in fleet.findings if f.severity == "error"] == ["D2"]


@pytest.mark.parametrize("header", ["Date received", "Rückgabedatum", "Date de retour", "Date in"])
def test_a_repair_is_closed_by_its_date_under_any_name(header):
    fleet = read_quietly(Repairs=[["Part Number", "Date sent", header], ["V1", MAY, JUNE]])
    assert [repair.returned for repair in fleet.supply.repairs["V1"]] == [JUNE]


def test_a_repair_line_is_away_by_its_status_and_quantity():
    rows = [["Part Number", "Sent", "Status", "Qty", "Qty received"]]
    rows += [["V1", MAY, word, 7, None] for word in ("Cancelled", "Closed", "BER")]
    rows += [["V1", MAY, "In repair", 5, None], ["V1", MAY, "Open", 3, 2]]
    repairs = read_quietly(Repairs=rows).supply.repairs["V1"]
    assert sum(repair.open_on(JUNE) for repair in repairs) == 6
    assert sum(bool(repair.scrapped) for repair in repairs) == 7


@pytest.mark.parametrize("header", ["Serial Number", "Charge", "Storage bin", "Location"])
def test_stock_in_lines_is_added_up(header):
    rows = [["V1", "Pool", units, f"K{n}"] for n, units in enumerate((1, 1, 2.5, 2.5))]
    assert stock(Site_stock=[[*SHELF, header], *rows]) == 7


def test_stock_may_be_a_list_of_serial_numbers_or_in_batches_on_pn():
    rows = [["Part Number", "Site", "S/N"], ["V1", "Pool", "a"], ["V1", "Pool", "b"]]
    assert stock(Site_stock=rows) == 2
    rows = [["Part Number", "Stock", "Lot", "Expiry"], ["V1", 3, "a", MAY], ["V1", 4, "b", JULY]]
    assert (stock(MAY, PN=rows), stock(JUNE, PN=rows)) == (7, 4)


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("Stock status", "Available", "Quarantine"),
        ("Condition", "SV", "U/S"),
        ("Bestandsart", "Frei verwendbar", "Gesperrt"),
        ("SLED/BBD", JUNE, MAY),
        ("Blocked", None, "X"),
        ("Available", "Y", "N"),
        ("Reserved quantity", 0, 9),
        ("Available qty", 4, 0),
    ],
)
def test_stock_that_cannot_be_used_does_not_count(header, good, bad):
    rows = [[*SHELF, "Batch", header], ["V1", "Pool", 4, "a", good], ["V1", "Pool", 9, "b", bad]]
    assert stock(Site_stock=rows) == 4


def test_blocked_stock_beside_unrestricted_is_not_taken_off_again():
    rows = [["Material", "Plant", "Unrestricted", "Blocked"], ["V1", "Pool", 4, 3]]
    assert stock(Site_stock=rows) == 4


@pytest.mark.parametrize(
    ("headers", "values", "key", "right"),
    [
        (["Unit price", "Price unit"], [400, 100], "unit_price", 4),
        (["Preis", "Preiseinheit"], [4000, "1.000"], "unit_price", 4),
        (["Price", "Per"], [400, "100 EA"], "unit_price", 4),
        (["Price", "Price unit"], [4, 0], "unit_price", 4),
        (["Price per 100"], [400], "unit_price", 4),
        (["Unit price (EUR/100)"], [400], "unit_price", 4),
        (["Lead time", "Lead time unit"], [12, "weeks"], "lead_time_days", 84),
        (["Lead time (weeks)", "LT UoM"], [12, "Wochen"], "lead_time_days", 84),
        (["Lead time"], ["12 weeks"], "lead_time_days", 84),
        (["Stock"], [10.5], "stock", 10),
        (["Essentiality"], ["1.0"], "essentiality", 1),
    ],
)
def test_a_part_is_read_in_the_units_that_its_line_states(headers, values, key, right):
    part = read_quietly(PN=[["Part Number", *headers], ["V1", *values]]).parts["V1"]
    assert getattr(part, key) == right


@pytest.mark.parametrize(
    "parts",
    [
        [["Part Number", "Unit price", "Currency"], ["V1", 9, "USD"], ["V2", 600, "JPY"]],
        [["Part Number", "Unit price"], ["V1", "$9.00"], ["V2", "¥600"]],
        [["Part Number", "Price (JPY)"], ["V1", "USD 9"], ["V2", 600]],
    ],
)
def test_mixed_currencies_need_a_rate(parts):
    assert "Exchange rates" in refusal(sheets(PN=parts))
    settings = [["Setting", "Value"], ["Currency", "usd"]]
    assert "Exchange rates" in refusal(sheets(PN=parts, Settings=settings))
    for rates in ("EUR = 1,08; JPY = 0,005", "1 USD = 200 JPY"):
        fleet = read_quietly(PN=parts, Settings=[*settings, ["Exchange rates", rates]])
        assert [part.unit_price for part in fleet.parts.values()] == [9, 3]


def test_the_prices_name_the_currency_and_no_flag_can_relabel_them():
    fleet = read_quietly(PN=[["Part Number", "Unit price"], ["V1", "9 €"], ["V2", "EUR 5"]])
    assert resolve_settings(fleet, {}).currency == "EUR"
    with pytest.raises(InputError, match="on Settings"):
        resolve_settings(fleet, {"currency": "USD"})


def test_an_unknown_word_stops_and_mapping_explains_it():
    own = sheets(Orders=[[*ORDER, "Status"], ["V1", 2, JUNE, "Open"], ["V1", 3, JULY, "Z9"]])
    assert "Orders!D3" in refusal(own)
    assert offered(own) == [("Order status", "Z9", None)]
    assert due(*own["Orders"], Mapping=[MAPPING, ["Order status", "Z9", "Cancelled"]]) == [2]
    assert due(*own["Orders"], Mapping=[MAPPING, ["Column of Orders", "Status", "Not used"]]) == [
        2,
        3,
    ]


@pytest.mark.parametrize(
    ("sheet", "rows", "means"),
    [
        ("Orders", [[*ORDER, "ZZ_FLG"], ["V1", 2, JUNE, "Cancelled"]], "Status"),
        ("Orders", [[*ORDER, "QtyRecToDate"], ["V1", 2, JUNE, 1]], "Received"),
        ("Consumption", [[*ISSUE, "Activity"], ["S", MAY, 2, "Receipt"]], "Movement type"),
        ("Repairs", [["PN", "Sent", "Came back"], ["V1", MAY, JUNE]], "Returned"),
        ("Site stock", [[*SHELF, "QA"], ["V1", "Pool", 2, "Quarantine"]], "Stock status"),
        ("PN", [["PN", "Price", "Order unit"], ["V1", 400, "Box of 100"]], "Price unit"),
        ("PN", [["PN", "Price", "Price base qty"], ["V1", 400, 100]], "Price unit"),
    ],
)
def test_an_unused_column_that_changes_a_line_stops_and_is_offered(sheet, rows, means):
    own, title = sheets(**{sheet: rows}), rows[0][-1]
    assert f'"{title}" is not used' in refusal(own)
    assert (f"Column of {sheet}", title, means) in offered(own)
    for choice in (means, "Not used"):
        read(own | {"Mapping": [MAPPING, [f"Column of {sheet}", title, choice]]})


def test_harmless_columns_change_nothing():
    more = {"Status": "Open", "Received": 0, "Unit": "EA", "Buyer": "B7", "Currency": "JPY"}
    more |= {"Invoice status": "Closed", "Billed qty": 1, "Unit price": 9, "Comment": "Cancelled?"}
    more |= {"Status date": MAY, "Release status": "XX", "Open value": 18}
    more |= {"Order date": MAY, "Item": 10, "Plant": None, "Min order qty": 5, "Delivery note": "7"}
    fleet = read(sheets(Orders=[[*ORDER, *more], ["V1", 2, JUNE, *more.values()]]))
    assert [(o.quantity, o.received) for o in fleet.supply.orders["V1"]] == [(2, 0)]
    more = {
        "Status": "Obsolete",
        "Type": "Rotable",
        "Shelf life": 24,
        "Unit weight": 3,
        "UoM": "EA",
    }
    assert (
        read(sheets(PN=[["PN", "Stock", *more], ["V1", 2, *more.values()]])).parts["V1"].stock == 2
    )


@pytest.mark.parametrize(
    ("text", "number"),
    [("1.200E+03", 1200), ("1,200E+03", 1200), ("8-", -8), ("(8)", -8), ("1.234,5-", -1234.5),
     ("($8.50)", -8.5), ("100,-", 100), ("CHF 12.-", 12)],
)  # fmt: skip
def test_numbers_as_ledgers_write_them(text, number):
    assert cells.parse_number(text) == cells.parse_number(text, ",") == number


def test_a_serial_number_with_an_idle_decimal_is_the_same_unit():
    fleet = read(book(Removals_D3="120.0", SN_B2=120))
    assert "120" in {*fleet.removals.serial} & {*fleet.units.serial}


def test_a_row_of_units_may_hold_only_signs():
    fleet = read_quietly(PN=[["Part Number", "Stock", "Unit price"], ["-", "-", "$"], ["V1", 2, 9]])
    assert (fleet.parts["V1"].unit_price, fleet.given["currency"].value) == (9, "$")
