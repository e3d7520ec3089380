"""The input sheets and their columns. The reader and the template both follow this list."""

from dataclasses import dataclass

from xlsparemodel.reading import ledger_words as words


@dataclass(frozen=True)
class Field:
    key: str
    header: str
    kind: str  # name, text, date, hours, whole, number, share, choice or any
    help: str
    required: bool = False  # the column, not each cell
    choices: tuple[str, ...] = ()
    valued: bool = False  # not required, but the forecast is poorer without it
    words: str = ""  # the list in ledger_words.py that its cells come from


@dataclass(frozen=True)
class Sheet:
    name: str
    help: str
    fields: tuple[Field, ...]
    core: bool = False  # one of the three that a pool of rotables keeps
    # Workbooks of version 0.1.0 may have a sheet of this name that is the planner's own.
    added: bool = False
    # Columns of exports that change what a line means. They are read, but are not in the template.
    qualifiers: tuple[Field, ...] = ()

    @property
    def columns(self) -> tuple[Field, ...]:
        return self.fields + self.qualifiers


def _qualifier(key: str, header: str, kind: str = "text", words: str = "") -> Field:
    return Field(key, header, kind, "", words=words)


# fmt: off
_OTHER_AGES = (
    Field("csi", "CSI", "number", "Cycles since installation, for parts whose Clock is cycles."),
    Field("csn", "CSN", "number", "Cycles since new."),
    Field("fitted", "Installation date", "date", "Gives the age where the hours are blank."),
)

_UNIT = _qualifier("unit", "Unit", words=words.UNIT)
_PACKED = (_UNIT, _qualifier("per_pack", "Units per pack", "number"))
_DELETED = _qualifier("deleted", "Deleted", words=words.FLAG)
_STOCK_LINES = (
    _qualifier("serial", "Serial Number"),
    _qualifier("batch", "Batch"),
    _qualifier("bin", "Bin"),
    _qualifier("condition", "Condition", words=words.CONDITION),
    _qualifier("stock_status", "Stock status", words=words.CONDITION),
    _qualifier("expiry", "Expiry date", "date"),
    _qualifier("available", "Available", "whole"),
    _qualifier("blocked", "Blocked", "whole"),
    _qualifier("inspected", "In inspection", "whole"),
    _qualifier("reserved", "Reserved", "whole"),
)

REMOVALS = Sheet("Removals", "One row for each unit taken off an aircraft.", (
    Field("airline", "Customer", "name", "The airline, spelt as on the Airlines sheet.", True),
    Field("date", "Removal date", "date", "The day the unit came off.", True),
    Field("part", "P/N", "name", "The part number.", True),
    Field("description", "Description", "text", "The part's name. Optional."),
    Field("serial", "S/N", "name", "The serial number.", valued=True),
    Field("type", "Maintenance Type", "choice", "Unscheduled for a failure, Scheduled for a "
          "planned removal, Robbery for a unit taken off in working order.", False,
          ("Unscheduled", "Scheduled", "Robbery")),
    Field("tsi", "TSI (Flight Hours) at removal", "hours", "Flight hours since this "
          "installation. Leave blank if unknown: 0 means it failed on installation.", valued=True),
    Field("tsn", "TSN (Flight Hours) at Removal", "hours", "Flight hours since new. Equal to TSI "
          "for a unit that was never repaired.", valued=True),
    Field("aircraft", "Aircraft", "name", "The registration. Optional."),
    *_OTHER_AGES,
    Field("no_fault", "No fault found", "text", "Yes or NFF if the shop found nothing wrong."),
), True)

UNITS = Sheet("SN list", "One row for each serial number, as it stands today.", (
    Field("part", "Part Number", "name", "The part number.", True),
    Field("description", "Description", "text", "The part's name. Optional."),
    Field("serial", "Serial Number", "name", "The serial number.", True),
    Field("status", "Current SN Status Description", "choice", "Where the unit is. Stored means "
          "serviceable and on the shelf.", True,
          ("On Aircraft", "Stored", "In Store U/S", "In Outside Repair", "Scrapped")),
    Field("airline", "Company", "name", "The airline flying the unit, or else its owner.", True),
    Field("tsi", "Hour ageing Since Installation", "hours", "Flight hours since it was installed.",
          valued=True),
    Field("tsn", "Hour ageing Since New", "hours", "Flight hours since new.", valued=True),
    Field("since_new", "Since New Date", "date", "Optional, and not used in any result."),
    *_OTHER_AGES,
), True)

AIRLINES = Sheet("Airlines", "One row for each customer.", (
    Field("airline", "Company", "name", "The airline's name or code.", True),
    Field("aircraft", "Number of aircraft", "whole", "Aircraft under contract.", True),
    Field("hours_per_month", "FH per aircraft per month", "hours", "Flight hours that one "
          "aircraft flies in a month.", True),
    Field("contract_end", "End of contract", "date", "No removal is forecast after this. Blank: "
          "it has no end.", True),
    Field("contract_start", "Start of contract", "date", "When its removals began, or will "
          "begin, to reach you. Optional."),
    Field("cycles_per_month", "FC per aircraft per month", "number", "Flight cycles of one "
          "aircraft in a month, for parts whose Clock is cycles."),
), True)

PARTS = Sheet("PN", "What you know of each part number. Every cell is optional.", (
    Field("part", "Part Number", "name", "The part number.", True),
    Field("qpa", "QPA", "number", "Quantity per aircraft."),
    Field("stock", "Stock", "whole", "Serviceable spares on the shelf. Blank: the count of "
          "Stored units."),
    Field("tat_days", "TAT days", "number", "Days from removal until the repaired unit is back on "
          "the shelf."),
    Field("scrap_rate", "Scrap rate", "share", "The share of removed units beyond repair."),
    Field("lead_time_days", "Lead time days", "number", "Days from ordering a new unit until it "
          "is on the shelf."),
    Field("unit_price", "Unit price", "number", "The price of a new unit."),
    Field("repair_cost", "Repair cost", "number", "The cost of one repair."),
    Field("shortage_cost", "Shortage cost", "number", "The cost of one demand not met at once."),
    Field("service_level", "Service level", "share", "This part's own target, such as 95%."),
    Field("mtbur", "MTBUR", "hours", "The maker's mean unit hours between unscheduled removals. "
          "It guides parts with few removals or none. In the part's Clock."),
    Field("life_limit", "Life limit", "hours", "The age since new at which a unit must come off, "
          "in the part's Clock."),
    Field("replaced_by", "Replaced by", "name", "The newer part number that takes its place."),
    Field("replacement_probability", "Replacement probability", "share", "The chance today that a "
          "removed unit is replaced by the newer part. Blank: estimated from your data."),
    Field("replacement_rise", "Replacement rise per year", "share", "What is added to that chance "
          "each year, such as 10%."),
    Field("ata", "ATA", "name", "The ATA chapter, such as 35 or 35-10."),
    Field("description", "Description", "text", "The part's name, if no other sheet gives it."),
    Field("clock", "Clock", "choice", "What the part ages in. Blank: flight hours.", False,
          ("hours", "cycles", "days")),
    Field("stands_in_for", "Stands in for", "name", "A part number whose demand this one's stock "
          "may meet. If two name each other, they share one stock."),
    Field("essentiality", "Essentiality", "choice", "1 no-go, 2 go-if, 3 go. Each class has its "
          "service level in Settings.", False, ("1", "2", "3")),
    Field("loan_cost", "Loan cost per day", "number", "To borrow one unit."),
    Field("override", "Forecast override", "number", "Your own figure for the removals of the next "
          "12 months. Every result then uses it."),
    Field("override_reason", "Override reason", "text", "Why you know better."),
    Field("backorders", "Backorders", "whole", "Demands waiting today. A negative Stock means the "
          "same."),
    Field("minimum_order", "Minimum order", "whole", "The fewest units that can be bought."),
    Field("pack_size", "Pack size", "whole", "Units are bought in packs of so many."),
    Field("min_level", "Min", "whole", "Your present level at or below which you order. Backtest "
          "compares it with the plan."),
    Field("max_level", "Max", "whole", "The level that you then order up to."),
    Field("resale_value", "Resale value", "number", "What one serviceable unit would sell for."),
    Field("modification_cost", "Modification cost", "number", "Of turning one removed unit into "
          "the part that replaces it. Every unit that goes to the shop is then modified."),
    Field("alert_level", "Alert level", "number", "Your own, in unscheduled removals for each "
          "1,000 unit hours, or 1,000 of the part's Clock. Blank: set by the Alert rule."),
), qualifiers=(
    _UNIT,
    _qualifier("price_unit", "Price unit", words=words.UNIT),
    _qualifier("currency", "Currency"),
    _qualifier("repair_currency", "Repair currency"),
    _qualifier("lead_time_unit", "Lead time unit", words=words.TIME_UNIT),
    _qualifier("tat_unit", "TAT unit", words=words.TIME_UNIT),
    _qualifier("time_unit", "Time unit", words=words.TIME_UNIT),
    *_STOCK_LINES,
))

CONSUMPTION = Sheet("Consumption", "Issues of parts without serial numbers, such as filters.", (
    Field("part", "Part Number", "name", "The part number.", True),
    Field("date", "Date", "date", "The day of the issue.", True),
    Field("quantity", "Quantity", "number", "Units issued. A return is negative.", True),
    Field("airline", "Company", "name", "The airline that drew them. Optional."),
), added=True, qualifiers=(
    _qualifier("movement", "Movement type", words=words.MOVEMENT),
    _qualifier("sign", "Sign", words=words.SIGN),
    _qualifier("status", "Status", words=words.ISSUE_STATUS),
    _qualifier("back", "Quantity returned", "number"),
    _qualifier("inward", "Quantity in", "number"),
    _DELETED,
    *_PACKED,
))

APPLICABILITY = Sheet("Applicability", "Which airline flies which part, and how many.", (
    Field("part", "Part Number", "name", "The part number.", True),
    Field("airline", "Company", "name", "The airline, spelt as on the Airlines sheet.", True),
    Field("qpa", "QPA", "number", "Quantity per aircraft. 0 if it does not fly the part.", True),
), added=True)

ORDERS = Sheet("Orders", "Purchases and repairs that have yet to arrive, and loans.", (
    Field("part", "Part Number", "name", "The part number.", True),
    Field("quantity", "Quantity", "whole", "Units ordered.", True),
    Field("due", "Due date", "date", "The day that they reach the shelf.", True),
    Field("kind", "Kind", "choice", "Blank: a purchase.", False, ("purchase", "repair", "loan"),
          words=words.ORDER_KIND),
    Field("serial", "Serial Number", "name", "So that a unit on the SN list counts once."),
    Field("site", "Site", "name", "Where it is delivered. Blank: the pool."),
    Field("until", "Return date", "date", "When a loan goes back. Blank: after one lead time."),
    Field("received", "Received", "whole", "The units that have come. Those of a loan are in hand "
          "until its Return date."),
    Field("order", "Order", "name", "Its number, which the actions then name."),
    Field("supplier", "Supplier", "name", "Who delivers it."),
    Field("status", "Status", "choice", "Blank: open. A loan that has gone back is Closed.", False,
          ("Open", "Received", "Closed", "Cancelled"), words=words.ORDER_STATUS),
), added=True, qualifiers=(
    _qualifier("order_status", "Order status", words=words.ORDER_STATUS),
    _qualifier("receipt_status", "Receipt status", words=words.ORDER_STATUS),
    _qualifier("open", "Open quantity", "whole"),
    _qualifier("scheduled", "Scheduled quantity", "whole"),
    _qualifier("withdrawn", "Cancelled quantity", "whole"),
    _qualifier("confirmed", "Confirmed date", "date"),
    _qualifier("arrived", "Date received", "date"),
    _qualifier("complete", "Delivery completed", words=words.FLAG),
    _DELETED,
    *_PACKED,
))

SITES = Sheet("Sites", "The airlines' bases that hold stock. Others are served from the pool.", (
    Field("site", "Site", "name", "The base's name or code.", True),
    Field("airline", "Company", "name", "The airline that it serves.", True),
    Field("transit_days", "Transit days", "number", "From the pool to this base.", True),
    Field("service_level", "Service level", "share", "Blank: each part's own."),
), added=True)

SITE_STOCK = Sheet("Site stock", "Serviceable spares at each base.", (
    Field("part", "Part Number", "name", "The part number.", True),
    Field("site", "Site", "name", "A base on the Sites sheet, or Pool.", True),
    Field("stock", "Stock", "whole", "Units on its shelf.", True),
), added=True, qualifiers=(*_STOCK_LINES, *_PACKED))

REPAIRS = Sheet("Repairs", "Past and open repairs. They give the real TAT and scrap rate.", (
    Field("part", "Part Number", "name", "The part number.", True),
    Field("sent", "Sent", "date", "The day that it left.", True),
    Field("returned", "Returned", "date", "Blank while it is away."),
    Field("serial", "Serial Number", "name", "So that a unit on the SN list counts once."),
    Field("shop", "Shop", "name", "Who repairs it."),
    Field("scrapped", "Scrapped", "choice", "Whether it was beyond repair.", False, ("yes", "no"),
          words=words.FLAG),
), added=True, qualifiers=(
    _qualifier("status", "Status", words=words.REPAIR_STATUS),
    _qualifier("quantity", "Quantity", "whole"),
    _qualifier("back", "Quantity returned", "whole"),
    _DELETED,
))

SCENARIOS = Sheet("Scenarios", "What if: one changed cell on each line.", (
    Field("scenario", "Scenario", "name", "Lines with the same name are one scenario.", True),
    Field("sheet", "Sheet", "name", "Airlines, PN, Sites or Applicability.", True),
    Field("name", "Row", "name", "The airline, part or site. It may be new. All: every one.", True),
    Field("column", "Column", "name", "Its header there. For Applicability, the airline.", True),
    Field("value", "Value", "any", "What that cell would hold.", True),
    Field("start", "From", "date", "When a change on Airlines begins. Blank: at once."),
), added=True)

UTILISATION = Sheet("Utilisation", "Past or planned departures from the Airlines sheet.", (
    Field("airline", "Company", "name", "The airline, spelt as on the Airlines sheet.", True),
    Field("start", "From", "date", "The first day. Blank: since always."),
    Field("end", "To", "date", "The last day. Blank: until the contract ends."),
    Field("hours_per_month", "FH per aircraft per month", "hours", "0 for a grounding. Blank: as "
          "on the Airlines sheet."),
    Field("aircraft", "Number of aircraft", "whole", "Aircraft flying. Blank: as on the Airlines "
          "sheet."),
))

COMPLAINTS = Sheet("Complaints", "Pilot complaints from the technical log.", (
    Field("date", "Date", "date", "The day of the complaint."),
    Field("aircraft", "Aircraft", "name", "The registration, spelt as on the Removals sheet."),
    Field("ata", "ATA", "name", "The ATA chapter, such as 35 or 35-10."),
    Field("text", "Text", "text", "What the pilot wrote."),
    Field("action", "Action", "text", "What the mechanic did. Never used to predict."),
))
# fmt: on

SHEETS = (
    REMOVALS,
    UNITS,
    AIRLINES,
    PARTS,
    UTILISATION,
    COMPLAINTS,
    CONSUMPTION,
    APPLICABILITY,
    ORDERS,
    SITES,
    SITE_STOCK,
    REPAIRS,
    SCENARIOS,
)
SETTINGS_SHEET = "Settings"  # two columns, name and value: see settings.py
MAPPING_SHEET = "Mapping"  # the planner's own names, and what each means: see mapping.py
MAPPING_HEADERS = ("What", "Your name", "Means")
