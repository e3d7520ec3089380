"""The package as a user gets it: installed outside the checkout, or set up by run.py."""

import ast
import json
import os
import re
import runpy
import shutil
import site
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def run(*command, cwd):
    # A git hook's variables would point git back at the checkout.
    env = {k: v for k, v in os.environ.items() if k != "PYTHONPATH" and not k.startswith("GIT_")}
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    """A copy of the tracked files, so that nothing left lying in the checkout can help."""
    if not shutil.which("git") or not (ROOT / ".git").exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs git and a git checkout")
    copy = tmp_path / "source"
    for name in run("git", "ls-files", "-z", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    return copy


def wheel(source):
    dist = source.parent / "dist"
    run(sys.executable, "-m", "build", "--outdir", dist, cwd=source)  # by way of the sdist
    (built,) = dist.glob("*.whl")
    return built


def git_url(source):
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    run(*git, "init", cwd=source)
    run(*git, "add", "--force", ".", cwd=source)
    run(*git, "commit", "--no-gpg-sign", "--no-verify", "-m", "Snapshot", cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installed_copy_runs_the_demo_and_a_forecast(package, source, tmp_path):
    home = tmp_path / "environment"
    venv.create(home, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    scripts, libraries = Path(paths["scripts"]), Path(paths["purelib"])
    python = shutil.which("python", path=scripts)
    pip = (sys.executable, "-m", "pip", "--python", python)
    run(*pip, "install", "--no-deps", package(source), cwd=tmp_path)
    # Borrow the dependencies. Python does not follow the .pth files in a folder added this way,
    # so the editable install of the checkout stays out of reach.
    (libraries / "borrowed.pth").write_text("\n".join(site.getsitepackages()))

    work = tmp_path / "somewhere else"
    work.mkdir()
    imported = run(python, "-c", "import xlsparemodel; print(xlsparemodel.__file__)", cwd=work)
    assert Path(imported.strip()).resolve().is_relative_to(libraries.resolve())
    assert files_of(libraries / "xlsparemodel") == files_of(source / "xlsparemodel")

    command = shutil.which("xlsparemodel", path=scripts)
    run(command, "demo", "my demo", cwd=work)
    assert (work / "my demo" / "example forecast.xlsx").is_file()
    tables = json.loads(run(command, "forecast", "my demo/example.xlsx", "--json", cwd=work))
    expected = {row["part"]: row["expected"] for row in tables["summary"]}
    assert expected["FP-2810"] > 100 > expected["RT-2920"]


def files_of(folder):
    files = (
        file for file in folder.rglob("*") if file.is_file() and file.parent.name != "__pycache__"
    )
    return {file.relative_to(folder) for file in files}


def test_every_third_party_import_is_a_declared_dependency():
    def normal(requirement):
        return re.sub(r"[-_.]+", "-", re.match(r"[\w.-]+", requirement)[0]).lower()

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared = {normal(requirement) for requirement in project["dependencies"]}
    imported = set()
    for file in (ROOT / "xlsparemodel").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    imported -= {"xlsparemodel", *sys.stdlib_module_names}
    providers = packages_distributions()
    assert "numpy" in imported
    assert {m for m in imported if not declared & set(map(normal, providers.get(m, [m])))} == set()


def test_run_py_tells_an_old_python_what_to_do():
    pretend = "import runpy, sys; sys.version_info = (3, 10, 0); runpy.run_path('run.py')"
    done = subprocess.run([sys.executable, "-c", pretend], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 1
    assert "needs Python 3.11 or newer" in done.stderr


def test_run_py_installs_again_only_when_something_changed(tmp_path):
    shutil.copy(ROOT / "run.py", tmp_path)
    (tmp_path / "pyproject.toml").write_text("one")
    (tmp_path / ".venv").mkdir()
    install = runpy.run_path(str(tmp_path / "run.py"))["install"]
    targets = []
    install.__globals__.update(works=lambda *_: True, run=lambda *c, cwd: targets.append(c[-1]))
    for extras in ([], [], ["test"], ["test"], []):
        install(extras)
    assert targets == [".", ".[test]"]
    (tmp_path / "pyproject.toml").write_text("two")
    install(["test"])
    assert targets == [".", ".[test]", ".[test]"]
