"""The example workbook's fleet. Every airline, part and figure in it is invented."""

import math
from datetime import date
from random import Random

from xlsparemodel.reading import schema
from xlsparemodel.synthetic.complaints import complaint_rows
from xlsparemodel.synthetic.example_supply import add_to
from xlsparemodel.synthetic.generator import generate, table
from xlsparemodel.synthetic.truth import Sheets, SyntheticAirline, SyntheticPart, SyntheticPeriod

RECORDS_FROM = date(2019, 1, 1)
COMPLAINTS_FROM = date(2023, 1, 1)
AS_OF = date(2025, 12, 31)
SEED = 3  # one that gives the sparse parts 0 and 2 removals, and a removal on the as-of date
NO_FAULT = {"DU-3160": 0.25, "BV-3611": 0.08}  # of their failures


def _worsening(month: date) -> float:
    """Steady until 2023, then 30% of that level more each year."""
    return 1 + 0.3 * max((month - date(2023, 1, 1)).days / 365.25, 0)


def _spares(stored: int, unserviceable: int = 0, in_repair: int = 0) -> dict[str, int]:
    return {"Stored": stored, "In Store U/S": unserviceable, "In Outside Repair": in_repair}


def _pn(ata: str, *values: float | None, **others: float) -> dict[str, object]:
    keys = ("tat_days", "scrap_rate", "lead_time_days", "unit_price", "repair_cost",
            "shortage_cost", "mtbur")  # fmt: skip
    return {"ata": ata, **dict(zip(keys, values, strict=True)), **others}


# fmt: off
AIRLINES = (
    SyntheticAirline("Alder Air", 22, 310, date(2013, 3, 1), date(2018, 9, 1),
                     contract_end=date(2032, 12, 31),
                     periods=[SyntheticPeriod(date(2020, 4, 1), date(2020, 7, 31), 0),
                              SyntheticPeriod(date(2020, 8, 1), date(2021, 3, 31), 150)]),
    SyntheticAirline("Birch Airways", 16, 280, date(2015, 6, 1), date(2018, 11, 1),
                     contract_end=date(2031, 6, 30),
                     periods=[SyntheticPeriod(date(2026, 7, 1), aircraft=20)]),
    SyntheticAirline("Cedar Cargo", 10, 220, date(2012, 1, 1), date(2015, 1, 1),
                     contract_end=date(2027, 6, 30),
                     periods=[SyntheticPeriod(date(2026, 10, 1), aircraft=5)]),
    SyntheticAirline("Damson Jet", 12, 330, date(2016, 2, 1), date(2018, 6, 1),
                     contract_end=date(2030, 3, 31), hazard_ratio=1.8),
    SyntheticAirline("Elm Express", 8, 260, date(2019, 5, 1), date(2021, 5, 1),
                     contract_start=date(2022, 1, 1), contract_end=date(2029, 12, 31)),
)

PARTS = (
    SyntheticPart("FP-2810", 4, 2.4, 14_000, repaired_shape=1.9, repaired_scale=9_000,
                  description="Fuel boost pump", spares=_spares(22, 8, 20),
                  pn=_pn("28", 45, 0.2, 120, 18_500, 4_200, 30_000, 12_000, essentiality=1,
                         min_level=34, max_level=38)),
    SyntheticPart("DU-3160", 6, 0.7, 18_000, rogue_units=1,
                  rogue_ratio=25, description="Display unit", spares=_spares(16, 4, 14),
                  pn=_pn("31", 30, 0.2, 90, 42_000, 6_500, 45_000, 20_000, min_level=34,
                         max_level=38)),
    SyntheticPart("BV-3611", 2, 1.3, 10_000, wear_ratio=1.2, drift=_worsening,
                  description="Bleed air valve", spares=_spares(4, 5, 22),
                  pn=_pn("36", 60, 0.2, 150, 27_000, 7_800, 60_000, 10_000, service_level=0.95,
                         loan_cost=80, min_level=30, max_level=34)),
    SyntheticPart("OM-3510", 3, 1.5, 12_000, replaced_by="OM-3520", replacement_probability=0.6,
                  replacement_rise=0.1, description="Crew oxygen mask", spares=_spares(4, 3, 2),
                  pn=_pn("35", 21, 0.2, 60, 3_900, 900, 12_000, 11_000, modification_cost=450)),
    SyntheticPart("OM-3520", 0, 1.3, 16_000, description="Crew oxygen mask, improved",
                  spares=_spares(12, 0, 4),
                  pn=_pn("35", 21, 0.2, 60, 4_600, 950, 12_000, None, min_level=20, max_level=26)),
    SyntheticPart("SG-2420", 2, 1.8, 22_000, life_limit=24_000, scheduled_rate=1 / 60_000,
                  description="Starter generator", spares=_spares(14, 2, 9),
                  pn=_pn("24", 50, 0.2, 180, 64_000, 14_000, 80_000, 25_000, min_level=26,
                         max_level=28)),
    SyntheticPart("RA-2720", 1, 1.0, 800_000, description="Rudder trim actuator",
                  spares=_spares(6, 1),
                  pn=_pn("27", 40, 0.1, 240, 31_000, 8_000, 90_000, 500_000, resale_value=12_000,
                         min_level=3, max_level=4)),
    SyntheticPart("RT-2920", 1, 1.0, 5_000_000, description="Ram air turbine", spares=_spares(3),
                  pn=_pn("29", 90, 0.1, 300, 140_000, 25_000, 150_000, 2_000_000, min_level=2,
                         max_level=3)),
)
# fmt: on


def example_sheets() -> Sheets:
    fleet = generate(PARTS, AIRLINES, records_from=RECORDS_FROM, as_of=AS_OF, seed=SEED)
    sheets = fleet.sheets
    # An as-of date left on the sheet would go stale under the planner's own data.
    del sheets[schema.SETTINGS_SHEET]
    for sheet in (schema.REMOVALS, schema.UNITS):
        hours = [i for i, field in enumerate(sheet.fields) if field.kind == "hours"]
        for row in sheets[sheet.name][1:]:
            for i in hours:
                row[i] = row[i] and math.ceil(row[i])  # upward: 0 means failed on installation

    keys = [field.key for field in schema.REMOVALS.fields]
    removals = [dict(zip(keys, row, strict=True)) for row in sheets[schema.REMOVALS.name][1:]]
    shop = Random(SEED)
    for removal in removals:
        share = NO_FAULT.get(removal["part"], 0) * (removal["type"] == "Unscheduled")
        removal["no_fault"] = "Yes" if shop.random() < share else None
        removal["aircraft"] = _registration(removal["airline"], int(removal["aircraft"][-2:]))
    sheets[schema.REMOVALS.name] = table(schema.REMOVALS, removals)

    aircraft = [_registration(a.name, i + 1) for a in AIRLINES for i in range(a.aircraft)]
    complaints = complaint_rows(removals, aircraft, COMPLAINTS_FROM, AS_OF, SEED)
    sheets[schema.COMPLAINTS.name] = table(schema.COMPLAINTS, complaints)
    add_to(sheets, [airline.name for airline in AIRLINES], RECORDS_FROM, AS_OF, SEED)
    return sheets


def _registration(airline: str, number: int) -> str:
    return f"{airline[:3].upper()}-{number:02}"
