"""The first page of `complaints`: the watch list, and how far to trust it."""

from dataclasses import replace
from datetime import date, timedelta

from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.insight.complaints.hazards import WORD
from xlsparemodel.insight.complaints.logbook import Logbook
from xlsparemodel.insight.complaints.study import LEAST_LINKED, Study
from xlsparemodel.insight.complaints.text import chapter
from xlsparemodel.insight.complaints.trial import luck
from xlsparemodel.report import prose
from xlsparemodel.report.complaints import tables
from xlsparemodel.report.page import Page, Table

MOST_WATCHED = 50  # on the sheet; JSON holds them all
RAISED = 1.5  # times the usual chance, for an entry to lead the page
HINDSIGHT = 20, 0.98  # complaints with a word, and a share followed that no pilot achieves


def lead_of(found: Study, log: Logbook, settings: Settings) -> str:
    days = prose.count(settings.window_days, "day")
    if log.never_removed.all():
        return (
            "No complaint can be linked to the removals. Each needs a date up to the as-of date "
            "and an aircraft that is on the Removals sheet. Complaints notes lists the rows."
        )
    if not any(part.watched for part in found.parts):
        return (
            f"There is no watch list yet. A part needs {LEAST_LINKED} removals within {days} of a "
            "complaint in the earlier half of the log, and none has them: see Complaints parts."
        )
    if first := next((e for e in found.watch if e.chance > RAISED * e.usual), None):
        answer = (
            f"Watch part {first.part} on {log.names[first.aircraft]} first: its chance of a "
            f"removal in the next {days} is {first.chance:.0%}, against the usual "
            f"{first.usual:.1%}."
        )
    elif found.watch:
        answer = f"No aircraft stands out: every chance for the next {days} is near the usual."
    elif log.day[-1] <= log.today - settings.window_days:
        answer = (
            f"There is no watch list, because no complaint is from the last {days}. The latest is "
            f"of {prose.day(tables.day(log.day[-1]))}: add newer ones."
        )
    elif all(part.watch_problem or not part.watched for part in found.parts):
        answer = "There is no watch list: Complaints parts says why for each part."
    else:
        answer = f"No complaint of the last {days} is still open for these parts."
    return f"{answer} {_verdict(found)}"


def _verdict(found: Study) -> str:
    rival = "the ATA chapter alone" if found.has_chapters else "each part's usual rate"
    if not found.trials:
        return (
            f"A list goes by {rival} until words have done better. None could be tested on a later "
            "period, so do not rely on one."
        )
    words, other = found.trials[0].words, found.trials[0].chapter
    came, rivals = words.came_true.sum(), other.came_true.sum()
    score = f"{came:,} of {len(words):,} top entries came true, against {rivals:,}"
    if found.by_words:
        return f"On a later, unseen period words did better than {rival}: {score}."
    beyond = ", beyond what chance explains" if came > rivals else ""
    return (
        f"On a later, unseen period words did no better than {rival}{beyond}: {score}. So the "
        f"list goes by {rival}."
    )


def unknown_aircraft(log: Logbook) -> list[str]:
    planes = log.aircraft[log.never_removed]
    if not len(planes):
        return []
    return [
        f"This counts {prose.count(len(planes), 'complaint')} of {len(set(planes)):,} aircraft "
        "that no removal names. If one is misspelt or not the pool's, the chances are too low: "
        "see Complaints notes."
    ]


def newer_complaints(pool: Pool, log: Logbook) -> list[str]:
    """About complaints dated after the as-of date."""
    assert pool.fleet.complaints is not None
    as_of, warnings = prose.day(tables.day(log.as_of)), []
    if listed := int((log.day > log.as_of).sum()):
        warnings.append(
            f"The list draws on {prose.count(listed, 'complaint')} from after the latest removal, "
            f"on {as_of}. If a part has come off since, add it to Removals."
        )
    if left := int((pool.fleet.complaints.date.astype(int) > log.today).sum()):
        warnings.append(
            f"This leaves out {prose.count(left, 'complaint')} dated after the as-of date, "
            f"{as_of}. If the removals are complete to a later day, set As of."
        )
    return warnings


def doubts(found: Study, asked: bool) -> list[str]:
    warnings = []
    bare = [p.name for p in found.parts if p.watched and chapter(p.links.part.ata) < 0]
    if bare and not asked:
        warnings.append(f"Fill in ATA on the sheet PN for {prose.listing(sorted(bare))}.")
    least, share = HINDSIGHT
    if too_good := [
        f'"{effect.covariate.removeprefix(WORD)}"'
        for part in found.parts
        for effect in part.effects
        if effect.covariate.startswith(WORD)
        and (effect.followed or 0) >= max(least, share * (effect.complaints or 0))
    ]:
        warnings.append(
            f"A removal followed nearly every complaint with {prose.listing(too_good)}. If that is "
            "written after the repair, it warns of nothing: move it from Text to Action."
        )
    for trial in found.trials[:1]:
        picks = trial.words if found.by_words else trial.chapter
        expected, came = picks.chance.sum(), picks.came_true.sum()
        if abs(expected - came) > 3 * max(luck(picks), 1):
            warnings.append(
                f"In the test the chances ran too {'high' if expected > came else 'low'}: they "
                f"foretold {prose.count(expected, 'removal')}, and {came:,} came."
            )
    return warnings


def watch_page(
    found: Study, watch: Table, today: date, settings: Settings, lead: str, warnings: list[str]
) -> Page:
    first, last = (today + timedelta(days) for days in (1, settings.window_days))
    shown = replace(watch, key=None, rows=watch.rows[:MOST_WATCHED], title="The watch list")
    notes = [
        "The chance is of an unscheduled removal of that part from that aircraft. The usual chance "
        "is that after a complaint with neither the part's chapter nor its words."
    ]
    if found.trials:
        days = found.trials[0].words.day
        notes.append(
            f"The test made a list on {prose.count(len(set(days)), 'day')} from "
            f"{prose.day(tables.day(days[0]))} to {prose.day(tables.day(days[-1]))}, with words "
            "and models from before then, and all parts. Each list's chances, today's too, are "
            "corrected by what came of the lists before it. The verdict rests on the shorter lists."
        )
    if len(watch.rows) > MOST_WATCHED:
        notes.append(f"The first {MOST_WATCHED} of {len(watch.rows):,}. --json gives them all.")
    test = tables.trials(found)
    title = f"Removals to expect from pilot complaints, {prose.day(first)} to {prose.day(last)}"
    # The test is of fixed height, so it goes first: a long list cannot push it off the screen.
    return Page("Complaints watch list", title, lead, [test, shown], warnings=warnings, notes=notes)
