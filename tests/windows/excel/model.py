"""What pyopenvba's Excel lacks, or has looser than Microsoft's reference, added to it."""

from pyopenvba.apps.excel import _dimensions
from pyopenvba.apps.excel import _worksheet_functions as functions
from pyopenvba.apps.excel._model import Area, Range, Workbook, Workbooks, Worksheet
from pyopenvba.formula._calc import registry
from pyopenvba.formula._calc.nodes import Missing
from pyopenvba.formula._calc.values import VALUE, Reference
from pyopenvba.interpreter._objects import MemberSpec, member, method
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, VBAInt

from tests.excel.addin.vba import App
from tests.windows.excel.charts import (
    FLAG,
    ChartObjects,
    Settings,
    one_of,
    refuse_unless,
    text,
    within,
)
from xlsparemodel.excel.functions import FUNCTIONS, WHY

LONGEST_IN_ARRAY = 255  # characters; one longer text makes a VBA function's whole array #VALUE!
LIST, WITH_VALIDATION = 3, -4174
USER_INTERFACE = 2
_OPEN = "Filename UpdateLinks ReadOnly Format Password WriteResPassword IgnoreReadOnlyRecommended"
_OPEN += " Origin Delimiter Editable Notify Converter AddToMru Local CorruptLoad"


def add(kind, name, function, parameters=(), how="property"):
    kind._vba_members[name.lower()] = MemberSpec(name, how, function, parameters=tuple(parameters))


def _add_setting(kind, name, default):
    kind._vba_members[name.lower()] = MemberSpec(
        name,
        "property",
        lambda owner: vars(owner).get(f"_{name}", default),
        lambda owner, value: vars(owner).update({f"_{name}": value}),
    )


def _whole(cells, raw):
    """Every cell of the range. pyopenvba leaves out those beyond the sheet's use."""
    box = cells.first
    if cells.single:
        return cells._read(box.top, box.left, raw=raw)
    rows, columns = range(box.top, box.bottom + 1), range(box.left, box.right + 1)
    items = [cells._read(row, column, raw=raw) for column in columns for row in rows]
    return VBAArray([(1, box.rows), (1, box.columns)], items=items)


def _chart_objects(sheet, index=MISSING):
    charts = ChartObjects(sheet)
    return charts if index is MISSING else charts.Item(index)


def _or_off(sound):
    return lambda value: value is False or sound(value)


class PageSetup(Settings):
    plain = {"Orientation": (1, one_of(1, 2)), "Zoom": (100, _or_off(within(10, 400)))}
    plain |= dict.fromkeys(("FitToPagesWide", "FitToPagesTall"), (1, _or_off(within(1, 32767))))
    plain |= {"PrintTitleRows": ("", text)}


class Validation(Settings):
    """pyopenvba's own takes no list from another sheet."""

    plain = {"InCellDropdown": (True, FLAG)}
    source = None

    @member
    def Type(self):
        refuse_unless(self.source, "The cell has no rule.")
        return VBAInt(LIST)

    @method
    def Add(self, Type, AlertStyle=MISSING, Operator=MISSING, Formula1=MISSING, Formula2=MISSING):
        refuse_unless(
            Type == LIST and text(Formula1) and not self.source,
            f"Invalid rule: {Type!r}, {Formula1!r}",
        )
        self.source = Formula1

    @method
    def Delete(self):
        self.source = None


class LanguageSettings(Settings):
    @member
    def LanguageID(self, Id):
        refuse_unless(Id == USER_INTERFACE, f"Invalid language: {Id!r}")
        return VBAInt(1033)


def _validation(cells):
    return vars(cells.sheet).setdefault("rules", {}).setdefault(cells.first, Validation())


def _special_cells(cells, *choice):
    refuse_unless(choice[0] != WITH_VALIDATION, "No cells were found.")
    return Range.SpecialCells(cells, *choice)


def _open(books, name, *options):
    assert all(option in (MISSING, EMPTY) for option in options)
    return Workbooks.Open(books, name)


def _as_cell_function(name):
    """A formula's call of the add-in's VBA function."""

    def call(context, *nodes):
        book = context.book.book
        app = book.application

        def cells(sheet, top, left, bottom, right):
            return Range(book.sheet_named(sheet), [Area(top, left, bottom, right, sheet)])

        def argument(node):
            if isinstance(node, Missing):
                return MISSING
            value = context.evaluate_array(node)
            if isinstance(value, Reference):
                at = value.area
                return cells(at.sheet, at.top, at.left, at.bottom, at.right)
            return functions.answer(value)

        arguments = [*map(argument, nodes)]
        outer, app.caller = app.caller, cells(context.sheet, *(context.row, context.column) * 2)
        try:
            result = app.interpreter.run(name, arguments)
        finally:
            app.caller = outer
        if not isinstance(result, VBAArray):
            return functions._given_item(result)
        if any(isinstance(item, str) and len(item) > LONGEST_IN_ARRAY for item in result.items):
            return VALUE
        return functions._given_array(result)

    registry.function(name, registry.Kind.LAZY, minimum=0, maximum=20)(call)


Range._values = _whole
add(App, "LanguageSettings", lambda app: LanguageSettings())
add(Worksheet, "ChartObjects", _chart_objects, ["Index"], "method")
add(Worksheet, "PageSetup", lambda sheet: vars(sheet).setdefault("page", PageSetup()))
add(Workbook, "MultiUserEditing", lambda book: False)
_add_setting(App, "ReferenceStyle", VBAInt(1))
_add_setting(App, "PrintCommunication", True)
add(Range, "Validation", _validation)
add(Range, "SpecialCells", _special_cells, ["Type", "Value"], "method")
add(Workbooks, "Open", _open, _OPEN.split(), "method")
# pyopenvba cannot measure text, so rows keep their standard height.
_dimensions.autofit = lambda cells: cells.guard_set("RowHeight")
add(Range, "Top", lambda cells: 15.0 * (cells.first.top - 1))
add(Range, "Height", lambda cells: 15.0 * cells.first.rows)
for function in (*FUNCTIONS, WHY):
    _as_cell_function(function.name)
