"""The buttons that give the planner something to fill in: Settings, New template and Example."""

from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path

import xlwings as xw
from platformdirs import user_documents_path

from xlsparemodel.common.findings import InputError
from xlsparemodel.excel import template
from xlsparemodel.excel.live import draw
from xlsparemodel.excel.live.busy import holding_still
from xlsparemodel.excel.live.notation import notation_of
from xlsparemodel.excel.live.write import add_sheet, show, ungroup
from xlsparemodel.fleet.settings import SETTINGS
from xlsparemodel.reading.aliases import input_sheet
from xlsparemodel.reading.cells import fold
from xlsparemodel.reading.schema import SETTINGS_SHEET


def show_settings(book: xw.Book) -> None:
    names = [name for name in book.sheet_names if input_sheet(name) == SETTINGS_SHEET]
    if not names:
        with holding_still(book.app):
            ungroup(book)
            _fill_settings(add_sheet(book, SETTINGS_SHEET))
    # Of several, the one that the reader takes.
    names.sort(key=lambda name: (fold(name) != fold(SETTINGS_SHEET), name != SETTINGS_SHEET))
    show(book.sheets[names[0] if names else SETTINGS_SHEET])


def _fill_settings(sheet: xw.Sheet) -> None:
    draw.set_widths(sheet, [18, 18, 110])
    notation = notation_of(sheet.range("A1"))
    rows = template.settings_rows()
    draw.put(sheet, rows)
    draw.paint(sheet.range("A1:C1"), "header")
    sheet.range((2, 3), (len(rows), 3)).wrap_text = True
    values = sheet.range((2, 2), (len(rows), 2))
    values.color = "#FFFBE6"
    values.horizontal_alignment = "left"
    values.borders.set("all", line_style="continuous", color="#BFBFBF")
    for row, setting in enumerate(SETTINGS, 2):
        if code := template.STYLES.get(setting.kind, {}).get("num_format"):
            sheet.range((row, 2)).number_format = notation(code)


def open_template(app: xw.App) -> None:
    _open_fresh(app, "Spares workbook", template.write_template)


def open_example(app: xw.App) -> None:
    _open_fresh(app, "Spares example", template.write_example)


def _open_fresh(app: xw.App, stem: str, write: Callable[[Path], None]) -> None:
    """Among the planner's documents: in a temporary folder, Save would put their work at risk."""
    folder = Path.home() / "xlsparemodel"
    with suppress(OSError, ValueError):  # Windows names none while its server is out of reach
        if (documents := user_documents_path()).is_dir():
            folder = documents / folder.name
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {folder}: {error.strerror}. Make it yourself, and click again."
        ) from error
    opened = {book.name.casefold() for book in app.books}  # Excel opens no two of one name
    paths = (folder / f"{stem}{f' ({n})' if n > 1 else ''}.xlsx" for n in count(1))
    path = next(path for path in paths if not path.exists() and path.name.casefold() not in opened)
    write(path)
    app.books.open(path)
