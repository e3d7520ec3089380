"""Where a result file may go. Only our own untouched results are ever replaced unasked."""

import re
import zipfile
from itertools import count
from pathlib import Path

from xlsparemodel.common.findings import InputError
from xlsparemodel.excel.save import check_writable

MARK = "Results written by xlsparemodel"  # in the file's properties


def destination(book: Path | None, action: str, out: Path | None, force: bool = False) -> Path:
    """`out`, or a name beside the input. Raises now if it could not be written."""
    if out is None:
        assert book is not None
        book = book.resolve() if book.is_dir() else book.absolute()  # "." has no name
        stem = book.name if book.is_dir() else book.stem
        names = (f"{stem} {action}{f' ({n})' if n > 1 else ''}.xlsx" for n in count(1))
        out = next(path for name in names if is_expendable(path := book.with_name(name)))
    if book and out.exists() and out.samefile(book):
        raise InputError(f"{out} is the input, which is never written. Choose another --out.")
    if out.suffix.lower() != ".xlsx" and not out.is_dir():
        raise InputError(f"Results are an .xlsx workbook. Name the output {out.stem}.xlsx.")
    check_writable(out, overwrite=True)
    if not (force or is_expendable(out)):
        raise InputError(
            f"{out} exists, and is not an unedited result of xlsparemodel. Choose another name, "
            "or add --force to replace it."
        )
    return out


def is_expendable(path: Path) -> bool:
    """Absent, empty, or a result that no program has saved since we wrote it."""
    try:
        if not path.exists() or (path.is_file() and not path.stat().st_size):
            return True
        with zipfile.ZipFile(path) as package:
            properties = package.read("docProps/core.xml").decode()
            # XlsxWriter gives every member this date; Excel and others rewrite it or the times.
            first = package.infolist()[0]
    except PermissionError:
        return True  # held open by Excel: saving will refuse, and say so
    except (OSError, KeyError, ValueError, zipfile.BadZipFile):
        return False
    times = re.findall(r"<dcterms:(?:created|modified)[^>]*>([^<]*)", properties)
    return MARK in properties and len(set(times)) == 1 and first.date_time[0] == 1980
