"""The zip, on PCs that have no Python, from the double click on Install to the one on Uninstall."""

import json
import re
import shutil
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from zipfile import ZipFile

import pytest

import xlsparemodel
from tests.excel.addin.vba import sources_of
from tests.windows import wine
from windows_zip import build, runtime
from xlsparemodel.excel.addin.machine import DLLS
from xlsparemodel.excel.addin.stamp import read_stamp

pytestmark = pytest.mark.xdist_group("without_excel")

USER = "Zoë Martin"  # code page 1252 has the ë, and 1251 does not
EXAMPLE = runtime.ROOT / "workbook_templates" / "example.xlsx"
LIBRARIES = "Lib/site-packages"
APPS = r"HKEY_CURRENT_USER\Software\Microsoft\Windows\CurrentVersion\Uninstall"  # Windows' own key
THEIR_PATH = r"%USERPROFILE%\tools;C:\other"


@pytest.fixture(scope="session")
def archive(wine_tools, tmp_path_factory):
    return build.build(tmp_path_factory.mktemp("zip"))


class Planner:
    def __init__(self, pc, local=None):
        self.pc = pc
        self.local = local  # a LOCALAPPDATA other than the usual
        self.extracted = pc.home / "Downloads" / "spares (1) & more"
        self.addin = pc.home / "AppData/Roaming/Microsoft/Excel/XLSTART/xlsparemodel.xlam"

    def extract(self, archive):
        with ZipFile(archive) as opened:
            opened.extractall(self.extracted)

    def rewrite(self, name, text):
        """Make the extracted zip another, sound one."""
        (self.extracted / "program" / LIBRARIES / name).write_text(text)
        build.list_contents(self.extracted / "program")

    def run(self, *command, **options):
        local = ("set", f"LOCALAPPDATA={self.local}&") if self.local else ()
        return self.pc.run("cmd", "/c", *local, *command, **options)

    def double_click(self, file, status=0):
        done = self.run(file.name, cwd=file.parent, typed="\n", status=status)
        assert "Traceback" not in done.stderr
        return done.stdout + done.stderr

    def click(self, name, status=0):
        return self.double_click(self.extracted / f"{name}.cmd", status)

    def registry(self):
        exported = self.pc.prefix / "user.txt"
        self.pc.run("reg", "export", "HKCU", exported, "/y")
        return set(exported.read_text("utf-16").splitlines())

    def files(self):
        """All but Windows' own and the downloads. Excel's and the Start menu's folders may stay."""
        self.pc.restart()  # Wine's desktop holds on to temporary files that it inherited
        paths = (
            p for name in ("users", "ProgramData") for p in (self.pc.drive_c / name).rglob("*")
        )
        return {
            path: path.is_file() and path.stat().st_size
            for path in paths
            if not path.is_relative_to(self.extracted)
            and not (path.is_dir() and self.addin.is_relative_to(path))
        }

    def serve(self, program, code):
        """Start the server with the texts in the installed add-in, and run code in it."""
        source = sources_of(self.addin)["SparePython"].replace(" _\r\n", " ")
        folder = text_of(re.search(r'LoadLibraryW\(StrPtr\((.*) & "\\" & DLL_NAME', source)[1])
        command = text_of(re.search(r"ActivateAuto\(server, (.*), START_IF", source)[1])
        asked = json.dumps([rf"{folder}\{DLLS[1]}", command, code])
        self.run(program / "python.exe", Path(__file__).with_name("start_server.py"), typed=asked)
        return command


def text_of(expression):
    """The value of a VBA expression of texts, in which a counter is still 0."""
    pieces = re.findall(r'"((?:[^"]|"")*)"|ChrW\((\d+)\)|(\w+)', expression)
    return "".join(
        "0" if name else chr(int(code)) if code else text.replace('""', '"')
        for text, code, name in pieces
    )


@contextmanager
def new_pc(folder, locale="en_US", local=None):
    pc = wine.bare(folder / "pc", USER, locale)
    # Microsoft's C runtime, as Windows 10 has it.
    ucrt = pc.drive_c / "windows" / "system32" / "ucrtbase.dll"
    ucrt.unlink()
    shutil.copy(runtime.python() / ucrt.name, ucrt)
    assert not list(pc.drive_c.rglob("python*.exe"))
    with pc:
        yield Planner(pc, local)
    shutil.rmtree(pc.prefix)


def contents(program):
    files = (
        file for file in program.rglob("*") if file.is_file() and file.parent.name != "__pycache__"
    )
    return {file.relative_to(program): hash(file.read_bytes()) for file in files}


def install_an_older_version(planner):
    start = (runtime.ROOT / "xlsparemodel" / "__init__.py").read_text()
    planner.rewrite("xlsparemodel/__init__.py", f"{start}__version__ = '0.0.1'")
    planner.rewrite("xlsparemodel/dropped.py", "")
    assert "xlsparemodel 0.0.1 is installed" in planner.click("Install")
    assert read_stamp(planner.addin).xlsparemodel == "0.0.1"
    program = planner.pc.home / "AppData/Local/xlsparemodel/program"
    assert (program / LIBRARIES / "xlsparemodel/dropped.py").exists()


@pytest.mark.parametrize(("locale", "code_page"), [("en_US", 1252), ("ru_RU", 1251)])
def test_install_upgrade_forecast_and_uninstall(archive, tmp_path, locale, code_page):
    with new_pc(tmp_path, locale) as planner:
        pc, western = planner.pc, code_page == 1252
        program = pc.home / "AppData/Local/xlsparemodel/program"
        if western:
            path = ("/v", "Path", "/t", "REG_EXPAND_SZ", "/d", THEIR_PATH)
            pc.run("reg", "add", r"HKCU\Environment", *path, "/f")
        files, registry = planner.files(), planner.registry()

        planner.extract(archive)
        if western:  # as an upgrade, and elsewhere as a first install
            install_an_older_version(planner)
            planner.extract(archive)  # over the older one, whose dropped file stays there
        assert "click Self-test" in planner.click("Install")
        assert read_stamp(planner.addin).xlsparemodel == xlsparemodel.__version__
        shutil.rmtree(planner.extracted)
        with ZipFile(archive) as opened:
            packed = {
                n: hash(opened.read(n)) for n in opened.namelist() if n.startswith("program/")
            }
        assert {f"program/{name}": sum_ for name, sum_ in contents(program).items()} == packed
        assert {path.name for path in program.parent.iterdir()} == {"cache", "program"}
        added = "\n".join(planner.registry() - registry)
        assert f'"DisplayVersion"="{xlsparemodel.__version__}"' in added
        assert list(pc.home.rglob("Programs/xlsparemodel doctor.lnk"))

        # A new terminal finds the command by the PATH in the registry.
        book = Path(shutil.copy(EXAMPLE, tmp_path / "Pièces.xlsx"))
        if western:  # the one command that needs lifelines, whose plotting the zip leaves out
            pc.run("cmd", "/c", "xlsparemodel", "complaints", book)
        else:  # compiles loops, and keeps them in a folder whose name the code page lacks
            said = pc.run("cmd", "/c", "xlsparemodel", "forecast", book, "--json").stdout
            rows = json.loads(said)["summary"]
            expected = list(xlsparemodel.load(book).forecast()["summary"]["expected"])
            assert [row["expected"] for row in rows] == pytest.approx(expected, rel=1e-9)
        assert "No problem found." in planner.double_click(program / "Doctor.cmd")

        seen = tmp_path / "seen.json"
        command = planner.serve(
            program,
            "import ctypes, json, os, pathlib, win32com\n"
            "seen = ctypes.windll.kernel32.GetACP(), os.environ['TEMP'], win32com.__gen_path__\n"
            f"pathlib.Path({pc.path(seen)!r}).write_text(json.dumps(seen))",
        )
        acp, temporary, cache = json.loads(seen.read_text())
        assert acp == code_page
        assert (USER in command) == western
        assert pc.unix(temporary).is_dir()
        assert pc.unix(cache).parent == program.parent / "cache"

        if western:
            planner.extract(archive)
            assert "out of Excel" in planner.click("Uninstall")
            assert "not installed" in planner.click("Uninstall")
        else:  # as Settings > Apps does
            named = re.search(r'"UninstallString"="\\"(.*)\\""', added)[1]
            done = pc.run("cmd", "/c", pc.unix(named.replace("\\\\", "\\")), typed="\n")
            assert "out of Excel" in done.stdout
        assert planner.files() == files
        assert planner.registry() ^ registry <= {f"[{APPS}]"}


def test_a_failed_upgrade_leaves_the_old_program_in_its_plainly_named_folder(archive, tmp_path):
    # Wine always has short names. This folder's is its long one, which the DLL cannot take.
    with new_pc(tmp_path, local=r"C:\a$(b)") as planner:
        pc = planner.pc
        (pc.drive_c / "a$(b)").mkdir()
        files = planner.files()
        planner.extract(archive)
        planner.click("Install")
        (program,) = pc.drive_c.glob("ProgramData/xlsparemodel-*/program")
        before = contents(program), planner.addin.read_bytes()

        def refused():
            said = planner.click("Install", status=2)
            assert "Nothing was changed" in said
            assert (contents(program), planner.addin.read_bytes()) == before
            assert list(program.parent.iterdir()) == [program]
            return said

        hold = "import ctypes, sys; ctypes.WinDLL(sys.argv[1]); print(flush=True); input()"
        other = planner.extracted / "program" / "python.exe"
        with pc.start(other, "-B", "-c", hold, program / DLLS[1]) as excel:
            excel.stdout.readline()
            assert "Quit Excel" in refused()
            assert "Quit Excel" in planner.click("Uninstall", status=2)
            excel.stdin.write(b"\n")

        planner.rewrite("xlsparemodel/cli.py", "raise SystemExit('after the swap')")
        assert "after the swap" in refused()
        (planner.extracted / "program" / "Doctor.cmd").write_text("cut short")
        assert "Doctor.cmd is missing or damaged" in refused()

        ran = tmp_path / "ran"
        command = planner.serve(program, f"open({pc.path(ran)!r}, 'w').close()")
        assert ran.exists()
        assert pc.path(program) in command

        (program / DLLS[0]).unlink()
        said = planner.double_click(program / "Doctor.cmd", status=1)
        assert "double-click Install again" in said
        assert not re.search(r"\bpip\b", said)

        planner.click("Uninstall")
        assert planner.files() == files
        assert not list((pc.drive_c / "a$(b)").iterdir())


def test_a_double_click_inside_the_zip_says_to_extract_it_and_waits(archive, tmp_path):
    with new_pc(tmp_path) as planner, ZipFile(archive) as opened:
        for name in ("Install", "Uninstall"):
            opened.extract(f"{name}.cmd", planner.extracted)
            said = planner.click(name, status=2)
            assert "Extract All" in said
            assert "Press any key" in said


def test_the_zip_has_every_licence_and_paths_that_explorer_can_extract(archive):
    with ZipFile(archive) as opened:
        paths = [PureWindowsPath(name) for name in opened.namelist()]
    assert {p.parts[0] for p in paths} == {"Install.cmd", "Uninstall.cmd", "Read me.txt", "program"}
    licensed = {
        p.parts[2] for p in paths if p.parts[1:2] == ("Licences",) and p.name != "About.txt"
    }
    libraries = {p.parent.stem for p in paths if p.name == "METADATA"}
    assert len(libraries) > 20
    assert {name for name in libraries - licensed if not name.startswith("xlsparemodel")} == set()
    assert {"python", "openssl", "vc14_runtime"} <= {name.split("-")[0] for name in licensed}
    assert max(len(str(path)) for path in paths) < 130  # half of what Windows allows
