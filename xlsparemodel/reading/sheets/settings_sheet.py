"""Settings as the planner gives them: one value by its kind, and the Settings sheet."""

from collections.abc import Iterable
from typing import Any

from xlsparemodel.common.findings import Finding, InputError
from xlsparemodel.files.grid import Grid
from xlsparemodel.fleet.records import Given
from xlsparemodel.fleet.settings import SETTINGS, Setting
from xlsparemodel.reading import cells
from xlsparemodel.reading.cells import Unreadable, fold, is_blank, shown
from xlsparemodel.reading.values.dates import parse_date
from xlsparemodel.reading.values.spellings import suggest


def _parse_share(value: Any) -> float | None:
    """A bare 80 is 80%, but a bare 2 is more likely a slip than a rate of 2%."""
    share = cells.parse_share(value)
    if share and share < 0.1 and "%" not in str(value):
        number = cells.parse_number(value, "," if "," in str(value) else ".") or 0
        if number > 1:
            raise cells.ambiguous_share(number)
    return share


_PARSERS = {
    "whole": cells.parse_whole,
    "number": cells.parse_number,
    "hours": cells.parse_hours,
    "share": _parse_share,
    "flag": cells.parse_flag,
    "name": cells.parse_name,
    "text": cells.parse_text,
}
_ALIASES = {
    "asofdate": "as_of",
    "parts": "part",
    "partnumber": "part",
    "pn": "part",
    "airlines": "airline",
    "confidencelevel": "confidence",
    "horizonmonths": "months",
}
_HEADERS = ("setting", "settings", "name", "parameter", "option", "key")


def parse_setting(setting: Setting, value: Any, place: str, date1904: bool = False) -> Any:
    """The value in the setting's kind and range, or None if it is blank."""
    try:
        if setting.kind == "names":
            return tuple(_names(value)) or None
        if isinstance(value, Iterable) and not isinstance(value, str):
            raise Unreadable("is several values. Give one")
        if is_blank(value):
            return None
        if setting.kind == "date":
            return parse_date(value, None, date1904)
        if setting.kind == "choice":
            choices = {fold(choice): choice for choice in setting.choices}
            if (word := fold(cells.parse_text(value))) not in choices:
                raise Unreadable(f"is not known. Choose {' or '.join(setting.choices)}")
            return choices[word]
        parsed = _PARSERS[setting.kind](value)
        return parsed if isinstance(parsed, str) else _in_range(setting, parsed)
    except Unreadable as problem:
        raise InputError(f"{place}: {shown(value)} {problem}.") from None


def _names(value: Any) -> list[str]:
    """Commas are split later, against the fleet: a name may hold one."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [name for item in value for name in _names(item)]
    return [name] if (name := cells.parse_name(value)) else []


def _in_range(setting: Setting, value: Any) -> Any:
    least, most = setting.least, setting.most
    if setting.kind == "share":
        least, most = least or 0, 1 if most is None else most
    if (least is None or value >= least) and (most is None or value <= most):
        return value
    limits = [
        f"at {word} {limit * 100:g}%" if setting.kind == "share" else f"at {word} {limit:,.15g}"
        for word, limit in (("least", least), ("most", most))
        if limit is not None
    ]
    raise Unreadable(f"is out of range. Give {' and '.join(limits)}")


def read_given(grid: Grid, findings: list[Finding]) -> dict[str, Given]:
    by_name = {setting.name: setting for setting in SETTINGS}
    known = {alias: by_name[name] for alias, name in _ALIASES.items()}
    known |= {fold(text): setting for setting in SETTINGS for text in (setting.name, setting.label)}
    names, values, top = _layout(grid, known)
    given: dict[str, Given] = {}
    for i, row in enumerate(grid.rows):
        name, raw = (row[c] if c < len(row) else None for c in (names, values))
        if i == top or is_blank(raw):
            continue
        setting = None if is_blank(name) else known.get(fold(name))
        if setting is None:
            hint = suggest(str(name or ""), [setting.label for setting in SETTINGS])
            message = "This is not the name of a setting, so its value is not used. Correct it."
            where = (grid.name, grid.first_row + i, message, grid.cell(i, names))
            findings.append(Finding("warning", *where, detail=f"Found {shown(name)}. {hint}"))
            continue
        source = f"{grid.name}!{grid.cell(i, values)}"
        value = parse_setting(setting, raw, f"{source} ({setting.label})", grid.date1904)
        first = given.setdefault(setting.name, Given(value, source))
        if first.value != value:
            raise InputError(
                f"{source}: {setting.label} has another value in {first.source}. Keep one."
            )
    return given


def _layout(grid: Grid, known: dict[str, Setting]) -> tuple[int, int, int | None]:
    """The columns of names and of values, and the header row if there is one."""
    for i, row in enumerate(grid.rows):
        words = [fold(value) if isinstance(value, str) else "" for value in row]
        names = next((c for c, word in enumerate(words) if word in _HEADERS), None)
        values = next((c for c, word in enumerate(words) if word in ("value", "values")), None)
        if names is not None and values is not None:
            return names, values, i
    filled = [(c, v) for row in grid.rows for c, v in enumerate(row) if not is_blank(v)]
    named = [c for c, value in filled if fold(value) in known] or [c for c, _ in filled]
    names = min(named, default=0)
    return names, min((c for c, _ in filled if c > names), default=names + 1), None
