"""What a sheet's name says of it, when it is not the name of an input sheet."""

import re
import unicodedata

from xlsparemodel.reading.aliases import near_sheet

# Pieces of words, by the input sheet that they point to.
_HINTS = {
    "Removals": r"remov|ausbau|depose|desmont|remoc|rimoz",
    "SN list": r"serial|\bs ?ns?\b|\bunits\b|installed|rotable",
    "Airlines": r"airline|customer|operator|contract|fleet|kunde|client",
    "PN": r"\bp ?ns?\b|\bparts?\b|\bitems?\b|master|material|article|artikel|teile",
    "Utilisation": r"utili[sz]|flying",
    "Complaints": r"complaint|pirep|tech\w* log",
    "Consumption": r"consum|consom|issue|usage|demand|withdraw|movement|transaction|verbrauch"
    r"|entnahme|sortie|salida|\bmb 51",
    "Applicability": r"applicab|effectiv|\bqpa",
    "Orders": r"order|\bpos?\b|purchas|due in|inbound|bestell|commande|pedido|ordini|\bme 2",
    "Sites": r"\bsites?\b|\bbases?\b|station",
    "Site stock": r"stock|inventor|on hand|bestand|\bmb 52",
    "Repairs": r"repair|\bros?\b|shop|repara|ripara",
    "Scenarios": r"scenario|what if",
}
# The same columns, but other things: a sales order brings nothing in.
_OTHER_THINGS = {
    "Orders": r"sale|customer|work|back|repair|\bros?\b|loan|transfer|closed|histor|past|receiv"
    r"|deliver|complet|plan|re ?order|to order|new",
    "Consumption": r"plan|receipt|receiv|transfer|scrap",
    "Removals": r"plan|next|due",
}
_SET_ASIDE = re.compile(
    r"\b(old|alt|backup|bak|copy|kopie|copie|copia|draft|test|scratch|temp|tmp|notes?|pivot|unused"
    r"|not used|ignored?|obsolete|previous|wish\w*|propos\w+|suggest\w+|forecasts?|budget|quot\w+"
    r"|cancel\w+|examples?|samples?|templates?|read me|calc\w*|analysis|summary)\b"
)
_MONTH = (
    r"jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    r"|oct(ober)?|nov(ember)?|dec(ember)?"
)
_PERIOD = re.compile(rf"\b(\d{{4,}}|fy|cy|q|h|ytd|{_MONTH})\b")
_FILLER = re.compile(
    r"\b(\d+|sheet|table|tabelle|feuil|hoja|foglio|blad|planilha|data|export|extract|query|report"
    r"|download|list|page|cont|contd|continued|more|to)\b"
)


def _words(name: str) -> str:
    """OpenPOs_2025 is "open pos 2025"."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", plain))).lower()


def is_set_aside(name: str) -> bool:
    """Such as "Orders old" or "Wish list", which are no input whatever they hold."""
    return bool(_SET_ASIDE.search(_words(name)))


def hints_at(name: str, sheet: str) -> bool:
    words = _words(name)
    if sheet in _OTHER_THINGS and re.search(_OTHER_THINGS[sheet], words):
        return False
    return near_sheet(name) == sheet or bool(re.search(_HINTS[sheet], words))


def is_dated(name: str) -> bool:
    return bool(_PERIOD.search(_words(name)))


def stem(name: str) -> str:
    """Without periods, numbers and words such as Export. Nothing is left of Sheet1 or 2025."""
    return "".join(_FILLER.sub("", _PERIOD.sub("", _words(name))).split())
