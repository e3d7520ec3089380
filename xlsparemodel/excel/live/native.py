"""The few things that xlwings' common interface cannot ask Excel. Only this module goes past it.

Windows answers through COM, and a Mac through appscript.
"""

import locale
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from html import unescape
from typing import TYPE_CHECKING, Any

from xlsparemodel.excel import layout

if TYPE_CHECKING:
    from xlwings import App, Book, Range, Sheet

_AS_XML = 11  # xlRangeValueXMLSpreadsheet
_LIST, _STOP, _BETWEEN = 3, 1, 1
_A1, _R1C1 = 1, -4150
_LOGARITHMIC, _TIME_SCALE, _PORTRAIT, _LANDSCAPE = -4133, 3, 1, 2


def is_mac(cells: Any) -> bool:
    return type(cells.api).__module__.startswith("appscript")


def undated(cells: "Range") -> Any:
    """As `raw_value`, but every date and amount of money is its plain number."""
    return cells.api.value2.get() if is_mac(cells) else cells.api.Value2


def text_of(cells: "Range") -> Any:
    """What one cell shows. Only a Mac can tell it for several."""
    return cells.api.string_value.get() if is_mac(cells) else cells.api.Text


def about_excel(app: Any) -> list[str]:
    """Its build, language and reference style. Each is "unknown" where Excel will not say."""

    def build() -> Any:
        return int(app.api.build.get() if is_mac(app) else app.api.Build)

    def language() -> Any:
        if is_mac(app):
            code = app.api.get_international(data_type=_word("country_code"))
        else:
            code = app.api.LanguageSettings.LanguageID(2)  # msoLanguageIDUI
            return locale.windows_locale.get(code, code)
        return f"of country {code}"

    def style() -> Any:
        if is_mac(app):
            return app.api.reference_style.get().name
        return {1: "A1", -4150: "R1C1"}[app.api.ReferenceStyle]

    facts = ["unknown"] * 3
    for place, ask in enumerate((build, language, style)):
        with suppress(Exception):
            facts[place] = str(ask())
    return facts


def formats_in(cells: "Range") -> tuple[set[str], int]:
    """Windows only: the number formats in use, and how many filled cells Excel has looked at.

    A built-in format may come by its English name, such as Short Time.
    """
    xml = cells.api.GetValue(_AS_XML)
    codes = re.findall(r'<NumberFormat\s+ss:Format="([^"]*)"', xml)
    return set(map(unescape, codes)), len(re.findall(r"<(?:ss:)?Data\s+ss:Type=", xml))


def offer_choices(cell: "Range", choices: "Range") -> None:
    """A drop-down list."""
    try:
        cell.data_validation.set_list(choices)
    except Exception:
        if is_mac(cell):
            raise
        # Without its description of Excel, pywin32 drops the argument that xlwings gives by name.
        sheet = layout.quoted(choices.sheet.name)
        cell.api.Validation.Delete()  # Add refuses a cell that has a rule
        cell.api.Validation.Add(_LIST, _STOP, _BETWEEN, f"={sheet}!{choices.address}")


def is_shared(book: "Book") -> bool:
    """In the legacy way. Co-authoring does not count."""
    with suppress(Exception):
        return bool(
            book.api.multi_user_editing.get() if is_mac(book) else book.api.MultiUserEditing
        )
    return False


def uses_r1c1(app: "App") -> bool:
    with suppress(Exception):
        if is_mac(app):
            return app.api.reference_style.get() == _word("R1C1")
        return app.api.ReferenceStyle == _R1C1
    return False


def set_r1c1(app: "App", on: bool) -> None:
    if is_mac(app):
        app.api.reference_style.set(_word("R1C1" if on else "A1"))
    else:
        app.api.ReferenceStyle = _R1C1 if on else _A1


# Those below only improve the look. Where Excel refuses one, the sheet or chart stays plainer.


def _word(name: str) -> Any:
    from appscript import k

    return getattr(k, name)


def make_logarithmic(axis: Any) -> None:
    with suppress(Exception):
        if is_mac(axis):
            axis.api.scale_type.set(_word("scale_logarithmic"))
        else:
            axis.api.ScaleType = _LOGARITHMIC


def make_dated(axis: Any) -> None:
    with suppress(Exception):
        if is_mac(axis):
            axis.api.category_type.set(_word("time_scale"))
        else:
            axis.api.CategoryType = _TIME_SCALE


def remove_fill(series: Any) -> None:
    with suppress(Exception):
        if is_mac(series):
            series.api.chart_format.fill_format.visible.set(False)
        else:
            series.api.Format.Fill.Visible = False


def remove_filter(sheet: "Sheet") -> None:
    with suppress(Exception):
        if is_mac(sheet):
            sheet.api.autofilter_mode.set(False)
        else:
            sheet.api.AutoFilterMode = False


def add_filter(cells: "Range") -> None:
    with suppress(Exception):
        if is_mac(cells):
            cells.api.autofilter_range()
        else:
            cells.api.AutoFilter(1)  # without a field, it would switch the filter on or off


def freeze(sheet: "Sheet", rows: int) -> None:
    """Only a window can, so the sheet is brought to the front. Panes that are frozen stay so."""
    with suppress(Exception):
        sheet.activate()
        app = sheet.book.app
        if is_mac(sheet):
            window = app.api.active_window
            if not window.freeze_panes.get():
                window.scroll_row.set(1)
                window.split_column.set(0)
                window.split_row.set(rows)
                window.freeze_panes.set(True)
        elif not (window := app.api.ActiveWindow).FreezePanes:
            window.ScrollRow, window.SplitColumn, window.SplitRow = 1, 0, rows
            window.FreezePanes = True


@contextmanager
def printer_left_alone(app: "App") -> Iterator[None]:
    """Windows asks the printer about each page setting, which is slow on a network."""

    def communicate(on: bool) -> None:
        with suppress(Exception):
            if not is_mac(app):
                app.api.PrintCommunication = on

    communicate(False)
    try:
        yield
    finally:
        communicate(True)


def set_up_page(sheet: "Sheet", landscape: bool, one_page: bool, header: int | None) -> None:
    """One page wide. Excel refuses all of it where no printer is installed."""
    titles = f"${header}:${header}" if header else ""
    with suppress(Exception):
        if is_mac(sheet):
            page = sheet.api.page_setup_object
            page.page_orientation.set(_word("landscape" if landscape else "portrait"))
            page.zoom.set(False)
            page.fit_to_pages_wide.set(1)
            page.fit_to_pages_tall.set(1 if one_page else 999)
            page.print_title_rows.set(titles)
        else:
            page = sheet.api.PageSetup
            page.Orientation, page.Zoom = _LANDSCAPE if landscape else _PORTRAIT, False
            page.FitToPagesWide, page.FitToPagesTall = 1, 1 if one_page else False
            page.PrintTitleRows = titles
