"""A Wine prefix as a Windows PC: run its programs, and name its files."""

import os
import selectors
import shutil
import subprocess
import tomllib
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from time import monotonic

from windows_zip import runtime

TOOLS = ("wine", "wineserver", "as", "objcopy", "ld", "micromamba")
PYTHON = r"C:\venv\Scripts\python.exe"
# No Mono, Gecko or menu entries. Wine's own ucrtbase lacks functions that numpy needs.
_OVERRIDES = "mscoree,mshtml=;winemenubuilder.exe=;ucrtbase=n,b"
_RECIPE = 2  # raise it when a change below makes the cached prefixes out of date


class Wine:
    """The locale decides Windows' code page: 1252 for en_US, 1251 for ru_RU."""

    def __init__(self, prefix, user="planner", locale="en_US"):
        self.prefix = Path(prefix)
        self.drive_c = self.prefix / "drive_c"
        self.home = self.drive_c / "users" / user
        self.site_packages = self.drive_c / "venv" / "Lib" / "site-packages"
        self.env = {
            "HOME": str(self.prefix),  # or else Wine links Documents to the real one
            "LC_ALL": f"{locale}.UTF-8",
            "LOCPATH": str(self.prefix / "locales"),
            "PATH": os.environ["PATH"],
            "USER": user,
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": _OVERRIDES,
            "WINEPREFIX": str(self.prefix),
        }
        # Wine reads only the locale's name, but the C library must find one of that name.
        named = self.prefix / "locales" / self.env["LC_ALL"]
        named.parent.mkdir(parents=True, exist_ok=True)
        if not named.exists():
            named.symlink_to("/usr/lib/locale/C.utf8")

    def __enter__(self):
        # Kept up between commands, which then start faster, but not for ever if we are killed.
        self._quietly("wineserver", "-p120")
        self._quietly("wine", "wineboot")
        return self

    def __exit__(self, *_):
        self._quietly("wineserver", "-k")
        self._quietly("wineserver", "-w")

    def restart(self):
        self.__exit__()
        self.__enter__()

    def _quietly(self, *command):
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        subprocess.run(command, env=self.env, timeout=600, **streams)

    def path(self, path):
        """A Linux path as Windows programs know it."""
        path = Path(path).absolute()
        if path.is_relative_to(self.drive_c):
            return str(PureWindowsPath("C:/", path.relative_to(self.drive_c)))
        return str(PureWindowsPath("Z:", path))

    def unix(self, path):
        """A Windows path as Linux knows it. Its letters must be in the right case."""
        path = PureWindowsPath(path)
        return {"C:": self.drive_c, "Z:": Path("/")}[path.drive.upper()].joinpath(*path.parts[1:])

    def start(self, *command, cwd=None, env=None):
        """A running program with three pipes. Arguments that are a Path are converted."""
        words = [self.path(word) if isinstance(word, Path) else str(word) for word in command]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        environment = self.env | (env or {})
        return subprocess.Popen(["wine", *words], cwd=cwd or self.drive_c, env=environment, **pipes)

    def run(self, *command, status=0, typed="", timeout=300, cwd=None, env=None, log=os.devnull):
        """Run a program to its end, and check its exit status unless that is None.

        Its output is read as UTF-8, with plain line ends. It also goes to `log`, as it comes.
        """
        with self.start(*command, cwd=cwd, env=env) as process, Path(log).open("wb", 0) as copy:
            process.stdin.write(typed.encode())
            process.stdin.close()
            out, err, late = _output(process, timeout, copy)
        assert not late, f"{command} did not end in {timeout} s\n{out}\n{err}"
        code = process.returncode
        assert status in (None, code), f"{command} ended with {code}\n{out}\n{err}"
        return subprocess.CompletedProcess(command, code, out, err)

    def python(self, *arguments, **options):
        """Run the virtual environment's Python."""
        return self.run(PYTHON, *arguments, **options)


def _output(process, timeout, copy):
    """Wine's own programs inherit the pipes and keep them open, so their end is not awaited."""
    said = {process.stdout: b"", process.stderr: b""}
    deadline, late = monotonic() + timeout, False
    with selectors.DefaultSelector() as selector:
        for pipe in said:
            selector.register(pipe, selectors.EVENT_READ)
        while not late:
            ended = process.poll() is not None
            ready = selector.select(0 if ended else 0.05)
            for key, _ in ready:
                if chunk := os.read(key.fd, 1 << 20):
                    said[key.fileobj] += chunk
                    copy.write(chunk)
                else:
                    selector.unregister(key.fileobj)
            if ended and not ready:
                break
            late = monotonic() > deadline
    process.kill()
    return *(text.decode(errors="replace").replace("\r\n", "\n") for text in said.values()), late


def bare(prefix, user="planner", locale="en_US"):
    """A PC with nothing installed. Use it in a `with` block."""
    return _clone(_bare(user), prefix, user, locale)


def with_product(prefix, locale="en_US"):
    """A PC where pip has installed the checkout in C:\\venv. Use it in a `with` block."""
    pc = _clone(_with_libraries(), prefix, "planner", locale)
    shutil.rmtree(pc.site_packages / "xlsparemodel")
    runtime.copy_package(pc.site_packages / "xlsparemodel")
    return pc


def _clone(template, prefix, user, locale):
    def copy(source, target):
        # Programs are most of the size, and nothing writes into them.
        if source.endswith((".dll", ".exe", ".pyd", ".pyc")):
            try:
                return os.link(source, target)
            except OSError:
                pass
        return shutil.copy2(source, target)

    shutil.copytree(template, prefix, symlinks=True, copy_function=copy, dirs_exist_ok=True)
    # Wine linked Documents, Downloads and the like to the folder in which the template was made.
    for link in [path for path in Path(prefix, "drive_c", "users").rglob("*") if path.is_symlink()]:
        link.unlink()
        link.mkdir()
    return Wine(prefix, user, locale)


@contextmanager
def alone(name):
    """Parallel test runs wait for the first, instead of all building the same thing."""
    import fcntl  # which Windows lacks, and this file is imported there too

    runtime.CACHE.mkdir(parents=True, exist_ok=True)
    with (runtime.CACHE / f"{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _bare(user):
    def boot(prefix):
        with Wine(prefix, user) as pc:
            # Windows can then be made without a display.
            pc.run("reg", "add", r"HKCU\Software\Wine\Drivers", "/v", "Graphics", "/d", "null")
            # Wine 8 would claim to be Windows 7, but its pipes take an empty message as later ones
            # do. Python goes by the claim, and a pool of workers would wait for ever.
            pc.run("reg", "add", r"HKCU\Software\Wine", "/v", "Version", "/d", "win10")
            # A crash must end the program, not wait in a dialog.
            debugger = r"HKCU\Software\Wine\WineDbg"
            pc.run("reg", "add", debugger, "/v", "ShowCrashDialog", "/t", "REG_DWORD", "/d", "0")
        _add_bcryptprimitives(pc.drive_c / "windows" / "system32" / "bcryptprimitives.dll")

    version = subprocess.run(["wine", "--version"], capture_output=True).stdout
    with alone("bare"):
        return runtime.cached("wine", (_RECIPE, version, user), boot)


def _add_bcryptprimitives(dll):
    """Windows has this DLL and python-calamine needs one function of it, but Wine 8 lacks it."""
    if dll.exists():
        return
    with TemporaryDirectory() as scratch:
        exports, empty = Path(scratch, "exports.def"), Path(scratch, "empty.o")
        exports.write_text(
            "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"
        )
        runtime.call("as", "-o", empty, os.devnull)
        runtime.call("objcopy", "-O", "pe-x86-64", empty)
        runtime.call("ld", "-m", "i386pep", "--shared", "-e", "0", "-o", dll, empty, exports)


def _with_libraries():
    def install(prefix):
        with bare(prefix) as pc, TemporaryDirectory() as scratch:
            shutil.copytree(python, pc.drive_c / "Python")
            pc.run(r"C:\Python\python.exe", "-m", "venv", r"C:\venv")
            # Compiling every file takes minutes here. Importing compiles those that are used.
            pip = ("-m", "pip", "install", "--no-index", "--no-compile", "--find-links", wheels)
            pc.python(*pip, runtime.product_wheel(Path(scratch)), "pytest", timeout=900)
            pc.python("-c", "import lifelines, openpyxl, pytest, scipy.stats, xlsxwriter, xlwings")

    with alone("libraries"):
        python, wheels = runtime.python(), runtime.wheels(["pytest"])
        project = tomllib.loads((runtime.ROOT / "pyproject.toml").read_text("utf-8"))["project"]
        depends_on = (_bare("planner"), python, wheels, project["scripts"])
        return runtime.cached("wine-venv", depends_on, install)


if __name__ == "__main__":  # fetch and set up ahead what the tests would otherwise wait for
    runtime.wheels()
    _with_libraries()
