"""Runs the tests of `excel/` inside Windows Python, where they drive the real COM bridge."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

from windows_zip.runtime import ROOT

pytestmark = pytest.mark.xdist_group("bridge")

INSIDE = Path(__file__).parent / "excel"
# The checkout comes last on the path. So the tests use the installed product, as its server does,
# and its loops are compiled once.
PYTEST = "import sys, pytest; sys.path.append(sys.argv.pop(1)); sys.exit(pytest.main())"


@pytest.fixture(scope="module")
def session(request, windows, shared, tmp_path_factory):
    """One run of all the chosen files, since Excel and its server are slow to start."""
    files = [
        item.callspec.params["file"] for item in request.session.items if item.path == request.path
    ]
    report = tmp_path_factory.mktemp("bridge") / "report.xml"
    options = ("-m", "windows", "-q", "--tb=short", "--durations=10", "--junitxml", report)
    options += ("-o", "pythonpath=", "-p", "no:cacheprovider")
    options += ("-p", "no:faulthandler")  # which would print each call of a dead server
    done = windows.python("-c", PYTEST, ROOT, *options, *files, timeout=1800, status=None)
    said = done.stdout + done.stderr
    assert done.returncode in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED), said
    assert report.exists(), said
    return list(ElementTree.parse(report).iter("testcase")), said


@pytest.mark.parametrize("file", sorted(INSIDE.glob("test_*.py")), ids=lambda file: file.stem)
def test_in_windows_python(session, file):
    cases, said = session
    print(said)
    cases = [case for case in cases if file.stem in case.get("classname").split(".")]
    assert cases
    # A case has children only if it failed, had an error or was skipped.
    assert [case.get("name") for case in cases if len(case)] == []
