"""The compiled loops, and their store on disk."""

import ast
import gc
import importlib
import inspect
import subprocess
import sys
import tempfile

import numpy as np
import pytest

from tests.fleets import run
from xlsparemodel.common.compiled import Compiled
from xlsparemodel.demand import level_filter
from xlsparemodel.forecast import kernels
from xlsparemodel.forecast.one_year import Cause
from xlsparemodel.synthetic.example import example_sheets

SOURCE = """
from xlsparemodel.common.compiled import compiled, jitted

@jitted
def _times(value):
    return 2 * value

@compiled
def pick(values, index):
    return _times(values[index])
"""
VALUES = np.array([3.0, 4.0])


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """The loop as a new process would find it."""
    (tmp_path / "some_loops.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield lambda: importlib.reload(importlib.import_module("some_loops")).pick
    del sys.modules["some_loops"]


def was_kept(pick):
    assert pick(VALUES, 1) == 8
    return bool(pick.machine_code.stats.cache_hits)


def test_a_loop_is_compiled_once_and_again_when_its_helper_changes(fresh, tmp_path):
    assert [was_kept(fresh()) for _ in range(2)] == [False, True]
    (tmp_path / "some_loops.py").write_text(SOURCE.replace("2 *", "10 *"))
    assert fresh()(VALUES, 1) == 40


@pytest.mark.parametrize("module", [kernels, level_filter])
def test_a_compiled_loop_takes_no_helper_or_constant_from_another_file(module):
    """numba's cache would not notice that file changing."""
    tree = ast.parse(inspect.getsource(module))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    ours = {a.name for node in imports if "xlsparemodel" in node.module for a in node.names}
    assert ours <= {"compiled", "jitted", "Flags", "Floats", "Ints"}
    assert {cause.name: getattr(kernels, cause.name) for cause in Cause} == Cause.__members__


def test_it_runs_where_no_folder_can_be_written_to(fresh, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)  # numba's test of a folder
    assert [was_kept(fresh()) for _ in range(2)] == [False, False]


@pytest.mark.parametrize("kind", ["nbi", "nbc"])
@pytest.mark.parametrize("left", [0, 40])
def test_a_store_that_was_cut_short_is_mended(fresh, tmp_path, kind, left):
    was_kept(fresh())
    (file,) = tmp_path.rglob(f"*.{kind}")
    file.write_bytes(file.read_bytes()[:left])
    assert [was_kept(fresh()) for _ in range(2)] == [False, True]


def test_it_runs_where_nothing_can_be_kept(fresh, tmp_path):
    was_kept(fresh())
    (file,) = tmp_path.rglob("*.nbi")
    file.unlink()
    file.mkdir()
    assert not was_kept(fresh())


def test_a_wrong_index_is_an_error_and_no_number(fresh):
    with pytest.raises(IndexError):
        fresh()(VALUES, 2)


def test_no_analysis_has_a_loop_compiled_a_second_time():
    sheets = example_sheets()
    del sheets["Complaints"]
    for action in ("plan", "stock", "reliability"):
        for method in ("auto", "classic"):
            run(action, sheets, runs=20, method=method, months=6)
    used = [one for one in gc.get_objects() if type(one) is Compiled]
    versions = {one.function.__name__: len(one.machine_code.signatures) for one in used}
    assert "fly" in versions
    assert {name for name, count in versions.items() if count > 1} == set()


def test_checking_a_workbook_does_not_load_numba():
    script = (
        "import sys, xlsparemodel.cli; from tests.fleets import run; "
        "from tests.reading.books import book; run('check', book()); "
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
