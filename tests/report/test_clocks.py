"""Results in cycles or days say so."""

import pytest

from tests.fleets import report_of, synthetic
from xlsparemodel.synthetic.truth import SyntheticPart


def sheets(**clocks):
    parts = [SyntheticPart(name, 4, 3, 9000, pn={"clock": own}) for name, own in clocks.items()]
    return synthetic(parts).sheets


@pytest.mark.parametrize("action", ["forecast", "reliability"])
def test_no_heading_says_hours_of_a_part_that_ages_in_days(action):
    pages = report_of(action, sheets(Slide="days"), runs=20).pages
    said = [text for page in pages for text in (page.title, page.lead)]
    said += [column.title for p in pages for table in p.tables for column in table.columns]
    said += [text for p in pages for c in p.charts for text in (c.title, c.x_title, c.y_title)]
    assert "Days since installation" in said
    assert not [text for text in said if "hours" in text.lower()]


def test_a_table_of_parts_on_different_clocks_names_each_ones():
    report = report_of(
        "reliability", sheets(Slide="days", Pump=None), runs=20, part=["Slide", "Pump"]
    )
    table = report.tables["weibull"]
    assert "B10 life, hours or days" in [column.title for column in table.columns]
    assert {row["part"]: row["clock"] for row in table.rows} == {"Slide": "days", "Pump": "hours"}
    axes = {(c.title.split(":")[0], c.x_title) for page in report.pages for c in page.charts}
    assert ("Pump", "Flight hours since installation") in axes
    assert ("Slide", "Flight hours since installation") not in axes
