"""Runs the tests of `excel/` inside Windows Python, where they drive the real COM bridge.

To run only some, set BRIDGE_TESTS as for pytest's -k. Their progress is in bridge.log, at the top
of the test process's temporary folder.
"""

import os
from pathlib import Path
from xml.etree import ElementTree

import pytest

from windows_zip.runtime import ROOT

pytestmark = pytest.mark.xdist_group("bridge")

INSIDE = Path(__file__).parent / "excel"
# The checkout comes last on the path. So the tests use the installed product, as its server does,
# and its loops are compiled once.
PYTEST = "import sys, pytest; sys.path.append(sys.argv.pop(1)); sys.exit(pytest.main())"


def test_the_bridge_in_windows_python(windows, shared, tmp_path, tmp_path_factory):
    """One run of them all, since Excel and its server are slow to start."""
    report, log = tmp_path / "report.xml", tmp_path_factory.getbasetemp() / "bridge.log"
    options = ("-m", "windows", "-k", os.environ.get("BRIDGE_TESTS", "test"), "--junitxml", report)
    options += ("-v", "--tb=short", "--durations=20", "-o", "pythonpath=", "-p", "no:cacheprovider")
    options += ("-p", "no:faulthandler")  # which would print each call of a dead server
    print(windows.python("-u", "-c", PYTEST, ROOT, *options, INSIDE, timeout=1200, log=log).stdout)
    assert not list(ElementTree.parse(report).iter("skipped"))
