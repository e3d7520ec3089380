"""An xlwings engine on LibreOffice, for tests only: applications, workbooks, sheets and names.

It is as strict as Excel is known to be, and offers only what the add-in and its tests use.
Each `uno` attribute is the LibreOffice object, for a test to look at without a recorded call.
"""

import re
from datetime import datetime
from pathlib import Path
from types import SimpleNamespace

from tests.excel.live.engine_cells import Range, corners
from tests.excel.live.engine_charts import Charts
from tests.excel.live.engine_native import A1
from tests.excel.live.engine_values import ERROR_CODES, MISSING
from tests.excel.live.office import Recorded, Refused, properties, struct


class Engine:
    name, type = "excel", "desktop"

    def __init__(self, pid, services):
        self.app = App(self, pid, services)
        self.apps = [self.app]

    @staticmethod
    def prepare_xl_data_element(value, options):
        return "" if value is None or value != value else value

    @staticmethod
    def clean_value_data(data, datetime_builder, empty_as, number_builder, err_to_str):
        def clean(value):
            if isinstance(value, int) and value in ERROR_CODES:
                return ERROR_CODES[value] if err_to_str else None
            if isinstance(value, datetime):
                return value.replace(tzinfo=None)
            return empty_as if value in ("", None, MISSING) else value

        return [[clean(value) for value in row] for row in data]


def _setting(name):
    return property(lambda app: app.state[name], lambda app, value: app.state.update({name: value}))


class App(Recorded):
    def __init__(self, engine, pid, services):
        self.engine, self.pid, self.services = engine, pid, services
        self.desktop = services.createInstance("com.sun.star.frame.Desktop")
        self.opened = []
        self._reset()

    def _reset(self):
        for book in self.opened:
            book.uno.close(True)
        self.opened, self.front, self.added = [], None, 0
        self.alerts = []  # the messages shown
        self.reply = "yes"  # to a question
        self.flavour = "windows"  # or "mac": how values are handed over
        self.locale = ("en", "US")  # in which number formats are written
        self.functions = None  # evaluates a SPARE formula, in place of the add-in
        self.state = {"screen_updating": True, "enable_events": True, "display_alerts": True}
        self.state |= {"status_bar": False, "calculation": "automatic"}
        self.api = SimpleNamespace(ReferenceStyle=A1, PrintCommunication=True)

    screen_updating = _setting("screen_updating")
    enable_events = _setting("enable_events")
    display_alerts = _setting("display_alerts")
    status_bar = _setting("status_bar")

    @property
    def calculation(self):
        return self.state["calculation"]

    @calculation.setter
    def calculation(self, value):
        if not self.opened:
            raise Refused("No workbook is open.")
        self.state["calculation"] = value
        for book in self.opened:
            book.uno.enableAutomaticCalculation(value != "manual")
            if value != "manual":
                book.uno.calculate()

    def calculate(self):
        for book in self.opened:
            book.uno.calculateAll()

    @property
    def books(self):
        return Books(self)

    @property
    def version(self):
        return "0.0"

    def activate(self, steal_focus):
        pass

    def alert(self, prompt, title, buttons, mode, callback):
        self.alerts.append(prompt)
        return self.reply if buttons == "yes_no" else "ok"


class Books(Recorded):
    def __init__(self, app):
        self.app = app

    def _load(self, url, name, path):
        document = self.app.desktop.loadComponentFromURL(url, "_blank", 0, properties(Hidden=True))
        document.enableAutomaticCalculation(self.app.state["calculation"] != "manual")
        document.getUndoManager().lock()
        self.app.front = Book(self.app, document, name, path)
        self.app.opened.append(self.app.front)
        return self.app.front

    def add(self):
        self.app.added += 1
        return self._load("private:factory/scalc", f"Book{self.app.added}", None)

    def open(self, fullname, *options):
        return self._load(Path(fullname).as_uri(), Path(fullname).name, fullname)

    @property
    def active(self):
        return self.app.front

    def __call__(self, key):
        if isinstance(key, int):
            return self.app.opened[key - 1]
        return {book.title.lower(): book for book in self.app.opened}[key.lower()]

    def __len__(self):
        return len(self.app.opened)

    def __iter__(self):
        return iter(list(self.app.opened))


class Book(Recorded):
    def __init__(self, app, uno, title, path):
        self.app, self.uno, self.title, self.fullname = app, uno, title, path
        self.formats = {}  # a cache of number formats' keys
        self.all = []
        self.api = SimpleNamespace(MultiUserEditing=False)
        self.grouped = 1  # how many tabs are selected
        self._list_sheets()

    def _list_sheets(self):
        """Kept, because each question to LibreOffice takes a millisecond."""
        known, sheets = {sheet.title: sheet for sheet in self.all}, self.uno.Sheets
        self.all = [known.get(n) or Sheet(self, sheets.getByName(n)) for n in sheets.ElementNames]

    def _find(self, name):
        return {sheet.title.lower(): sheet for sheet in self.all}[name.lower()]

    @property
    def name(self):
        return self.title

    @property
    def sheets(self):
        return Sheets(self)

    def activate(self):
        self.app.front = self

    def save(self, path, password=None):
        self.uno.storeToURL(Path(path).as_uri(), properties(FilterName="Calc MS Excel 2007 XML"))

    def _check_structure(self):
        if self.uno.isProtected():
            raise Refused("The workbook's structure is protected.")

    def _check_new_name(self, name):
        self._check_structure()
        if not re.fullmatch(r"(?!')[^\\/?*\[\]:]{1,31}(?<!')", name) or name.lower() == "history":
            raise Refused(f"{name} is not a valid sheet name.")
        if name.lower() in map(str.lower, self.uno.Sheets.ElementNames):
            raise Refused(f"The name {name} is taken.")


class Sheets(Recorded):
    def __init__(self, book):
        self.book = book

    @property
    def active(self):
        return self.book._find(self.book.uno.CurrentController.ActiveSheet.Name)

    def __call__(self, key):
        return self.book.all[key - 1] if isinstance(key, int) else self.book._find(key)

    def __len__(self):
        return len(self.book.all)

    def __iter__(self):
        return iter(list(self.book.all))

    def add(self, before, after, name):
        self.book._check_new_name(name)
        self.book.uno.Sheets.insertNewByName(name, self.book.all.index(after) + 1 if after else 0)
        for _ in range(self.book.grouped - 1):  # Excel adds as many as are selected
            self.book.uno.Sheets.insertNewByName(f"Sheet{len(self.book.uno.Sheets) + 1}", 0)
        self.book.grouped = 1
        self.book._list_sheets()
        self.book.uno.CurrentController.setActiveSheet(self.book._find(name).uno)
        return self.book._find(name)


class Sheet(Recorded):
    def __init__(self, book, uno):
        self.book, self.uno, self.title = book, uno, uno.Name

    def _check_unprotected(self):
        if self.uno.isProtected():
            raise Refused("The sheet is protected.")

    @property
    def name(self):
        return self.title

    @name.setter
    def name(self, name):
        self.book._check_new_name(name)
        self.uno.Name = self.title = name

    @property
    def visible(self):
        return -1 if self.uno.IsVisible else 0

    @visible.setter
    def visible(self, value):
        self.book._check_structure()
        self.uno.IsVisible = value

    def _set_gridlines(self, value):
        self.book.uno.CurrentController.ShowGrid = value

    show_gridlines = property(None, _set_gridlines)

    def range(self, first, second=None):
        boxes = [corners(corner) for corner in (first, second) if corner is not None]
        top, left, bottom, right = zip(*boxes, strict=True)
        return Range(self, min(top), min(left), max(bottom), max(right))

    @property
    def used_range(self):
        cursor = self.uno.createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        return Range._at(self, cursor.RangeAddress)

    @property
    def names(self):
        return Names(self)

    @property
    def charts(self):
        return Charts(self)

    def activate(self):
        if not self.uno.IsVisible:
            raise Refused("A hidden sheet cannot be activated.")
        self.book.uno.CurrentController.setActiveSheet(self.uno)

    def select(self):
        if self.book is not self.book.app.front or not self.uno.IsVisible:
            raise Refused("Only a visible sheet of the active workbook can be selected.")
        self.book.uno.CurrentController.setActiveSheet(self.uno)
        self.book.grouped = 1

    def autofit(self, axis):
        assert axis == "rows"
        self._check_unprotected()
        self.uno.Rows.OptimalHeight = True

    def copy(self, before, after):
        self.book._check_new_name(name := f"{self.title[:24]} (copy)")
        self.book.uno.Sheets.copyByName(self.title, name, self.book.all.index(after) + 1)
        self.book._list_sheets()

    def delete(self):
        self.book._check_structure()
        self.book.uno.Sheets.removeByName(self.title)
        self.book._list_sheets()

    def _define(self, full_name, cells):
        scope, _, name = full_name.rpartition("!")
        if scope.strip("'").replace("''", "'") != self.uno.Name or not re.fullmatch(r"\w+", name):
            raise Refused(f"{full_name} is not a name on this sheet.")
        names = self.uno.NamedRanges
        if names.hasByName(name):
            names.getByName(name).Content = cells.AbsoluteName
        else:
            origin = struct("table.CellAddress", cells.RangeAddress.Sheet, 0, 0)
            names.addNewByName(name, cells.AbsoluteName, origin, 0)


class Names(Recorded):
    def __init__(self, sheet):
        self.sheet = sheet

    def snapshot(self):
        names = [Name(self.sheet, key) for key in self.sheet.uno.NamedRanges.ElementNames]
        return [(name.key, name) for name in names]


class Name(Recorded):
    def __init__(self, sheet, key):
        self.sheet, self.key, self.uno = sheet, key, sheet.uno.NamedRanges.getByName(key)

    @property
    def name(self):
        return f"'{self.sheet.uno.Name}'!{self.key}"

    @property
    def refers_to(self):
        return f"={self.uno.Content}"

    @property
    def refers_to_range(self):
        address, book = self.uno.ReferredCells.RangeAddress, self.sheet.book
        return Range._at(book.all[address.Sheet], address)

    def delete(self):
        self.sheet.uno.NamedRanges.removeByName(self.key)
