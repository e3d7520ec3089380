"""Result files are valid whatever the text, and never replace a note saved during the run."""

from zipfile import ZipFile

import openpyxl
import pytest
from click.testing import CliRunner

import xlsparemodel
from tests.excel.live import small
from tests.excel.schema import faults
from tests.fleets import airline, report_of, synthetic
from xlsparemodel import cli
from xlsparemodel.analyses import ACTIONS, Action
from xlsparemodel.excel import write_file
from xlsparemodel.excel.earlier_file import earlier_in_file
from xlsparemodel.excel.template import write_sheets
from xlsparemodel.synthetic.truth import SyntheticPart

ODD = "\x01\x0b\x1f\uffff <&>\"'_x0041_ 😀 ]]>"


@pytest.fixture(scope="module")
def odd():
    parts = [
        SyntheticPart(f"={n}{ODD}", 2, 1.4, 3000, description=ODD + "x", pn={"ata": "28"})
        for n in "AB"
    ]
    sheets = synthetic(parts, [airline(f"N{ODD}", 4), airline("<r>S</r>", 3)]).sheets
    sheets["Sites"] = [["Site", "Company", "Transit days"], [f"B{ODD}", f"N{ODD}", 3]]
    head, *removals = sheets["Removals"]
    day, aircraft = head.index("Removal date"), head.index("Aircraft")
    sheets["Complaints"] = [["Date", "Aircraft", "ATA", "Text"]]
    sheets["Complaints"] += [[row[day], row[aircraft], "28", f"LEAK {ODD}"] for row in removals]
    return sheets


@pytest.mark.parametrize("action", ACTIONS)
def test_a_pool_with_odd_text_gives_a_valid_file(odd, action, tmp_path):
    report = report_of(action, odd, runs=100, months=3)
    write_file.write_report(report, tmp_path / "odd.xlsx", overwrite=False)
    assert faults(tmp_path / "odd.xlsx") == []
    with ZipFile(tmp_path / "odd.xlsx") as package:
        assert "😀" in package.read("xl/sharedStrings.xml").decode()


@pytest.mark.parametrize(
    ("sound", "faulty"),
    [
        (b"<v>", b"<v>\x01"),
        (b"<sheetData>", b"<sheetData><rows/>"),
        (b'<row r="1"', b'<row r="one"'),
        (b"<c:plotArea>", b"<c:plotArea><c:plot/>"),
    ],
)
def test_the_validation_catches_a_seeded_fault(tmp_path, sound, faulty):
    write_file.write_report(small.report(charts=1), tmp_path / "a.xlsx", overwrite=False)
    with ZipFile(tmp_path / "a.xlsx") as old, ZipFile(tmp_path / "b.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(sound, faulty))
    assert faults(tmp_path / "b.xlsx") and not faults(tmp_path / "a.xlsx")


@pytest.fixture
def plan(tmp_path):
    """Runs the command, whose first result is there already."""
    write_sheets(
        tmp_path / "pool.xlsx",
        synthetic([SyntheticPart("A", 2, 1, 3000)], [airline(aircraft=3)]).sheets,
    )

    def run(*more):
        arguments = ["plan", tmp_path / "pool.xlsx", "--runs", 100, "--months", 3, *more]
        return CliRunner().invoke(cli.main, list(map(str, arguments)), catch_exceptions=False)

    run()
    return run


def save_a_note_during(monkeypatch, owner, name, path):
    step = getattr(owner, name)

    def noting(*arguments, **named):
        book = openpyxl.load_workbook(path)
        (title,) = (cell for cell in book["Actions"][4] if cell.value == "Your note")
        title.offset(1).value = "Ask Ann"
        book.save(path)
        return step(*arguments, **named)

    monkeypatch.setattr(owner, name, noting)


@pytest.mark.parametrize("way", ["beside", "out", "since", "last moment", "python"])
def test_a_note_saved_during_the_run_is_kept(plan, tmp_path, monkeypatch, way):
    path = tmp_path / "pool plan.xlsx"
    late = way in ("last moment", "python")
    step = (write_file, "_address") if late else (Action, "run")
    save_a_note_during(monkeypatch, *step, path)
    if way == "python":
        with pytest.raises(xlsparemodel.InputError, match="already exists"):
            xlsparemodel.load(tmp_path / "pool.xlsx").check().save(path)
    else:
        flags = {"out": ["--out", path], "since": ["--out", path, "--since", path, "--force"]}
        assert plan(*flags.get(way, [])).exit_code == (0 if way in ("beside", "since") else 2)
    assert [row["note"] for row in earlier_in_file(path).noted] == ["Ask Ann"]
    assert (tmp_path / "pool plan (2).xlsx").exists() == (way == "beside")
