"""A folder of CSV files."""

import csv
import json
from datetime import date

import pytest
from click.testing import CliRunner

import xlsparemodel
from tests.reading.books import book, content, places, read
from xlsparemodel.cli import main
from xlsparemodel.common.findings import InputError
from xlsparemodel.files import csv_files
from xlsparemodel.reading.reader import read_fleet, read_grids


def folder(path, sheets, encoding="utf-8", separator=",", first="", ending="\r\n"):
    """With decimal commas and German dates unless the separator is a comma."""

    def spelt(value):
        if separator != "," and isinstance(value, float):
            return str(value).replace(".", ",")
        return f"{value:%d.%m.%Y}" if separator != "," and isinstance(value, date) else value

    path.mkdir(exist_ok=True)
    for name, rows in sheets.items():
        with (path / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
            file.write(first)
            writer = csv.writer(file, delimiter=separator, lineterminator=ending)
            writer.writerows(map(spelt, row) for row in rows)
    return path


def named(airline):
    return {
        name: [[airline if value == "North" else value for value in row] for row in rows]
        for name, rows in book(Removals_G3=5000.25).items()
    }


def edited(path, old, new):
    file = folder(path, book()) / "Removals.csv"
    assert old in file.read_bytes()
    file.write_bytes(file.read_bytes().replace(old, new, 1))
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize(
    ("separator", "first", "ending"),
    [(",", "", "\r\n"), (";", "", "\n"), ("\t", "", "\r"), ("|", "", "\n"), ("^", "sep=^\n", "\n")],
)
def test_encodings_and_separators(tmp_path, encoding, separator, first, ending):
    sheets = named('Aérea; "東方", S.A.')
    fleet = read_fleet(read_grids(folder(tmp_path, sheets, encoding, separator, first, ending)))
    assert (content(fleet), fleet.findings) == (content(read(sheets)), ())
    assert fleet.given["months"].value == 12


@pytest.mark.parametrize("airline", ["Aérolíneas Côte", "Widerøe", "TÜV SÜD", "L’Avion 20°"])
def test_the_western_code_page_is_assumed_and_says_so(tmp_path, airline):
    fleet = read_fleet(read_grids(folder(tmp_path, named(airline), "cp1252")))
    assert content(fleet) == content(read(named(airline)))
    assert ("warning", "Removals", 2, "A2") in places(fleet)
    words = "Western European (Windows)"
    assert all(words in f.message and airline in f.detail for f in fleet.findings)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_the_only_accent_may_come_late_in_a_long_file(tmp_path, encoding):
    rows = [["Customer", "P/N"], *[["North", "V1" * 20]] * 20_000, ["Widerøe", "V1"]]
    (grid,) = read_grids(folder(tmp_path, {"Removals": rows}, encoding))
    assert grid.rows == rows


def test_unicode_and_western_files_side_by_side(tmp_path):
    sheets = named("Widerøe")
    folder(folder(tmp_path, sheets, "cp1252"), {"Airlines": sheets["Airlines"]})
    assert content(read_fleet(read_grids(tmp_path))) == content(read(sheets))


@pytest.mark.parametrize(
    ("airline", "page"),
    [
        ("Linie Łódź", "cp1250"),
        ("Аэрофлот", "cp1251"),
        ("Türk Hava Yolları", "cp1254"),
    ],
)
def test_another_code_page_changes_only_letters_and_gives_the_cure(tmp_path, airline, page):
    fleet = read_fleet(read_grids(folder(tmp_path, named(airline), page)))
    assert content(fleet) == content(read(named(airline.encode(page).decode("cp1252"))))
    assert ("warning", "Removals", 2, "A2") in places(fleet)
    assert all("CSV UTF-8" in finding.message for finding in fleet.findings)


@pytest.mark.parametrize(
    ("airline", "page"),
    [("全日本空輸のバルブ", "cp932"), ("中国东方航空", "gbk"), ("Ťažký", "cp1250")],
)
def test_a_code_page_that_cannot_be_western_is_refused_with_the_cure(tmp_path, airline, page):
    with pytest.raises(InputError, match="CSV UTF-8"):
        read_grids(folder(tmp_path, named(airline), page))


def test_commas_in_a_title_do_not_set_the_separator(tmp_path):
    sheets = book()
    sheets["Removals"][:0] = [["Removals, all parts, all airlines, a, b, c, d, e, f"], []]
    fleet = read_fleet(read_grids(folder(tmp_path, sheets, separator=";")))
    assert content(fleet) == content(read(book())) and fleet.removals.row[0] == 4


def test_leading_zeros(tmp_path):
    sheets = book(Removals_C5=420, SN_A6='="0420"', PN_A3="0420")
    fleet = read_fleet(read_grids(folder(tmp_path, sheets)))
    assert list(fleet.parts) == ["0420", "V1"]
    assert places(fleet) == [("warning", "Removals", 5, "C5")]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"2000,5000", b"2000,5,5000", "Removals.csv, row 3: there are 8 cells under 7 headers"),
        (b"2000,5000", b"2000,5,", "row 3: there are 8 cells"),
        (b"r2", b'"r2', "Removals.csv, row 3: a cell opens with a quotation mark"),
        (b"Customer", b"\xef\xbb\xbfCust\xe9mer", "not text in one encoding"),
        (b"r2", "Клапан".encode() + b"\xe9", "not text in one encoding"),
        (b"4000,4000\r\n", b"40", "Removals.csv ends in the middle of row 5"),
        (b"Customer", b"PK\x03\x04", "is damaged"),
    ],
)
def test_files_that_would_be_misread(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        read_grids(edited(tmp_path, old, new))


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        (b"V2", b"1.53232E+11", ("error", "Removals", 5, "C5")),
        (b"3000,", b"#N/A,", ("warning", "Removals", 4, "F4")),
    ],
    ids=["rounded by Excel", "error"],
)
def test_what_is_lost_in_a_file_is_a_finding(tmp_path, old, new, place):
    assert places(read_fleet(read_grids(edited(tmp_path, old, new)))) == [place]


def test_too_many_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(csv_files, "MOST_ROWS", 5)
    monkeypatch.setattr("xlsparemodel.files.limits.MOST_ROWS", 5)
    with pytest.raises(InputError, match="SN list has more than 5 rows"):
        read_grids(folder(tmp_path, book()))


def test_a_missing_file_is_named(tmp_path):
    (folder(tmp_path, book()) / "Removals.csv").rename(tmp_path / "export.csv")
    assert content(read_fleet(read_grids(tmp_path))) == content(read(book()))
    (tmp_path / "export.csv").write_text("Who,When,What\nNorth,2024-01-15,V1\n")
    with pytest.raises(InputError, match='no sheet "Removals".*other sheets: "export"'):
        read_fleet(read_grids(tmp_path))


def test_the_command_line_and_python(tmp_path, monkeypatch):
    monkeypatch.chdir(pool := folder(tmp_path / "pool 2024.05", book()))
    printed = CliRunner().invoke(main, ["forecast", ".", "--runs", "20", "--json"])
    expected = [row["expected"] for row in json.loads(printed.stdout)["summary"]]
    assert expected == list(xlsparemodel.load(pool).forecast(runs=20)["summary"]["expected"])
    assert len(expected) == 2 and CliRunner().invoke(main, ["check", "."]).exit_code == 0
    assert (tmp_path / "pool 2024.05 check.xlsx").exists()
