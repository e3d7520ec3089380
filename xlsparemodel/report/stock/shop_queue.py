"""Each unserviceable unit: whether it goes to the shop, and in which order."""

from xlsparemodel.report.columns import PART
from xlsparemodel.report.page import Column, Row, Table
from xlsparemodel.stock.plan import Plan
from xlsparemodel.stock.steps import units_of

SEND, STORE, SELL = "Send to the shop", "Store unrepaired", "Sell"
COLUMNS = [
    PART,
    Column("serial", "Serial Number"),
    Column("action", "What to do"),
    Column("prevents", "Shortages prevented", "mean"),
    Column("cost", "Cost", "count"),
]


def shop_queue(plans: list[Plan]) -> Table:
    rows = [row for plan in plans for row in _rows(plan)]
    rows.sort(key=lambda row: ((SEND, SELL, STORE).index(row["action"]), -(row["prevents"] or 0)))
    title = "Unserviceable units: which goes to the shop first"
    return Table("shop_queue", COLUMNS, rows, title)


def _rows(plan: Plan) -> list[Row]:
    """The first units of a part are the ones to send, and the last the ones to sell."""
    terms, rows = plan.terms, []
    sent = units_of(plan.steps, "repair")
    kept = len(terms.in_store) - sum(step.unserviceable for step in plan.steps)
    start = terms.position + sum(step.gain for step in plan.steps if step.verb == "use")
    # Where the first few only pay together, each gets the best mean of a batch that it starts.
    by_count = [plan.position.prevented_in_a_year(start, n) for n in range(sent + 1)]
    worth = float("inf")
    for index, unit in enumerate(terms.in_store):
        row: Row = {"part": unit.part, "serial": unit.serial, "prevents": None, "cost": None}
        if index < sent:
            batches = enumerate(by_count[index + 1 :], 1)
            worth = min(worth, max((total - by_count[index]) / n for n, total in batches))
            row |= {"prevents": worth * (1 - terms.scrap_rate), "cost": unit.cost}
        rows.append(row | {"action": SEND if index < sent else STORE if index < kept else SELL})
    return rows
