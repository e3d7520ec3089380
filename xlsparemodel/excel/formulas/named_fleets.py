"""The fleets that SPARE_FLEET has named, kept for the formulas that point at it."""

import re
from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import xlwings as xw
from cachetools import LRUCache, TTLCache

from xlsparemodel.common import memory
from xlsparemodel.common.findings import InputError, total
from xlsparemodel.excel.formulas.cell_calls import NoAnswer
from xlsparemodel.excel.formulas.fleet_ranges import left_out
from xlsparemodel.excel.functions import FLEET_SHEETS
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.files.grid import Grid
from xlsparemodel.fleet.fingerprint import fingerprint
from xlsparemodel.fleet.records import Fleet
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.pipeline import FamilyInput, Records, inputs_of, records_of
from xlsparemodel.reading import schema
from xlsparemodel.reading.layout.sheet_choice import choose_sheets
from xlsparemodel.reading.mapping import read_mapping
from xlsparemodel.reading.reader import read_fleet
from xlsparemodel.reading.settings_in_force import resolve_settings
from xlsparemodel.report import prose

Answer = TypeVar("Answer")

MOST_FLEETS = 4
RETRY_SECONDS = 60
# The optional sheets that a fleet was given, as letters in its name.
LETTERS = {schema.PARTS.name: "P", schema.UTILISATION.name: "U", schema.SETTINGS_SHEET: "S"}
LETTERS |= {schema.MAPPING_SHEET: "M", "Consumption": "C", "Applicability": "A", "Orders": "O"}
LETTERS |= {"Sites": "B", "Site stock": "K", "Repairs": "R"}
_NAME = re.compile(r"Fleet ([0-9a-f]{16})-?([A-Z]*)\b")
_LACKING = "; not given: "
_SHEET = re.compile(r"(\w[\w ]*\w)( \[.*?\])?")  # as `left_out` gives it


@dataclass(frozen=True)
class NamedFleet:
    fleet: Fleet
    fingerprint: str

    @cached_property
    def records(self) -> Records:
        return records_of(self.fleet, self.settings())

    @cached_property
    def inputs(self) -> dict[str, FamilyInput]:
        return inputs_of(self.pool, self.records.families, self.records.settings.method)

    @property
    def pool(self) -> Pool:
        return self.records.pool

    def settings(self, **arguments: Any) -> Settings:
        """A function's arguments beat the fleet's settings, as flags would."""
        try:
            return resolve_settings(self.fleet, arguments)
        except InputError as error:  # there are no flags in a formula
            text = re.sub(r"^--([a-z-]+)", lambda m: m[1].replace("-", "_"), str(error))
            raise InputError(text.replace("with --as-of or ", "")) from None

    def remember(self, key: Hashable, compute: Callable[[], Answer]) -> Answer:
        return memory.recall((self.fingerprint, key), compute)

    def knows(self, key: Hashable) -> bool:
        return memory.get((self.fingerprint, key)) is not None


_fleets: LRUCache = LRUCache(MOST_FLEETS)
# Why a fleet could not be read again. Without it, each of 500 formulas would read the workbook.
_failures: TTLCache = TTLCache(100, RETRY_SECONDS)


def forget() -> None:
    _fleets.clear()
    _failures.clear()
    memory.forget()


def hold(grids: dict[str, list[Grid]]) -> str:
    """Read and keep a fleet, and return the text that names it. `grids` are by input sheet."""
    fleet = read_fleet(grid for own in grids.values() for grid in own)
    held = NamedFleet(fleet, fingerprint(fleet))
    held.settings()  # a bad setting is this cell's error, not that of every cell after it
    _fleets.setdefault(held.fingerprint, held)
    letters = "".join(LETTERS.get(sheet, "") for sheet in grids)
    name = f"Fleet {held.fingerprint}{'-' * bool(letters)}{letters}"
    name += f": {prose.count(len(fleet.parts), 'part')}"
    if errors := total(fleet.findings, "error"):
        name += f"; {prose.count(errors, 'row')} left out, see Check data"
    # In the name, so that it is saved with the workbook and costs the other formulas no look.
    if (book := _caller()) is not None and (lacking := left_out(book, grids)):
        name += _LACKING + ", ".join(lacking)
    return name


def find(name: Any, needs: Collection[str] = FLEET_SHEETS) -> NamedFleet:
    """The fleet that this text names, for an answer that depends on the sheets in `needs`.

    It is read again if Python no longer holds it.
    """
    if not (named := _NAME.match(name) if isinstance(name, str) else None):
        raise InputError("fleet: point this argument at the cell that holds SPARE_FLEET.")
    sheets = _SHEET.finditer(name.partition(_LACKING)[2])
    if lacking := [sheet[0] for sheet in sheets if sheet[1] in needs]:
        raise NoAnswer(
            f"This answer depends on the sheet{'s' * (len(lacking) > 1)} {', '.join(lacking)}, "
            "which SPARE_FLEET was not given. Add what is missing to that formula, or click "
            "Fleet formula on the Spares tab."
        )
    if named[1] not in _fleets:
        if problem := _failures.get(named[0]):
            raise NoAnswer(problem)
        try:
            _reread(*named.groups())
        except NoAnswer as failure:
            _failures[named[0]] = str(failure)
            raise
    return _fleets[named[1]]


def _caller() -> xw.Book | None:
    try:
        return xw.Book.caller()
    except Exception:  # a bare one, in a call from Python
        return None


def _reread(wanted: str, letters: str) -> None:
    from xlsparemodel.excel.live.read import read_open

    cure = "Press Ctrl+Alt+F9, so that SPARE_FLEET reads the data again."
    used = [s.name for s in schema.SHEETS if s.core]
    used += [sheet for sheet, letter in LETTERS.items() if letter in letters]
    try:
        grids = read_open(xw.Book.caller())
        chosen = choose_sheets(grids, read_mapping(grids), [])
        fleet = read_fleet(grid for sheet in used for grid in chosen.get(sheet, ()))
    except Exception as problem:  # xlwings raises a bare Exception when there is no caller
        raise NoAnswer(f"This fleet is no longer in memory. {cure}") from problem
    if fingerprint(fleet) != wanted:
        raise NoAnswer(f"The data or the add-in has changed since this fleet was read. {cure}")
    _fleets[wanted] = NamedFleet(fleet, wanted)
