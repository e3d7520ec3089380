"""A report into the open workbook, in place of the last one."""

from contextlib import ExitStack, suppress

import xlwings as xw

from xlsparemodel.common.findings import InputError
from xlsparemodel.excel import layout
from xlsparemodel.excel.live import backup, charts, draw, native
from xlsparemodel.excel.live.busy import Status, holding_still
from xlsparemodel.excel.live.notation import Notation, clear, notation_of
from xlsparemodel.excel.live.owned import Place, claim, free_name, places_for
from xlsparemodel.report import prose
from xlsparemodel.report.page import Report
from xlsparemodel.report.plan.earlier import Earlier


def write_open(
    book: xw.Book, report: Report, status: Status, earlier: Earlier | None = None
) -> list[str]:
    """Ends on the summary, and returns the names of the sheets in the layout's order.

    `earlier` is what the old sheets hold for the next plan. It outlives a write that fails.
    """
    plans = layout.lay_out(report)
    places = places_for(book, report.name, plans)
    r1c1 = native.uses_r1c1(book.app)
    with holding_still(book.app), ExitStack() as safely:
        ungroup(book)
        _make_ready(book, places)
        copies = {place.name: _set_aside(book, place.name) for place in places if place.edited}
        if earlier and (earlier.plan or earlier.actions):
            there = backup.NAME in book.sheet_names
            sheet = book.sheets[backup.NAME] if there else add_sheet(book, backup.NAME)
            safely.enter_context(backup.kept(sheet, earlier))
        # All old results go first: should Excel fail midway, none is left among the new.
        for place in places:
            _empty(book.sheets[place.name], place)
        _fill(book, places, places[len(plans) - 1], status, r1c1)
    show(book.sheets[next(place.name for place in places if place.plan.opens)])
    if copies:
        book.app.alert(
            f"{prose.listing(list(copies))} had changed since the last click. So that nothing you "
            f"typed is lost, it is kept as it was on {prose.listing(list(copies.values()))}. "
            "Delete that when you no longer need it.",
            status.label,
            mode="info",
        )
    return [place.name for place in places[: len(plans)]]


def _fill(book: xw.Book, places: list[Place], data: Place, status: Status, r1c1: bool) -> None:
    """`data` has the numbers behind the charts, if there are any."""
    rows = {place.name: draw.rows_of(place) for place in places}
    notation = notation_of(book.sheets[places[0].name].range("A1"))
    for done, place in enumerate(places):
        status.count("writing sheets", done, len(places))
        sheet = book.sheets[place.name]
        draw.put(sheet, rows[place.name])
        if not place.plan.hidden:  # at once, or a failure from here on would look like an edit
            claim(sheet, place, written=True)
        draw.dress(sheet, place.plan, notation, plainly=place.plan.hidden)
    if placed := [chart for place in places for chart in place.plan.charts]:
        sheet = book.sheets[data.name]
        try:
            draw.put(sheet, charts.with_stand_ins(rows[data.name], placed))
            _add_charts(book, places, sheet, notation, status)
        finally:
            draw.put(sheet, rows[data.name])
    for place in places:
        # Excel skips whole rows, so the first columns do for the wide hidden sheets.
        first = 2 if place.plan.hidden else None
        draw.check_arrived(book.sheets[place.name], [row[:first] for row in rows[place.name]])
    names = {place.plan.name: place.name for place in reversed(places)}
    with native.printer_left_alone(book.app):
        for place in places:
            sheet = book.sheets[place.name]
            draw.put_live(sheet, place.plan, names, r1c1)
            if not place.plan.hidden:
                claim(sheet, place, written=True)
                draw.finish(sheet, place.plan)
            elif place.is_new or sheet.visible in (True, -1):
                with suppress(Exception):  # a protected workbook hides no sheet
                    sheet.visible = False


def write_new(app: xw.App, report: Report, status: Status) -> None:
    """The report as a new, unsaved workbook."""
    book = app.books.add()
    blank = book.sheet_names
    write_open(book, report, status)
    for name in blank:
        book.sheets[name].delete()


def refuse_if_shared(book: xw.Book) -> None:
    if native.is_shared(book):
        raise InputError(
            "This is a legacy shared workbook, in which Excel allows no charts, merged cells or "
            "deleting of sheets. Choose Review, Unshare Workbook, and click again."
        )


def ungroup(book: xw.Book) -> None:
    """With several tabs selected, Excel adds that many sheets for one, and refuses charts."""
    with suppress(Exception):  # as in `show`, and a hidden workbook has no tab to select
        book.sheets.active.select()


def add_sheet(book: xw.Book, name: str) -> xw.Sheet:
    try:
        book.sheets.add(name, after=book.sheets[-1])
    except Exception as error:  # xlwings cannot ask about protection, and errors differ by platform
        raise InputError(
            f"Excel would not add the sheet {name}. If the workbook is protected, choose Review, "
            "Protect Workbook to lift that, and click again."
        ) from error
    return book.sheets[name]


def show(sheet: xw.Sheet) -> None:
    # The work is done. It is no failure if the planner has moved to another Excel meanwhile.
    with suppress(Exception):
        if sheet.visible not in (True, -1):  # Windows gives -1, 0, or 2 for very hidden
            sheet.visible = True
        sheet.activate()


def _make_ready(book: xw.Book, places: list[Place]) -> None:
    """Meet any protection before a result is touched."""
    for place in places:
        if not place.is_new:
            cell = book.sheets[place.name].range("A1") if place.old is None else place.old(1, 1)
            try:
                cell.value = draw.typed(cell.value)
            except Exception as error:
                raise InputError(
                    f"Excel would not change the sheet {place.name}. If it is protected, choose "
                    "Review, Unprotect Sheet, and click again. Or rename it to keep it as it is."
                ) from error
    for place in places:
        if place.is_new:
            sheet = add_sheet(book, place.name)
            claim(sheet, place)
            sheet.show_gridlines = False


def _set_aside(book: xw.Book, name: str) -> str:
    """A copy of the sheet, which is the planner's. Returns its name."""
    copy = free_name(book, f"Edited {name}")
    try:
        book.sheets[name].copy(after=book.sheets[name], name=copy)
    except Exception as error:  # as in `add_sheet`
        raise InputError(
            f"The sheet {name} has changed since the last click, and Excel would not keep a copy "
            "of it. If the workbook is protected, choose Review, Protect Workbook to lift that, "
            "and click again."
        ) from error
    return copy


def _empty(sheet: xw.Sheet, place: Place) -> None:
    """The cells are cleared, not deleted, so formulas that point at them keep working."""
    if not place.is_new:
        charts.remove_charts(sheet)
        native.remove_filter(sheet)
        if place.old is not None:
            place.old.rows.hidden = False  # Excel skips rows that a filter hides
            place.old.unmerge()
            clear(place.old)
        claim(sheet, place)
    draw.set_widths(sheet, place.plan.widths)


def _add_charts(
    book: xw.Book, places: list[Place], data: xw.Sheet, notation: Notation, status: Status
) -> None:
    jobs = [(place.name, placed) for place in places for placed in place.plan.charts]
    for done, (name, placed) in enumerate(jobs):
        status.count("drawing charts", done, len(jobs))
        charts.add_chart(book.sheets[name], data, placed, done + 1, notation)
