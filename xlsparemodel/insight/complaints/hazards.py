"""One part's hazard ratios, on the later complaints: a model for ATA, and one for each word."""

from dataclasses import dataclass, replace

import numpy as np

from xlsparemodel.fleet.records import Flags, Floats, Ints
from xlsparemodel.insight.complaints.cox import Cox, NoFit, Ratio
from xlsparemodel.insight.complaints.linking import Links

ATA = "ATA"
WORD = "word:"  # before a word, to name its covariate


@dataclass(frozen=True)
class Effect:
    covariate: str
    complaints: int | None  # that have it
    followed: int | None  # of those, by a removal
    ratio: Ratio | None = None
    proportional_p: float | None = None
    last_early_day: int | None = None  # these three where proportionality fails
    early: Ratio | None = None
    late: Ratio | None = None
    note: str = ""


class Sample:
    """The later complaints, each followed for a window. Words are never chosen on these."""

    def __init__(self, links: Links, window: int, confidence: float) -> None:
        self.links, self.window, self.confidence = links, window, confidence
        self.rows = links.later
        self.time, self.event = links.times(self.rows, window, links.log.as_of)
        self.background = links.background(self.rows)
        self._clusters = links.clusters(self.rows)
        self._models: dict[str, Cox] = {}

    def covariates(self, name: str, has: Flags) -> dict[str, Floats]:
        return self.background | {name: has[self.rows].astype(float)}

    def model(self, name: str, has: Flags) -> Cox:
        """Year, Fresh, Summer and one more. `has` covers the whole logbook."""
        if name not in self._models:
            covariates = self.covariates(name, has)
            self._models[name] = Cox(self.time, self.event, covariates, self._clusters)
        return self._models[name]

    def effect(self, name: str, has: Flags, of: str | None = None) -> Effect:
        """The effect of `name`, or of the covariate `of` in its model."""
        of = of or name
        x = self.covariates(name, has)[of]
        counts = (None, None) if of == "Year" else (int(x.sum()), int(x[self.event].sum()))
        effect = Effect(of, *counts)
        if x.min() == x.max():
            which = "Every later complaint has it" if x[0] else "No later complaint has it"
            why = "The later complaints are all of one year" if of == "Year" else which
            return replace(effect, note=f"{why}, so there is nothing to compare.")
        try:
            model = self.model(name, has)
        except NoFit as why:
            return replace(effect, note=str(why))
        return replace(
            effect,
            ratio=model.ratio(of, self.confidence),
            proportional_p=model.proportionality(of),
            note=_separation(x, self.event),
        )

    def by_period(self, effect: Effect, name: str, has: Flags) -> Effect:
        """With an early and a late ratio, if one ratio does not hold for the whole window."""
        if effect.proportional_p is None or effect.proportional_p >= 1 - self.confidence:
            return effect
        days = np.sort(self.time[self.event])
        cut = int(min(days[(len(days) - 1) // 2], days[days < days[-1]][-1]))
        covariates, notes = self.covariates(name, has), [effect.note]

        def ratio(period: str, rows: Flags, time: Ints, event: Flags) -> Ratio | None:
            some = {key: x[rows] for key, x in covariates.items()}
            try:
                model = Cox(time[rows], event[rows], some, self._clusters[rows])
            except NoFit as why:
                notes.append(f"{period}: {why}")
                return None
            if effect.covariate not in model.names:
                notes.append(f"{period}: No complaints are left to compare.")
                return None
            if not effect.note and (why_not := _separation(some[effect.covariate], event[rows])):
                notes.append(f"{period}: {why_not}")
            return model.ratio(effect.covariate, self.confidence)

        soon = self.event & (self.time <= cut)
        early = ratio("Early", self.time >= 0, np.minimum(self.time, cut), soon)
        late = ratio("Late", self.time > cut, self.time, self.event)
        note = " ".join(filter(None, notes))
        return replace(effect, last_early_day=cut, early=early, late=late, note=note)


def effects(sample: Sample, words: dict[str, Flags]) -> list[Effect]:
    """Each word has its own model, because words go together. The rest come from ATA's."""
    chapter = sample.links.in_chapter
    wanted = [(WORD + word, has, WORD + word) for word, has in words.items()]
    wanted += [(ATA, chapter, of) for of in (ATA, "Fresh", "Summer", "Year")]
    return [sample.by_period(sample.effect(name, has, of), name, has) for name, has, of in wanted]


def _separation(x: Floats, event: Flags) -> str:
    if (x[event] == x.max()).all():
        return "Perfect separation: no removal without it. Read the ratio only as large."
    if (x[event] == x.min()).all():
        return "Perfect separation: no removal with it. The ratio's size is not known."
    return ""
