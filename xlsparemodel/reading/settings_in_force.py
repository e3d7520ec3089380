"""The settings in force: a flag beats the Settings sheet, which beats the default."""

import re
from collections.abc import Collection, Mapping
from datetime import date
from typing import Any

from xlsparemodel.common.findings import InputError
from xlsparemodel.fleet.calendar import MOST_MONTHS, add_months
from xlsparemodel.fleet.records import Fleet
from xlsparemodel.fleet.settings import SETTINGS, Settings
from xlsparemodel.reading.sheets.settings_sheet import parse_setting
from xlsparemodel.reading.values.spellings import match, suggest

_LAST_YEAR = 2200


def resolve_settings(fleet: Fleet, flags: Mapping[str, object]) -> Settings:
    names = [setting.name for setting in SETTINGS]
    for name in flags:
        if name not in names:
            raise InputError(f'"{name}" is not a setting. {suggest(name, names)}')
    for setting in SETTINGS:
        if not setting.flag and flags.get(setting.name) is not None:
            raise InputError(f"{setting.label} says how prices are read. Enter it on Settings.")
    values: dict[str, Any] = {}
    source: dict[str, str] = {}
    place: dict[str, str] = {}  # how a message names each value
    for setting in SETTINGS:
        name = setting.name
        place[name] = "--" + name.replace("_", "-")
        value = parse_setting(setting, flags[name], place[name]) if name in flags else None
        if value is not None:
            values[name], source[name] = value, "flag"
        elif given := fleet.given.get(name):
            values[name], source[name] = given.value, given.source
            place[name] = f"{given.source} ({setting.label})"
        else:
            values[name], source[name] = setting.default, "default"

    values["part"] = _known(values["part"], fleet.parts, place["part"], "a part in this workbook")
    values["airline"] = _known(
        values["airline"], fleet.airlines, place["airline"], "on the Airlines sheet"
    )
    if values["as_of"] is None:
        values["as_of"], place["as_of"] = _latest_removal(fleet)
    if values["as_of"].year > _LAST_YEAR:
        raise InputError(f"{place['as_of']}: {values['as_of']} is too far ahead. Correct the year.")
    _set_horizon(values, source, place)
    return Settings(**values, source=source)


def _latest_removal(fleet: Fleet) -> tuple[date, str]:
    if not fleet.latest and fleet.units:
        raise InputError(
            "There are no removals to take the as-of date from. Give the day that the SN list "
            "describes, with --as-of or as As of on the Settings sheet."
        )
    return fleet.latest or (date.today(), "Today")


def _set_horizon(values: dict[str, Any], source: dict[str, str], place: dict[str, str]) -> None:
    """Of months and until, the one given at the higher level sets the other aside."""
    months, until = ({"default": 0, "flag": 2}.get(source[n], 1) for n in ("months", "until"))
    as_of = values["as_of"]
    if months == until != 0:
        raise InputError(f"{place['months']} and {place['until']} both set the horizon. Give one.")
    if months >= until:
        values["until"], source["until"] = add_months(as_of, values["months"]), "default"
        return
    values["months"], source["months"] = None, "default"
    if values["until"] <= as_of:
        origin = "the latest removal" if source["as_of"] == "default" else f"from {place['as_of']}"
        raise InputError(
            f"{place['until']}: {values['until']} is not after the as-of date, {as_of} ({origin}). "
            "Give a later day, or an earlier as-of date."
        )
    if values["until"] > (last := add_months(as_of, MOST_MONTHS)):
        raise InputError(
            f"{place['until']}: {values['until']} is more than {MOST_MONTHS} months after the "
            f"as-of date, {as_of}. Give a day up to {last}."
        )


def _known(
    given: tuple[str, ...] | None, known: Collection[str], place: str, what: str
) -> tuple[str, ...]:
    """The given names as the fleet spells them, sorted."""
    found = set()
    for text in given or ():
        # Whole only if it has the commas too: "1,2" is two airlines even beside an airline 12.
        whole = text in known or any(text.casefold() == name.casefold() for name in known)
        for name in [text] if whole else filter(None, map(str.strip, re.split("[,;]", text))):
            if (same := match(name, known)) is None:
                raise InputError(f'{place}: "{name}" is not {what}. {suggest(name, known)}')
            found.add(same)
    return tuple(sorted(found))
