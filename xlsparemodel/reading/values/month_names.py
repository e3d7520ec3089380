"""The months' names in every language that Excel ships in, from Unicode's CLDR through Babel."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from itertools import product

Months = dict[str, int]  # by `month_key`

_LANGUAGES = (
    "en de fr es it pt nl af am ar as az be bg bn bs ca cs cy da el et eu fa fi fil ga gd gl gu he "
    "hi hr hu hy id is ja ka kk km kn ko kok lb lo lt lv mi mk ml mr ms mt nb ne nn or pa pl pt_PT "
    "qu ro ru sk sl sq sr sr_Latn sv sw ta te th tr tt ug uk ur uz vi zh ar_SY ar_DZ de_AT es_MX"
)
_ENGLISH = "january february march april may june july august september october november december"
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii"  # Excel's short months in Czech and Slovak
_FILLERS = {"of", "de", "del", "d", "den", "st", "nd", "rd", "th", "er", "r", "roku", "g", "m"}
_FILLERS |= {"gada", "г", "года", "року", "р", "год", "ж", "日", "일", "ngay", "nam", "พศ", "คศ"}
_WINDOWS = {"de": {"mrz": 3}, "nl": {"mar": 3}}  # where Windows or a database departs from CLDR


def month_key(text: str) -> str:
    """The words in a date that could be its month. Hebrew puts its word for "in" on the name."""
    words = map(_plain, re.split(r"[\d\s,/'’-]+|(?<=\w{3})\.", text))
    return " ".join(word.removeprefix("ב") for word in words if word and word not in _FILLERS)


def _plain(word: str) -> str:
    """Without case, points or accents. The vowel signs of Indian scripts tell months apart."""
    letters = unicodedata.normalize("NFKD", word.casefold())
    kinds = zip(letters, map(unicodedata.category, letters), strict=True)
    return "".join(c for c, kind in kinds if kind[0] in "LM" and not "\u0300" <= c <= "\u036f")


@cache
def _names(language: str) -> Months:
    if language in ("en", "roman"):
        names = _ENGLISH if language == "en" else _ROMAN
        return {name: month for month, name in enumerate(names.split(), 1)}
    from babel import Locale

    forms = Locale.parse(language).months
    found = dict(_WINDOWS.get(language, {}))
    for context, width in product(("format", "stand-alone"), ("wide", "abbreviated")):
        for month, name in forms[context][width].items():
            if not any(map(str.isdigit, name)):  # as 3月, which is read as a number
                found[month_key(name)] = month
    return found


def _month(key: str, language: str) -> int | None:
    """By its name, or by any start of three letters or more that fits one month."""
    names = _names(language)
    if key in names or len(key) < 3 or language == "roman":
        return names.get(key)
    if " " in key:  # a weekday comes before the month
        return _month(key.partition(" ")[2], language)
    fitting = {month for name, month in names.items() if name.startswith(key)}
    return fitting.pop() if len(fitting) == 1 else None


def months_of(keys: Iterable[str]) -> Months:
    """In the language that knows most of these words: a column is written in one.

    A word maps to 0 where two such languages disagree, as on the Czech and Croatian listopad.
    """
    keys = set(keys)
    readings = []
    for language in (*_LANGUAGES.split(), "roman"):
        readings.append({key: month for key in keys if (month := _month(key, language))})
        if language == "en" and len(readings[0]) == len(keys):
            break
    found: Months = {}
    for key in keys:
        most = max((len(reading) for reading in readings if key in reading), default=0)
        months = {reading[key] for reading in readings if key in reading and len(reading) == most}
        if months:
            found[key] = months.pop() if len(months) == 1 else 0
    return found
