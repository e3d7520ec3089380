"""Stands in for the VBA: hands a SPARE formula's arguments to the Python function."""

import re
from unittest.mock import patch

import xlwings as xw

from xlsparemodel.excel import udfs
from xlsparemodel.excel.functions import CELL_PREFIX, ERROR_MARK
from xlsparemodel.excel.live.read import read_range


def add_in(sheet, formula):
    book = xw.Book(impl=sheet.book)

    def value(text):
        if "!" in text:
            name, cells = text.split("!")
            return read_range(book.sheets[name.strip("'").replace("''", "'")].range(cells))
        if re.fullmatch(r"\$?[A-Z]\$?\d", text):
            return xw.Sheet(impl=sheet).range(text).value
        return text.strip('"') if text.startswith('"') else float(text) if text else None

    name, arguments = re.fullmatch(r"=(\w+)\((.*)\)", formula).groups()
    with patch.object(xw.Book, "caller", lambda: book):
        result = getattr(udfs, CELL_PREFIX + name.lower())(*map(value, arguments.split(",")))
    return "=NA()" if str(result).startswith(ERROR_MARK) else result
