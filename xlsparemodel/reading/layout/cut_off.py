"""Exports that lack some of their rows. Half the removals would give half the forecast."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from xlsparemodel.common.findings import Finding, InputError
from xlsparemodel.reading.cells import shown, tidy

_ROWS = r"(?:rows?|records?|results?|items|entries|lines|units|removals|parts|hits|data)"
_NUMBER = r"(\d[\d,. ]*)"
ROW_COUNT = re.compile(
    rf"\(?{_NUMBER} ?{_ROWS}(?:\(s\))?"
    r"(?: (?:affected|selected|returned|fetched|found|in set).*)?\)?\.?",
    re.I,
)
_CUT = re.compile(
    rf"truncat|cut off|abgeschnitten|tronqu|(?:export|list|report|{_ROWS})\b.*\b"
    r"(?:omitted|incomplete|not (?:been )?(?:shown|exported|displayed|included|retrieved)"
    r"|left out|limited to|capped)"
    rf"|exceed\w* .*(?:volume|limit|maximum)|(?:row|export|record|result|hit)s? limit"
    rf"|max\w*\.? (?:number of |no\. of )?{_ROWS}|(?:first|top) \d[\d,. ]* {_ROWS}"
    rf"|more {_ROWS}|too many {_ROWS}|partial (?:export|list|{_ROWS})|limit (?:of \d|reached)",
    re.I,
)
_SHARE = re.compile(rf"(?:(\d+) ?(?:-|to) ?)?{_NUMBER} (?:{_ROWS} )?(?:out )?of {_NUMBER}", re.I)
# Where Excel, Power BI, Tableau, Business Objects, Salesforce and query tools stop by default.
LIMITS = [1_000, 2_000, 5_000, 10_000, 16_384, 20_000, 25_000, 30_000, 50_000, 64_000, 65_000]
LIMITS += [65_536, 75_000, 100_000, 150_000, 200_000, 250_000, 500_000, 1_000_000, 1_048_576]
FULL_SHEETS = (65_536, 1_048_576)


def _number(text: str) -> int:
    return int(re.sub(r"\D", "", text)[:15])


def is_cut(text: Any) -> bool:
    """Whether this remark says that rows were left out."""
    if not isinstance(text, str):
        return False
    text = tidy(text)[:500]
    if (share := _SHARE.search(text)) and re.search(rf"\b{_ROWS}|showing|displaying", text, re.I):
        return _number(share[2]) < _number(share[3]) or int(share[1] or 1) > 1
    return bool(_CUT.search(text))


def cut_off(sheet: str, asides: list[tuple[int, Sequence[Any]]], rows: int) -> Iterator[Finding]:
    """`asides` are the titles and remarks, by row number, around so many rows of data."""
    counted = [0, 0]
    for number, row in asides:
        for text in (cell for cell in row if isinstance(cell, str)):
            if (count := ROW_COUNT.fullmatch(tidy(text))) and re.search("row|record", text, re.I):
                counted = [number, _number(count[1])]
            if is_cut(text):
                raise InputError(
                    f"{sheet}, row {number} says {shown(text)}, so this export is incomplete and "
                    "the results would be too low. Export it again in full, in several parts if "
                    "need be. If nothing is missing, delete that row."
                )
    if counted[1] > rows:
        raise InputError(
            f"{sheet}, row {counted[0]} counts {counted[1]:,} rows, but only {rows:,} are there, "
            "so this export is incomplete. Paste it again in full. If you took rows out on "
            "purpose, delete that row too."
        )
    if any(0 <= limit - rows <= 1 for limit in FULL_SHEETS):
        raise InputError(
            f"{sheet} has {rows:,} rows, which is all that a sheet of Excel or of an .xls file "
            f'holds, so this export is cut off. Export it in parts, as "{sheet}" and "{sheet} 2".'
        )
    if any(0 <= limit - rows <= (1 if limit % 1000 == 0 else 5) for limit in LIMITS):
        message = (
            "A sheet has just as many rows as reporting tools stop at, so it may be cut off and "
            "the results too low. Check that its last rows are there."
        )
        detail = f"{sheet}: {rows:,} rows"
        yield Finding("warning", sheet, None, message, detail=detail, weighty=True)
