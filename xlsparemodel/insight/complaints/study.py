"""The whole analysis: words from the earlier complaints, everything judged on the later ones."""

from dataclasses import dataclass, field

import numpy as np

from xlsparemodel.common.parallel import Progress
from xlsparemodel.common.random_streams import stream
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.records import Flags
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.insight.complaints import trial
from xlsparemodel.insight.complaints.calibration import calibrated
from xlsparemodel.insight.complaints.controls import Controls, controls
from xlsparemodel.insight.complaints.cox import NoFit
from xlsparemodel.insight.complaints.hazards import Effect, Sample, effects
from xlsparemodel.insight.complaints.linking import Links
from xlsparemodel.insight.complaints.logbook import Logbook
from xlsparemodel.insight.complaints.ranking import Corpus, Word
from xlsparemodel.insight.complaints.text import Vocabulary, chapter
from xlsparemodel.insight.complaints.watch import WATCH_WORDS, Entry, Evenings, Picks, Watch

LEAST_LINKED = 5  # removals that followed a complaint, in each half
COX_WORDS, OTHER_WORDS = 4, 4


@dataclass
class PartStudy:
    links: Links
    removals: int  # unscheduled, with an aircraft
    earlier: int  # linked removals
    later: int
    problem: str = ""  # why it has no models
    watch_problem: str = ""
    by_action: bool = False  # whether the part number in the action marks the relevant complaints
    words: list[Word] = field(default_factory=list)
    effects: list[Effect] = field(default_factory=list)
    controls: Controls | None = None

    @property
    def name(self) -> str:
        return self.links.part.name

    @property
    def watched(self) -> bool:
        """The later half has no say: parts picked for their removals would flatter the lists."""
        return self.earlier >= LEAST_LINKED

    @property
    def covariate_words(self) -> list[str]:
        return [word.text for word in self.words if not word.passed_over]


@dataclass
class Study:
    parts: list[PartStudy] = field(default_factory=list)  # most linked removals first
    watch: list[Entry] = field(default_factory=list)  # likeliest first
    trials: list[trial.Trial] = field(default_factory=list)  # the first gives the verdict
    by_words: bool = False  # or else by the ATA chapter alone
    has_chapters: bool = False


def study(
    pool: Pool,
    log: Logbook,
    vocabulary: Vocabulary,
    settings: Settings,
    most_controlled: int,
    progress: Progress | None = None,
) -> Study:
    window = settings.window_days
    corpus, evenings = Corpus(log.complaint, vocabulary), Evenings(log, window)
    # Parts that were not chosen still give the others' controls, and calibrate the list.
    every = [_ranked(links, corpus, window) for links in _links(pool, log)]
    every.sort(key=lambda part: (-part.earlier - part.later, part.name))
    found = Study([part for part in every if not settings.part or part.name in settings.part])
    chosen = {part.name for part in found.parts}
    fitted = [part.name for part in found.parts if not part.problem]
    watched = [part for part in every if part.watched]
    watches: list[Watch] = []
    replays: list[tuple[Picks, Picks]] = []
    for done, part in enumerate(watched, 1):
        words = {word: corpus.has(word) for word in part.covariate_words}
        if part.name in fitted:
            sample = Sample(part.links, window, settings.confidence)
            part.effects = effects(sample, dict(list(words.items())[:COX_WORDS]))
            if part.name in fitted[:most_controlled]:
                part.controls = controls(sample, words, _other_words(part, every, corpus))
        watch, random = (
            Watch(part.links, evenings, words),
            stream(settings.seed, "complaints", part.name),
        )
        try:
            replays.append(watch.replay(len(watches), random))
            watches.append(watch)
        except NoFit as why:
            part.watch_problem = f"Not on the watch list. {why}"
        if progress:
            progress(done, len(watched))
    if watches:
        # A list is as long as the removals that there were to find in a window of the earlier half.
        windows = max((log.split - log.day[0] + 1) / window, 1)
        length = int(np.clip(round(sum(p.earlier for p in watched) / windows), 1, trial.LONGEST))
        found.has_chapters = any(part.links.in_chapter.any() for part in watched)
        kinds = [calibrated(Picks.join(list(kind))) for kind in zip(*replays, strict=True)]
        with_words, by_chapter = (picks.take(picks.day < log.today) for picks in kinds)
        if len(with_words):
            found.trials = [trial.trial(with_words, by_chapter, n) for n in (length, 3 * length)]
            found.by_words = found.trials[0].favours_words(settings.confidence)
        picks = kinds[0 if found.by_words else 1]
        today = picks.take(picks.day == log.today)
        found.watch = _listed(watches, today, found.by_words, chosen, length)
    return found


def _listed(
    watches: list[Watch], today: Picks, by_words: bool, chosen: set[str], length: int
) -> list[Entry]:
    """The top of today's list, and below it each entry with a cause to be above the usual."""
    entries = [
        entry
        for number, watch in enumerate(watches)
        for entry in watch.entries(today.take(today.part == number), by_words)
        if entry.part in chosen
    ]
    entries.sort(key=lambda entry: (-entry.chance, entry.part, entry.aircraft))
    return [
        entry
        for rank, entry in enumerate(entries)
        if rank < length or ((entry.words or entry.in_chapter) and entry.chance > entry.usual)
    ]


def _links(pool: Pool, log: Logbook) -> list[Links]:
    """A part can be on the aircraft of the airlines that have it installed or have removed it."""
    removals, flown = log.removals, log.flown
    found = []
    for name, part in pool.fleet.parts.items():
        carries = np.zeros(len(log.names), bool)
        for airline in {*removals.of(name).airline, *pool.installed.of(name).airline} & {*flown}:
            carries[flown[airline]] = True
        found.append(Links(log, part, carries))
    return found


def _ranked(links: Links, corpus: Corpus, window: int) -> PartStudy:
    log, rows = links.log, links.earlier
    removals = int((~log.removals.of(links.part.name).scheduled).sum())
    # The earlier half is followed only to its last day, so the halves share no removal.
    earlier = links.linked(rows, window, log.split)
    part = PartStudy(links, removals, earlier, links.linked(links.later, window, log.as_of))
    if min(part.earlier, part.later) < LEAST_LINKED:
        part.problem = (
            f"Too few removals followed a complaint: {part.earlier} in the earlier half and "
            f"{part.later} in the later. Hazard ratios need {LEAST_LINKED} in each, and the watch "
            f"list {LEAST_LINKED} in the earlier."
        )
    if part.watched:
        part.by_action = bool(links.named[rows].sum() >= LEAST_LINKED)
        relevant = links.named[rows] if part.by_action else links.times(rows, window, log.split)[1]
        part.words = corpus.rank(rows, relevant, WATCH_WORDS)
    return part


def _other_words(
    part: PartStudy, every: list[PartStudy], corpus: Corpus
) -> list[tuple[str, str, Flags]]:
    """The best words of parts in other chapters, which should say nothing about this one."""
    seen, own = {word.text for word in part.words}, chapter(part.links.part.ata)
    found: list[tuple[str, str, Flags]] = []
    for other in every:
        related = other is part or (own >= 0 and chapter(other.links.part.ata) == own)
        for word in [] if related else other.covariate_words[:1]:
            if word not in seen and len(found) < OTHER_WORDS:
                found.append((other.name, word, corpus.has(word)))
                seen.add(word)
    return found
