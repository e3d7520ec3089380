"""Writing a file whole or not at all."""

import errno
import os
import re
import secrets
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from xlsparemodel.common.findings import InputError

_WINDOWS = sys.platform == "win32"
_LONGEST_PATH = 259  # on Windows, unless an administrator has lifted the limit
_DRAFT = re.compile(r"\.saving-[0-9a-f]{12}(\.\w+)?")
ABANDONED = 3600  # seconds since a draft was last written to
_DEVICE = re.compile(r"(con|prn|aux|nul|com[1-9]|lpt[1-9]) *(\.|$)", re.IGNORECASE)


Overwrite = bool | Callable[[Path], bool]  # a function is asked again just before replacing


def check_writable(path: Path, *, overwrite: bool) -> None:
    """Raise now the InputError that saving to `path` would raise after a long run."""
    with _explained(path):
        _check_target(path, overwrite)
        with _draft_beside(path):
            pass


@contextmanager
def saving(path: Path, *, overwrite: Overwrite) -> Iterator[Path]:
    """Yield a temporary path to write to; it becomes `path` only if the block succeeds."""
    with _explained(path):
        _check_target(path, overwrite)
        with _draft_beside(path) as temporary:
            yield temporary
            # Some disks admit to being full only when the data is flushed.
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
            _check_target(path, overwrite)  # it may have been created, opened or saved meanwhile
            with suppress(OSError):  # a private file stays private; most targets are new
                shutil.copymode(path, temporary)
            patiently(lambda: temporary.replace(os.path.realpath(path)))


def patiently(change: Callable[[], object]) -> None:
    """On Windows a virus scanner holds each new file for a moment, and a rename then fails."""
    for pause in (0.1, 0.2, 0.5, 1, 2) if _WINDOWS else ():
        with suppress(PermissionError):
            change()
            return
        time.sleep(pause)
    change()


def _check_name(path: Path) -> None:
    """Windows would take "10:30.xlsx" for a hidden part of a file, and "aux.xlsx" for a device."""
    if found := re.search(r'[<>:"|?*]', path.name):
        raise InputError(
            f"Cannot write {path}: Windows allows no {found[0]} in a name. Choose another."
        )
    if found := _DEVICE.match(path.name):
        raise InputError(
            f"Cannot write {path}: Windows reserves the name {found[1]}. Choose another."
        )


def _check_target(path: Path, overwrite: Overwrite) -> None:
    if _WINDOWS:
        _check_name(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give a file name, such as {path / 'result.xlsx'}.")
    if not path.parent.is_dir():
        raise InputError(
            f"Cannot write {path}: there is no folder {path.parent}. Create it, or choose another."
        )
    try:
        path.stat()  # `exists` would hide that a name is too long
    except FileNotFoundError:
        return
    if not (overwrite(path) if callable(overwrite) else overwrite):
        raise InputError(f"{path} already exists. Choose another name, or move that file away.")
    real = Path(os.path.realpath(path))
    for program, name in (("Excel", f"~${real.name}"), ("LibreOffice", f".~lock.{real.name}#")):
        owner = real.with_name(name)
        if os.path.lexists(owner):
            raise InputError(
                f"{path} is open in {program}. Close it and try again, or choose another name. "
                f"If nobody has it open, delete the leftover hidden file {owner}."
            )
    if not path.stat().st_mode & 0o222:
        raise InputError(f"{path} is read-only. Make it writable, or choose another name.")
    if not path.is_file():
        raise InputError(f"{path} is not an ordinary file. Choose another name.")
    path.open("rb+").close()  # Windows refuses this while another program holds the file


@contextmanager
def _draft_beside(path: Path) -> Iterator[Path]:
    """An empty file on the target's disk. Unlike tempfile's, it has ordinary permissions."""
    folder = Path(os.path.realpath(path)).parent
    _remove_abandoned(folder)
    temporary = folder / f".saving-{secrets.token_hex(6)}{path.suffix}"
    with _unwinding_if_ended():
        try:
            try:
                temporary.touch(exist_ok=False)
            except PermissionError as error:
                raise InputError(
                    f"Cannot write {path}: you may not write in the folder {folder}. Choose "
                    "another folder."
                ) from error
            yield temporary
        finally:
            with suppress(OSError):
                temporary.unlink()


def _remove_abandoned(folder: Path) -> None:
    """The drafts of runs that were killed, or lost their power."""
    with suppress(OSError):
        for draft in folder.glob(".saving-*"):
            if _DRAFT.fullmatch(draft.name) and time.time() - draft.stat().st_mtime > ABANDONED:
                draft.unlink()


@contextmanager
def _unwinding_if_ended() -> Iterator[None]:
    """A closed terminal or a scheduler's stop would end Python with no clearing up."""

    def end(number: int, _: object) -> None:
        sys.unraisablehook = lambda _: None  # of the half-written archive
        sys.exit(128 + number)

    names = ("SIGTERM", "SIGHUP") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    numbers = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, end)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        # XlsxWriter wraps the system's error in one of its own.
        cause = next((e for e in (error, *error.args) if isinstance(e, OSError)), None)
        if cause is None:
            raise
        raise InputError(_cure(path, cause)) from error


def _cure(path: Path, error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"Cannot write {path}: the disk is full. Free some space, or choose another disk."
    if isinstance(error, PermissionError):
        return (
            f"Cannot write {path}: it is open in another program, or you may not change it. "
            "Close it and try again, or choose another name."
        )
    if _WINDOWS and max(len(str(error.filename)), len(str(path.absolute()))) > _LONGEST_PATH:
        return f"Cannot write {path}: the path is too long for Windows. Choose a shorter one."
    return f"Cannot write {path}: {error.strerror or error}. Choose another name or folder."
