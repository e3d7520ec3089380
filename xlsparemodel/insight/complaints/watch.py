"""The chance that a part comes off an aircraft in the coming days, given its open complaints.

A complaint is open for one window, or until the part is removed. The model is fitted to the same
question asked on past evenings (landmarking). So several complaints make one entry, and removals
on the day of the complaint, which no list could have warned of, earn a word nothing.

The model knows only the earlier half. The later half calibrates it, and today's list is the last of
that series: a model fitted anew would be corrected for errors that it no longer makes.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlsparemodel.fleet.records import Flags, Floats, Ints, Rows
from xlsparemodel.insight.complaints.cox import Cox, NoFit
from xlsparemodel.insight.complaints.hazards import ATA, WORD
from xlsparemodel.insight.complaints.linking import Links
from xlsparemodel.insight.complaints.logbook import Logbook

EVENINGS = 7  # in a window, at most
WATCH_WORDS = 8
COVARIATES = 2 * (WATCH_WORDS + 2)  # at most: with the chapter and any word, and each one's recency


class Evenings:
    """Each aircraft on each evening with a recent complaint. Today is the last."""

    def __init__(self, log: Logbook, window: int) -> None:
        self.window = window
        step = -(-window // EVENINGS)
        self.in_window = -(-window // step)
        self.gap = step * self.in_window  # between evenings whose windows do not overlap
        # The last evening whose window lies within the records.
        self.last_closed = log.today - step * -(-(log.today - log.as_of + window) // step)
        ages = ((log.today - log.day) % step)[:, None] + np.arange(0, window, step)
        real = (ages < window) & (log.day[:, None] + ages <= log.last_listed[log.aircraft, None])
        # One entry for each complaint on each of its evenings.
        self.complaint, self.age = np.nonzero(real)[0], ages[real]
        keys = (log.day[self.complaint] + self.age) * len(log.names) + log.aircraft[self.complaint]
        keys, self.evening = np.unique(keys, return_inverse=True)
        self.day, self.aircraft = np.divmod(keys, len(log.names))


@dataclass(frozen=True)
class Picks(Rows):
    """Entries that the lists of the later half, today's included, could hold."""

    day: Ints
    aircraft: Ints
    part: Ints
    chance: Floats
    usual: Floats
    covariates: Floats  # (entries, COVARIATES), padded with 0
    came_true: Flags  # never today
    lot: Floats  # drawn at random, to order equal chances


@dataclass(frozen=True)
class Entry:
    part: str
    aircraft: int
    chance: float
    usual: float  # with a complaint that has neither the chapter nor a word
    words: list[str]  # the most telling first
    in_chapter: bool
    complaints: list[int]  # those behind it, as rows of the logbook; the latest last


class Watch:
    def __init__(self, links: Links, evenings: Evenings, words: dict[str, Flags]) -> None:
        self._links, self._evenings, self._words = links, evenings, words
        log = links.log
        wait = links.wait(log.aircraft, log.day)[0][evenings.complaint]
        self._open = (evenings.age < wait) & links.carries[log.aircraft][evenings.complaint]
        self._live = self._latest(np.ones(len(log), bool)) < evenings.window
        self._any_word = np.any([np.zeros(len(log), bool), *words.values()], axis=0)
        self._by_chapter = self._with_recency(ATA, links.in_chapter)
        self._by_words = self._by_chapter | self._with_recency("any word", self._any_word)
        for word, has in words.items():
            self._by_words |= self._with_recency(WORD + word, has)

    def replay(self, number: int, random: np.random.Generator) -> tuple[Picks, Picks]:
        """With words, and by ATA alone. `number` marks them as this part's."""
        evenings, log = self._evenings, self._links.log
        day, aircraft = evenings.day, evenings.aircraft
        closed = (day > log.split) & (day + evenings.window <= log.last_day[aircraft])
        closed &= (evenings.last_closed - day) % evenings.gap == 0
        rows = np.flatnonzero(self._live & (closed | (day == log.today)))
        which = day[rows], aircraft[rows], np.full(len(rows), number)
        came_true, lot = self._outcomes(rows, log.as_of)[1], random.random(len(rows))
        last = np.array([evenings.window - 1])

        def picks(model: Cox, covariates: dict[str, Floats | Flags]) -> Picks:
            some = {name: x[rows] for name, x in covariates.items()}
            chances = model.removed_by(last, some, len(rows))[:, 0]
            usual = model.removed_by(last, {name: np.zeros(1) for name in some}, 1).item()
            x = np.zeros((len(rows), COVARIATES))
            x[:, : len(some)] = np.column_stack(list(some.values()))
            return Picks(*which, chances, np.full(len(rows), usual), x, came_true, lot)

        by_chapter = picks(self._fit(self._by_chapter), self._by_chapter)
        return picks(self._with_words, self._by_words), by_chapter

    def entries(self, today: Picks, by_words: bool) -> list[Entry]:
        """This part's picks of today, each with the complaints behind it."""
        evenings, log, model = self._evenings, self._links.log, self._with_words
        weight = dict(zip(model.names, model.coefficients, strict=True))
        words = sorted(self._words, key=lambda word: -weight.get(WORD + word, 0)) * by_words
        current = evenings.complaint[self._open & (evenings.day[evenings.evening] == log.today)]
        part, entries = self._links.part.name, []
        chances = today.chance.tolist(), today.usual.tolist()
        for aircraft, chance, usual in zip(today.aircraft.tolist(), *chances, strict=True):
            own = current[log.aircraft[current] == aircraft]
            worded, chapter = own[self._any_word[own] & by_words], own[self._links.in_chapter[own]]
            behind = next(some for some in (worded, chapter, own) if len(some)).tolist()
            said = [word for word in words if self._words[word][own].any()]
            entries.append(Entry(part, aircraft, chance, usual, said, len(chapter) > 0, behind))
        return entries

    @cached_property
    def _with_words(self) -> Cox:
        return self._fit(self._by_words)

    def _latest(self, has: Flags) -> Ints:
        """On each evening, the age of the latest such open complaint; the window for none."""
        evenings = self._evenings
        which = self._open & has[evenings.complaint]
        age = np.full(len(evenings.day), evenings.window)
        np.minimum.at(age, evenings.evening[which], evenings.age[which])
        return age

    def _with_recency(self, name: str, has: Flags) -> dict[str, Floats | Flags]:
        """Recency falls from 1 to 0, so that a prior about 0 does not mark down new complaints."""
        age, window = self._latest(has), self._evenings.window
        return {name: age < window, f"{name}, recency": 1 - age / window}

    def _outcomes(self, rows: Ints, until: int) -> tuple[Ints, Flags]:
        evenings = self._evenings
        tomorrow = evenings.day[rows] + 1
        return self._links.follow(evenings.aircraft[rows], tomorrow, evenings.window - 1, until)

    def _fit(self, covariates: dict[str, Floats | Flags]) -> Cox:
        evenings, until = self._evenings, self._links.log.split
        last = np.minimum(self._links.log.last_day[evenings.aircraft], until)
        rows = np.flatnonzero(self._live & (evenings.day < last))
        known = {name: x[rows] for name, x in covariates.items()}
        time, event = self._outcomes(rows, until)
        if not event.any():
            raise NoFit("No removal of the earlier half came later than the day of its complaint.")
        # A standard normal prior, weighed once for each evening that sees the same removal.
        return Cox(time, event, known, penalty=evenings.in_window)
