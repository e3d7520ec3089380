"""Set up a private environment in .venv, then run the demo, a check or the zip's builder.

python run.py demo [FOLDER]
python run.py test [pytest arguments]
python run.py windows [pytest arguments]
python run.py lint
python run.py zip [FOLDER]
"""

# Old Pythons must be able to parse this file, to reach the message about their age.
import hashlib
import os
import subprocess
import sys

NEEDED = (3, 11)
if sys.version_info < NEEDED:
    sys.exit(
        "xlsparemodel needs Python 3.11 or newer, and this is Python "
        + sys.version.split()[0]
        + ". Install one from https://www.python.org/downloads/ and run this with it."
    )

from pathlib import Path  # noqa: E402

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
STAMP = VENV / "installed.txt"


def say(message):
    sys.stderr.write(message + "\n")


def run(*command, **options):
    return abs(subprocess.call(command, **options))  # negative when a signal ended it


def works(*command):
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def create_environment():
    say("Creating the environment in " + str(VENV))
    if run(sys.executable, "-m", "venv", VENV):
        sys.exit("Could not create .venv. On Debian or Ubuntu, first: apt install python3-venv")
    if STAMP.exists():
        STAMP.unlink()


def install(extras):
    """Install the project with these extras, unless that is done for today's pyproject.toml."""
    if not works(PYTHON, "-c", "import pip"):
        create_environment()
    # The install points at this folder, so moving the folder calls for a new one.
    source = (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    fingerprint = hashlib.sha256(source).hexdigest()
    done = STAMP.read_text().split() if STAMP.exists() else []
    if fingerprint not in done:
        done = [fingerprint]
    elif set(extras) <= set(done):
        return
    say("Installing xlsparemodel and its libraries. This can take a few minutes.")
    target = ".[" + ",".join(extras) + "]" if extras else "."
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    # On a new Python, pip would otherwise try to compile pandas.
    if run(*pip, "--prefer-binary", "-e", target, cwd=ROOT):
        sys.exit("The install failed: see above. Check the network connection, then try again.")
    STAMP.write_text("\n".join(done + extras))


def main(command="", *arguments):
    if command == "demo":
        install([])
        return run(SCRIPTS / "xlsparemodel", "demo", *arguments)
    if command == "test":
        install(["test"])
        return run(PYTHON, "-m", "pytest", "-n", "2", *arguments, cwd=ROOT)
    if command == "windows":
        install(["test"])
        # The bridge to Excel takes longest, so it has one process and all else the other.
        options = ("-n", "2", "--dist", "loadgroup", "-m", "windows")
        return run(PYTHON, "-m", "pytest", *options, *arguments, cwd=ROOT)
    if command == "zip":
        install([])
        folder = Path(arguments[0]).absolute() if arguments else ROOT / "dist"
        return run(PYTHON, "-m", "windows_zip", folder, cwd=ROOT)
    if command == "lint":
        install(["test", "lint"])
        checks = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"])
        failed = [run(PYTHON, "-m", *check, cwd=ROOT) for check in checks]
        return max(*failed, run(SCRIPTS / "lint-imports", cwd=ROOT))
    print(__doc__)
    return 0 if command in ("-h", "--help") else 2


if __name__ == "__main__":
    try:
        sys.exit(main(*sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
