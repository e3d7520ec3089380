"""How watch lists would have done on the later half, with words and by the ATA chapter alone."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from xlsparemodel.insight.complaints.watch import Picks

LONGEST = 25  # entries that a planner would act on


@dataclass(frozen=True)
class Trial:
    """Both kinds of list have the same days and the same number of entries."""

    length: int
    words: Picks
    chapter: Picks
    p: float  # of so great a lead for the words, if they were no better

    def favours_words(self, confidence: float) -> bool:
        lead = self.words.came_true.sum() > self.chapter.came_true.sum()
        return bool(lead and self.p < 1 - confidence)


def luck(picks: Picks) -> float:
    """The standard error of the removals that came. One visit to the hangar can bring several."""
    misses = np.bincount(picks.aircraft, picks.came_true - picks.chance)
    # Each aircraft's miss is taken about the mean, or chances that are all too high would pass.
    misses -= np.bincount(picks.aircraft, picks.chance) * misses.sum() / picks.chance.sum()
    return float(np.sqrt(max((misses**2).sum(), picks.chance @ (1 - picks.chance))))


def top(picks: Picks, length: int) -> Picks:
    """Each day's list."""
    picks = picks.take(np.lexsort((picks.lot, -picks.chance, picks.day)))
    return picks.take(np.arange(len(picks)) - np.searchsorted(picks.day, picks.day) < length)


def trial(words: Picks, chapter: Picks, length: int) -> Trial:
    """A sign-flip test by aircraft, since one aircraft's entries are not independent."""
    words, chapter = top(words, length), top(chapter, length)
    lead = np.bincount(
        np.append(words.aircraft, chapter.aircraft),
        np.append(1.0 * words.came_true, -1.0 * chapter.came_true),
    )
    spread = np.sqrt((lead**2).sum())
    # The sum moves in steps of 2 when a sign flips, so the continuity correction is 1.
    return Trial(length, words, chapter, float(ndtr((1 - lead.sum()) / spread)) if spread else 1.0)
