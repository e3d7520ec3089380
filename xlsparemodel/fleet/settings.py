"""The settings of a run: one list serves the flags, the Settings sheet and the Python API."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any


@dataclass(frozen=True)
class Setting:
    name: str  # the flag is this name with hyphens
    label: str  # on the Settings sheet
    kind: str  # date, whole, number, share, names, text or choice
    help: str
    default: Any = None
    default_text: str = ""  # what a default of None stands for
    least: float | None = None
    most: float | None = None
    choices: tuple[str, ...] = ()
    flag: bool = True  # False if it is needed to read the workbook, and so must stand in it


# fmt: off
SETTINGS = (
    Setting("as_of", "As of", "date", "The day the SN list describes; the forecast starts here.",
            default_text="the latest removal or issue, or else today"),
    Setting("months", "Months", "whole", "How many months to forecast.", 24, least=1, most=600),
    Setting("until", "Until", "date", "The last day to forecast, instead of a number of months.",
            default_text="set by Months"),
    Setting("part", "Part", "names", "Only these part numbers, separated by commas.",
            default_text="all parts"),
    Setting("airline", "Airline", "names", "Only these airlines, separated by commas.",
            default_text="all airlines"),
    Setting("method", "Method", "choice", "auto, or classic for the 2021 Airbus FHS report's.",
            "auto", choices=("auto", "classic")),
    Setting("confidence", "Confidence", "share", "How often the outcome should lie between low "
            "and high.", 0.95, least=0.5, most=0.999),
    Setting("stock", "Stock", "whole", "Serviceable spares on the shelf, for each chosen part.",
            default_text="Stock on the PN sheet, or else the count of Stored units",
            least=0, most=10_000_000),
    Setting("service_level", "Service level", "share", "The target share of demands to meet at "
            "once, over all the parts of a class.", 0.9, least=0.01, most=1),
    Setting("repair_rate", "Repair rate", "share", "The share of replacements that are repaired "
            "units, not new ones.", 0.8, least=0, most=1),
    Setting("runs", "Runs", "whole", "How many futures to simulate.", 1000, least=10, most=100_000),
    Setting("seed", "Seed", "whole", "The same seed gives the same numbers.", 1,
            least=0, most=2**32 - 1),
    Setting("tat_days", "TAT days", "number", "Days from removal until a repaired unit is back on "
            "the shelf.", default_text="TAT days on the PN sheet, or else 30 assumed",
            least=0, most=3650),
    Setting("target", "Target", "choice", "What the service level means in the stock plan: "
            "fill-rate, or protection for the chance of no shortage.", "fill-rate",
            choices=("fill-rate", "protection")),
    Setting("reorder", "Reorder", "choice", "Whether repairable parts can be bought later. If "
            "no, today's order must last the period.", "yes", choices=("yes", "no")),
    Setting("budget", "Budget", "number", "The most to spend on new units.",
            default_text="what the service levels take", least=0, most=1e15),
    Setting("window_days", "Window days", "whole", "How many days after a complaint a removal "
            "counts as following it.", 7, least=1, most=90),
    Setting("synonyms", "Synonyms", "text", "Words in complaints that mean the same, such as: "
            "oxygen = oxy = o2; light = lt.", default_text="none"),
    Setting("ignore_words", "Ignore words", "text", "Words in complaints to ignore, separated by "
            "commas.", default_text="only words such as the, and, of"),
    Setting("no_go_level", "No-go service level", "share", "The target for parts of Essentiality "
            "1.", 0.98, least=0.01, most=1),
    Setting("go_if_level", "Go-if service level", "share", "The target for parts of Essentiality "
            "2. Those of 3 have the Service level.", 0.95, least=0.01, most=1),
    Setting("lowest_service_level", "Lowest service level", "share", "No part is planned below "
            "this. At 100%, every part meets its own target.", 0.6, least=0.01, most=1),
    Setting("review_days", "Review days", "whole", "Days from one plan to the next.", 30,
            least=1, most=366),
    Setting("holding_rate", "Holding rate", "share", "What holding a unit for a year costs, as a "
            "share of its price.", 0.2, least=0.01, most=1),
    Setting("order_cost", "Order cost", "number", "What placing and receiving one order costs, in "
            "the currency of the prices.", 50, least=0, most=1e9),
    Setting("alert_rule", "Alert rule", "choice", "How Reliability sets alert levels: poisson, "
            "which suits rare removals too, or mean-x1.3, mean-2sd or mean-3sd (the mean plus so "
            "many deviations).", "poisson",
            choices=("poisson", "mean-x1.3", "mean-2sd", "mean-3sd")),
    Setting("currency", "Currency", "text", "The currency of the results, such as USD.",
            default_text="the one that the prices name", flag=False),
    Setting("exchange_rates", "Exchange rates", "text", "What one of each other currency is worth "
            "in yours, such as: EUR = 1.08; JPY = 0.0067.", default_text="none", flag=False),
)
# fmt: on


@dataclass(frozen=True)
class Settings:
    """The values in force, checked against the fleet."""

    as_of: date
    until: date  # after as_of; as_of plus `months` calendar months unless given
    months: int | None  # None when `until` was given
    part: tuple[str, ...]  # as the fleet spells them; empty means all
    airline: tuple[str, ...]
    method: str
    confidence: float
    stock: int | None
    service_level: float
    repair_rate: float
    runs: int
    seed: int
    tat_days: float | None
    target: str
    reorder: str
    budget: float | None
    window_days: int
    synonyms: str | None
    ignore_words: str | None
    no_go_level: float
    go_if_level: float
    lowest_service_level: float
    review_days: int
    holding_rate: float
    order_cost: float
    alert_rule: str
    currency: str | None
    exchange_rates: str | None
    # By setting name: "default", "flag", or a cell such as "Settings!B4".
    source: dict[str, str] = field(default_factory=dict, compare=False)
