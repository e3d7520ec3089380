"""The worksheet functions. One list feeds the VBA wrappers, their help and the Python side."""

from dataclasses import dataclass

MODULE = "xlsparemodel.excel.udfs"
# A wrapper calls CELL_PREFIX + the lower-case name. That twin never raises: where the function
# has no answer, it returns the text ERROR_MARK + Excel's error number + "|" + the reason.
CELL_PREFIX = "cell_"
ERROR_MARK = "#xlsparemodel-error:"
NOT_AVAILABLE, BAD_VALUE = 2042, 2015  # #N/A and #VALUE!


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    optional: bool = False
    table: bool = False  # a range of cells, not one value


@dataclass(frozen=True)
class Function:
    name: str
    help: str
    arguments: tuple[Argument, ...]


# fmt: off
# The input sheets that bear on a forecast, on the stock on the shelf too, and on a plan.
DEMAND_SHEETS = ("Removals", "SN list", "Airlines", "PN", "Utilisation", "Settings", "Mapping",
                 "Consumption", "Applicability")
SHELF_SHEETS = (*DEMAND_SHEETS, "Site stock")
FLEET_SHEETS = (*DEMAND_SHEETS, "Orders", "Sites", "Site stock", "Repairs")

_FLEET = Argument("fleet", "The cell that holds SPARE_FLEET.")
_PART = Argument("part", "The part number.")
_AIRLINE = Argument("airline", "Only this airline. Default: as in the settings, else all.", True)

FUNCTIONS = (
    Function("SPARE_FLEET", "Names your data for the other SPARE functions. Give every input "
             "sheet, in any order. The Fleet formula button writes it for you.", tuple(
        Argument(name.lower().replace(" ", "_"), f"{name} or any other input sheet, with its "
                 "headers. Whole columns will do.", True, True)
        for name in FLEET_SHEETS
    )),
    Function("SPARE_REMOVALS", "The removals of a part over the coming months.", (
        _FLEET, _PART,
        Argument("months", "Whole months from the as-of date."),
        Argument("probability", "Gives the count not exceeded with this probability, such as "
                 "0.95. Default: the expected count.", True),
        _AIRLINE,
    )),
    Function("SPARE_FORECAST", "Spills the forecast's summary, or one part month by month.", (
        _FLEET,
        Argument("part", "A part number, for its cumulative removals by month. Default: the "
                 "summary of all parts.", True),
        Argument("months", "How many months. Default: as in the settings, else 24.", True),
        _AIRLINE,
    )),
    Function("SPARE_OUT_OF_STOCK", "The day a part runs out, if nothing is repaired or bought.", (
        _FLEET, _PART,
        Argument("stock", "Serviceable spares. Default: as in the forecast.", True),
        Argument("probability", "Gives the day by which it has run out with this probability. "
                 "Default: 0.5.", True),
    )),
    Function("SPARE_STOCK_LEVEL", "The spares to own, as in the plan. With a service level or TAT, "
             "for this part alone.", (
        _FLEET, _PART,
        Argument("service_level", "A target for this part alone, such as 0.95. Default: the level "
                 "that the plan gives it in the pool.", True),
        Argument("tat_days", "Days from removal until a repaired unit is back. The part is then "
                 "planned alone. Default: as in the stock plan.", True),
    )),
    Function("SPARE_SITE_LEVEL", "The spares to hold at a base, or at the pool.", (
        _FLEET, _PART,
        Argument("site", "A site on the Sites sheet, or Pool."),
    )),
    Function("SPARE_NEXT_ACTION", "A part's most urgent action, with its date and reason.", (
        _FLEET, _PART,
    )),
    Function("SPARE_BUY", "The units of a part that the plan says to buy.", (_FLEET, _PART)),
    Function("SPARE_YEAR_COST", "What following the plan costs in the next 12 months.", (
        _FLEET,
        Argument("figure", "total (the default), low, high, purchases, repairs or loans.", True),
    )),
    Function("SPARE_HOUR_COST", "What a flight hour of an airline costs the pool.", (
        _FLEET,
        Argument("airline", "An airline on the Airlines sheet."),
        Argument("figure", "total (the default), low, high, repairs, scrap or holding.", True),
    )),
    Function("SPARE_SURVIVAL", "The chance that a unit flies so many more hours without failing.", (
        _FLEET, _PART,
        Argument("hours", "Further flight hours."),
        Argument("age", "Hours already flown since installation. Default: 0.", True),
    )),
    Function("SPARE_MTBUR", "Unit hours on record for each unscheduled removal of a part.", (
        _FLEET, _PART, _AIRLINE,
    )),
    Function("SPARE_FIT", "Fits a lifetime model to any life data, and spills the result.", (
        Argument("hours", "Each unit's hours at failure, or so far. One row or column.",
                 table=True),
        Argument("failed", "1 or 0, TRUE or FALSE, F or S, yes or no, Unscheduled or "
                 "Scheduled. Default: all failed.", True, True),
        Argument("model", "weibull (the default), exponential, lognormal, loglogistic, piecewise "
                 "or spline.", True),
        Argument("method", "mle for maximum likelihood (the default), or rry or rrx for rank "
                 "regression.", True),
        Argument("counts", "How many units each row stands for. Default: 1.", True, True),
        Argument("entry", "Each unit's hours when the records began. Default: 0.", True, True),
    )),
    Function("SPARE_TREND", "Says whether failures are speeding up, and spills the regression.", (
        Argument("times_between_failures", "One row or column, oldest first.", table=True),
    )),
)
# Answered in VBA alone, which keeps each cell's reason.
WHY = Function("SPARE_WHY", "Says why a SPARE function shows an error. Empty if it shows none.", (
    Argument("cell", "The cell that shows the error."),
))
# fmt: on
