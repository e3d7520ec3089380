"""The Self-test button passes in a sound Excel, and each line fails for its own fault."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.excel.buttons.add_in import add_in
from tests.excel.live import engine_charts
from tests.excel.live.readback import cells_on
from tests.excel.live.small import small_book
from xlsparemodel.excel.formulas import cell_calls
from xlsparemodel.excel.live import charts, draw, durations, native
from xlsparemodel.excel.selftest import checks, run
from xlsparemodel.excel.selftest.checks import CHECKS
from xlsparemodel.report.plan import notes, pages, part_tab
from xlsparemodel.report.plan.earlier import Earlier


def self_test(excel):
    messages = excel.click("selftest")
    sheet = excel.app.books.active.sheets.active
    assert sheet.name == "Self-test"
    lines = sheet.range((run.FIRST_LINE, 1)).resize(len(run.CHECKS), 4).options(ndim=2).value
    results = {check: result for check, result, _, _ in lines}
    assert bool(messages) == ("FAIL" in results.values())
    return results


def report_of(excel):
    return " ".join(map(str, cells_on(excel.app.books.active.sheets.active).values()))


def test_it_passes_on_a_scratch_workbook_in_few_calls(excel):
    book = small_book(excel)
    before = book.sheet_names
    excel.app.impl.functions = add_in
    assert self_test(excel) == dict.fromkeys(CHECKS, "pass")
    assert len(excel.calls) < 9000  # each one crosses to Excel's process
    assert book.sheet_names == before


def a_day_late(value, typed=draw.typed):
    return typed(value.replace(day=value.day + 1) if value == checks.DAY else value)


def a_little_off(sheet, formula):
    value = add_in(sheet, formula)
    return value * 1.001 if isinstance(value, float) else value


def one_formula_off(sheet, plan, *more, put_live=draw.put_live):
    put_live(sheet, plan, *more)
    if plan.name == part_tab.NAME:
        sheet.range("D5").formula = "=0"


def without_notes(actions, earlier, since):
    return notes.actions_page(actions, Earlier(), since)


@pytest.mark.parametrize(
    ("lines", "owner", "name", "broken"),
    [
        ("Dates", draw, "typed", a_day_late),
        ("Text", draw, "typed", lambda v, typed=draw.typed: v if v == "'x" else typed(v)),
        ("Reading", durations, "_kind", lambda code: None),
        ("Charts", engine_charts.ChartSeries, "name", "2"),
        ("Plan Picker", draw, "put_live", one_formula_off),
        ("Picker", native, "offer_choices", lambda *arguments: None),
        ("Refresh", charts, "remove_charts", lambda sheet: None),
        ("Refresh", pages, "actions_page", without_notes),
        ("Functions", None, "functions", None),  # no add-in is loaded
        ("Functions", None, "functions", a_little_off),
        ("Tables", cell_calls, "within_limit", lambda rows: rows),
    ],
)
def test_a_broken_piece_fails_its_line(excel, monkeypatch, lines, owner, name, broken):
    chosen = {line: CHECKS[line] for line in lines.split()}
    monkeypatch.setattr(run, "CHECKS", chosen | {"Another": lambda scratch: None})
    excel.app.impl.functions = add_in
    monkeypatch.setattr(owner or excel.app.impl, name, broken)
    assert self_test(excel) == dict.fromkeys(chosen, "FAIL") | {"Another": "pass"}


def test_on_mac_the_functions_are_not_a_failure(excel, monkeypatch):
    chosen = {name: CHECKS[name] for name in ("Reading", "Functions", "Tables")}
    monkeypatch.setattr(run, "CHECKS", chosen)
    monkeypatch.setattr(run, "sys", SimpleNamespace(platform="darwin"))
    excel.app.impl.flavour = "mac"
    assert self_test(excel) == dict.fromkeys(chosen, "not available") | {"Reading": "pass"}


def test_the_report_describes_excel_and_times_each_line_but_names_no_user(excel, monkeypatch):
    def unreadable(scratch):
        Path.home().joinpath("cache").read_text()

    german = SimpleNamespace(LanguageID={2: 1031}.get)
    api = SimpleNamespace(Build=17928.0, LanguageSettings=german, ReferenceStyle=-4150)
    monkeypatch.setattr("xlwings.App.api", api)
    monkeypatch.setattr(run, "CHECKS", {"Slow": unreadable})
    monkeypatch.setattr(run, "time", SimpleNamespace(monotonic=iter([10, 12.5]).__next__))
    self_test(excel)
    for text in (report_of(excel), *excel.alerts):
        assert "Excel 0.0, build 17928, language de_DE, reference style R1C1" in text
        assert "2.5" in text and "~/cache" in text and str(Path.home()) not in text
