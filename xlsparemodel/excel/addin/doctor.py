"""Checks for each usual reason why the add-in does not work, and the cures."""

import subprocess
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryFile
from typing import Literal

from xlsparemodel import __version__
from xlsparemodel.common.findings import InputError
from xlsparemodel.excel.addin import install, launch
from xlsparemodel.excel.addin.machine import (
    FROM_ZIP,
    INSTALL_AGAIN,
    MAC_LOG,
    XLWINGS,
    Machine,
    applescript,
    check_startable,
)
from xlsparemodel.excel.addin.stamp import read_stamp
from xlsparemodel.excel.functions import MODULE

REINSTALL = "Quit Excel and run: xlsparemodel install"
PATIENCE = 110  # seconds; xlwings' DLL waits 120 for the server
NEEDED = (
    "numpy",
    "scipy.special",
    "numba",
    "pandas",
    "xlwings",
    MODULE,
    "xlsparemodel.excel.clicks",
)
# Leaves by os._exit, because on a Mac xlwings would otherwise run a macro in Excel.
_PROBE = """
import importlib, os, sys
os.chdir(sys.prefix)
try:
    name = "xlwings"
    importlib.import_module("xlsparemodel.excel.addin.startup").prepare()
    for name in sys.argv[1:]:
        importlib.import_module(name)
except Exception as error:
    print(name, ascii(f"({type(error).__name__}: {error})"[:300])[1:-1], flush=True)
    os._exit(1)
os._exit(0)
"""
_DEFENDER_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": "Block all Office applications from creating child "
    "processes",
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Block Win32 API calls from Office macros",
}


@dataclass(frozen=True)
class Result:
    state: Literal["ok", "note", "problem"]
    topic: str
    text: str


class _Note(Exception):
    """Worth knowing, but no fault, or none that can be seen from here."""


def examine(machine: Machine) -> Iterator[Result]:
    checks: dict[str, Callable[[Machine], str]] = {"xlwings": _xlwings, "Python": check_python}
    if machine.windows:
        checks |= {"DLLs and path": _dlls, "Add-in": _addin, "Excel": _office}
        checks |= {"Defender": _defender, "Macros": _macros, "OneDrive": _onedrive}
    elif machine.mac:
        checks |= {"Add-in": _addin, "AppleScript": _script, "Automation": _automation}
        checks |= {"OneDrive": _onedrive}
    else:
        checks |= {"Add-in": _no_excel}
    for topic, check in checks.items():
        try:
            yield Result("ok", topic, check(machine))
        except _Note as note:
            yield Result("note", topic, str(note))
        except InputError as problem:
            yield Result("problem", topic, str(problem))
        except OSError as error:
            text = f"Cannot read {error.filename}: {error.strerror}. Get access to it."
            yield Result("problem", topic, text)


def _no_excel(machine: Machine) -> str:
    raise _Note("It needs Excel for Windows or Mac. The command line works here.")


def _xlwings(machine: Machine) -> str:
    applescript()
    return f"Version {XLWINGS}."


def check_python(machine: Machine) -> str:
    """Start Python as Excel does, and import what the add-in will."""
    install.check_not_from_store(machine)
    bridge = {"win32": ["xlwings.com_server"], "darwin": ["xlwings._xlmac"]}.get(machine.system, [])
    command = [str(machine.python), *launch.FLAGS, "-c", _PROBE, *NEEDED, *bridge]
    try:
        status, said = _run(command)
    except subprocess.TimeoutExpired:
        raise InputError(
            "Python starts too slowly: Excel waits two minutes. Try again, since the first start "
            "is the slowest. Keep Python on the local disk, not on a network drive."
        ) from None
    except OSError as error:
        cure = "Ask your IT department to allow it, or install Python again."
        raise InputError(f"{machine.python} does not start: {error.strerror}. {cure}") from error
    if status:
        cure = (
            "Install xlsparemodel again with pip's --force-reinstall. "
            "The add-in ignores PYTHONPATH."
        )
        failed = said[-1] if said else "its packages"
        cure = _application_control(machine, failed) or (INSTALL_AGAIN if FROM_ZIP else cure)
        raise InputError(f"{machine.python} cannot import {failed}. {cure}")
    return f"{machine.python} starts and has every package."


def _application_control(machine: Machine, failed: str) -> str | None:
    """Windows gives the reason in its own language, so the registry is asked too."""
    key = r"HKEY_LOCAL_MACHINE\SYSTEM\CurrentControlSet\Control\CI\Policy"
    smart = machine.registry(key, "VerifiedAndReputablePolicyState") == 1
    if "Application Control" in failed or (smart and "DLL load failed" in failed):
        return (
            f"{'Smart App Control' if smart else 'An Application Control policy (WDAC)'} blocks "
            "Python's unsigned files, and installing again will not help. Ask your IT department "
            f"to allow {machine.python.parent}, or use another computer."
        )
    return None


def _run(command: list[str]) -> tuple[int, list[str]]:
    # Not a pipe: Windows would wait, past the timeout, for every program that inherited it.
    with TemporaryFile() as output:
        status = subprocess.call(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, timeout=PATIENCE
        )
        output.seek(0)
        return status, output.read().decode(errors="replace").strip().splitlines()


def _dlls(machine: Machine) -> str:
    check_startable(machine)
    return f"The DLLs are in {machine.dll_folder}."


def _addin(machine: Machine) -> str:
    path = machine.addin
    if not path.exists():
        raise InputError(f"There is no {path}. {REINSTALL}")
    install.check_ours(path)
    stamp = read_stamp(path)
    assert stamp
    if stamp.xlsparemodel != __version__:
        versions = f"The add-in is version {stamp.xlsparemodel}, the package {__version__}."
        raise InputError(f"{versions} {REINSTALL}")
    if Path(stamp.python) != machine.python:  # on Windows, in whichever case it was typed
        raise InputError(f"The add-in starts another Python, {stamp.python}. {REINSTALL}")
    try:
        from xlsparemodel.excel.addin.build import build

        fresh = build(replace(machine, python=Path(stamp.python)))
    except Exception:  # a broken package, which the checks above have named
        raise _Note(f"{path} is there. It can be checked once the rest is cured.") from None
    if path.read_bytes() != fresh:
        raise InputError(f"{path} differs from what this package builds. {REINSTALL}")
    return f"{path} is up to date."


def _office(machine: Machine) -> str:
    key = r"SOFTWARE\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
    hives = ("HKEY_CURRENT_USER", "HKEY_LOCAL_MACHINE")
    excel = next(filter(None, (machine.registry(f"{hive}\\{key}", "") for hive in hives)), "")
    packages = machine.local / "Packages"
    if "windowsapps" in str(excel).lower() or (
        not excel and any(packages.glob("Microsoft.Office.Desktop*"))
    ):
        raise InputError(
            "This Office comes from the Microsoft Store, and cannot reach Python. Remove it and "
            "install Office from your Microsoft account's page."
        )
    if not excel:
        raise _Note("Excel was not found. The add-in needs desktop Excel, not Excel in a browser.")
    return f"{excel} is not the Microsoft Store edition."


def _defender(machine: Machine) -> str:
    local, policy = (
        rf"HKEY_LOCAL_MACHINE\SOFTWARE\{root}\Windows Defender"
        for root in ("Microsoft", r"Policies\Microsoft")
    )
    listed = str(machine.registry(rf"{policy}\Policy Manager", "ASRRules")).lower().split("|")
    managed = dict(entry.split("=", 1) for entry in listed if "=" in entry)
    for rule, name in _DEFENDER_RULES.items():
        keys = (rf"{root}\Windows Defender Exploit Guard\ASR\Rules" for root in (policy, local))
        modes = (managed.get(rule), *(machine.registry(key, rule) for key in keys))
        if next((str(mode) for mode in modes if mode is not None), "0") in ("1", "6"):  # or warn
            raise InputError(
                f'The rule "{name}" is on. Ask your IT department to exempt {machine.python} and '
                f"{machine.addin}. Until then, use commands such as `xlsparemodel forecast BOOK`."
            )
    return "No rule that stops Excel from starting Python was found."


def _macros(machine: Machine) -> str:
    for root in (r"Policies\Microsoft", "Microsoft"):
        key = rf"HKEY_CURRENT_USER\Software\{root}\Office\16.0\Excel\Security\Trusted Locations"
        if machine.registry(key, "AllLocationsDisabled") == 1:
            raise InputError(
                "Trusted locations are off, so Excel may block the add-in's macros. In File > "
                "Options > Trust Center > Trust Center Settings > Trusted Locations, clear "
                "'Disable all Trusted Locations', or ask your IT department."
            )
    common = r"HKEY_CURRENT_USER\Software\Policies\Microsoft\Office\16.0\Common\Security"
    if machine.registry(rf"{common}\Trusted Locations", "Allow User Locations") == 0:
        raise InputError(
            "A policy allows only the trusted locations that it lists, so Excel may block the "
            f"add-in's macros. Ask your IT department to list {machine.addin.parent}."
        )
    return "Trusted locations are not switched off."


def _onedrive(machine: Machine) -> str:
    if any(part.lower().startswith("onedrive") for part in machine.python.parts):
        raise _Note(
            "Python is in a OneDrive folder, whose files may be missing or locked when Excel needs "
            "them. Install it outside OneDrive. Workbooks may stay there."
        )
    return "Python is outside it. Workbooks may be anywhere."


def _script(machine: Machine) -> str:
    if not machine.script.is_file() or machine.script.read_bytes() != applescript():
        raise InputError(f"{machine.script} is missing or out of date. {REINSTALL}")
    return f"{machine.script} is in place."


def _automation(machine: Machine) -> str:
    """macOS grants this to each program apart, so only a click's own log can tell."""
    cure = (
        "In System Settings > Privacy & Security > Automation, allow Microsoft Excel wherever it "
        "is listed, then click the button again."
    )
    log = machine.home / MAC_LOG
    if not log.is_file():
        raise _Note("No button has run yet. If macOS asks whether Excel may be controlled, agree.")
    said = log.read_text("utf-8", "replace").strip()
    if "-1743" in said:
        raise InputError(f"macOS did not let Python control Excel (error -1743). {cure}")
    if said:
        raise _Note(f"The last click ended with: {said.splitlines()[-1]} See {log}.")
    return "The last click logged no error."
