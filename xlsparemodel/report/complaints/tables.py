"""The tables of `complaints`."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from xlsparemodel.fleet.continued import own_row
from xlsparemodel.insight.complaints.cox import Ratio
from xlsparemodel.insight.complaints.hazards import ATA, WORD, Effect
from xlsparemodel.insight.complaints.logbook import Logbook
from xlsparemodel.insight.complaints.study import COX_WORDS, PartStudy, Study
from xlsparemodel.insight.complaints.text import chapter
from xlsparemodel.insight.complaints.trial import luck
from xlsparemodel.report.columns import PART
from xlsparemodel.report.page import Column, Row, Table

LONGEST_QUOTE = 160
COUNTS = [
    Column("complaints", "Complaints with it", "count"),
    Column("followed", "Followed by a removal", "count"),
]
RATIO = [
    Column("hazard_ratio", "Hazard ratio", "number"),
    Column("low", "Low", "number"),
    Column("high", "High", "number"),
    Column("p", "Chance of luck", "p"),
]
NOTE = Column("note", "Note")


def day(number: int) -> date:
    return date(1970, 1, 1) + timedelta(int(number))


def watch_list(study: Study, log: Logbook | None) -> Table:
    rows: list[Row] = []
    described = {part.name: part.links.part.description for part in study.parts}
    for entry in study.watch:
        assert log is not None
        latest = entry.complaints[-1]
        text = log.complaint[latest]
        rows.append(
            {
                "aircraft": log.names[entry.aircraft],
                "part": entry.part,
                "description": described[entry.part],
                "probability": entry.chance,
                "usual": entry.usual,
                "words": ", ".join(entry.words) or None,
                "in_chapter": "yes" if entry.in_chapter else "no",
                "complaints": len(entry.complaints),
                "date": day(log.day[latest]),
                "text": text[:LONGEST_QUOTE] + "..." * (len(text) > LONGEST_QUOTE),
                "row": own_row(log.row[latest]),
            }
        )
    columns = [
        Column("aircraft", "Aircraft"),
        PART,
        Column("probability", "Chance of a removal", "chance"),
        Column("usual", "Usual chance", "chance"),
        Column("words", "Words behind it", blank="none"),
        Column("in_chapter", "In its ATA chapter"),
        Column("date", "Latest complaint", "date"),
        Column("text", "It says"),
        Column("row", "Row on Complaints", "count"),
    ]
    return Table("watch_list", columns, rows, empty="There is nothing to list.")


def trials(study: Study) -> Table:
    baseline = "ATA alone" if study.has_chapters else "Usual rate"
    rows = [
        {
            "method": method,
            "used": "yes" if (method == "Words") == study.by_words else "no",
            "length": trial.length,
            "lists": len(np.unique(picks.day)),
            "entries": len(picks),
            "expected": picks.chance.sum(),
            "luck": 2 * luck(picks),
            "came_true": picks.came_true.sum(),
            "share": picks.came_true.mean(),
            "p": p,
        }
        for trial in study.trials
        for method, picks, p in (("Words", trial.words, trial.p), (baseline, trial.chapter, None))
    ]
    columns = [
        Column("method", "Ranked by"),
        Column("used", "Used today"),
        Column("length", "Top of each list", "count"),
        Column("entries", "Entries in all", "count"),
        Column("expected", "Removals expected", "mean"),
        Column("luck", "Give or take", "mean"),
        Column("came_true", "Came true", "count"),
        Column("share", "Share", "chance"),
        Column("p", "Chance of such a lead by luck", "p"),
    ]
    title = "How such lists did on a later period, unseen by the model"
    return Table("watch_test", columns, rows, title, "No list could be tested.")


def ranked_words(study: Study) -> Table:
    rows = []
    for part in study.parts:
        tested = [] if part.problem else part.covariate_words[:COX_WORDS]
        for rank, word in enumerate(part.words, 1):
            use = "Hazard ratio and watch list" if word.text in tested else "Watch list"
            rows.append(
                {
                    "part": part.name,
                    "rank": rank,
                    "word": word.text,
                    "score": word.score,
                    "tf": word.tf,
                    "df": word.df,
                    "use": word.passed_over or use,
                }
            )
    columns = [
        PART,
        Column("rank", "Rank", "count"),
        Column("word", "Word or pair"),
        Column("score", "Score", "number"),
        Column("tf", "Times in relevant complaints", "count"),
        Column("df", "Complaints with it", "count"),
        Column("use", "Use"),
    ]
    return Table("words", columns, rows)


def hazard_ratios(study: Study) -> tuple[Table, Table]:
    """Every ratio; and the early and late ones where proportionality fails."""
    every = [(part, effect) for part in study.parts for effect in part.effects]
    covariate = Column("covariate", "Word or factor")
    test = Column("proportional_p", "Proportionality p", "p")
    periods = [
        {"part": part.name, "covariate": effect.covariate, "period": period, "days": days}
        | _ratio(ratio)
        for part, effect in every
        if (cut := effect.last_early_day) is not None
        for period, days, ratio in (
            ("early", f"0 to {cut}" if cut else "the same day", effect.early),
            ("late", f"from {cut + 1}", effect.late),
        )
    ]
    rows = [_effect(part, effect) for part, effect in every]
    when = [Column("period", "Period"), Column("days", "Days after the complaint")]
    return (
        Table("hazard_ratios", [PART, covariate, *RATIO, *COUNTS, test, NOTE], rows),
        Table("early_and_late", [PART, covariate, *when, *RATIO], periods),
    )


def control_tables(study: Study) -> tuple[Table, Table, Table]:
    """Other parts' words, the curves' last day, and other windows."""
    checked = [(part, part.controls) for part in study.parts if part.controls]
    covariate = Column("covariate", "Word or factor")
    others = [_effect(p, e) | {"word_of": other} for p, c in checked for other, e in c.others]
    windows = [_effect(p, e) | {"window_days": days} for p, c in checked for days, e in c.windows]
    curves = [
        {
            "part": part.name,
            "group": curve.group,
            "complaints": curve.complaints,
            "kaplan_meier": curve.kaplan_meier[-1],
            "low": curve.low,
            "high": curve.high,
            "cox": None if curve.cox is None else curve.cox[-1],
        }
        for part, controls in checked
        for curve in controls.curves
    ]
    shares = [
        Column("group", "Complaints with"),
        Column("complaints", "Complaints", "count"),
        Column("kaplan_meier", "Removed: Kaplan-Meier", "chance"),
        Column("low", "Low", "chance"),
        Column("high", "High", "chance"),
        Column("cox", "Removed: Cox", "chance"),
    ]
    whose, days = Column("word_of", "A word of"), Column("window_days", "Window days", "count")
    return (
        Table("other_words", [PART, covariate, whose, *RATIO, *COUNTS, NOTE], others),
        Table("curves", [PART, *shares], curves),
        Table("windows", [PART, covariate, days, *RATIO, *COUNTS, NOTE], windows),
    )


def parts(study: Study) -> Table:
    rows = [
        {
            "part": part.name,
            "description": part.links.part.description,
            "removals": part.removals,
            "linked_earlier": part.earlier,
            "linked_later": part.later,
            "relevant": None
            if not part.words
            else "The action names the part"
            if part.by_action
            else "A removal followed",
            "fitted": not part.problem,
            "note": f"{part.problem} {part.watch_problem}".strip() or None,
        }
        for part in study.parts
    ]
    columns = [
        PART,
        Column("description", "Description"),
        Column("removals", "Unscheduled removals with an aircraft", "count"),
        Column("linked_earlier", "After an earlier complaint", "count"),
        Column("linked_later", "After a later complaint", "count"),
        Column("relevant", "A complaint is relevant if"),
        NOTE,
    ]
    return Table("parts", columns, rows)


def _effect(part: PartStudy, effect: Effect) -> Row:
    if effect.covariate == ATA and chapter(part.links.part.ata) < 0:
        effect = replace(effect, note="The part has no chapter. Fill in ATA on the PN sheet.")
    is_word = effect.covariate.startswith(WORD)
    return {
        "part": part.name,
        "covariate": effect.covariate,
        "word": effect.covariate.removeprefix(WORD) if is_word else None,
        **_ratio(effect.ratio),
        "complaints": effect.complaints,
        "followed": effect.followed,
        "proportional_p": effect.proportional_p,
        "note": effect.note or None,
    }


def _ratio(ratio: Ratio | None) -> Row:
    values = (ratio.value, ratio.low, ratio.high, ratio.p) if ratio else (None,) * 4
    return {column.key: value for column, value in zip(RATIO, values, strict=True)}
