"""What the test engine's ranges offer as `api`: COM's members on Windows, appscript's on a Mac.

Charts offer COM's only. As a Mac the engine refuses, and so gets the plainer charts.
"""

from types import SimpleNamespace
from xml.sax.saxutils import escape

from tests.excel.live import engine_values
from tests.excel.live.office import Refused, enum

A1, R1C1 = 1, -4150
NAMED_FORMATS = {"HH:MM": "Short Time", "H:MM": "Short Time", "0.00": "Fixed"}


class Com:
    def __init__(self, cells):
        self._cells, self._book = cells, cells.sheet.book

    @property
    def Value2(self):
        return engine_values.read(self._book, self._cells.uno, dates=False)

    @property
    def Text(self):
        texts = {text for row in _texts(self._cells) for text in row}
        return texts.pop() if len(texts) == 1 else None

    def GetValue(self, RangeValueDataType):
        """XML Spreadsheet 2003. Like a copy, it leaves out the rows that a filter hides."""
        if RangeValueDataType != 11 or self._cells.sheet.uno.isProtected():
            raise Refused("Unable to get the Value property of the Range class.")
        cells, formats = (
            list(self._cells.uno.queryVisibleCells().Cells),
            self._book.uno.NumberFormats,
        )
        styles = rows = ""
        for key in {cell.NumberFormat for cell in cells}:
            code = formats.getByKey(key).FormatString
            code = escape(NAMED_FORMATS.get(code, code), {'"': "&quot;"})
            styles += f'<Style ss:ID="s{key}"><NumberFormat ss:Format="{code}"/></Style>'
        for cell in cells:
            data = f'<Data ss:Type="Number">{cell.Value}</Data>'
            rows += f'<Row><Cell ss:StyleID="s{cell.NumberFormat}">{data}</Cell></Row>'
        table = f"<Worksheet><Table>{rows}</Table></Worksheet>"
        return f"<Workbook><Styles>{styles}</Styles>{table}</Workbook>"


class Reference:
    __module__ = "appscript.reference"

    def __init__(self, cells):
        self._cells = cells

    @property
    def value2(self):
        return SimpleNamespace(get=lambda: Com(self._cells).Value2)

    @property
    def string_value(self):
        rows = _texts(self._cells)
        value = rows if len(rows) > 1 else rows[0] if len(rows[0]) > 1 else rows[0][0]
        return SimpleNamespace(get=lambda: value)


def _texts(cells):
    height, width = cells.shape
    return [[cells.uno.getCellByPosition(c, r).String for c in range(width)] for r in range(height)]


class _Settable:
    """Takes only these values, each with what it does."""

    def __init__(self, chart, **effects):
        if chart.sheet.book.app.flavour == "mac":
            raise Refused("Parameter error.")
        vars(self)["effects"] = effects

    def __setattr__(self, name, value):
        self.effects[name][value]()


def axis_of(chart, dimension):
    return _Settable(
        chart,
        ScaleType={
            -4133: lambda: chart._scale(dimension, Scaling=chart._make("LogarithmicScaling"))
        },
        CategoryType={3: lambda: chart._scale(dimension, AxisType=4, AutoDateAxis=False)},
    )


def series_of(chart, series):
    none = enum("drawing.FillStyle", "NONE")
    fill = _Settable(chart, Visible={False: lambda: setattr(series, "FillStyle", none)})
    return SimpleNamespace(Format=SimpleNamespace(Fill=fill))
