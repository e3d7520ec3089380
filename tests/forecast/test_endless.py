"""A part that would be removed without end gets a reason in place of a simulation."""

import pytest

import xlsparemodel
from tests.files.test_opening import save
from tests.reading.books import book
from xlsparemodel.excel import udfs
from xlsparemodel.forecast.simulate import Batch

REASON = "under 10 flight hours"


@pytest.fixture(params=["MTBUR", "Life limit", "TSI"])
def sheets(request, monkeypatch):
    def years(batch, *given, real=Batch.years):  # a stock plan simulates the other parts
        assert "V1" not in batch.family.parts, "it was simulated"
        return real(batch, *given)

    monkeypatch.setattr(Batch, "years", years)
    sheets = book()
    sheets["PN"] = [["Part Number", request.param], ["V1", 1]]
    if request.param == "MTBUR":
        sheets["Removals"][1:4] = []
    if request.param == "TSI":
        sheets["Removals"][1:4] = [["North", "2024-01-15", "V1", n, "U", 1, 1] for n in range(500)]
    for row in sheets["SN list"][1:]:
        row[4:] = 0.5, 0.5
    return sheets


@pytest.mark.parametrize("action", ["forecast", "stock"])
def test_by_file(tmp_path, sheets, action):
    result = getattr(xlsparemodel.load(save(tmp_path / "a.xlsx", sheets)), action)(part="V1")
    assert any(REASON in message for message in result["findings"]["message"])


@pytest.mark.parametrize(
    ("function", "more"),
    [(udfs.spare_removals, [24]), (udfs.spare_out_of_stock, []), (udfs.spare_stock_level, [])],
)
def test_by_worksheet_function(sheets, function, more):
    fleet = udfs.spare_fleet(*(sheets[name] for name in ("Removals", "SN list", "Airlines", "PN")))
    with pytest.raises(xlsparemodel.InputError, match=REASON):
        function(fleet, "V1", *more)
