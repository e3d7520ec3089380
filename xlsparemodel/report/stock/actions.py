"""The stock plan's actions, each with a date, a cost and a reason, and the orders to place."""

from collections.abc import Iterator
from datetime import date, timedelta
from math import ceil, inf

from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.continued import own_row
from xlsparemodel.fleet.supply import POOL
from xlsparemodel.report import prose
from xlsparemodel.report.columns import PART
from xlsparemodel.report.page import Column, Page, Row, Table
from xlsparemodel.report.stock.tables import ASSUMED, assumed
from xlsparemodel.stock.plan import Plan
from xlsparemodel.stock.steps import Step

VERBS = {
    "move": "Move",
    "use": "Use stand-in",
    "expedite": "Expedite order",
    "overdue": "Chase order",
    "chase": "Chase repairs",
    "repair": "Repair",
    "buy": "Buy",
    "borrow": "Borrow",
    "extend": "Extend loan",
    "return": "Return loan",
    "defer": "Defer order",
    "cancel": "Cancel order",
    "sell": "Sell",
    "hold": "Hold in excess",
}
KINDS = {"Buy": "purchase", "Repair": "repair", "Borrow": "loan"}
MENDS_A_SHORTAGE = list(VERBS.values())[:9]
COLUMNS = [
    Column("by", "By", "date"),
    PART,
    Column("description", "Description"),
    Column("action", "Action"),
    Column("units", "Units", "count"),
    Column("site", "Site"),
    Column("cost", "Cost", "count", "no price"),
    Column("prevents", "Shortages prevented", "mean"),
    Column("why", "Why"),
]
RANKING = (
    "Actions are ranked by the shortages that they prevent for their money. Those are counted over "
    "a year for units that you keep, over its days for a loan or an earlier delivery, and until "
    "the next review for a move."
)


def actions(pool: Pool, plans: list[Plan]) -> Table:
    rows = [_action(pool, plan, step) for plan in plans for step in plan.steps]
    columns = [*COLUMNS, ASSUMED, Column("detail", "Detail")]
    return Table("actions", columns, sorted(rows, key=_rank))


def _rank(row: Row) -> tuple[int, float, float, str]:
    """What is free comes first, what has no price after the rest, and last what saves money."""
    if row["action"] not in MENDS_A_SHORTAGE:
        return list(VERBS.values()).index(row["action"]), row["cost"] or 0, 0, row["part"]
    cost, prevents = row["cost"], row["prevents"]
    return 0, 0 if cost is None else -(prevents / cost if cost else inf), -prevents, row["part"]


def subtotals(rows: list[Row]) -> str:
    texts = []
    for verb in VERBS.values():
        if own := [row for row in rows if row["action"] == verb]:
            cost = sum(row["cost"] or 0 for row in own)
            word = "for" if cost > 0 or verb == "Sell" else "saving"
            money = f" {word} {abs(cost):,.0f}" * bool(cost)
            if any(row["cost"] is None for row in own):
                money += ", some with no price" if cost else " with no price"
            texts.append(f"{verb}: {prose.count(sum(row['units'] for row in own), 'unit')}{money}.")
    return " ".join(texts)


def _action(pool: Pool, plan: Plan, step: Step) -> Row:
    terms, today = plan.terms, pool.calendar.as_of
    sites = [to for _, to, _ in step.moves] + [order.site or POOL for order, _ in step.orders]
    return {
        "by": today + timedelta(int(step.day)),
        "part": terms.part,
        "description": pool.fleet.parts[terms.part].description,
        "action": VERBS[step.verb],
        "units": step.units,
        "site": ", ".join(dict.fromkeys(site for site in sites if site != POOL)) or None,
        "cost": step.cost(terms),
        "prevents": step.prevents or (0.0 if VERBS[step.verb] in MENDS_A_SHORTAGE else None),
        "why": _why(today, plan, step),
        "assumed": assumed(pool, terms, buying=step.verb not in ("repair", "chase", "move")),
        "detail": " ".join(_details(plan, step)),
        "source": step.source or ", ".join(dict.fromkeys(move[0] for move in step.moves)) or None,
        "due": today + timedelta(ceil(step.arrives)) if VERBS[step.verb] in KINDS else None,
        "until": None if step.until is None else today + timedelta(ceil(step.until)),
        "order_row": own_row(step.orders[0][0].row) if step.orders else None,
    }


def _why(today: date, plan: Plan, step: Step) -> str:
    terms, verb = plan.terms, step.verb
    until = prose.day(today + timedelta(ceil(step.until or 0)))
    if verb == "move":
        moves = [f"{units:,} from {source} to {to}" for source, to, units in step.moves]
        return f"To bring each base up to its level, send {prose.listing(moves, len(moves))}."
    if verb == "borrow":
        fee = "a loan at a usual fee" if terms.loan_cost is None else "a loan"
        return f"The shelf is too low until {until}, and {fee} costs less than the shortages."
    if verb == "chase":
        return "These are overdue at the shop, and the shelf runs low without them."
    if verb in ("expedite", "overdue", "defer", "extend", "return"):
        orders = _orders(step)
        return {
            "expedite": f"Needed by {until}: {orders}.",
            "overdue": f"Not yet arrived: {orders}.",
            "defer": f"Not needed until {until}: {orders}.",
            "extend": f"Still needed until {until}: {orders}.",
            "return": f"No longer worth its fee: {orders}.",
        }[verb]
    have = _have(plan)
    if verb == "cancel":
        return f"{have}, and need {plan.lasting:,}. Cancel {_orders(step)}."
    if verb == "sell":
        broken = f" Sell {step.unserviceable:,} unserviceable first." * bool(step.unserviceable)
        late = "These will not be needed soon enough to repay holding them"
        return f"{have}, and need {plan.lasting:,}. {late}.{broken}"
    if verb == "hold":
        why = f"{have}, and need {plan.lasting:,}. These could leave the shelf today."
        gone = sum(
            (own.units - own.unserviceable) * (own.verb in ("hold", "sell")) - own.gain
            for own in plan.steps
        )
        if (kept := terms.position - plan.lasting - gone) > 0:
            why += f" Keep {kept:,} more: away now, or perhaps needed within a year."
        return why
    if verb == "use":
        return f"{have}, and need {plan.lasting:,}. Take these from the excess of {step.source}."
    if verb == "repair":
        soon = ", but sooner than the orders come" * (terms.position + step.gain > plan.lasting)
        return f"{have}, and need {plan.lasting:,}{soon}. Repairing these adds about {step.gain:,}."
    why = f"{have}, and need {plan.lasting:,}."
    if terms.expendable:
        why = f"{have}. At {plan.position.reorder_point:,} or fewer, order up to {plan.lasting:,}."
    if others := sum(other.gain for other in plan.steps) - step.gain:
        why += f" The other actions add {others:,}."
    short = plan.lasting - terms.position - others
    if plan.level < plan.lasting:
        return f"{why} The Budget pays for {step.units:,} of the {short:,}."
    return why + " It is rounded up to the minimum order and whole packs." * (step.units > short)


def _serials(plan: Plan, step: Step) -> str:
    return prose.listing([unit.serial for unit in plan.terms.in_store[: step.units] if unit.serial])


def _have(plan: Plan) -> str:
    terms = plan.terms
    more = [f"{terms.on_order:,} on order"] * bool(terms.on_order)
    more += [f"{terms.backorders:,} waiting"] * bool(terms.backorders)
    owned = f"own {terms.owned:,}" if terms.owned >= 0 else f"owe {-terms.owned:,}"
    return f"You {owned}" + f" with {prose.listing(more)}" * bool(more)


def _orders(step: Step) -> str:
    texts = []
    for order, units in step.orders:
        name = f"{order.kind} {order.order}" if order.order else f"the {order.kind}"
        name += f" from {order.supplier}" * bool(order.supplier)
        back = step.verb in ("extend", "return") and order.until
        when = f"due back on {prose.day(back)}" if back else f"due on {prose.day(order.due)}"
        texts.append(f"{units:,} of {name} {when}")
    return prose.listing(texts, len(texts))


def _details(plan: Plan, step: Step) -> Iterator[str]:
    terms, empty = plan.terms, plan.out_of_stock
    if step.verb == "borrow":
        yield "Each unit that you get back early is one fewer to borrow."
    if step.verb == "extend":
        yield "Hand any others back on their dates."
    if step.verb in ("repair", "buy") and empty is not None and empty < step.arrives:
        yield f"The shelf runs out before the {step.arrives:.0f} days that these take."
    if step.verb == "sell":
        yield "This counts only on the contracts on Airlines."
        if terms.resale_value is None:
            yield "With no Resale value on PN, a unit is taken to fetch a third of its price."
        elif step.unserviceable:
            yield "Unserviceable units may fetch less than the Resale value."
    if step.verb == "repair" and (serials := _serials(plan, step)):
        yield f"Send {serials}."
    if step.verb == "repair" and terms.scrap_rate:
        yield f"This counts on {step.gain:,} coming back: if fewer do, repair or buy the rest."


def orders_page(name: str, pool: Pool, advised: list[Row], queue: Table) -> Page:
    """With the headers of the Orders sheet, one plain value in each cell, and no totals."""
    rows = [
        {"part": row["part"], "quantity": row["units"], "due": row["due"]}
        | {"kind": KINDS[row["action"]], "serial": None, "site": None, "until": row["until"]}
        | {
            "order_date": row["by"],
            "price": pool.fleet.parts[row["part"]].unit_price if row["action"] == "Buy" else None,
        }
        for row in advised
        if row["action"] in KINDS
    ]
    columns = [
        Column("part", "Part Number"),
        Column("quantity", "Quantity", "plain"),
        Column("due", "Due date", "iso"),
        Column("kind", "Kind"),
        Column("serial", "Serial Number"),
        Column("site", "Site"),
        Column("until", "Return date", "iso"),
        Column("order_date", "Order date", "iso"),
        Column("price", "Unit price", "plain"),
    ]
    bought = [row for row in rows if row["kind"] == "purchase"]
    others = [row for row in rows if row["kind"] != "purchase"]
    return Page(
        name,
        "The orders to place",
        "Copy these into your upload. Once placed, paste the first seven columns into Orders.",
        [
            Table("purchase_orders", columns, bought, "Purchases"),
            Table("other_orders", columns[:-1], others, "Repairs and loans"),
            queue,
        ],
    )
