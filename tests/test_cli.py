import json
import subprocess
import sys
from copy import deepcopy
from datetime import date

import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner

import xlsparemodel
from tests.excel.schema import faults
from tests.fleets import airline, fleet_of, synthetic
from xlsparemodel import cli
from xlsparemodel.analyses import ACTIONS
from xlsparemodel.common.parallel import Runner
from xlsparemodel.excel import write_file
from xlsparemodel.excel.template import write_sheets
from xlsparemodel.synthetic.truth import SyntheticPart

SHEETS = synthetic(
    [SyntheticPart("007", 2, 1.5, 6000, spares={"Stored": 9}), SyntheticPart("B", 1, 1, 9000)],
    [airline("3", 8)],
).sheets


@pytest.fixture
def book(tmp_path):
    write_sheets(tmp_path / "pool.xlsx", SHEETS)
    return tmp_path / "pool.xlsx"


def call(*arguments):
    return CliRunner().invoke(cli.main, list(map(str, arguments)), catch_exceptions=False)


def refusal(*arguments):
    result = call(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.count("Error:") == 1
    return result.stderr


def files(book):
    return sorted(path.name for path in book.parent.iterdir())


def test_results_go_beside_an_untouched_input_and_replace_themselves(book):
    before = book.read_bytes()
    assert call("forecast", book).exit_code == call("forecast", book).exit_code == 0
    assert files(book) == ["pool forecast.xlsx", "pool.xlsx"]
    assert book.read_bytes() == before


def test_a_result_that_the_planner_saved_is_kept(book):
    call("forecast", book)
    result = book.with_name("pool forecast.xlsx")
    edited = openpyxl.load_workbook(result)
    edited["Summary"]["A30"] = "mine"
    edited.save(result)
    before = result.read_bytes()
    assert "pool forecast (2).xlsx" in call("forecast", book).stdout
    assert "--force" in refusal("forecast", book, "--out", result)
    assert result.read_bytes() == before
    assert call("forecast", book, "--out", result, "--force").exit_code == 0
    assert result.read_bytes() != before


def test_the_input_cannot_be_the_output(book):
    assert "never written" in refusal("forecast", book, "--out", book, "--force")


def test_json_has_the_promised_keys_and_writes_no_file(book):
    data = json.loads(call("forecast", book, "--json", "--months", 3).stdout)
    assert files(book) == ["pool.xlsx"]
    assert [row["part"] for row in data["summary"]] == ["B", "007"]  # soonest out of stock first
    assert set(data["summary"][0]) >= {
        *("installed", "expected", "low", "high", "stock", "chance_stock_lasts"),
        *("out_of_stock", "out_of_stock_low", "out_of_stock_high"),
    }
    assert data["by_month"][-1]["date"] == "2026-03-31"
    assert data["by_airline"][0]["airline"] == "3"
    assert set(data["models"][0]) >= {"part", "model", "logrank_statistic"}
    assert set(data["findings"][0]) >= {"severity", "sheet", "row", "message"}
    sources = {row["name"]: row["source"] for row in data["settings"]}
    assert (sources["months"], sources["runs"]) == ("flag", "default")
    assert sources["as_of"].startswith("Settings!")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--part", "Z"], ["--part", "Z", "007"]),
        (["--airline", "9"], ["--airline", "9"]),
        (["--repair-rate", "-0.2"], ["--repair-rate"]),
        (["--runs", "0"], ["--runs"]),
        (["--months", "soon"], ["--months", "soon"]),
        (["--until", "2020-01-01"], ["--until", "2025"]),
        (["--out", "result.csv"], ["result.xlsx"]),
    ],
)
def test_a_bad_flag_says_what_to_change(book, flags, words):
    message = refusal("forecast", book, *flags)
    assert all(word in message for word in words), message
    assert files(book) == ["pool.xlsx"]


def test_a_missing_sheet_or_column_is_named(book):
    sheets = openpyxl.load_workbook(book)
    sheets["Airlines"].delete_cols(3)
    sheets.save(book)
    assert "FH per aircraft per month" in refusal("forecast", book)
    del sheets["Airlines"], sheets["Consumption"]
    sheets.save(book)
    assert 'no sheet "Airlines"' in refusal("check", book)


def test_a_locked_result_is_refused(book):
    call("forecast", book)
    book.with_name("~$pool forecast.xlsx").touch()
    assert "Close it" in refusal("forecast", book)


def test_a_failed_run_leaves_no_file(book, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(write_file._Writer, "_chart", fail)
    assert "disk is full" in refusal("forecast", book)
    assert files(book) == ["pool.xlsx"]


def test_ended_contracts_are_explained(tmp_path):
    sheets = deepcopy(SHEETS)
    sheets["Airlines"][1][3] = date(2025, 6, 30)
    write_sheets(tmp_path / "ended.xlsx", sheets)
    assert (
        "Every contract has ended, the last on 30 Jun 2025"
        in call("forecast", tmp_path / "ended.xlsx").stdout
    )
    row = json.loads(call("forecast", tmp_path / "ended.xlsx", "--json").stdout)["summary"][0]
    assert row["expected"] == 0
    assert "has ended" in row["note"]


def test_new_writes_a_template_and_never_over_a_file(tmp_path):
    assert call("new", tmp_path / "mine.xlsx").exit_code == 0
    assert "Removals" in openpyxl.load_workbook(tmp_path / "mine.xlsx").sheetnames
    assert "already exists" in refusal("new", tmp_path / "mine.xlsx")
    assert "Airlines" in refusal("forecast", tmp_path / "mine.xlsx")


def test_demo_writes_the_example_and_every_result(tmp_path):
    assert call("demo", tmp_path / "a b").exit_code == 0
    expected = ["example.xlsx", *(f"example {name}.xlsx" for name in ACTIONS)]
    assert files(tmp_path / "a b" / "example.xlsx") == sorted(expected)
    assert {name: faults(tmp_path / "a b" / name) for name in expected[1:]} == {
        name: [] for name in expected[1:]
    }


def test_the_api_gives_the_same_numbers_from_a_file_and_from_dataframes(book):
    printed = json.loads(call("forecast", book, "--json", "--months", 6).stdout)["summary"]
    frames = pd.read_excel(book, sheet_name=None, dtype=object)
    for source in (book, frames):
        result = xlsparemodel.load(source).forecast(months=6)
        assert list(result["summary"].expected) == [row["expected"] for row in printed]
    result.save(book.with_name("saved.xlsx"))
    assert openpyxl.load_workbook(book.with_name("saved.xlsx")).active.title == "Summary"
    with pytest.raises(xlsparemodel.InputError, match="no setting month\\b"):
        xlsparemodel.load(book).forecast(month=6)


def test_progress_is_reported_for_each_part():
    seen = []
    ACTIONS["forecast"].run(fleet_of(SHEETS), {}, Runner(lambda *step: seen.append(step)))
    totals = [2, 2, 4, 4, 6, 6, 7, 9, 9, 10, 12, 12, 13]  # each stage's count follows the last's
    assert list(dict.fromkeys(seen)) == list(enumerate(totals, 1))


def test_a_forecast_imports_nothing_slow(book):
    code = (
        "import sys; from xlsparemodel.cli import main;"
        f"main(['forecast', {str(book)!r}], standalone_mode=False);"
        "print({'lifelines', 'pandas', 'scipy.stats', 'xlwings'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).endswith("set()\n")
