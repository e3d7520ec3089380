"""A function's single-value arguments, checked. Messages name the argument."""

from typing import Any

from xlsparemodel.common.findings import InputError
from xlsparemodel.excel.formulas.named_fleets import NamedFleet
from xlsparemodel.fleet.settings import Setting, Settings
from xlsparemodel.reading.cells import is_blank
from xlsparemodel.reading.sheets.settings_sheet import parse_setting


def optional(name: str, value: Any, kind: str, least: float = 0, most: float | None = None) -> Any:
    return parse_setting(Setting(name, name, kind, "", least=least, most=most), value, name)


def required(name: str, value: Any, kind: str, least: float = 0, most: float | None = None) -> Any:
    if (parsed := optional(name, value, kind, least, most)) is None:
        raise InputError(f"{name}: this argument is blank. Give a value.")
    return parsed


def probability_of(value: Any) -> float | None:
    chance = optional("probability", value, "share")
    if chance in (0, 1):
        raise InputError("probability: nothing is certain. Give a value between 0 and 1.")
    return chance


def one_part(held: NamedFleet, part: Any, **arguments: Any) -> tuple[str, Settings]:
    """The part as the fleet spells it, and the settings in force with these arguments."""
    if not isinstance(part, list | tuple) and is_blank(part):
        raise InputError("part: this argument is blank. Give a part number.")
    settings = held.settings(part=part, **arguments)
    if len(settings.part) != 1 or settings.source["part"] != "flag":
        raise InputError("part: give one part number, and fill the formula down for more.")
    return settings.part[0], settings
