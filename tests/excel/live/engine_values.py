"""Values into and out of LibreOffice's cells, the way Excel takes and gives them."""

import re
from datetime import UTC, date, datetime, timedelta
from itertools import groupby

from tests.excel.live.office import Refused, struct

ERROR_CODES = {
    -2146826281: "#DIV/0!", -2146826246: "#N/A", -2146826259: "#NAME?",
    -2146826265: "#REF!", -2146826273: "#VALUE!",
}  # fmt: skip
MISSING = object()  # AppleScript's "missing value", which Mac gives for any error
DATE, LOGICAL = 2, 1024  # bits of a number format's type
_ENGLISH = ("en", "US")


def format_key(book, code, locale=_ENGLISH):
    if (code, locale) not in book.formats:
        formats, where = book.uno.NumberFormats, struct("lang.Locale", *locale, "")
        key = formats.queryKey(code, where, False)
        book.formats[code, locale] = formats.addNew(code, where) if key < 0 else key
    return book.formats[code, locale]


def _day_zero(book):
    zero = book.uno.NullDate
    return datetime(zero.Year, zero.Month, zero.Day, tzinfo=UTC)


def _cells_in(addresses, origin):
    for at in addresses:
        for row in range(at.StartRow, at.EndRow + 1):
            for column in range(at.StartColumn, at.EndColumn + 1):
                yield row - origin.StartRow, column - origin.StartColumn


def read(book, cells, dates=True):
    """Dates are dates, but times and durations are plain numbers of days."""
    rows, origin, zero = [list(row) for row in cells.DataArray], cells.RangeAddress, _day_zero(book)
    for alike in cells.UniqueCellFormatRanges:
        kind = book.uno.NumberFormats.getByKey(alike.getByIndex(0).NumberFormat).Type
        kind &= DATE | LOGICAL if dates else LOGICAL
        for row, column in _cells_in(alike.RangeAddresses if kind else (), origin):
            if isinstance(value := rows[row][column], float):
                if kind & DATE and not -657_435 < value < 2_958_466:
                    raise Refused("Out of present range.")  # one such cell fails the whole block
                rows[row][column] = zero + timedelta(value) if kind & DATE else bool(value)
    mac, codes = book.app.flavour == "mac", {text: code for code, text in ERROR_CODES.items()}
    for row, column in _cells_in(cells.queryFormulaCells(4).RangeAddresses, origin):
        text = cells.getCellByPosition(column, row).String
        rows[row][column] = MISSING if mac else codes.get(text, codes["#VALUE!"])
    if not mac:
        rows = tuple(tuple(None if value == "" else value for value in row) for row in rows)
    if len(rows) == 1 and (mac or len(rows[0]) == 1):
        return rows[0] if len(rows[0]) > 1 else rows[0][0]
    return rows


def formula_of(cell):
    return f"{cell.Value:.15g}" if cell.Type.value == "VALUE" else cell.Formula


def _as_typed(text):
    """What Excel makes of text that is typed in: a value, and the format it then chooses."""
    if text.startswith("'"):
        return text[1:], None
    if text.upper() in ("TRUE", "FALSE"):
        return float(text.upper() == "TRUE"), "BOOLEAN"
    if re.fullmatch(r" *[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)? *", text, re.I):
        return float(text), None
    if match := re.fullmatch(r"(\d+):([0-5]\d)", text):
        return (int(match[1]) + int(match[2]) / 60) / 24, "[HH]:MM:SS"
    if match := re.fullmatch(r"(1[0-2]|[1-9])[-/]([12]\d|[1-9])", text):
        return datetime(2026, int(match[1]), int(match[2])), None
    if re.match(r"@|[+-][A-Za-z]", text):
        raise Refused(f"{text} is not a valid formula.")
    return text, None


def write(book, cells, rows):
    zero, formats, formulas, plain = _day_zero(book), {}, {}, []
    for r, row in enumerate(rows):
        plain.append([])
        for c, value in enumerate(row):
            code = None
            if isinstance(value, str) and value.startswith("="):
                formulas[r, c], value = value, ""
            elif isinstance(value, str):
                value, code = _as_typed(value)
            if isinstance(value, date):
                moment = datetime(*value.timetuple()[:6], tzinfo=UTC)
                value, code = (moment - zero) / timedelta(1), "short date"
            if code or isinstance(value, bool):
                formats[c, r] = code or "BOOLEAN"
            plain[-1].append(value if isinstance(value, str) else float(value))
    cells.setDataArray(plain)
    runs = groupby(enumerate(sorted(formats)), lambda x: (x[1][0], x[1][1] - x[0], formats[x[1]]))
    for (column, _, code), run in runs:
        places = [row for _, (_, row) in run]
        part = cells.getCellRangeByPosition(column, places[0], column, places[-1])
        if part.NumberFormat == 0:  # General
            where = struct("lang.Locale", *book.app.locale, "")
            short = book.uno.NumberFormats.getStandardFormat(DATE, where)
            part.NumberFormat = short if code == "short date" else format_key(book, code)
    for (row, column), formula in formulas.items():
        cells.getCellByPosition(column, row).Formula = _in_calc(formula)


def _in_calc(formula):
    """Outside quotes, Calc has semicolons for commas and $Sheet.A1 for Sheet!A1."""

    def swap(match):
        return ";" if match[0] == "," else f"${match[1]}." if match[1] else match[0]

    return re.sub(r""""[^"]*"|('[^']*'|\w+)!|,""", swap, formula)


def in_excel(formula):
    """The way back, as far as the names of sheets go."""
    return re.sub(r"\$('[^']*'|\w+)\.", r"\1!", formula) if formula.startswith("=") else formula
