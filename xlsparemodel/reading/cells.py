"""One cell to a name, a number, hours, a share or a flag. A blank cell gives None."""

import math
import re
import unicodedata
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

from xlsparemodel.files.grid import UNSAVED_FORMULA, CellError


class Unreadable(ValueError):
    """A value that is not of the kind asked for. The message holds the cause and the cure."""


class Ambiguous(Unreadable):
    """A value that can be read in two ways."""


_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad\x00"))
_TO_ASCII = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2212"), "-")
_TO_ASCII |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width forms
_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|##+)")
# What databases and reporting tools write for an empty cell.
_NOTHING = re.compile(
    r"[(<\[{]?(?:null|none|nan|nat)[)>\]}]?|[(<\[](?:blank|empty|na|leer|vide)[)>\]]|\\n|#"
    r"|not assigned|undefined|#missing",
    re.I,
)
_PLACEHOLDERS = {"", "na", "nil", "unk", "unkn", "unknown", "tba", "tbd", "tbc", "nsn", "missing"}
_PLACEHOLDERS |= {"notavailable", "notapplicable", "notknown", "nodata"}
# What each sign can stand for, the likeliest first.
CURRENCY_SIGNS = {
    "$": ("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN", "CLP", "COP", "ARS", "TWD"),
    "¥": ("JPY", "CNY"),
    "KR": ("SEK", "NOK", "DKK", "ISK"),
    "€": ("EUR",), "£": ("GBP",), "₹": ("INR",), "₩": ("KRW",), "₺": ("TRY",), "ZŁ": ("PLN",),
    "US$": ("USD",), "C$": ("CAD",), "CA$": ("CAD",), "A$": ("AUD",), "AU$": ("AUD",),
    "NZ$": ("NZD",), "S$": ("SGD",), "HK$": ("HKD",), "R$": ("BRL",),
}  # fmt: skip
_CURRENCIES = "|".join(
    sorted({re.escape(w) for sign, codes in CURRENCY_SIGNS.items() for w in (sign, *codes)})
    + ["CHF|CZK|HUF|RON|RUB|AED|SAR|QAR|ILS|EGP|ZAR|KES|THB|MYR|IDR|PHP|VND|RMB"]
)
CURRENCY = re.compile(rf"^(?:{_CURRENCIES}) ?| ?(?:{_CURRENCIES})$", re.I)
_MINUS = re.compile(r"\((.*\d.*)\)|(.*\d) ?-")  # as accountants and SAP write it
_HOUR_UNIT = re.compile(r" ?(?:fh|h|hrs?|hours?)$", re.I)
_CLOCK = re.compile(r"(-?)(\d[\d ,.']*):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
# Text that float() reads rightly, and that no other decimal mark fits: not 1.234.
_EVIDENT = re.compile(r"[0-9]{1,15}(?:\.(?:[0-9]{1,2}|[0-9]{4,20}))?")
_ROUNDED = re.compile(r"\d(?:[.,]\d+)E\+\d\d")  # how Excel writes a long number to CSV
_PLAIN = re.compile(r"[+-]?\d+")
# By decimal mark. Digits are ungrouped, in threes, or in the Indian manner (1,23,456).
_FIXED = {
    mark: re.compile(
        rf"[+-]?(?:\d*|[1-9]\d?\d?(?:[ '’{group}]\d\d\d)+"
        rf"|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d\d\d)"
        rf"(?:[{mark}]\d*)?|[+-]?\d*(?:[{mark}]\d*)?[eE][+-]?\d+"
    )
    for mark, group in ((".", ","), (",", "."))
}


def tidy(text: str) -> str:
    """Without outer, doubled or invisible spaces, and with accents in one form."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    return " ".join(text.split())


def fold(value: Any) -> str:
    """Letters and digits only, without case or accents: how headers and choices are compared."""
    text = unicodedata.normalize("NFKD", str(value).replace("_x000D_", "")).casefold()
    return "".join(filter(str.isalnum, text))


def is_blank(value: Any) -> bool:
    """Empty, or a database's word for that, such as NULL."""
    if isinstance(value, str):
        return _filled(value) is None
    return value is None or value != value  # NaN and NaT are the blanks of a DataFrame


def _filled(text: str) -> str | None:
    text = tidy(text)
    return None if not text or _NOTHING.fullmatch(text) else text


def is_empty(value: Any) -> bool:
    """With nothing in it at all."""
    return not tidy(value) if isinstance(value, str) else is_blank(value)


def is_number(value: Any) -> bool:
    return isinstance(value, float | int | Real | Decimal) and not isinstance(value, bool)


def is_placeholder(value: Any) -> bool:
    """Text typed for "no value", such as n/a, ? or a dash."""
    if not isinstance(value, str) or "#" in value or "0" <= value[-1:] <= "9":
        return False
    return fold(value) in _PLACEHOLDERS or is_blank(value)


def shown(value: Any) -> str:
    """A cell's value for a message."""
    if is_empty(value):
        return "a blank"
    if isinstance(value, str):
        text = tidy(value)
        return f'"{text if len(text) <= 60 else text[:57] + "..."}"'
    return f"{float(value):.15g}" if is_number(value) else str(value)


def refuse_error(value: Any) -> None:
    if value == UNSAVED_FORMULA:
        raise Unreadable("cannot be read. Open the workbook in Excel and save it again")
    if isinstance(value, CellError) or (isinstance(value, str) and _ERROR.fullmatch(value.strip())):
        raise Unreadable("is an error value. Mend the formula or type the value")


def parse_text(value: Any) -> str | None:
    if isinstance(value, str) and "#" not in value:
        return _filled(value)
    if is_blank(value):
        return None
    refuse_error(value)
    if is_number(value):
        return str(int(value)) if value % 1 == 0 else f"{float(value):.15g}"
    return tidy(str(value))


def parse_name(value: Any) -> str | None:
    """A part number, serial number or airline: 3, 3.0 and "3" are one name; "003" stays."""
    if isinstance(value, date | time | timedelta) and not is_blank(value):
        raise Unreadable("has been turned into a date. Format the cell as Text and type it again")
    text = parse_text(value)
    if text and "E+" in text and _ROUNDED.fullmatch(text):
        raise Unreadable("has lost its last digits. Format the cell as Text and type it again")
    return text if text is None or text.isascii() else text.translate(_TO_ASCII)


def without_idle_decimals(text: str) -> str:
    """An export that takes a code for a number writes 120 as 120.0."""
    return text[:-2] if text.endswith((".0", ",0")) and text[:-2].isdigit() else text


def parse_serial(value: Any) -> str | None:
    return (name := parse_name(value)) and without_idle_decimals(name)


def _readings(text: str) -> dict[str, float]:
    """The number that the text stands for under each decimal mark that fits it."""
    text = tidy(text).translate(_TO_ASCII)
    if not (text[:1].isdigit() and text[-1].isdigit()):
        text = CURRENCY.sub("", text).removesuffix(",-").removesuffix(".-")
        if minus := _MINUS.fullmatch(text):
            text = "-" + CURRENCY.sub("", (minus[1] or minus[2]).strip())
    found = {}
    for mark, pattern in _FIXED.items():
        if pattern.fullmatch(text):
            digits = re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", ".")
            if re.match(r"[+-]?\.?\d", digits):
                found[mark] = float(digits)
    return found


def both_ways(text: str) -> tuple[float, float] | None:
    """For hours such as 2,812: with a decimal mark, and with a thousands separator."""
    found = sorted(set(_readings(_HOUR_UNIT.sub("", text.strip())).values()), key=abs)
    return (found[0], found[1]) if len(found) == 2 else None


def decimal_mark(text: str) -> str | None:
    """The decimal mark that this text proves: "," for 1,5 or 1.234.567, None for 1,234."""
    found = _readings(_HOUR_UNIT.sub("", text.strip()))
    return next(iter(found)) if len(found) == 1 else None


def parse_number(value: Any, decimal: str | None = None) -> float | None:
    """`decimal` settles only what the text leaves open, as in 1,234."""
    if is_blank(value):
        return None
    refuse_error(value)
    found = {}
    if is_number(value) or (isinstance(value, str) and _PLAIN.fullmatch(value)):
        found = {".": float(value)}
    elif isinstance(value, str):
        found = _readings(value)
    if not found or not all(map(math.isfinite, found.values())):
        raise Unreadable("is not a number. Type a plain number, such as 12")
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if decimal is None:
        low, high = sorted(found.values())
        raise Ambiguous(
            f"could be {low:g} or {high:g}. Enter it as a number, without a thousands separator"
        )
    return found[decimal]


def parse_count(value: Any, decimal: str | None = None) -> float | None:
    """A number that is most often whole, so 1,234 is over a thousand."""
    try:
        return parse_number(value, decimal)
    except Ambiguous:
        if value.strip().endswith(".000"):  # as likely three idle decimals as a thousand
            raise
        return max(_readings(value).values(), key=abs)


def parse_whole(value: Any, decimal: str | None = None) -> int | None:
    number = parse_count(value, decimal)
    if number is not None and abs(number - round(number)) > 1e-9:
        raise Unreadable("is not a whole number. Round it")
    return None if number is None else round(number)


def parse_hours(value: Any, decimal: str | None = None) -> float | None:
    """A number of hours, text like 12345:30, or an Excel duration."""
    if isinstance(value, str) and _EVIDENT.fullmatch(value):
        return float(value)
    if isinstance(value, time):
        value = datetime.combine(date.min, value.replace(tzinfo=None)) - datetime.min
    if isinstance(value, timedelta):
        return round(value.total_seconds() / 3600, 6)
    if isinstance(value, date) and not is_blank(value):
        raise Unreadable("is a date, not hours. Format the cell as Number or as [h]:mm")
    if isinstance(value, str) and not is_blank(value) and (text := _HOUR_UNIT.sub("", tidy(value))):
        if clock := _CLOCK.fullmatch(text):
            sign, hours, minutes, seconds = clock.groups()
            whole = max(_readings(hours).values(), default=0.5)
            if whole % 1 == 0:
                total = round(whole + int(minutes) / 60 + float(seconds or 0) / 3600, 6)
                return -total if sign else total
        value = text
    return parse_number(value, decimal)


def parse_share(value: Any) -> float | None:
    """90, 0.9 and "90%" are all 0.9. A bare 1 is 100%."""
    percent = isinstance(value, str) and value.strip().endswith("%") and value.strip() != "%"
    if percent:
        value = value.strip()[:-1]
    try:
        number = parse_number(value)
    except Ambiguous:  # no share runs into thousands
        number = min(_readings(value).values(), key=abs)
    if number is None:
        return None
    if not percent and 1 < number < 2:  # a cell that shows 150% holds 1.5
        raise ambiguous_share(number)
    return round(number / 100 if percent or abs(number) > 1 else number, 12)


def ambiguous_share(number: float) -> Ambiguous:
    return Ambiguous(
        f"could be {number:g}% or {number * 100:g}%. Enter a share of at most 100%, with its % sign"
    )


def parse_flag(value: Any) -> bool | None:
    if is_blank(value):
        return None
    word = fold(parse_text(value))
    if word in ("true", "yes", "y", "on", "1"):
        return True
    if word in ("false", "no", "n", "off", "0"):
        return False
    raise Unreadable("is neither yes nor no. Type yes or no")
