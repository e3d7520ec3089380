"""Web pages and Excel 2003 XML."""

import pytest

from xlsparemodel.common.findings import InputError
from xlsparemodel.files.grid import Area
from xlsparemodel.reading.reader import read_grids


@pytest.fixture
def grids(tmp_path):
    def of(page, encoding="utf-8"):
        (tmp_path / "Removals.xls").write_bytes(page.encode(encoding))
        return read_grids(tmp_path / "Removals.xls")

    return of


def test_cells_keep_their_text(grids):
    cells = "<td>007<td>1,234<td>NA<td>a<br>b<td>P<b>1</b><script>x</script><td>&nbsp;"
    (grid,) = grids(f"<table><tr>{cells}")
    assert grid.rows == [["007", "1,234", "NA", "a b", "P1", ""]] and grid.all_text


def test_spans_keep_cells_in_their_columns(grids):
    (grid,) = grids("<table><thead><tr><th rowspan=2>a<th colspan=2>b<tr><th>c<th>d")
    assert grid.rows == [["a", "b", None], [None, "c", "d"]]
    assert grid.merged == [Area(0, 0, 1, 0), Area(0, 1, 0, 2)]


def test_tables_are_named_by_caption_heading_or_file(grids):
    table = "<table>{}<tr><td>x</table>".format
    page = f"<h1>SN list</h1>{table('')}{table('')}<h2>Fleet</h2>{table('<caption>PN</caption>')}"
    assert [grid.name for grid in grids(page)] == ["SN list", "Removals", "PN"]


@pytest.mark.parametrize(
    "row",
    ["<tr><td><font><b>a<td><span>b", "<tr><td><div>a<td><o:p>b", "<form><tr><td>a<td>b</tr>"],
)
def test_unclosed_tags_lose_no_row(grids, row):
    (grid,) = grids("<table>" + row * 3000)
    assert grid.rows == [["a", "b"]] * 3000


def test_a_table_in_a_cell_loses_no_text_before_it(grids):
    outer, inner = grids("<table><tr><td>P1<table><tr><td>note</table><td>5")
    assert (outer.rows, inner.rows) == ([["P1", "5"]], [["note"]])


@pytest.mark.parametrize(
    ("head", "encoding"),
    [("", "utf-8"), ("", "utf-8-sig"), ("", "utf-16"), ("<meta charset=windows-1250>", "cp1250")],
)
def test_a_page_in_unicode_or_its_declared_encoding(grids, head, encoding):
    assert grids(f"{head}<table><tr><td>Łódź", encoding)[0].rows == [["Łódź"]]


def test_a_page_in_an_undeclared_code_page_is_refused_with_the_cure(grids):
    with pytest.raises(InputError, match="encoding.*save it as an Excel Workbook"):
        grids("<table><tr><td>Widerøe", "cp1252")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "windows-1250"])
def test_xml_in_its_declared_encoding(grids, encoding):
    page = (
        f'<?xml version="1.0" encoding="{encoding}"?>'
        '<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet><Table>'
        "<Row><Cell><Data>Łódź</Data></Cell></Row></Table></Worksheet></Workbook>"
    )
    assert grids(page, encoding)[0].rows == [["Łódź"]]


def test_a_single_file_web_page(grids):
    head = "MIME-Version: 1.0\nContent-Type: text/html\nContent-Transfer-Encoding: quoted-printable"
    assert grids(f"{head}\n\n<table><tr><td>Wider=C3=B8e")[0].rows == [["Widerøe"]]


def test_the_limit_on_cells_counts_spans(grids, monkeypatch):
    monkeypatch.setattr("xlsparemodel.files.limits.MOST_CELLS", 50_000)
    with pytest.raises(InputError, match="too many cells"):
        grids("<table>" + "<tr><td colspan=999999999>x" * 10)
