"""How Excel starts Python: the commands built into the add-in, and what they run first."""

import atexit
import os
import shlex
import sys
import unicodedata
from importlib import import_module
from pathlib import Path
from typing import Any

from xlsparemodel.excel.functions import MODULE

HERE = "xlsparemodel.excel.addin.launch"
CLICKS = "xlsparemodel.excel.clicks"
# Excel's current folder is often the workbook's. These flags keep it off the import path.
FLAGS = ("-E", "-P")
# The add-in roams with a Windows profile, and the program does not.
CANNOT_START = (
    "xlsparemodel could not run Python. If you installed it on another computer, run Install on "
    "this one too. Otherwise, open a terminal and run: xlsparemodel doctor"
)
# When Python ends, xlwings runs whichever macro is called CleanUp, in any open workbook.
MAC_CODE = (
    "import atexit, xlwings._xlmac as m; atexit.unregister(m.cleanup); "
    f"import {HERE} as h; h.meet('<book>'); import {CLICKS} as c; c.click('<button>')"
)
MOST_ATTEMPTS = 200_000  # at a call that Excel refuses because it is busy: a minute or more


def server_command(python: Path) -> str:
    """Windows. No cmd.exe: it would be looked for in the workbook's folder first."""
    return f'"{python}" {" ".join(FLAGS)} -m {HERE} $(CLSID)'


def serve(clsid: str) -> None:
    """Answer Excel's calls until it closes."""
    os.chdir(sys.prefix)  # xlwings imports matplotlib, which obeys a file in the current folder
    import_module("xlsparemodel.excel.addin.startup").prepare()
    xlwings = import_module("xlwings")  # whose names below take arguments on Windows only
    _adjust_back_end()
    # Were this first loaded for a workbook, xlwings would take its sheets named *.py for code.
    xlwings.get_udf_module(MODULE, None)
    xlwings.serve(clsid)


def _adjust_back_end() -> None:
    windows: Any = import_module("xlwings._xlwindows")
    # On exit it would end every Excel that shows no workbook, with any unsaved work in it.
    atexit.unregister(windows.cleanup)
    # At its default of no limit, a refused call such as Worksheets("x") returns None instead.
    windows.N_COM_ATTEMPTS = MOST_ATTEMPTS
    # It repeats no call that is refused in a loop over sheets or charts, but does repeat these.
    windows.COMRetryObjectWrapper.__iter__ = lambda items: map(
        items.Item, range(1, items.Count + 1)
    )


def patient_book(workbook: Any) -> Any:
    """Windows. The clicked workbook, such that a call which a busy Excel refuses is made again.

    xlwings does that for every workbook but the calling one.
    """
    windows = import_module("xlwings._xlwindows")
    return import_module("xlwings").Book(impl=windows.Book(windows.COMRetryObjectWrapper(workbook)))


def mac_interpreter(python: Path) -> str:
    """Shell words that run Python on the arguments that follow, and speak up if it fails.

    Excel does not wait for it. The words are ASCII, without the | that parts the script's fields.
    """
    alert = shlex.join(["osascript", "-e", "activate", "-e", f'display alert "{CANNOT_START}"'])
    guard = shlex.quote(f'if ! "$0" "$@"; then {alert}; fi')
    word = shlex.quote(str(python))
    if "|" in word or not (word.isascii() and word.isprintable()):
        octal = "".join(f"\\{byte:03o}" for byte in os.fsencode(python))
        word = f"\"$(printf '{octal}')\""
    return f"/bin/sh -c {guard} {word} {' '.join(FLAGS)}"


def meet(digits: str) -> None:
    """Mac. Make the workbook whose name has these UTF-16 digits the one `Book.caller()` gives."""
    import xlwings

    def plain(name: str) -> str:
        return unicodedata.normalize("NFC", name)

    name = plain(bytes.fromhex(digits).decode("utf-16-be"))
    for app in xlwings.apps:
        for book in app.books:
            if plain(book.name) == name:
                app.status_bar = False
                # By name: a book from the loop is held by its place, which another can take.
                app.books[book.name].set_mock_caller()
                return
    raise SystemExit(f"The workbook {name} was closed before Python had started.")


if __name__ == "__main__":
    serve(sys.argv[1])
