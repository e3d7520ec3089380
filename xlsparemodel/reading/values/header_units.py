"""A unit that a header states, and what it takes to convert from it."""

import re
from typing import Any

from xlsparemodel.fleet.calendar import DAYS_PER_MONTH
from xlsparemodel.reading.cells import CURRENCY, Unreadable, fold, parse_number, tidy
from xlsparemodel.reading.ledger_words import TIME_UNIT, known_words
from xlsparemodel.reading.schema import Field


def _table(**factors: float) -> dict[str, float]:
    return {word: factor for words, factor in factors.items() for word in words.split("_")}


_HOURS = _table(
    h_hr_hrs_hour_hours_fh_flighthours_flthrs_hhmm_hmm_hhhhmm_decimalhours_std=1,
    min_mins_minute_minutes_flightminutes=1 / 60,
    s_sec_secs_seconds=1 / 3600,
    kh_kfh_1000h_1000fh_x1000=1000,
)
DAYS_IN = {"days": 1, "working days": 7 / 5, "weeks": 7, "months": DAYS_PER_MONTH}
DAYS_IN |= {"years": 12 * DAYS_PER_MONTH, "hours": 1 / 24}
_IN_CELLS = {word: DAYS_IN[unit] for word, unit in known_words(TIME_UNIT).items()}
# In a header, most one or two letters could be anything.
_DAYS = {
    word: days
    for word, days in _IN_CELLS.items()
    if len(word) > 2 or word in ("d", "w", "wk", "mo", "h", "hr", "wd")
}
_PERIODS = _table(
    month_mo_mth=1,
    day_d=DAYS_PER_MONTH,
    week_wk=DAYS_PER_MONTH / 7,
    quarter=1 / 3,
    year_yr_y_a_annum=1 / 12,
)
_MONEY = _table(usd_eur_gbp_chf=1, kusd_keur_kgbp_k_1000usd_1000eur_thousands=1000)
CYCLES = {"fc", "cy", "cyc", "cycles", "cycle", "flightcycles", "landings", "ldg", "ldgs"}
_OTHERS = {"ac", "aircraft", "date", "ea", "each", "pcs", "qty", "units", "text", "no", "number"}
_OTHERS |= {"percent", "pct", "", "years", "y", "yr", "yrs"}
_DATE_PATTERN = re.compile(r"(?:d{1,2}|m{1,3}|y{2,4}){3}(?:hhmm(?:ss)?)?")
_RATE = re.compile(r"(\w*?)(?:(?:per)?(?:ac|aircraft))?(?:per)?(" + "|".join(_PERIODS) + ")")
_PER = re.compile(r"(?:[a-z]{3})?(?:per|pro|par|por|je)(10+)(?:ea|pcs?|pieces|units|st|stk)?")
_PRICED_PER = re.compile(
    r"(.*?\w)[ (\[]*(?:\b[a-z]{3}|[$€£¥])? ?(?:/|\bper\b) ?(1[0,]+ ?\w*)[)\]]?", re.I
)
_TIME = re.compile(r"(\d[\d.,]*) ?([^\W\d].*)")
_STATED = re.compile(r"(.*?\w.*?)\s*(?:[(\[]([^()\[\]]*)[)\]]|(?:[\s_/,-]|\bin\b)+([^\s_/,-]+))")


def _word(unit: str) -> str:
    return fold(re.sub(r"^\W*in\s", "", unit, flags=re.I))


def is_sign(text: str) -> bool:
    """A unit without a letter, such as $."""
    return text.strip("[]() ") == "%" or bool(CURRENCY.fullmatch(text.strip("[]() ")))


def stated_days(cell: Any) -> float | None:
    """A time that carries its unit, such as 12 weeks."""
    match = _TIME.fullmatch(tidy(cell)) if isinstance(cell, str) else None
    if not match or fold(match[2]) not in _IN_CELLS:
        return None
    try:
        return (parse_number(match[1]) or 0) * _IN_CELLS[fold(match[2])]
    except Unreadable:
        return None


def is_unit(text: Any) -> bool:
    """Whether this could stand in a row of units."""
    if not isinstance(text, str):
        return False
    word = _word(text)
    known = word in {*_HOURS, *_DAYS, *_MONEY, *CYCLES, *_OTHERS} or _rate(word)
    known = bool(known or CURRENCY.fullmatch(word) or _PER.fullmatch(word))
    return bool(
        known or _DATE_PATTERN.fullmatch(word) or re.fullmatch(r"[(\[]\D+[)\]]", tidy(text))
    )


def split_unit(header: str) -> tuple[str, str] | None:
    """The name and the unit of a header such as "TSI (min)" or "TAT, weeks"."""
    if per := _PRICED_PER.fullmatch(tidy(header)):
        return per[1], f"per {per[2]}"
    match = _STATED.fullmatch(tidy(header))
    return (match[1], unit) if match and is_unit(unit := match[2] or match[3] or "?") else None


def factor(field: Field, unit: str) -> float | None:
    """What turns this unit into the field's own. None if nothing does, as for TSI in cycles."""
    word = _word(unit)
    # "Status date" is no status, and "Stock (USD)" no count.
    if (word == "date" and field.kind != "date") or (field.words and word and is_unit(word)):
        return None
    if field.kind == "whole" and (word in _MONEY or word in _DAYS or CURRENCY.fullmatch(word)):
        return None
    if field.key == "hours_per_month":
        return _rate(word) or _HOURS.get(word)
    if field.key in ("csi", "csn", "cycles_per_month"):
        return 1 if word in CYCLES else None
    if field.kind == "hours":
        return _HOURS.get(word)
    if field.key.endswith("_days"):
        return _DAYS.get(word)
    if field.kind == "share":
        return 0.01 if "%" in unit or word in ("percent", "pct") else 1
    if per := _PER.fullmatch(word):
        return 1 / int(per[1]) if field.key == "unit_price" else None
    return _MONEY.get(word, 1) if field.kind == "number" else 1


def _rate(word: str) -> float | None:
    match = _RATE.fullmatch(word)
    each = match and _HOURS.get(match[1] or "h")
    return each * _PERIODS[match[2]] if match and each else None
