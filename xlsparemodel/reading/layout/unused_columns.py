"""Whether a column that is not used plainly changes what a ledger's lines mean.

Its header or its words must say so, and some cell must make a difference.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from xlsparemodel.common.findings import NotRecognised
from xlsparemodel.reading.cells import CURRENCY, is_blank, is_placeholder, without_idle_decimals
from xlsparemodel.reading.ledger_words import (
    CONDITION,
    FLAG,
    ISSUE_STATUS,
    MOVEMENT,
    ORDER_KIND,
    ORDER_STATUS,
    REPAIR_STATUS,
    SIGN,
    TIME_UNIT,
    UNIT,
    known_words,
)
from xlsparemodel.reading.schema import Field, Sheet
from xlsparemodel.reading.values.ledger_columns import meaning_of


class Unexplained(NotRecognised):
    """The sheet is ours, but it cannot be read until one of its columns is explained."""


_HARMLESS = re.compile(
    r"invoic|bill|pay|rechnung|factur|comment|remark|\bnote|bemerk|descr|reason|supplier|vendor|"
    r"buyer|\bby\b|user|customer|weight|dimension|volume|tax|\bmin|\bmax|moq|reorder|safety|"
    r"request|requis|original|print|mail|priority|aircraft|\bwo\b|work order|project|cert|quot|"
    r"warrant|life ?cycle|export|customs|contract|\blast\b|amount|value|\bwert|depart|"
    r"cost cent|group|acknowl|confirmation stat|release (stat|ind|strat)"
)
_STATUS = r"stat(us|ut|e)\b|\bstat\b|\betat\b|estado"
_QUANTITY = r"qty|quantit|menge|\bqte\b|cantidad"
_UNIT = r"\buom\b|unit of|mengeneinheit|unite de|unidad de|pack(ag\w+|ing)? unit"
_DELETED = r"cancel|delet|\bvoid|storn|annul|anula|losch|revers"
_STOCK = {
    "blocked": r"block|quarant|unservic|damag|gesperrt|bloque|on hold|expired",
    "reserved": r"reserv|allocat",
    "expiry": r"expir|verfall|perempt|caduc|shelf life",
}
# By sheet: the field that a column may be, and what its header would hold.
_HEADERS = {
    "Orders": {
        "status": _STATUS,
        "received": rf"(?=.*({_QUANTITY})).*(rec|rcv|deliver|liefer|livr|entreg|arriv|accept)",
        "withdrawn": rf"(?=.*({_QUANTITY})).*({_DELETED})",
        "open": rf"(?=.*({_QUANTITY})).*(open|left|rem|rest|outst|bal|due|pend|offen|await)"
        r"|outstanding|still to|yet to",
        "scheduled": rf"(?=.*({_QUANTITY})).*(sched|confirm|call|releas|einteil|bestatig)",
        "per_pack": r"per (pack|box|case|carton)|conver",
        "unit": _UNIT,
        "deleted": _DELETED,
        "kind": "",
    },
    "Consumption": {
        "movement": r"(mov|mvt|mvmt|mouv|trans|trx|txn|posting|booking)\w* ?(type|code|kind|class)"
        r"|bewegung",
        "back": rf"(?=.*({_QUANTITY})).*(return|retour|ruck|devuel)",
        "deleted": _DELETED,
        "sign": r"debit|credit",
        "unit": _UNIT,
        "status": "",
    },
    "Repairs": {
        "status": _STATUS,
        "returned": r"^(?!.*(due|expect|promis|plan|estim|target|\beta\b))"
        r".*(return|rec[ei]|rcv|back|clos|complet|finish|arriv|deliver|retour|ruck|eingang)",
        "quantity": rf"{_QUANTITY}|pieces|\bpcs\b|number of",
        "deleted": _DELETED,
    },
    "Site stock": {**_STOCK, "stock_status": rf"{_STATUS}|condition|zustand", "unit": _UNIT},
    "PN": {
        **_STOCK,
        "currency": r"currenc|wahrung|devise|moneda",
        "price_unit": r"(pric|preis|prix|precio)\w* ?(per\b|unit|einheit|bas|factor|qty|quantit)"
        r"|(unit|qty|quantity) (of|for|per) price|(order|purchas\w+) (unit|uom)",
        "lead_time_unit": r"(lead|\blt\b|liefer|delai|plazo).*(unit|uom|einheit|unidad)",
    },
}
# The meaning that a line has anyway, without such a column.
_NEUTRAL = {
    ORDER_STATUS: "Open",
    ORDER_KIND: "purchase",
    REPAIR_STATUS: "Open",
    MOVEMENT: "Issue",
    SIGN: "Out",
    ISSUE_STATUS: "Posted",
    CONDITION: "Serviceable",
    UNIT: "each",
    TIME_UNIT: "days",
    FLAG: "no",
}
_DAY = re.compile(r"\d{1,4}([-/. ])\w+\1\d{1,4}.*|[34]\d{4}|20\d\d[01]\d[0-3]\d")
_NUMBER = re.compile(r"[-(]?\d[\d.,' ]*[-)]?")


def qualifies(
    sheet: Sheet, title: str, cells: Sequence[Any], known: Mapping[str, Sequence[Any]]
) -> Field | None:
    """The field that this unused column plainly is. `known` has the cells of those in use."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", title))
    text = text.encode("ascii", "ignore").decode().lower()
    if sheet.name not in _HEADERS or _HARMLESS.search(text):
        return None
    filled = {c for c in set(cells) if not is_blank(c) and not is_placeholder(c)}
    if not filled or any(list(cells) == list(own) for own in known.values()):
        return None
    words = {without_idle_decimals(str(cell).strip()) for cell in filled}
    fields = {field.key: field for field in sheet.columns}
    for key, header in _HEADERS[sheet.name].items():
        if key == "price_unit" and "unit_price" not in known:
            continue
        named = bool(header and re.search(header, text))
        if _makes_a_difference(fields[key], named, key in known, filled, words):
            return fields[key]
    return None


def _holds_dates(cells: set[Any]) -> bool:
    return any(isinstance(cell, date) or _DAY.fullmatch(str(cell)) for cell in cells)


def _makes_a_difference(
    field: Field, named: bool, in_use: bool, cells: set[Any], words: set[str]
) -> bool:
    if field.key == "currency":
        evident = all(len(word) == 3 and CURRENCY.fullmatch(word) for word in words)
        return (named or evident) and len(words) > 1 and not in_use
    if field.kind == "date":
        return named and _holds_dates(cells) and not in_use
    if field.words and field.key != "price_unit":
        if len(words) > 50 or (field.words != FLAG and _holds_dates(cells)):
            return False
        said = {word: meaning_of(word, known_words(field.words)) for word in words}
        changed = [word for word, means in said.items() if means != _NEUTRAL[field.words]]
        if field.words == FLAG:
            return named and (any(said[word] for word in changed) or _holds_dates(cells))
        if named and not in_use and changed:
            return True
        # Short words and numbers could be anything. A second column may only spell out the first.
        spelt = any(said[word] and len(word) > 4 and not word.isdigit() for word in changed)
        evident = spelt and 2 * sum(map(bool, said.values())) > len(said)
        return evident and (not in_use or (named and field.words in (ORDER_STATUS, CONDITION)))
    idle = {"0", "1"} if field.key in ("price_unit", "per_pack", "quantity") else {"0"}
    if field.key == "price_unit":
        return named and not in_use and any(re.search(r"\d", word) for word in words - idle)
    counts = any(_NUMBER.fullmatch(word) for word in words - idle)
    ticks = field.key == "blocked" and any(meaning_of(w, known_words(FLAG)) == "yes" for w in words)
    return named and (counts or ticks) and (not in_use or field.key == "blocked")
