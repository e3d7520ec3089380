"""Other spellings of sheet names, headers and choices, all compared after `fold`."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import cache

from xlsparemodel.fleet.records import Status
from xlsparemodel.fleet.settings import SETTINGS
from xlsparemodel.reading.cells import fold
from xlsparemodel.reading.ledger_names import NAMES
from xlsparemodel.reading.schema import (
    MAPPING_HEADERS,
    MAPPING_SHEET,
    SETTINGS_SHEET,
    SHEETS,
    Field,
    Sheet,
)


def _folded(names: str) -> list[str]:
    return [fold(name) for name in names.split(",")]


_SHEET_ALIASES = {
    "Removals": "removal, removal list, removals list, removal history, removal data, "
    "removals data, component removals",
    "SN list": "SN, SNs, serial list, serials, serial numbers, serial number list, "
    "serial no list, list of SN, unit list, units",
    "Airlines": "airline, airline list, customers, customer list, operators, companies, contracts",
    "PN": "PNs, PN list, parts, part list, parts list, part numbers, part number, part number list",
    "Utilisation": "utilization, fleet utilisation, fleet utilization",
    "Complaints": "complaint, pilot complaints, pilot reports, PIREPs, tech log, technical log",
    "Consumption": "consumptions",
    "Orders": "order",
    SETTINGS_SHEET: "setting, parameters",
}
_SHEET_NAMES = {
    alias: name
    for name in (*(sheet.name for sheet in SHEETS), SETTINGS_SHEET, MAPPING_SHEET)
    for alias in (fold(name), *_folded(_SHEET_ALIASES.get(name, name)))
}


def input_sheet(name: str) -> str | None:
    """The input sheet that a sheet of this name stands for, if any."""
    return _SHEET_NAMES.get(fold(name))


def near_sheet(name: str) -> str | None:
    """The input sheet that another name nearly is: misspelt, or with a year or the like."""
    stem = re.sub(r"\d+|(data|export|extract|sheet|table|new|copy|more)(?=\d*$)", "", fold(name))
    near = get_close_matches(stem, [fold(full) for full in _SHEET_ALIASES], 1, 0.85)
    return _SHEET_NAMES.get(near[0] if near else stem)


# By field. Names after a semicolon are vaguer, and count only where none before it is found.
_HEADERS = {
    "airline": "customer, company, airline, operator, carrier, customer name, company name, "
    "airline name, operator name, customer code, airline code, operator code; owner, client",
    "part": "PN, part number, part no, part nr, part num, part nbr, PNR, PN off; part, MPN",
    "description": "description, part description, part name, PN description; desc, designation",
    "serial": "SN, serial number, serial no, serial nr, serial num, serial nbr, SN off; serial",
    "tsi": "TSI, TSI at removal, time since installation, time since install, hours since "
    "installation, hours since install, hour ageing since installation, hour aging since "
    "installation, FH since installation",
    "tsn": "TSN, TSN at removal, time since new, hours since new, hour ageing since new, "
    "hour aging since new, FH since new",
    "csi": "CSI at removal, cycles since installation, cycles since install, FC since installation",
    "csn": "CSN at removal, cycles since new, FC since new",
    "fitted": "install date, date installed, date of installation, installed on, fitted on",
    "cycles_per_month": "FC per month, FC/month, FC/AC/month, cycles per aircraft per month, "
    "cycles per month, flight cycles per aircraft per month",
    "quantity": "qty, quantity issued, qty issued; units",
    "Consumption.date": "issue date, date issued, date of issue, transaction date; month",
    "Orders.quantity": "qty, quantity ordered, order quantity; units",
    "due": "due, delivery date, expected date, promised date, ETA",
    "received": "received quantity, received qty, quantity received, qty received",
    "order": "order number, order no, PO, PO number, purchase order",
    "supplier": "vendor",
    "backorders": "backorder, back orders, backordered",
    "minimum_order": "MOQ, min order, min order qty, minimum order quantity",
    "min_level": "minimum, min level, min stock, minimum stock, reorder point, ROP",
    "max_level": "maximum, max level, max stock, maximum stock",
    "resale_value": "resale price, market value",
    "modification_cost": "mod cost",
    "no_fault": "NFF; shop finding, shop findings, shop result",
    "pack_size": "pack quantity, pack qty, order multiple",
    "kind": "order type; type",
    "site": "base, station; location",
    "transit_days": "transit, transit time",
    "sent": "date sent, sent date, shipped, dispatched",
    "returned": "date returned, return date, received",
    "shop": "vendor, repair shop, supplier",
    "Site stock.stock": "on hand, stock on hand, quantity, qty",
    "essentiality": "ESS, essentiality code",
    "SN list.status": "SN status, current status, current SN status, status description, "
    "unit status, SN status description, status; state",
    "since_new": "date since new, date of manufacture, manufacture date",
    "hours_per_month": "FH per month, FH/month, FH/AC/month, FH/aircraft/month, FH per AC per "
    "month, flight hours per aircraft per month, hours per aircraft per month, flight hours per "
    "month, hours per month, monthly FH, monthly hours, monthly flight hours",
    "contract_end": "contract end, contract end date, end of contract date, contract expiry; "
    "end date, end, expiry",
    "contract_start": "contract start, contract start date, start of contract date; "
    "start date, start",
    "qpa": "quantity per aircraft, qty per aircraft, qty per AC, qty/AC",
    "stock": "spares, stock on hand, on hand, in stock, stock level",
    "tat_days": "TAT, turnaround time, turnaround days, repair TAT",
    "scrap_rate": "scrap",
    "lead_time_days": "lead time, purchase lead time",
    "unit_price": "price, unit cost, purchase price, list price",
    "service_level": "target service level, service level target",
    "replaced_by": "superseded by, successor",
    "ata": "ATA chapter, ATA code, JASC, JASC code; chapter",
    "start": "from date, start, start date",
    "end": "to date, end, end date, until",
    "text": "complaint, complaint text, pilot report, defect, discrepancy; description",
    "action": "action text, action taken, corrective action, rectification",
    "Removals.date": "date of removal, date removed, removed on, removed date; date, removed",
    "Complaints.date": "complaint date, report date, date reported",
    "type.choice": "maintenance type, removal type, type of removal, maint type, type of "
    "maintenance, removal code; type, maintenance, removal reason, reason for removal, "
    "reason code",
    "aircraft.name": "registration, aircraft registration, AC reg, reg, tail, tail number, "
    "tail no; AC",
    "aircraft.whole": "no of aircraft, nb of aircraft, nb aircraft, number of AC, no of AC, "
    "aircraft count, fleet size; aircraft, AC, fleet",
}
# Only the field's own unit may follow a header: "TSI (cycles)" is not TSI.
_UNITS = {
    "hours": "h, hr, hrs, hours, FH, flight hours, in hours, hhmm",
    "number": "USD, EUR, GBP",
    "days": "d, days, in days",
}


@cache
def header_ranks(sheet: Sheet) -> dict[str, tuple[str, float]]:
    """Folded header -> (field key, rank). The lowest rank is the best match."""
    ranks: dict[str, tuple[str, float]] = {}
    for field in sheet.columns:
        for rank, names in enumerate([[fold(field.header)], *_tiers(sheet, field)]):
            for name in names:
                ranks.setdefault(name, (field.key, rank))
        units = _UNITS.get("days" if field.key.endswith("_days") else field.kind, "")
        for name, (key, own) in list(ranks.items()):
            for unit in _folded(units) if key == field.key else ():
                ranks.setdefault(name + unit, (key, max(own, 1)))
                ranks.setdefault(re.sub("(?=atremoval)", unit, name), (key, max(own, 1)))
    for field in sheet.columns if sheet.qualifiers else ():
        listed = NAMES.get(f"{sheet.name}.{field.key}") or NAMES.get(field.key, field.header)
        for least, tier in zip((1, 2), listed.split(";"), strict=False):
            for place, name in enumerate(_folded(tier), 1):
                ranks.setdefault(name, (field.key, least + place / 1000))
    return ranks


@cache
def _labels() -> set[str]:
    headers = {header for sheet in SHEETS for header in header_ranks(sheet)}
    return headers | {
        *map(fold, MAPPING_HEADERS),
        "setting",
        "value",
        *(fold(setting.label) for setting in SETTINGS),
    }


def known_headers(row: Sequence[str]) -> int:
    return len(set(map(fold, row)) & _labels())


def _tiers(sheet: Sheet, field: Field) -> list[list[str]]:
    for key in (f"{sheet.name}.{field.key}", f"{field.key}.{field.kind}", field.key):
        if key in _HEADERS:
            return [_folded(tier) for tier in _HEADERS[key].split(";")]
    return []


_STATUSES = {
    Status.ON_AIRCRAFT: "on aircraft, installed, on wing, fitted, on AC, in service, "
    "installed on aircraft, flying",
    Status.STORED: "stored, in store, in stock, stock, serviceable, on shelf, spare, "
    "in store serviceable, in storage",
    Status.UNSERVICEABLE: "in store U/S, U/S, unserviceable, in store unserviceable, stored U/S, "
    "awaiting repair",
    Status.IN_REPAIR: "in outside repair, outside repair, in repair, repair, under repair, "
    "at repair, out for repair, in shop, at vendor",
    Status.GONE: "scrapped, scrap, sold, lost, BER, written off, disposed",
}
STATUSES = {name: int(status) for status, names in _STATUSES.items() for name in _folded(names)}

UNSCHEDULED, SCHEDULED, SERVICEABLE = range(3)
_TYPES = {
    UNSCHEDULED: "unscheduled, unsched, unsch, unsc, uns, unsk, unsked, U, U/S, UR, unplanned, "
    "non-scheduled, not scheduled, non-routine, unscheduled removal, failure, failed, fail, "
    "fault, faulty, defect, defective, def, malfunction, inop, unserviceable, corrective, "
    "on condition, OC, worn, damage, damaged, FOD, NFF, no fault found, NTF, CND, RTOK, PIREP, "
    "premature, troubleshooting, T/S",
    SCHEDULED: "scheduled, sched, sch, schd, sked, S, planned, routine, preventive, preventative, "
    "scheduled removal, hard time, HT, soft time, time expired, TX, T/X, time change, life limit, "
    "life limited, life expired, LLP, overhaul, OH, OVH, modification, mod, upgrade, retrofit, SB, "
    "AD, inspection",
    SERVICEABLE: "robbery, rob, robbed, cannibalisation, cannibalization, cannibalised, "
    "cannibalized, cann, canni, convenience, conv, swap, swapped, transposition, access, "
    "serviceable, serviceable removal, robbery or convenience, loan return",
}
TYPES = {name: kind for kind, names in _TYPES.items() for name in _folded(names)}
NO_FAULT = re.compile(
    r"^(?:yes|y|x|true|1)$|(?<!not )(?<!non-)\b(?:NFF|NTF|CND|RTOK|no (?:fault|trouble)s? found)\b",
    re.IGNORECASE,
)


def choice_of(text: str, choices: Mapping[str, int]) -> int | None:
    """By the whole text, or for one such as "UNS - NFF" by all its pieces, if they agree."""
    if fold(text) in choices:
        return choices[fold(text)]
    pieces = [fold(piece) for piece in re.split(r"\s[-/]\s|[(),:;]", text)]
    found = {choices.get(piece) for piece in pieces if piece and not piece.isdigit()}
    return found.pop() if len(found) == 1 else None
