from datetime import date

import numpy as np
import pytest

from tests.fleets import pool_of
from tests.insight.complaints import faa
from tests.insight.complaints.logs import by, on, planted, report, workbook
from xlsparemodel.excel.write_file import write_report
from xlsparemodel.insight.complaints.linking import Links, is_summer
from xlsparemodel.insight.complaints.logbook import read_logbook
from xlsparemodel.synthetic.example import example_sheets

COMPLAINTS, REMOVALS = planted(9, ratio=15, each=30)


def links_of(sheets, part="PUMP-1", **flags):
    pool, settings = pool_of(sheets, **flags)
    log = read_logbook(pool, settings, [])
    return Links(log, pool.fleet.parts[part], np.ones(len(log.names), bool))


def said(data, words):
    return [finding["row"] for finding in data["findings"] if words in finding["message"]]


def test_algorithm_1_by_hand():
    removals = [(10, "PH-A", "PUMP-1"), (50, "PH-A", "PUMP-1", "Scheduled"), (8, "PH-B", "OTHER")]
    days = [(3, "ph a"), (5, "PH-B"), (10, "PHA"), (11, "PH-A"), (48, "PH-A"), (118, "PH-A")]
    sheets = workbook([(day, plane, 28, "X", "") for day, plane in days], removals)
    links = links_of(sheets, as_of=on(120))
    time, event = links.times(np.arange(6), 7, links.log.as_of)
    assert time.tolist() == [7, 7, 0, 7, 2, 2]
    assert event.tolist() == [True, False, True, False, False, False]
    assert links.linked(np.arange(6), 7, links.log.as_of) == 1
    assert links.background(np.arange(6))["Fresh"].tolist() == [0, 0, 0, 1, 1, 0]


def test_the_summer_schedule():
    days = np.array(["2024-03-30", "2024-03-31", "2025-10-25", "2025-10-26"], "datetime64[D]")
    assert is_summer(days.astype(np.int64)).tolist() == [False, True, True, False]


@pytest.mark.parametrize("wait", [0, 2])
def test_perfect_separation_and_same_day_removals(wait, tmp_path):
    removals = [(c[0] + wait, c[1], "PUMP-1") for c in COMPLAINTS if "WHINING" in c[3]]
    result = report(workbook(COMPLAINTS, removals))
    word = by(result.data()["hazard_ratios"], "covariate")["word:whining"]
    assert 20 < word["low"] < word["hazard_ratio"] < word["high"]
    assert "Perfect separation" in word["note"]
    assert any('nearly every complaint with "whining"' in w for w in result.pages[0].warnings)
    if not wait:  # no list could have warned of these
        assert "later than the day of its complaint" in result.data()["parts"][0]["note"]
        assert "There is no watch list" in result.pages[0].lead
    write_report(result, tmp_path / "result.xlsx", overwrite=False)


def test_without_text_the_chapter_still_has_its_ratio():
    result = report(workbook([(*row[:3], None, None) for row in COMPLAINTS], REMOVALS))
    data = result.data()
    assert not data["words"] and by(data["hazard_ratios"], "covariate")["ATA"]["hazard_ratio"]
    assert "Add a column Text" in result.pages[0].warnings[0]
    assert "no better" in result.pages[0].lead and said(data, "counts without words")


def test_without_chapters_the_words_still_work():
    result = report(workbook(COMPLAINTS, REMOVALS, {}))
    ratios = by(result.data()["hazard_ratios"], "covariate")
    assert ratios["word:whining"]["low"] > 1 and "Fill in ATA" in ratios["ATA"]["note"]
    assert "Add a column ATA to the sheet PN" in result.pages[0].warnings[0]
    assert "ATA chapter alone" not in result.pages[0].lead


def test_rows_that_cannot_be_linked_are_named_and_change_nothing():
    odd = [(9, None), (5000, "PH-1"), (-400, "PH-1")]
    rows = [(*where, 28, "WHINING", "") for where in odd] + COMPLAINTS
    result = report(workbook(rows, [(5, None, "PUMP-1"), *REMOVALS]))
    data = result.data()
    causes = ["complaint has no aircraft", "after the as-of date", "before or after its"]
    assert [said(data, cause)[0] for cause in causes] == [2, 3, 4]
    assert said(data, "removal has no aircraft") == [2]
    assert any("dated after the as-of date" in line for line in result.pages[0].warnings)
    assert data["hazard_ratios"] == report(workbook(COMPLAINTS, REMOVALS)).data()["hazard_ratios"]


def test_an_aircraft_with_no_removal_counts_and_is_watched():
    twins = [(day, f"{plane}X", *rest) for day, plane, *rest in COMPLAINTS]
    new = [(630, plane, 28, "WHINING", "") for plane in ("PH-1", "PH-1X")]
    removals = [*REMOVALS, (630, "PH-2", "PUMP-1")]
    (alone,) = report(workbook(COMPLAINTS + new[:1], removals)).data()["watch_list"]
    result = report(workbook(COMPLAINTS + twins + new, removals))
    listed = by(result.data()["watch_list"], "aircraft")
    assert listed["PH-1X"]["probability"] == listed["PH-1"]["probability"]
    assert listed["PH-1"]["usual"] == pytest.approx(alone["usual"] / 2, rel=0.25)
    assert any("1,201 complaints of 40 aircraft" in line for line in result.pages[0].warnings)


def test_an_aircraft_with_no_removal_joins_the_airline_with_like_registrations():
    rows = [(590, "G-XB", 28, "X", ""), (590, "PH-99", 28, "X", "")]
    sheets = workbook(rows, [(580, "G-XA", "OTHER"), *REMOVALS])
    sheets["Removals"][1][0] = "South"
    sheets["Airlines"].append(["South", 2, 300, date(2040, 1, 1)])
    for airline, plane in (("South", "G-XB"), ("North", "PH-99")):
        log = links_of(sheets, airline=airline).log
        assert [log.names[i] for i in log.aircraft] == [plane]
    sheets["Removals"][1][-1] = None  # now either may have had South's removal
    assert said(report(sheets).data(), "whose removals name none") == [2, 3]


def test_a_part_with_two_removals_has_a_reason():
    rare = [(1, "PH-0", "RARE-1"), (501, "PH-0", "RARE-1")]
    data = report(workbook(COMPLAINTS, REMOVALS + rare)).data()
    assert "1 in the earlier half and 1 in the later" in by(data["parts"], "part")["RARE-1"]["note"]
    assert {row["part"] for row in data["hazard_ratios"]} == {"PUMP-1"}


def test_the_list_holds_open_complaints_once_and_only_where_the_part_flies():
    new = [(629, "PH-1"), (630, "ph1"), (628, "PH-2"), (622, "PH-3"), (630, "G-X")]
    rows = COMPLAINTS + [(*where, 28, "WHINING", "") for where in new]
    sheets = workbook(rows, [(600, "G-X", "OTHER"), *REMOVALS, (630, "PH-2", "PUMP-1")])
    sheets["Removals"][1][0] = "South"
    sheets["Airlines"].append(["South", 1, 300, date(2040, 1, 1)])
    (entry,) = report(sheets).data()["watch_list"]
    assert (entry["aircraft"], entry["words"], entry["complaints"]) == ("PH-1", "whining", 2)


def test_a_complaint_after_the_latest_removal_is_watched_and_changes_no_model():
    removals = [*REMOVALS, (630, "PH-2", "PUMP-1")]
    sheets = workbook([*COMPLAINTS, (633, "PH-1", 28, "WHINING", "")], removals)
    result, without = report(sheets), report(workbook(COMPLAINTS, removals)).data()
    (entry,) = result.data()["watch_list"]
    assert entry["aircraft"] == "PH-1" and entry["probability"] > 0.4
    assert "26 Sep 2021 to 2 Oct 2021" in result.pages[0].title
    assert "1 complaint from after the latest removal" in result.pages[0].warnings[0]
    assert result.data()["hazard_ratios"] == without["hazard_ratios"]
    assert not report(sheets, as_of=on(630)).data()["watch_list"]


def test_the_lead_names_no_aircraft_at_its_usual_risk():
    rows = [*COMPLAINTS, (630, "PH-1", 21, "QUIET", "")]
    result = report(workbook(rows, [*REMOVALS, (630, "PH-2", "PUMP-1")]))
    assert result.data()["watch_list"] and "No aircraft stands out" in result.pages[0].lead


def test_all_complaints_after_the_latest_removal():
    result = report(workbook([(12, "PH-1", 28, "WHINING", "")], [(10, "PH-1", "PUMP-1")]))
    assert "There is no watch list yet" in result.pages[0].lead


def test_a_single_aircraft():
    data = report(workbook(*planted(10, ratio=15, each=300, aircraft=1))).data()
    word = by(data["hazard_ratios"], "covariate")["word:whining"]
    assert 1 < word["low"] < 15 < word["high"] < 100


@pytest.mark.parametrize(
    ("change", "cure"),
    [
        (lambda s: s.pop("Complaints"), "Add a sheet Complaints with the columns Date, Aircraft"),
        (lambda s: s.update(Complaints=s["Complaints"][:1]), "Fill in the sheet Complaints"),
        (lambda s: [row.pop() for row in s["Removals"]], "column Aircraft to the sheet Removals"),
        (lambda s: [r.pop(1) for r in s["Complaints"]], "column Aircraft to the sheet Complaints"),
        (lambda s: s.update(Complaints=[["Date", "Aircraft"], [on(5), "?x"]]), "No complaint can"),
    ],
)
def test_the_first_page_says_what_to_add(change, cure, tmp_path):
    sheets = workbook(COMPLAINTS, REMOVALS)
    names = [page.name for page in report(sheets).pages]
    change(sheets)
    result = report(sheets)
    assert cure in result.pages[0].lead
    assert result.data()["words"] == result.data()["hazard_ratios"] == []
    assert [page.name for page in result.pages] == names
    assert all(name.startswith("Complaints ") and len(name) <= 31 for name in names)
    write_report(result, tmp_path / "result.xlsx", overwrite=False)


def test_an_earlier_as_of_date_sees_nothing_later():
    sheets, day = example_sheets(), date(2025, 3, 31)
    flags = {"as_of": day, "part": "DU-3160", "synonyms": "flicker = flickering"}
    assert pool_of(sheets, **flags)[0].rewound_from
    whole = report(sheets, **flags).data()
    for name in ("Removals", "Complaints"):
        sheets[name][1:] = [
            row for row in sheets[name][1:] if next(v for v in row if isinstance(v, date)) <= day
        ]
    cut = report(sheets, **flags).data()
    assert "flicker" in by(whole["words"], "word") and whole["watch_list"]
    for table in ("words", "hazard_ratios", "watch_test", "watch_list"):
        assert whole[table] == cut[table]


def test_an_faa_report_cannot_predict_its_own_removal():
    row = {"AircraftSerialNumber": "1", "JASCCode": "3350", "PartName": "LIGHT"}
    row |= {"Discrepancy": "LIGHT INOP. REPLACED LIGHT."}
    reports = [row | {"DifficultyDate": f"2025-0{month}-10"} for month in (1, 2, 3)]
    links = links_of(faa.derive(reports), "LIGHT", as_of=date(2025, 4, 1))
    assert len(links.log.removals) == 3 and links.log.complaint == ["LIGHT INOP."] * 3
    assert links.linked(np.arange(3), 7, links.log.as_of) == 0


@pytest.mark.parametrize("window", [7, 30])
def test_real_faa_text(shared, window):
    reports = faa.read(shared / "data/faa-sdr/737-800-2025.csv")
    result = report(faa.derive(reports), part="BATTERY PACK, FLOOR SUPPORT", window_days=window)
    data = result.data()
    words = [row["word"] for row in data["words"]]
    assert any("battery" in word for word in words) and any("floor" in word for word in words)
    assert not {"replaced", "iaw", "amm", "srm"} & set(" ".join(words).split())
    assert all(row["note"] or row["low"] < row["high"] for row in data["hazard_ratios"])
    assert "So the list goes by the ATA chapter alone" in result.pages[0].lead
    for row in data["watch_test"]:
        assert abs(row["came_true"] - row["expected"]) < 2 * row["expected"] ** 0.5
