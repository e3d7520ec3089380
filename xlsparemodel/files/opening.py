"""A workbook, or a folder with a file for each sheet, to grids. Nothing here writes."""

import struct
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile

from python_calamine import CalamineError

from xlsparemodel.common.findings import InputError
from xlsparemodel.files.csv_files import ENDINGS, read_csv, read_head
from xlsparemodel.files.grid import Grid, Wanted
from xlsparemodel.files.limits import GLANCE_BYTES, MOST_BYTES, TITLE_ROWS
from xlsparemodel.files.markup import is_markup, read_markup
from xlsparemodel.files.ods import read_ods
from xlsparemodel.files.xlsb import read_xlsb
from xlsparemodel.files.xlsx import read_xlsx
from xlsparemodel.files.zip_package import Package

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # how .xlsx, and .xls or an encrypted file, begins
_DAMAGE = (
    *(CalamineError, BadZipFile, zlib.error, ParseError, ExpatError, struct.error),
    *(AssertionError, EOFError, LookupError, OSError, OverflowError, RuntimeError, ValueError),
)
_FOLDER = "one folder as Removals.csv, SN list.csv and Airlines.csv, and give that folder's name"
_ENDINGS = (
    *ENDINGS,
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
    ".htm",
    ".html",
    ".mht",
    ".mhtml",
    ".xml",
)
_SAVE_AS = "save it as an Excel Workbook (.xlsx)"
_ENCRYPTED = (
    "is encrypted, by a password or a sensitivity label. Open it in Excel and save a copy "
    "without that protection"
)


def open_grids(path: str | PathLike[str], wanted: Wanted) -> list[Grid]:
    """One grid a sheet. Sheets that are not input come back empty and unread."""
    path = Path(path)
    try:
        files = sorted(path.iterdir()) if path.is_dir() else None
    except OSError as error:
        raise InputError(f"{path} cannot be opened ({error.strerror}). Use a copy.") from None
    return (
        _workbook(path, wanted, _content(path)) if files is None else _folder(path, files, wanted)
    )


def _folder(folder: Path, files: list[Path], wanted: Wanted) -> list[Grid]:
    """A file's name is its sheet's. What kind of file it is shows in its content."""
    # Names that start with a point or a tilde are left by Macs and by open programs.
    files = [f for f in files if f.suffix.lower() in _ENDINGS and f.name[0] not in ".~"]
    if not files:
        raise InputError(
            f"{folder} is a folder without Removals.csv, SN list.csv or Airlines.csv. Put a file "
            "for each sheet there, or give a workbook's file name."
        )
    grids, texts = [], []
    for file in files:
        if not wanted.sheet(file.stem):
            grids.append(_other_file(file, wanted))
        elif (content := _content(file)).startswith((_ZIP, _OLE)) or is_markup(content):
            grids.append(
                _only_table(file, _workbook(file, wanted._replace(sheet=str), content), wanted)
            )
        else:
            if not content.strip():
                raise InputError(
                    f"{file} is empty, so the export has failed. Export it again. If there is "
                    "nothing to list, take the file out of the folder."
                )
            texts.append(read_csv(file, content, wanted))
    return texts + grids


def _other_file(file: Path, wanted: Wanted) -> Grid:
    """A file of another name is read if it holds one table, and its headers make that input."""
    unread, glance = Grid(file.stem, []), wanted.glance
    if glance is None:
        return unread

    def is_input(grid: Grid) -> object:
        return grid.rows and glance(replace(grid, name=file.stem))

    try:
        with file.open("rb") as opened:
            head = opened.read(GLANCE_BYTES)
        if head.startswith((_ZIP, _OLE)) or is_markup(head):
            grids = _workbook(
                file, Wanted(lambda _: None, wanted.headers, is_input), _content(file)
            )
            tables = list(filter(is_input, grids))
            return replace(tables[0], name=file.stem) if len(tables) == 1 else unread
        if not is_input(read_head(file, head, wanted)):
            return unread
    except (InputError, OSError):
        return unread
    return read_csv(file, _content(file), wanted)


def _with_others(read: Callable[[Wanted], list[Grid]], wanted: Wanted) -> list[Grid]:
    """For the formats in which a sheet cannot be glanced at without reading it."""
    if glance := wanted.glance:
        with suppress(InputError):  # a huge sheet of the planner's own need not stop the run
            grids = read(wanted._replace(sheet=str))
            return [g if wanted.sheet(g.name) or glance(g) else Grid(g.name, []) for g in grids]
    return read(wanted)


def _only_table(file: Path, grids: list[Grid], wanted: Wanted) -> Grid:
    """The sheet named like its file, or else the one with the most known headers."""

    def fit(grid: Grid) -> tuple[bool, int]:
        rows = ([c for c in row if isinstance(c, str)] for row in grid.rows[:TITLE_ROWS])
        headers = max(map(wanted.headers, rows), default=-1)
        return headers > 0 and wanted.sheet(grid.name) == wanted.sheet(file.stem), headers

    best, *others = sorted(grids or [Grid("", [])], key=fit, reverse=True)
    if others and fit(others[0]) == fit(best) and fit(best)[1] > 1:
        raise InputError(
            f'{file} has two tables that could be its data: "{best.name}" and "{others[0].name}". '
            "Put all the rows on one sheet."
        )
    return replace(best, name=file.stem)


def _workbook(path: Path, wanted: Wanted, content: bytes) -> list[Grid]:
    if not content.startswith((_ZIP, _OLE)) and not is_markup(content):
        raise InputError(f"{path} {_what_else(path, content)}.")
    try:
        if content.startswith(_ZIP):
            return _unpack(path, Package(content), wanted)
        if not content.startswith(_OLE):
            if grids := read_markup(path, content):
                return grids
            raise InputError(
                f"{path} is a web page or XML with no table. Open it in Excel and {_SAVE_AS}."
            )
        from xlsparemodel.files.xls import read_xls  # slow to import

        return _with_others(partial(read_xls, content), wanted)
    except InputError:
        raise
    except BaseException as problem:
        # A panic in calamine is no Exception, and its class cannot be imported.
        if not isinstance(problem, _DAMAGE) and type(problem).__name__ != "PanicException":
            raise
        sealed = content.startswith(_OLE) and "EncryptedPackage".encode("utf-16-le") in content
        if sealed or "is encrypted" in str(problem):
            raise InputError(f"{path} {_ENCRYPTED}.") from None
        raise InputError(
            f"{path} is damaged or incomplete. Copy or download it again, or repair it in Excel "
            f"(File > Open > Open and Repair) and {_SAVE_AS}."
        ) from problem


def _content(path: Path) -> bytes:
    try:
        if path.stat().st_size > MOST_BYTES:
            problem = (
                f"is over the limit of {MOST_BYTES / 1e6:,.0f} MB. Split the pool by part number"
            )
        else:
            return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        problem = "does not exist. Check the name and the folder"
        if path.with_name(f"{path.name}.xlsx").exists():  # Windows hides the ending
            problem = f"does not exist. Did you mean {path.name}.xlsx? Give the name in full"
    except PermissionError:
        problem = (
            "is locked by another program, or you may not read it. Close it there, or use a copy"
        )
    except OSError as error:
        problem = f"cannot be opened ({error.strerror}). Check the name, or use a copy on this disk"
    raise InputError(f"{path} {problem}.")


def _what_else(path: Path, content: bytes) -> str:
    """What a file is that is no workbook, whatever its name says, and the cure."""
    if path.name.startswith("~$"):
        return "is Excel's lock file for an open workbook. Give the name without the ~$"
    if not content:
        return "is empty. Copy or download it again"
    if path.suffix.lower() in ENDINGS:
        return f"is one table, and a pool needs three. Put them in {_FOLDER}"
    return f"is not an Excel workbook. If it is text, such as CSV, put the sheets in {_FOLDER}"


def _unpack(path: Path, package: Package, wanted: Wanted) -> list[Grid]:
    if package.unpacked > package.most_unpacked:
        raise InputError(
            f"{path} would unpack to {package.unpacked / 1e6:,.0f} MB, and the limit for a file of "
            f"its size is {package.most_unpacked / 1e6:,.0f} MB. Copy the input sheets' data into "
            "a new workbook."
        )
    manifest = "meta-inf/manifest.xml"
    if manifest in package.names and b"encryption-data" in package.read(manifest):
        raise InputError(f"{path} {_ENCRYPTED}.")
    if "xl/workbook.bin" in package.names:
        return _with_others(partial(read_xlsb, package), wanted)
    if any(name.startswith("xl/") for name in package.names):
        return read_xlsx(package, wanted)
    if "content.xml" in package.names and (
        grids := _with_others(partial(read_ods, package), wanted)
    ):
        return grids
    raise InputError(
        f"{path} is a zip archive or another kind of document, not an Excel workbook. "
        f"Unpack the workbook, or {_SAVE_AS}."
    )
