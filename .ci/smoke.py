"""A short run of each command in this Python, checked against what the synthetic example holds."""

import json
import subprocess
import sys
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl

from xlsparemodel.excel.addin.stamp import read_stamp
from xlsparemodel.excel.template import write_sheets
from xlsparemodel.synthetic.generator import generate
from xlsparemodel.synthetic.truth import SyntheticAirline, SyntheticPart

ANALYSES = ("plan", "check", "forecast", "backtest", "stock", "reliability", "complaints")
PUMP = "FP-2810"  # wears out, whines before it fails, and comes off about 100 times a year
# As in the tests, our own use of something that a library has deprecated is an error.
STRICT = (
    "import warnings; from xlsparemodel.cli import main\n"
    "for kind in (DeprecationWarning, RuntimeWarning):\n"
    "    warnings.filterwarnings('error', category=kind, module='xlsparemodel')\n"
    "main()"
)


def run(*arguments, status=0):
    command = [sys.executable, "-c", STRICT, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=900)
    said = done.stdout + done.stderr
    assert done.returncode == status and "Traceback" not in said, f"{arguments}\n{said}"
    return done


def tables(*arguments):
    return json.loads(run(*arguments, "--json").stdout)


def row(table, **wanted):
    return next(row for row in table if wanted.items() <= row.items())


def check_analyses(folder):
    run("demo", folder)
    for name in ANALYSES:
        assert openpyxl.load_workbook(folder / f"example {name}.xlsx").worksheets[0].max_row > 3
    book, quick = folder / "example.xlsx", ("--runs", 200)

    assert row(tables("check", book)["positions"], parts=PUMP)["installed"] > 0

    summary = tables("forecast", book, *quick)["summary"]
    assert not any(part["problem"] for part in summary), summary
    pump = row(summary, part=PUMP)
    assert 130 < pump["low"] < pump["expected"] < pump["high"] < 290, pump

    level = row(tables("stock", book, *quick)["stock_levels"], part=PUMP)
    assert 10 < level["recommended"] < 100 and 0.5 < level["fill_rate"] <= 1, level

    assert sum(action["cost"] or 0 for action in tables("plan", book, *quick)["actions"]) > 0

    score = row(tables("backtest", book, *quick)["scores"], method="auto")
    assert score["error"] < 0.25 and score["covered"] > 0.8 * score["cases"], score

    weibull = row(tables("reliability", book, *quick)["weibull"], part=PUMP)
    assert weibull["pattern"] == "Wearing out" and 1.5 < weibull["shape"] < 2.4, weibull

    complaints = tables("complaints", book)
    # The word pairs of one phrase tie, and count as one.
    words = [own for own in complaints["words"] if not own["use"].startswith("Goes with")]
    assert "whining" in [own["word"] for own in words if own["part"] == PUMP][:3]
    assert complaints["hazard_ratios"] and complaints["watch_list"]


def check_worker_processes(folder):
    """Each part has 6 units that fly 3,600 hours a year and last 3,600 on average."""
    parts = [SyntheticPart(f"P{number}", 1, 1.0, 3600) for number in range(100)]
    airline = SyntheticAirline(
        "North", 6, 300, in_service=date(2014, 1, 1), contract_end=date(2028, 12, 31)
    )
    fleet = generate(
        parts, [airline], seed=1, records_from=date(2020, 1, 1), as_of=date(2025, 12, 31)
    )
    write_sheets(folder / "large.xlsx", fleet.sheets)
    summary = tables("forecast", folder / "large.xlsx", "--months", 12, "--runs", 100)["summary"]
    total = sum(part["expected"] for part in summary)
    assert 540 < total < 660, total


def check_other_commands(folder):
    run("new", folder / "blank.xlsx")
    assert "Removals" in openpyxl.load_workbook(folder / "blank.xlsx").sheetnames
    run("addin", folder / "spares.xlam")
    assert read_stamp(folder / "spares.xlam").python == sys.executable
    assert "starts and has every package" in run("doctor").stdout
    for command in ("install", "uninstall"):  # on Linux
        assert "needs Excel for Windows or Mac" in run(command, status=2).stderr


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        for check in (check_analyses, check_worker_processes, check_other_commands):
            check(Path(scratch))
    print("Every command ran, and gave a sensible result.")
