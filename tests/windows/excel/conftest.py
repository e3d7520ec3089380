"""Tests that run inside Windows Python, which plays Excel. test_bridge.py starts them.

Excel's object model and its VBA interpreter are pyopenvba's. All else is real: the add-in as
built for this Python, xlwings' DLL, our server in its own process, pywin32 and COM.
"""

import sys
from datetime import timedelta

import pytest

collect_ignore_glob = [] if sys.platform == "win32" else ["*.py"]


@pytest.fixture(scope="session")
def addin(tmp_path_factory):
    from xlsparemodel.excel.addin.build import write_addin
    from xlsparemodel.excel.addin.machine import this_machine

    (path,) = write_addin(this_machine(), tmp_path_factory.mktemp("built") / "xlsparemodel.xlam")
    return path


@pytest.fixture(scope="session")
def desktop(addin):
    from tests.excel.addin.vba import sources_of
    from tests.windows.excel.desktop import Desktop

    return Desktop(sources_of(addin))


@pytest.fixture
def excel(desktop):
    from tests.windows.excel.com import Exposed

    Exposed.faults.clear()
    yield desktop
    desktop.reset()
    assert not Exposed.faults, Exposed.faults[0]


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """One part, with complaints."""
    from tests.fleets import AS_OF, RECORDS_FROM, synthetic
    from xlsparemodel.excel.template import write_sheets
    from xlsparemodel.synthetic.truth import SyntheticPart

    sheets = synthetic([SyntheticPart("007", 2, 1.4, 7000, spares={"Stored": 9})]).sheets
    header, *removals = sheets["Removals"]
    day, aircraft = header.index("Removal date"), header.index("Aircraft")
    sheets["Complaints"] = [["Date", "Aircraft", "Text"]]
    for index, row in enumerate(removals):
        quiet = RECORDS_FROM + (AS_OF - RECORDS_FROM) * index / len(removals)
        sheets["Complaints"] += [
            [row[day] - timedelta(2), row[aircraft], "Pump whining" if index % 4 else "Seat torn"],
            [quiet, row[aircraft], "Seat torn" if index % 5 else "Pump whining"],
        ]
    path = tmp_path_factory.mktemp("small") / "small.xlsx"
    write_sheets(path, sheets, overwrite=True)
    return path
