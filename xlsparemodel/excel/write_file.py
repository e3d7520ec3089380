"""A report as a new workbook with native Excel charts."""

import re
from datetime import date
from pathlib import Path
from typing import Any

import xlsxwriter

from xlsparemodel.common.memory import seldom_collecting
from xlsparemodel.excel import layout
from xlsparemodel.excel.destination import MARK
from xlsparemodel.excel.save import Overwrite, saving
from xlsparemodel.report.page import Formula, Kind, Link, Report, plain

PIXELS = 4 / 3  # to a point
DAY_ZERO = date(1899, 12, 30)
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@seldom_collecting()
def write_report(
    report: Report, path: Path, *, overwrite: Overwrite, source: Path | None = None
) -> None:
    """`source` is the input, for links to its cells."""
    sheets = layout.lay_out(report)
    # Python opens the file, so that a failure to write is an ordinary OSError.
    with saving(path, overwrite=overwrite) as draft, draft.open("wb") as file:
        book = xlsxwriter.Workbook(file, {"in_memory": True})
        # Without the mark it is never replaced unasked.
        mark = "" if report.holds_notes else MARK
        book.set_properties({"title": report.pages[0].title, "comments": mark})
        writer = _Writer(book, _address(source, path))
        for sheet in sheets:
            writer.write(sheet)
        book.close()


def _address(source: Path | None, result: Path) -> str | None:
    if source is None or source.is_dir() or "#" in str(source):
        return None
    beside = source.absolute().parent == result.absolute().parent
    return source.name if beside else str(source.absolute())


def _legal(text: str) -> str:
    """XlsxWriter escapes control characters, but not in a formula's result or an attribute."""
    return _NOT_XML.sub(" ", text)


def _write_value(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    """By type, because XlsxWriter's write() would turn some text into formulas and links."""
    if value is None:
        sheet.write_blank(row, column, None, style)
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, style)
    elif not isinstance(value, str):
        sheet.write_number(row, column, value, style)
    elif value.startswith("<r>") and value.endswith("</r>"):  # it would be passed on as XML
        sheet.write_rich_string(row, column, value[:1], value[1:2], value[2:], style)
    else:
        sheet.write_string(row, column, value, style)


class _Writer:
    def __init__(self, book: Any, source: str | None) -> None:
        self.book, self.source = book, source
        self._formats: dict[tuple[Any, ...], Any] = {}
        self.prose = {name: self._styled(name) for name in layout.STYLES}
        self.headers = {
            side: self._styled("header", align=side, indent=int(side == "left"))
            for side in ("left", "right")
        }

    def _cell(self, kind: Kind, style: str | None = None, fill: str | None = None) -> Any:
        if (key := (kind, style, fill)) not in self._formats:
            look: dict[str, Any] = {"bottom": 1, "bottom_color": "#D9D9D9", "valign": "top"}
            look |= {"num_format": layout.NUMBER_FORMATS[kind], "align": "right"}
            look |= {"text_wrap": True, "align": "left", "indent": 1} if kind == "text" else {}
            if own := layout.STYLES.get(style or ""):
                look |= {"font_size": own.size, "bold": own.bold, "font_color": own.colour}
                look |= {"underline": int(style == "link")}
            self._formats[key] = self.book.add_format(look | ({"bg_color": fill} if fill else {}))
        return self._formats[key]

    def _styled(self, name: str, **more: Any) -> Any:
        style = layout.STYLES[name]
        more |= {"font_size": style.size, "bold": style.bold, "font_color": style.colour}
        more |= {"bg_color": style.fill} if style.fill else {}
        return self.book.add_format(more | {"text_wrap": True, "valign": "vcenter"})

    def write(self, plan: layout.Sheet) -> None:
        sheet = self.book.add_worksheet(plan.name)
        last = len(plan.widths) - 1
        for index, width in enumerate(plan.widths):
            sheet.set_column(index, index, width)
        for text in plan.texts:
            sheet.set_row(text.row, text.height)
            sheet.merge_range(text.row, 0, text.row, last, "", self.prose[text.style])
            if live := plan.live.get((text.row, 0)):
                self._live(sheet, text.row, 0, live, self.prose[text.style])
            elif text.text:
                _write_value(sheet, text.row, 0, text.text, self.prose[text.style])
        for block in plan.blocks:
            self._block(sheet, block, plan)
            for row, height in ({} if plan.hidden else block.heights(plan.widths)).items():
                sheet.set_row(row, height)
        for placed in plan.charts:
            options = {
                "x_offset": int(placed.left * PIXELS),
                "y_offset": 3,
                "description": _legal(placed.chart.title),
            }
            sheet.insert_chart(placed.row, 0, self._chart(placed), options)

        sheet.hide_gridlines(2)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        if plan.header is not None:
            sheet.freeze_panes(plan.header + 1, 0)
            sheet.repeat_rows(plan.header)
            if rows := len(plan.blocks[0].values):
                sheet.autofilter(plan.header, 0, plan.header + rows, len(plan.blocks[0].titles) - 1)
        if choices := plan.pick_from:
            at = plan.blocks[0].row + 1, 0
            source = f"={layout.quoted(choices.sheet)}!{choices.cell}"
            sheet.data_validation(*at, *at, {"validate": "list", "source": source})
            sheet.set_selection(*at, *at)
        if plan.hidden:
            sheet.hide()
            return  # with a print area, LibreOffice would print it
        if plan.opens:
            sheet.activate()
        if plan.landscape:
            sheet.set_landscape()
        sheet.set_paper(9)
        sheet.set_margins(0.5, 0.5, 0.5, 0.7)
        sheet.fit_to_pages(1, int(plan.one_page))
        sheet.print_area(0, 0, plan.rows - 1, last)
        sheet.set_h_pagebreaks(plan.page_breaks)
        sheet.set_footer("&L&A&RPage &P of &N")

    def _live(self, sheet: Any, row: int, column: int, live: Formula | Link, style: Any) -> None:
        if isinstance(live, Formula):
            text = "=" + live.text.replace("{sheet}", layout.quoted(live.sheet))
            value = plain(live)
            value = (value - DAY_ZERO).days if isinstance(value, date) else value
            sheet.write_formula(
                row, column, text, style, _legal(value) if isinstance(value, str) else value
            )
            return
        place = f"{layout.quoted(live.sheet)}!{live.cell}"
        if not live.to_input or self.source:
            address = f"external:{self.source}#{place}" if live.to_input else f"internal:{place}"
            sheet.write_url(row, column, address, style)
        _write_value(sheet, row, column, live.value, style)

    def _block(self, sheet: Any, block: layout.Block, plan: layout.Sheet) -> None:
        sheet.set_row(block.row, block.header_height)
        for column, (title, kind) in enumerate(zip(block.titles, block.kinds, strict=True)):
            header = self.headers["left" if kind == "text" else "right"]
            _write_value(sheet, block.row, column, title, header)
        styles = ["large" if block.large and kind != "text" else None for kind in block.kinds]
        usual = [self._cell(*own) for own in zip(block.kinds, styles, strict=True)]
        filled = {
            (r, c): fill for c, first, last, fill in block.fills for r in range(first, last + 1)
        }
        for row, values in enumerate(block.values, block.row + 1):
            formats = usual
            if filled:
                fills = (filled.get((row, column)) for column in range(len(values)))
                formats = [self._cell(*own) for own in zip(block.kinds, styles, fills, strict=True)]
            lives = [plan.live.get((row, c)) for c in range(len(values))] if plan.live else ()
            if any(lives):
                values = [None if live else own for live, own in zip(lives, values, strict=True)]
            for column, value in enumerate(values):
                _write_value(sheet, row, column, value, formats[column])
            for column, live in enumerate(lives):
                if live:
                    link = isinstance(live, Link) and (self.source or not live.to_input)
                    style = self._cell("text", "link") if link else formats[column]
                    self._live(sheet, row, column, live, style)

    def _chart(self, placed: layout.PlacedChart) -> Any:
        plan, head = placed.chart, placed.data.row
        kind = (
            {"type": "scatter", "subtype": "straight"} if plan.kind == "xy" else {"type": plan.kind}
        )
        chart = lines = self.book.add_chart(kind)
        if any(series.area for series in plan.series):
            chart = self.book.add_chart({"type": "area", "subtype": "stacked"})
        for column, (series, span) in enumerate(zip(plan.series, placed.spans, strict=True), 1):
            rows = head + 1 + span[0], head + 1 + span[1]
            look: dict[str, Any] = {"line": {"color": series.colour, "width": 1.75}}
            if plan.kind == "column":
                look = {"fill": {"color": series.colour}, "gap": 40}
            elif series.area:
                fill = {"color": series.colour} if series.area == "band" else {"none": True}
                look = {"fill": fill, "border": {"none": True}}
            elif series.points:
                paint = {"fill": {"color": series.colour}, "border": {"color": series.colour}}
                look = {"line": {"none": True}, "marker": {"type": "circle", "size": 5} | paint}
            source = {
                "name": [placed.data_sheet, head, column],
                "categories": [placed.data_sheet, rows[0], 0, rows[1], 0],
                "values": [placed.data_sheet, rows[0], column, rows[1], column],
            }
            (chart if series.area else lines).add_series(source | look)
        if lines is not chart:
            chart.combine(lines)
        # By reference, because XlsxWriter would take a title that starts with = for a formula.
        title = [placed.data_sheet, head - 1, 0]
        chart.set_title({"name": title, "name_font": {"size": 12}, "overlay": False})
        x_format, y_format = placed.formats
        chart.set_x_axis(
            _axis(plan.x_title, x_format, plan.x_range)
            | {"date_axis": plan.kind == "line" and plan.x_kind == "month", "label_position": "low"}
            | ({"log_base": 10, "crossing": "min"} if "x" in plan.logs else {})
        )
        grid = {"visible": True, "line": {"color": "#E5E5E5"}}
        chart.set_y_axis(
            _axis(plan.y_title, y_format, plan.y_range)
            | {"major_gridlines": grid, "label_position": "low"}
            | ({"log_base": 10, "crossing": "min"} if "y" in plan.logs else {})
        )
        chart.set_legend({"position": "bottom", "font": {"size": 9}, "none": len(plan.series) == 1})
        chart.set_chartarea({"border": {"color": "#D9D9D9"}})
        height = layout.CHART_ROWS * layout.ROW_HEIGHT - 6
        chart.set_size({"width": layout.CHART_WIDTH * PIXELS, "height": height * PIXELS})
        return chart


def _axis(title: str, code: str, limits: tuple[float | None, float | None]) -> dict[str, Any]:
    font = {"size": 9, "bold": False}
    low, high = limits
    return {"name": title, "name_font": font, "num_font": font, "num_format": code} | {
        "min": low,
        "max": high,
    }
