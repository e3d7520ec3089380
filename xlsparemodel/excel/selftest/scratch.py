"""The scratch workbook with its invented pool, and what the checks do to it."""

import math
from datetime import date, datetime
from functools import cached_property
from typing import Any

import xlwings as xw

from xlsparemodel.analyses import ACTIONS
from xlsparemodel.excel import layout
from xlsparemodel.excel.live import draw
from xlsparemodel.excel.live.analyse import analyse
from xlsparemodel.excel.live.busy import Status
from xlsparemodel.excel.live.fleet_formula import write_fleet_formula
from xlsparemodel.excel.live.read import cells_of
from xlsparemodel.excel.live.write import add_sheet, write_open
from xlsparemodel.files.grid import Grid
from xlsparemodel.reading.reader import read_fleet
from xlsparemodel.report.page import Page, Report
from xlsparemodel.report.plan import earlier
from xlsparemodel.synthetic.generator import generate
from xlsparemodel.synthetic.truth import Sheets, SyntheticAirline, SyntheticPart

PART, MONTHS = "007", 12
LONG_TEXT = " ".join(["Fuel pump"] * 30)


class Failed(Exception):
    """Excel gave something else than it should."""


def expect(what: str, found: Any, wanted: Any) -> None:
    found, wanted = _tidy(found), _tidy(wanted)
    numbers = isinstance(found, float) and isinstance(wanted, int | float)
    if not (math.isclose(found, wanted, abs_tol=1e-12) if numbers else found == wanted):
        raise Failed(f"{what}: expected {wanted}, found {found}.")


def _tidy(value: Any) -> Any:
    if isinstance(value, str):
        return "\n".join(value.splitlines()) or None
    return value.date() if isinstance(value, datetime) else value


def _pool() -> Sheets:
    """One part has no spare, so that the plan has something to buy."""
    terms = {"unit_price": 9000, "repair_cost": 800}
    parts = [
        SyntheticPart(PART, 2, 1.4, 5000, description=LONG_TEXT, pn=terms),
        SyntheticPart("1-2", 1, 1.0, 6000, spares={"Stored": 9}, pn=terms),
    ]
    airlines = [SyntheticAirline("North", 12, 300)]
    made = generate(
        parts, airlines, records_from=date(2022, 1, 1), as_of=date(2025, 12, 31), seed=1
    )
    sheets = {name: made.sheets[name] for name in ("Removals", "SN list", "Airlines", "PN")}
    return sheets | {"Settings": [["Setting", "Value"], ["Months", MONTHS], ["Runs", 200]]}


class Scratch:
    def __init__(self, book: xw.Book, status: Status) -> None:
        self.book, self.status = book, status
        self._sheets: dict[str, xw.Sheet] = {}
        self.report: Report | None = None  # of the last Plan that was written
        self.tabs: dict[str, tuple[layout.Sheet, str]] = {}  # by page: its layout and sheet's name

    def sheet(self, name: str) -> xw.Sheet:
        """One of the checks' own, which is added on first use."""
        if name not in self._sheets:
            self._sheets[name] = add_sheet(self.book, name)
        return self._sheets[name]

    @cached_property
    def inputs(self) -> Sheets:
        """They are written on first use."""
        sheets = _pool()
        for name, rows in sheets.items():
            draw.put(self.sheet(name), rows)
        return sheets

    def set_months(self, months: int) -> None:
        self.inputs["Settings"][1][1] = months
        self.sheet("Settings").range("B2").value = months

    @property
    def months(self) -> int:
        return self.inputs["Settings"][1][1]

    def computed(self, action: str, **more: Any) -> Report:
        """From the same rows, without Excel."""
        fleet = read_fleet(Grid(name, rows) for name, rows in self.inputs.items())
        return ACTIONS[action].run(fleet, {}, **more)

    def page(self, page: Page) -> xw.Sheet:
        return self.book.sheets[write_open(self.book, Report(page.name, [page]), self.status)[0]]

    def click_plan(self) -> None:
        kept = [
            name for page, (_, name) in self.tabs.items() if page in (earlier.ACTIONS, earlier.DATA)
        ]
        last = earlier.read_earlier(cells_of(self.book.sheets[name].used_range) for name in kept)
        report = self.computed("plan", earlier=last)
        names = analyse(self.book, "plan", self.status)
        self.tabs = {
            tab.name: (tab, name) for tab, name in zip(layout.lay_out(report), names, strict=True)
        }
        self.report = report

    def planned(self) -> Report:
        """The plan in the workbook, for a check that needs one."""
        if self.report is None:
            self.click_plan()
        assert self.report
        return self.report

    def compare_tabs(self) -> None:
        self.book.app.calculate()
        for tab, name in self.tabs.values():
            wanted = {(text.row, 0): text.text for text in tab.texts}
            for block in tab.blocks:
                for row, values in enumerate([block.titles, *block.values], block.row):
                    wanted |= {(row, column): value for column, value in enumerate(values)}
            sheet = self.book.sheets[name]
            grid = cells_of(sheet.used_range)
            found = {(r, c): v for r, row in enumerate(grid.rows) for c, v in enumerate(row)}
            for at in sorted(wanted.keys() | found.keys()):
                expect(f"{name}!{grid.cell(*at)}", found.get(at), wanted.get(at))
            expect(f"Charts on {name}", len(sheet.charts), len(tab.charts))

    def cell(self, page: str, title: str, row: int = 0) -> xw.Range:
        """Under this title in the first table of a tab of the plan."""
        tab, name = self.tabs[page]
        block = tab.blocks[0]
        return self.book.sheets[name].range((block.row + 2 + row, block.titles.index(title) + 1))

    def shown(self, cell: xw.Range) -> Any:
        return next((row[0] for row in cells_of(cell).rows), None)

    def formula(self, cell: xw.Range, formula: str) -> Any:
        cell.formula = formula  # which calculates it, in manual mode too
        return self.shown(cell)

    @cached_property
    def fleet_sheet(self) -> xw.Sheet:
        """As the Fleet formula button leaves it."""
        assert self.inputs
        # Excel calls back into this process here, so nothing may be locked or held still.
        cell = write_fleet_formula(self.book)
        if not isinstance(found := self.shown(cell), str):
            raise Failed(f"SPARE_FLEET gave {found}. Run xlsparemodel doctor in a terminal.")
        return cell.sheet
