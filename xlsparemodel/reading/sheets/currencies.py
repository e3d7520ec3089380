"""Prices in several currencies, brought into the one that the results are in."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from xlsparemodel.common.findings import Finding, InputError
from xlsparemodel.fleet.records import Given
from xlsparemodel.reading import cells
from xlsparemodel.reading.cells import CURRENCY, CURRENCY_SIGNS, Unreadable, fold, tidy
from xlsparemodel.reading.table import Table
from xlsparemodel.reading.values.columns import parse_column
from xlsparemodel.reading.values.ledger_columns import word_of

_NAMES = {"euro": "EUR", "euros": "EUR", "usdollar": "USD", "usdollars": "USD", "yen": "JPY"}
_NAMES |= {"dollar": "$", "dollars": "$", "rmb": "CNY"}
_MONEY = re.compile(r"price|cost|value", re.I)  # in the header of a column of PN
_RATE = re.compile(r"(?:1 ?)?([^\d=:\s]+) ?[=: ] ?(\d+(?:[.,]\d+)?) ?([^\d=:\s,;]*)")
Mark = tuple[str, str, int]  # a currency, and the column and row that name it


def without_currency(text: str) -> str:
    return CURRENCY.sub("", text)


def _code(word: str) -> str:
    """A sign that several currencies share stays a sign."""
    codes = CURRENCY_SIGNS.get(word.upper(), ())
    return codes[0] if len(codes) == 1 else _NAMES.get(fold(word), word.upper())


def _in_cell(cell: Any) -> str:
    found = CURRENCY.search(tidy(cell).strip("()-")) if isinstance(cell, str) else None
    return _code(found[0].strip()) if found else ""


def _in_title(title: str) -> str:
    words = (re.sub(r"^k(?=.{3}$|\W$)", "", word) for word in re.split(r"[\s()\[\]/,_]+", title))
    return next((_code(word) for word in words if CURRENCY.fullmatch(word)), "")


def convert_prices(table: Table, scenarios: Table, given: dict[str, Given]) -> None:
    """Sets the scales of PN's money, and Currency in `given` if only the prices name it."""
    home = _code(given["currency"].value) if "currency" in given else ""
    rates = _rates(given.get("exchange_rates"), home)
    keys = [f.key for f in table.sheet.fields if f.kind == "number" and _MONEY.search(f.header)]
    marks = {key: _marks(table, key) for key in keys if key in table.columns}
    every = [mark for own in marks.values() for mark in own.values()]
    named = {code for code, _, _ in every} - {""}

    def resolved(code: str) -> str:
        return _resolve(code, home, named, rates)

    firsts = {resolved(code): (key, i) for code, key, i in reversed(every) if code}
    unmarked = sum(not code for code, _, _ in every)
    if not home and len(firsts) > 1:
        key, i = max(firsts.values(), key=lambda place: place[1])
        one, other, *_ = sorted(firsts, key=lambda code: firsts[code][1])
        raise table.error(
            key,
            i,
            f"makes prices of several currencies: {', '.join(sorted(firsts))}. On Settings, enter "
            f"the Currency of the results, such as {one}, and Exchange rates, such as {other} = "
            f"what one {other} is worth in {one}",
        )
    if firsts and (len(firsts.keys() - {home}) if home else 2 * unmarked > len(every)) and unmarked:
        message = (
            "Some prices name a currency and others none. Those are taken to be in the currency "
            "of the results. If they are not, state theirs, and Currency on Settings."
        )
        detail = home or next(iter(firsts))
        table.findings.append(
            Finding("warning", table.grid.name, None, message, detail=detail, weighty=True)
        )
    if not home and firsts:
        ((home, (key, i)),) = firsts.items()
        given["currency"] = Given(home, table.place(key, i))
    elif home:
        given["currency"] = Given(home, given["currency"].source)
    rates = {resolved(code): rate for code, rate in rates.items()} | {home: 1, "": 1}
    for code, (key, i) in firsts.items():
        if code not in rates:
            cure = f"Under Exchange rates on Settings, enter {code} = what one is worth in {home}"
            raise table.error(key, i, f"is in {code}, but the Currency is {home}. {cure}")
    for key, own in marks.items():
        factors = np.ones(len(table))
        for i, (code, _, _) in own.items():
            if (rate := rates[resolved(code)]) != 1:
                factors[i], detail = rate, f"1 {resolved(code)} = {rate:g} {home}"
                table.report("note", key, [i], "This is converted at the rate on Settings.", detail)
        if (factors != 1).any():
            table.scale(key, factors)
    for i, cell in enumerate(scenarios.values["value"]):
        priced = home and _MONEY.search(str(scenarios.values["column"][i]))
        if priced and resolved(_in_cell(cell)) not in ("", home):
            raise scenarios.error("value", i, f"is in another currency. Enter it in {home}")


def _marks(table: Table, key: str) -> dict[int, Mark]:
    """By row with an amount. The cell says more than its header, and that more than the line."""
    source = "currency"
    if key == "repair_cost" and "repair_currency" in table.columns:
        source = "repair_currency"
    column, title = parse_column(table, source, word_of), _in_title(table.titles.get(key, ""))
    marks = {}
    for i, (cell, line) in enumerate(zip(table.values[key], column.texts(), strict=True)):
        if cells.is_blank(cell) or cells.is_placeholder(cell):
            continue
        if i in column.problems:
            raise table.error(source, i, column.problems[i])
        own, line = _in_cell(cell) or title, _code(line)
        if not line and key == "unit_price":
            line = _in_cell(table.values["price_unit"][i])
        by_line = line and (not own or line in CURRENCY_SIGNS.get(own, ()))
        marks[i] = (
            (line, source if source in table.columns else key, i) if by_line else (own, key, i)
        )
    return marks


def _resolve(code: str, home: str, named: Collection[str], rated: Collection[str]) -> str:
    """Which currency a sign such as $ stands for."""
    if not (codes := CURRENCY_SIGNS.get(code)) or code == home:
        return home if code in CURRENCY_SIGNS.get(home, ())[:1] else code
    if home in codes:
        return home
    if codes[0] in named:
        return codes[0]
    return next((one for one in codes if one in rated), code)


def _rates(given: Given | None, home: str) -> dict[str, float]:
    if given is None:
        return {}
    rates: dict[str, float] = {}
    for text in filter(None, map(str.strip, re.split(r";|,(?!\d)", given.value))):
        match = _RATE.fullmatch(text)
        try:
            rate = match and cells.parse_number(match[2], "," if "," in match[2] else ".")
        except Unreadable:
            rate = None
        into = _code(match[3]) if match else ""
        code = _code(match[1]) if match else ""
        if rate and into and code == home:  # quoted the other way round: USD = 150 JPY
            code, rate, into = into, 1 / rate, home
        if not rate or (home and into not in ("", home)) or rates.setdefault(code, rate) != rate:
            raise InputError(
                f'{given.source} (Exchange rates): "{text}" is not a rate. Write once for each '
                "currency what one is worth in yours, like EUR = 1.08; JPY = 0.0067."
            )
    return rates
