"""The order of day, month and year in a column of text dates: from evidence, or not at all."""

from collections.abc import Iterable
from datetime import date

from xlsparemodel.reading.table import Table
from xlsparemodel.reading.values.dates import (
    Order,
    date_order,
    full_year,
    short_date,
    year_either_end,
)

_STAMPS = {1, 15, 28, 29, 30, 31}  # days on which a monthly record is dated


def column_order(table: Table, key: str) -> Order | None:
    open_year = next(filter(year_either_end, table.texts(key)), None)
    if open_year and (end := _year_end(table, key, open_year)) != "year last":
        return end  # None leaves that cell ambiguous
    proofs: dict[Order, str] = {}
    for keys in table.alike(key, ("date",)):
        for text in (text for k in keys for text in table.texts(k)):
            if order := date_order(text):
                proofs.setdefault(order, text)
        if len(proofs) == 2 and keys == [key]:
            day, month = (table.values[key].index(proofs[first]) for first in ("day", "month"))
            raise table.error(
                key,
                day,
                f'has the day first, but "{proofs["month"]}" in {table.cell(key, month)} has the '
                "month first. Write the whole column one way, best like 2024-12-31",
            )
        if proofs:
            break
    if proofs:
        _refuse_half_converted(table, key)
    return next(iter(proofs)) if len(proofs) == 1 else "year last"


def _year_end(table: Table, key: str, text: str) -> Order | None:
    """Asks the column, then the workbook's other dates that have the same separator."""
    mark = short_date(text)[0]
    if end := _shown_by(table.texts(key), mark):
        return end
    for tables in ([table], table.workbook):
        columns = (t.texts(f.key) for t in tables for f in t.sheet.fields if f.kind == "date")
        if ends := {_shown_by(column, mark) for column in columns} - {None}:
            return ends.pop() if len(ends) == 1 else None
    return None


def _shown_by(texts: Iterable[str], mark: str) -> Order | None:
    written = [found[1:] for found in map(short_date, texts) if found[0] == mark]
    firsts, lasts = ({int(w[end]) for w in written if len(w[2]) == 2} for end in (0, 2))
    if _are_days(firsts, lasts):
        return "year last"
    if _are_days(lasts, firsts):
        return "year"
    # A first number above 31 proves nothing: one slip of the finger would turn every date round.
    proved = any(
        len(first) == 1 or len(last) == 4 or 12 < int(middle) <= 31 or not 1 <= int(last) <= 31
        for first, middle, last in written
    )
    return "year last" if proved and max(firsts, default=0) <= 31 else None


def _are_days(wide: set[int], narrow: set[int]) -> bool:
    """Days spread over the month. They would not bunch as `narrow` does once in 100,000 times."""
    days = {number for number in wide if 1 <= number <= 31}
    if len(days) < 10 or max(days) - min(days) < 20 or narrow <= _STAMPS:
        return False
    years = [full_year(f"{number:02}") for number in narrow]
    return ((max(years) - min(years) + 1) / 28) ** len(days) < 1e-5


def _refuse_half_converted(table: Table, key: str) -> None:
    """Opening foreign dates, Excel swaps day and month where it can and leaves the rest text."""
    real = {value for value in table.values[key] if isinstance(value, date)}
    texts = [text for text in table.texts(key) if text.strip()]
    swappable = sum(value.day != value.month for value in real)
    # By chance, five real dates all fall on days 1 to 12 once in a hundred times.
    if swappable < 5 or len({value.day for value in real}) < 3 or not texts:
        return
    if all(value.day <= 12 for value in real) and all(map(date_order, texts)):
        raise table.error(
            key,
            table.values[key].index(texts[0]),
            "is text, while every real date in the column falls on days 1 to 12: Excel has "
            "probably swapped their day and month. Import the column again as text",
        )
