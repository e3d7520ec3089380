"""The report of `complaints`, and the pages of evidence behind its watch list."""

from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.insight.complaints.analysis import Complaints
from xlsparemodel.insight.complaints.logbook import Logbook
from xlsparemodel.insight.complaints.study import Study
from xlsparemodel.report import about, prose
from xlsparemodel.report.complaints import charts, tables
from xlsparemodel.report.complaints.watch_list import (
    doubts,
    lead_of,
    newer_complaints,
    unknown_aircraft,
    watch_page,
)
from xlsparemodel.report.page import Page, Report

USED = ("as_of", "part", "airline", "confidence", "seed", "window_days", "synonyms", "ignore_words")


def build(pool: Pool, settings: Settings, result: Complaints) -> Report:
    found, log, findings, wishes = result.study, result.log, result.findings, result.wishes
    if log is None:
        lead = " ".join(["Complaints cannot be analysed yet.", *result.needs, *wishes])
        warnings = []
    else:
        lead = lead_of(found, log, settings)
        warnings = wishes + newer_complaints(pool, log) + unknown_aircraft(log)
        warnings += doubts(found, bool(wishes))
        warnings += about.left_out(findings, "Complaints notes")
    notes_page, every_finding = about.notes_page("Complaints", findings, settings, USED)
    watch = tables.watch_list(found, log)
    today = settings.as_of if log is None else tables.day(log.today)
    pages = [
        watch_page(found, watch, today, settings, lead, warnings),
        *_evidence(found, log, settings),
        *_controls(found, settings),
        Page(
            "Complaints parts",
            "Which parts could be analysed",
            f"{sum(not part.problem for part in found.parts):,} of "
            f"{prose.count(len(found.parts), 'part')} had enough removals after a complaint.",
            [tables.parts(found)],
        ),
        notes_page,
    ]
    return Report("Complaints", pages, [watch, every_finding])


def _evidence(found: Study, log: Logbook | None, settings: Settings) -> list[Page]:
    split = prose.day(tables.day(log.split)) if log else "the middle of the records"
    ratios, periods = tables.hazard_ratios(found)
    plots = [c for p in found.parts if p.controls for c in charts.forests(p.name, p.effects)]
    return [
        Page(
            "Complaints words",
            "The words that go with each part",
            f"Ranked by TF-IDF on the complaints up to {split}. A high score makes a word a "
            "candidate; its hazard ratio says whether it warns.",
            [tables.ranked_words(found)],
            notes=["Merge words with the setting Synonyms, and drop them with Ignore words."],
        ),
        Page(
            "Complaints hazard ratios",
            f"How much likelier a removal is within {prose.count(settings.window_days, 'day')}",
            f"Measured on the complaints after {split}, which did not choose the words. A ratio of "
            "3 means that removals come 3 times as fast as after other complaints.",
            [ratios],
            notes=[
                f"Low and high bound the ratio with {prose.percent(settings.confidence)} "
                "confidence. ATA: the complaint is in the part's chapter. Fresh: the part came off "
                "that aircraft in the two months before. Summer: the summer schedule. Year: each "
                "year later. Where the proportionality p is small, see Complaints early and late.",
                "Other complaints of the same days share a word's removals, so on aircraft with "
                "many complaints a ratio understates the rise in the aircraft's own risk.",
            ],
        ),
        Page(
            "Complaints forest plots",
            "Hazard ratios at a glance",
            "A line wholly to the right of 0 warns of a removal. The key names the lines from the "
            "top down."
            if plots
            else "There is nothing to chart.",
            charts=plots,
        ),
        Page(
            "Complaints early and late",
            "Ratios that change within the window",
            "These failed the proportionality test, so the window is cut where half of its "
            "removals have happened.",
            [periods],
        ),
    ]


def _controls(found: Study, settings: Settings) -> list[Page]:
    others, curves, windows = tables.control_tables(found)
    checked = [(part.name, part.controls) for part in found.parts if part.controls]
    notes = []
    if len(checked) < sum(not part.problem for part in found.parts):
        notes.append(
            f"Controls and charts cover the {len(checked)} parts with the most removals after a "
            "complaint. Name others with the setting Part."
        )
    tested = [row for row in others.rows if row["p"] is not None]
    chance = len(tested) * (1 - settings.confidence) / 2
    return [
        Page(
            "Complaints other words",
            "Control: other parts' words",
            f"These should not warn. {sum(row['low'] > 1 for row in tested)} of {len(tested)} do, "
            f"where chance alone gives {chance:.1f}.",
            [others],
            notes=notes,
        ),
        Page(
            "Complaints curves",
            "Control: Kaplan-Meier against Cox, and the ceiling",
            "The share of later complaints followed by a removal. Cox should be near Kaplan-Meier. "
            "The part number in the action is hindsight: the ceiling for any word.",
            [curves],
            [chart for name, controls in checked for chart in charts.curves(name, controls)],
            notes=notes,
        ),
        Page(
            "Complaints windows",
            "Control: other windows",
            "A ratio that falls as the window grows belongs to a warning of the first few days.",
            [windows],
            [chart for name, controls in checked for chart in charts.windows(name, controls)],
            notes=notes,
        ),
    ]
