"""The example's parts that are known less well, and its orders, sites and repairs."""

from datetime import date, timedelta
from random import Random
from typing import Any

from xlsparemodel.reading import schema
from xlsparemodel.synthetic.generator import table
from xlsparemodel.synthetic.truth import Sheets

Row = dict[str, Any]

# fmt: off
PARTS: tuple[Row, ...] = (
    {"part": "CM-2530", "description": "Coffee maker", "qpa": 2, "stock": 4, "tat_days": 25,
     "unit_price": 5_200, "repair_cost": 800, "lead_time_days": 45, "min_level": 5, "max_level": 7,
     "scrap_rate": 0.05},
    {"part": "FE-7910", "description": "Oil filter element", "stock": 30, "unit_price": 85,
     "lead_time_days": 60, "min_level": 80, "max_level": 160},
    {"part": "WX-3440", "description": "Weather radar, new type", "qpa": 1, "mtbur": 40_000,
     "stock": 1, "tat_days": 35, "unit_price": 58_000, "repair_cost": 7_000, "lead_time_days": 120,
     "scrap_rate": 0.05, "loan_cost": 170},
)
AT_BASES = {
    "FP-2810": (6, 0), "BV-3611": (2, 2), "DU-3160": (3, 3), "SG-2420": (2, 2), "OM-3520": (2, 2),
    "RA-2720": (1, 1), "RT-2920": (1, 1), "CM-2530": (1, 1), "FE-7910": (15, 15),
}
# fmt: on


def add_to(sheets: Sheets, airlines: list[str], first: date, as_of: date, seed: int) -> None:
    luck, days = Random(seed), (as_of - first).days

    def day(ahead: int) -> date:
        return as_of + timedelta(ahead)

    def add(sheet: schema.Sheet, *rows: Row) -> None:
        header, *body = table(sheet, list(rows))
        sheets.setdefault(sheet.name, [header]).extend(body)

    def lines(sheet: schema.Sheet, *rows: tuple[Any, ...]) -> None:
        keys = [field.key for field in sheet.fields]
        add(sheet, *(dict(zip(keys, row, strict=False)) for row in rows))

    def some(count: int, within: int) -> list[date]:
        return sorted(day(-luck.randrange(within)) for _ in range(count))

    add(schema.PARTS, *PARTS)
    dated = {"part": "CM-2530", "type": "Unscheduled"}
    add(
        schema.REMOVALS,
        *(dated | {"date": d, "airline": luck.choice(airlines)} for d in some(60, 1095)),
    )
    lines(
        schema.CONSUMPTION, *(("FE-7910", d, luck.choice((2, 4, 4, 12))) for d in some(160, days))
    )
    lines(schema.ORDERS, ("BV-3611", 4, day(210)), ("FP-2810", 2, day(75)))
    lines(schema.SITES, ("Alder base", airlines[0], 3), ("Birch base", airlines[1], 2))
    lines(schema.SITE_STOCK, *((p, "Alder base", n) for p, (n, _) in AT_BASES.items()))
    lines(schema.SITE_STOCK, *((p, "Birch base", n) for p, (_, n) in AT_BASES.items()))
    repairs = [(sent, round(luck.gammavariate(9, 8))) for sent in some(40, 900) if sent < day(-150)]
    lines(
        schema.REPAIRS,
        *(("BV-3611", sent, sent + timedelta(n), None, "Valve shop") for sent, n in repairs),
    )
    lines(
        schema.SCENARIOS,
        ("New customer", "Airlines", "Fir Air", "Number of aircraft", 10),
        ("New customer", "Airlines", "Fir Air", "FH per aircraft per month", 300),
        ("Faster valve shop", "PN", "BV-3611", "TAT days", 45),
    )
