"""Every command under a real Windows Python, with nothing mocked."""

import json
import shutil
from contextlib import contextmanager

import openpyxl
import pytest
from click.testing import CliRunner

from tests.excel.addin.vba import sources_of
from tests.fleets import airline, synthetic
from tests.windows.wine import PYTHON
from xlsparemodel import cli
from xlsparemodel.analyses import ACTIONS
from xlsparemodel.excel.addin.stamp import read_stamp
from xlsparemodel.excel.template import write_sheets
from xlsparemodel.synthetic.truth import SyntheticPart

pytestmark = pytest.mark.xdist_group("without_excel")

COMMAND = r"C:\venv\Scripts\xlsparemodel.exe"
# The random numbers are the same on both systems, but their maths libraries round the last digit
# differently, and a fit carries that along. One simulated removal more would be far above this.
TOLERANCE = 1e-9


def pool(path, names):
    parts = [SyntheticPart(name, 1, 1.5, 9000, spares={"Stored": 2}) for name in names]
    write_sheets(path, synthetic(parts, [airline("North", 6)]).sheets)
    return path


@pytest.fixture
def book(tmp_path):
    return pool(tmp_path / "pool.xlsx", ["A", "B"])


def leaves(value, where=()):
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*where, key))
    else:
        yield where, value


def assert_as_on_linux(said, *arguments):
    here = dict(leaves(json.loads(CliRunner().invoke(cli.main, list(map(str, arguments))).stdout)))
    there = dict(leaves(json.loads(said)))
    assert there.keys() == here.keys()
    numbers = {key for key, value in here.items() if isinstance(value, float)}
    assert len(numbers) > 20
    assert {key: there[key] for key in there.keys() - numbers} == {
        key: here[key] for key in here.keys() - numbers
    }
    worst = max(abs(there[key] - here[key]) / max(abs(here[key]), 1) for key in numbers)
    print(f"{len(numbers)} decimals, largest difference {worst:.1e}")
    assert worst <= TOLERANCE


@contextmanager
def held(windows, path):
    """Another program has the file open, and lets others only read it, as Excel does."""
    code = (
        "import sys, win32file as f; access = f.GENERIC_READ | f.GENERIC_WRITE; "
        "h = f.CreateFile(sys.argv[1], access, f.FILE_SHARE_READ, None, f.OPEN_EXISTING, 0, 0); "
        "print('held', flush=True); input()"
    )
    with windows.start(PYTHON, "-c", code, path) as holder:
        assert holder.stdout.readline().strip() == b"held"
        yield
        holder.stdin.write(b"\n")


@pytest.mark.parametrize("command", ["forecast", "stock"])
def test_a_real_fleet_gives_the_numbers_that_linux_gives(windows, fleet_2020, command):
    arguments = (command, fleet_2020, "--json")
    assert_as_on_linux(windows.run(COMMAND, *arguments).stdout, *arguments)


def test_demo_runs_every_analysis(windows, tmp_path):
    windows.run(COMMAND, "demo", "démo 1", cwd=tmp_path)
    for name in ACTIONS:
        path = tmp_path / "démo 1" / f"example {name}.xlsx"
        assert openpyxl.load_workbook(path, read_only=True).worksheets[0].max_row > 3


def test_workers_give_the_numbers_that_linux_gives(windows, tmp_path):
    book = pool(tmp_path / "large.xlsx", [f"P{n}" for n in range(100)])
    arguments = ("forecast", book, "--json", "--runs", 200)
    assert_as_on_linux(windows.run(COMMAND, *arguments).stdout, *arguments)


def test_new_and_addin(windows, tmp_path):
    windows.run(COMMAND, "new", tmp_path / "blank.xlsx")
    assert "Removals" in openpyxl.load_workbook(tmp_path / "blank.xlsx").sheetnames
    windows.run(COMMAND, "addin", tmp_path / "spares.xlam", "--modules")
    assert PYTHON in sources_of(tmp_path / "spares.xlam")["SparePython"]
    assert (tmp_path / "spares modules" / "SparePython.cls").is_file()


def test_piped_output_keeps_letters_that_the_code_page_lacks(windows, tmp_path):
    book = pool(tmp_path / "Łódź 部品.xlsx", ["A"])
    assert "Łódź 部品 check.xlsx" in windows.run(COMMAND, "check", book).stdout
    assert "Żółć.xlsx" in windows.run(COMMAND, "check", "Żółć.xlsx", status=2).stderr


def test_brackets_in_a_name_are_no_pattern_but_a_star_is(windows, book):
    shutil.copy(book, book.with_name("pool 1.xlsx"))
    shutil.copy(book, book.with_name("pool [12].xlsx"))
    for typed in ("pool [12].xlsx", "p* [12].xlsx"):
        assert (
            "pool [12] check.xlsx" in windows.run(COMMAND, "check", typed, cwd=book.parent).stdout
        )


@pytest.mark.parametrize(
    ("out", "words"),
    [
        ("at 10:30.xlsx", "allows no :"),
        ("aux.xlsx", "reserves the name aux"),
        ("POOL.XLSX", "is the input"),
    ],
)
def test_a_name_that_means_something_else_to_windows_is_refused(windows, book, out, words):
    before = book.read_bytes()
    done = windows.run(COMMAND, "check", book, "--out", out, "--force", cwd=book.parent, status=2)
    assert words in done.stderr
    assert (list(book.parent.iterdir()), book.read_bytes()) == ([book], before)


def test_an_open_workbook_is_read_and_an_open_result_is_kept(windows, book):
    result = book.with_name("pool check.xlsx")
    with held(windows, book):
        windows.run(COMMAND, "check", book)
    before = result.read_bytes()
    with held(windows, result):
        assert "open in another program" in windows.run(COMMAND, "check", book, status=2).stderr
    assert result.read_bytes() == before
    assert set(book.parent.iterdir()) == {book, result}


def test_saving_outlasts_a_scanner_that_holds_the_new_file(windows, tmp_path):
    code = """
import pathlib, sys, threading
from xlsparemodel.excel.save import saving
with saving(pathlib.Path(sys.argv[1]), overwrite=False) as temporary:
    temporary.write_text("whole")
    threading.Timer(0.5, temporary.open().close).start()
"""
    windows.python("-c", code, tmp_path / "result.xlsx")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["whole"]


def test_install_doctor_and_uninstall(windows):
    addin = windows.home / "AppData/Roaming/Microsoft/Excel/XLSTART/xlsparemodel.xlam"
    ours = windows.home / "AppData/Local/xlsparemodel"
    windows.run(COMMAND, "install")
    assert read_stamp(addin).python == PYTHON
    # Windows does not mind the case in which a path is typed.
    assert "No problem found." in windows.run(PYTHON.lower(), "-m", "xlsparemodel", "doctor").stdout
    assert ours.is_dir()

    trust = r"HKCU\Software\Microsoft\Office\16.0\Excel\Security\Trusted Locations"
    windows.run("reg", "add", trust, "/v", "AllLocationsDisabled", "/t", "REG_DWORD", "/d", 1, "/f")
    said = windows.run(COMMAND, "doctor", status=None)
    windows.run("reg", "delete", trust, "/f")
    problems = [line for line in said.stdout.splitlines() if line.startswith("problem")]
    assert (said.returncode, len(problems)) == (1, 1)
    assert "Trusted locations are off" in problems[0]

    with held(windows, addin):
        assert "Quit Excel" in windows.run(COMMAND, "uninstall", status=2).stderr
    windows.run(COMMAND, "uninstall")
    assert not addin.exists()
    assert not ours.exists()


def test_doctor_gives_up_on_time_though_a_grandchild_lives_on(windows, tmp_path):
    # The grandchild lives until doctor has answered, so waiting for it would never end.
    waits = "import os, sys, time\nwhile not os.path.exists(sys.argv[1]): time.sleep(0.1)"
    code = f"""
import pathlib, sys
from xlsparemodel.excel.addin import doctor, machine
answered, started = (str(pathlib.Path(sys.argv[1], name)) for name in ("answered", "started"))
doctor.PATIENCE, doctor.NEEDED = 8, (answered, started)
doctor._PROBE = '''
import subprocess, sys
command = [sys.executable, "-c", {waits!r}, sys.argv[1]]
child = subprocess.Popen(command, stdout=sys.stdout, stderr=sys.stderr)
open(sys.argv[2], "w").close()
child.wait()
'''
try:
    doctor.check_python(machine.this_machine())
except machine.InputError as error:
    print(error)
open(answered, "w").close()
""".replace("doctor._PROBE = '''", "doctor._PROBE = r'''")
    said = windows.python("-c", code, tmp_path, timeout=90).stdout
    assert (tmp_path / "started").exists()
    assert "Excel waits two minutes" in said


def test_a_damaged_cache_of_pywin32_is_avoided_or_healed(windows, tmp_path):
    env = {"TEMP": windows.path(tmp_path), "TMP": windows.path(tmp_path)}
    setting = f"import os; os.environ.update({env!r}); "
    usual = tmp_path / "gen_py" / "3.11"
    usual.mkdir(parents=True)
    (usual / "dicts.dat").touch()
    assert "EOFError" in windows.python("-c", f"{setting}import win32com.client", status=1).stderr

    def start():
        code = "from xlsparemodel.excel.addin import startup; startup.prepare(); import win32com"
        said = windows.python("-c", f"{setting}{code}; print(win32com.__gen_path__)").stdout
        return windows.unix(said.strip())

    ours = start()
    assert ours.is_relative_to(windows.home / "AppData/Local/xlsparemodel")
    written = (ours / "dicts.dat").stat().st_mtime_ns
    assert (start() / "dicts.dat").stat().st_mtime_ns == written  # a sound one is kept
    (ours / "dicts.dat").write_bytes(b"")
    (ours / "00020813-0000-0000-C000-000000000046x0x1x9" / "__pycache__").mkdir(parents=True)
    assert (start() / "dicts.dat").stat().st_size
    assert not list(ours.glob("00020813*"))
