"""One cell to a date."""

import re
from collections.abc import Iterable
from datetime import date, time, timedelta
from typing import Any, Literal

from xlsparemodel.reading.cells import (
    Ambiguous,
    Unreadable,
    is_blank,
    is_number,
    is_placeholder,
    refuse_error,
    tidy,
)
from xlsparemodel.reading.values.month_names import Months, month_key, months_of

# What comes first. "year last" leaves open whether that is the day or the month.
Order = Literal["day", "month", "year", "year last"]

# Earlier dates are slips: a bare year or a 0 read as a serial number lands around 1900.
FIRST_YEAR = 1950
_LAST_SERIAL = 110_000  # about the year 2200
_NO_END = 2_958_465  # 31 December 9999, as some systems mark an open end

_ZONE = (
    r"(?: ?Z| ?(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?| [A-Z]{2,5}| \w+(?:/[\w+-]+)+){0,3}"
    r"(?: ?[(\[].{1,60}[)\]])?"
)
# A time of day as Excel, Oracle, DB2, SQL Server, SAS and Java write it. Java's year follows it.
_TIME = re.compile(
    r"(?:(?:,? |T|(?<=\d)[:_-](?=\d\d:\d\d:))(?:(?:at|um|à|om|kl\.?|오[전후]|[上下]午) ?)?"
    r"\d\d?[:h]\d\d(?::\d\d(?:[.,:]\d+)?)?"
    r"|(?<=\d\d)(?: \d\d?\.\d\d(?:\.\d\d)?|-\d\d\.\d\d\.\d\d)(?:[.,]\d+)?"
    r"|(?<=^\d{8})[T _]?\d{6}(?:\.\d+)?)"
    rf"(?: ?[ap]\.? ?m\.?)?{_ZONE}(?=(?: \d{{4}})?$)",
    re.I,
)
_NUMBERED_MONTH = re.compile(r"(\d\d?) ?[月월]|(?:tháng|thg) ?(\d\d?)", re.I)
_SHORT_YEAR = re.compile(r"^\d\d(?= ?[年년])")
_BUDDHIST = range(2493, 2744)  # Thai years, which count from 543 BC
_YEAR_LAST = re.compile(r"(\d\d?) ?([-/. ]) ?(\d\d?) ?\2 ?(\d{4}|\d\d)")
_NO_DATE = re.compile(
    r"[0./ -]+|9{8}|open(.?ended)?|no (end|expiry).*|never|indefinite|evergreen|ongoing|perpetual"
    r"|unlimited|[-+]?infinity",
    re.I,
)
_NO_DATE_SERIALS = (25_569, 36_525, _NO_END)  # 1 January 1970, 31 December 1999 and 9999
_CURE = "Enter it as a date, or write it like 2024-12-31"


class TooEarly(Unreadable):
    pass


def date_order(text: str) -> Order | None:
    """What this text proves if its year is last: day for 31/01/2020, None for 01/02/2020."""
    if match := _YEAR_LAST.fullmatch(_TIME.sub("", tidy(text))):
        first, second = int(match[1]), int(match[3])
        if second <= 12 < first <= 31:
            return "day"
        if first <= 12 < second <= 31:
            return "month"
    return None


def short_date(text: str) -> tuple[str, str, str, str]:
    """The separator and three numbers of text such as 25/03/24; all empty for other text."""
    match = _YEAR_LAST.fullmatch(_TIME.sub("", tidy(text)))
    return (match[2], match[1], match[3], match[4]) if match else ("", "", "", "")


def year_either_end(text: str) -> tuple[date, date] | None:
    """The two days that text such as 24-03-25 can mean: with the year first, and last."""
    _, first, middle, last = short_date(text)
    if len(first) != 2 or len(last) != 2:
        return None
    try:
        one = date(full_year(first), int(middle), int(last))
        other = date(full_year(last), int(middle), int(first))
    except ValueError:
        return None
    return None if one == other else (one, other)


def parse_date(
    value: Any, order: Order | None = None, date1904: bool = False, months: Months | None = None
) -> date | None:
    """A date, a serial number or text, whose time and zone are dropped.

    `order` and `months` are its column's, and settle only what the text leaves open.
    """
    if is_blank(value):
        return None
    refuse_error(value)
    try:
        if isinstance(value, date):
            day = date(value.year, value.month, value.day)
        elif is_number(value):
            day = _from_number(float(value), date1904)
        elif isinstance(value, str):
            day = _from_text(_TIME.sub("", tidy(value)), order, date1904, months)
        else:
            raise ValueError(value)
    except Ambiguous:
        raise
    except (ValueError, OverflowError):
        raise Unreadable(f"is not a date. {_CURE}") from None
    if day.year < FIRST_YEAR:
        raise TooEarly(f"is not a date after {FIRST_YEAR}. {_CURE}")
    return day


def parse_month(value: Any, months: Months | None = None) -> date | None:
    """The first day, as Excel takes it, of a month such as 2022-07, 07/2022 or Jul-22."""
    if not (is_number(value) or isinstance(value, str)):
        return None
    text = tidy(value) if isinstance(value, str) else f"{value:.4f}".removesuffix(".0000")
    month: int | None
    if match := re.fullmatch(r"(\d{4})(?:[-/. ]?[MP]|[-/. ]|(?=\d\d$))(\d\d?)", text, re.I):
        year, month = match[1], int(match[2])
    elif match := re.fullmatch(r"0?(\d\d?)[-/. ](\d{4})", text):
        year, month = match[2], int(match[1])
    elif re.fullmatch(r"[^\W\d]+\W*(\d\d|\d{4})|\d{4}\W*[^\W\d]+\.?", text):
        word, year = month_key(text), re.sub(r"\D", "", text)
        month = (months or months_of([word])).get(word)
    else:
        return None
    known = month and month <= 12 and FIRST_YEAR <= full_year(year) < 2200
    return date(full_year(year), month, 1) if month and known else None


def _from_number(number: float, date1904: bool) -> date:
    whole = int(number)
    whole //= 10**6 if whole > 10**13 else 1  # 20240325143000
    if 19_000_000 < whole < 100_000_000:
        return date(whole // 10_000, whole // 100 % 100, whole % 100)
    if whole == _NO_END and not date1904:
        return date.max
    if whole > _LAST_SERIAL:
        raise ValueError(number)
    return (date(1904, 1, 1) if date1904 else date(1899, 12, 30)) + timedelta(whole)


def _from_text(text: str, order: Order | None, date1904: bool, months: Months | None) -> date:
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?|\d{8}", text):
        return _from_number(float(text.replace(",", ".")), date1904)
    if match := _YEAR_LAST.fullmatch(text):
        if order == "year" and len(match[4]) == 2:
            return date(full_year(match[1]), int(match[3]), int(match[4]))
        if order is None and (either := year_either_end(text)):
            raise Ambiguous(f"could be {either[0]:%d %B %Y} or {either[1]:%d %B %Y}. {_CURE}")
        first, second, year = int(match[1]), int(match[3]), full_year(match[4])
        order = order if order in ("day", "month") else None
        # No country writes the month first with points.
        order = date_order(text) or order or ("day" if match[2] == "." else None)
        if order is None and first != second:
            one_way, other_way = date(year, second, first), date(year, first, second)
            raise Ambiguous(f"could be {one_way:%d %B %Y} or {other_way:%d %B %Y}. {_CURE}")
        return date(year, first, second) if order == "month" else date(year, second, first)
    word, (one, *rest) = _in_pieces(text)
    if len(one) == 4 and not word:
        two, three = rest
        return date(full_year(one), int(two), int(three))
    (other,) = rest
    month = int(word) if word.isdigit() else (months or months_of([word])).get(word)
    if month == 0:
        raise Ambiguous(f"names different months in different languages. {_CURE}")
    digits, day = (one, other) if len(one) == 4 else (other, one)
    return date(full_year(digits), month or 0, int(day))


def _in_pieces(text: str) -> tuple[str, list[str]]:
    """The month's word, or its number where a sign marks it as the month, and the other numbers."""
    text = _SHORT_YEAR.sub(lambda year: str(full_year(year[0])), text)
    if marked := _NUMBERED_MONTH.search(text):
        return marked[1] or marked[2], re.findall(r"\d+", text.replace(marked[0], " ", 1))
    return month_key(text), re.findall(r"\d+", text)


def months_in(texts: Iterable[str]) -> Months:
    """What the words among these dates stand for."""
    worded = (text for text in texts if re.search(r"[^\W\d]", text))
    return months_of({_in_pieces(_TIME.sub("", tidy(text)))[0] for text in worded} - {""})


def stands_for_no_date(value: Any, date1904: bool = False) -> bool:
    """Whether it is what a system writes for "never" or for "none", such as 31-DEC-99 or 1900."""
    if is_number(value):
        return not 3 <= value < 20_990_101 or int(value) in _NO_DATE_SERIALS
    if isinstance(value, time):  # Excel's day 0
        return True
    if isinstance(value, str) and _NO_DATE.fullmatch(_TIME.sub("", tidy(value))):
        return True
    try:
        day = parse_date(value, "year last", date1904)
    except Unreadable as problem:
        return isinstance(problem, TooEarly) or is_placeholder(value)
    return day is None or day.year >= 2099 or day in (date(1999, 12, 31), date(1970, 1, 1))


def full_year(digits: str) -> int:
    year = int(digits)
    if year in _BUDDHIST:
        return year - 543
    return year + (2000 if year < 70 else 1900) if len(digits) == 2 else year
