"""The Remove results button."""

import re

import xlwings as xw

from xlsparemodel.common.findings import InputError
from xlsparemodel.excel import layout
from xlsparemodel.excel.live import backup, charts
from xlsparemodel.excel.live.analyse import notes_in
from xlsparemodel.excel.live.busy import holding_still
from xlsparemodel.excel.live.owned import columns_of, is_edited, sheets_of
from xlsparemodel.excel.live.read import cells_of, formulas_of
from xlsparemodel.excel.live.write import refuse_if_shared
from xlsparemodel.files.grid import column_letters
from xlsparemodel.report import prose

TITLE = "Remove results"


def remove_results(book: xw.Book) -> None:
    refuse_if_shared(book)
    ours = sheets_of(book)
    kept = [name for name, marks in ours.items() if _holds_theirs(book.sheets[name], marks)]
    # The charts of a sheet that stays need their hidden numbers.
    charted = {_analysis(ours[name]) for name in kept if len(book.sheets[name].charts)}
    going = [
        name
        for name, marks in ours.items()
        if name not in kept
        and (_analysis(marks) not in charted or book.sheets[name].visible in (True, -1))
    ]
    going += [backup.NAME] * (backup.NAME in book.sheet_names)
    stay = f" {prose.listing(kept)} will stay: something of yours is on it." * bool(kept)
    if not going:
        book.app.alert(f"This workbook has no result sheet to remove.{stay}", TITLE, mode="info")
        return
    others = [name for name in book.sheet_names if name not in going]
    if not others:
        raise InputError("This workbook holds nothing but results. Close it instead.")
    question = f"Delete {prose.count(len(going), 'result sheet')}? This cannot be undone.{stay}"
    if pointing := [at for name in others for at in _pointing(book.sheets[name], going)]:
        question += f" Formulas that point at them will show #REF!: {prose.listing(pointing, 6)}."
    if noted := notes_in(book).noted:
        question += f" Your notes on {prose.count(len(noted), 'action')} will go too."
    if book.app.alert(question, TITLE, buttons="yes_no") == "yes":
        with holding_still(book.app):
            for name in going:
                try:
                    book.sheets[name].delete()
                except Exception as error:  # as in `add_sheet`
                    raise InputError(
                        f"Excel would not delete the sheet {name}. If the workbook is protected, "
                        "choose Review, Protect Workbook to lift that, and click again."
                    ) from error


def _analysis(marks: dict[str, xw.Name]) -> str:
    return next(iter(marks)).split("_")[1]


def _holds_theirs(sheet: xw.Sheet, marks: dict[str, xw.Name]) -> bool:
    if not all(charts.is_ours(chart.name) for chart in sheet.charts):
        return True
    mark, name = next(iter(marks.items()))
    rows = columns = range(0)
    if "#" not in (name.refers_to or "#"):
        area = name.refers_to_range
        if area.shape[1] > columns_of(mark) or is_edited(area, marks):
            return True
        rows, columns = (
            range(area.row, area.row + area.shape[0]),
            range(area.column, area.column + area.shape[1]),
        )
    used = sheet.used_range
    return any(
        value is not None and not (row in rows and column in columns)
        for row, values in enumerate(cells_of(used).rows, used.row)
        for column, value in enumerate(values, used.column)
    )


def _pointing(sheet: xw.Sheet, names: list[str]) -> list[str]:
    spellings = "|".join(re.escape(own) for name in names for own in (layout.quoted(name), name))
    points, used = re.compile(rf"(?<![\w'\]])(?:{spellings})!", re.I), sheet.used_range
    return [
        f"{sheet.name}!{column_letters(column)}{row}"
        for row, line in enumerate(formulas_of(used), used.row)
        for column, text in enumerate(line, used.column)
        if text.startswith("=") and points.search(text)
    ]
