"""Removals that stop: at one airline, or in a whole pool whose weak units have all failed."""

from datetime import date, timedelta

import numpy as np
import pytest

from tests.fleets import AS_OF, airline, column, pool_of, report_of, summary, synthetic
from xlsparemodel.exposure.weighty_assumptions import SILENCE
from xlsparemodel.synthetic.truth import SyntheticPart


def fleet(seed):
    airlines = [airline("North", 30), airline("South", 30)]
    return synthetic([SyntheticPart("P", 3, 1.0, 6000)], airlines, seed=seed).sheets


def silenced(sheets, since):
    header, *rows = sheets["Removals"]
    who, day = column(sheets["Removals"], "Customer"), column(sheets["Removals"], "Removal date")
    return sheets | {
        "Removals": [header, *(r for r in rows if r[who] == "North" or r[day] < since)]
    }


def test_an_airline_whose_records_stop_is_forecast_from_its_earlier_ones():
    truth = 60 * 3 * 300 * 12 / 6000
    cut = [silenced(fleet(seed), date(2024, 1, 1)) for seed in range(6)]
    forecasts = [summary(sheets, months=12, as_of=AS_OF)["P"]["expected"] for sheets in cut]
    assert np.mean(forecasts) == pytest.approx(truth, rel=0.06)
    (warning,) = report_of("forecast", cut[0], as_of=AS_OF).pages[0].warnings
    assert SILENCE in warning and "South: 0 removals since around" in warning


def test_a_sound_or_a_grounded_airline_is_not_accused():
    assert not any(pool_of(fleet(seed))[0].on_record.stops for seed in range(20))
    grounded = [
        ["Company", "From", "To", "FH per aircraft per month"],
        ["South", date(2024, 1, 1), AS_OF, 0],
    ]
    assert not pool_of(silenced(fleet(0), date(2024, 1, 1)) | {"Utilisation": grounded})[
        0
    ].on_record.stops


def test_hours_on_utilisation_are_not_taken_for_parking():
    part = SyntheticPart("P", 20, 1, 6000, drift=lambda month: 0.2 if month.year > 2024 else 1)
    sheets = synthetic([part]).sheets
    assert pool_of(sheets)[0].slump
    flown = [["Company", "From", "FH per aircraft per month"], ["North", date(2025, 1, 1), 300]]
    assert pool_of(sheets | {"Utilisation": flown})[0].on_record.weight.min() == 1


def unlisted(seed, qpa):
    """Part Q has removals, about two a month, and is not on the SN list."""
    sheets = synthetic([SyntheticPart(name, 2, 1, 6000) for name in "PQ"], seed=seed).sheets
    sheets["SN list"] = [row for row in sheets["SN list"] if "Q" not in row]
    return sheets | {"PN": [["Part Number", "QPA"], ["P", 2], ["Q", qpa]]}


def forecasts_as_rows_go(sheets, word, part, counts):
    """With so many of the last removals that hold this word deleted."""
    header, *rows = sheets["Removals"]
    rows.sort(key=lambda row: row[column([header], "Removal date")], reverse=True)
    own = [index for index, row in enumerate(rows) if word in row]
    kept = ([row for i, row in enumerate(rows) if i not in own[:count]] for count in counts)
    books = (sheets | {"Removals": [header, *rows]} for rows in kept)
    flags = {"months": 12, "runs": 200, "as_of": AS_OF}
    return np.array([summary(book, **flags)[part]["expected"] for book in books])


def test_quiet_months_do_not_retire_a_part_with_a_stated_qpa():
    before, after = forecasts_as_rows_go(unlisted(0, 2), "Q", "Q", [0, 8])
    assert after > before / 2


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("quiet", ["South", "pool", "unlisted part"])
def test_one_removal_less_never_moves_a_forecast_by_much(quiet, seed):
    """All the way from a sound record to a silence that is beyond doubt."""
    sheets, word, part = {
        "South": lambda: (fleet(seed), "South", "P"),
        "pool": lambda: (fleet(seed), "P", "P"),
        "unlisted part": lambda: (unlisted(seed, None), "Q", "Q"),
    }[quiet]()
    forecasts = forecasts_as_rows_go(sheets, word, part, range(16))
    assert abs(np.diff(forecasts)).max() < (0.3 if part == "Q" else 0.05) * forecasts[0]


def test_a_weak_batch_is_no_grounding():
    start = date(2022, 1, 1)
    hours = np.geomspace(1, 900, 40).round().tolist()
    rows = [
        ["North", start + timedelta(h * 30.44 / 50), "P", f"R{h}{n}", "U", h, h]
        for n, h in enumerate(hours)
    ]
    ages = [2400] * 2000 + [2400 - h for h in hours]
    sheets = {
        "Removals": [["Customer", "Date", "P/N", "S/N", "Type", "TSI", "TSN"], *rows],
        "SN list": [["P/N", "S/N", "Status", "Company", "TSI", "TSN"]]
        + [["P", f"F{n}", "On Aircraft", "North", age, age] for n, age in enumerate(ages)],
        "Airlines": [
            ["Company", "Aircraft", "FH per month", "End of contract"],
            ["North", 90, 50, None],
        ],
    }
    assert pool_of(sheets, as_of=AS_OF)[0].slump is None
    assert summary(sheets, as_of=AS_OF, months=12)["P"]["expected"] < 40 / 4  # a constant rate's
