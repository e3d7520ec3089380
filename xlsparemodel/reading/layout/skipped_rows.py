"""Rows under the header that are not data: blanks, rules, totals, remarks and the header again."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from xlsparemodel.files.grid import RULE
from xlsparemodel.reading.cells import fold, is_blank, is_number, tidy
from xlsparemodel.reading.layout.cut_off import ROW_COUNT, is_cut
from xlsparemodel.reading.layout.totals import total_rows
from xlsparemodel.reading.schema import Sheet

# A column that a row of data fills and a total row does not.
_ANCHORS = ("date", "status", "contract_end")
_TOTAL = re.compile(
    r"(grand |sub[ -]?)?totals?( général)?:?|(overall )?result|sum:?|count:?|average:?"
    r"|(gesamt|zwischen|end)?(summe|ergebnis):?|(ins)?gesamt:?|(sous-|sub)?tota(le|al|ux|les|lt):?"
    r"|total general:?|totale complessivo|eindtotaal|somme|summa|suma|razem|celkem|yhteensä|toplam"
    r"|итого?:?|всего:?|合计|总计|合計|総計|합계",
    re.I,
)
_GROUP_TOTAL = re.compile(r"(grand |sub[ -]?)?totals?\b.*|.* (sub)?total:?", re.I)
_FOOTER = re.compile(r"(notes?|remarks?|comments?|source|(last )?updated|as of):?", re.I)


def not_data(
    sheet: Sheet,
    header: Sequence[Sequence[Any]],
    body: Sequence[Sequence[Any]],
    columns: dict[str, int],
    flagged: Iterable[int] = (),
) -> dict[int, str]:
    """Rows to skip, and what each is; "" for a blank row or a rule. `header` is its rows.

    `flagged` are those that a table calls its totals.
    """
    titles = [
        [fold(row[c] or "") if c < len(row) else "" for c in columns.values()] for row in header
    ]
    anchor = next((columns[key] for key in _ANCHORS if key in columns), None)
    suspects: Sequence[int] = range(len(body))
    if anchor is not None:  # spares the long sheets a look at every row
        cells = [row[anchor] for row in body]
        odd = {
            value
            for value in set(cells)
            if is_blank(value)
            or is_number(value)
            and value < 10_000  # a count, not a serial date
            or isinstance(value, str)
            and (
                any(fold(value) in own for own in titles)
                or not fold(value)
                or _is_remark(value)
                or _is_total(value, True)
                or ROW_COUNT.fullmatch(value)
            )
        }
        suspects = [i for i, value in enumerate(cells) if value in odd] if odd else ()
    grouped = sheet.core or sheet.added  # elsewhere "Total loss of power" is data
    skipped = {}
    last = next((i for i in reversed(range(len(body))) if not all(map(is_blank, body[i]))), None)
    for i in suspects:
        row = body[i]
        filled = [value for value in row if value is not None and not is_blank(value)]
        if not filled or is_rule(filled):
            skipped[i] = ""
        elif [fold(row[column] or "") for column in columns.values()] in titles:
            skipped[i] = "the header again"
        elif isinstance(filled[0], str) and _is_total(filled[0], grouped):
            skipped[i] = "a total"
        elif len(filled) == 1 and (ROW_COUNT.fullmatch(tidy(str(filled[0]))) or is_cut(filled[0])):
            skipped[i] = "a remark"
        elif all(is_blank(row[column]) for column in columns.values()):
            skipped[i] = "empty in every column that is used"
        elif _is_footnote(filled, columns):
            skipped[i] = "a remark"
        elif i == last and all(map(is_number, filled)) and _is_bare_total(body, i, columns):
            skipped[i] = "a total"
    skipped |= dict.fromkeys(flagged, "a total")
    if "text" not in columns and "scenario" not in columns:
        skipped |= dict.fromkeys(list(total_rows(body, columns, suspects, skipped)), "a total")
    return skipped


def is_rule(row: Sequence[Any]) -> bool:
    """A line of dashes or the like, as a query's output has under its header."""
    if not all(isinstance(cell, str) or cell is None for cell in row):
        return False
    return bool(RULE.fullmatch(" ".join(filter(None, row)).strip()))


def _is_total(text: str, grouped: bool) -> bool:
    text = tidy(text)
    return bool(_TOTAL.fullmatch(text) or (grouped and _GROUP_TOTAL.fullmatch(text)))


def _is_remark(value: Any) -> bool:
    return isinstance(value, str) and (len(value.split()) > 3 or ": " in value or value[:1] == "*")


def _is_footnote(filled: list[Any], columns: dict[str, int]) -> bool:
    if len(filled) <= 2 and _FOOTER.fullmatch(str(filled[0]).strip()):
        return True
    return len(filled) == 1 and _is_remark(filled[0]) and "text" not in columns


def _is_bare_total(body: Sequence[Sequence[Any]], i: int, columns: dict[str, int]) -> bool:
    """A last row without a name, in which some number is the sum or count of those above."""
    if any(not is_blank(body[i][columns[key]]) for key in ("part", "airline") if key in columns):
        return False
    above = body[:i]
    return any(
        np.isclose(float(value), sum(float(row[c]) for row in above if is_number(row[c])))
        or value == sum(not is_blank(row[c]) and not is_number(row[c]) for row in above) > 0
        for c, value in enumerate(body[i][: min(map(len, above), default=0)])
        if is_number(value)
    )
