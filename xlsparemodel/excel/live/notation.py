"""Number formats in the notation of this Excel.

Unlike VBA, xlwings may have its formats read as if typed in: a German Excel then takes 0.0 for a
number with a thousands point, and shows yyyy as those letters. So we try them on a cell.
"""

import re
from dataclasses import dataclass
from datetime import datetime

import xlwings as xw

from xlsparemodel.excel.live import native


@dataclass(frozen=True)
class Notation:
    groups: bool = True  # a comma groups thousands
    decimal: str = "."
    date: str | None = None  # Excel's own short date, where ours would not be understood

    def __call__(self, code: str) -> str:
        if "yy" in code:
            return self.date or code
        return (code if self.groups else code.replace("#,##", "")).replace(".", self.decimal)


def notation_of(cell: xw.Range) -> Notation:
    """`cell` must be blank and unformatted, and is left so."""
    cell.value = datetime(2031, 12, 25)
    short = cell.number_format  # Excel has chosen it for the date
    doubled = set(re.findall(r"([^\W\d_])\1", re.sub(r"\[.*?\]", "", short).lower()))
    date = short if doubled - set("dmy") else None
    cell.value = 1.25
    found = Notation(date=date)
    for groups, decimal in ((True, "."), (False, "."), (False, ",")):
        trial = Notation(groups, decimal, date)
        if _shows_plainly(cell, trial("#,##0.000")):
            found = trial
            break
    clear(cell)
    return found


def clear(cells: xw.Range) -> None:
    """Excel's own Clear would take the planner's comments too."""
    cells.clear_contents()
    cells.clear_formats()


def _shows_plainly(cell: xw.Range, code: str) -> bool:
    try:
        cell.number_format = code
    except Exception:  # each platform has its own error for a format that it cannot read
        return False
    return native.text_of(cell) in ("1.250", "1,250")
