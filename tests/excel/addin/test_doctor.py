"""Each usual failure, made on a sound computer: `doctor` must find it and name the cure."""

import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from zipfile import ZipFile

import pytest
from click.testing import CliRunner

from tests.excel.addin.machines import computer
from xlsparemodel import cli
from xlsparemodel.excel.addin import doctor
from xlsparemodel.excel.addin import machine as machines
from xlsparemodel.excel.addin.install import install
from xlsparemodel.excel.addin.machine import DLLS, MAC_LOG

EXCEL = (r"HKEY_LOCAL_MACHINE\SOFTWARE\Microsoft\Windows\CurrentVersion\App Paths\excel.exe", "")
POLICY = r"HKEY_LOCAL_MACHINE\SOFTWARE\Policies\Microsoft\Windows Defender"
RULES = rf"{POLICY}\Windows Defender Exploit Guard\ASR\Rules"
CHILDREN = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
TRUST = r"HKEY_CURRENT_USER\Software\Microsoft\Office\16.0\Excel\Security\Trusted Locations"
COMMON_TRUST = TRUST.replace("Microsoft", r"Policies\Microsoft").replace("Excel", "Common")
SMART = r"HKEY_LOCAL_MACHINE\SYSTEM\CurrentControlSet\Control\CI\Policy"


@pytest.fixture
def sound(tmp_path, monkeypatch):
    monkeypatch.setattr(doctor, "check_python", lambda machine: "Their Python is no program.")

    def make(system, registry=None, **more):
        values = {EXCEL: r"C:\Office16\EXCEL.EXE"} | (registry or {})
        pc = computer(tmp_path, system, registry=values, **more)
        install(pc)
        if pc.mac:
            (pc.home / MAC_LOG).touch()
        return pc

    return make


def found(pc, state="problem"):
    return {result.topic: result.text for result in doctor.examine(pc) if result.state == state}


def only(pc, topic):
    problems = found(pc)
    assert list(problems) == [topic]
    return problems[topic]


@pytest.mark.parametrize("system", ["win32", "darwin"])
def test_a_sound_computer_passes_until_the_add_in_goes(sound, monkeypatch, system):
    pc = sound(system)
    monkeypatch.setattr(machines, "this_machine", lambda: pc)
    done = CliRunner().invoke(cli.main, ["doctor"])
    *lines, last = done.stdout.splitlines()
    assert (done.exit_code, last) == (0, "No problem found.")
    assert {line.split()[0] for line in lines} == {"ok"}
    pc.addin.unlink()
    done = CliRunner().invoke(cli.main, ["doctor"])
    assert done.exit_code == 1
    assert "xlsparemodel install" in done.stdout


@pytest.mark.parametrize(
    ("registry", "topic", "cure"),
    [
        ({EXCEL: r"C:\Program Files\WindowsApps\Office\EXCEL.EXE"}, "Excel", "Microsoft Store"),
        ({(RULES, CHILDREN): "1"}, "Defender", "IT department"),
        ({(RULES.replace("Policies\\", ""), CHILDREN): 1}, "Defender", "child processes"),
        (
            {(rf"{POLICY}\Policy Manager", "ASRRules"): f"a=2|{CHILDREN.upper()}=1"},
            "Defender",
            "IT",
        ),
        ({(TRUST, "AllLocationsDisabled"): 1}, "Macros", "Trust Center"),
        ({(COMMON_TRUST, "Allow User Locations"): 0}, "Macros", "XLSTART"),
    ],
)
def test_windows_settings(sound, registry, topic, cure):
    assert cure in only(sound("win32", registry), topic)


def test_a_defender_rule_that_only_audits_is_no_problem(sound):
    assert found(sound("win32", {(RULES, CHILDREN): "2"})) == {}


def test_the_stores_office_without_a_registry_entry(sound):
    pc = sound("win32", {EXCEL: None})
    assert "not found" in found(pc, "note")["Excel"]
    (pc.home / "AppData/Local/Packages/Microsoft.Office.Desktop_8wekyb3d8bbwe").mkdir(parents=True)
    assert "Microsoft Store" in only(pc, "Excel")


def test_a_missing_dll(sound):
    pc = sound("win32")
    (pc.dll_folder / DLLS[0]).unlink()
    assert "force-reinstall xlwings" in only(pc, "DLLs and path")


def test_an_add_in_and_a_package_that_have_drifted_apart(sound, monkeypatch):
    pc = sound("win32")
    assert "another Python" in only(replace(pc, python=pc.python.with_name("new.exe")), "Add-in")
    with ZipFile(pc.addin, "a") as package:
        package.writestr("more.xml", "<a/>")
    assert "differs" in only(pc, "Add-in")
    monkeypatch.setattr(doctor, "__version__", "99")
    assert "the package 99. Quit Excel and run: xlsparemodel install" in only(pc, "Add-in")
    pc.addin.write_bytes(b"")
    assert "damaged" in only(pc, "Add-in")


def test_another_xlwings(sound, monkeypatch):
    pc = sound("win32")
    monkeypatch.setattr(machines.metadata, "distribution", lambda _: SimpleNamespace(version="0.1"))
    assert "not 0.1. Run: python -m pip install" in found(pc)["xlwings"]


def test_python_in_onedrive(sound):
    assert "outside OneDrive" in found(sound("win32", user="OneDrive - Pool"), "note")["OneDrive"]


def test_the_applescript_in_the_wrong_folder(sound):
    pc = sound("darwin")
    pc.script.rename(pc.script.parent.parent / pc.script.name)
    assert "xlsparemodel install" in only(pc, "AppleScript")


def test_a_mac_that_refuses_automation(sound):
    pc = sound("darwin")
    (pc.home / MAC_LOG).write_text("Command failed:\n OSERROR: -1743\n MESSAGE: declined")
    assert "Privacy & Security > Automation" in only(pc, "Automation")


@pytest.mark.parametrize(
    ("smart", "reason", "cure"),
    [
        (0, "An Application Control policy has blocked this file.", "WDAC"),
        (1, "Eine Anwendungssteuerungsrichtlinie hat diese Datei blockiert.", "Smart App Control"),
        (0, "The specified module could not be found.", "force-reinstall"),
    ],
)
def test_a_library_that_windows_blocks(tmp_path, monkeypatch, smart, reason, cure):
    pc = computer(tmp_path, "win32", registry={(SMART, "VerifiedAndReputablePolicyState"): smart})
    said = f"numpy (ImportError: DLL load failed while importing _multiarray_umath: {reason})"
    monkeypatch.setattr(doctor, "_run", lambda command: (1, [said]))
    assert cure in found(pc)["Python"]


def test_python_is_really_started(tmp_path, monkeypatch):
    pc = computer(tmp_path, "linux")
    assert "does not start" in only(pc, "Python")
    pc = replace(pc, python=Path(sys.executable))
    assert found(pc) == {}
    monkeypatch.setattr(doctor, "NEEDED", ("json", "absent_package"))
    assert "cannot import absent_package (ModuleNotFoundError" in only(pc, "Python")
