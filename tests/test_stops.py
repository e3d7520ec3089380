"""What must not end in exit code 0, or leave files behind."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import xlsparemodel
from tests.files.test_csv import folder
from tests.reading.books import book
from xlsparemodel.excel.save import saving


@pytest.mark.parametrize("text", ["", "Part Number,Date,Quantity\n"])
def test_an_empty_file(tmp_path, text):
    (folder(tmp_path, book()) / "Consumption.csv").write_text(text)
    with pytest.raises(xlsparemodel.InputError, match="Consumption.*export has failed"):
        xlsparemodel.load(tmp_path)


def test_since_with_other_parts_or_unreadable_notes(tmp_path):
    pool = xlsparemodel.load(folder(tmp_path / "one", book(PN_C2=0)))
    pool.plan(runs=20).save(earlier := tmp_path / "plan.xlsx")
    pool.plan(since=earlier, runs=20)
    renamed = {
        name: [[f"W{cell}" if cell in ("V1", "V2") else cell for cell in row] for row in rows]
        for name, rows in book().items()
    }
    with pytest.raises(xlsparemodel.InputError, match="other parts, such as V1"):
        xlsparemodel.load(folder(tmp_path / "other", renamed)).plan(since=earlier)
    edited = openpyxl.load_workbook(earlier)
    next(c for row in edited["Actions"] for c in row if c.value == "Your note").value = "Remark"
    for title in ("Actions", "Done"):
        edited.worksheets[1].title = title
        edited.save(earlier)
        with pytest.raises(xlsparemodel.InputError, match="notes in .* cannot be read"):
            pool.plan(since=earlier)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on a file's size")
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_json_to_a_disk_that_fills(tmp_path, unbuffered):
    code = (
        "import resource; from xlsparemodel.cli import main;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)); main()"
    )
    command = [sys.executable, "-B", "-c", code, "check", folder(tmp_path, book()), "--json"]
    with (tmp_path / "out.json").open("wb") as out:
        environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
        done = subprocess.run(command, stdout=out, stderr=subprocess.PIPE, env=environment)
    assert done.returncode == 2 and done.stderr.startswith(b"Error: The output is incomplete")


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_stop_while_writing(tmp_path, number):
    code = (
        "import signal, zipfile; from xlsparemodel.cli import main;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"zipfile._ZipWriteFile.write = lambda *_: signal.raise_signal({int(number)}); main()"
    )
    command = [sys.executable, "-c", code, "check", folder(tmp_path / "pool", book())]
    done = subprocess.run(command, capture_output=True)
    assert done.returncode and b"Traceback" not in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["pool"]


def test_only_abandoned_drafts_are_cleared(tmp_path: Path):
    old, *kept = (f".saving-{own}.xlsx" for own in ("0" * 12, "1" * 12, "mine"))
    for name in (old, *kept):
        (tmp_path / name).touch()
    for name in (old, kept[1]):
        os.utime(tmp_path / name, (0, 0))
    with saving(tmp_path / "a.xlsx", overwrite=False):
        pass
    assert {path.name for path in tmp_path.iterdir()} == {"a.xlsx", *kept}
