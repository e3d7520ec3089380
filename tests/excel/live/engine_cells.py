"""The test engine's ranges."""

from openpyxl.utils import get_column_letter, range_boundaries

from tests.excel.live import engine_native, engine_values
from tests.excel.live.office import Recorded, Refused, colour, enum, struct

POINT = 2540 / 72  # in hundredths of a millimetre
CHARACTER = 5.25 * POINT
CONTENTS, FORMATS, COMMENTS = 1 | 2 | 4 | 16, 32 | 64, 8


def corners(place):
    """Top, left, bottom and right, counted from 1."""
    if isinstance(place, Range):
        return place.box
    if isinstance(place, tuple):
        return (*place, *place)
    left, top, right, bottom = range_boundaries(place)
    return top or 1, left or 1, bottom or 1_048_576, right or 1024


def _format(attribute, convert=lambda value: value):
    """A property that can only be set, and not on a protected sheet."""

    def set_it(self, value):
        self.sheet._check_unprotected()
        setattr(self.uno, attribute, convert(value))

    return property(None, set_it)


class Range(Recorded):
    max_cells_per_read = max_cells_per_write = table = None

    def __init__(self, sheet, top, left, bottom, right):
        if min(top, left) < 1:
            raise IndexError("Ranges count from 1.")
        self.sheet, self.box = sheet, (top, left, bottom, right)
        self.row, self.column, self.shape = top, left, (bottom - top + 1, right - left + 1)

    @classmethod
    def _at(cls, sheet, at):
        return cls(sheet, at.StartRow + 1, at.StartColumn + 1, at.EndRow + 1, at.EndColumn + 1)

    def __getattr__(self, name):
        if name == "api":
            mac = self.sheet.book.app.flavour == "mac"
            return (engine_native.Reference if mac else engine_native.Com)(self)
        if name != "uno":
            raise AttributeError(name)
        top, left, bottom, right = (number - 1 for number in self.box)
        self.uno = self.sheet.uno.getCellRangeByPosition(left, top, right, bottom)
        return self.uno

    def __call__(self, row, column):
        return Range(self.sheet, *(self.row + row - 1, self.column + column - 1) * 2)

    def __len__(self):
        return self.shape[0] * self.shape[1]

    @property
    def address(self):
        top, left, bottom, right = self.box
        return f"${get_column_letter(left)}${top}:${get_column_letter(right)}${bottom}"

    def _with_merged(self):
        cursor = self.sheet.uno.createCursorByRange(self.uno)
        cursor.collapseToMergedArea()
        return Range._at(self.sheet, cursor.RangeAddress)

    def _check_changeable(self):
        self.sheet._check_unprotected()
        if self._with_merged().box != self.box:
            raise Refused("Excel cannot change part of a merged cell.")

    @property
    def raw_value(self):
        return engine_values.read(self.sheet.book, self.uno)

    @raw_value.setter
    def raw_value(self, value):
        if self.shape == (1, 1):  # Excel lets the first of merged cells be set
            self.sheet._check_unprotected()
        else:
            self._check_changeable()
        rows = value if isinstance(value, list) else [[value] * self.shape[1]] * self.shape[0]
        comments = self.sheet.uno.Annotations  # LibreOffice drops them here, and Excel does not
        before = [(comment.Position, comment.String) for comment in comments]
        engine_values.write(self.sheet.book, self.uno, rows)
        for at, text in before:
            comments.insertNew(at, text)

    @property
    def formula(self):
        if self.shape == (1, 1):
            return engine_values.formula_of(self.uno.getCellByPosition(0, 0))
        return [[*map(engine_values.in_excel, row)] for row in self.uno.FormulaArray]

    @formula.setter
    def formula(self, formula):
        evaluate = self.sheet.book.app.functions
        if evaluate and str(formula).startswith("=SPARE_"):
            formula = evaluate(self.sheet, formula)
        if self.uno.NumberFormat == engine_values.format_key(self.sheet.book, "@"):
            raise Refused("Excel would show the formula as text.")
        type(self).raw_value.fset.__wrapped__(self, formula)

    def _set_formula_array(self, formula):
        """Only the add-in's functions, whose array fails whole for one text over 255 characters."""
        self._check_changeable()
        evaluate, (height, width) = self.sheet.book.app.functions, self.shape
        rows = evaluate(self.sheet, formula) if evaluate else "=NA()"
        if isinstance(rows, str) or any(len(str(value)) > 255 for row in rows for value in row):
            rows = [["=NA()"] * width] * height
        else:
            rows = [[f"'{v}" if isinstance(v, str) else v for v in row] for row in rows]
        padded = [(row + ["=NA()"] * width)[:width] for row in (rows + [[]] * height)[:height]]
        engine_values.write(self.sheet.book, self.uno, padded)

    formula_array = property(None, _set_formula_array)

    @property
    def number_format(self):
        formats = self.sheet.book.uno.NumberFormats
        keys = {alike.getByIndex(0).NumberFormat for alike in self.uno.UniqueCellFormatRanges}
        codes = {formats.getByKey(key).FormatString for key in keys}
        return codes.pop() if len(codes) == 1 else None

    @number_format.setter
    def number_format(self, code):
        self.sheet._check_unprotected()
        book = self.sheet.book
        if "General" in code and book.app.locale[0] != "en":
            raise Refused("Unable to set the NumberFormat property of the Range class.")
        self.uno.NumberFormat = engine_values.format_key(book, code, book.app.locale)

    def _clear(self, flags):
        self._check_changeable()
        self.uno.queryVisibleCells().clearContents(flags)  # as under a filter

    def clear(self):
        self._clear(CONTENTS | FORMATS | COMMENTS)

    def clear_contents(self):
        self._clear(CONTENTS)

    def clear_formats(self):
        self._clear(FORMATS)

    def merge(self, across):
        self._check_changeable()
        if any(value != "" for row in self.uno.DataArray for value in row[1:]):
            raise Refused("Merging would discard a value.")
        self.uno.merge(True)

    @property
    def merge_cells(self):
        """None where only some are."""
        if self.shape == (1, 1):
            return self._with_merged().box != self.box
        if self._with_merged().box == self.box and not self.uno.getIsMerged():
            return False
        return None

    merge_area = property(lambda self: self._with_merged())
    data_validation = property(lambda self: DataValidation(self))

    def unmerge(self):
        self.sheet._check_unprotected()
        self._with_merged().uno.merge(False)

    color = _format("CellBackColor", colour)
    wrap_text = _format("IsTextWrapped")
    horizontal_alignment = _format(
        "HoriJustify", lambda s: enum("table.CellHoriJustify", s.upper())
    )
    vertical_alignment = _format("VertJustify", {"top": 1, "center": 2}.__getitem__)

    def _set_width(self, characters):
        self.sheet._check_unprotected()
        assert 0 <= characters <= 255
        self.uno.Columns.Width = round((characters + 0.7) * CHARACTER)

    def _set_height(self, points):
        self.sheet._check_unprotected()
        assert 0 <= points <= 409
        self.uno.Rows.Height = round(points * POINT)

    def _set_hidden(self, hidden):
        self.sheet._check_unprotected()
        self.uno.Rows.IsVisible = not hidden

    column_width = property(None, _set_width)
    row_height = property(None, _set_height)
    row_hidden = property(None, _set_hidden)
    name = property(None, lambda self, name: self.sheet._define(name, self.uno))
    top = property(lambda self: self.uno.Position.Y / POINT)
    height = property(lambda self: self.uno.Size.Height / POINT)
    font = property(lambda self: Font(self))
    borders = property(lambda self: Borders(self))


class DataValidation(Recorded):
    def __init__(self, cells):
        self.cells = cells

    @property
    def type(self):
        return {"LIST": "list"}.get(self.cells.uno.Validation.Type.value, "none")

    def set_list(self, source, in_cell_dropdown):
        self.cells.sheet._check_unprotected()
        if self.cells.sheet.book.app.api.ReferenceStyle != engine_native.A1:
            raise Refused("xlwings gives the list's address in A1 style.")
        rule = self.cells.uno.Validation
        rule.Type, rule.ShowList = enum("sheet.ValidationType", "LIST"), int(in_cell_dropdown)
        rule.setFormula1(source.uno.AbsoluteName)
        self.cells.uno.Validation = rule


class Font(Recorded):
    def __init__(self, cells):
        self.sheet, self.uno = cells.sheet, cells.uno

    size = _format("CharHeight")
    bold = _format("CharWeight", lambda bold: 150 if bold else 100)
    color = _format("CharColor", colour)


class Borders(Recorded):
    _SIDES = {
        "edge_left": "Left", "edge_right": "Right", "edge_top": "Top", "edge_bottom": "Bottom",
        "inside_horizontal": "Horizontal", "inside_vertical": "Vertical",
    }  # fmt: skip

    def __init__(self, cells):
        self.cells = cells

    def set(self, which, *, line_style, weight, color):
        self.cells.sheet._check_unprotected()
        line = struct("table.BorderLine2", Color=colour(color), LineWidth=18)
        fields = {f"{self._SIDES[side]}Line": line for side in which}
        fields |= {f"Is{name}Valid": True for name in fields}
        self.cells.uno.TableBorder2 = struct("table.TableBorder2", **fields)
